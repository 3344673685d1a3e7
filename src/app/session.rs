//! One frame of the window, independent of the windowing system: take the input, collect the workers' results, lay out
//! the panels, carry out their commands, and request what the state then needs. No step waits for the view.
//! `host/window.rs` and `host/headless.rs` both drive it.

use std::time::Duration;

use super::{
    Wake,
    background::{highlighter::Highlighter, inspector::Inspector, thumbnails::Thumbnails, view_driver::ViewDevice},
    host::{
        event_queue::EventQueue,
        events::{InputMapper, UiCapture},
        file_io::FileIo,
        folders::Folders,
        painter::Painter,
        recent,
        recovery::{Recovery, rescue},
    },
    model::history::{History, PointerActivity},
    state::State,
    ui::{self, PanelContext, Panels},
    view::{fly_camera::Flight, viewport::Viewport},
};
use crate::{
    diagnostics::{Error, Progress, Result},
    jobs::Mode,
    render::{Gpu, Quality, Region},
};

/// All the background workers. They are dropped with the graphics device if that is lost.
pub(super) struct Workers {
    pub viewport: Viewport,
    pub inspector: Inspector,
    pub thumbnails: Thumbnails,
    pub highlighter: Highlighter,
}

impl Workers {
    /// The view uses the `second_gpu` if there is one, and otherwise the window's `gpu`.
    pub fn new(gpu: &Gpu, second_gpu: Option<&Gpu>, folders: &Folders, wake: &Wake) -> Self {
        let (gpu, device) = second_gpu.map_or((gpu, ViewDevice::Shared), |second_gpu| (second_gpu, ViewDevice::Own));
        Self {
            viewport: Viewport::new(gpu, device, wake),
            inspector: Inspector::new(wake),
            thumbnails: Thumbnails::new(gpu, folders.thumbnails.clone(), wake),
            highlighter: Highlighter::new(wake),
        }
    }

    pub fn progress(&self) -> Option<&Progress> {
        self.thumbnails.progress().or(self.viewport.progress()).or(self.inspector.progress())
    }
}

/// Everything in the window that outlives the graphics device.
pub(super) struct Session {
    pub state: State,
    pub file_io: FileIo,
    /// `None` once the window has closed.
    pub recovery: Option<Recovery>,
    pub panels: Panels,
    pub folders: Folders,
    pub event_queue: EventQueue,
    input_mapper: InputMapper,
    pub history: History,
    /// The view's rectangle in points. It is `NOTHING` while the gallery or the variations have its place.
    pub view: egui::Rect,
}

impl Session {
    pub fn new(mut state: State, folders: Folders, wake: &Wake) -> Self {
        state.host.imports = folders.imports.clone().unwrap_or_else(|| std::env::temp_dir().join("lindenwood-imports"));
        Self {
            history: History::new(&state),
            state,
            file_io: FileIo::new(wake),
            recovery: Some(Recovery::new(folders.recovery.clone(), wake)),
            panels: Panels::default(),
            folders,
            event_queue: EventQueue::default(),
            input_mapper: InputMapper::default(),
            view: egui::Rect::NOTHING,
        }
    }

    pub fn advance(&mut self, time: Duration) {
        self.state.advance(time.as_secs_f64());
        self.state.advance_flight(time.as_secs_f64());
    }

    /// Takes this frame's events from the queue, and applies to the view those that the panels don't capture. Call this
    /// before egui begins the frame, since egui then acts on some keys: Escape takes the focus from a text field.
    pub fn take_events(&mut self, context: &egui::Context) -> Vec<egui::Event> {
        let events = self.event_queue.next();
        for (index, event) in events.iter().enumerate() {
            let capture = self.capture(context);
            if let Some(control) = self.input_mapper.translate(event, events.get(index + 1), &capture) {
                self.state.apply(control);
            }
            if *event == egui::Event::WindowFocused(false) {
                self.state.view.fly_camera.release_all();
            }
            self.state.view.fly_camera.is_boosted = self.input_mapper.modifiers.shift;
        }
        events
    }

    fn capture(&self, context: &egui::Context) -> UiCapture {
        let pointer = self.input_mapper.pointer;
        let is_asking = self.file_io.is_asking(&self.state);
        let is_covered = context.layer_id_at(pointer).is_some_and(|layer| layer.order != egui::Order::Background);
        // A panel's edge can be dragged from a little outside it.
        let view = self.view.shrink(if self.state.view.shows_panel { 5.0 } else { 0.0 });
        UiCapture {
            keyboard: is_asking || context.text_edit_focused() || self.panels.has_taken_over(),
            navigation: context.memory(|memory| memory.focused().is_some()),
            pointer: is_asking || is_covered || !view.contains(pointer),
            centre: self.view.center(),
            window: context.content_rect(),
            pixels_per_point: context.pixels_per_point(),
            is_forest: self.state.view.mode == Some(Mode::Forest),
        }
    }

    /// Whether the user is dragging the view to look around a forest.
    pub fn is_looking(&self) -> bool {
        self.state.view.mode == Some(Mode::Forest) && self.input_mapper.dragging.is_some()
    }

    /// Collects the workers' results. The result is an error only if the device has failed.
    pub fn collect(&mut self, workers: &mut Workers) -> Result<()> {
        self.file_io.collect(&mut self.state);
        for path in std::mem::take(&mut self.state.host.used_files) {
            self.folders.recent.iter().for_each(|list| recent::add(list, path.clone()));
        }
        workers.highlighter.collect(&mut self.state);
        workers.viewport.collect(&mut self.state)?;
        self.file_io.watch(&self.state);
        Ok(())
    }

