//! Background work: the requests that go to worker threads, and the results that come back.

pub(super) mod export;
pub(super) mod forests;
pub(super) mod highlighter;
pub(super) mod inspector;
pub(super) mod jobs;
pub(super) mod photo_renderer;
pub(crate) mod plant_cache;
#[cfg(test)]
mod tests;
pub(super) mod thumbnails;
pub(super) mod trace;
pub(super) mod view_driver;
pub(super) mod view_renderer;
pub(crate) mod worker;

use crate::{diagnostics::Error, forest::Forest};

/// What the workers are told besides the model, and the results of theirs that outlive the graphics device.
#[derive(Default)]
pub(super) struct BackgroundState {
    /// The longest word that a request allows.
    pub max_symbols: u32,
    /// Counts changes to the species' files. It is part of a forest's request, so a change makes the forest again.
    pub files_revision: u32,
    /// Whether a tree or a drawing has been made yet. Animations wait for it.
    pub has_plant: bool,
    /// The step of the derivation that is on screen, while an animation plays steps.
    pub step_shown: Option<u64>,
    /// The forest on screen.
    pub forest: Option<Forest>,
    pub forest_error: Option<Error>,
}
