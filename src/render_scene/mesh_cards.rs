//! The second record that each card has, once any plant has mesh triangles or a user's textures.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};
use half::f16;

use super::{
    image::{bytes, oct_encode},
    material::MaterialKind,
};
use crate::plant::{Card, Tree, TriangleAttributes};

/// Twins of the constants in `shaders/objects/mesh_card.wesl`.
const IS_MESH_TRIANGLE: u8 = 1;
const IS_TEXTURED: u8 = 2;
const IS_SOLID: u8 = 4;

/// Read by `unpack_mesh_card` in `shaders/objects/mesh_card.wesl`, as a `CardRecord`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct MeshCardRecord {
    priority: f32,
    last_normal: Vec2,
    back: [u8; 3],
    flags: u8,
    uvs: [[f16; 2]; 3],
    first_normals: [u8; 4],
}

impl MeshCardRecord {
    /// For the first `count` cards of `tree`. `filter` is what multiplies a card's colours, for want of its texture.
    pub fn all(tree: &Tree, count: usize, filter: impl Fn(&Card) -> Option<Vec3>) -> Vec<Self> {
        let record = |(index, card): (usize, &Card)| {
            let priority = if index == 0 { count as f32 } else { tree.priorities.get(index).copied().unwrap_or(0.0) };
            let filter = filter(card);
            let is_textured = tree.texture(card).is_some() && filter.is_none();
            let own = match tree.attributes(card) {
                Some(attributes) => Self::of_triangle(attributes, filter.unwrap_or(Vec3::ONE)),
                None => Self::zeroed(),
            };
            let flags = own.flags | if is_textured { IS_TEXTURED } else { 0 };
            Self { priority: if tree.has_custom_cards() { priority } else { 0.0 }, flags, ..own }
        };
        tree.cards[..count].iter().enumerate().map(record).collect()
    }

    fn of_triangle(attributes: &TriangleAttributes, filter: Vec3) -> Self {
        let [a, b, last_normal] = attributes.normals.map(oct_encode);
        let [red, green, blue, _] =
            bytes(MaterialKind::Petal.albedo(attributes.back.linear() * filter).map(f32::sqrt).extend(0.0));
        Self {
            priority: 0.0,
            last_normal,
            back: [red, green, blue],
            flags: IS_MESH_TRIANGLE | if attributes.is_solid { IS_SOLID } else { 0 },
            uvs: attributes.uvs.map(|uv| uv.to_array().map(f16::from_f32)),
            first_normals: bytes(a.extend(b.x).extend(b.y) * 0.5 + 0.5),
        }
    }
}
