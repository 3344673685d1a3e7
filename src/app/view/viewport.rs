//! The viewport: it requests from the workers what the state describes, and renders what they have made.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use super::{
    accumulation::{Accumulation, Next, Purpose, Wanted},
    dynamic_resolution::DynamicResolution,
    fly_camera::Flight,
    photo::Photo,
    projection::{Perspective, Projection},
};
use crate::{
    app::{
        Wake,
        background::{
            forests::Forests,
            jobs::{
                DrawablePlant, ForestJob, ForestResponse, GrownPlant, PlantCaches, PlantJob, PlantResponse,
                ResumeGuard, Scene2d, TreePreview,
            },
            plant_cache::PlantRequest,
            trace::TraceJob,
            view_driver::{Outcome, ViewDevice, ViewDriver},
            view_renderer::{FrameContent, FrameJob, RenderedFrame, ViewImage},
            worker::{Cores, Worker},
        },
        state::State,
    },
    diagnostics::{Error, Progress, Result},
    formats::writer,
    grammar::{AnimationSteps, Grammar, Options},
    jobs::{ForestStage, Mode},
    render::{Counts, Gpu, Orbit, Page, PassStats, Profiling, Quality, Region, TraceOptions, ViewParams},
    render_scene::RenderScene,
    scene::{Camera, SceneSettings},
};

/// Measurements for the panels.
#[derive(Default)]
pub(in crate::app) struct FrameStats {
    pub frame_ms: f64,
    pub counts: Counts,
    pub passes: Vec<PassStats>,
    /// Set by the panel that shows the passes. They are timed once a second, so that they can be read.
    pub wants_passes: bool,
    last_timed: Option<Instant>,
}

/// Identifies one tree or drawing among those that the worker has delivered.
#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::app) struct Revision {
    pub number: u64,
    pub is_rough: bool,
}

pub(in crate::app) struct Viewport {
    gpu: Gpu,
    plants: Worker<PlantJob, PlantResponse>,
    forests: Forests,
    frames: ViewDriver,
    /// The quality whose pipelines have been asked for.
    prepared: Option<Quality>,
    forest: Option<Arc<RenderScene>>,
    /// Held until the forest has been drawn.
    resume_guard: Option<ResumeGuard>,
    /// How many frames have been drawn since the forest arrived.
    frames_of_forest: u32,
    pub tree_preview: Option<TreePreview>,
    pub drawing: Option<Arc<Scene2d>>,
    /// The request that the tree or drawing on screen answers.
    shown: Option<PlantRequest>,
    /// The plant that arrived last, the one that is being rendered, and the one in `image`.
    revision: Revision,
    revision_in_flight: Revision,
    pub revision_shown: Revision,
    accumulation: Accumulation,
    photo: Option<Photo>,
    /// The page that is wholly drawn.
    page: Option<Page>,
    /// The last frame.
    image: Option<ViewImage>,
    pub dynamic_resolution: DynamicResolution,
    pub stats: FrameStats,
    #[cfg(feature = "reload-shaders")]
    shader_watcher: super::shader_watcher::ShaderWatcher,
}

impl Viewport {
    pub fn new(gpu: &Gpu, device: ViewDevice, wake: &Wake) -> Self {
        let mut caches = PlantCaches::default();
        Self {
            gpu: gpu.clone(),
            plants: Worker::in_stages(wake.clone(), Cores::AllButOne, move |job: &PlantJob, progress, show| {
                job.run(&mut caches, progress, show)
            }),
            forests: Forests::new(wake),
            frames: ViewDriver::new(gpu, device, wake),
            forest: None,
            resume_guard: None,
            frames_of_forest: 0,
            tree_preview: None,
            drawing: None,
            shown: None,
            revision: Revision::default(),
            revision_in_flight: Revision::default(),
            revision_shown: Revision::default(),
            prepared: None,
            accumulation: Accumulation::default(),
            photo: None,
            #[cfg(feature = "reload-shaders")]
            shader_watcher: super::shader_watcher::ShaderWatcher::new(wake),
            page: None,
            image: None,
            dynamic_resolution: DynamicResolution::new(gpu.profile),
            stats: FrameStats::default(),
        }
    }

