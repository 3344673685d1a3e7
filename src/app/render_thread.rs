//! The thread that draws the view and waits for the device, one frame at a time.

use std::{
    path::PathBuf,
    sync::{Arc, mpsc},
    time::Instant,
};

use super::{
    Wake,
    renderers::lock,
    subjects::{Drawing, Solid},
    worker::{Joined, guarded},
};
use crate::{
    error::Result,
    files::unused_name,
    render::{Counts, Gpu, Page, PassTime, Picture, Region, Sampling, Shot},
};

pub(super) enum Content {
    Solid {
        solid: Arc<Solid>,
        shot: Shot,
        region: Region,
        samples: Vec<Sampling>,
        is_timed: bool,
    },
    /// At most `shapes` of those that the page lacks.
    Flat {
        drawing: Arc<Drawing>,
        page: Page,
        shapes: usize,
    },
}

pub(super) struct FrameJob {
    pub content: Content,
    pub is_screenshot: bool,
}

pub(super) struct Profile {
    pub passes: Vec<PassTime>,
    pub counts: Counts,
}

pub(super) struct Drawn {
    pub picture: wgpu::Texture,
    pub ms: f64,
    /// Whether it was a frame of a moving picture.
    pub was_moving: bool,
    pub profile: Option<Profile>,
    /// The page, if it is now wholly drawn.
    pub page: Option<Page>,
    /// Where the screenshot went.
    pub screenshot: Option<Result<PathBuf>>,
}

impl FrameJob {
    fn run(self, gpu: &Gpu) -> Result<Drawn> {
        // The window's own last frame may be waiting for the monitor, which is no part of this one's time.
        gpu.finish()?;
        let start = Instant::now();
        let (mut profile, mut whole_page, mut was_moving) = (None, None, false);
        let picture = match self.content {
            Content::Solid { solid, shot, region, samples, is_timed } => {
                let mut frames = lock(&solid.renderer.frames);
                for sampling in samples {
                    let times = frames.draw(&solid.scene, &shot, region, sampling, is_timed)?;
                    if is_timed {
                        profile = Some(Profile { passes: times.read(gpu)?, counts: frames.counts()? });
                    }
                    was_moving = sampling == Sampling::Moving;
                }
                frames.picture().clone()
            }
            Content::Flat { drawing, page, shapes } => {
                let mut canvas = lock(&drawing.canvas);
                whole_page = canvas.draw(&drawing.sketch, &page, shapes)?.then_some(page);
                canvas.picture().clone()
            }
        };
        // Waiting keeps frames from queueing up behind the user's hand, and gives their true time.
        gpu.finish()?;
        let ms = start.elapsed().as_secs_f64() * 1e3;
        let screenshot = self.is_screenshot.then(|| {
            let path = unused_name("lindenwood", "png");
            Picture::read(gpu, &picture)?.save_png(&path).map(|()| path)
        });
        Ok(Drawn { picture, ms, was_moving, profile, page: whole_page, screenshot })
    }
}

pub(super) struct RenderThread {
    /// Dropped first, which ends the thread.
    jobs: mpsc::Sender<FrameJob>,
    answers: mpsc::Receiver<Result<Drawn>>,
    is_busy: bool,
    _thread: Joined,
}

impl RenderThread {
    pub fn new(gpu: &Gpu, wake: &Wake) -> Self {
        let ((jobs, waiting), (done, answers)) = (mpsc::channel::<FrameJob>(), mpsc::channel());
        let (gpu, wake) = (gpu.clone(), wake.clone());
        let thread = Joined::spawn(move || {
            for job in waiting {
                if done.send(guarded(|| job.run(&gpu))).is_ok() {
                    wake();
                }
            }
        });
        Self { jobs, answers, is_busy: false, _thread: thread }
    }

    pub fn is_busy(&self) -> bool {
        self.is_busy
    }

    pub fn start(&mut self, job: FrameJob) {
        self.is_busy = self.jobs.send(job).is_ok();
    }

    pub fn answer(&mut self) -> Option<Result<Drawn>> {
        self.answers.try_recv().ok().inspect(|_| self.is_busy = false)
    }
}
