//! Exported files, checked with the glTF validator, assimp and librsvg.

use serde_json::Value;

use crate::harness::{Folder, GROVE, difference, succeed};

/// Validates a GLB file, and returns its JSON.
pub fn validated(folder: &Folder, name: &str) -> Value {
    let root = env!("CARGO_MANIFEST_DIR");
    succeed(folder.tool("node", "").args([
        &format!("{root}/tests/validate-gltf.cjs"),
        &format!("{root}/target/tools/node_modules/gltf-validator"),
        name,
    ]));
    let bytes = folder.read(name);
    serde_json::from_slice(&bytes[20..][..u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize]).unwrap()
}

fn assimp_count(folder: &Folder, name: &str, what: &str) -> usize {
    let info = succeed(folder.tool("assimp", "info").args([name, "--raw"]));
    info.lines().find_map(|line| line.strip_prefix(what)?.trim().parse().ok()).unwrap_or_else(|| panic!("{info}"))
}

#[test]
fn trees_are_valid_gltf_with_textured_bark_and_cut_out_leaves() {
    let folder = Folder::new();
    for subject in [
        "abop-1-25 -n 4",
        "knot",
        "lily --lods",
        "cap3027-plant",
        "cherry --season spring --lods",
        "oak --max-triangles 5000",
    ] {
        folder.run(&format!("export {subject} -o tree.glb"));
        assert!(!validated(&folder, "tree.glb")["meshes"].as_array().unwrap().is_empty());
    }
    let [bark, leaves] = [0, 1].map(|index| validated(&folder, "tree.glb")["materials"][index].clone());
    assert!(bark["normalTexture"].is_object());
    assert!(bark["pbrMetallicRoughness"]["baseColorTexture"].is_object());
    assert_eq!(leaves["alphaMode"], "MASK");
    assert_eq!(leaves["doubleSided"], true);
    folder.run("export oak --max-triangles 5000 -o tree.obj");
    let faces = assimp_count(&folder, "tree.glb", "Faces:");
    assert!((4500..=5000).contains(&faces));
    assert_eq!(assimp_count(&folder, "tree.obj", "Faces:"), faces);
    let library = folder.text("tree.mtl");
    let pictures = library.lines().filter_map(|line| line.strip_prefix("map_Kd "));
    assert_eq!(pictures.filter(|name| folder.path(name).is_file()).count(), library.matches("newmtl").count());
}

#[test]
fn an_objs_mask_is_white_on_the_leaves_and_black_between_them() {
    let folder = Folder::new();
    folder.run("export sapling --max-triangles 500 -o tree.obj");
    let library = folder.text("tree.mtl");
    let leaf = library.split("newmtl ").find(|material| material.starts_with("leaf")).unwrap();
    let [color, mask] =
        ["map_Kd ", "map_d "].map(|key| folder.picture(leaf.lines().find_map(|line| line.strip_prefix(key)).unwrap()));
    assert!(color.pixels().zip(mask.pixels()).all(|(color, mask)| mask.0 == [color[3]; 4]));
    assert!([0, 255].iter().all(|&grey| mask.pixels().filter(|pixel| pixel[0] == grey).count() > 1000));
    assert_eq!(library.matches("map_d").count(), library.matches("newmtl leaf").count());
}

#[test]
fn a_users_organs_are_exported_and_our_own_meshes_serve_as_organs() {
    let folder = Folder::new();
    for name in ["maple.png", "pear.obj", "pear.mtl"] {
        std::fs::copy(format!("{}/docs/organs/{name}", env!("CARGO_MANIFEST_DIR")), folder.path(name)).unwrap();
    }
    folder.write("a.lsys", "organ: leaf picture=maple.png\norgan: pear mesh=pear.obj\naxiom: F[+F~leaf][-F~pear]");
    folder.run("export a.lsys -o a.glb");
    folder.run("export a.lsys -o a.obj");
    let materials = validated(&folder, "a.glb")["materials"].as_array().unwrap().clone();
    assert_eq!(materials.iter().filter(|material| material["alphaMode"] == "MASK").count(), 1);
    let faces = assimp_count(&folder, "a.glb", "Faces:");
    for mesh in ["a.glb", "a.obj"] {
        folder.write("b.lsys", &format!("organ: all mesh={mesh}\naxiom: ~all f(30) ~all"));
        folder.run("export b.lsys -o b.glb");
        assert!(validated(&folder, "b.glb")["images"].as_array().unwrap().len() >= 2);
        assert_eq!(assimp_count(&folder, "b.glb", "Faces:"), 2 * faces, "{mesh}");
    }
}

