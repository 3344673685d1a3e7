//! Everything that differs between the levels of quality.

use super::{
    Gpu,
    resources::{
        quality_settings::{Cascade, QualitySettings},
        uniforms::ENDLESS,
    },
};
use crate::{diagnostics::named_enum, render::gpu::ProfileKind};

named_enum! {
    /// How much work goes into a 3D picture.
    pub enum Quality as "quality" {
        /// Fits a software adapter, and is the default on one.
        Low = "low",
        /// For integrated GPUs, and the default on one.
        Medium = "medium",
        /// For other GPUs and for stills.
        High = "high",
    }
}

const fn cascade(radius: f32, detail: Option<f32>, sways: bool) -> Option<Cascade> {
    Some(Cascade { radius, detail, sways })
}

const LOW: QualitySettings = QualitySettings {
    picture_height: 720,
    samples: 6,
    card_pixels: 28.0,
    enlarged_leaf_pixels: ENDLESS,
    leaf_pixels: ENDLESS,
    bark_pixels: ENDLESS,
    most_meshlets: 0,
    wood_pixels: 0.8,
    fine_pixels: 5.0,
    fine_sides: 8,
    coarse_sides: 3,
    most_parts: 4000.0,
    most_batches: 1 << 16,
    most_impostors: 1 << 18,
    impostor_pixels: 300.0,
    impostor_views: 6,
    impostor_cell: 144,
    card_texels: 15.6,
    canopy_pixels: 8.5,
    terrain_quads: 14,
    finest_patch: 16.0,
    undergrowth_range: 56.0,
    debris_range: 200.0,
    grass_range: 50.0,
    grass_density: 110.0,
    grass_near: 5.0,
    grass_bends: false,
    litter_density: 0.0,
    litter_near: 0.0,
    pebble_density: 8.0,
    pebbles_near: 4.0,
    cascades: [cascade(30.0, None, false), cascade(110.0, None, false), cascade(450.0, None, false), None],
    shadow_size: 384,
    shadow_taps: 1,
    occlusion_taps: 0,
    contact_shadow_steps: 0,
    has_probes: false,
    air_rows: 36,
    air_slices: 20,
    mist_steps: 4,
    ssr_steps: 9,
    cloud_steps: 10,
    cloud_pixels: 5,
    environment_size: 80,
    has_fine_detail: false,
    has_motion_vectors: false,
};

const MEDIUM: QualitySettings = QualitySettings {
    picture_height: 1080,
    samples: 8,
    card_pixels: 10.0,
    enlarged_leaf_pixels: 2.0,
    leaf_pixels: 9.0,
    bark_pixels: 22.0,
    most_meshlets: 1 << 14,
    wood_pixels: 0.22,
    fine_pixels: 3.0,
    fine_sides: 10,
    coarse_sides: 4,
    most_parts: 30_000.0,
    most_batches: 3 << 15,
    most_impostors: 5 << 15,
    impostor_pixels: 95.0,
    impostor_cell: 76,
    card_texels: 3.0,
    canopy_pixels: 6.0,
    terrain_quads: 24,
    finest_patch: 2.0,
    undergrowth_range: 170.0,
    debris_range: 500.0,
    grass_range: 120.0,
    grass_density: 560.0,
    grass_near: 5.5,
    grass_bends: true,
    litter_density: 200.0,
    litter_near: 4.0,
    pebble_density: 36.0,
    cascades: [
        cascade(24.0, Some(20.0), false),
        cascade(80.0, None, false),
        cascade(260.0, None, false),
        cascade(900.0, None, false),
    ],
    shadow_size: 1216,
    shadow_taps: 3,
    occlusion_taps: 3,
    contact_shadow_steps: 4,
    has_probes: true,
    air_rows: 90,
    air_slices: 48,
    mist_steps: 7,
    ssr_steps: 20,
    cloud_steps: 24,
    cloud_pixels: 3,
    environment_size: 192,
    has_fine_detail: true,
    has_motion_vectors: true,
    ..LOW
};

const HIGH: QualitySettings = QualitySettings {
    picture_height: 1440,
    samples: 12,
    card_pixels: 4.0,
    enlarged_leaf_pixels: 1.5,
    leaf_pixels: 5.5,
    bark_pixels: 12.0,
    most_meshlets: 1 << 16,
    wood_pixels: 0.12,
    fine_pixels: 2.5,
    fine_sides: 16,
    most_parts: 100_000.0,
    most_batches: 1 << 18,
    most_impostors: 1 << 18,
    impostor_pixels: 100.0,
    impostor_views: 8,
    impostor_cell: 112,
    card_texels: 2.2,
    canopy_pixels: 4.5,
    terrain_quads: 50,
    undergrowth_range: 280.0,
    debris_range: 800.0,
    grass_range: 190.0,
    grass_density: 1500.0,
    grass_near: 6.5,
    litter_density: 380.0,
    litter_near: 8.0,
    pebble_density: 70.0,
    cascades: [
        cascade(20.0, Some(13.0), true),
        cascade(75.0, Some(3.0), true),
        cascade(280.0, None, false),
        cascade(1200.0, None, false),
    ],
    shadow_size: 2048,
    shadow_taps: 5,
    occlusion_taps: 6,
    contact_shadow_steps: 8,
    air_rows: 144,
    air_slices: 64,
    mist_steps: 9,
    ssr_steps: 40,
    cloud_steps: 40,
    cloud_pixels: 2,
    environment_size: 320,
    ..MEDIUM
};

/// The path tracer's. It takes the ground's detail from here, and has no use for impostors.
pub(super) const TRACED: QualitySettings = QualitySettings { impostor_views: 2, impostor_cell: 4, ..HIGH };

impl Quality {
    /// The next lower quality, if there is one.
    pub(crate) fn lower(self) -> Option<Self> {
        Self::ALL.iter().copied().take_while(|&other| other != self).last()
    }

    /// What to tell the user when a lack of memory has forced the `lower` quality.
    pub(crate) fn lowering_notice(self, lower: Self) -> String {
        format!("Graphics memory ran out at {self} quality, so {lower} is used.")
    }

    /// The samples for each pixel of a still.
    pub(crate) fn samples(self) -> u32 {
        self.settings().samples
    }

    pub(crate) fn suiting(gpu: &Gpu) -> Self {
        match gpu.profile.kind {
            ProfileKind::Software => Self::Low,
            ProfileKind::Gpu if gpu.profile.is_discrete => Self::High,
            ProfileKind::Gpu => Self::Medium,
        }
    }

    pub(super) fn settings(self) -> QualitySettings {
        match self {
            Self::Low => LOW,
            Self::Medium => MEDIUM,
            Self::High => HIGH,
        }
    }
}
