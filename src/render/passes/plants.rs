//! Drawing plants, with a pipeline for each list.

use crate::render::{
    gpu::pipelines::{Instance, PipelineDesc},
    resources::{
        context::RenderContext,
        draw_lists::{DrawLists, List, PerList},
        instances::{CardInstance, ImpostorInstance, WoodInstance},
        shaders::Shader,
    },
};

/// What impostors are baked into; see `pack_baked` in `shaders/common/surface.wgsl`.
pub(crate) const BAKED: wgpu::TextureFormat = wgpu::TextureFormat::R32Uint;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Target {
    GBuffer,
    Shadow,
    Baked,
}

/// The pipelines for one target, by list.
pub(crate) struct PlantPipelines {
    pub pipelines: PerList<Option<wgpu::RenderPipeline>>,
}

impl PlantPipelines {
    pub fn new(context: &RenderContext, target: Target) -> Self {
        let [wood, leaves, impostors] =
            [Shader::Wood, Shader::Leaves, Shader::Impostors].map(|shader| context.module(shader));
        let (fragment, targets): (_, &[_]) = match target {
            Target::GBuffer => ("gbuffer", &[crate::render::resources::context::GBUFFER]),
            Target::Shadow => ("shadow", &[]),
            Target::Baked => ("baked", &[BAKED]),
        };
        let desc = |module, vertex| PipelineDesc { targets, ..context.pipeline(module, vertex, fragment) };
        let part = |module, vertex, sides: u32| {
            let mut desc = desc(module, vertex);
            desc.constants.extend([("SIDES", f64::from(sides)), ("IS_BAKING", f64::from(target == Target::Baked))]);
            desc
        };
        let solid = |vertex, sides| {
            let mut desc = part(&wood, vertex, sides).without_back_faces();
            desc.instance = WoodInstance::LAYOUT;
            desc.fragment = desc.fragment.filter(|_| target != Target::Shadow);
            // An impostor's rows run upward, which mirrors it.
            desc.primitive.front_face =
                if target == Target::Baked { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw };
            desc
        };
        let budget = &context.budget;
        let descs = [
            (target != Target::Baked).then(|| solid("tube", budget.fine_sides)),
            Some(solid("tube", budget.coarse_sides)),
            Some(solid("joint", budget.fine_sides)),
            Some(PipelineDesc { instance: CardInstance::LAYOUT, ..part(&leaves, "card", 0) }),
            (target != Target::Baked)
                .then(|| PipelineDesc { instance: ImpostorInstance::LAYOUT, ..desc(&impostors, "quad") }),
        ];
        Self { pipelines: PerList(descs.map(|desc| desc.map(|desc| desc.build(&context.gpu)))) }
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass, lists: &DrawLists) {
        for list in List::ALL {
            if let Some(pipeline) = &self.pipelines[list] {
                pass.set_pipeline(pipeline);
                lists.draw(pass, list);
            }
        }
    }
}