    /// Whether a frame has been started, and not yet answered.
    pub fn is_drawing(&self) -> bool {
        self.frames.is_busy()
    }

    /// Whether the 3D pipelines are being compiled.
    pub fn is_preparing(&self) -> bool {
        self.frames.is_preparing()
    }

    /// How many paths a pixel of the view has, while it is traced.
    pub fn photo_samples(&self) -> Option<f64> {
        self.photo.as_ref().map(|photo| photo.progress.samples)
    }

    pub fn progress(&self) -> Option<&Progress> {
        self.forests.progress().or(self.plants.progress())
    }

    /// Starts the work that the state needs.
    pub fn ask(&mut self, state: &State) {
        /// The frames after which the image has converged. No still image has fewer samples.
        const SETTLED: u32 = 5;
        let quality = self.quality(state);
        if matches!(state.view.mode, Some(Mode::Forest | Mode::Tree))
            && !self.is_drawing()
            && self.prepared.replace(quality) != Some(quality)
        {
            self.frames.prepare(quality);
        }
        self.plants.request(PlantJob { request: state.plant_request() });
        if state.view.mode == Some(Mode::Forest) {
            let is_idle =
                self.forest.is_some() && state.background.forest_error.is_none() && self.frames_of_forest > SETTLED;
            self.forests.request(
                ForestJob {
                    camera: camera_for(state, &state.model.scene.settings),
                    settings: state.model.forest_settings(),
                    files_revision: state.background.files_revision,
                    max_symbols: state.background.max_symbols,
                },
                is_idle,
            );
        } else {
            self.forests.cancel_unfinished();
        }
    }

    fn quality(&self, state: &State) -> Quality {
        state.view.quality.unwrap_or_else(|| Quality::suiting(&self.gpu))
    }

    /// Collects the workers' results. After a worker's failure the last good image stays. The result is an error only
    /// if the device has failed.
    pub fn collect(&mut self, state: &mut State) -> Result<()> {
        match self.frames.take_outcome().transpose()? {
            Some(Outcome::Drawn(frame)) => self.take_frame(state, *frame),
            Some(Outcome::OutOfMemory(error)) => self.lower_quality(state, error)?,
            None => {}
        }
        // Results wait while a frame is in flight, or that frame would be mistaken for one of the new plant or forest.
        if self.is_drawing() {
            return Ok(());
        }
        #[cfg(feature = "reload-shaders")]
        if let Some(reloaded) = self.shader_watcher.poll() {
            if reloaded.is_ok() {
                self.frames.reset();
                self.start_again();
            }
            state.report(reloaded.map(|()| "Reloaded the shaders".to_owned()));
        }
        match self.plants.take_response() {
            Some(Ok(PlantResponse::Whole { request, grammar, plant })) => {
                self.take_plant(state, *request, grammar, plant)
            }
            Some(Ok(PlantResponse::Rough(DrawablePlant::TreePreview(tree_preview)))) => {
                self.tree_preview = Some(tree_preview);
                self.revision = Revision { number: self.revision.number + 1, is_rough: true };
            }
            Some(Err(error)) => state.report(Err(error)),
            Some(Ok(PlantResponse::Rough(_))) | None => {}
        }
        match self.forests.take_response() {
            Some(Ok(answer)) => self.take_forest(state, answer),
            Some(Err(error)) => state.background.forest_error = Some(state.model.scene.locate_limit_error(error)),
            None => {}
        }
        Ok(())
    }

    /// Goes on with less after the adapter has run out of memory. The `error` stands if there is nothing to give up.
    fn lower_quality(&mut self, state: &mut State, error: Error) -> Result<()> {
        let quality = self.quality(state);
        let notice = if std::mem::take(&mut state.view.photo.is_on) {
            "The graphics adapter ran out of memory in photo mode, so that is turned off.".to_owned()
        } else if std::mem::take(&mut state.view.is_full_detail) {
            "The graphics adapter ran out of memory in full detail, so that is turned off.".to_owned()
        } else {
            let lower = quality.lower().ok_or(error)?;
            state.view.quality = Some(lower);
            quality.lowering_notice(lower)
        };
        log::warn!("{notice}");
        state.report(Ok(notice));
        self.start_again();
        Ok(())
    }

