//! `bench --trace`: how fast the path tracer builds and samples one view of a forest.

use std::{collections::BTreeMap, time::Instant};

use serde::Serialize;

use super::{milliseconds, peak_memory_mb};
use crate::{
    cli::console,
    diagnostics::{Error, Result, with_commas},
    forest::Forest,
    jobs::Task,
    render::{
        Gpu, ProfileKind, Profiling, Region, SceneSlot, TILE_TIME, TraceOptions, TraceRequest, TraceTarget, Tracer,
    },
    render_scene::RenderSceneBuilder,
};

#[derive(Serialize)]
struct TraceReport {
    adapter: String,
    device_profile: ProfileKind,
    size: [u32; 2],
    trees: usize,
    samples: u32,
    bounces: u32,
    samples_a_second: f64,
    /// For each second that the process kept a core busy, on a system that tells. It only means something with no GPU.
    samples_a_cpu_second: Option<f64>,
    rays_a_sample: f64,
    nodes_a_ray: f64,
    /// Instances too.
    primitives_a_ray: f64,
    /// The jobs that choose and build, without the kernels that capture and without compiling them.
    bvh_build_ms: f64,
    bvh_mb: f64,
    /// A tile is a submission for each bounce.
    longest_tile_ms: f64,
    /// The milliseconds of each stage in one more sample.
    stages: BTreeMap<&'static str, f64>,
    gpu_memory_mb: f64,
    peak_memory_mb: f64,
}

/// The time that all threads of the process have run, in seconds.
fn cpu_seconds() -> Option<f64> {
    /// What Linux counts them in, for every program.
    const TICKS_A_SECOND: f64 = 100.0;
    let stat = std::fs::read_to_string("/proc/self/stat").ok()?;
    let user_and_system = stat.rsplit(')').next()?.split_whitespace().skip(11).take(2);
    Some(user_and_system.map(|ticks| ticks.parse::<f64>().ok()).sum::<Option<f64>>()? / TICKS_A_SECOND)
}

fn measure(task: &Task, samples: u32) -> Result<TraceReport> {
    let size = task.picture.size;
    if size[0] * size[1] > TraceRequest::MOST_PIXELS {
        return Err(Error::limit(format!(
            "the path tracer's benchmark can have {} pixels",
            with_commas(TraceRequest::MOST_PIXELS)
        )));
    }
    let progress = &task.options.progress;
    let forest = Forest::regrow(&task.scene.settings, None, task.options.max_symbols, progress)?;
    forest.warnings().for_each(console::warn);
    let data = RenderSceneBuilder::default().forest(&forest, progress)?;
    let mut params = task.picture.params(&forest.settings, || forest.camera());
    params.camera = forest.above_ground(params.camera);
    let gpu = Gpu::headless(&task.device)?;
    let mut tracer = Tracer::new(&gpu);
    let mut slot = SceneSlot::default();
    let scene = tracer.load_blocking(&mut slot, &data, progress)?;
    let options = TraceOptions::default();
    let request = TraceRequest {
        params,
        full_size: size,
        region: Region::whole(size),
        options,
        target: TraceTarget::Light,
        tile_time: TILE_TIME,
        profiling: Profiling::Blocking,
    };

    // The first sample builds the BVH, compiles the kernels and finds the size of a tile. The second is taken apart.
    progress.begin("tracing", 3);
    let mut sample = |request: &TraceRequest, samples| {
        tracer.sample_blocking(scene, request, samples, &progress.subtask())?;
        progress.advance().and_then(|()| tracer.stats())
    };
    let first = sample(&request, 1)?;
    let mut stages = BTreeMap::new();
    for stage in &sample(&request, 2)?.passes[first.passes.len()..] {
        *stages.entry(stage.pass).or_default() += stage.ms.unwrap_or_default();
    }
    let start = Instant::now();
    let cpu_start = cpu_seconds();
    let stats = sample(&TraceRequest { profiling: Profiling::Off, ..request }, samples)?;
    let seconds = milliseconds(start) / 1e3;
    let paths = f64::from(size[0] * size[1]) * f64::from(samples);
    let (build_time, bytes) = tracer.bvh_cost();
    Ok(TraceReport {
        adapter: gpu.adapter.get_info().name,
        device_profile: gpu.profile.kind,
        size,
        trees: forest.tree_count(),
        samples,
        bounces: options.bounces,
        samples_a_second: paths / seconds,
        samples_a_cpu_second: cpu_seconds().zip(cpu_start).map(|(end, start)| paths / (end - start).max(0.01)),
        rays_a_sample: stats.rays as f64 / paths,
        nodes_a_ray: stats.nodes as f64 / stats.rays as f64,
        primitives_a_ray: stats.primitives as f64 / stats.rays as f64,
        bvh_build_ms: build_time.as_secs_f64() * 1e3,
        bvh_mb: bytes as f64 / 1e6,
        longest_tile_ms: stats.longest_tile.as_secs_f64() * 1e3,
        stages,
        gpu_memory_mb: gpu.memory.peak() as f64 / 1e6,
        peak_memory_mb: peak_memory_mb(),
    })
}

pub(super) fn run(task: &Task, samples: u32, is_json: bool) -> Result<()> {
    let report = console::with_progress_bar(&task.options.progress, || measure(task, samples))?;
    if is_json {
        return console::print_json(&report);
    }
    console::print(|out| {
        let TraceReport {
            size: [width, height], samples, bounces, rays_a_sample, nodes_a_ray, primitives_a_ray, ..
        } = report;
        writeln!(out, "adapter     {}, with the {} profile", report.adapter, report.device_profile)?;
        writeln!(
            out,
            "picture     {width}x{height} of {} trees, {samples} samples, {bounces} bounces",
            with_commas(report.trees)
        )?;
        writeln!(out, "samples     {} a second", with_commas(report.samples_a_second as u64))?;
        writeln!(
            out,
            "rays        {rays_a_sample:.2} a sample; each visits {nodes_a_ray:.1} nodes and {primitives_a_ray:.1} primitives"
        )?;
        writeln!(out, "BVH         {:.0} MB, built in {:.0} ms", report.bvh_mb, report.bvh_build_ms)?;
        writeln!(out, "tiles       {:.0} ms for the longest", report.longest_tile_ms)?;
        report.stages.iter().try_for_each(|(stage, ms)| writeln!(out, "  {stage:22}{ms:7.1} ms a sample"))?;
        writeln!(
            out,
            "memory      {:.0} MB at the peak, {:.0} MB of buffers and textures",
            report.peak_memory_mb, report.gpu_memory_mb
        )
    })
}
