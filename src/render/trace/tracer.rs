//! [`Tracer`]: samples a view in tiles whose size adapts, and develops the picture.

use std::time::{Duration, Instant};

use glam::{Mat4, UVec2, Vec2};

use super::{
    film::{Denoiser, Film},
    geometry::GeometryBuilder,
    options::TraceOptions,
    placement::tree_range,
    wavefront::{HAS_LAKES, HAS_SKY, RayCounts, TileTicket, TileUniform, WRITES_PASSES, Wavefront, WavefrontInputs},
};
use crate::{
    diagnostics::{Error, ErrorKind, Result},
    render::{
        gpu::{
            Gpu,
            bindings::{BindingKind, FILTERED, Layout},
            commands::Commands,
            memory::{Buffer, Texture},
            pipelines::{PipelineDesc, RenderPipeline},
            profiler::{PassStats, Profiling},
            readback::Readback,
            shaders::Shader,
        },
        passes::clouds::billows,
        post_processing::PostProcessing,
        quality::TRACED,
        resources::{
            camera_rays::CameraRays,
            context::{HDR, RenderContext, ViewBinding},
            gpu_scene::{FrameContext, GpuScene},
            response::ResponseUniform,
            sky::Sky,
            uniforms::{ENDLESS, FrameUniform, ViewUniform},
            view_params::{Region, ViewParams},
        },
    },
    render_scene::Environment,
    scene::{Light, Projection},
};

/// Pixels go in blocks of 8 by 8.
const BLOCK: u32 = 64;
/// The paths of the first tile, and of the smallest.
const FEWEST_PATHS: u32 = 16 * BLOCK;
/// Texels along each side of the sky that scattered light comes from.
const ENVIRONMENT_SIZE: u32 = 64;
/// The ground has at least the detail of a picture of this height. A ray costs hardly more for that.
const LEAST_DETAIL: u32 = 720;
/// A sprig has its fine model once a leaf is so many pixels long.
const FINE_LEAF_PIXELS: f32 = 14.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TraceTarget {
    Light,
    /// What the ray through the middle of each pixel meets. One sample gives it.
    Passes,
}

/// What to trace. The samples so far are kept for as long as this stays the same.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TraceRequest {
    pub params: ViewParams,
    /// The size of the picture that the geometry's detail is for.
    pub full_size: [u32; 2],
    pub region: Region,
    pub options: TraceOptions,
    pub target: TraceTarget,
    /// How long a tile should take. Each of its bounces is a submission of its own.
    pub tile_time: Duration,
    pub profiling: Profiling,
}

/// What the tiles of the present region have done.
#[derive(Clone, Debug, Default)]
pub(crate) struct TraceStats {
    pub rays: u64,
    pub nodes: u64,
    /// Instances too.
    pub primitives: u64,
    pub longest_tile: Duration,
    /// The stages of each tile, if they are measured.
    pub passes: Vec<PassStats>,
}

/// The samples of one region so far.
struct RegionSamples {
    request: TraceRequest,
    film: Film,
    samples: u32,
    /// How many pixels have had one more.
    pixels: u32,
    stats: TraceStats,
}

struct RunningTile {
    ticket: TileTicket,
    paths: u32,
    start: Instant,
}

/// None of its methods waits for the device or for a job.
pub(crate) struct Tracer {
    pub context: RenderContext,
    pub(super) uniform: Buffer,
    view: ViewBinding,
    sky: Option<Sky>,
    billows: Option<Texture>,
    environment_layouts: [Layout; 2],
    environment_pipeline: RenderPipeline,
    pub(super) environment: Texture,
    pub(super) builder: GeometryBuilder,
    /// All that the geometry depends on: the scene's revision, the view and the picture's size.
    built_for: Option<(u64, ViewParams, [u32; 2])>,
    wavefront: Wavefront,
    sampling: Option<RegionSamples>,
    running: Option<RunningTile>,
    tile_paths: u32,
    denoiser: Denoiser,
    pub post_processing: PostProcessing,
}

