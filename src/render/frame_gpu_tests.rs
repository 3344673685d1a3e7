//! What a frame leaves out, keeps or makes in stages must not show.

use std::{sync::Arc, time::Duration};

use super::{
    DeviceChoice, FrameRenderer, FrameRequest, Picture, PictureOptions, ProfileKind, Quality, Readback, Readiness,
    Region, Renderer, RendererOptions, Sampling, ViewParams,
    resources::atlas::Sharpness,
    test_scenes::{Stage, changed, on_ascent, settings},
};
use crate::{
    diagnostics::{ErrorKind, Progress},
    forest::Forest,
    grammar::{Grammar, Options, Season},
    math::Color,
    plant::Tree,
    render_scene::{RenderScene, SceneKind},
    scene::{Camera, Projection, SceneSettings},
    turtle::Skeleton,
};

const SIZE: [u32; 2] = [480, 270];
const FRAME: Duration = Duration::from_millis(16);

#[test]
fn culling_parts_spares_triangles_and_changes_no_pixel() {
    let mut settings = settings(3000, 2);
    // Young trees at edges have their crowns low, around the camera.
    settings.species.iter_mut().for_each(|species| species.age = Some([20.0, 40.0]));
    settings.weather.wind = 2.0;
    let mut stage = Stage::new(Quality::Low, SIZE);
    let forest = stage.grow(&settings);
    let (mut triangles, mut most_slices) = ([0; 2], 0);
    for part in [0.0, 0.2, 0.35, 0.5] {
        let params = ViewParams { time: 7.0 * part, ..on_ascent(&forest, part) };
        let [whole, culled] = [false, true].map(|culls_parts| {
            stage.frames.surfaces.culls_parts = culls_parts;
            let (picture, counts) = (stage.still(&params, 1), stage.counts());
            triangles[usize::from(culls_parts)] += counts.triangles - counts.ground_triangles;
            most_slices = most_slices.max(counts.slices);
            picture
        });
        // Two parts at the very same depth may change places.
        assert!(changed(&whole, &culled) < 1e-4, "{} at {part}", changed(&whole, &culled));
    }
    assert!(most_slices > 1 && triangles[1] < triangles[0] * 2 / 3, "{triangles:?} in {most_slices} slices");
}

#[test]
fn a_wood_hides_distant_tiles_and_that_changes_no_pixel() {
    let mut settings = settings(100_000, 1);
    settings.terrain.size = Some(1600.0);
    settings.species.retain(|species| !species.undergrowth);
    let mut stage = Stage::new(Quality::Low, [1280, 720]);
    let forest = stage.grow(&settings);
    let mut impostors = [0; 2];
    for part in [0.0, 0.25, 0.9] {
        let [whole, culled] = [false, true].map(|culls_parts| {
            stage.frames.surfaces.culls_parts = culls_parts;
            let picture = stage.still(&on_ascent(&forest, part), 1);
            impostors[usize::from(culls_parts)] += stage.counts().impostors;
            picture
        });
        assert!(changed(&whole, &culled) < 1e-4, "{} at {part}", changed(&whole, &culled));
    }
    assert!(impostors[1] < impostors[0] * 9 / 10, "{impostors:?}");
}

#[test]
fn kept_shadows_are_those_that_would_be_drawn_anew() {
    let [mut flown, mut fresh] = [(); 2].map(|()| Stage::new(Quality::Low, SIZE));
    let forest = flown.grow(&settings(3000, 1));
    fresh.load(&flown.scene().data);
    let triangles = [0.4, 0.5, 0.6, 0.7, 0.7].map(|part| {
        let small =
            FrameRequest { region: Region::whole([32, 18]), ..FrameRequest::new(SIZE, Sampling::Moving(FRAME)) };
        flown.draw_as(&on_ascent(&forest, part), &small);
        flown.counts().shadow_triangles
    });
    assert!(triangles[1..4].iter().all(|count| (1..triangles[0] / 2).contains(count)), "{triangles:?}");
    assert_eq!(triangles[4], 0);
    // A still of a new size has no history, and a later sample keeps the shadows.
    let [kept, anew] = [flown, fresh].map(|mut stage| stage.draw(&on_ascent(&forest, 0.7), Sampling::Still(1)));
    assert!(changed(&kept, &anew) < 0.01, "{}", changed(&kept, &anew));
}

