//! The window.
//!
//! Everything that the user has set is in a plain [`state::State`]. Panels read it and return [`command::Command`]s,
//! which `execute.rs` carries out. Each frame, [`session::Session`] compares what the state needs with what the workers
//! were last asked for, so nothing has to remember to start the right work after a change.
//!
//! `model/` is what is saved and undone, `view/` is how it is looked at, `background/` has the workers, and `host/` has
//! the window and the files. `ui/` has the panels, and `editor/` the text editor.

pub(crate) mod background;
mod command;
mod editor;
mod execute;
pub(crate) mod host;
mod model;
mod session;
mod state;
#[cfg(test)]
mod tests;
mod ui;
mod view;

use std::sync::Arc;

use crate::{
    diagnostics::{Error, ErrorKind},
    jobs::{Input, Task},
};

/// What the command line asked for.
pub(crate) struct Launch {
    pub task: Task,
    pub inputs: Vec<Input>,
    pub scene_path: Option<std::path::PathBuf>,
    /// A grammar that was named and doesn't exist.
    pub missing_file: Option<std::path::PathBuf>,
    pub holds_clock: bool,
    pub shows_panel: bool,
}

/// Makes the window draw a frame, from any thread.
pub(crate) type Wake = Arc<dyn Fn() + Send + Sync>;

fn window_error(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Gpu, format!("the window failed: {cause}"))
        .help("`lindenwood render -o picture.png` needs no window")
}
