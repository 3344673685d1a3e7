//! The modal dialogs that ask before any of the user's work could be lost, and the prompt for a path.

use std::path::Path;

use egui::{Modal, RichText, Ui};

use super::{PanelContext, colors, starting, widgets::Described};
use crate::{
    app::{
        command::{Answer, Command},
        host::file_io::{FileAction, LossySave, Prompt, completed},
    },
    jobs::Input,
};

pub(super) const NO_CHOICE: &str = "The system's dialog gave no file. If it never appeared, type the path.";

/// Shows the most urgent dialog, if any is pending.
pub(super) fn show(ui: &Ui, context: &mut PanelContext) {
    let PanelContext { state, file_io, .. } = *context;
    let model = &state.model;
    let answer = if let Some(prompt) = &file_io.prompt {
        path(ui, prompt, context)
    } else if let Some(document) = model.documents.iter().position(|document| document.conflict.is_some()) {
        let takes_theirs = conflict(ui, &model.documents[document].input.file.name);
        takes_theirs.map(|takes_theirs| Answer::GrammarConflict { document, takes_theirs })
    } else if model.scene_conflict.is_some() {
        conflict(ui, &model.scene.file.name).map(|takes_theirs| Answer::SceneConflict { takes_theirs })
    } else if let Some(save) = &file_io.lossy_save {
        offer_our_format(ui, save, context)
    } else if let Some(input) = &state.host.waiting_scene {
        replace_scene(ui, input, context)
    } else if state.host.wants_to_quit {
        quit(ui, context)
    } else if let Some(question) = state.host.question {
        starting::question(ui, question, state)
    } else if let Some(path) = &state.host.waiting_import {
        starting::import(ui, path, state)
    } else {
        None
    };
    context.commands.extend(answer.map(Command::Answer));
}

/// Shows a row of buttons, and returns the answer of the one that is clicked.
fn buttons<T, const N: usize>(ui: &mut Ui, answers: [(&str, T); N]) -> Option<T> {
    let clicked = ui.horizontal(|ui| answers.map(|(label, answer)| ui.button(label).clicked().then_some(answer)));
    clicked.inner.into_iter().flatten().next()
}

fn quit(ui: &Ui, context: &mut PanelContext) -> Option<Answer> {
    let PanelContext { state, file_io, .. } = *context;
    let modal = Modal::new(egui::Id::unique("quit")).show(ui.ctx(), |ui| {
        ui.heading("Quit?");
        for index in 0..state.model.documents.len() {
            unsaved_document(ui, index, context);
        }
        if state.model.is_scene_unsaved() {
            unsaved_scene(ui, context);
        }
        file_io.jobs.iter().for_each(|job| _ = ui.label(format!("{} is still being exported.", job.name)));
        buttons(ui, [("Keep working", Answer::KeepWorking), ("Quit anyway", Answer::Quit)])
    });
    if !file_io.has_work_at_stake(state) {
        return Some(Answer::Quit);
    }
    let dismissal = modal.should_close().then_some(Answer::KeepWorking);
    modal.inner.or(dismissal)
}

fn unsaved_document(ui: &mut Ui, index: usize, context: &mut PanelContext) {
    let model = &context.state.model;
    let document = &model.documents[index];
    let what = match (document.is_edited(), model.has_unsaved_sliders(document)) {
        _ if !model.is_unsaved(document) => return,
        _ if document.is_missing => "is no longer on the disk",
        (true, true) => "has edits and moved sliders that are not saved",
        (true, false) => "has edits that are not saved",
        (false, _) => "has moved sliders that are not saved",
    };
    ui.horizontal(|ui| {
        ui.label(format!("{} {what}.", document.input.file.name));
        if ui.button("Save").clicked() {
            context.send(Command::SaveGrammar { document: index, as_new: false });
        }
    });
    if document.overrides.keep_flat {
        ui.weak("Only a scene can keep it flat: plant it, and save the scene.");
    }
}