#[test]
fn lods_and_variants() {
    let folder = Folder::new();
    folder.run("export birch --lods --variants 2 -o birch.glb");
    assert_eq!(folder.names(), ["birch-1.glb", "birch-2.glb"]);
    assert!(folder.read("birch-1.glb") != folder.read("birch-2.glb"));
    succeed(folder.command("export birch --lods --variants 2 -o alone.glb").env("RAYON_NUM_THREADS", "1"));
    assert!(folder.read("alone-2.glb") == folder.read("birch-2.glb"), "on any number of threads");
    let meshes = validated(&folder, "birch-2.glb")["meshes"].clone();
    assert_eq!(
        (0..5).map(|lod| meshes[lod]["name"].as_str().unwrap()).collect::<Vec<_>>(),
        ["birch_LOD0", "birch_LOD1", "birch_LOD2", "birch_LOD3", "birch_LOD4"]
    );
}

/// The bytes of a buffer view.
pub fn glb_view(folder: &Folder, name: &str, file: &Value, view: &Value) -> Vec<u8> {
    let index = |value: &Value| value.as_u64().unwrap() as usize;
    let bytes = folder.read(name);
    let view = &file["bufferViews"][index(view)];
    let data = &bytes[bytes.len() - index(&file["buffers"][0]["byteLength"])..];
    data[index(&view["byteOffset"])..][..index(&view["byteLength"])].to_vec()
}

/// The numbers of an accessor of floats.
fn floats(folder: &Folder, name: &str, file: &Value, accessor: &Value) -> Vec<f32> {
    let view = &file["accessors"][accessor.as_u64().unwrap() as usize]["bufferView"];
    glb_view(folder, name, file, view).as_chunks().0.iter().map(|&number| f32::from_le_bytes(number)).collect()
}

#[test]
fn a_rig_has_few_joints_and_a_wind_that_loops() {
    let folder = Folder::new();
    for (subject, min_joints) in [
        ("oak --lods --max-triangles 3000", 90),
        ("spruce --age 20", 60),
        ("hilbert3d", 20),
        ("lily", 2),
        ("--axiom {f+f+f}", 1),
    ] {
        folder.run(&format!("export {subject} --rig --variants 1 -o tree.glb"));
        let file = validated(&folder, "tree-1.glb");
        let joints = file["skins"][0]["joints"].as_array().unwrap().len();
        assert!((min_joints..=128).contains(&joints), "{subject}: {joints}");
        assert!(file["nodes"].as_array().unwrap().iter().all(|node| node["mesh"].is_null() || node["skin"] == 0));
        for (joint, sampler) in file["animations"][0]["samplers"].as_array().unwrap().iter().enumerate() {
            let rotations = floats(&folder, "tree-1.glb", &file, &sampler["output"]);
            assert_eq!(rotations[..4], rotations[rotations.len() - 4..], "{subject}");
            assert_eq!(rotations[..4] == rotations[40..44], joint == 0, "{subject}");
        }
    }
}

#[test]
fn without_a_rig_each_vertex_has_its_sway() {
    let folder = Folder::new();
    folder.run("export birch --age 20 -o tree.glb");
    let file = validated(&folder, "tree.glb");
    let [wood, leaves] = [0, 1].map(|part| {
        let attributes = &file["meshes"][0]["primitives"][part]["attributes"];
        let [positions, sways] =
            ["POSITION", "TEXCOORD_1"].map(|name| floats(&folder, "tree.glb", &file, &attributes[name]));
        Vec::from_iter(positions.chunks(3).zip(sways.chunks(2)).map(|(position, sway)| (position[1], sway[0], sway[1])))
    });
    assert!(wood.iter().all(|&(.., flutter)| flutter == 0.0));
    assert!(wood.iter().all(|&(y, bend, _)| y > 0.5 || bend < 0.01), "the base hardly bends");
    assert!(wood.iter().all(|&(y, bend, _)| y < 11.0 || bend > 0.5), "the top bends most");
    assert_eq!(2 * leaves.iter().filter(|&&(.., flutter)| flutter == 1.0).count(), leaves.len());
}

#[test]
fn the_last_lod_is_a_billboard_of_the_tree_from_two_sides() {
    let folder = Folder::new();
    folder.run("export oak --age 40 --site edge --max-triangles 4000 --lods -o tree.obj");
    assert_eq!(folder.text("tree.obj").split("o oak_LOD4").nth(1).unwrap().matches("\nf ").count(), 4);
    let picture = folder.picture("tree_billboard.png");
    let opaque = |rows: std::ops::Range<u32>| {
        let pixels = picture.enumerate_pixels().filter(|(x, y, pixel)| *x < 256 && rows.contains(y) && pixel[3] > 127);
        pixels.map(|(x, _, pixel)| (x, pixel[1] > pixel[0])).collect::<Vec<_>>()
    };
    let trunk = opaque(245..250);
    let crown = opaque(0..128);
    assert!(!trunk.is_empty(), "{trunk:?}");
    assert!(trunk.iter().all(|&(x, _)| x < 128), "{trunk:?}");
    assert!(trunk.iter().all(|&(_, is_green)| !is_green), "{trunk:?}");
    assert!(crown.iter().filter(|(_, is_green)| *is_green).count() > 8000);
}

