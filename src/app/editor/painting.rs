//! Painting the editor's visible rows.

use egui::{Align2, Color32, Painter, Rect, Stroke, StrokeKind, TextFormat, Ui, pos2, text::LayoutJob, vec2};

use super::layout::{FONT, TextLayout};
use crate::{
    app::{
        model::{document::Document, text::search},
        ui::colors::Palette,
    },
    formats::listing::Listing,
    grammar::{Span, Token, TokenKind},
    math::Color,
};

/// What one frame of the editor is painted from.
pub(super) struct Painting<'a> {
    pub layout: &'a TextLayout,
    pub document: &'a Document,
    /// The find bar's query.
    pub query: &'a str,
    pub is_highlighted: bool,
    pub has_focus: bool,
    pub palette: &'a Palette,
}

fn format(palette: &Palette, listing: &Listing, text: &str, token: &Token) -> TextFormat {
    let written = &text[token.span.clone()];
    match (token.kind, Color::parse(written)) {
        (TokenKind::Module, _) => TextFormat::simple(FONT, palette.of_role(listing.role(written))),
        (TokenKind::Color, Some(color @ Color([red, green, blue]))) => {
            let ink = if color.linear().y > 0.2 { Color32::BLACK } else { Color32::WHITE };
            TextFormat { background: Color32::from_rgb(red, green, blue), ..TextFormat::simple(FONT, ink) }
        }
        (kind, _) => TextFormat::simple(FONT, palette.of_token(kind)),
    }
}

impl Painting<'_> {
    /// Returns how far to the right the text goes.
    pub fn paint(&self, ui: &Ui) -> f32 {
        let layout = self.layout;
        let Document { input, editing, .. } = self.document;
        let painter = ui.painter();
        let rows =
            layout.row_at(&editing.rows, layout.window.min.y)..=layout.row_at(&editing.rows, layout.window.max.y);
        let rule = self.document.rule_at_caret().filter(|_| self.is_highlighted).map(|rule| rule.span);
        let mut widest = 0.0_f32;
        for row in rows.clone() {
            self.backgrounds(painter, row, rule.as_ref());
            let galley = painter.layout_job(self.colored(editing.rows.span(&input.file.text, row)));
            let corner = layout.corner(row, editing.rows.indent(row)) + vec2(0.0, 1.0);
            widest = widest.max(corner.x + galley.size().x + 20.0);
            painter.galley(corner, galley, self.palette.plain);
        }
        for (index, message) in layout.message_rows.iter().enumerate() {
            let corner = pos2(layout.window.min.x + layout.gutter, layout.message_corner(index).y);
            painter.rect_filled(self.band(corner.y), 0.0, message.color.gamma_multiply(0.14));
            painter.text(corner + vec2(0.0, 1.0), Align2::LEFT_TOP, &message.text, FONT, message.color);
        }
        if self.has_focus {
            self.brackets(painter);
            painter.rect_filled(layout.caret(self.document).expand2(vec2(0.75, 0.0)), 0.0, self.palette.strong);
        }
        painter.rect_filled(
            layout.window.with_max_x(layout.window.min.x + layout.gutter - 3.0),
            0.0,
            self.palette.page,
        );
        rows.filter(|&row| editing.rows.starts_a_line(row)).for_each(|row| self.number(painter, row));
        widest
    }

    /// A whole row, whose top is at `y`.
    fn band(&self, y: f32) -> Rect {
        Rect::from_x_y_ranges(self.layout.window.x_range(), y..=y + self.layout.letter.y)
    }

    fn backgrounds(&self, painter: &Painter, row: usize, rule: Option<&Span>) {
        let layout = self.layout;
        let Document { input, editing, .. } = self.document;
        let cells = |span: &Span| layout.cells(self.document, row, span);
        let row_span = editing.rows.span(&input.file.text, row);
        if rule.and_then(cells).is_some() {
            painter.rect_filled(self.band(layout.corner(row, 0).y), 0.0, self.palette.highlighted_rule);
        }
        let found = input.file.text[row_span.clone()].match_indices(self.query).filter(|_| !self.query.is_empty());
        for rect in found.filter_map(|(at, _)| cells(&(row_span.start + at..row_span.start + at + self.query.len()))) {
            painter.rect_stroke(rect, 2.0, Stroke::new(1.0, self.palette.warning), StrokeKind::Inside);
        }
        if let Some(rect) = cells(&editing.selection.span()) {
            painter.rect_filled(rect, 0.0, self.palette.selection);
        }
        for (rect, color) in
            layout.underlines.iter().filter_map(|underline| Some((cells(&underline.span)?, underline.color)))
        {
            painter.rect_filled(rect, 0.0, color.gamma_multiply(0.2));
            painter.rect_filled(rect.with_min_y(rect.max.y - 1.5), 0.0, color);
        }
    }

    fn colored(&self, span: Span) -> LayoutJob {
        let text = &self.document.input.file.text;
        let mut job = LayoutJob::default();
        let mut at = span.start;
        let mut add = |end: usize, format: TextFormat| {
            job.append(&text[at..end.max(at)].replace('\t', "    "), 0.0, format);
            at = end.max(at);
        };
        let plain = TextFormat::simple(FONT, self.palette.plain);
        if let Some(listing) = &self.document.editing.listing {
            for token in listing.tokens_from(span.start).iter().take_while(|token| token.span.start < span.end) {
                add(token.span.start, plain.clone());
                add(token.span.end.min(span.end), format(self.palette, listing, text, token));
            }
        }
        add(span.end, plain);
        job
    }

    fn brackets(&self, painter: &Painter) {
        let Document { input, editing, .. } = self.document;
        let Some(found) = search::brackets(&input.file.text, editing.listing.as_ref(), editing.selection.caret) else {
            return;
        };
        let stroke = Stroke::new(1.0, if found.partner.is_some() { self.palette.plain } else { self.palette.error });
        for at in found.partner.into_iter().chain([found.at_caret]) {
            let cell = Rect::from_min_size(self.layout.gap(self.document, at).min, self.layout.letter);
            painter.rect_stroke(cell, 1.0, stroke, StrokeKind::Middle);
        }
    }

    fn number(&self, painter: &Painter, row: usize) {
        let layout = self.layout;
        let rows = &self.document.editing.rows;
        let is_on_it = |at: usize| rows.line(rows.at(at)) == rows.line(row);
        let usual =
            if is_on_it(self.document.editing.selection.caret) { self.palette.plain } else { self.palette.faint };
        let color = layout
            .underlines
            .iter()
            .find(|underline| is_on_it(underline.span.start))
            .map_or(usual, |underline| underline.color);
        let corner = pos2(layout.window.min.x + layout.gutter - 1.3 * layout.letter.x, layout.corner(row, 0).y + 1.0);
        painter.text(corner, Align2::RIGHT_TOP, rows.line(row) + 1, FONT, color);
    }
}
