//! `lindenwood check`: reports errors and warnings in grammars and scenes, and prints each grammar as it was parsed.

use std::process::ExitCode;

use super::{
    applicability::GivenOptions,
    arguments::GrammarArguments,
    console,
    project::{IN_A_SCENE, READ_OPTIONS},
    usage_error,
};
use crate::{
    diagnostics::{Progress, Result},
    forest::Forest,
    formats::{read_entries, writer},
    grammar::{Grammar, Options},
    jobs::Input,
    land::Heightmap,
    scene::{SceneSettings, Species},
    turtle::Skeleton,
};

#[derive(clap::Args)]
pub(super) struct CheckCommand {
    #[command(flatten)]
    grammar: GrammarArguments,
}

impl CheckCommand {
    /// Continues after an error, so that one run reports them all.
    pub fn run(self, given: &GivenOptions) -> ExitCode {
        let inputs = self.grammar.open_each();
        if inputs.is_empty() {
            usage_error("give the grammars or scenes to check");
        }
        if inputs.iter().flatten().any(Input::is_scene) {
            given.refuse(&READ_OPTIONS, IN_A_SCENE);
            given.refuse(&["site"], "on a scene, where each tree has its own");
        }
        let results = inputs
            .into_iter()
            .flat_map(|input| input.and_then(|input| self.check_input(input)).unwrap_or_else(|error| vec![Err(error)]));
        let errors = results.filter_map(Result::err).inspect(console::print_error).count();
        if errors == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }

    /// A result for each species of a scene, or each entry of a library.
    fn check_input(&self, input: Input) -> Result<Vec<Result<()>>> {
        let options = self.grammar.options();
        if input.is_scene() {
            let defines = input.read.defines.clone();
            let mut scene = input.scene_with_warnings()?;
            self.grammar.apply_to_species(&mut scene.settings);
            scene.settings.define(&defines)?.iter().for_each(console::warn);
            let settings = &scene.settings;
            let max_symbols = options.max_symbols;
            let check = |species: &Species| {
                let own = species.options();
                check_grammar(&species.read()?, &Options { max_symbols, seed: options.seed.or(own.seed), ..own })
                    .map_err(|error| scene.locate_limit_error(error))
            };
            let mut results: Vec<_> = settings.species.iter().map(check).collect();
            if results.iter().all(Result::is_ok) {
                results.push(check_land(settings, max_symbols));
            }
            return Ok(results);
        }
        let mut results = Vec::new();
        let check =
            |entry: &str, grammar: Result<Grammar>| results.push(self.show_and_check(&input, Some(entry), grammar));
        if read_entries(&input.file, &input.read, check) == 0 {
            results.push(self.show_and_check(&input, input.read.entry.as_deref(), input.grammar()));
        }
        Ok(results)
    }

    fn show_and_check(&self, input: &Input, entry: Option<&str>, grammar: Result<Grammar>) -> Result<()> {
        /// The longest listing that is printed. `convert` writes the whole grammar.
        const MAX_LINES: usize = 200;
        let grammar = grammar?;
        let options = &self.grammar.options();
        self.grammar.check_years(&grammar)?;
        let listing = writer::pretty_print(&grammar, options);
        console::print(|out| {
            let entry = entry.map_or(String::new(), |entry| format!(", {entry}"));
            writeln!(out, "# {}{entry}, read as {}", input.file.name, grammar.format())?;
            listing.lines().take(MAX_LINES).try_for_each(|line| writeln!(out, "{line}"))?;
            match listing.lines().skip(MAX_LINES).count() {
                0 => Ok(()),
                more => writeln!(out, "# and {more} more lines"),
            }
        })?;
        check_grammar(&grammar, options)
    }
}

/// Derives and interprets the grammar, since some errors, such as a division by zero, show only then.
fn check_grammar(grammar: &Grammar, options: &Options) -> Result<()> {
    grammar.warnings().iter().for_each(console::warn);
    Skeleton::with_options(&grammar.derive_to_draw(options)?, options)?.warnings().iter().for_each(console::warn);
    Ok(())
}

/// Checks a scene's heightmap and painted discs. Only planting the forest shows whether each disc gets a tree.
fn check_land(settings: &SceneSettings, max_symbols: u32) -> Result<()> {
    if settings.species.iter().any(|species| !species.painted.is_empty()) {
        Forest::regrow(settings, None, max_symbols, &Progress::default())?.shortfalls.iter().for_each(console::warn);
    } else if let Some(path) = &settings.terrain.heightmap {
        Heightmap::read(path, &settings.terrain, settings.size())?;
    }
    Ok(())
}
