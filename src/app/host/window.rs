//! The window as an [`eframe::App`], which drives a [`Session`]. A frame is drawn only when something asks for one.

use std::{
    mem::replace,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use eframe::egui_wgpu::RenderState;
use egui::{CursorGrab, ViewportCommand, ViewportId};

use super::{file_io::FileAction, painter::Painter, settings, surface::SurfaceErrors};
use crate::{
    app::{
        Wake,
        session::{Session, Workers},
        ui,
        view::dynamic_resolution::Monitor,
    },
    diagnostics::{Error, Result},
    render::Gpu,
};

/// How often a progress bar moves.
const PROGRESS_TICK: Duration = Duration::from_millis(120);

/// Asks whichever window is open for a frame. Threads such as the file watcher's outlive a window whose device is lost.
#[derive(Clone, Default)]
pub(super) struct Repainter(Arc<Mutex<egui::Context>>);

impl Repainter {
    pub fn wake(&self) -> Wake {
        let context = self.0.clone();
        Arc::new(move || request_frame(&context.lock().unwrap_or_else(PoisonError::into_inner), Duration::ZERO))
    }

    pub fn attach(&self, context: &egui::Context) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = context.clone();
    }
}

fn request_frame(context: &egui::Context, delay: Duration) {
    // egui draws two frames for a delay of zero.
    context.request_repaint_after_for(delay.max(Duration::from_nanos(1)), ViewportId::ROOT);
}

/// One window on one device. What must outlast them is borrowed.
pub(super) struct Window<'a> {
    session: &'a mut Session,
    workers: &'a mut Workers,
    gpu: Gpu,
    painter: Painter,
    surface_errors: SurfaceErrors,
    #[cfg(target_os = "linux")]
    system_theme: super::system_theme::SystemTheme,
    title: String,
    cursor_grab: CursorGrab,
    /// How far the state has been advanced.
    now: Instant,
    /// How many events have been released to a frame that hasn't run. While the window is hidden, eframe keeps them and
    /// offers them again.
    pending_events: usize,
}

impl<'a> Window<'a> {
    pub fn new(
        creation: &eframe::CreationContext,
        render_state: &RenderState,
        gpu: &Gpu,
        session: &'a mut Session,
        workers: &'a mut Workers,
    ) -> Self {
        settings::restore(creation, session);
        session.file_io.parent = creation.winit_window().map(Arc::downgrade).unwrap_or_default();
        ui::set_style(&creation.egui_ctx);
        Self {
            session,
            workers,
            gpu: gpu.clone(),
            painter: Painter::new(gpu, render_state.renderer.clone(), render_state.target_format),
            surface_errors: SurfaceErrors::default(),
            #[cfg(target_os = "linux")]
            system_theme: super::system_theme::SystemTheme::watch(&creation.egui_ctx),
            title: String::new(),
            cursor_grab: CursorGrab::None,
            now: Instant::now(),
            pending_events: 0,
        }
    }

    fn has_failed(&self) -> bool {
        self.session.state.host.graphics_error.is_some()
    }

    fn fail(&mut self, error: Error) {
        self.session.state.host.graphics_error.get_or_insert(error);
    }

    fn is_ending(&self) -> bool {
        self.has_failed() || self.session.state.host.has_agreed_to_quit
    }

    fn lay_out(&mut self, ui: &mut egui::Ui) -> Result<()> {
        let Self { session, workers, painter, .. } = self;
        for file in ui.input(|input| input.raw.dropped_files.clone()) {
            session.file_io.run(&mut session.state, FileAction::Open, file.path());
        }
        workers.viewport.dynamic_resolution.monitor = ui.input(|input| Monitor {
            hertz: input.viewport().monitor_refresh_rate.map(f64::from),
            scale: input.viewport().native_pixels_per_point.map_or(1.0, f64::from),
        });
        session.collect(workers)?;
        session.lay_out(ui, workers, painter);
        Ok(())
    }

