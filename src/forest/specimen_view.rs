//! Finds a view of one plant of a species, so that the window can show what has just been planted.

use glam::{Vec3, Vec3Swizzles};

use super::{Forest, Ray, crowns::Crown, viewpoint::heading};
use crate::scene::{Camera, Sun};

impl Forest {
    /// A view of a large plant of the species `name` near `camera`, with no crown in the way. `None` if there is no such plant.
    pub(crate) fn view_of_species(&self, name: &str, camera: Camera) -> Option<Camera> {
        const CANDIDATES: usize = 1000;
        let here = camera.position.xz().as_vec2();
        let is_wanted: Vec<bool> = (0..self.library.prototypes.len())
            .map(|prototype| self.library.species_of(prototype).name == name && !self.library.infos[prototype].is_dead)
            .collect();
        let plants = self.instance_grid.plants().filter(|plant| is_wanted[usize::from(plant.instance.prototype)]);
        let mut crowns: Vec<Crown> = plants.map(|plant| self.crown(plant)).collect();
        let by_distance =
            |a: &Crown, b: &Crown| a.foot.xz().distance_squared(here).total_cmp(&b.foot.xz().distance_squared(here));
        if crowns.len() > CANDIDATES {
            crowns.select_nth_unstable_by(CANDIDATES, by_distance);
            crowns.truncate(CANDIDATES);
        }
        crowns.sort_by(by_distance);
        let tallest = crowns.iter().map(|crown| crown.height).reduce(f32::max)?;
        crowns.retain(|crown| crown.height >= 0.6 * tallest);
        let from = |rise: f32| crowns.iter().find_map(|crown| self.clear_view(crown, rise));
        let above = &crowns[0];
        let from_above =
            || self.camera_at(above.foot + Vec3::new(0.0, 2.0 * above.height, 0.7 * above.height).max(Vec3::Y), above);
        Some(from(0.0).or_else(|| from(0.6)).unwrap_or_else(from_above))
    }

    /// A view of the whole crown, with the sun behind if that can be. `rise` is the slope of the line from it to the eye.
    fn clear_view(&self, crown: &Crown, rise: f32) -> Option<Camera> {
        let middle = crown.foot + Vec3::Y * crown.height / 2.0;
        let distance = (1.4 * crown.height).max(2.5 * crown.radius).max(2.0);
        let sun_yaw = heading(0.0).angle_to(Sun::default().direction().xz()).to_degrees();
        let around = self.instance_grid.plants_near(crown.foot.xz(), distance + 10.0);
        let others: Vec<_> = around
            .map(|plant| self.crown(plant))
            .filter(|other| other.foot != crown.foot && other.height > 0.3 * crown.height && crown.height > 4.0)
            .collect();
        let is_clear = |eye: &Vec3| {
            let is_free = |point: Vec3| others.iter().all(|other| other.is_clear_of(point, 0.0));
            let ray = Ray { origin: *eye, direction: (middle - *eye).normalize() };
            eye.y > self.terrain.surface(eye.xz()) + 0.9
                && [0.0, 0.15, 0.3, 0.45, 0.6, 0.75].into_iter().all(|share| is_free(eye.lerp(middle, share)))
                && self.raycast_ground(ray).is_none_or(|ground| ground.distance(*eye) > eye.distance(middle))
        };
        let eye = |turn: f32| middle + (heading(sun_yaw + turn) * distance).extend(rise * distance).xzy();
        [30.0, -30.0, 75.0, -75.0, 120.0, -120.0, 180.0]
            .map(eye)
            .into_iter()
            .find(is_clear)
            .map(|eye| self.camera_at(eye, crown))
    }

    fn camera_at(&self, eye: Vec3, crown: &Crown) -> Camera {
        let middle = crown.foot + Vec3::Y * crown.height / 2.0;
        self.terrain.camera_to_scene(Camera::looking_at(eye.as_dvec3().into(), middle.as_dvec3().into()))
    }
}
