//! How the camera takes the light: what auto-exposure aims for, and the white balance.

use glam::{Mat3, Mat4, UVec2, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::{
    sky::MIST_EXTINCTION,
    view_params::{Region, ViewParams},
};
use crate::{
    math::smoothstep,
    platform::shared_struct,
    render_scene::{RenderScene, daylight::LUMINANCE},
};

shared_struct! {
    /// Twin of `Response` in `shaders/common/response.wesl`.
    struct ResponseUniform {
        white_balance: Mat4,
        backdrop: Vec4,
        bloom_corner: Vec2,
        bloom_size: Vec2,
        bloom: f32,
        compensation: f32,
        adaptation: f32,
        reflected_share: f32,
        supersample: u32,
        open_share: f32,
        padding: [u32; 2],
    }
}

impl ResponseUniform {
    /// For a single sample of each pixel and an exposure that adapts at once. `incident` is the daylight's, in cd/m².
    pub fn new(scene: &RenderScene, params: &ViewParams, region: &Region, incident: f32) -> Self {
        let light = params.environment.light;
        let backdrop = scene.backdrop().filter(|_| !params.is_transparent);
        let [picture, corner, size] =
            [region.picture, region.corner, region.size].map(|pair| UVec2::from(pair).as_vec2());
        // A model's colours are chosen for a lamp, and are far brighter than a real plant's.
        let model = if scene.backdrop().is_some() { 0.5 } else { 1.0 };
        Self {
            white_balance: Mat4::from_mat3(night_vision(incident) * white_balance(light.white_balance as f32)),
            backdrop: backdrop.map_or(Vec4::ZERO, |color| Vec4::from(color.with_alpha(u8::MAX).map(f32::from)) / 255.0),
            bloom_corner: corner / picture,
            bloom_size: size / picture,
            bloom: light.bloom as f32,
            compensation: light.exposure.exp2() as f32 * model * dimming(incident),
            adaptation: 1.0,
            // A dark wood should still look darker than a light one. A lone tree keeps the exposure of the open.
            reflected_share: if scene.is_forest() { 0.85 } else { 0.0 },
            supersample: 1,
            open_share: light_under_mist(scene, params),
            padding: [0; 2],
        }
    }
}

/// The share of the daylight that the mist lets down to the camera. Twin of `under_mist` in `shaders/common/air.wesl`.
fn light_under_mist(scene: &RenderScene, params: &ViewParams) -> f32 {
    let eye = params.camera.position.as_vec3();
    let weather = params.environment.weather;
    let height = weather.mist_height as f32;
    let rest = (1.0 - (eye.y - scene.land.mist_floor(eye.xz())) / height).clamp(0.0, 1.0);
    1.0 / (1.0 + 0.12 * MIST_EXTINCTION * weather.mist as f32 * height * rest.powi(3) / 3.0)
}

/// A factor on the exposure that keeps dusk darker than noon, by the square of the key value of Krawczyk and others (2005).
fn dimming(incident: f32) -> f32 {
    const DAY: f32 = 5000.0;
    const DARKEST: f32 = 0.12;
    let key = |white: f32| 1.03 - 2.0 / (2.0 + (0.18 * white + 1.0).log10());
    (key(incident) / key(DAY)).powi(2).clamp(DARKEST, 1.0)
}

/// In dim light the eye's rods take over, which see no colour and make the night seem blue.
fn night_vision(incident: f32) -> Mat3 {
    const TINT: Vec3 = Vec3::new(0.72, 1.02, 1.6);
    let share = 0.7 * smoothstep(1.0, -1.0, incident.log10());
    let rods = Mat3::from_cols(TINT * LUMINANCE.x, TINT * LUMINANCE.y, TINT * LUMINANCE.z);
    Mat3::IDENTITY * (1.0 - share) + rods * share
}

/// The CIE XYZ of a black body of luminance 1, by Krystek's approximation (1985).
fn black_body(kelvin: f32) -> Vec3 {
    let t = kelvin;
    let u = (0.860_117_7 + 1.541_182_5e-4 * t + 1.286_412e-7 * t * t) / (1.0 + 8.424_202e-4 * t + 7.081_452e-7 * t * t);
    let v =
        (0.317_398_7 + 4.228_062_6e-5 * t + 4.204_817e-8 * t * t) / (1.0 - 2.897_418e-5 * t + 1.614_560_5e-7 * t * t);
    Vec3::new(1.5 * u, v, 2.0 - 0.5 * u - 5.0 * v) / v
}

/// The matrix in linear sRGB that makes light of this colour temperature white, by the Bradford transform.
fn white_balance(kelvin: f32) -> Mat3 {
    /// That of sRGB's own white.
    const NEUTRAL: f32 = 6504.0;
    let xyz_from_srgb =
        Mat3::from_cols_array(&[0.4124, 0.2126, 0.0193, 0.3576, 0.7152, 0.1192, 0.1805, 0.0722, 0.9505]);
    let cones_from_xyz =
        Mat3::from_cols_array(&[0.8951, -0.7502, 0.0389, 0.2664, 1.7135, -0.0685, -0.1614, 0.0367, 1.0296]);
    let cones = cones_from_xyz * xyz_from_srgb;
    cones.inverse()
        * Mat3::from_diagonal(cones_from_xyz * black_body(NEUTRAL) / (cones_from_xyz * black_body(kelvin)))
        * cones
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_white_balance_for_lamplight_makes_lamplight_white() {
        // The CIE's illuminant A, a tungsten lamp of 2856 K, in linear sRGB.
        let balanced = white_balance(2856.0) * Vec3::new(1.845, 0.826, 0.233);
        assert!(balanced.abs_diff_eq(Vec3::ONE, 0.06), "{balanced}");
        assert!(white_balance(6504.0).abs_diff_eq(Mat3::IDENTITY, 1e-4));
    }
}
