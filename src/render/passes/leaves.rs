//! Foliage as cut-out cards.

use crate::render::{
    gpu::pipelines::{Instance, PipelineDesc},
    resources::{
        context::{RenderContext, Target},
        instances::CardInstance,
        shader_sources::Shader,
    },
};

pub(super) fn pipeline(context: &RenderContext, target: Target) -> wgpu::RenderPipeline {
    pipeline_of(Shader::Leaves, context, target)
}

pub(super) fn pipeline_of(shader: Shader, context: &RenderContext, target: Target) -> wgpu::RenderPipeline {
    let module = context.module(shader);
    let mut desc =
        PipelineDesc { instance: CardInstance::LAYOUT, ..context.plant_pipeline(&module, "card_corner", target) };
    desc.constants.push(("IS_BAKING", f64::from(target == Target::Baked)));
    desc.build(&context.gpu)
}
