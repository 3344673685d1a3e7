//! The two lower levels of the BVH, which no camera changes: the models of sprigs, and the prototypes of plants and debris.

use std::{collections::BTreeMap, ops::Range};

use glam::{IVec3, Mat3, Vec2, Vec3};
use half::f16;

use super::{
    bvh::{BvhLevels, Effort},
    masks::{MaskList, MaskSource},
    record::{IS_FOOT, Record, Shape, SurfaceKind, pack_halves},
};
use crate::{
    forest::debris::{DebrisLod, DebrisShape},
    math::smoothstep,
    render_scene::{
        RenderScene,
        debris::{DebrisMeshes, DebrisVertex},
        image::{oct_bytes, oct_decode},
        material::MaterialKind,
        mesh_cards::{IS_MESH_TRIANGLE, IS_SOLID, IS_TEXTURED},
        prototypes::{IS_ROOT, Prototype, TRIANGLE, TubeRecord},
        sprig_meshes::{IS_EATEN, IS_ROUND, SprigVertex},
        sprigs::Sprigs,
    },
};

/// Twins of `UNFOLDING` and `giving_way` in `shaders/common/parts.wesl`.
const UNFOLDING: f32 = 0.18;
const GIVING_WAY: [f32; 2] = [0.4, 1.4];

pub(super) struct Models {
    pub levels: BvhLevels,
    pub masks: MaskList,
    /// The root of each prototype, and of each mesh of debris.
    pub plants: Vec<u32>,
    pub debris: BTreeMap<(DebrisShape, DebrisLod), u32>,
}

impl Models {
    /// `growth` is from 0 for a seed to 1 for whole plants.
    pub fn new(scene: &RenderScene, growth: f32) -> Self {
        let sprigs = &scene.prototypes.sprigs;
        let mut levels = BvhLevels::new();
        let mut masks = MaskList::new();
        let mut sprig = |quads: glam::UVec2| -> Vec<Record> {
            let vertices = &sprigs.vertices[4 * quads.x as usize..4 * quads.y as usize];
            vertices.as_chunks().0.iter().map(|corners| sprig_record(corners, &mut masks)).collect()
        };
        let lists: Vec<_> = sprigs.models.iter().flat_map(|model| [model.fine, model.coarse]).map(&mut sprig).collect();
        let sprig_roots = levels.add_level(&lists, Effort::Thorough);

        let parts = |prototype| {
            let plant = GrowingPlant { prototype, growth, sprigs, sprig_roots: &sprig_roots };
            let cards = (0..prototype.cards.len()).filter_map(|index| plant.card(index, &mut masks));
            plant.wood().chain(cards).collect::<Vec<_>>()
        };
        let lists: Vec<_> = scene.prototypes.list.iter().map(parts).collect();
        let plants = levels.add_level(&lists, Effort::Thorough);

        let meshes = scene.debris.iter().map(|debris| &*debris.meshes);
        let (keys, lists): (Vec<_>, Vec<_>) = meshes
            .flat_map(|meshes| meshes.ranges.iter().map(|(&key, range)| (key, debris_records(meshes, key.0, range))))
            .unzip();
        let debris = keys.into_iter().zip(levels.add_beside(&lists, Effort::Quick)).collect();
        Self { levels, masks, plants, debris }
    }
}

fn sprig_record(corners: &[SprigVertex; 4], masks: &mut MaskList) -> Record {
    let [first, _, third, _] = corners;
    let kind = SurfaceKind::Sprig;
    let own = if first.flags & IS_ROUND == 0 {
        let uvs = [0, 1, 2].map(|corner| Vec2::from(corners[corner].uv.map(f32::from)) / 255.0);
        Record::quad(kind, corners.map(|corner| corner.point()), uvs)
    } else {
        let ends = [first, third];
        let direction = |end: &SprigVertex| oct_decode(Vec2::from(end.direction.map(f32::from)) / 127.5 - 1.0);
        let shape = if first.layer == 0 { Shape::Cone } else { Shape::Ribbon };
        Record::round(
            shape,
            kind,
            ends.map(SprigVertex::point),
            ends.map(direction),
            ends.map(|end| end.size.into()).into(),
        )
    };
    let mask = match first.layer.into() {
        0 => 0,
        layer if first.flags & IS_EATEN != 0 => masks.number(MaskSource::EatenBlade(layer)),
        layer => masks.number(MaskSource::Blade(layer)),
    };
    let [low, high] = bytemuck::cast(corners.map(|corner| corner.direction));
    let last = u32::from_le_bytes([first.brightness, first.seed, first.layer, first.flags]);
    Record { attributes: [low, high, 0, last], ..own.with_mask(mask) }
}

