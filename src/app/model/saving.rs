//! Finding unsaved work, and saving it. Work is unsaved when it differs from what is stored, so there is no dirty flag.

use std::path::Path;

use super::{
    Model,
    document::{Document, Sliders},
};
use crate::{
    app::state::State,
    diagnostics::{Error, Result},
    formats::TextFile,
    scene::{Scene, SceneSettings},
};

fn has_changed_on_disk(path: &Path) -> Error {
    Error::input(format!("{} is not saved, since another program has changed it", path.display()))
}

impl Model {
    /// Whether a document has unsaved slider values. Values that have been planted are part of the scene, and are saved
    /// or lost with it.
    pub fn has_unsaved_sliders(&self, document: &Document) -> bool {
        if !document.has_moved_sliders() {
            return false;
        }
        let name = document.input.short_name();
        let planted = self.scene.settings.species.iter().find(|species| species.name() == name);
        let sliders = planted
            .map(|species| Sliders { overrides: species.options().overrides(), defines: species.defines.clone() });
        document.has_unsaved_sliders(&sliders.unwrap_or_default())
    }

    pub fn is_unsaved(&self, document: &Document) -> bool {
        !document.is_closed && (document.is_edited() || document.is_missing || self.has_unsaved_sliders(document))
    }

    /// Whether the scene has unsaved changes. Flying the camera and trying other seeds don't count.
    pub fn is_scene_unsaved(&self) -> bool {
        self.is_scene_missing
            || SceneSettings { seed: self.stored_scene.seed, ..self.scene.settings.clone() } != self.stored_scene
    }

    pub fn has_unsaved_work(&self) -> bool {
        self.is_scene_unsaved() || self.documents.iter().any(|document| self.is_unsaved(document))
    }
}

impl State {
    /// Moves the sliders' values into the current grammar's text, and tells the user which ones its format can't hold.
    pub fn write_sliders_into_text(&mut self) {
        let message = self.model.document_mut().write_values().map(|left_out| {
            match left_out.iter().map(|setting| setting.name()).collect::<Vec<_>>() {
                names if names.is_empty() => "The sliders' values are in the text".to_owned(),
                names => format!("This file's format has no way to say its {}", names.join(" or ")),
            }
        });
        self.report(message);
    }

    /// Writes a grammar as it is shown, with its sliders' values in the text. Returns what to tell the user.
    pub fn save_grammar(&mut self, index: usize, path: &Path) -> Result<String> {
        let document = &mut self.model.documents[index];
        if path.canonicalize().ok() == document.input.path {
            document.reload()?;
            if document.conflict.is_some() {
                return Err(has_changed_on_disk(path));
            }
        }
        // A text with an error has no place for the values, and must be saved all the same.
        let typed = document.input.file.text.clone();
        let left_out = if document.has_moved_sliders() { document.write_values() } else { Ok(Vec::new()) };
        let beside = match document.save_as(path)? {
            0 => String::new(),
            1 => " and the file that it names".into(),
            count => format!(" and the {count} files that it names"),
        };
        let lack = match left_out.map(|settings| settings.iter().map(|setting| setting.name()).collect::<Vec<_>>()) {
            Err(_) => ", without its sliders, since the text has an error".into(),
            Ok(names) if !names.is_empty() => format!(", without its {}", names.join(" and ")),
            Ok(_) if document.overrides.keep_flat => ", but only a scene can keep it flat".into(),
            Ok(_) if document.input.file.text != typed => ", with the values that are shown".into(),
            Ok(_) => String::new(),
        };
        self.host.used_files.extend(document.input.path.clone());
        Ok(format!("Saved {}{beside}{lack}", path.display()))
    }

    /// Writes the scene, with the camera where it now is. Returns what to tell the user.
    pub fn save_scene(&mut self, path: &Path) -> Result<String> {
        if path.canonicalize().ok() == self.model.scene_path {
            self.reload_scene()?;
            if self.model.scene_conflict.is_some() {
                return Err(has_changed_on_disk(path));
            }
        }
        let mut scene = self.model.scene.clone();
        if self.background.forest.is_some() {
            scene.settings.camera.set_explicit(self.view.fly_camera.camera);
        }
        self.take_imports_along(&mut scene, crate::platform::paths::folder_of(path))?;
        scene.save(path)?;
        let file = TextFile::open(path)?;
        self.model.stored_scene = scene.settings.clone();
        self.model.scene_path = path.canonicalize().ok();
        self.model.is_scene_missing = false;
        self.host.used_files.extend(self.model.scene_path.clone());
        self.model.scene = Scene {
            settings: scene.settings,
            warnings: Vec::new(),
            file: TextFile { text: Scene::normalized_text(&file), ..file },
        };
        Ok(format!("Saved {}", path.display()))
    }
}
