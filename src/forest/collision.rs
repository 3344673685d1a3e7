//! Collision between a walking camera and trunks, stumps and rocks. All of them are circles on the ground.

use glam::{Vec2, Vec3Swizzles};

use super::{
    Forest,
    debris::{DeadwoodKind, DebrisShape},
    instance_grid::Plant,
};

/// In metres.
const WALKER_RADIUS: f32 = 0.3;
pub(super) const ARM_LENGTH: f32 = 0.7;
/// The radius of the largest rock that is no obstacle, in metres.
const MAX_STEP_OVER_RADIUS: f32 = 0.5;
/// The length of a substep in metres. It is short enough that no step passes the centre of an obstacle.
const MAX_STEP: f32 = 0.2;
/// The longest movement in one call, in metres. It bounds the work.
const MAX_WALK: f32 = 200.0;

/// An upright cylinder that the walker's centre stays out of. Its radius includes the walker's own.
pub(super) struct Obstacle {
    pub centre: Vec2,
    pub radius: f32,
}

impl Obstacle {
    /// The shortest offset that takes `point` outside.
    pub fn push_out(&self, point: Vec2) -> Vec2 {
        let outward = point - self.centre;
        outward.normalize_or(Vec2::X) * (self.radius - outward.length()).max(0.0)
    }
}

impl Forest {
    fn trees_near(&self, point: Vec2, range: f32) -> impl Iterator<Item = Plant<'_>> {
        self.instance_grid.plants_near(point, range + 5.0).filter(|plant| plant.is_tree)
    }

    fn trunk(&self, tree: Plant) -> Obstacle {
        let prototype = &self.library.prototypes[usize::from(tree.instance.prototype)];
        Obstacle {
            centre: tree.position.xz(),
            radius: WALKER_RADIUS + prototype.foot_radius() * tree.instance.scale_factor(),
        }
    }

    fn trunks(&self, point: Vec2, range: f32) -> impl Iterator<Item = Obstacle> {
        self.trees_near(point, range).map(|tree| self.trunk(tree))
    }

    /// The trunks within `range` of `point` that reach up to `y`.
    #[cfg(feature = "app")]
    pub(super) fn trunks_at_height(&self, point: Vec2, y: f32, range: f32) -> Vec<Obstacle> {
        let tall = self.trees_near(point, range).filter(|&tree| tree.position.y + self.crown(tree).height > y);
        tall.map(|tree| self.trunk(tree))
            .filter(|trunk| trunk.centre.distance(point) < range + trunk.radius + 1.0)
            .collect()
    }

    /// The offset that moves `point` to arm's length from any trunk that is nearer.
    pub(super) fn step_clear_of_trunks(&self, point: Vec2) -> Vec2 {
        let away = |trunk: Obstacle| Obstacle { radius: trunk.radius + ARM_LENGTH, ..trunk }.push_out(point);
        self.trunks(point, ARM_LENGTH).map(away).sum()
    }

    fn obstacles(&self, point: Vec2, range: f32) -> Vec<Obstacle> {
        let debris = self.debris().near(point, range);
        let solid = debris.filter(|piece| {
            matches!(piece.shape, DebrisShape::Boulder(_) | DebrisShape::Block(_))
                && piece.radius > MAX_STEP_OVER_RADIUS
                || matches!(piece.shape, DebrisShape::Wood(DeadwoodKind::Stump, _))
        });
        let all = self
            .trunks(point, range)
            .chain(solid.map(|piece| Obstacle { centre: piece.position.xz(), radius: WALKER_RADIUS + piece.radius }));
        all.filter(|obstacle| obstacle.centre.distance(point) < range + obstacle.radius + 1.0).collect()
    }

    /// The offset by which a walker at `from` really moves when it tries `movement`. It slides along obstacles.
    pub(crate) fn walk(&self, from: Vec2, movement: Vec2) -> Vec2 {
        let movement = movement.clamp_length_max(MAX_WALK);
        let obstacles = self.obstacles(from, movement.length());
        let steps = (movement.length() / MAX_STEP).ceil().max(1.0);
        let is_inside = |moved: Vec2| {
            obstacles.iter().any(|obstacle| (from - obstacle.centre + moved).length() < obstacle.radius - 0.02)
        };
        (0..steps as usize).fold(Vec2::ZERO, |moved, _| {
            let pushed = obstacles.iter().fold(moved + movement / steps, |moved, obstacle| {
                let outward = from - obstacle.centre + moved;
                moved + outward.normalize_or(Vec2::X) * (obstacle.radius - outward.length()).max(0.0)
            });
            // One obstacle may push the walker into another. It then stays where it was.
            if is_inside(pushed) && !is_inside(moved) { moved } else { pushed }
        })
    }
}