    /// Starts the view's frame, and adds what the window should do to `commands`. Returns how soon the next frame is
    /// due, if one is.
    fn finish_frame(&mut self, commands: &mut Vec<ViewportCommand>) -> Option<Duration> {
        let Self { session, workers, .. } = self;
        let view_due = session.draw(workers);
        let has_new_notice = session.recovery.as_mut().is_some_and(|recovery| recovery.follow(&mut session.state));
        // Looking works without the grab, which some systems refuse; it only keeps the pointer in the window.
        let cursor_grab = if session.is_looking() { CursorGrab::Confined } else { CursorGrab::None };
        if replace(&mut self.cursor_grab, cursor_grab) != cursor_grab {
            commands.push(ViewportCommand::CursorGrab(cursor_grab));
        }
        let is_busy = workers.progress().is_some();
        let title = session.state.title(is_busy);
        let has_new_title = title != self.title;
        if has_new_title {
            commands.push(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
        // The panels were laid out before the work began or ended.
        let panels_due = (has_new_title || has_new_notice).then_some(Duration::ZERO);
        let progress_due = (is_busy || !session.file_io.jobs.is_empty()).then_some(PROGRESS_TICK);
        [view_due, panels_due, progress_due, self.surface_errors.retry()].into_iter().flatten().min()
    }
}

impl eframe::App for Window<'_> {
    fn raw_input_hook(&mut self, context: &egui::Context, input: &mut egui::RawInput) {
        self.surface_errors.collect().unwrap_or_else(|error| self.fail(error));
        #[cfg(target_os = "linux")]
        {
            input.system_theme = self.system_theme.get();
        }
        let before = replace(&mut self.now, Instant::now());
        self.session.advance(self.now - before);
        self.session.event_queue.extend(input.events.split_off(self.pending_events));
        if input.events.is_empty() {
            input.events = self.session.take_events(context);
        }
        self.pending_events = input.events.len();
    }

    /// Answers the close button. eframe calls this for a hidden window too.
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        if !context.input(|input| input.viewport().close_requested()) || self.is_ending() {
            return;
        }
        if context.text_edit_focused() {
            self.session.panels.is_closing = true;
        } else {
            self.session.file_io.ask_to_quit(&mut self.session.state);
        }
        if !self.is_ending() {
            // A window can be closed from the taskbar, where its question would not be seen.
            for command in [ViewportCommand::CancelClose, ViewportCommand::Minimized(false), ViewportCommand::Focus] {
                context.send_viewport_cmd(command);
            }
        }
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.pending_events = 0;
        if !self.has_failed() {
            self.lay_out(ui).unwrap_or_else(|error| self.fail(error));
        }
    }

    fn output_hook(&mut self, context: &egui::Context, output: &mut egui::FullOutput) {
        let mut commands = Vec::new();
        let mut due = if self.is_ending() { None } else { self.finish_frame(&mut commands) };
        self.painter.prepare(context, output);
        // In the next frame, the viewport answers a lack of memory with a lower quality.
        let lacks_memory = self.gpu.is_out_of_memory() && !self.gpu.profile.has_second_device;
        if lacks_memory {
            due = Some(Duration::ZERO);
        } else {
            self.gpu.check().unwrap_or_else(|error| self.fail(error));
        }
        if self.has_failed() || lacks_memory {
            // egui-wgpu panics if it can't upload a frame's vertices.
            output.shapes.clear();
        }
        if self.is_ending() {
            commands.push(ViewportCommand::Close);
            due = Some(Duration::ZERO);
        }
        output.viewport_output.entry(ViewportId::ROOT).and_modify(|root| root.commands.append(&mut commands));
        due.into_iter().for_each(|delay| request_frame(context, delay));
        self.surface_errors.watch(&self.gpu);
    }

    fn clear_color(&self, visuals: &egui::Visuals) -> [f32; 4] {
        visuals.panel_fill.to_normalized_gamma_f32()
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        settings::save(storage, self.session);
    }

    fn on_exit(&mut self) {
        // On macOS the process may end as soon as this returns, with nothing dropped.
        if !self.has_failed() {
            self.session.close();
        }
    }
}
