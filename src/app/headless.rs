//! The window's frames with no window, on a screen that refreshes 60 times a second: for measuring, and for tests.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use egui::{Event, Key, Modifiers};

use super::{
    Launch, Wake,
    folders::Folders,
    interface::{Interface, Workers},
    keyboard::Keymap,
    panels,
    state::State,
};
use crate::{
    error::Result,
    jobs::Task,
    progress::Progress,
    render::{Gpu, Quality},
};

const REFRESH: Duration = Duration::from_micros(16_667);

pub(crate) struct Headless {
    pub(super) interface: Interface,
    pub(super) workers: Workers,
    pub(super) context: egui::Context,
    keymap: Keymap,
    /// Those that wait for the next frame.
    pub(super) events: Vec<Event>,
    size: egui::Vec2,
    start: Instant,
    now: Instant,
    progress: Progress,
    /// What the last frame painted.
    pub(super) shapes: Vec<egui::epaint::ClippedShape>,
}

/// From a key to the refresh after the frame that shows something.
#[derive(Clone, Copy, Default)]
pub(crate) struct Delay {
    pub ms: f64,
    pub refreshes: u32,
}

pub(crate) struct EditDelays {
    /// To any picture of the new plant, which may be a rough one; and to one of the plant itself.
    pub first: Delay,
    pub whole: Delay,
}

impl Headless {
    /// On the task's grammar, in a window of its picture's size.
    pub fn new(gpu: &Gpu, task: Task) -> Result<Self> {
        let (wake, progress): (Wake, _) = (Arc::new(|| {}), task.options.progress.clone());
        let (size, inputs) = (task.picture.size.map(|side| side as f32).into(), vec![task.input.clone()]);
        let mut state = State::new(Launch { task, inputs, scene_path: None, holds_clock: true, shows_panel: true })?;
        state.quality.get_or_insert(Quality::suiting(gpu));
        state.drawing_view.playback.finish();
        let (context, now) = (egui::Context::default(), Instant::now());
        panels::set_style(&context);
        Ok(Self {
            interface: Interface::new(state, Folders::default(), &wake),
            workers: Workers::new(gpu, &Folders::default(), &wake),
            context,
            keymap: Keymap::new([None; _]),
            events: Vec::new(),
            size,
            start: now,
            now,
            progress,
            shapes: Vec::new(),
        })
    }

    /// Makes a frame unless the view is being drawn, and waits for the next refresh. Returns whether it made one.
    pub(super) fn frame(&mut self) -> Result<bool> {
        let before = std::mem::replace(&mut self.now, Instant::now());
        self.progress.check()?;
        self.interface.advance(self.now - before);
        self.interface.collect(&mut self.workers)?;
        let is_free = !self.workers.viewport.is_drawing();
        if is_free {
            let input = egui::RawInput {
                screen_rect: Some(egui::Rect::from_min_size(egui::Pos2::ZERO, self.size)),
                time: Some((self.now - self.start).as_secs_f64()),
                events: std::mem::take(&mut self.events),
                ..Default::default()
            };
            let mut output = self.context.run_ui(input, |ui| {
                self.interface.lay_out(ui, &mut self.workers, &self.keymap, &mut |_| egui::TextureId::User(0));
            });
            output.textures_delta.clear();
            self.context.tessellate(output.shapes.clone(), output.pixels_per_point);
            self.shapes = output.shapes;
            self.interface.draw(&mut self.workers);
        }
        std::thread::sleep(REFRESH.mul_f64(1.0 - self.start.elapsed().div_duration_f64(REFRESH).fract()));
        Ok(is_free)
    }

    /// Goes on until nothing is left to do.
    pub fn settle(&mut self) -> Result<()> {
        let mut calm = 0;
        while calm < 3 {
            let has_framed = self.frame()?;
            let is_busy = self.workers.progress().is_some()
                || self.workers.viewport.is_drawing()
                || self.workers.lister.is_busy();
            calm = if has_framed && !is_busy && !self.interface.state.is_being_edited() { calm + 1 } else { 0 };
        }
        Ok(())
    }

    pub(super) fn press(&mut self, modifiers: Modifiers, key: Key) {
        let event = |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
        self.events.extend([event(true), event(false)]);
    }

    /// Gives the editor the keyboard, with the caret at the axiom's end.
    pub fn begin_typing(&mut self) -> Result<()> {
        self.settle()?;
        let document = self.interface.state.document_mut();
        let grammar = document.input.grammar()?;
        document.findings.error.clone().map_or(Ok(()), Err)?;
        document.go_to(&grammar, &(grammar.axiom.span.end..grammar.axiom.span.end));
        self.press(Modifiers::COMMAND, Key::E);
        self.settle()
    }

    fn wait(&mut self, since: Instant, is_shown: impl Fn(&Self) -> bool) -> Result<Delay> {
        while !is_shown(self) {
            while !self.frame()? {}
            self.interface.state.document().findings.error.clone().map_or(Ok(()), Err)?;
        }
        let elapsed = since.elapsed();
        Ok(Delay { ms: elapsed.as_secs_f64() * 1e3, refreshes: elapsed.div_duration_f64(REFRESH).round() as u32 })
    }

    /// Types a space. It changes no word, and all is made again as for any other edit.
    pub fn time_edit(&mut self) -> Result<EditDelays> {
        let (start, old) = (Instant::now(), self.workers.viewport.pictured);
        self.events.push(Event::Text(" ".into()));
        let first = self.wait(start, |own| own.workers.viewport.pictured != old)?;
        let whole = self.wait(start, |own| !own.workers.viewport.pictured.is_rough)?;
        self.settle().map(|()| EditDelays { first, whole })
    }

    /// Types one after a `pause`, whatever is still under way. The delay is to the letter.
    pub fn time_key(&mut self, pause: Duration) -> Result<Delay> {
        let due = Instant::now() + pause;
        while Instant::now() < due {
            self.frame()?;
        }
        self.events.push(Event::Text(" ".into()));
        self.wait(Instant::now(), |own| own.events.is_empty())
    }
}
