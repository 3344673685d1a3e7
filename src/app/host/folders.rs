//! Where the window keeps things of its own between runs.

use std::path::PathBuf;

use etcetera::BaseStrategy;

/// Each path is `None` if the user has no home folder.
#[derive(Clone, Default)]
pub(in crate::app) struct Folders {
    pub recovery: Option<PathBuf>,
    /// The list of recent files.
    pub recent: Option<PathBuf>,
    /// eframe's storage, with the window's size, place and layout.
    pub settings: Option<PathBuf>,
    pub thumbnails: Option<PathBuf>,
    /// The pictures and meshes of grammars that have no folder of their own yet.
    pub imports: Option<PathBuf>,
}

impl Folders {
    pub fn of_system() -> Self {
        let Ok(system) = etcetera::base_strategy::choose_native_strategy() else { return Self::default() };
        let state = system.state_dir().unwrap_or_else(|| system.data_dir()).join("lindenwood");
        Self {
            recovery: Some(state.join("recovery")),
            recent: Some(state.join("recent.json")),
            imports: Some(state.join("imports")),
            settings: Some(state.join("window.ron")),
            thumbnails: Some(system.cache_dir().join("lindenwood").join("thumbnails")),
        }
    }
}
