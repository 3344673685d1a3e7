//! The textures that a 3D frame is drawn into.

use super::context::{GBUFFER, HDR, LABELS, MOTION, RenderContext, Target};
use crate::render::gpu::{memory::Texture, pipelines::DEPTH};

pub(crate) struct RenderTargets {
    pub kind: Target,
    pub gbuffer: Texture,
    /// `None` at a quality with no motion vectors. For [`Target::Labelled`] it has the labels.
    pub motion: Option<Texture>,
    pub depth: Texture,
    /// The newest sample, lit.
    pub latest: Texture,
}

impl RenderTargets {
    pub fn new(context: &RenderContext, size: [u32; 2], kind: Target) -> Self {
        let target = |label, format| context.gpu.target(label, size, format);
        Self {
            kind,
            gbuffer: target("G-buffer", GBUFFER),
            motion: match kind {
                Target::Labelled => Some(target("labels", LABELS)),
                _ => context.quality.has_motion_vectors.then(|| target("motion vectors", MOTION)),
            },
            depth: target("depth", DEPTH),
            latest: target("light", HDR),
        }
    }

    pub fn size(&self) -> [u32; 2] {
        self.depth.extent()
    }

    /// The colour targets of a pipeline for its `kind`.
    pub fn surfaces(&self) -> Vec<&wgpu::TextureView> {
        [&self.gbuffer].into_iter().chain(&self.motion).map(|texture| &texture.view).collect()
    }
}
