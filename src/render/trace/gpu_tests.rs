//! The path tracer against answers that are known.

use std::{path::Path, process::Command};

use glam::{Vec2, Vec3, Vec4};

use super::{
    Lens, TraceOptions,
    bvh::BvhLevels,
    record::{Record, SurfaceKind},
    test_scenes::*,
};
use crate::{
    render_scene::material::MaterialKind,
    scene::{Camera, Projection},
};

const BLACK: [u8; 3] = [0; 3];
const WHITE: [u8; 3] = [255; 3];
const EVEN_SKY: Lights = Lights { sun: Vec3::Y, sunlight: 0.0, sky: 1.0 };

fn sun_at(degrees_from_zenith: f32) -> Lights {
    let (sine, cosine) = degrees_from_zenith.to_radians().sin_cos();
    Lights { sun: Vec3::new(sine, cosine, 0.0), sunlight: 1.0, sky: 0.0 }
}

/// From that `height`, onto a square of ground with that `side`.
fn from_above(height: f64, side: f32) -> Camera {
    Camera::new([0.0, height, 0.0], 0.0, -90.0).with_projection(Projection::Orthographic { height: side })
}

#[track_caller]
fn assert_near(value: f32, expected: f32, share: f32) {
    assert!((value / expected - 1.0).abs() < share, "{value} should be {expected}");
}

#[test]
fn white_things_in_a_white_furnace_are_as_bright_as_it() {
    let mut studio = Studio::new();
    let shot = Shot {
        options: TraceOptions { bounces: 64, ..TraceOptions::default() },
        samples: 8,
        ..Shot::new(from_above(3.0, 1.5), EVEN_SKY)
    };
    for material in [MATTE, MaterialKind::Bark, MaterialKind::Fruit, MaterialKind::Broadleaf] {
        let light = mean(&studio.trace(&leaves(600, 0.2, Vec3::ZERO, Vec3::ONE, WHITE, material), &shot));
        assert!(light.w > 0.8, "the leaves must cover the view: {light}");
        assert_near(light.y / light.w, 1.0, 0.02);
    }
}

#[test]
fn a_matte_plane_reflects_its_albedo_of_the_sun_and_of_an_even_sky() {
    let mut studio = Studio::new();
    let plane = ground(3, [230, 180, 90]);
    for lights in [sun_at(0.0), sun_at(60.0), EVEN_SKY, Lights { sky: 0.25, ..sun_at(40.0) }] {
        for camera in [from_above(1.0, 2.0), Camera::new([0.0, 0.5, 1.0], 0.0, -55.0)] {
            let light = mean(&studio.trace(&plane, &Shot { samples: 4, ..Shot::new(camera, lights) }));
            let expected = plane[0].albedo() * (lights.sunlight * lights.sun.y + lights.sky);
            (0..3).for_each(|channel| assert_near(light[channel], expected[channel], 0.005));
        }
    }
}

#[test]
fn a_slab_of_random_leaves_lets_light_through_by_the_beer_lambert_law() {
    const AREA_INDEX: f32 = 2.0;
    const HALF: Vec3 = Vec3::new(6.0, 0.5, 6.0);
    const SIDE: f32 = 0.06;
    let count = AREA_INDEX * 4.0 * HALF.x * HALF.z / (SIDE * SIDE);
    let slab = leaves(count as usize, SIDE, Vec3::Y * 1.5, HALF, BLACK, MATTE);
    // A leaf shows half of its area, on average over its orientations.
    let expected = |cosine: f32| (-0.5 * AREA_INDEX / cosine).exp();
    let mut studio = Studio::new();
    let seen = mean(&studio.trace(&slab, &Shot::new(from_above(3.0, 11.0), EVEN_SKY)));
    assert_near(1.0 - seen.w, expected(1.0), 0.02);

    let with_ground = [slab, ground(6, WHITE)].concat();
    for lights in [sun_at(0.0), sun_at(55.0)] {
        let light = mean(&studio.trace(&with_ground, &Shot::new(from_above(0.5, 5.0), lights)));
        assert_near(light.y / lights.sun.y, expected(lights.sun.y), 0.03);
    }
}

