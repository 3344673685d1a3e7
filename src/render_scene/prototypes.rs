//! Prototypes as the shaders read them: tubes, joints and cards, each sorted by how much it matters to the picture,
//! so that any level of detail is a prefix.

use std::{
    collections::BTreeSet,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use half::f16;
use rayon::prelude::*;

use super::{
    foliage_volume::Occluders,
    image::{MipChain, bytes, oct_encode, signed_bytes},
    material::MaterialKind,
    mesh_cards::MeshCardRecord,
    pictures::PictureTable,
    sprig_textures::CLUSTER,
    sprigs::{MOST_SPRIGS, Sprigs},
    texture_cache::TextureCache,
};
use crate::{
    diagnostics::{LoadPhase, Progress},
    grammar::{BarkKind, Texture},
    math::Color,
    plant::{Card, CardKind, Joint, Tree, Tube, TubeKind, bark, sprig::Sprig},
    platform::shared_struct,
};

/// What WebGPU lets a shader bind.
const BINDING_BYTES: usize = 128 << 20;
/// Twins of the constants in `tube.wesl`, `leaf.wesl` and `plant.wesl` in `shaders/common/`.
const ROOT_DEPTH: f32 = 4.0;
const FIRST_OWN_BARK: u8 = 8;
pub(crate) const TRIANGLE: u8 = 0;
/// Flags of a tube.
pub(crate) const IS_ROOT: u8 = 0x40;
const IS_TRUNK: u8 = 0x80;
pub(crate) const FULL_CARDS: f32 = 0.75;

shared_struct! {
    /// Twin of `Prototype` in `shaders/common/plant.wesl`.
    struct PrototypeRecord {
        radius: f32,
        middle: f32,
        half_height: f32,
        reach: f32,
        first_tube: u32,
        first_joint: u32,
        first_card: u32,
        has_impostor: u32,
        tubes: f32,
        joints: f32,
        cards: f32,
        card_size: f32,
        leaf_size: f32,
        veil: f32,
        fullness: f32,
        foliage: u32,
        tubes_thicker: [f32; 32],
        joints_thicker: [f32; 32],
    }
}

impl PrototypeRecord {
    pub fn extent(&self) -> f32 {
        2.0 * self.radius.max(self.half_height)
    }

    /// Where `radius` falls among the radii of the tables. Twin of `table_place` in `shaders/cull_plants.wesl`.
    pub fn table_place(&self, radius: f32) -> f32 {
        (2.0 * ((self.extent() / radius).log2() - 2.0)).clamp(0.0, 30.999)
    }

    pub fn tubes_thicker(&self, radius: f32) -> f32 {
        let place = self.table_place(radius);
        let [low, high] = [0, 1].map(|step| self.tubes_thicker[place as usize + step]);
        low + (high - low) * place.fract()
    }
}

/// Read by `read_tube` in `shaders/common/tube.wesl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct TubeRecord {
    pub start: Vec3,
    pub radii: [f16; 2],
    pub end: Vec3,
    /// Its low four bits are how often the bark repeats around it.
    pub flags: u8,
    layer: u8,
    flares: [u8; 2],
    turns: [[i8; 4]; 2],
    color: [u8; 4],
    reaches: [u16; 2],
}

impl TubeRecord {
    pub fn is_flared(&self) -> bool {
        self.flares != [0; 2]
    }

    /// The direction of the limb at each end.
    pub fn ring_normals(&self) -> [Vec3; 2] {
        self.turns.map(|turn| glam::Quat::from_array(turn.map(f32::from)).normalize() * Vec3::Y)
    }

    /// Metres along the wood from the root to each end, in a prototype of that `reach`.
    pub fn root_distances(&self, reach: f32) -> [f32; 2] {
        self.reaches.map(|steps| f32::from(steps) / f32::from(u16::MAX) * (reach + ROOT_DEPTH) - ROOT_DEPTH)
    }
}

/// Read by `unpack_card` in `shaders/common/card.wesl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct CardRecord {
    pub centre: Vec3,
    pub color: [u8; 4],
    pub axes: [[f16; 3]; 2],
    pub card_type: u8,
    pub reach: u8,
    bent_normal: [u8; 2],
}

/// One tree or other plant, of which a scene has any number of instances.
pub(crate) struct Prototype {
    /// Prototypes of the same tree have the same id, so that what was baked for one scene can serve the next.
    pub id: u64,
    pub record: PrototypeRecord,
    pub is_dead: bool,
    /// Joints too.
    pub tubes: Arc<Vec<TubeRecord>>,
    /// Each is an instance of one of the scene's sprigs.
    pub cards: Arc<Vec<CardRecord>>,
    /// One for each card if any prototype has mesh cards, and else none.
    pub mesh_cards: Arc<Vec<MeshCardRecord>>,
    pub occluders: Occluders,
}

