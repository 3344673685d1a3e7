//! `lindenwood bench --mode 2d`: times 2D frames, both alone and while a background worker derives a very long word.

use std::{sync::Arc, time::Instant};

use glam::DVec2;
use serde::Serialize;

use super::{Percentiles, milliseconds};
use crate::{
    app::background::{
        plant_cache::{PlantCache, PlantRequest},
        worker::Worker,
    },
    cli::console,
    diagnostics::{Progress, Result, with_commas},
    formats::TextFile,
    jobs::{Input, Mode, Task},
    render::Profiling,
    render_scene::sketch::RenderSketch,
    sketch::Sketch,
};

/// A grammar whose word has over 50 million symbols. It is stochastic, so that memoisation can't shorten the work.
const LONG_WORD: &str = "iterations: 11\nangle: 25.7\naxiom: FFFFFFFFFFFFFFFFF\n\
                         F -> F[+F]F[-F]F : 0.33\nF -> F[+F]F : 0.33\nF -> F[-F]F : 0.34";

#[derive(Serialize)]
struct DrawingReport {
    adapter: String,
    strokes: usize,
    frame_ms: Percentiles,
    /// The frame time while the long word is derived and interpreted.
    busy_frame_ms: Percentiles,
    background_symbols: usize,
    /// The bytes uploaded once for the drawing.
    geometry_bytes: u64,
    /// The bytes uploaded for each frame that advances, pans or zooms.
    uploaded_bytes_a_frame: usize,
}

pub(super) fn run(task: &Task, frames: u32, is_json: bool) -> Result<()> {
    let report = measure(task, frames)?;
    if is_json {
        return console::print_json(&report);
    }
    console::print(|out| {
        writeln!(out, "adapter     {}\nstrokes     {}", report.adapter, with_commas(report.strokes))?;
        writeln!(out, "frame       {:.1} ms median, {:.1} ms p95", report.frame_ms.median, report.frame_ms.p95)?;
        let Percentiles { median, p95 } = report.busy_frame_ms;
        writeln!(
            out,
            "while busy  {median:.1} ms median, {p95:.1} ms p95, making {} symbols",
            with_commas(report.background_symbols)
        )?;
        writeln!(
            out,
            "uploaded    {} bytes once, then {} a frame",
            with_commas(report.geometry_bytes),
            report.uploaded_bytes_a_frame
        )
    })
}

fn measure(task: &Task, frames: u32) -> Result<DrawingReport> {
    let skeleton = crate::turtle::Skeleton::new(&task.input.grammar()?.derive(&task.options)?)?;
    let sketch = Sketch::with_pen(&skeleton, task.pen, task.picture.size, &Progress::default())?;
    let mut renderer = task.renderer()?;
    let gpu = renderer.gpu.clone();
    let prepared = Arc::new(RenderSketch::new(&sketch, &Progress::default())?);
    let canvas = renderer.canvas();
    gpu.wait_for(|| Ok(canvas.load(&prepared)?.then_some(())))?;
    let mut page = task.picture.page(&prepared);
    let mut drawn = 0;
    let symbols = sketch.strokes.last().map_or(0, |stroke| stroke.symbol as usize);
    // Each frame advances the animation, pans and zooms, so that none can reuse the previous image.
    let mut frame = || {
        let sign = if drawn % 2 == 0 { 1.0 } else { -1.0 };
        page.view.pan(DVec2::splat(3.0 * sign));
        page.view.zoom(1.01_f64.powf(sign), DVec2::ZERO);
        page.step = symbols * 9 / 10 + drawn % 16;
        drawn += 1;
        let start = Instant::now();
        canvas.draw(&page, gpu.profile.shapes_a_frame, Profiling::Off)?;
        gpu.finish().map(|()| milliseconds(start))
    };
    frame()?;
    let idle = (0..frames).map(|_| frame()).collect::<Result<Vec<_>>>()?;

    let mut cache = PlantCache::default();
    let mut worker = Worker::new(Arc::new(|| {}), move |request: &PlantRequest, progress| {
        cache.grow(request, progress).map(|grown| grown.word.len())
    });
    let input = Input { file: TextFile::new("long word", LONG_WORD), path: None, read: Default::default() };

    worker.request(PlantRequest {
        shows_light: false,
        step: None,
        document: 0,
        input,
        overrides: Default::default(),
        mode: Some(Mode::Forest),
        pen: task.pen,
        size: task.picture.size,
        season: Default::default(),
        max_symbols: task.options.max_symbols,
    });
    let mut busy = Vec::new();
    let background_symbols = loop {
        busy.push(frame()?);
        if let Some(answer) = worker.take_response() {
            break answer?;
        }
    };
    Ok(DrawingReport {
        adapter: gpu.adapter.get_info().name,
        strokes: sketch.strokes.len(),
        frame_ms: Percentiles::of(idle),
        busy_frame_ms: Percentiles::of(busy),
        background_symbols,
        geometry_bytes: prepared.bytes(),
        uploaded_bytes_a_frame: canvas.uploaded_bytes / drawn,
    })
}
