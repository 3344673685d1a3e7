//! Trading resolution and detail for a steady frame time.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Effort {
    /// A factor on each side of the picture.
    pub resolution: f32,
    pub detail: f32,
}

const EFFORTS: [Effort; 5] = [
    Effort { resolution: 1.0, detail: 1.0 },
    Effort { resolution: 0.8, detail: 1.0 },
    Effort { resolution: 0.65, detail: 0.9 },
    Effort { resolution: 0.5, detail: 0.8 },
    Effort { resolution: 0.4, detail: 0.6 },
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pacing {
    pub is_on: bool,
    pub target_ms: f64,
    level: usize,
    /// How many frames in a row were too slow, or if negative much too fast.
    streak: i32,
}

impl Pacing {
    pub const FULL: Effort = EFFORTS[0];

    pub fn new(is_software: bool) -> Self {
        Self { is_on: is_software, target_ms: if is_software { 100.0 } else { 16.0 }, level: 0, streak: 0 }
    }

    pub fn effort(&self) -> Effort {
        EFFORTS[if self.is_on { self.level } else { 0 }]
    }

    pub fn record(&mut self, frame_ms: f64) {
        // A step changes the time by up to 1.6, so the band is wider than that, or the level would swing.
        self.streak = match frame_ms / self.target_ms {
            1.15.. => self.streak.max(0) + 1,
            ..0.6 => self.streak.min(0) - 1,
            _ => 0,
        };
        let level = match self.streak {
            2.. => (self.level + 1).min(EFFORTS.len() - 1),
            ..=-8 => self.level.saturating_sub(1),
            _ => return,
        };
        (self.level, self.streak) = (level, 0);
    }
}
