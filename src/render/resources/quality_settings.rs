//! How much work each pass may do. `quality.rs` has the values.

/// One of the sun's shadow maps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cascade {
    /// Metres around the camera.
    pub radius: f32,
    /// The pixels a metre that casters are simplified for, or `None` for impostors.
    pub detail: Option<f32>,
    /// Whether all of it is drawn again as the wind blows.
    pub sways: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct QualitySettings {
    /// The height in pixels of the picture that these are for.
    pub picture_height: u32,
    /// Samples a pixel in a still.
    pub samples: u32,
    /// Cards are thinned out and enlarged so as to stay this large on screen.
    pub card_pixels: f32,
    /// But that enlarges no leaf beyond this size.
    pub enlarged_leaf_pixels: f32,
    /// A sprig whose leaves are this large on screen is drawn as its model, and bark gets relief above this radius.
    pub leaf_pixels: f32,
    pub bark_pixels: f32,
    /// How many meshlets of sprigs one view has room for. With 0, it has neither models nor relief.
    pub most_meshlets: u32,
    /// Wood is dropped below this radius on screen, and gets `fine_sides` above the second.
    pub wood_pixels: f32,
    pub fine_pixels: f32,
    pub fine_sides: u32,
    /// In full detail. Otherwise thinner wood is drawn as ribbons.
    pub coarse_sides: u32,
    /// The most tubes, and the most cards, of one tree in a forest.
    pub most_parts: f32,
    /// How many instances of ribbons, and of cards, one view has room for.
    pub most_batches: u32,
    pub most_impostors: u32,
    /// A tree this large on screen is an impostor.
    pub impostor_pixels: f32,
    /// Pictures along each side of an impostor's grid, an even number; and texels along each side of one.
    pub impostor_views: u32,
    pub impostor_cell: u32,
    /// As `card_pixels`, in those pictures.
    pub card_texels: f32,
    /// A tree of 20 m that is this large on screen is part of the terrain.
    pub canopy_pixels: f32,
    /// Quads along each side of a patch of terrain, an even number.
    pub terrain_quads: u32,
    /// Metres.
    pub finest_patch: f32,
    /// For the tallest undergrowth. Low herbs end at a third of it.
    pub undergrowth_range: f32,
    pub debris_range: f32,
    pub grass_range: f32,
    /// Blades a square metre, out to `grass_near` metres.
    pub grass_density: f32,
    pub grass_near: f32,
    pub grass_bends: bool,
    /// Fallen leaves a square metre, out to `litter_near` metres.
    pub litter_density: f32,
    pub litter_near: f32,
    /// Stones a square metre of scree, out to `pebbles_near` metres.
    pub pebble_density: f32,
    pub pebbles_near: f32,
    /// From the nearest on.
    pub cascades: [Option<Cascade>; 4],
    pub shadow_size: u32,
    pub shadow_taps: u32,
    pub occlusion_taps: u32,
    pub contact_shadow_steps: u32,
    /// Whether the light from the sky and from bounces is traced through the canopy nearby, or guessed.
    pub has_probes: bool,
    /// The rows and the slices of the froxel volume that holds the air's light.
    pub air_rows: u32,
    pub air_slices: u32,
    /// The points of a ray at which the floor of the mist is read.
    pub mist_steps: u32,
    pub ssr_steps: u32,
    pub cloud_steps: u32,
    /// Pixels along a texel of the clouds, and texels along a side of the sky that water mirrors.
    pub cloud_pixels: u32,
    pub environment_size: u32,
    /// Whether the ground has relief, bark has flakes, and TAA has its wider filters; and whether cards fade or shrink away.
    pub has_fine_detail: bool,
    /// Whether TAA follows what the wind moves.
    pub has_motion_vectors: bool,
}