#[test]
fn an_edit_to_one_species_bakes_only_that_into_the_same_atlas() {
    let mut settings = settings(300, 4);
    let [mut edited, mut fresh] = [(); 2].map(|()| Stage::new(Quality::Low, SIZE));
    edited.grow(&settings);
    let atlas = (*edited.scene().atlas.texture).clone();
    settings.species[0].height = Some(9.0);
    let (forest, scene) = edited.build(&settings);
    let params = on_ascent(&forest, 0.7);
    while edited.frames.load(&mut edited.slot, &scene, &params, SIZE, 0).unwrap() == Readiness::Uploading {}
    let sharpness = |prototype| edited.scene().atlas.sharpness(prototype);
    let rough: Vec<_> = (0..scene.prototypes.list.len()).filter(|&own| sharpness(own) == Sharpness::Rough).collect();
    assert_eq!(rough, [0, 1, 2, 3]);
    assert!(atlas == *edited.scene().atlas.texture);

    edited.load(&scene);
    fresh.grow(&settings);
    assert!(edited.still(&params, 1) == fresh.still(&params, 1));
}

fn tree(name: &str) -> Tree {
    let options = Options::default();
    let skeleton = Skeleton::new(&Grammar::builtin(name).unwrap().derive(&options).unwrap()).unwrap();
    Tree::new(&skeleton, &options.for_tree(Season::Summer)).unwrap()
}

/// The width and the height of what is opaque.
fn outline(picture: &Picture) -> [f32; 2] {
    let width = picture.size[0] as usize;
    let opaque = || (0..picture.pixels.len()).filter(|&at| picture.pixels[at][3] > 0);
    [|at, width| at % width, |at, width| at / width].map(|axis: fn(usize, usize) -> usize| {
        let places = || opaque().map(|at| axis(at, width));
        (places().max().unwrap() - places().min().unwrap()) as f32
    })
}

#[test]
fn an_instance_has_a_scale_each_for_its_height_and_its_girth() {
    let mut stage = Stage::new(Quality::Low, [200; 2]);
    let tree = tree("poplar");
    let mut scene = RenderScene::clone(&stage.builder.tree(&tree));
    // A backdrop leaves the lawn out.
    if let SceneKind::TreePreview { backdrop, .. } = &mut scene.kind {
        *backdrop = Some(Color::hex(0));
    }
    let height = tree.height();
    let camera = Camera::new([0.0, f64::from(height) / 2.0, 80.0], 0.0, 0.0);
    let camera = camera.with_projection(Projection::Orthographic { height: 1.2 * height });
    let params = ViewParams { is_transparent: true, ..ViewParams::new(&SceneSettings::default(), camera) };
    let [usual, low, wide] = [[160, 160], [80, 160], [160, 240]].map(|[height_scale, girth_scale]| {
        let record = &mut Arc::make_mut(&mut Arc::make_mut(&mut scene.instances).records)[0];
        (record.height_scale, record.girth_scale) = (height_scale, girth_scale);
        stage.load(&Arc::new(scene.clone()));
        outline(&stage.still(&params, 1))
    });
    assert!((usual[1] / 200.0 * 1.2 - 1.0).abs() < 0.06, "an orthographic view keeps lengths: {usual:?}");
    for (outline, scales) in [(low, [1.0, 0.5]), (wide, [1.5, 1.0])] {
        assert!(
            (0..2).all(|axis| (outline[axis] / usual[axis] / scales[axis] - 1.0).abs() < 0.1),
            "{outline:?} {usual:?}"
        );
    }
}

