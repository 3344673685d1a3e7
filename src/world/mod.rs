//! Scenes, land, species and where each tree stands. Nothing here needs a GPU.

pub(crate) mod bark;
mod camera;
mod crown;
mod erosion;
mod flora;
pub(crate) mod foliage;
mod forest;
mod grid;
pub(crate) mod ground;
mod planter;
mod planting;
mod scene;
mod scene_check;
mod scene_file;
mod stands;
mod terrain;
#[cfg(test)]
mod tests;
pub(crate) mod tiling;
mod tree;
mod viewpoint;
mod wood;

pub use camera::Camera;
pub(crate) use flora::Flora;
pub use forest::Forest;
pub(crate) use grid::Grid;
#[cfg(test)]
pub(crate) use planting::Tile;
pub(crate) use planting::{Placement, Planting, TILE};
pub use scene::Scene;
pub(crate) use scene::{Settings, Species, Sun, Weather};
pub(crate) use scene_check::MAX_TREES;
pub(crate) use terrain::Terrain;
pub use tree::Tree;
pub(crate) use tree::{Card, Outline};
#[cfg(feature = "app")]
pub(crate) use viewpoint::Ascent;
pub(crate) use wood::{Joint, Ring, Tube};

/// 0 before `from`, 1 after `to`, and a smooth curve between. `from` may be the greater.
pub(crate) fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
