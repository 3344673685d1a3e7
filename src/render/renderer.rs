//! Stills of any size, with no window. This is where the library and the command line wait for the device.

use std::sync::{Arc, Mutex, PoisonError};

use super::{
    DeviceChoice, Gpu, Orbit, Picture, PictureOptions, Quality,
    frame::{FrameRenderer, Readiness},
    gpu::profiler::Profiling,
    passes::canvas::{Canvas, Page},
    resources::{gpu_scene::SceneSlot, view_params::ViewParams},
    stills::take_still,
    tiles::tiles,
    trace::{TraceOptions, Tracer},
};
use crate::{
    diagnostics::{Progress, Result},
    forest::Forest,
    plant::Tree,
    render_scene::{RenderScene, RenderSceneBuilder, sketch::RenderSketch},
    scene::{Camera, SceneSettings},
    sketch::Sketch,
};

/// Which adapter to draw on, and how well.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RendererOptions {
    /// By default the one that suits the adapter.
    pub quality: Option<Quality>,
    /// A part of the adapter's name. By default the fastest is taken.
    pub adapter: Option<String>,
    /// The most bytes of the adapter's memory to use. By default it is all that there is.
    pub memory_limit: Option<u64>,
}

/// A forest, a tree or a sketch that a [`Renderer`] has loaded. It keeps its memory on the adapter until it is dropped.
pub struct LoadedScene(Content);

enum Content {
    Forest { scene: ResidentScene, settings: Box<SceneSettings>, camera: Camera },
    Tree { scene: ResidentScene, tree: Box<Tree> },
    Sketch(Arc<RenderSketch>),
}

/// A scene with its place on the device.
pub(crate) struct ResidentScene {
    pub data: Arc<RenderScene>,
    slot: Arc<Mutex<SceneSlot>>,
}

impl ResidentScene {
    pub fn new(data: Arc<RenderScene>) -> Self {
        Self { data, slot: Arc::default() }
    }

    /// Another scene in the same place, which keeps what the two share.
    pub fn followed_by(&self, data: Arc<RenderScene>) -> Self {
        Self { data, slot: self.slot.clone() }
    }

    fn slot(&self) -> std::sync::MutexGuard<'_, SceneSlot> {
        self.slot.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Takes pictures on a graphics adapter, which may be a software one. Load a scene once, and draw any number of views of it.
///
/// ```
/// # use lindenwood::*;
/// let options = Options::default();
/// let skeleton = Skeleton::new(&Grammar::builtin("fern")?.derive(&options)?)?;
/// let tree = Tree::new(&skeleton, &TreeOptions::default())?;
///
/// let mut renderer = Renderer::new(&RendererOptions::default())?;
/// let scene = renderer.load_tree(&tree)?;
/// let mut view = PictureOptions::default();
/// view.size = [96, 64];
/// let portrait = renderer.draw(&scene, &view)?;
///
/// let from_above = Camera::new([0.0, 10.0, 0.0], 0.0, -90.0);
/// view.camera = Some(from_above.with_projection(Projection::Orthographic { height: 2.0 }));
/// view.linear = true;
/// let plan = renderer.draw(&scene, &view)?;
/// assert_eq!(plan.linear_pixels().map(<[_]>::len), Some(portrait.pixels().len()));
/// # Ok::<(), Error>(())
/// ```
pub struct Renderer {
    pub(crate) gpu: Gpu,
    quality: Quality,
    pub(crate) builder: RenderSceneBuilder,
    /// Each is made when it is first needed.
    frames: Option<FrameRenderer>,
    tracer: Option<Tracer>,
    canvas: Option<Canvas>,
}

impl Renderer {
    /// Opens an adapter.
    pub fn new(options: &RendererOptions) -> Result<Self> {
        let choice =
            DeviceChoice { adapter: options.adapter.clone(), profile: None, memory_limit: options.memory_limit };
        Ok(Self::on(Gpu::headless(&choice)?, options.quality))
    }

    pub(crate) fn on(gpu: Gpu, quality: Option<Quality>) -> Self {
        let quality = quality.unwrap_or_else(|| Quality::suiting(&gpu));
        Self { gpu, quality, builder: RenderSceneBuilder::default(), frames: None, tracer: None, canvas: None }
    }

    /// The quality that it draws at. If the adapter runs out of memory, the renderer lowers that, logs a warning and tries again.
    pub fn quality(&self) -> Quality {
        self.quality
    }

    /// Loads a forest, which is then drawn in its scene's light.
    pub fn load_forest(&mut self, forest: &Forest, progress: &Progress) -> Result<LoadedScene> {
        let data = self.builder.forest(forest, progress);
        self.builder.forget();
        Ok(LoadedScene(Content::Forest {
            scene: ResidentScene::new(data?),
            settings: forest.settings.clone().into(),
            camera: forest.camera(),
        }))
    }

