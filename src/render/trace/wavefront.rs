//! The kernels that trace a tile of paths, one bounce at a time: a wavefront path tracer (Laine et al. 2013).
//!
//! 1. `start_paths` makes a camera ray for each pixel.
//! 2. `find_hits` follows the rays, and sorts them into a queue for each kind of surface.
//! 3. Each kind's kernel works out its surfaces. So no kernel needs more registers than one material does, and its lanes
//!    all run the same code.
//! 4. `scatter` adds the light of the air and the sky, and makes the shadow rays and the next rays.
//! 5. `find_shadows` follows the shadow rays. That ends a submission, and the next bounce starts at step 2.
//! 6. `add_samples` adds the paths' light to the film.

use glam::UVec2;
use wgpu::{BufferUsages, ShaderStages, TextureSampleType};

use super::{film::Film, geometry::Geometry, record::SurfaceKind};
use crate::{
    diagnostics::Result,
    platform::shared_struct,
    render::{
        gpu::{
            Gpu,
            bindings::{BindingKind, FILTERED, Layout},
            commands::{Commands, Workgroups},
            memory::{Buffer, Texture},
            pipelines::ComputePipeline,
            profiler::{FrameTicket, Profiling},
            readback::Readback,
            shaders::Shader,
        },
        resources::{context::RenderContext, gpu_scene::GpuScene},
    },
};

/// Twins of the constants in `shaders/trace/paths.wesl`.
pub(super) const HAS_LAKES: u32 = 1;
pub(super) const HAS_SKY: u32 = 2;
pub(super) const WRITES_PASSES: u32 = 4;
const RAY_QUEUES: usize = SURFACE_KERNELS.len();
const SHADOW_QUEUE: usize = RAY_QUEUES + 2;
/// The sizes of the structs there that Rust never reads, and of what comes before the queues' items.
pub(crate) const PATH_BYTES: usize = 128;
pub(crate) const SHADOW_RAY_BYTES: usize = 48;
const QUEUES_HEADER_BYTES: usize = 4 * (6 + SHADOW_QUEUE + 1);

const SURFACE_KERNELS: [(SurfaceKind, Shader, &str); 11] = [
    (SurfaceKind::Sky, Shader::TraceLight, "sharp_sky"),
    (SurfaceKind::Water, Shader::TraceGround, "water_surfaces"),
    (SurfaceKind::Ground, Shader::TraceGround, "ground_surfaces"),
    (SurfaceKind::Wood, Shader::TracePlants, "wood_surfaces"),
    (SurfaceKind::Stone, Shader::TraceGround, "stone_surfaces"),
    (SurfaceKind::DeadWood, Shader::TraceGround, "dead_wood_surfaces"),
    (SurfaceKind::Pebble, Shader::TraceGround, "pebble_surfaces"),
    (SurfaceKind::Sprig, Shader::TracePlants, "sprig_surfaces"),
    (SurfaceKind::Card, Shader::TracePlants, "card_surfaces"),
    (SurfaceKind::Grass, Shader::TraceGround, "grass_surfaces"),
    (SurfaceKind::Litter, Shader::TraceGround, "litter_surfaces"),
];

shared_struct! {
    /// Twin of `TraceTile` in that file.
    struct TileUniform {
        first: u32,
        count: u32,
        corner: UVec2,
        block_stride: u32,
        sample: u32,
        seed: u32,
        bounces: u32,
        root: u32,
        capacity: u32,
        lens_radius: f32,
        focus_distance: f32,
        fine_reach: f32,
        clearance: f32,
        flags: u32,
        padding: u32,
    }
}

/// What a tile's rays have done. Instances count as primitives.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
pub(crate) struct RayCounts {
    pub rays: u32,
    pub nodes: u32,
    pub primitives: u32,
}

/// What the kernels read.
pub(super) struct WavefrontInputs<'a> {
    pub view: &'a wgpu::BindGroup,
    pub scene: &'a GpuScene,
    pub geometry: &'a Geometry,
    /// The sky's maps, the sky with its clouds, and the clouds' noise.
    pub sky: [&'a Texture; 3],
    pub film: &'a Film,
}

