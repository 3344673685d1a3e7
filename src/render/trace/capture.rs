//! Runs the kernels of `shaders/trace_capture.wesl`, and reads their records back. That is how the BVH gets what only
//! shaders can build, such as the ground's relief, grass and litter.

use std::collections::VecDeque;

use bytemuck::{Pod, Zeroable};
use wgpu::{BufferUsages, ShaderStages};

use super::record::Record;
use crate::{
    diagnostics::Result,
    render::{
        gpu::{
            Gpu,
            bindings::{BindingKind, Layout},
            commands::{Commands, Workgroups},
            pipelines::{ComputePipeline, Constants},
            readback::Readback,
            shaders::Shader,
        },
        passes::litter::LITTER_KINDS,
        resources::{context::RenderContext, gpu_scene::GpuScene},
    },
};

/// How many quads an item of bark stands for.
pub(super) const BARK_QUADS: u32 = 16;
/// The most records of one submission.
const MOST_RECORDS: u32 = 1 << 17;

/// Twin of the struct in that file.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct CaptureItem {
    pub record: Record,
    pub words: [u32; 4],
}

impl CaptureItem {
    /// An item that starts with one of the rasteriser's instances.
    pub(super) fn of<T: Pod>(instance: &T) -> Self {
        let mut item = Self::zeroed();
        bytemuck::bytes_of_mut(&mut item)[..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(instance));
        item
    }
}

#[derive(Clone, Copy)]
pub(super) enum Kernel {
    Ground,
    Grass,
    /// With an index into [`LITTER_KINDS`].
    Litter(usize),
    Pebbles,
    Bark,
    Plants,
    Debris,
}

/// Where captured records go. Each layer gets BVHs of its own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layer {
    Ground,
    Cover,
    Trees,
    Undergrowth,
    Debris,
    Trunks,
    Bark,
}

pub(super) struct Capture {
    pub kernel: Kernel,
    pub layer: Layer,
    pub items: Vec<CaptureItem>,
    /// How many records each item gives.
    pub each: u32,
}

pub(super) struct CaptureKernels {
    layout: Layout,
    ground: ComputePipeline,
    grass: ComputePipeline,
    litter: [ComputePipeline; 3],
    pebbles: ComputePipeline,
    bark: ComputePipeline,
    plants: ComputePipeline,
    debris: ComputePipeline,
}

impl CaptureKernels {
    pub fn new(context: &RenderContext) -> Self {
        let kinds = [BindingKind::Storage(ShaderStages::COMPUTE), BindingKind::WritableStorage];
        let layout = Layout::new(&context.gpu, "capture", &kinds);
        let layouts = [&context.view_layout, &context.land_layout, &context.plants_layout, &layout];
        let kernel = |entry, sort: usize| {
            let [columns, rows] = LITTER_KINDS[sort].grid;
            let constants: Constants = vec![
                ("LITTER_SORT", sort as f64),
                ("COLUMNS", columns.into()),
                ("ROWS", rows.into()),
                ("IS_SELF_SHADED", 0.0),
                ("HAS_OWN_BARK", 1.0),
            ];
            context.pipelines.compute_with(Shader::TraceCapture, entry, &layouts, constants)
        };
        Self {
            ground: kernel("capture_ground", 0),
            grass: kernel("capture_grass", 0),
            litter: [0, 1, 2].map(|sort| kernel("capture_litter", sort)),
            pebbles: kernel("capture_pebbles", 0),
            bark: kernel("capture_bark", 0),
            plants: kernel("place_plants", 0),
            debris: kernel("place_debris", 0),
            layout,
        }
    }

    fn pipeline(&self, kernel: Kernel) -> &ComputePipeline {
        match kernel {
            Kernel::Ground => &self.ground,
            Kernel::Grass => &self.grass,
            Kernel::Litter(sort) => &self.litter[sort],
            Kernel::Pebbles => &self.pebbles,
            Kernel::Bark => &self.bark,
            Kernel::Plants => &self.plants,
            Kernel::Debris => &self.debris,
        }
    }

    /// Submits the kernel for some of a capture's `items`.
    fn run(
        &self,
        gpu: &Gpu,
        view: &wgpu::BindGroup,
        scene: &GpuScene,
        capture: &Capture,
        items: &[CaptureItem],
    ) -> Result<Readback> {
        let count = items.len() as u32 * capture.each;
        let header = [items.len() as u32, capture.each, 0, 0];
        let input =
            gpu.buffer("capture items", &[&header, bytemuck::cast_slice(items)].concat(), BufferUsages::STORAGE);
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        let output = gpu.empty_buffer("captured records", count as usize * size_of::<Record>(), usage);
        let groups = [view, &scene.land_group, &scene.plants_group, &self.layout.bind(gpu, &[&input, &output])];
        let mut commands = Commands::new(gpu, "capture");
        let workgroups = Workgroups::Direct([count.div_ceil(gpu.profile.lanes), 1]);
        commands.compute_pass("capture").dispatch(self.pipeline(capture.kernel), &groups, workgroups);
        commands.finish("capture")?;
        Ok(Readback::of_buffer(gpu, output.slice(..)))
    }
}

/// The captures of one view, and the records that they have given so far.
#[derive(Default)]
pub(super) struct CaptureQueue {
    waiting: VecDeque<Capture>,
    /// How many items of the first have been submitted.
    submitted: usize,
    running: Option<(Layer, Readback)>,
    pub layers: std::collections::BTreeMap<Layer, Vec<Record>>,
}

impl CaptureQueue {
    pub fn push(&mut self, capture: Capture) {
        if !capture.items.is_empty() {
            self.waiting.push_back(capture);
        }
    }

    /// Takes the last submission's records if they have arrived, and then makes the next. Returns whether all are in.
    pub fn advance(
        &mut self,
        gpu: &Gpu,
        kernels: &CaptureKernels,
        view: &wgpu::BindGroup,
        scene: &GpuScene,
    ) -> Result<bool> {
        if let Some((layer, readback)) = &self.running {
            let Some(records) = readback.take::<Record>()? else { return Ok(false) };
            self.layers.entry(*layer).or_default().extend(records.iter().filter(|record| !record.has_no_area()));
            self.running = None;
        }
        let Some(capture) = self.waiting.front() else { return Ok(true) };
        let rest = &capture.items[self.submitted..];
        let items = &rest[..rest.len().min((MOST_RECORDS / capture.each) as usize)];
        self.running = Some((capture.layer, kernels.run(gpu, view, scene, capture, items)?));
        self.submitted += items.len();
        if self.submitted == capture.items.len() {
            self.waiting.pop_front();
            self.submitted = 0;
        }
        Ok(false)
    }
}