    /// Loads one tree, which is then drawn on a lawn.
    pub fn load_tree(&mut self, tree: &Tree) -> Result<LoadedScene> {
        Ok(LoadedScene(Content::Tree { scene: ResidentScene::new(self.builder.tree(tree)), tree: tree.clone().into() }))
    }

    /// Loads a 2D drawing.
    pub fn load_sketch(&mut self, sketch: &Sketch) -> Result<LoadedScene> {
        Ok(LoadedScene(Content::Sketch(RenderSketch::new(sketch, &Progress::default())?.into())))
    }

    /// Takes a picture. The first of a scene also uploads it, and bakes its impostors for pictures of about that size.
    pub fn draw(&mut self, scene: &LoadedScene, options: &PictureOptions) -> Result<Picture> {
        options.check()?;
        match &scene.0 {
            Content::Forest { scene, settings, camera } => {
                self.still(scene, &options.params(settings, || *camera), options)
            }
            Content::Tree { scene, tree } => {
                self.still(scene, &options.portrait(&SceneSettings::default(), tree, Orbit::default()), options)
            }
            Content::Sketch(sketch) => self.drawing(sketch, &options.page(sketch), options),
        }
    }

    pub(crate) fn frames(&mut self) -> &mut FrameRenderer {
        self.frames.get_or_insert_with(|| FrameRenderer::new(&self.gpu, self.quality))
    }

    pub(crate) fn canvas(&mut self) -> &mut Canvas {
        self.canvas.get_or_insert_with(|| Canvas::new(&self.gpu))
    }

    pub(crate) fn still(
        &mut self,
        scene: &ResidentScene,
        params: &ViewParams,
        options: &PictureOptions,
    ) -> Result<Picture> {
        if options.trace.is_some() {
            return self.traced_still(scene, params, options);
        }
        loop {
            let samples = options.samples.unwrap_or(self.quality.samples());
            let frames = self.frames();
            let size = options.size.map(|side| side * options.supersample);
            let mut slot = scene.slot();
            let picture = frames
                .load_blocking(&mut slot, &scene.data, params, size, Readiness::Sharp, &options.progress)
                .and_then(|resident| take_still(frames, resident, params, options, samples));
            if picture.is_ok() || !self.gpu.take_out_of_memory() {
                return picture;
            }
            *slot = SceneSlot::default();
            self.frames = None;
            self.gpu.free_dropped()?;
            let Some(lower) = self.quality.lower() else { return picture };
            log::warn!("{}", self.quality.lowering_notice(lower));
            self.quality = lower;
        }
    }

    fn traced_still(
        &mut self,
        scene: &ResidentScene,
        params: &ViewParams,
        options: &PictureOptions,
    ) -> Result<Picture> {
        let tracer = self.tracer.get_or_insert_with(|| Tracer::new(&self.gpu));
        let samples = options.samples.unwrap_or(TraceOptions::SAMPLES);
        let mut slot = scene.slot();
        let picture = (tracer.load_blocking(&mut slot, &scene.data, &options.progress))
            .and_then(|resident| take_still(tracer, resident, params, options, samples));
        tracer.clear();
        if picture.is_err() && self.gpu.take_out_of_memory() {
            *slot = SceneSlot::default();
            self.tracer = None;
            self.gpu.free_dropped()?;
        }
        picture
    }

    pub(crate) fn drawing(
        &mut self,
        sketch: &Arc<RenderSketch>,
        page: &Page,
        options: &PictureOptions,
    ) -> Result<Picture> {
        let picture = self.draw_page(sketch, page, options);
        if picture.is_err() && self.gpu.take_out_of_memory() {
            self.canvas = None;
            self.gpu.free_dropped()?;
        }
        picture
    }

    fn draw_page(&mut self, sketch: &Arc<RenderSketch>, page: &Page, options: &PictureOptions) -> Result<Picture> {
        /// Shapes between looks at whether the work has been cancelled.
        const SHAPES: usize = 1 << 20;
        let gpu = &self.gpu.clone();
        let canvas = self.canvas();
        let factor = options.supersample;
        let mut page = Page { display_scale: page.display_scale * factor as f32, ..*page };
        page.view.scale *= f64::from(factor);
        let tiles = tiles(options.size, factor);
        options.progress.begin("rendering", tiles.len());
        gpu.wait_for(|| Ok(canvas.load(sketch)?.then_some(())))?;
        let mut pixels = vec![[0; 4]; options.size[0] as usize * options.size[1] as usize];
        for tile in tiles {
            gpu.wait_for(|| {
                options.progress.check()?;
                Ok(canvas
                    .draw(&Page { region: tile.region, ..page }, SHAPES, Profiling::Off)?
                    .is_complete
                    .then_some(()))
            })?;
            let drawn = Picture::read(gpu, canvas.picture())?;
            tile.paste(&mut pixels, |at| drawn.mean((at * factor).into(), factor));
            options.progress.advance()?;
        }
        let picture = Picture::new(options.size, pixels);
        Ok(if options.linear { picture.with_decoded_light(options.transparent) } else { picture })
    }
}
