//! A program that uses all of release f3d742d's public API, with the types written out.

use std::{
    collections::BTreeMap,
    fmt::{Debug, Display},
    hash::Hash,
    str::FromStr,
};

use lindenwood::*;

use super::stored;
use crate::harness::Folder;

fn is_shared<T: Clone + Debug + Send + Sync + 'static>() {}
fn is_compared<T: Clone + Debug + PartialEq + Send + Sync + 'static>() {}
fn is_copied<T: Copy + Debug + PartialEq + Send + Sync + 'static>() {}

fn assert_named<T>(values: &[T], names: &str)
where
    T: Copy + Debug + Display + Ord + Hash + FromStr<Err = Error> + serde::Serialize + serde::de::DeserializeOwned,
{
    assert_eq!(values.len(), names.split(' ').count());
    for (&value, name) in values.iter().zip(names.split(' ')) {
        assert!(value.to_string() == name && name.parse() == Ok(value) && serde_json::to_value(value).unwrap() == name);
    }
}

#[test]
fn its_types_keep_their_traits_and_their_names() {
    let _ = [
        is_shared::<Grammar>,
        is_shared::<Word>,
        is_shared::<Skeleton>,
        is_shared::<Sketch>,
        is_shared::<Tree>,
        is_shared::<Mesh>,
        is_shared::<MeshPart>,
        is_shared::<Forest>,
    ];
    let _ = [is_shared::<Options>, is_shared::<PictureOptions>, is_shared::<ForestExport>, is_shared::<Progress>];
    let _ = [
        is_compared::<Error>,
        is_compared::<Warning>,
        is_compared::<Scene>,
        is_compared::<Picture>,
        is_compared::<ReadOptions>,
    ];
    let _ =
        [is_copied::<ErrorKind>, is_copied::<Camera>, is_copied::<Paper>, is_copied::<Segment>, is_copied::<Bounds>];
    let _: fn(Renderer) -> Box<dyn Send + Sync> = |renderer| Box::new(renderer);
    let _: fn(Error) -> Box<dyn std::error::Error + Send + Sync> = |error| Box::new(error);
    let _: fn() -> std::process::ExitCode = run_program;
    // These two may be matched with no wildcard, so they can't gain a variant.
    let _ = |season| match season {
        Season::Spring | Season::Summer | Season::Autumn | Season::Winter => (),
    };
    let _ = |quality| match quality {
        Quality::Low | Quality::Medium | Quality::High => (),
    };
    assert_named(&[Season::Spring, Season::default(), Season::Autumn, Season::Winter], "spring summer autumn winter");
    assert_named(&[Quality::Low, Quality::Medium, Quality::High], "low medium high");
    assert_named(
        &[Format::Abop, Format::Wpi, Format::Colby, Format::Fractint, Format::Xyz],
        "abop wpi colby fractint xyz",
    );
    assert_named(&[TurtleAlphabet::Standard, TurtleAlphabet::Cap3027], "standard cap3027");
    let styles =
        [Style::Normal, Style::Jitter, Style::Jitter3, Style::Broken, Style::Dotted, Style::Dashed, Style::Brush];
    assert_named(&styles, "normal jitter jitter3 broken dotted dashed brush");
    assert_eq!((Style::default(), Bounds::default()), (Style::Normal, Bounds { min: [0.0; 3], max: [0.0; 3] }));
}

