//! Drawing rocks and dead wood, into the G-buffer or a shadow map.

use crate::{
    forest::debris::DebrisShape,
    render::{
        gpu::{
            commands::RenderPass,
            memory::StreamBuffer,
            pipelines::{PipelineDesc, RenderPipeline, VertexInput},
            shaders::Shader,
        },
        resources::{
            context::{RenderContext, Target},
            debris_selection::{DebrisCache, DebrisInstance, Search},
            gpu_scene::FrameContext,
        },
    },
    render_scene::debris::DebrisVertex,
};

impl VertexInput for DebrisVertex {
    const STEP_MODE: wgpu::VertexStepMode = wgpu::VertexStepMode::Vertex;
    const ATTRIBUTES: &[wgpu::VertexAttribute] = &wgpu::vertex_attr_array![0 => Float32x3, 1 => Snorm8x4, 2 => Float32x2, 3 => Snorm8x4, 4 => Unorm8x4, 5 => Uint32];
}

pub(crate) struct DebrisPass {
    cache: DebrisCache,
    wood: RenderPipeline,
    stone: RenderPipeline,
}

impl DebrisPass {
    pub fn new(context: &RenderContext, target: Target) -> Self {
        let [wood, stone] = [false, true].map(|is_stone| {
            let desc = context.surface_pipeline(Shader::Debris, "corner", target).with_constant("IS_STONE", is_stone);
            let desc = desc.with_buffer::<DebrisVertex>().with_buffer::<DebrisInstance>();
            context.pipelines.render(if target == Target::Shadow {
                PipelineDesc { fragment: None, ..desc }
            } else {
                desc.without_back_faces()
            })
        });
        Self { cache: DebrisCache::default(), wood, stone }
    }

    /// Returns the number of triangles.
    pub fn draw(
        &mut self,
        pass: &mut RenderPass,
        frame: &FrameContext,
        stream: &mut StreamBuffer,
        search: &Search,
    ) -> u64 {
        let Some((debris, mesh)) = frame.scene.data.debris.as_ref().zip(frame.scene.debris()) else { return 0 };
        pass.set_vertex_buffer(0, mesh.vertices.slice(..));
        pass.set_index_buffer(mesh.indices.slice(..), wgpu::IndexFormat::Uint32);
        let mut triangles = 0;
        for ((shape, lod), instances) in self.cache.select(&frame.scene.data, frame.scene.revision, search) {
            let own = debris.meshes.ranges.get(&(shape, lod)).cloned().unwrap_or_default();
            pass.set_pipeline(if matches!(shape, DebrisShape::Wood(..)) { &self.wood } else { &self.stone });
            pass.set_vertex_buffer(1, stream.push(&frame.context.gpu, &instances));
            pass.draw_indexed(3 * own.start..3 * own.end, 0..instances.len() as u32);
            triangles += (own.len() * instances.len()) as u64;
        }
        triangles
    }
}
