//! The light under trees and in all weathers, and how the camera takes it.

use std::time::Duration;

use glam::Vec3;

use super::{
    FrameRequest, Picture, PictureOptions, Quality, Readback, Renderer, RendererOptions, Sampling, ViewParams,
    renderer::ResidentScene,
    test_scenes::{Stage, changed, on_ascent, settings},
};
use crate::{
    diagnostics::Progress,
    forest::Forest,
    formats::TextFile,
    render_scene::{RenderSceneBuilder, daylight::LUMINANCE},
    scene::{Camera, Light, Scene, SceneSettings},
};

const SIZE: [u32; 2] = [192, 108];

fn greys(picture: &Picture) -> Vec<f32> {
    let grey =
        |pixel: &[u8; 4]| 0.299 * f32::from(pixel[0]) + 0.587 * f32::from(pixel[1]) + 0.114 * f32::from(pixel[2]);
    picture.pixels.iter().map(grey).collect()
}

fn mean(picture: &Picture) -> f32 {
    greys(picture).iter().sum::<f32>() / picture.pixels.len() as f32
}

fn share(picture: &Picture, holds: impl Fn(f32) -> bool) -> f32 {
    greys(picture).into_iter().filter(|&grey| holds(grey)).count() as f32 / picture.pixels.len() as f32
}

fn quantile(mut values: Vec<f32>, share: f32) -> f32 {
    let rank = (values.len() as f32 * share) as usize;
    *values.select_nth_unstable_by(rank, f32::total_cmp).1
}

fn wood_of(name: &str) -> SceneSettings {
    let mut settings = settings(3000, 2);
    settings.species.retain(|species| species.name() == name);
    (settings.terrain.size, settings.sun.hour) = (Some(420.0), 13.0);
    settings
}

fn bare_land() -> SceneSettings {
    SceneSettings { species: Vec::new(), ..settings(0, 1) }
}

fn under_trees(forest: &Forest, yaw: f64, pitch: f64) -> ViewParams {
    let params = on_ascent(forest, 0.0);
    ViewParams { camera: Camera::new(params.camera.position.into(), yaw, pitch), ..params }
}

/// A still in cd/m², with the alpha of each pixel.
fn light(stage: &mut Stage, params: &ViewParams) -> Vec<(Vec3, f32)> {
    stage.still(params, 2);
    let gpu = &stage.gpu().clone();
    let frame = stage.frames.post_processing.linear_picture(&stage.frames.context).unwrap();
    let exposure: Vec<f32> = Readback::of_buffer(gpu, frame.exposure.slice(..)).wait(gpu).unwrap();
    let pixels: Vec<[f32; 4]> = Readback::of_texture(gpu, frame.texture).wait(gpu).unwrap();
    pixels.iter().map(|pixel| (Vec3::from_slice(pixel) * frame.incident / exposure[0], pixel[3])).collect()
}

/// The luminances of the pixels that show the sky, and of those that show none of it.
fn sky_and_land(stage: &mut Stage, params: &ViewParams) -> [Vec<f32>; 2] {
    let cover = light(stage, &ViewParams { is_transparent: true, ..*params });
    let light = light(stage, params);
    [0.0, 1.0].map(|alpha| {
        light.iter().zip(&cover).filter(|(_, cover)| cover.1 == alpha).map(|(own, _)| own.0.dot(LUMINANCE)).collect()
    })
}

#[test]
fn no_wood_is_black_or_washed_out_and_spruce_is_darker_than_birch() {
    for quality in [Quality::Low, Quality::Medium] {
        let mut stage = Stage::new(quality, SIZE);
        let [spruce, birch] = ["spruce", "birch"].map(|name| {
            let forest = stage.grow(&wood_of(name));
            let brightness = |yaw: f64| {
                let picture = stage.still(&under_trees(&forest, yaw, 10.0), 2);
                let (black, white) = (share(&picture, |grey| grey < 20.0), share(&picture, |grey| grey > 245.0));
                assert!(black < 0.2 && white < 0.1, "{name} on {quality} toward {yaw}: {black} {white}");
                mean(&picture)
            };
            [0.0, 120.0, 240.0].map(brightness).iter().sum::<f32>()
        });
        assert!(spruce < 0.95 * birch, "{spruce} {birch} on {quality}");
    }
}

