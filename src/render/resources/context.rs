//! What every 3D pipeline is made from.

use wgpu::{CompareFunction, ShaderStages, TextureFormat, TextureSampleType};

use super::{budget::Budget, shaders::Shader};
use crate::render::gpu::{
    Gpu,
    pipelines::{DepthTest, FILTERED, Recipe, Slot, UNFILTERED, layout},
};

/// What each pixel shows before it is lit; see `shaders/common/surface.wgsl`.
pub(crate) const SURFACES: TextureFormat = TextureFormat::Rg32Uint;

/// What every 3D pipeline is made from.
pub(crate) struct Workshop {
    pub gpu: Gpu,
    pub budget: Budget,
    /// Group 0: the frame and the view.
    pub view_layout: wgpu::BindGroupLayout,
    /// Group 1: the land and the prototypes.
    pub stage_layout: wgpu::BindGroupLayout,
}

impl Workshop {
    pub fn new(gpu: &Gpu, budget: Budget) -> Self {
        let land = [
            Slot::Layers(UNFILTERED),
            Slot::Layers(FILTERED),
            Slot::Layers(FILTERED),
            Slot::Texture(FILTERED),
            Slot::Sampler,
            Slot::Sampler,
        ];
        let plants = [
            Slot::Storage,
            Slot::Storage,
            Slot::Layers(FILTERED),
            Slot::Layers(FILTERED),
            Slot::Layers(TextureSampleType::Uint),
        ];
        Self {
            gpu: gpu.clone(),
            budget,
            view_layout: layout(gpu, ShaderStages::NONE, &[Slot::Uniform; 2]),
            stage_layout: layout(gpu, ShaderStages::VERTEX, &[&land[..], &plants[..]].concat()),
        }
    }

    /// A recipe that draws surfaces, with the depth test that keeps the nearest.
    pub fn recipe<'a>(&'a self, module: &'a wgpu::ShaderModule, vertex: &'a str, fragment: &'a str) -> Recipe<'a> {
        Recipe {
            layouts: vec![&self.view_layout, &self.stage_layout],
            constants: self.budget.constants(),
            targets: &[SURFACES],
            depth: Some(DepthTest { compare: CompareFunction::Greater, writes: true }),
            ..Recipe::new(module, vertex, fragment)
        }
    }

    pub fn module(&self, shader: Shader) -> wgpu::ShaderModule {
        shader.compile(&self.gpu)
    }
}
