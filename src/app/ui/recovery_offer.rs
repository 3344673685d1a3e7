//! The offer of work that an earlier run left unsaved. It doesn't stand in the way of other work.

use std::time::Duration;

use egui::{Align2, Button, Ui};

use super::{PanelContext, colors};
use crate::app::command::{Answer, Command};

fn ago(age: Duration) -> String {
    match age.as_secs() / 60 {
        ..2 => "a moment ago".to_owned(),
        minutes @ ..120 => format!("{minutes} minutes ago"),
        minutes @ ..2880 => format!("{} hours ago", minutes / 60),
        minutes => format!("{} days ago", minutes / 1440),
    }
}

pub(super) fn show(ui: &Ui, view: egui::Rect, context: &mut PanelContext) {
    let PanelContext { state, recovery, .. } = *context;
    let Some(offer) = recovery.offers.last() else { return };
    let text = format!("Unsaved work on {} was kept {}.", offer.work.names().join(", "), ago(offer.age));
    let replaces_changes = offer.work.has_scene() && state.model.is_scene_unsaved();
    let area = egui::Area::new(egui::Id::unique("offer")).pivot(Align2::RIGHT_BOTTOM).fixed_pos(view.shrink(12.0).max);
    area.fade_in(false).show(ui.ctx(), |ui| {
        egui::Frame::popup(ui.style()).show(ui, |ui| {
            ui.set_max_width(260.0);
            ui.label(text);
            if replaces_changes {
                ui.colored_label(colors::of(ui).warning, "It would replace your changes to this scene.");
            }
            ui.horizontal(|ui| {
                if ui.add(Button::new("Restore it").selected(true)).clicked() {
                    context.send(Command::Answer(Answer::RestoreWork));
                }
                if ui.button("Discard it").clicked() {
                    context.send(Command::Answer(Answer::DiscardWork));
                }
                if ui.button("Later").on_hover_text("It is offered again at the next start").clicked() {
                    context.send(Command::Answer(Answer::PostponeRecovery));
                }
            });
        });
    });
}
