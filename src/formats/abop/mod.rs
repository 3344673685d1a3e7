//! The notation of *The Algorithmic Beauty of Plants*, with the spellings of the programs that follow it.

mod actions;
mod comments;
mod look;
mod rules;
mod settings;
mod statement;
mod words;

use std::collections::{HashMap, HashSet};

use self::statement::{Key, Statement};
use super::{ReadOptions, TurtleAlphabet, builder::Builder, expression::Scope, text::Text};
use crate::{
    error::Result,
    grammar::{Format, Grammar, Rule, RuleSet},
};

/// Which set the rules that follow belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Section {
    Productions,
    Decomposition,
    Homomorphism,
}

struct Reader<'a> {
    builder: Builder<'a>,
    options: &'a ReadOptions,
    alphabet: TurtleAlphabet,
    constants: HashMap<String, f64>,
    /// The names longer than one character, longest first.
    modules: Vec<&'a str>,
    /// Whether each name that `draw:` or `move:` lists draws.
    draws: HashMap<String, bool>,
    ignored: HashSet<String>,
    /// If there are any, contexts skip all other symbols.
    considered: HashSet<String>,
}

pub(super) fn read(builder: Builder, options: &ReadOptions) -> Result<Grammar> {
    let code = comments::blank(builder.source)?;
    let code = Text::new(&code);
    let mut reader = Reader {
        alphabet: settings::alphabet(&builder, code, options)?,
        builder,
        options,
        constants: HashMap::new(),
        modules: Vec::new(),
        draws: HashMap::new(),
        ignored: HashSet::new(),
        considered: HashSet::new(),
    };
    let mut statements = statement::split(&reader.builder, code, reader.alphabet)?;
    // Names may be used above the line that declares them.
    reader.declare_names(&statements)?;
    reader.resolve_assignments(&mut statements);
    reader.declare_constants(&statements)?;
    reader.read_body(&statements)?;
    reader.assign_actions();
    reader.builder.finish(Format::Abop, "axiom: F")
}

impl<'a> Reader<'a> {
    fn scope<'s>(&'s self, parameters: &'s [&'s str]) -> Scope<'s> {
        Scope { source: self.builder.source, parameters, constants: &self.constants }
    }

    fn read_body(&mut self, statements: &[Statement<'a>]) -> Result<()> {
        let mut section = Section::Productions;
        let mut sets: [Vec<Rule>; 3] = Default::default();
        let mut max_depths = [None; 3];
        for statement in statements {
            match *statement {
                Statement::Section(next) => section = next,
                Statement::Rule(text) => sets[section as usize].push(self.rule(text)?),
                Statement::Setting { key: Key::MaximumDepth, value, .. } => {
                    max_depths[section as usize] = Some(self.number(value)?.max(0.0) as u64);
                }
                Statement::Setting { key, name, value } => self.setting(key, name, value)?,
                Statement::Unknown { name } => self.unknown_setting(name),
                Statement::Define { .. } | Statement::Assignment(_) => {}
            }
        }
        let mut set = |section: Section| RuleSet {
            max_depth: max_depths[section as usize],
            ..RuleSet::new(std::mem::take(&mut sets[section as usize]))
        };
        self.builder.productions = set(Section::Productions);
        self.builder.decomposition = set(Section::Decomposition);
        self.builder.homomorphism = set(Section::Homomorphism);
        Ok(())
    }
}
