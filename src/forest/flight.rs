//! Turns a scene's camera keys into the camera of any moment: on a Catmull–Rom spline, over the ground, and around trunks.
//!
//! The result depends only on the time, so a film's frames can be rendered in any order.

use glam::{DVec2, DVec3, Vec2, Vec3Swizzles};

use super::Forest;
use crate::{
    math::smoothstep,
    scene::{Camera, CameraKey, SceneSettings},
};

/// Metres that a flight keeps from a trunk, beyond what a walker does.
const TRUNK_CLEARANCE: f32 = 0.6;
/// Metres before a trunk at which a flight begins to step aside.
const SIDESTEP_LENGTH: f32 = 5.0;

/// What the camera keys say of one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct KeyedView {
    pub camera: Camera,
    /// `None` if no key has one. So it is with the hour.
    pub fov: Option<f64>,
    pub hour: Option<f64>,
}

impl KeyedView {
    pub fn apply_to(&self, settings: &mut SceneSettings) {
        settings.camera.fov = self.fov.unwrap_or(settings.camera.fov);
        settings.sun.hour = self.hour.unwrap_or(settings.sun.hour);
    }
}

/// The four keys that a spline depends on at one time. At an end of the flight, a key is repeated.
struct Span<'a> {
    keys: [&'a CameraKey; 4],
    /// How far the time is from the second key to the third, from 0 to 1.
    fraction: f64,
}

impl<'a> Span<'a> {
    /// `keys` must not be empty.
    fn at(keys: &'a [CameraKey], time: f64) -> Self {
        let last = keys.len() - 1;
        let next = keys.partition_point(|key| key.time <= time).clamp(last.min(1), last);
        let keys =
            [next.saturating_sub(2), next.saturating_sub(1), next, (next + 1).min(last)].map(|index| &keys[index]);
        let fraction = (time - keys[1].time) / (keys[2].time - keys[1].time).max(f64::MIN_POSITIVE);
        Self { keys, fraction: fraction.clamp(0.0, 1.0) }
    }

    fn spline_through(&self, values: [f64; 4]) -> f64 {
        let seconds = |from: usize, to: usize| (self.keys[to].time - self.keys[from].time).max(f64::MIN_POSITIVE);
        let slope = |from: usize, to: usize| (values[to] - values[from]) / seconds(from, to) * seconds(1, 2);
        let rise = values[2] - values[1];
        let out = slope(0, 2);
        let back = slope(1, 3);
        let t = self.fraction;
        values[1] + t * (out + t * (3.0 * rise - 2.0 * out - back + t * (out + back - 2.0 * rise)))
    }

    fn spline(&self, value: impl Fn(&CameraKey) -> f64) -> f64 {
        self.spline_through(self.keys.map(value))
    }

    /// The weight of something that only some keys have. It eases from 0 at a key without it to 1 at a key with it.
    fn weight(&self, has: impl Fn(&CameraKey) -> bool) -> f64 {
        let [from, to] = [1, 2].map(|index| f64::from(has(self.keys[index])));
        from + (to - from) * f64::from(smoothstep(0.0, 1.0, self.fraction as f32))
    }

    /// The x and z of the path.
    fn point(&self) -> DVec2 {
        [0, 2].map(|axis| self.spline(|key| key.position[axis])).into()
    }
}

/// Interpolates linearly among the keys that have a `value`, and holds the first and the last beyond them.
fn channel(keys: &[CameraKey], time: f64, value: impl Fn(&CameraKey) -> Option<f64>) -> Option<f64> {
    let (before, after) = keys.split_at(keys.partition_point(|key| key.time <= time));
    let timed = |key: &CameraKey| Some(DVec2::new(key.time, value(key)?));
    match [before.iter().rev().find_map(timed), after.iter().find_map(timed)] {
        [Some(from), Some(to)] => Some(from.lerp(to, (time - from.x) / (to.x - from.x)).y),
        [from, to] => from.or(to).map(|only| only.y),
    }
}

/// The angle that equals `yaw` and is nearest to `other`.
fn unwrapped(yaw: f64, other: f64) -> f64 {
    other + (yaw - other + 180.0).rem_euclid(360.0) - 180.0
}

