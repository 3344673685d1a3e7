//! A scene's land and trees are what its file says.

use std::collections::BTreeSet;

use image::{GrayImage, ImageBuffer, Luma};

use crate::harness::{Folder, difference, errors};

const SPECIES: &str = "[[species]]\ngrammar = 'abop-2-7'\nvariants = 1\n";

/// A folder with `ramp.png`, a heightmap that rises from black in the west to white in the east.
fn ramp() -> Folder {
    let folder = Folder::new();
    ImageBuffer::from_fn(512, 128, |x, _| Luma([(x * 65_535 / 511) as u16])).save(folder.path("ramp.png")).unwrap();
    folder
}

fn with_heightmap(folder: &Folder, version: u32, keys: &str) {
    let terrain = format!("[terrain]\nsize = 1000\nrelief = 100\nheightmap = 'ramp.png'\nclearings = 0\n{keys}");
    folder.write("a.toml", &format!("version = {version}\ntrees = 600\n{terrain}\n{SPECIES}"));
}

fn positions(folder: &Folder) -> Vec<[f64; 3]> {
    folder.run("export a.toml -o a.csv");
    folder.rows("a.csv").iter().map(|row| ["x", "y", "z"].map(|axis| row[axis].parse().unwrap())).collect()
}

fn stderr(folder: &Folder, call: &str) -> String {
    errors(&folder.command(call).output().unwrap())
}

#[test]
fn a_heightmap_comes_out_as_it_was_given() {
    let folder = ramp();
    for (version, keys) in [(2, ""), (1, "fit = 'exact'")] {
        with_heightmap(&folder, version, keys);
        let trees = positions(&folder);
        assert!(trees.iter().all(|[.., z]| z.abs() <= 125.0), "{trees:?}");
        assert!(trees.iter().all(|[x, y, _]| (y - (x + 500.0) / 10.0).abs() < 0.05), "{trees:?}");
        assert!(trees.iter().any(|[_, y, _]| *y < 1.0), "nothing is flooded");
    }
    assert!(folder.run("export a.toml -o out.png").starts_with("black is 0 m, white is 100 m"));
    let [given, out] = ["ramp.png", "out.png"].map(|name| image::open(folder.path(name)).unwrap().into_luma16());
    assert_eq!(given.dimensions(), out.dimensions());
    assert!(given.iter().zip(out.iter()).all(|(a, b)| a.abs_diff(*b) <= 1));
    folder.run("export a.toml --trees 0 -o a.obj");
    let mesh = folder.text("a.obj");
    let vertices = mesh.lines().filter_map(|line| line.strip_prefix("v "));
    for vertex in vertices.map(|line| line.split(' ').map(|part| part.parse().unwrap()).collect::<Vec<f64>>()) {
        assert!(vertex[2].abs() <= 125.0, "{vertex:?}");
        assert!((vertex[1] - (vertex[0] + 500.0) / 10.0).abs() < 0.01, "{vertex:?}");
    }
}

#[test]
fn lakes_rise_on_a_heightmap_and_cameras_keep_its_heights() {
    let folder = ramp();
    with_heightmap(&folder, 2, "lakes = 0.3");
    let trees = positions(&folder);
    assert!(trees.iter().all(|[_, y, _]| *y > 30.0));
    assert!(trees.iter().all(|[x, y, _]| (y - (x + 500.0) / 10.0).abs() < 0.05));
    // The ground is at 80 m, so the first two are lifted to one place.
    let [under, on, over] =
        [70, 79, 90].map(|y| folder.render(&format!("a.toml --trees 0 --size 64x36 --camera 300,{y},0,-90,-20")));
    assert!(difference(&under, &on, 1) < 0.002);
    assert!(difference(&on, &over, 1) > 0.005);
}

#[test]
fn eight_bits_make_no_terraces() {
    let folder = Folder::new();
    GrayImage::from_fn(512, 64, |x, _| Luma([(100.0 + x as f32 / 16.0).round() as u8]))
        .save(folder.path("ramp.png"))
        .unwrap();
    with_heightmap(&folder, 2, "");
    folder.run("export a.toml --trees 0 -o out.png");
    let out = image::open(folder.path("out.png")).unwrap().into_luma16();
    for x in 40..470 {
        let rise = f64::from(out[(x + 1, 32)][0]) - f64::from(out[(x, 32)][0]);
        assert!((rise / (257.0 / 16.0) - 1.0).abs() < 0.25, "{rise} at {x}");
    }
}

