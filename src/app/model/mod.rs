//! The model: the grammars and the scene, which are what is saved and undone, and the operations on them.

pub(super) mod brush;
mod companion_files;
pub(super) mod document;
pub(super) mod forest_editing;
pub(super) mod history;
pub(super) mod importing;
mod opening;
pub(super) mod reference;
mod saving;
pub(super) mod sliders;
pub(super) mod templates;
#[cfg(test)]
mod tests;
pub(super) mod text;
pub(super) mod unsaved;
pub(super) mod variations;

use std::path::PathBuf;

use self::document::Document;
use crate::{
    diagnostics::Result,
    formats::{TextFile, builtin},
    grammar::Options,
    jobs::{Input, Mode, Task},
    scene::{Scene, SceneSettings},
    sketch::Style,
};

/// A line of the list of grammars.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Pick {
    pub document: usize,
    /// The index of the entry, in a Fractint library.
    pub entry: Option<usize>,
}

/// The open grammars and the scene.
pub(super) struct Model {
    /// Documents are never removed, so an index into these stays valid.
    pub documents: Vec<Document>,
    /// The index of the document that the editor and the sliders show.
    pub current: usize,
    /// The forest's first species, while it is current only because the user has chosen no grammar. The 2D mode then
    /// shows a classic figure instead.
    pub default_grammar: Option<usize>,
    pub scene: Scene,
    pub scene_path: Option<PathBuf>,
    /// The scene as it was last read or written.
    pub stored_scene: SceneSettings,
    /// What another program has written to the scene's file, while that conflicts with unsaved changes here.
    pub scene_conflict: Option<TextFile>,
    /// Whether the scene's file has been removed or emptied.
    pub is_scene_missing: bool,
    /// How many scenes have been opened. The history uses it to tell a new scene from an edit.
    pub scenes_opened: u32,
}

impl Model {
    /// Lists the command line's `inputs`, the scene's species and the built-in grammars. The task's grammar is current.
    pub fn new(task: &Task, inputs: Vec<Input>, scene_path: Option<PathBuf>) -> Result<Self> {
        let overrides = task.options.overrides();
        let style = task.pen.style;
        let has_no_grammar = inputs.is_empty() && task.mode == Some(Mode::Forest);
        let mut model = Self {
            documents: inputs.into_iter().map(|input| Document::new(input, overrides.clone(), style)).collect(),
            current: 0,
            default_grammar: None,
            scene: task.scene.clone(),
            scene_path,
            stored_scene: task.scene.settings.clone(),
            scene_conflict: None,
            is_scene_missing: false,
            scenes_opened: 0,
        };
        model.list_species()?;
        for name in builtin::names() {
            model.list(Input::builtin(name)?, Options::default());
        }
        model.current = model.list(task.input.clone(), overrides.clone());
        model.default_grammar = has_no_grammar.then_some(model.current);
        let document = model.document_mut();
        document.overrides = overrides.clone();
        document.initial_sliders.overrides = overrides;
        document.style = style;
        Ok(model)
    }

    /// The index of the document for `input`, which is added if it isn't there yet.
    pub fn list(&mut self, mut input: Input, overrides: Options) -> usize {
        // The editor shows all of its text anyway.
        input.read.is_private = false;
        let is_same = |document: &Document| match &input.path {
            Some(_) => document.input.path == input.path,
            None => {
                document.input.path.is_none()
                    && document.input.file.name == input.file.name
                    && document.stored == input.file.text
            }
        };
        self.documents.iter().position(is_same).unwrap_or_else(|| {
            self.documents.push(Document::new(input, overrides, Style::Normal));
            self.documents.len() - 1
        })
    }

    pub fn list_species(&mut self) -> Result<()> {
        for species in self.scene.settings.species.clone() {
            self.list(Input::of_species(&species)?, species.options().overrides());
        }
        Ok(())
    }

    pub fn document(&self) -> &Document {
        &self.documents[self.current]
    }

    pub fn document_mut(&mut self) -> &mut Document {
        &mut self.documents[self.current]
    }

    pub fn picks(&self) -> impl Iterator<Item = Pick> {
        self.documents.iter().enumerate().filter(|(_, document)| !document.is_closed).flat_map(
            |(document, Document { entries, .. })| {
                (0..entries.len().max(1))
                    .map(move |entry| Pick { document, entry: (!entries.is_empty()).then_some(entry) })
            },
        )
    }

    pub fn pick(&mut self, pick: Pick) {
        self.current = pick.document;
        self.default_grammar = None;
        let document = self.document_mut();
        let entry = pick.entry.map(|entry| document.entries[entry].clone());
        if std::mem::replace(&mut document.input.read.entry, entry.clone()) != entry {
            // One entry's depth may be far too much for the next.
            document.reset_sliders();
        }
    }

    /// Whether the current grammar grows by years.
    pub fn is_yearly(&self) -> bool {
        self.document().diagnostics.grammar.as_ref().is_some_and(|grammar| grammar.program.grows_by_years)
    }

    /// The scene's settings that growing the forest depends on. Those that only affect rendering are reset.
    pub fn forest_settings(&self) -> SceneSettings {
        let mut settings = SceneSettings {
            sun: Default::default(),
            weather: Default::default(),
            light: Default::default(),
            camera: Default::default(),
            ..self.scene.settings.clone()
        };
        settings.weather.season = self.scene.settings.weather.season;
        settings
    }

    pub fn opened_paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.documents.iter().filter_map(|document| document.input.path.as_ref()).chain(&self.scene_path)
    }
}
