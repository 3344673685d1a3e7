//! Decides which sample of the 3D view to draw next: a frame of a moving picture, or one more of a still.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use super::dynamic_resolution::{DynamicResolution, RenderScale};
use crate::{
    render::{FrameRequest, Quality, Region, Sampling, ViewParams},
    render_scene::RenderScene,
};

/// A view settles into a still once it has rested so long. A drag pauses between the pointer's events, and a still begins
/// with one noisy sample, so settling at once would flicker.
const REST: Duration = Duration::from_millis(150);
/// A longer gap between frames was a pause.
const LONGEST_FRAME: Duration = Duration::from_millis(250);

/// What the view should show.
#[derive(Clone)]
pub(super) struct Wanted {
    pub scene: Arc<RenderScene>,
    pub quality: Quality,
    pub params: ViewParams,
    pub size: [u32; 2],
}

/// Why a frame is wanted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Looking,
    /// The next edit's image must wait for the frame in flight, so each plant gets only one quick frame.
    Editing,
    Screenshot,
}

pub(super) enum Next {
    Draw {
        requests: Vec<FrameRequest>,
        detail: f32,
    },
    /// Nothing is to be drawn before so long.
    Rest(Duration),
    Done,
}

/// What the last 3D frame showed.
struct Last {
    wanted: Wanted,
    region: Region,
    /// The samples of the still so far. A moving frame contains TAA history, so a still starts again after it.
    samples: u32,
    asked: Instant,
    /// When the view last changed, if the image is still that of the motion.
    moved: Option<Instant>,
}

#[derive(Default)]
pub(super) struct Accumulation(Option<Last>);

impl Accumulation {
    /// Makes the view start again with its first sample.
    pub fn forget(&mut self) {
        self.0 = None;
    }

    /// Keeps the motion, but counts no sample as drawn.
    pub fn restart_still(&mut self) {
        self.0.iter_mut().for_each(|last| last.samples = 0);
    }

    /// `is_upscaled` says whether a moving view's image is as good as a few samples of a still.
    pub fn next(
        &mut self,
        wanted: &Wanted,
        purpose: Purpose,
        scaler: &DynamicResolution,
        is_upscaled: bool,
        now: Instant,
    ) -> Next {
        let is_same_subject =
            |last: &Last| Arc::ptr_eq(&last.wanted.scene, &wanted.scene) && last.wanted.quality == wanted.quality;
        let last = self.0.as_ref().filter(|last| is_same_subject(last));
        let is_moving = last.is_some_and(|last| last.wanted.params != wanted.params) && purpose != Purpose::Screenshot;
        let is_preview = purpose == Purpose::Editing && scaler.while_editing() != DynamicResolution::FULL;
        let moved = last.and_then(|last| last.moved);
        if !is_moving && purpose != Purpose::Screenshot && last.is_some_and(|last| last.wanted.size == wanted.size) {
            if is_preview {
                return Next::Done;
            }
            if let Some(left) = moved.and_then(|moved| (moved + REST).checked_duration_since(now)) {
                return Next::Rest(left);
            }
        }
        let RenderScale { resolution, detail } = match is_moving {
            true => scaler.render_scale(),
            false if is_preview => scaler.while_editing(),
            false => DynamicResolution::FULL,
        };
        let region = Region::whole(wanted.size.map(|side| ((side as f32 * resolution) as u32).max(1)));
        let request = |sampling| FrameRequest { region, ..FrameRequest::new(wanted.size, sampling) };
        let all = wanted.quality.samples();
        let drawn = last
            .filter(|last| last.wanted.params == wanted.params && last.region == region)
            .map_or(0, |last| last.samples);
        let samples = if purpose == Purpose::Screenshot { all } else { all.min(drawn + 1) };
        let requests: Vec<_> = if is_moving {
            vec![request(Sampling::Moving(last.map_or(Duration::ZERO, |last| (now - last.asked).min(LONGEST_FRAME))))]
        } else {
            // The image of the motion stays until the still is better.
            let keeps_image =
                is_upscaled && moved.is_some() && last.is_some_and(|last| last.wanted.size == wanted.size);
            let still = |sample| FrameRequest {
                is_shown: !keeps_image || sample + 1 == all,
                ..request(Sampling::Still(sample))
            };
            (drawn..samples).map(still).collect()
        };
        self.0 = Some(Last {
            wanted: wanted.clone(),
            region,
            samples: if is_moving { 0 } else { samples },
            asked: now,
            moved: if is_moving {
                Some(now)
            } else {
                moved.filter(|_| requests.iter().all(|request| !request.is_shown))
            },
        });
        if requests.is_empty() && purpose != Purpose::Screenshot { Next::Done } else { Next::Draw { requests, detail } }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        grammar::{Grammar, Options, Season},
        plant::Tree,
        render::DeviceProfile,
        render_scene::RenderSceneBuilder,
        scene::{Camera, SceneSettings},
        turtle::Skeleton,
    };

    #[test]
    fn a_drag_that_pauses_never_shows_a_noisy_sample_and_settles_after_a_rest() {
        let options = Options::default();
        let skeleton = Skeleton::new(&Grammar::parse("axiom: F").unwrap().derive(&options).unwrap()).unwrap();
        let scene =
            RenderSceneBuilder::default().tree(&Tree::new(&skeleton, &options.for_tree(Season::Summer)).unwrap());
        let start = Instant::now();
        let mut accumulation = Accumulation::default();
        let mut next = |yaw: f64, ms: u64| {
            let params = ViewParams::new(&SceneSettings::default(), Camera::new([0.0; 3], yaw, 0.0));
            let wanted = Wanted { scene: scene.clone(), quality: Quality::Medium, params, size: [64; 2] };
            let scaler = DynamicResolution::new(DeviceProfile::GPU);
            match accumulation.next(&wanted, Purpose::Looking, &scaler, true, start + Duration::from_millis(ms)) {
                Next::Draw { requests, .. } => Some((requests[0].sampling, requests[0].is_shown)),
                Next::Rest(_) | Next::Done => None,
            }
        };
        assert_eq!(next(0.0, 0), Some((Sampling::Still(0), true)));
        assert_eq!(next(1.0, 16), Some((Sampling::Moving(Duration::from_millis(16)), true)));
        assert_eq!(next(1.0, 32), None);
        assert_eq!(next(2.0, 48), Some((Sampling::Moving(Duration::from_millis(32)), true)));
        for sample in 0..8 {
            assert_eq!(next(2.0, 300), Some((Sampling::Still(sample), sample == 7)));
        }
        assert_eq!(next(2.0, 400), None);
    }
}