/// A tile that has been submitted.
pub(super) struct TileTicket {
    /// Its [`RayCounts`].
    pub counts: Readback,
    pub passes: FrameTicket,
}

/// The state of so many paths.
struct PathBuffers {
    capacity: u32,
    paths: Buffer,
    shadow_rays: Buffer,
    queues: Buffer,
}

impl PathBuffers {
    fn new(gpu: &Gpu, capacity: u32) -> Self {
        let count = capacity as usize;
        let buffer = |label, bytes| gpu.empty_buffer(label, bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC);
        Self {
            capacity,
            paths: buffer("paths", count * PATH_BYTES),
            shadow_rays: buffer("shadow rays", 3 * count * SHADOW_RAY_BYTES),
            queues: buffer("queues", QUEUES_HEADER_BYTES + 4 * count * (SHADOW_QUEUE + 3)),
        }
    }
}

pub(super) struct Wavefront {
    /// Group 3 of all kernels, and group 2 of each shader that doesn't take the plants'.
    paths_layout: Layout,
    film_layout: Layout,
    plan_layout: Layout,
    masks_layout: Layout,
    sky_layout: Layout,
    start_paths: ComputePipeline,
    plan_rays: ComputePipeline,
    find_hits: ComputePipeline,
    plan_surfaces: ComputePipeline,
    surfaces: [ComputePipeline; SURFACE_KERNELS.len()],
    scatter: ComputePipeline,
    find_shadows: ComputePipeline,
    add_samples: ComputePipeline,
    write_passes: ComputePipeline,
    tile: Buffer,
    workgroups: Buffer,
    buffers: Option<PathBuffers>,
}

impl Wavefront {
    pub fn new(context: &RenderContext) -> Self {
        use BindingKind::{Layers, Storage, Texture, Uniform, Volume, WritableStorage};
        let gpu = &context.gpu;
        let kinds = [Texture(TextureSampleType::Uint), Uniform, WritableStorage, WritableStorage, WritableStorage];
        let paths_layout = Layout::new(gpu, "paths", &kinds);
        let film_layout = Layout::new(gpu, "film", &[WritableStorage; 5]);
        let plan_layout = Layout::new(gpu, "workgroups", &[WritableStorage]);
        let masks_layout = Layout::new(gpu, "opacity masks", &[Storage(ShaderStages::COMPUTE)]);
        let sky_layout = Layout::new(gpu, "traced sky", &[Layers(FILTERED), Texture(FILTERED), Volume]);
        let kernel = |shader, entry| {
            let own = match shader {
                Shader::TraceFilm => &film_layout,
                Shader::TraceQueues => &plan_layout,
                Shader::TraceRays => &masks_layout,
                Shader::TraceLight => &sky_layout,
                _ => &context.plants_layout,
            };
            let layouts = [&context.view_layout, &context.land_layout, own, &paths_layout];
            let constants = vec![("SIDES", context.quality.fine_sides.into()), ("HAS_OWN_BARK", 1.0)];
            context.pipelines.compute_with(shader, entry, &layouts, constants)
        };
        let usage = BufferUsages::STORAGE | BufferUsages::INDIRECT;
        Self {
            start_paths: kernel(Shader::TraceFilm, "start_paths"),
            plan_rays: kernel(Shader::TraceQueues, "plan_rays"),
            find_hits: kernel(Shader::TraceRays, "find_hits"),
            plan_surfaces: kernel(Shader::TraceQueues, "plan_surfaces"),
            surfaces: SURFACE_KERNELS.map(|(_, shader, entry)| kernel(shader, entry)),
            scatter: kernel(Shader::TraceLight, "scatter"),
            find_shadows: kernel(Shader::TraceRays, "find_shadows"),
            add_samples: kernel(Shader::TraceFilm, "add_samples"),
            write_passes: kernel(Shader::TraceFilm, "write_passes"),
            tile: gpu.empty_buffer("tile", size_of::<TileUniform>(), BufferUsages::UNIFORM),
            workgroups: gpu.empty_buffer("workgroups", 16 * (SHADOW_QUEUE + 1), usage),
            buffers: None,
            paths_layout,
            film_layout,
            plan_layout,
            masks_layout,
            sky_layout,
        }
    }