#[test]
fn an_orthographic_view_has_the_same_trees_and_shadows_from_any_distance() {
    let mut stage = Stage::new(Quality::Low, SIZE);
    let mut settings = settings(3000, 1);
    (settings.weather.haze, settings.weather.clouds) = (0.0, 0.0);
    stage.grow(&settings);
    let [near, far] = [600.0, 6000.0].map(|distance| {
        let camera = Camera::new([0.0, distance * 0.75_f64.sqrt(), distance / 2.0], 0.0, -60.0);
        stage.still(&ViewParams::new(&settings, camera.with_projection(Projection::Orthographic { height: 400.0 })), 1);
        stage.counts()
    });
    assert!(near.impostors > 1000 && near.impostors.abs_diff(far.impostors) < 20, "{near:?} {far:?}");
    assert!(near.shadow_triangles.abs_diff(far.shadow_triangles) < near.shadow_triangles / 20, "{near:?} {far:?}");
}

#[test]
fn impostors_are_trimmed_to_what_their_views_hold() {
    let mut stage = Stage::new(Quality::Low, SIZE);
    stage.grow(&settings(100, 1));
    let margins = &stage.scene().atlas.margins;
    let margins: Vec<[f32; 6]> = Readback::of_buffer(stage.gpu(), margins.slice(..)).wait(stage.gpu()).unwrap();
    // A view runs from -1 to 1, and its first four numbers are the margins at its ends and sides.
    let area = |view: &[f32; 6]| (1.0 - (view[0] + view[1]) / 2.0) * (1.0 - (view[2] + view[3]) / 2.0);
    let mean = margins.iter().map(area).sum::<f32>() / margins.len() as f32;
    assert!((0.3..0.7).contains(&mean), "{mean}");
}

fn mean_difference(a: &Picture, b: &Picture) -> f32 {
    a.pixels.iter().zip(&b.pixels).map(|(a, b)| f32::from(a[1].abs_diff(b[1]))).sum::<f32>() / a.pixels.len() as f32
}

#[test]
fn frames_of_half_the_resolution_add_up_to_a_sharp_picture_and_keep_their_history() {
    let choice = DeviceChoice { profile: Some(ProfileKind::Gpu), ..DeviceChoice::default() };
    let mut stage = Stage::on(&choice, Quality::Medium, [240, 160]);
    let tree = tree("abop-2-7");
    let scene = stage.builder.tree(&tree);
    stage.load(&scene);
    let mut params = PictureOptions::default().portrait(&SceneSettings::default(), &tree, Default::default());
    params.environment.weather.wind = 0.0;
    let still = stage.still(&params, 16);
    let full = FrameRequest::new(stage.size, Sampling::Moving(FRAME));
    let half = FrameRequest { region: Region::whole([120, 80]), ..full };
    let after_the_change = mean_difference(&still, &stage.draw_as(&params, &half));
    stage.frames = FrameRenderer::new(&stage.gpu().clone(), Quality::Medium);
    stage.load(&scene);
    let errors: Vec<_> = (0..32).map(|_| mean_difference(&still, &stage.draw_as(&params, &half))).collect();
    assert!(errors[31] < 0.7 * errors[0] && after_the_change < 0.6 * errors[0], "{errors:?} {after_the_change}");
}

#[test]
fn running_out_of_memory_lowers_the_quality() {
    let progress = &Progress::default();
    let forest = Forest::regrow(&settings(300, 1), None, u32::MAX, progress).unwrap();
    // In a small picture, `medium` has smaller impostors than `low` and needs no more memory.
    let options = PictureOptions { size: [1920, 1080], samples: Some(1), ..PictureOptions::default() };
    let draw = |quality, memory_limit| {
        let mut renderer =
            Renderer::new(&RendererOptions { quality: Some(quality), memory_limit, adapter: None }).unwrap();
        let scene = renderer.load_forest(&forest, progress).unwrap();
        (renderer.draw(&scene, &options), renderer.quality(), renderer.gpu.memory.peak())
    };
    let (low, _, bytes) = draw(Quality::Low, None);
    let (lowered, quality, _) = draw(Quality::High, Some(bytes + 1000));
    assert_eq!(quality, Quality::Low);
    assert!(lowered.unwrap() == low.unwrap());
    assert_eq!(draw(Quality::Low, Some(bytes / 2)).0.unwrap_err().kind(), ErrorKind::Gpu);
}
