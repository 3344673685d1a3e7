//! The second record that each card has, once any plant has mesh triangles or a user's textures.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4Swizzles};
use half::f16;

use super::{
    image::{bytes, oct_decode, oct_encode},
    material::MaterialKind,
};
use crate::plant::{Card, Tree, TriangleAttributes};

/// Twins of the constants in `shaders/objects/mesh_card.wesl`.
pub(crate) const IS_MESH_TRIANGLE: u8 = 1;
pub(crate) const IS_TEXTURED: u8 = 2;
pub(crate) const IS_SOLID: u8 = 4;

/// Read by `unpack_mesh_card` in `shaders/objects/mesh_card.wesl`, as a `CardRecord`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct MeshCardRecord {
    priority: f32,
    last_normal: Vec2,
    pub back: [u8; 3],
    pub flags: u8,
    pub uvs: [[f16; 2]; 3],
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

    /// The last is there twice, as a quad has it.
    pub fn corner_normals(&self) -> [Vec3; 4] {
        let first = glam::Vec4::from(self.first_normals.map(f32::from)) / 127.5 - 1.0;
        [first.xy(), first.zw(), self.last_normal, self.last_normal].map(oct_decode)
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
