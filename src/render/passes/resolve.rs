//! A frame's textures, and the last pass, which mixes each sample into those before it.

use glam::Vec2;

use crate::render::{
    gpu::{
        Gpu,
        device::whole_view,
        pipelines,
        pipelines::{Bound, DEPTH, Depth, FILTERED, PICTURE, Recipe, Slot, UNFILTERED},
    },
    resources::{
        context::{SURFACES, Workshop},
        shaders::Shader,
    },
};

const HISTORY: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;

pub(crate) struct Targets {
    pub size: [u32; 2],
    pub surfaces: wgpu::TextureView,
    pub depth: wgpu::TextureView,
    /// The newest sample.
    pub latest: wgpu::TextureView,
    /// The mix so far is in the first.
    history: [wgpu::TextureView; 2],
    pub picture: wgpu::Texture,
}

impl Targets {
    pub fn new(gpu: &Gpu, size: [u32; 2]) -> Self {
        let view = |label, format| whole_view(&gpu.target(label, size, 1, format));
        Self {
            size,
            surfaces: view("surfaces", SURFACES),
            depth: view("depth", DEPTH),
            latest: view("latest", PICTURE),
            history: [view("history", HISTORY), view("history", HISTORY)],
            picture: gpu.target("picture", size, 1, PICTURE),
        }
    }
}

/// Where in its pixel a sample lies, from the middle. Any run of Roberts's R2 sequence is evenly spread.
pub(crate) fn jitter(sample: u32) -> Vec2 {
    (0.5 + Vec2::new(0.754_877_7, 0.569_840_3) * sample as f32).fract() - 0.5
}

pub(crate) struct Resolve {
    layout: wgpu::BindGroupLayout,
    still: wgpu::RenderPipeline,
    moving: wgpu::RenderPipeline,
    sampler: wgpu::Sampler,
}

impl Resolve {
    pub fn new(shop: &Workshop) -> Self {
        let (gpu, module) = (&shop.gpu, shop.module(Shader::Resolve));
        let slots = [Slot::Texture(FILTERED), Slot::Texture(FILTERED), Slot::Texture(UNFILTERED), Slot::Sampler];
        let layout = pipelines::layout(gpu, wgpu::ShaderStages::NONE, &slots);
        let pipeline = |fragment| {
            let layouts = vec![&shop.view_layout, &layout];
            Recipe { layouts, targets: &[HISTORY, PICTURE], depth: None, ..shop.recipe(&module, "corner", fragment) }
                .build(gpu)
        };
        Self {
            still: pipeline("still"),
            moving: pipeline("moving"),
            sampler: gpu.sampler(wgpu::AddressMode::ClampToEdge),
            layout,
        }
    }

    pub fn draw(
        &self,
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        targets: &mut Targets,
        view_group: &wgpu::BindGroup,
        is_moving: bool,
    ) {
        let [latest, history, depth] = [&targets.latest, &targets.history[0], &targets.depth].map(Bound::View);
        let group = pipelines::bind(gpu, &self.layout, &[latest, history, depth, Bound::Sampler(&self.sampler)]);
        let mut pass =
            pipelines::begin(encoder, &[&targets.history[1], &whole_view(&targets.picture)], None, Depth::None);
        pass.set_pipeline(if is_moving { &self.moving } else { &self.still });
        pipelines::set_groups(&mut pass, &[view_group, &group]);
        pass.draw(0..3, 0..1);
        targets.history.swap(0, 1);
    }
}
