//! The picture in the window: asking the workers for what the state describes, and drawing what they have made.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use super::{
    Wake,
    pacing::Pacing,
    plant_cache::{PlantCache, Product, Request},
    state::State,
    worker::Worker,
};
use crate::{
    error::{ErrorKind, Result, Warning},
    files::unused_name,
    forest::Forest,
    grammar::Grammar,
    jobs::Mode,
    plant::Tree,
    progress::Progress,
    render::{
        Counts, Gpu, GpuScene, GpuSketch, Orbit, Page, PassTime, Picture, Quality, Region, Renderer, Sampling, Shot,
        Uploader,
    },
    scene::{Camera, Settings},
    turtle::{Figure, Track},
};

struct Specimen {
    tree: Arc<Tree>,
    gpu_scene: Arc<GpuScene>,
}

pub(super) struct Drawing {
    gpu_sketch: GpuSketch,
    pub track: Arc<Track>,
}

enum Uploaded {
    Nothing,
    Specimen(Specimen),
    Drawing(Drawing),
}

struct Plant {
    iterations: u64,
    symbols: usize,
    segments: usize,
    taper: f64,
    warnings: Vec<Warning>,
    uploaded: Uploaded,
}

/// A grammar that reads well may still fail to grow, and its sliders are then needed most.
struct PlantAnswer {
    request: Request,
    grammar: Option<Arc<Grammar>>,
    plant: Result<Plant>,
}

#[derive(Clone, PartialEq)]
struct ForestRequest {
    settings: Settings,
    files_revision: u32,
    max_symbols: u32,
}

struct ForestAnswer {
    gpu_scene: Arc<GpuScene>,
    view: Camera,
}

/// What the last 3D frame showed, and how many samples of it there are.
struct Settling {
    gpu_scene: Arc<GpuScene>,
    shot: Shot,
    samples: u32,
}

/// Measurements for the panels.
#[derive(Default)]
pub(super) struct FrameStats {
    pub frame_ms: f64,
    pub counts: Counts,
    pub passes: Vec<PassTime>,
    /// Set by the panel that shows the passes. Timing them slows a frame, so it is done once a second.
    pub wants_passes: bool,
    last_timed: Option<Instant>,
}

pub(super) struct Viewport {
    renderer: Renderer,
    plants: Worker<Request, PlantAnswer>,
    forests: Worker<ForestRequest, ForestAnswer>,
    forest: Option<Arc<GpuScene>>,
    specimen: Option<Specimen>,
    pub drawing: Option<Drawing>,
    /// The request that the tree or drawing on screen answers.
    shown: Option<Request>,
    settling: Option<Settling>,
    /// The page that is wholly drawn.
    page: Option<Page>,
    pub pacing: Pacing,
    pub stats: FrameStats,
}

fn grow_plant(
    cache: &mut PlantCache,
    gpu: &Gpu,
    uploader: &Uploader,
    request: &Request,
    progress: &Progress,
) -> Result<Plant> {
    let grown = cache.grow(request, progress)?;
    let skeleton = &grown.walked.skeleton;
    let uploaded = match grown.product {
        Product::Nothing => Uploaded::Nothing,
        Product::Tree(tree) => Uploaded::Specimen(Specimen { gpu_scene: Arc::new(uploader.specimen(&tree)?), tree }),
        Product::Sketch(sketch) => Uploaded::Drawing(Drawing {
            gpu_sketch: GpuSketch::new(gpu, &sketch, progress)?,
            track: grown.walked.track,
        }),
    };
    let (iterations, symbols, segments) = (grown.word.iterations(), grown.word.len(), skeleton.segments().len());
    Ok(Plant {
        iterations,
        symbols,
        segments,
        taper: Figure::own_taper(skeleton).into(),
        warnings: skeleton.warnings().to_vec(),
        uploaded,
    })
}

impl Viewport {
    pub fn new(gpu: &Gpu, quality: Quality, wake: &Wake) -> Self {
        let mut renderer = Renderer::on(gpu.clone(), Some(quality));
        let (own_gpu, uploader, mut cache) = (gpu.clone(), renderer.uploader(), PlantCache::default());
        let plants = Worker::new(wake.clone(), move |request: &Request, progress| {
            match grow_plant(&mut cache, &own_gpu, &uploader, request, progress) {
                Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
                plant => Ok(PlantAnswer { request: request.clone(), grammar: cache.grammar(request).ok(), plant }),
            }
        });
        let (uploader, mut last) = (renderer.uploader(), None::<Arc<GpuScene>>);
        let forests = Worker::new(wake.clone(), move |request: &ForestRequest, progress| {
            let forest = Forest::regrow(
                &request.settings,
                last.as_ref().and_then(|gpu_scene| gpu_scene.forest()),
                request.max_symbols,
                progress,
            )?;
            let gpu_scene = last.insert(Arc::new(uploader.forest(&forest, last.as_deref(), progress)?)).clone();
            Ok(ForestAnswer { gpu_scene, view: forest.camera() })
        });
        let pacing = Pacing::new(gpu.is_software());
        Self {
            renderer,
            plants,
            forests,
            forest: None,
            specimen: None,
            drawing: None,
            shown: None,
            settling: None,
            page: None,
            pacing,
            stats: FrameStats::default(),
        }
    }

