//! What a frame is asked to show.

use glam::Vec2;

use crate::{
    render_scene::{Environment, RenderScene},
    scene::{Camera, Projection, SceneSettings, Weather},
};

/// Everything about a frame but the scene that it shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ViewParams {
    pub camera: Camera,
    /// Degrees from top to bottom, unless the camera has a projection of its own.
    pub fov: f32,
    pub environment: Environment,
    /// Seconds on the wind's clock.
    pub time: f32,
    /// From 0 for a seed to 1 for the whole plant.
    pub growth: f32,
    /// 1, or less to simplify as if the picture were that much smaller.
    pub detail: f32,
    pub is_full_detail: bool,
    pub shows_lods: bool,
    /// Whether the sky is left transparent.
    pub is_transparent: bool,
}

impl ViewParams {
    pub fn new(settings: &SceneSettings, camera: Camera) -> Self {
        Self {
            camera,
            fov: settings.camera.fov as f32,
            environment: Environment::of(settings),
            time: 0.0,
            growth: 1.0,
            detail: 1.0,
            is_full_detail: false,
            shows_lods: false,
            is_transparent: false,
        }
    }

    /// The same with the camera in the terrain's coordinates, and with the weather that `scene` can have.
    pub fn in_terrain(mut self, scene: &RenderScene) -> Self {
        self.camera.position.y -= f64::from(scene.land.datum);
        if scene.backdrop().is_some() {
            self.environment.weather = Weather { wind: 0.0, haze: 0.0, clouds: 0.0, ..Weather::default() };
        }
        self
    }

    pub fn projection(&self) -> Projection {
        self.camera.projection.unwrap_or(Projection::Perspective { fov: self.fov })
    }
}

/// A rectangle of a picture, which may be too large to draw at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Region {
    pub picture: [u32; 2],
    pub corner: [u32; 2],
    pub size: [u32; 2],
}

impl Region {
    /// The longest side of a texture that WebGPU allows.
    pub const MAX_SIDE: u32 = 8192;

    pub fn whole(size: [u32; 2]) -> Self {
        Self { picture: size, corner: [0; 2], size }
    }

    pub fn is_whole(&self) -> bool {
        self.size == self.picture
    }

    /// Pixels from the picture's middle to the region's, with +Y down.
    pub(crate) fn offset(&self) -> Vec2 {
        let [picture, corner, size] =
            [self.picture, self.corner, self.size].map(|pair| glam::UVec2::from(pair).as_vec2());
        corner + (size - picture) / 2.0
    }
}