fn unsaved_scene(ui: &mut Ui, context: &mut PanelContext) {
    let model = &context.state.model;
    ui.horizontal(|ui| {
        ui.label(if model.is_scene_missing {
            "The scene is no longer on the disk."
        } else {
            "The scene has changes that are not saved."
        });
        if ui.button(if model.scene_path.is_some() { "Save" } else { "Save…" }).clicked() {
            context.send(Command::SaveScene { as_new: false });
        }
    });
}

fn offer_our_format(ui: &Ui, LossySave { document, names, .. }: &LossySave, context: &PanelContext) -> Option<Answer> {
    let name = &context.state.model.documents[*document].input.file.name;
    let modal = Modal::new(egui::Id::unique("lossy_save")).show(ui.ctx(), |ui| {
        ui.label(format!("The format of {name} has no way to say its {names}."));
        buttons(
            ui,
            [
                ("Save as a .lsys file…", Answer::SaveInOurFormat),
                ("Save without that", Answer::SaveInItsFormat),
                ("Cancel", Answer::CancelSave),
            ],
        )
    });
    let dismissal = modal.should_close().then_some(Answer::CancelSave);
    modal.inner.or(dismissal)
}

fn replace_scene(ui: &Ui, input: &Input, context: &mut PanelContext) -> Option<Answer> {
    let modal = Modal::new(egui::Id::unique("replace")).show(ui.ctx(), |ui| {
        ui.heading(format!("Open {}?", Path::new(&input.file.name).file_name().unwrap_or_default().display()));
        unsaved_scene(ui, context);
        buttons(ui, [("Keep working", Answer::KeepScene), ("Open it anyway", Answer::ReplaceScene)])
    });
    if !context.state.model.is_scene_unsaved() {
        return Some(Answer::ReplaceScene);
    }
    let dismissal = modal.should_close().then_some(Answer::KeepScene);
    modal.inner.or(dismissal)
}

/// Returns whether to load the other program's file, once the user has answered.
fn conflict(ui: &Ui, name: &str) -> Option<bool> {
    let modal = Modal::new(egui::Id::unique("conflict")).show(ui.ctx(), |ui| {
        ui.label(format!("Another program has changed {name}, and you have edits here that are not saved."));
        buttons(ui, [("Keep my edits", false), ("Load the file", true)])
    });
    modal.inner
}

fn path(ui: &Ui, prompt: &Prompt, context: &mut PanelContext) -> Option<Answer> {
    let is_open = prompt.action.reads();
    let mut path = prompt.path.clone();
    let modal = Modal::new(egui::Id::unique("path")).show(ui.ctx(), |ui| {
        let label = match prompt.action {
            FileAction::Open => "The file to open",
            FileAction::Import => "The picture or mesh to use",
            _ => "The file to write",
        };
        ui.label(format!("{label}: type its path, or browse for it."));
        let field = ui
            .horizontal(|ui| {
                let field = ui.add(egui::TextEdit::singleline(&mut path).desired_width(380.0)).named(label);
                if ui.button("Browse…").tip("Open the system's file dialog").clicked() {
                    context.send(Command::Browse(prompt.action, completed(path.trim().as_ref(), &prompt.suggestion)));
                }
                field
            })
            .inner;
        let replaces = !is_open && completed(path.trim().as_ref(), &prompt.suggestion).exists();
        // Replacing a file takes a click on a button that says so.
        let is_entered = !replaces && ui.input(|input| input.key_pressed(egui::Key::Enter));
        field.request_focus();
        if context.file_io.has_no_choice {
            ui.weak(NO_CHOICE);
        }
        if prompt.is_missing() && !path.trim().is_empty() {
            ui.label(RichText::new("There is no such file.").color(colors::of(ui).warning));
        }
        if replaces {
            ui.label(RichText::new("There is a file of that name already.").color(colors::of(ui).warning));
        }
        let clicked = buttons(
            ui,
            [(if replaces { "Replace it" } else { "OK" }, Answer::AcceptPath), ("Cancel", Answer::CancelPath)],
        );
        is_entered.then_some(Answer::AcceptPath).or(clicked)
    });
    if path != prompt.path {
        context.send(Command::Answer(Answer::EditPath(path)));
    }
    let dismissal = modal.should_close().then_some(Answer::CancelPath);
    modal.inner.or(dismissal)
}
