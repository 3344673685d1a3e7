//! Scatters plants over the whole terrain, or at first over only a region of it.
//!
//! The scene's count of trees is divided among the tiles by their capacity, which keeps it exact. Tiles are coloured in
//! a 2×2 pattern, and planted in four phases, one for each colour. Tiles of one colour never touch, so they can be
//! planted in parallel and still avoid their neighbours' trees. A tile's first round therefore depends only on the
//! tiles within three of it. Later rounds place the trees that found no room, and depend on the whole terrain.
//!
//! Trees that have ages are placed by [`Ageing`] instead, a block of tiles at a time.

use std::{collections::BTreeSet, mem::take, sync::Arc};

use glam::Vec2;
use rayon::prelude::*;

use super::{
    ageing::{Ageing, BLOCK},
    census::Census,
    instance_grid::{InstanceGrid, PlantInstance, TILE, tiles_near},
    poisson_disc::{MAX_TREES_PER_TILE, PoissonDiscSampler, TileCapacity},
    tile_survey::GroundLight,
};
use crate::{
    diagnostics::{Error, LoadPhase, Progress, Result, with_commas},
    scene::SceneSettings,
};

/// The limit on trees and undergrowth together: as many as fit in the 128 MiB that WebGPU lets a shader bind.
const MAX_INSTANCES: usize = 11_000_000;
/// A height above the water, in metres. On an island whose top is lower, trees may find no dry ground.
pub(super) const MARSH_HEIGHT: f32 = 3.0;
/// The limit on the rounds of planting. Each round after the first redistributes the trees that found no room.
const MAX_ROUNDS: u64 = 8;
/// A terrain of at most this many tiles a side gets all its trees at once, which takes little longer than a region.
const SMALL_GRID_SIDE: usize = 72;

/// A square of land.
#[derive(Clone, Copy)]
pub(super) struct Region {
    pub centre: Vec2,
    /// Half its side, in metres.
    pub half_side: f32,
}

impl Region {
    pub const ALL: Self = Self { centre: Vec2::ZERO, half_side: f32::INFINITY };
    pub const NONE: Self = Self { centre: Vec2::ZERO, half_side: f32::NEG_INFINITY };
}

/// Whole numbers in proportion to `weights` that sum to `total`, unless all the weights are 0.
fn apportion(total: usize, weights: &[f64]) -> Vec<usize> {
    let all = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let mut sum = 0.0;
    let mut given = 0;
    let share = |weight: &f64| {
        sum += weight;
        let due = (sum / all * total as f64).round() as usize;
        due - std::mem::replace(&mut given, due)
    };
    weights.iter().map(share).collect()
}

/// The state of scattering: what each tile should get, and the trees that it has so far.
pub(super) struct Scatter<'a> {
    settings: &'a SceneSettings,
    sampler: PoissonDiscSampler<'a>,
    progress: &'a Progress,
    /// The number of trees that the scene asks for.
    count: usize,
    /// Each tile's weight when trees are divided up. It becomes 0 once the tile is full.
    capacity: Vec<f64>,
    /// Each tile's number of trees in the first round.
    quotas: Vec<usize>,
    undergrowth_quotas: Vec<usize>,
    /// Each tile's trees so far.
    tile_trees: Vec<Vec<PlantInstance>>,
    /// Each tile's number of early trees, once it has had its first round.
    early_tree_counts: Vec<Option<u16>>,
    /// Each tile's census and light on the ground. Both lists are empty unless the trees have ages.
    censuses: Vec<Arc<Census>>,
    lights: Vec<GroundLight>,
}

