//! The plants of a scene, as instances of its prototypes in a grid of tiles.

use std::{f32::consts::TAU, sync::Arc};

use bytemuck::{Pod, Zeroable};
use glam::{Quat, Vec2, Vec3};

use crate::forest::{InstanceGrid, PlantInstance, TILE, tile_corner, tiles_near};

/// One plant in 12 bytes, so that eleven million fit in one binding. Read as `InstanceRecord` in
/// `shaders/cull_plants.wesl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct InstanceRecord {
    /// The x and z within its tile, in 65,536ths of the side.
    pub offset: [u16; 2],
    /// The height of its foot, from its tile's `low` at 0 to its `high` at 65,535.
    pub foot: u16,
    pub prototype: u16,
    /// The rotation about +Y, in 256ths of a full turn.
    pub rotation: u8,
    /// A random variation of its colour.
    pub tint: u8,
    /// The scales along Y, and along X and Z. Each is in steps of one over [`PlantInstance::UNSCALED`].
    pub height_scale: u8,
    pub girth_scale: u8,
}

/// A tile's range of instances, and their vertical bounds. Read as `Tile` in `shaders/common/culling.wesl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct TileRecord {
    /// The index of its first instance. The trees come first, and then the undergrowth.
    pub first: u32,
    pub trees: u16,
    pub undergrowth: u16,
    /// The lowest foot and the highest top of its plants.
    pub low: f32,
    pub high: f32,
    /// The id of its first tree. Those of the others follow, so an id takes no room.
    pub first_id: u32,
}

/// An [`InstanceRecord`], unpacked.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instance {
    /// Trees are numbered from 1, in the order of the forest's CSV. Undergrowth has 0.
    pub id: u32,
    pub prototype: usize,
    pub position: Vec3,
    pub rotation: Quat,
    pub height_scale: f32,
    pub girth_scale: f32,
}

#[derive(Clone)]
pub(crate) struct InstanceTiles {
    /// Tiles along each side of a square that is centred on the origin.
    pub side: usize,
    /// In rows of rising z.
    pub tiles: Arc<Vec<TileRecord>>,
    pub records: Arc<Vec<InstanceRecord>>,
    pub tree_count: u32,
}

impl InstanceTiles {
    pub(super) fn new(grid: &InstanceGrid) -> Self {
        let mut tiles = Vec::with_capacity(grid.tiles.len());
        let mut records = Vec::with_capacity(grid.instances.len());
        let mut tree_count = 0;
        for tile in &grid.tiles {
            let steps_a_metre = f32::from(u16::MAX) / (tile.high - tile.low).max(1e-6);
            let own = &grid.instances[tile.first as usize..][..usize::from(tile.trees + tile.undergrowth)];
            records.extend(own.iter().map(|plant| InstanceRecord {
                offset: plant.offset,
                foot: ((plant.height - tile.low) * steps_a_metre + 0.5) as u16,
                prototype: plant.prototype.into(),
                rotation: plant.rotation,
                tint: plant.tint,
                height_scale: plant.scale,
                girth_scale: plant.scale,
            }));
            tiles.push(TileRecord {
                first: tile.first,
                trees: tile.trees,
                undergrowth: tile.undergrowth,
                low: tile.low,
                high: tile.high,
                first_id: tree_count + 1,
            });
            tree_count += u32::from(tile.trees);
        }
        Self { side: grid.side, tiles: Arc::new(tiles), records: Arc::new(records), tree_count }
    }

    pub fn in_tile(&self, index: usize) -> impl Iterator<Item = Instance> {
        let tile = self.tiles[index];
        let corner = tile_corner(self.side, index);
        let records = &self.records[tile.first as usize..][..usize::from(tile.trees + tile.undergrowth)];
        let scale = |steps: u8| f32::from(steps) / f32::from(PlantInstance::UNSCALED);
        records.iter().zip(0..).map(move |(record, rank)| {
            let flat = corner + Vec2::from(record.offset.map(f32::from)) * (TILE / 65_536.0);
            let height = tile.low + (tile.high - tile.low) * f32::from(record.foot) / f32::from(u16::MAX);
            Instance {
                id: if rank < tile.trees { tile.first_id + u32::from(rank) } else { 0 },
                prototype: record.prototype.into(),
                position: Vec3::new(flat.x, height, flat.y),
                rotation: Quat::from_rotation_y(f32::from(record.rotation) / 256.0 * TAU),
                height_scale: scale(record.height_scale),
                girth_scale: scale(record.girth_scale),
            }
        })
    }

    /// The prototype of the tree that has this id.
    pub fn prototype_of(&self, id: u32) -> Option<usize> {
        let tile = self.tiles[self.tiles.partition_point(|tile| tile.first_id <= id).checked_sub(1)?];
        (id <= self.tree_count).then(|| self.records[(tile.first + id - tile.first_id) as usize].prototype.into())
    }

    /// The instances of all tiles within `range` metres of `point`. Some of them are farther away.
    pub fn near(&self, point: Vec2, range: f32) -> impl Iterator<Item = Instance> {
        tiles_near(self.side, point, range).flat_map(|tile| self.in_tile(tile))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{diagnostics::Progress, forest::Forest, scene::Scene};

    #[test]
    fn trees_keep_their_places_and_are_numbered_in_order() {
        let mut scene = Scene::default();
        scene.settings.trees = 300;
        scene.settings.species.iter_mut().for_each(|species| species.variants = 1);
        let forest = Forest::new(&scene, &Progress::default()).unwrap();
        let tiles = InstanceTiles::new(&forest.instance_grid);
        let mut next_id = 1..;
        for (instance, plant) in tiles.near(Vec2::ZERO, f32::INFINITY).zip(forest.instance_grid.plants()) {
            assert!(instance.position.distance(plant.position) < 0.002);
            assert_eq!(instance.id, if plant.is_tree { next_id.next().unwrap() } else { 0 });
        }
        assert_eq!(next_id.start, 301);
    }
}
