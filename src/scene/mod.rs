//! A scene is the TOML description of a forest. This module holds its settings, and reads, checks, migrates and saves
//! them. `land` and `forest` build what it describes.
//!
//! A key is a field in `settings.rs` or `species.rs`, a name in `known_keys.rs`, and a range in `limits.rs`.

mod camera;
#[cfg(feature = "app")]
mod embedded;
mod file;
mod known_keys;
mod limits;
mod migration;
mod paths;
#[cfg(feature = "app")]
mod plot;
mod save;
mod settings;
mod species;
mod species_colors;
#[cfg(test)]
mod tests;

pub use camera::{Camera, Projection};
#[cfg(feature = "app")]
pub(crate) use embedded::EmbeddedScene;
#[cfg(all(test, feature = "app"))]
pub(crate) use embedded::lost_key;
pub(crate) use limits::{MAX_PROTOTYPES, MAX_TREES};
pub use settings::{
    CameraKey, CameraSettings, Fit, Floor, Landform, Light, Scene, SceneSettings, Sun, TerrainSettings, Weather,
};
pub use species::{Disc, Species};
