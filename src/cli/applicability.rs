//! Which shared options affect which kind of output, so that no option is ignored silently.
//!
//! One table, [`RULES`], both hides inapplicable options from a subcommand's help, and warns of or refuses any that is
//! given.

use clap::{ArgMatches, Command, parser::ValueSource};

use super::{console, usage_error};
use crate::{diagnostics::Error, jobs::Mode};

/// The kinds of result that the subcommands produce.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum OutputKind {
    Word,
    Statistics,
    Diagnosis,
    Conversion,

    ForestPicture,
    TreePicture,
    DrawingPicture,
    TreeMesh,
    Solid,
    Svg,
    Plot,
    ForestMesh,
    Placements,
    Heightmap,
    ForestBench,
    DrawingBench,
    EditBench,
}

use OutputKind::*;

impl OutputKind {
    pub fn picture(mode: Mode) -> Self {
        match mode {
            Mode::Forest => ForestPicture,
            Mode::Tree => TreePicture,
            Mode::Drawing => DrawingPicture,
        }
    }

    fn of_command(name: &str) -> &'static [Self] {
        match name {
            "expand" => &[Word],
            "stats" => &[Statistics],
            "check" => &[Diagnosis],
            "convert" => &[Conversion],
            "render" => PICTURES,
            "export" => &[TreeMesh, Solid, Svg, Plot, ForestMesh, Placements, Heightmap],
            "bench" => BENCHES,
            // The window has every mode, so all its options apply. The other subcommands have no shared options.
            _ => &[],
        }
    }

    fn description(self) -> &'static str {
        match self {
            Word => "a word",
            Statistics => "the statistics",
            Diagnosis => "a check",
            Conversion => "a conversion",

            ForestPicture => "a picture of a forest",
            TreePicture => "a picture of one tree",
            DrawingPicture => "a 2D picture",
            TreeMesh => "the mesh of one tree",
            Solid => "a solid",
            Svg => "an SVG drawing",
            Plot => "a plot",
            ForestMesh => "a forest's mesh",
            Placements => "a table of trees",
            Heightmap => "a heightmap",
            ForestBench => "the forest's benchmark",
            DrawingBench => "the 2D benchmark",
            EditBench => "the benchmark of edits",
        }
    }
}

const PICTURES: &[OutputKind] = &[ForestPicture, TreePicture, DrawingPicture];
const BENCHES: &[OutputKind] = &[ForestBench, DrawingBench, EditBench];
/// The outputs that are rendered in 3D, with lighting.
const LIT: &[OutputKind] = &[ForestPicture, TreePicture, ForestBench, EditBench];
const FORESTS: &[OutputKind] = &[ForestPicture, ForestMesh, Placements, ForestBench];
const TREES: &[OutputKind] = &[TreePicture, TreeMesh, Solid, EditBench];
const DRAWINGS: &[OutputKind] = &[DrawingPicture, Svg, Plot, DrawingBench, EditBench];

/// What to do when a subcommand takes an option, but it has no effect on this kind of output.
#[derive(Clone, Copy, PartialEq)]
enum IfIgnored {
    /// A usage error, for an option that asks for something the output won't have.
    Refuse,
    /// A warning, for an option whose absence leaves the output correct. One command line can then serve many grammars
    /// or formats.
    Warn,
}

/// The outputs that some options affect. Options are given by their long names.
struct OptionRule {
    options: &'static [&'static str],
    applies_to: &'static [&'static [OutputKind]],
    if_ignored: IfIgnored,
}

const fn rule(
    options: &'static [&'static str],
    applies_to: &'static [&'static [OutputKind]],
    if_ignored: IfIgnored,
) -> OptionRule {
    OptionRule { options, applies_to, if_ignored }
}

/// An option with no rule applies to every output of the subcommands that take it.
const RULES: &[OptionRule] = {
    use IfIgnored::*;
    &[
        rule(
            &["iterations", "age", "angle", "length", "define"],
            &[FORESTS, TREES, DRAWINGS, &[Word, Statistics, Diagnosis, Conversion]],
            Warn,
        ),
        rule(&["width"], &[FORESTS, TREES, DRAWINGS, &[Statistics, Diagnosis, Conversion]], Warn),
        rule(&["taper"], &[FORESTS, TREES, &[Diagnosis, Conversion]], Warn),
        rule(&["flat"], &[FORESTS, TREES], Warn),
        rule(&["site"], &[TREES, DRAWINGS, &[Word, Statistics, Diagnosis]], Refuse),
        rule(&["max-symbols"], &[FORESTS, TREES, DRAWINGS, &[Word, Statistics, Diagnosis, Heightmap]], Refuse),
        rule(&["size"], &[PICTURES, BENCHES, &[Svg, Plot]], Refuse),
        rule(&["camera"], &[LIT], Refuse),
        rule(&["adapter", "device-profile", "gpu-memory"], &[PICTURES, BENCHES], Refuse),
        rule(&["quality", "full-detail", "hour", "wind", "samples"], &[LIT], Warn),
        rule(&["time"], &[&[ForestPicture, TreePicture, EditBench]], Warn),
        rule(&["show-levels"], &[&[ForestPicture, TreePicture, EditBench]], Refuse),
        rule(&["trace", "passes"], &[&[ForestPicture, TreePicture, ForestBench]], Refuse),
        rule(&["show-light"], &[&[TreePicture, TreeMesh, EditBench]], Refuse),
        rule(&["no-panel"], &[PICTURES, &[ForestBench, DrawingBench]], Refuse),
        rule(&["trees", "terrain-size"], &[FORESTS, &[Heightmap]], Refuse),
        rule(&["years"], &[FORESTS], Refuse),
        rule(&["season"], &[LIT, &[TreeMesh, ForestMesh]], Warn),
        rule(&["style", "jitter"], &[DRAWINGS], Refuse),
        rule(&["step"], &[&[DrawingPicture, Svg, Plot]], Refuse),
        rule(&["turtle"], &[&[DrawingPicture, EditBench]], Refuse),
        rule(&["transparent"], &[PICTURES, &[Svg]], Warn),
    ]
};

