//! Choosing and drawing the terrain's patches; `shaders/objects/terrain.wesl` explains the levels.

use std::{collections::BTreeMap, ops::Range};

use glam::{DVec2, Vec2, Vec3, Vec3Swizzles};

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
            camera_rays::{box_in_view, side_planes},
            context::{RenderContext, Target},
            gpu_scene::FrameContext,
        },
    },
    render_scene::land_maps::CANOPY_HEIGHT,
};

/// The fewest quads along a patch's side in full detail.
const FULL_QUADS: u32 = 16;
/// A patch splits when the camera is within this many of its sides.
const SPLIT: f64 = 2.2;
/// The share of its range from which on the canopy is part of the ground.
const CANOPY_START: f32 = 0.66;
/// Metres.
const OPAQUE_WATER: f32 = 8.0;
/// The most metres by which `shaders/common/relief.wesl` moves the ground.
const RELIEF: f32 = 2.0;
pub(crate) const DISC_SIDES: u32 = 96;

shared_struct! {
    /// Twin of `Patch` in `shaders/objects/terrain.wesl`.
    struct Patch {
        corner: Vec2,
        side: f32,
        altitude: f32,
        quads: u32,
    }
}

impl Patch {
    /// From the camera to its middle, on the level.
    fn distance(&self) -> f32 {
        (self.corner + self.side / 2.0).length()
    }
}

impl VertexInput for Patch {
    const ATTRIBUTES: &[wgpu::VertexAttribute] =
        &wgpu::vertex_attr_array![0 => Float32x2, 1 => Float32, 2 => Float32, 3 => Uint32];
}

pub(crate) struct TerrainPass {
    near: RenderPipeline,
    far: RenderPipeline,
    lawn: RenderPipeline,
    /// The triangles of a patch, by the quads along its side.
    grids: BTreeMap<u32, Batch>,
    /// This frame's patches for the two pipelines, each from the nearest on.
    near_patches: Vec<Patch>,
    far_patches: Vec<Patch>,
}

impl TerrainPass {
    pub fn new(context: &RenderContext, target: Target) -> Self {
        let desc = |vertex| context.surface_pipeline(Shader::Terrain, vertex, target);
        let [near, far] = [true, false].map(|is_near| {
            context.pipelines.render(
                desc("patch_corner").with_buffer::<Patch>().with_constant("IS_NEAR", is_near).without_back_faces(),
            )
        });
        let lawn = context.pipelines.render(desc("disc_corner"));
        Self { near, far, lawn, grids: BTreeMap::new(), near_patches: Vec::new(), far_patches: Vec::new() }
    }

    /// Returns the number of triangles.
    pub fn draw_lawn(&self, pass: &mut RenderPass) -> u64 {
        pass.set_pipeline(&self.lawn);
        pass.draw(0..3 * DISC_SIDES, 0..1);
        DISC_SIDES.into()
    }

    /// Finds a frame's patches.
    pub fn choose(&mut self, frame: &FrameContext) {
        let is_near = |patch: &Patch| {
            let farthest = (patch.corner + patch.side / 2.0).abs() + patch.side / 2.0;
            // Slopes are taken to be no steeper than 45°.
            farthest.extend(patch.altitude + farthest.length()).length() < CANOPY_START * frame.uniform.canopy_range
        };
        let (near, far) = select(frame, None).into_iter().partition(is_near);
        self.near_patches = near;
        self.far_patches = far;
    }

    /// Draws those of them whose middles lie so many `metres` away. Returns the number of triangles.
    pub fn draw(
        &mut self,
        pass: &mut RenderPass,
        frame: &FrameContext,
        stream: &mut StreamBuffer,
        metres: Range<f32>,
    ) -> u64 {
        let gpu = &frame.context.gpu;
        let quads = quads(frame);
        let grid = self.grids.entry(quads).or_insert_with(|| Batch::new(gpu, &grid_triangles(quads, quads), 0, 1));
        let mut triangles = 0;
        for (pipeline, patches) in [(&self.near, &self.near_patches), (&self.far, &self.far_patches)] {
            let [first, end] =
                [metres.start, metres.end].map(|metres| patches.partition_point(|patch| patch.distance() < metres));
            triangles += grid.draw_instances(pass, pipeline, gpu, stream, &patches[first..end]);
        }
        triangles
    }
}

fn quads(frame: &FrameContext) -> u32 {
    if frame.params.is_full_detail { FULL_QUADS.max(frame.quality.terrain_quads) } else { frame.quality.terrain_quads }
}

/// The patches in view, nearest first, as the shader takes them. With `unseen_quads`, all others are there too.
pub(crate) fn select(frame: &FrameContext, unseen_quads: Option<u32>) -> Vec<Patch> {
    let rays = frame.rays;
    let land = &frame.scene.data.land;
    let eye = rays.origin.xz();
    let planes = side_planes(rays.clip_from_relative);
    // Nothing looks smaller from a height in an orthographic view.
    let altitude =
        if rays.is_orthographic { 0.0 } else { (rays.origin.y - f64::from(land.surface(eye.as_vec2()))).max(0.0) };
    let finest = f64::from(frame.quality.finest_patch);
    let root = finest * f64::from(((f64::from(land.far.extent.max_element()) / finest) as u32).next_power_of_two());
    let (mut patches, mut open) = (Vec::new(), vec![(DVec2::splat(-root / 2.0), root)]);
    while let Some((corner, side)) = open.pop() {
        let relative = (corner - eye).as_vec2();
        let distance = (eye.clamp(corner, corner + side) - eye).extend(altitude).length();
        if side > finest && distance < SPLIT * side {
            open.extend(
                [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|step| (corner + step * side / 2.0, side / 2.0)),
            );
            continue;
        }
        // Samples of the patch's heights, with room for what lies between them.
        let heights = (0..25)
            .map(|at| land.height((corner + DVec2::new((at % 5).into(), (at / 5).into()) * side / 4.0).as_vec2()));
        let [low, high] = heights.fold([f32::MAX, f32::MIN], |[low, high], height| [low.min(height), high.max(height)]);
        let slack = 0.12 * side as f32 + RELIEF;
        let min = Vec3::new(relative.x, low - slack - rays.origin.y as f32, relative.y);
        let max = min + Vec3::new(side as f32, high - low + 2.0 * slack + CANOPY_HEIGHT, side as f32);
        let quads = if box_in_view(&planes, min, max) { Some(quads(frame)) } else { unseen_quads };
        // Deep water hides its bed.
        if let Some(quads) = quads.filter(|_| high + 0.02 * side as f32 > -OPAQUE_WATER) {
            patches.push(Patch { corner: relative, side: side as f32, altitude: altitude as f32, quads });
        }
    }
    patches.sort_by(|a, b| a.distance().total_cmp(&b.distance()));
    patches
}
