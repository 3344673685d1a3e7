//! The workers' jobs: from a request to a forest, a tree or a drawing as the renderer takes it. They build only data, and never
//! touch the device.

use std::{
    sync::{Arc, mpsc},
    time::{Duration, Instant},
};

use super::plant_cache::{PlantCache, PlantRequest, Product};
use crate::{
    app::model::sliders::ignores_start_width,
    diagnostics::{ErrorKind, Progress, Result, Warning},
    export::Mesh,
    grammar::{Grammar, Options},
    jobs::{ForestStage, Mode, ProgressiveLoader},
    plant::Tree,
    render_scene::{RenderScene, RenderSceneBuilder, sketch::RenderSketch},
    scene::{Camera, SceneSettings},
    turtle::{ShapedSkeleton, Track},
};

/// One tree, for the tree mode.
pub(in crate::app) struct TreePreview {
    pub tree: Arc<Tree>,
    pub scene: Arc<RenderScene>,
    /// Those of its exported mesh, with no budget.
    pub triangles: usize,
}

/// A drawing for the 2D mode, with the turtle's track for playback.
pub(in crate::app) struct Scene2d {
    pub sketch: Arc<RenderSketch>,
    pub track: Arc<Track>,
}

pub(in crate::app) enum DrawablePlant {
    Nothing,
    TreePreview(TreePreview),
    Scene2d(Arc<Scene2d>),
}

/// A grown plant, with the statistics that the panels show.
pub(in crate::app) struct GrownPlant {
    pub iterations: u64,
    pub symbols: usize,
    pub segments: usize,
    pub taper: f64,
    pub is_deepened: bool,
    /// Whether nothing is drawn at the turtle's starting width. `None` for a frame between two years.
    pub overrides_start_width: Option<bool>,
    pub warnings: Vec<Warning>,
    pub drawable: DrawablePlant,
}

#[derive(Clone, PartialEq)]
pub(in crate::app) struct PlantJob {
    pub request: PlantRequest,
}

pub(in crate::app) enum PlantResponse {
    Rough(DrawablePlant),
    /// The finished plant. A grammar that parses may still fail to grow, and its sliders are then needed most, so it is
    /// returned separately.
    Whole {
        request: Box<PlantRequest>,
        grammar: Option<Arc<Grammar>>,
        plant: Result<GrownPlant>,
    },
}

#[derive(Clone)]
pub(in crate::app) struct ForestJob {
    pub settings: SceneSettings,
    pub files_revision: u32,
    pub max_symbols: u32,
    /// The camera that the forest will first be seen from. `None` uses the forest's own viewpoint.
    pub camera: Option<Camera>,
}

/// The camera is not compared, so that flying about requests no new forest.
impl PartialEq for ForestJob {
    fn eq(&self, other: &Self) -> bool {
        let Self { settings, files_revision, max_symbols, camera: _ } = self;
        (settings, files_revision, max_symbols) == (&other.settings, &other.files_revision, &other.max_symbols)
    }
}

/// The forest's worker pauses until this is dropped, so that the first frame has all the cores.
pub(in crate::app) type ResumeGuard = mpsc::Sender<()>;

pub(in crate::app) struct ForestResponse {
    pub stage: ForestStage,
    pub resume_guard: Option<ResumeGuard>,
}

/// What the plant worker keeps from one job to the next.
#[derive(Default)]
pub(in crate::app) struct PlantCaches {
    whole: PlantCache,
    rough: PlantCache,
    builder: RenderSceneBuilder,
    /// The request and the depth of the last tree that was slow to grow.
    slow: Option<(PlantRequest, u64)>,
}

impl PlantJob {
    /// Grows the plant. If it is likely to be slow, a rough version goes to `show` first.
    pub fn run(
        &self,
        caches: &mut PlantCaches,
        progress: &Progress,
        show: &dyn Fn(PlantResponse),
    ) -> Result<PlantResponse> {
        /// A plant counts as slow if it takes longer than three frames.
        const SLOW: Duration = Duration::from_millis(50);
        let request = &self.request;
        let rough = self.rough(caches);
        if let Some(rough) = &rough {
            // The rough tree can't be cancelled, or none would show while a number is dragged. Its symbol limit keeps
            // it quick.
            let plant = rough.grow(&mut caches.rough, &caches.builder, &Progress::default());
            plant.into_iter().for_each(|plant| show(PlantResponse::Rough(plant.drawable)));
        }
        let start = Instant::now();
        let plant = match self.grow(&mut caches.whole, &caches.builder, progress) {
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            plant => plant,
        };
        let is_slow = start.elapsed() > SLOW;
        if let Some(plant) = plant.as_ref().ok().filter(|_| is_slow || rough.is_some()) {
            caches.slow = is_slow.then(|| (request.clone(), plant.iterations));
        }
        Ok(PlantResponse::Whole { request: request.clone().into(), grammar: caches.whole.grammar(request).ok(), plant })
    }