    pub fn quality(&self) -> Quality {
        self.renderer.quality
    }

    pub fn progress(&self) -> Option<&Progress> {
        self.forests.progress().or(self.plants.progress())
    }

    /// Starts the work that the state needs.
    pub fn ask(&mut self, state: &State) {
        self.plants.want(state.plant_request());
        if state.mode == Some(Mode::Forest) {
            self.forests.want(ForestRequest {
                settings: state.forest_settings(),
                files_revision: state.files_revision,
                max_symbols: state.max_symbols,
            });
        }
    }

    /// Takes what the workers have finished. After a failure the last good picture stays.
    pub fn collect(&mut self, state: &mut State) {
        match self.plants.answer() {
            Some(Ok(answer)) => self.take_plant(state, answer),
            Some(Err(error)) => state.report(Err(error)),
            None => {}
        }
        match self.forests.answer() {
            Some(Ok(answer)) => self.take_forest(state, answer),
            Some(Err(error)) => state.forest_error = Some(error),
            None => {}
        }
    }

    fn take_forest(&mut self, state: &mut State, ForestAnswer { gpu_scene, view }: ForestAnswer) {
        let (old, new) = (state.forest.take(), gpu_scene.forest().cloned());
        let land = |forest: &Forest| (forest.settings.seed, forest.terrain.size);
        let stated = state.stated_camera.take().or(state.scene.settings.camera.stated().filter(|_| old.is_none()));
        if let Some(camera) = stated.or((old.as_ref().map(land) != new.as_ref().map(land)).then_some(view)) {
            state.fly_camera.camera = camera;
        }
        (state.forest, state.forest_error, self.forest) = (new, None, Some(gpu_scene));
        state.fly_camera.advance(0.0, state.forest.as_ref());
    }

    fn take_plant(&mut self, state: &mut State, PlantAnswer { request, grammar, plant }: PlantAnswer) {
        let findings = &mut state.documents[request.document].findings;
        findings.warnings = grammar.iter().flat_map(|grammar| grammar.warnings()).cloned().collect();
        findings.grammar = grammar.or(findings.grammar.take());
        findings.error = plant.as_ref().err().cloned();
        let Ok(plant) = plant else {
            state.mode = state.mode.or(Some(Mode::Drawing));
            return;
        };
        (findings.iterations, findings.symbols, findings.segments, findings.taper) =
            (plant.iterations, plant.symbols, plant.segments, plant.taper);
        findings.warnings.extend(plant.warnings);
        let is_other = |shown: &Request| {
            (shown.document, &shown.input.read.entry) != (request.document, &request.input.read.entry)
        };
        let is_new_word = |shown: &Request| {
            (&shown.input, shown.overrides.iterations, shown.overrides.seed)
                != (&request.input, request.overrides.iterations, request.overrides.seed)
        };
        let mode = match plant.uploaded {
            Uploaded::Nothing => return,
            Uploaded::Specimen(specimen) => {
                self.specimen = Some(specimen);
                Mode::Tree
            }
            Uploaded::Drawing(drawing) => {
                (state.drawing_view.frame, state.drawing_view.playback.length) =
                    (Some(drawing.gpu_sketch.frame), drawing.track.len() as f64);
                (self.drawing, self.page) = (Some(drawing), None);
                Mode::Drawing
            }
        };
        state.mode = state.mode.or(Some(mode));
        state.has_plant = true;
        if self.shown.as_ref().is_some_and(is_other) {
            state.begin_anew();
        } else if self.shown.as_ref().is_some_and(is_new_word) {
            // An edit should show at once, not when the animation gets to it.
            [&mut state.growth, &mut state.drawing_view.playback]
                .into_iter()
                .filter(|playback| playback.is_playing)
                .for_each(|playback| playback.finish());
        }
        self.shown = Some(request);
    }

    /// Draws what has changed. Returns how soon the next frame is due, if one is.
    pub fn draw(&mut self, state: &mut State) -> Result<Option<Duration>> {
        let settings = &state.scene.settings;
        let shot = |camera| Shot {
            time: state.time as f32,
            is_full_detail: state.is_full_detail,
            shows_levels: state.shows_levels,
            ..Shot::new(settings, camera)
        };
        let due = match (state.mode, &self.forest, &self.specimen) {
            (Some(Mode::Forest), Some(gpu_scene), _) => {
                let mut shot = shot(state.fly_camera.camera);
                // The ground's colours change when the trees do.
                shot.weather.season =
                    gpu_scene.forest().map_or(shot.weather.season, |forest| forest.settings.weather.season);
                self.draw_solid(gpu_scene.clone(), shot, state)?
            }
            (Some(Mode::Tree), _, Some(Specimen { tree, gpu_scene })) => {
                let camera = state.stated_camera.unwrap_or_else(|| state.orbit.camera(tree, state.size));
                let mut shot = Shot {
                    fov: Orbit::FOV,
                    growth: (state.growth.position() / state.growth.length) as f32,
                    ..shot(camera)
                };
                shot.weather.season = tree.season;
                self.draw_solid(gpu_scene.clone(), shot, state)?
            }
            (Some(Mode::Drawing), ..) => self.draw_flat(state)?,
            _ => None,
        };
        if std::mem::take(&mut state.wants_screenshot)
            && let Some(texture) = self.picture(state)
        {
            let path = unused_name("lindenwood", "png");
            let saved = Picture::read(&self.renderer.gpu, &texture)?.save_png(&path);
            state.report(saved.map(|()| format!("Saved {}", path.display())));
        }
        Ok(if state.zoom.remaining != 0.0 { Some(Duration::ZERO) } else { due })
    }

