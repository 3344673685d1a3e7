//! Drawing plants, with a pipeline for each list.

use crate::render::{
    gpu::{
        commands::RenderPass,
        pipelines::{PipelineDesc, RenderPipeline},
        shaders::Shader,
    },
    resources::{
        batches::{CardInstance, MeshletInstance, WoodInstance},
        context::{RenderContext, Target},
        draw_lists::{DrawLists, List},
        gpu_scene::GpuScene,
        quality_settings::QualitySettings,
    },
};

/// Those of one target. Each that the target never draws is `None`.
pub(crate) struct PlantPipelines {
    /// For a scene with only our own barks, and for one in which a plant has the user's.
    wood: [WoodPipelines; 2],
    leaves: RenderPipeline,
    /// In place of leaves, if any plant has mesh triangles or a user's texture.
    mesh_cards: RenderPipeline,
    sprigs: Option<RenderPipeline>,
    impostors: Option<RenderPipeline>,
}

struct WoodPipelines {
    fine_tubes: Option<RenderPipeline>,
    ribbons: RenderPipeline,
    /// In place of ribbons, in full detail.
    prisms: Option<RenderPipeline>,
    joints: RenderPipeline,
    bark_patches: Option<RenderPipeline>,
}

fn plant_pipeline(context: &RenderContext, shader: Shader, vertex: &'static str, target: Target) -> PipelineDesc {
    let mut desc = context.surface_pipeline(shader, vertex, target).with_constant("IS_BAKING", target == Target::Baked);
    desc.layouts.extend([context.plants_layout.clone(), context.list_layout.clone()]);
    desc
}

fn draws_meshlets(context: &RenderContext, target: Target) -> bool {
    target.is_for_camera() && context.quality.most_meshlets > 0
}

impl WoodPipelines {
    fn new(context: &RenderContext, target: Target, has_own_bark: bool) -> Self {
        let QualitySettings { fine_sides, coarse_sides, .. } = context.quality;
        let desc = |vertex, sides: u32| {
            let mut desc = plant_pipeline(context, Shader::Wood, vertex, target)
                .with_constant("SIDES", sides)
                .with_constant("HAS_OWN_BARK", has_own_bark);
            // Wood has no holes, so its shadow is its depth alone.
            desc.fragment = desc.fragment.filter(|_| target != Target::Shadow);
            // An impostor's rows run upward, which mirrors it.
            desc.primitive.front_face =
                if target == Target::Baked { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw };
            if sides > 1 { desc.without_back_faces() } else { desc }
        };
        let wood = |vertex, sides| context.pipelines.render(desc(vertex, sides).with_buffer::<WoodInstance>());
        Self {
            fine_tubes: (target != Target::Baked).then(|| wood("tube", fine_sides)),
            ribbons: wood("ribbon", 1),
            prisms: (target.is_for_camera()).then(|| wood("tube", coarse_sides)),
            joints: wood("joint", fine_sides),
            bark_patches: draws_meshlets(context, target)
                .then(|| context.pipelines.render(desc("bark_patch", fine_sides).with_buffer::<MeshletInstance>())),
        }
    }
}

impl PlantPipelines {
    pub fn new(context: &RenderContext, target: Target) -> Self {
        let plant = |shader, vertex| plant_pipeline(context, shader, vertex, target);
        let cards = |shader| context.pipelines.render(plant(shader, "card_corner").with_buffer::<CardInstance>());
        Self {
            wood: [false, true].map(|has_own_bark| WoodPipelines::new(context, target, has_own_bark)),
            leaves: cards(Shader::Leaves),
            mesh_cards: cards(Shader::MeshCards),
            sprigs: draws_meshlets(context, target)
                .then(|| context.pipelines.render(plant(Shader::Sprigs, "corner").with_buffer::<MeshletInstance>())),
            impostors: (target != Target::Baked).then(|| context.pipelines.render(plant(Shader::Impostors, "quad"))),
        }
    }

    pub fn of(&self, scene: &GpuScene, list: List, is_full_detail: bool) -> Option<&RenderPipeline> {
        let wood = &self.wood[usize::from(scene.data.prototypes.has_own_bark)];
        match list {
            List::FineTubes => wood.fine_tubes.as_ref(),
            List::CoarseTubes if is_full_detail => wood.prisms.as_ref(),
            List::CoarseTubes => Some(&wood.ribbons),
            List::Joints => Some(&wood.joints),
            List::BarkPatches => wood.bark_patches.as_ref(),
            List::Cards if scene.data.prototypes.has_mesh_cards() => Some(&self.mesh_cards),
            List::Cards => Some(&self.leaves),
            List::Sprigs => self.sprigs.as_ref(),
            List::Impostors => self.impostors.as_ref().filter(|_| scene.data.is_forest() && !is_full_detail),
        }
    }

    /// Draws one submission's share of the lists `wanted`, in that order.
    pub fn draw(&self, pass: &mut RenderPass, scene: &GpuScene, lists: &DrawLists, wanted: &[List], submission: u32) {
        pass.set_bind_group(2, &scene.plants_group, &[]);
        for &list in wanted {
            if let Some(pipeline) = self.of(scene, list, lists.sizes.is_full_detail) {
                pass.set_pipeline(pipeline);
                lists.draw(pass, list, submission);
            }
        }
    }
}
