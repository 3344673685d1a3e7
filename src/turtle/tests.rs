use std::collections::HashSet;

use glam::Vec3;

use super::*;
use crate::{
    grammar::{Grammar, Options},
    math::Aabb,
};

fn skeleton(grammar: &Grammar, iterations: Option<u64>) -> Skeleton {
    let options = Options { iterations, ..Options::default() };
    Skeleton::new(&grammar.derive(&options).unwrap()).unwrap()
}

fn drawn(text: &str) -> Skeleton {
    skeleton(&Grammar::parse(text).unwrap(), Some(0))
}

#[test]
fn each_format_turns_its_own_way() {
    for (text, end) in [
        ("axiom: +F", [-1.0, 0.0, 0.0]),
        ("axiom: &F", [0.0, 0.0, -1.0]),
        ("axiom: \\^F", [-1.0, 0.0, 0.0]),
        ("axiom: |F(2)", [0.0, -2.0, 0.0]),
        ("axiom: ^/(50)$+F", [1.0, 0.0, 0.0]),
        ("axiom: f[+F]%F", [-1.0, 1.0, 0.0]),
        ("axiom: -t(0,-1,0,1.5707963)FF", [1.0, -1.0, 0.0]),
        ("draw: A\nmove: G\naxiom: GAG", [0.0, 2.0, 0.0]),
        ("len: 2\nrot: 1 90 90\nstart: &F", [0.0, 0.0, 2.0]),
        ("rot: 1 90 90\nstart: \\&F", [1.0, 0.0, 0.0]),
        ("base (90)-(3)f", [3.0, 0.0, 0.0]),
        ("K {\nangle 4\naxiom !+F\\90@2D\n}", [0.0, -3.0, 0.0]),
        ("K {\nangle 4\naxiom +D|F\n}", [1.0, -1.0, 0.0]),
        ("alphabet: cap3027\nlength: 5\naxiom: >q", [5.0, 0.0, 0.0]),
        ("1 2 3\n4,5,6", [4.0, 5.0, 6.0]),
    ] {
        let found = drawn(text).segments.last().unwrap().end;
        assert!(found.abs_diff_eq(end.into(), 1e-5), "{text}: {found}");
    }
}

#[test]
fn the_hilbert_curve_visits_each_point_of_its_cube_once() {
    for depth in 1..=4 {
        let curve = skeleton(&Grammar::builtin("hilbert3d").unwrap(), Some(depth));
        let points: HashSet<_> = curve
            .segments
            .iter()
            .map(|segment| segment.end)
            .chain([Vec3::ZERO])
            .map(|point| point.as_ivec3())
            .collect();
        assert_eq!(points.len(), 8 << (3 * depth - 3));
        assert_eq!(curve.segments.len() + 1, points.len());
        assert!((0..3).all(|axis| curve.bounds.max[axis] - curve.bounds.min[axis] == f64::from((1 << depth) - 1)));
    }
}

#[test]
fn polygons_nest_and_concave_ones_fill_exactly() {
    let nested = drawn("axiom: {.f+[{f+f}]f.}");
    assert_eq!(nested.polygons.iter().map(|polygon| polygon.vertices.len()).collect::<Vec<_>>(), [3, 3]);
    let letter_l = drawn("axiom: {ff-f-f+f-f}");
    let area = |[a, b, c]: [Vec3; 3]| (b - a).cross(c - a).length() / 2.0;
    let triangles = letter_l.polygons[0].triangles(&letter_l.polygon_vertices);
    assert_eq!(triangles.iter().map(|&triangle| area(triangle)).sum::<f32>(), 3.0);
}

#[test]
fn brackets_and_colour_stacks_save_what_their_format_says() {
    let widths_and_colors =
        |text: &str| drawn(text).segments.iter().map(|segment| (segment.width, segment.color)).collect::<Vec<_>>();
    assert_eq!(widths_and_colors("axiom: [!(3)'F]F"), [(3.0, 1), (1.0, 0)]);
    assert_eq!(widths_and_colors("base (2)![!!gF]F<rF>F"), [(1.0, 1), (2.0, 1), (2.0, 3), (2.0, 1)]);
    assert_eq!(widths_and_colors("alphabet: cap3027\naxiom: ++A[-A]A"), [(3.0, 0), (2.0, 0), (3.0, 0)]);
}

