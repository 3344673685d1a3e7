//! Places debris. A tile's pieces are generated from its own RNG whenever they are asked for, so a forest stores none.

use std::{f32::consts::TAU, sync::Arc};

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::{DeadwoodKind, DebrisPiece, DebrisShape, deadwood::half_length, ledges, stones::VARIANTS};
use crate::{
    forest::{
        Forest, InstanceGrid, SpeciesLibrary, TILE,
        census::FallenTree,
        instance_grid::{corner, tiles_near},
    },
    land::Terrain,
    math::{
        random::{Purpose, Rng},
        smoothstep,
    },
    scene::Floor,
};

/// The farthest that a piece extends past its tile, in metres.
pub(crate) const OVERHANG: f32 = 14.0;

/// Rounds up or down at random, so that the expected result is `mean`.
fn stochastic_round(mean: f64, rng: &mut Rng) -> usize {
    (mean + rng.unit()) as usize
}

fn random_offset(rng: &mut Rng) -> Vec2 {
    Vec2::new(rng.between(-1.0, 1.0), rng.between(-1.0, 1.0))
}

/// All that decides where a forest's debris lies.
pub(crate) struct DebrisScatter {
    seed: u64,
    floor: Floor,
    terrain: Arc<Terrain>,
    library: Arc<SpeciesLibrary>,
    instance_grid: Arc<InstanceGrid>,
}

impl Forest {
    pub(crate) fn debris(&self) -> DebrisScatter {
        DebrisScatter {
            seed: self.settings.seed,
            floor: self.settings.floor,
            terrain: self.terrain.clone(),
            library: self.library.clone(),
            instance_grid: self.instance_grid.clone(),
        }
    }
}

impl DebrisScatter {
    /// The loose pieces of a tile.
    pub fn in_tile(&self, tile: usize) -> Vec<DebrisPiece> {
        let mut pieces = self.rocks_in(tile);
        pieces.extend(self.deadwood_in(tile).into_iter().chain(self.fallen_in(tile)));
        pieces.retain(|piece| self.terrain.near.contains(piece.position.xz()) && !self.overlaps_trunk(piece));
        pieces
    }

    /// The same, and the ledges of its cliffs.
    pub fn with_ledges_in_tile(&self, tile: usize) -> Vec<DebrisPiece> {
        let mut rng = Rng::new(self.seed, Purpose::Debris, [tile as u64, 8]);
        let mut pieces = self.in_tile(tile);
        for ledge in self.ledges_in(tile) {
            pieces.push(ledge);
            let is_bare = |small: &DebrisPiece| small.position.y > self.terrain.height(small.position.xz());
            pieces.extend(ledges::along_edges(&ledge, &mut rng).filter(is_bare));
        }
        pieces
    }

    /// Whether an [early tree](crate::forest::InstanceGrid::early_tree_counts)'s trunk passes through `piece`.
    fn overlaps_trunk(&self, piece: &DebrisPiece) -> bool {
        /// The least distance between a log's axis and a trunk's, in metres.
        const CLEARANCE: f32 = 0.8;
        let (along, radius) = match piece.shape {
            DebrisShape::Wood(DeadwoodKind::Branch, _) => return false,
            DebrisShape::Wood(DeadwoodKind::Log, _) => (piece.radius, CLEARANCE),
            _ => (0.0, 0.8 * piece.radius),
        };
        self.instance_grid.early_trees_near(piece.position.xz(), along + radius).any(|tree| {
            let local = Vec2::from_angle(piece.radians).rotate((tree.position - piece.position).xz());
            local.with_x((local.x.abs() - along).max(0.0)).length() < radius
        })
    }

    /// The tiles that may have debris within `range` metres of `point`.
    pub fn tiles_near(&self, point: Vec2, range: f32) -> impl Iterator<Item = usize> + use<> {
        tiles_near(self.instance_grid.side, point, range + OVERHANG)
    }

    /// All the pieces that may come within `range` metres of `point`, and others nearby.
    pub fn near(self, point: Vec2, range: f32) -> impl Iterator<Item = DebrisPiece> {
        self.tiles_near(point, range).flat_map(move |tile| self.with_ledges_in_tile(tile))
    }

    fn on_ground(&self, point: Vec2) -> Vec3 {
        Vec3::new(point.x, self.terrain.height(point), point.y)
    }