    /// Lays out the panels, carries out their commands, and asks the workers for what the state now needs.
    pub fn lay_out(&mut self, ui: &mut egui::Ui, workers: &mut Workers, painter: &mut Painter) {
        workers.thumbnails.collect(ui.ctx());
        workers.inspector.follow(&mut self.state, &workers.viewport);
        for stage in Panels::STAGES {
            self.run_stage(workers, |panels, context| stage(panels, ui, context));
        }
        self.view = self.panels.view_rect().unwrap_or(egui::Rect::NOTHING);
        if let Some(view) = self.panels.view_rect() {
            let rect = self.paint_view(ui, view, &workers.viewport, painter);
            self.run_stage(workers, |panels, context| panels.view.take_gestures(ui, rect, context));
            self.run_stage(workers, |panels, context| panels.view.show(ui, rect, context));
        }
        self.state.follow_keys();
        self.follow_changes(ui, workers);
    }

    /// Shows some of the panels with shared references to the state, and then carries out the commands that they
    /// return.
    fn run_stage(&mut self, workers: &mut Workers, stage: impl FnOnce(&mut Panels, &mut PanelContext)) {
        let Self { state, file_io, recovery: Some(recovery), panels, folders, history, input_mapper, .. } = self else {
            return;
        };
        let Workers { viewport, inspector, thumbnails, .. } = &*workers;
        let progress = workers.progress();
        let mut context = PanelContext {
            state,
            viewport,
            inspector,
            thumbnails,
            history,
            file_io,
            recovery,
            folders,
            keymap: &input_mapper.keymap,
            progress,
            commands: Vec::new(),
        };
        stage(panels, &mut context);
        for command in context.commands {
            self.execute(command, workers).unwrap_or_else(|error| self.state.report(Err(error)));
        }
    }

    /// Paints the viewport's image into `view`, and returns that rectangle rounded to whole pixels.
    fn paint_view(
        &mut self,
        ui: &egui::Ui,
        view: egui::Rect,
        viewport: &Viewport,
        painter: &mut Painter,
    ) -> egui::Rect {
        // Whole pixels, so that the image's texels fall on the screen's.
        let scale = ui.pixels_per_point();
        let pixels = egui::Rect::from_min_max((view.min * scale).round(), (view.max * scale).round());
        self.state.view.size = [pixels.width(), pixels.height()].map(|side| (side as u32).clamp(1, Region::MAX_SIDE));
        self.state.view.display_scale = scale.into();
        if let Some(image) = viewport.image(&self.state) {
            ui.painter().image(painter.view_texture(ui.ctx(), image), pixels / scale, ui::WHOLE, egui::Color32::WHITE);
        }
        pixels / scale
    }

    /// Lets the history and the workers see what this frame has changed.
    fn follow_changes(&mut self, ui: &egui::Ui, workers: &mut Workers) {
        let Self { state, history, .. } = self;
        let Workers { viewport, inspector, highlighter, .. } = workers;
        let pointer = ui.input(|input| PointerActivity {
            time: Duration::from_secs_f64(input.time),
            has_drag_begun: input.pointer.any_pressed() && !matches!(state.view.flight, Flight::Recording(_)),
            is_dragging: input.pointer.any_down() || matches!(state.view.flight, Flight::Recording(_)),
        });
        if history.record(state, pointer) {
            state.note_edit();
        }
        viewport.ask(state);
        highlighter.ask(state);
        let before = (state.view.inspection, inspector.is_current);
        inspector.follow(state, viewport);
        if before != (state.view.inspection, inspector.is_current) {
            ui.ctx().request_repaint();
        }
    }

    /// Starts a frame of the view if one is needed. Returns how soon to look again, if at all.
    pub fn draw(&mut self, workers: &mut Workers) -> Option<Duration> {
        if !self.event_queue.is_empty() {
            return Some(Duration::ZERO);
        }
        let due = self.view.is_positive().then(|| workers.viewport.draw(&mut self.state)).flatten();
        due.into_iter().chain(self.state.view.until_editing_ends()).min()
    }

    /// Prepares to go on in a new window on a new device, at the lowest quality.
    pub fn recover_from(&mut self, error: Error) {
        self.state.view.quality = Some(Quality::Low);
        self.state.view.is_full_detail = false;
        // The gallery's and the variations' thumbnails were lost with the device.
        self.panels.end_takeover();
        // The releases of keys and buttons that are down will go to no window.
        self.event_queue.extend(vec![egui::Event::WindowFocused(false)]);
        let error = error.help("drawing has started again, at low quality");
        // The notice can be dismissed, and a bug report needs the cause.
        log::error!("{error}");
        self.state.report(Err(error));
    }

    /// Ends the session. Unless the user has agreed to quit, the recovery copy stays, and edited grammars also go to
    /// new files.
    pub fn close(&mut self) {
        let Some(mut recovery) = self.recovery.take() else { return };
        if self.state.host.has_agreed_to_quit {
            recovery.forget();
        } else {
            recovery.follow(&mut self.state);
            for path in rescue(&self.state) {
                log::warn!("Your unsaved edits are in {}.", path.display());
            }
        }
        drop(recovery);
        self.file_io.close();
    }
}
