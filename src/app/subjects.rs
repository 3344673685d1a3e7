//! The workers' jobs: from a request to a forest, a tree or a drawing that is on the GPU and ready to draw.

use std::sync::{Arc, Mutex};

use super::{
    plant_cache::{PlantCache, Product, Request},
    renderers::{Renderers, SolidRenderer},
};
use crate::{
    error::{ErrorKind, Result, Warning},
    forest::Forest,
    grammar::Grammar,
    plant::Tree,
    progress::Progress,
    render::{Canvas, GpuScene, GpuSketch, Quality},
    scene::{Camera, Settings},
    turtle::{Figure, Track},
};

/// A forest or a tree, with the renderer of the quality that it was uploaded for.
pub(super) struct Solid {
    pub scene: GpuScene,
    pub renderer: Arc<SolidRenderer>,
}

pub(super) struct Specimen {
    pub tree: Arc<Tree>,
    pub solid: Arc<Solid>,
}

pub(super) struct Drawing {
    pub sketch: GpuSketch,
    pub track: Arc<Track>,
    pub canvas: Arc<Mutex<Canvas>>,
}

pub(super) enum Uploaded {
    Nothing,
    Specimen(Specimen),
    Drawing(Arc<Drawing>),
}

pub(super) struct Plant {
    pub iterations: u64,
    pub symbols: usize,
    pub segments: usize,
    pub taper: f64,
    pub warnings: Vec<Warning>,
    pub uploaded: Uploaded,
}

#[derive(Clone, PartialEq)]
pub(super) struct PlantJob {
    pub request: Request,
    pub quality: Quality,
}

/// A grammar that reads well may still fail to grow, and its sliders are then needed most.
pub(super) struct PlantAnswer {
    pub request: Request,
    pub grammar: Option<Arc<Grammar>>,
    pub plant: Result<Plant>,
}

#[derive(Clone, PartialEq)]
pub(super) struct ForestJob {
    pub settings: Settings,
    pub files_revision: u32,
    pub max_symbols: u32,
    pub quality: Quality,
}

pub(super) struct ForestAnswer {
    pub solid: Arc<Solid>,
    pub view: Camera,
}

impl PlantJob {
    pub fn run(&self, cache: &mut PlantCache, renderers: &Renderers, progress: &Progress) -> Result<PlantAnswer> {
        match self.grow(cache, renderers, progress) {
            Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
            plant => {
                Ok(PlantAnswer { request: self.request.clone(), grammar: cache.grammar(&self.request).ok(), plant })
            }
        }
    }

    fn grow(&self, cache: &mut PlantCache, renderers: &Renderers, progress: &Progress) -> Result<Plant> {
        let grown = cache.grow(&self.request, progress)?;
        let skeleton = &grown.walked.skeleton;
        let uploaded = match grown.product {
            Product::Nothing => Uploaded::Nothing,
            Product::Tree(tree) => {
                let renderer = compile(renderers, self.quality, progress)?;
                let scene = renderer.uploader.specimen(&tree)?;
                Uploaded::Specimen(Specimen { tree, solid: Arc::new(Solid { scene, renderer }) })
            }
            Product::Sketch(sketch) => {
                let sketch = GpuSketch::new(&renderers.gpu, &sketch, progress)?;
                Uploaded::Drawing(Arc::new(Drawing { sketch, track: grown.walked.track, canvas: renderers.canvas() }))
            }
        };
        Ok(Plant {
            iterations: grown.word.iterations(),
            symbols: grown.word.len(),
            segments: skeleton.segments().len(),
            taper: Figure::own_taper(skeleton).into(),
            warnings: skeleton.warnings().to_vec(),
            uploaded,
        })
    }
}

impl ForestJob {
    /// Takes what it can from the `last` forest, and then takes its place.
    pub fn run(
        &self,
        last: &mut Option<Arc<Solid>>,
        renderers: &Renderers,
        progress: &Progress,
    ) -> Result<ForestAnswer> {
        let old_forest = last.as_ref().and_then(|last| last.scene.forest());
        let forest = Forest::regrow(&self.settings, old_forest, self.max_symbols, progress)?;
        let renderer = compile(renderers, self.quality, progress)?;
        let same_quality = last.as_ref().filter(|last| Arc::ptr_eq(&last.renderer, &renderer));
        let scene = renderer.uploader.forest(&forest, same_quality.map(|last| &last.scene), progress)?;
        let solid = last.insert(Arc::new(Solid { scene, renderer })).clone();
        Ok(ForestAnswer { solid, view: forest.camera() })
    }
}

fn compile(renderers: &Renderers, quality: Quality, progress: &Progress) -> Result<Arc<SolidRenderer>> {
    progress.check()?;
    progress.begin("compiling shaders", 1);
    Ok(renderers.solid(quality))
}
