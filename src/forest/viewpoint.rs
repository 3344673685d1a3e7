//! Chooses the first camera of a scene that gives none, by scoring many candidate views.

use glam::{Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;

use super::{Forest, crowns::Crown, scatter::Region};
use crate::{
    land::Terrain,
    math::{
        random::{Purpose, Rng},
        smoothstep,
    },
    scene::Camera,
};

/// The side of the square that is searched, in metres.
const SEARCH_SIDE: f32 = 2000.0;
/// The distance within which trees affect a view's score, in metres.
const TREE_RANGE: f32 = 110.0;
/// The region whose early trees [`find`] needs.
pub(super) const SEARCH_REGION: Region =
    Region { centre: Vec2::ZERO, half_side: 0.45 * SEARCH_SIDE + TREE_RANGE + 1.0 };

/// The unit vector on the ground for a camera's `yaw` in degrees.
pub(super) fn heading(yaw: f32) -> Vec2 {
    Vec2::new(yaw.to_radians().sin(), -yaw.to_radians().cos())
}

/// Tries many places and directions, and takes the view that a photographer would: from the open, with trees near on
/// one side, water or low ground in the middle distance, wooded hills beyond, and the sun from the side.
pub(super) fn find(forest: &Forest) -> Camera {
    const CANDIDATES: usize = 500;
    let terrain = &forest.terrain;
    if let Some(view) = valley_view(terrain).or_else(|| plot_view(forest)) {
        return view;
    }
    let mut rng = Rng::new(forest.settings.seed, Purpose::Viewpoint, [0; 2]);
    let point = |_| {
        Vec2::new(rng.between(-0.45, 0.45), rng.between(-0.45, 0.45)) * terrain.extent.min(Vec2::splat(SEARCH_SIDE))
    };
    let points: Vec<Vec2> = (0..CANDIDATES).map(point).collect();
    let views: Vec<CandidateView> = points.into_par_iter().flat_map_iter(|point| views_from(forest, point)).collect();
    let above = Camera::new([0.0, f64::from(terrain.highest) + 60.0, 0.0], 0.0, -20.0);
    let best = views.into_iter().reduce(|best, view| if view.score > best.score { view } else { best });
    terrain.camera_to_scene(best.map_or(above, |view| view.camera))
}

/// A view from over the lake toward the valley's head: water in front, a wooded shore near on one side, and peaks
/// beyond. It depends on the terrain alone. `None` for an island, or a valley with no lake.
pub(super) fn valley_view(terrain: &Terrain) -> Option<Camera> {
    const EYE_HEIGHT: f32 = 16.0;
    let mouth = terrain.mouth()?;
    let step = terrain.size / 320.0;
    let points = (-45..5).flat_map(|x| (-40..40).map(move |z| Vec2::new(mouth + x as f32 * step, z as f32 * step)));
    let shore = |point: Vec2, yaw: f32| {
        let mut distances = (0..40).map(|step| 20.0 * step as f32);
        distances.find(|&ahead| terrain.height(point + heading(yaw) * ahead) > 0.0).unwrap_or(800.0)
    };
    let view = |(point, yaw): (Vec2, f32)| {
        let nearest_side = shore(point, yaw - 32.0).min(shore(point, yaw + 32.0));
        let score =
            -(shore(point, yaw) - 320.0).abs() / 150.0 - (nearest_side - 80.0).abs() / 40.0 - (yaw - 90.0).abs() / 25.0;
        CandidateView {
            camera: Camera::new([point.x, EYE_HEIGHT, point.y].map(|at| at.round().into()), yaw.into(), 5.0),
            score,
        }
    };
    let afloat =
        points.filter(|&point| (0..8).all(|side| terrain.height(point + heading(45.0 * side as f32) * 25.0) < 0.0));
    let views = afloat.flat_map(|point| [75.0, 90.0, 105.0].map(|yaw| (point, yaw))).map(view);
    views.max_by(|a, b| a.score.total_cmp(&b.score)).map(|view| view.camera)
}

/// The nearest view from the south that holds all the crowns of a small plot, in a picture of 4:3 or wider. The afternoon
/// sun then comes from the left.
fn plot_view(forest: &Forest) -> Option<Camera> {
    const MAX_RADIUS: f32 = 100.0;
    const PITCH: f32 = 11.0;
    let terrain = &forest.terrain;
    let radius = terrain.plot_radius.filter(|&radius| radius < MAX_RADIUS)?;
    let crowns: Vec<Crown> =
        forest.instance_grid.early_trees_near(Vec2::ZERO, radius).map(|plant| forest.crown(plant)).collect();
    let half_fov = (forest.settings.camera.fov as f32 / 2.0).to_radians();
    let eye_height = 0.25 * crowns.iter().map(|crown| crown.height).fold(4.0, f32::max);
    let ground = terrain.surface(Vec2::ZERO);
    let z_to_hold = |crown: &Crown| {
        let for_top = (crown.foot.y - ground + crown.height - eye_height) / (half_fov + PITCH.to_radians()).tan();
        let for_foot = (ground + eye_height - crown.foot.y) / (half_fov - PITCH.to_radians()).tan().max(0.1);
        let for_side = (crown.foot.x.abs() + 0.6 * crown.radius) / (4.0 / 3.0 * half_fov.tan());
        crown.foot.z + 1.05 * for_top.max(for_foot).max(for_side)
    };
    let z = crowns.iter().map(z_to_hold).fold(radius, f32::max).round();
    let y = (ground + eye_height).max(terrain.surface(Vec2::new(0.0, z)) + 1.7);
    Some(terrain.camera_to_scene(Camera::new([0.0, y.into(), z.into()], 0.0, PITCH.into())))
}

struct CandidateView {
    camera: Camera,
    score: f32,
}

/// The scored views in each direction from `point`, or none if it is among trees. Only early trees count, so that the
/// view is known before the whole terrain is planted.
fn views_from(forest: &Forest, point: Vec2) -> Vec<CandidateView> {
    const DIRECTIONS: usize = 16;
    const EYE_HEIGHT: f32 = 9.0;
    let terrain = &forest.terrain;
    let crowns_near = |range| forest.instance_grid.early_trees_near(point, range).map(|plant| forest.crown(plant));
    let eye = Vec3::new(point.x, terrain.surface(point) + EYE_HEIGHT, point.y);
    if !crowns_near(40.0).all(|crown| crown.is_clear_of(eye, 9.0)) {
        return Vec::new();
    }
    let crowns: Vec<SeenCrown> = crowns_near(TREE_RANGE).map(|crown| SeenCrown::new(&crown, eye)).collect();
    // This is the sun of the default hour, so that the view doesn't jump when the scene's hour changes.
    let sun = crate::scene::Sun::default().direction();
    let view = |yaw: f32| {
        let lit = [25.0, 45.0, 80.0, 140.0]
            .into_iter()
            .filter(|&ahead| is_sunlit(terrain, point + heading(yaw) * ahead, sun));
        let light = 0.4 * lit.count() as f32 - (heading(yaw).dot(sun.xz().normalize()) + 0.15).abs();
        let score = land_score(terrain, eye, yaw) + trees_score(&crowns, yaw) + 1.2 * light;
        CandidateView { camera: Camera::new(eye.as_dvec3().round().into(), yaw.into(), 1.0), score }
    };
    (0..DIRECTIONS).map(|step| view(step as f32 * 360.0 / DIRECTIONS as f32)).collect()
}

/// Whether neither hills nor the forest on them shade the foot of a tree at `point`.
fn is_sunlit(terrain: &Terrain, point: Vec2, sun: Vec3) -> bool {
    let start = Vec3::new(point.x, terrain.surface(point) + 6.0, point.y);
    let is_clear = |at: Vec3| at.y > terrain.surface(at.xz()) + 18.0 * terrain.tree_cover.at(at.xz());
    [18.0, 35.0, 60.0, 100.0, 170.0, 280.0].into_iter().all(|distance| is_clear(start + sun * distance))
}

/// Rewards visible water and distant woods, and penalises ground that rises steeply ahead.
fn land_score(terrain: &Terrain, eye: Vec3, yaw: f32) -> f32 {
    let mut water = 0.0_f32;
    let mut woods = 0.0;
    let mut steepest = f32::MIN;
    for direction in [-22.0, 0.0, 22.0].map(|aside| heading(yaw + aside)) {
        let mut horizon = f32::MIN;
        for distance in (0..12).map(|step| 20.0 * 1.35_f32.powi(step)) {
            let point = eye.xz() + direction * distance;
            let rise = (terrain.surface(point) - eye.y) / distance;
            if rise > horizon - 0.02 {
                water += f32::from(terrain.height(point) < 0.0) / 36.0;
                woods +=
                    terrain.tree_cover.at(point) * f32::from(distance > 100.0 && terrain.near.contains(point)) / 18.0;
            }
            horizon = horizon.max(rise);
            steepest = steepest.max(rise + 0.1 * smoothstep(150.0, 30.0, distance));
        }
    }
    3.0 * water.min(0.35) - 3.0 * (water - 0.55).max(0.0) + 2.0 * woods - 12.0 * (steepest - 0.12).max(0.0)
}

/// A crown as seen from the eye.
struct SeenCrown {
    distance: f32,
    /// The direction to it in degrees, measured like a camera's yaw.
    bearing: f32,
    /// Its angular radius, roughly, in radians.
    size: f32,
}

impl SeenCrown {
    fn new(crown: &Crown, eye: Vec3) -> Self {
        let offset = crown.foot.xz() - eye.xz();
        Self {
            distance: offset.length(),
            bearing: heading(0.0).angle_to(offset).to_degrees(),
            size: crown.radius / offset.length(),
        }
    }
}

/// Rewards crowns that frame the view or fill the middle distance, and penalises those that block it.
fn trees_score(crowns: &[SeenCrown], yaw: f32) -> f32 {
    let mut framing = 0.0_f32;
    let mut blocking = 0.0_f32;
    let mut middle_distance = 0.0_f32;
    for &SeenCrown { distance, bearing, size } in crowns {
        let angle = (yaw - bearing).abs().min((yaw - bearing - 360.0).abs());
        if angle - size.to_degrees() < 16.0 {
            blocking += size * smoothstep(75.0, 35.0, distance);
        }
        framing += size * f32::from((20.0..42.0).contains(&angle) && (24.0..70.0).contains(&distance));
        middle_distance += size * f32::from(angle < 38.0 && distance > 50.0);
    }
    1.6 * framing.min(1.0) + 0.7 * middle_distance.min(1.5) - 6.0 * blocking
}
