//! Photo mode: a view that rests is path traced.

use std::{sync::Arc, time::Duration};

use super::accumulation::Wanted;
use crate::{
    app::background::{
        photo_renderer::{PHOTO_SAMPLES, PhotoProgress},
        view_renderer::FrameContent,
    },
    render::{DeviceProfile, Lens, Profiling, Region, TraceOptions, TraceRequest, TraceTarget},
    render_scene::SceneKind,
};

/// What the user has chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) struct PhotoSettings {
    pub is_on: bool,
    pub has_depth_of_field: bool,
    pub lens: Lens,
}

impl Default for PhotoSettings {
    fn default() -> Self {
        let lens = Lens { focus_distance: 5.0, f_number: 2.0 };
        Self { is_on: false, has_depth_of_field: false, lens }
    }
}

impl PhotoSettings {
    pub fn options(&self) -> Option<TraceOptions> {
        self.is_on
            .then(|| TraceOptions { lens: self.has_depth_of_field.then_some(self.lens), ..TraceOptions::default() })
    }
}

/// The tracing of one view.
pub(super) struct Photo {
    wanted: Wanted,
    options: TraceOptions,
    pub progress: PhotoProgress,
    /// Whether a traced picture has taken the place of the rasteriser's.
    pub is_shown: bool,
}

impl Photo {
    /// `None` while the forest is still being planted.
    pub fn new(wanted: &Wanted, options: TraceOptions) -> Option<Self> {
        let is_whole = !matches!(wanted.scene.kind, SceneKind::Forest { has_all_trees: false, .. });
        is_whole.then(|| Self { wanted: wanted.clone(), options, progress: PhotoProgress::default(), is_shown: false })
    }

    pub fn is_of(&self, wanted: &Wanted, options: Option<TraceOptions>) -> bool {
        let Wanted { scene, quality, params, size } = &self.wanted;
        Arc::ptr_eq(scene, &wanted.scene)
            && (*quality, *params, *size, Some(self.options)) == (wanted.quality, wanted.params, wanted.size, options)
    }

    pub fn is_done(&self) -> bool {
        self.progress.samples >= PHOTO_SAMPLES.into()
    }

    /// The next piece of work.
    pub fn content(&self, profile: &DeviceProfile) -> FrameContent {
        /// The panels are drawn behind a tile. With no timestamps, it is only seen to end at one of their frames.
        const TWO_FRAMES: Duration = Duration::from_millis(40);
        let Wanted { ref scene, params, size, .. } = self.wanted;
        let reduction = (f64::from(size[0] * size[1]) / f64::from(TraceRequest::MOST_PIXELS)).sqrt().max(1.0);
        let size = size.map(|side| (f64::from(side) / reduction) as u32);
        let request = TraceRequest {
            params,
            full_size: size,
            region: Region::whole(size),
            options: self.options,
            target: TraceTarget::Light,
            tile_time: profile.target_frame.unwrap_or(TWO_FRAMES),
            profiling: if profile.target_frame.is_some() { Profiling::Off } else { Profiling::Times },
        };
        FrameContent::Traced { scene: scene.clone(), request: request.into() }
    }
}