    /// Forgets what has been drawn, since the renderer has.
    fn start_again(&mut self) {
        self.prepared = None;
        self.photo = None;
        self.accumulation.forget();
        self.page = None;
    }

    fn take_frame(&mut self, state: &mut State, drawn: RenderedFrame) {
        self.resume_guard = None;
        self.frames_of_forest = if drawn.is_provisional { 0 } else { self.frames_of_forest.saturating_add(1) };
        if drawn.is_provisional {
            self.accumulation.restart_still();
        }
        match self.photo.as_mut().zip(drawn.photo) {
            Some((photo, Ok(progress))) => {
                photo.progress = progress;
                photo.is_shown |= drawn.image.is_some();
            }
            Some((_, Err(error))) => {
                state.view.photo.is_on = false;
                state.report(Err(error));
            }
            None => {}
        }
        self.image = drawn.image.or(self.image.take());
        self.page = drawn.page;
        self.revision_shown = self.revision_in_flight;
        for time in drawn.times {
            self.stats.frame_ms = time.ms;
            if time.was_moving {
                self.dynamic_resolution.record(time.ms);
            }
        }
        if let Some(profile) = drawn.profile {
            self.stats.passes = profile.passes;
            self.stats.counts = profile.counts;
        }
        if let Some(saved) = drawn.screenshot {
            state.report(saved.map(|path| format!("Saved {}", path.display())));
        }
    }

    fn take_forest(&mut self, state: &mut State, ForestResponse { stage, resume_guard }: ForestResponse) {
        let ForestStage { forest, scene, camera } = stage;
        if let Some(warning) = forest.shortfalls.first() {
            state.report(Ok(warning.message().to_owned()));
        }
        let camera = camera_for(state, &forest.settings).unwrap_or(camera);
        if std::mem::replace(&mut state.view.fly_camera.camera, camera) != camera || state.view.home.is_none() {
            state.view.home = Some(camera);
        }
        let is_final = forest.is_whole && forest.settings == state.model.forest_settings();
        let species = state.view.species_to_visit.take_if(|_| is_final);
        if let Some((view, name)) = species.and_then(|name| Some((forest.view_of_species(&name, camera)?, name))) {
            state.travel_to(view);
            state.report(Ok(format!("In the middle of the view is one {name}")));
        }
        state.background.forest = Some(forest);
        state.background.forest_error = None;
        state.view.stated_camera = None;
        self.forest = Some(scene);
        self.resume_guard = resume_guard;
        self.frames_of_forest = 0;
        state.view.fly_camera.advance(0.0, state.background.forest.as_ref());
    }