#[test]
fn a_figure_that_overflows_is_an_error() {
    let word = Grammar::parse("axiom: F(1e300)F(1e300)").unwrap().derive(&Options::default()).unwrap();
    assert_eq!(
        Skeleton::with_options(&word, &Options::default()).unwrap_err().kind(),
        crate::diagnostics::ErrorKind::Limit
    );
}

#[test]
fn tapering_thins_and_shortens_and_zero_is_exact() {
    let flat = skeleton(&Grammar::builtin("lsys1").unwrap(), None);
    let shape_options = ShapeOptions { taper: None, deepen: true, in_forest: false, seed: 1 };
    let shaped = ShapedSkeleton::new(&flat, shape_options);
    for limb in &shaped.limbs[1..] {
        let parent = &shaped.limbs[limb.parent as usize];
        assert_eq!(limb.start, parent.end);
        assert!(limb.radii[0] <= parent.radii[1]);
        assert!(limb.radii[1] <= limb.radii[0]);
        assert!(limb.length() <= parent.length() + 1e-4);
    }
    assert!(shaped.limbs.last().unwrap().length() < 0.75);
    let sides = shaped.bounds.size();
    assert!(sides.z > 0.4 * sides.x, "a flat plant gets depth: {sides}");
    assert_eq!(ShapedSkeleton::new(&flat, ShapeOptions { deepen: false, ..shape_options }).bounds.max.z, 0.0);
    let exact = ShapedSkeleton::new(&flat, ShapeOptions { taper: Some(0.0), ..shape_options });
    assert!(
        exact
            .limbs
            .iter()
            .zip(&flat.segments)
            .all(|(limb, segment)| (limb.start, limb.end) == (segment.start, segment.end))
    );
}

#[cfg(feature = "render")]
#[test]
fn the_track_finds_the_turtle_anywhere_in_a_long_word() {
    let options = Options { iterations: Some(7), ..Options::default() };
    let word = Grammar::builtin("lsys1").unwrap().derive(&options).unwrap();
    let (skeleton, track) = Track::record(word.into(), &options).unwrap();
    for segment in skeleton.segments.iter().step_by(4001) {
        assert_eq!(track.page_pose_after(segment.symbol as usize + 1).position.as_vec3(), segment.end);
    }
}

#[test]
fn in_a_tube_turns_and_widths_are_spread_over_the_next_step() {
    use std::f32::consts::PI;
    let quarter = drawn("axiom: F !(2) @tube -(90) !(1) F(pi) @endtube +F");
    let arc = &quarter.segments[1..quarter.segments.len() - 1];
    let last = quarter.segments.len() - 1;
    assert!(arc.len() >= 8);
    assert!(arc.iter().all(|segment| (segment.end.distance(Vec3::new(2.0, 1.0, 0.0)) - 2.0).abs() < 1e-5));
    assert!(quarter.segments[last].end.abs_diff_eq(Vec3::new(2.0, 4.0, 0.0), 1e-5));
    assert_eq!([quarter.end_widths[0], arc[0].width, quarter.end_widths[last - 1]], [1.0, 2.0, 1.0]);
    assert!((quarter.length as f32 - 2.0 - PI).abs() < 0.01);
    let branched = drawn("axiom: [@tube +F] -F @tube [+F] F");
    assert!(branched.segments.last().unwrap().end.abs_diff_eq(Vec3::new(2.0, 0.0, 0.0), 1e-6));
}

#[test]
fn a_contour_has_x_to_the_right_and_y_up_and_its_front_outside() {
    for points in ["(2,0) (0,1) (-1,0)", "(2,0) (-1,0) (0,1)"] {
        let tube = drawn(&format!("contour: c {points} sharp\naxiom: !(2) @contour(c) @tube F(3)"));
        let Aabb { min, max } = Aabb::of(tube.points()).unwrap();
        assert_eq!(tube.triangles.len(), 6);
        assert_eq!([min, max], [Vec3::NEG_X, Vec3::new(2.0, 3.0, 1.0)]);
        for triangle in tube.triangles.iter().map(|placed| placed.triangle) {
            let [a, b, c] = triangle.positions();
            let front = (b - a).cross(c - a).normalize();
            assert!(front.dot(a - Vec3::Z * 0.3) > 0.0);
            assert!(triangle.material.is_solid);
            assert!(triangle.vertices.iter().all(|vertex| vertex.normal.abs_diff_eq(front, 1e-3)), "{triangle:?}");
        }
    }
}