impl Tracer {
    /// It compiles nothing yet.
    pub fn new(gpu: &Gpu) -> Self {
        let context = RenderContext::new(gpu, TRACED);
        let uniform = gpu.empty_buffer("frame", size_of::<FrameUniform>(), wgpu::BufferUsages::UNIFORM);
        let [maps, noise] =
            [BindingKind::Layers(FILTERED), BindingKind::Volume].map(|kind| Layout::new(gpu, "sky", &[kind]));
        let layouts = [&context.view_layout, &context.land_layout, &maps, &noise];
        Self {
            view: ViewBinding::new(&context, &uniform),
            uniform,
            sky: None,
            billows: None,
            environment_pipeline: context.pipelines.render(PipelineDesc::fullscreen(
                Shader::Clouds,
                "environment",
                &layouts,
                &[HDR],
            )),
            environment_layouts: [maps, noise],
            environment: gpu.target("environment", [ENVIRONMENT_SIZE; 2], HDR),
            builder: GeometryBuilder::new(&context),
            built_for: None,
            wavefront: Wavefront::new(&context),
            sampling: None,
            running: None,
            tile_paths: FEWEST_PATHS,
            denoiser: Denoiser::new(&context),
            post_processing: PostProcessing::new(&context),
            context,
        }
    }

    /// Frees all that belongs to the last view.
    pub fn clear(&mut self) {
        self.built_for = None;
        self.sampling = None;
        self.running = None;
        self.builder.clear();
        self.wavefront.clear();
    }

    /// The same, and the models that other views would share.
    #[cfg(feature = "app")]
    pub fn clear_all(&mut self) {
        self.clear();
        self.builder.kept = Default::default();
    }

    /// Frees the last view, unless `params` show that very view.
    pub fn clear_unless_of(&mut self, params: &ViewParams) {
        if self.built_for.is_some_and(|key| key.1 != as_traced(params)) {
            self.clear();
        }
    }

    /// Whether a tile is still running.
    pub fn is_busy(&mut self) -> Result<bool> {
        self.finish_tile().map(|is_finished| !is_finished)
    }

    /// Does the next piece of work toward the `wanted` samples, if the last has ended: a step of building the BVH, or one
    /// tile. Returns how many the pixels have been given, in the mean. Whenever that is a whole number, the picture can
    /// be developed.
    pub fn step(&mut self, scene: &GpuScene, request: &TraceRequest, wanted: u32) -> Result<f64> {
        let gpu = &self.context.gpu.clone();
        let traced = |request: &TraceRequest| TraceRequest { params: as_traced(&request.params), ..*request };
        let is_same_scene = self.built_for.is_some_and(|key| key.0 == scene.revision);
        match self.sampling.as_mut().filter(|old| is_same_scene && traced(&old.request) == traced(request)) {
            Some(sampling) => sampling.request = *request,
            None => self.begin(scene, request)?,
        }
        self.builder.advance(gpu, &self.view.group, scene)?;
        if self.finish_tile()? && self.samples() < wanted.into() {
            self.start_tile(scene)?;
        }
        Ok(self.samples())
    }

    fn samples(&self) -> f64 {
        self.sampling
            .as_ref()
            .map_or(0.0, |own| f64::from(own.samples) + f64::from(own.pixels) / f64::from(own.all_pixels()))
    }

    /// Whether the next step has to wait for a job, and not for the device.
    pub fn waits_for_job(&self) -> bool {
        self.builder.waits_for_job()
    }

    /// The time that jobs took to build this view's BVH, and its bytes.
    pub fn bvh_cost(&self) -> (Duration, u64) {
        let texels =
            self.builder.geometry().map_or(0, |own| u64::from(own.records.width()) * u64::from(own.records.height()));
        (self.builder.build_time, 16 * texels)
    }

    /// It has only the tiles that are known to have ended.
    pub fn stats(&mut self) -> Result<TraceStats> {
        self.finish_tile()?;
        Ok(self.sampling.as_ref().map(|sampling| sampling.stats.clone()).unwrap_or_default())
    }

