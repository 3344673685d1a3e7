//! Takes a 3D still of any size, tile by tile, with the rasteriser or the path tracer. It waits for the device.

use std::{sync::Arc, time::Duration};

use super::{
    Picture, PictureOptions,
    exr_file::LinearPixels,
    frame::{FrameRenderer, FrameRequest, Readiness, Sampling},
    gpu::{profiler::Profiling, readback::Readback},
    post_processing::PostProcessing,
    render_passes::{PassPixel, Passes},
    resources::{
        context::RenderContext,
        gpu_scene::{GpuScene, SceneSlot},
        view_params::{Region, ViewParams},
    },
    tiles::tiles,
    trace::{TraceRequest, TraceTarget, Tracer},
};
use crate::{
    diagnostics::{Error, ErrorKind, LoadPhase, Progress, Result},
    render_scene::RenderScene,
};

/// The steps of progress for one sample of a tile.
const STEPS_A_SAMPLE: usize = 100;
/// How long the path tracer takes for some paths, with a submission for each bounce. A system resets a GPU after two seconds on one.
pub(crate) const TILE_TIME: Duration = Duration::from_millis(500);

/// A part of a still.
#[derive(Clone, Copy)]
pub(super) struct StillRequest<'a> {
    scene: &'a GpuScene,
    params: &'a ViewParams,
    options: &'a PictureOptions,
    full_size: [u32; 2],
    region: Region,
    supersample: u32,
    samples: u32,
    progress: &'a Progress,
}

pub(super) trait StillRenderer {
    /// The longer side of the small picture that gives tiles their exposure and bloom, and its samples.
    fn overview(&self) -> (u32, u32);
    /// Leaves its picture in the post-processing.
    fn draw_light(&mut self, request: &StillRequest) -> Result<()>;
    fn draw_passes(&mut self, request: &StillRequest) -> Result<Readback>;
    fn output(&mut self) -> (&RenderContext, &mut PostProcessing);
}

impl StillRenderer for FrameRenderer {
    fn overview(&self) -> (u32, u32) {
        (1280, 2)
    }

    fn draw_light(&mut self, request: &StillRequest) -> Result<()> {
        let &StillRequest { scene, params, full_size, region, supersample, samples, progress, .. } = request;
        for sample in 0..samples {
            let whole = FrameRequest { is_saved: true, ..FrameRequest::new(full_size, Sampling::Still(sample)) };
            self.draw(scene, params, &FrameRequest { region, supersample, is_shown: sample + 1 == samples, ..whole })?;
            self.counts().wait(&self.context.gpu)?;
            progress.advance_by(STEPS_A_SAMPLE)?;
        }
        Ok(())
    }

    fn draw_passes(&mut self, request: &StillRequest) -> Result<Readback> {
        let whole = FrameRequest::new(request.full_size, Sampling::Still(0));
        self.passes(request.scene, request.params, &FrameRequest { region: request.region, is_saved: true, ..whole })
    }

    fn output(&mut self) -> (&RenderContext, &mut PostProcessing) {
        (&self.context, &mut self.post_processing)
    }
}

impl StillRequest<'_> {
    fn traced(&self, target: TraceTarget) -> TraceRequest {
        TraceRequest {
            params: *self.params,
            full_size: self.full_size,
            region: self.region,
            options: self.options.trace.unwrap_or_default(),
            target,
            tile_time: TILE_TIME,
            profiling: Profiling::Off,
        }
    }
}

impl StillRenderer for Tracer {
    fn overview(&self) -> (u32, u32) {
        (480, 16)
    }

    fn draw_light(&mut self, request: &StillRequest) -> Result<()> {
        self.sample_blocking(request.scene, &request.traced(TraceTarget::Light), request.samples, request.progress)?;
        self.develop(request.scene, request.supersample)
    }

    fn draw_passes(&mut self, request: &StillRequest) -> Result<Readback> {
        self.sample_blocking(request.scene, &request.traced(TraceTarget::Passes), 1, request.progress)?;
        self.passes()
    }

    fn output(&mut self) -> (&RenderContext, &mut PostProcessing) {
        (&self.context, &mut self.post_processing)
    }
}

impl Tracer {
    /// Repeats [`Tracer::step`] until each pixel has so many `samples`, and waits for the last tile.
    pub fn sample_blocking(
        &mut self,
        scene: &GpuScene,
        request: &TraceRequest,
        samples: u32,
        progress: &Progress,
    ) -> Result<()> {
        let mut reported = 0;
        loop {
            let done = self.step(scene, request, samples)?;
            self.context.gpu.finish()?;
            let steps = (done * STEPS_A_SAMPLE as f64) as usize;
            progress.advance_by(steps - std::mem::replace(&mut reported, steps))?;
            if done >= samples.into() {
                return Ok(());
            }
            // On the pool's only thread, the job would otherwise never start.
            if self.waits_for_job() && rayon::yield_now() != Some(rayon::Yield::Executed) {
                std::thread::sleep(Duration::from_millis(2));
            }
        }
    }

