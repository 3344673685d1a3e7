//! A camera's position, direction and projection.

use std::str::FromStr;

use glam::{DVec3, Vec3};

use crate::diagnostics::Error;

/// How a camera maps the scene to its picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// As through a lens.
    Perspective {
        /// The field of view from top to bottom, in degrees from 0.1 to 170.
        fov: f32,
    },
    /// With parallel rays, as for a map or an elevation. Nothing behind the camera's position shows.
    Orthographic {
        /// The picture's height in metres, from 0.01 to 100,000.
        height: f32,
    },
}

impl Projection {
    #[cfg(feature = "render")]
    pub(crate) fn check(self) -> Result<(), Error> {
        match self {
            Self::Perspective { fov } if !(0.1..=170.0).contains(&fov) => {
                Err(Error::limit(format!("a field of view must be from 0.1 to 170 degrees, not {fov}")))
            }
            Self::Orthographic { height } if !(0.01..=1e5).contains(&height) => Err(Error::limit(format!(
                "an orthographic view's height must be from 0.01 to 100,000 metres, not {height}"
            ))),
            _ => Ok(()),
        }
    }
}

/// Where a picture is taken from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub(crate) position: DVec3,
    pub(crate) yaw: f64,
    pub(crate) pitch: f64,
    /// `None` is the perspective that the scene gives, or that suits the tree.
    pub(crate) projection: Option<Projection>,
}

impl Camera {
    /// Looking straight up or down would leave no way to tell which side is up.
    pub(crate) const MAX_PITCH: f64 = 89.9;

    /// The position is in metres, with the water at height 0. The angles are in degrees: at a yaw of 0 the camera
    /// looks along −Z, at 90 along +X, and a positive pitch looks up.
    pub fn new(position: [f64; 3], yaw: f64, pitch: f64) -> Self {
        Self { position: position.into(), yaw, pitch: pitch.clamp(-Self::MAX_PITCH, Self::MAX_PITCH), projection: None }
    }

    /// A camera at `position` that looks at `target`. Both are in metres.
    pub fn looking_at(position: [f64; 3], target: [f64; 3]) -> Self {
        let way = DVec3::from(target) - DVec3::from(position);
        Self::new(position, way.x.atan2(-way.z).to_degrees(), way.y.atan2(way.x.hypot(way.z)).to_degrees())
    }

    /// The same camera with a projection of its own. Without one, it has the scene's field of view.
    #[must_use]
    pub fn with_projection(self, projection: Projection) -> Self {
        Self { projection: Some(projection), ..self }
    }

    pub(crate) fn forward(&self) -> DVec3 {
        let yaw = self.yaw.to_radians();
        let pitch = self.pitch.to_radians();
        DVec3::new(yaw.sin() * pitch.cos(), pitch.sin(), -yaw.cos() * pitch.cos())
    }

    pub(crate) fn right(&self) -> Vec3 {
        self.forward().cross(DVec3::Y).normalize().as_vec3()
    }
}

/// Reads `x,y,z,yaw,pitch`.
impl FromStr for Camera {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = |part: &str| part.trim().parse::<f64>().ok().filter(|value| value.abs() <= 1e6);
        match text.split(',').map(number).collect::<Option<Vec<_>>>().as_deref() {
            Some(&[x, y, z, yaw, pitch]) => Ok(Self::new([x, y, z], yaw, pitch)),
            _ => Err(Error::input("a camera is five numbers, none above a million: x,y,z,yaw,pitch")),
        }
    }
}
