//! A texture that stands in for the window's surface. egui-wgpu paints it as it does in eframe.

use std::{mem::take, sync::Arc};

use eframe::egui_wgpu::{Renderer, RendererOptions, ScreenDescriptor};
use egui::mutex::RwLock;

use crate::app::ui::colors;
use crate::render::{Gpu, Texture};

pub(in crate::app) struct Offscreen {
    gpu: Gpu,
    pub texture: Texture,
    pub renderer: Arc<RwLock<Renderer>>,
}

impl Offscreen {
    pub fn new(gpu: &Gpu, size: [u32; 2]) -> Self {
        let texture = gpu.target("screen", size, wgpu::TextureFormat::Rgba8Unorm);
        let options = RendererOptions { dithering: false, ..RendererOptions::default() };
        Self {
            gpu: gpu.clone(),
            renderer: Arc::new(RwLock::new(Renderer::new(&gpu.device, texture.format(), options))),
            texture,
        }
    }

    pub fn paint(&self, context: &egui::Context, output: &mut egui::FullOutput) {
        let Gpu { device, queue, .. } = &self.gpu;
        let renderer = &self.renderer;
        for (id, deltas) in take(&mut output.textures_delta.set) {
            deltas.iter().for_each(|delta| renderer.write().update_texture(device, queue, id, delta));
        }
        let pixels_per_point = output.pixels_per_point;
        let primitives = context.tessellate(take(&mut output.shapes), pixels_per_point);
        let screen =
            ScreenDescriptor { size_in_pixels: [self.texture.width(), self.texture.height()], pixels_per_point };
        let mut encoder = self.gpu.encoder("panels");
        let uploads = renderer.write().update_buffers(device, queue, &mut encoder, &primitives, &screen);
        let [r, g, b, a] = colors::of(context).panel.to_normalized_gamma_f32().map(f64::from);
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("panels"),
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.texture.view,
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }),
                    store: wgpu::StoreOp::Store,
                },
            })],
            ..Default::default()
        });
        renderer.read().render(&mut pass.forget_lifetime(), &primitives, &screen);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        take(&mut output.textures_delta.free).iter().for_each(|id| renderer.write().free_texture(id));
    }
}
