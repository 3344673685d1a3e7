//! Gets the BVH of one view onto the device, in steps that never wait: jobs choose and build, and the caller's thread
//! captures and uploads.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, OnceLock, PoisonError, Weak},
    time::{Duration, Instant},
};

use super::{
    bvh::{Bvh, Effort},
    capture::{BARK_QUADS, Capture, CaptureKernels, CaptureQueue, Kernel, Layer},
    land,
    masks::MaskBaker,
    models::Models,
    placement::{Placement, Placer},
    record::{RECORDS_A_ROW, Record},
};
use crate::{
    diagnostics::{Error, ErrorKind, Result},
    render::{
        gpu::{
            Gpu,
            commands::Commands,
            memory::{Buffer, Texture, TextureDesc},
            upload::UploadQueue,
        },
        resources::{
            context::RenderContext,
            gpu_scene::{FrameContext, GpuScene},
        },
    },
    render_scene::prototypes::Prototypes,
};

/// A view's BVH, on the device.
pub(super) struct Geometry {
    pub records: Texture,
    pub root: u32,
    pub masks: Buffer,
}

/// Work on a thread of its own. One job runs at a time, and one that is dropped before its turn is skipped.
struct Job<T>(Arc<Mutex<Option<Outcome<T>>>>);

struct Outcome<T> {
    /// An error if the work panicked, which would otherwise end the program.
    result: std::thread::Result<T>,
    time: Duration,
}

impl<T: Send + 'static> Job<T> {
    fn spawn(turn: &Arc<Mutex<()>>, work: impl FnOnce() -> T + Send + 'static) -> Self {
        let own = Self(Arc::default());
        let (turn, outcome) = (turn.clone(), Arc::downgrade(&own.0));
        std::thread::spawn(move || {
            let _turn = turn.lock();
            let Some(outcome) = outcome.upgrade() else { return };
            let start = Instant::now();
            let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
            *outcome.lock().unwrap_or_else(PoisonError::into_inner) = Some(Outcome { result, time: start.elapsed() });
        });
        own
    }

    /// Adds the job's time to `total` once it has ended.
    fn take(&self, total: &mut Duration) -> Result<Option<T>> {
        let Some(outcome) = self.0.lock().unwrap_or_else(PoisonError::into_inner).take() else { return Ok(None) };
        *total += outcome.time;
        outcome.result.map(Some).map_err(|_| Error::new(ErrorKind::Gpu, "the BVH could not be built"))
    }
}

enum Stage {
    Idle,
    Placing(Job<(Arc<Models>, Placement)>, CaptureQueue),
    Capturing(Arc<Models>, CaptureQueue),
    Building(Job<Result<Bvh>>, Buffer),
    Uploading(Geometry, UploadQueue),
    Ready(Geometry),
}

/// The models of the last view, which serve the next if it has the same plants.
#[derive(Default)]
pub(super) struct KeptModels {
    prototypes: Weak<Prototypes>,
    growth: f32,
    models: Arc<OnceLock<Arc<Models>>>,
    masks: Option<Buffer>,
}

pub(super) struct GeometryBuilder {
    kernels: CaptureKernels,
    mask_baker: MaskBaker,
    pub kept: KeptModels,
    turn: Arc<Mutex<()>>,
    stage: Stage,
    /// The time that the jobs of this view have taken.
    pub build_time: Duration,
}

impl GeometryBuilder {
    pub fn new(context: &RenderContext) -> Self {
        Self {
            kernels: CaptureKernels::new(context),
            mask_baker: MaskBaker::new(context),
            kept: KeptModels::default(),
            turn: Arc::default(),
            stage: Stage::Idle,
            build_time: Duration::ZERO,
        }
    }

    pub fn geometry(&self) -> Option<&Geometry> {
        if let Stage::Ready(geometry) = &self.stage { Some(geometry) } else { None }
    }

    /// Whether only a job can bring it further.
    pub fn waits_for_job(&self) -> bool {
        matches!(self.stage, Stage::Placing(..) | Stage::Building(..))
    }

    /// Frees the view's BVH, and keeps the models.
    pub fn clear(&mut self) {
        self.stage = Stage::Idle;
    }

    /// Starts on another view.
    pub fn begin(&mut self, frame: &FrameContext) {
        let scene = frame.scene.data.clone();
        let growth = frame.params.growth;
        let prototypes = Arc::downgrade(&scene.prototypes);
        if !self.kept.prototypes.ptr_eq(&prototypes) || self.kept.growth != growth {
            self.kept = KeptModels { prototypes, growth, ..KeptModels::default() };
        }
        let kept = self.kept.models.clone();
        let quality = *frame.quality;
        let rays = *frame.rays;
        let job = Job::spawn(&self.turn, move || {
            let models = kept.get_or_init(|| Arc::new(Models::new(&scene, growth))).clone();
            let placement = Placer { scene: &scene, models: &models, quality: &quality, rays: &rays }.place();
            (models, placement)
        });
        self.stage = Stage::Placing(job, land::captures(frame));
        self.build_time = Duration::ZERO;
    }

