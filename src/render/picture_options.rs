//! How to take a picture, and the views that follow from that.

use glam::UVec2;

use super::{
    Orbit,
    passes::canvas::Page,
    resources::view_params::{Region, ViewParams},
    trace::TraceOptions,
};
use crate::{
    diagnostics::{Error, Progress, Result, with_commas},
    plant::Tree,
    render_scene::sketch::RenderSketch,
    scene::{Camera, Projection, SceneSettings},
};

pub(crate) const MAX_SIDE: u32 = 16_384;
/// Each takes 16 bytes.
const MAX_LINEAR_PIXELS: u64 = 100_000_000;
pub(crate) const MAX_SAMPLES: u32 = 4096;

/// How to take a picture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PictureOptions {
    /// The width and height in pixels, each at most 16,384. By default 1280 by 720.
    pub size: [u32; 2],
    /// In 3D, where to look from. By default a view that suits the subject.
    pub camera: Option<Camera>,
    /// In 3D, the time of day from 0 to 24, in place of the scene's.
    pub hour: Option<f64>,
    /// Seconds on the wind's clock.
    pub time: f32,
    /// In 3D, the samples for each pixel, from 1 to 4,096. By default the quality decides, or 64 are traced.
    pub samples: Option<u32>,
    /// Draws this many times as large and then reduces, from 1 to 4.
    pub supersample: u32,
    /// Leaves the sky or the paper transparent.
    pub transparent: bool,
    /// Also keeps the light in floats, for [`Picture::linear_pixels`](super::Picture::linear_pixels) and EXR files. Such a
    /// picture can have 100 million pixels.
    pub linear: bool,
    /// In 3D, path traces the picture. That is slower than the rasteriser, and has all of the light's bounces.
    pub trace: Option<TraceOptions>,
    /// In 3D, also keeps each pixel's depth, normal, albedo, class and tree, for [`Picture::passes`](super::Picture::passes)
    /// and EXR files. It implies [`linear`](Self::linear).
    pub passes: bool,
    /// Lets another thread watch or cancel the work.
    pub progress: Progress,
}

impl Default for PictureOptions {
    fn default() -> Self {
        Self {
            size: [1280, 720],
            camera: None,
            hour: None,
            time: 0.0,
            samples: None,
            supersample: 1,
            transparent: false,
            linear: false,
            trace: None,
            passes: false,
            progress: Progress::default(),
        }
    }
}

impl PictureOptions {
    pub(crate) fn check(&self) -> Result<()> {
        let [width, height] = self.size;
        let refuse = |message: String| Err(Error::limit(message));
        if !self.size.iter().all(|side| (1..=MAX_SIDE).contains(side)) {
            return refuse(format!("a picture's sides must be from 1 to {MAX_SIDE} pixels, not {width}x{height}"));
        }
        if (self.linear || self.passes) && u64::from(width) * u64::from(height) > MAX_LINEAR_PIXELS {
            return refuse(format!(
                "a picture in linear light or with passes can have {} pixels, and {width}x{height} is more",
                with_commas(MAX_LINEAR_PIXELS)
            ));
        }
        if !(1..=4).contains(&self.supersample) {
            return refuse(format!("supersampling must be from 1 to 4, not {}", self.supersample));
        }
        if let Some(samples) = self.samples.filter(|samples| !(1..=MAX_SAMPLES).contains(samples)) {
            return refuse(format!("the samples for each pixel must be from 1 to {MAX_SAMPLES}, not {samples}"));
        }
        if let Some(hour) = self.hour.filter(|hour| !(0.0..=24.0).contains(hour)) {
            return refuse(format!("the hour must be from 0 to 24, not {hour}"));
        }
        if !self.time.is_finite() {
            return refuse(format!("the time must be a number of seconds, not {}", self.time));
        }
        if self.camera.is_some_and(|camera| !camera.position.is_finite() || !camera.forward().is_finite()) {
            return refuse("the camera's position and angles must be finite numbers".to_owned());
        }
        self.trace.iter().try_for_each(TraceOptions::check)?;
        self.camera.and_then(|camera| camera.projection).map_or(Ok(()), Projection::check)
    }

    /// The view of a forest. `camera` gives the one to use if these options have none.
    pub(crate) fn params(&self, settings: &SceneSettings, camera: impl FnOnce() -> Camera) -> ViewParams {
        let mut params = ViewParams::new(settings, self.camera.unwrap_or_else(camera));
        params.environment.sun.hour = self.hour.unwrap_or(settings.sun.hour);
        ViewParams { time: self.time, is_transparent: self.transparent, ..params }
    }

    /// The view of one tree.
    pub(crate) fn portrait(&self, settings: &SceneSettings, tree: &Tree, orbit: Orbit) -> ViewParams {
        ViewParams { fov: Orbit::fov(tree), ..self.params(settings, || orbit.camera(tree, self.size)) }
    }

    pub(crate) fn page(&self, sketch: &RenderSketch) -> Page {
        Page {
            view: sketch.frame.initial_view(UVec2::from(self.size).as_dvec2(), 1.0),
            region: Region::whole(self.size),
            display_scale: 1.0,
            step: usize::MAX,
            turtle: None,
            is_transparent: self.transparent,
        }
    }
}
