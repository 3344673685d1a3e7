//! The find-and-replace bar.

use egui::{Key, Modifiers, TextEdit, Ui};

use super::WorkingCopy;
use crate::app::ui::widgets::Described;
use crate::{
    app::model::{document::Document, text::search},
    diagnostics::with_commas,
    formats::MAX_FILE_BYTES,
};

#[derive(Default)]
pub(super) struct Find {
    pub query: String,
    replacement: String,
    has_focused: bool,
}

impl Find {
    /// The query starts as the selected text, or else as that of the `last` bar.
    pub fn new(last: Option<Self>, Document { input, editing, .. }: &Document) -> Self {
        let selected = input.file.text.get(editing.selection.span()).filter(|text| (1..200).contains(&text.len()));
        let last = last.unwrap_or_default();
        let query = selected.filter(|text| !text.contains('\n')).map_or(last.query, str::to_owned);
        Self { query, has_focused: false, ..last }
    }

    fn go(&self, document: &mut WorkingCopy, from: usize, forward: bool) {
        let found = search::find(&document.input.file.text, &self.query, from, forward);
        found.into_iter().for_each(|span| document.to_mut().editing.select(span));
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &mut Ui, document: &mut WorkingCopy) -> bool {
        let id = egui::Id::unique("sought");
        let selected = document.editing.selection.span();
        if !std::mem::replace(&mut self.has_focused, true) {
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        let has_focus = ui.memory(|memory| memory.has_focus(id));
        let pressed = |modifiers| has_focus && ui.input_mut(|input| input.consume_key(modifiers, Key::Enter));
        let mut goes_back = pressed(Modifiers::SHIFT);
        let mut goes_on = pressed(Modifiers::NONE);
        let width = (ui.available_width() - 160.0).clamp(60.0, 220.0);
        let count = if self.query.is_empty() { 0 } else { document.input.file.text.matches(&self.query).count() };
        ui.horizontal(|ui| {
            if ui
                .add(TextEdit::singleline(&mut self.query).id(id).hint_text("Find").desired_width(width))
                .named("Find")
                .changed()
            {
                self.go(document, selected.start, true);
                ui.ctx().request_repaint();
            }
            goes_back |= ui.button("⏶").named("The one before").tip("The one before (Shift+Enter)").clicked();
            goes_on |= ui.button("⏷").named("The next").tip("The next (Enter)").clicked();
            ui.weak(format!("{} found", with_commas(count)));
        });
        ui.horizontal(|ui| {
            ui.add(TextEdit::singleline(&mut self.replacement).hint_text("Replace with").desired_width(width))
                .named("Replace with");
            let text = &document.input.file.text;
            let is_found = count > 0 && text.get(selected.clone()) == Some(&self.query);
            let fits = text.len() + count * self.replacement.len() <= MAX_FILE_BYTES + count * self.query.len();
            if ui.add_enabled(is_found, egui::Button::new("Replace")).clicked() {
                document.to_mut().replace(selected.clone(), &self.replacement);
                self.go(document, selected.start + self.replacement.len(), true);
            }
            if ui.add_enabled(count > 0 && fits, egui::Button::new("All")).clicked() {
                let document = document.to_mut();
                document.input.file.text = document.input.file.text.replace(&self.query, &self.replacement);
                document.editing.follow(&document.input.file.text);
                document.typed();
            }
        });
        if goes_back || goes_on {
            let selected = document.editing.selection.span();
            self.go(document, if goes_on { selected.end } else { selected.start }, goes_on);
        }
        !ui.input(|input| input.key_pressed(Key::Escape))
    }
}
