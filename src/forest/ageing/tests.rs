//! Tests of the ageing simulation, against measurements of real stands where there are any.

use glam::{Vec2, Vec3Swizzles};

use crate::{
    diagnostics::{ErrorKind, Progress},
    forest::{
        Forest, PlantInstance,
        census::TreeRecord,
        debris::{DeadwoodKind, DebrisShape},
    },
    formats::TextFile,
    grammar::Site,
    scene::Scene,
};

/// A scene that ages. Each item of `species` has the lines of one table, separated by `; `.
fn scene(seed: u64, trees: u32, size: u32, species: &[&str]) -> Scene {
    let tables: String = species.iter().map(|lines| format!("[[species]]\n{}\n", lines.replace("; ", "\n"))).collect();
    let text = format!("version = 1\nseed = {seed}\ntrees = {trees}\nyears = 0\n[terrain]\nsize = {size}\n{tables}");
    Scene::read(TextFile::new("test.toml", &text), None).unwrap()
}

fn grow(scene: &Scene) -> Forest {
    Forest::new(scene, &Progress::default()).unwrap()
}

/// The same forest, when that many `years` have passed.
fn after(forest: &Forest, years: f64) -> Forest {
    let settings = crate::scene::SceneSettings { year_shown: Some(years), ..forest.settings.clone() };
    Forest::regrow(&settings, Some(forest), u32::MAX, &Progress::default()).unwrap()
}

struct Tree {
    position: Vec2,
    instance: PlantInstance,
    species: usize,
    record: TreeRecord,
}

fn trees(forest: &Forest) -> Vec<Tree> {
    let in_tile = |tile| {
        forest.instance_grid.trees_in(tile).enumerate().map(move |(index, plant)| Tree {
            position: plant.position.xz(),
            instance: *plant.instance,
            species: forest.library.species_index(plant.instance.prototype.into()),
            record: forest.record(tile, index, plant.instance),
        })
    };
    (0..forest.instance_grid.tiles.len()).flat_map(in_tile).collect()
}

fn living(forest: &Forest) -> Vec<Tree> {
    trees(forest).into_iter().filter(|tree| !tree.record.is_dead).collect()
}

#[test]
fn pure_stands_thin_as_pretzsch_and_biber_measured() {
    for (name, measured) in [("spruce", -1.664), ("pine", -1.593), ("oak", -1.424), ("beech", -1.789)] {
        for (seed, count) in [(11, 3500), (12, 14_000)] {
            let lines = format!("grammar = '{name}'; variants = 1; age = [5, 5]; seeding = false");
            let start = grow(&scene(seed, count, 200, &[&lines]));
            assert_eq!(start.tree_count(), count as usize);
            let point = |age: i32| {
                let trees = living(&after(&start, (age - 5).into()));
                assert!(trees.iter().all(|tree| i32::from(tree.record.age) == age));
                let squares = trees.iter().map(|tree| tree.record.diameter().powi(2)).sum::<f32>();
                Vec2::new((squares / trees.len() as f32).sqrt().ln(), (trees.len() as f32).ln())
            };
            let points: Vec<Vec2> = (45..=105).step_by(15).map(point).collect();
            let mean = points.iter().sum::<Vec2>() / points.len() as f32;
            let sums: Vec2 = points.iter().map(|&point| (point - mean) * (point.x - mean.x)).sum();
            assert!((sums.y / sums.x - measured).abs() < 0.25, "{name} from {count}: {}", sums.y / sums.x);
        }
    }
}

#[test]
fn birch_comes_first_and_beech_and_spruce_come_up_beneath_it() {
    let species = ["birch", "beech", "spruce"].map(|name| format!("grammar = '{name}'; variants = 1; age = [1, 1]"));
    let start = grow(&scene(1, 30, 300, &species.each_ref().map(String::as_str)));
    let birches = |trees: &[Tree], heights: std::ops::Range<f32>| {
        let among = || trees.iter().filter(|tree| heights.contains(&tree.record.height()));
        among().filter(|tree| tree.species == 0).count() as f32 / among().count() as f32
    };
    let [young, middle, old] = [30.0, 60.0, 250.0].map(|years| living(&after(&start, years)));
    assert!(birches(&young, 8.0..99.0) > 0.75, "{}", birches(&young, 8.0..99.0));
    assert!(birches(&middle, 15.0..99.0) > 0.6, "{}", birches(&middle, 0.0..6.0));
    assert!(birches(&middle, 0.0..6.0) < 0.3, "{}", birches(&middle, 0.0..6.0));
    assert!(birches(&old, 15.0..99.0) < 0.25, "{}", birches(&old, 15.0..99.0));
}

