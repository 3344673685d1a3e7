//! Chooses the rocks and the dead wood that a view shows, and their LODs.

use std::collections::{BTreeMap, HashMap};

use glam::{DVec3, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::camera_rays::box_in_view;
use crate::{
    forest::{
        TILE,
        debris::{DebrisLod, DebrisPiece, DebrisShape, OVERHANG},
        tile_corner,
    },
    math::smoothstep,
    platform::shared_struct,
    render::gpu::pipelines::VertexInput,
    render_scene::RenderScene,
};

/// A piece is drawn if its radius has so many pixels, and has its finer LODs with so many.
const LEAST_PIXELS: f32 = 3.0;
const FINE_PIXELS: f32 = 30.0;
const FINEST_PIXELS: f32 = 100.0;
/// Wood is slender, and counts for this share of its radius.
const SLENDERNESS: f32 = 0.2;
/// Ledges are so many, and so like the cliff around them, that they count for this share of theirs.
const LEDGE_PROMINENCE: f32 = 0.4;
/// More tiles than this are forgotten.
const MOST_TILES: usize = 8192;

shared_struct! {
    /// Twin of the struct in `shaders/debris.wesl`.
    struct DebrisInstance {
        foot: Vec3,
        scale: f32,
        turn: Vec2,
        sunk: f32,
        draping: f32,
    }
}

impl VertexInput for DebrisInstance {
    const ATTRIBUTES: &[wgpu::VertexAttribute] =
        &wgpu::vertex_attr_array![6 => Float32x3, 7 => Float32, 8 => Float32x2, 9 => Float32, 10 => Float32];
}

/// Where to look for debris.
pub(crate) struct Search {
    pub origin: DVec3,
    pub planes: [Vec4; 4],
    /// Metres from the origin.
    pub reach: f32,
    /// Pixels for a metre: at a metre away in perspective, and else anywhere.
    pub focal: f32,
    pub has_perspective: bool,
}

/// The pieces of the tiles that have been in view.
#[derive(Default)]
pub(crate) struct DebrisCache {
    scene_revision: Option<u64>,
    tiles: HashMap<usize, Vec<DebrisPiece>>,
}

impl DebrisCache {
    /// The instances of each mesh. The tiles of another `revision` of the scene are forgotten.
    pub fn select(
        &mut self,
        scene: &RenderScene,
        revision: u64,
        search: &Search,
    ) -> BTreeMap<(DebrisShape, DebrisLod), Vec<DebrisInstance>> {
        let mut chosen = BTreeMap::<_, Vec<_>>::new();
        let Some(debris) = &scene.debris else { return chosen };
        if self.scene_revision != Some(revision) || self.tiles.len() > MOST_TILES {
            *self = Self { scene_revision: Some(revision), ..Self::default() };
        }
        let relative = |point: Vec3| (point.as_dvec3() - search.origin).as_vec3();
        let is_seen = |centre: Vec3, radius: f32| {
            box_in_view(&search.planes, relative(centre) - radius, relative(centre) + radius)
        };
        for tile in debris.scatter.tiles_near(search.origin.xz().as_vec2(), search.reach) {
            let middle = tile_corner(scene.instances.side, tile) + TILE / 2.0;
            if !is_seen(Vec3::new(middle.x, scene.land.height(middle), middle.y), TILE + OVERHANG) {
                continue;
            }
            for piece in self.tiles.entry(tile).or_insert_with(|| debris.scatter.with_ledges_in_tile(tile)) {
                let foot = relative(piece.position);
                // A rock is set partly into the slope, and wood lies along it.
                let (prominence, draping) = match piece.shape {
                    DebrisShape::Boulder(_) | DebrisShape::Block(_) => (1.0, 0.6),
                    DebrisShape::Ledge(_) => (LEDGE_PROMINENCE, 0.0),
                    DebrisShape::Wood(..) => (SLENDERNESS, 1.0),
                };
                let size = piece.radius * prominence;
                let distance = if search.has_perspective { foot.length() } else { 1.0 };
                let pixels = size * search.focal / distance;
                let nearness = (pixels / LEAST_PIXELS).min(search.reach / foot.xz().length().min(distance));
                if nearness > 1.0 && is_seen(piece.position, 2.0 * piece.radius) {
                    let lod = match pixels / if piece.is_rock() { 1.0 } else { SLENDERNESS } {
                        FINEST_PIXELS.. if search.has_perspective => piece.shape.lods()[0],
                        FINE_PIXELS.. => DebrisLod::Fine,
                        _ => DebrisLod::Coarse,
                    };
                    let depth = if piece.is_rock() { 1.2 * piece.radius } else { 1.2 * size };
                    let sunk = if search.has_perspective { depth * smoothstep(1.3, 1.0, nearness) } else { 0.0 };
                    let turn = Vec2::from_angle(piece.radians);
                    let instance = DebrisInstance { foot, scale: piece.scale, turn, sunk, draping };
                    chosen.entry((piece.shape, lod)).or_default().push(instance);
                }
            }
        }
        chosen
    }
}
