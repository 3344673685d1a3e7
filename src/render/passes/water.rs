//! Lakes and rivers, blended over the lit picture.

use super::lighting::{GBUFFER_BINDINGS, LightingInputs};
use crate::{
    render::{
        gpu::{
            bindings::{BindingKind, FILTERED, Layout},
            commands::{Commands, Depth, RenderPass},
            memory::Texture,
            pipelines::{DepthTest, PipelineDesc, RenderPipeline, VertexInput},
            shaders::Shader,
        },
        resources::{
            context::{HDR, RenderContext},
            gpu_scene::{FrameContext, GpuScene},
        },
    },
    render_scene::land::RiverVertex,
};

/// A lake's plane is a fan of so many.
const LAKE_TRIANGLES: u32 = 4;

impl VertexInput for RiverVertex {
    const STEP_MODE: wgpu::VertexStepMode = wgpu::VertexStepMode::Vertex;
    const ATTRIBUTES: &[wgpu::VertexAttribute] =
        &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32, 2 => Float32x2, 3 => Float32x2];
}

pub(super) struct WaterPipelines {
    lake: RenderPipeline,
    river: RenderPipeline,
}

impl WaterPipelines {
    /// `desc` has the fragment shader, the layouts and the targets.
    pub fn new(context: &RenderContext, desc: &PipelineDesc) -> Self {
        let depth = Some(DepthTest { compare: wgpu::CompareFunction::Greater, writes: false });
        let [lake, river] =
            ["plane_corner", "river_corner"].map(|vertex| PipelineDesc { vertex, depth, ..desc.clone() });
        Self {
            lake: context.pipelines.render(lake),
            river: context.pipelines.render(river.with_buffer::<RiverVertex>().with_constant("IS_RIVER", true)),
        }
    }

    /// Returns the number of triangles.
    pub fn draw(&self, pass: &mut RenderPass, scene: &GpuScene) -> u64 {
        pass.set_pipeline(&self.lake);
        pass.draw(0..3 * LAKE_TRIANGLES, 0..1);
        let Some(rivers) = &scene.land().rivers else { return LAKE_TRIANGLES.into() };
        let indices = rivers.indices.size() / size_of::<u32>() as u64;
        pass.set_pipeline(&self.river);
        pass.set_vertex_buffer(0, rivers.vertices.slice(..));
        pass.set_index_buffer(rivers.indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed(0..indices as u32, 0..1);
        u64::from(LAKE_TRIANGLES) + indices / 3
    }
}

pub(crate) struct WaterPass {
    layout: Layout,
    pipelines: WaterPipelines,
}

impl WaterPass {
    pub fn new(context: &RenderContext) -> Self {
        let layout =
            Layout::new(&context.gpu, "water", &[&GBUFFER_BINDINGS[..], &[BindingKind::Texture(FILTERED); 2]].concat());
        let desc = PipelineDesc::new(Shader::Water, "", "water", &context.lit_layouts(&layout));
        Self {
            pipelines: WaterPipelines::new(context, &PipelineDesc { targets: vec![HDR], blends: true, ..desc }),
            layout,
        }
    }

    /// Returns the number of triangles. `dry` is overwritten with the picture without its water, which that mirrors.
    pub fn draw(
        &self,
        commands: &mut Commands,
        frame: &FrameContext,
        inputs: &LightingInputs,
        environment: &Texture,
        dry: &Texture,
    ) -> u64 {
        let LightingInputs { groups: [view, land, light], targets, air_light } = *inputs;
        commands.encoder.copy_texture_to_texture(
            targets.latest.as_image_copy(),
            dry.as_image_copy(),
            targets.latest.size(),
        );
        let own = self.layout.bind(commands.gpu, &[&targets.gbuffer, &targets.depth, air_light, environment, dry]);
        let mut pass =
            commands.render_pass("water", &[&targets.latest.view], None, Depth::ReadOnly(&targets.depth.view));
        pass.set_groups(&[view, land, light, &own]);
        self.pipelines.draw(&mut pass, frame.scene)
    }
}
