//! The choices that turn one skeleton into different trees.

use crate::grammar::{Options, Season};

/// How to make a [`Tree`](super::Tree) of a skeleton.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TreeOptions {
    /// The time of year; summer by default.
    pub season: Season,
    /// How strongly limbs thin and shorten: 0 is the exact turtle geometry, 1 is usual, 2 the most. `None` keeps what the
    /// grammar says.
    pub taper: Option<f64>,
    /// Leaves a flat grammar flat, where it would be given depth.
    pub keep_flat: bool,
    /// A factor on the tree's size, for a species that has a `height` in its scene.
    pub(crate) scale: f64,
}

impl TreeOptions {
    /// The default options, but for the season.
    pub fn in_season(season: Season) -> Self {
        Self { season, taper: None, keep_flat: false, scale: 1.0 }
    }
}

impl Default for TreeOptions {
    fn default() -> Self {
        Self::in_season(Season::default())
    }
}

impl Options {
    pub(crate) fn for_tree(&self, season: Season) -> TreeOptions {
        TreeOptions { season, taper: self.taper, keep_flat: self.keep_flat, scale: self.scale }
    }
}
