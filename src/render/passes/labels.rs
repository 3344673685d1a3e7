//! Turns a labelled G-buffer into a picture's passes, with the water on top.

use super::{lighting::GBUFFER_BINDINGS, water::WaterPipelines};
use crate::render::{
    gpu::{
        bindings::{BindingKind, Layout, UNFILTERED},
        commands::{Commands, Depth},
        memory::Texture,
        pipelines::{PipelineDesc, RenderPipeline},
        shaders::Shader,
    },
    resources::{context::RenderContext, gpu_scene::FrameContext, targets::RenderTargets},
};

/// A `PassPixel` for each texel.
const PASSES: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Uint;

pub(crate) struct LabelPass {
    labels_layout: Layout,
    gbuffer_layout: Layout,
    resolve: RenderPipeline,
    water: WaterPipelines,
}

impl LabelPass {
    pub fn new(context: &RenderContext) -> Self {
        let labels_layout = Layout::new(&context.gpu, "labels", &[BindingKind::Texture(UNFILTERED)]);
        let gbuffer_layout = Layout::new(&context.gpu, "G-buffer", &GBUFFER_BINDINGS[..2]);
        let layouts = [&context.view_layout, &context.land_layout, &labels_layout, &gbuffer_layout];
        let water =
            PipelineDesc { targets: vec![PASSES], ..PipelineDesc::new(Shader::Water, "", "water_passes", &layouts) };
        Self {
            resolve: context.pipelines.render(PipelineDesc::fullscreen(Shader::Passes, "resolve", &layouts, &[PASSES])),
            water: WaterPipelines::new(context, &water),
            labels_layout,
            gbuffer_layout,
        }
    }

    pub fn draw(
        &self,
        commands: &mut Commands,
        frame: &FrameContext,
        view: &wgpu::BindGroup,
        targets: &RenderTargets,
    ) -> Texture {
        let gpu = commands.gpu;
        let passes = gpu.target("passes", targets.size(), PASSES);
        let labels = self.labels_layout.bind(gpu, &[targets.motion.as_ref().unwrap_or(&targets.latest)]);
        let groups = [
            view,
            &frame.scene.land_group,
            &labels,
            &self.gbuffer_layout.bind(gpu, &[&targets.gbuffer, &targets.depth]),
        ];
        commands.fullscreen_pass("passes", &[&passes.view], &self.resolve, &groups);
        if frame.scene.data.is_forest() {
            let mut pass =
                commands.render_pass("water's passes", &[&passes.view], None, Depth::ReadOnly(&targets.depth.view));
            pass.set_groups(&groups);
            self.water.draw(&mut pass, frame.scene);
        }
        passes
    }
}
