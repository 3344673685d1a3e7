//! Drawing the lists that culling fills: fine tubes, coarse tubes, joints, cards and impostors.
//!
//! An instance draws a fixed number of one plant's parts, which the vertex shader builds from storage buffers. So each
//! list is one draw whatever the number of species, and a plant can have any number of parts, not one of a few levels.

use glam::UVec4;

use crate::render::{
    gpu::pipelines::{Batch, PipelineDesc, grid_triangles},
    resources::{context::RenderContext, shaders::Shader},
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
pub(crate) enum Target {
    GBuffer,
    Shadow,
    Baked,
}

/// The pipelines for one target, by list.
pub(crate) struct PlantPipelines {
    pub pipelines: [Option<wgpu::RenderPipeline>; LISTS],
}

impl PlantPipelines {
    pub fn new(context: &RenderContext, target: Target) -> Self {
        let [wood, leaves, impostors] =
            [Shader::Wood, Shader::Leaves, Shader::Impostors].map(|shader| context.module(shader));
        let (fragment, targets): (_, &[_]) = match target {
            Target::GBuffer => ("gbuffer", &[crate::render::resources::context::GBUFFER]),
            Target::Shadow => ("shadow", &[]),
            Target::Baked => ("baked", &[BAKED]),
        };
        let desc = |module, vertex| PipelineDesc {
            instance: &INSTANCE,
            targets,
            ..context.pipeline(module, vertex, fragment)
        };
        let part = |module, vertex, sides: u32| {
            let mut desc = desc(module, vertex);
            desc.constants.extend([("SIDES", f64::from(sides)), ("IS_BAKING", f64::from(target == Target::Baked))]);
            desc
        };
        let solid = |vertex, sides| {
            let mut desc = part(&wood, vertex, sides).without_back_faces();
            desc.fragment = desc.fragment.filter(|_| target != Target::Shadow);
            // An impostor's rows run upward, which mirrors it.
            desc.primitive.front_face =
                if target == Target::Baked { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw };
            desc
        };
        let budget = &context.budget;
        let descs = [
            (target != Target::Baked).then(|| solid("tube", budget.fine_sides)),
            Some(solid("tube", budget.coarse_sides)),
            Some(solid("joint", budget.fine_sides)),
            Some(part(&leaves, "card", 0)),
            (target != Target::Baked).then(|| desc(&impostors, "quad")),
        ];
        Self { pipelines: descs.map(|desc| desc.map(|desc| desc.build(&context.gpu))) }
    }
}

/// The indices of one instance of each list, where `batch` says how many parts the first four have.
pub(crate) fn batches(context: &RenderContext, batch: UVec4) -> [Batch; LISTS] {
    let (fine, coarse) = (context.budget.fine_sides, context.budget.coarse_sides);
    let grid = |columns: u32, rows: u32, count| {
        Batch::new(&context.gpu, &grid_triangles(columns, rows), (columns + 1) * (rows + 1), count)
    };
    [
        grid(fine, 1, batch.x),
        grid(coarse, 1, batch.y),
        grid(fine, fine / 2, batch.z),
        grid(1, 1, batch.w),
        grid(1, 1, 1),
    ]
}
