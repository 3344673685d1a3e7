//! One writer for each format.

pub(super) mod gltf;
pub(super) mod obj;
pub(super) mod plotter;
pub(super) mod svg;
pub(super) mod tables;
