//! Spells an export as the command line that does the same.

use std::{fmt::Display, path::Path};

use super::export_choices::{ExportChoices, ExportKind};
use crate::{
    app::{state::State, view::viewport::Viewport},
    formats::builtin,
    grammar::{AnimationSteps, Site},
    jobs::{Animation, ExportOptions, Film, Mode, Output, Task},
    render::{Orbit, TraceOptions},
    scene::{Camera, Scene, SceneSettings},
    sketch::Style,
};

#[derive(Default)]
pub(in crate::app) struct ExportCommand {
    /// The arguments after the program's name.
    pub words: Vec<String>,
    /// Sentences about what the window shows and the command can't say.
    pub caveats: Vec<&'static str>,
}

impl ExportCommand {
    pub fn new(state: &State, viewport: &Viewport, choices: &ExportChoices, path: &Path) -> Self {
        let task = choices.task(state);
        let mode = state.view.mode.unwrap_or(Mode::Drawing);
        let mut command = Self::default();
        command.words.push(if choices.kind.is_rendered() { "render" } else { "export" }.into());
        match mode {
            Mode::Forest => {
                let mut shown = task.scene.settings.clone();
                let fov = state.model.scene.settings.camera.fov;
                if std::mem::replace(&mut shown.camera.fov, fov) != fov && choices.kind.is_rendered() {
                    command
                        .caveats
                        .push("The command takes the scene's field of view, and not that of this camera key.");
                }
                command.add_scene(state, &shown, choices.kind);
            }
            _ => command.add_grammar(state, &task, choices.kind),
        }
        if mode == Mode::Drawing {
            command.add_pen(state, &task, choices.kind);
        }
        if choices.kind.is_rendered()
            || choices.kind == ExportKind::Drawing
            || choices.kind == ExportKind::Plot && task.pen.style != Style::Normal
        {
            command.option("size", Some(format!("{}x{}", task.picture.size[0], task.picture.size[1])));
        }
        command.flag("transparent", task.picture.transparent);
        command.option("supersample", Some(task.picture.supersample).filter(|&factor| factor > 1));
        if choices.kind.is_rendered() && mode != Mode::Drawing {
            command.add_camera(viewport, &task, choices);
            command.add_renderer(&task);
        }
        match choices.output(state) {
            Output::Picture => {}
            Output::Film(film) => command.add_film(&film),
            Output::Data(options) => command.add_export(&options, choices),
        }
        command.words.extend(["-o".into(), path.display().to_string()]);
        command
    }

    fn flag(&mut self, name: &str, is_on: bool) {
        self.words.extend(is_on.then(|| format!("--{name}")));
    }

    fn option(&mut self, name: &str, value: Option<impl Display>) {
        self.words.extend(value.into_iter().flat_map(|value| [format!("--{name}"), value.to_string()]));
    }

    /// Adds the options for the light in which `shown` differs from `given`, and returns `given` as it then is.
    fn add_light(&mut self, shown: &SceneSettings, mut given: SceneSettings, kind: ExportKind) -> SceneSettings {
        let is_lit = kind.is_rendered();
        let has_season = is_lit || kind == ExportKind::Mesh;
        self.option(
            "season",
            (has_season && given.weather.season != shown.weather.season).then_some(shown.weather.season),
        );
        self.option("hour", (is_lit && given.sun != shown.sun).then_some(shown.sun.hour));
        self.option("wind", (is_lit && given.weather.wind != shown.weather.wind).then_some(shown.weather.wind));
        given.weather.season = shown.weather.season;
        given.weather.wind = shown.weather.wind;
        given.sun = shown.sun;
        given
    }

    fn add_scene(&mut self, state: &State, shown: &SceneSettings, kind: ExportKind) {
        let model = &state.model;
        let (name, given) = match &model.scene_path {
            Some(path) => (Some(path.display().to_string()), model.stored_scene.clone()),
            None if model.scene.file.name == "valley.toml" => (Some("valley".into()), Scene::valley().settings),
            None => (None, Scene::default().settings),
        };
        let mut own = Self::default();
        own.words.extend(name.clone());
        own.option("seed", (given.seed != shown.seed).then_some(shown.seed));
        own.option("trees", (given.trees != shown.trees).then_some(shown.trees));
        own.option("years", shown.years.filter(|_| given.years != shown.years && kind != ExportKind::Heightmap));
        let mut given = SceneSettings { seed: shown.seed, years: shown.years, ..own.add_light(shown, given, kind) };
        given.resize_forest(shown.trees);
        if name.is_none() && given.years.is_none() {
            given.gather_small_forest();
        }
        if given == *shown {
            self.words.append(&mut own.words);
        } else {
            self.words.push(model.scene_path.as_ref().map_or("forest.toml".into(), |path| path.display().to_string()));
            self.add_light(shown, model.scene.settings.clone(), kind);
            self.caveats.push("To run that command yourself, save the scene as that file.");
        }
        self.option("mode", (name.is_none() && given == *shown).then_some(Mode::Forest));
    }