#[test]
fn inside_a_wood_the_sky_is_stops_above_the_median() {
    let mut stage = Stage::new(Quality::Medium, SIZE);
    let forest = stage.grow(&wood_of("oak"));
    let stops = [0.0, 120.0, 240.0].map(|yaw| {
        let [sky, land] = sky_and_land(&mut stage, &under_trees(&forest, yaw, 20.0));
        (quantile(sky, 0.5) / quantile(land, 0.5)).log2()
    });
    // The path tracer gives 3 to 4.6 stops in an open wood, and 6 to 8 under a closed canopy like this one.
    assert!((4.5..7.0).contains(&(stops.iter().sum::<f32>() / 3.0)), "{stops:?}");
}

#[test]
fn flecks_of_sun_lie_under_a_closed_canopy_and_move_with_the_wind() {
    let mut stage = Stage::new(Quality::Low, SIZE);
    let forest = stage.grow(&wood_of("spruce"));
    let params = ViewParams { fov: 120.0, ..under_trees(&forest, 0.0, -55.0) };
    let [first, _, later] = [(0.0, 0), (1.5, 0), (3.0, 1)]
        .map(|(time, sample)| stage.draw(&ViewParams { time, ..params }, Sampling::Still(sample)));
    let sunlit = share(&first, |grey| grey > 1.5 * mean(&first));
    assert!((0.02..0.4).contains(&sunlit), "{sunlit}");
    assert!(greys(&first).iter().zip(greys(&later)).filter(|(a, b)| (**a - b).abs() > 15.0).count() > 50);
}

#[test]
fn a_scene_can_change_the_exposure_the_white_balance_and_the_flecks() {
    let mut stage = Stage::new(Quality::Low, SIZE);
    let forest = stage.grow(&wood_of("spruce"));
    let mut with = |change: fn(&mut Light)| {
        let mut params = ViewParams { fov: 120.0, ..under_trees(&forest, 0.0, -55.0) };
        change(&mut params.environment.light);
        stage.still(&params, 2)
    };
    let usual = with(|_| {});
    assert!(mean(&with(|light| light.exposure = -1.0)) < 0.8 * mean(&usual));
    let blue = |picture: &Picture| picture.pixels.iter().map(|pixel| u32::from(pixel[2])).sum::<u32>();
    assert!(blue(&with(|light| light.white_balance = 3500.0)) > blue(&usual) * 11 / 10);
    // The exposure adapts, so each is held against its own shade.
    let sunlit = [with(|light| light.flecks = 0.0), usual, with(|light| light.flecks = 2.0)].map(|picture| {
        let shade = quantile(greys(&picture), 0.1);
        share(&picture, |grey| grey > 2.0 * shade)
    });
    assert!(sunlit[0] < sunlit[1] && sunlit[1] < sunlit[2], "{sunlit:?}");
}

#[test]
fn the_exposure_adapts_by_degrees_in_motion_and_at_once_in_a_still() {
    let mut stage = Stage::new(Quality::Low, SIZE);
    let forest = stage.grow(&wood_of("spruce"));
    let shade = under_trees(&forest, 0.0, 10.0);
    let adapted = mean(&stage.still(&shade, 1));
    stage.still(&on_ascent(&forest, 1.0), 1);
    let moving = FrameRequest::new(SIZE, Sampling::Moving(Duration::from_millis(300)));
    let steps = [(); 9].map(|()| mean(&stage.draw_as(&shade, &moving)));
    assert!(
        steps[0] < 0.85 * adapted && steps[1..5].is_sorted() && (steps[8] / adapted - 1.0).abs() < 0.08,
        "{steps:?} {adapted}"
    );
    assert_eq!(mean(&stage.still(&shade, 1)), adapted);
}

#[test]
fn the_tiles_of_a_large_picture_have_the_exposure_of_the_whole() {
    let mut renderer = Renderer::new(&RendererOptions { quality: Some(Quality::Low), ..Default::default() }).unwrap();
    let forest = Forest::regrow(&wood_of("spruce"), None, u32::MAX, &Progress::default()).unwrap();
    let scene = ResidentScene::new(RenderSceneBuilder::default().forest(&forest, &Progress::default()).unwrap());
    // In so narrow a strip, LODs would show the two sizes different leaves.
    let params = ViewParams { fov: 0.5, is_full_detail: true, ..under_trees(&forest, 0.0, 10.0) };
    let [tiled, whole] = [[9000, 60], [1500, 10]].map(|size| {
        mean(
            &renderer.still(&scene, &params, &PictureOptions { size, samples: Some(2), ..Default::default() }).unwrap(),
        )
    });
    assert!((tiled / whole - 1.0).abs() < 0.12, "{tiled} {whole}");
}

