//! A scene: its keys, its file and its limits.

mod camera;
mod file;
mod limits;
mod settings;
#[cfg(test)]
mod tests;

pub use camera::Camera;
pub(crate) use limits::{MAX_PROTOTYPES, MAX_TREES};
pub use settings::Scene;
pub(crate) use settings::{CameraKey, Disc, Floor, Landform, Light, Settings, Species, Sun, TerrainSettings, Weather};
