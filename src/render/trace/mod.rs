//! The path tracer. It reads the same scene, materials, sky and camera as the rasteriser, in compute shaders that need
//! only WebGPU's default features. `docs/path-tracer.md` explains it.

mod bvh;
mod capture;
mod film;
mod geometry;
#[cfg(all(test, feature = "app"))]
mod gpu_tests;
mod land;
mod masks;
mod models;
mod options;
mod placement;
mod record;
#[cfg(all(test, feature = "app"))]
mod test_scenes;
mod tracer;
mod wavefront;

pub use self::options::{Lens, TraceOptions};
pub(crate) use self::tracer::{TraceRequest, TraceTarget, Tracer};
#[cfg(test)]
pub(super) use self::{
    capture::CaptureItem,
    record::Record,
    wavefront::{PATH_BYTES, SHADOW_RAY_BYTES, TileUniform},
};
