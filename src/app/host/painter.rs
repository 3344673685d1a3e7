//! Prepares a frame for egui-wgpu: gives it the view's image as a texture, and spares it needless work.

use std::sync::Arc;

use eframe::egui_wgpu::Renderer;
use egui::{ColorImage, Shape, TextureHandle, TextureId, TextureOptions, mutex::RwLock};

use super::software_painter::SoftwarePainter;
use crate::{
    app::{background::view_renderer::ViewImage, ui::colors},
    render::Gpu,
};

/// The view's image, as egui knows it.
enum ViewTexture {
    /// A texture of the window's device, which egui-wgpu has been lent.
    Native(TextureId),
    Uploaded(TextureHandle),
}

pub(in crate::app) struct Painter {
    device: wgpu::Device,
    renderer: Arc<RwLock<Renderer>>,
    software: Option<SoftwarePainter>,
    view: Option<(ViewImage, ViewTexture)>,
}

impl Painter {
    pub fn new(gpu: &Gpu, renderer: Arc<RwLock<Renderer>>, target_format: wgpu::TextureFormat) -> Self {
        let is_software = gpu.profile.has_software_painter && !target_format.is_srgb();
        let software = is_software.then(|| SoftwarePainter::new(gpu, renderer.clone(), target_format));
        Self { device: gpu.device.clone(), renderer, software, view: None }
    }

    /// The texture that shows the view's `image`. It is valid until the next call.
    pub fn view_texture(&mut self, context: &egui::Context, image: &ViewImage) -> TextureId {
        if let Some((_, ViewTexture::Native(id))) = self.view.take_if(|(old, _)| !old.is(image)) {
            self.renderer.write().free_texture(&id);
        }
        let register = || match image {
            ViewImage::Texture(texture) => {
                let view = texture.create_view(&wgpu::TextureViewDescriptor::default());
                let renderer = &mut self.renderer.write();
                ViewTexture::Native(renderer.register_native_texture(&self.device, &view, wgpu::FilterMode::Linear))
            }
            ViewImage::Pixels(picture) => {
                let size = picture.size.map(|side| side as usize);
                let pixels = ColorImage::from_rgba_premultiplied(size, picture.pixels.as_flattened());
                ViewTexture::Uploaded(context.load_texture("view", pixels, TextureOptions::LINEAR))
            }
        };
        match &self.view.get_or_insert_with(|| (image.clone(), register())).1 {
            ViewTexture::Native(id) => *id,
            ViewTexture::Uploaded(handle) => handle.id(),
        }
    }

    pub fn prepare(&self, context: &egui::Context, output: &mut egui::FullOutput) {
        // The panels' backgrounds are left to the clear colour.
        output.shapes.retain(|clipped| {
            !matches!(&clipped.shape, Shape::Rect(rect) if rect.fill == colors::of(context).panel && rect.stroke.is_empty())
        });
        if let Some(software) = &self.software {
            software.take_over(context, output);
        }
    }
}