impl<'a> Scatter<'a> {
    /// Measures each tile's capacity and sets its quotas. A small terrain is also planted at once.
    pub fn new(settings: &'a SceneSettings, sampler: PoissonDiscSampler<'a>, progress: &'a Progress) -> Result<Self> {
        let tiles = sampler.side.pow(2);
        let count = settings.trees as usize;
        let has_ages = settings.years.is_some()
            || (settings.species.iter().zip(&sampler.library.species))
                .any(|(species, grown)| !species.undergrowth && (species.age.is_some() || grown.has_life));
        let aged_tiles = if has_ages { tiles } else { 0 };
        progress.begin("planting", 3 * tiles);
        let survey = |tile| progress.advance().map(|()| sampler.capacity(tile));
        let capacities = (0..tiles).into_par_iter().map(survey).collect::<Result<Vec<TileCapacity>>>()?;
        let (capacity, undergrowth_capacity): (Vec<f64>, Vec<f64>) =
            capacities.iter().map(|capacity| (capacity.trees, capacity.undergrowth)).unzip();
        // The `share` of an undergrowth species is its number of plants for each tree.
        let undergrowth_count = ((count as f64 * sampler.undergrowth.share()) as usize).min(MAX_INSTANCES - count);
        let mut scatter = Self {
            quotas: apportion(count, &capacity),
            undergrowth_quotas: apportion(undergrowth_count, &undergrowth_capacity),
            tile_trees: vec![Vec::new(); tiles],
            early_tree_counts: vec![None; tiles],
            censuses: std::iter::repeat_n(Arc::default(), aged_tiles).collect(),
            lights: vec![GroundLight::FULL; aged_tiles],
            settings,
            sampler,
            progress,
            count,
            capacity,
        };
        // Trees may start closer together if ageing will thin them.
        let densest = if settings.years.is_some() { 4 * MAX_TREES_PER_TILE } else { MAX_TREES_PER_TILE };
        if count > densest * scatter.capacity.iter().filter(|&&capacity| capacity > 0.0).count()
            || has_ages && scatter.quotas.iter().any(|&quota| quota > 2 * densest)
        {
            return Err(scatter.too_many());
        }
        if scatter.sampler.side <= SMALL_GRID_SIDE && !has_ages {
            scatter.scatter_all()?;
            scatter.early_tree_counts = scatter.tile_trees.iter().map(|trees| Some(trees.len() as u16)).collect();
        }
        Ok(scatter)
    }

    fn too_many(&self) -> Error {
        let count = with_commas(self.count);
        let size = self.sampler.terrain.size;
        if let Some(radius) = self.sampler.terrain.plot_radius {
            let error = Error::limit(format!(
                "{count} trees do not fit on the dry, gentle ground of a plot of {:.0} m",
                2.0 * radius
            ));
            return error.help("use fewer trees, or raise or take out the scene's `terrain.plot`");
        }
        let help = if self.sampler.terrain.highest < MARSH_HEIGHT {
            "the land is barely above the water: give it more relief"
        } else {
            "use fewer trees, a larger terrain, or less relief"
        };
        Error::limit(format!("{count} trees do not fit on the dry, gentle ground of a terrain of {size:.0} m"))
            .help(help)
    }

    /// Runs the first round on the tiles of `region`, and on the tiles around it that those depend on.
    pub fn scatter_region(&mut self, region: Region) -> Result<()> {
        if !self.censuses.is_empty() {
            return self.progress.time(LoadPhase::Ageing, || self.age(region));
        }
        let quotas = take(&mut self.quotas);
        for phase in 0..4 {
            let around = tiles_near(self.sampler.side, region.centre, region.half_side + (3 - phase) as f32 * TILE);
            let due: Vec<usize> =
                around.filter(|&tile| self.phase(tile) == phase && self.early_tree_counts[tile].is_none()).collect();
            self.plant(&due, 0, &quotas)?;
            due.into_iter().for_each(|tile| self.early_tree_counts[tile] = Some(self.tile_trees[tile].len() as u16));
        }
        self.quotas = quotas;
        Ok(())
    }

    /// Plants and ages each block that has a tile in `region`.
    fn age(&mut self, region: Region) -> Result<()> {
        /// The number of blocks that are made between checks of the limit on instances.
        const BATCH_SIZE: usize = 512;
        let side = self.sampler.side;
        let first_of = |tile: usize| tile / side / BLOCK * BLOCK * side + tile % side / BLOCK * BLOCK;
        let due =
            tiles_near(side, region.centre, region.half_side).filter(|&tile| self.early_tree_counts[tile].is_none());
        let due = Vec::from_iter(due.map(first_of).collect::<BTreeSet<_>>());
        self.progress.begin(if self.settings.years.is_some() { "ageing the forest" } else { "planting" }, due.len());
        let Self { settings, sampler, quotas, progress, .. } = self;
        let ageing = Ageing { settings, sampler, quotas, progress };
        let mut count = self.tile_trees.iter().map(Vec::len).sum::<usize>();
        for blocks in due.chunks(BATCH_SIZE) {
            let age = |&block: &usize| progress.advance().and_then(|()| ageing.block(block));
            for aged in blocks.par_iter().with_max_len(1).map(age).collect::<Result<Vec<_>>>()?.into_iter().flatten() {
                count += aged.instances.len();
                self.early_tree_counts[aged.tile] = Some(aged.instances.len() as u16);
                self.tile_trees[aged.tile] = aged.instances;
                self.censuses[aged.tile] = aged.census.into();
                self.lights[aged.tile] = aged.light;
            }
            if count > MAX_INSTANCES {
                let message = format!("the forest seeds more than the limit of {} trees", with_commas(MAX_INSTANCES));
                return Err(Error::limit(message).help("use a smaller terrain, or `seeding = false`"));
            }
        }
        Ok(())
    }

