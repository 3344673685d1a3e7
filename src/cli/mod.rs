//! The command line. [`run`] parses the arguments and dispatches to one module for each subcommand.
//!
//! `arguments` declares the shared options, `project` turns them into a `jobs::Task`, `applicability` reports those
//! that would have no effect, and `console` does all the printing.

mod applicability;
mod arguments;
mod bench;
mod check;
mod console;
mod convert;
mod doctor;
mod expand;
mod export;
mod inline_grammar;
mod list;
mod project;
mod render;
mod signals;
mod stats;
mod view;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use self::applicability::GivenOptions;

use crate::diagnostics::Result;

const EXAMPLES: &str = "\
Examples:
  lindenwood                                     fly over the built-in forest
  lindenwood dragon                              watch a fractal being drawn
  lindenwood my-tree.lsys                        edit a tree and see each change
  lindenwood lsys1.txt lsys2.txt                 grow a forest from your own files
  lindenwood render --season autumn -o wood.png  a picture, with no window
  lindenwood render oak --animate grow -o oak.gif
  lindenwood export oak -o oak.glb               a mesh for Blender or a game engine
  lindenwood export penrose --plotter -o p.svg   a drawing for a pen plotter
  lindenwood expand --axiom F --rule \"F=F+F--F+F\" -n 2";

/// L-systems: write a grammar, watch it grow, fly through a forest of it, and take it elsewhere.
#[derive(Parser)]
#[command(name = "lindenwood", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<CliCommand>,
    #[command(flatten)]
    view: view::ViewCommand,
}

#[derive(Subcommand)]
enum CliCommand {
    /// Open the window (the default)
    View(view::ViewCommand),
    /// Make a picture (.png, .jpg, or .exr in linear light) or a film (.mp4, .gif or .png frames), with no window
    Render(render::RenderCommand),
    /// Write a mesh (.glb, .obj), a solid (.stl), a drawing (.svg), placements (.csv) or a heightmap (.png)
    Export(export::ExportCommand),
    /// Print the word that a grammar grows to
    Expand(expand::ExpandCommand),
    /// Describe the exact geometry that a grammar draws
    Stats(stats::StatsCommand),
    /// Report errors and warnings in grammars and scenes, and show a grammar as it was read
    Check(check::CheckCommand),
    /// Write a grammar of any format in our notation
    Convert(convert::ConvertCommand),
    /// List the built-in grammars, or the entries of a file
    List(list::ListCommand),
    /// Time the renderer along a fixed flight
    Bench(bench::BenchCommand),
    /// List the graphics adapters, and check that the chosen one draws right
    Doctor(doctor::DoctorCommand),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

/// Runs the `lindenwood` program on the process's arguments.
pub fn run() -> ExitCode {
    let mut program = program();
    let matches = program.get_matches_mut();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let given = GivenOptions::of(&program, &matches);
    console::start_logging();
    signals::handle();
    match dispatch(cli.command.unwrap_or(CliCommand::View(cli.view)), &given) {
        Ok(code) => code,
        Err(error) => {
            console::print_error(&error);
            ExitCode::FAILURE
        }
    }
}

fn program() -> clap::Command {
    applicability::hide_inapplicable_options(Cli::command())
}

fn dispatch(command: CliCommand, given: &GivenOptions) -> Result<ExitCode> {
    match command {
        CliCommand::View(view) => view.run(given)?,
        CliCommand::Render(render) => render.run(given)?,
        CliCommand::Export(export) => export.run(given)?,
        CliCommand::Expand(expand) => expand.run(given)?,
        CliCommand::Stats(stats) => stats.run()?,
        CliCommand::Check(check) => return Ok(check.run(given)),
        CliCommand::Convert(convert) => convert.run()?,
        CliCommand::List(list) => list.run()?,
        CliCommand::Bench(bench) => bench.run(given)?,
        CliCommand::Doctor(doctor) => return doctor.run(),
        CliCommand::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut program(), "lindenwood", &mut script);
            console::print(|out| out.write_all(&script))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Prints a usage error in clap's style, and exits with status 2.
fn usage_error(message: &str) -> ! {
    Cli::command().error(clap::error::ErrorKind::ArgumentConflict, message).exit()
}

/// Runs a command within this process.
#[cfg(test)]
pub(crate) fn run_words(words: &[String]) -> Result<ExitCode> {
    let mut program = program();
    let matches = program.try_get_matches_from_mut(["lindenwood".to_owned()].iter().chain(words)).unwrap();
    dispatch(Cli::from_arg_matches(&matches).unwrap().command.unwrap(), &GivenOptions::of(&program, &matches))
}

/// The options of `render` and `export` that `view` lacks.
#[cfg(test)]
pub(crate) fn output_options() -> std::collections::BTreeSet<String> {
    let program = program();
    let of = |name| program.find_subcommand(name).unwrap().get_arguments().filter_map(|option| option.get_long());
    let own = of("render").chain(of("export")).filter(|option| of("view").all(|shared| shared != *option));
    own.map(|option| format!("--{option}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{jobs::Output, output::Extension};

    #[test]
    fn the_help_names_every_extension_that_can_be_written() {
        let program = program();
        let outputs = [
            ("render", Output::Picture),
            ("render", Output::Film(Default::default())),
            ("export", Output::Data(Default::default())),
        ];
        for extension in Extension::ALL.iter().map(|extension| format!(".{extension}")) {
            let path = format!("out{extension}");
            let writers: Vec<_> =
                outputs.iter().filter(|(_, output)| output.extension(path.as_ref()).is_ok()).collect();
            assert!(!writers.is_empty(), "no command writes {extension}");
            for (name, _) in writers {
                let command = program.find_subcommand(name).unwrap();
                let summary = command.get_about().unwrap().to_string();
                assert!(summary.contains(&extension), "the summary of `{name}` omits {extension}");
                let option = command.get_arguments().find(|argument| argument.get_long() == Some("output")).unwrap();
                let help = option.get_help().unwrap().to_string();
                assert!(help.contains(&extension), "the help of `{name} --output` omits {extension}");
            }
        }
    }
}
