//! `lindenwood bench`: chooses one of the benchmarks in `bench/`, and has the statistics that they share.

mod drawing;
mod editing;
pub(super) mod flight;
mod loading;
mod regrowing;
mod tracing;

use std::time::Instant;

use serde::Serialize;

use super::{
    applicability::{GivenOptions, OutputKind},
    arguments::{GrammarArguments, PictureArguments},
    console,
    project::Project,
    usage_error,
};
use crate::{diagnostics::Result, jobs::Mode};

#[derive(clap::Args)]
pub(super) struct BenchCommand {
    /// How many frames, or edits, to time
    #[arg(long, value_name = "N", default_value_t = flight::DEFAULT_FRAMES, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    frames: u32,
    /// In place of flying, grow and draw this many forests in a row, and report the memory
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..))]
    regrow: Option<u32>,
    /// In place of flying, time how soon the window shows an edit of a grammar: by default a fractal's and a tree's
    #[arg(long, conflicts_with = "regrow")]
    edit: bool,
    /// In place of flying, time the path tracer on one view; --frames is then the paths for each pixel [default: 4]
    #[arg(long, conflicts_with_all = ["regrow", "edit", "show_levels"])]
    trace: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    grammar: GrammarArguments,
    #[command(flatten)]
    picture: PictureArguments,
}

#[derive(Clone, Copy, Serialize)]
struct Percentiles {
    median: f64,
    p95: f64,
}

impl Percentiles {
    fn of(mut values: Vec<f64>) -> Self {
        values.sort_by(f64::total_cmp);
        let last = values.len() - 1;
        Self {
            median: values[last / 2].midpoint(values[last.div_ceil(2)]),
            p95: values[(last as f64 * 0.95).round() as usize],
        }
    }
}

fn milliseconds(since: Instant) -> f64 {
    since.elapsed().as_secs_f64() * 1e3
}

fn resident_mb() -> f64 {
    memory_stats::memory_stats().map_or(0.0, |stats| stats.physical_mem as f64 / 1e6)
}

/// The process's peak resident memory, or its current resident memory on systems that don't report a peak.
fn peak_memory_mb() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse::<f64>().ok());
    kibibytes.map_or_else(resident_mb, |kibibytes| kibibytes * 1024.0 / 1e6)
}

impl BenchCommand {
    pub fn run(self, given: &GivenOptions) -> Result<()> {
        let project = Project::open(&self.grammar, &self.picture, given)?;
        match self.picture.mode {
            _ if self.edit => given.check(OutputKind::EditBench),
            Some(Mode::Drawing) if self.regrow.is_none() => {
                project.check(given, OutputKind::DrawingBench, Mode::Drawing)
            }
            Some(Mode::Tree | Mode::Drawing) => {
                usage_error("bench times the forest, with --mode 2d the drawing, and with --edit an edit")
            }
            Some(Mode::Forest) | None => given.check(OutputKind::ForestBench),
        }
        let task = project.task;
        task.picture.check()?;
        flight::check_size(task.picture.size)?;
        if let Some(count) = self.regrow {
            given.refuse(&["frames"], "with `--regrow`, which draws one frame of each forest");
            return regrowing::run(&task, count, self.json);
        }
        if self.trace {
            given.refuse(&["mode"], "with `--trace`, which times a forest");
            given.warn(&["quality", "full-detail"], "with `--trace`, which always has all the detail");
            return tracing::run(&task, if given.contains("frames") { self.frames } else { 4 }, self.json);
        }
        if self.edit {
            let is_given = !self.grammar.inputs.is_empty() || self.grammar.axiom.is_some();
            return editing::run(task, is_given, self.frames, self.json);
        }
        if self.picture.mode == Some(Mode::Drawing) {
            return drawing::run(&task, self.frames, self.json);
        }
        let (report, _) = console::with_progress_bar(&task.options.progress, || {
            flight::fly(&task, &mut task.renderer()?, self.frames)
        })?;
        if self.json {
            return console::print_json(&report);
        }
        console::print(|out| {
            writeln!(out, "adapter     {}, with the {} profile", report.adapter, report.device_profile)
                .and_then(|()| report.write(out))
        })
    }
}
