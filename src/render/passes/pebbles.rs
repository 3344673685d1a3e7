//! Choosing the squares around the camera that have loose stones, and how many each gets.

use glam::{Vec2, Vec3Swizzles};

use crate::{
    platform::shared_struct,
    render::{
        gpu::{
            batch::Batch,
            commands::RenderPass,
            memory::StreamBuffer,
            pipelines::{RenderPipeline, VertexInput},
            shaders::Shader,
        },
        resources::{
            context::{RenderContext, Target},
            gpu_scene::FrameContext,
            squares::{SQUARE, squares},
        },
    },
};

/// A stone is three rings of five corners: at its foot, its shoulder and its top.
const CORNERS: u32 = 15;
/// Where the ground isn't stony, a square has one batch, which lies half buried. Twin of `BURIED` in `shaders/objects/pebbles.wesl`.
pub(crate) const STONES_A_BATCH: u32 = 8;
/// How many times as far as the quality's `pebbles_near` the largest are drawn.
const RANGE: f32 = 11.25;

shared_struct! {
    /// Twin of `PebbleBatch` in `shaders/objects/pebbles.wesl`.
    struct PebbleBatch {
        corner: Vec2,
        first_rank: f32,
        kept: f32,
    }
}

impl VertexInput for PebbleBatch {
    const ATTRIBUTES: &[wgpu::VertexAttribute] = &wgpu::vertex_attr_array![0 => Float32x2, 1 => Float32, 2 => Float32];
}

pub(crate) struct PebblePass {
    pipeline: RenderPipeline,
    /// The largest stones of each square have shoulders, and the rest have not.
    large: Batch,
    small: Batch,
}

impl PebblePass {
    pub fn new(context: &RenderContext, target: Target) -> Self {
        let stones = |rings: &[u32]| {
            let side = |&[low, high]: &[u32; 2], at: u32| {
                let next = (at + 1) % 5;
                [[low + at, low + next, high + at], [high + at, low + next, high + next]]
            };
            let sides = rings.array_windows().flat_map(|pair| (0..5).flat_map(move |at| side(pair, at)));
            let triangles: Vec<[u32; 3]> = sides.chain([[10, 11, 12], [10, 12, 13], [10, 13, 14]]).collect();
            Batch::new(&context.gpu, &triangles, CORNERS, STONES_A_BATCH)
        };
        let desc = context.surface_pipeline(Shader::Pebbles, "corner", target).with_buffer::<PebbleBatch>();
        Self {
            pipeline: context.pipelines.render(desc.without_back_faces()),
            large: stones(&[0, 5, 10]),
            small: stones(&[0, 10]),
        }
    }

    /// Returns the number of triangles.
    pub fn draw(&self, pass: &mut RenderPass, frame: &FrameContext, stream: &mut StreamBuffer) -> u64 {
        // A stone is as large on screen as its rank is low among those that are kept.
        let is_large = |batch: &PebbleBatch| frame.quality.has_fine_detail && batch.first_rank < batch.kept / 4.0;
        let (large, small): (Vec<_>, Vec<_>) = select(frame).into_iter().partition(is_large);
        let gpu = &frame.context.gpu;
        self.large.draw_instances(pass, &self.pipeline, gpu, stream, &large)
            + self.small.draw_instances(pass, &self.pipeline, gpu, stream, &small)
    }
}

pub(crate) fn select(frame: &FrameContext) -> Vec<PebbleBatch> {
    let FrameContext { scene, quality, rays, .. } = *frame;
    let scene = &scene.data;
    let land = &scene.land;
    if !scene.debris.as_ref().is_some_and(|debris| debris.has_pebbles) {
        return Vec::new();
    }
    // At least wherever `soil` in `shaders/materials/soil.wesl` shows much stone.
    let is_stony = |centre: Vec2| {
        let height = land.height(centre);
        let site = |step: Vec2| scene.maps.site(land.near.uv(centre + step * SQUARE / 2.0));
        let levelness = site(Vec2::ZERO).levelness;
        height / land.tree_line + 1.3 * (0.9 - levelness) > 0.85
            || levelness < land.cliff + 0.12
            || (-1.0..1.2).contains(&height)
            || [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].into_iter().any(|step| site(step).is_river_bed)
    };
    let ground = |centre: Vec2| (quality.has_fine_detail || is_stony(centre)).then(|| land.height(centre));
    let mut batches = Vec::new();
    for square in squares(rays, RANGE * quality.pebbles_near, ground) {
        let share = (quality.pebbles_near / square.relative.length()).min(1.0).powf(1.7) - RANGE.powf(-1.7);
        let kept = quality.pebble_density * SQUARE * SQUARE * share;
        let corner = square.relative.xz() - SQUARE / 2.0;
        let batch = |first: u32| PebbleBatch { corner, first_rank: first as f32, kept };
        let count = (kept.ceil() as u32).min(if is_stony(square.centre) { u32::MAX } else { STONES_A_BATCH });
        batches.extend((0..count).step_by(STONES_A_BATCH as usize).map(batch));
    }
    batches
}