    /// The job for a rough version, if this job is an edit of the tree that was slow: the same tree at half its age, or
    /// two steps shallower. The camera fits either.
    fn rough(&self, caches: &mut PlantCaches) -> Option<Self> {
        const MAX_SYMBOLS: u32 = 200_000;
        let request = &self.request;
        let (slow, depth) = caches.slow.as_ref()?;
        let is_edit =
            slow.document == request.document && (&slow.input, &slow.overrides) != (&request.input, &request.overrides);
        let is_due = is_edit && request.step.is_none() && request.mode == Some(Mode::Tree);
        let grammar = is_due.then(|| caches.rough.grammar(request).ok())??;
        let depth = request.overrides.iterations.or(grammar.settings.iterations).unwrap_or(*depth);
        let less = if grammar.program.grows_by_years { depth / 2 } else { depth.saturating_sub(2) };
        let overrides = Options { iterations: Some(Some(less).filter(|&less| less > 0)?), ..request.overrides.clone() };
        Some(Self { request: PlantRequest { overrides, max_symbols: MAX_SYMBOLS, ..request.clone() } })
    }

    fn grow(&self, cache: &mut PlantCache, builder: &RenderSceneBuilder, progress: &Progress) -> Result<GrownPlant> {
        let grown = cache.grow(&self.request, progress)?;
        let skeleton = &grown.walked.skeleton;
        let overrides_start_width = ignores_start_width(&grown);
        let drawable = match grown.product {
            Product::Nothing => DrawablePlant::Nothing,
            Product::Tree(tree) => {
                progress.check()?;
                DrawablePlant::TreePreview(TreePreview {
                    scene: builder.tree(&tree),
                    triangles: Mesh::full_triangle_count(&tree),
                    tree,
                })
            }
            Product::Sketch(sketch, track) => DrawablePlant::Scene2d(Arc::new(Scene2d {
                sketch: RenderSketch::new(&sketch, progress)?.into(),
                track,
            })),
        };
        Ok(GrownPlant {
            iterations: grown.word.iterations(),
            symbols: grown.word.len(),
            segments: skeleton.segments().len(),
            taper: ShapedSkeleton::default_taper(skeleton).into(),
            is_deepened: ShapedSkeleton::is_deepened(skeleton),
            overrides_start_width,
            warnings: skeleton.warnings().to_vec(),
            drawable,
        })
    }
}

impl ForestJob {
    /// Builds the forest, reusing what it can of the `builder`'s last one. Earlier stages go to `show`.
    pub fn run(
        &self,
        builder: &mut RenderSceneBuilder,
        progress: &Progress,
        show: &dyn Fn(ForestResponse),
    ) -> Result<ForestResponse> {
        /// How often paused work checks whether it has been cancelled.
        const POLL_INTERVAL: Duration = Duration::from_millis(20);
        // Nothing of another seed's forest can be reused, so its memory is freed first.
        if builder.last_forest().is_some_and(|forest| forest.settings.seed != self.settings.seed) {
            builder.forget();
        }
        let (resume_guard, drawn) = mpsc::channel();
        let mut resume_guard = Some(resume_guard);
        let loader = ProgressiveLoader {
            settings: &self.settings,
            max_symbols: self.max_symbols,
            camera: self.camera,
            progress,
        };
        let files = self.settings.files();
        let stage = loader.run(builder, |stage| {
            show(ForestResponse { stage, resume_guard: resume_guard.take() });
            while drawn.recv_timeout(POLL_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout) {
                progress.check()?;
            }
            progress.check()
        });
        let stage = stage.map_err(|error| error.after_reading(&files))?;
        Ok(ForestResponse { stage, resume_guard: None })
    }
}
