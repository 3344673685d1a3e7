//! A thumbnail with its caption, in the gallery and among the variations.

use egui::{
    Align2, Color32, FontId, Key, Modifiers, Rect, Response, Sense, Stroke, StrokeKind, TextureHandle, Ui, vec2,
};

use super::{WHOLE, colors};
use crate::diagnostics::Result;

/// The height of a caption, in points.
pub(super) const CAPTION: f32 = 20.0;

pub(super) struct ThumbnailCard<'a> {
    /// `None` while it is being drawn.
    pub image: Option<&'a Result<TextureHandle>>,
    pub caption: &'a str,
    pub is_chosen: bool,
}

impl ThumbnailCard<'_> {
    pub fn show(self, ui: &mut Ui, rect: Rect, id: egui::Id) -> Response {
        let response = ui.interact(rect, id, Sense::CLICK);
        response.widget_info(|| egui::WidgetInfo::selected(egui::Role::Button, true, self.is_chosen, self.caption));
        if !ui.is_rect_visible(rect) {
            return response;
        }
        let painter = ui.painter_at(rect);
        let frame = rect.with_max_y(rect.max.y - CAPTION);
        let font = FontId::proportional(12.5);
        painter.rect_filled(rect, 0.0, if self.is_chosen { colors::ACCENT } else { colors::of(ui).page });
        painter.rect_filled(frame, 0.0, colors::of(ui).page);
        match self.image {
            Some(Ok(image)) => _ = painter.image(image.id(), frame, WHOLE, Color32::WHITE),
            Some(Err(error)) => {
                let text = painter.layout(
                    error.message().to_owned(),
                    font.clone(),
                    colors::of(ui).error,
                    frame.width() - 12.0,
                );
                painter.with_clip_rect(frame).galley(frame.min + vec2(6.0, 6.0), text, colors::of(ui).error);
            }
            None => _ = painter.text(frame.center(), Align2::CENTER_CENTER, "…", font.clone(), colors::of(ui).faint),
        }
        painter.text(
            frame.left_bottom() + vec2(6.0, CAPTION / 2.0),
            Align2::LEFT_CENTER,
            self.caption,
            font,
            if self.is_chosen { Color32::WHITE } else { colors::of(ui).strong },
        );
        if self.is_chosen || response.hovered() {
            let color = if response.hovered() { colors::of(ui).plain } else { colors::ACCENT };
            painter.rect_stroke(rect, 0.0, Stroke::new(2.0, color), StrokeKind::Inside);
        }
        response
    }
}

/// The arrow keys of this frame, as steps to the right and down.
pub(super) fn arrows(ui: &Ui) -> [isize; 2] {
    let count = |key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)) as isize;
    let steps = [count(Key::ArrowRight) - count(Key::ArrowLeft), count(Key::ArrowDown) - count(Key::ArrowUp)];
    if steps != [0; 2] {
        ui.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
    }
    steps
}
