//! Opacity masks, which give leaves their outlines. `shaders/trace/masks.wesl` describes them.

use wgpu::{BufferUsages, ShaderStages};

use crate::render::{
    gpu::{
        bindings::{BindingKind, Layout},
        commands::{Commands, Workgroups},
        memory::Buffer,
        pipelines::ComputePipeline,
        shaders::Shader,
    },
    resources::{context::RenderContext, gpu_scene::GpuScene},
};

/// Twins of the constants in that file.
const MASK_SIDE: u32 = 512;
const LITTER_VARIANTS: u32 = 6;
/// Oval leaves, lobed ones, and needles.
const LITTER_OUTLINES: u32 = 3;

/// What a mask shows. Twin of `mask_sources` in `shaders/trace_masks.wesl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MaskSource {
    Flower,
    Litter(u32),
    /// A layer of the sprigs' texture.
    Blade(u32),
    EatenBlade(u32),
    /// A layer of the users' pictures.
    Picture(u32),
}

/// The masks that a scene needs. They are numbered from 1.
pub(super) struct MaskList(Vec<MaskSource>);

impl MaskList {
    /// It starts with those that the shaders know by their numbers.
    pub fn new() -> Self {
        Self(
            [MaskSource::Flower]
                .into_iter()
                .chain((0..LITTER_OUTLINES * LITTER_VARIANTS).map(MaskSource::Litter))
                .collect(),
        )
    }

    /// The number of a mask, which is added if it is new.
    pub fn number(&mut self, source: MaskSource) -> u32 {
        let index = self.0.iter().position(|&known| known == source).unwrap_or_else(|| {
            self.0.push(source);
            self.0.len() - 1
        });
        index as u32 + 1
    }
}

pub(super) struct MaskBaker {
    layout: Layout,
    pipeline: ComputePipeline,
}

impl MaskBaker {
    pub fn new(context: &RenderContext) -> Self {
        let kinds = [BindingKind::Storage(ShaderStages::COMPUTE), BindingKind::WritableStorage];
        let layout = Layout::new(&context.gpu, "opacity masks", &kinds);
        let layouts = [&context.view_layout, &context.land_layout, &context.plants_layout, &layout];
        Self { pipeline: context.pipelines.compute(Shader::TraceMasks, "bake_masks", &layouts), layout }
    }

    pub fn bake(&self, commands: &mut Commands, view: &wgpu::BindGroup, scene: &GpuScene, list: &MaskList) -> Buffer {
        let gpu = commands.gpu;
        let words = MASK_SIDE * MASK_SIDE / 32;
        let packed = |source: &MaskSource| match *source {
            MaskSource::Flower => [0, 0],
            MaskSource::Litter(number) => [1, number],
            MaskSource::Blade(layer) => [2, layer],
            MaskSource::EatenBlade(layer) => [3, layer],
            MaskSource::Picture(layer) => [4, layer],
        };
        let sources = gpu.buffer("mask sources", &list.0.iter().map(packed).collect::<Vec<_>>(), BufferUsages::STORAGE);
        let masks = gpu.empty_buffer("opacity masks", list.0.len() * 4 * words as usize, BufferUsages::STORAGE);
        let groups = [view, &scene.land_group, &scene.plants_group, &self.layout.bind(gpu, &[&sources, &masks])];
        let workgroups = Workgroups::Direct([words / gpu.profile.lanes, list.0.len() as u32]);
        commands.compute_pass("opacity masks").dispatch(&self.pipeline, &groups, workgroups);
        masks
    }
}
