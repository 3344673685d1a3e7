//! The window's surface, and egui on it.

use std::{
    sync::{Arc, mpsc},
    time::Duration,
};

use wgpu::CurrentSurfaceTexture;
use winit::{event_loop::ActiveEventLoop, window::Window};

use super::{
    Wake, window_error,
    worker::{Joined, guarded},
};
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
    painter: egui_wgpu::Renderer,
    /// The viewport's texture, as egui knows it.
    picture: Option<(wgpu::Texture, egui::TextureId)>,
}

/// A display whose device is still being opened.
pub(super) struct Starting {
    _thread: Joined,
    display: mpsc::Receiver<Result<Display>>,
}

impl Starting {
    pub fn finished(&self) -> Option<Result<Display>> {
        self.display.try_recv().ok()
    }
}

impl Display {
    /// Loading the drivers takes a while, so this is done before there is a window to freeze.
    pub fn instance(event_loop: &ActiveEventLoop) -> wgpu::Instance {
        let display = Box::new(event_loop.owned_display_handle());
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_with_display_handle_from_env(display))
    }

    /// Makes the surface, which macOS allows only on the event thread, and leaves the rest to another.
    pub fn start(
        instance: &wgpu::Instance,
        window: &Arc<Window>,
        adapter: Option<String>,
        wake: &Wake,
    ) -> Result<Starting> {
        // With no driver at all, it is making the surface that fails; the adapter's error says what to install.
        let surface = instance.create_surface(window.clone()).map_err(|cause| {
            Gpu::best_of(&mut candidates(instance, None), None).err().unwrap_or_else(|| window_error(cause))
        })?;
        let (instance, window, wake, (done, display)) =
            (instance.clone(), window.clone(), wake.clone(), mpsc::channel());
        let thread = Joined::spawn(move || {
            let _ = done.send(guarded(|| Self::new(instance, window, surface, adapter.as_deref())));
            wake();
        });
        Ok(Starting { _thread: thread, display })
    }

    fn new(
        instance: wgpu::Instance,
        window: Arc<Window>,
        surface: wgpu::Surface<'static>,
        adapter: Option<&str>,
    ) -> Result<Self> {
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
        let painter = egui_wgpu::Renderer::new(
            &gpu.device,
            config.format,
            egui_wgpu::RendererOptions { dithering: false, ..Default::default() },
        );
        Ok(Self { window, instance, surface, gpu, config, is_configured: false, refusals: 0, painter, picture: None })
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
    pub fn present(&mut self, input: &mut egui_winit::State, mut output: egui::FullOutput) -> Result<Option<Duration>> {
        /// How long to wait for a surface that isn't ready.
        const RETRY: Duration = Duration::from_millis(50);
        let Gpu { device, queue, .. } = &self.gpu.clone();
        let textures =
            (std::mem::take(&mut output.textures_delta.set), std::mem::take(&mut output.textures_delta.free));
        self.gpu.check()?;
        input.handle_platform_output(&self.window, output.platform_output);
        for (id, deltas) in &textures.0 {
            deltas.iter().for_each(|delta| self.painter.update_texture(device, queue, *id, delta));
        }
        let mut due = output
            .viewport_output
            .get(&egui::ViewportId::ROOT)
            .map(|root| root.repaint_delay)
            .filter(|delay| delay.as_secs() < 60);
        if let Some(frame) = self.acquire()? {
            let shapes = input.egui_ctx().tessellate(output.shapes, output.pixels_per_point);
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
