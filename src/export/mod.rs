//! Meshes and drawings for other programs. None of it needs a GPU.

mod mesh;
mod save;
#[cfg(test)]
mod tests;
mod writers;

#[cfg(feature = "app")]
pub(crate) use mesh::Model;
pub use mesh::{ForestExport, Mesh, MeshPart};
pub use writers::plotter::Paper;
#[cfg(feature = "app")]
pub(crate) use writers::tables::heightmap_scale;