#[test]
fn a_heightmap_that_cannot_be_used_is_refused_by_check_too() {
    let folder = ramp();
    with_heightmap(&folder, 2, "erosion = 2\nhills = 100");
    let warnings = stderr(&folder, "check a.toml");
    assert!(warnings.contains("`erosion` has no effect"), "{warnings}");
    assert!(warnings.contains("`hills` has no effect"), "{warnings}");
    GrayImage::new(40_000, 1).save(folder.path("ramp.png")).unwrap();
    assert!(folder.refusal("check a.toml").contains("40,000 by 1 pixels, and a heightmap's limit is 32,768 a side"));
    image::RgbImage::from_pixel(4, 4, image::Rgb([128, 40, 200])).save(folder.path("ramp.png")).unwrap();
    assert!(folder.refusal("check a.toml").contains("is in colour"));
}

#[test]
fn an_island_with_no_relief_is_flat_land() {
    let folder = Folder::new();
    for version in [1, 2] {
        folder.write("a.toml", &format!("version = {version}\ntrees = 50\n[terrain]\nrelief = 0\n{SPECIES}"));
        let trees = positions(&folder);
        assert_eq!(trees.len(), 50, "{trees:?}");
        assert!(trees.iter().all(|[_, y, _]| (0.0..4.0).contains(y)), "{trees:?}");
    }
}

#[test]
fn each_species_gets_a_tree_and_keeps_its_name_or_is_named() {
    let folder = Folder::new();
    let names = ["Q. robur", "Q. petraea", "Q.ilex", "oak v1.2", "e"];
    let species =
        names.map(|name| format!("[[species]]\ngrammar = '{name}'\ntext = 'axiom: F[+F]F'\nvariants = 1\n")).concat();
    folder.write("a.toml", &format!("version = 2\ntrees = 5\n{species}"));
    for seed in 1..=4 {
        folder.run(&format!("export a.toml --seed {seed} -o a.csv"));
        let found: BTreeSet<String> = folder.rows("a.csv").into_iter().map(|row| row["species"].clone()).collect();
        assert_eq!(found, names.map(String::from).into());
    }
    assert!(stderr(&folder, "export a.toml --trees 4 -o a.csv").contains("the forest has no `"));
    folder.write("a.toml", &format!("version = 2\ntrees = 20\n{SPECIES}{SPECIES}share = 0\npainted = [[5, 6, 1]]"));
    assert!(stderr(&folder, "check a.toml").contains("no `abop-2-7` grows in its painted disc [5, 6, 1]"));
}

#[test]
fn lone_old_oaks_have_the_form_of_the_open() {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        "version = 1\ntrees = 3\n[terrain]\nsize = 400\n[[species]]\ngrammar = 'oak'\nvariants = 1\nage = [250, 260]",
    );
    folder.run("export a.toml -o a.csv");
    let trees = folder.rows("a.csv");
    // The prototypes are, in order: the stand's, and then the old trees of the stand, the edge and the open.
    assert!(trees.iter().all(|tree| tree["prototype"] == "oak_3"), "{trees:?}");
    assert_eq!(trees.iter().map(|tree| &tree["turn"]).collect::<BTreeSet<_>>().len(), 3);
}

#[test]
fn too_many_iterations_are_blamed_on_the_scenes_line() {
    let folder = Folder::new();
    folder.write("a.toml", "version = 2\n[[species]]\ngrammar = 'koch'\niterations = 1000");
    for call in ["check a.toml", "export a.toml -o a.csv"] {
        assert!(folder.refusal(call).contains("--> a.toml:4:14"), "{call}");
    }
}

