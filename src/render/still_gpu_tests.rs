//! Stills of forests: their passes, and the rasteriser beside the path tracer.

use std::collections::BTreeSet;

use glam::{DVec3, Vec3, Vec3Swizzles};

use super::{
    Class, LoadedScene, Picture, PictureOptions, Quality, Renderer, RendererOptions, TraceOptions,
    test_scenes::settings,
};
use crate::{
    diagnostics::Progress,
    forest::{Ascent, Forest},
    formats::TextFile,
    scene::{Camera, Projection, Scene, SceneSettings},
};

fn load(settings: &SceneSettings, quality: Quality) -> (Forest, Renderer, LoadedScene) {
    let progress = &Progress::default();
    let forest = Forest::regrow(settings, None, u32::MAX, progress).unwrap();
    let mut renderer = Renderer::new(&RendererOptions { quality: Some(quality), ..Default::default() }).unwrap();
    let scene = renderer.load_forest(&forest, progress).unwrap();
    (forest, renderer, scene)
}

fn traced(options: &PictureOptions) -> PictureOptions {
    PictureOptions { trace: Some(TraceOptions::default()), ..options.clone() }
}

#[test]
fn a_pixel_unprojected_by_its_depth_lies_on_what_its_passes_name() {
    let mut settings = settings(300, 1);
    settings.weather.wind = 0.0;
    let (forest, mut renderer, scene) = load(&settings, Quality::Medium);
    // In the order of the forest's CSV file.
    let trees: Vec<_> = forest.instance_grid.plants().filter(|plant| plant.is_tree).collect();
    let ascent = Ascent::new(&forest.terrain);
    let plan = Camera::new([0.0, 300.0, 0.0], 30.0, -70.0).with_projection(Projection::Orthographic { height: 200.0 });
    for is_traced in [false, true] {
        let mut classes = BTreeSet::new();
        let mut ids = BTreeSet::new();
        for camera in [ascent.camera(0.0), ascent.camera(0.8), plan] {
            let options = PictureOptions {
                size: [160, 90],
                camera: Some(camera),
                samples: Some(1),
                passes: true,
                ..Default::default()
            };
            let picture = renderer.draw(&scene, &if is_traced { traced(&options) } else { options }).unwrap();
            let passes = picture.passes().unwrap();
            for (pixel, index) in passes.pixels().iter().zip(0..) {
                let class = pixel.class();
                let place =
                    format!("{class:?} of tree {} at {index} from {camera:?}, traced: {is_traced}", pixel.tree_id());
                classes.insert(class);
                ids.insert(pixel.tree_id());
                let Some(point) = passes.position([index % 160, index / 160]) else {
                    assert_eq!((class, pixel.tree_id()), (Class::Sky, 0));
                    continue;
                };
                let point = DVec3::from(point).as_vec3() - Vec3::Y * forest.terrain.datum;
                assert!(Vec3::from(pixel.normal()).is_normalized(), "{place}");
                let Some(tree) = pixel.tree_id().checked_sub(1).map(|index| &trees[index as usize]) else {
                    assert!(!matches!(class, Class::Trunk | Class::Branch), "{place}");
                    let is_near = pixel.depth() < 60.0;
                    let above = point.y - forest.terrain.height(point.xz());
                    assert!(class != Class::Ground || !is_near || above.abs() < 2.0, "{above}: {place}");
                    assert!(class != Class::Water || !is_near || point.y.abs() < 0.01, "{point}: {place}");
                    continue;
                };
                let prototype = &forest.library.prototypes[usize::from(tree.instance.prototype)];
                let local = (point - tree.position) / tree.instance.scale_factor();
                // An impostor's depth has 32 steps.
                let slack = if is_traced { 0.5 } else { 0.1 * prototype.height() + 0.5 };
                assert!(local.xz().length() < prototype.radius + slack, "{local}: {place}");
                assert!((-2.0..prototype.height() + slack).contains(&local.y), "{local}: {place}");
                if class == Class::Trunk && local.y < 1.5 && pixel.depth() < 30.0 {
                    assert!(local.xz().length() < 7.0 * prototype.foot_radius() + 0.3, "{local}: {place}");
                }
            }
        }
        let wanted =
            [Class::Sky, Class::Ground, Class::Water, Class::Trunk, Class::Branch, Class::Foliage, Class::Undergrowth];
        assert!(classes.is_superset(&wanted.into()), "{classes:?}");
        assert!(ids.len() > 150, "{}", ids.len());
    }
}

#[test]
fn a_traced_picture_is_the_same_every_time_and_the_denoiser_brings_it_nearer_to_the_converged_one() {
    let (_, mut renderer, scene) = load(&settings(100, 1), Quality::Low);
    let mut draw = |samples, denoise| {
        let trace = Some(TraceOptions { denoise, ..TraceOptions::default() });
        renderer
            .draw(
                &scene,
                &PictureOptions { size: [80, 48], samples: Some(samples), trace, linear: true, ..Default::default() },
            )
            .unwrap()
    };
    let [converged, noisy, denoised] =
        [(96, false), (6, false), (6, true)].map(|(samples, denoise)| draw(samples, denoise));
    assert!(draw(6, true) == denoised);
    let errors = [&noisy, &denoised].map(|picture| difference(picture, &converged, 1));
    assert!(errors[1] < 0.8 * errors[0], "{errors:?}");
    let light = |picture: &Picture| {
        picture.linear_pixels().unwrap().iter().map(|pixel| pixel[1]).sum::<f32>() * picture.white_luminance().unwrap()
    };
    assert!((light(&denoised) / light(&noisy) - 1.0).abs() < 0.04, "{} {}", light(&denoised), light(&noisy));
}

/// The mean difference as a share of the full scale, once both pictures are reduced so many times each way.
fn difference(first: &Picture, second: &Picture, reduction: u32) -> f32 {
    let [width, height] = first.size.map(|side| side / reduction);
    let block = |index: u32| {
        let corner = [index % width * reduction, index / width * reduction];
        let [a, b] = [first, second].map(|picture| picture.mean(corner, reduction));
        (0..3).map(|channel| f32::from(a[channel].abs_diff(b[channel]))).sum::<f32>() / (3.0 * 255.0)
    };
    (0..width * height).map(block).sum::<f32>() / (width * height) as f32
}

#[test]
fn inside_a_wood_the_rasteriser_has_the_light_of_the_path_tracer() {
    let scene = Scene::read(TextFile::new("wood.toml", include_str!("../../tests/wood.toml")), None).unwrap();
    let options = PictureOptions { size: [640, 360], samples: Some(4), ..Default::default() };
    let mut reference = None;
    for (quality, limit) in [(Quality::High, 0.04), (Quality::Medium, 0.05)] {
        let (_, mut renderer, loaded) = load(&scene.settings, quality);
        let reference = reference.get_or_insert_with(|| renderer.draw(&loaded, &traced(&options)).unwrap());
        let difference = difference(&renderer.draw(&loaded, &options).unwrap(), reference, 16);
        println!("{quality}: {:.1}%", 100.0 * difference);
        assert!(difference < limit, "{quality}: {difference}");
    }
}