#[test]
fn a_translucent_leaf_passes_on_its_share_of_the_sun() {
    let sheet: Vec<Quad> = ground(3, [128; 3]).into_iter().map(|quad| Quad { material: TRANSLUCENT, ..quad }).collect();
    let from_below = Camera::new([0.0, -1.0, 0.0], 0.0, 90.0);
    let light = mean(&Studio::new().trace(&sheet, &Shot { samples: 2, ..Shot::new(from_below, sun_at(60.0)) }));
    assert_near(light.y, 0.5 * sheet[0].albedo().y * TRANSMITTANCE, 0.005);
}

#[test]
fn three_levels_of_instances_show_what_the_same_leaves_do_flattened() {
    let sprig = leaves(12, 0.12, Vec3::ZERO, Vec3::splat(0.2), [120, 160, 80], TRANSLUCENT);
    let mut rng = rng(1);
    let sprigs: Vec<_> = (0..30).map(|_| random_pose(&mut rng, Vec3::splat(0.7))).collect();
    let trees: Vec<_> =
        (0..20).map(|_| random_pose(&mut rng, Vec3::splat(2.0))).map(|(at, turn)| (at, turn * 1.25)).collect();
    let mut levels = BvhLevels::new();
    let root = add_bvh(&mut levels, sprig.iter().map(Quad::record));
    let root = add_bvh(&mut levels, instances(&sprigs, root));
    let placed = |quads: &[Quad], poses: &[(Vec3, glam::Mat3)]| -> Vec<Quad> {
        poses.iter().flat_map(|&(at, turn)| quads.iter().map(move |quad| quad.transformed(at, turn))).collect()
    };

    let camera = Camera::new([0.0, 0.0, 6.0], 0.0, 0.0);
    let options = TraceOptions { bounces: 1, ..TraceOptions::default() };
    let shot = Shot { options, ..Shot::new(camera, sun_at(30.0)) };
    let mut studio = Studio::new();
    let nested = studio.trace_bvh(shot.bvh(levels, instances(&trees, root)), &shot);
    let flat = studio.trace(&placed(&placed(&sprig, &sprigs), &trees), &shot);
    let differences: Vec<Vec4> = nested.iter().zip(&flat).map(|(a, b)| (a - b).abs()).collect();
    assert!(mean(&flat).w > 0.2);
    assert!(mean(&differences).cmplt(0.04 * mean(&flat)).all(), "{} of {}", mean(&differences), mean(&flat));
}

#[test]
fn any_number_of_parts_may_coincide() {
    let plane = ground(1, WHITE).repeat(5000);
    let shot = Shot { size: [8; 2], samples: 1, ..Shot::new(from_above(1.0, 1.0), sun_at(0.0)) };
    assert_near(mean(&Studio::new().trace(&plane, &shot)).y, 1.0, 0.005);
}

#[test]
fn a_river_above_the_eye_is_seen_from_downstream_and_not_from_below() {
    let slope = Vec3::new(0.0, 2.0, -4.0);
    let bed = Quad { centre: Vec3::new(0.0, 1.0, -4.0), axes: [4.0 * Vec3::X, slope], color: WHITE, material: MATTE };
    let river = Record::quad(SurfaceKind::Water, bed.corners(), [Vec2::ZERO; 3]);
    let mut studio = Studio::new();
    for (height, coverage) in [(0.0, 1.0), (-2.0, 0.0)] {
        let camera = Camera::new([0.0, height, 0.0], 0.0, 14.0 - 11.0 * height);
        let shot = Shot::new(camera.with_projection(Projection::Perspective { fov: 5.0 }), EVEN_SKY);
        assert_eq!(mean(&studio.trace_bvh(shot.bvh(BvhLevels::new(), [river].into_iter()), &shot)).w, coverage);
    }
}

