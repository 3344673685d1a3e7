//! `lindenwood render`: writes a picture or a film without opening a window.

use std::{ops::Range, path::PathBuf};

use super::{
    applicability::{GivenOptions, OutputKind},
    arguments::{GrammarArguments, PictureArguments, parsed, positive},
    project::Project,
    usage_error,
};
use crate::{
    diagnostics::Result,
    jobs::{Animation, Film, FrameRate, Mode, Output},
    output::Extension,
    render::{Lens, MAX_SAMPLES, TraceOptions},
};

#[derive(clap::Args)]
pub(super) struct RenderCommand {
    /// A picture (.png, .jpg or .exr) or a film (.mp4 or .gif). A film's PNG or EXR frames are numbered: NAME-0000.png and so on
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Draw this many times as large, and reduce
    #[arg(long, value_name = "1-4", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=4))]
    supersample: u32,
    /// Samples a pixel in 3D, or with --trace paths [default: by the quality, or 64 paths]
    #[arg(long, value_name = "1-4096", value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_SAMPLES)))]
    samples: Option<u32>,
    /// Leave the sky or the paper clear
    #[arg(long)]
    transparent: bool,
    /// Add each pixel's depth, normal, albedo, class and tree to an .exr file
    #[arg(long)]
    passes: bool,
    /// Path trace it: slower, and with all the light that bounces between leaves
    #[arg(long, conflicts_with = "show_levels", help_heading = "Path tracer")]
    trace: bool,
    /// Keep the noise of the paths
    #[arg(long, requires = "trace", help_heading = "Path tracer")]
    no_denoise: bool,
    /// How often light may be scattered
    #[arg(long, value_name = "1-64", requires = "trace", default_value_t = TraceOptions::default().bounces, value_parser = clap::value_parser!(u32).range(1..=i64::from(TraceOptions::MAX_BOUNCES)), help_heading = "Path tracer")]
    bounces: u32,
    /// Blur what is nearer or farther than this [default: all is sharp]
    #[arg(long, value_name = "METRES", requires = "trace", value_parser = positive, allow_negative_numbers = true, help_heading = "Path tracer")]
    focus: Option<f64>,
    /// The lens's f-number; a lower one blurs more
    #[arg(long, value_name = "N", requires = "focus", default_value_t = 2.0, value_parser = positive, help_heading = "Path tracer")]
    aperture: f64,
    /// Make a film
    #[arg(long, ignore_case = true, help_heading = "Film")]
    animate: Option<Animation>,
    /// Its length [default: that of the camera keys, or 5]
    #[arg(long, value_parser = positive, help_heading = "Film")]
    seconds: Option<f64>,
    /// Frames a second, such as 30 or 23.976
    #[arg(long, default_value_t = Film::default().fps, value_parser = parsed::<FrameRate>, help_heading = "Film")]
    fps: FrameRate,
    /// Only the frames from A up to, but not including, B; they are counted from 0
    #[arg(long, value_name = "A..B", value_parser = frames, help_heading = "Film")]
    frames: Option<Range<u32>>,
    #[command(flatten)]
    grammar: GrammarArguments,
    #[command(flatten)]
    picture: PictureArguments,
}

fn frames(text: &str) -> Result<Range<u32>, String> {
    let bound = |text: &str, open: u32| if text.is_empty() { Some(open) } else { text.parse().ok() };
    let range = text.split_once("..").and_then(|(start, end)| Some(bound(start, 0)?..bound(end, u32::MAX)?));
    range
        .filter(|range| !range.is_empty())
        .ok_or_else(|| "expected a range such as 0..25, which is frames 0 to 24".into())
}

impl RenderCommand {
    pub fn run(self, given: &GivenOptions) -> Result<()> {
        let is_video = matches!(Extension::of(&self.output), Some(Extension::Gif | Extension::Mp4));
        if let Some((animation, mode)) =
            self.animate.zip(self.picture.mode).filter(|(animation, mode)| animation.mode() != *mode)
        {
            usage_error(&format!("--animate {animation} shows the {} mode, not {mode}", animation.mode()));
        }
        let mut project = Project::open(&self.grammar, &self.picture, given)?;
        let task = &mut project.task;
        task.picture.supersample = self.supersample;
        task.picture.samples = self.samples;
        task.picture.transparent = self.transparent;
        task.picture.passes = self.passes;
        let lens = self.focus.map(|focus| Lens { focus_distance: focus as f32, f_number: self.aperture as f32 });
        task.picture.trace =
            self.trace.then_some(TraceOptions { denoise: !self.no_denoise, lens, bounces: self.bounces });
        if self.trace {
            given.warn(&["quality", "full-detail"], "with `--trace`, which always has all the detail");
        }
        if Extension::of(&self.output) != Some(Extension::Exr) {
            given.refuse(&["passes"], "on this kind of file; end its name with .exr");
        }
        let is_film = is_video || self.animate.is_some() || self.seconds.is_some() || self.frames.is_some();
        let film = Film { animation: self.animate, seconds: self.seconds, fps: self.fps, range: self.frames };
        let output = if is_film { Output::Film(film) } else { Output::Picture };
        let check = |mode: Mode| {
            project.check(given, OutputKind::picture(mode), mode);
            if !is_film {
                return given.refuse(&["fps"], "on one picture; `--animate` or `--seconds` makes a film");
            }
            given.refuse(&["step"], "on a film, which plays all the steps");
            let has_keys = mode == Mode::Forest && project.task.scene.settings.camera.keys.len() > 1;
            let is_flight = mode == Mode::Forest && self.animate != Some(Animation::Years);
            if has_keys || is_flight || self.animate == Some(Animation::Turntable) {
                given.refuse(&["camera"], "on this film, which moves the camera itself");
            }
        };
        project.save(&output, &self.output, check)
    }
}
