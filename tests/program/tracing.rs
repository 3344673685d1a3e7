//! The path tracer and the passes, from the command line and in the window.

use serde_json::Value;

use crate::{
    display::{Window, eventually},
    harness::{Folder, GROVE, difference, succeed},
};

#[test]
fn a_traced_picture_is_the_same_on_any_number_of_threads_and_obeys_its_options() {
    let folder = Folder::new();
    let render = |options: &str, threads: &str| {
        let mut command = folder.command(&format!("render fern --size 96x64 --trace --samples 4 {options} -o out.png"));
        succeed(command.env("RAYON_NUM_THREADS", threads).env("LP_NUM_THREADS", threads));
        folder.picture("out.png")
    };
    let first = render("", "1");
    assert!(first == render("", "4"));
    for options in ["--no-denoise", "--bounces 1", "--focus 0.2 --aperture 0.5"] {
        assert!(difference(&first, &render(options, "2"), 1) > 0.001, "{options}");
    }
    assert!(difference(&first, &folder.render("fern --size 96x64"), 16) < 0.05);
}

#[test]
fn traced_mist_and_lakes_look_like_the_rasterisers() {
    let folder = Folder::new();
    let mut pictures = Vec::new();
    for mist in [0.0, 0.6] {
        folder.write("grove.toml", &format!("{GROVE}[weather]\nmist = {mist}\n"));
        let view = "grove.toml --size 128x64 --camera 0,6,220,0,0 --samples 8";
        let [rasterised, traced] =
            ["", "--trace --bounces 16"].map(|renderer| folder.render(&format!("{view} {renderer}")));
        assert!(difference(&rasterised, &traced, 16) < 0.05, "{mist}: {}", difference(&rasterised, &traced, 16));
        pictures.push(traced);
    }
    assert!(difference(&pictures[0], &pictures[1], 16) > 0.1);
}

#[test]
fn the_far_mountains_hide_a_low_sun_from_a_small_island_in_both_renderers() {
    let folder = Folder::new();
    folder.write("wood.toml", include_str!("../wood.toml"));
    let view = "wood.toml --size 128x72 --hour 17.8 --samples 4";
    let [rasterised, traced] = ["", "--trace"].map(|renderer| folder.render(&format!("{view} {renderer}")));
    let warmth = |picture: &image::RgbaImage| {
        let sum = |channel: usize| picture.pixels().map(|pixel| f64::from(pixel[channel])).sum::<f64>();
        sum(0) / sum(2)
    };
    assert!((warmth(&rasterised) / warmth(&traced) - 1.0).abs() < 0.2, "{} {}", warmth(&rasterised), warmth(&traced));
}

#[test]
fn a_traced_picture_of_several_tiles_has_no_seams() {
    let picture = Folder::new().render("fern --size 6000x16 --camera 0,50,0,0,89 --hour 7 --trace --samples 1");
    let rasterised = Folder::new().render("fern --size 6000x16 --camera 0,50,0,0,89 --hour 7");
    assert!(difference(&picture, &rasterised, 8) < 0.02, "{}", difference(&picture, &rasterised, 8));
}

#[test]
fn what_cannot_be_traced_or_hold_passes_is_refused() {
    let folder = Folder::new();
    for (call, cause) in [
        ("render koch --trace -o out.png", "--trace"),
        ("render oak --passes -o out.png", ".exr"),
        ("render oak --no-denoise -o out.png", "--trace"),
        ("render oak --trace --focus 0 -o out.png", "focus"),
    ] {
        assert!(folder.refusal(call).contains(cause), "{call}: {}", folder.refusal(call));
    }
    assert!(folder.names().is_empty());
}

#[test]
fn a_traced_film_has_an_exr_file_for_each_frame() {
    let folder = Folder::new();
    let film = "render fern --size 48x32 --trace --samples 1 --passes --animate turntable --fps 1 -o film.exr";
    folder.run(&format!("{film} --seconds 3"));
    folder.run(&format!("{film} --seconds 2"));
    assert_eq!(folder.names(), ["film-0000.exr", "film-0001.exr"]);
    assert!(folder.read("film-0000.exr") != folder.read("film-0001.exr"));
}

#[test]
#[ignore = "scripts/drivers runs it"]
fn openexr_reads_the_passes_and_each_trunk_stands_where_the_csv_file_has_its_id() {
    let folder = Folder::new();
    let root = env!("CARGO_MANIFEST_DIR");
    folder.write("grove.toml", GROVE);
    folder.run("export grove.toml -o trees.csv");
    let trees = folder.rows("trees.csv");
    for renderer in ["--quality medium", "--trace"] {
        let view = "--size 320x180 --camera -80,-500,-20,270,0 --samples 1 --wind 0";
        folder.run(&format!("render grove.toml {view} --passes {renderer} -o out.exr"));
        let mut python = folder.tool(&format!("{root}/target/tools/python/bin/python"), "");
        let report = succeed(python.args([&format!("{root}/tests/read_passes.py"), "out.exr"]));
        let report: Value = serde_json::from_str(&report).unwrap();
        let channels = report["channels"].as_object().unwrap();
        let names: Vec<&str> = channels.keys().map(String::as_str).collect();
        for name in "R G B albedo.B albedo.G albedo.R depth.Z normal.X normal.Y normal.Z".split(' ') {
            assert!(channels.get(name).is_some_and(|kind| kind == "float32"), "{name} in {names:?}");
        }
        assert_eq!(["class.id", "tree.id", "class_id.X", "tree_id.X"].map(|name| &channels[name]), ["uint32"; 4]);
        assert!(report["worst_reprojection"].as_f64().unwrap() < 0.05);
        let trunks: Vec<(usize, [f64; 3])> = serde_json::from_value(report["trunks"].clone()).unwrap();
        assert!(trunks.len() > 300, "{}", trunks.len());
        for (id, [x, y, z]) in trunks {
            let value = |column: &str| trees[id - 1][column].parse::<f64>().unwrap();
            assert_eq!(value("id"), id as f64);
            let above = y - value("y");
            assert!((-2.0..1.1 * value("height") + 0.5).contains(&above), "{renderer}: tree {id} at {above} m");
            let aside = (x - value("x")).hypot(z - value("z"));
            assert!(aside < 2.0 + 0.2 * above.max(0.0), "{renderer}: {aside} m beside tree {id}, {above} m up");
        }
    }
}

#[test]
fn in_photo_mode_a_resting_view_is_traced_and_a_moving_one_is_not() {
    let mut window = Window::open(Folder::new(), "fern --time 0 --no-panel", 1);
    window.first_picture("tree");
    window.send("key End");
    let rasterised = window.until("the whole plant", |_| true);
    window.send("key ctrl+t");
    eventually("a traced view", || (difference(&rasterised, &window.screen(), 1) > 0.005).then_some(()));
    assert!(difference(&rasterised, &window.screen(), 16) < 0.08);
    // A traced view never stays the same, and `until` waits for one that does.
    window.send("key ctrl+t");
    window.until("the rasteriser's view", |picture| difference(&rasterised, picture, 4) < 0.002);
    window.send("key ctrl+t");
    eventually("a traced view", || (difference(&rasterised, &window.screen(), 1) > 0.005).then_some(()));
    let traced = window.screen();
    window.send("mousemove 300 200 mousedown 1 mousemove 420 230 mouseup 1");
    eventually("another view", || (difference(&traced, &window.screen(), 8) > 0.01).then_some(()));
    window.quit();
}
