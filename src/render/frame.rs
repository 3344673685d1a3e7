//! A 3D frame: its passes, in order.

use std::sync::Arc;

use glam::{Mat4, Vec2};

use super::{
    gpu::{
        Gpu,
        commands::Commands,
        memory::Buffer,
        profiler::{FrameTicket, Profiling},
        readback::Readback,
    },
    light::LightPasses,
    passes::{
        bake::ImpostorBaker,
        cull::MAX_RANGE,
        labels::LabelPass,
        taa::{Accumulation, TaaPass, jitter},
    },
    post_processing::PostProcessing,
    quality::Quality,
    resources::{
        camera_rays::CameraRays,
        context::{RenderContext, Target, unique_id},
        gpu_scene::{FrameContext, GpuScene, SceneSlot},
        quality_settings::QualitySettings,
        response::ResponseUniform,
        sky::Sky,
        targets::RenderTargets,
        uniforms::FrameUniform,
        view_params::{Region, ViewParams},
    },
    surfaces::{CountsTicket, SurfacePasses},
};
use crate::{
    diagnostics::Result,
    render_scene::{RenderScene, SceneKind},
    scene::Projection,
};

/// How a frame relates to those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sampling {
    /// That many samples of this very view have been drawn, and this one joins their mean. With 0, the frame owes
    /// nothing to any before it, but that a part of a picture keeps the last exposure and bloom.
    Still(u32),
    /// The next frame of a moving picture, so long after the last.
    Moving(std::time::Duration),
}

/// How to draw one sample.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FrameRequest {
    /// The pixels that are drawn.
    pub region: Region,
    /// The size of the whole picture at full resolution. A moving frame of a smaller region is upscaled to it.
    pub full_size: [u32; 2],
    pub sampling: Sampling,
    /// Whether to post-process it. A sample that nobody looks at needs none.
    pub is_shown: bool,
    /// Whether it is of a still that is saved, and not of the window's view.
    pub is_saved: bool,
    /// How many drawn pixels lie along one of the picture.
    pub supersample: u32,
    pub profiling: Profiling,
}

impl FrameRequest {
    /// A whole picture at full resolution.
    pub fn new(size: [u32; 2], sampling: Sampling) -> Self {
        Self {
            region: Region::whole(size),
            full_size: size,
            sampling,
            is_shown: true,
            is_saved: false,
            supersample: 1,
            profiling: Profiling::Off,
        }
    }

    fn quality(&self, context: &RenderContext) -> QualitySettings {
        let height = self.full_size[1];
        if self.is_saved { context.quality.for_still(height) } else { context.quality.for_picture(height) }
    }
}

/// How far a scene has come on its way to the device.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Readiness {
    Uploading,
    /// It can be drawn, but some impostors are rough.
    Rough,
    Sharp,
}

/// What TAA needs to know of the last frame.
#[derive(Clone, Copy)]
struct PreviousFrame {
    /// With no jitter.
    rays: CameraRays,
    time: f32,
    sample: u32,
}

/// Draws frames at one quality. None of its methods waits for the device.
pub(crate) struct FrameRenderer {
    pub context: RenderContext,
    uniform: Buffer,
    sky: Option<Sky>,
    targets: Option<RenderTargets>,
    baker: ImpostorBaker,
    pub(super) surfaces: SurfacePasses,
    light: LightPasses,
    taa: TaaPass,
    pub post_processing: PostProcessing,
    /// It is made when it is first needed.
    labels: Option<LabelPass>,
    previous: Option<PreviousFrame>,
}

impl FrameRenderer {
    /// It compiles nothing yet.
    pub fn new(gpu: &Gpu, quality: Quality) -> Self {
        let context = RenderContext::new(gpu, quality.settings());
        let uniform = gpu.empty_buffer("frame", size_of::<FrameUniform>(), wgpu::BufferUsages::UNIFORM);
        Self {
            sky: None,
            targets: None,
            baker: ImpostorBaker::new(&context),
            surfaces: SurfacePasses::new(&context, &uniform),
            light: LightPasses::new(&context),
            taa: TaaPass::new(&context),
            post_processing: PostProcessing::new(&context),
            labels: None,
            previous: None,
            uniform,
            context,
        }
    }

