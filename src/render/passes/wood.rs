//! Limbs as tubes, and the spheres at their joints.

use crate::render::resources::{
    context::{RenderContext, Target},
    instances::WoodInstance,
    shader_sources::Shader,
};

pub(super) struct WoodPipelines {
    /// Baking has no use for these.
    pub fine_tubes: Option<wgpu::RenderPipeline>,
    pub coarse_tubes: wgpu::RenderPipeline,
    pub joints: wgpu::RenderPipeline,
}

pub(super) fn pipelines(context: &RenderContext, target: Target) -> WoodPipelines {
    let (module, budget, is_baking) = (context.module(Shader::Wood), &context.budget, target == Target::Baked);
    let pipeline = |vertex, sides: u32| {
        let mut desc = context.plant_pipeline::<WoodInstance>(&module, vertex, target).without_back_faces();
        desc.constants.extend([("SIDES", f64::from(sides)), ("IS_BAKING", f64::from(is_baking))]);
        // Wood has no holes, so its shadow is its depth alone.
        desc.fragment = desc.fragment.filter(|_| target != Target::Shadow);
        // An impostor's rows run upward, which mirrors it.
        desc.primitive.front_face = if is_baking { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw };
        desc.build(&context.gpu)
    };
    WoodPipelines {
        fine_tubes: (!is_baking).then(|| pipeline("tube", budget.fine_sides)),
        coarse_tubes: pipeline("tube", budget.coarse_sides),
        joints: pipeline("joint", budget.fine_sides),
    }
}
