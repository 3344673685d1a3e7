//! What the renderer's tests draw with.

use std::sync::Arc;

use super::{
    Counts, DeviceChoice, FrameRenderer, FrameRequest, Gpu, Picture, Quality, Readiness, Sampling, SceneSlot,
    ViewParams, resources::gpu_scene::GpuScene,
};
use crate::{
    diagnostics::Progress,
    forest::{Ascent, Forest},
    render_scene::{RenderScene, RenderSceneBuilder},
    scene::{Camera, Scene, SceneSettings},
};

/// The default forest, with so many trees and variants of each species.
pub fn settings(trees: u32, variants: u32) -> SceneSettings {
    let mut settings = SceneSettings { trees, ..Scene::default().settings };
    settings.species.iter_mut().for_each(|species| species.variants = variants);
    settings
}

/// A view from the way that leads from under the trees, at 0, to above them, at 1.
pub fn on_ascent(forest: &Forest, part: f32) -> ViewParams {
    ViewParams::new(&forest.settings, Ascent::new(&forest.terrain).camera(part))
}

/// The share of the pixels that plainly differ.
pub fn changed(a: &Picture, b: &Picture) -> f32 {
    let differs = |(a, b): &(&[u8; 4], &[u8; 4])| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > 4);
    a.pixels.iter().zip(&b.pixels).filter(differs).count() as f32 / a.pixels.len() as f32
}

/// A renderer with one scene, for pictures of one size.
pub struct Stage {
    pub frames: FrameRenderer,
    pub slot: SceneSlot,
    pub builder: RenderSceneBuilder,
    pub size: [u32; 2],
}

impl Stage {
    pub fn new(quality: Quality, size: [u32; 2]) -> Self {
        Self::on(&DeviceChoice::default(), quality, size)
    }

    pub fn on(choice: &DeviceChoice, quality: Quality, size: [u32; 2]) -> Self {
        let frames = FrameRenderer::new(&Gpu::headless(choice).unwrap(), quality);
        Self { frames, slot: SceneSlot::default(), builder: RenderSceneBuilder::default(), size }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.frames.context.gpu
    }

    pub fn scene(&self) -> &GpuScene {
        self.slot.resident.as_ref().unwrap()
    }

    /// Grows a forest from the last one, and loads it.
    pub fn grow(&mut self, settings: &SceneSettings) -> Forest {
        let (forest, scene) = self.build(settings);
        self.load(&scene);
        forest
    }

    pub fn build(&mut self, settings: &SceneSettings) -> (Forest, Arc<RenderScene>) {
        let progress = &Progress::default();
        let forest = Forest::regrow(settings, self.builder.last_forest(), u32::MAX, progress).unwrap();
        let scene = self.builder.forest(&forest, progress).unwrap();
        (forest, scene)
    }

    pub fn load(&mut self, scene: &Arc<RenderScene>) {
        let params = ViewParams::new(&SceneSettings::default(), Camera::new([0.0; 3], 0.0, 0.0));
        let progress = &Progress::default();
        self.frames.load_blocking(&mut self.slot, scene, &params, self.size, Readiness::Sharp, progress).unwrap();
    }

    pub fn draw(&mut self, params: &ViewParams, sampling: Sampling) -> Picture {
        self.draw_as(params, &FrameRequest::new(self.size, sampling))
    }

    pub fn draw_as(&mut self, params: &ViewParams, request: &FrameRequest) -> Picture {
        self.frames.draw(self.slot.resident.as_ref().unwrap(), params, request).unwrap();
        Picture::read(self.gpu(), self.frames.post_processing.picture().unwrap()).unwrap()
    }

    pub fn still(&mut self, params: &ViewParams, samples: u32) -> Picture {
        (0..samples).map(|sample| self.draw(params, Sampling::Still(sample))).reduce(|_, last| last).unwrap()
    }

    pub fn counts(&self) -> Counts {
        self.frames.counts().wait(self.gpu()).unwrap()
    }
}
