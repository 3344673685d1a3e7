//! Exports trees, forests and drawings as files for other programs. None of it needs a GPU.
//!
//! `mesh` builds geometry and materials, `writers` has one writer for each file format, and `save` picks the writer.

mod mesh;
mod save;
#[cfg(test)]
mod tests;
mod tree_export;
mod writers;

#[cfg(feature = "app")]
pub(crate) use mesh::Textures;
pub use mesh::{ForestExport, Image, Material, Mesh, MeshPart, PrintSize};
pub use tree_export::TreeExport;
#[cfg(feature = "app")]
pub(crate) use tree_export::TreeExportSummary;
#[cfg(feature = "app")]
pub(crate) use writers::heightmap::heightmap_scale;
pub use writers::plotter::Paper;
#[cfg(feature = "app")]
pub(crate) use writers::svg::write_svg;
