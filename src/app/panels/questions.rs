//! What is asked before anything of the user's could be lost.

use std::path::Path;

use egui::{Modal, RichText, Ui};

use super::{Panels, Scope, WARNING};
use crate::app::{
    document::Document,
    file_io::{FileAction, FileIo},
    state::State,
};

fn has_work_at_stake(state: &State, file_io: &FileIo) -> bool {
    state.has_unsaved_work() || !file_io.jobs.is_empty()
}

impl Panels {
    pub fn ask_to_quit(&mut self, state: &State, file_io: &FileIo) {
        (self.wants_to_quit, self.has_agreed_to_quit) = (true, !has_work_at_stake(state, file_io));
    }

    pub fn is_asking(&self, state: &State, file_io: &FileIo) -> bool {
        self.wants_to_quit
            || state.waiting_scene.is_some()
            || file_io.prompt.is_some()
            || state.documents.iter().any(|document| document.rival.is_some())
    }

    pub(super) fn questions(&mut self, ui: &Ui, scope: &mut Scope) {
        if scope.file_io.prompt.is_some() {
            path(ui, scope);
        } else if let Some(document) = scope.state.documents.iter_mut().find(|document| document.rival.is_some()) {
            rivalry(ui, document);
        } else if scope.state.waiting_scene.is_some() {
            replacing_scene(ui, scope);
        } else if self.wants_to_quit {
            self.quitting(ui, scope);
        }
    }

    fn quitting(&mut self, ui: &Ui, Scope { state, file_io, .. }: &mut Scope) {
        self.has_agreed_to_quit = !has_work_at_stake(state, file_io);
        let modal = Modal::new(egui::Id::unique("quit")).show(ui.ctx(), |ui| {
            ui.heading("Quit?");
            for index in 0..state.documents.len() {
                unsaved_document(ui, state, file_io, index);
            }
            if state.is_scene_unsaved() {
                unsaved_scene(ui, state, file_io);
            }
            file_io.jobs.iter().for_each(|job| _ = ui.label(format!("{} is still being exported.", job.name)));
            ui.horizontal(|ui| {
                self.wants_to_quit &= !ui.button("Keep working").clicked();
                self.has_agreed_to_quit |= ui.button("Quit anyway").clicked();
            });
        });
        self.wants_to_quit &= !modal.should_close();
    }
}

fn unsaved_document(ui: &mut Ui, state: &mut State, file_io: &mut FileIo, index: usize) {
    let document = &state.documents[index];
    let what = match (document.is_edited(), document.has_unsaved_sliders()) {
        (false, false) => return,
        (true, false) => "edits",
        (false, true) => "moved sliders",
        (true, true) => "edits and moved sliders",
    };
    let (label, has_sliders) =
        (format!("{} has {what} that are not saved.", document.input.file.name), document.has_unsaved_sliders());
    let is_sayable = document.can_save_a_slider();
    ui.horizontal(|ui| {
        ui.label(label);
        if (is_sayable || state.documents[index].is_edited()) && ui.button("Save").clicked() {
            file_io.save_with_sliders(state, index);
        }
    });
    if has_sliders && !is_sayable {
        ui.weak("Its format has no way to say them. A scene has: plant it, and save the scene.");
    }
}

fn unsaved_scene(ui: &mut Ui, state: &State, file_io: &mut FileIo) {
    ui.horizontal(|ui| {
        ui.label("The scene has changes that are not saved.");
        if ui.button("Save…").clicked() {
            file_io.save_scene_as(state);
        }
    });
}

fn replacing_scene(ui: &Ui, Scope { state, file_io, .. }: &mut Scope) {
    let Some(input) = state.waiting_scene.take() else { return };
    let (mut is_agreed, mut is_dismissed) = (!state.is_scene_unsaved(), false);
    let modal = Modal::new(egui::Id::unique("replace")).show(ui.ctx(), |ui| {
        ui.heading(format!("Open {}?", Path::new(&input.file.name).file_name().unwrap_or_default().display()));
        unsaved_scene(ui, state, file_io);
        ui.horizontal(|ui| {
            is_dismissed = ui.button("Keep working").clicked();
            is_agreed |= ui.button("Open it anyway").clicked();
        });
    });
    if is_agreed {
        state.replace_scene(input).unwrap_or_else(|error| state.report(Err(error)));
    } else if !is_dismissed && !modal.should_close() {
        state.waiting_scene = Some(input);
    }
}

fn rivalry(ui: &Ui, document: &mut Document) {
    Modal::new(egui::Id::unique("rivalry")).show(ui.ctx(), |ui| {
        ui.label(format!(
            "Another program has changed {}, and you have edits here that are not saved.",
            document.input.file.name
        ));
        ui.horizontal(|ui| {
            for (label, takes_theirs) in [("Keep my edits", false), ("Load the file", true)] {
                if ui.button(label).clicked() {
                    document.settle_rivalry(takes_theirs);
                }
            }
        });
    });
}

fn path(ui: &Ui, Scope { state, file_io, .. }: &mut Scope) {
    let Some(mut prompt) = file_io.prompt.take() else { return };
    let is_open = matches!(prompt.action, FileAction::Open);
    let (mut is_agreed, mut is_dismissed) = (false, false);
    let modal = Modal::new(egui::Id::unique("path")).show(ui.ctx(), |ui| {
        ui.label(if is_open { "The file to open:" } else { "The file to write:" });
        let field = ui.add(egui::TextEdit::singleline(&mut prompt.path).desired_width(420.0));
        let replaces = !is_open && Path::new(&prompt.path).exists();
        // Replacing a file takes a click on a button that says so.
        is_agreed = !replaces && ui.input(|input| input.key_pressed(egui::Key::Enter));
        field.request_focus();
        if replaces {
            ui.label(RichText::new("There is a file of that name already.").color(WARNING));
        }
        ui.horizontal(|ui| {
            is_agreed |= ui.button(if replaces { "Replace it" } else { "OK" }).clicked();
            is_dismissed = ui.button("Cancel").clicked();
        });
    });
    if is_agreed {
        file_io.run(state, prompt.action, Path::new(prompt.path.trim()));
    } else if !is_dismissed && !modal.should_close() {
        file_io.prompt = Some(prompt);
    }
}