    fn begin(&mut self, scene: &GpuScene, request: &TraceRequest) -> Result<()> {
        let gpu = &self.context.gpu.clone();
        let key = (scene.revision, as_traced(&request.params), request.full_size);
        let is_new_view = self.built_for != Some(key);
        if is_new_view {
            self.clear();
        }
        self.tile_paths = FEWEST_PATHS;
        let params = &request.params.in_terrain(&scene.data);
        let quality = &self.context.quality.for_picture(request.full_size[1].max(LEAST_DETAIL));
        let rays_of = |region| CameraRays::new(params, region, Vec2::ZERO).centred_on(&scene.data);
        let whole = Region::whole(request.full_size);
        let rays = &rays_of(&whole);
        let sky = Sky::update(&mut self.sky, gpu, &params.environment);
        let uniform = &FrameUniform {
            canopy_range: tree_range(&scene.data),
            ..sky.uniform(&scene.data, &params.environment).with_view(
                params,
                quality,
                &rays_of(&request.region),
                request.region.size,
            )
        };
        gpu.write(&self.uniform, &[*uniform]);
        self.sampling = None;
        let film = Film::new(gpu, request.region.size, request.target == TraceTarget::Passes);
        self.sampling =
            Some(RegionSamples { request: *request, film, samples: 0, pixels: 0, stats: TraceStats::default() });
        self.running = None;
        if !is_new_view {
            return Ok(());
        }

        let view = ViewUniform {
            clip_from_relative: Mat4::IDENTITY,
            backward: -rays.forward,
            is_parallel: rays.is_orthographic.into(),
            focal: rays.focal,
            time: params.time,
            bark_pixels: quality.bark_pixels,
            ..ViewUniform::default()
        };
        self.view.set(gpu, &view);
        self.builder.begin(&FrameContext { context: &self.context, scene, params, quality, rays, uniform });
        self.built_for = Some(key);
        let [maps, noise] = &self.environment_layouts;
        let billows = self.billows.get_or_insert_with(|| billows(gpu));
        let groups = [&self.view.group, &scene.land_group, &maps.bind(gpu, &[&sky.maps]), &noise.bind(gpu, &[billows])];
        let mut commands = Commands::new(gpu, "environment");
        commands.fullscreen_pass("environment", &[&self.environment.view], &self.environment_pipeline, &groups);
        commands.finish("environment").map(drop)
    }

    /// Returns whether no tile is running any more. The next gets as many paths as this one traced in the time wanted.
    fn finish_tile(&mut self) -> Result<bool> {
        let Some((tile, sampling)) = self.running.as_mut().zip(self.sampling.as_mut()) else { return Ok(true) };
        let Some(counts) = tile.ticket.counts.take::<RayCounts>()? else { return Ok(false) };
        let Some(passes) = tile.ticket.passes.take(&self.context.gpu)? else { return Ok(false) };
        // A window only asks once in a frame, so the device's own clock is the better one.
        let on_device = passes.iter().map(|pass| pass.ms).sum::<Option<f64>>().filter(|&ms| ms > 0.0);
        let is_timed = sampling.request.profiling == Profiling::Times;
        let time = on_device.filter(|_| is_timed).map_or(tile.start.elapsed(), |ms| Duration::from_secs_f64(ms / 1e3));
        let fitting = f64::from(tile.paths) * sampling.request.tile_time.div_duration_f64(time);
        // A sample's last tile may be small, and then says little.
        if 2 * tile.paths > self.tile_paths || time > sampling.request.tile_time {
            let most = self.context.gpu.profile.most_paths.min(2 * self.tile_paths);
            self.tile_paths = (fitting as u32 / BLOCK * BLOCK).clamp(FEWEST_PATHS, most);
        }
        let stats = &mut sampling.stats;
        stats.rays += u64::from(counts[0].rays);
        stats.nodes += u64::from(counts[0].nodes);
        stats.primitives += u64::from(counts[0].primitives);
        stats.longest_tile = stats.longest_tile.max(time);
        stats.passes.extend(passes.into_iter().filter(|_| !is_timed));
        self.running = None;
        Ok(true)
    }

    fn start_tile(&mut self, scene: &GpuScene) -> Result<()> {
        let (Some(geometry), Some(sampling), Some(sky), Some(billows)) =
            (self.builder.geometry(), &mut self.sampling, &self.sky, &self.billows)
        else {
            return Ok(());
        };
        // The rest of a sample goes in tiles of one size.
        let blocks = (sampling.all_pixels() - sampling.pixels) / BLOCK;
        let paths = blocks.div_ceil(blocks.div_ceil(self.tile_paths / BLOCK)) * BLOCK;
        let inputs = WavefrontInputs {
            view: &self.view.group,
            scene,
            geometry,
            sky: [&sky.maps, &self.environment, billows],
            film: &sampling.film,
        };
        let start = Instant::now();
        let ticket = self.wavefront.trace(
            &self.context.gpu,
            &inputs,
            sampling.tile(scene, paths),
            sampling.request.profiling,
        )?;
        self.running = Some(RunningTile { ticket, paths, start });
        sampling.pixels += paths;
        if sampling.pixels == sampling.all_pixels() {
            sampling.pixels = 0;
            sampling.samples += 1;
        }
        Ok(())
    }