#[test]
fn words_skeletons_and_errors() -> Result<()> {
    assert_eq!(generate(3_u64, "A", &[('A', "AB"), ('B', "A")]), "ABAAB");
    assert_eq!(try_generate(99, "A", &[('A', "AA")]).unwrap_err().kind(), ErrorKind::Limit);
    let mut read = ReadOptions::default();
    (read.format, read.entry, read.alphabet) = (Some(Format::Abop), None::<String>, Some(TurtleAlphabet::Standard));
    read.defines = BTreeMap::from([("k".to_owned(), 3.0_f64)]);
    let grammar = Grammar::parse_with("mine", "#define k 1\naxiom: A\nA -> F(k)+F\nB -> A", &read)?;
    let warning: &Warning = &grammar.warnings()[0];
    assert!(
        grammar.format() == Format::Abop
            && warning.line() == Some(4)
            && warning.to_string().contains(warning.message())
    );

    let mut options = Options::default();
    (options.iterations, options.seed, options.max_symbols) = (Some(1_u64), Some(2_u64), 100_u32);
    [options.angle, options.length, options.width, options.taper] = [90.0_f64, 2.0, 0.5, 0.0].map(Some);
    (options.keep_flat, options.progress) = (true, Progress::default());
    let word: Word = grammar.derive(&options)?;
    assert_eq!(
        (word.to_string().as_str(), word.len(), word.is_empty(), word.iterations()),
        ("F(3)+F", 3, false, 1_u64)
    );
    assert_eq!(word.symbols().next(), Some(("F", &[3.0_f64][..])));
    let skeleton = Skeleton::new(&word, &options)?;
    let last: Segment = skeleton.segments()[1];
    assert_eq!(
        (last.start(), last.end(), last.width(), last.parent()),
        ([0.0_f32, 3.0, 0.0], [-2.0_f32, 3.0, 0.0], 0.5_f32, Some(0_usize))
    );
    assert_eq!((skeleton.length(), skeleton.leaf_count(), skeleton.polygon_count()), (5.0_f64, 0_usize, 0_usize));
    assert!(skeleton.is_flat() && skeleton.warnings().is_empty());
    assert_eq!(serde_json::to_value(skeleton.bounds()).unwrap()["max"][1], 3.0);
    assert_eq!(Skeleton::polycylinder(&[[0.0_f32; 3], [0.0, 4.0, 0.0]], 1.0_f64)?.length(), 4.0);

    let error: Error = Grammar::parse("axiom: F\nangle: wide").unwrap_err();
    assert_eq!((error.kind(), error.line(), error.column()), (ErrorKind::Input, Some(2_usize), Some(8_usize)));
    assert!(error.to_string().contains(error.message()) && error.kind() != ErrorKind::Gpu);
    assert_eq!(Grammar::open("no such file", &read).unwrap_err().kind(), ErrorKind::Io);
    options.progress.cancel();
    assert_eq!(Forest::new(&Scene::default(), &options.progress).unwrap_err().kind(), ErrorKind::Cancelled);
    let (_, fraction): (&'static str, f32) = (options.progress.stage(), options.progress.fraction());
    assert!((0.0..=1.0).contains(&fraction));
    Ok(())
}

#[test]
fn every_built_in_name_still_opens() {
    let names = "abop-1-24a abop-1-24b abop-1-24c abop-1-24d abop-1-24e abop-1-24f abop-1-25 abop-1-31a abop-2-6 \
                 abop-2-7 abop-2-8 birch cap3027-plant cherry colby-tree dragon fern fractint-library hilbert3d \
                 knot koch lsys1 lsys2 lsys3 lsys4 lsysStochastic oak pagoda penrose pine poplar sapling shrub \
                 sierpinski snag spruce willow";
    names.split(' ').for_each(|name| assert!(Grammar::builtin(name).is_ok(), "{name}"));
}

#[test]
fn meshes_drawings_forests_and_pictures() -> Result<()> {
    let (folder, options) = (Folder::new(), Options::default());
    let skeleton =
        Skeleton::new(&Grammar::open(stored("alder.lsys"), &ReadOptions::default())?.derive(&options)?, &options)?;
    let tree = Tree::new(&skeleton, &options, Season::Summer)?;
    assert!((tree.height() - 11.0_f32).abs() < 1.0);
    let mesh = Mesh::new(&tree, Some(500_usize))?;
    let wood: &MeshPart = &mesh.parts()[0];
    let (positions, normals): (&[[f32; 3]], &[[f32; 3]]) = (wood.positions(), wood.normals());
    let (uvs, triangles): (&[[f32; 2]], &[[u32; 3]]) = (wood.uvs(), wood.triangles());
    assert!(positions.len() == normals.len() && normals.len() == uvs.len() && !wood.is_double_sided());
    assert!((triangles.len()..=500).contains(&mesh.triangle_count()));
    mesh.save(folder.path("tree.glb"))?;
    let sketch = Sketch::new(&skeleton, Style::Normal, [32_u32, 24])?;
    sketch.save_svg(folder.path("drawing.svg"), [32_u32, 24])?;
    sketch.save_plot(folder.path("plot.svg"), Paper::default())?;
    assert_eq!("a4".parse::<Paper>()?, Paper::default());

    let mut scene = Scene::open(stored("scene.toml"))?;
    scene.set_seed(5_u64);
    scene.set_trees(6_u32);
    scene.set_hour(9.5_f64);
    scene.set_season(Season::Spring);
    scene.save(folder.path("scene.toml"))?;
    let forest = Forest::new(&scene, &Progress::default())?;
    assert_eq!((scene.warnings().len(), forest.warnings().count(), forest.tree_count()), (0, 0, 6_usize));
    assert!(forest.ground_height(400.0_f32, 0.0_f32) < 0.0_f32);
    let mut export = ForestExport::default();
    (export.max_triangles, export.gpu_instancing, export.undergrowth, export.progress) =
        (99_usize, true, true, Progress::default());
    forest.export(folder.path("trees.csv"), &export)?;

    assert_eq!("1,2,3,4,5".parse::<Camera>()?, Camera::new([1.0_f64, 2.0, 3.0], 4.0_f64, 5.0_f64));
    let mut view = PictureOptions::default();
    (view.size, view.camera, view.time) = ([32_u32, 24], Some(forest.camera()), 1.0_f32);
    (view.supersample, view.transparent, view.progress) = (1_u32, false, Progress::default());
    let mut renderer = Renderer::new(Some(Quality::Low))?;
    let pictures: [Picture; 3] =
        [renderer.forest(&forest, &view)?, renderer.tree(&tree, &view)?, renderer.sketch(&sketch, &view)?];
    for picture in &pictures {
        let pixels: &[[u8; 4]] = picture.pixels();
        assert!(picture.size() == [32_u32, 24] && pixels.iter().any(|pixel| *pixel != pixels[0]));
    }
    pictures[0].save_png(folder.path("forest.png"))?;
    assert_eq!(folder.names(), ["drawing.svg", "forest.png", "plot.svg", "scene.toml", "tree.glb", "trees.csv"]);
    Ok(())
}
