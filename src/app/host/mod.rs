//! The host: the window, its input, file dialogs, file watching and recovery.

pub(crate) mod desktop;
pub(super) mod event_queue;
pub(super) mod events;
pub(super) mod export_choices;
pub(super) mod export_command;
pub(super) mod file_io;
pub(super) mod folders;
#[cfg(test)]
mod gpu_tests;
pub(crate) mod headless;
pub(super) mod keyboard;
mod offscreen;
pub(super) mod painter;
pub(super) mod recent;
pub(super) mod recovery;
mod recovery_record;
mod reloading;
mod settings;
mod software_painter;
mod supervisor;
mod surface;
#[cfg(target_os = "linux")]
mod system_theme;
#[cfg(test)]
mod tests;
mod watcher;
mod window;

use std::path::PathBuf;

use crate::{diagnostics::Error, jobs::Input, render::DeviceChoice};

/// What the status line says.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Notice {
    Done(String),
    Failed(Error),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Question {
    WhichTemplate,
    WhereToPlant,
}

/// The state of the window itself, and of its exchanges with the user.
#[derive(Default)]
pub(super) struct HostState {
    pub device: DeviceChoice,
    pub notice: Option<Notice>,
    /// Why the window's device or surface has failed. The window then closes, and opens again on a new device.
    pub graphics_error: Option<Error>,
    /// A scene that is to be opened once the user has decided about the unsaved changes to the current one.
    pub waiting_scene: Option<Input>,
    /// A picture or a mesh that is to be used once the user has said as what.
    pub waiting_import: Option<PathBuf>,
    /// The folder for the pictures and meshes of grammars that have none of their own yet.
    pub imports: PathBuf,
    /// A grammar that the command line named and that doesn't exist. The window offers to create it.
    pub missing_file: Option<PathBuf>,
    /// The question that the user has asked for, by File → New or "Plant it".
    pub question: Option<Question>,
    /// What the last export has written, or why it failed.
    pub last_export: Option<Notice>,
    /// Files that have been opened or saved, and are not yet in the list of recent files.
    pub used_files: Vec<PathBuf>,
    /// Whether the user has asked to quit. A dialog asks again if work would be lost.
    pub wants_to_quit: bool,
    pub has_agreed_to_quit: bool,
}
