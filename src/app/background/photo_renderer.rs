//! Path traces the view in photo mode, in pieces so short that a frame of the rasteriser can follow any of them.

use std::time::{Duration, Instant};

use super::worker::Background;
use crate::{
    diagnostics::Result,
    render::{GpuScene, Texture, TraceRequest, Tracer},
};

/// The paths for each pixel at which the view is done.
pub(in crate::app) const PHOTO_SAMPLES: u32 = 1024;
/// The least time from one picture to the next. On a GPU it also lets a few samples come before the first.
const REFRESH: Duration = Duration::from_millis(400);

/// How far the view's tracing has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::app) struct PhotoProgress {
    /// The mean for a pixel. It is 0 while the pipelines and the BVH are made.
    pub samples: f64,
    /// Whether only other threads can bring it further.
    pub is_waiting: bool,
}

pub(super) struct PhotoStep {
    pub progress: PhotoProgress,
    /// A new picture, if there is one.
    pub picture: Option<Texture>,
}

pub(super) struct PhotoRenderer {
    pub tracer: Tracer,
    compiling: Background<()>,
    /// When the last picture was developed, or else the last step that had no samples.
    developed: Instant,
}

impl PhotoRenderer {
    pub fn new(tracer: Tracer, compiling: Background<()>) -> Self {
        Self { tracer, compiling, developed: Instant::now() }
    }

    /// Does a piece of work. `None` means that the device is still busy with the last.
    pub fn step(&mut self, scene: &GpuScene, request: &TraceRequest) -> Result<Option<PhotoStep>> {
        if !self.compiling.is_finished() {
            return Ok(Some(PhotoStep { progress: PhotoProgress { samples: 0.0, is_waiting: true }, picture: None }));
        }
        if self.tracer.is_busy()? {
            return Ok(None);
        }
        let samples = self.tracer.step(scene, request, PHOTO_SAMPLES)?;
        let is_due = self.developed.elapsed() > REFRESH || samples >= PHOTO_SAMPLES.into();
        let mut picture = None;
        if samples == 0.0 {
            self.developed = Instant::now();
        } else if samples.fract() == 0.0 && is_due {
            self.tracer.develop(scene, 1)?;
            self.developed = Instant::now();
            picture = Some(self.tracer.post_processing.picture()?.clone());
        }
        Ok(Some(PhotoStep { progress: PhotoProgress { samples, is_waiting: self.tracer.waits_for_job() }, picture }))
    }
}
