//! The text editor.
//!
//! egui's own text field lays out all of its text on each key, and has an undo of its own. So this is a widget of ours,
//! over [`Editing`](crate::app::model::text::Editing). It lays out only the visible rows.

mod color_picker;
mod completion;
mod curve;
mod find;
mod keys;
mod layout;
mod painting;
mod pointer;

use std::borrow::Cow;

use egui::{EventFilter, Id, Panel, Rect, RichText, Sense, Ui, vec2};

use self::{
    color_picker::ColorPicker, completion::Completions, curve::CurveEditor, find::Find, layout::TextLayout,
    pointer::Pointer,
};
use super::{model::document::Document, ui::colors};
use crate::{app::command::Command, grammar::Format};

/// The editor's copy-on-write view of the document. A frame must paint the effect of its own keys, so the editor
/// applies them to this copy and returns the result as a command. A frame with no input copies nothing.
type WorkingCopy<'a> = Cow<'a, Document>;

#[derive(Default)]
pub(super) struct Editor {
    wants_focus: bool,
    is_unwrapped: bool,
    /// Whether the user has turned off the highlighting of what the caret's rule made.
    pub hides_highlight: bool,
    find: Option<Find>,
    completions: Option<Completions>,
    color_picker: Option<ColorPicker>,
    curve: CurveEditor,
    has_curve: bool,
    pointer: Pointer,
    /// The input method's uncommitted text.
    composition: String,
}

pub(super) fn id() -> Id {
    Id::unique("editor")
}

pub(super) fn has_focus(ui: &Ui) -> bool {
    ui.memory(|memory| memory.has_focus(id()))
}

/// Shows the grammar that was extracted from a pasted text.
fn as_read(ui: &mut Ui, listing: &str) {
    egui::CollapsingHeader::new("Read as").default_open(true).show_unindented(ui, |ui| {
        let area = egui::ScrollArea::both().max_height(120.0).min_scrolled_height(120.0).auto_shrink([false, true]);
        area.show(ui, |ui| ui.add(egui::Label::new(RichText::new(listing.trim_end()).monospace()).extend()));
    });
}

impl Editor {
    pub fn focus(&mut self) {
        self.wants_focus = true;
    }

    pub fn find(&mut self, document: &Document) {
        self.find = Some(Find::new(self.find.take(), document));
    }

    /// Shows the editor, and returns the command for this frame's edits. `is_highlighted` says that the view highlights
    /// what the caret's rule made.
    pub fn show(&mut self, ui: &mut Ui, document: &Document, is_highlighted: bool) -> Option<Command> {
        let mut copy = WorkingCopy::Borrowed(document);
        if !document.editing.is_up_to_date(&document.input.file.text) {
            copy.to_mut().editing.follow(&document.input.file.text);
        }
        self.pane(ui, &mut copy, is_highlighted);
        let Cow::Owned(Document { input, editing, .. }) = copy else { return None };
        Some(Command::EditText { text: input.file.text, editing: editing.into() })
    }

