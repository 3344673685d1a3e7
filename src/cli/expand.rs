//! `lindenwood expand`

use super::{arguments::GrammarArguments, console};
use crate::error::Result;

#[derive(clap::Args)]
pub(super) struct Expand {
    #[command(flatten)]
    grammar: GrammarArguments,
}

impl Expand {
    pub fn run(self) -> Result<()> {
        let (grammar, options) = (self.grammar.single()?, self.grammar.options());
        let word = console::watching(&options.progress, || grammar.derive(&options))?;
        console::print(|out| writeln!(out, "{word}"))
    }
}