    fn take_plant(
        &mut self,
        state: &mut State,
        request: PlantRequest,
        grammar: Option<Arc<Grammar>>,
        plant: Result<GrownPlant>,
    ) {
        let diagnostics = &mut state.model.documents[request.document].diagnostics;
        diagnostics.warnings = grammar.iter().flat_map(|grammar| grammar.warnings()).cloned().collect();
        if let Some(new) =
            grammar.as_ref().filter(|new| !diagnostics.grammar.as_ref().is_some_and(|old| Arc::ptr_eq(old, new)))
        {
            diagnostics.as_read = as_read(new);
        }
        diagnostics.grammar = grammar.or(diagnostics.grammar.take());
        diagnostics.error = plant.as_ref().err().cloned();
        diagnostics.text.clone_from(&request.input.file.text);
        state.background.step_shown = request.step;
        let Ok(plant) = plant else {
            state.view.mode = state.view.mode.or(Some(Mode::Drawing));
            return;
        };
        diagnostics.symbols = plant.symbols;
        diagnostics.segments = plant.segments;
        diagnostics.taper = plant.taper;
        diagnostics.overrides_start_width = plant.overrides_start_width.unwrap_or(diagnostics.overrides_start_width);
        if request.step.is_none() {
            diagnostics.is_deepened = plant.is_deepened;
            diagnostics.iterations = plant.iterations;
        }
        diagnostics.warnings.extend(plant.warnings.into_iter().filter(|_| request.step.is_none()));
        let is_other = |shown: &PlantRequest| {
            (shown.document, &shown.input.read.entry) != (request.document, &request.input.read.entry)
        };
        let is_new_word = |shown: &PlantRequest| {
            (&shown.input, shown.overrides.iterations, shown.overrides.seed, shown.overrides.site)
                != (&request.input, request.overrides.iterations, request.overrides.seed, request.overrides.site)
        };
        let mode = match plant.drawable {
            DrawablePlant::Nothing => return,
            DrawablePlant::TreePreview(tree_preview) => {
                self.tree_preview = Some(tree_preview);
                Mode::Tree
            }
            DrawablePlant::Scene2d(drawing) => {
                state.view.drawing_view.bounds = Some(drawing.sketch.frame);
                state.view.drawing_view.playback.set_length(drawing.track.len() as f64);
                self.drawing = Some(drawing);
                self.page = None;
                Mode::Drawing
            }
        };
        state.view.mode = state.view.mode.or(Some(mode));
        state.background.has_plant = true;
        self.revision = Revision { number: self.revision.number + 1, is_rough: false };
        let is_another = self.shown.as_ref().is_some_and(is_other);
        if is_another {
            state.view.reset_for_new_grammar();
        }
        state.view.opens_grown = false;
        // A cpfg model with steps opens on the step that its author chose, and plays the others only on request.
        if (is_another || self.shown.is_none()) && state.steps().is_some() && !state.model.is_yearly()
            || !is_another && self.shown.as_ref().is_some_and(is_new_word)
        {
            // An edit should show at once, not when the animation gets to it.
            [&mut state.view.growth, &mut state.view.drawing_view.playback]
                .into_iter()
                .filter(|playback| playback.is_playing)
                .for_each(|playback| playback.finish());
        }
        self.shown = Some(request);
    }

    /// The job that traces the plant on screen, if that is the plant that the state describes and it is not growing.
    pub fn trace_job(&self, state: &State) -> Option<TraceJob> {
        let request = self.shown.clone().filter(|shown| !self.revision.is_rough && *shown == state.plant_request())?;
        let is_between_years =
            state.model.is_yearly() && request.step.is_some_and(|step| step % AnimationSteps::PER_YEAR != 0);
        let is_growing = match state.steps() {
            Some(_) => state.view.growth.is_playing || is_between_years,
            None => state.view.mode == Some(Mode::Tree) && state.view.growth.fraction().is_some_and(|part| part < 1.0),
        };
        let upright = self
            .tree_preview
            .as_ref()
            .filter(|_| state.view.mode == Some(Mode::Tree))
            .map(|preview| preview.tree.upright);
        (!is_growing).then_some(TraceJob { request, upright })
    }

    pub fn projection(&self, state: &State) -> Option<Projection> {
        Some(match state.view.mode? {
            Mode::Drawing => Projection::Orthographic(state.view.sketch_view()?),
            Mode::Forest => {
                Projection::Perspective(state.background.forest.as_ref().map(|_| state.forest_projection())?)
            }
            Mode::Tree => {
                let (_, params) = self.params(state, Mode::Tree)?;
                Projection::Perspective(Perspective::new(params.camera, params.fov, state.view.size[1]))
            }
        })
    }

    /// The last rendered image, if the current mode has anything to show.
    pub fn image(&self, state: &State) -> Option<&ViewImage> {
        let has_subject = match state.view.mode? {
            Mode::Forest => self.forest.is_some(),
            Mode::Tree => self.tree_preview.is_some(),
            Mode::Drawing => self.drawing.is_some(),
        };
        self.image.as_ref().filter(|_| has_subject)
    }

    /// Starts a frame if anything has changed. Returns how soon to check again. With `None`, whatever ends next wakes the window.
    pub fn draw(&mut self, state: &mut State) -> Option<Duration> {
        if self.is_drawing() { self.frames.next_poll() } else { self.start_frame(state) }
    }

