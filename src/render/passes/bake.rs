//! Baking impostors: each prototype is drawn from a grid of directions into its layer of an atlas, by the same shaders
//! that draw it near the camera.

use glam::{UVec4, Vec4};

use super::{
    cull::Instance,
    plants,
    plants::{BAKED, CARDS, COARSE_TUBES, JOINTS, LISTS, PlantPipelines, Target},
};
use crate::{
    error::Result,
    progress::Progress,
    render::{
        gpu::{
            device::{layer_view, whole_view},
            pipelines,
            pipelines::{Batch, DEPTH, Depth},
        },
        resources::{
            context::RenderContext,
            parts::{FULL_CARDS, NO_IMPOSTOR, PrototypeRecord},
            uniforms::{FrameUniform, ViewBinding},
        },
    },
};

/// With more layers than this, the pictures shrink so that the atlas takes no more memory.
const MOST_LAYERS: f32 = 72.0;
const BATCH: UVec4 = UVec4::new(1, 32, 4, 64);

pub(crate) struct ImpostorBaker {
    plants: PlantPipelines,
    batches: [Batch; LISTS],
    view: ViewBinding,
}

impl ImpostorBaker {
    pub fn new(context: &RenderContext) -> Self {
        let frame = context.gpu.buffer(
            "frame",
            &[FrameUniform { growth: 1.0, ..FrameUniform::default() }],
            wgpu::BufferUsages::UNIFORM,
        );
        Self {
            plants: PlantPipelines::new(context, Target::Baked),
            batches: plants::batches(context, BATCH),
            view: ViewBinding::new(context, &frame),
        }
    }

    /// `scene_group` holds the prototypes' parts.
    pub fn bake(
        &self,
        context: &RenderContext,
        prototypes: &[PrototypeRecord],
        scene_group: &wgpu::BindGroup,
        progress: &Progress,
    ) -> Result<wgpu::Texture> {
        let (gpu, budget) = (&context.gpu, &context.budget);
        let baked: Vec<_> = prototypes.iter().filter(|prototype| prototype.layer != NO_IMPOSTOR).collect();
        let cell = (budget.impostor_cell as f32 * (MOST_LAYERS / baked.len() as f32).sqrt().min(1.0)) as u32;
        let size = [if baked.is_empty() { 1 } else { cell * budget.impostor_views }; 2];
        let atlas = gpu.target("impostors", size, baked.len().max(1) as u32, BAKED);
        let depth = whole_view(&gpu.target("impostor depth", size, 1, DEPTH));
        progress.begin("baking impostors", baked.len());
        for prototype in baked {
            let mut encoder = gpu.encoder();
            let mut pass = pipelines::begin(
                &mut encoder,
                &[&layer_view(&atlas, prototype.layer)],
                Some(wgpu::Color::TRANSPARENT),
                Depth::Clear(&depth),
            );
            pipelines::set_groups(&mut pass, &[&self.view.group, scene_group]);
            for list in [COARSE_TUBES, JOINTS, CARDS] {
                let instances = instances(context, prototype, list);
                if let Some(pipeline) = self.plants.pipelines[list].as_ref().filter(|_| !instances.is_empty()) {
                    pass.set_pipeline(pipeline);
                    pass.set_vertex_buffer(0, gpu.buffer("views", &instances, wgpu::BufferUsages::VERTEX).slice(..));
                    self.batches[list].bind(&mut pass);
                    pass.draw_indexed(0..self.batches[list].indices, 0, 0..instances.len() as u32);
                }
            }
            drop(pass);
            gpu.queue.submit([encoder.finish()]);
            // One at a time, so that a window's frames get their turn.
            gpu.finish()?;
            progress.advance()?;
        }
        Ok(atlas)
    }
}

/// The prototype's parts of one list, in every cell, a little finer than the geometry that the impostor takes over from.
fn instances(context: &RenderContext, prototype: &PrototypeRecord, list: usize) -> Vec<Instance> {
    const FINER: f32 = 1.6;
    const MOST_PARTS: f32 = 6000.0;
    let budget = &context.budget;
    let pixels = budget.impostor_pixels / prototype.extent();
    let thinnest = 0.7 * budget.wood_pixels * prototype.veil / pixels;
    let share = FINER * prototype.card_size * pixels / budget.card_pixels;
    let cards = (share * share * prototype.cards).clamp(200.0, MOST_PARTS).min(prototype.cards).ceil();
    let (first, count, detail) = match list {
        COARSE_TUBES => (prototype.first_tube, prototype.tubes_thicker(thinnest).ceil().min(MOST_PARTS), [thinnest; 2]),
        JOINTS => (
            prototype.first_joint,
            prototype.joints_thicker[prototype.table_place(1.5 / pixels) as usize].min(200.0),
            [thinnest; 2],
        ),
        _ => (prototype.first_card, cards, [(prototype.cards / cards).sqrt(), cards / FULL_CARDS]),
    };
    let views = budget.impostor_views;
    let in_cell = |cell: u32| {
        (0..count as u32).step_by(BATCH[list] as usize).map(move |rank| Instance {
            place: Vec4::new(
                prototype.radius,
                prototype.middle,
                prototype.half_height,
                budget.impostor_cell as f32 / prototype.extent(),
            ),
            pose: Vec4::new(1.0, 0.0, (cell % views) as f32, (cell / views) as f32),
            parts: UVec4::new(first + rank, rank, first + count as u32, 0),
            detail: Vec4::new(prototype.middle + prototype.half_height, prototype.reach, detail[0], detail[1]),
        })
    };
    (0..views * views).flat_map(in_cell).collect()
}
