//! What the manual shows is what the program does. These tests read the manual, so they change with it.

use std::{collections::BTreeSet, path::Path};

use serde_json::Value;

use crate::harness::{Folder, GROVE, errors};

const COMMANDS: [&str; 10] =
    ["view", "render", "export", "expand", "stats", "check", "convert", "list", "bench", "doctor"];

fn page(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap()
}

/// The README and all the pages for users.
fn manual() -> String {
    let names = "l-systems first-tree first-grammar first-forest window language years built-in formats scenes usage export \
        path-tracer library troubleshooting glossary performance";
    names.split(' ').map(|name| page(&format!("docs/{name}.md"))).chain([page("README.md")]).collect()
}

/// The inline code spans of Markdown text.
fn code_spans(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}

/// The arguments of each example command. The synopsis of the subcommands is skipped.
fn examples(manual: &str) -> Vec<String> {
    let calls = manual.lines().filter_map(|line| line.strip_prefix("    lindenwood "));
    let bare = calls.map(|call| call.split(" #").next().unwrap().trim_end());
    bare.filter(|call| !call.contains("  ") && !call.contains('[')).map(|call| call.replace('"', "")).collect()
}

#[test]
fn every_option_in_the_manual_is_in_a_commands_help() {
    let folder = Folder::new();
    let manual = manual();
    let help: String = COMMANDS.map(|command| folder.run(&format!("{command} --help"))).concat();
    let flags = |text: &str| -> BTreeSet<String> {
        let words = text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '-');
        let is_flag = |word: &&str| word.strip_prefix("--").is_some_and(|name| name.starts_with(char::is_lowercase));
        words.filter(is_flag).map(str::to_owned).collect()
    };
    let inline =
        manual.lines().flat_map(code_spans).filter(|code| code.starts_with("--") || code.starts_with("lindenwood"));
    let shown = flags(&inline.map(str::to_owned).chain(examples(&manual)).collect::<Vec<_>>().join(" "));
    assert!(shown.len() > 50, "{shown:?}");
    assert_eq!(shown.difference(&flags(&help)).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn every_example_of_a_call_is_understood() {
    let folder = Folder::new();
    let examples = examples(&manual());
    assert!(examples.len() > 20, "{examples:?}");
    // With `--help` last, the values before it are checked and nothing is made.
    examples.iter().for_each(|call| drop(folder.run(&format!("{call} --help"))));
}

#[test]
fn every_example_of_an_export_writes_its_file() {
    let folder = Folder::new();
    folder.write("my-scene.toml", GROVE);
    let exports: Vec<_> =
        examples(&page("docs/export.md")).into_iter().filter(|call| call.starts_with("export")).collect();
    assert!(exports.len() >= 10, "{exports:?}");
    for call in exports {
        let output = folder.command(&call).output().unwrap();
        assert!(output.status.success(), "{call}");
        assert_eq!(errors(&output), "", "{call}");
        let name = call.split("-o ").nth(1).unwrap();
        let first = if call.contains("--variants") { name.replace('.', "-1.") } else { name.to_owned() };
        assert!(folder.read(&first).len() > 1000, "{call}");
    }
}

#[test]
fn the_reports_have_the_fields_that_the_manual_names() {
    let folder = Folder::new();
    let usage = page("docs/usage.md");
    let paragraph = usage.split("`stats --json` gives").nth(1).unwrap().split("\n\n").next().unwrap();
    let stats: Value = serde_json::from_str(&folder.run("stats birch --age 5 --json")).unwrap();
    assert_eq!(code_spans(paragraph).count(), 16);
    for field in code_spans(paragraph) {
        assert!(stats.get(field).or(stats["bounds"].get(field)).is_some(), "no {field} in {stats}");
    }
    let table = usage.split("| Field of `doctor --json`").nth(1).unwrap().split("\n\n").next().unwrap();
    let doctor = folder.run("doctor --json");
    assert!(code_spans(table).count() > 15);
    for field in code_spans(table) {
        assert!(doctor.contains(&format!("\"{field}\":")), "no {field} in {doctor}");
    }
}

#[test]
fn the_library_goes_from_text_to_files_as_the_manual_says() -> lindenwood::Result<()> {
    use lindenwood::*;
    let folder = Folder::new();
    let options = Options::default();
    assert_eq!(generate(3, "A", &[('A', "AB"), ('B', "A")]), "ABAAB");
    assert_eq!(Skeleton::polycylinder(&[[0.0; 3], [0.0, 4.0, 0.0]], 1.0)?.length(), 4.0);
    let error = Grammar::parse("axiom: F\nangle: wide").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert_eq!([error.line(), error.column()], [Some(2), Some(8)]);

    let word: Word = Grammar::parse("n: 3\nangle: 28\nheight: 11\naxiom: F\nF -> F[&+F]F[-/F]")?.derive(&options)?;
    let skeleton = Skeleton::new(&word)?;
    let tree = Tree::new(&skeleton, &TreeOptions::default())?;
    let mesh = Mesh::new(&tree, Some(500))?;
    assert!((400..=500).contains(&mesh.triangle_count()));
    mesh.save(folder.path("tree.glb"))?;
    let leaves = mesh.parts().iter().find(|part| part.is_double_sided()).unwrap();
    let material = leaves.material();
    assert!(material.alpha_cutoff.is_some());
    assert!(material.color_texture.unwrap().pixels.iter().any(|pixel| pixel[3] == 0));
    assert_eq!(leaves.colors().len(), leaves.positions().len());
    let mut export = TreeExport::default();
    export.max_triangles = Some(500);
    export.lods = true;
    export.rig = true;
    export.print.height = 20.0;
    tree.export(folder.path("lods.glb"), &export)?;
    let file = crate::exports::validated(&folder, "lods.glb");
    assert_eq!([&file["meshes"], &file["skins"]].map(|list| list.as_array().unwrap().len()), [5, 1]);
    tree.export(folder.path("tree.stl"), &export)?;
    assert!(!crate::solids::triangles(&folder.read("tree.stl")).is_empty());
    export.print.min_thickness = 0.0;
    assert_eq!(tree.export(folder.path("tree.stl"), &export).unwrap_err().kind(), ErrorKind::Limit);
    let sketch = Sketch::new(&skeleton, Style::Normal, [32, 24])?;
    sketch.save_svg(folder.path("drawing.svg"), [32, 24])?;
    sketch.save_plot(folder.path("plot.svg"), Paper::default())?;

    folder.write("scene.toml", GROVE);
    let mut scene = Scene::open(folder.path("scene.toml"))?;
    scene.settings.trees = 6;
    let forest = Forest::new(&scene, &Progress::default())?;
    assert_eq!(forest.tree_count(), 6);
    forest.export(folder.path("trees.csv"), &ForestExport::default())?;
    for (tree, row) in forest.trees().zip(folder.rows("trees.csv")) {
        assert_eq!([tree.species, &tree.id.to_string()], [&row["species"], &row["id"]]);
        assert_eq!(tree.position[0], row["x"].parse::<f32>().unwrap());
    }
    assert_eq!(Scene::parse(GROVE)?.settings.species, scene.settings.species);
    assert_eq!(Scene::valley().settings.terrain.shape, settings::Landform::Valley);
    let mut own = Scene::new([Species::from_text("stick", "axiom: F[+F]F"), Species::builtin("pagoda")]);
    own.settings.species[0].leaf_color = Some([200, 30, 30]);
    own.save(folder.path("own.toml"))?;
    assert_eq!(Scene::open(folder.path("own.toml"))?.settings.species[0].leaf_color, Some([200, 30, 30]));

    let mut view = PictureOptions::default();
    view.size = [32, 24];
    view.linear = true;
    let mut renderer_options = RendererOptions::default();
    renderer_options.quality = Some(Quality::Low);
    let mut renderer = Renderer::new(&renderer_options)?;
    let scenes = [
        renderer.load_forest(&forest, &Progress::default())?,
        renderer.load_tree(&tree)?,
        renderer.load_sketch(&sketch)?,
    ];
    let pictures = scenes.iter().map(|scene| renderer.draw(scene, &view)).collect::<Result<Vec<Picture>>>()?;
    assert!(pictures.iter().all(|picture| picture.linear_pixels().is_some_and(|pixels| pixels.len() == 32 * 24)));
    assert!(pictures.iter().all(|picture| picture.pixels().iter().any(|pixel| *pixel != picture.pixels()[0])));
    pictures[0].save_png(folder.path("forest.png"))?;
    assert_eq!(
        folder.names(),
        [
            "drawing.svg",
            "forest.png",
            "lods.glb",
            "own.toml",
            "plot.svg",
            "scene.toml",
            "tree.glb",
            "tree.stl",
            "trees.csv"
        ]
    );
    let _: Box<dyn Send + Sync> = Box::new((renderer, scenes, forest, mesh));
    Ok(())
}

#[test]
fn the_page_of_built_in_grammars_names_them_all() {
    let page = page("docs/built-in.md");
    let named: BTreeSet<_> = code_spans(&page).collect();
    let files = Path::new(env!("CARGO_MANIFEST_DIR")).join("lsys").read_dir().unwrap();
    for file in files.map(|file| file.unwrap().path()) {
        assert!(named.contains(file.file_stem().unwrap().to_str().unwrap()), "{file:?}");
    }
}
