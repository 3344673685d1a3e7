//! The controls: what the keys and the pointer do to the state.

use glam::{DVec2, Vec2, Vec3, Vec3Swizzles};

use super::{
    fly_camera::{Direction, Flight},
    inspection::PartQuery,
    playback::Playback,
};
use crate::{
    app::state::State,
    grammar::Options,
    jobs::{Input, Mode},
    render::Lens,
    scene::Camera,
    sketch::Style,
};

/// An action that a key, a drag or the wheel asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) enum Control {
    NextMode,
    NewSeed,
    /// Picks the grammar with this index in the list.
    Pick(usize),
    Panel,
    Help,
    Screenshot,
    Walk,
    /// This and the next three change a slider by one step, of 1 or −1.
    Depth(i8),
    Angle(i8),
    Length(i8),
    Width(i8),
    /// Steps through the derivation.
    Step(i8),
    /// Closes the derivation's pane, and puts the brush away.
    Dismiss,
    PlayOrPause,
    /// In a forest, takes the camera home.
    Restart,
    Finish,
    Fit,
    Turtle,
    NextStyle,
    /// Doubles or halves a drawing's speed.
    Speed(i8),
    SymbolBySymbol,
    Press(Direction),
    Release(Direction),
    /// A drag, in pixels. `is_secondary` is for the right or middle button.
    Drag {
        by: DVec2,
        is_secondary: bool,
    },
    /// A turn of the wheel, in notches. `anchor` is the point to zoom about, in pixels from the centre of the view.
    Wheel {
        notches: f64,
        anchor: DVec2,
    },
}

/// The factor of one notch of the wheel, and of one press of a key that scales.
pub(in crate::app) const NOTCH: f64 = 1.25;

fn next<T: Copy + PartialEq>(all: &[T], now: T) -> T {
    all[all.iter().position(|&item| item == now).map_or(0, |index| (index + 1) % all.len())]
}

/// Scales a value by `steps` notches. It rounds to four significant digits, so that repeated presses give numbers that
/// are fit for a file.
fn scaled(value: f64, steps: i8) -> f64 {
    format!("{:.3e}", value.max(1e-6) * NOTCH.powi(steps.into())).parse().unwrap_or(value)
}

impl State {
    pub fn apply(&mut self, control: Control) {
        let is_forest = self.view.mode == Some(Mode::Forest);
        let values = self.model.document().values();
        let has_used = &mut self.view.has_used;
        has_used.moving |= matches!(control, Control::Press(_));
        has_used.dragging |= matches!(control, Control::Drag { .. });
        has_used.seed |= control == Control::NewSeed;
        has_used.mode |= control == Control::NextMode;
        match control {
            Control::NextMode => self.set_mode(next(Mode::ALL, self.view.mode.unwrap_or(Mode::Drawing))),
            Control::NewSeed if is_forest => {
                self.model.scene.settings.seed = self.model.scene.settings.seed.wrapping_add(1)
            }
            Control::NewSeed => self.model.document_mut().overrides.seed = Some(values.seed.wrapping_add(1)),
            Control::Pick(index) => {
                let pick = self.model.picks().nth(index);
                pick.into_iter().for_each(|pick| self.model.pick(pick));
            }
            Control::Panel => self.view.shows_panel = !self.view.shows_panel,
            Control::Help => self.view.shows_help = !self.view.shows_help,
            Control::Screenshot => self.view.wants_screenshot = true,
            Control::Release(direction) => self.view.fly_camera.release(direction),
            Control::Dismiss if !self.view.shows_help => (self.view.inspection, self.view.brush) = Default::default(),
            Control::Dismiss => {}
            _ if is_forest => self.apply_in_forest(control),
            Control::Depth(steps) => {
                self.model.document_mut().overrides.iterations =
                    Some(values.iterations.saturating_add_signed(steps.into()))
            }
            Control::Angle(steps) => {
                self.model.document_mut().overrides.angle =
                    Some(((values.angle + f64::from(steps)) * 1e6).round() / 1e6)
            }
            Control::Length(steps) => self.set_length(scaled(values.length, steps)),
            Control::Width(steps) => self.model.document_mut().overrides.width = Some(scaled(values.width, steps)),
            Control::Step(by) => {
                self.show_step(self.view.inspection.step.unwrap_or(values.iterations).saturating_add_signed(by.into()))
            }
            Control::PlayOrPause => self.play(Playback::toggle),
            Control::Restart => self.play(Playback::restart),
            Control::Finish => self.play(Playback::finish),
            Control::Fit => self.fit(),
            Control::Speed(steps) => {
                let playback = &mut self.view.drawing_view.playback;
                playback.set_speed(playback.speed * 2_f64.powi(steps.into()));
            }
            Control::SymbolBySymbol => self.view.drawing_view.playback.toggle_symbol_by_symbol(),
            Control::Turtle => self.view.drawing_view.shows_turtle = !self.view.drawing_view.shows_turtle,
            Control::NextStyle => self.model.document_mut().style = next(Style::ALL, self.model.document().style),
            Control::Drag { by, is_secondary } if self.view.mode == Some(Mode::Tree) => self.orbit_by(by, is_secondary),
            Control::Drag { by, .. } => self.view.sketch_view_mut().into_iter().for_each(|view| view.pan(by)),
            Control::Wheel { notches, anchor } => {
                self.view.zoom.remaining += notches * NOTCH.ln();
                self.view.zoom.anchor = anchor;
            }
            Control::Walk | Control::Press(_) => {}
        }
    }

