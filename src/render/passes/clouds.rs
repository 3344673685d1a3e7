//! The clouds. They are soft and dear, so they are drawn at a lower resolution than the picture.

use crate::{
    render::{
        gpu::{
            Gpu,
            bindings::{BindingKind, Layout},
            commands::Commands,
            memory::{Layers, Texture, TextureDesc},
            pipelines::{PipelineDesc, RenderPipeline},
            shaders::Shader,
        },
        resources::{
            context::{HDR, RenderContext},
            gpu_scene::FrameContext,
        },
    },
    render_scene::cloud_noise::{BILLOWS, SIDE},
};

pub(crate) struct CloudTextures<'a> {
    /// The clouds as the camera sees them, with their transmittance in alpha.
    pub seen: &'a Texture,
    /// The whole sky, for water to mirror.
    pub environment: &'a Texture,
}

pub(crate) fn billows(gpu: &Gpu) -> Texture {
    let desc = TextureDesc::new("billows", [SIDE as u32; 2], wgpu::TextureFormat::R8Unorm);
    let texture = gpu.texture(&TextureDesc { layers: Layers::Volume(SIDE as u32), ..desc });
    gpu.write_texture(&texture, &BILLOWS);
    texture
}

pub(crate) struct CloudPass {
    layout: Layout,
    seen_pipeline: RenderPipeline,
    environment_pipeline: RenderPipeline,
    billows: Option<Texture>,
    seen: Option<Texture>,
    environment: Option<Texture>,
}

impl CloudPass {
    pub fn new(context: &RenderContext) -> Self {
        context.pipelines.add_compilation(Box::new(|| _ = std::sync::LazyLock::force(&BILLOWS)));
        let layout = Layout::new(&context.gpu, "clouds", &[BindingKind::Volume]);
        let [seen_pipeline, environment_pipeline] = ["seen_clouds", "environment"].map(|entry| {
            context.pipelines.render(PipelineDesc::fullscreen(
                Shader::Clouds,
                entry,
                &context.lit_layouts(&layout),
                &[HDR],
            ))
        });
        Self { layout, seen_pipeline, environment_pipeline, billows: None, seen: None, environment: None }
    }

    /// `groups` are the first three of a pipeline that is lit.
    pub fn draw(
        &mut self,
        commands: &mut Commands,
        frame: &FrameContext,
        [view, land, light]: [&wgpu::BindGroup; 3],
    ) -> CloudTextures<'_> {
        let gpu = commands.gpu;
        let billows = self.billows.get_or_insert_with(|| billows(gpu));
        let groups = [view, land, light, &self.layout.bind(gpu, &[billows])];
        let size = frame.uniform.size.to_array().map(|side| (side as u32).div_ceil(frame.quality.cloud_pixels));
        let seen = gpu.sized_texture(&mut self.seen, &TextureDesc::target("clouds", size, HDR));
        let environment = gpu.sized_texture(
            &mut self.environment,
            &TextureDesc::target("environment", [frame.quality.environment_size; 2], HDR),
        );
        commands.fullscreen_pass("clouds", &[&seen.view], &self.seen_pipeline, &groups);
        if frame.scene.data.is_forest() {
            commands.fullscreen_pass("environment", &[&environment.view], &self.environment_pipeline, &groups);
        }
        CloudTextures { seen, environment }
    }
}
