//! The film job: renders an animation as an MP4 or GIF file, or as numbered PNG or EXR files. A frame depends only on its number, so any
//! range of frames can be rendered alone, even on another machine.

use std::{ops::Range, path::PathBuf};

use super::{
    FrameRate, Mode, Task, gif,
    mp4::{self, Mp4Encoder},
    output::OutputJob,
    task::{Frame, Loaded},
};
use crate::{
    diagnostics::{Error, Result, named_enum},
    forest::Ascent,
    output::{Extension, PngContent, is_film_frame},
    platform::paths,
    render::{PictureOptions, is_exr_film_frame},
    turtle::YearCache,
};

named_enum! {
    pub(crate) enum Animation as "animation" {
        /// The 2D drawing, symbol by symbol; a cpfg model's, step by step
        Draw = "draw",
        /// A tree's growth through its years, or a cpfg model's steps
        Grow = "grow",
        /// Once around a tree
        Turntable = "turntable",
        /// Along the scene's camera keys, or up through the canopy if it has none
        Flight = "flight",
        /// A forest through its years
        Years = "years",
    }
}

impl Animation {
    pub fn mode(self) -> Mode {
        match self {
            Self::Draw => Mode::Drawing,
            Self::Grow | Self::Turntable => Mode::Tree,
            Self::Flight | Self::Years => Mode::Forest,
        }
    }
}

/// The options of a film.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Film {
    /// `None` chooses the first animation that suits the mode.
    pub animation: Option<Animation>,
    /// The duration. `None` means the span of the camera keys if the film follows them, and otherwise five seconds.
    pub seconds: Option<f64>,
    pub fps: FrameRate,
    /// The frames to render, or `None` for all.
    pub range: Option<Range<u32>>,
}

impl Default for Film {
    fn default() -> Self {
        Self { animation: None, seconds: None, fps: FrameRate::whole(25), range: None }
    }
}

const MAX_FRAMES: f64 = 1e6;
/// The years that the `years` animation covers if the scene sets none.
const DEFAULT_YEARS: f64 = 100.0;

/// `film.png` gives `film-0000.png` and so on.
fn frame_path(job: &OutputJob, frame: u32) -> PathBuf {
    paths::sibling(job.path, &format!("-{frame:04}.{}", job.extension))
}

/// Marks for removal the frames left over from an older, longer film of this name. A video encoder would append them.
fn remove_later_frames(count: u32, job: &OutputJob) -> Result<()> {
    let number = |name: &str| name.rsplit_once('.')?.0.rsplit('-').next()?.parse::<u32>().ok();
    for entry in paths::folder_of(job.path).read_dir().into_iter().flatten().flatten() {
        let Some(frame) = number(&entry.file_name().to_string_lossy()).filter(|&frame| frame >= count) else {
            continue;
        };
        let path = frame_path(job, frame);
        if path.file_name() != Some(&entry.file_name()) {
            continue;
        }
        if is_film_frame(&path) || is_exr_film_frame(&path) {
            job.outputs.remove(path)?;
        } else if frame == count {
            let error = Error::input(format!("{} would be taken for this film's next frame", path.display()));
            (job.warn)(&error.help("it is not marked as a frame, so it is left there; move it away").into_warning());
        }
    }
    Ok(())
}

/// How far through the film a frame is, from 0 to 1.
fn fraction(frame: u32, count: u32) -> f64 {
    if count > 1 { f64::from(frame) / f64::from(count - 1) } else { 1.0 }
}

