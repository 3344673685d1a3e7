//! What lies on the ground and flows over it.

use glam::Vec3Swizzles;

use super::{
    Quality, ViewParams,
    test_scenes::{Stage, settings},
};
use crate::{
    diagnostics::Progress,
    forest::Forest,
    render_scene::canopy::Canopy,
    scene::{Camera, Landform, Projection, SceneSettings},
};

#[test]
fn needles_lie_under_conifers_and_leaves_under_other_trees() {
    for (name, has_needles) in [("spruce", true), ("pine", true), ("oak", false)] {
        let mut settings = settings(1000, 1);
        settings.species.retain(|species| species.name() == name);
        let forest = Forest::regrow(&settings, None, u32::MAX, &Progress::default()).unwrap();
        let grid = &forest.terrain.near;
        let canopy = Canopy::new(&forest, grid);
        let is_right = forest.instance_grid.plants().map(|tree| {
            let [x, z] = tree.position.xz().to_array().map(|at| grid.axis_coord(at).index);
            (canopy.litter[z * grid.side + x][3] > 128) == has_needles
        });
        assert!(is_right.filter(|&is_right| is_right).count() > 950, "{name}");
    }
}

#[test]
fn a_steep_stream_has_white_water_and_a_slow_one_has_none() {
    let mut settings = SceneSettings { species: Vec::new(), ..settings(0, 1) };
    let terrain = &mut settings.terrain;
    (terrain.shape, terrain.size, terrain.relief, terrain.rivers) = (Landform::Valley, Some(3000.0), 500.0, 1.0);
    (settings.sun.hour, settings.weather.clouds) = (11.0, 0.0);
    let mut stage = Stage::new(Quality::Medium, [96, 96]);
    let forest = stage.grow(&settings);
    let courses = &forest.terrain.rivers.as_ref().unwrap().courses;
    let mut white_at = |wanted: f32| {
        let reaches = courses.iter().flat_map(|course| course.array_windows()).filter(|[a, _]| a.level > 2.0);
        let misses = reaches.map(|[a, b]| (((a.level - b.level) / a.point.distance(b.point) - wanted).abs(), a, b));
        let (_, a, b) = misses.min_by(|one, other| one.0.total_cmp(&other.0)).unwrap();
        let above = a.point.midpoint(b.point).extend(a.level + 5.0).xzy().as_dvec3();
        let camera = Camera::new(above.into(), 0.0, -89.0).with_projection(Projection::Orthographic { height: 5.0 });
        let picture = stage.still(&ViewParams::new(&settings, camera), 2);
        let white = picture.pixels.iter().filter(|pixel| pixel.iter().all(|&channel| channel > 200));
        white.count() as f32 / picture.pixels.len() as f32
    };
    let [slow, steep] = [0.005, 0.3].map(&mut white_at);
    assert!(slow < 0.005 && (0.03..0.6).contains(&steep), "{slow} {steep}");
}
