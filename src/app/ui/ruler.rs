//! The scale that stands beside a tree.

use egui::{Align2, Color32, FontId, Painter, Stroke, vec2};
use glam::Vec3;

use super::overlay::Projector;
use crate::plant::Tree;

/// In metres or centimetres, to three digits.
pub(super) fn length(metres: f32) -> String {
    let (value, unit) = if metres < 1.0 && metres > 0.0 { (100.0 * metres, "cm") } else { (metres, "m") };
    format!("{} {unit}", format!("{value:.2e}").parse().unwrap_or(value))
}

/// Draws an upright ruler of the tree's height, at its distance, near the view's left edge.
pub(super) fn show(painter: &Painter, projector: Projector, tree: &Tree) -> Option<()> {
    /// Points from the view's edge, and the least between two marks.
    const MARGIN: f32 = 14.0;
    const MIN_SPACING: f32 = 34.0;
    let height = tree.height();
    let y = |metres: f32| Some(projector.at(Vec3::Y * metres)?.0.y);
    let x = projector.view.min.x + MARGIN;
    let [foot, top] = [y(0.0)?, y(height)?];
    let least = height * MIN_SPACING / Some(foot - top).filter(|&points| points > MIN_SPACING)?;
    let decade = 10_f32.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * decade).into_iter().find(|&step| step >= least)?;
    let marks = (0..(height / step - 0.5).min(400.0) as u32 + 1).map(|index| index as f32 * step).chain([height]);
    let strip = egui::Rect::from_x_y_ranges(x - 6.0..=x + 54.0, top - 12.0..=foot + 12.0);
    painter.rect_filled(strip, 6.0, Color32::from_black_alpha(110));
    let stroke = Stroke::new(1.0, Color32::WHITE);
    painter.vline(x, top..=foot, stroke);
    for metres in marks {
        let at = egui::pos2(x, y(metres)?);
        painter.hline(x..=x + 6.0, at.y, stroke);
        painter.text(
            at + vec2(9.0, 0.0),
            Align2::LEFT_CENTER,
            length(metres),
            FontId::proportional(12.0),
            Color32::WHITE,
        );
    }
    Some(())
}
