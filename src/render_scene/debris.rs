//! Rocks and dead wood: their meshes, and the rule that places them.

use std::{collections::BTreeMap, ops::Range, sync::Arc};

use glam::Vec3;

use super::image::{bytes, signed_bytes};
use crate::{
    forest::{
        Forest, SpeciesLibrary,
        debris::{DebrisLod, DebrisMaterial, DebrisScatter, DebrisShape},
    },
    grammar::BarkKind,
    platform::shared_struct,
};

shared_struct! {
    /// Twin of `DebrisVertex` in `shaders/objects/debris.wesl`. It holds the square root of its colour.
    struct DebrisVertex {
        position: Vec3,
        normal: [i8; 4],
        uv: glam::Vec2,
        grain: [i8; 4],
        color: [u8; 4],
        bark_layer: u32,
    }
}

/// The meshes of all shapes, in one pair of arrays.
pub(crate) struct DebrisMeshes {
    pub vertices: Arc<Vec<DebrisVertex>>,
    pub triangles: Arc<Vec<[u32; 3]>>,
    /// The triangles of each mesh.
    pub ranges: BTreeMap<(DebrisShape, DebrisLod), Range<u32>>,
}

impl DebrisMeshes {
    fn new(library: &SpeciesLibrary) -> Self {
        let mut vertices = Vec::new();
        let mut triangles = Vec::new();
        let mut ranges = BTreeMap::new();
        for (shape, lod) in
            DebrisShape::all(library).flat_map(|shape| shape.lods().iter().map(move |&lod| (shape, lod)))
        {
            let start = triangles.len() as u32;
            let mut bark = BarkKind::Smooth;
            for submesh in shape.submeshes(library, lod) {
                let color = match submesh.material {
                    DebrisMaterial::Stone => Vec3::ONE,
                    DebrisMaterial::Bark(kind, color) => {
                        bark = kind;
                        color.linear()
                    }
                    // The bark's texture serves for its splinters.
                    DebrisMaterial::Heartwood(color) => color.linear(),
                };
                let first = vertices.len() as u32;
                triangles.extend(submesh.triangles.iter().map(|triangle| triangle.map(|index| first + index)));
                vertices.extend(submesh.vertices.iter().map(|vertex| DebrisVertex {
                    position: vertex.position,
                    normal: signed_bytes(vertex.normal.extend(0.0)),
                    uv: vertex.uv,
                    grain: signed_bytes(vertex.grain.extend(0.0)),
                    color: bytes(color.map(f32::sqrt).extend(0.0)),
                    bark_layer: bark as u32,
                }));
            }
            ranges.insert((shape, lod), start..triangles.len() as u32);
        }
        Self { vertices: Arc::new(vertices), triangles: Arc::new(triangles), ranges }
    }
}

pub(crate) struct Debris {
    pub meshes: Arc<DebrisMeshes>,
    /// A large forest has too many pieces to store, so a renderer asks this for those of the tiles near its camera.
    pub scatter: DebrisScatter,
    /// Whether pebbles lie on stony ground.
    pub has_pebbles: bool,
}

impl Debris {
    /// `same_library` is that of a forest with the same prototypes.
    pub(super) fn new(forest: &Forest, same_library: Option<&Self>) -> Self {
        let meshes =
            same_library.map_or_else(|| Arc::new(DebrisMeshes::new(&forest.library)), |old| old.meshes.clone());
        Self { meshes, scatter: forest.debris(), has_pebbles: forest.settings.floor.rocks > 0.0 }
    }
}