    fn add_grammar(&mut self, state: &State, task: &Task, kind: ExportKind) {
        let Task { input, options, .. } = task;
        let document = state.model.document();
        let is_built_in =
            input.path.is_none() && builtin::find(&input.file.name).is_some_and(|file| file.text == input.file.text);
        self.words.push(match &input.path {
            Some(path) => path.display().to_string(),
            None if is_built_in => Path::new(&input.file.name).with_extension("").display().to_string(),
            None => input.file.name.clone(),
        });
        if !is_built_in && (input.path.is_none() || document.is_edited()) {
            self.caveats.push("To run that command yourself, save the grammar as that file.");
        }
        let is_tree = task.mode == Some(Mode::Tree);
        let steps_a_unit = if state.model.is_yearly() { AnimationSteps::PER_YEAR } else { 1 };
        let paused = options.step.filter(|_| !state.view.growth.is_playing && kind != ExportKind::Film);
        self.option("mode", task.mode.filter(|_| kind.is_rendered()));
        self.option("iterations", paused.map(|step| step / steps_a_unit).or(options.iterations));
        self.option("seed", options.seed);
        self.option("angle", options.angle);
        self.option("length", options.length);
        self.option("width", options.width);
        self.option("taper", options.taper.filter(|_| is_tree));
        self.flag("flat", options.keep_flat && is_tree);
        self.option("site", Some(options.site).filter(|&site| site != Site::default()));
        self.option("entry", input.read.entry.as_ref());
        self.option("format", input.read.format);
        self.option("alphabet", input.read.alphabet);
        self.option("view", input.read.view.as_ref().map(|view| view.display()));
        input.read.defines.iter().for_each(|(name, value)| self.option("define", Some(format!("{name}={value}"))));
        if is_tree {
            self.flag("show-light", task.shows_light && kind != ExportKind::Solid);
            let shown = &task.scene.settings;
            let given = self.add_light(shown, Scene::default().settings, kind);
            if kind.is_rendered() && (given.weather != shown.weather || given.light != shown.light) {
                self.caveats.push("The command has no options for this sky and exposure, and takes the usual ones.");
            }
        }
    }

    fn add_pen(&mut self, state: &State, task: &Task, kind: ExportKind) {
        let is_paused = !state.view.drawing_view.playback.is_playing && kind != ExportKind::Film;
        self.option("style", Some(task.pen.style).filter(|&style| style != Style::Normal));
        self.option("jitter", task.pen.style.uses_jitter().then_some(task.pen.jitter));
        self.option("step", task.step.filter(|_| is_paused));
        self.flag("turtle", task.shows_turtle && kind.is_rendered());
        if task.view.is_some() && kind != ExportKind::Plot {
            self.caveats.push("The command shows the whole drawing, without your pan and zoom.");
        }
    }

    fn add_camera(&mut self, viewport: &Viewport, task: &Task, choices: &ExportChoices) {
        let has_keys = task.mode == Some(Mode::Forest) && task.scene.settings.camera.keys.len() > 1;
        let moves_camera = choices.kind == ExportKind::Film
            && (has_keys || matches!(choices.animation, Animation::Flight | Animation::Turntable));
        let tree = viewport.tree_preview.as_ref().filter(|_| task.orbit != Orbit::default());
        let camera = task.picture.camera.or(tree.map(|preview| task.orbit.camera(&preview.tree, task.picture.size)));
        let spelled = |Camera { position, yaw, pitch, .. }| {
            [position.x, position.y, position.z, yaw, pitch]
                .map(|value| ((value * 1e3).round() / 1e3).to_string())
                .join(",")
        };
        self.option("camera", camera.filter(|_| !moves_camera).map(spelled));
        self.option("time", Some(task.picture.time.floor()).filter(|&time| time > 0.0));
    }

    fn add_renderer(&mut self, task: &Task) {
        let picture = &task.picture;
        self.option("samples", picture.samples);
        self.flag("passes", picture.passes);
        let Some(TraceOptions { denoise, lens, bounces }) = picture.trace else {
            self.option("quality", task.quality);
            self.flag("full-detail", task.is_full_detail);
            return self.flag("show-levels", task.shows_lods);
        };
        self.flag("trace", true);
        self.flag("no-denoise", !denoise);
        self.option("bounces", Some(bounces).filter(|&bounces| bounces != TraceOptions::default().bounces));
        self.option("focus", lens.map(|lens| lens.focus_distance));
        self.option("aperture", lens.map(|lens| lens.f_number));
    }

    fn add_film(&mut self, film: &Film) {
        self.option("animate", film.animation);
        self.option("seconds", film.seconds);
        self.option("fps", Some(film.fps).filter(|&fps| fps != Film::default().fps));
        self.option("frames", film.range.as_ref().map(|range| format!("{range:?}")));
    }

    fn add_export(&mut self, options: &ExportOptions, choices: &ExportChoices) {
        self.option("max-triangles", options.max_triangles);
        self.flag("lods", options.has_lods);
        self.option("variants", options.variants);
        self.flag("rig", options.has_rig);
        self.flag("gpu-instancing", options.gpu_instancing);
        self.flag("undergrowth", options.undergrowth);
        self.option("print-height", options.print.map(|print| print.height));
        self.option("min-thickness", options.print.map(|print| print.min_thickness));
        self.flag("plotter", options.plotter.is_some());
        self.option("page", options.plotter.map(|_| choices.page.trim()));
        self.option("pens", options.plotter.map(|_| choices.pens));
    }
}

/// The command as a POSIX shell reads it.
impl Display for ExportCommand {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "lindenwood {}", shlex::try_join(self.words.iter().map(String::as_str)).unwrap_or_default())
    }
}