    pub fn set_mode(&mut self, mode: Mode) {
        self.swap_default_grammar(mode);
        self.view.mode = Some(mode);
        self.view.flight = Flight::Free;
        self.view.fly_camera.release_all();
        self.view.zoom.remaining = 0.0;
    }

    /// A tree's flattened crown is a poor drawing. Unless the user has chosen that grammar or worked on it, 2D shows a
    /// classic figure in its place, and the other modes go back to the tree.
    fn swap_default_grammar(&mut self, mode: Mode) {
        const FIGURE: &str = "abop-1-24f";
        let (Some(tree), Ok(figure)) = (self.model.default_grammar, Input::builtin(FIGURE)) else { return };
        let figure = self.model.list(figure, Options::default());
        if [tree, figure].contains(&self.model.current) && !self.model.is_unsaved(self.model.document()) {
            self.model.current = if mode == Mode::Drawing { figure } else { tree };
        } else {
            self.model.default_grammar = None;
        }
    }

    /// Applies a `change` to the playback, which then replaces any step that the user has gone to.
    pub fn play(&mut self, change: impl Fn(&mut Playback)) {
        self.view.inspection.step = None;
        self.playback_mut().into_iter().for_each(change);
    }

    pub fn show_step(&mut self, step: u64) {
        self.play(Playback::finish);
        self.view.inspection.step = Some(step).filter(|&step| step < self.model.document().values().iterations);
        self.view.inspection.is_open = true;
    }

    /// Handles a click on a pixel, counted from the centre of the view.
    pub fn click(&mut self, pixel: Vec2) {
        let outcome = match self.view.mode {
            Some(Mode::Forest) if self.is_painting() => {
                self.extend_stroke(pixel);
                self.end_stroke()
            }
            Some(Mode::Forest) if self.view.photo.is_on => return self.focus_on(pixel),
            Some(Mode::Forest) => self.open_tree_at(pixel),
            _ => return self.query_part(PartQuery::Click(pixel)),
        };
        outcome.unwrap_or_else(|error| self.report(Err(error)));
    }

