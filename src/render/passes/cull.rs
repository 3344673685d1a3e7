//! Runs `shaders/cull.wgsl` for a view, and draws the lists that it fills.

use glam::{DVec3, IVec2, Mat4, UVec4, Vec3Swizzles, Vec4};
use wgpu::BufferUsages;

use super::{
    plants,
    plants::{IMPOSTORS, LISTS, PlantPipelines},
};
use crate::{
    forest::TILE,
    render::{
        gpu::{
            Gpu, pipelines,
            pipelines::{Batch, Binding, BindingKind},
        },
        resources::{
            context::RenderContext,
            scene::GpuScene,
            shaders::{Shader, shared_struct},
            uniforms::{ViewUniform, side_planes},
        },
    },
};

/// The farthest that any plant is drawn, in metres.
pub(crate) const MAX_RANGE: f32 = 4096.0;
const IMPOSTOR_CAPACITY: u32 = 1 << 18;
/// One workgroup for each, and WebGPU allows no more.
const DETAILED_CAPACITY: usize = 65_535;
/// The sizes of `Detailed` and `Tally` in the shader.
const DETAILED_BYTES: usize = 128;
const TALLY_BYTES: usize = 32;
const LANES: u32 = 64;

shared_struct! {
    /// Twin of `Instance` in `shaders/common/plant.wgsl`.
    struct Instance {
        place: Vec4,
        pose: Vec4,
        parts: UVec4,
        detail: Vec4,
    }
}

shared_struct! {
    /// The arguments of the indirect draws and the dispatch. Twin of `IndirectArgs` in `shaders/cull.wgsl`.
    struct IndirectArgs {
        draws: [[u32; 5]; LISTS],
        dispatch: [u32; 3],
        overflowed: u32,
    }
}

impl IndirectArgs {
    pub fn triangles(&self) -> u64 {
        self.draws.iter().map(|draw| u64::from(draw[0] / 3) * u64::from(draw[1])).sum()
    }

    pub fn impostors(&self) -> u32 {
        self.draws[IMPOSTORS][1]
    }

    pub fn detailed_plants(&self) -> u32 {
        self.dispatch[0]
    }
}

/// The lists for one level of demand. All views of a frame use them in turn.
pub(crate) struct DrawLists {
    pub batch: UVec4,
    pub capacity: UVec4,
    batches: [Batch; LISTS],
    pub instances: wgpu::Buffer,
    pub args: wgpu::Buffer,
}

impl DrawLists {
    pub fn new(context: &RenderContext, is_full_detail: bool) -> Self {
        // Small batches waste few triangles on a simplified plant. Whole plants fill large ones.
        let (batch, capacity) = match is_full_detail {
            false => (UVec4::new(4, 8, 2, 16), UVec4::new(1 << 16, 1 << 18, 1 << 16, 1 << 18)),
            true => (UVec4::new(4, 64, 2, 128), UVec4::new(1 << 19, 1 << 19, 1 << 17, 5 << 17)),
        };
        let batches = plants::batches(context, batch);
        let args = IndirectArgs {
            draws: batches.each_ref().map(|batch| [batch.indices, 0, 0, 0, 0]),
            dispatch: [0, 1, 1],
            overflowed: 0,
        };
        let bytes = (capacity.element_sum() + IMPOSTOR_CAPACITY) as usize * size_of::<Instance>();
        Self {
            batch,
            capacity,
            batches,
            instances: context.gpu.empty_buffer(
                "instances",
                bytes,
                BufferUsages::STORAGE | BufferUsages::VERTEX | BufferUsages::COPY_SRC,
            ),
            args: context.gpu.buffer(
                "args",
                &[args],
                BufferUsages::STORAGE | BufferUsages::INDIRECT | BufferUsages::COPY_SRC,
            ),
        }
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass, plants: &PlantPipelines) {
        let mut start = 0;
        for (list, capacity) in self.capacity.to_array().into_iter().chain([IMPOSTOR_CAPACITY]).enumerate() {
            let end = start + u64::from(capacity) * size_of::<Instance>() as u64;
            if let Some(pipeline) = &plants.pipelines[list] {
                pass.set_pipeline(pipeline);
                pass.set_vertex_buffer(0, self.instances.slice(start..end));
                self.batches[list].bind(pass);
                pass.draw_indexed_indirect(&self.args, (list * size_of::<[u32; 5]>()) as u64);
            }
            start = end;
        }
    }

    /// Copies the args to place `index` of `report`.
    pub fn report(&self, encoder: &mut wgpu::CommandEncoder, report: &wgpu::Buffer, index: usize) {
        encoder.copy_buffer_to_buffer(
            &self.args,
            0,
            report,
            (index * size_of::<IndirectArgs>()) as u64,
            size_of::<IndirectArgs>() as u64,
        );
    }
}

pub(crate) struct CullPass {
    layout: wgpu::BindGroupLayout,
    pipelines: [wgpu::ComputePipeline; 4],
    /// Steps from a tile to those around it, nearest first.
    spiral: Vec<IVec2>,
    spiral_buffer: wgpu::Buffer,
    tallies: wgpu::Buffer,
    detailed: wgpu::Buffer,
    /// The arguments of the last dispatch can't be in a buffer that it may write to.
    dispatch: wgpu::Buffer,
}

