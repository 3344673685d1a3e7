//! Builds a [`Forest`] from a scene: the terrain, a few prototypes of each species, and an instance of a prototype for
//! each plant. The renderer and the exporters read the result.
//!
//! Start at `builder.rs`, which runs the steps in order. `species_library.rs` grows the prototypes, and `scatter.rs`
//! places the instances in the tiles of `instance_grid.rs`.

mod ageing;
#[cfg(feature = "app")]
mod ascent;
mod builder;
mod census;
mod collision;
mod crowns;
pub(crate) mod debris;
#[cfg(test)]
mod debris_tests;
#[cfg(feature = "app")]
mod flight;
mod habitat;
mod instance_grid;
mod painted_discs;
mod poisson_disc;
mod prototypes;
#[cfg(feature = "app")]
mod raycast;
mod scatter;
mod shortfalls;
mod species_library;
mod species_mix;
#[cfg(feature = "app")]
mod specimen_view;
#[cfg(test)]
mod tests;
mod tile_survey;
mod tree_list;
#[cfg(all(test, feature = "app"))]
mod valley_tests;
mod viewpoint;

use glam::Vec3Swizzles;

use std::sync::Arc;

#[cfg(feature = "app")]
pub(crate) use ascent::Ascent;
pub(crate) use builder::ForestBuilder;
#[cfg(feature = "app")]
pub(crate) use flight::KeyedView;
pub(crate) use instance_grid::{InstanceGrid, PlantInstance, TILE, corner as tile_corner, tiles_near};
#[cfg(feature = "app")]
pub(crate) use raycast::Ray;
pub(crate) use species_library::SpeciesLibrary;
pub use tree_list::ForestTree;

use crate::{
    diagnostics::{Progress, Result, Warning},
    grammar::Options,
    land::Terrain,
    platform::FilesRead,
    scene::{Camera, Scene, SceneSettings},
};

/// Square metres of terrain for each tree, water and clearings included.
const AREA_PER_TREE: f64 = 100.0;
/// The least default side of the terrain, in metres. A smaller island would have no room for a hill.
const MIN_DEFAULT_SIZE: f64 = 360.0;

/// Land with trees on it.
#[derive(Clone, Debug)]
pub struct Forest {
    pub(crate) settings: SceneSettings,
    /// The grammars, organs and heightmap that it was built from.
    pub(crate) files: Arc<FilesRead>,
    pub(crate) terrain: Arc<Terrain>,
    pub(crate) library: Arc<SpeciesLibrary>,
    pub(crate) instance_grid: Arc<InstanceGrid>,
    /// False while only the land around a camera is planted.
    pub(crate) is_whole: bool,
    /// Warnings about what the scene asks for and the forest lacks, such as a species with no trees.
    pub(crate) shortfalls: Vec<Warning>,
}

impl SceneSettings {
    /// The terrain's side in metres: the scene's `size`, or else enough for [`AREA_PER_TREE`], but no less than
    /// [`MIN_DEFAULT_SIZE`].
    pub(crate) fn size(&self) -> f32 {
        self.terrain
            .size
            .unwrap_or_else(|| (f64::from(self.trees) * AREA_PER_TREE).sqrt().max(MIN_DEFAULT_SIZE).round())
            as f32
    }
}

impl Forest {
    /// Grows a scene. The same scene gives the same forest on any number of threads.
    pub fn new(scene: &Scene, progress: &Progress) -> Result<Self> {
        Self::regrow(&scene.settings, None, Options::default().max_symbols, progress)
            .map_err(|error| scene.locate_limit_error(error))
    }

    /// Grows a scene, reusing each part of `previous` whose inputs are unchanged.
    pub(crate) fn regrow(
        settings: &SceneSettings,
        previous: Option<&Self>,
        max_symbols: u32,
        progress: &Progress,
    ) -> Result<Self> {
        ForestBuilder::begin(settings, previous, max_symbols, progress)?.finish()
    }

    /// How many trees stand, living or dead, not counting the undergrowth.
    pub fn tree_count(&self) -> usize {
        self.instance_grid.tree_count()
    }

    /// Whether all the trees are placed. That can be so while some undergrowth is still missing.
    pub(crate) fn has_all_trees(&self) -> bool {
        self.is_whole
            || self.instance_grid.early_tree_counts.iter().all(Option::is_some)
                && (!self.instance_grid.censuses.is_empty() || self.tree_count() == self.settings.trees as usize)
    }

    /// Whether the two have the same trees in the same places on the same land.
    pub(crate) fn has_same_trees_as(&self, other: &Self) -> bool {
        self.has_same_scatter_inputs(&other.settings, &other.terrain, &other.library)
            && self.has_all_trees()
            && other.has_all_trees()
    }

    /// Whether scattering with these inputs would give this forest's instances again.
    fn has_same_scatter_inputs(
        &self,
        settings: &SceneSettings,
        terrain: &Arc<Terrain>,
        library: &Arc<SpeciesLibrary>,
    ) -> bool {
        Arc::ptr_eq(&self.terrain, terrain)
            && Arc::ptr_eq(&self.library, library)
            && (self.settings.trees, &self.settings.species) == (settings.trees, &settings.species)
            && self.settings.every_species == settings.every_species
            && (self.settings.years, self.settings.year_shown) == (settings.years, settings.year_shown)
    }

    /// The height of the ground in metres. Lakes stand at 0, unless the land is that of a heightmap.
    pub fn ground_height(&self, x: f32, z: f32) -> f32 {
        self.terrain.height(glam::vec2(x, z)) + self.terrain.datum
    }

    /// The scene's camera, or else a good view that is found for this seed.
    pub fn camera(&self) -> Camera {
        self.settings.camera.explicit().unwrap_or_else(|| viewpoint::find(self))
    }

    /// Lifts `camera` if it is under the ground, a rock or the water. A camera from under the ground or the water is
    /// also kept at arm's length from trunks and rocks.
    pub fn above_ground(&self, camera: Camera) -> Camera {
        /// Metres above the ground. It clears the grass, and keeps the near plane out of the steepest slope.
        const MIN_CLEARANCE: f32 = 1.0;
        let mut camera = self.terrain.camera_from_scene(camera);
        let mut point = glam::vec2(camera.position.x as f32, camera.position.z as f32);
        let mut reach = 0.0;
        if camera.position.y < f64::from(self.terrain.surface(point)) {
            let step = self.step_clear_of_trunks(point);
            camera.position += glam::vec3(step.x, 0.0, step.y).as_dvec3();
            point += step;
            reach = collision::ARM_LENGTH;
        }
        let top = |piece: debris::DebrisPiece| piece.top_at(point.move_towards(piece.position.xz(), reach));
        let ground = self.debris().near(point, reach).map(top).fold(self.terrain.surface(point), f32::max);
        camera.position.y = camera.position.y.max(f64::from(ground + MIN_CLEARANCE));
        self.terrain.camera_to_scene(camera)
    }

    /// Likely slips in the species' grammars, and what the scene asks for in vain, such as a species with no trees.
    pub fn warnings(&self) -> impl Iterator<Item = &Warning> {
        self.library.species.iter().flat_map(|species| &species.warnings).chain(&self.shortfalls)
    }
}