fn debris_records(meshes: &DebrisMeshes, shape: DebrisShape, triangles: &Range<u32>) -> Vec<Record> {
    let kind = if matches!(shape, DebrisShape::Wood(..)) { SurfaceKind::DeadWood } else { SurfaceKind::Stone };
    let mut records = Vec::new();
    let mut rest = &meshes.triangles[triangles.start as usize..triangles.end as usize];
    while let [[a, b, c], after @ ..] = rest {
        // The two triangles of a grid's cell make one quad.
        let fourth = after.first().filter(|next| next[..2] == [*c, *b]).map(|next| next[2]);
        rest = &after[usize::from(fourth.is_some())..];
        let corners = [*a, *b, *c, fourth.unwrap_or(*c)].map(|index| meshes.vertices[index as usize]);
        let normal = |own: DebrisVertex| oct_bytes(glam::Vec4::from(own.normal.map(f32::from)).truncate());
        let [low, high] = bytemuck::cast(corners.map(normal));
        records.push(Record {
            extra: corners[0].bark_layer as u16,
            attributes: [low, high, u32::from_le_bytes(corners[0].color), bytemuck::cast(corners[0].grain)],
            ..Record::quad(kind, corners.map(|corner| corner.position), [0, 1, 2].map(|corner| corners[corner].uv))
        });
    }
    records
}

/// A prototype, as far as it has grown.
struct GrowingPlant<'a> {
    prototype: &'a Prototype,
    growth: f32,
    sprigs: &'a Sprigs,
    /// The fine and the coarse root of each of the sprigs' models.
    sprig_roots: &'a [u32],
}

