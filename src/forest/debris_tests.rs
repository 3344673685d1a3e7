//! Tests of rocks and dead wood, and of collisions with them and with trunks.

use glam::{Vec2, Vec3Swizzles};

use super::{
    Forest,
    debris::{DeadwoodKind, DebrisLod, DebrisPiece, DebrisShape},
};
use crate::{diagnostics::Progress, scene::Scene};

fn with_debris(rocks: f64, deadwood: f64) -> Forest {
    let mut scene = Scene::default();
    scene.settings.species.iter_mut().for_each(|species| species.variants = 1);
    scene.settings.trees = 1500;
    scene.settings.floor.rocks = rocks;
    scene.settings.floor.deadwood = deadwood;
    Forest::new(&scene, &Progress::default()).unwrap()
}

fn debris(forest: &Forest) -> Vec<DebrisPiece> {
    (0..forest.instance_grid.tiles.len()).flat_map(|tile| forest.debris().in_tile(tile)).collect()
}

#[test]
fn debris_is_only_what_the_scene_asks_for_and_moves_no_tree() {
    let [bare, rocky, untidy] =
        [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)].map(|(rocks, deadwood)| with_debris(rocks, deadwood));
    assert!(debris(&bare).is_empty());
    assert!(bare.instance_grid == rocky.instance_grid);
    assert!(bare.instance_grid == untidy.instance_grid);
    assert!(debris(&rocky).len() > 200);
    assert!(debris(&rocky).iter().all(DebrisPiece::is_rock));
    let wood = debris(&untidy);
    for piece in &wood {
        let DebrisShape::Wood(_, species) = piece.shape else { panic!("{piece:?}") };
        let variants = &untidy.library.species[usize::from(species)].variants;
        let mut near = untidy
            .instance_grid
            .plants_near(piece.position.xz(), 7.0)
            .filter(|tree| tree.position.xz().distance(piece.position.xz()) < 7.0);
        assert!(near.any(|tree| variants.contains(&tree.instance.prototype.into())), "{piece:?}");
    }
    for kind in [DeadwoodKind::Stump, DeadwoodKind::Log, DeadwoodKind::Branch] {
        assert!(
            wood.iter().filter(|piece| matches!(piece.shape, DebrisShape::Wood(own, _) if own == kind)).count() > 50
        );
    }
}

#[test]
fn every_piece_has_a_mesh_of_about_its_size_that_faces_outward() {
    let forest = with_debris(2.0, 2.0);
    let shapes: std::collections::BTreeMap<DebrisShape, f32> =
        debris(&forest).iter().map(|piece| (piece.shape, piece.radius / piece.scale)).collect();
    assert!(shapes.len() > 20);
    let lods = shapes.iter().flat_map(|(shape, radius)| shape.lods().iter().map(move |&lod| (shape, radius, lod)));
    for (shape, radius, lod) in lods {
        let submeshes = shape.submeshes(&forest.library, lod);
        let extent = submeshes
            .iter()
            .flat_map(|submesh| &submesh.vertices)
            .fold(0.0_f32, |extent, vertex| extent.max(vertex.position.xz().length()));
        assert!((0.3..3.0).contains(&(extent / radius)), "{}: {extent} for {radius}", shape.name(&forest.library));
        for submesh in &submeshes {
            let facing = |triangle: &[u32; 3]| {
                let [a, b, c] = triangle.map(|at| submesh.vertices[at as usize]);
                (b.position - a.position).cross(c.position - a.position).dot(a.normal + b.normal + c.normal)
            };
            assert!(submesh.triangles.iter().map(facing).sum::<f32>() > 0.0, "{shape:?} {:?}", submesh.material);
        }
    }
}

