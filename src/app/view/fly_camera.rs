//! The forest's camera, flying or walking.

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::{forest::Forest, scene::Camera};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::app) enum Direction {
    Forward,
    Back,
    Left,
    Right,
    Down,
    Up,
}

/// Whether the camera is recording the scene's camera keys, or following them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::app) enum Flight {
    #[default]
    Free,
    /// Recording, with the seconds since the last key.
    Recording(f64),
    /// Following the keys, with the time on their clock.
    Playing(f64),
    /// Held at that time of the keys.
    Paused(f64),
    /// On the way between two cameras, with the fraction of it that is done.
    Travelling { from: Camera, to: Camera, fraction: f64 },
}

impl Flight {
    /// The time on the keys' clock, while the camera is theirs.
    pub fn time(self) -> Option<f64> {
        if let Self::Playing(time) | Self::Paused(time) = self { Some(time) } else { None }
    }

    /// Gives the camera back to the user. Recording goes on.
    pub fn release(&mut self) {
        if !matches!(self, Self::Recording(_)) {
            *self = Self::Free;
        }
    }
}

/// Metres a second.
const FLY_SPEED: f64 = 14.0;
const WALK_SPEED: f64 = 2.2;
const BOOST: f64 = 5.0;
/// Metres.
pub(super) const EYE_HEIGHT: f64 = 1.7;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::app) struct FlyCamera {
    pub camera: Camera,
    /// For how many seconds each direction's key has been down.
    held: [Option<f64>; 6],
    pub is_boosted: bool,
    pub walks: bool,
    /// A factor on the speed.
    pub speed_factor: f64,
    /// The displacement from short taps that is still to be walked.
    taps: DVec3,
}

impl FlyCamera {
    pub fn new(camera: Camera) -> Self {
        Self { camera, held: [None; 6], is_boosted: false, walks: false, speed_factor: 1.0, taps: DVec3::ZERO }
    }

    pub fn is_moving(&self) -> bool {
        self.held.iter().any(Option::is_some)
    }

    pub fn press(&mut self, direction: Direction) {
        self.held[direction as usize].get_or_insert(0.0);
    }

    pub fn release(&mut self, direction: Direction) {
        /// During a slow frame a key's press and release arrive together; it still counts for a short tap.
        const TAP: f64 = 0.06;
        if let Some(seconds) = self.held[direction as usize].take() {
            let rest = self.axis(direction) * self.speed() * (TAP - seconds).max(0.0);
            *if self.walks { &mut self.taps } else { &mut self.camera.position } += rest;
        }
    }

    pub fn release_all(&mut self) {
        self.held = [None; 6];
        self.is_boosted = false;
    }

    /// Turns by that many degrees to the right and down.
    pub fn look(&mut self, degrees: DVec2) {
        self.camera = Camera::new(
            self.camera.position.into(),
            (self.camera.yaw + degrees.x).rem_euclid(360.0),
            self.camera.pitch - degrees.y,
        );
    }

    /// Metres a second.
    pub fn speed(&self) -> f64 {
        self.speed_factor * if self.walks { WALK_SPEED } else { FLY_SPEED } * if self.is_boosted { BOOST } else { 1.0 }
    }

    fn axis(&self, direction: Direction) -> DVec3 {
        let forward = if self.walks { self.camera.forward().with_y(0.0).normalize() } else { self.camera.forward() };
        let up = if self.walks { DVec3::ZERO } else { DVec3::Y };
        let right = self.camera.right().as_dvec3();
        [forward, -forward, -right, right, -up, up][direction as usize]
    }

    pub fn advance(&mut self, seconds: f64, forest: Option<&Forest>) {
        use Direction::*;
        let held = [Forward, Back, Left, Right, Down, Up]
            .into_iter()
            .filter(|&direction| self.held[direction as usize].is_some());
        let heading = held.map(|direction| self.axis(direction)).sum::<DVec3>().normalize_or_zero();
        let by = heading * self.speed() * seconds + std::mem::take(&mut self.taps);
        self.camera.position += match forest.filter(|_| self.walks) {
            Some(forest) => {
                forest.walk(self.camera.position.xz().as_vec2(), by.xz().as_vec2()).extend(0.0).xzy().as_dvec3()
            }
            None => by,
        };
        self.held.iter_mut().flatten().for_each(|held| *held += seconds);
        let Some(forest) = forest else { return };
        let range = (forest.terrain.camera_range() + glam::Vec3::Y * forest.terrain.datum).as_dvec3();
        // A camera that was put farther out may stay there until it moves.
        if self.is_moving() {
            self.camera.position = self.camera.position.clamp((-range).with_y(f64::MIN), range);
        }
        if self.walks {
            self.camera.position.y =
                f64::from(forest.terrain.surface(self.camera.position.xz().as_vec2()) + forest.terrain.datum)
                    + EYE_HEIGHT;
        }
        self.camera = forest.above_ground(self.camera);
    }
}
