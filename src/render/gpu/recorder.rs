//! Recording a frame's commands, and on request timing its passes.

use std::time::Instant;

use super::Gpu;
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub(crate) struct PassTime {
    pub pass: &'static str,
    pub ms: f64,
}

/// Timing waits for the device after each pass. That slows the frame, but works on every adapter, and timestamps say
/// little on a software one, which rasterises long after a pass has begun.
pub(crate) struct Recorder<'a> {
    gpu: &'a Gpu,
    pub encoder: wgpu::CommandEncoder,
    since: Option<Instant>,
    times: Vec<PassTime>,
}

impl<'a> Recorder<'a> {
    pub fn new(gpu: &'a Gpu, is_timed: bool) -> Result<Self> {
        if is_timed {
            gpu.finish()?;
        }
        Ok(Self { gpu, encoder: gpu.encoder(), since: is_timed.then(Instant::now), times: Vec::new() })
    }

    /// Names all that was recorded since the last call.
    pub fn lap(&mut self, pass: &'static str) -> Result<()> {
        if let Some(since) = &mut self.since {
            self.gpu.queue.submit([std::mem::replace(&mut self.encoder, self.gpu.encoder()).finish()]);
            self.gpu.finish()?;
            self.times
                .push(PassTime { pass, ms: std::mem::replace(since, Instant::now()).elapsed().as_secs_f64() * 1e3 });
        }
        Ok(())
    }

    pub fn submit(self) -> Result<Vec<PassTime>> {
        self.gpu.queue.submit([self.encoder.finish()]);
        self.gpu.check().map(|()| self.times)
    }
}