pub(super) struct PrototypeSource<'a> {
    pub tree: &'a Tree,
    /// The id that the tree had in an earlier scene.
    pub id: Option<u64>,
    pub has_impostor: bool,
    pub is_dead: bool,
}

/// A scene's prototypes, with the textures that they share.
pub(crate) struct Prototypes {
    /// Their records count as if the parts of all were in a row.
    pub list: Vec<Prototype>,
    /// A layer for each [`BarkKind`].
    pub bark_textures: Vec<MipChain>,
    pub sprigs: Sprigs,
    /// The users' own textures of organs and bark. All have one size.
    pub pictures: Vec<MipChain>,
    pub has_own_bark: bool,
}

impl Prototypes {
    /// If the trees have more parts than can be bound, the largest lose their least ones.
    pub(super) fn new(sources: &[PrototypeSource], textures: &TextureCache, progress: &Progress) -> Self {
        let trees: Vec<&Tree> = sources.iter().map(|source| source.tree).collect();
        let packer = PrototypePacker::new(&trees);
        let mut list: Vec<Prototype> = sources.par_iter().map(|source| packer.pack(source)).collect();
        let mut first_tube = 0;
        let mut first_card = 0;
        for Prototype { record, tubes, cards, .. } in &mut list {
            *record =
                PrototypeRecord { first_tube, first_joint: first_tube + record.first_joint, first_card, ..*record };
            first_tube += tubes.len() as u32;
            first_card += cards.len() as u32;
        }
        let has_spheres = trees.iter().flat_map(|tree| &tree.joints).any(|joint| joint.is_explicit);
        let barks: Vec<BarkKind> =
            trees.iter().map(|tree| tree.bark).chain(has_spheres.then_some(BarkKind::Smooth)).collect();
        let sprigs = || Sprigs::new(&packer.sprigs, packer.pictures.organs.len(), textures);
        let ((bark_textures, pictures), sprigs) = progress.time(LoadPhase::Textures, || {
            rayon::join(|| (textures.barks(&barks), textures.pictures(&packer.pictures)), sprigs)
        });
        let has_own_bark = trees.iter().any(|tree| tree.bark_textures.is_some());
        Self { list, bark_textures, sprigs, pictures, has_own_bark }
    }

    /// The greatest radius that any instance can have, in metres.
    pub fn widest_crown(&self) -> f32 {
        self.list.iter().map(|prototype| prototype.record.radius).fold(0.0, f32::max)
            * crate::forest::PlantInstance::MAX_SCALE_FACTOR
    }

    /// The greatest width or height that any instance can have, in metres.
    pub fn greatest_extent(&self) -> f32 {
        self.list.iter().map(|prototype| prototype.record.extent()).fold(0.0, f32::max)
            * crate::forest::PlantInstance::MAX_SCALE_FACTOR
    }

    pub fn has_mesh_cards(&self) -> bool {
        self.list.iter().any(|prototype| !prototype.mesh_cards.is_empty())
    }
}

/// What all prototypes of a scene must agree on.
struct PrototypePacker {
    /// In the order of their card types.
    sprigs: Vec<Sprig>,
    pictures: PictureTable,
    has_mesh_cards: bool,
    /// The most tubes and joints, and the most cards, of one prototype.
    most_wood: usize,
    most_cards: usize,
}

impl PrototypePacker {
    fn new(trees: &[&Tree]) -> Self {
        let sprigs: BTreeSet<&Sprig> = trees.iter().flat_map(|tree| &tree.sprigs).collect();
        let has_mesh_cards = trees.iter().any(|tree| tree.has_custom_cards());
        let card_bytes = size_of::<CardRecord>() + usize::from(has_mesh_cards) * size_of::<MeshCardRecord>();
        let wood_counts = trees.iter().map(|tree| tree.tubes.len() + tree.joints.len());
        Self {
            sprigs: sprigs.into_iter().take(MOST_SPRIGS).cloned().collect(),
            pictures: PictureTable::new(trees),
            has_mesh_cards,
            most_wood: fair_cap(wood_counts, BINDING_BYTES / size_of::<TubeRecord>()),
            most_cards: fair_cap(trees.iter().map(|tree| tree.cards.len()), BINDING_BYTES / card_bytes),
        }
    }

