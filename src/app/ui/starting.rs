//! The dialogs that ask how to start something: a new grammar, a forest of one, or an organ from a file.

use std::path::Path;

use egui::{Button, Key, Modal, Ui};

use crate::app::{
    command::Answer,
    host::Question,
    model::{
        forest_editing::PlantMode,
        importing::{ImportKind, ImportTarget},
        templates::TEMPLATES,
    },
    state::State,
};

/// A question with a button for each answer. A digit chooses that one, and Enter the first.
fn ask(ui: &Ui, title: &str, answers: Vec<(String, Answer)>) -> Option<Answer> {
    const DIGITS: [Key; 9] =
        [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8, Key::Num9];
    ui.memory_mut(|memory| memory.stop_text_input());
    let modal = Modal::new(egui::Id::unique("question")).show(ui.ctx(), |ui| {
        ui.set_width(340.0_f32.min(ui.ctx().content_rect().width() - 40.0));
        ui.heading(title);
        ui.add_space(4.0);
        let is_entered =
            ui.memory(|memory| memory.focused().is_none()) && ui.input(|input| input.key_pressed(Key::Enter));
        let mut chosen = None;
        egui::ScrollArea::vertical().max_height(300.0).show(ui, |ui| {
            for (index, (label, answer)) in answers.into_iter().enumerate() {
                let digit = DIGITS.get(index);
                let button = Button::new(label).shortcut_text(digit.map_or("", |digit| digit.symbol_or_name()));
                let is_pressed =
                    digit.is_some_and(|&digit| ui.input(|input| input.key_pressed(digit))) || index == 0 && is_entered;
                if ui.add(button.min_size(egui::vec2(ui.available_width(), 28.0))).clicked() || is_pressed {
                    chosen = Some(answer);
                }
            }
        });
        ui.add_space(4.0);
        ui.button("Cancel").clicked().then_some(Answer::CancelQuestion).or(chosen)
    });
    let dismissal = modal.should_close().then_some(Answer::CancelQuestion);
    modal.inner.or(dismissal)
}

fn file_name(path: &Path) -> impl std::fmt::Display {
    path.file_name().unwrap_or_default().display()
}

pub(super) fn question(ui: &Ui, question: Question, state: &State) -> Option<Answer> {
    match question {
        Question::WhichTemplate => {
            let missing = state.host.missing_file.as_deref().map(file_name);
            let title = missing
                .map_or("Start a new grammar from".into(), |name| format!("There is no {name} yet. Create it from"));
            ask(ui, &title, TEMPLATES.map(|template| (template.title.into(), Answer::StartFrom(template))).into())
        }
        Question::WhereToPlant => {
            let answers = [
                ("Among the other species", PlantMode::InTheMix),
                ("As a forest of this tree alone", PlantMode::Alone),
            ];
            let title = format!("Plant {}", state.model.document().input.short_name());
            ask(ui, &title, answers.map(|(label, planting)| (label.into(), Answer::Plant(planting))).into())
        }
    }
}

pub(super) fn import(ui: &Ui, path: &Path, state: &State) -> Option<Answer> {
    let document = state.model.document();
    let answer = |target: ImportTarget| {
        let label = match &target {
            ImportTarget::Bark => "The bark".into(),
            ImportTarget::Leaves => "The leaves".into(),
            ImportTarget::Organ(name) => format!("The organ “{name}”"),
            ImportTarget::NewOrgan => "A new organ, for a rule to place".into(),
        };
        (label, Answer::Import(target))
    };
    let targets = document.import_targets(ImportKind::of(path).unwrap_or(ImportKind::Picture));
    ask(
        ui,
        &format!("Use {} in {} as", file_name(path), document.input.short_name()),
        targets.into_iter().map(answer).collect(),
    )
}
