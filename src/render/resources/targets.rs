//! The textures that a 3D frame is drawn into.

use super::context::GBUFFER;
use crate::render::gpu::{
    Gpu,
    device::whole_view,
    pipelines::{DEPTH, PICTURE},
};

pub(crate) const HISTORY: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;

pub(crate) struct RenderTargets {
    pub size: [u32; 2],
    pub gbuffer: wgpu::TextureView,
    pub depth: wgpu::TextureView,
    /// The newest sample.
    pub latest: wgpu::TextureView,
    /// The mix so far is in the first.
    pub history: [wgpu::TextureView; 2],
    pub picture: wgpu::Texture,
}

impl RenderTargets {
    pub fn new(gpu: &Gpu, size: [u32; 2]) -> Self {
        let view = |label, format| whole_view(&gpu.target(label, size, 1, format));
        Self {
            size,
            gbuffer: view("G-buffer", GBUFFER),
            depth: view("depth", DEPTH),
            latest: view("latest", PICTURE),
            history: [view("history", HISTORY), view("history", HISTORY)],
            picture: gpu.target("picture", size, 1, PICTURE),
        }
    }
}
