//! Tests of whole forests: counts, habitats, determinism, reuse and the first view.

use std::sync::Arc;

use glam::Vec3Swizzles;

use super::*;
use crate::{diagnostics::Progress, grammar::Season};

fn small(trees: u32, seed: u64) -> Scene {
    let mut scene = Scene::default();
    scene.settings.species.iter_mut().for_each(|species| species.variants = 1);
    scene.settings.trees = trees;
    scene.settings.seed = seed;
    scene
}

fn grow(scene: &Scene) -> Forest {
    Forest::new(scene, &Progress::default()).unwrap()
}

#[test]
fn the_count_is_exact_and_every_tree_has_its_own_dry_ground() {
    for trees in [0, 1, 77, 5000] {
        let forest = grow(&small(trees, 3));
        assert_eq!(forest.tree_count(), trees as usize);
        let radius = |plant: &instance_grid::Plant| {
            forest.library.prototypes[usize::from(plant.instance.prototype)].foot_radius()
                * plant.instance.scale_factor()
        };
        for plant in forest.instance_grid.plants().filter(|plant| plant.is_tree) {
            let point = plant.position.xz();
            assert!(plant.position.y == forest.terrain.height(point));
            assert!(plant.position.y > 0.5);
            assert!(forest.terrain.normal(point).y.acos().to_degrees() < 38.0);
            let touches = |other: &instance_grid::Plant| {
                other.is_tree && other.position.xz().distance(point) < radius(&plant) + radius(other)
            };
            assert_eq!(forest.instance_grid.plants_near(point, 5.0).filter(touches).count(), 1, "only itself");
        }
    }
}

#[test]
fn species_keep_to_their_shares_and_their_sites() {
    let forest = grow(&small(20_000, 1));
    let named = |name: &'static str| {
        forest
            .instance_grid
            .plants()
            .filter(|plant| forest.library.species_of(plant.instance.prototype.into()).name == name)
            .collect::<Vec<_>>()
    };
    for (name, share) in [("spruce", 0.27), ("birch", 0.25), ("oak", 0.18), ("pine", 0.18)] {
        let found = named(name).len() as f64 / 20_000.0;
        assert!((found / share - 1.0).abs() < 0.35, "{name}: {found}");
    }
    let mean_height = |name| named(name).iter().map(|plant| plant.position.y).sum::<f32>() / named(name).len() as f32;
    assert!(mean_height("willow") < 6.0);
    assert!(mean_height("spruce") > 3.0 * mean_height("willow"));
}

#[test]
fn a_forest_is_the_same_on_any_number_of_threads() {
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| grow(&small(1500, 5)))
    };
    let (one, five) = (on(1), on(5));
    assert!(one.terrain == five.terrain);
    assert!(one.instance_grid == five.instance_grid);
    assert!(one.camera() == five.camera());
}

#[test]
fn editing_one_species_keeps_the_land_and_the_others() {
    let mut scene = small(300, 1);
    let before = grow(&scene);
    scene.settings.species[0].iterations = Some(6);
    let after = Forest::regrow(&scene.settings, Some(&before), u32::MAX, &Progress::default()).unwrap();
    assert!(Arc::ptr_eq(&before.terrain, &after.terrain));
    assert!(grow(&scene).terrain == before.terrain);
    let kept: Vec<bool> =
        before.library.prototypes.iter().zip(&after.library.prototypes).map(|(a, b)| Arc::ptr_eq(a, b)).collect();
    assert!(!kept[0]);
    assert!(kept[1..].iter().all(|&is_kept| is_kept));
}

#[test]
fn trees_stay_where_they_are_through_the_seasons() {
    let mut scene = small(300, 1);
    let summer = grow(&scene);
    scene.settings.weather.season = Season::Winter;
    let winter = grow(&scene);
    assert!(summer.instance_grid.instances == winter.instance_grid.instances);
    assert!(summer.camera() == winter.camera());
}

#[test]
fn the_first_view_is_in_the_open_for_ten_seeds() {
    for seed in 1..=10 {
        let forest = grow(&small(20_000, seed));
        let eye = forest.camera().position.as_vec3();
        let forward = forest.camera().forward().as_vec3();
        assert!(forest.is_clear_of_crowns(eye, 3.0), "seed {seed}");
        let is_above_ground = |metres: i32| {
            Some(eye + forward * metres as f32).is_some_and(|point| point.y > forest.terrain.surface(point.xz()))
        };
        assert!((0..80).all(is_above_ground), "seed {seed} faces a slope");
    }
}

#[test]
fn too_many_trees_for_the_land_is_an_error() {
    let mut scene = small(50_000, 1);
    scene.settings.terrain.size = Some(300.0);
    assert!(Forest::new(&scene, &Progress::default()).unwrap_err().message().contains("do not fit"));
}

#[test]
fn a_heightmap_shapes_the_land() {
    let folder = tempfile::tempdir().unwrap();
    image::ImageBuffer::from_fn(65, 65, |x, _| image::Luma([x as u16 * 1023]))
        .save(folder.path().join("ramp.png"))
        .unwrap();
    let text = "version = 1\ntrees = 50\n[terrain]\nheightmap = \"ramp.png\"\nsize = 400\nrelief = 64\nlakes = 0\n[[species]]\ngrammar = \"lsys3\"";
    std::fs::write(folder.path().join("scene.toml"), text).unwrap();
    let forest = grow(&Scene::open(folder.path().join("scene.toml")).unwrap());
    let rise = forest.ground_height(100.0, 0.0) - forest.ground_height(-100.0, 50.0);
    assert!((rise - 32.0).abs() < 0.1, "{rise}");
    assert!(forest.tree_count() == 50, "{rise}");
}

#[cfg(feature = "app")]
#[test]
fn the_first_stage_of_a_large_forest_has_the_final_view_and_only_final_trees() {
    let scene = small(70_000, 2);
    let progress = Progress::default();
    let mut first = None;
    let growth = ForestBuilder::begin(&scene.settings, None, u32::MAX, &progress).unwrap();
    let show = |near: &Forest, camera| {
        first = Some((near.clone(), camera));
        Ok(())
    };
    let whole = growth.finish_near_first(None, show).unwrap();
    let at_once = grow(&scene);
    let (near, camera) = first.unwrap();
    assert!(whole.instance_grid == at_once.instance_grid);
    assert!(camera == at_once.camera());
    assert!(near.tree_count() < whole.tree_count());
    assert!(Arc::ptr_eq(&near.terrain, &whole.terrain));
    let trees =
        |forest: &Forest, tile| forest.instance_grid.trees_in(tile).map(|tree| *tree.instance).collect::<Vec<_>>();
    assert!((0..whole.instance_grid.tiles.len()).all(|tile| trees(&whole, tile).starts_with(&trees(&near, tile))));
    let around = |forest: &Forest| {
        forest.instance_grid.plants_near(camera.position.xz().as_vec2(), 400.0).filter(|plant| plant.is_tree).count()
    };
    assert!(around(&near) >= around(&whole) * 99 / 100);
    assert!(around(&whole) > 1000);
}
