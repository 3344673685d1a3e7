//! Drawing with wgpu, into textures. Nothing here knows of a window.
//!
//! [`FrameRenderer`] draws a [`RenderScene`](crate::render_scene::RenderScene) in 3D, and its `draw` lists the passes.
//! [`Tracer`] path traces one, and [`Canvas`] draws a sketch in 2D. None of them waits for the device; [`Renderer`] does that on top of them.

#[cfg(test)]
mod bsdf_gpu_tests;
#[cfg(all(test, feature = "app"))]
mod cull_gpu_tests;
#[cfg(all(test, feature = "app"))]
mod detail_gpu_tests;
mod exr_file;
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
mod render_passes;
mod renderer;
mod resources;
#[cfg(test)]
mod shader_tests;
#[cfg(all(test, feature = "app"))]
mod still_gpu_tests;
mod stills;
mod surfaces;
#[cfg(all(test, feature = "app"))]
mod test_scenes;
mod tiles;
mod trace;
#[cfg(test)]
mod undefined_tests;

#[cfg(feature = "app")]
pub(crate) use self::exr_file::is_exr_film_frame;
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
    picture_options::{MAX_SAMPLES, MAX_SIDE},
    renderer::ResidentScene,
    resources::{
        gpu_scene::{GpuScene, SceneSlot},
        view_params::{Region, ViewParams},
    },
    stills::TILE_TIME,
    surfaces::{Counts, CountsTicket},
    trace::{TraceRequest, TraceTarget, Tracer},
};
pub use self::{
    picture::Picture,
    picture_options::PictureOptions,
    quality::Quality,
    render_passes::{Class, PassPixel, Passes},
    renderer::{LoadedScene, Renderer, RendererOptions},
    trace::{Lens, TraceOptions},
};