#[test]
fn a_tree_grows_then_stands_dead_and_then_lies_where_it_stood() {
    let start = grow(&scene(2, 3000, 200, &["grammar = 'pine'; variants = 1; age = [40, 40]; seeding = false"]));
    let [before, now, later] = [20.0, 22.5, 45.0].map(|years| after(&start, years));
    let earlier = trees(&before);
    let mut snags = 0;
    for tree in trees(&now) {
        let was = earlier.iter().find(|was| was.position == tree.position).unwrap().record;
        assert!(tree.record.height() >= was.height());
        assert!(tree.record.diameter() >= was.diameter());
        assert!(tree.record.is_dead || !was.is_dead);
        assert_eq!(tree.record.is_dead, now.library.prototypes[usize::from(tree.instance.prototype)].cards.is_empty());
        snags += usize::from(tree.record.is_dead);
    }
    let fallen: Vec<_> = later.instance_grid.censuses.iter().flat_map(|census| &census.fallen).collect();
    let stood = |foot: Vec2| trees(&start).iter().any(|tree| tree.position.distance(foot) < 0.01);
    assert!(snags > 20);
    assert!(fallen.len() > 50);
    assert!(fallen.iter().take(20).all(|tree| stood(tree.foot)));
    let debris = later.debris().near(Vec2::ZERO, 100.0);
    assert!(debris.filter(|piece| piece.shape == DebrisShape::Wood(DeadwoodKind::Log, 0)).count() > fallen.len() / 3);
}

#[test]
fn each_tree_is_drawn_at_its_height_in_the_form_of_its_site_and_leans_to_the_open() {
    let forest = grow(&scene(3, 4000, 400, &["grammar = 'birch'; age = [35, 45]"]));
    let all = trees(&forest);
    let mut crowding = [(0.0, 0.0); 3];
    let mut facing = Vec::new();
    for tree in &all {
        let prototype = usize::from(tree.instance.prototype);
        let drawn = forest.library.prototypes[prototype].height() * tree.instance.scale_factor();
        assert!((drawn / tree.record.height() - 1.0).abs() < 0.02);
        let near: Vec<Vec2> =
            all.iter().map(|other| other.position - tree.position).filter(|step| step.length() < 9.0).collect();
        let site = forest.library.infos[prototype].site.unwrap();
        crowding[site as usize] = (crowding[site as usize].0 + near.len() as f32, crowding[site as usize].1 + 1.0);
        let own_x = glam::Quat::from_rotation_y(tree.instance.radians()) * glam::Vec3::X;
        facing.extend((site == Site::Edge).then(|| own_x.xz().dot(near.iter().sum()) < 0.0));
    }
    let [open, stand, edge] = crowding.map(|(sum, count)| sum / count);
    assert!(open + 2.0 < edge, "{open} {edge} {stand}");
    assert!(edge + 2.0 < stand, "{open} {edge} {stand}");
    assert!(facing.iter().filter(|&&is_away| is_away).count() > facing.len() * 8 / 10);
}

#[test]
fn undergrowth_follows_the_light_on_the_ground() {
    let beech = "grammar = 'beech'; variants = 1; age = [1, 1]; seeding = false";
    let [fern, grass] = [("fern", "0.0, 0.4"), ("grass", "0.6, 1.0")]
        .map(|(name, light)| format!("grammar = '{name}'; variants = 1; undergrowth = true; light = [{light}]"));
    let start = grow(&scene(1, 4000, 250, &[beech, &fern, &grass]));
    let counts = |forest: &Forest| {
        let is_within =
            |plant: &crate::forest::instance_grid::Plant| forest.terrain.tree_cover.at(plant.position.xz()) > 0.95;
        let all_species = || {
            forest
                .instance_grid
                .plants()
                .filter(is_within)
                .map(|plant| forest.library.species_index(plant.instance.prototype.into()))
        };
        [1, 2].map(|species| all_species().filter(|&own| own == species).count())
    };
    let [young_ferns, young_grass] = counts(&start);
    let [ferns, grass] = counts(&after(&start, 70.0));
    assert!(young_grass > 10 * young_ferns, "{ferns} {grass} {young_grass}");
    assert!(ferns > 2 * grass, "{ferns} {grass} {young_grass}");
    assert!(ferns + grass < young_grass, "{ferns} {grass} {young_grass}");
}

