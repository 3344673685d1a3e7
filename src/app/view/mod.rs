//! The view: cameras, playback, the viewport that draws them, and dynamic resolution. None of it is saved or undone.

mod accumulation;
mod camera_keys;
pub(super) mod controls;
pub(super) mod dynamic_resolution;
pub(super) mod fly_camera;
#[cfg(test)]
mod gpu_tests;
pub(super) mod inspection;
pub(super) mod photo;
pub(super) mod playback;
pub(super) mod projection;
#[cfg(feature = "reload-shaders")]
mod shader_watcher;
#[cfg(test)]
mod tests;
pub(super) mod viewport;

use glam::DVec2;

use self::{
    fly_camera::{Flight, FlyCamera},
    inspection::Inspection,
    photo::PhotoSettings,
    playback::Playback,
};
use super::model::brush::Brush;
use crate::{
    jobs::{Mode, Task},
    render::{Orbit, Quality},
    scene::Camera,
    sketch::{SketchBounds, SketchView},
};

/// Seconds that a tree's growth takes to play.
const GROWTH_SECONDS: f64 = 5.0;
/// Seconds after an edit in which another is likely.
const EDIT_SECONDS: f64 = 0.4;

/// The zoom that is still to be applied. It is smoothed over a few frames.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Zoom {
    /// The logarithm of its factor.
    pub remaining: f64,
    /// The point to zoom about, in pixels from the centre of the view.
    pub anchor: DVec2,
}

/// The 2D view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct DrawingView {
    /// The frame of the drawing on screen.
    pub bounds: Option<SketchBounds>,
    /// The view that the user has panned or zoomed to. While it is `None`, the view fits the drawing as that changes.
    pub moved_view: Option<SketchView>,
    pub playback: Playback,
    pub shows_turtle: bool,
    pub jitter: f32,
}

/// Which of the basic controls the user has tried. The hint over the view names the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub(super) struct UsedControls {
    pub moving: bool,
    pub dragging: bool,
    pub seed: bool,
    pub mode: bool,
    pub opening: bool,
}

/// How the model is being looked at.
pub(super) struct ViewState {
    /// `None` until the first grammar has shown whether it is flat.
    pub mode: Option<Mode>,
    pub shows_panel: bool,
    pub shows_help: bool,
    pub has_used: UsedControls,

    // The forest mode.
    pub fly_camera: FlyCamera,
    pub flight: Flight,
    pub brush: Option<Brush>,
    /// Where the camera began on this land.
    pub home: Option<Camera>,
    /// The species that the camera goes to once the next forest has grown.
    pub species_to_visit: Option<String>,
    /// Where the camera goes when the next forest arrives, in place of that forest's own viewpoint.
    pub stated_camera: Option<Camera>,

    // The tree and 2D modes.
    pub orbit: Orbit,
    pub drawing_view: DrawingView,
    pub zoom: Zoom,
    /// The playback of a tree's growth, or of a cpfg model's steps in either mode.
    pub growth: Playback,
    /// Whether the drawing that comes on screen next is shown whole, with no animation.
    pub opens_grown: bool,
    pub inspection: Inspection,
    /// Seconds since the current grammar was last edited.
    pub since_edit: f64,

    // Rendering.
    /// Seconds on the wind's clock.
    pub time: f64,
    pub holds_clock: bool,
    /// The view's size in pixels.
    pub size: [u32; 2],
    /// Pixels per point.
    pub display_scale: f64,
    /// `None` until the adapter is known, unless the command line gave one.
    pub quality: Option<Quality>,
    pub is_full_detail: bool,
    pub shows_lods: bool,
    pub shows_light: bool,
    pub photo: PhotoSettings,
    pub wants_screenshot: bool,
}