    /// Frees the paths' memory.
    pub fn clear(&mut self) {
        self.buffers = None;
    }

    /// Submits all bounces of a tile. It fills in the tile's `root` and `capacity`.
    pub fn trace(
        &mut self,
        gpu: &Gpu,
        inputs: &WavefrontInputs,
        tile: TileUniform,
        profiling: Profiling,
    ) -> Result<TileTicket> {
        let &WavefrontInputs { view, scene, geometry, sky: [maps, environment, billows], film } = inputs;
        self.buffers.take_if(|buffers| buffers.capacity < tile.count);
        let PathBuffers { capacity, paths, shadow_rays, queues } =
            &*self.buffers.get_or_insert_with(|| PathBuffers::new(gpu, tile.count.next_power_of_two()));
        gpu.write(&self.tile, &[TileUniform { root: geometry.root, capacity: *capacity, ..tile }]);
        let paths = self.paths_layout.bind(gpu, &[&geometry.records, &self.tile, paths, shadow_rays, queues]);
        let [light, albedo, shape, direct] = &film.sums;
        let film = self.film_layout.bind(gpu, &[light, albedo, shape, direct, &film.passes]);
        let plan = self.plan_layout.bind(gpu, &[&self.workgroups]);
        let masks = self.masks_layout.bind(gpu, &[&geometry.masks]);
        let sky = self.sky_layout.bind(gpu, &[maps, environment, billows]);

        let each_path = Workgroups::Direct([tile.count.div_ceil(gpu.profile.lanes), 1]);
        let once = Workgroups::Direct([1; 2]);
        let queued = |queue: usize| Workgroups::Indirect(&self.workgroups, 16 * queue);
        let mut commands = Commands::profiled(gpu, "tile", profiling)?;
        commands.encoder.clear_buffer(queues, 0, Some(QUEUES_HEADER_BYTES as u64));
        // While they are measured, each stage is a submission of its own.
        let mut stage = |name, ends_bounce: bool, kernels: &[(&ComputePipeline, &wgpu::BindGroup, Workgroups)]| {
            let mut pass = commands.compute_pass(name);
            for &(pipeline, own, workgroups) in kernels {
                pass.dispatch(pipeline, &[view, &scene.land_group, own, &paths], workgroups);
            }
            drop(pass);
            if ends_bounce || profiling != Profiling::Off { commands.end_stage(name) } else { Ok(()) }
        };
        let surfaces = SURFACE_KERNELS.iter().zip(&self.surfaces).map(|(&(kind, ..), pipeline)| {
            (pipeline, if kind == SurfaceKind::Sky { &sky } else { &scene.plants_group }, queued(kind as usize))
        });
        let surfaces: Vec<_> = [(&self.plan_surfaces, &plan, once)].into_iter().chain(surfaces).collect();
        let writes_passes = tile.flags & WRITES_PASSES != 0;

        stage("film", false, &[(&self.start_paths, &film, each_path), (&self.plan_rays, &plan, once)])?;
        for _ in 0..=tile.bounces {
            stage("rays", false, &[(&self.find_hits, &masks, queued(RAY_QUEUES + 1))])?;
            stage("surfaces", false, &surfaces)?;
            if writes_passes {
                break;
            }
            stage("scattering", false, &[(&self.scatter, &sky, queued(RAY_QUEUES)), (&self.plan_rays, &plan, once)])?;
            stage("shadow rays", true, &[(&self.find_shadows, &masks, queued(SHADOW_QUEUE))])?;
        }
        stage(
            "film",
            false,
            &[(if writes_passes { &self.write_passes } else { &self.add_samples }, &film, each_path)],
        )?;
        let passes = commands.finish("film")?;
        Ok(TileTicket { counts: Readback::of_buffer(gpu, queues.slice(..size_of::<RayCounts>() as u64)), passes })
    }
}
