//! The land that a view's BVH holds: the terrain all around, its rivers, and what lies on the ground in view.

use std::f32::consts::TAU;

use glam::{DVec3, Vec2, Vec3};

use super::{
    capture::{Capture, CaptureItem, CaptureQueue, Kernel, Layer},
    record::{Record, SurfaceKind, pack_halves},
};
use crate::{
    land::ground::GroundColors,
    math::smoothstep,
    render::{
        passes::{grass, litter, pebbles, terrain},
        resources::gpu_scene::FrameContext,
    },
    render_scene::{SceneKind, land::RiverMesh},
};

/// Quads along the side of a patch that is out of view, which only casts shadows and is mirrored.
const UNSEEN_QUADS: u32 = 16;
/// The quads of a blade of grass and of a pebble, as `shaders/trace_capture.wesl` makes them.
const BLADE_QUADS: u32 = 3;
const PEBBLE_QUADS: u32 = 12;

fn capture<T: bytemuck::Pod>(kernel: Kernel, layer: Layer, instances: &[T], each: u32) -> Capture {
    Capture { kernel, layer, items: instances.iter().map(CaptureItem::of).collect(), each }
}

pub(super) fn captures(frame: &FrameContext) -> CaptureQueue {
    let scene = &frame.scene.data;
    let mut queue = CaptureQueue::default();
    let plain = match scene.kind {
        SceneKind::TreePreview { backdrop: Some(_), .. } => return queue,
        SceneKind::TreePreview { lawn_radius, .. } => lawn(lawn_radius, frame.rays.origin),
        SceneKind::Forest { .. } => {
            let mut patches = terrain::select(frame, Some(UNSEEN_QUADS));
            patches.sort_by_key(|patch| patch.quads);
            for alike in patches.chunk_by(|a, b| a.quads == b.quads) {
                queue.push(capture(Kernel::Ground, Layer::Ground, alike, alike[0].quads.pow(2)));
            }
            scene.land.rivers.as_ref().map_or(Vec::new(), |mesh| rivers(mesh, frame.rays.origin))
        }
    };
    queue.layers.insert(Layer::Ground, plain);
    if GroundColors::of(scene.environment.weather.season).snow < 1.0 {
        queue.push(capture(Kernel::Grass, Layer::Cover, &grass::select(frame), grass::BLADES_A_BATCH * BLADE_QUADS));
        queue.push(capture(
            Kernel::Pebbles,
            Layer::Cover,
            &pebbles::select(frame),
            pebbles::STONES_A_BATCH * PEBBLE_QUADS,
        ));
        for (sort, kind) in litter::LITTER_KINDS.iter().enumerate() {
            let each = kind.per_batch * kind.grid[0] * kind.grid[1];
            queue.push(capture(Kernel::Litter(sort), Layer::Cover, &kind.select(frame), each));
        }
    }
    queue
}

/// Rings of quads. A fan's long triangles would have boxes that cover much of the lawn.
fn lawn(radius: f32, origin: DVec3) -> Vec<Record> {
    const RINGS: u32 = 12;
    let point = |ring: u32, side: u32| {
        let flat =
            Vec2::from_angle(side as f32 / terrain::DISC_SIDES as f32 * TAU) * radius * ring as f32 / RINGS as f32;
        Vec3::new(flat.x, 0.0, flat.y) - origin.as_vec3()
    };
    let quad = |index: u32| {
        let [ring, side] = [index / terrain::DISC_SIDES, index % terrain::DISC_SIDES];
        let corners = [point(ring + 1, side), point(ring + 1, side + 1), point(ring, side), point(ring, side + 1)];
        Record::quad(SurfaceKind::Ground, corners, [Vec2::ZERO; 3])
    };
    (0..RINGS * terrain::DISC_SIDES).map(quad).collect()
}

/// Read by `water_surfaces` in `shaders/trace_ground.wesl`.
fn rivers(mesh: &RiverMesh, origin: DVec3) -> Vec<Record> {
    /// Twin of the constant in `shaders/materials/water.wesl`.
    const LEAST_FALL: f32 = 0.02;
    /// Metres. A river that is lower has become a part of its lake.
    const LOWEST: f32 = 0.09;
    let quad = |&[[a, b, c], [_, _, d]]: &[[u32; 3]; 2]| {
        let corners = [a, b, c, d].map(|index| mesh.vertices[index as usize]);
        // Distant land is too coarse to have a bed, so there a river is lifted out of it.
        let lifted = |position: Vec3| {
            let relative = (position.as_dvec3() - origin).as_vec3();
            relative + Vec3::Y * 1e-3 * relative.length() * smoothstep(150.0, 600.0, relative.length())
        };
        let first = corners[0];
        let uvs = [0, 1, 2].map(|corner| corners[corner].uv - Vec2::X * first.uv.x);
        (first.position.y > LOWEST).then(|| Record {
            attributes: [0, 0, pack_halves(first.downstream * (first.fall + LEAST_FALL)), first.uv.x.to_bits()],
            ..Record::quad(SurfaceKind::Water, corners.map(|corner| lifted(corner.position)), uvs)
        })
    };
    mesh.triangles.as_chunks().0.iter().filter_map(quad).collect()
}
