//! Draws the view, a step at a time. No step waits for the device or compiles a pipeline, so the event thread can take them.
//!
//! A job first waits, by being polled, until its pipelines are compiled, the device has room for another frame, and its
//! scene is uploaded. It is answered as soon as its frame is submitted, so the next is prepared while the device works.

use std::{
    collections::VecDeque,
    path::PathBuf,
    sync::Arc,
    time::{Duration, Instant},
};

use super::{
    photo_renderer::{PhotoProgress, PhotoRenderer},
    worker::Background,
};
use crate::{
    app::Wake,
    diagnostics::Result,
    platform::paths::unused_name,
    render::{
        Canvas, CanvasFrame, Compilation, Counts, CountsTicket, FrameRenderer, FrameRequest, FrameTicket, Gpu, Page,
        PassStats, Picture, Profiling, Quality, Readback, Readiness, Sampling, SceneSlot, Texture, TraceRequest,
        Tracer, ViewParams,
    },
    render_scene::{RenderScene, sketch::RenderSketch},
};

/// What one frame of the view draws.
pub(in crate::app) enum FrameContent {
    /// `requests` are the samples to draw. A screenshot may need several, or none.
    Scene3d {
        scene: Arc<RenderScene>,
        quality: Quality,
        params: Box<ViewParams>,
        size: [u32; 2],
        requests: Vec<FrameRequest>,
    },
    /// A piece of path tracing, of a scene that the rasteriser has drawn. A screenshot is of the last traced picture.
    Traced { scene: Arc<RenderScene>, request: Box<TraceRequest> },
    /// A 2D frame, which adds at most `shapes` of the shapes that the page still lacks.
    Scene2d { sketch: Arc<RenderSketch>, page: Page, shapes: usize },
}

pub(in crate::app) struct FrameJob {
    pub content: FrameContent,
    pub is_screenshot: bool,
    /// Without it, the path tracer frees its memory.
    pub is_in_photo_mode: bool,
}

pub(in crate::app) struct FrameProfile {
    pub passes: Vec<PassStats>,
    pub counts: Counts,
}

#[derive(Clone, Copy)]
pub(in crate::app) struct FrameTime {
    pub ms: f64,
    /// Whether it was a frame of a moving view with no extra work, and so counts for dynamic resolution.
    pub was_moving: bool,
}

/// A rendered frame of the view, in the form in which the window's device can use it.
#[derive(Clone)]
pub(in crate::app) enum ViewImage {
    Texture(Texture),
    /// An image that was read back from the second device.
    Pixels(Arc<Picture>),
}

impl ViewImage {
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Texture(this), Self::Texture(other)) => **this == **other,
            (Self::Pixels(this), Self::Pixels(other)) => Arc::ptr_eq(this, other),
            _ => false,
        }
    }
}

#[derive(Default)]
pub(in crate::app) struct RenderedFrame {
    /// `None` for a sample that is not shown.
    pub image: Option<ViewImage>,
    /// Whether it shows an earlier stage of the scene, or rough impostors, and so is to be drawn again.
    pub is_provisional: bool,
    /// Of the frames that have finished since the last answer.
    pub times: Vec<FrameTime>,
    pub profile: Option<FrameProfile>,
    /// The page, if it is now wholly drawn.
    pub page: Option<Page>,
    /// An error if the view can't be traced.
    pub photo: Option<Result<PhotoProgress>>,
    /// Where the screenshot went.
    pub screenshot: Option<Result<PathBuf>>,
}

/// A frame whose measurements have not come back yet.
struct InFlight {
    ticket: FrameTicket,
    counts: Option<CountsTicket>,
    started: Instant,
    /// How long recording it took, and how long until it was first seen to be drawn.
    recording: Duration,
    until_drawn: Option<Duration>,
    was_moving: bool,
}

/// How far the job has come.
enum Stage {
    Waiting(FrameJob),
    Reading { frame: RenderedFrame, pixels: Readback, size: [u32; 2], is_screenshot: bool },
    Saving { frame: RenderedFrame, path: Background<Result<PathBuf>> },
}

/// What has been submitted for a job.
struct Drawn {
    frame: RenderedFrame,
    picture: Option<Texture>,
}