impl Forest {
    /// The view at `time`. `None` if there are no keys.
    pub(crate) fn keyed_view_at(&self, keys: &[CameraKey], time: f64) -> Option<KeyedView> {
        keys.first()?;
        let span = Span::at(keys, time);
        let on_path = self.position_on(&span, span.point());
        let position = self.position_on(&span, on_path.xz() + self.sidestep(keys, time, on_path).as_dvec2());
        let mut views = span.keys.map(|key| self.key_camera(key));
        // The yaws that the user has written are not wrapped. Those from a `look_at` take the short way round.
        let mut turns = 0.0;
        for index in 1..4 {
            if span.keys[index - 1..=index].iter().any(|key| key.look_at.is_some()) {
                turns = unwrapped(views[index].yaw, views[index - 1].yaw) - views[index].yaw;
            }
            views[index].yaw += turns;
        }
        let yaw = span.spline_through(views.map(|view| view.yaw));
        let pitch = span.spline_through(views.map(|view| view.pitch));
        let camera = match [span.keys[1].look_at, span.keys[2].look_at] {
            [Some(from), Some(to)] => {
                let target = |key: &CameraKey| key.look_at.unwrap_or(if key.time < time { from } else { to });
                Camera::looking_at(position.into(), [0, 1, 2].map(|axis| span.spline(|key| target(key)[axis])))
            }
            _ => Camera::new(position.into(), yaw, pitch),
        };
        Some(KeyedView { camera, fov: channel(keys, time, |key| key.fov), hour: channel(keys, time, |key| key.hour) })
    }

    /// The camera of one key.
    pub(crate) fn key_camera(&self, key: &CameraKey) -> Camera {
        let [x, y, z] = key.position;
        let position = [x, key.height.map_or(y, |height| self.level_at(DVec2::new(x, z)) + height), z];
        key.look_at.map_or(Camera::new(position, key.yaw, key.pitch), |target| Camera::looking_at(position, target))
    }

    /// The y of the ground or the water in the scene's coordinates.
    pub(crate) fn level_at(&self, point: DVec2) -> f64 {
        (self.terrain.surface(point.as_vec2()) + self.terrain.datum).into()
    }

    /// Adds the y to a `point`. Between keys that have a `height`, it follows the ground.
    fn position_on(&self, span: &Span, point: DVec2) -> DVec3 {
        let at_key = |key: &CameraKey| self.key_camera(key).position;
        let free = span.spline(|key| at_key(key).y);
        let following = self.level_at(point) + span.spline(|key| at_key(key).y - self.level_at(at_key(key).xz()));
        DVec3::new(point.x, free + (following - free) * span.weight(|key| key.height.is_some()), point.y)
    }