impl ViewState {
    pub fn new(task: &Task, holds_clock: bool, shows_panel: bool) -> Self {
        let mut playback = Playback::new(f64::MAX, Playback::DRAWING_SPEED);
        if let Some(step) = task.step {
            playback.hold(step as f64);
        }
        let mut growth = Playback::new(GROWTH_SECONDS, 1.0);
        growth.finish();
        Self {
            mode: task.mode,
            shows_panel,
            shows_help: false,
            has_used: UsedControls::default(),
            home: None,
            species_to_visit: None,
            fly_camera: FlyCamera::new(Camera::new([0.0, 100.0, 0.0], 0.0, 0.0)),
            flight: Flight::Free,
            brush: None,
            stated_camera: task.picture.camera,
            orbit: task.orbit,
            drawing_view: DrawingView {
                bounds: None,
                moved_view: None,
                playback,
                shows_turtle: task.shows_turtle,
                jitter: task.pen.jitter,
            },
            zoom: Zoom::default(),
            growth,
            opens_grown: false,
            inspection: Inspection::default(),
            since_edit: f64::INFINITY,
            time: task.picture.time.into(),
            holds_clock,
            size: task.picture.size,
            display_scale: 1.0,
            quality: task.quality,
            is_full_detail: task.is_full_detail,
            shows_lods: task.shows_lods,
            shows_light: task.shows_light,
            photo: PhotoSettings::default(),
            wants_screenshot: false,
        }
    }

    /// Sets the views and animations for a grammar that has just come on screen.
    pub fn reset_for_new_grammar(&mut self) {
        self.drawing_view.moved_view = None;
        self.orbit.zoom = 1.0;
        self.orbit.lift = 0.0;
        self.inspection.step = None;
        self.inspection.symbol = None;
        self.drawing_view.playback.fit_speed();
        self.growth.finish();
        if self.opens_grown {
            self.drawing_view.playback.finish();
        } else if !self.holds_clock {
            self.drawing_view.playback.restart();
        }
    }

    pub fn until_editing_ends(&self) -> Option<std::time::Duration> {
        std::time::Duration::try_from_secs_f64(EDIT_SECONDS - self.since_edit).ok()
    }

    pub fn is_being_edited(&self) -> bool {
        self.since_edit <= EDIT_SECONDS
    }

    /// Whether the wind's clock runs. It stops while the user types or inspects, so that frames don't delay keys and
    /// the overlay stays on its limbs; and in photo mode, so that the view can rest.
    pub fn is_clock_running(&self) -> bool {
        !self.holds_clock && !self.photo.is_on && !self.inspection.is_writing && !self.is_inspecting()
    }

    pub fn is_inspecting(&self) -> bool {
        self.inspection.wants_trace() && self.mode != Some(Mode::Forest)
    }

    pub fn sketch_view(&self) -> Option<SketchView> {
        let size = glam::UVec2::from(self.size).as_dvec2();
        self.drawing_view
            .moved_view
            .or(self.drawing_view.bounds.map(|bounds| bounds.initial_view(size, self.display_scale)))
    }

    /// The 2D view, which from now on stays where the user puts it.
    pub fn sketch_view_mut(&mut self) -> Option<&mut SketchView> {
        self.drawing_view.moved_view = self.sketch_view();
        self.drawing_view.moved_view.as_mut()
    }

    /// Applies the part of the pending zoom that falls in the next `seconds`.
    pub fn advance_zoom(&mut self, seconds: f64) {
        /// The time constant of the zoom's exponential smoothing, in seconds.
        const SMOOTHING: f64 = 0.07;
        let Zoom { remaining, anchor } = self.zoom;
        if remaining == 0.0 {
            return;
        }
        self.zoom.remaining =
            Some(remaining * (-seconds / SMOOTHING).exp()).filter(|rest| rest.abs() > 1e-3).unwrap_or(0.0);
        let factor = (remaining - self.zoom.remaining).exp();
        match self.mode {
            Some(Mode::Tree) => self.orbit.zoom = (self.orbit.zoom * factor).clamp(0.2, 60.0),
            _ => self.sketch_view_mut().into_iter().for_each(|view| view.zoom(factor, anchor)),
        }
    }
}
