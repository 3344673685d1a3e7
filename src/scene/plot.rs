//! Gathers a small forest on a plot, so that its few trees fill a picture.

use super::{SceneSettings, TerrainSettings};

/// More trees than this are a forest even when they are spread over the smallest island.
const MAX_TREES: u32 = 200;
/// In square metres. It leaves a gap between crowns.
const AREA_PER_TREE: f64 = 130.0;

impl SceneSettings {
    fn plot_for_trees(&self) -> Option<f64> {
        let diameter = 2.0 * (f64::from(self.trees) * AREA_PER_TREE / std::f64::consts::PI).sqrt();
        (1..=MAX_TREES).contains(&self.trees).then_some(diameter.round().max(16.0))
    }

    /// If there are few trees, replaces the land with a dry and nearly level island that has a plot for them.
    pub(crate) fn gather_small_forest(&mut self) {
        if let plot @ Some(_) = self.plot_for_trees() {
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

    /// Sets the number of trees. A plot grows with them, and is given up once they are many.
    pub(crate) fn resize_forest(&mut self, trees: u32) {
        self.trees = trees;
        self.terrain.plot = self.terrain.plot.and(self.plot_for_trees());
    }
}
