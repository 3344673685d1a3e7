//! Debris on the forest floor: rocks, and dead wood of the species that stand there. `scatter.rs` places the pieces,
//! and `stones.rs`, `ledges.rs` and `deadwood.rs` make their meshes.

mod deadwood;
mod ledges;
mod scatter;
mod stones;

use glam::{Vec2, Vec3, Vec3Swizzles};

pub(crate) use self::scatter::{DebrisScatter, OVERHANG};
use super::SpeciesLibrary;
use crate::{grammar::BarkKind, math::Color};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum DeadwoodKind {
    Stump,
    Log,
    Branch,
}

/// Identifies the mesh that a piece is an instance of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum DebrisShape {
    /// A rounded rock. The number is its variant, below [`stones::VARIANTS`].
    Boulder(u8),
    /// An angular rock, with variants like a boulder's. Several in a row make an outcrop.
    Block(u8),
    /// Beds that stand out of a cliff. They are the land's own detail, and so are left out of an export.
    Ledge(u8),
    /// Dead wood. The number is an index into the scene's species.
    Wood(DeadwoodKind, u8),
}

/// One rock or piece of wood. The plane y = 0 of its mesh is laid on the terrain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DebrisPiece {
    pub shape: DebrisShape,
    /// Its origin, which is on the ground.
    pub position: Vec3,
    /// The rotation about +Y.
    pub radians: f32,
    pub scale: f32,
    /// Its approximate horizontal radius, in metres.
    pub radius: f32,
}

impl DebrisPiece {
    pub fn is_rock(&self) -> bool {
        !matches!(self.shape, DebrisShape::Wood(..))
    }

    /// The height at `point` of a dome that approximates a rock. `f32::MIN` outside the dome, and for wood.
    pub fn top_at(&self, point: Vec2) -> f32 {
        let inside = 1.0 - self.position.xz().distance_squared(point) / (1.2 * self.radius).powi(2);
        if self.is_rock() && inside > 0.0 {
            let height = match self.shape {
                DebrisShape::Ledge(_) => ledges::HEIGHT * (4.0 * inside).min(1.0),
                _ => stones::HEIGHT * inside.sqrt(),
            };
            self.position.y + height * self.scale
        } else {
            f32::MIN
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DebrisMaterial {
    Stone,
    Bark(BarkKind, Color),
    /// The inner wood that shows at a break.
    Heartwood(Color),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SubmeshVertex {
    pub position: Vec3,
    pub normal: Vec3,
    /// Texture coordinates around and along a limb, in repeats of the bark's texture.
    pub uv: Vec2,
    /// The direction in which `uv.y` increases.
    pub grain: Vec3,
}

/// The triangles of one material, wound anticlockwise as seen from outside.
#[derive(Clone, Debug)]
pub(crate) struct Submesh {
    pub material: DebrisMaterial,
    pub vertices: Vec<SubmeshVertex>,
    pub triangles: Vec<[u32; 3]>,
}

impl Submesh {
    fn new(material: DebrisMaterial) -> Self {
        Self { material, vertices: Vec::new(), triangles: Vec::new() }
    }

    /// Adds `vertices`, which are in rows of `columns`, and joins each row to the next with triangles.
    fn add_grid(&mut self, vertices: impl IntoIterator<Item = SubmeshVertex>, columns: u32) {
        let first = self.vertices.len() as u32;
        self.vertices.extend(vertices);
        let cells = (first..self.vertices.len() as u32 - columns).filter(|at| (at - first) % columns + 1 < columns);
        self.triangles
            .extend(cells.flat_map(|at| [[at, at + 1, at + columns], [at + columns, at + 1, at + columns + 1]]));
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum DebrisLod {
    /// For a rock of hundreds of pixels.
    Finest,
    Fine,
    /// For a piece of a few dozen pixels.
    Coarse,
}

impl DebrisShape {
    /// Every shape that a forest with this library can have.
    pub fn all(library: &SpeciesLibrary) -> impl Iterator<Item = Self> {
        let stones = (0..stones::VARIANTS).flat_map(|variant| [Self::Boulder(variant), Self::Block(variant)]);
        let trees = library.species.iter().zip(0..=u8::MAX).filter(|(species, _)| !species.is_undergrowth);
        let kinds = [DeadwoodKind::Stump, DeadwoodKind::Log, DeadwoodKind::Branch];
        let stones = stones.chain((0..ledges::VARIANTS).map(Self::Ledge));
        stones.chain(trees.flat_map(move |(_, index)| kinds.map(|kind| Self::Wood(kind, index))))
    }

    /// The LODs that it has, from the finest.
    pub fn lods(self) -> &'static [DebrisLod] {
        match self {
            Self::Boulder(_) | Self::Block(_) | Self::Ledge(_) => {
                &[DebrisLod::Finest, DebrisLod::Fine, DebrisLod::Coarse]
            }
            Self::Wood(..) => &[DebrisLod::Fine, DebrisLod::Coarse],
        }
    }

    /// The mesh, as one submesh for each material. It is empty if the species has no such wood.
    pub fn submeshes(self, library: &SpeciesLibrary, lod: DebrisLod) -> Vec<Submesh> {
        match self {
            Self::Boulder(variant) => vec![stones::boulder(variant, lod)],
            Self::Block(variant) => vec![stones::block(variant, lod)],
            Self::Ledge(variant) => vec![ledges::ledge(variant, lod)],
            Self::Wood(kind, species) => deadwood::submeshes(
                &library.prototypes[library.species[usize::from(species)].variants.start],
                kind,
                lod != DebrisLod::Coarse,
            ),
        }
    }

    pub fn name(self, library: &SpeciesLibrary) -> String {
        match self {
            Self::Boulder(variant) => format!("boulder_{}", variant + 1),
            Self::Block(variant) => format!("block_{}", variant + 1),
            Self::Ledge(variant) => format!("ledge_{}", variant + 1),
            Self::Wood(kind, species) => {
                format!("{}_{}", format!("{kind:?}").to_lowercase(), library.species[usize::from(species)].name)
            }
        }
    }
}
