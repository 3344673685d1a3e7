//! The quads of a modelled sprig, as the shaders read them.

use bytemuck::{Pod, Zeroable};
use glam::{UVec2, Vec2, Vec3};
use half::f16;

use super::image::{bytes, oct_encode};
use crate::{
    math::Aabb,
    plant::sprig::{
        Sprig,
        mesh::{Corner, Quad, SprigLod},
    },
    platform::shared_struct,
};

/// Twins of the constants in `shaders/sprigs.wesl` and `shaders/objects/sprig.wesl`.
const POSITION_RANGE: f32 = 8.0;
pub(crate) const IS_ROUND: u8 = 1;
pub(crate) const IS_EATEN: u8 = 2;

shared_struct! {
    /// The first quad and the end of one model at each LOD. Twin of the struct in `shaders/meshlets.wesl`.
    struct SprigModelRecord {
        fine: UVec2,
        coarse: UVec2,
    }
}

/// Read by `unpack_vertex` in `shaders/sprigs.wesl`. Lengths are in halves of the card's length, from its centre.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct SprigVertex {
    position: [i16; 3],
    pub size: f16,
    pub direction: [u8; 2],
    pub uv: [u8; 2],
    pub brightness: u8,
    pub seed: u8,
    pub layer: u8,
    pub flags: u8,
}

impl SprigVertex {
    pub fn point(&self) -> Vec3 {
        Vec3::from(self.position.map(f32::from)) * POSITION_RANGE / f32::from(i16::MAX)
    }
}

/// The quads of all variants of one sprig, with the layers of its blades still to be filled in.
pub(super) struct SprigMeshes {
    /// Four for each quad. In place of a layer, each has 0 or one more than the number of its shape.
    pub vertices: Vec<SprigVertex>,
    pub models: Vec<SprigModelRecord>,
    /// How far any of them reaches along each axis.
    pub extent: Vec3,
}

impl SprigMeshes {
    pub fn new(sprig: &Sprig) -> Self {
        let mut vertices = Vec::new();
        let mut add = |quads: Vec<Quad>| {
            let first = vertices.len() as u32 / 4;
            vertices.extend(quads.iter().flat_map(|quad| quad.corners.map(|own| vertex(quad, own, sprig.bounds()))));
            UVec2::new(first, first + quads.len() as u32)
        };
        let pairs = sprig.meshes(SprigLod::Fine).zip(sprig.meshes(SprigLod::Coarse));
        let models = pairs.map(|(fine, coarse)| SprigModelRecord { fine: add(fine), coarse: add(coarse) }).collect();
        let reach = |own: &SprigVertex| {
            own.point().abs() + own.size.to_f32() * if own.flags & IS_ROUND == 0 { 0.3 } else { 1.0 }
        };
        Self { extent: vertices.iter().map(reach).fold(Vec3::ZERO, Vec3::max), vertices, models }
    }
}

fn vertex(quad: &Quad, corner: Corner, card: Aabb<Vec2>) -> SprigVertex {
    let unit = card.size().y / 2.0;
    let position = (corner.position - card.min.midpoint(card.max).extend(0.0)) / unit;
    let [x, y, u, v] = bytes((oct_encode(corner.direction) * 0.5 + 0.5).extend(corner.uv.x).extend(corner.uv.y));
    SprigVertex {
        position: Vec3::round(position / POSITION_RANGE * f32::from(i16::MAX)).to_array().map(|part| part as i16),
        size: f16::from_f32(corner.size / unit),
        direction: [x, y],
        uv: [u, v],
        brightness: (quad.brightness * 255.0 + 0.5) as u8,
        seed: quad.seed,
        layer: quad.outline.map_or(0, |shape| 1 + shape as u8),
        flags: if quad.is_ribbon { IS_ROUND } else { 0 } | if quad.is_eaten { IS_EATEN } else { 0 },
    }
}