pub(in crate::app) struct ViewRenderer {
    gpu: Gpu,
    /// Whether it has a device and a thread to itself. It then compiles what it needs when it does, and hands over pixels.
    is_alone: bool,
    wake: Wake,
    frames: Option<(Quality, FrameRenderer)>,
    /// A forest and a tree can both stay, so that a change of mode shows at once.
    forest_slot: SceneSlot,
    tree_slot: SceneSlot,
    photo: Option<PhotoRenderer>,
    canvas: Option<Canvas>,
    compiling_frames: Option<Background<()>>,
    compiling_canvas: Option<Background<()>>,
    in_flight: VecDeque<InFlight>,
    last_ms: f64,
    /// What has come back since the last answer.
    times: Vec<FrameTime>,
    profile: Option<FrameProfile>,
    stage: Option<Stage>,
}

/// Compiles on a thread of its own. That first cancels the `unwanted` work, which has to wait for its present pipeline.
fn compile(compilations: Vec<Compilation>, unwanted: Option<Background<()>>, wake: &Wake) -> Background<()> {
    Background::start(wake, move |progress| {
        drop(unwanted);
        compilations.into_iter().take_while(|_| progress.check().is_ok()).for_each(|compile| compile());
    })
}

impl ViewRenderer {
    pub fn new(gpu: &Gpu, is_alone: bool, wake: &Wake) -> Self {
        Self {
            gpu: gpu.clone(),
            is_alone,
            wake: wake.clone(),
            frames: None,
            forest_slot: SceneSlot::default(),
            tree_slot: SceneSlot::default(),
            photo: None,
            canvas: None,
            compiling_frames: None,
            compiling_canvas: None,
            in_flight: VecDeque::new(),
            last_ms: 0.0,
            times: Vec::new(),
            profile: None,
            stage: None,
        }
    }

    /// Frees all that it has on the device. The next job starts afresh.
    pub fn reset(&mut self) {
        *self = Self::new(&self.gpu, self.is_alone, &self.wake);
    }

    pub fn start(&mut self, job: FrameJob) {
        self.stage = Some(Stage::Waiting(job));
    }

    /// Starts compiling the pipelines of a quality, before a job needs them.
    pub fn prepare(&mut self, quality: Quality) {
        if self.frames.as_ref().is_none_or(|(own, _)| *own != quality) {
            // The old quality's memory is freed first.
            self.frames = None;
            self.forest_slot = SceneSlot::default();
            self.tree_slot = SceneSlot::default();
            let frames = FrameRenderer::new(&self.gpu, quality);
            let unwanted = self.compiling_frames.take();
            self.compiling_frames = Some(compile(frames.context.pipelines.take_compilations(), unwanted, &self.wake));
            self.frames = Some((quality, frames));
        }
    }

    /// Whether the 3D pipelines are still being compiled. That wakes the window when it ends.
    pub fn is_preparing(&self) -> bool {
        !self.is_alone && self.compiling_frames.as_ref().is_some_and(|compiling| !compiling.is_finished())
    }

    /// Whether the job waits for pipelines.
    pub fn is_compiling(&self) -> bool {
        matches!(&self.stage, Some(Stage::Waiting(job)) if self.lacks_pipelines(job))
    }

    fn lacks_pipelines(&self, job: &FrameJob) -> bool {
        match job.content {
            FrameContent::Scene3d { .. } => self.is_preparing(),
            FrameContent::Traced { .. } => false,
            FrameContent::Scene2d { .. } => {
                !self.is_alone && self.compiling_canvas.as_ref().is_some_and(|compiling| !compiling.is_finished())
            }
        }
    }

    /// Whether measurements are still on their way.
    pub fn has_frames_in_flight(&self) -> bool {
        !self.in_flight.is_empty()
    }

