//! What is known of a forest's trees beside where they stand.

use glam::Vec2;

use super::{Forest, Placement};

/// One tree, as a forester would note it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Record {
    /// Years; a dead tree's at its death.
    pub age: u16,
    centimetres_high: u16,
    /// At breast height, in halves of a millimetre.
    thickness: u16,
    pub is_dead: bool,
}

impl Record {
    /// In years and metres.
    pub(super) fn new(age: f32, height: f32, diameter: f32, is_dead: bool) -> Self {
        let [age, centimetres_high, thickness] =
            [age, 100.0 * height, 2000.0 * diameter].map(|value| value.round() as u16);
        Self { age, centimetres_high, thickness, is_dead }
    }

    pub fn height(self) -> f32 {
        f32::from(self.centimetres_high) / 100.0
    }

    pub fn diameter(self) -> f32 {
        f32::from(self.thickness) / 2000.0
    }
}

/// A tree that lies where it fell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fallen {
    pub foot: Vec2,
    /// About +Y, from +X to its top.
    pub radians: f32,
    pub diameter: f32,
    pub kind: u8,
}

/// That of one tile.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Census {
    /// One for each of its trees.
    pub records: Vec<Record>,
    pub fallen: Vec<Fallen>,
}

impl Forest {
    /// Of the plant at `rank` in a `tile`. One that was only placed has the age at which a tree of its kind is so high.
    pub(crate) fn record(&self, tile: usize, rank: usize, placement: &Placement) -> Record {
        let known = self.planting.censuses.get(tile).and_then(|census| census.records.get(rank));
        known.copied().unwrap_or_else(|| {
            let (prototype, factor) = (usize::from(placement.prototype), placement.factor());
            let (tree, kind) = (&self.flora.prototypes[prototype], self.flora.kind_index(prototype));
            let (height, is_dead) = (tree.height() * factor, self.flora.kinds[kind].is_lifeless);
            Record::new(self.flora.ecologies[kind].age_at(height), height, tree.diameter() * factor, is_dead)
        })
    }
}