impl Film {
    /// Writes an MP4 or GIF file, or numbered PNG or EXR files.
    pub(super) fn save(&self, task: &Task, job: &OutputJob) -> Result<()> {
        let &OutputJob { path, outputs, warn, .. } = job;
        let is_gif = job.extension == Extension::Gif;
        let mode = self.animation.map(Animation::mode).or(task.mode);
        let keys = &task.scene.settings.camera.keys;
        let key_span = keys
            .first()
            .zip(keys.last())
            .map(|(first, last)| first.time..last.time)
            .filter(|span| mode == Some(Mode::Forest) && !span.is_empty());
        let seconds = self.seconds.or(key_span.as_ref().map(|span| span.end - span.start)).unwrap_or(5.0);
        let count = (seconds * f64::from(self.fps)).round();
        if !(1.0..=MAX_FRAMES).contains(&count) {
            return Err(Error::limit(format!("a film has from 1 to {MAX_FRAMES} frames, not {count}")));
        }
        let count = count as u32;
        let range = self.range.as_ref().map_or(0..count, |range| range.start..range.end.min(count));
        if range.is_empty() {
            return Err(Error::input(format!("there are no frames in that range: this film has frames 0..{count}")));
        }
        task.picture.check()?;
        let size = task.picture.size;
        let encoder = (job.extension == Extension::Mp4).then(|| Mp4Encoder::start(size, self.fps)).transpose()?;
        let [width, height] = mp4::encoded_size(size);
        if encoder.is_some() && [width, height] != size {
            let message =
                format!("players need even sides, so the film is {width}x{height}: its last row or column is repeated");
            warn(&Error::input(message).into_warning());
        }
        let first = if is_gif || encoder.is_some() { path.to_owned() } else { frame_path(job, range.start) };
        let shown = gif::schedule(range.clone(), self.fps);
        if is_gif && shown.len() < range.len() {
            let message = format!(
                "a GIF shows at most {} frames a second, so {} of the {} frames were dropped",
                gif::MAX_FPS,
                range.len() - shown.len(),
                range.len()
            );
            warn(
                &Error::input(message).help("it keeps its length; numbered PNG files keep every frame").into_warning(),
            );
        }
        // A grammar that is animated in steps is derived again for each one. The film's last state is built first,
        // since earlier frames take their framing from it or reuse its parts.
        let plays_steps = mode != Some(Mode::Forest) && self.animation != Some(Animation::Turntable);
        let grammar = plays_steps.then(|| task.input.grammar()).transpose()?;
        let steps = grammar.as_ref().and_then(|grammar| grammar.animation_steps(task.options.iterations));
        let is_yearly = grammar.as_ref().is_some_and(|grammar| grammar.program.grows_by_years);
        let mut last = task.clone();
        let is_ageing = self.animation == Some(Animation::Years);
        if is_ageing {
            last.scene.settings.years.get_or_insert(DEFAULT_YEARS);
        }
        if plays_steps {
            last.options.step = steps.filter(|_| !is_yearly).map(|steps| steps.last);
        }
        last.picture.linear = job.extension == Extension::Exr;
        let (mut renderer, loaded) = job.load(&last, mode, &first)?;
        let steps = steps.filter(|_| !is_yearly || matches!(loaded, Loaded::Tree { .. }));
        let mut step_shown = None;
        let mut years = YearCache::default();
        let progress = &task.options.progress;
        progress.begin("rendering frames", if is_gif { shown.len() } else { range.len() });
        let linear = last.picture.linear;
        let options = PictureOptions { progress: progress.subtask(), linear, ..task.picture.clone() };
        let mut draw = |frame: u32| {
            let picture = match grammar.as_ref().zip(steps) {
                Some((grammar, steps)) => {
                    let step = steps.at(fraction(frame, count));
                    let step_loaded = match step_shown.take().filter(|(shown, _)| *shown == step) {
                        Some((_, step_loaded)) => step_loaded,
                        None => task.load_step(&mut renderer, grammar, &mut years, &loaded, step, steps.refits)?,
                    };
                    self.task_at(task, frame)
                        .frame(&step_shown.insert((step, step_loaded)).1)
                        .draw(&mut renderer, &options)
                }
                None if is_ageing => {
                    let younger = last.load_year(&mut renderer, &loaded, fraction(frame, count))?;
                    self.frame(task, &younger, frame, count, key_span.clone()).draw(&mut renderer, &options)
                }
                None => self.frame(task, &loaded, frame, count, key_span.clone()).draw(&mut renderer, &options),
            }?;
            progress.advance().map(|()| picture)
        };
        if is_gif {
            return outputs.write(path, |out| gif::write(out, task.picture.size, &shown, draw));
        }
        if let Some(mut encoder) = encoder {
            range.into_iter().try_for_each(|frame| encoder.add(&draw(frame)?))?;
            return outputs.write(path, |out| encoder.finish(out));
        }
        for frame in range {
            let picture = draw(frame)?;
            if linear {
                let bytes = picture.exr(true)?;
                outputs.write(&frame_path(job, frame), |out| out.write_all(&bytes))?;
            } else {
                outputs.write(&frame_path(job, frame), |out| picture.write_png(out, PngContent::FilmFrame))?;
            }
        }
        remove_later_frames(count, job)
    }

    /// The task with its clock advanced to `frame`.
    fn task_at(&self, task: &Task, frame: u32) -> Task {
        let mut task = task.clone();
        task.picture.time += (f64::from(frame) / f64::from(self.fps)) as f32;
        task
    }

    /// The view at `frame`, for the animations that move the camera or reveal a loaded subject.
    fn frame<'a>(
        &self,
        task: &Task,
        loaded: &'a Loaded,
        frame: u32,
        count: u32,
        key_span: Option<Range<f64>>,
    ) -> Frame<'a> {
        let fraction = fraction(frame, count);
        let mut task = self.task_at(task, frame);
        let is_turntable = self.animation == Some(Animation::Turntable);
        match loaded {
            Loaded::Drawing { track, .. } => task.step = Some((fraction * track.len() as f64).round() as usize),
            // The last frame stops short of the first, so that the film loops.
            Loaded::Tree { .. } if is_turntable => task.orbit.yaw += 360.0 * f64::from(frame) / f64::from(count),
            Loaded::Tree { .. } => {}
            Loaded::Forest { forest, .. } => {
                let time = key_span.map(|span| span.start + fraction * (span.end - span.start));
                let shot = time.and_then(|time| forest.keyed_view_at(&forest.settings.camera.keys, time));
                shot.iter().for_each(|shot| shot.apply_to(&mut task.scene.settings));
                let keyed = shot.map(|shot| shot.camera);
                let ascent = Ascent::new(&forest.terrain);
                let stated = task.picture.camera.or(forest.settings.camera.explicit());
                task.picture.camera = keyed.or(Some(match self.animation {
                    Some(Animation::Years) => stated.unwrap_or_else(|| ascent.overlook()),
                    _ => ascent.camera(fraction as f32),
                }));
            }
        }
        match task.frame(loaded) {
            Frame::Scene3d(scene, params) if !scene.data.is_forest() && !is_turntable => {
                Frame::Scene3d(scene, crate::render::ViewParams { growth: fraction as f32, ..params })
            }
            frame => frame,
        }
    }
}
