//! The device, and short ways to make its resources.

pub(super) mod device;
pub(super) mod pipelines;
pub(super) mod recorder;

pub(crate) use device::Gpu;