    /// The distance along the camera's axis to the tree or the ground at a pixel.
    pub fn distance_at(&self, pixel: Vec2) -> Option<f32> {
        let forest = self.background.forest.as_ref()?;
        let ray = self.forest_projection().ray(pixel);
        // A tree is only known by its foot, so the ray is followed until it is as far away on the level.
        let beside = |foot: Vec3| {
            ray.origin + ray.direction * (foot - ray.origin).xz().length() / ray.direction.xz().length().max(0.1)
        };
        let point = forest.raycast_tree(ray).map(|tree| beside(tree.position)).or(forest.raycast_ground(ray))?;
        Some((point - ray.origin).dot(self.view.fly_camera.camera.forward().as_vec3()))
    }

    fn focus_on(&mut self, pixel: Vec2) {
        let Some(distance) = self.distance_at(pixel) else { return };
        let [nearest, farthest] = Lens::FOCUS_DISTANCES;
        self.view.photo.lens.focus_distance = distance.clamp(nearest, farthest);
        self.view.photo.has_depth_of_field = true;
    }

    /// Asks for a part to be selected once the trace is ready. Only a still plant can be traced, so playback stops. A
    /// drawing may stay half drawn, if the user clicks a stroke.
    pub fn query_part(&mut self, query: PartQuery) {
        let is_by_strokes = self.plays_symbols();
        match self.view.growth.fraction() {
            _ if is_by_strokes && matches!(query, PartQuery::Click(_)) => {}
            _ if is_by_strokes => self.view.drawing_view.playback.finish(),
            Some(fraction) if self.steps().is_some() && !self.model.is_yearly() => {
                self.view.growth.hold(fraction * self.view.growth.length)
            }
            _ => self.view.growth.finish(),
        }
        self.view.inspection.query = Some(query);
    }

    /// Sets the turtle's step, and pins the 2D view. A view that kept fitting the drawing would hide the change.
    pub fn set_length(&mut self, length: f64) {
        self.view.sketch_view_mut();
        self.model.document_mut().overrides.length = Some(length);
    }

    fn apply_in_forest(&mut self, control: Control) {
        if matches!(control, Control::Walk | Control::Press(_) | Control::Drag { .. }) {
            self.view.flight.release();
        }
        match control {
            Control::Restart => self.view.home.into_iter().for_each(|home| self.travel_to(home)),
            Control::Walk => self.toggle_walking(),
            Control::Press(direction) => self.view.fly_camera.press(direction),
            Control::Drag { is_secondary: false, .. } if self.is_painting() => {}
            // The camera turns about as far as the pointer has moved across the image.
            Control::Drag { by, .. } => self
                .view
                .fly_camera
                .look(by * 1.5 * self.model.scene.settings.camera.fov / f64::from(self.view.size[1])),
            Control::Wheel { notches, .. } => {
                self.view.fly_camera.speed_factor =
                    (self.view.fly_camera.speed_factor * NOTCH.powf(notches)).clamp(0.02, 50.0)
            }
            _ => {}
        }
    }

    fn orbit_by(&mut self, by: DVec2, lifts: bool) {
        let orbit = &mut self.view.orbit;
        let by = by / f64::from(self.view.size[1]);
        self.view.stated_camera = None;
        if lifts {
            orbit.lift = (orbit.lift + by.y / orbit.zoom).clamp(-0.45, 0.6);
        } else {
            orbit.yaw += 200.0 * by.x;
            orbit.pitch = (orbit.pitch - 200.0 * by.y).clamp(-Camera::MAX_PITCH, 25.0);
        }
    }

    fn fit(&mut self) {
        self.view.zoom.remaining = 0.0;
        if self.view.mode == Some(Mode::Tree) {
            self.view.orbit.zoom = 1.0;
            self.view.orbit.lift = 0.0;
            return;
        }
        self.view.drawing_view.moved_view = None;
        let fitted = self
            .view
            .drawing_view
            .bounds
            .map(|bounds| bounds.fitted_view(glam::UVec2::from(self.view.size).as_dvec2()));
        self.view.drawing_view.moved_view = fitted.filter(|&fitted| Some(fitted) != self.view.sketch_view());
    }
}
