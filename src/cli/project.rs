//! Opens the command line's inputs and applies its options to them, which gives the [`Task`] that `view`, `render`,
//! `export` and `bench` work on.

use std::path::{Path, PathBuf};

use super::{
    applicability::{GivenOptions, OutputKind},
    arguments::{Define, GrammarArguments, PictureArguments},
    console,
    inline_grammar::inline_grammar_text,
    usage_error,
};
use crate::{
    diagnostics::{Error, Result},
    formats::TextFile,
    grammar::{Format, Grammar, Options},
    jobs::{Input, Mode, Output, Task},
    render::PictureOptions,
    scene::{Scene, SceneSettings},
    sketch::{Pen, Style},
};

impl GrammarArguments {
    /// Opens each input, whether grammar or scene.
    pub fn open_each(&self) -> Vec<Result<Input>> {
        let read = self.read_options();
        for Define { name, value } in self.define.iter().filter(|define| read.defines[&define.name] != define.value) {
            console::warn(
                &Error::input(format!("`--define {name}={value}` has no effect: a later one replaces it"))
                    .into_warning(),
            );
        }
        match &self.axiom {
            Some(axiom) => {
                let text = inline_grammar_text(self.format.unwrap_or(Format::Abop), axiom, &self.rule);
                vec![Ok(Input { file: TextFile::new("<command line>", &text), path: None, read })]
            }
            None => self.inputs.iter().map(|name| Input::open(name, &read)).collect(),
        }
    }

    /// The one grammar that `expand`, `stats` and `convert` work on.
    pub fn single(&self) -> Result<Grammar> {
        let Ok([input]) = <[_; 1]>::try_from(self.open_each()) else {
            usage_error("give one grammar: a file, a built-in name, - or --axiom")
        };
        let input = input?;
        if input.is_scene() {
            return Err(Error::input(format!("{} is a scene, and this command needs a grammar", input.file.name)));
        }
        let grammar = input.grammar()?;
        grammar.warnings().iter().for_each(console::warn);
        self.check_years(&grammar).map(|()| grammar)
    }

    /// Overrides each species' settings with the options that were given.
    pub fn apply_to_species(&self, settings: &mut SceneSettings) {
        let options = Options { iterations: self.iterations, ..self.options() };
        settings.species.iter_mut().for_each(|species| species.apply_options(&options));
        for species in settings.species.iter_mut().filter(|species| !species.undergrowth) {
            species.age = self.age.map(|age| [age.into(); 2]).or(species.age);
        }
    }

    /// Refuses `--age` and `--site` for a grammar that doesn't grow by years, since they are probably a mistake.
    pub fn check_years(&self, grammar: &Grammar) -> Result<()> {
        let given = self.age.map(|_| "--age").or(self.site.map(|_| "--site"));
        let Some(option) = given.filter(|_| !grammar.program.grows_by_years) else { return Ok(()) };
        let error =
            Error::input(format!("`{option}` is for a tree that grows by years, and {} doesn't", grammar.source.name));
        Err(error
            .help("such a grammar has a `life:` or asks for its `light()`, as `oak` does; `-n` sets any other's depth"))
    }
}

impl PictureArguments {
    /// Overrides a scene's tree count, terrain size, time of day and weather with the options that were given.
    fn apply_to_scene(&self, settings: &mut SceneSettings) {
        settings.resize_forest(self.trees.map_or(settings.trees, |trees| u32::try_from(trees).unwrap_or(u32::MAX)));
        settings.terrain.size = self.terrain_size.or(settings.terrain.size);
        settings.sun.hour = self.hour.unwrap_or(settings.sun.hour);
        settings.weather.season = self.season.unwrap_or(settings.weather.season);
        settings.weather.wind = self.wind.unwrap_or(settings.weather.wind);
    }
}

impl Input {
    pub(super) fn scene_with_warnings(self) -> Result<Scene> {
        let scene = self.scene()?;
        scene.warnings().iter().for_each(console::warn);
        Ok(scene)
    }
}

/// A task, and the inputs that it was made from.
pub(super) struct Project {
    pub task: Task,
    /// The grammars named on the command line. A scene is not among them.
    pub inputs: Vec<Input>,
    pub scene_path: Option<PathBuf>,
}

/// The options that say how to read one grammar.
pub(super) const READ_OPTIONS: [&str; 3] = ["entry", "alphabet", "view"];
/// The reason for refusing one of [`READ_OPTIONS`] with a scene.
pub(super) const IN_A_SCENE: &str = "on a scene, where each species has a key of that name";

