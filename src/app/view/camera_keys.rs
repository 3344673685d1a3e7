//! The camera's flights that the user doesn't steer: along its keys, or to another place. Recording those keys is here too.

use std::f32::consts::TAU;

use glam::{DVec3, Vec2, Vec3Swizzles};

use super::fly_camera::{EYE_HEIGHT, Flight};
use crate::{
    app::state::State,
    forest::KeyedView,
    jobs::Mode,
    scene::{Camera, CameraKey},
};

/// Seconds between keys while recording, and between keys that are added one by one.
const RECORDING_INTERVAL: f64 = 1.0;
const MANUAL_INTERVAL: f64 = 3.0;
/// Seconds that the camera takes to travel to another place.
const TRAVEL_SECONDS: f64 = 1.5;

fn rounded(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

impl State {
    /// A key for the camera's current pose, so many `seconds` after the last key. `None` if the camera has not moved
    /// since, or the scene has no room for more keys.
    fn next_key(&self, seconds: f64) -> Option<CameraKey> {
        let camera = self.view.fly_camera.camera;
        let last = self.model.scene.settings.camera.keys.last();
        // Yaws are interpolated as plain numbers, so each must be the short way round from the last.
        let yaw = last.map_or(camera.yaw, |last| last.yaw + (camera.yaw - last.yaw + 180.0).rem_euclid(360.0) - 180.0);
        let position = camera.position.to_array().map(rounded);
        let yaw = rounded(yaw);
        let pitch = rounded(camera.pitch);
        let time = last.map_or(0.0, |last| rounded(last.time + seconds.max(0.1)));
        let height = self.view.fly_camera.walks.then_some(EYE_HEIGHT);
        let key = CameraKey { time, position, height, yaw, pitch, ..CameraKey::default() };
        let has_room = self.model.scene.settings.camera.keys.len() < CameraKey::MAX_COUNT;
        (has_room && last.is_none_or(|last| CameraKey { time: last.time, ..key } != *last)).then_some(key)
    }

    pub fn add_camera_key(&mut self) {
        let key =
            self.next_key(if let Flight::Recording(seconds) = self.view.flight { seconds } else { MANUAL_INTERVAL });
        self.model.scene.settings.camera.keys.extend(key);
        if let Flight::Recording(seconds) = &mut self.view.flight {
            *seconds = 0.0;
        }
    }

    pub fn toggle_recording(&mut self) {
        self.add_camera_key();
        self.view.flight =
            if matches!(self.view.flight, Flight::Recording(_)) { Flight::Free } else { Flight::Recording(0.0) };
    }

    pub fn advance_flight(&mut self, seconds: f64) {
        match &mut self.view.flight {
            Flight::Free => {}
            Flight::Recording(waited) => {
                // While nothing moves no frames are drawn, and that pause is left out.
                *waited += seconds.min(2.0 * RECORDING_INTERVAL);
                if *waited >= RECORDING_INTERVAL {
                    self.add_camera_key();
                }
            }
            Flight::Playing(time) => {
                let end = self.model.scene.settings.camera.keys.last().map_or(0.0, |last| last.time);
                self.view.flight =
                    if *time + seconds < end { Flight::Playing(*time + seconds) } else { Flight::Paused(end) };
            }
            Flight::Paused(_) => {}
            &mut Flight::Travelling { from, to, fraction } => {
                let fraction = fraction + seconds / TRAVEL_SECONDS;
                self.view.fly_camera.camera = if fraction < 1.0 { between(from, to, fraction) } else { to };
                self.view.flight =
                    if fraction < 1.0 { Flight::Travelling { from, to, fraction } } else { Flight::Free };
            }
        }
        self.follow_keys();
    }

    /// What the camera keys say of this moment, while they have the camera.
    pub fn keyed_view(&self) -> Option<KeyedView> {
        let forest = self.background.forest.as_ref().filter(|_| self.view.mode == Some(Mode::Forest))?;
        let keyed = forest.keyed_view_at(&self.model.scene.settings.camera.keys, self.view.flight.time()?)?;
        Some(KeyedView { camera: forest.above_ground(keyed.camera), ..keyed })
    }

    pub fn follow_keys(&mut self) {
        self.view.fly_camera.camera = self.keyed_view().map_or(self.view.fly_camera.camera, |keyed| keyed.camera);
    }

    pub fn travel_to(&mut self, to: Camera) {
        self.view.fly_camera.walks = false;
        self.view.flight = Flight::Travelling { from: self.view.fly_camera.camera, to, fraction: 0.0 };
    }

    /// Takes a walker to a point at once, and flies any other camera to above the trees there.
    pub fn go_to(&mut self, point: Vec2) {
        const ABOVE_THE_TREES: f64 = 45.0;
        let Some(forest) = &self.background.forest else { return };
        let range = forest.terrain.camera_range().xz();
        let point = point.clamp(-range, range).as_dvec2();
        let camera = self.view.fly_camera.camera;
        if self.view.fly_camera.walks {
            self.view.flight.release();
            // From under the ground, a camera is put clear of trunks.
            self.view.fly_camera.camera =
                forest.above_ground(Camera { position: DVec3::new(point.x, -1e4, point.y), ..camera });
        } else {
            self.travel_to(Camera::new(
                [point.x, forest.level_at(point) + ABOVE_THE_TREES, point.y],
                camera.yaw,
                -12.0,
            ));
        }
    }

    /// Walks or flies. A walk that would begin on a lake begins among the nearest trees.
    pub fn toggle_walking(&mut self) {
        let fly_camera = &mut self.view.fly_camera;
        fly_camera.walks = !fly_camera.walks;
        let here = fly_camera.camera.position.xz().as_vec2();
        let Some(forest) =
            self.background.forest.as_ref().filter(|forest| fly_camera.walks && forest.terrain.height(here) < 0.0)
        else {
            return;
        };
        let rings = (1..200)
            .flat_map(|ring| (0..48).map(move |step| 10.0 * ring as f32 * Vec2::from_angle(step as f32 / 48.0 * TAU)));
        let is_wooded =
            |way: &Vec2| forest.terrain.near.contains(here + *way) && forest.terrain.tree_cover.at(here + *way) > 0.9;
        if let Some(way) = rings.into_iter().find(is_wooded) {
            fly_camera.camera =
                Camera::new(fly_camera.camera.position.into(), way.x.atan2(-way.y).to_degrees().into(), 0.0);
            self.go_to(here + way);
        }
    }

    /// The trunk or the ground in the middle of the view, in the scene's coordinates, or else a point some way ahead.
    pub fn point_ahead(&self) -> [f64; 3] {
        let camera = self.view.fly_camera.camera;
        let distance = self.distance_at(Vec2::ZERO).map_or(50.0, f64::from);
        (camera.position + camera.forward() * distance).to_array().map(rounded)
    }
}

/// A camera on an arc that is high enough to clear the trees.
fn between(from: Camera, to: Camera, fraction: f64) -> Camera {
    let eased = fraction * fraction * (3.0 - 2.0 * fraction);
    let arc =
        DVec3::Y * (0.4 * from.position.distance(to.position)).min(120.0) * (std::f64::consts::PI * fraction).sin();
    let turn = (to.yaw - from.yaw + 180.0).rem_euclid(360.0) - 180.0;
    Camera::new(
        (from.position.lerp(to.position, eased) + arc).into(),
        from.yaw + turn * eased,
        from.pitch + (to.pitch - from.pitch) * eased,
    )
}
