//! What the pointer does to the text: it selects, drags numbers and opens the colour picker.

use egui::{CursorIcon, Pos2, Ui, vec2};

use super::{Editor, WorkingCopy, color_picker::ColorPicker, id, layout::TextLayout};
use crate::{
    app::{
        model::{
            document::Document,
            text::{Selection, numbers::Numeral},
        },
        ui::gestures::{Gesture, Gestures},
    },
    formats::listing::line_around,
    grammar::{Span, Token, TokenKind},
};

#[derive(Default)]
enum Drag {
    #[default]
    Nothing,
    Selection,
    /// Dragging a number. `numeral` is its value when the drag began.
    Number {
        span: Span,
        numeral: Numeral,
    },
}

#[derive(Default)]
pub(super) struct Pointer {
    gestures: Gestures,
    drag: Drag,
}

fn token_at<'a>(layout: &TextLayout, document: &'a Document, at: Pos2) -> Option<&'a Token> {
    document.editing.listing.as_ref()?.token_at(layout.letter_at(document, at)?)
}

impl Editor {
    pub(super) fn point(&mut self, ui: &Ui, layout: &TextLayout, document: &mut WorkingCopy) {
        /// The points along the text's edge that the scroll bars and the pane's border cover.
        const RIM: f32 = 11.0;
        let inside = layout
            .window
            .with_max_x(layout.window.max.x - RIM)
            .with_max_y(layout.window.max.y - if self.is_unwrapped { RIM } else { 0.0 });
        for gesture in self.pointer.gestures.take(ui, inside) {
            let document = document.to_mut();
            match (gesture, &mut self.pointer.drag) {
                (Gesture::Press { at, count, modifiers }, _) => {
                    self.completions = None;
                    self.color_picker = None;
                    self.pointer.drag = press(layout, document, at, count, modifiers.shift);
                }
                (Gesture::Drag { to, .. }, Drag::Selection) => {
                    let anchor = document.editing.selection.anchor;
                    let caret = layout.place(document, to);
                    document.editing.selection = Selection::new(anchor, caret);
                    document.editing.scrolls_to_caret = !layout.window.contains(to);
                }
                // An undo in the middle of a drag may have taken the number away.
                (Gesture::Drag { from, to }, Drag::Number { span, numeral })
                    if document.input.file.text.get(span.clone()).and_then(Numeral::read).is_some() =>
                {
                    let numeral = if ui.input(|input| input.modifiers.shift) { numeral.finer() } else { *numeral };
                    let new = numeral.dragged((to.x - from.x).into(), document.has_signs());
                    document.replace(std::mem::replace(span, span.start..span.start + new.len()), &new);
                    document.editing.selection = Selection::new(span.end, span.end);
                }
                (Gesture::Release { at, is_click }, drag) => {
                    *drag = Drag::Nothing;
                    let color =
                        token_at(layout, document, at).filter(|token| is_click && token.kind == TokenKind::Color);
                    self.color_picker = color.and_then(|token| ColorPicker::new(document, token.span.clone()));
                }
                _ => {}
            }
            ui.memory_mut(|memory| memory.request_focus(id()));
        }
        if matches!(self.pointer.drag, Drag::Number { .. }) && ui.input(|input| input.pointer.primary_down()) {
            ui.ctx().set_cursor_icon(CursorIcon::ResizeHorizontal);
        }
    }

    /// Shows hover feedback, and returns the byte under the pointer.
    pub(super) fn hover(&self, ui: &Ui, layout: &TextLayout, document: &Document, at: Pos2) -> Option<usize> {
        let token = token_at(layout, document, at);
        let icon = match token.map(|token| token.kind) {
            _ if !matches!(self.pointer.drag, Drag::Nothing) => return None,
            Some(TokenKind::Number) => CursorIcon::ResizeHorizontal,
            Some(TokenKind::Color) => CursorIcon::PointingHand,
            _ => CursorIcon::Text,
        };
        ui.ctx().set_cursor_icon(icon);
        let number = token.filter(|token| token.kind == TokenKind::Number);
        if let Some(cells) =
            number.and_then(|token| layout.cells(document, document.editing.rows.at(token.span.start), &token.span))
        {
            ui.painter().rect_filled(
                cells.expand2(vec2(1.0, 0.0)),
                2.0,
                ui.visuals().strong_text_color().gamma_multiply(0.08),
            );
        }
        layout.letter_at(document, at)
    }
}

/// Handles a press. `count` is 2 for a double click, which selects a word, and 3 to select a line.
fn press(layout: &TextLayout, document: &mut Document, at: Pos2, count: u8, extends: bool) -> Drag {
    let text = &document.input.file.text;
    let place = layout.place(document, at);
    let number = token_at(layout, document, at).filter(|token| token.kind == TokenKind::Number && !extends);
    let number = number.and_then(|token| {
        Some(Drag::Number { numeral: Numeral::read(&text[token.span.clone()])?, span: token.span.clone() })
    });
    let line = line_around(text, place);
    document.editing.selection = match count {
        1 => Selection::new(if extends { document.editing.selection.anchor } else { place }, place),
        2 => Selection::word_at(text, place),
        _ => Selection::new(line.start, line.end),
    };
    number.unwrap_or(Drag::Selection)
}
