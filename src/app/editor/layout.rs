//! The editor's layout: characters on a monospace grid, with errors and warnings in rows of their own.

use egui::{Color32, FontId, Pos2, Rect, Ui, Vec2, vec2};

use super::WorkingCopy;
use crate::{
    app::{
        model::{
            document::Document,
            text::{Rows, Splice},
        },
        ui::colors,
    },
    grammar::Span,
};

pub(super) const FONT: FontId = FontId::monospace(12.0);

/// The span of an error or a warning.
pub(super) struct Underline {
    pub span: Span,
    pub color: Color32,
}

/// One row of an error's or a warning's message.
pub(super) struct MessageRow {
    /// How many rows of the text are above it.
    pub below: usize,
    pub text: String,
    pub color: Color32,
}

pub(super) struct TextLayout {
    /// The visible part of the text, on the screen.
    pub window: Rect,
    /// The top left corner of the first character.
    origin: Pos2,
    pub letter: Vec2,
    pub gutter: f32,
    pub underlines: Vec<Underline>,
    /// Sorted from top to bottom.
    pub message_rows: Vec<MessageRow>,
}

impl TextLayout {
    /// Lays out the document, and wraps its rows again if the width has changed.
    pub fn new(ui: &Ui, window: Rect, document: &mut WorkingCopy, is_unwrapped: bool) -> Self {
        /// Even with wrapping off a line is broken at this length, since one may be megabytes long.
        const MAX_COLUMNS: usize = 1000;
        let sample = ui.painter().layout_no_wrap("0".repeat(200), FONT, colors::of(ui).plain).size();
        let letter = vec2(sample.x / 200.0, sample.y.ceil() + 2.0);
        let rows = &document.editing.rows;
        let gutter = ((rows.line(rows.count() - 1) + 1).ilog10().max(1) + 3) as f32 * letter.x;
        let fitting = ((window.width() - gutter - 12.0) / letter.x) as usize;
        let columns = if is_unwrapped { MAX_COLUMNS } else { fitting };
        if rows.columns() != columns {
            document.to_mut().editing.rows = Rows::new(&document.input.file.text, columns);
        }
        let origin = ui.max_rect().min + vec2(gutter, 4.0);
        let mut layout = Self { window, origin, letter, gutter, underlines: Vec::new(), message_rows: Vec::new() };
        layout.add_diagnostics(document, fitting, colors::of(ui));
        layout
    }

    /// Adds the underlines and messages of errors and warnings. A message with no position in this text goes above the
    /// text.
    fn add_diagnostics(
        &mut self,
        Document { diagnostics, input, editing, .. }: &Document,
        columns: usize,
        palette: &colors::Palette,
    ) {
        let errors = diagnostics.error.iter().map(|error| (&*error.diagnostic, palette.error));
        let mut reports =
            errors.chain(diagnostics.warnings.iter().map(|warning| (&warning.diagnostic, palette.warning))).peekable();
        let text = &input.file.text;
        let since = reports.peek().and_then(|_| Splice::between(&diagnostics.text, text)).unwrap_or_default();
        for (report, color) in reports {
            let (located, elsewhere) = match &report.location {
                Some(place) if place.file != input.file.name => {
                    (None, format!("{}, line {}: ", place.file, place.line))
                }
                place => (place.as_ref().map(|place| since.span(&place.range)), String::new()),
            };
            // An empty span is widened to the character before it.
            let located = located.map(|span| {
                text.floor_char_boundary(span.start.min(span.end.saturating_sub(1)))..text.ceil_char_boundary(span.end)
            });
            let below = located.as_ref().map_or(0, |span| editing.rows.last_of_line(editing.rows.at(span.start)) + 1);
            let help = report.help.as_ref().map_or(String::new(), |help| format!(" ({help})"));
            let message = format!("{elsewhere}{}{help}", report.message);
            let rows = Rows::new(&message, columns);
            let row = |row| format!("{:1$}{2}", "", rows.indent(row), &message[rows.span(&message, row)]);
            self.message_rows.extend((0..rows.count()).map(|index| MessageRow { below, text: row(index), color }));
            self.underlines.extend(located.map(|span| Underline { span, color }));
        }
        self.message_rows.sort_by_key(|message| message.below);
    }

    pub fn height(&self, document: &Document) -> f32 {
        (document.editing.rows.count() + self.message_rows.len() + 1) as f32 * self.letter.y
    }

    /// The corner of a cell, in a row of the text.
    pub fn corner(&self, row: usize, column: usize) -> Pos2 {
        let message_rows = self.message_rows.partition_point(|message| message.below <= row);
        self.origin + vec2(column as f32, (row + message_rows) as f32) * self.letter
    }

    pub fn message_corner(&self, index: usize) -> Pos2 {
        self.origin + vec2(0.0, (self.message_rows[index].below + index) as f32 * self.letter.y)
    }

    /// The text row at height `y`. On a message, it is the row above the message.
    pub fn row_at(&self, rows: &Rows, y: f32) -> usize {
        let shown = ((y - self.origin.y) / self.letter.y) as usize;
        let message_rows =
            self.message_rows.iter().zip(0..).filter(|(message, index)| message.below + index <= shown).count();
        shown.saturating_sub(message_rows).min(rows.count() - 1)
    }

    /// The cells of a `span` that are in one row.
    pub fn cells(&self, Document { input, editing, .. }: &Document, row: usize, span: &Span) -> Option<Rect> {
        let text = &input.file.text;
        let rows = &editing.rows;
        let row_span = rows.span(text, row);
        if span.start > row_span.end
            || span.end <= row_span.start
            || span.start == row_span.end && !rows.ends_a_line(row)
        {
            return None;
        }
        let column =
            |at: usize| rows.indent(row) + Rows::width(&text[row_span.start..at.clamp(row_span.start, row_span.end)]);
        let line_end = usize::from(span.end > row_span.end && rows.ends_a_line(row));
        let far = self.corner(row, column(span.end) + line_end) + vec2(0.0, self.letter.y);
        Some(Rect::from_min_max(self.corner(row, column(span.start)), far))
    }

    /// The zero-width rectangle before the byte `at`.
    pub fn gap(&self, Document { input, editing, .. }: &Document, at: usize) -> Rect {
        let corner = self.corner(editing.rows.at(at), editing.rows.column(&input.file.text, at));
        Rect::from_min_size(corner, vec2(0.0, self.letter.y))
    }

    pub fn caret(&self, document: &Document) -> Rect {
        self.gap(document, document.editing.selection.caret)
    }

    /// The byte offset at which a click puts the caret.
    pub fn place(&self, Document { input, editing, .. }: &Document, at: Pos2) -> usize {
        let column = ((at.x - self.origin.x) / self.letter.x).round() as usize;
        editing.rows.place_at_column(&input.file.text, self.row_at(&editing.rows, at.y), column)
    }

    /// The byte offset of the character under a screen position.
    pub fn letter_at(&self, document: &Document, at: Pos2) -> Option<usize> {
        let start = self.place(document, at - vec2(self.letter.x / 2.0, 0.0));
        let span = start..document.input.file.text.ceil_char_boundary(start + 1);
        self.cells(document, document.editing.rows.at(start), &span)?.contains(at).then_some(start)
    }
}
