//! The [`Grammar`]: the one model of an L-system, which every reader in `formats/` builds, and `rewrite/` and `turtle/`
//! use.

mod action;
mod alphabet;
mod animation_steps;
mod appearance;
mod cpfg_camera;
mod cpfg_settings;
mod expression;
mod interpreter;
mod life;
mod options;
mod program;
mod rule;
mod scanf;
mod site;
mod source;
pub(crate) mod spline;
mod sprig;
mod texture;
mod token;
mod triangle;

use std::sync::Arc;

pub(crate) use action::{Action, Amount, Axis, LEFT_OUT};
pub(crate) use alphabet::{Alphabet, Compound, NARROW, PerSymbol, Symbol};
pub(crate) use animation_steps::AnimationSteps;
pub use appearance::Season;
pub(crate) use appearance::{
    Appearance, Bark, BarkKind, BarkTextures, Organ, OrganGeometry, OrganShape, SeasonalColor, triangle_count,
};
pub(crate) use cpfg_camera::CpfgCamera;
pub(crate) use cpfg_settings::{
    CpfgCommand, CpfgSettings, CpfgTropism, MAX_TROPISMS, Surface, TextureMapping, ValueChange,
};
pub(crate) use expression::{Binary, Evaluator, Expression, Op, Operand, RuleInput, Unary};
pub(crate) use interpreter::{Interpreter, Library, MODEL_OUTPUT, Routine, sprintf};
pub(crate) use life::{BREAST_HEIGHT, Life, MAX_YEARS};
pub(crate) use options::DEFAULT_SEED;
pub use options::Options;
pub(crate) use program::{CpfgOptions, Crowding, Program, ProgramBlocks, Query, Subsystem};
pub(crate) use rule::{Block, Matching, Rule, RuleContext, RuleSet, RuleSource, Template};
pub use site::Site;
pub(crate) use source::{Source, Span};
pub(crate) use sprig::{PlacedOrgan, SprigDefinition, SprigDrawing, SprigDrawings, Twig};
pub(crate) use texture::{Texture, WeakTexture};
pub(crate) use token::{Curve, CurveKind, Marks, SpannedPoint, Token, TokenKind};
pub(crate) use triangle::{Material, Triangle, TriangleTransform, Vertex};

use crate::{
    diagnostics::{SourceLocation, Warning, named_enum},
    platform::FilesRead,
};

named_enum! {
    /// A notation that grammars are written in.
    #[non_exhaustive]
    pub enum Format as "format" {
        /// The notation of *The Algorithmic Beauty of Plants*, and of `.lsys` files.
        Abop = "abop",
        /// The graphics-course files with `len`, `iter`, `rot` and `start` lines.
        Wpi = "wpi",
        /// Files of `base` and `rule` lines.
        Colby = "colby",
        /// Fractint's libraries of named entries.
        Fractint = "fractint",
        /// Lists of points, drawn as polycylinders.
        Xyz = "xyz",
        /// The rule sets of Houdini and TouchDesigner.
        Houdini = "houdini",
        /// The models of vlab's cpfg, with their view files.
        Cpfg = "cpfg",
    }
}

/// An L-system: an axiom, rules, and what its symbols mean to the turtle.
#[derive(Clone, Debug)]
pub struct Grammar {
    pub(crate) source: Arc<Source>,
    /// The notation that it was read from. Rewriting and drawing don't depend on it.
    pub(crate) format: Format,
    pub(crate) alphabet: Arc<Alphabet>,
    pub(crate) axiom: Arc<Template>,
    pub(crate) productions: RuleSet,
    /// Applied after each step.
    pub(crate) decomposition: RuleSet,
    /// Applied once, after the last step.
    pub(crate) replacements: RuleSet,
    /// Applied only for drawing.
    pub(crate) homomorphism: RuleSet,
    pub(crate) program: Arc<Program>,
    /// The settings of cpfg's turtle, for a cpfg model.
    pub(crate) cpfg_settings: Option<Arc<CpfgSettings>>,
    pub(crate) settings: GrammarSettings,
    pub(crate) appearance: Appearance,
    pub(crate) constants: Vec<Constant>,
    pub(crate) warnings: Vec<Warning>,
    /// The grammar's own file, and the files that it names.
    pub(crate) files: Arc<FilesRead>,
    /// Whether it was extracted from a text that is not all in our language.
    pub(crate) is_pasted: bool,
}