#[test]
fn a_lens_blurs_an_edge_by_its_circle_of_confusion() {
    // The edge of a wall, a metre away, runs down the middle of a view that is 0.2 m wide there.
    let wall =
        Quad { centre: Vec3::new(0.2, 0.0, -1.0), axes: [0.2 * Vec3::X, 0.2 * Vec3::Y], color: WHITE, material: MATTE };
    let camera = Camera::new([0.0; 3], 0.0, 0.0)
        .with_projection(Projection::Perspective { fov: 2.0 * 0.1_f32.atan().to_degrees() });
    let mut studio = Studio::new();
    let mut blurred_pixels = |focus_distance| {
        let options = TraceOptions { lens: Some(Lens { focus_distance, f_number: 2.0 }), ..TraceOptions::default() };
        let pixels = studio.trace(&[wall], &Shot { options, ..Shot::new(camera, EVEN_SKY) });
        let column = |x: usize| pixels.iter().skip(x).step_by(64).map(|pixel| pixel.w).sum::<f32>() / 64.0;
        (0..64).filter(|&x| (0.005..0.995).contains(&column(x))).count()
    };
    assert!(blurred_pixels(1.0) <= 1);
    // The lens is 120 mm long and so 60 mm wide. Focused at 2 m, a pixel's rays are 30 mm apart at the wall.
    assert!((9..=11).contains(&blurred_pixels(2.0)));
}

/// A bush of matte and translucent leaves on the ground, in the sun and under an even sky.
#[test]
#[ignore = "needs Mitsuba 3, which scripts/mitsuba installs"]
fn a_bush_has_the_light_that_mitsuba_gives_it() {
    const SIZE: [u32; 2] = [96, 64];
    const BLOCK: usize = 8;
    const FOV: f32 = 40.0;
    let quads = [
        ground(8, [150, 130, 110]),
        // `make_bsdf` would cut what a brighter leaf lets through, and Mitsuba's would not be the same.
        leaves(900, 0.16, Vec3::Y * 1.2, Vec3::new(1.2, 0.7, 1.0), [110, 155, 70], TRANSLUCENT),
        leaves(300, 0.2, Vec3::new(0.6, 0.8, 0.3), Vec3::splat(0.7), [220, 170, 120], MATTE),
    ]
    .concat();
    let camera = Camera::new([0.0, 3.6, 3.4], 0.0, -42.0).with_projection(Projection::Perspective { fov: FOV });
    let lights = Lights { sun: Vec3::new(0.4, 0.7, -0.5).normalize(), sunlight: 1.0, sky: 0.2 };
    let shot = Shot { size: SIZE, samples: 256, ..Shot::new(camera, lights) };
    let ours = Studio::new().trace(&quads, &shot);

    let described = |quad: &Quad| {
        let passed = if quad.material == TRANSLUCENT { TRANSMITTANCE } else { 0.0 };
        serde_json::json!({
            "corners": quad.corners().map(|corner| corner.to_array()),
            "reflectance": quad.albedo().to_array(),
            "transmittance": (quad.albedo() * passed).to_array(),
        })
    };
    let scene = serde_json::json!({
        "quads": quads.iter().map(described).collect::<Vec<_>>(),
        "eye": camera.position.to_array(),
        "target": (camera.position + camera.forward()).to_array(),
        "fov": FOV,
        "size": SIZE,
        "samples": shot.samples,
        "bounces": shot.options.bounces,
        "sun": lights.sun.to_array(),
        "sun_irradiance": lights.sunlight * std::f32::consts::PI,
        "sky_radiance": lights.sky,
    });
    let file = tempfile::NamedTempFile::new().unwrap();
    serde_json::to_writer(&file, &scene).unwrap();
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let output = Command::new(root.join("target/tools/python/bin/python"))
        .arg(root.join("tests/render_in_mitsuba.py"))
        .arg(file.path())
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let theirs: Vec<[f32; 3]> = serde_json::from_slice(&output.stdout).unwrap();

    let [width, height] = SIZE.map(|side| side as usize);
    let mut worst = 0.0_f32;
    for corner in (0..height).step_by(BLOCK).flat_map(|y| (0..width).step_by(BLOCK).map(move |x| y * width + x)) {
        let pixels = (0..BLOCK * BLOCK).map(|step| corner + step / BLOCK * width + step % BLOCK);
        let ratio = pixels.clone().map(|at| ours[at].truncate()).sum::<Vec3>()
            / pixels.map(|at| Vec3::from(theirs[at])).sum::<Vec3>();
        assert!(ratio.abs_diff_eq(Vec3::ONE, 0.05), "the block at pixel {corner}: {ratio}");
        worst = worst.max((ratio - 1.0).abs().max_element());
    }
    println!("The block that differs most from Mitsuba's does so by {:.2}%.", 100.0 * worst);
}
