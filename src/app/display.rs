//! The window's surface, and egui on it.

use std::{sync::Arc, time::Duration};

use wgpu::CurrentSurfaceTexture;
use winit::{event_loop::ActiveEventLoop, window::Window};

use super::window_error;
use crate::{
    error::Result,
    render::{Gpu, Region, adapter::candidates, whole_view},
};

pub(super) struct Display {
    window: Arc<Window>,
    instance: wgpu::Instance,
    surface: wgpu::Surface<'static>,
    pub gpu: Gpu,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    /// How many times in a row configuring has failed.
    refusals: u32,
    pub input: egui_winit::State,
    painter: egui_wgpu::Renderer,
    /// The viewport's texture, as egui knows it.
    picture: Option<(wgpu::Texture, egui::TextureId)>,
}

impl Display {
    pub fn new(event_loop: &ActiveEventLoop, window: &Arc<Window>, adapter: Option<&str>) -> Result<Self> {
        let descriptor =
            wgpu::InstanceDescriptor::new_with_display_handle_from_env(Box::new(event_loop.owned_display_handle()));
        let instance = wgpu::Instance::new(descriptor);
        // With no driver at all, it is making the surface that fails; the adapter's error says what to install.
        let surface = instance.create_surface(window.clone()).map_err(|cause| {
            Gpu::best_of(&mut candidates(&instance, None), None).err().unwrap_or_else(|| window_error(cause))
        })?;
        let gpu = Gpu::best_of(&mut candidates(&instance, Some(&surface)), adapter)?;
        let mut config = surface
            .get_default_config(&gpu.adapter, 1, 1)
            .ok_or_else(|| window_error("the adapter cannot draw to it"))?;
        // The pictures are in sRGB already, and egui blends in it.
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        config.format = surface
            .get_capabilities(&gpu.adapter)
            .formats
            .into_iter()
            .find(|format| plain.contains(format))
            .unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;
        let context = egui::Context::default();
        super::panels::set_style(&context);
        let input = egui_winit::State::new(
            context,
            egui::ViewportId::ROOT,
            window,
            Some(window.scale_factor() as f32),
            None,
            Some(Region::MAX_SIDE as usize),
        );
        let painter = egui_wgpu::Renderer::new(
            &gpu.device,
            config.format,
            egui_wgpu::RendererOptions { dithering: false, ..Default::default() },
        );
        Ok(Self {
            window: window.clone(),
            instance,
            surface,
            gpu,
            config,
            is_configured: false,
            refusals: 0,
            input,
            painter,
            picture: None,
        })
    }

    pub fn context(&self) -> egui::Context {
        self.input.egui_ctx().clone()
    }

    pub fn texture_id(&mut self, texture: &wgpu::Texture) -> egui::TextureId {
        match self.picture.take() {
            Some((known, id)) if known == *texture => self.picture.insert((known, id)).1,
            old => {
                old.into_iter().for_each(|(_, id)| self.painter.free_texture(&id));
                let id = self.painter.register_native_texture(
                    &self.gpu.device,
                    &whole_view(texture),
                    wgpu::FilterMode::Linear,
                );
                self.picture.insert((texture.clone(), id)).1
            }
        }
    }

    /// The texture to draw the window in. With none, there is nothing to draw to for now.
    fn acquire(&mut self) -> Result<Option<wgpu::SurfaceTexture>> {
        /// Some seconds' worth, after which the window is not merely changing.
        const MOST_REFUSALS: u32 = 100;
        let size = self.window.inner_size();
        let size = [size.width, size.height].map(|side| side.clamp(1, Region::MAX_SIDE));
        if !self.is_configured || size != [self.config.width, self.config.height] {
            [self.config.width, self.config.height] = size;
            let refusal = self.gpu.configure(&self.surface, &self.config);
            self.gpu.check()?;
            self.is_configured = refusal.is_none();
            self.refusals = if self.is_configured { 0 } else { self.refusals + 1 };
            if let Some(cause) = refusal {
                return if self.refusals < MOST_REFUSALS { Ok(None) } else { Err(window_error(cause)) };
            }
        }
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(texture) => return Ok(Some(texture)),
            CurrentSurfaceTexture::Suboptimal(texture) => {
                self.is_configured = false;
                return Ok(Some(texture));
            }
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => {}
            CurrentSurfaceTexture::Outdated | CurrentSurfaceTexture::Validation => self.is_configured = false,
            CurrentSurfaceTexture::Lost => {
                (self.surface, self.is_configured) =
                    (self.instance.create_surface(self.window.clone()).map_err(window_error)?, false);
            }
        }
        self.gpu.check().map(|()| None)
    }

    /// Paints the interface. Returns how soon it wants another frame, if it does.
    pub fn present(&mut self, mut output: egui::FullOutput) -> Result<Option<Duration>> {
        /// How long to wait for a surface that isn't ready.
        const RETRY: Duration = Duration::from_millis(50);
        let Gpu { device, queue, .. } = &self.gpu.clone();
        let textures =
            (std::mem::take(&mut output.textures_delta.set), std::mem::take(&mut output.textures_delta.free));
        self.gpu.check()?;
        self.input.handle_platform_output(&self.window, output.platform_output);
        for (id, deltas) in &textures.0 {
            deltas.iter().for_each(|delta| self.painter.update_texture(device, queue, *id, delta));
        }
        let mut due = output
            .viewport_output
            .get(&egui::ViewportId::ROOT)
            .map(|root| root.repaint_delay)
            .filter(|delay| delay.as_secs() < 60);
        if let Some(frame) = self.acquire()? {
            let shapes = self.input.egui_ctx().tessellate(output.shapes, output.pixels_per_point);
            let screen = egui_wgpu::ScreenDescriptor {
                size_in_pixels: [self.config.width, self.config.height],
                pixels_per_point: output.pixels_per_point,
            };
            let mut encoder = self.gpu.encoder("window");
            let uploads = self.painter.update_buffers(device, queue, &mut encoder, &shapes, &screen);
            let (view, ops) = (
                &whole_view(&frame.texture),
                wgpu::Operations { load: wgpu::LoadOp::Clear(super::panels::BACKDROP), store: wgpu::StoreOp::Store },
            );
            let color_attachments =
                &[Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops })];
            let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                label: Some("window"),
                color_attachments,
                ..Default::default()
            });
            self.painter.render(&mut pass.forget_lifetime(), &shapes, &screen);
            self.gpu.submit(uploads.into_iter().chain([encoder.finish()]));
            self.window.pre_present_notify();
            queue.present(frame);
        } else {
            due = Some(RETRY);
        }
        textures.1.iter().for_each(|id| self.painter.free_texture(id));
        self.gpu.check().map(|()| due)
    }
}