    /// Uploads a scene, and waits for that.
    pub fn load_blocking<'a>(
        &self,
        slot: &'a mut SceneSlot,
        scene: &Arc<RenderScene>,
        progress: &Progress,
    ) -> Result<&'a GpuScene> {
        let context = &self.context;
        context
            .gpu
            .wait_for(|| progress.check().map(|()| slot.load(context, scene, &context.quality).then_some(())))?;
        resident(slot)
    }
}

fn resident(slot: &SceneSlot) -> Result<&GpuScene> {
    slot.resident.as_ref().ok_or_else(|| Error::new(ErrorKind::Gpu, "the scene could not be uploaded"))
}

impl FrameRenderer {
    /// Repeats [`FrameRenderer::load`] and waits for the device, until the scene is at least as ready as `wanted`.
    pub fn load_blocking<'a>(
        &self,
        slot: &'a mut SceneSlot,
        scene: &Arc<RenderScene>,
        params: &ViewParams,
        size: [u32; 2],
        wanted: Readiness,
        progress: &Progress,
    ) -> Result<&'a GpuScene> {
        let gpu = &self.context.gpu;
        let bakes = if wanted == Readiness::Sharp { usize::MAX } else { gpu.profile.bakes_a_frame };
        let quality = self.context.quality.for_picture(size[1]);
        progress.time(LoadPhase::Upload, || {
            gpu.wait_for(|| progress.check().map(|()| slot.load(&self.context, scene, &quality).then_some(())))
        })?;
        progress
            .time(LoadPhase::Impostors, || self.load(slot, scene, params, size, bakes).and_then(|_| gpu.finish()))?;
        resident(slot)
    }
}

pub(super) fn take_still(
    renderer: &mut dyn StillRenderer,
    scene: &GpuScene,
    params: &ViewParams,
    options: &PictureOptions,
    samples: u32,
) -> Result<Picture> {
    let gpu = &renderer.output().0.gpu.clone();
    let all = tiles(options.size, options.supersample);
    let full_size = all[0].region.picture;
    let progress = &options.progress;
    let region = Region::whole(full_size);
    let whole = StillRequest {
        scene,
        params,
        options,
        full_size,
        region,
        supersample: 1,
        samples,
        progress: &progress.subtask(),
    };
    progress.begin("rendering", all.len() * samples as usize * STEPS_A_SAMPLE);
    if all.len() > 1 {
        let (side, samples) = renderer.overview();
        let reduction = full_size[0].max(full_size[1]).div_ceil(side);
        renderer.draw_light(&StillRequest {
            region: Region::whole(full_size.map(|side| side.div_ceil(reduction))),
            samples,
            ..whole
        })?;
    }
    let count = options.size[0] as usize * options.size[1] as usize;
    let mut picture = Picture::new(options.size, vec![[0; 4]; count]);
    picture.linear = (options.linear || options.passes).then(|| LinearPixels {
        pixels: vec![[0.0; 4]; count],
        white_luminance: None,
        is_transparent: options.transparent,
    });
    for tile in all {
        renderer.draw_light(&StillRequest {
            region: tile.region,
            supersample: options.supersample,
            progress,
            ..whole
        })?;
        let (context, output) = renderer.output();
        let drawn = Picture::read(gpu, output.picture()?)?;
        tile.paste(&mut picture.pixels, |at| drawn.mean(at.into(), 1));
        if let Some(linear) = &mut picture.linear {
            let frame = output.linear_picture(context)?;
            let pixels: Vec<[f32; 4]> = Readback::of_texture(gpu, frame.texture).wait(gpu)?;
            let exposure: Vec<f32> = Readback::of_buffer(gpu, frame.exposure.slice(..)).wait(gpu)?;
            tile.paste(&mut linear.pixels, |at| pixels[(at.y * frame.texture.width() + at.x) as usize]);
            linear.white_luminance = Some(frame.incident / exposure[0]);
        }
    }
    if options.passes {
        let passes = picture.passes.insert(Passes::new(params, options.size));
        for tile in tiles(options.size, 1) {
            let pixels: Vec<PassPixel> =
                renderer.draw_passes(&StillRequest { region: tile.region, ..whole })?.wait(gpu)?;
            tile.paste(&mut passes.pixels, |at| {
                pixels[(at.y * tile.region.size[0] + at.x) as usize].with_snags_of(&scene.data)
            });
        }
    }
    Ok(picture)
}