    /// The card's index in [`Sprigs::card_types`].
    fn card_type(&self, tree: &Tree, card: &Card) -> u8 {
        let picture = || self.pictures.organs.binary_search(tree.texture(card)?).ok();
        match tree.sprig(card) {
            Some(sprig) => 1 + self.sprigs.binary_search(sprig).unwrap_or(0) as u8,
            None => picture().map_or(TRIANGLE, |index| (1 + self.sprigs.len() + index) as u8),
        }
    }

    fn pack(&self, &PrototypeSource { tree, id, has_impostor, is_dead }: &PrototypeSource) -> Prototype {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let tubes = thickest_tubes(tree, self.most_wood);
        let joints = largest_joints(tree, self.most_wood - tubes.len());
        let cards = &tree.cards[..tree.cards.len().min(self.most_cards)];
        let enlargement =
            if tree.has_custom_cards() { 1.0 } else { (tree.cards.len() as f32 / cards.len().max(1) as f32).sqrt() };
        let filter =
            |card: &Card| tree.texture(card).filter(|_| self.card_type(tree, card) == TRIANGLE).map(Texture::mean);
        let reach = tubes
            .iter()
            .map(|tube| tube.rings[1].root_distance)
            .chain(cards.iter().map(|card| card.root_distance))
            .fold(1e-3, f32::max);
        // Enlarged cards and the wind reach a little past the tree's own bounds.
        let mut record = PrototypeRecord {
            radius: 1.03 * tree.radius,
            middle: (tree.min.y + tree.max.y) / 2.0,
            half_height: 1.02 * (tree.max.y - tree.min.y) / 2.0,
            reach,
            first_joint: tubes.len() as u32,
            has_impostor: has_impostor.into(),
            tubes: tubes.len() as f32,
            joints: joints.len() as f32,
            cards: cards.len() as f32,
            card_size: enlargement * (cards.iter().map(Card::area).sum::<f32>() / cards.len().max(1) as f32).sqrt(),
            leaf_size: mean_leaf_size(tree, cards),
            veil: ((1.0 + tubes.len() as f32) / (1.0 + tubes.iter().map(|tube| tube.sky_visibility).sum::<f32>()))
                .min(2.0),
            fullness: if tree.has_custom_cards() || cards.iter().any(|card| card.kind == CardKind::Triangle) {
                1.0
            } else {
                CLUSTER
            },
            foliage: commonest_foliage(cards) as u32,
            ..PrototypeRecord::default()
        };
        for step in 0..32 {
            let radius = record.extent() * (-2.0 - step as f32 / 2.0).exp2();
            record.tubes_thicker[step] = tubes.partition_point(|tube| tube.rings[0].radius >= radius) as f32;
            record.joints_thicker[step] = joints.partition_point(|joint| showing(joint) >= radius) as f32;
        }
        let bark = self.pictures.bark_layer(tree).map_or(tree.bark as u8, |layer| FIRST_OWN_BARK + layer);
        let packer = PartPacker { reach, bark };
        let trunk = tree.trunk_tubes();
        let is_trunk = |tube| tree.tubes.element_offset(tube).is_some_and(|index| trunk[index]);
        let wood = tubes
            .iter()
            .map(|&tube| packer.tube(tube, is_trunk(tube)))
            .chain(joints.iter().map(|joint| packer.joint(joint)));
        let foliage = cards.iter().map(|card| packer.card(card, self.card_type(tree, card), filter(card), enlargement));
        Prototype {
            id: id.unwrap_or_else(|| NEXT_ID.fetch_add(1, Ordering::Relaxed)),
            record,
            is_dead,
            tubes: Arc::new(wood.collect()),
            cards: Arc::new(foliage.collect()),
            mesh_cards: Arc::new(MeshCardRecord::all(tree, if self.has_mesh_cards { cards.len() } else { 0 }, filter)),
            occluders: Occluders::of(tree),
        }
    }
}

/// Any prefix of the cards is a fair sample, and this many are enough.
const SAMPLE: usize = 200;

/// The size of a single leaf in metres. A card that is no sprig counts as one leaf.
fn mean_leaf_size(tree: &Tree, cards: &[Card]) -> f32 {
    let size =
        |card: &Card| tree.sprig(card).map_or(card.area().sqrt(), |own| own.leaf_share() * 2.0 * card.along.length());
    let sample = &cards[..cards.len().min(SAMPLE)];
    sample.iter().map(size).sum::<f32>() / sample.len().max(1) as f32
}

