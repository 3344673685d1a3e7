//! The lake, blended over the lit picture.

use crate::render::{
    gpu::{
        bindings::Layout,
        pipelines::{DepthTest, PICTURE, PipelineDesc},
    },
    resources::{context::RenderContext, shader_sources::Shader},
};

pub(crate) struct WaterPass {
    pipeline: wgpu::RenderPipeline,
}

impl WaterPass {
    /// It reads all that the lighting does, through that pass's layout.
    pub fn new(context: &RenderContext, lighting_layout: &Layout) -> Self {
        let module = context.module(Shader::Water);
        let mut desc = PipelineDesc {
            targets: &[PICTURE],
            blends: true,
            depth: Some(DepthTest { compare: wgpu::CompareFunction::Greater, writes: false }),
            ..context.pipeline(&module, "plane_corner", "water")
        };
        desc.layouts.push(lighting_layout);
        Self { pipeline: desc.build(&context.gpu) }
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        pass.set_pipeline(&self.pipeline);
        pass.draw(0..12, 0..1);
    }
}
