//! Fixtures for the tests in the window's folders.

use std::{fs, path::PathBuf, sync::Arc};

use super::{Launch, Wake, host::file_io, state::State};
use crate::{
    formats::{ReadOptions, TextFile},
    jobs::{Input, Mode, Task},
    output::{PngContent, write_png},
    scene::Scene,
};

pub(super) fn state_of(input: Input) -> State {
    let task = Task { mode: Some(Mode::Drawing), ..Task::new(Scene::default(), input.clone()) };
    let mut state = State::new(Launch {
        task,
        inputs: vec![input],
        scene_path: None,
        missing_file: None,
        holds_clock: false,
        shows_panel: true,
    })
    .unwrap();
    state.model.document_mut().diagnostics.grammar = state.model.document().input.grammar().ok().map(Arc::new);
    state
}

pub(super) fn typed(name: &str, text: &str) -> State {
    state_of(Input { file: TextFile::new(name, text), path: None, read: ReadOptions::default() })
}

pub(super) fn asks_before_quitting(state: &mut State) -> bool {
    let wake: Wake = Arc::new(|| {});
    file_io::FileIo::new(&wake).ask_to_quit(state);
    !state.host.has_agreed_to_quit
}

/// A temporary folder.
pub(super) struct Files(pub tempfile::TempDir);

impl Files {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    pub fn picture(&self, name: &str, pixels: [[u8; 4]; 4]) {
        let mut png = Vec::new();
        write_png(&mut png, [2; 2], &pixels, PngContent::Srgb).unwrap();
        self.write(name, png);
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }
}
