//! What only near plants have, and that each LOD of a crown looks like the next.

use glam::{Vec3, Vec4};

use super::{
    Picture, PictureOptions, Quality, ViewParams,
    test_scenes::{Stage, changed, on_ascent, settings},
};
use crate::{
    formats::ReadOptions,
    grammar::{Grammar, Options, Season, Site},
    math::Color,
    plant::Tree,
    scene::{Camera, SceneSettings},
    turtle::Skeleton,
};

fn tree(grammar: &Grammar, options: &Options) -> Tree {
    Tree::new(&Skeleton::new(&grammar.derive(options).unwrap()).unwrap(), &options.for_tree(Season::Summer)).unwrap()
}

/// Loads `tree`, and returns a windless view of it against a transparent sky.
fn view_of(stage: &mut Stage, tree: &Tree, position: [f64; 3], pitch: f64) -> ViewParams {
    let scene = stage.builder.tree(tree);
    stage.load(&scene);
    let mut params = PictureOptions::default().portrait(&SceneSettings::default(), tree, Default::default());
    params.environment.weather.wind = 0.0;
    ViewParams { camera: Camera::new(position, 0.0, pitch), is_transparent: true, ..params }
}

fn linear([red, green, blue, alpha]: [u8; 4]) -> Vec4 {
    Color([red, green, blue]).linear().extend(f32::from(alpha) / 255.0)
}

#[derive(Debug)]
struct Crown {
    coverage: f32,
    color: Vec3,
    /// The mean difference in coverage between neighbouring pixels, which pinholes of sky make.
    pinholes: f32,
    /// The same in the green of those that are covered.
    grain: f32,
}

impl Crown {
    fn of(picture: &Picture) -> Self {
        let pixels: Vec<Vec4> = picture.pixels.iter().copied().map(linear).collect();
        let covered: Vec<Vec4> = pixels.iter().copied().filter(|pixel| pixel.w > 0.5).collect();
        let pairs = || picture.pixels.array_windows();
        let solid = pairs().filter(|[a, b]| a[3] > 200 && b[3] > 200).map(|[a, b]| f32::from(a[1].abs_diff(b[1])));
        Self {
            coverage: pixels.iter().map(|pixel| pixel.w).sum::<f32>() / pixels.len() as f32,
            color: covered.iter().sum::<Vec4>().truncate() / covered.len() as f32,
            pinholes: pairs().map(|[a, b]| f32::from(a[3].abs_diff(b[3]))).sum::<f32>() / pixels.len() as f32,
            grain: solid.clone().sum::<f32>() / solid.count() as f32,
        }
    }
}

#[test]
fn models_cards_and_clusters_show_a_crown_alike() {
    let mut stage = Stage::new(Quality::High, [256, 256]);
    for (name, years) in [("beech", 24), ("birch", 12), ("spruce", 16), ("pine", 12)] {
        let options = Options { iterations: Some(years), site: Site::Open, ..Options::default() };
        let tree = tree(&Grammar::builtin(name).unwrap(), &options);
        let params = view_of(&mut stage, &tree, [0.0, 0.5, 1.3 * f64::from(tree.height())], 26.0);
        let mut triangles = Vec::new();
        let [models, cards, clusters] = [6.0, 0.7, 0.07].map(|detail| {
            let crown = Crown::of(&stage.still(&ViewParams { detail, ..params }, 6));
            let counts = stage.counts();
            triangles.push(counts.triangles - counts.shadow_triangles - counts.ground_triangles);
            crown
        });
        assert!(triangles[0] > 5 * triangles[1] && triangles[1] > triangles[2], "{name}: {triangles:?}");
        for coarser in [cards, clusters] {
            let is_within = |own: f32, model: f32, factor: f32| (1.0 / factor..factor).contains(&(own / model));
            let is_alike = is_within(coarser.coverage, models.coverage, 1.25)
                && is_within(coarser.color.y, models.color.y, 1.35)
                && coarser.color.normalize().distance(models.color.normalize()) < 0.06
                && is_within(coarser.pinholes, models.pinholes, 1.5)
                && is_within(coarser.grain, models.grain, 1.2);
            assert!(is_alike, "{name}: {models:?} {coarser:?}");
        }
    }
}

