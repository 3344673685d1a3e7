//! Meshes and drawings for other programs. None of it needs a GPU.

mod gltf;
mod land;
mod material;
mod mesh;
mod model;
mod obj;
mod plotter;
mod svg;
mod tables;
#[cfg(test)]
mod tests;
mod tubes;

pub use mesh::{Mesh, MeshPart};
pub use model::ForestExport;
#[cfg(feature = "app")]
pub(crate) use model::Model;
pub use plotter::Paper;
#[cfg(feature = "app")]
pub(crate) use tables::heightmap_scale;

/// A file's or a species' name without its folder and ending, for naming things in exported files.
fn short_name(name: &str) -> String {
    let stem = std::path::Path::new(name).file_stem().unwrap_or_default().to_string_lossy();
    if stem.is_empty() || stem.starts_with('<') && stem.ends_with('>') { "plant".into() } else { stem.into_owned() }
}