    /// What there is to show in the present mode.
    pub fn picture(&mut self, state: &State) -> Option<wgpu::Texture> {
        let is_drawn = |gpu_scene: &Arc<GpuScene>| {
            self.settling.as_ref().is_some_and(|settling| Arc::ptr_eq(&settling.gpu_scene, gpu_scene))
        };
        match state.mode? {
            Mode::Forest if self.forest.as_ref().is_some_and(is_drawn) => {
                Some(self.renderer.frame_renderer().picture().clone())
            }
            Mode::Tree if self.specimen.as_ref().is_some_and(|specimen| is_drawn(&specimen.gpu_scene)) => {
                Some(self.renderer.frame_renderer().picture().clone())
            }
            Mode::Drawing if self.drawing.is_some() => Some(self.renderer.canvas().picture().clone()),
            _ => None,
        }
    }

    fn draw_solid(&mut self, gpu_scene: Arc<GpuScene>, shot: Shot, state: &State) -> Result<Option<Duration>> {
        let (gpu, start) = (self.renderer.gpu.clone(), Instant::now());
        let frame_renderer = self.renderer.frame_renderer();
        let last = self.settling.take().filter(|last| Arc::ptr_eq(&last.gpu_scene, &gpu_scene));
        let is_moving = last.as_ref().is_some_and(|last| last.shot != shot) && !state.wants_screenshot;
        let effort = if is_moving { self.pacing.effort() } else { Pacing::FULL };
        let region = Region::whole(state.size.map(|side| ((side as f32 * effort.resolution) as u32).max(1)));
        let is_same_size = [frame_renderer.picture().width(), frame_renderer.picture().height()] == region.size;
        let mut samples = last.filter(|last| last.shot == shot && is_same_size).map_or(0, |last| last.samples);
        let stats = &mut self.stats;
        let is_timed = std::mem::take(&mut stats.wants_passes)
            && stats.last_timed.is_none_or(|last| last.elapsed().as_secs() >= 1);
        while is_moving || samples < frame_renderer.samples() {
            let sampling = if is_moving { Sampling::Moving } else { Sampling::Still(samples) };
            let passes =
                frame_renderer.draw(&gpu_scene, &Shot { detail: effort.detail, ..shot }, region, sampling, is_timed)?;
            samples += 1;
            if is_timed {
                (stats.passes, stats.counts, stats.last_timed) =
                    (passes.read(&gpu)?, frame_renderer.counts()?, Some(start));
            }
            if !state.wants_screenshot {
                // Waiting keeps frames from queueing up behind the user's hand, and gives their true time.
                gpu.finish()?;
                stats.frame_ms = start.elapsed().as_secs_f64() * 1e3;
                break;
            }
        }
        if is_moving && !is_timed {
            self.pacing.record(stats.frame_ms);
        }
        let is_alive = !state.holds_clock
            || state.fly_camera.is_moving()
            || (state.growth.is_playing && gpu_scene.forest().is_none());
        let due = (is_alive || samples < frame_renderer.samples()).then_some(Duration::ZERO);
        self.settling = Some(Settling { gpu_scene, shot, samples });
        Ok(due)
    }

    fn draw_flat(&mut self, state: &State) -> Result<Option<Duration>> {
        let (Some(drawing), Some(view)) = (&self.drawing, state.view()) else { return Ok(None) };
        let (drawing_view, gpu, start) = (&state.drawing_view, self.renderer.gpu.clone(), Instant::now());
        let step = drawing_view.playback.step();
        let turtle = drawing_view.shows_turtle.then(|| drawing.track.pose_after(step));
        let page = Page {
            view,
            region: Region::whole(state.size),
            display_scale: state.display_scale as f32,
            step,
            turtle,
            is_clear: false,
        };
        if self.page != Some(page) {
            let most = if state.wants_screenshot { usize::MAX } else { gpu.shapes_a_frame() };
            self.page = self.renderer.canvas().draw(&drawing.gpu_sketch, &page, most)?.then_some(page);
            gpu.finish()?;
            self.stats.frame_ms = start.elapsed().as_secs_f64() * 1e3;
        }
        Ok(if self.page.is_none() { Some(Duration::ZERO) } else { drawing_view.playback.until_next_tick() })
    }
}