impl Project {
    /// Builds the task. Its scene is the given scene file, or else the default scene with the given grammars as its
    /// species.
    pub fn open(grammar: &GrammarArguments, picture: &PictureArguments, given: &GivenOptions) -> Result<Self> {
        let mut options = grammar.options();
        let mut inputs = grammar.open_each().into_iter().collect::<Result<Vec<_>>>()?;
        let scene_path = inputs.iter().find(|input| input.is_scene()).and_then(|input| input.path.clone());
        let mut scene = match inputs.iter().position(Input::is_scene) {
            Some(_) if inputs.len() > 1 => usage_error("a scene must be the only input"),
            Some(_) => inputs.remove(0).scene_with_warnings()?,
            None => Scene::default(),
        };
        let settings = &mut scene.settings;
        if inputs.is_empty() {
            given.refuse(&READ_OPTIONS, IN_A_SCENE);
            given.refuse(&["format"], IN_A_SCENE);
        } else {
            settings.species = inputs.iter().map(|input| input.species(&Options::default())).collect();
        }
        grammar.apply_to_species(settings);
        settings.years = picture.years.map(f64::from).or(settings.years);
        // With a single grammar, its parser warns of an unknown `--define` name.
        if inputs.len() != 1 {
            settings.define(&grammar.read_options().defines)?.iter().for_each(console::warn);
            // Each grammar keeps only the `--define` values whose names it defines.
            inputs.iter_mut().zip(&settings.species).for_each(|(input, species)| input.read = species.read_options());
        }
        settings.seed = options.seed.unwrap_or(settings.seed);
        picture.apply_to_scene(settings);
        let has_own_land = scene_path.is_some() || inputs.is_empty() && !grammar.inputs.is_empty();
        if !has_own_land && picture.terrain_size.is_none() && picture.years.is_none() {
            settings.gather_small_forest();
        }
        settings.validate()?;
        let asks_for_a_forest = picture.years.is_some() || picture.trees.is_some() || picture.terrain_size.is_some();
        let mode = picture.mode.or((inputs.len() != 1 || asks_for_a_forest).then_some(Mode::Forest));
        if mode == Some(Mode::Forest) && grammar.site.is_some() {
            usage_error("--site is for one tree; in a forest each has its own");
        }
        // The tree and 2D modes show the first grammar, or else the scene's first species with its settings.
        let input = match (inputs.first(), settings.species.first()) {
            (Some(input), _) => input.clone(),
            (None, Some(species)) if mode != Some(Mode::Drawing) || !grammar.inputs.is_empty() => {
                let input = Input::of_species(species)?;
                if mode != Some(Mode::Forest) {
                    let own = Options { iterations: options.iterations.or(species.iterations), ..species.options() };
                    let scale = species
                        .height
                        .map_or(Ok(1.0), |height| input.grammar()?.scale_to(height, &species.options()))?;
                    let Options { seed, site, max_symbols, .. } = options;
                    options = Options { seed: seed.or(own.seed), site, max_symbols, scale, ..own };
                }
                input
            }
            _ => Input::builtin("dragon")?,
        };
        if mode != Some(Mode::Forest) && (grammar.age.is_some() || grammar.site.is_some()) {
            grammar.check_years(&input.grammar()?)?;
        }
        let mut task = Task {
            mode,
            options,
            device: picture.device.choice(),
            quality: picture.quality,
            picture: PictureOptions {
                size: picture.size.0,
                camera: picture.camera,
                time: picture.time.unwrap_or(0.0) as f32,
                ..PictureOptions::default()
            },
            is_full_detail: picture.full_detail,
            shows_lods: picture.show_levels,
            shows_light: picture.show_light,
            pen: Pen { style: picture.style, jitter: picture.jitter as f32 },
            step: picture.step,
            shows_turtle: picture.turtle,
            files: inputs.iter().filter_map(|input| input.path.as_ref()).chain(&scene_path).collect(),
            ..Task::new(scene, input)
        };
        task.new_progress();
        Ok(Self { task, inputs, scene_path })
    }

    /// Writes the output with a progress bar, and prints any note on it. `check` is called with the mode as soon as
    /// that is known.
    pub fn save(&self, output: &Output, path: &Path, check: impl Fn(Mode) + Sync) -> Result<()> {
        let summary = console::with_progress_bar(&self.task.options.progress, || {
            output.save(&self.task, path, &console::warn, &check)
        })?;
        console::print(|out| summary.remark.iter().try_for_each(|remark| writeln!(out, "{remark}")))
    }

    /// Warns of or refuses each option and input that would have no effect on an output of this `kind` and `mode`.
    pub fn check(&self, given: &GivenOptions, kind: OutputKind, mode: Mode) {
        given.check(kind);
        let Task { scene, input, pen, .. } = &self.task;
        if mode == Mode::Drawing && !pen.style.uses_jitter() {
            given.warn(&["jitter"], &format!("on the style `{}`", pen.style));
        }
        if kind == OutputKind::Plot && pen.style == Style::Normal {
            given.warn(&["size"], "on a plot with the plain pen; `--page` sets the paper");
        }
        if mode == Mode::Forest {
            return;
        }
        if self.inputs.len() > 1 {
            usage_error(&format!(
                "the {mode} mode shows one grammar, so `{}` would be left out",
                self.inputs[1].short_name()
            ));
        }
        if self.scene_path.is_some() && scene.settings.species.len() > 1 {
            let error =
                Error::input(format!("the {mode} mode shows only the scene's first species, `{}`", input.short_name()));
            console::warn(&error.into_warning());
        }
    }
}