/// The material of most of those cards that let light through, which an impostor gives to all of them.
fn commonest_foliage(cards: &[Card]) -> MaterialKind {
    let count =
        |kind: &MaterialKind| cards.iter().take(SAMPLE).filter(|card| MaterialKind::of_card(card) == *kind).count();
    let thin = MaterialKind::ALL.into_iter().filter(|kind| (MaterialKind::Petal..MaterialKind::Canopy).contains(kind));
    thin.max_by_key(count).unwrap_or(MaterialKind::Broadleaf)
}

/// At most `count`, in falling order.
fn thickest_tubes(tree: &Tree, count: usize) -> Vec<&Tube> {
    let mut tubes: Vec<&Tube> = tree.tubes.iter().collect();
    radsort::sort_by_cached_key(&mut tubes, |tube| -tube.rings[0].radius);
    tubes.truncate(count);
    tubes
}

/// A grammar's own ball shows whole. A joint only fills a gap, which is a small part of its size.
fn showing(joint: &Joint) -> f32 {
    joint.radius * if joint.is_explicit { 8.0 } else { 0.5 }
}

/// At most `count`, in falling order of how much of them shows.
fn largest_joints(tree: &Tree, count: usize) -> Vec<&Joint> {
    let mut joints: Vec<&Joint> = tree.joints.iter().collect();
    radsort::sort_by_cached_key(&mut joints, |joint| -showing(joint));
    joints.truncate(count);
    joints
}

/// The greatest cap on each count that keeps their sum within `total`.
fn fair_cap(counts: impl Iterator<Item = usize>, mut total: usize) -> usize {
    let mut counts: Vec<usize> = counts.collect();
    counts.sort_unstable();
    for (index, &count) in counts.iter().enumerate() {
        let share = total / (counts.len() - index);
        if count > share {
            return share;
        }
        total -= count;
    }
    usize::MAX
}

fn byte(share: f32) -> u8 {
    (share * 255.0 + 0.5) as u8
}

/// The square root keeps the darks apart in 8 bits, and is cheaper to undo than sRGB's curve.
fn shaded(material: MaterialKind, color: Color, sky_visibility: f32) -> [u8; 4] {
    bytes(material.albedo(color.linear()).map(f32::sqrt).extend(sky_visibility))
}

struct PartPacker {
    reach: f32,
    bark: u8,
}

impl PartPacker {
    fn reach(&self, metres: f32) -> u16 {
        ((metres + ROOT_DEPTH) / (self.reach + ROOT_DEPTH) * f32::from(u16::MAX)) as u16
    }

    fn tube(&self, tube: &Tube, is_trunk: bool) -> TubeRecord {
        let flags = if tube.kind == TubeKind::Root { IS_ROOT | IS_TRUNK } else { u8::from(is_trunk) * IS_TRUNK };
        TubeRecord {
            start: tube.rings[0].centre,
            radii: tube.rings.map(|ring| f16::from_f32(ring.radius)),
            end: tube.rings[1].centre,
            flags: tube.texture_repeats | flags,
            layer: self.bark,
            flares: tube.rings.map(|ring| byte(ring.flare)),
            turns: tube.rings.map(|ring| signed_bytes(ring.tree_from_ring.into())),
            color: shaded(MaterialKind::Bark, tube.color, tube.sky_visibility),
            reaches: tube.rings.map(|ring| self.reach(ring.root_distance)),
        }
    }

    fn joint(&self, joint: &Joint) -> TubeRecord {
        TubeRecord {
            start: joint.centre,
            radii: [f16::from_f32(joint.radius); 2],
            flags: bark::repeats(joint.radius),
            layer: if joint.is_explicit { BarkKind::Smooth as u8 } else { self.bark },
            color: shaded(MaterialKind::Bark, joint.color, joint.sky_visibility),
            reaches: [self.reach(joint.root_distance); 2],
            ..TubeRecord::zeroed()
        }
    }

    fn card(&self, card: &Card, card_type: u8, filter: Option<Vec3>, enlargement: f32) -> CardRecord {
        CardRecord {
            centre: card.centre,
            color: shaded(
                MaterialKind::of_card(card),
                filter.map_or(card.color, |filter| card.color.times(filter)),
                card.sky_visibility,
            ),
            axes: [card.across, card.along].map(|axis| (axis * enlargement).to_array().map(f16::from_f32)),
            card_type,
            reach: byte(card.root_distance / self.reach),
            bent_normal: (oct_encode(card.bent_normal) * 0.5 + 0.5).to_array().map(byte),
        }
    }
}