impl Grammar {
    /// The notation that it was read from.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Likely slips that were noticed while reading it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The derivation steps that its animation plays. `None` if the animation shows its drawing or growth instead.
    /// `iterations` overrides the last step.
    #[cfg(feature = "app")]
    pub(crate) fn animation_steps(&self, iterations: Option<u64>) -> Option<AnimationSteps> {
        if self.program.grows_by_years {
            let age =
                iterations.or(self.settings.iterations).unwrap_or(Life::REFERENCE_AGE as u64).min(MAX_YEARS.into());
            return Some(AnimationSteps { first: 0, last: age * AnimationSteps::PER_YEAR, refits: false });
        }
        let own = self.cpfg_settings.as_ref()?.steps;
        Some(AnimationSteps { last: iterations.unwrap_or(own.last), ..own }).filter(|steps| steps.last > steps.first)
    }

    /// Whether its word depends on the turtle's angle and step.
    #[cfg(feature = "app")]
    pub(crate) fn depends_on_turtle(&self) -> bool {
        self.program.grows_by_years
            || self.program.has_queries()
            || RuleInput::POSITION.into_iter().any(|input| self.productions.reads_input(input))
    }

    /// The rules of all its sets and subsystems.
    #[cfg(feature = "app")]
    pub(crate) fn rules(&self) -> impl Iterator<Item = &Rule> {
        let subsystems = self
            .program
            .subsystems()
            .iter()
            .flat_map(|system| [&system.productions, &system.decomposition, &system.homomorphism]);
        let own = [&self.productions, &self.decomposition, &self.replacements, &self.homomorphism];
        own.into_iter().chain(subsystems).flat_map(|set| set.rules.iter())
    }

    /// The place in the source that an error about the depth points at.
    pub(crate) fn depth_place(&self) -> SourceLocation {
        self.source.place(&self.settings.span(Setting::Iterations).unwrap_or_else(|| self.axiom.span.clone()))
    }
}

/// A named value that expressions may use.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Constant {
    pub name: String,
    pub value: f64,
    /// The value in the text, which a slider may have overridden.
    pub written: f64,
    /// Where its value is written.
    pub span: Span,
    /// Whether any expression uses it.
    pub is_used: bool,
    pub slider: SliderStyle,
}

/// How a `#define` asks for its slider to be shown.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SliderStyle {
    pub label: Option<String>,
    pub range: Option<[f64; 2]>,
    pub unit: Option<String>,
    /// The comment at the end of its line.
    pub tooltip: Option<String>,
}

named_enum! {
    /// The settings that options and sliders can override.
    pub(crate) enum Setting as "setting" {
        Iterations = "iterations",
        Angle = "angle",
        Length = "length",
        Width = "width",
        Taper = "taper",
        Seed = "seed",
    }
}

/// Where a file gives a setting's value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stated {
    pub setting: Setting,
    pub span: Span,
}

/// A force, such as gravity, that bends each drawn segment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tropism {
    pub direction: glam::DVec3,
    pub strength: f64,
}

/// What a width is measured in, on a 2D drawing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Units {
    /// Turtle units if the file gives widths that suit the figure, and else screen pixels.
    Unstated,
    /// Turtle units, which are pixels at zoom 1. The view starts there, with the turtle in the middle.
    Pixels,
    /// Turtle units, whatever they are.
    Turtle,
    /// Pixels on the screen, at any zoom.
    Screen,
}

/// The depth, the seed and the turtle's defaults, as the file gives them. [`Options`] can override some.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct GrammarSettings {
    /// `None` lets the rewriter choose a depth that shows the figure.
    pub iterations: Option<u64>,
    pub seed: Option<u64>,
    /// Degrees, indexed by [`Axis`].
    pub angles: [f64; 3],
    pub length: f64,
    pub width: Option<f64>,
    pub taper: Option<f64>,
    pub tropism: Tropism,
    /// Degrees that the turtle turns left, and then rolls left, before the first symbol.
    pub initial_turn: f64,
    pub initial_roll: f64,
    /// Where the turtle starts.
    pub start: glam::DVec3,
    /// An offset subtracted from each absolute position, since single precision can't hold map coordinates.
    pub origin: glam::DVec3,
    /// The greatest fraction by which an [`Action::Stride`] is lengthened or shortened at random.
    pub random_scale: f64,
    pub units: Units,
    pub stated: Vec<Stated>,
}

impl GrammarSettings {
    /// The span of the value that is in effect for `setting`, which is the last that the file gives.
    pub fn span(&self, setting: Setting) -> Option<Span> {
        self.stated.iter().rev().find(|stated| stated.setting == setting).map(|stated| stated.span.clone())
    }
}

impl Default for GrammarSettings {
    fn default() -> Self {
        Self {
            iterations: None,
            seed: None,
            angles: [90.0; 3],
            length: 1.0,
            width: None,
            taper: None,
            tropism: Tropism::default(),
            initial_turn: 0.0,
            initial_roll: 0.0,
            start: glam::DVec3::ZERO,
            origin: glam::DVec3::ZERO,
            random_scale: 0.0,
            units: Units::Unstated,
            stated: Vec::new(),
        }
    }
}