#[test]
fn each_seed_has_clouds_of_its_own_and_the_night_has_a_moon() {
    let mut stage = Stage::new(Quality::Low, SIZE);
    let mut sky = |seed, hour, clouds, yaw, pitch| {
        let mut settings = SceneSettings { seed, ..bare_land() };
        (settings.sun.hour, settings.weather.clouds) = (hour, clouds);
        stage.grow(&settings);
        stage.still(&ViewParams::new(&settings, Camera::new([0.0, 300.0, 0.0], yaw, pitch)), 2)
    };
    let [one, two] = [1, 2].map(|seed| greys(&sky(seed, 12.0, 0.4, 0.0, 45.0)));
    assert!(one.iter().zip(two).filter(|(a, b)| (**a - b).abs() > 30.0).count() > one.len() / 10);
    // At midnight it stands where the sun does at noon.
    let night = sky(1, 0.0, 0.0, 180.0, 48.0);
    assert!(mean(&night) < 80.0 && night.pixels[54 * 192 + 96][1] > 150, "{}", mean(&night));
}

#[test]
fn an_overcast_sky_is_white_and_bright_and_casts_no_shadows() {
    let mut stage = Stage::new(Quality::Low, SIZE);
    let mut settings = settings(300, 1);
    settings.weather.clouds = 1.0;
    let forest = stage.grow(&settings);
    let mut params = ViewParams::new(&settings, forest.camera());
    let picture = stage.still(&params, 2);
    let cover = stage.still(&ViewParams { is_transparent: true, ..params }, 2);
    let sky: Vec<_> = picture.pixels.iter().zip(&cover.pixels).filter(|(_, cover)| cover[3] == 0).collect();
    let is_white = |&&([r, g, b, _], _): &&(&[u8; 4], _)| *g > 200 && r.abs_diff(*b) < 14;
    assert!(sky.len() > 1000 && sky.iter().filter(is_white).count() > sky.len() * 95 / 100);

    // The sun is as high at 10 as at 14, and on the other side.
    let [morning, afternoon] = [10.0, 14.0].map(|hour| {
        params.environment.sun.hour = hour;
        stage.still(&params, 2)
    });
    assert!(changed(&morning, &afternoon) < 0.01);
}

#[test]
fn haze_fades_the_mountains_into_the_sky_around_them() {
    let mut stage = Stage::new(Quality::Low, SIZE);
    let mut settings =
        SceneSettings { species: Vec::new(), trees: 0, ..Scene::read(TextFile::valley(), None).unwrap().settings };
    settings.weather.clouds = 0.0;
    let forest = stage.grow(&settings);
    let camera = Camera::new(forest.camera().position.into(), 0.0, 10.0);
    let mut params = ViewParams { fov: 30.0, ..ViewParams::new(&settings, camera) };
    let cover = light(&mut stage, &ViewParams { is_transparent: true, ..params });
    let width = SIZE[0] as usize;
    let skyline = (0..cover.len() - 2 * width).filter(|&at| cover[at].1 == 0.0 && cover[at + 2 * width].1 == 1.0);
    let [clear, hazy] = [0.0, 20.0].map(|haze| {
        params.environment.weather.haze = haze;
        let light = light(&mut stage, &params);
        let contrast = |at: usize| (light[at + 2 * width].0 / light[at].0 - 1.0).abs().max_element();
        quantile(skyline.clone().map(contrast).collect(), 0.5)
    });
    assert!(hazy < 0.06 && clear > 0.3, "{clear} {hazy}");
}

#[test]
fn mist_lies_low_and_has_a_top() {
    let mut stage = Stage::new(Quality::Low, SIZE);
    let settings = bare_land();
    let forest = stage.grow(&settings);
    let camera = forest.above_ground(Camera::new([0.0, 120.0, 0.0], 0.0, 0.0));
    let mut with = |mist, mist_height, pitch| {
        let mut params =
            ViewParams { fov: 30.0, ..ViewParams::new(&settings, Camera::new(camera.position.into(), 0.0, pitch)) };
        (params.environment.weather.mist, params.environment.weather.mist_height) = (mist, mist_height);
        quantile(light(&mut stage, &params).iter().map(|pixel| pixel.0.dot(LUMINANCE)).collect(), 0.5)
    };
    let down = [with(0.0, 30.0, -25.0), with(0.3, 30.0, -25.0), with(2.0, 30.0, -25.0)];
    assert!(down[0] * 1.2 < down[1] && down[1] * 1.2 < down[2], "{down:?}");
    let up = [with(0.0, 30.0, 40.0), with(2.0, 30.0, 40.0), with(2.0, 400.0, 40.0)];
    assert!((up[1] / up[0] - 1.0).abs() < 0.01 && up[2] > 1.2 * up[0], "{up:?}");
}
