//! The window with the language's reference.

use egui::{FontId, Key, RichText, TextFormat, Ui, text::LayoutJob};

use super::{PanelContext, colors, widgets::Described};
use crate::{
    app::{
        command::Command,
        model::reference::{Block, Run, TOPICS},
    },
    grammar::TokenKind,
};

#[derive(Default)]
pub(super) struct ReferenceWindow {
    is_open: bool,
    wants_focus: bool,
    query: String,
    /// An index into [`TOPICS`].
    topic: usize,
}

impl ReferenceWindow {
    pub fn open(&mut self) {
        self.is_open = true;
        self.wants_focus = true;
    }

    pub fn show(&mut self, ui: &Ui, context: &mut PanelContext) {
        let mut is_open = self.is_open && !ui.input(|input| input.key_pressed(Key::Escape));
        let room = ui.ctx().content_rect().shrink(24.0);
        let size = egui::vec2(680.0, 520.0).min(room.size() - egui::vec2(16.0, 48.0));
        let window = egui::Window::new("The language").open(&mut is_open).collapsible(false).default_size(size);
        let opened = window
            .default_pos(room.right_top() + egui::vec2(-size.x, 12.0))
            .show(ui.ctx(), |ui| self.contents(ui, context));
        // The window would hide the example's plant.
        self.is_open = is_open && opened.and_then(|shown| shown.inner) != Some(true);
    }

    /// Returns whether an example has been opened.
    fn contents(&mut self, ui: &mut Ui, context: &mut PanelContext) -> bool {
        let search =
            egui::TextEdit::singleline(&mut self.query).hint_text("Type to search").desired_width(f32::INFINITY);
        let search = ui.add(search).named("Search the reference");
        if std::mem::take(&mut self.wants_focus) {
            search.request_focus();
        }
        let query = self.query.trim().to_lowercase();
        let found: Vec<usize> = (0..TOPICS.len()).filter(|&index| TOPICS[index].matches(&query)).collect();
        let Some(&first) = found.first() else {
            ui.weak("No topic has that in it.");
            ui.take_available_space();
            return false;
        };
        if search.changed() {
            self.topic = found
                .iter()
                .copied()
                .find(|&index| TOPICS[index].title.to_lowercase().contains(&query))
                .unwrap_or(first);
        }
        egui::Panel::left("topics").resizable(false).exact_size(170.0).frame(egui::Frame::NONE).show(ui, |ui| {
            egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
                found.iter().for_each(|&index| _ = ui.selectable_value(&mut self.topic, index, &TOPICS[index].title));
            })
        });
        let topic = &TOPICS[self.topic];
        let page = egui::ScrollArea::vertical().id_salt(self.topic).auto_shrink(false).show(ui, |ui| {
            egui::Frame::NONE.inner_margin(egui::vec2(10.0, 0.0)).show(ui, |ui| {
                ui.heading(&topic.title);
                topic.blocks.iter().fold(false, |has_opened, own| block(ui, own, &query, context) | has_opened)
            })
        });
        page.inner.inner
    }
}

/// Text with its code in the editor's font. A run that holds the `query` is marked.
fn text(ui: &Ui, runs: &[Run], query: &str) -> LayoutJob {
    let palette = colors::of(ui);
    let mut job = LayoutJob::default();
    for Run { text, is_code } in runs {
        let format = match is_code {
            true => TextFormat::simple(FontId::monospace(12.0), palette.of_token(TokenKind::Number)),
            false => TextFormat::simple(FontId::proportional(13.5), palette.plain),
        };
        let mut at = 0;
        for (start, found) in text.to_ascii_lowercase().match_indices(query).filter(|_| !query.is_empty()) {
            job.append(&text[at..start], 0.0, format.clone());
            at = start + found.len();
            job.append(&text[start..at], 0.0, TextFormat { background: palette.selection, ..format.clone() });
        }
        job.append(&text[at..], 0.0, format);
    }
    job
}

fn code(ui: &mut Ui, text: &str) {
    egui::Frame::NONE.fill(colors::of(ui).page).inner_margin(6.0).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.add(egui::Label::new(RichText::new(text.trim_end()).monospace()).wrap());
    });
}

/// Returns whether it is an example that the user has opened.
fn block(ui: &mut Ui, block: &Block, query: &str, context: &mut PanelContext) -> bool {
    ui.add_space(2.0);
    match block {
        Block::Paragraph(runs) => _ = ui.label(text(ui, runs, query)),
        Block::Code(text) => code(ui, text),
        Block::Example(example) => {
            code(ui, &example.text);
            if ui.button("Open this example").tip("Open it as a new grammar, to see it and change it").clicked() {
                context.send(Command::OpenExample(example.clone().into()));
                return true;
            }
        }
        Block::Table(rows) => {
            for row in rows {
                ui.columns(row.len(), |columns| {
                    for (ui, cell) in columns.iter_mut().zip(row) {
                        ui.with_layout(egui::Layout::top_down(egui::Align::Min), |ui| ui.label(text(ui, cell, query)));
                    }
                });
                ui.add(egui::Separator::default().spacing(1.0));
            }
        }
    }
    false
}
