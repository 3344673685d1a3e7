//! Deciding where each plant stands.
//!
//! The count is shared out among tiles by how much of each is wooded, which keeps it exact. In a tile, trees are thrown
//! like darts until they find room for their crowns. Tiles are planted in four phases, like the squares of a board of
//! four colours: those of one phase never touch, so they can be planted in parallel and still see all their neighbours.

use bytemuck::Zeroable;
use glam::{USizeVec2, Vec2};
use rayon::prelude::*;

use super::{
    Flora,
    planting::{Placement, Planting, TILE, corner, tiles_near},
    stands::{Site, Stands},
};
use crate::{
    error::{Error, Result, grouped},
    land::{Field, Terrain},
    progress::Progress,
    random::{Purpose, Stream},
    scene::Settings,
};

/// A tile is surveyed in this many cells along each side.
const CELLS: usize = 8;
/// The most trees in a tile: one for every 4 m².
const DENSEST: usize = 256;
/// With their undergrowth, as many as fit in the 128 MiB that WebGPU lets a shader bind.
const MAX_PLACEMENTS: usize = 11_000_000;
/// Metres between the bark of two trunks, at the least.
const CLEARANCE: f32 = 0.25;

impl Planting {
    pub(super) fn new(settings: &Settings, terrain: &Terrain, flora: &Flora, progress: &Progress) -> Result<Self> {
        let side = (terrain.size / TILE / 2.0).ceil() as usize * 2;
        let layer = |is_undergrowth| Stands::new(&settings.species, is_undergrowth, terrain, settings.seed);
        let ages = Field::new(settings.seed, Purpose::Stands, 1, 150.0);
        let planter =
            Planter { seed: settings.seed, side, terrain, flora, trees: layer(false), undergrowth: layer(true), ages };
        progress.begin("planting", 3 * side * side);
        let room = (0..side * side)
            .into_par_iter()
            .map(|tile| progress.advance().map(|()| planter.room(tile)))
            .collect::<Result<Vec<f64>>>()?;
        let trees = settings.trees as usize;
        let plots = planter.plant_trees(trees, room, progress)?;
        // An undergrowth's share is its number for each tree.
        let liked = |tile| f64::from(planter.cell_weights(tile, UNDERGROWTH_LIKING).sum::<f32>());
        let room: Vec<f64> = (0..plots.len()).into_par_iter().map(liked).collect();
        let shrubs =
            share_out(((trees as f64 * planter.undergrowth.share()) as usize).min(MAX_PLACEMENTS - trees), &room);
        let underplant = |tile: usize| {
            progress.advance().map(|()| planter.plant_undergrowth(tile, shrubs[tile].min(4 * DENSEST), &plots[tile]))
        };
        let undergrowth = (0..plots.len()).into_par_iter().map(underplant).collect::<Result<Vec<_>>>()?;
        let mut planting = Self {
            side,
            tiles: Vec::new(),
            placements: Vec::with_capacity(trees + shrubs.iter().sum::<usize>().min(MAX_PLACEMENTS)),
        };
        for (trees, undergrowth) in plots.into_iter().zip(undergrowth) {
            planting.add_tile(&trees, &undergrowth, |placement| {
                flora.prototypes[usize::from(placement.prototype)].height()
            });
        }
        Ok(planting)
    }
}

/// Whole numbers in proportion to `weights` that sum to `total`, unless all the weights are 0.
fn share_out(total: usize, weights: &[f64]) -> Vec<usize> {
    let all = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let (mut sum, mut given) = (0.0, 0);
    let share = |weight: &f64| {
        sum += weight;
        let due = (sum / all * total as f64).round() as usize;
        due - std::mem::replace(&mut given, due)
    };
    weights.iter().map(share).collect()
}

/// The room that a tree takes.
#[derive(Clone, Copy)]
struct Footprint {
    centre: Vec2,
    trunk: f32,
    crown: f32,
}

struct Planter<'a> {
    seed: u64,
    side: usize,
    terrain: &'a Terrain,
    flora: &'a Flora,
    trees: Stands<'a>,
    undergrowth: Stands<'a>,
    ages: Field,
}

/// How thickly a layer grows, from how closed the forest is.
type Liking = fn(f32) -> f32;
/// Now and then a tree stands alone in a clearing.
const TREES_LIKING: Liking = |woods| woods.max(0.012);
/// Undergrowth is thickest at the forest's edge, where it has both shelter and light.
const UNDERGROWTH_LIKING: Liking = |woods| woods.max(0.15) + 9.0 * woods * (1.0 - woods);

/// What is known of a tile before anything is planted in it.
struct Survey {
    corner: Vec2,
    /// The running sum of the cells' weights.
    cells: Vec<f32>,
    /// Each species' patchiness at the four corners.
    patches: [Vec<f32>; 4],
}