#[test]
fn a_walker_goes_around_trunks_and_rocks_however_long_a_frame_takes() {
    let forest = with_debris(1.0, 0.0);
    let trunks = forest.instance_grid.plants().filter(|plant| plant.is_tree).map(|tree| (tree.position.xz(), 0.3));
    let rocks =
        debris(&forest).into_iter().filter(|rock| rock.radius > 0.6).map(|rock| (rock.position.xz(), rock.radius));
    let mut passed = 0;
    for (centre, radius) in trunks.take(30).chain(rocks.take(30)) {
        let start = centre - Vec2::new(radius + 1.5, 0.05);
        let end = (0..100).fold(start, |at, _| {
            let next = at + forest.walk(at, Vec2::X * 0.1);
            assert!(next.distance(centre) > radius, "{next} is in {centre}");
            next
        });
        passed += usize::from(end.x > centre.x);
        let at_once = start + forest.walk(start, Vec2::X * 10.0);
        assert!(at_once.distance(start + Vec2::X * 10.0) > 0.2, "it went straight through {centre}");
    }
    assert!(passed > 40, "it slides along them: {passed}");
}

#[test]
fn a_camera_that_is_lifted_out_of_the_ground_stands_clear_of_trunks_and_any_other_stays() {
    let forest = with_debris(0.0, 0.0);
    for tree in forest.instance_grid.plants().filter(|plant| plant.is_tree).take(30) {
        let at = |rise: f32| {
            crate::scene::Camera::new(tree.position.with_y(tree.position.y + rise).as_dvec3().into(), 0.0, 0.0)
        };
        let lifted = forest.above_ground(at(-50.0)).position.as_vec3();
        assert!((0.7..2.5).contains(&lifted.xz().distance(tree.position.xz())), "{lifted}");
        assert_eq!(forest.above_ground(at(5.0)), at(5.0));
    }
}

#[test]
fn ledges_stand_out_of_cliffs_alone_and_a_camera_is_lifted_over_them() {
    let mut scene = Scene::default();
    scene.settings.species.iter_mut().for_each(|species| species.variants = 1);
    (scene.settings.trees, scene.settings.terrain.size, scene.settings.terrain.relief) = (200, Some(600.0), 300.0);
    let forest = Forest::new(&scene, &Progress::default()).unwrap();
    let ledges: Vec<DebrisPiece> = forest.debris().near(Vec2::ZERO, 300.0).collect();
    assert!(ledges.len() > 500, "{}", ledges.len());
    let steepest_soil = (forest.terrain.cliff_degrees() - 3.0).to_radians().cos();
    for ledge in &ledges {
        assert!(matches!(ledge.shape, DebrisShape::Ledge(_)), "{ledge:?}");
        let is_on_another = ledge.position.y > forest.terrain.height(ledge.position.xz());
        assert!(is_on_another || forest.terrain.normal(ledge.position.xz()).y < steepest_soil, "{ledge:?}");
    }
    for ledge in ledges.iter().filter(|ledge| ledge.scale > 4.0).take(10) {
        let mesh = &ledge.shape.submeshes(&forest.library, DebrisLod::Fine)[0];
        let top = mesh.vertices.iter().map(|vertex| vertex.position.y).fold(0.0, f32::max);
        let camera = crate::scene::Camera::new(ledge.position.as_dvec3().into(), 0.0, 0.0);
        assert!(forest.above_ground(camera).position.y as f32 > ledge.position.y + top * ledge.scale, "{ledge:?}");
    }
}

#[test]
fn a_ledges_finest_mesh_has_its_volume_and_far_shorter_edges() {
    let mut scene = Scene::default();
    scene.settings.trees = 10;
    scene.settings.species.iter_mut().for_each(|species| species.variants = 1);
    let forest = Forest::new(&scene, &Progress::default()).unwrap();
    for variant in 0..8 {
        let [fine, finest] = [DebrisLod::Fine, DebrisLod::Finest].map(|lod| {
            let mesh = DebrisShape::Ledge(variant).submeshes(&forest.library, lod).remove(0);
            let corners =
                mesh.triangles.iter().map(|triangle| triangle.map(|index| mesh.vertices[index as usize].position));
            let volume: f32 = corners.clone().map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
            (volume, corners.map(|[a, b, _]| a.distance(b)).sum::<f32>() / mesh.triangles.len() as f32)
        });
        assert!((finest.0 / fine.0 - 1.0).abs() < 0.06, "{fine:?} {finest:?}");
        assert!(finest.1 < 0.45 * fine.1, "{fine:?} {finest:?}");
    }
}