    /// Does one frame's share of the work that makes `scene` ready for a picture of `size`: uploading, and then baking at
    /// most `bakes` sharp impostors, those nearest to the camera first.
    pub fn load(
        &self,
        slot: &mut SceneSlot,
        scene: &Arc<RenderScene>,
        params: &ViewParams,
        size: [u32; 2],
        bakes: usize,
    ) -> Result<Readiness> {
        let gpu = &self.context.gpu;
        let quality = self.context.quality.for_picture(size[1]);
        let is_resident = slot.load(&self.context, scene, &quality);
        gpu.check()?;
        let Some(resident) = slot.resident.as_mut().filter(|_| is_resident) else { return Ok(Readiness::Uploading) };
        let due = resident.atlas.next_bakes(scene, params.in_terrain(scene).camera.position.as_vec3(), bakes);
        if !due.is_empty() {
            self.baker.bake(&self.context, resident, &quality, &due)?;
            resident.atlas.note_baked(gpu, &due);
            // Shadows that were cast by rough impostors are drawn again once, and not after each bake.
            if resident.atlas.is_sharp() {
                resident.revision = unique_id();
            }
        }
        Ok(if resident.atlas.is_sharp() { Readiness::Sharp } else { Readiness::Rough })
    }

    /// Draws one sample.
    pub fn draw(&mut self, scene: &GpuScene, params: &ViewParams, request: &FrameRequest) -> Result<FrameTicket> {
        let params = &params.in_terrain(&scene.data);
        let quality = &request.quality(&self.context).with_shadows_to(view_reach(params, request));
        let (rays, uniform) = &self.prepare(scene, params, quality, request);
        let Self { context, sky, targets, surfaces, light, taa, post_processing, .. } = self;
        let frame = &FrameContext { context, scene, params, quality, rays, uniform };
        let gpu = &context.gpu;
        let sky = Sky::update(sky, gpu, &params.environment);
        targets.take_if(|targets| targets.size() != request.region.size);
        let targets = targets.get_or_insert_with(|| RenderTargets::new(context, request.region.size, Target::GBuffer));
        surfaces.begin_frame(frame, &self.uniform, targets);
        let mut commands = Commands::profiled(gpu, "frame", request.profiling)?;

        surfaces.draw_shadows(&mut commands, frame)?;
        light.draw_occlusion(&mut commands, frame, sky, surfaces.view_group());
        commands.end_stage("shadows")?;

        surfaces.draw_gbuffer(&mut commands, frame, targets)?;

        let accumulation = match request.sampling {
            Sampling::Still(_) => Accumulation::Still,
            Sampling::Moving(_) => {
                Accumulation::Moving(if gpu.profile.upscales { request.full_size } else { request.region.size })
            }
        };
        let scratch = &taa.spare(gpu, targets, accumulation);
        let water_triangles = light.draw(&mut commands, frame, sky, surfaces, targets, scratch)?;
        surfaces.count_ground_triangles(water_triangles);

        taa.draw(&mut commands, context, targets, surfaces.view_group(), post_processing.exposure(), accumulation);
        commands.end_stage("antialiasing")?;

        if let Some(light) = taa.result().filter(|_| request.is_shown) {
            let response = ResponseUniform {
                adaptation: request.sampling.adaptation(),
                supersample: request.supersample,
                ..ResponseUniform::new(&scene.data, params, &request.region, sky.daylight.incident())
            };
            post_processing.draw(
                &mut commands,
                context,
                light,
                &response,
                request.region.is_whole(),
                sky.daylight.incident(),
            );
        }
        commands.finish("post-processing")
    }