    /// The offset that takes the camera at `position` around the trunks near it.
    ///
    /// For each trunk, Gauss–Newton steps find where the path comes nearest. The camera is pushed aside by what is lacking
    /// there, and by less before and after.
    fn sidestep(&self, keys: &[CameraKey], time: f64, position: DVec3) -> Vec2 {
        const INSTANT: f64 = 1e-3;
        let here = position.xz().as_vec2();
        let path = |time: f64| Span::at(keys, time).point();
        let velocity = |time: f64| (path(time + INSTANT) - path(time - INSTANT)) / (2.0 * INSTANT);
        let trunks = self.trunks_at_height(here, position.y as f32 - self.terrain.datum, SIDESTEP_LENGTH);
        let push = |trunk: &super::collision::Obstacle| {
            let centre = trunk.centre.as_dvec2();
            let nearest = (0..4).fold(time, |at, _| {
                let step = (centre - path(at)).dot(velocity(at)) / velocity(at).length_squared().max(1e-2);
                (at + step).clamp(keys[0].time, keys[keys.len() - 1].time)
            });
            let outward = (path(nearest) - centre).as_vec2();
            // A path through the very middle of a trunk must pass it on one side in every frame.
            let side =
                (outward + 0.02 * velocity(nearest).as_vec2().normalize_or(Vec2::X).perp()).normalize_or(Vec2::X);
            let lack = (trunk.radius + TRUNK_CLEARANCE - outward.length()).max(0.0);
            side * lack * smoothstep(SIDESTEP_LENGTH, 0.0, here.distance(path(nearest).as_vec2()))
        };
        // The way around one trunk may lead into another.
        trunks.iter().fold(trunks.iter().map(push).sum(), |offset, trunk| offset + trunk.push_out(here + offset))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{diagnostics::Progress, scene::Scene};

    fn wood() -> Forest {
        let text = "version = 2\ntrees = 1500\n[terrain]\nsize = 300\nlakes = 0\nclearings = 0\n[[species]]\ngrammar = 'pagoda'\nvariants = 1";
        Forest::new(&Scene::parse(text).unwrap(), &Progress::default()).unwrap()
    }

    fn key(time: f64, x: f32, z: f32) -> CameraKey {
        CameraKey { time, position: [x.into(), 0.0, z.into()], height: Some(1.7), ..CameraKey::default() }
    }

    #[test]
    fn a_walk_that_is_aimed_at_a_trunk_keeps_its_height_and_passes_every_trunk_smoothly() {
        let forest = wood();
        for [x, _, z] in forest.trees().map(|tree| tree.position).filter(|at| at[0].hypot(at[2]) < 60.0).take(12) {
            let keys = [key(0.0, x - 20.0, z), key(20.0, x + 20.0, z)];
            let path: Vec<DVec3> = (0..=500)
                .map(|frame| forest.keyed_view_at(&keys, f64::from(frame) / 25.0).unwrap().camera.position)
                .collect();
            for pair in path.windows(2) {
                let point = pair[0].xz().as_vec2();
                assert!((pair[0].y - forest.level_at(pair[0].xz()) - 1.7).abs() < 1e-6);
                assert!(pair[0].xz().distance(pair[1].xz()) < 0.2, "{pair:?}");
                let trunks = forest.trunks_at_height(point, pair[0].y as f32, 1.0);
                assert!(trunks.iter().all(|trunk| trunk.centre.distance(point) > trunk.radius - 0.1), "{point}");
            }
        }
    }

    #[test]
    fn keys_aim_the_camera_and_give_only_the_values_that_they_have() {
        let forest = wood();
        let target = [10.0, 90.0, 5.0];
        let high = |time, x, z| CameraKey { height: Some(80.0), look_at: Some(target), ..key(time, x, z) };
        let keys = [
            CameraKey { hour: Some(6.0), ..high(0.0, -50.0, -50.0) },
            CameraKey { fov: Some(30.0), ..high(1.0, 50.0, -50.0) },
            CameraKey { hour: Some(10.0), ..high(2.0, 50.0, 50.0) },
        ];
        for time in [0.0, 0.4, 1.0, 1.7, 2.0] {
            let KeyedView { camera, fov, hour } = forest.keyed_view_at(&keys, time).unwrap();
            assert!(camera.forward().abs_diff_eq((DVec3::from(target) - camera.position).normalize(), 1e-9));
            assert_eq!(fov, Some(30.0));
            assert!((hour.unwrap() - 6.0 - 2.0 * time).abs() < 1e-9);
        }
        assert_eq!(forest.keyed_view_at(&[key(0.0, 0.0, 0.0)], 3.0).unwrap().hour, None);
    }

    #[test]
    fn a_turn_to_a_point_goes_the_short_way_and_a_written_turn_as_it_is_written() {
        let forest = wood();
        let turned = |time, yaw| CameraKey { yaw, height: Some(80.0), ..key(time, 0.0, 0.0) };
        let yaw = |keys: &[CameraKey]| forest.keyed_view_at(keys, 0.5).unwrap().camera.yaw;
        assert!((yaw(&[turned(0.0, 0.0), turned(1.0, 720.0)]) - 360.0).abs() < 1e-9);
        let to_the_east = CameraKey { look_at: Some([100.0, 0.0, 0.0]), ..turned(1.0, 0.0) };
        assert!((yaw(&[turned(0.0, 350.0), to_the_east]) - 400.0).abs() < 1e-9);
    }
}