    /// Goes on with a BVH that has been built elsewhere.
    #[cfg(all(test, feature = "app"))]
    pub fn replace(&mut self, gpu: &Gpu, bvh: Bvh) {
        self.stage = upload(gpu, bvh, gpu.buffer("no masks", &[0_u32], wgpu::BufferUsages::STORAGE));
    }

    /// Does the next step, if what that needs is there. `view` is group 0, with the identity for its matrix.
    pub fn advance(&mut self, gpu: &Gpu, view: &wgpu::BindGroup, scene: &GpuScene) -> Result<()> {
        self.stage = match std::mem::replace(&mut self.stage, Stage::Idle) {
            Stage::Placing(job, mut queue) => match job.take(&mut self.build_time)? {
                Some((models, placement)) => {
                    push_placement(&mut queue, placement);
                    Stage::Capturing(models, queue)
                }
                None => Stage::Placing(job, queue),
            },
            Stage::Capturing(models, mut queue) => match queue.advance(gpu, &self.kernels, view, scene)? {
                true => {
                    let masks = self.masks(gpu, view, scene, &models)?;
                    Stage::Building(Job::spawn(&self.turn, move || top_level(&models, queue.layers)), masks)
                }
                false => Stage::Capturing(models, queue),
            },
            Stage::Building(job, masks) => match job.take(&mut self.build_time)? {
                Some(bvh) => upload(gpu, bvh?, masks),
                None => Stage::Building(job, masks),
            },
            Stage::Uploading(geometry, mut queue) => match queue.send(gpu) {
                true => Stage::Ready(geometry),
                false => Stage::Uploading(geometry, queue),
            },
            other => other,
        };
        gpu.check()
    }

    fn masks(&mut self, gpu: &Gpu, view: &wgpu::BindGroup, scene: &GpuScene, models: &Models) -> Result<Buffer> {
        if let Some(masks) = &self.kept.masks {
            return Ok(masks.clone());
        }
        let mut commands = Commands::new(gpu, "opacity masks");
        let masks = self.mask_baker.bake(&mut commands, view, scene, &models.masks);
        commands.finish("opacity masks")?;
        self.kept.masks = Some(masks.clone());
        Ok(masks)
    }
}

fn push_placement(queue: &mut CaptureQueue, Placement { trees, undergrowth, debris, trunks, bark }: Placement) {
    for (layer, items) in [(Layer::Trees, trees), (Layer::Undergrowth, undergrowth), (Layer::Trunks, trunks)] {
        queue.push(Capture { kernel: Kernel::Plants, layer, items, each: 1 });
    }
    queue.push(Capture { kernel: Kernel::Debris, layer: Layer::Debris, items: debris, each: 1 });
    queue.push(Capture { kernel: Kernel::Bark, layer: Layer::Bark, items: bark, each: BARK_QUADS });
}

fn top_level(models: &Models, mut layers: BTreeMap<Layer, Vec<Record>>) -> Result<Bvh> {
    let mut levels = models.levels.clone();
    let [bark, trunks] = [Layer::Bark, Layer::Trunks].map(|layer| layers.remove(&layer).unwrap_or_default());
    // A quad's last attribute is the number of its trunk.
    let lists: Vec<&[Record]> = bark.chunk_by(|a, b| a.attributes[3] == b.attributes[3]).collect();
    let roots = levels.add_beside(&lists, Effort::Quick);
    let instance =
        |(quads, root): (&&[Record], u32)| Record { words: [root, root, 0], ..trunks[quads[0].attributes[3] as usize] };
    layers.insert(Layer::Trunks, lists.iter().zip(roots).map(instance).collect());
    drop(bark);
    levels.finish(layers.into_values().collect())
}

fn upload(gpu: &Gpu, Bvh { records, root }: Bvh, masks: Buffer) -> Stage {
    let size = [4 * RECORDS_A_ROW, records.len() / RECORDS_A_ROW].map(|side| side as u32);
    let texture = gpu.texture(&TextureDesc::new("BVH", size, wgpu::TextureFormat::Rgba32Uint));
    let mut queue = UploadQueue::default();
    queue.fill_texture(&texture, 0, 0, &Arc::new(records));
    Stage::Uploading(Geometry { records: texture, root, masks }, queue)
}
