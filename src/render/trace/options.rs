//! What a user can choose about a traced picture.

use crate::diagnostics::{Error, Result};

/// How to path trace a picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TraceOptions {
    /// Whether to remove the noise that few samples leave. It is on by default.
    pub denoise: bool,
    /// A lens that blurs what is out of focus. By default all is sharp, and in an orthographic view always.
    pub lens: Option<Lens>,
    /// How many times light may be scattered on its way to the camera, from 1 to 64. By default 5.
    pub bounces: u32,
}

/// The lens of a camera whose sensor is 24 mm high. Its focal length follows from the field of view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lens {
    /// Metres along the camera's axis to what is sharp.
    pub focus_distance: f32,
    /// The aperture. A lower number blurs more.
    pub f_number: f32,
}

impl Default for TraceOptions {
    fn default() -> Self {
        Self { denoise: true, lens: None, bounces: 5 }
    }
}

impl TraceOptions {
    /// The paths for each pixel, unless the user says otherwise.
    pub(crate) const SAMPLES: u32 = 64;
    pub(crate) const MAX_BOUNCES: u32 = 64;

    pub(crate) fn check(&self) -> Result<()> {
        let within = |name: &str, value: f32, [low, high]: [f32; 2]| match (low..=high).contains(&value) {
            true => Ok(()),
            false => Err(Error::limit(format!("{name} must be from {low} to {high}, not {value}"))),
        };
        within("the number of bounces", self.bounces as f32, [1.0, Self::MAX_BOUNCES as f32])?;
        let Some(lens) = self.lens else { return Ok(()) };
        within("the focus distance in metres", lens.focus_distance, Lens::FOCUS_DISTANCES)?;
        within("the f-number", lens.f_number, Lens::F_NUMBERS)
    }
}

impl Lens {
    pub(crate) const FOCUS_DISTANCES: [f32; 2] = [0.1, 100_000.0];
    pub(crate) const F_NUMBERS: [f32; 2] = [0.1, 64.0];

    /// The aperture's radius in metres, for a field of view in degrees from top to bottom.
    pub(super) fn radius(&self, fov: f32) -> f32 {
        const SENSOR_HEIGHT: f32 = 0.024;
        let focal_length = SENSOR_HEIGHT / 2.0 / (fov.to_radians() / 2.0).tan();
        focal_length / self.f_number / 2.0
    }
}
