//! A [`Task`] and the steps from it to a picture: build the [`Subject`] on the CPU, turn it into what the renderer takes ([`Loaded`]), choose
//! the view ([`Frame`]), and draw.

use std::sync::Arc;

use super::{
    Input,
    progressive_loader::{ForestStage, ProgressiveLoader},
    threads::run_concurrently,
};
use crate::{
    diagnostics::{Error, ErrorKind, Progress, Result, Warning, named_enum},
    forest::Forest,
    grammar::{Grammar, Options},
    plant::Tree,
    platform::FilesRead,
    render::{DeviceChoice, Gpu, Orbit, Page, Picture, PictureOptions, Quality, Renderer, ResidentScene, ViewParams},
    render_scene::{RenderSceneBuilder, sketch::RenderSketch},
    scene::Scene,
    sketch::{Pen, Sketch, SketchView},
    turtle::{Skeleton, Track, YearCache},
};

named_enum! {
    /// What is shown: a forest, one tree in 3D, or a 2D drawing.
    pub(crate) enum Mode as "mode" {
        Forest = "forest",
        Tree = "tree",
        Drawing = "2d",
    }
}

/// A callback that shows a warning to the user.
pub(crate) type Warn<'a> = &'a (dyn Fn(&Warning) + Sync);

/// Everything that decides what a picture, film or export shows. The command line builds one from its options, and the
/// window from its state.
#[derive(Clone, Debug)]
pub(crate) struct Task {
    /// `None` means 2D for a flat grammar and a tree for any other.
    pub mode: Option<Mode>,
    /// The forest's description. It also gives a single tree its lighting and season.
    pub scene: Scene,
    /// The grammar for the tree and 2D modes.
    pub input: Input,
    /// The files that the user has opened, which no output may replace.
    pub files: FilesRead,
    pub options: Options,
    pub device: DeviceChoice,
    pub quality: Option<Quality>,
    pub picture: PictureOptions,
    pub is_full_detail: bool,
    /// Whether trees are coloured by their LOD.
    pub shows_lods: bool,
    /// Whether a tree is coloured by the light that it gets.
    pub shows_light: bool,
    pub orbit: Orbit,
    pub pen: Pen,
    /// The 2D pan and zoom, or `None` for the drawing's initial view.
    pub view: Option<SketchView>,
    /// How many of the word's symbols the 2D drawing shows, or `None` for all.
    pub step: Option<usize>,
    pub shows_turtle: bool,
}

/// What a task shows, built on the CPU as a forest, a tree or a sketch.
pub(super) enum Subject {
    Forest(Box<Forest>),
    Tree(Box<Tree>),
    Drawing { sketch: Sketch, track: Box<Track> },
}

impl Subject {
    pub fn mode(&self) -> Mode {
        match self {
            Self::Forest(_) => Mode::Forest,
            Self::Tree(_) => Mode::Tree,
            Self::Drawing { .. } => Mode::Drawing,
        }
    }

    pub fn files(&self) -> &FilesRead {
        match self {
            Self::Forest(forest) => &forest.files,
            Self::Tree(tree) => &tree.files,
            Self::Drawing { sketch, .. } => &sketch.files,
        }
    }
}

/// A [`Subject`] as the renderer takes it.
pub(super) enum Loaded {
    Forest { scene: ResidentScene, forest: Box<Forest> },
    Tree { scene: ResidentScene, tree: Box<Tree> },
    Drawing { sketch: Arc<RenderSketch>, track: Box<Track> },
}

