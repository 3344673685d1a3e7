//! Tests of tree meshes and plotter paths. The written files are tested in `tests/program/`.

use std::collections::HashMap;

use glam::{DVec2, Vec3};

use super::{
    writers::{plotter, trails},
    *,
};
use crate::{
    grammar::{Grammar, Options},
    math::Aabb,
    plant::Tree,
    plant::TreeOptions,
    sketch::{Sketch, Style},
    turtle::Skeleton,
};

fn skeleton(grammar: &Grammar) -> Skeleton {
    Skeleton::new(&grammar.derive(&Options::default()).unwrap()).unwrap()
}

fn tree(name: &str) -> Tree {
    Tree::new(&skeleton(&Grammar::builtin(name).unwrap()), &TreeOptions::default()).unwrap()
}

fn triangles(part: &MeshPart) -> impl Iterator<Item = [Vec3; 3]> {
    part.triangles().iter().map(|triangle| triangle.map(|corner| Vec3::from(part.positions()[corner as usize])))
}

fn bounds(mesh: &Mesh) -> Aabb<Vec3> {
    Aabb::of(mesh.parts().iter().flat_map(triangles).flatten()).unwrap()
}

#[test]
fn wood_is_closed_and_faces_outward_at_any_budget() {
    for (name, budget) in
        [("oak", None), ("oak", Some(900)), ("lsys3", None), ("hilbert3d", None), ("hilbert3d", Some(500))]
    {
        for part in Mesh::new(&tree(name), budget).unwrap().parts().iter().filter(|part| !part.is_double_sided()) {
            let mut edges = HashMap::<_, i32>::new();
            for [a, b, c] in triangles(part).map(|triangle| triangle.map(|corner| corner.to_array().map(f32::to_bits)))
            {
                for (from, to) in [(a, b), (b, c), (c, a)] {
                    *edges.entry((from.min(to), from.max(to))).or_default() += from.cmp(&to) as i32;
                }
            }
            assert!(edges.values().all(|&balance| balance == 0), "{name} has an open edge");
            assert!(triangles(part).map(|[a, b, c]| a.dot(b.cross(c))).sum::<f32>() > 0.0, "{name} is inside out");
        }
    }
}

#[test]
fn a_budget_is_kept_and_so_are_the_outline_and_the_leaf_area() {
    let oak = tree("oak");
    let whole = Mesh::new(&oak, None).unwrap();
    let Aabb { min, max } = bounds(&whole);
    assert!((max.y - 21.0).abs() < 1.5, "in metres, on the ground: {min} {max}");
    assert!(min.y.abs() < 0.5, "in metres, on the ground: {min} {max}");
    let leaf_area = |mesh: &Mesh| {
        mesh.parts()
            .iter()
            .filter(|part| part.is_double_sided())
            .flat_map(triangles)
            .map(|[a, b, c]| (b - a).cross(c - a).length())
            .sum::<f32>()
    };
    for budget in [10_000, 2000] {
        let mesh = Mesh::new(&oak, Some(budget)).unwrap();
        assert!((budget * 9 / 10..=budget).contains(&mesh.triangle_count()));
        let Aabb { min: low, max: high } = bounds(&mesh);
        assert!(((high - low) / (max - min)).abs_diff_eq(Vec3::ONE, 0.13), "{low} {high}");
        assert!((leaf_area(&mesh) / leaf_area(&whole) - 1.0).abs() < 0.1);
    }
    assert!(Mesh::new(&oak, Some(50)).unwrap().triangle_count() <= 50);
    assert!(Mesh::new(&oak, Some(49)).is_err());
}

#[test]
fn a_polycylinder_keeps_its_own_coordinates() {
    let line = Skeleton::polycylinder(&[[10.0, 5.0, 0.0], [14.0, 5.0, 0.0]], 1.0).unwrap();
    let Aabb { min, max } = bounds(&Mesh::new(&Tree::new(&line, &TreeOptions::default()).unwrap(), None).unwrap());
    assert!(min.abs_diff_eq(Vec3::new(9.5, 4.5, -0.5), 0.02), "{min} {max}");
    assert!(max.abs_diff_eq(Vec3::new(14.5, 5.5, 0.5), 0.02), "{min} {max}");
}

fn plotted(grammar: &Grammar) -> Vec<Vec<trails::Trail>> {
    plotter::plot(&Sketch::new(&skeleton(grammar), Style::Normal, [800, 800]).unwrap(), DVec2::new(210.0, 297.0), 8)
        .into_values()
        .collect()
}

#[test]
fn the_plotter_joins_straightens_and_draws_nothing_twice() {
    let shape = |text: &str| {
        plotted(&Grammar::parse(text).unwrap())
            .iter()
            .map(|layer| layer.iter().map(Vec::len).collect::<Vec<_>>())
            .collect::<Vec<_>>()
    };
    assert_eq!(shape("axiom: FFF|FFF|F(3)"), [[2]]);
    assert_eq!(shape("axiom: [F+F][+F-F]"), [[5]]);
    assert_eq!(shape("axiom: F'+F"), [[2], [2]]);
    assert_eq!(plotted(&Grammar::builtin("dragon").unwrap())[0].len(), 1);
}

#[test]
fn the_plotter_stays_on_its_page_and_travels_little() {
    let trails = &plotted(&Grammar::builtin("penrose").unwrap())[0];
    assert!(trails.iter().flatten().all(|point| (1000..41_000).contains(&point.x)));
    assert!(trails.iter().flatten().all(|point| (1000..58_400).contains(&point.y)));
    let distance = |a: &glam::IVec2, b: &glam::IVec2| a.as_dvec2().distance(b.as_dvec2());
    let drawn: f64 = trails.iter().flat_map(|trail| trail.windows(2)).map(|pair| distance(&pair[0], &pair[1])).sum();
    let travel: f64 = trails.windows(2).map(|pair| distance(pair[0].last().unwrap(), &pair[1][0])).sum();
    assert!(travel < 0.4 * drawn, "{travel} for {drawn}");
}
