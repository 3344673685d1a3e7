//! The work that the command line and the window share: making pictures, films and exports.
//!
//! A front end describes what to show in a [`Task`], chooses an [`Output`], and calls [`Output::save`].
//! `progressive_loader` builds a forest in stages, for the window and the benchmark.

mod export;
mod film;
mod frame_rate;
mod gif;
mod input;
mod mp4;
mod output;
mod palette;
mod progressive_loader;
mod task;
pub(crate) mod test_card;
mod threads;

pub(crate) use export::ExportOptions;
pub(crate) use film::{Animation, Film};
pub(crate) use frame_rate::FrameRate;
pub(crate) use input::Input;
pub(crate) use output::Output;
pub(crate) use output::Summary;
pub(crate) use progressive_loader::{ForestStage, ProgressiveLoader};
pub(crate) use task::{Mode, Task, Warn};
pub(crate) use threads::run_concurrently;