    fn pane(&mut self, ui: &mut Ui, document: &mut WorkingCopy, is_highlighted: bool) {
        ui.horizontal(|ui| {
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| self.toolbar(ui, document));
        });
        if self.find.as_mut().is_some_and(|find| !find.show(ui, document)) {
            self.find = None;
            self.wants_focus = true;
        }
        let frame = egui::Frame::NONE.inner_margin(vec2(0.0, 4.0));
        let help = Panel::bottom("help").frame(frame).resizable(false).exact_size(38.0);
        let help = help.show(ui, |ui| ui.available_rect_before_wrap()).inner;
        if let Some(listing) = document.diagnostics.as_read.as_ref().filter(|_| document.diagnostics.error.is_none()) {
            Panel::bottom("as read").frame(frame).resizable(false).show(ui, |ui| as_read(ui, listing));
        }
        let curve = curve::at_caret(document);
        // The curve editor's panel may cover the curve's line when it opens.
        if !std::mem::replace(&mut self.has_curve, curve.is_some()) && curve.is_some() {
            document.to_mut().editing.scrolls_to_caret = true;
        }
        if let Some(curve) = curve {
            let height = (0.4 * ui.available_height()).min(210.0);
            let panel = Panel::bottom("curve").frame(frame).resizable(false).exact_size(height);
            panel.show(ui, |ui| self.curve.show(ui, document, curve));
        }
        ui.painter().rect_filled(ui.available_rect_before_wrap(), 3.0, colors::of(ui).page);
        let area = egui::ScrollArea::new([self.is_unwrapped, true]).id_salt(&document.input.file.name);
        let subject =
            area.auto_shrink(false).show_viewport(ui, |ui, seen| self.text(ui, seen, document, is_highlighted)).inner;
        let said = ui.painter().layout(
            self.help(document, subject),
            egui::FontId::proportional(12.0),
            colors::of(ui).plain,
            help.width(),
        );
        ui.painter_at(help).galley(help.min, said, colors::of(ui).plain);
    }

    fn toolbar(&mut self, ui: &mut Ui, document: &Document) {
        if ui.selectable_label(self.find.is_some(), "Find").clicked() && self.find.take().is_none() {
            self.find(document);
        }
        self.is_unwrapped ^= ui.selectable_label(!self.is_unwrapped, "Wrap").clicked();
        let light = ui.selectable_label(!self.hides_highlight, "Light up");
        self.hides_highlight ^= light.on_hover_text("Show what the rule with the caret has made").clicked();
        let name = std::path::Path::new(&document.input.file.name).file_name().unwrap_or_default().display();
        let name = RichText::new(format!("{name}{}", if document.is_edited() { "*" } else { "" })).strong();
        ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
            ui.add(egui::Label::new(name).truncate())
        });
    }

    /// Returns the byte that the pointer is over.
    fn text(&mut self, ui: &mut Ui, seen: Rect, document: &mut WorkingCopy, is_highlighted: bool) -> Option<usize> {
        let window = seen.translate(ui.max_rect().min.to_vec2());
        let response = ui.interact(window, id(), Sense::click_and_drag());
        if std::mem::take(&mut self.wants_focus) {
            response.request_focus();
        }
        let before = TextLayout::new(ui, window, document, self.is_unwrapped);
        self.point(ui, &before, document);
        if has_focus(ui) {
            // With this state stored, egui reports that a text field has the focus, so keys are not taken as controls.
            egui::text_edit::TextEditState::default().store(ui.ctx(), id());
            let is_open = self.completions.is_some();
            let takes_tabs = document.format() == Some(Format::Cpfg);
            let filter = EventFilter {
                tab: is_open || takes_tabs,
                escape: is_open,
                horizontal_arrows: true,
                vertical_arrows: true,
            };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(id(), filter));
            self.press_keys(ui, document, filter, (window.height() / before.letter.y) as isize - 1);
        }
        ui.ctx().accesskit_node_builder(id(), |node| {
            node.set_role(egui::accesskit::Role::MultilineTextInput);
            node.set_label("Grammar");
            node.set_value(document.input.file.text.as_str());
        });
        let layout = TextLayout::new(ui, window, document, self.is_unwrapped);
        let query = self.find.as_ref().map_or("", |find| &find.query);
        let widest = painting::Painting {
            layout: &layout,
            document,
            query,
            is_highlighted,
            has_focus: has_focus(ui),
            palette: colors::of(ui),
        }
        .paint(ui);
        let caret = layout.caret(document);
        ui.set_min_size(vec2(
            if self.is_unwrapped { widest.max(caret.max.x + 20.0) - ui.max_rect().min.x } else { 0.0 },
            layout.height(document),
        ));
        if document.editing.scrolls_to_caret {
            document.to_mut().editing.scrolls_to_caret = false;
            let room = vec2(layout.gutter + 12.0, 1.5 * layout.letter.y);
            // After a jump, the text after the caret should be visible too.
            let is_near = has_focus(ui) && window.y_range().expand(layout.letter.y).contains(caret.center().y);
            let room = if is_near { room } else { vec2(room.x, 0.4 * window.height()) };
            ui.scroll_to_rect_animation(caret.expand2(room), None, egui::style::ScrollAnimation::none());
        }
        self.compose(ui, window, caret);
        self.offer(ui, caret, document);
        self.color_picker.take_if(|color_picker| !color_picker.show(ui, &layout, document));
        response.hover_pos().and_then(|at| self.hover(ui, &layout, document, at))
    }

    /// Tells the input method where the caret is, and paints its uncommitted text.
    fn compose(&self, ui: &Ui, rect: Rect, cursor_rect: Rect) {
        if !has_focus(ui) {
            return;
        }
        let ime = egui::output::IMEOutput {
            purpose: egui::IMEPurpose::Normal,
            rect,
            cursor_rect,
            should_interrupt_composition: false,
        };
        ui.output_mut(|output| output.ime = Some(ime));
        let shown = ui.painter().layout_no_wrap(self.composition.clone(), layout::FONT, colors::of(ui).plain);
        ui.painter().rect_filled(shown.rect.translate(cursor_rect.min.to_vec2()), 0.0, colors::of(ui).selection);
        ui.painter().galley(cursor_rect.min, shown, colors::of(ui).plain);
    }

    /// The help line: for the selected completion, or else the `hovered` byte, or else the token at the caret.
    fn help(&self, Document { input, editing, .. }: &Document, hovered: Option<usize>) -> String {
        let text = &input.file.text;
        let caret = editing.selection.caret;
        let help = |at: usize| editing.listing.as_ref().and_then(|listing| listing.help(text, listing.token_at(at)?));
        let offered = self.completions.as_ref().map(Completions::help);
        let found = offered.or_else(|| help(hovered?)).or_else(|| help(caret)).or_else(|| help(caret.checked_sub(1)?));
        found.unwrap_or_else(|| "Point at a symbol to see what it does. Drag a number to change it.".to_owned())
    }
}
