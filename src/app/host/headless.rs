//! Runs the window's frames with no window, on a simulated 60 Hz screen. It serves `lindenwood bench` and the tests.

use std::{
    sync::{Arc, mpsc},
    time::{Duration, Instant},
};

use egui::{Event, Key, Modifiers};

use super::{folders::Folders, offscreen::Offscreen, painter::Painter};
use crate::{
    app::{
        Launch, Wake,
        session::{Session, Workers},
        state::State,
        ui,
        view::viewport::Revision,
    },
    diagnostics::{Progress, Result},
    jobs::Task,
    render::{Gpu, Quality, Region},
};

const REFRESH: Duration = Duration::from_micros(16_667);

pub(crate) struct Headless {
    pub(in crate::app) session: Session,
    pub(in crate::app) workers: Workers,
    pub(in crate::app) context: egui::Context,
    pub(in crate::app) gpu: Gpu,
    painter: Painter,
    pub(in crate::app) screen: Offscreen,
    wakes: mpsc::Receiver<()>,
    /// The events that wait for the next frame.
    pub(in crate::app) events: Vec<Event>,
    progress: Progress,
    start: Instant,
    /// Times since `start`: how far the state has been advanced, and when the next frame is due.
    now: Duration,
    due: Option<Duration>,
    /// The index of the refresh that shows the last frame, and the plant's revision in that frame.
    refresh: u32,
    revision_shown: Revision,
    #[cfg(test)]
    pub(in crate::app) shapes: Vec<egui::epaint::ClippedShape>,
    #[cfg(test)]
    pub(in crate::app) accessibility_tree: Option<egui::accesskit::TreeUpdate>,
}

/// The latency of a key that arrives at a refresh: in `ms` to the end of the frame that shows its effect, and in
/// `refreshes` to the refresh after that.
#[derive(Clone, Copy, Default)]
pub(crate) struct Delay {
    pub ms: f64,
    pub refreshes: u32,
}

pub(crate) struct EditDelays {
    /// The latency to the first image of the new plant, which may be a rough one, and to an image of the finished
    /// plant.
    pub first: Delay,
    pub whole: Delay,
}

impl Headless {
    /// Opens the task's grammar, in a window of the size of the task's picture.
    pub fn new(gpu: &Gpu, second_gpu: Option<&Gpu>, task: Task) -> Result<Self> {
        let (woken, wakes) = mpsc::channel();
        let progress = task.options.progress.clone();
        let wake: Wake = Arc::new(move || _ = woken.send(()));
        let inputs = vec![task.input.clone()];
        let screen = Offscreen::new(gpu, task.picture.size);
        let mut state = State::new(Launch {
            task,
            inputs,
            scene_path: None,
            missing_file: None,
            holds_clock: true,
            shows_panel: true,
        })?;
        state.view.quality.get_or_insert(Quality::suiting(gpu));
        state.view.drawing_view.playback.finish();
        let context = egui::Context::default();
        ui::set_style(&context);
        Ok(Self {
            session: Session::new(state, Folders::default(), &wake),
            workers: Workers::new(gpu, second_gpu, &Folders::default(), &wake),
            context,
            gpu: gpu.clone(),
            painter: Painter::new(gpu, screen.renderer.clone(), screen.texture.format()),
            screen,
            wakes,
            events: Vec::new(),
            progress,
            start: Instant::now(),
            now: Duration::ZERO,
            due: Some(Duration::ZERO),
            refresh: 0,
            revision_shown: Revision::default(),
            #[cfg(test)]
            shapes: Vec::new(),
            #[cfg(test)]
            accessibility_tree: None,
        })
    }

    fn next_refresh(&self) -> u32 {
        self.start.elapsed().div_duration_f64(REFRESH) as u32 + 1
    }

    /// Runs one iteration of the event loop. Returns `false` if there was nothing to do before the next refresh.
    pub(in crate::app) fn step(&mut self) -> Result<bool> {
        self.progress.check()?;
        let has_input = !self.events.is_empty();
        let end = REFRESH * self.next_refresh();
        let due = self.due.filter(|&due| due <= end);
        let wait = if has_input { Duration::ZERO } else { due.unwrap_or(end).saturating_sub(self.start.elapsed()) };
        let is_woken = self.wakes.recv_timeout(wait).into_iter().chain(self.wakes.try_iter()).count() > 0;
        if !is_woken && !has_input && due.is_none() {
            return Ok(false);
        }
        let before = std::mem::replace(&mut self.now, self.start.elapsed());
        self.session.advance(self.now - before);
        self.frame().map(|()| true)
    }