    fn start_frame(&mut self, state: &mut State) -> Option<Duration> {
        // A frame that waited for its pipelines would hold up the workers' results, and any 2D drawing.
        if state.view.mode != Some(Mode::Drawing) && self.frames.is_preparing() {
            return None;
        }
        let is_screenshot = std::mem::take(&mut state.view.wants_screenshot);
        if state.view.mode != Some(Mode::Forest) {
            self.resume_guard = None;
        }
        let (content, rest) = match state.view.mode? {
            Mode::Drawing => (self.next_page(state, is_screenshot), None),
            mode => self.next_samples(state, mode, is_screenshot),
        };
        if let Some(content) = content {
            self.revision_in_flight = self.revision;
            let is_in_photo_mode = state.view.photo.is_on && state.view.mode != Some(Mode::Drawing);
            self.frames.start(FrameJob { content, is_screenshot, is_in_photo_mode });
            return self.frames.next_poll();
        }
        self.until_change(state).into_iter().chain(rest).min()
    }

    /// How soon the view will change by itself, if it will.
    fn until_change(&self, state: &State) -> Option<Duration> {
        match state.view.mode? {
            _ if state.view.zoom.remaining != 0.0 => Some(Duration::ZERO),
            _ if self.image(state).is_none() => None,
            Mode::Drawing if state.steps().is_some() => {
                state.view.growth.is_playing.then_some(Duration::from_millis(15))
            }
            Mode::Drawing => state.view.drawing_view.playback.until_next_tick(),
            // What is moving may not have moved far enough yet to change the view.
            Mode::Tree => (state.view.is_clock_running() && !self.has_no_wind() || state.view.growth.is_playing)
                .then_some(Duration::ZERO),
            Mode::Forest => (state.view.is_clock_running()
                || state.view.fly_camera.is_moving()
                || matches!(state.view.flight, Flight::Playing(_) | Flight::Travelling { .. }))
            .then_some(Duration::ZERO),
        }
    }

    /// Whether the tree has a cpfg model's own backdrop. No wind blows there, so the image can converge.
    fn has_no_wind(&self) -> bool {
        self.tree_preview.as_ref().is_some_and(|tree_preview| tree_preview.scene.backdrop().is_some())
    }

    fn params(&self, state: &State, mode: Mode) -> Option<(Arc<RenderScene>, ViewParams)> {
        let from = |camera| ViewParams {
            time: state.view.time as f32,
            is_full_detail: state.view.is_full_detail,
            shows_lods: state.view.shows_lods,
            ..ViewParams::new(&state.model.scene.settings, camera)
        };
        let (scene, mut params) = if mode == Mode::Forest {
            (self.forest.as_ref()?, from(state.view.fly_camera.camera))
        } else {
            let TreePreview { tree, scene, .. } = self.tree_preview.as_ref()?;
            let camera = state.view.stated_camera.unwrap_or_else(|| state.view.orbit.camera(tree, state.view.size));
            let growth = state.view.growth.fraction().filter(|_| state.steps().is_none()).unwrap_or(1.0) as f32;
            let params = from(camera);
            let time = if self.has_no_wind() { 0.0 } else { params.time };
            (scene, ViewParams { fov: Orbit::fov(tree), growth, time, ..params })
        };
        if let Some(keyed) = state.keyed_view() {
            params.camera = keyed.camera;
            params.fov = keyed.fov.map_or(params.fov, |fov| fov as f32);
            params.environment.sun.hour = keyed.hour.unwrap_or(params.environment.sun.hour);
        }
        if state.view.is_inspecting() {
            params.environment.weather.wind = 0.0;
        }
        Some((scene.clone(), params))
    }

