//! The film, which sums each pixel's samples, and the passes of `shaders/denoise.wesl`, which develop it.

use wgpu::{BufferUsages, ShaderStages};

use crate::render::{
    gpu::{
        Gpu,
        bindings::{BindingKind, FILTERED, Layout},
        commands::Commands,
        memory::{Buffer, Texture},
        pipelines::{PipelineDesc, RenderPipeline},
        shaders::Shader,
    },
    resources::context::{HDR, RenderContext},
};

/// Pixels from tap to tap in each pass of the denoiser. Together they reach 30 pixels, which a tile's overlap covers.
const STRIDES: [u32; 4] = [1, 2, 4, 8];

/// The buffers of `shaders/trace_film.wesl`.
pub(super) struct Film {
    size: [u32; 2],
    pub sums: [Buffer; 4],
    pub passes: Buffer,
}

impl Film {
    /// It has room for either light or passes.
    pub fn new(gpu: &Gpu, size: [u32; 2], is_for_passes: bool) -> Self {
        let buffer = |is_used: bool| {
            let pixels = if is_used { size[0] as usize * size[1] as usize } else { 1 };
            gpu.empty_buffer("film", 16 * pixels, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
        };
        Self { size, sums: [(); 4].map(|()| buffer(!is_for_passes)), passes: buffer(is_for_passes) }
    }
}

pub(super) struct Denoiser {
    film_layout: Layout,
    filter_layout: Layout,
    mean: RenderPipeline,
    demodulate: RenderPipeline,
    filters: [RenderPipeline; STRIDES.len()],
}

impl Denoiser {
    pub fn new(context: &RenderContext) -> Self {
        let sums = BindingKind::Storage(ShaderStages::FRAGMENT);
        let film_layout = Layout::new(&context.gpu, "film", &[sums, sums, sums, sums, BindingKind::Uniform]);
        let filter_layout = Layout::new(&context.gpu, "denoiser", &[BindingKind::Texture(FILTERED); 4]);
        let of_film = |entry, targets| PipelineDesc::fullscreen(Shader::Denoise, entry, &[&film_layout], targets);
        let filter = |stride: u32| {
            PipelineDesc::fullscreen(Shader::Denoise, "filter_light", &[&film_layout, &filter_layout], &[HDR; 2])
                .with_constant("STRIDE", stride)
                .with_constant("IS_LAST", STRIDES.ends_with(&[stride]))
        };
        Self {
            mean: context.pipelines.render(of_film("mean_light", &[HDR])),
            demodulate: context.pipelines.render(of_film("demodulate", &[HDR; 4])),
            filters: STRIDES.map(|stride| context.pipelines.render(filter(stride))),
            film_layout,
            filter_layout,
        }
    }

    /// The light of a film whose pixels all have so many `samples`.
    pub fn develop(&self, commands: &mut Commands, film: &Film, samples: u32, denoises: bool) -> Texture {
        let gpu = commands.gpu;
        let [light, albedo, shape, direct] = &film.sums;
        let uniform = gpu.buffer("film", &[film.size[0], samples, 0, 0], BufferUsages::UNIFORM);
        let sums = self.film_layout.bind(gpu, &[light, albedo, shape, direct, &uniform]);
        let target = |label| gpu.target(label, film.size, HDR);
        let mut light = target("traced light");
        if !denoises {
            commands.fullscreen_pass("mean light", &[&light.view], &self.mean, &[&sums]);
            return light;
        }
        let [mut direct, mut spare, mut spare_direct] = ["direct light", "traced light", "direct light"].map(target);
        let [albedos, shapes] = ["albedo", "normals and depth"].map(target);
        let parts = [&light.view, &direct.view, &albedos.view, &shapes.view];
        commands.fullscreen_pass("demodulation", &parts, &self.demodulate, &[&sums]);
        for pipeline in &self.filters {
            let inputs = self.filter_layout.bind(gpu, &[&light, &direct, &albedos, &shapes]);
            commands.fullscreen_pass("denoising", &[&spare.view, &spare_direct.view], pipeline, &[&sums, &inputs]);
            std::mem::swap(&mut light, &mut spare);
            std::mem::swap(&mut direct, &mut spare_direct);
        }
        light
    }
}
