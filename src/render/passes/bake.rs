//! Baking impostors. Each prototype is drawn from a grid of directions, by the same shaders that draw it near the camera.
//! The views are trimmed, and then copied into the prototype's layer of the atlas.

use bytemuck::Pod;
use glam::Vec2;
use wgpu::BufferUsages;

use super::plants::PlantPipelines;
use crate::{
    diagnostics::Result,
    render::{
        gpu::{
            batch::Batch,
            bindings::{BindingKind, Layout},
            commands::{Commands, Depth, RenderPass, Workgroups},
            memory::{Buffer, StreamBuffer},
            pipelines::{ComputePipeline, DEPTH},
            shaders::Shader,
        },
        resources::{
            atlas::{Bake, MARGINS_BYTES},
            batches::{CardInstance, Plant, WoodInstance},
            context::{BAKED, RenderContext, Target, ViewBinding},
            draw_lists::{List, PerList},
            gpu_scene::GpuScene,
            impostor_lod::ImpostorLod,
            quality_settings::QualitySettings,
            uniforms::{Bounds, FrameUniform, ViewUniform},
        },
    },
    render_scene::prototypes::{FULL_CARDS, PrototypeRecord},
};

const BATCH: PerList<u32> = PerList([1, 16, 4, 16, 1, 1, 1]);

pub(crate) struct ImpostorBaker {
    plants: PlantPipelines,
    batches: PerList<Batch>,
    /// A frame with no wind, in which plants are fully grown. And an empty list of survivors.
    _buffers: [Buffer; 2],
    view: ViewBinding,
    no_survivors: wgpu::BindGroup,
    trim_layout: Layout,
    trim: ComputePipeline,
    margins: Buffer,
}

/// The drawing of one prototype's views.
struct Drawing<'a, 'pass> {
    baker: &'a ImpostorBaker,
    context: &'a RenderContext,
    scene: &'a GpuScene,
    pass: RenderPass<'pass>,
    stream: &'a mut StreamBuffer,
}

impl ImpostorBaker {
    pub fn new(context: &RenderContext) -> Self {
        let gpu = &context.gpu;
        let frame = gpu.buffer(
            "still frame",
            &[FrameUniform { growth: 1.0, ..FrameUniform::default() }],
            BufferUsages::UNIFORM,
        );
        let survivors = gpu.buffer::<u32>("no survivors", &[], BufferUsages::STORAGE);
        let trim_layout = Layout::new(
            gpu,
            "trimming",
            &[BindingKind::Texture(wgpu::TextureSampleType::Uint), BindingKind::WritableStorage],
        );
        let margins_bytes = context.quality.impostor_views.pow(2) as usize * MARGINS_BYTES;
        Self {
            plants: PlantPipelines::new(context, Target::Baked),
            batches: BATCH.batches(context, false),
            view: ViewBinding::new(context, &frame),
            no_survivors: context.list_layout.bind(gpu, &[&survivors]),
            _buffers: [frame, survivors],
            trim: context.pipelines.compute(Shader::TrimImpostors, "trim", &[&trim_layout]),
            trim_layout,
            margins: gpu.empty_buffer("margins", margins_bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC),
        }
    }

    /// Submits the `bakes`, which are all of one size.
    pub fn bake(
        &self,
        context: &RenderContext,
        scene: &GpuScene,
        quality: &QualitySettings,
        bakes: &[Bake],
    ) -> Result<()> {
        let Some(&Bake { cell, .. }) = bakes.first() else { return Ok(()) };
        let gpu = &context.gpu;
        let views = quality.impostor_views;
        let target = gpu.target("impostor", [cell * views; 2], BAKED);
        let depth = gpu.target("impostor's depth", target.extent(), DEPTH);
        let trim_group = self.trim_layout.bind(gpu, &[&target, &self.margins]);
        let mut stream = StreamBuffer::default();
        let mut commands = Commands::new(gpu, "baking");
        for bake in bakes {
            let prototype = &scene.data.prototypes.list[bake.prototype].record;
            let baked =
                Bounds { radius: prototype.radius, middle: prototype.middle, half_height: prototype.half_height };
            self.view.set(gpu, &ViewUniform { baked, ..ViewUniform::default() });
            stream.reset();
            let clear = Some(wgpu::Color::TRANSPARENT);
            let mut pass = commands.render_pass("bake impostor", &[&target.view], clear, Depth::Clear(&depth.view));
            pass.set_groups(&[&self.view.group, &scene.land_group, &scene.plants_group, &self.no_survivors]);
            Drawing { baker: self, context, scene, pass, stream: &mut stream }
                .draw(prototype, ImpostorLod::new(quality, prototype, cell));
            commands.compute_pass("trim impostor").dispatch(&self.trim, &[&trim_group], Workgroups::Direct([views; 2]));
            let atlas = &scene.atlas;
            let bytes = self.margins.size();
            commands.encoder.copy_texture_to_texture(
                target.as_image_copy(),
                atlas.texture.layer(bake.layer),
                target.size(),
            );
            commands.encoder.copy_buffer_to_buffer(
                &self.margins,
                0,
                &atlas.margins,
                u64::from(bake.layer) * bytes,
                bytes,
            );
            commands.end_stage("baking")?;
        }
        Ok(())
    }
}

impl Drawing<'_, '_> {
    fn draw(mut self, prototype: &PrototypeRecord, lod: ImpostorLod) {
        let ImpostorLod { tubes, joints, cards, thinnest, enlargement, is_clustered } = lod;
        for (list, first, count) in
            [(List::CoarseTubes, prototype.first_tube, tubes), (List::Joints, prototype.first_joint, joints)]
        {
            self.draw_list(prototype, list, count, |plant, rank| WoodInstance {
                plant,
                first: first + rank,
                end: first + count,
                thinnest,
                padding: 0,
            });
        }
        self.draw_list(prototype, List::Cards, cards, |plant, rank| CardInstance {
            plant,
            range: [rank, cards].map(|rank| prototype.first_card + rank),
            first_card: prototype.first_card,
            kept: cards as f32 / FULL_CARDS,
            enlargement,
            clustered: is_clustered.into(),
            has_models: 0,
            padding: 0,
        });
    }

    /// Draws `count` parts in every view. `instance` makes a batch from its plant and the rank of its first part.
    fn draw_list<T: Pod>(
        &mut self,
        prototype: &PrototypeRecord,
        list: List,
        count: u32,
        instance: impl Fn(Plant, u32) -> T,
    ) {
        let Some(pipeline) = self.baker.plants.of(self.scene, list, false) else { return };
        let height = prototype.middle + prototype.half_height;
        let plant = Plant { scales: Vec2::ONE, turn: Vec2::X, height, reach: prototype.reach, ..Plant::default() };
        let views = 0..self.context.quality.impostor_views.pow(2);
        let batches = views
            .flat_map(|id| (0..count).step_by(BATCH[list] as usize).map(move |rank| (Plant { id, ..plant }, rank)));
        let instances: Vec<T> = batches.map(|(plant, rank)| instance(plant, rank)).collect();
        self.baker.batches[list].draw_instances(&mut self.pass, pipeline, &self.context.gpu, self.stream, &instances);
    }
}
