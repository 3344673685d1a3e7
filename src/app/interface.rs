//! One frame of the window, with no window: take in what has been made, lay out the panels, and ask for what they show.

use std::time::Duration;

use super::{
    Wake,
    file_io::FileIo,
    fly_camera::Flight,
    folders::Folders,
    history::{Hand, History},
    inspector::Inspector,
    keyboard::Keymap,
    lister::Lister,
    panels::{self, Panels, Scope},
    recent,
    recovery::Recovery,
    render_thread::Overlap,
    state::State,
    thumbnails::Thumbnails,
    viewport::Viewport,
};
use crate::{
    error::Result,
    progress::Progress,
    render::{Gpu, Region},
};

/// All that works in the background. It goes with the graphics device if that is lost.
pub(super) struct Workers {
    pub viewport: Viewport,
    pub inspector: Inspector,
    pub thumbnails: Thumbnails,
    pub lister: Lister,
}

impl Workers {
    pub fn new(gpu: &Gpu, folders: &Folders, wake: &Wake) -> Self {
        Self {
            viewport: Viewport::new(gpu, Overlap::suiting(gpu), wake),
            inspector: Inspector::new(wake),
            thumbnails: Thumbnails::new(gpu, folders.thumbnails.clone(), wake),
            lister: Lister::new(wake),
        }
    }

    pub fn progress(&self) -> Option<&Progress> {
        self.thumbnails.progress().or(self.viewport.progress()).or(self.inspector.progress())
    }
}

pub(super) struct Interface {
    pub state: State,
    pub file_io: FileIo,
    /// `None` once the window has closed.
    pub recovery: Option<Recovery>,
    pub panels: Panels,
    pub folders: Folders,
    history: History,
    /// Where the view lies, in points. It is nowhere while something else has its place.
    pub view: egui::Rect,
}

impl Interface {
    pub fn new(state: State, folders: Folders, wake: &Wake) -> Self {
        Self {
            history: History::new(&state),
            state,
            file_io: FileIo::new(wake),
            recovery: Some(Recovery::new(folders.recovery.clone(), wake)),
            panels: Panels::default(),
            folders,
            view: egui::Rect::NOTHING,
        }
    }

    pub fn advance(&mut self, time: Duration) {
        self.state.advance(time.as_secs_f64());
        self.state.advance_flight(time.as_secs_f64());
    }

    /// It is an error only if the device has failed.
    pub fn collect(&mut self, workers: &mut Workers) -> Result<()> {
        self.file_io.collect(&mut self.state);
        for path in std::mem::take(&mut self.state.used_files) {
            self.folders.recent.iter().for_each(|list| recent::add(list, path.clone()));
        }
        workers.lister.collect(&mut self.state);
        workers.viewport.collect(&mut self.state)
    }

    /// `texture_id` tells the painter of the view's picture.
    pub fn lay_out(
        &mut self,
        ui: &mut egui::Ui,
        workers: &mut Workers,
        keymap: &Keymap,
        texture_id: &mut dyn FnMut(&wgpu::Texture) -> egui::TextureId,
    ) {
        let Self { state, file_io, recovery: Some(recovery), panels, folders, history, .. } = self else { return };
        let Workers { viewport, inspector, thumbnails, lister } = workers;
        thumbnails.collect(ui.ctx());
        inspector.follow(state, viewport);
        let mut scope = Scope { state, viewport, inspector, thumbnails, history, file_io, recovery, folders, keymap };
        let view = panels.show(ui, &mut scope);
        self.view = view.unwrap_or(egui::Rect::NOTHING);
        if let Some(view) = view {
            // Whole pixels, so that the picture's texels fall on the screen's.
            let scale = ui.pixels_per_point();
            let pixels = egui::Rect::from_min_max((view.min * scale).round(), (view.max * scale).round());
            scope.state.size = [pixels.width(), pixels.height()].map(|side| (side as u32).clamp(1, Region::MAX_SIDE));
            scope.state.display_scale = scale.into();
            if let Some(picture) = scope.viewport.picture(scope.state) {
                ui.painter().image(texture_id(picture), pixels / scale, panels::WHOLE, egui::Color32::WHITE);
            }
            panels.show_over_view(ui, pixels / scale, &mut scope);
        }
        let hand = ui.input(|input| Hand {
            time: Duration::from_secs_f64(input.time),
            has_grasped: input.pointer.any_pressed() && !matches!(state.flight, Flight::Recording(_)),
            is_holding: input.pointer.any_down() || matches!(state.flight, Flight::Recording(_)),
        });
        if history.follow(state, hand) {
            state.note_edit();
        }
        viewport.ask(state);
        lister.ask(state);
        let before = (state.inquiry, inspector.is_current);
        inspector.follow(state, viewport);
        if before != (state.inquiry, inspector.is_current) {
            ui.ctx().request_repaint();
        }
    }

    /// Starts a frame of the view if one is needed. Returns how soon to look again, if at all.
    pub fn draw(&mut self, workers: &mut Workers) -> Option<Duration> {
        let due = self.view.is_positive().then(|| workers.viewport.draw(&mut self.state)).flatten();
        due.into_iter().chain(self.state.until_edits_rest()).min()
    }
}