    /// Works out the frame's rays and its uniform, and writes that.
    fn prepare(
        &mut self,
        scene: &GpuScene,
        params: &ViewParams,
        quality: &QualitySettings,
        request: &FrameRequest,
    ) -> (CameraRays, FrameUniform) {
        /// Moving pictures go round this many sample positions.
        const CYCLE: u32 = 64;
        let gpu = &self.context.gpu;
        let region = &request.region;
        let (sample, history_weight) = match (request.sampling, self.previous) {
            (Sampling::Still(drawn), _) => (drawn, drawn as f32 / (drawn + 1) as f32),
            (Sampling::Moving(_), Some(previous)) => ((previous.sample + 1) % CYCLE, gpu.profile.history_weight),
            (Sampling::Moving(_), None) => (0, 0.0),
        };
        let has_history = self.taa.result().is_some_and(|history| history.extent() == region.size);
        if request.sampling == Sampling::Still(0) {
            self.surfaces.shadows.forget();
        }
        let rays = CameraRays::new(params, region, jitter(sample)).centred_on(&scene.data);
        let steady = CameraRays::new(params, region, Vec2::ZERO).centred_on(&scene.data);
        let now = PreviousFrame { rays: steady, time: params.time, sample };
        let before = self.previous.replace(now).unwrap_or(now);
        let mut uniform =
            FrameUniform {
                history_from_relative: before.rays.clip_from_relative
                    * Mat4::from_translation((rays.origin - before.rays.origin).as_vec3()),
                history_weight: if has_history || matches!(request.sampling, Sampling::Moving(_)) {
                    history_weight
                } else {
                    0.0
                },
                sample: sample as f32,
                jitter: jitter(sample),
                previous_time: before.time,
                canopy_range: canopy_range(&scene.data, params, quality, &rays),
                ..Sky::update(&mut self.sky, gpu, &params.environment)
                    .uniform(&scene.data, &params.environment)
                    .with_view(params, quality, &rays, region.size)
            };
        self.surfaces.shadows.prepare(gpu, scene, params, quality, &now.rays, &mut uniform);
        gpu.write(&self.uniform, &[uniform]);
        (rays, uniform)
    }

    /// Draws the `PassPixel`s of a still's first sample, whose rays go through the middles of the pixels.
    pub fn passes(&mut self, scene: &GpuScene, params: &ViewParams, request: &FrameRequest) -> Result<Readback> {
        let params = &params.in_terrain(&scene.data);
        let quality = &request.quality(&self.context);
        let (rays, uniform) = &self.prepare(scene, params, quality, request);
        let Self { context, surfaces, labels, .. } = self;
        // The pages that it has asked for are not drawn.
        surfaces.shadows.forget();
        let frame = &FrameContext { context, scene, params, quality, rays, uniform };
        let targets = &RenderTargets::new(context, request.region.size, Target::Labelled);
        surfaces.begin_frame(frame, &self.uniform, targets);
        let mut commands = Commands::new(&context.gpu, "passes");
        surfaces.draw_gbuffer(&mut commands, frame, targets)?;
        let passes = labels.get_or_insert_with(|| LabelPass::new(context)).draw(
            &mut commands,
            frame,
            surfaces.view_group(),
            targets,
        );
        commands.finish("passes")?;
        Ok(Readback::of_texture(&context.gpu, &passes))
    }

    /// What the last frame drew.
    pub fn counts(&self) -> CountsTicket {
        self.surfaces.counts(&self.context.gpu)
    }
}

impl Sampling {
    /// How much of the way the exposure goes toward what the frame needs.
    fn adaptation(self) -> f32 {
        /// Seconds for 63% of the way.
        const SLOWNESS: f32 = 0.6;
        match self {
            Self::Still(_) => 1.0,
            Self::Moving(elapsed) => 1.0 - (-elapsed.as_secs_f32() / SLOWNESS).exp(),
        }
    }
}

/// How far from its middle an orthographic view shows level ground. It is 0 in perspective, where the far ground is small.
fn view_reach(params: &ViewParams, request: &FrameRequest) -> f32 {
    let Projection::Orthographic { height } = params.projection() else { return 0.0 };
    let [width, rows] = request.full_size.map(|side| side as f32);
    let steepness = params.camera.forward().y.abs().max(0.3) as f32;
    (height / 2.0 * (width / rows).hypot(1.0 / steepness)).min(MAX_RANGE / 2.0)
}

/// Metres from which on trees are only a part of the terrain.
fn canopy_range(scene: &RenderScene, params: &ViewParams, quality: &QualitySettings, rays: &CameraRays) -> f32 {
    /// The height in metres of the tree that `canopy_pixels` is about.
    const TREE: f32 = 20.0;
    /// Metres. The first stage of loading plants so far.
    const LEAST: f32 = 900.0;
    match scene.kind {
        _ if params.is_full_detail || rays.is_orthographic => MAX_RANGE,
        SceneKind::Forest { has_all_trees: false, .. } => LEAST,
        _ => (rays.focal * params.detail * TREE / quality.canopy_pixels).clamp(LEAST, MAX_RANGE),
    }
}