impl OptionRule {
    fn of(option: &str) -> Option<&'static Self> {
        RULES.iter().find(|rule| rule.options.contains(&option))
    }

    fn affects(&self, kind: OutputKind) -> bool {
        self.applies_to.iter().any(|kinds| kinds.contains(&kind))
    }
}

/// Whether an option affects any output of a subcommand.
fn takes(command: &str, option: &str) -> bool {
    let kinds = OutputKind::of_command(command);
    kinds.is_empty() || OptionRule::of(option).is_none_or(|rule| kinds.iter().any(|&kind| rule.affects(kind)))
}

/// Hides from each subcommand's help the options that never apply to it. The parser still knows them, so that they can
/// be refused with a reason.
pub(super) fn hide_inapplicable_options(program: Command) -> Command {
    program.mut_subcommands(|command| {
        let name = command.get_name().to_owned();
        command.mut_args(|argument| {
            let is_taken = argument.get_long().is_none_or(|option| takes(&name, option));
            argument.hide(!is_taken)
        })
    })
}

/// The long names of the options that the user has typed.
pub(super) struct GivenOptions(Vec<String>);

impl GivenOptions {
    /// Collects the options, and exits with a usage error if one never applies to the subcommand.
    pub fn of(program: &Command, matches: &ArgMatches) -> Self {
        let (name, matches) = matches.subcommand().unwrap_or(("view", matches));
        let arguments = program.find_subcommand(name).into_iter().flat_map(Command::get_arguments);
        let typed = arguments
            .filter(|argument| matches.value_source(argument.get_id().as_str()) == Some(ValueSource::CommandLine));
        let given = Self(typed.filter_map(|argument| argument.get_long().map(str::to_owned)).collect());
        let refused: Vec<_> =
            given.0.iter().filter(|option| !takes(name, option)).map(|option| format!("`--{option}`")).collect();
        if !refused.is_empty() {
            usage_error(&format!(
                "`{name}` doesn't take {}, which would have no effect on its result",
                refused.join(" or ")
            ));
        }
        given
    }

    /// Warns of or refuses each given option that has no effect on `kind`, as its rule says.
    pub fn check(&self, kind: OutputKind) {
        for option in &self.0 {
            let Some(rule) = OptionRule::of(option).filter(|rule| !rule.affects(kind)) else { continue };
            let other_mode =
                Mode::ALL.iter().rfind(|&&mode| PICTURES.contains(&kind) && rule.affects(OutputKind::picture(mode)));
            let hint = other_mode.map_or(String::new(), |mode| format!("; it would with `--mode {mode}`"));
            let reason = format!("on {}{hint}", kind.description());
            match rule.if_ignored {
                IfIgnored::Refuse => self.refuse(&[option], &reason),
                IfIgnored::Warn => self.warn(&[option], &reason),
            }
        }
    }

    pub fn contains(&self, option: &str) -> bool {
        self.0.iter().any(|given| given == option)
    }

    fn no_effect_messages<'a>(&'a self, options: &'a [&str], reason: &'a str) -> impl Iterator<Item = String> + 'a {
        let given = self.0.iter().filter(|option| options.contains(&option.as_str()));
        given.map(move |option| format!("`--{option}` has no effect {reason}"))
    }

    /// Exits with a usage error if any of `options` was given. This is for cases that [`RULES`] can't express. `reason`
    /// completes the sentence "`--x` has no effect …".
    pub fn refuse(&self, options: &[&str], reason: &str) {
        if let Some(message) = self.no_effect_messages(options, reason).next() {
            usage_error(&message);
        }
    }

    /// Like [`Self::refuse`], but only warns.
    pub fn warn(&self, options: &[&str], reason: &str) {
        self.no_effect_messages(options, reason)
            .for_each(|message| console::warn(&Error::input(message).into_warning()));
    }
}
