//! Builds triangle meshes of trees and terrain, independent of the file format.
//!
//! A [`ExportModel`] is everything in one 3D file. It holds instanced [`Mesh`]es, and each mesh has one [`MeshPart`] for each
//! material. A [`Solid`] is a separate, watertight mesh for 3D printing.

mod billboard;
mod branch_graph;
mod debris;
mod decimation;
mod foliage;
mod instances;
mod land;
mod marching_tetrahedra;
mod material;
mod model;
pub(super) mod names;
mod part;
mod pbr_material;
mod rig;
mod solid;
pub(super) mod tints;
mod tree;
mod tubes;

pub(super) use instances::{Instance, InstancedMesh};
pub(super) use land::finest_heights;
pub use material::Image;
pub(crate) use material::Textures;
pub(super) use material::{MeshMaterial, Png, TextureSlot};
pub(crate) use model::ExportModel;
pub use model::ForestExport;
pub use part::MeshPart;
pub use pbr_material::Material;
pub(crate) use rig::Rig;
pub use solid::PrintSize;
pub(crate) use solid::Solid;
pub use tree::Mesh;