#[test]
fn no_texture_is_written_twice() {
    let folder = Folder::new();
    folder.run("export abop-1-25 -o bush.glb");
    let images = validated(&folder, "bush.glb")["images"].as_array().unwrap().clone();
    assert_eq!(images.iter().filter(|image| image["name"].as_str().unwrap().ends_with("_normal")).count(), 1);
    folder.run("export abop-1-25 -o bush.obj");
    let files: std::collections::BTreeSet<_> = folder.names().iter().map(|name| folder.read(name)).collect();
    assert_eq!(files.len(), folder.names().len());
}

#[test]
fn a_forest_holds_each_prototype_once() {
    let folder = Folder::new();
    folder.write("grove.toml", GROVE);
    folder.run("export grove.toml -o nodes.glb");
    let plain = validated(&folder, "nodes.glb");
    let placed = plain["nodes"].as_array().unwrap().iter().filter(|node| node["translation"].is_array()).count();
    folder.run("export grove.toml -o trees.csv");
    let table = folder.text("trees.csv");
    let used = std::collections::BTreeSet::from_iter(table.lines().skip(1).map(|row| row.split(',').nth(1))).len();
    // The land and the water have one each.
    assert!(used > 2);
    assert_eq!(plain["meshes"].as_array().unwrap().len(), 2 + used);
    assert_eq!(placed, 400);
    // A tree has a part for its wood and one for its leaves, and a spruce has one or two more for its dead twigs.
    let mut parts = 0;
    for mesh in plain["meshes"].as_array().unwrap() {
        let name = mesh["name"].as_str().unwrap();
        let wanted = [("birch", 2..=2), ("spruce", 3..=4)].into_iter().find(|(species, _)| name.starts_with(species));
        let count = mesh["primitives"].as_array().unwrap().len();
        assert!(wanted.map_or(1..=1, |(_, counts)| counts).contains(&count), "{name}: {count}");
        parts += count;
    }
    assert_eq!(assimp_count(&folder, "nodes.glb", "Meshes:"), parts);
    folder.run("export grove.toml --gpu-instancing -o instanced.glb");
    let instanced = validated(&folder, "instanced.glb");
    let accessors = instanced["nodes"]
        .as_array()
        .unwrap()
        .iter()
        .filter_map(|node| node.pointer("/extensions/EXT_mesh_gpu_instancing/attributes/SCALE"));
    assert_eq!(
        accessors
            .map(|index| instanced["accessors"][index.as_u64().unwrap() as usize]["count"].as_u64().unwrap())
            .sum::<u64>(),
        400
    );
}

#[test]
fn a_forest_holds_its_rivers_rocks_and_dead_wood() {
    let folder = Folder::new();
    let land = "[terrain]\nshape = 'valley'\nsize = 700\nrivers = 4\n[floor]\nrocks = 0.3\ndeadwood = 1";
    folder
        .write("dale.toml", &format!("version = 1\ntrees = 300\n{land}\n[[species]]\ngrammar = 'birch'\nvariants = 1"));
    for options in ["", "--gpu-instancing --undergrowth"] {
        folder.run(&format!("export dale.toml --max-triangles 500 {options} -o dale.glb"));
        let meshes = validated(&folder, "dale.glb")["meshes"].clone();
        let has = |name: &str| meshes.as_array().unwrap().iter().any(|mesh| mesh["name"] == name);
        assert!(["rivers", "boulder_1", "log_birch", "stump_birch"].into_iter().all(has), "{meshes}");
        assert_eq!(has("branch_birch"), !options.is_empty());
    }
}

#[test]
fn placements_stand_on_the_heightmap() {
    let folder = Folder::new();
    folder.write("grove.toml", GROVE);
    folder.run("export grove.toml -o trees.csv");
    let scale: Vec<f32> =
        folder.run("export grove.toml -o heights.png").split(' ').filter_map(|word| word.parse().ok()).collect();
    let (&[low, high, side], image::DynamicImage::ImageLuma16(map)) =
        (&scale[..], image::open(folder.path("heights.png")).unwrap())
    else {
        panic!("not 16-bit grey")
    };
    let table = folder.text("trees.csv");
    assert_eq!(table.lines().count(), 401);
    for row in table.lines().skip(1) {
        let [x, y, z] = [2, 3, 4].map(|column| row.split(',').nth(column).unwrap().parse::<f32>().unwrap());
        let [column, line] = [x, z].map(|at| ((at / side + 0.5) * (map.width() - 1) as f32).round() as u32);
        assert!((low + f32::from(map.get_pixel(column, line)[0]) / 65_535.0 * (high - low) - y).abs() < 1.0, "{row}");
    }
}