#[test]
fn ageing_is_the_same_on_any_number_of_threads_and_leaves_no_seam_between_blocks() {
    let mut scene = scene(5, 30_000, 700, &["grammar = 'spruce'; variants = 1; age = [5, 25]"]);
    scene.settings.years = Some(62.0);
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| grow(&scene));
    let forest = on(1);
    assert!(forest.instance_grid == on(5).instance_grid);
    // Compares the trees within 6 m of a seam with those in an equal strip one tile away.
    let first = -(forest.instance_grid.side as f32) / 2.0 * super::TILE;
    let [at_seams, beside] = [0.0, super::TILE].map(|shift| {
        let is_near = |at: f32| {
            (at - first - shift + 6.0).rem_euclid(super::BLOCK as f32 * super::TILE) < 12.0 && at.abs() < 280.0
        };
        let trees = living(&forest).into_iter().filter(|tree| is_near(tree.position.x) || is_near(tree.position.y));
        let (area, count) =
            trees.fold((0.0, 0.0), |(area, count), tree| (area + tree.record.diameter().powi(2), count + 1.0));
        area / count
    });
    assert!((at_seams / beside - 1.0_f32).abs() < 0.12, "{at_seams} {beside}");
}

#[test]
fn a_grammar_with_no_life_ages_too() {
    let start = grow(&scene(1, 300, 200, &["grammar = 'pagoda'; age = [10, 10]"]));
    let tallest = |forest: &Forest| living(forest).iter().map(|tree| tree.record.height()).fold(0.0, f32::max);
    let old = after(&start, 70.0);
    assert!(tallest(&start) < 3.0);
    assert!((9.0..13.0).contains(&tallest(&old)));
    assert!(old.tree_count() > 300);
}

#[test]
fn years_out_of_range_are_refused_and_ageing_can_be_cancelled() {
    let mut scene = scene(1, 100, 100, &["grammar = 'pagoda'"]);
    for years in [1001.0, -1.0, f64::NAN] {
        scene.settings.years = Some(years);
        assert!(Forest::new(&scene, &Progress::default()).unwrap_err().message().contains("from 0 to 1000"));
    }
    scene.settings.years = Some(1000.0);
    let forest = grow(&scene);
    let progress = Progress::default();
    progress.cancel();
    scene.settings.years = Some(999.0);
    assert_eq!(
        Forest::regrow(&scene.settings, Some(&forest), u32::MAX, &progress).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
}

/// Beech stands have 4.5 to 5.1 m² of leaves over each square metre of ground.
#[test]
fn a_closed_beech_stand_has_the_leaf_area_index_of_a_real_one() {
    const RADIUS: f32 = 60.0;
    let index = |seed: u64| {
        let mut scene = scene(seed, 4500, 300, &["grammar = 'beech'; age = [5, 5]; seeding = false"]);
        let terrain = &mut scene.settings.terrain;
        (terrain.lakes, terrain.clearings, terrain.relief) = (Some(0.0), 0.0, 10.0);
        scene.settings.years = Some(80.0);
        let forest = grow(&scene);
        let areas: Vec<f32> = forest.library.prototypes.iter().map(|tree| tree.leaf_area()).collect();
        let inner = trees(&forest).into_iter().filter(|tree| tree.position.length() < RADIUS);
        let own = inner.map(|tree| areas[usize::from(tree.instance.prototype)] * tree.instance.scale_factor().powi(2));
        own.sum::<f32>() / (std::f32::consts::PI * RADIUS * RADIUS)
    };
    let indices = [1, 2, 3].map(index);
    assert!(indices.iter().all(|index| (4.5..5.0).contains(index)), "{indices:?}");
}
