//! The land of a scene: terrain, erosion, water and the ground's colours.

mod erosion;
mod grid;
pub(crate) mod ground;
mod terrain;

pub(crate) use grid::Grid;
pub(crate) use terrain::{Field, Terrain};
