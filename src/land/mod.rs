//! Generates a scene's [`Terrain`]: height fields, erosion, rivers, moisture and tree cover. Start at `Terrain::new`.
//! `ground.rs`, `floor.rs` and `stone.rs` make the ground's colours and textures, which don't depend on the seed.

mod erosion;
mod fbm;
pub(crate) mod floor;
mod grid;
pub(crate) mod ground;
mod heightmap;
mod island;
mod rivers;
pub(crate) mod stone;
mod terrain;
mod valley;

pub(crate) use fbm::Fbm;
pub(crate) use grid::{Grid, Stencil};
pub(crate) use heightmap::Heightmap;
pub(crate) use rivers::Rivers;
pub(crate) use terrain::NO_LINE;
pub(crate) use terrain::Terrain;
