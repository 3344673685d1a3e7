//! Drawing with wgpu, into textures. Nothing here knows of a window.
//!
//! [`FrameRenderer`] draws a [`RenderScene`](crate::render_scene::RenderScene) in 3D, and its `draw` lists the passes.
//! [`Canvas`] draws a sketch in 2D. Neither waits for the device; [`Renderer`] does that on top of them.

#[cfg(test)]
mod bsdf_gpu_tests;
#[cfg(all(test, feature = "app"))]
mod cull_gpu_tests;
#[cfg(all(test, feature = "app"))]
mod detail_gpu_tests;
mod frame;
#[cfg(all(test, feature = "app"))]
mod frame_gpu_tests;
mod gpu;
mod ground;
#[cfg(all(test, feature = "app"))]
mod ground_gpu_tests;
mod light;
#[cfg(all(test, feature = "app"))]
mod light_gpu_tests;
mod orbit;
mod passes;
mod picture;
mod picture_options;
mod post_processing;
mod quality;
mod renderer;
mod resources;
#[cfg(test)]
mod shader_tests;
mod surfaces;
#[cfg(all(test, feature = "app"))]
mod test_scenes;
mod tiles;
#[cfg(test)]
mod undefined_tests;

#[cfg(all(test, feature = "app"))]
pub(crate) use self::gpu::device::SLOW_CALLS;
#[cfg(feature = "reload-shaders")]
pub(crate) use self::gpu::shader_reload;
pub(crate) use self::{
    frame::{FrameRenderer, FrameRequest, Readiness, Sampling},
    gpu::{
        DeviceChoice, DeviceProfile, Gpu, ProfileKind, adapter,
        memory::{Buffer, Texture},
        pipelines::Compilation,
        profiler::{FrameTicket, PassStats, Profiling},
        readback::Readback,
    },
    orbit::Orbit,
    passes::canvas::{Canvas, CanvasFrame, Page},
    renderer::ResidentScene,
    resources::{
        gpu_scene::SceneSlot,
        view_params::{Region, ViewParams},
    },
    surfaces::{Counts, CountsTicket},
};
pub use self::{
    picture::Picture,
    picture_options::PictureOptions,
    quality::Quality,
    renderer::{LoadedScene, Renderer, RendererOptions},
};
