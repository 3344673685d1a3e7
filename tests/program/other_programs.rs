//! Exports meet the needs of the programs that read them: three.js, Blender, Godot, plotters and slicers.

use exr::prelude::read_first_flat_layer_from_file;
use glam::{DVec2, Vec3};
use image::{GrayImage, Luma};
use serde_json::Value;

use crate::{
    exports::{glb_view, validated},
    harness::{Folder, succeed},
    solids::triangles,
};

/// A sparse forest, so that crowns don't fill each other's gaps.
const WOOD: &str = "version = 2\nseed = 3\ntrees = 350\n[terrain]\nsize = 400\nrelief = 20\n\
    [[species]]\ngrammar = 'oak'\nvariants = 2\n[[species]]\ngrammar = 'birch'\nvariants = 2\n";

#[test]
#[ignore = "scripts/drivers runs it"]
fn three_js_shows_a_wood_as_leafy_as_we_do() {
    compare_coverage(&format!("{WOOD}[[species]]\ngrammar = 'spruce'\nvariants = 2\n"));
}

#[test]
#[ignore = "scripts/drivers runs it"]
fn three_js_shows_a_bare_wood_as_dense_as_we_do() {
    compare_coverage(&format!("{WOOD}[weather]\nseason = 'winter'\n"));
}

fn compare_coverage(wood: &str) {
    // The cameras look down, because the distant mountains have a forest that is not exported.
    const CAMERAS: [&str; 3] = ["0,40,40,0,-35", "0,130,200,0,-36", "0,400,400,0,-45"];
    let folder = Folder::new();
    let root = env!("CARGO_MANIFEST_DIR");
    folder.write("wood.toml", wood);
    folder.run("export wood.toml -o wood.glb");
    let mut node = folder.tool("node", "");
    node.args([format!("{root}/tests/threejs-cover.cjs"), format!("{root}/target/tools/node_modules")]);
    let theirs = succeed(node.args(["wood.glb", "640", "360", "oak,birch,spruce"]).args(CAMERAS));
    let theirs: [f64; 3] = serde_json::from_str(&theirs).unwrap();
    for (camera, theirs) in CAMERAS.into_iter().zip(theirs) {
        let view = format!("--quality low --size 640x360 --samples 1 --wind 0 --camera {camera}");
        folder.run(&format!("render wood.toml {view} --passes -o out.exr"));
        let layer = read_first_flat_layer_from_file(folder.path("out.exr")).unwrap().layer_data;
        let ids = layer.channel_data.list.iter().find(|channel| channel.name == *"tree.id").unwrap();
        let ours = ids.sample_data.values_as_f32().filter(|&id| id > 0.0).count() as f64 / (640.0 * 360.0);
        println!("from {camera}, trees cover {ours:.3} of our picture and {theirs:.3} of three.js's");
        assert!(ours * 640.0 * 360.0 > 1000.0, "too few pixels to compare");
        assert!((theirs / ours - 1.0).abs() < 0.25);
    }
}

/// The fraction of texels that pass the alpha test in each box-filtered mip level, down to 2 by 2.
fn coverage_by_mip_level(mut alpha: GrayImage, cutoff: f64) -> Vec<f64> {
    let mut coverages = Vec::new();
    while alpha.width() > 1 {
        let passing = alpha.pixels().filter(|pixel| f64::from(pixel[0]) / 255.0 >= cutoff).count();
        coverages.push(passing as f64 / alpha.len() as f64);
        let sum = |x, y| [[0, 0], [1, 0], [0, 1], [1, 1]].map(|[dx, dy]| u32::from(alpha[(2 * x + dx, 2 * y + dy)][0]));
        alpha = GrayImage::from_fn(alpha.width() / 2, alpha.height() / 2, |x, y| {
            Luma([(sum(x, y).iter().sum::<u32>() / 4) as u8])
        });
    }
    coverages
}