    /// The next samples to render, if any; or else how long the view is to rest before it settles.
    fn next_samples(
        &mut self,
        state: &State,
        mode: Mode,
        is_screenshot: bool,
    ) -> (Option<FrameContent>, Option<Duration>) {
        let Some((scene, params)) = self.params(state, mode) else { return (None, None) };
        let wanted = Wanted { scene, quality: self.quality(state), params, size: state.view.size };
        let options = state.view.photo.options().filter(|_| !state.view.is_being_edited() && !params.shows_lods);
        if self.photo.take_if(|photo| !photo.is_of(&wanted, options)).is_some_and(|photo| photo.is_shown) {
            self.accumulation.restart_still();
        }
        if let Some(photo) = self.photo.as_ref().filter(|photo| is_screenshot && photo.is_shown) {
            return (Some(photo.content(&self.gpu.profile)), None);
        }
        let purpose = match is_screenshot {
            true => Purpose::Screenshot,
            false if state.view.is_being_edited() => Purpose::Editing,
            false => Purpose::Looking,
        };
        let next = self.accumulation.next(
            &wanted,
            purpose,
            &self.dynamic_resolution,
            self.gpu.profile.upscales,
            Instant::now(),
        );
        let (mut requests, detail) = match next {
            Next::Draw { requests, detail } => (requests, detail),
            Next::Rest(rest) => return (None, Some(rest)),
            Next::Done => return options.map_or((None, None), |options| self.next_traced(&wanted, options)),
        };
        let stats = &mut self.stats;
        let is_profiled = std::mem::take(&mut stats.wants_passes)
            && stats.last_timed.is_none_or(|last| last.elapsed().as_secs() >= 1);
        if is_profiled {
            stats.last_timed = Some(Instant::now());
        }
        requests
            .iter_mut()
            .for_each(|request| request.profiling = if is_profiled { Profiling::Statistics } else { Profiling::Times });
        let Wanted { scene, quality, size, .. } = wanted;
        (
            Some(FrameContent::Scene3d {
                scene,
                quality,
                params: ViewParams { detail, ..params }.into(),
                size,
                requests,
            }),
            None,
        )
    }

    /// The same for a view that the rasteriser has finished, in photo mode.
    fn next_traced(&mut self, wanted: &Wanted, options: TraceOptions) -> (Option<FrameContent>, Option<Duration>) {
        /// How often to ask again while other threads compile or build.
        const WAIT: Duration = Duration::from_millis(30);
        self.photo = self.photo.take().or_else(|| Photo::new(wanted, options));
        let Some(photo) = self.photo.as_mut().filter(|photo| !photo.is_done()) else { return (None, None) };
        match std::mem::take(&mut photo.progress.is_waiting) {
            true => (None, Some(WAIT)),
            false => (Some(photo.content(&self.gpu.profile)), None),
        }
    }

    fn next_page(&mut self, state: &State, is_screenshot: bool) -> Option<FrameContent> {
        let drawing = self.drawing.clone()?;
        let step = state.view.drawing_view.playback.step();
        let page = Page {
            view: state.view.sketch_view()?,
            region: Region::whole(state.view.size),
            display_scale: state.view.display_scale as f32,
            step,
            turtle: state.view.drawing_view.shows_turtle.then(|| drawing.track.page_pose_after(step)),
            is_transparent: false,
        };
        self.accumulation.forget();
        self.photo = None;
        let shapes = if is_screenshot { usize::MAX } else { self.gpu.profile.shapes_a_frame };
        (self.page != Some(page) || is_screenshot).then_some(FrameContent::Scene2d {
            sketch: drawing.sketch.clone(),
            page,
            shapes,
        })
    }
}

/// The camera to use when a forest with these `settings` arrives. `None` uses that forest's own viewpoint.
fn camera_for(state: &State, settings: &SceneSettings) -> Option<Camera> {
    let land = |settings: &SceneSettings| (settings.seed, settings.size());
    state.view.stated_camera.or(match &state.background.forest {
        None => state.model.scene.settings.camera.explicit(),
        Some(old) => (land(&old.settings) == land(settings)).then_some(state.view.fly_camera.camera),
    })
}

/// A pasted grammar in our notation. `None` if it is in our notation already, or too long to list between two frames.
fn as_read(grammar: &Grammar) -> Option<String> {
    const LONGEST: usize = 64 << 10;
    (grammar.is_pasted && grammar.source.text.len() < LONGEST)
        .then(|| writer::pretty_print(grammar, &Options::default()))
}
