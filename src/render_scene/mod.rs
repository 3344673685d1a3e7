//! [`RenderScene`]: all that a renderer needs to know of a forest or a tree, as plain data with no wgpu type.
//!
//! Jobs build one with a [`RenderSceneBuilder`], on any thread. Its large parts are behind `Arc`s, and a part that an edit
//! has left alone keeps its address, which is how a renderer knows what not to upload again.

mod atmosphere;
mod builder;
pub(crate) mod canopy;
pub(crate) mod cloud_noise;
pub(crate) mod daylight;
pub(crate) mod debris;
pub(crate) mod foliage_volume;
pub(crate) mod height_field;
pub(crate) mod image;
pub(crate) mod instances;
pub(crate) mod land;
pub(crate) mod land_maps;
pub(crate) mod material;
pub(crate) mod mesh_cards;
mod mist;
mod pictures;
pub(crate) mod prototypes;
pub(crate) mod sketch;
pub(crate) mod sprig_meshes;
pub(crate) mod sprig_textures;
pub(crate) mod sprigs;
mod texture_cache;

use std::sync::Arc;

pub(crate) use builder::RenderSceneBuilder;
use debris::Debris;
use image::MipChain;
use instances::InstanceTiles;
use land::Land;
use land_maps::LandMaps;
use material::{Material, MaterialKind};
use prototypes::Prototypes;

use crate::{
    math::Color,
    scene::{Light, SceneSettings, Sun, Weather},
};

/// A scene in the terrain's coordinates: metres, with +Y up and the lakes at height 0.
///
/// Instances nest. The scene's instances place prototypes, and a prototype's cards place sprigs.
#[derive(Clone)]
pub(crate) struct RenderScene {
    pub prototypes: Arc<Prototypes>,
    pub instances: Arc<InstanceTiles>,
    /// One for each [`MaterialKind`].
    pub materials: [Material; MaterialKind::ALL.len()],
    pub land: Arc<Land>,
    /// What grows and lies on the land, as maps.
    pub maps: Arc<LandMaps>,
    /// The ground's repeating textures: soil, bedrock, scree, mulch and microrelief.
    pub ground_patterns: Arc<[MipChain; 5]>,
    pub debris: Option<Arc<Debris>>,
    pub kind: SceneKind,
    /// The sun and the sky. A view may replace them, which needs no new scene.
    pub environment: Environment,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SceneKind {
    Forest {
        /// False while only the land around a camera is planted.
        has_all_trees: bool,
        /// How many metres the seed has moved the clouds.
        cloud_shift: f32,
    },
    /// One tree on a round lawn.
    TreePreview {
        lawn_radius: f32,
        height: f32,
        /// A model's own background, in place of the grass, the sky and the weather.
        backdrop: Option<Color>,
    },
}

/// The sun, the sky, and how the camera takes their light.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Environment {
    pub sun: Sun,
    pub weather: Weather,
    pub light: Light,
}

impl Environment {
    pub fn of(settings: &SceneSettings) -> Self {
        Self { sun: settings.sun, weather: settings.weather, light: settings.light }
    }
}

impl RenderScene {
    pub fn is_forest(&self) -> bool {
        matches!(self.kind, SceneKind::Forest { .. })
    }

    pub fn backdrop(&self) -> Option<Color> {
        if let SceneKind::TreePreview { backdrop, .. } = self.kind { backdrop } else { None }
    }
}
