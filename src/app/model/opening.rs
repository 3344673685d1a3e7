//! Bringing grammars and scenes into the window.

use std::path::{Path, PathBuf};

use super::{Pick, document::Document, importing::ImportKind, templates::Template};
use crate::{
    app::{host::Notice, state::State, view::fly_camera::Flight},
    diagnostics::{Error, Result},
    formats::{ReadOptions, TextFile, writer},
    grammar::Options,
    jobs::{Input, Mode},
    scene::Scene,
    sketch::Style,
};

impl State {
    /// Opens a grammar or a scene, and shows it. A scene that would replace unsaved changes waits for the user's say,
    /// and so does a picture or a mesh, which could become more than one part of the grammar.
    pub fn open(&mut self, path: &Path) -> Result<()> {
        if ImportKind::of(path).is_some() {
            self.host.waiting_import = Some(path.to_owned());
            return Ok(());
        }
        let input = Input::open(path, &ReadOptions::default())?;
        self.host.used_files.extend(input.path.clone());
        if input.is_scene() {
            return self.open_scene(input);
        }
        self.model.current = self.model.list(input, Options::default());
        self.view.mode = None;
        Ok(())
    }

    /// Picks a grammar, and shows it fully grown in the mode that suits it.
    pub fn pick_grown(&mut self, pick: Pick) {
        self.model.pick(pick);
        self.view.mode = None;
        self.view.opens_grown = true;
        self.host.notice = None;
    }

    pub fn open_scene(&mut self, input: Input) -> Result<()> {
        if self.model.is_scene_unsaved() {
            self.host.waiting_scene = Some(input);
            return Ok(());
        }
        self.replace_scene(input)
    }

    /// Shows a text that no file holds, as a grammar of its own.
    fn add_document(&mut self, stem: &str, text: &str) {
        let name = |number: usize| if number == 1 { format!("{stem}.lsys") } else { format!("{stem}-{number}.lsys") };
        let is_free = |name: &String| self.model.documents.iter().all(|document| document.input.file.name != *name);
        let file = TextFile::new(&(1..).map(name).find(is_free).unwrap_or_default(), text);
        let mut document =
            Document::new(Input { file, path: None, read: ReadOptions::default() }, Options::default(), Style::Normal);
        document.stored.clear();
        self.model.current = self.model.documents.len();
        self.view.mode = None;
        self.host.notice = None;
        self.model.documents.push(document);
    }

    /// Opens a template or an example. It is no unsaved work until it has been edited.
    pub fn open_text(&mut self, stem: &str, text: &str) {
        let old = self.model.document();
        let kept = self
            .model
            .is_unsaved(old)
            .then(|| format!("{} is still open: find it in the Gallery", old.input.short_name()));
        self.add_document(stem, text);
        self.host.notice = kept.map(Notice::Done);
        self.model.document_mut().stored = text.to_owned();
        self.view.opens_grown = true;
    }

    /// Starts a grammar from a template. It is written at once to the file that the command line named, if that was missing.
    pub fn start_from(&mut self, template: Template) -> Result<()> {
        let missing = self.host.missing_file.take();
        self.open_text(template.name, template.text);
        if let Some(path) = missing.filter(|path| !path.exists()) {
            let saved = self.save_grammar(self.model.current, &path)?;
            self.report(Ok(saved));
        }
        Ok(())
    }

    /// Opens the clipboard's text.
    pub fn paste(&mut self, text: &str) -> Result<()> {
        let file = TextFile::read("the clipboard's text", text.as_bytes())?;
        if file.is_scene() {
            return Err(Error::input("the clipboard holds a scene")
                .help("save it as a .toml file beside its grammars, and open that"));
        }
        self.add_document("pasted", &file.text);
        Ok(())
    }

    /// Opens the current grammar in our notation, with its sliders' values, beside the one that it came from.
    pub fn convert(&mut self) -> Result<()> {
        let Document { input, overrides, .. } = self.model.document();
        let text = writer::convert(&input.grammar()?, overrides)?;
        let stem = input.short_name().replace(['/', '\\'], "_") + "-converted";
        let mode = self.view.mode;
        self.add_document(&stem, &text);
        self.view.mode = mode;
        Ok(())
    }

    pub fn replace_scene(&mut self, input: Input) -> Result<()> {
        // The file may have been saved again while the dialog was open.
        let input = input.path.as_deref().map_or(Ok(input.clone()), |path| Input::open(path, &input.read))?;
        self.take_scene(input.scene()?, input.path)
    }

    pub fn take_scene(&mut self, scene: Scene, path: Option<PathBuf>) -> Result<()> {
        self.view.mode = Some(Mode::Forest);
        self.model.scene_path = path;
        self.view.stated_camera = scene.settings.camera.explicit();
        self.model.scene = scene;
        self.model.scenes_opened += 1;
        self.view.brush = None;
        self.view.species_to_visit = None;
        self.view.flight = Flight::Free;
        self.model.stored_scene = self.model.scene.settings.clone();
        self.model.scene_conflict = None;
        self.model.is_scene_missing = false;
        self.background.files_revision += 1;
        self.host.notice =
            self.model.scene.warnings().first().map(|warning| Notice::Done(warning.message().to_owned()));
        self.model.list_species()
    }
}
