//! What a 3D file holds: meshes, and the places where each stands.

use glam::{Quat, Vec3, Vec3Swizzles};
use rayon::prelude::*;

use super::{land, names::prototype_name, tree::Mesh};
use crate::{error::Result, forest::Forest, progress::Progress};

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
pub(in crate::export) struct Pose {
    pub position: Vec3,
    pub rotation: Quat,
    pub scale: f32,
}

impl Pose {
    pub const REST: Self = Self { position: Vec3::ZERO, rotation: Quat::IDENTITY, scale: 1.0 };
}

pub(in crate::export) struct Group {
    pub mesh: Mesh,
    /// Never empty.
    pub poses: Vec<Pose>,
}

pub(crate) struct Model {
    pub(in crate::export) name: String,
    pub(in crate::export) groups: Vec<Group>,
    pub(in crate::export) gpu_instancing: bool,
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

    pub(in crate::export) fn of_forest(forest: &Forest, options: &ForestExport) -> Result<Self> {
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
}