#[test]
fn another_renderer_draws_our_svg_as_we_do() {
    let folder = Folder::new();
    let styles = ["normal", "jitter", "jitter3", "broken", "dotted", "dashed", "brush"]
        .map(|style| format!("koch -n 2 --style {style}"));
    for subject in styles.iter().map(String::as_str).chain([
        "colby-tree",
        "cap3027-plant",
        "fractint-library --entry Spiral",
        "abop-1-25 -n 3 --mode 2d",
    ]) {
        let ours = folder.render(&format!("{subject} --size 400x300"));
        folder.run(&format!("export {subject} --size 400x300 -o out.svg"));
        succeed(&mut folder.tool("rsvg-convert", "out.svg -o theirs.png"));
        let blank = image::RgbaImage::from_pixel(400, 300, *ours.get_pixel(0, 0));
        let wrong = difference(&ours, &folder.picture("theirs.png"), 2);
        let ink = difference(&ours, &blank, 2);
        assert!(wrong < 0.2 * ink, "{subject}: {wrong} of {ink}");
    }
    folder.run("export penrose --plotter --page 300x200 -o plot.svg");
    succeed(&mut folder.tool("rsvg-convert", "plot.svg -o plot.png"));
    assert!(folder.text("plot.svg").contains(r#"width="300mm" height="200mm""#));
}

#[test]
fn names_stay_text() {
    const NAME: &str = "=a\"<b>&,\nv 9 9 9 #";
    let folder = Folder::new();
    folder.write(&format!("{NAME}.lsys"), "n: 2\nangle: 30\naxiom: F\nF -> F[+F]F");
    let export = |extra: &str| succeed(folder.command(&format!("export {extra}")).arg(format!("{NAME}.lsys")));
    export("-o a.svg");
    assert!(folder.text("a.svg").contains("<title>=a&#34;&#60;b&#62;&#38;, v 9 9 9 #</title>"));
    export("-o a.glb");
    assert_eq!(validated(&folder, "a.glb")["meshes"][0]["name"], NAME);
    export("-o a#.obj");
    let library = folder.names().into_iter().find(|name| name.starts_with("a_-") && name.ends_with(".mtl")).unwrap();
    assert!(folder.text("a#.obj").contains(&format!("mtllib {library}\no _a__b____v_9_9_9__\n")));
    export("--mode forest --trees 3 -o a.csv");
    let rows: Vec<_> = csv::Reader::from_reader(&folder.read("a.csv")[..]).into_records().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 3);
    assert_eq!(rows[0][0], format!("'{NAME}"));
}

#[test]
fn a_users_bark_reaches_the_export_with_its_three_maps() {
    let folder = Folder::new();
    for (name, color) in [("bark", [120, 90, 60]), ("bumps", [100, 140, 250]), ("rough", [9, 77, 9])] {
        let pixel = |x: u32, _| image::Rgb(color.map(|part: u8| part - x as u8 % 2 * 9));
        image::RgbImage::from_fn(600, 300, pixel).save(folder.path(&format!("{name}.png"))).unwrap();
    }
    folder.write(
        "own.lsys",
        "bark: picture=bark.png\n  normal=bumps.png roughness=rough.png\nleaves: none\naxiom: F[+F]F",
    );
    folder.run("export own.lsys -o own.glb");
    let material = &validated(&folder, "own.glb")["materials"][0];
    let metallic = &material["pbrMetallicRoughness"];
    assert!(metallic["metallicRoughnessTexture"].is_object() && material["normalTexture"].is_object(), "{material}");

    folder.run("convert own.lsys -o again.lsys");
    folder.run("export again.lsys -o own.obj");
    let library = folder.text("own.mtl");
    for (key, first) in [("map_Kd ", [120, 90, 60]), ("norm ", [100, 140, 250]), ("map_Pr ", [77; 3])] {
        let map = folder.picture(library.lines().find_map(|line| line.strip_prefix(key)).unwrap());
        assert_eq!((map.dimensions(), &map.get_pixel(0, 0).0[..3]), ((600, 300), &first[..]), "{key}");
    }
    folder.write("bad.lsys", "bark: normal=bumps.png\naxiom: F");
    assert!(folder.refusal("check bad.lsys").contains("needs a `picture`"));
}