    fn frame(&mut self) -> Result<()> {
        let size = egui::vec2(self.screen.texture.width() as f32, self.screen.texture.height() as f32);
        self.session.event_queue.extend(std::mem::take(&mut self.events));
        let input = egui::RawInput {
            screen_rect: Some(egui::Rect::from_min_size(egui::Pos2::ZERO, size)),
            max_texture_side: Some(Region::MAX_SIDE as usize),
            time: Some(self.now.as_secs_f64()),
            events: self.session.take_events(&self.context),
            ..Default::default()
        };
        self.session.collect(&mut self.workers)?;
        let mut output =
            self.context.run_ui(input, |ui| self.session.lay_out(ui, &mut self.workers, &mut self.painter));
        #[cfg(test)]
        self.shapes.clone_from(&output.shapes);
        #[cfg(test)]
        self.accessibility_tree.clone_from(&output.platform_output.accesskit_update);
        let panels_due = output.viewport_output.values().map(|viewport| viewport.repaint_delay);
        let due = panels_due.filter(|delay| delay.as_secs() < 60).chain(self.session.draw(&mut self.workers)).min();
        self.painter.prepare(&self.context, &mut output);
        self.screen.paint(&self.context, &mut output);
        self.gpu.finish()?;
        // As with vsync, one finished frame can wait for its refresh, and the next frame blocks until then.
        std::thread::sleep((REFRESH * self.refresh).saturating_sub(self.start.elapsed()));
        self.refresh = self.next_refresh();
        self.revision_shown = self.workers.viewport.revision_shown;
        self.due = due.map(|due| self.start.elapsed() + due);
        Ok(())
    }

    /// Goes on until nothing is left to do.
    pub fn settle(&mut self) -> Result<()> {
        loop {
            let has_acted = self.step()?;
            let Workers { viewport, highlighter, .. } = &self.workers;
            let is_busy = self.workers.progress().is_some()
                || viewport.is_drawing()
                || viewport.is_preparing()
                || highlighter.is_busy();
            if !has_acted && !is_busy && self.due.is_none() {
                return Ok(());
            }
        }
    }

    pub(in crate::app) fn press(&mut self, modifiers: Modifiers, key: Key) {
        let event = |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
        self.events.extend([event(true), event(false)]);
    }

    /// Gives the editor the keyboard, with the caret at the axiom's end.
    pub fn begin_typing(&mut self) -> Result<()> {
        self.settle()?;
        let document = self.session.state.model.document_mut();
        let grammar = document.input.grammar()?;
        document.diagnostics.error.clone().map_or(Ok(()), Err)?;
        document.go_to(&grammar, &(grammar.axiom.span.end..grammar.axiom.span.end));
        self.press(Modifiers::COMMAND, Key::E);
        self.settle()
    }

    /// Steps until `is_shown` holds, and returns the latency from the refresh with index `since`.
    fn wait(&mut self, since: u32, is_shown: impl Fn(&Self) -> bool) -> Result<Delay> {
        while !is_shown(self) {
            self.step()?;
            self.session.state.model.document().diagnostics.error.clone().map_or(Ok(()), Err)?;
        }
        let ms = self.start.elapsed().saturating_sub(REFRESH * since).as_secs_f64() * 1e3;
        Ok(Delay { ms, refreshes: self.refresh - since })
    }

    /// Types a space at the first refresh after a `pause`, whatever is still under way. Returns that refresh.
    fn type_after(&mut self, pause: Duration) -> Result<u32> {
        let refresh = self.next_refresh() + pause.div_duration_f64(REFRESH) as u32;
        while self.next_refresh() <= refresh {
            self.step()?;
        }
        self.events.push(Event::Text(" ".into()));
        Ok(refresh)
    }

    /// Times an edit. It types a space, which changes no word but makes every stage run again, as any other edit does.
    pub fn time_edit(&mut self) -> Result<EditDelays> {
        let start = self.type_after(Duration::ZERO)?;
        let old = self.revision_shown;
        let first = self.wait(start, |window| window.revision_shown != old)?;
        let whole = self.wait(start, |window| !window.revision_shown.is_rough)?;
        self.settle().map(|()| EditDelays { first, whole })
    }

    /// Times a key, until its character is shown.
    pub fn time_key(&mut self, pause: Duration) -> Result<Delay> {
        let start = self.type_after(pause)?;
        self.wait(start, |window| window.events.is_empty())
    }
}