    /// Makes the picture of the samples so far, which [`Tracer::post_processing`] then has.
    pub fn develop(&mut self, scene: &GpuScene, supersample: u32) -> Result<()> {
        let (RegionSamples { request, film, samples, .. }, sky) =
            self.sampling.as_ref().zip(self.sky.as_ref()).ok_or_else(nothing_traced)?;
        let mut commands = Commands::new(&self.context.gpu, "developing");
        let light = self.denoiser.develop(&mut commands, film, *samples, true);
        commands.end_stage("denoising")?;
        let incident = sky.daylight.incident();
        let params = request.params.in_terrain(&scene.data);
        let response =
            ResponseUniform { supersample, ..ResponseUniform::new(&scene.data, &params, &request.region, incident) };
        self.post_processing.draw(&mut commands, &self.context, &light, &response, request.region.is_whole(), incident);
        // Noise would change the exposure, so that and the bloom are always those of the denoised picture.
        if !request.options.denoise {
            let noisy = self.denoiser.develop(&mut commands, film, *samples, false);
            self.post_processing.draw(&mut commands, &self.context, &noisy, &response, false, incident);
        }
        commands.finish("post-processing").map(drop)
    }

    /// The `PassPixel`s of a request for passes.
    pub fn passes(&self) -> Result<Readback> {
        Ok(Readback::of_buffer(&self.context.gpu, self.film()?.passes.slice(..)))
    }

    pub(super) fn film(&self) -> Result<&Film> {
        self.sampling.as_ref().map(|sampling| &sampling.film).ok_or_else(nothing_traced)
    }
}

/// Without the settings of the camera's response, which only developing needs.
fn as_traced(params: &ViewParams) -> ViewParams {
    ViewParams { environment: Environment { light: Light::default(), ..params.environment }, detail: 1.0, ..*params }
}

fn nothing_traced() -> Error {
    Error::new(ErrorKind::Gpu, "nothing has been traced yet")
}

impl TraceRequest {
    /// The most that a region can have, since WebGPU lets a shader bind 128 MB of the film.
    #[cfg(feature = "app")]
    pub const MOST_PIXELS: u32 = 3840 * 2160;
}

impl RegionSamples {
    /// With those that only fill up the last blocks.
    fn all_pixels(&self) -> u32 {
        self.request.region.size.iter().map(|side| side.next_multiple_of(8)).product()
    }

    /// The next tile, of so many `paths`.
    fn tile(&self, scene: &GpuScene, paths: u32) -> TileUniform {
        /// A stride through the blocks reaches them all unless it divides their number, and no number has both of these.
        const PRIMES: [u32; 2] = [7919, 7927];
        let TraceRequest { params, region, options, full_size, .. } = self.request;
        let whole = CameraRays::new(&params, &Region::whole(full_size), Vec2::ZERO);
        let (lens_radius, fine_reach) = match params.projection() {
            Projection::Perspective { fov } => {
                (options.lens.map_or(0.0, |lens| lens.radius(fov)), whole.focal / FINE_LEAF_PIXELS)
            }
            // A leaf is about a tenth of a metre long.
            Projection::Orthographic { .. } => (0.0, if 0.1 * whole.focal > FINE_LEAF_PIXELS { ENDLESS } else { 0.0 }),
        };
        let is_forest = scene.data.is_forest();
        let flags = [
            (HAS_LAKES, is_forest),
            (HAS_SKY, scene.data.backdrop().is_none() && !params.is_transparent),
            (WRITES_PASSES, self.request.target == TraceTarget::Passes),
        ];
        TileUniform {
            first: self.pixels,
            count: paths,
            corner: UVec2::from(region.corner),
            block_stride: PRIMES[usize::from((self.all_pixels() / BLOCK).is_multiple_of(PRIMES[0]))],
            sample: self.samples,
            // The frames of a film have noise of their own, or it would look like dirt on the lens.
            seed: params.time.to_bits(),
            bounces: options.bounces,
            lens_radius,
            focus_distance: options.lens.map_or(1.0, |lens| lens.focus_distance),
            fine_reach,
            clearance: (is_forest && !whole.is_orthographic).into(),
            flags: flags.iter().map(|&(flag, is_set)| flag * u32::from(is_set)).sum(),
            ..TileUniform::default()
        }
    }
}
