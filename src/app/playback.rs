//! Where an animation is, and how it moves on.

use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Playback {
    /// In ticks: symbols for a drawing, and seconds for a tree's growth. Infinite when finished, so that it stays
    /// finished if the length changes.
    position: f64,
    pub length: f64,
    /// Ticks a second.
    pub speed: f64,
    pub is_playing: bool,
}

impl Playback {
    /// 50 ms a symbol.
    pub const DRAWING_SPEED: f64 = 20.0;
    pub const FASTEST: f64 = 5e7;

    pub fn new(length: f64, speed: f64) -> Self {
        Self { position: 0.0, length, speed, is_playing: true }
    }

    pub fn position(&self) -> f64 {
        self.position.min(self.length)
    }

    pub fn step(&self) -> usize {
        self.position() as usize
    }

    pub fn advance(&mut self, seconds: f64) {
        if self.is_playing {
            self.position += self.speed * seconds;
            if self.position >= self.length {
                self.finish();
            }
        }
    }

    /// How long until the next whole tick, if it is playing.
    pub fn until_next_tick(&self) -> Option<Duration> {
        self.is_playing.then(|| Duration::from_secs_f64((1.0 - self.position().fract()) / self.speed))
    }

    pub fn toggle(&mut self) {
        if self.position >= self.length { self.restart() } else { self.is_playing = !self.is_playing }
    }

    pub fn restart(&mut self) {
        (self.position, self.is_playing) = (0.0, true);
    }

    pub fn finish(&mut self) {
        self.hold(f64::INFINITY);
    }

    pub fn hold(&mut self, position: f64) {
        (self.position, self.is_playing) = (position, false);
    }

    pub fn fit_to_ten_seconds(&mut self) {
        self.speed = (self.length / 10.0).clamp(1.0, Self::FASTEST);
        self.restart();
    }
}