    /// Takes the job as far as it can go now, and returns its answer if it is done.
    pub fn poll(&mut self) -> Result<Option<RenderedFrame>> {
        self.gpu.poll()?;
        self.collect_measurements()?;
        let answer = match self.stage.take() {
            None => None,
            Some(Stage::Waiting(job)) => match self.draw(&job)? {
                None => self.continue_with(Stage::Waiting(job)),
                Some(Drawn { mut frame, picture: Some(picture) }) => {
                    frame.image = Some(ViewImage::Texture(picture.clone()));
                    if self.is_alone || job.is_screenshot {
                        let pixels = Readback::of_texture(&self.gpu, &picture);
                        self.continue_with(Stage::Reading {
                            frame,
                            pixels,
                            size: picture.extent(),
                            is_screenshot: job.is_screenshot,
                        })
                    } else {
                        Some(frame)
                    }
                }
                Some(Drawn { frame, picture: None }) => Some(frame),
            },
            Some(Stage::Reading { mut frame, pixels, size, is_screenshot }) => match pixels.take()? {
                None => self.continue_with(Stage::Reading { frame, pixels, size, is_screenshot }),
                Some(pixels) => {
                    let picture = Arc::new(Picture::new(size, pixels));
                    if self.is_alone {
                        frame.image = Some(ViewImage::Pixels(picture.clone()));
                    }
                    if is_screenshot {
                        let save = move |_: &_| {
                            let path = unused_name("lindenwood", "png");
                            picture.save_png(&path).map(|()| path)
                        };
                        self.continue_with(Stage::Saving { frame, path: Background::start(&self.wake, save) })
                    } else {
                        Some(frame)
                    }
                }
            },
            Some(Stage::Saving { frame, path }) if path.is_finished() || self.is_alone => {
                Some(RenderedFrame { screenshot: path.join().or(Some(Err(super::worker::panic_error()))), ..frame })
            }
            Some(saving) => self.continue_with(saving),
        };
        Ok(answer)
    }

    /// The measurements that have come back since the last call, put into `frame`.
    pub fn with_measurements(&mut self, frame: RenderedFrame) -> RenderedFrame {
        RenderedFrame { times: std::mem::take(&mut self.times), profile: self.profile.take(), ..frame }
    }

    fn continue_with(&mut self, stage: Stage) -> Option<RenderedFrame> {
        self.stage = Some(stage);
        None
    }

    fn collect_measurements(&mut self) -> Result<()> {
        for frame in self.in_flight.iter_mut().filter(|frame| frame.ticket.is_drawn()) {
            frame.until_drawn.get_or_insert(frame.started.elapsed());
        }
        while let Some(frame) = self.in_flight.front_mut() {
            let Some(passes) = frame.ticket.take(&self.gpu)? else { break };
            if let Some(ticket) = &frame.counts {
                let Some(counts) = ticket.take()? else { break };
                self.profile = Some(FrameProfile { passes: passes.clone(), counts });
            }
            // A frame takes the greater of the device's time and this thread's. With no timestamps, the clock must do.
            let on_device = passes.iter().map(|pass| pass.ms).sum::<Option<f64>>().filter(|_| !self.is_alone);
            let ms = |time: Duration| time.as_secs_f64() * 1e3;
            self.last_ms =
                on_device.map_or(ms(frame.until_drawn.unwrap_or_default()), |device| device.max(ms(frame.recording)));
            self.times.push(FrameTime { ms: self.last_ms, was_moving: frame.was_moving });
            self.in_flight.pop_front();
        }
        Ok(())
    }

    /// Whether the device can take another frame. The panels are drawn behind all that it has, so only quick frames overlap.
    fn has_room(&self) -> bool {
        const QUICK_MS: f64 = 20.0;
        let undrawn = self.in_flight.iter().filter(|frame| !frame.ticket.is_drawn()).count();
        undrawn <= usize::from(self.last_ms < QUICK_MS && self.gpu.has_timestamps())
    }

    /// Submits the job's frame, if it can yet.
    fn draw(&mut self, job: &FrameJob) -> Result<Option<Drawn>> {
        if let Some(photo) = self.photo.as_mut().filter(|_| !job.is_in_photo_mode) {
            photo.tracer.clear_all();
        }
        match job.content {
            FrameContent::Scene3d { quality, .. } => self.prepare(quality),
            FrameContent::Scene2d { .. } if self.canvas.is_none() => {
                let compilations = self.canvas.insert(Canvas::new(&self.gpu)).pipelines.take_compilations();
                self.compiling_canvas = Some(compile(compilations, None, &self.wake));
            }
            FrameContent::Traced { .. } | FrameContent::Scene2d { .. } => {}
        }
        if self.lacks_pipelines(job) || !self.has_room() {
            return Ok(None);
        }
        match &job.content {
            FrameContent::Scene3d { scene, params, size, requests, .. } => {
                self.draw_3d(scene, params, *size, requests, job.is_screenshot)
            }
            FrameContent::Traced { scene, request } => self.trace(scene, request, job.is_screenshot),
            FrameContent::Scene2d { sketch, page, shapes } => self.draw_2d(sketch, page, *shapes),
        }
    }