impl QualitySettings {
    /// The settings for a picture of `height` pixels. What is measured in pixels follows the picture by itself. This
    /// scales what is measured in metres or texels, so that a frame's cost and memory follow it too.
    pub fn for_picture(&self, height: u32) -> Self {
        // Whole half octaves, so that resizing a window seldom changes the size of anything.
        let half_octaves = (2.0 * (height as f32 / self.picture_height as f32).log2()).round().clamp(-6.0, 0.0);
        let scale = (half_octaves / 2.0).exp2();
        let root = scale.sqrt();
        // Below a quarter of the height, what is near the camera has so few pixels that it gives up detail too.
        let nearby = (4.0 * scale).min(1.0);
        let multiple = |value: u32, factor: f32, unit: u32| ((value as f32 * factor) as u32).next_multiple_of(unit);
        let cascade = |cascade: Cascade| Cascade {
            radius: cascade.radius * if cascade.detail.is_some() { root.max(0.5) } else { root.max(0.7) },
            detail: cascade.detail.map(|detail| detail * scale.powf(0.85) * nearby.sqrt()),
            ..cascade
        };
        Self {
            most_batches: multiple(self.most_batches, scale.max(0.25), 64),
            most_meshlets: multiple(self.most_meshlets, scale.powf(0.8), 256),
            leaf_pixels: self.leaf_pixels * root.max(0.6) / nearby,
            litter_density: self.litter_density * nearby.powi(4),
            litter_near: self.litter_near * scale.powf(0.6),
            most_impostors: multiple(self.most_impostors, scale.max(0.5), 64),
            impostor_pixels: self.impostor_pixels * root.max(0.5),
            impostor_cell: multiple(self.impostor_cell, root.max(0.5), 4),
            card_texels: self.card_texels * root.max(0.5),
            terrain_quads: multiple(self.terrain_quads, root * nearby * nearby, 2).max(6),
            undergrowth_range: self.undergrowth_range * root * nearby.sqrt(),
            grass_range: self.grass_range * root,
            grass_density: self.grass_density * nearby.sqrt(),
            grass_near: self.grass_near * root * nearby * nearby,
            pebbles_near: self.pebbles_near * scale.max(0.2),
            cascades: self.cascades.map(|own| own.map(cascade)),
            air_rows: multiple(self.air_rows, root, 2),
            cloud_pixels: multiple(self.cloud_pixels, root, 1).max(1),
            environment_size: multiple(self.environment_size, root, 2),
            shadow_size: multiple(self.shadow_size, scale, 16).max(self.shadow_size.min(512)),
            ..*self
        }
    }

    /// The same for a still that is saved. Its samples resolve what is smaller than a pixel, and it has no frame rate to keep.
    /// So above `low`, one of under 720 rows has the detail of a picture that is up to twice as large.
    pub fn for_still(&self, height: u32) -> Self {
        let factor = if self.has_fine_detail { (720.0 / height as f32).clamp(1.0, 2.0) } else { 1.0 };
        let Self { impostor_pixels, impostor_cell, card_texels, .. } = self.for_picture(height);
        let larger = self.for_picture((height as f32 * factor).round() as u32);
        Self {
            card_pixels: larger.card_pixels / factor,
            enlarged_leaf_pixels: larger.enlarged_leaf_pixels / factor,
            wood_pixels: larger.wood_pixels / factor,
            impostor_pixels,
            impostor_cell,
            card_texels,
            ..larger
        }
    }

    /// The same, with the cascades enlarged if they would end within `reach` metres.
    pub fn with_shadows_to(self, reach: f32) -> Self {
        /// The share of a cascade's radius from which on it fades out.
        const SOLID: f32 = 0.78;
        let widest = self.cascades.iter().flatten().map(|cascade| cascade.radius).fold(0.0, f32::max);
        let scale = (reach / SOLID / widest).max(1.0);
        let enlarged = |own: Cascade| Cascade {
            radius: own.radius * scale,
            detail: own.detail.map(|detail| detail / scale),
            ..own
        };
        Self { cascades: self.cascades.map(|own| own.map(enlarged)), ..self }
    }

    /// The overrides of `shaders/common/quality.wesl`. None depends on the picture's size.
    pub fn constants(&self) -> Vec<(&'static str, f64)> {
        vec![
            ("HAS_MOTION_VECTORS", self.has_motion_vectors.into()),
            ("SHADOW_TAPS", self.shadow_taps.into()),
            ("OCCLUSION_TAPS", self.occlusion_taps.into()),
            ("CONTACT_SHADOW_STEPS", self.contact_shadow_steps.into()),
            ("HAS_MESHLETS", (self.most_meshlets > 0).into()),
            ("SSR_STEPS", self.ssr_steps.into()),
            ("CLOUD_STEPS", self.cloud_steps.into()),
            ("HAS_FINE_DETAIL", self.has_fine_detail.into()),
            ("HAS_PROBES", self.has_probes.into()),
            ("IMPOSTOR_VIEWS", self.impostor_views.into()),
        ]
    }
}
