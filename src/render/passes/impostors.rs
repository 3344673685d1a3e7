//! Distant trees as octahedral impostors, which `bake` makes.

use crate::render::resources::{
    context::{RenderContext, Target},
    shader_sources::Shader,
};

pub(super) fn pipeline(context: &RenderContext, target: Target) -> wgpu::RenderPipeline {
    context.plant_pipeline(&context.module(Shader::Impostors), "quad", target).build(&context.gpu)
}
