//! The status line, and the progress bar and errors that are shown over the view.

use egui::{Align2, ProgressBar, RichText, Ui};

use super::{PanelContext, colors, widgets::Described};
use crate::{
    app::{background::jobs::TreePreview, command::Command, host::Notice, state::State, view::viewport::Viewport},
    diagnostics::{Progress, with_commas},
    jobs::Mode,
};

fn bar(ui: &mut Ui, progress: &Progress, text: &str) {
    ui.horizontal(|ui| {
        ui.add(ProgressBar::new(progress.fraction()).desired_width(110.0).desired_height(12.0)).named(text);
        ui.add(egui::Label::new(text).extend());
    });
}

/// The figures that belong to the mode.
fn figures(state: &State, viewport: &Viewport) -> Vec<String> {
    let diagnostics = &state.model.document().diagnostics;
    let symbols = format!("{} symbols", with_commas(diagnostics.symbols));
    match (state.view.mode, &state.background.forest, &viewport.tree_preview) {
        (Some(Mode::Forest), Some(forest), _) => {
            let trees = if forest.has_all_trees() { forest.tree_count() } else { forest.settings.trees as usize };
            vec![format!("{} trees", with_commas(trees)), format!("{:.0} ms a frame", viewport.stats.frame_ms)]
        }
        (Some(Mode::Tree), _, Some(TreePreview { tree, triangles, .. })) => {
            vec![
                format!("{} high", super::ruler::length(tree.height())),
                format!("{} triangles", with_commas(*triangles)),
                symbols,
            ]
        }
        (Some(Mode::Drawing), ..) => vec![format!("{} lines", with_commas(diagnostics.segments)), symbols],
        _ => Vec::new(),
    }
}

pub(super) fn show(ui: &mut Ui, context: &mut PanelContext) {
    let PanelContext { state, viewport, progress, .. } = *context;
    ui.horizontal(|ui| {
        ui.label(figures(state, viewport).join("   "));
        if let Some(progress) = progress {
            bar(ui, progress, progress.stage());
        }
        exports(ui, context);
        if let Some(Notice::Done(text)) = &state.host.notice {
            ui.separator();
            ui.add(egui::Label::new(text).truncate());
        }
    });
}

/// A progress bar for each export that is running.
pub(super) fn exports(ui: &mut Ui, context: &mut PanelContext) {
    for (index, job) in context.file_io.jobs.iter().enumerate() {
        ui.horizontal(|ui| {
            bar(ui, &job.progress, &format!("{}: {}", job.name, job.progress.stage()));
            if ui.small_button("Cancel").clicked() {
                context.send(Command::CancelExport(index));
            }
        });
    }
}

/// Errors show here too, since the panel may be hidden or scrolled away.
pub(super) fn over_view(ui: &Ui, view: egui::Rect, is_in_sight: bool, context: &mut PanelContext) {
    let PanelContext { state, viewport, .. } = *context;
    let area = |name: &'static str, anchor: Align2| {
        egui::Area::new(egui::Id::unique(name))
            .pivot(anchor)
            .fixed_pos(anchor.pos_in_rect(&view.shrink(12.0)))
            .fade_in(false)
    };
    if let Some(progress) = viewport.progress().cloned()
        && is_in_sight
        && viewport.image(state).is_none()
    {
        area("progress", Align2::CENTER_CENTER)
            .interactable(false)
            .show(ui.ctx(), |ui| bar(ui, &progress, progress.stage()));
    }
    let mode_error = if state.view.mode == Some(Mode::Forest) {
        &state.background.forest_error
    } else {
        &state.model.document().diagnostics.error
    };
    let failed = if let Some(Notice::Failed(error)) = &state.host.notice { Some(error) } else { None };
    let Some(text) = failed.or(mode_error.as_ref().filter(|_| is_in_sight)).map(|error| error.diagnostic.one_line())
    else {
        return;
    };
    let can_dismiss = failed.is_some();
    area("error", Align2::CENTER_TOP).interactable(can_dismiss).show(ui.ctx(), |ui| {
        egui::Frame::popup(ui.style()).show(ui, |ui| {
            ui.set_max_width((view.width() - 60.0).clamp(50.0, 640.0));
            ui.label(RichText::new(text).color(colors::of(ui).error));
            if can_dismiss && ui.button("OK").clicked() {
                context.send(Command::DismissNotice);
            }
        });
    });
}