#[test]
fn leaves_and_twigs_keep_their_cover_in_every_mip_level_under_trilinear_samplers() {
    let folder = Folder::new();
    for subject in ["oak", "birch", "spruce", "fern", "birch --season winter"] {
        folder.run(&format!("export {subject} --max-triangles 500 -o tree.glb"));
        let file = validated(&folder, "tree.glb");
        let at = |list: &str, index: &Value| &file[list][index.as_u64().unwrap() as usize];
        let cut_outs = Vec::from_iter(
            file["materials"].as_array().unwrap().iter().filter(|material| material["alphaMode"] == "MASK"),
        );
        assert!(!cut_outs.is_empty(), "{subject}");
        for material in cut_outs {
            let texture = at("textures", &material["pbrMetallicRoughness"]["baseColorTexture"]["index"]);
            let sampler = at("samplers", &texture["sampler"]);
            assert_eq!(sampler["minFilter"], 9987);
            assert_eq!(sampler["magFilter"], 9729);
            let png = glb_view(&folder, "tree.glb", &file, &at("images", &texture["source"])["bufferView"]);
            let picture = image::load_from_memory(&png).unwrap().into_rgba8();
            let alpha = GrayImage::from_fn(picture.width(), picture.height(), |x, y| Luma([picture[(x, y)][3]]));
            let coverages = coverage_by_mip_level(alpha, material["alphaCutoff"].as_f64().unwrap_or(0.5));
            // Twigs that fade must keep their coverage only down to 8 by 8, and must never fill their cards.
            let fades = material["name"].as_str().unwrap().ends_with("_near");
            let (kept, max_coverage) = if fades { (coverages.len() - 2, 0.2) } else { (coverages.len(), 1.0) };
            assert!(
                coverages[..kept].iter().all(|coverage| (0.7 * coverages[0]..=max_coverage).contains(coverage)),
                "{subject}: {coverages:?}"
            );
        }
    }
}

#[test]
fn a_large_mesh_organ_stays_a_surface_in_a_forest() {
    let folder = Folder::new();
    let vertices =
        (0..101 * 101).map(|at| format!("v {} {} {}\n", at % 101, at / 101, (f64::from(at % 101) / 16.0).sin() * 9.0));
    let cells = (0..100 * 101)
        .filter(|at| at % 101 < 100)
        .map(|at| format!("f {} {} {} {}\n", at + 1, at + 2, at + 103, at + 102));
    folder.write("sheet.obj", &vertices.chain(cells).collect::<String>());
    folder.write("a.lsys", "height: 5\nleaves: none\norgan: sheet mesh=sheet.obj\naxiom: F F ~sheet");
    folder.run("export a.lsys --mode forest --trees 2 -o a.glb");
    let file = validated(&folder, "a.glb");
    let parts = file["meshes"].as_array().unwrap().last().unwrap()["primitives"].as_array().unwrap();
    let count = |accessor: &Value| file["accessors"][accessor.as_u64().unwrap() as usize]["count"].as_u64().unwrap();
    let sheet = parts.iter().max_by_key(|part| count(&part["indices"])).unwrap();
    let faces = count(&sheet["indices"]) / 3;
    let vertices = count(&sheet["attributes"]["POSITION"]);
    assert!((3000..=8000).contains(&faces), "loose triangles have three each: {faces}, {vertices}");
    assert!(vertices < faces, "loose triangles have three each: {faces}, {vertices}");
}

#[test]
fn an_obj_keeps_the_colour_of_twigs_and_names_its_normal_maps_as_blender_reads_them() {
    let folder = Folder::with_copy_of("tests/faults/exports");
    folder.run("export obj-twig-colour.lsys -o a.obj");
    let library = folder.text("a.mtl");
    let mean = |name: &str| {
        let picture = folder.picture(name);
        picture.pixels().map(|pixel| Vec3::from([0, 1, 2].map(|part| f32::from(pixel[part])))).sum::<Vec3>()
            / picture.pixels().len() as f32
    };
    let colours = Vec::from_iter(library.lines().filter_map(|line| line.strip_prefix("map_Kd ")).map(mean));
    assert!(colours.iter().any(|colour| colour.x < 120.0 && colour.x > 2.0 * colour.y), "{colours:?}");
    assert!(colours.iter().any(|colour| colour.min_element() > 150.0), "{colours:?}");
    assert_eq!(library.matches("\nmap_Bump ").count(), colours.len());
}

