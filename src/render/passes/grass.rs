//! Choosing the squares of grass around the camera, and how many blades each gets.

use glam::{Vec2, Vec3Swizzles};

use crate::{
    math::smoothstep,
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
            squares::{SQUARE, Square, squares},
        },
    },
    render_scene::SceneKind,
};

/// A blade's vertices.
const CORNERS: u32 = 7;
pub(crate) const BLADES_A_BATCH: u32 = 32;

shared_struct! {
    /// Twin of `GrassBatch` in `shaders/objects/grass.wesl`.
    struct GrassBatch {
        corner: Vec2,
        first_rank: f32,
        kept: f32,
        width: f32,
        tallness: f32,
        stiffness: f32,
        padding: f32,
    }
}

impl VertexInput for GrassBatch {
    const ATTRIBUTES: &[wgpu::VertexAttribute] =
        &wgpu::vertex_attr_array![0 => Float32x2, 1 => Float32, 2 => Float32, 3 => Float32, 4 => Float32, 5 => Float32];
}

pub(crate) struct GrassPass {
    pipeline: RenderPipeline,
    /// Near blades arch through more of their vertices than far ones.
    near: Batch,
    far: Batch,
}

impl GrassPass {
    pub fn new(context: &RenderContext, target: Target) -> Self {
        let [near, far]: [&[_]; 2] = match context.quality.grass_bends {
            true => [&[[0, 1, 2], [2, 1, 3], [2, 3, 4], [4, 3, 5], [4, 5, 6]], &[[0, 1, 4], [4, 1, 5], [4, 5, 6]]],
            false => [&[[0, 1, 6]]; 2],
        };
        let desc = context.surface_pipeline(Shader::Grass, "blade", target).with_buffer::<GrassBatch>();
        let batch = |triangles| Batch::new(&context.gpu, triangles, CORNERS, BLADES_A_BATCH);
        Self { pipeline: context.pipelines.render(desc), near: batch(near), far: batch(far) }
    }

    /// Returns the number of triangles.
    pub fn draw(&self, pass: &mut RenderPass, frame: &FrameContext, stream: &mut StreamBuffer) -> u64 {
        let (near, far): (Vec<_>, Vec<_>) = select(frame).into_iter().partition(|batch| batch.stiffness < 1.0);
        let gpu = &frame.context.gpu;
        self.near.draw_instances(pass, &self.pipeline, gpu, stream, &near)
            + self.far.draw_instances(pass, &self.pipeline, gpu, stream, &far)
    }
}

pub(crate) fn select(frame: &FrameContext) -> Vec<GrassBatch> {
    let FrameContext { scene, quality, rays, .. } = *frame;
    let scene = &scene.data;
    let ground = |centre: Vec2| match scene.kind {
        SceneKind::Forest { .. } => Some(scene.land.height(centre)).filter(|&height| height >= -1.0),
        SceneKind::TreePreview { lawn_radius, .. } => (centre.length() < lawn_radius + SQUARE).then_some(0.0),
    };
    // A lawn is mown, so that a small plant shows. It is small, so all of it has grass.
    let (tallness, open_range) = match scene.kind {
        SceneKind::Forest { .. } => (1.0, quality.grass_range),
        SceneKind::TreePreview { height, .. } => ((height / 25.0).min(0.5), frame.context.quality.grass_range),
    };
    let mut batches = Vec::new();
    for Square { centre, relative } in squares(rays, open_range, ground) {
        let distance = relative.length();
        // Under trees there is little grass, and less of it is seen.
        let range = open_range * (1.0 - 0.6 * scene.maps.site(scene.land.near.uv(centre)).cover);
        if distance > range {
            continue;
        }
        let share = (quality.grass_near / distance).min(1.0).powi(2);
        let kept = quality.grass_density * SQUARE * SQUARE * share;
        // Fewer blades are wider, and at the end of the range they sink into the ground.
        let width = 0.125 / (quality.grass_density * share).sqrt() * tallness.sqrt();
        let height = tallness * smoothstep(1.0, 0.65, distance / range);
        let corner = relative.xz() - SQUARE / 2.0;
        let stiffness = smoothstep(1.0, 2.0, distance / quality.grass_near);
        let first = GrassBatch { corner, first_rank: 0.0, kept, width, tallness: height, stiffness, padding: 0.0 };
        let batch = |rank: u32| GrassBatch { first_rank: rank as f32, ..first };
        batches.extend((0..kept as u32).step_by(BLADES_A_BATCH as usize).map(batch));
    }
    batches
}
