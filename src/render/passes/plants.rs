//! Drawing the lists that culling fills: fine tubes, coarse tubes, joints, cards and impostors.
//!
//! An instance draws a fixed number of one plant's parts, which the vertex shader builds from storage buffers. So each
//! list is one draw whatever the number of species, and a plant can have any number of parts, not one of a few levels.

use glam::UVec4;

use crate::render::{
    gpu::pipelines::{Batch, Recipe, grid_triangles},
    resources::{context::Workshop, shaders::Shader},
};

pub(crate) const LISTS: usize = 5;
pub(crate) const COARSE_TUBES: usize = 1;
pub(crate) const JOINTS: usize = 2;
pub(crate) const CARDS: usize = 3;
pub(crate) const IMPOSTORS: usize = 4;

/// What impostors are baked into; see `pack_baked` in `shaders/common/surface.wgsl`.
pub(crate) const BAKED: wgpu::TextureFormat = wgpu::TextureFormat::R32Uint;

const INSTANCE: [wgpu::VertexAttribute; 4] =
    wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Uint32x4, 3 => Float32x4];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Seen,
    Shadow,
    Baked,
}

/// The pipelines for one purpose, by list.
pub(crate) struct Plants {
    pub pipelines: [Option<wgpu::RenderPipeline>; LISTS],
}

impl Plants {
    pub fn new(shop: &Workshop, purpose: Purpose) -> Self {
        let [wood, leaves, impostors] =
            [Shader::Wood, Shader::Leaves, Shader::Impostors].map(|shader| shop.module(shader));
        let (fragment, targets): (_, &[_]) = match purpose {
            Purpose::Seen => ("seen", &[crate::render::resources::context::SURFACES]),
            Purpose::Shadow => ("shadow", &[]),
            Purpose::Baked => ("baked", &[BAKED]),
        };
        let recipe = |module, vertex| Recipe { instance: &INSTANCE, targets, ..shop.recipe(module, vertex, fragment) };
        let part = |module, vertex, sides: u32| {
            let mut recipe = recipe(module, vertex);
            recipe.constants.extend([("SIDES", f64::from(sides)), ("IS_BAKING", f64::from(purpose == Purpose::Baked))]);
            recipe
        };
        let solid = |vertex, sides| {
            let mut recipe = part(&wood, vertex, sides).without_back_faces();
            recipe.fragment = recipe.fragment.filter(|_| purpose != Purpose::Shadow);
            // An impostor's rows run upward, which mirrors it.
            recipe.primitive.front_face =
                if purpose == Purpose::Baked { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw };
            recipe
        };
        let budget = &shop.budget;
        let recipes = [
            (purpose != Purpose::Baked).then(|| solid("tube", budget.fine_sides)),
            Some(solid("tube", budget.coarse_sides)),
            Some(solid("joint", budget.fine_sides)),
            Some(part(&leaves, "card", 0)),
            (purpose != Purpose::Baked).then(|| recipe(&impostors, "quad")),
        ];
        Self { pipelines: recipes.map(|recipe| recipe.map(|recipe| recipe.build(&shop.gpu))) }
    }
}

/// The indices of one instance of each list, where `batch` says how many parts the first four have.
pub(crate) fn batches(shop: &Workshop, batch: UVec4) -> [Batch; LISTS] {
    let (fine, coarse) = (shop.budget.fine_sides, shop.budget.coarse_sides);
    let grid = |columns: u32, rows: u32, count| {
        Batch::new(&shop.gpu, &grid_triangles(columns, rows), (columns + 1) * (rows + 1), count)
    };
    [
        grid(fine, 1, batch.x),
        grid(coarse, 1, batch.y),
        grid(fine, fine / 2, batch.z),
        grid(1, 1, batch.w),
        grid(1, 1, 1),
    ]
}