impl GrowingPlant<'_> {
    /// Twin of `growth_front` in `shaders/common/parts.wesl`, as a share of the plant's reach.
    fn front(&self) -> f32 {
        self.growth * (1.0 + UNFOLDING)
    }

    /// Roots must be bent to the ground, so only the plants whose feet are captured have any.
    fn wood(&self) -> impl Iterator<Item = Record> {
        let record = &self.prototype.record;
        let wood = self.prototype.tubes.iter().zip(record.first_tube..);
        wood.filter(|(tube, _)| tube.flags & IS_ROOT == 0).filter_map(move |(tube, index)| {
            let own = self.tube(tube, index >= record.first_joint)?;
            let header = own.header | if tube.is_flared() { IS_FOOT } else { 0 };
            Some(Record { header, attributes: [0, 0, index, 0], ..own })
        })
    }

    /// Twin of `ring` in `shaders/common/tube.wesl`.
    fn tube(&self, tube: &TubeRecord, is_joint: bool) -> Option<Record> {
        let reach = self.prototype.record.reach;
        let [start, end] = tube.root_distances(reach).map(|metres| metres / reach);
        let grown =
            if self.growth < 1.0 { ((self.front() - start) / (end - start).max(1e-6)).clamp(0.0, 1.0) } else { 1.0 };
        let age = |at: f32| ((self.front() - at) / (1.0 + UNFOLDING - at)).clamp(0.0, 1.0);
        let [low, high] = tube.radii.map(f16::to_f32);
        let radii = Vec2::new(low * age(start), (low + (high - low) * grown) * age(start + (end - start) * grown));
        let (ends, normals) = match is_joint {
            true => ([tube.start; 2], [Vec3::ZERO; 2]),
            false => ([tube.start, tube.start.lerp(tube.end, grown)], tube.ring_normals()),
        };
        (radii.max_element() > 0.0).then(|| Record::round(Shape::Cone, SurfaceKind::Wood, ends, normals, radii))
    }

    /// An instance of the card's sprig, or else the card itself. Twin of `card_pose` in `shaders/common/leaf.wesl`.
    fn card(&self, index: usize, masks: &mut MaskList) -> Option<Record> {
        let card = &self.prototype.cards[index];
        let size = Some(smoothstep(0.0, UNFOLDING, self.front() - f32::from(card.reach) / 255.0))
            .filter(|&size| size > 0.01)?;
        let [across, along] = card.axes.map(|axis| Vec3::from(axis.map(f16::to_f32)));
        let centre = card.centre - along * (1.0 - size);
        let facing = across.cross(along).try_normalize()?;
        let card_type = &self.sprigs.card_types[usize::from(card.card_type)];
        if card_type.models > 0 {
            let number = self.prototype.record.first_card + index as u32;
            let model = (card_type.first_model + (variant_lot(card.centre) * card_type.models as f32) as u32) as usize;
            let upper = if facing.y < 0.0 { -facing } else { facing };
            let axes = Mat3::from_cols(across.normalize(), along.normalize(), upper) * along.length() * size;
            let lot = ((number & 0xff) as f32 * 0.618_034).fract();
            let gone = GIVING_WAY[0] + (GIVING_WAY[1] - GIVING_WAY[0]) * lot + along.length();
            let reaches = pack_halves(Vec2::new(along.length() * card_type.leaf_size, gone));
            return Some(Record {
                words: [self.sprig_roots[2 * model], self.sprig_roots[2 * model + 1], reaches],
                attributes: [number, u32::from_le_bytes(card.color), card_type.material, 0],
                ..Record::instance(centre, axes, 0)
            });
        }

        let second = self.prototype.mesh_cards.get(index);
        let flags = second.map_or(0, |second| second.flags);
        let triangle = second.filter(|_| flags & IS_MESH_TRIANGLE != 0);
        let last = if triangle.is_some() || card.card_type == TRIANGLE { Vec2::Y } else { Vec2::ONE };
        let corner = |uv: Vec2| centre + (across * (2.0 * uv.x - 1.0) + along * (2.0 * uv.y - 1.0)) * size;
        let uvs = triangle.map_or([Vec2::ZERO, Vec2::X, Vec2::Y], |own| own.uvs.map(|uv| uv.map(f16::to_f32).into()));
        let [low, high] = bytemuck::cast(triangle.map_or([facing; 4], |own| own.corner_normals()).map(oct_bytes));
        let mask = match card_type.layer {
            layer if flags & IS_TEXTURED != 0 => masks.number(MaskSource::Picture(layer)),
            0 => 0,
            layer => masks.number(MaskSource::Blade(layer)),
        };
        let material = if flags & IS_SOLID == 0 { card_type.material as u8 } else { MaterialKind::Mesh as u8 };
        let [red, green, blue, _] = card.color;
        let back = triangle.map_or([red, green, blue], |own| own.back);
        let [front, back] = [[red, green, blue, material], [back[0], back[1], back[2], flags]].map(u32::from_le_bytes);
        Some(Record {
            extra: card_type.layer as u16,
            attributes: [low, high, front, back],
            ..Record::quad(SurfaceKind::Card, [Vec2::ZERO, Vec2::X, Vec2::Y, last].map(corner), uvs).with_mask(mask)
        })
    }
}

/// From 0 to just under 1, by a card's place. Twin of the choice in `choose_sprig` of `shaders/meshlets.wesl`.
fn variant_lot(centre: Vec3) -> f32 {
    let products = (centre * 64.0).as_ivec3().wrapping_mul(IVec3::new(73_856_093, 19_349_663, 83_492_791)).as_uvec3();
    let state = (products.x ^ products.y ^ products.z).wrapping_mul(747_796_405).wrapping_add(2_891_336_453);
    let word = ((state >> ((state >> 28) + 4)) ^ state).wrapping_mul(277_803_737);
    f32::from(((word >> 22) ^ word) as u8) / 255.0 * 0.999
}