    /// A tile's rocks. They lie in groups, mostly on slopes and shores, where the soil is thin.
    fn rocks_in(&self, tile: usize) -> Vec<DebrisPiece> {
        /// The number of places in a tile that are tried for a group, with `rocks = 1`.
        const SITES: f64 = 7.0;
        const RIVER_SITES: f64 = 260.0;
        let mut rng = Rng::new(self.seed, Purpose::Debris, [tile as u64, 0]);
        let cliff = self.terrain.cliff_degrees().to_radians().cos();
        let centre = corner(self.instance_grid.side, tile) + TILE / 2.0;
        let mut rocks = Vec::new();
        for _ in 0..stochastic_round(SITES * self.floor.rocks, &mut rng) {
            let site = centre + random_offset(&mut rng) * TILE / 2.0;
            let height = self.terrain.height(site);
            let normal = self.terrain.normal(site);
            let steepness = smoothstep(0.97, 0.8, normal.y);
            let chance = 0.08
                + 0.22 * self.terrain.tree_cover.at(site)
                + 0.7 * steepness
                + 0.5 * smoothstep(1.5, 0.5, height)
                + smoothstep(0.8, 1.1, height / self.terrain.tree_line);
            if height < -1.0 || normal.y < cliff - 0.04 || rng.between(0.0, 1.0) > chance {
                continue;
            }
            let mut add = |shape, point, radians, scale| {
                rocks.push(DebrisPiece { shape, position: self.on_ground(point), radians, scale, radius: scale })
            };
            let variant = |rng: &mut Rng| rng.below(VARIANTS.into()) as u8;
            if rng.between(0.0, 1.0) < 0.3 * steepness {
                // An outcrop: a row of blocks along the slope's contour.
                let downhill = normal.xz().normalize_or(Vec2::Y);
                let size = rng.between(1.5, 3.2);
                for step in [0.0, -1.0, 1.0, -2.0, 2.0].into_iter().take(2 + rng.below(4)) {
                    let point = site + (downhill.perp() * step * 1.2 + random_offset(&mut rng) * 0.3) * size;
                    let radians = downhill.x.atan2(downhill.y) + rng.between(-0.2, 0.2);
                    add(
                        DebrisShape::Block(variant(&mut rng)),
                        point,
                        radians,
                        size * (1.0 - 0.2 * step.abs()) * rng.between(0.8, 1.1),
                    );
                }
            }
            // There are many small stones for each large one.
            let largest = 0.35 + 1.3 * rng.between(0.0, 1.0).powi(3);
            for index in 0..1 + rng.below(6) {
                let point = site + random_offset(&mut rng) * (largest + 1.0) * (index as f32).sqrt();
                add(
                    DebrisShape::Boulder(variant(&mut rng)),
                    point,
                    rng.between(0.0, TAU),
                    largest / (1.0 + 0.8 * index as f32),
                );
            }
        }
        // A river washes the soil from between its stones.
        let tries =
            if self.terrain.rivers.is_some() { stochastic_round(RIVER_SITES * self.floor.rocks, &mut rng) } else { 0 };
        for _ in 0..tries {
            let point = centre + random_offset(&mut rng) * TILE / 2.0;
            // A steep reach is choked with them.
            if (-0.45..0.7).contains(&self.terrain.river_depth(point))
                && rng.between(0.0, 1.0) < 0.3 + smoothstep(0.995, 0.95, self.terrain.normal(point).y)
            {
                let shape = DebrisShape::Boulder(rng.below(VARIANTS.into()) as u8);
                let scale = 0.25 + 0.8 * rng.between(0.0, 1.0).powi(3);
                rocks.push(DebrisPiece {
                    shape,
                    position: self.on_ground(point),
                    radians: rng.between(0.0, TAU),
                    scale,
                    radius: scale,
                });
            }
        }
        rocks
    }

