//! The hint over the view. It names the basic controls until each has been used.

use egui::{Color32, FontId, Rect, Ui, vec2};

use super::{PanelContext, widgets::announce};
use crate::{
    app::view::{controls::Control, fly_camera::Direction},
    jobs::Mode,
};

pub(super) fn show(ui: &Ui, view: Rect, PanelContext { state, keymap, .. }: &PanelContext) {
    use Direction::*;
    let has_used = state.view.has_used;
    let is_forest = state.view.mode == Some(Mode::Forest);
    let drag = match state.view.mode {
        Some(Mode::Forest) => "Drag to look around",
        Some(Mode::Tree) => "Drag to turn, and scroll to zoom",
        _ => "Drag to pan, and scroll to zoom",
    };
    let hints = [
        (is_forest && !has_used.moving)
            .then(|| format!("{} to move", keymap.labels(&[Forward, Left, Back, Right].map(Control::Press)))),
        (!has_used.dragging).then(|| drag.to_owned()),
        (is_forest && !has_used.opening).then(|| "Click a tree to open it".to_owned()),
        (!has_used.seed).then(|| format!("{} for a new seed", keymap.labels(&[Control::NewSeed]))),
        (!has_used.mode).then(|| format!("{} for forest, tree or 2D", keymap.labels(&[Control::NextMode]))),
    ];
    // A line breaks between two hints, and never within one.
    let hints: Vec<_> = hints.into_iter().flatten().map(|hint| hint.replace(' ', "\u{a0}")).collect();
    if hints.is_empty() {
        return;
    }
    let painter = ui.painter_at(view);
    let text = painter.layout(hints.join("   ·   "), FontId::proportional(13.0), Color32::WHITE, view.width() - 48.0);
    let rect = egui::Align2::CENTER_BOTTOM.align_size_within_rect(text.size(), view.shrink(18.0));
    painter.rect_filled(rect.expand2(vec2(12.0, 6.0)), 8.0, Color32::from_black_alpha(150));
    announce(ui, rect, "hint", text.text());
    painter.galley(rect.min, text, Color32::WHITE);
}
