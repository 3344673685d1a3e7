//! Gathers a small forest on a plot, so that its few trees fill a picture.

use super::{SceneSettings, TerrainSettings};

/// More trees than this are a forest even when they are spread over the smallest island.
const MAX_TREES: u32 = 200;
/// In square metres. It leaves a gap between crowns.
const AREA_PER_TREE: f64 = 130.0;

impl SceneSettings {
    /// If there are few trees, replaces the land with a dry and nearly level island that has a plot for them.
    pub(crate) fn gather_small_forest(&mut self) {
        if (1..=MAX_TREES).contains(&self.trees) {
            let plot = Some(plot_for(self.trees));
            let lakes = Some(0.0);
            self.terrain = TerrainSettings {
                plot,
                lakes,
                relief: 15.0,
                lift: Some(3.0),
                clearings: 0.0,
                ..TerrainSettings::default()
            };
        }
    }

    /// Sets the number of trees. A plot that was sized for them grows and shrinks with them, and any other stays.
    pub(crate) fn resize_forest(&mut self, trees: u32) {
        if self.terrain.plot == Some(plot_for(self.trees)) {
            self.terrain.plot = Some(plot_for(trees));
        }
        self.trees = trees;
    }
}

/// The diameter of the plot for so many trees.
fn plot_for(trees: u32) -> f64 {
    (2.0 * (f64::from(trees) * AREA_PER_TREE / std::f64::consts::PI).sqrt()).round().clamp(16.0, 32_000.0)
}