/// A loaded subject with the view parameters of one frame.
pub(super) enum Frame<'a> {
    Scene3d(&'a ResidentScene, ViewParams),
    Scene2d(&'a Arc<RenderSketch>, Page),
}

impl Task {
    pub fn new(scene: Scene, input: Input) -> Self {
        Self {
            mode: None,
            scene,
            input,
            files: FilesRead::default(),
            options: Options::default(),
            device: DeviceChoice::default(),
            quality: None,
            picture: PictureOptions::default(),
            is_full_detail: false,
            shows_lods: false,
            shows_light: false,
            orbit: Orbit::default(),
            pen: Pen::default(),
            view: None,
            step: None,
            shows_turtle: false,
        }
    }

    pub(super) fn subject(&self, mode: Option<Mode>, warn: Warn) -> Result<Subject> {
        if mode == Some(Mode::Forest) {
            let forest = Forest::regrow(&self.scene.settings, None, self.options.max_symbols, &self.options.progress);
            let forest = forest.map_err(|error| self.scene.locate_limit_error(error))?;
            forest.warnings().for_each(warn);
            return Ok(Subject::Forest(Box::new(forest)));
        }
        let grammar = self.input.grammar()?;
        grammar.warnings().iter().for_each(warn);
        self.grow_plant(&grammar, &mut YearCache::default(), None, mode, warn)
    }

    /// Builds and loads one step of a grammar's animation. It has the mode of `last`, the final step, and also its
    /// framing unless `refits` is set.
    pub(super) fn load_step(
        &self,
        renderer: &mut Renderer,
        grammar: &Grammar,
        years: &mut YearCache,
        last: &Loaded,
        step: u64,
        refits: bool,
    ) -> Result<Loaded> {
        let options = Options { step: Some(step), progress: self.options.progress.subtask(), ..self.options.clone() };
        let task = Self { options, ..self.clone() };
        let mode = if matches!(last, Loaded::Tree { .. }) { Mode::Tree } else { Mode::Drawing };
        task.load_subject(task.grow_plant(grammar, years, (!refits).then_some(last), Some(mode), &|_| {})?, renderer)
    }

    /// Builds and loads the forest after a `fraction` of its years, reusing what it can of `last`.
    pub(super) fn load_year(&self, renderer: &mut Renderer, last: &Loaded, fraction: f64) -> Result<Loaded> {
        let progress = &self.options.progress.subtask();
        let mut settings = self.scene.settings.clone();
        settings.year_shown = settings.years.map(|years| years * fraction);
        let forest = Forest::regrow(&settings, renderer.builder.last_forest(), self.options.max_symbols, progress)?;
        let data = renderer.builder.forest(&forest, progress)?;
        let scene =
            if let Loaded::Forest { scene, .. } = last { scene.followed_by(data) } else { ResidentScene::new(data) };
        Ok(Loaded::Forest { scene, forest: forest.into() })
    }

    /// Derives the grammar into a tree or a drawing. It takes the placement and framing of `reference`, if given, so
    /// that the steps of an animation line up.
    fn grow_plant(
        &self,
        grammar: &Grammar,
        years: &mut YearCache,
        reference: Option<&Loaded>,
        mode: Option<Mode>,
        warn: Warn,
    ) -> Result<Subject> {
        let settings = &self.scene.settings;
        let options = &self.options;
        let tree = |skeleton: &Skeleton| {
            let upright = if let Some(Loaded::Tree { tree, .. }) = reference { Some(tree.upright) } else { None };
            let tree = Tree::with_upright(upright, skeleton, &options.for_tree(settings.weather.season))?;
            Ok(Subject::Tree(Box::new(if self.shows_light { tree.in_false_colors() } else { tree })))
        };
        if let Some(step) = options.step.filter(|_| grammar.program.grows_by_years && mode == Some(Mode::Tree)) {
            return tree(&years.at(grammar, options, step)?.1);
        }
        let (skeleton, track) = Track::record(Arc::new(grammar.derive_to_draw(options)?), options)?;
        skeleton.warnings().iter().for_each(warn);
        Ok(match mode.unwrap_or_else(|| Mode::default_for(&skeleton)) {
            Mode::Drawing => {
                let mut sketch = Sketch::with_pen(&skeleton, self.pen, self.picture.size, &options.progress)?;
                if let Some(Loaded::Drawing { sketch: last, .. }) = reference {
                    sketch.bounds = last.frame;
                }
                Subject::Drawing { sketch, track: Box::new(track) }
            }
            _ => tree(&skeleton)?,
        })
    }

    pub fn renderer(&self) -> Result<Renderer> {
        Ok(Renderer::on(Gpu::headless(&self.device)?, self.quality))
    }

    /// Builds the subject with `make`, opens a device, and loads it. Errors in the input are reported before errors
    /// of the adapter.
    pub(super) fn load(
        &self,
        mode: Option<Mode>,
        make: impl FnOnce() -> Result<Subject> + Send,
    ) -> Result<(Renderer, Loaded)> {
        self.picture.check()?;
        self.scene.settings.validate()?;
        let (subject, mut renderer) = if mode == Some(Mode::Forest) {
            let (subject, renderer) = run_concurrently(make, || self.renderer());
            (subject?, renderer?)
        } else {
            (make()?, self.renderer()?)
        };
        let loaded = self.load_subject(subject, &mut renderer)?;
        Ok((renderer, loaded))
    }

    fn load_subject(&self, subject: Subject, renderer: &mut Renderer) -> Result<Loaded> {
        let progress = &self.options.progress;
        Ok(match subject {
            Subject::Forest(forest) => {
                Loaded::Forest { scene: ResidentScene::new(renderer.builder.forest(&forest, progress)?), forest }
            }
            Subject::Tree(tree) => Loaded::Tree { scene: ResidentScene::new(renderer.builder.tree(&tree)), tree },
            Subject::Drawing { sketch, track } => {
                Loaded::Drawing { sketch: RenderSketch::new(&sketch, progress)?.into(), track }
            }
        })
    }

    pub(super) fn frame<'a>(&self, loaded: &'a Loaded) -> Frame<'a> {
        let settings = &self.scene.settings;
        let scene_3d = |scene, params| {
            Frame::Scene3d(
                scene,
                ViewParams { is_full_detail: self.is_full_detail, shows_lods: self.shows_lods, ..params },
            )
        };
        match loaded {
            Loaded::Forest { scene, forest } => {
                let mut params = self.picture.params(settings, || forest.camera());
                params.camera = forest.above_ground(params.camera);
                scene_3d(scene, params)
            }
            Loaded::Tree { scene, tree } => scene_3d(scene, self.picture.portrait(settings, tree, self.orbit)),
            Loaded::Drawing { sketch, track } => {
                let page = self.picture.page(sketch);
                let step = self.step.unwrap_or(usize::MAX);
                Frame::Scene2d(
                    sketch,
                    Page {
                        view: self.view.unwrap_or(page.view),
                        step,
                        turtle: self.shows_turtle.then(|| track.page_pose_after(step)),
                        ..page
                    },
                )
            }
        }
    }

    /// A quick picture for a thumbnail. For a forest, it shows the first stage of progressive loading.
    pub fn thumbnail(&self, renderer: &mut Renderer) -> Result<Picture> {
        let settings = &self.scene.settings;
        let picture = &PictureOptions { samples: Some(4), ..self.picture.clone() };
        if self.mode != Some(Mode::Forest) {
            let loaded = self.load_subject(self.subject(self.mode, &|_| {})?, renderer)?;
            return match self.frame(&loaded) {
                // Line widths are in pixels, so they are halved; otherwise they would fill a small picture.
                Frame::Scene2d(sketch, page) => {
                    let page = Page { display_scale: 0.5 * page.display_scale, ..page };
                    renderer.drawing(sketch, &page, &PictureOptions { supersample: 2, ..picture.clone() })
                }
                frame => frame.draw(renderer, picture),
            };
        }
        let mut first = None;
        let mut take = |ForestStage { scene, camera, .. }| {
            renderer.still(&ResidentScene::new(scene), &ViewParams::new(settings, camera), picture)
        };
        let camera = settings.camera.explicit();
        let progress = &self.options.progress;
        let loader = ProgressiveLoader { settings, max_symbols: self.options.max_symbols, camera, progress };
        let last = loader.run(&mut RenderSceneBuilder::default(), |stage| {
            first = Some(take(stage));
            Err(Error::new(ErrorKind::Cancelled, "a glimpse needs no more"))
        });
        first.unwrap_or_else(|| take(last?))
    }

    /// Gives the task a new [`Progress`], and returns a handle to it.
    pub fn new_progress(&mut self) -> Progress {
        let progress = Progress::default();
        self.options.progress = progress.clone();
        self.picture.progress = progress.clone();
        progress
    }
}

impl Mode {
    /// The default mode for a grammar: 2D if its skeleton suits paper, and otherwise a tree.
    pub fn default_for(skeleton: &Skeleton) -> Self {
        if skeleton.suits_2d() { Self::Drawing } else { Self::Tree }
    }
}

impl Frame<'_> {
    pub(super) fn draw(&self, renderer: &mut Renderer, options: &PictureOptions) -> Result<Picture> {
        match self {
            Self::Scene3d(scene, params) => renderer.still(scene, params, options),
            Self::Scene2d(sketch, page) => renderer.drawing(sketch, page, options),
        }
    }
}