impl Survey {
    /// A point in the tile, more likely where it is wooded.
    fn point(&self, random: &mut Stream) -> Vec2 {
        let target = random.between(0.0, self.cells[self.cells.len() - 1]);
        let cell = self.cells.partition_point(|&sum| sum <= target).min(self.cells.len() - 1);
        let within = Vec2::new(random.between(0.0, 1.0), random.between(0.0, 1.0));
        self.corner + (USizeVec2::new(cell % CELLS, cell / CELLS).as_vec2() + within) * (TILE / CELLS as f32)
    }

    fn patchiness(&self, point: Vec2) -> impl Fn(usize) -> f32 + Clone {
        let Vec2 { x, y } = (point - self.corner) / TILE;
        let [a, b, c, d] = &self.patches;
        move |rank| (a[rank] * (1.0 - x) + b[rank] * x) * (1.0 - y) + (c[rank] * (1.0 - x) + d[rank] * x) * y
    }
}

impl Planter<'_> {
    fn cell_weights(&self, tile: usize, liking: Liking) -> impl Iterator<Item = f32> {
        (0..CELLS * CELLS).map(move |cell| {
            let point = corner(self.side, tile)
                + (USizeVec2::new(cell % CELLS, cell / CELLS).as_vec2() + 0.5) * (TILE / CELLS as f32);
            Site::at(self.terrain, point).map_or(0.0, |_| liking(self.terrain.woods.at(point)))
        })
    }

    fn survey(&self, tile: usize, stands: &Stands, liking: Liking) -> Survey {
        let corner = corner(self.side, tile);
        let sums = self.cell_weights(tile, liking).scan(0.0, |sum, weight| {
            *sum += weight;
            Some(*sum)
        });
        Survey {
            corner,
            cells: sums.collect(),
            patches: [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(|step| stands.patchiness(corner + step * TILE)),
        }
    }

    /// How many trees a tile should get, compared with others. Narrow crowns stand closer.
    fn room(&self, tile: usize) -> f64 {
        let wooded = f64::from(self.cell_weights(tile, TREES_LIKING).sum::<f32>());
        let middle = corner(self.side, tile) + TILE / 2.0;
        let Some(site) = Site::at(self.terrain, middle) else { return wooded / 4.5 };
        let patches = self.trees.patchiness(middle);
        let weights = self.trees.weights(site, |rank| patches[rank]);
        let spread = |rank: usize| {
            f64::from(self.flora.prototypes[self.flora.kinds[self.trees.species(rank)].variants.start].spread)
        };
        let crown = weights.clone().enumerate().map(|(rank, weight)| weight * spread(rank)).sum::<f64>()
            / weights.sum::<f64>().max(f64::MIN_POSITIVE);
        wooded / crown.clamp(2.5, 8.0)
    }

    fn plant_trees(&self, count: usize, mut room: Vec<f64>, progress: &Progress) -> Result<Vec<Vec<Placement>>> {
        /// Trees that found no room in their tile are shared out again, this many times.
        const ROUNDS: u64 = 8;
        let mut plots = vec![Vec::new(); room.len()];
        let mut missing = count;
        let fits = count <= DENSEST * room.iter().filter(|&&room| room > 0.0).count();
        for round in (0..ROUNDS).take_while(|_| fits) {
            let quotas = share_out(missing, &room);
            for phase in 0..4 {
                let is_due = |&tile: &usize| tile % 2 + tile / self.side % 2 * 2 == phase && quotas[tile] > 0;
                let plant = |tile: usize| {
                    progress.advance().map(|()| (tile, self.plant_tile(tile, round, quotas[tile], &plots)))
                };
                for (tile, planted) in
                    (0..room.len()).into_par_iter().filter(is_due).map(plant).collect::<Result<Vec<_>>>()?
                {
                    if planted.len() < quotas[tile] {
                        room[tile] = 0.0;
                    }
                    missing -= planted.len();
                    plots[tile].extend(planted);
                }
            }
            if missing == 0 {
                return Ok(plots);
            }
        }
        let message = format!(
            "{} trees do not fit on the dry, gentle ground of a terrain of {:.0} m",
            grouped(count),
            self.terrain.size
        );
        Err(Error::limit(message).help("use fewer trees, a larger terrain, or less relief"))
    }

    fn footprint(&self, placement: &Placement, tile: usize) -> Footprint {
        let (tree, position) =
            (&self.flora.prototypes[usize::from(placement.prototype)], placement.position(corner(self.side, tile)));
        Footprint {
            centre: Vec2::new(position.x, position.z),
            trunk: tree.foot_radius() * placement.factor(),
            crown: tree.spread * placement.factor(),
        }
    }

    /// A plant for the site at `point`, not yet placed.
    fn seedling(&self, stands: &Stands, survey: &Survey, point: Vec2, random: &mut Stream) -> Option<Placement> {
        let rank = random.weighted(stands.weights(Site::at(self.terrain, point)?, survey.patchiness(point)))?;
        let variants = &self.flora.kinds[stands.species(rank)].variants;
        // Stands differ in age, every stand has some young trees, and those at the edge are lower.
        let age = if random.unit() < 0.16 { random.between(0.42, 0.75) } else { random.between(0.82, 1.18) };
        let size = age * (1.0 + 0.18 * self.ages.at(point, 1)) * (0.82 + 0.18 * self.terrain.woods.at(point));
        Some(Placement {
            prototype: (variants.start + random.below(variants.len())) as u8,
            turn: random.bits() as u8,
            scale: (size * f32::from(Placement::UNSCALED)) as u8,
            tint: random.bits() as u8,
            ..Placement::zeroed()
        })
    }

    /// `seedling` on the ground at `point`, if that is in the tile and a plant can stand there.
    fn placed(&self, seedling: Placement, corner: Vec2, point: Vec2) -> Option<Placement> {
        let within = (point - corner) / TILE;
        let placement = Placement { offset: (within * 65_536.0).as_u16vec2().into(), ..seedling };
        let position = placement.position(corner);
        let site =
            Site::at(self.terrain, Vec2::new(position.x, position.z)).filter(|_| within.floor() == Vec2::ZERO)?;
        Some(Placement { height: site.height, ..placement })
    }

    fn plant_tile(&self, tile: usize, round: u64, quota: usize, plots: &[Vec<Placement>]) -> Vec<Placement> {
        const ATTEMPTS: i32 = 60;
        /// So many attempts stay near the first point, where the species was chosen.
        const NEAR_ATTEMPTS: i32 = 10;
        /// Crowns may overlap until their trunks are this share of their joint radii apart; less with each attempt.
        const SHYNESS: f32 = 0.8;
        let mut random = Stream::new(self.seed, Purpose::Tile, [tile as u64, round + 1]);
        let survey = self.survey(tile, &self.trees, TREES_LIKING);
        let middle = survey.corner + TILE / 2.0;
        let neighbours = tiles_near(self.side, middle, TILE)
            .flat_map(|near| plots[near].iter().map(move |tree| self.footprint(tree, near)));
        let mut taken: Vec<Footprint> =
            neighbours.filter(|other| (other.centre - middle).abs().max_element() < TILE * 0.85).collect();
        let mut planted = Vec::with_capacity(quota.min(DENSEST));
        while planted.len() < quota.min(DENSEST - plots[tile].len()) {
            let mut chosen = None::<(Placement, Vec2)>;
            let found = (0..ATTEMPTS).find_map(|attempt| {
                let point = match chosen {
                    Some((_, first)) if attempt < NEAR_ATTEMPTS => {
                        first + Vec2::new(random.between(-8.0, 8.0), random.between(-8.0, 8.0))
                    }
                    _ => survey.point(&mut random),
                };
                if chosen.is_none() {
                    chosen = Some((self.seedling(&self.trees, &survey, point, &mut random)?, point));
                }
                let placement = self.placed(chosen?.0, survey.corner, point)?;
                let (own, shyness) = (self.footprint(&placement, tile), SHYNESS * 0.93_f32.powi(attempt));
                let is_clear = |other: &Footprint| {
                    own.centre.distance_squared(other.centre)
                        > ((own.crown + other.crown) * shyness).max(own.trunk + other.trunk + CLEARANCE).powi(2)
                };
                taken.iter().all(is_clear).then_some(placement)
            });
            let Some(placement) = found else { break };
            taken.push(self.footprint(&placement, tile));
            planted.push(placement);
        }
        planted
    }

    fn plant_undergrowth(&self, tile: usize, quota: usize, trees: &[Placement]) -> Vec<Placement> {
        if quota == 0 {
            return Vec::new();
        }
        let mut random = Stream::new(self.seed, Purpose::Tile, [tile as u64, 0]);
        let survey = self.survey(tile, &self.undergrowth, UNDERGROWTH_LIKING);
        let trunks: Vec<Footprint> = trees.iter().map(|tree| self.footprint(tree, tile)).collect();
        let mut last = None::<(Placement, Vec2)>;
        let plant = |_| {
            // Undergrowth spreads by runners and fallen seed, so most of it stands beside its own kind.
            let parent = last.filter(|_| random.unit() < 0.6);
            let point = match parent {
                Some((_, near)) => {
                    near + Vec2::from_angle(random.between(0.0, std::f32::consts::TAU)) * random.between(0.8, 2.2)
                }
                None => survey.point(&mut random),
            };
            let mut seedling = self.seedling(
                &self.undergrowth,
                &survey,
                point.clamp(survey.corner, survey.corner + TILE),
                &mut random,
            )?;
            if let Some((parent, _)) = parent {
                let variants = &self.flora.kind_of(parent.prototype.into()).variants;
                seedling.prototype = (variants.start + random.below(variants.len())) as u8;
            }
            let is_clear = trunks.iter().all(|trunk| trunk.centre.distance(point) > trunk.trunk + 2.0 * CLEARANCE);
            last = self.placed(seedling, survey.corner, point).filter(|_| is_clear).map(|placement| (placement, point));
            last.map(|(placement, _)| placement)
        };
        (0..quota).filter_map(plant).collect()
    }
}