    fn draw_3d(
        &mut self,
        scene: &Arc<RenderScene>,
        params: &ViewParams,
        size: [u32; 2],
        requests: &[FrameRequest],
        is_screenshot: bool,
    ) -> Result<Option<Drawn>> {
        let Some((_, frames)) = &mut self.frames else { return Ok(None) };
        self.photo.iter_mut().for_each(|photo| photo.tracer.clear_unless_of(params));
        let slot = if scene.is_forest() { &mut self.forest_slot } else { &mut self.tree_slot };
        let was_ready = slot.resident.as_ref().is_some_and(|old| Arc::ptr_eq(&old.data, scene) && old.atlas.is_sharp());
        let readiness = frames.load(slot, scene, params, size, self.gpu.profile.bakes_a_frame)?;
        // While the next stage of a forest is uploaded, the user flies on through the last.
        let can_draw = readiness != Readiness::Uploading
            || !self.is_alone
                && slot
                    .resident
                    .as_ref()
                    .is_some_and(|old| Arc::ptr_eq(&old.data.land, &scene.land) && scene.is_forest());
        let is_provisional = readiness != Readiness::Sharp;
        let Some(resident) = slot.resident.as_ref().filter(|_| can_draw && !(is_screenshot && is_provisional)) else {
            return Ok(None);
        };
        for request in requests {
            let started = Instant::now();
            let ticket = frames.draw(
                resident,
                params,
                &FrameRequest { is_shown: request.is_shown || is_provisional, ..*request },
            )?;
            let is_profiled = matches!(request.profiling, Profiling::Statistics | Profiling::Blocking);
            self.in_flight.push_back(InFlight {
                ticket,
                counts: is_profiled.then(|| frames.counts()),
                started,
                recording: started.elapsed(),
                until_drawn: None,
                was_moving: matches!(request.sampling, Sampling::Moving(_)) && was_ready && !is_profiled,
            });
        }
        let is_shown = is_provisional || requests.last().is_none_or(|request| request.is_shown);
        let picture = is_shown.then(|| frames.post_processing.picture().cloned()).transpose()?;
        Ok(Some(Drawn { frame: RenderedFrame { is_provisional, ..RenderedFrame::default() }, picture }))
    }

    fn trace(&mut self, scene: &RenderScene, request: &TraceRequest, is_screenshot: bool) -> Result<Option<Drawn>> {
        let photo = self.photo.get_or_insert_with(|| {
            let tracer = Tracer::new(&self.gpu);
            let compiling = compile(tracer.context.pipelines.take_compilations(), None, &self.wake);
            PhotoRenderer::new(tracer, compiling)
        });
        let slot = if scene.is_forest() { &self.forest_slot } else { &self.tree_slot };
        let Some(resident) = slot.resident.as_ref().filter(|_| !is_screenshot) else {
            return Ok(Some(Drawn {
                frame: RenderedFrame::default(),
                picture: photo.tracer.post_processing.picture().ok().cloned(),
            }));
        };
        let (progress, picture) = match photo.step(resident, request) {
            Ok(None) => return Ok(None),
            Ok(Some(step)) => (Ok(step.progress), step.picture),
            // The window goes on, unless the device has failed.
            Err(error) => self.gpu.check().map(|()| (Err(error), None))?,
        };
        Ok(Some(Drawn { frame: RenderedFrame { photo: Some(progress), ..RenderedFrame::default() }, picture }))
    }

    fn draw_2d(&mut self, sketch: &Arc<RenderSketch>, page: &Page, shapes: usize) -> Result<Option<Drawn>> {
        let Some(canvas) = &mut self.canvas else { return Ok(None) };
        if !canvas.load(sketch)? {
            return Ok(None);
        }
        let started = Instant::now();
        let CanvasFrame { is_complete, ticket } = canvas.draw(page, shapes, Profiling::Times)?;
        self.in_flight.push_back(InFlight {
            ticket,
            counts: None,
            started,
            recording: started.elapsed(),
            until_drawn: None,
            was_moving: false,
        });
        let frame = RenderedFrame { page: is_complete.then_some(*page), ..RenderedFrame::default() };
        Ok(Some(Drawn { frame, picture: Some(canvas.picture().clone()) }))
    }
}