#[test]
fn the_wind_does_not_split_a_leaf_at_its_midrib() {
    let text = "height: 1\norgan: blade shape=oval size=0.3\norgan: leaf sprig=shoot\nmodules: shoot\n\
                axiom: !(0.01) F ~leaf\ndecomposition\nshoot -> ~blade";
    let tree = tree(&Grammar::parse(text).unwrap(), &Options::default());
    let mut stage = Stage::new(Quality::High, [256, 256]);
    let mut params = view_of(&mut stage, &tree, [0.0, 0.9, 0.9], 0.0);
    let outline = |stage: &mut Stage, params: &ViewParams| Crown::of(&stage.still(params, 1)).pinholes;
    let calm = outline(&mut stage, &params);
    params.environment.weather.wind = 1.0;
    for time in [0.1, 0.3, 0.5, 0.7] {
        let windy = outline(&mut stage, &ViewParams { time, ..params });
        assert!(calm > 0.0 && windy < 1.15 * calm, "{calm} {windy}");
    }
}

#[test]
fn culling_changes_no_pixel_of_modelled_sprigs_and_bark() {
    let mut settings = settings(1500, 1);
    settings.species.iter_mut().for_each(|species| species.age = Some([15.0, 30.0]));
    let mut stage = Stage::new(Quality::Medium, [640, 360]);
    let forest = stage.grow(&settings);
    let [whole, culled] = [false, true].map(|culls_parts| {
        stage.frames.surfaces.culls_parts = culls_parts;
        stage.still(&on_ascent(&forest, 0.1), 1)
    });
    assert!(changed(&whole, &culled) < 1e-3, "{}", changed(&whole, &culled));
}

#[test]
fn a_near_trunk_has_relief_at_its_outline_unless_the_quality_is_low() {
    let grammar = Grammar::parse("height: 8\ntrunk: 0.6\nleaves: none\nbark: furrowed\naxiom: F(6) [+F] [-F]").unwrap();
    let tree = tree(&grammar, &Options::default());
    let [plain, furrowed] = [Quality::Low, Quality::High].map(|quality| {
        let mut stage = Stage::new(quality, [320, 320]);
        let params = view_of(&mut stage, &tree, [0.0, 2.5, 1.3], 28.0);
        let picture = stage.still(&params, 4);
        let width = |row: &[[u8; 4]]| row.iter().map(|pixel| f32::from(pixel[3]) / 255.0).sum::<f32>();
        let widths: Vec<f32> = picture.pixels.chunks(320).skip(120).take(160).step_by(8).map(width).collect();
        widths.array_windows().map(|[a, b, c]| (a - 2.0 * b + c).abs()).sum::<f32>() / widths.len() as f32
    });
    assert!(plain < 0.5 && furrowed > 1.0, "{plain} {furrowed}");
}

#[test]
fn a_users_pictures_are_sharp_on_leaves_and_on_bark() {
    let folder = tempfile::tempdir().unwrap();
    // At 256 texels these stripes would be an even grey.
    let stripe = |x: u32, _| image::Rgb([if x % 4 < 2 { 20 } else { 200 }; 3]);
    image::RgbImage::from_fn(1024, 1024, stripe).save(folder.path().join("stripes.png")).unwrap();
    let read = ReadOptions { path: Some(folder.path().join("plant.lsys")), ..ReadOptions::default() };
    for text in ["organ: leaf picture=stripes.png\naxiom: ~leaf", "bark: picture=stripes.png\naxiom: !(0.2) F"] {
        let grammar = Grammar::parse_with("plant.lsys", &format!("height: 1\ntaper: 0\n{text}"), &read).unwrap();
        let mut stage = Stage::new(Quality::Low, [200, 200]);
        let params = view_of(&mut stage, &tree(&grammar, &Options::default()), [0.0, 0.5, 0.3], 0.0);
        let grain = Crown::of(&stage.still(&ViewParams { fov: 15.0, ..params }, 2)).grain;
        assert!(grain > 10.0, "{text}: {grain}");
    }
}