    /// Plants the whole terrain, in as many rounds as it takes to reach the exact count.
    pub fn scatter_all(&mut self) -> Result<()> {
        self.scatter_region(Region::ALL)?;
        if !self.censuses.is_empty() {
            return Ok(());
        }
        for round in 1.. {
            let missing = self.count - self.tile_trees.iter().map(Vec::len).sum::<usize>();
            match missing {
                0 => break,
                _ if round == MAX_ROUNDS => return Err(self.too_many()),
                _ => {}
            }
            let quotas = apportion(missing, &self.capacity);
            for phase in 0..4 {
                let due: Vec<usize> = (0..quotas.len()).filter(|&tile| self.phase(tile) == phase).collect();
                self.plant(&due, round, &quotas)?;
            }
        }
        Ok(())
    }

    /// A tile's colour in the 2×2 pattern, from 0 to 3.
    fn phase(&self, tile: usize) -> usize {
        tile % 2 + tile / self.sampler.side % 2 * 2
    }

    /// Runs one round on `tiles`, in parallel. No two of them may touch.
    fn plant(&mut self, tiles: &[usize], round: u64, quotas: &[usize]) -> Result<()> {
        let plant = |&tile: &usize| {
            self.progress
                .advance()
                .map(|()| (tile, self.sampler.plant_trees(tile, round, quotas[tile], &self.tile_trees)))
        };
        for (tile, planted) in
            tiles.par_iter().filter(|&&tile| quotas[tile] > 0).map(plant).collect::<Result<Vec<_>>>()?
        {
            if planted.len() < quotas[tile] {
                self.capacity[tile] = 0.0;
            }
            self.tile_trees[tile].extend(planted);
        }
        Ok(())
    }

    /// Builds the instance grid from the trees so far, and adds undergrowth in `undergrowth_region`.
    pub fn to_grid(&self, undergrowth_region: Region) -> Result<InstanceGrid> {
        let side = self.sampler.side;
        let prototypes = &self.sampler.library.prototypes;
        let mut undergrowth_quotas = vec![0; self.tile_trees.len()];
        self.progress.begin("planting", undergrowth_quotas.len());
        tiles_near(side, undergrowth_region.centre, undergrowth_region.half_side)
            .for_each(|tile| undergrowth_quotas[tile] = self.undergrowth_quotas[tile].min(4 * MAX_TREES_PER_TILE));
        let trees: usize = self.tile_trees.iter().map(Vec::len).sum();
        // Seedlings from ageing may have used up the instances that were meant for undergrowth.
        let capacity = MAX_INSTANCES - trees;
        let wanted = undergrowth_quotas.iter().sum::<usize>();
        undergrowth_quotas
            .iter_mut()
            .filter(|_| wanted > capacity)
            .for_each(|quota| *quota = *quota * capacity / wanted);
        let mut grid = InstanceGrid {
            side,
            tiles: Vec::with_capacity(self.tile_trees.len()),
            instances: Vec::with_capacity(trees + undergrowth_quotas.iter().sum::<usize>()),
            early_tree_counts: self.early_tree_counts.clone(),
            censuses: self.censuses.clone(),
        };
        // The tiles are done in strips, so that memory never holds all the undergrowth twice.
        let strip = 1 << 13;
        for (tile_trees, undergrowth_quotas) in self.tile_trees.chunks(strip).zip(undergrowth_quotas.chunks(strip)) {
            let first = grid.tiles.len();
            let plant_undergrowth = |at: usize| match undergrowth_quotas[at] {
                0 => Ok(Vec::new()),
                quota => self.progress.advance().map(|()| {
                    self.sampler.plant_undergrowth(first + at, quota, &tile_trees[at], self.lights.get(first + at))
                }),
            };
            let undergrowth =
                (0..tile_trees.len()).into_par_iter().map(plant_undergrowth).collect::<Result<Vec<_>>>()?;
            for (trees, undergrowth) in tile_trees.iter().zip(undergrowth) {
                grid.add_tile(trees, &undergrowth, |instance| prototypes[usize::from(instance.prototype)].height());
            }
        }
        Ok(grid)
    }
}
