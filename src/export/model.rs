//! What a 3D file holds: meshes, and the places where each stands.

use std::path::Path;

use glam::{Quat, Vec3, Vec3Swizzles};
use rayon::prelude::*;

use super::{Mesh, gltf, land, obj, tables};
use crate::{Error, Forest, Progress, Result};

/// How to export a forest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ForestExport {
    /// The budget of each prototype; 8,000 by default.
    pub max_triangles: usize,
    /// In glTF, uses `EXT_mesh_gpu_instancing` in place of a node for each tree.
    pub gpu_instancing: bool,
    /// Includes the undergrowth, which may outnumber the trees.
    pub undergrowth: bool,
    /// Lets another thread watch or cancel the work.
    pub progress: Progress,
}

impl Default for ForestExport {
    fn default() -> Self {
        Self { max_triangles: 8000, gpu_instancing: false, undergrowth: false, progress: Progress::default() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pose {
    pub position: Vec3,
    pub rotation: Quat,
    pub scale: f32,
}

impl Pose {
    pub const REST: Self = Self { position: Vec3::ZERO, rotation: Quat::IDENTITY, scale: 1.0 };
}

pub(super) struct Group {
    pub mesh: Mesh,
    /// Never empty.
    pub poses: Vec<Pose>,
}

pub(crate) struct Model {
    pub(super) name: String,
    pub(super) groups: Vec<Group>,
    pub(super) gpu_instancing: bool,
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Model {
    /// One tree, at one or more levels of detail. `_LOD0` and so on are the endings that game engines look for.
    pub fn of_levels(levels: Vec<Mesh>) -> Self {
        let (name, has_levels) = (levels[0].name.clone(), levels.len() > 1);
        let group = |(level, mut mesh): (usize, Mesh)| {
            if has_levels {
                mesh.name += &format!("_LOD{level}");
            }
            Group { mesh, poses: vec![Pose::REST] }
        };
        Self { name, groups: levels.into_iter().enumerate().map(group).collect(), gpu_instancing: false }
    }

    fn of_forest(forest: &Forest, options: &ForestExport) -> Result<Self> {
        let heights = land::heights(forest);
        let mut poses = vec![Vec::new(); forest.flora.prototypes.len()];
        for plant in forest.planting.plants().filter(|plant| plant.is_tree || options.undergrowth) {
            // Millimetres are enough, and keep the numbers short.
            let position = (plant.position.with_y(heights.at(plant.position.xz())) * 1000.0).round() / 1000.0;
            let pose = Pose {
                position,
                rotation: Quat::from_rotation_y(plant.placement.radians()),
                scale: plant.placement.factor(),
            };
            poses[usize::from(plant.placement.prototype)].push(pose);
        }
        options.progress.begin("making meshes", poses.iter().filter(|poses| !poses.is_empty()).count());
        let group = |(prototype, poses): (usize, Vec<Pose>)| {
            let mesh = Mesh::new(&forest.flora.prototypes[prototype], Some(options.max_triangles))?;
            options.progress.advance()?;
            Ok(Group { mesh: Mesh { name: prototype_name(forest, prototype), ..mesh }, poses })
        };
        let mut groups = Vec::from(
            [land::terrain(forest, &heights), land::water(heights.extent)]
                .map(|mesh| Group { mesh, poses: vec![Pose::REST] }),
        );
        groups.extend(
            poses
                .into_par_iter()
                .enumerate()
                .filter(|(_, poses)| !poses.is_empty())
                .map(group)
                .collect::<Result<Vec<_>>>()?,
        );
        Ok(Self { name: "forest".into(), groups, gpu_instancing: options.gpu_instancing })
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        match extension(path).as_str() {
            "glb" => gltf::save(self, path),
            "obj" => obj::save(self, path),
            _ => Err(Error::input(format!("cannot write a mesh as {}", path.display()))
                .help("end the name with .glb or .obj")),
        }
    }
}

/// Such as `oak_3`. Two species of one name are told apart by their place in the scene.
pub(super) fn prototype_name(forest: &Forest, prototype: usize) -> String {
    let kind = forest.flora.kind_of(prototype);
    let earlier =
        forest.flora.kinds.iter().filter(|other| other.name == kind.name && other.variants.start < kind.variants.start);
    format!(
        "{}_{}",
        kind.name,
        earlier.map(|other| other.variants.len()).sum::<usize>() + prototype - kind.variants.start
    )
}

impl Forest {
    /// Writes what the name's ending asks for: `.glb` or `.obj` for the terrain with its trees, `.csv` for where each
    /// tree stands, or `.png` for the heightmap in 16 bits.
    pub fn export(&self, path: impl AsRef<Path>, options: &ForestExport) -> Result<()> {
        let path = path.as_ref();
        match extension(path).as_str() {
            "csv" => tables::save_placements(self, path, options.undergrowth),
            "png" => tables::save_heightmap(self, path),
            "glb" | "obj" => Model::of_forest(self, options)?.save(path),
            _ => Err(Error::input(format!("cannot write a forest as {}", path.display()))
                .help("end the name with .glb, .obj, .csv or .png")),
        }
    }
}
