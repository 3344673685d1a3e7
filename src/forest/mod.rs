//! A scene, grown: its species' prototypes, who stands where, and places to look from.

mod flora;
mod planter;
mod planting;
mod stands;
#[cfg(test)]
mod tests;
mod viewpoint;

use std::sync::Arc;

pub(crate) use flora::Flora;
#[cfg(test)]
pub(crate) use planting::Tile;
pub(crate) use planting::{Placement, Planting, TILE};
#[cfg(feature = "app")]
pub(crate) use viewpoint::Ascent;

use crate::{
    error::{Result, Warning},
    land::Terrain,
    options::Options,
    progress::Progress,
    scene::{Camera, Scene, Settings},
};

/// Square metres of terrain for each tree, water and clearings included.
const AREA_PER_TREE: f64 = 100.0;
/// Smaller islands would have no room for a hill.
const SMALLEST: f64 = 360.0;

/// Land with trees on it.
#[derive(Clone, Debug)]
pub struct Forest {
    pub(crate) settings: Settings,
    pub(crate) terrain: Arc<Terrain>,
    pub(crate) flora: Arc<Flora>,
    pub(crate) planting: Arc<Planting>,
}

impl Settings {
    /// The terrain's side in metres.
    pub fn size(&self) -> f32 {
        self.terrain.size.unwrap_or_else(|| (f64::from(self.trees) * AREA_PER_TREE).sqrt().max(SMALLEST).round()) as f32
    }
}

impl Forest {
    /// Grows a scene. The same scene gives the same forest on any number of threads.
    pub fn new(scene: &Scene, progress: &Progress) -> Result<Self> {
        Self::regrow(&scene.settings, None, Options::default().max_symbols, progress)
    }

    /// Grows a scene, keeping each part of `previous` that it would only make again.
    pub(crate) fn regrow(
        settings: &Settings,
        previous: Option<&Self>,
        max_symbols: u32,
        progress: &Progress,
    ) -> Result<Self> {
        settings.validate()?;
        // The species come first, since a fault in a grammar should show at once.
        let flora = Flora::new(settings, previous.map(|old| &old.flora), max_symbols, progress)?;
        let same_land = previous.filter(|old| {
            old.settings.seed == settings.seed
                && old.settings.terrain == settings.terrain
                && old.settings.size() == settings.size()
        });
        progress.begin("shaping the land", 1);
        let terrain = match same_land {
            Some(old) => old.terrain.clone(),
            None => Arc::new(Terrain::new(&settings.terrain, settings.size(), settings.seed, progress)?),
        };
        let same_plants = same_land.filter(|old| {
            Arc::ptr_eq(&old.flora, &flora)
                && old.settings.trees == settings.trees
                && old.settings.species == settings.species
        });
        let planting = match same_plants {
            Some(old) => old.planting.clone(),
            None => Arc::new(Planting::new(settings, &terrain, &flora, progress)?),
        };
        Ok(Self { settings: settings.clone(), terrain, flora, planting })
    }

    /// How many trees there are, not counting the undergrowth.
    pub fn tree_count(&self) -> usize {
        self.planting.tree_count()
    }

    /// The height of the ground in metres. It is below 0 under water.
    pub fn ground_height(&self, x: f32, z: f32) -> f32 {
        self.terrain.height(glam::vec2(x, z))
    }

    /// The scene's camera, or else a good view that is found for this seed.
    pub fn camera(&self) -> Camera {
        self.settings.camera.stated().unwrap_or_else(|| viewpoint::find(self))
    }

    /// `camera`, lifted if it is under the ground or the water.
    pub(crate) fn above_ground(&self, mut camera: Camera) -> Camera {
        /// Metres, which clears the grass and keeps the near plane out of the steepest slope.
        const LOWEST: f32 = 1.0;
        let ground = self.terrain.surface(glam::vec2(camera.position.x as f32, camera.position.z as f32));
        camera.position.y = camera.position.y.max(f64::from(ground + LOWEST));
        camera
    }

    /// Likely slips in the species' grammars.
    pub fn warnings(&self) -> impl Iterator<Item = &Warning> {
        self.flora.kinds.iter().flat_map(|kind| &kind.warnings)
    }
}