impl CullPass {
    pub fn new(context: &RenderContext) -> Self {
        let gpu = &context.gpu;
        let layout = pipelines::layout(
            gpu,
            wgpu::ShaderStages::COMPUTE,
            [[BindingKind::Storage; 4], [BindingKind::WritableStorage; 4]].as_flattened(),
        );
        let (module, constants) = (context.module(Shader::Cull), context.budget.constants());
        let pipeline = |entry: &str| {
            gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(entry),
                layout: Some(&pipelines::pipeline_layout(gpu, &[&context.view_layout, &context.scene_layout, &layout])),
                module: &module,
                entry_point: Some(entry),
                compilation_options: wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() },
                cache: None,
            })
        };
        let reach = (MAX_RANGE / TILE) as i32 + 2;
        let mut spiral: Vec<IVec2> =
            (-reach..=reach).flat_map(|z| (-reach..=reach).map(move |x| IVec2::new(x, z))).collect();
        spiral.sort_by_key(|step| step.length_squared());
        Self {
            pipelines: ["count", "add_up", "list", "cut"].map(pipeline),
            layout,
            spiral_buffer: gpu.buffer("spiral", &spiral, BufferUsages::STORAGE),
            tallies: gpu.empty_buffer("tallies", (spiral.len() + 1) * TALLY_BYTES, BufferUsages::STORAGE),
            spiral,
            detailed: gpu.empty_buffer("detailed plants", DETAILED_CAPACITY * DETAILED_BYTES, BufferUsages::STORAGE),
            dispatch: gpu.empty_buffer("dispatch", size_of::<[u32; 3]>(), BufferUsages::INDIRECT),
        }
    }

    /// The part of a view that says where to look: the tiles within `reach` metres of `centre`.
    pub fn search(
        &self,
        scene: &GpuScene,
        lists: &DrawLists,
        clip_from_relative: Mat4,
        origin: DVec3,
        centre: DVec3,
        reach: f32,
    ) -> ViewUniform {
        let half_side = scene.tiles_side as f64 / 2.0;
        // From outside the forest the search starts at its nearest tile, which is nearer to every other.
        let tile = (centre.xz() / f64::from(TILE) + half_side)
            .floor()
            .clamp(glam::DVec2::ZERO, glam::DVec2::splat(2.0 * half_side - 1.0));
        let corner = (tile - half_side) * f64::from(TILE);
        let tiles = (reach.min(MAX_RANGE) / TILE).min(1.5 * scene.tiles_side as f32) + std::f32::consts::SQRT_2;
        ViewUniform {
            clip_from_relative,
            planes: side_planes(clip_from_relative),
            batch: lists.batch,
            capacity: lists.capacity,
            tile_corner: (DVec3::new(corner.x, 0.0, corner.y) - origin).as_vec3(),
            slots: self.spiral.partition_point(|step| step.length_squared() as f32 <= tiles * tiles) as u32,
            tile: tile.as_ivec2(),
            tiles_side: scene.tiles_side as i32,
            impostor_capacity: IMPOSTOR_CAPACITY,
            widest_crown: scene.widest_crown,
            ..ViewUniform::default()
        }
    }

    /// Fills `lists` for the view that `view_group` holds, which searches `slots` tiles.
    pub fn run(
        &self,
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        scene: &GpuScene,
        lists: &DrawLists,
        view_group: &wgpu::BindGroup,
        slots: u32,
    ) {
        let inputs = [&scene.prototype_table, &scene.tiles, &scene.placements, &self.spiral_buffer];
        let outputs = [&self.tallies, &self.detailed, &lists.instances, &lists.args];
        let group = pipelines::bind(
            gpu,
            &self.layout,
            &inputs.into_iter().chain(outputs).map(Binding::Buffer).collect::<Vec<_>>(),
        );
        let begin = |encoder: &mut wgpu::CommandEncoder| {
            let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor::default()).forget_lifetime();
            for (group, index) in [view_group, &scene.group, &group].into_iter().zip(0..) {
                pass.set_bind_group(index, group, &[]);
            }
            pass
        };
        let [count, add_up, list, cut] = &self.pipelines;
        let mut pass = begin(encoder);
        for (pipeline, groups) in [(count, slots.div_ceil(LANES)), (add_up, 1), (list, slots.div_ceil(LANES))] {
            pass.set_pipeline(pipeline);
            pass.dispatch_workgroups(groups, 1, 1);
        }
        drop(pass);
        encoder.copy_buffer_to_buffer(
            &lists.args,
            std::mem::offset_of!(IndirectArgs, dispatch) as u64,
            &self.dispatch,
            0,
            self.dispatch.size(),
        );
        let mut pass = begin(encoder);
        pass.set_pipeline(cut);
        pass.dispatch_workgroups_indirect(&self.dispatch, 0);
    }
}
