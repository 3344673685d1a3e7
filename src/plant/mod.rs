//! One tree in metres: its wood, foliage and organs, and their painted textures.

#[cfg(feature = "app")]
pub(crate) mod anatomy;
pub(crate) mod bark;
mod cards;
mod crown;
#[cfg(feature = "app")]
mod daylight;
pub(crate) mod foliage;
mod roots;
mod snag;
mod stand;
#[cfg(test)]
mod tests;
mod tree;
mod wood;

pub(crate) use cards::{Card, Outline, Skin};
#[cfg(feature = "app")]
pub(crate) use stand::Stand;
pub use tree::Tree;
pub(crate) use tree::{Habit, Litter, USUAL_HEIGHT};
pub(crate) use wood::{Joint, Ring, Tube};
