//! Choosing the squares around the camera that have litter, and how many leaves, needles, sticks and cones each gets.

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::{
    platform::shared_struct,
    render::{
        gpu::{
            batch::{Batch, grid_triangles},
            commands::RenderPass,
            memory::StreamBuffer,
            pipelines::{RenderPipeline, VertexInput},
            shaders::Shader,
        },
        resources::{
            context::{RenderContext, Target},
            gpu_scene::FrameContext,
            squares::{SQUARE, Square, squares},
        },
    },
};

/// How many times as far as the quality's `litter_near` the last pieces are drawn. Twin of the constant in
/// `shaders/objects/litter.wesl`.
const RANGE: f32 = 4.0;

shared_struct! {
    /// Twin of `LitterBatch` in `shaders/objects/litter.wesl`.
    struct LitterBatch {
        corner: Vec2,
        first_rank: f32,
        all: f32,
        near: f32,
        padding: f32,
    }
}

impl VertexInput for LitterBatch {
    const ATTRIBUTES: &[wgpu::VertexAttribute] =
        &wgpu::vertex_attr_array![0 => Float32x2, 1 => Float32, 2 => Float32, 3 => Float32];
}

/// One kind of litter. Each piece is a grid of quads that the vertex shader bends.
pub(crate) struct LitterKind {
    vertex: &'static str,
    /// Quads across a piece and along it.
    pub grid: [u32; 2],
    pub per_batch: u32,
    /// How many there are for each leaf.
    share: f32,
    /// How many times as far as the leaves they are drawn.
    reach: f32,
}

/// Leaves and needles; sticks and cones; and fallen branches and roots.
pub(crate) const LITTER_KINDS: [LitterKind; 3] = [
    LitterKind { vertex: "leaf", grid: [2, 2], per_batch: 16, share: 1.0, reach: 1.0 },
    LitterKind { vertex: "stick", grid: [3, 4], per_batch: 4, share: 0.05, reach: 1.0 },
    LitterKind { vertex: "branch", grid: [3, 12], per_batch: 2, share: 0.002, reach: 2.0 },
];

impl LitterKind {
    pub fn select(&self, frame: &FrameContext) -> Vec<LitterBatch> {
        let FrameContext { scene, quality, rays, .. } = *frame;
        let scene = &scene.data;
        let under_trees = |centre: Vec2| {
            let has_litter = scene.is_forest() && scene.maps.site(scene.land.near.uv(centre)).cover > 0.2;
            has_litter.then(|| scene.land.height(centre))
        };
        let near = self.reach * quality.litter_near;
        let batches = |square: &Square| {
            // Each piece goes at a distance of its own, so a square needs as many as its nearest corner shows.
            let nearest = (square.relative.abs() - Vec3::new(0.5, 0.25, 0.5) * SQUARE).max(Vec3::ZERO).length();
            let all = quality.litter_density * self.share * SQUARE * SQUARE;
            let kept = all * ((near / nearest.max(1e-3)).powi(2) - RANGE.powi(-2)).min(1.0);
            let corner = square.relative.xz() - SQUARE / 2.0;
            let batch = move |first: u32| LitterBatch { corner, first_rank: first as f32, all, near, padding: 0.0 };
            (0..kept.ceil() as u32).step_by(self.per_batch as usize).map(batch)
        };
        squares(rays, RANGE * near + SQUARE / 2.0, under_trees).iter().flat_map(batches).collect()
    }
}

pub(crate) struct LitterPass {
    pipelines: [RenderPipeline; LITTER_KINDS.len()],
    batches: [Batch; LITTER_KINDS.len()],
}

impl LitterPass {
    pub fn new(context: &RenderContext, target: Target) -> Self {
        let pipeline = |LitterKind { vertex, grid: [columns, rows], .. }| {
            let desc = context.surface_pipeline(Shader::Litter, vertex, target).with_buffer::<LitterBatch>();
            context.pipelines.render(desc.with_constant("COLUMNS", columns).with_constant("ROWS", rows))
        };
        let batch = |LitterKind { grid: [columns, rows], per_batch, .. }| {
            Batch::new(&context.gpu, &grid_triangles(columns, rows), (columns + 1) * (rows + 1), per_batch)
        };
        Self { pipelines: LITTER_KINDS.map(pipeline), batches: LITTER_KINDS.map(batch) }
    }

    /// Returns the number of triangles.
    pub fn draw(&self, pass: &mut RenderPass, frame: &FrameContext, stream: &mut StreamBuffer) -> u64 {
        let draw = |(index, kind): (usize, &LitterKind)| {
            self.batches[index].draw_instances(
                pass,
                &self.pipelines[index],
                &frame.context.gpu,
                stream,
                &kind.select(frame),
            )
        };
        LITTER_KINDS.iter().enumerate().map(draw).sum()
    }
}
