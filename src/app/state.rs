//! The window's state, as plain data in four parts: the model, the view, the workers' results and the host.

use std::path::Path;

use super::{
    Launch,
    background::{BackgroundState, plant_cache::PlantRequest},
    host::{HostState, Notice, Question},
    model::{Model, document::Document},
    view::{ViewState, playback::Playback},
};
use crate::{
    diagnostics::{Progress, Result},
    grammar::{AnimationSteps, Options},
    jobs::{Animation, Mode, Output, Task},
    render::PictureOptions,
    sketch::{Pen, Style},
};

/// Everything that the user has set or can see. Nothing in it lives on the graphics device.
///
/// Its methods are the operations that involve more than one part. Those on a single topic are in that topic's file,
/// such as `model/saving.rs` and `view/controls.rs`.
pub(super) struct State {
    pub model: Model,
    pub view: ViewState,
    pub background: BackgroundState,
    pub host: HostState,
}

impl State {
    pub fn new(Launch { task, inputs, scene_path, missing_file, holds_clock, shows_panel }: Launch) -> Result<Self> {
        let used_files = inputs.iter().rev().filter_map(|input| input.path.clone()).chain(scene_path.clone()).collect();
        Ok(Self {
            model: Model::new(&task, inputs, scene_path)?,
            view: ViewState::new(&task, holds_clock, shows_panel),
            background: BackgroundState { max_symbols: task.options.max_symbols, ..BackgroundState::default() },
            host: HostState {
                device: task.device,
                used_files,
                question: missing_file.as_ref().map(|_| Question::WhichTemplate),
                missing_file,
                ..HostState::default()
            },
        })
    }

    /// Notes that the current grammar has been edited. An edit of a tree shows on the grown tree, without playing its
    /// years again.
    pub fn note_edit(&mut self) {
        self.view.since_edit = 0.0;
        if self.model.is_yearly() && (self.view.growth.is_playing || self.view.growth.fraction() == Some(1.0)) {
            self.view.growth.finish();
        }
    }

    /// The greatest number of the word's symbols that the view draws.
    pub fn symbols_drawn(&self) -> usize {
        if self.plays_symbols() { self.view.drawing_view.playback.step() } else { usize::MAX }
    }

    pub fn seed(&self) -> u64 {
        if self.view.mode == Some(Mode::Forest) {
            self.model.scene.settings.seed
        } else {
            self.model.document().values().seed
        }
    }

    pub fn title(&self, is_busy: bool) -> String {
        let mode = self.view.mode.map_or("opening", Mode::name);
        let document = self.model.document();
        let star = |is_unsaved: bool| if is_unsaved { "*" } else { "" };
        let name = format!("{}{}", document.input.short_name(), star(self.model.is_unsaved(document)));
        let scene = Path::new(&self.model.scene.file.name).file_stem().unwrap_or_default().display();
        let shows_scene = self.view.mode == Some(Mode::Forest) || self.model.is_scene_unsaved();
        let scene = if shows_scene {
            format!(" | scene {scene}{}", star(self.model.is_scene_unsaved()))
        } else {
            String::new()
        };
        format!("lindenwood | {mode} | seed {} | {name}{scene}{}", self.seed(), if is_busy { " (working)" } else { "" })
    }

    /// The animation that the playback bar controls.
    pub fn playback(&self) -> Option<&Playback> {
        match self.view.mode? {
            Mode::Forest => None,
            _ if self.plays_symbols() => Some(&self.view.drawing_view.playback),
            _ => Some(&self.view.growth),
        }
    }

    /// Whether playback draws the word symbol by symbol, and not growth or the derivation's steps.
    pub fn plays_symbols(&self) -> bool {
        self.view.mode == Some(Mode::Drawing) && self.steps().is_none()
    }

    pub fn playback_mut(&mut self) -> Option<&mut Playback> {
        match self.view.mode? {
            Mode::Forest => None,
            _ if self.plays_symbols() => Some(&mut self.view.drawing_view.playback),
            _ => Some(&mut self.view.growth),
        }
    }

    /// The derivation's steps, if the current grammar's animation plays them.
    pub fn steps(&self) -> Option<AnimationSteps> {
        let Document { diagnostics, overrides, .. } = self.model.document();
        // A drawing of a tree's years is played symbol by symbol.
        diagnostics
            .grammar
            .as_ref()?
            .animation_steps(overrides.iterations)
            .filter(|_| !self.model.is_yearly() || self.view.mode == Some(Mode::Tree))
    }

