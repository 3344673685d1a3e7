//! The uniforms that all 3D shaders share. Their twins in `shaders/common/` say what the fields mean.

use glam::{IVec2, Mat4, UVec2, UVec4, Vec2, Vec3, Vec4};

use super::{camera_rays::CameraRays, quality_settings::QualitySettings, view_params::ViewParams};
use crate::platform::shared_struct;

/// Stands for "no limit" in a shader.
pub(crate) const ENDLESS: f32 = 1e9;

shared_struct! {
    struct CascadeUniform {
        offset: Vec3,
        radius: f32,
    }
}

shared_struct! {
    /// An upright cylinder that stands over the origin.
    struct Bounds {
        radius: f32,
        middle: f32,
        half_height: f32,
    }
}

shared_struct! {
    /// Twin of `Frame` in `shaders/common/frame.wesl`.
    struct FrameUniform {
        history_from_relative: Mat4,
        cascades: [CascadeUniform; 4],
        shadow_centre: Vec3,
        shadow_swing: f32,
        shadow_right: Vec3,
        shadow_reach: f32,
        shadow_down: Vec3,
        sample: f32,
        ray_corner: Vec3,
        time: f32,
        ray_x: Vec3,
        previous_time: f32,
        ray_y: Vec3,
        wind: f32,
        forward: Vec3,
        is_orthographic: u32,
        origin: Vec3,
        growth: f32,
        sun: Vec3,
        canopy_range: f32,
        size: Vec2,
        shows_lods: u32,
        mist_ceiling: f32,
        sunlight: Vec3,
        haze: f32,
        high_sunlight: Vec3,
        clouds: f32,
        skylight: Vec3,
        cloud_shift: f32,
        sky_lean: Vec3,
        overcast: f32,
        overcast_zenith: Vec3,
        starlight: f32,
        ground_bounce: Vec3,
        mist: f32,
        foliage_bounce: Vec3,
        mist_height: f32,
        jitter: Vec2,
        history_weight: f32,
        mist_steps: u32,
    }
}

impl FrameUniform {
    /// The same with the camera and the moment, for a region of `size`.
    pub fn with_view(self, params: &ViewParams, quality: &QualitySettings, rays: &CameraRays, size: [u32; 2]) -> Self {
        Self {
            ray_corner: rays.ray_corner,
            ray_x: rays.ray_x,
            ray_y: rays.ray_y,
            forward: rays.forward,
            is_orthographic: rays.is_orthographic.into(),
            origin: rays.origin.as_vec3(),
            size: UVec2::from(size).as_vec2(),
            time: params.time,
            growth: params.growth,
            shows_lods: params.shows_lods.into(),
            mist_steps: if params.environment.weather.mist > 0.0 { quality.mist_steps } else { 0 },
            ..self
        }
    }
}

shared_struct! {
    /// Twin of `View` in `shaders/common/frame.wesl`.
    struct ViewUniform {
        clip_from_relative: Mat4,
        planes: [Vec4; 4],
        batch: UVec4,
        capacity: UVec4,
        tile_corner: Vec3,
        slots: u32,
        backward: Vec3,
        is_parallel: u32,
        tile: IVec2,
        tiles_side: i32,
        impostor_capacity: u32,
        focal: f32,
        is_sun: u32,
        range: f32,
        undergrowth_range: f32,
        impostor_pixels: f32,
        card_pixels: f32,
        wood_pixels: f32,
        fine_pixels: f32,
        most_parts: f32,
        culls_parts: u32,
        is_full_detail: u32,
        hills_hide: u32,
        widest_crown: f32,
        time: f32,
        slice_start: f32,
        slice_end: f32,
        is_occluded: u32,
        group_parts: u32,
        meshlet_capacity: UVec2,
        leaf_pixels: f32,
        bark_pixels: f32,
        submissions: u32,
        enlarged_leaf_pixels: f32,
        gap_widening: f32,
        group_capacity: u32,
        padding: [u32; 2],
        baked: Bounds,
        last_padding: u32,
    }
}

shared_struct! {
    /// Twin of `Terrain` in `shaders/common/land.wesl`.
    struct TerrainUniform {
        near_extent: Vec2,
        far_extent: Vec2,
        lush: Vec3,
        flowers: f32,
        dry: Vec3,
        snow: f32,
        litter: Vec3,
        cliff: f32,
        tree_line: f32,
        snow_line: f32,
        lawn_radius: f32,
        padding: f32,
    }
}