    /// The ledges of a tile's cliffs. There are many small ones for each large one.
    fn ledges_in(&self, tile: usize) -> impl Iterator<Item = DebrisPiece> {
        const SITES: usize = 420;
        let mut rng = Rng::new(self.seed, Purpose::Debris, [tile as u64, 6]);
        let cliff = self.terrain.cliff_degrees().to_radians().cos();
        let centre = corner(self.instance_grid.side, tile) + TILE / 2.0;
        let quarters = [Vec2::ONE, Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0)];
        let is_steep =
            quarters.into_iter().any(|step| self.terrain.normal(centre + step * TILE / 4.0).y < cliff + 0.05);
        (0..if is_steep { SITES } else { 0 }).filter_map(move |_| {
            let point = centre + random_offset(&mut rng) * TILE / 2.0;
            let normal = self.terrain.normal(point);
            let scale = (0.62 * rng.between(0.0, 1.0).powf(-0.48)).min(7.0);
            let is_there = rng.between(0.0, 1.0) < smoothstep(cliff + 0.02, cliff - 0.14, normal.y)
                && self.terrain.near.contains(point)
                && self.terrain.river_depth(point) < -1.0;
            is_there.then(|| DebrisPiece {
                shape: DebrisShape::Ledge(rng.below(ledges::VARIANTS.into()) as u8),
                position: self.on_ground(point) - Vec3::Y * 0.15 * scale,
                radians: normal.x.atan2(normal.z) + rng.between(-0.35, 0.35),
                scale,
                radius: scale,
            })
        })
    }

    fn can_hold_wood(&self, position: Vec3) -> bool {
        position.y > 0.2 && self.terrain.river_depth(position.xz()) < 0.0 && self.terrain.normal(position.xz()).y > 0.75
    }

    /// The stumps and logs of the trees that fell during ageing.
    fn fallen_in(&self, tile: usize) -> impl Iterator<Item = DebrisPiece> {
        let remains = |tree: &FallenTree| {
            let prototype = &self.library.prototypes[self.library.species[usize::from(tree.species)].variants.start];
            let scale = (tree.diameter / prototype.diameter().max(0.01)).clamp(0.3, 2.0);
            let radians = tree.radians;
            [DeadwoodKind::Stump, DeadwoodKind::Log].map(|kind| {
                let radius = (half_length(prototype, kind) * scale).min(OVERHANG / 2.5);
                let away = if kind == DeadwoodKind::Log { radius + 1.5 * tree.diameter } else { 0.0 };
                let position = self.on_ground(tree.foot + Vec2::from_angle(-radians) * away);
                DebrisPiece { shape: DebrisShape::Wood(kind, tree.species), position, radians, scale, radius }
            })
        };
        let fallen = self.instance_grid.censuses.get(tile).into_iter().flat_map(|census| &census.fallen);
        fallen.flat_map(remains).filter(|piece| self.can_hold_wood(piece.position))
    }

    /// A tile's dead wood for the scene's `deadwood` key. Each piece has the species of a tree beside it. Only early
    /// trees shed any, so it doesn't move while the rest of the forest is added.
    fn deadwood_in(&self, tile: usize) -> Vec<DebrisPiece> {
        /// For each kind: the number of pieces for each tree, and their typical distance from it in metres.
        const SHEDDING: [(DeadwoodKind, f64, f32); 3] =
            [(DeadwoodKind::Stump, 0.12, 4.5), (DeadwoodKind::Log, 0.22, 4.5), (DeadwoodKind::Branch, 1.2, 2.8)];
        let mut rng = Rng::new(self.seed, Purpose::Debris, [tile as u64, 4]);
        let mut pieces = Vec::new();
        for tree in self.instance_grid.early_trees_in(tile) {
            let species = self.library.species_index(tree.instance.prototype.into());
            let prototype = &self.library.prototypes[self.library.species[species].variants.start];
            let height =
                self.library.prototypes[usize::from(tree.instance.prototype)].height() * tree.instance.scale_factor();
            if self.library.species[species].has_life && height < 0.6 * prototype.height() {
                continue;
            }
            for (kind, share, apart) in SHEDDING {
                for _ in 0..stochastic_round(share * self.floor.deadwood, &mut rng) {
                    let outward = Vec2::from_angle(rng.between(0.0, TAU));
                    let position = self.on_ground(tree.position.xz() + outward * apart * rng.between(0.5, 1.3));
                    // The piece lies at right angles to the direction of the tree, so it can't run into the trunk.
                    let radians = outward.x.atan2(outward.y) + rng.between(-0.3, 0.3);
                    let scale = rng.between(0.65, 1.25);
                    if self.can_hold_wood(position) {
                        let radius = (half_length(prototype, kind) * scale).min(OVERHANG / 2.0);
                        pieces.push(DebrisPiece {
                            shape: DebrisShape::Wood(kind, species as u8),
                            position,
                            radians,
                            scale,
                            radius,
                        });
                    }
                }
            }
        }
        pieces
    }
}