    /// The step that the user has gone to, or that the animation has reached. `None` shows the derivation's own length.
    pub fn step(&self) -> Option<u64> {
        let stepped = self
            .view
            .inspection
            .step
            .map(|step| if self.model.is_yearly() { step * AnimationSteps::PER_YEAR } else { step });
        stepped
            .or_else(|| Some(self.steps()?.at(self.view.growth.fraction()?)))
            .filter(|_| self.view.mode != Some(Mode::Forest))
    }

    /// Lets time pass. The result doesn't depend on the frame rate.
    pub fn advance(&mut self, seconds: f64) {
        if self.view.is_clock_running() {
            self.view.time += seconds;
        }
        self.view.since_edit += seconds;
        self.view.fly_camera.advance(seconds, self.background.forest.as_ref());
        // The animation waits for a step that is slow to make, or no step would ever be finished.
        let has_plant = self.background.has_plant && self.step() == self.background.step_shown;
        if let Some(playback) = self.playback_mut().filter(|_| has_plant) {
            playback.advance(seconds);
        }
        self.view.advance_zoom(seconds);
    }

    fn pen(&self) -> Pen {
        Pen { style: self.model.document().style, jitter: self.view.drawing_view.jitter }
    }

    pub fn plant_request(&self) -> PlantRequest {
        let Document { input, overrides, .. } = self.model.document();
        let pen = self.pen();
        // The plain pen has no sizes of its own, so resizing the window needn't make the sketch again.
        let size = if pen.style == Style::Normal { [1; 2] } else { self.view.size };
        let season = self.model.scene.settings.weather.season;
        PlantRequest {
            document: self.model.current,
            input: input.clone(),
            overrides: overrides.clone(),
            step: self.step(),
            mode: self.view.mode,
            pen,
            size,
            season,
            shows_light: self.view.shows_light,
            max_symbols: self.background.max_symbols,
        }
    }

    /// The year that a tree's growth has been paused in, or that the user has stepped to.
    pub fn year_shown(&self) -> Option<u64> {
        let step = self.step().filter(|_| self.model.is_yearly() && !self.view.growth.is_playing)?;
        Some(step / AnimationSteps::PER_YEAR).filter(|&year| year < self.model.document().values().iterations)
    }

    /// Makes the view show what `output` will hold. An animation is finished, unless it is paused at a moment that the
    /// output can have too.
    pub fn settle_for(&mut self, output: &Output) {
        let has_moments = match output {
            Output::Film(film) => film.animation == Some(Animation::Turntable) && self.steps().is_some(),
            Output::Picture | Output::Data(_) => self.steps().is_some() || self.view.mode == Some(Mode::Drawing),
        };
        self.playback_mut()
            .into_iter()
            .filter(|playback| playback.is_playing || !has_moments)
            .for_each(Playback::finish);
    }

    /// A task that reproduces what is on screen, for exporting.
    pub fn task(&self) -> Task {
        let mut task = Task {
            mode: self.view.mode,
            options: Options {
                max_symbols: self.background.max_symbols,
                step: self.step(),
                progress: Progress::default(),
                ..self.model.document().overrides.clone()
            },
            device: self.host.device.clone(),
            quality: self.view.quality,
            picture: PictureOptions { size: self.view.size, time: self.view.time as f32, ..PictureOptions::default() },
            is_full_detail: self.view.is_full_detail,
            shows_lods: self.view.shows_lods,
            shows_light: self.view.shows_light,
            orbit: self.view.orbit,
            pen: self.pen(),
            view: self.view.drawing_view.moved_view,
            step: Some(self.symbols_drawn()).filter(|&drawn| (drawn as f64) < self.view.drawing_view.playback.length),
            shows_turtle: self.view.drawing_view.shows_turtle,
            files: self.model.opened_paths().collect(),
            ..Task::new(self.model.scene.clone(), self.model.document().input.clone())
        };
        if self.model.is_yearly() && self.view.mode == Some(Mode::Drawing) {
            task.options.iterations = self.view.inspection.step.or(task.options.iterations);
            task.options.step = None;
        }
        self.keyed_view().iter().for_each(|keyed| keyed.apply_to(&mut task.scene.settings));
        task.picture.camera =
            (self.view.mode == Some(Mode::Forest)).then_some(self.view.fly_camera.camera).or(self.view.stated_camera);
        task
    }

    pub fn report(&mut self, result: Result<String>) {
        self.host.notice = Some(result.map_or_else(Notice::Failed, Notice::Done));
    }
}