#[test]
fn no_message_quotes_a_file_from_outside_the_scenes_folder() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("in")).unwrap();
    folder.write("in/m.l", "Lsystem: 1\nderivation length: 1\nAxiom: F\nendlsystem");
    for notes in [
        "hunter2 is the password",
        "axiom: F\npassword: hunter2",
        "axiom: A(0)\nA(x) -> F(1/x) # hunter2 it is",
        "angle: hunter2",
    ] {
        folder.write("notes.txt", notes);
        for species in [
            "grammar = '../notes.txt'",
            "grammar = 'm.l'\nview = '../notes.txt'",
            "grammar = 'a.l'\nfolder = '..'\ntext = 'axiom: F'",
        ] {
            folder.write("in/a.toml", &format!("version = 2\ntrees = 1\n[[species]]\n{species}"));
            for call in ["check in/a.toml", "export in/a.toml --mode tree -o a.glb"] {
                let stderr = stderr(&folder, call);
                assert!(!stderr.is_empty(), "{call} with {species}: {stderr}");
                assert!(!stderr.contains("hunter2"), "{call} with {species}: {stderr}");
            }
        }
    }
}

#[test]
fn a_scene_past_its_limits_is_refused_by_them() {
    let folder = Folder::new();
    let keys: String =
        (0..20_001).map(|time| format!("[[camera.keys]]\ntime = {time}\nposition = [0, 0, 0]\n")).collect();
    folder.write("a.toml", &format!("version = 2\ntrees = 0\n{keys}"));
    assert!(folder.refusal("check a.toml").contains("at most 20,000 camera keys"));
    folder.write("a.toml", &format!("version = 2\n{SPECIES}painted = [{}]", "[0,0,1],".repeat(1_400_000)));
    assert!(folder.refusal("check a.toml").contains("10,000 painted discs"));
}

#[test]
fn an_island_with_little_relief_is_lifted_until_its_trees_stand() {
    let folder = Folder::new();
    for (version, relief) in [(1, 0.0), (1, 0.5), (1, 2.0), (2, 1.0)] {
        folder.write(
            "a.toml",
            &format!("version = {version}\ntrees = 50\n[terrain]\nrelief = {relief}\n[[species]]\ngrammar = 'sapling'"),
        );
        folder.run("export a.toml -o a.csv");
        assert_eq!(folder.rows("a.csv").len(), 50);
    }
}

#[test]
fn a_models_text_takes_no_view_file_that_merely_lies_beside_the_scene() {
    let folder = Folder::new();
    let text = "Lsystem: 1\nderivation length: 1\nAxiom: F[+F][-F]\nendlsystem";
    folder.write("a.toml", &format!("version = 1\n[[species]]\ngrammar = 'model'\ntext = \'\'\'{text}\'\'\'"));
    let export = || (folder.run("export a.toml --mode tree -o a.glb"), folder.read("a.glb"));
    let alone = export();
    folder.write("other.v", "angle increment: 10\ninitial line width: 3");
    assert!(export() == alone);
}

#[test]
fn a_cameras_turn_without_a_position_is_named() {
    let folder = Folder::new();
    folder.write("a.toml", "version = 2\n[camera]\nyaw = 90\n[[species]]\ngrammar = 'sapling'");
    let stderr = stderr(&folder, "check a.toml");
    assert!(stderr.contains("`yaw` has no effect without a `position`"), "{stderr}");
}

#[test]
fn a_dozen_trees_of_five_grammars_fill_the_picture_and_have_leaves_of_different_colours() {
    use exr::prelude::read_first_flat_layer_from_file;
    let folder = Folder::new();
    let forest = "lsys1 lsys2 lsys3 lsys4 lsysStochastic --trees 12";
    for seed in 1..=3 {
        folder.run(&format!("render {forest} --seed {seed} --size 160x90 --quality low --passes -o a.exr"));
        let layer = read_first_flat_layer_from_file(folder.path("a.exr")).unwrap().layer_data;
        let ids = layer.channel_data.list.iter().find(|channel| channel.name == *"tree.id").unwrap();
        let covered = ids.sample_data.values_as_f32().filter(|&id| id > 0.0).count();
        assert!(covered > 160 * 90 / 8, "seed {seed}: {covered} pixels");
    }
    folder.run(&format!("export {forest} -o a.glb"));
    let file = crate::exports::validated(&folder, "a.glb");
    let names = file["materials"].as_array().unwrap().iter().map(|material| material["name"].as_str().unwrap());
    let colors: std::collections::BTreeSet<_> =
        names.filter(|name| name.starts_with("leaf_")).map(|name| name.rsplit('_').next()).collect();
    assert_eq!(colors.len(), 5, "{colors:?}");
}
