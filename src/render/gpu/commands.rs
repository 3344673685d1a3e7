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

/// What a pass does with a depth buffer.
#[derive(Clone, Copy)]
pub(crate) enum Depth<'a> {
    None,
    Clear(&'a wgpu::TextureView),
    Keep(&'a wgpu::TextureView),
    ReadOnly(&'a wgpu::TextureView),
}

/// Starts a pass that clears its colour targets to `clear`, or else keeps them.
pub(crate) fn begin<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    targets: &[&wgpu::TextureView],
    clear: Option<wgpu::Color>,
    depth: Depth,
) -> wgpu::RenderPass<'a> {
    let store = wgpu::StoreOp::Store;
    let ops = wgpu::Operations { load: clear.map_or(wgpu::LoadOp::Load, wgpu::LoadOp::Clear), store };
    let colors: Vec<_> = targets
        .iter()
        .map(|view| Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops }))
        .collect();
    let attachment = |view, load: Option<_>| wgpu::RenderPassDepthStencilAttachment {
        view,
        depth_ops: load.map(|load| wgpu::Operations { load, store }),
        stencil_ops: None,
    };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &colors,
        depth_stencil_attachment: match depth {
            Depth::None => None,
            Depth::Clear(view) => Some(attachment(view, Some(wgpu::LoadOp::Clear(0.0)))),
            Depth::Keep(view) => Some(attachment(view, Some(wgpu::LoadOp::Load))),
            Depth::ReadOnly(view) => Some(attachment(view, None)),
        },
        ..Default::default()
    })
}

/// Binds `groups` as groups 0, 1 and so on.
pub(crate) fn set_groups(pass: &mut wgpu::RenderPass, groups: &[&wgpu::BindGroup]) {
    for (group, index) in groups.iter().zip(0..) {
        pass.set_bind_group(index, *group, &[]);
    }
}
