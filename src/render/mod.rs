//! Drawing with wgpu, into textures. Nothing here knows of a window.
//!
//! [`Scenery`] draws a [`Stage`] in 3D, and its `draw` lists the passes. [`Canvas`] draws a sketch in 2D.

mod atmosphere;
mod canvas;
mod cull;
mod gpu;
mod grass;
mod impostors;
mod land;
mod lighting;
mod orbit;
mod parts;
mod picture;
mod pipelines;
mod plants;
mod quality;
mod recorder;
mod renderer;
mod resolve;
mod scenery;
mod shaders;
mod shadows;
mod stage;
mod terrain;
mod textures;
mod uniforms;

pub(crate) use canvas::{Canvas, Inked, Page};
pub(crate) use gpu::Gpu;
#[cfg(feature = "app")]
pub(crate) use gpu::whole_view;
pub(crate) use orbit::Orbit;
pub use picture::Picture;
pub use quality::Quality;
#[cfg(feature = "app")]
pub(crate) use recorder::PassTime;
pub use renderer::{PictureOptions, Renderer};
#[cfg(feature = "app")]
pub(crate) use scenery::{Counts, Sampling};
pub(crate) use stage::{Backstage, Stage};
pub(crate) use uniforms::{Region, Shot};