#[test]
fn the_wind_is_named_so_that_godot_loops_it() {
    let folder = Folder::new();
    folder.run("export sapling --rig --max-triangles 500 -o a.glb");
    assert_eq!(validated(&folder, "a.glb")["animations"][0]["name"], "wind-loop");
}

/// The paths of a plotter's file, in millimetres.
fn plot(folder: &Folder, arguments: &str) -> Vec<Vec<DVec2>> {
    folder.run(&format!("export {arguments} --plotter -o plot.svg"));
    let path = |text: &str| {
        let numbers = text.split('"').next().unwrap().split([' ', ',', 'M', 'L']).filter_map(|word| word.parse().ok());
        Vec::from_iter(numbers).as_chunks().0.iter().map(|&point| DVec2::from(point)).collect()
    };
    folder.text("plot.svg").split("<path d=\"").skip(1).map(path).collect()
}

fn length(path: &[DVec2]) -> f64 {
    path.windows(2).map(|ends| ends[0].distance(ends[1])).sum()
}

#[test]
fn a_plotter_draws_every_dot_and_no_line_twice() {
    let folder = Folder::with_copy_of("tests/faults/exports");
    let dots = plot(&folder, "koch -n 2 --style dotted");
    assert!(dots.len() > 500, "{}", dots.len());
    assert!(dots.iter().all(|dot| (0.04..0.2).contains(&length(dot))), "{}", dots.len());
    let total: f64 = plot(&folder, "plotter-overlap.lsys").iter().map(|path| length(path)).sum();
    assert!((total - 371.7).abs() < 0.1, "{total}");
}

#[test]
fn a_plot_needs_no_more_pens_than_a_person_has() {
    let folder = Folder::new();
    let colours = Vec::from_iter((0..40).map(|index| format!("#{:02x}{:02x}80", 6 * index, 250 - 6 * index))).join(" ");
    folder.write("a.lsys", &format!("palette: {colours}\nangle: 9\naxiom: {}", "F+;".repeat(39)));
    for (option, pens) in [("", 8), ("--pens 3", 3)] {
        let total: f64 = plot(&folder, &format!("a.lsys {option}")).iter().map(|path| length(path)).sum();
        assert!(total > 400.0);
        assert_eq!(folder.text("plot.svg").matches("groupmode=\"layer\"").count(), pens);
    }
}

#[test]
fn a_print_stands_up_or_says_why_it_cannot() {
    let folder = Folder::with_copy_of("tests/faults/exports");
    assert!(folder.refusal("export stl-height-ignored.lsys --print-height 20 -o a.stl").contains("flat"));
    folder.run("export stl-tips-over.lsys --print-height 40 -o a.stl");
    let solid = triangles(&folder.read("a.stl"));
    let volume = |[a, b, c]: &[Vec3; 3]| f64::from(a.dot(b.cross(*c)));
    let moment: glam::DVec3 =
        solid.iter().map(|vertices| vertices.iter().sum::<Vec3>().as_dvec3() / 4.0 * volume(vertices)).sum();
    let centre = (moment / solid.iter().map(volume).sum::<f64>()).as_vec3();
    for degrees in (0..360_u16).step_by(10) {
        let direction = glam::Vec2::from_angle(f32::from(degrees).to_radians()).extend(0.0);
        let base = solid.as_flattened().iter().filter(|vertex| vertex.z == 0.0);
        assert!(
            base.map(|vertex| (vertex - centre).dot(direction)).fold(f32::MIN, f32::max) > 1.0,
            "it tips toward {degrees}°"
        );
    }
}

#[test]
fn a_printed_spruce_has_branches_to_its_top() {
    let folder = Folder::new();
    folder.run("export spruce --print-height 60 -o a.stl");
    let solid = triangles(&folder.read("a.stl"));
    for low in [36.0, 42.0, 48.0] {
        let band = || {
            solid
                .as_flattened()
                .iter()
                .filter(move |vertex| (low..low + 6.0).contains(&vertex.z))
                .map(|vertex| vertex.x)
        };
        let breadth = band().fold(f32::MIN, f32::max) - band().fold(f32::MAX, f32::min);
        assert!(breadth > 3.5, "{breadth} mm at {low} mm");
    }
}
