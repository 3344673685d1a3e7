use proptest::{prelude::*, test_runner::RngSeed};

use super::*;
use crate::{grammar::Options, rewrite::Word, turtle::Skeleton};

/// Opens the model `text` from a temporary folder that also has `files`.
fn open(text: &str, files: &[(&str, &str)]) -> Result<Grammar> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files.iter().chain(&[("model.l", text)]) {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    Grammar::open(folder.path(), &ReadOptions::default())
}

fn model(steps: u32, text: &str) -> String {
    format!("Lsystem: 1\nderivation length: {steps}\n{text}\nendlsystem\n")
}

fn derived(text: &str, files: &[(&str, &str)]) -> Result<Word> {
    open(text, files)?.derive(&Options { max_symbols: 8_000_000, ..Options::default() })
}

fn assert_words(cases: &[(u32, &str, &str)]) {
    for (steps, text, expected) in cases {
        let word = derived(&model(*steps, text), &[]).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(word.to_string(), *expected, "{text}");
    }
}

fn skeleton(axiom: &str, view: &str, files: &[(&str, &str)]) -> Skeleton {
    let word = derived(&model(0, &format!("Axiom: {axiom}")), &[files, &[("model.v", view)]].concat()).unwrap();
    Skeleton::with_options(&word, &Options::default()).unwrap()
}

fn assert_near(found: glam::Vec3, expected: [f32; 3], what: &str) {
    assert!(found.distance(expected.into()) < 1e-4, "{what}: {found} for {expected:?}");
}

#[test]
fn arithmetic_matches_cpfg() {
    assert_words(&[
        (0, "Axiom: A(-2^2, 2^3^2, 7.9%-2.5, 3/0, trunc(1.5), 1 ? 2 : 3, (0) ? 2 : 3, 1 <> 2)", "A(4,64,1,3,2,2,3,1)"),
        (20, "Axiom: A(0)\nA(t) : t<1 --> A(t+0.1)F", "A(1)FFFFFFFFFF"),
        (1, "Axiom: A(0.1)\nA(t) : t==0.1 --> B", "A(0.1)"),
        (3, "Axiom: A\nA --> B(Q,Z)A", "B(1,3)B(2,3)B(3,3)A"),
        // The first two of C's `drand48` after `srand48(0)` and `srand48(1)`.
        (0, "Axiom: A(nran(5,1), ran(1), ran(1), srand(1), ran(1))", "A(5,0.170828,0.749902,0,0.04163035)"),
    ]);
}

#[test]
fn the_preprocessors_macros_are_text() {
    assert_words(&[
        (0, "#define X 1+2\n#define twice(a) a a\nAxiom: A(2*X) twice(F(X,1)) // rolls", "A(4)F(3,1)F(3,1)"),
        (0, "#define A B\\\n C\nAxiom: F A FA/* gone\n */F(1)A\n\t#(2)", "FBCFAF(1)BC#(2)"),
        (0, "#define N 2\n#if N > 2\n#error\n#elif defined(N) && !M\nAxiom: A\n#else\nAxiom: B\n#endif", "A"),
    ]);
    let included = derived(&model(0, "#include \"more.h\"\nAxiom: X"), &[("more.h", "#define X FF")]);
    assert_eq!(included.unwrap().to_string(), "FF");
}

#[test]
fn rules_are_tried_in_the_files_order_on_the_old_word() {
    assert_words(&[
        (1, "Axiom: BA\nA --> X\nB < A --> Y", "BX"),
        (1, "Axiom: AAAB\nAA --> Y\nA < B --> *", "YA"),
        (1, "Axiom: A[BC]D\nA > [B]D --> X\nA > [B=]D --> Y", "Y[BC]D"),
        (1, "consider: AB\nAxiom: A[B][A]B\nA > B --> X", "X[B][X]B"),
        (1, "ring lsystem\nAxiom: BCA\nA < B --> X\nA > B --> Y", "XCY"),
        (1, "Axiom: A\nA --> B : 0\nA --> C : 1", "B"),
        (1, "Axiom: [A%B[C]D]E%F", "[A]E"),
        (1, "Axiom: A%B\n% --> X", "AXB"),
        (1, "Axiom: A\ndecomposition\nA --> BA", "BA"),
        (1, "Axiom: XA\nA --> B\ndecomposition\nmaximum depth: 3\nX < B --> CB", "XCCCB"),
        (1, "Axiom: AB\ndecomposition\nAB --> C", "C"),
    ]);
}

#[test]
fn statements_keep_their_variables() {
    assert_words(&[
        (2, "Start: {n = 1;}\nEndEach: {n = n*10;}\nAxiom: AA\nA : * {n = n+1;} --> B(n)A", "B(2)B(31)AB(3)B(32)A"),
        (1, "Axiom: AAA\nA : {k = k+1;} k != 2 --> B(k)", "B(1)AB(3)"),
        (
            1,
            "Axiom: A(4)\nA(x) : {s = 0;\nwhile (x > 0) {if (x%2) {s = s+x;} else {s = s+10;} x = x-1;}} 1 --> B(s,x)",
            "B(24,0)",
        ),
        (
            0,
            "define: { array a[2][3] = {1,2,3,4,5}; }\nStart: {do {a[1][2] = a[1][2]+3;} while (a[1][2] < 7);}\nAxiom: A(a[0][1],a[9][-1],a[1][2])",
            "A(2,4,9)",
        ),
        (9, "Axiom: A\nA : {if (Q == 2) {stop(0);}} 1 --> FA", "FFA"),
    ]);
}

#[test]
fn each_use_of_a_sub_lsystem_has_its_own_globals() {
    let main = model(2, "Start: {g = 7;}\nAxiom: ?(2,3)A$A\nA --> ?(2)A$");
    let part =
        "Lsystem: 2\ndefine: {external g;}\nStart: {n = g;}\nStartEach: {n = n+1;}\nAxiom: A\nA --> F(n)A\nendlsystem";
    let word = derived(&(main + part), &[]).unwrap();
    assert_eq!(word.to_string(), "?(2,3)F(8)F(9)A$?(2)F(8)A$");
    assert_eq!(Skeleton::with_options(&word, &Options::default()).unwrap().length(), 3.0 * 17.0 + 8.0);
}

#[test]
fn queries_are_answered_before_the_next_step() {
    assert_words(&[(1, "Axiom: X-(90)F(2)?P(0,0)?H(0,0,0)\nhomomorphism\nX --> F(3)", "X-(90)F(2)?P(2,3)?H(1,0,0)")]);
    let files = [("model.e", "executable: honda81 own"), ("own", "radius: 1\n3d case: on")];
    let word = derived(&model(1, "Axiom: ?E(5)f?E(4)f(2)?E(3)?E(9,1)"), &files);
    assert_eq!(word.unwrap().to_string(), "?E(1)f?E(0)f(2)?E(1)?E(1,1)");
}

#[test]
fn the_turtle_follows_the_view_file() {
    let half = 0.5_f32.sqrt();
    for (axiom, view, end) in [
        ("+F", "", [-half, half, 0.0]),
        ("/+F", "angle factor: 4", [0.0, 0.0, -1.0]),
        ("&(90)@D(3)@Dd(2)G(2)", "", [0.0, 0.0, -3.0]),
        ("@M(1,2)@R(2,0)F", "", [2.0, 2.0, 0.0]),
        ("-(90)f(0)F", "tropism direction: 0,-3,0\ninitial elasticity: 0.6", [0.8, -0.6, 0.0]),
        ("-(90)@Ts(1,0.5)F", "tropism: T: 0 1 0", [0.5_f32.cos(), 0.5_f32.sin(), 0.0]),
        ("F%F", "", [0.0, 2.0, 0.0]),
        ("F%F", "interpretation past %: off", [0.0, 1.0, 0.0]),
        ("F~F@F", "", [0.0, 1.0, 0.0]),
    ] {
        assert_near(skeleton(axiom, view, &[]).segments.last().unwrap().end, end, axiom);
    }
    let tapered = skeleton("#(2)F!F", "line width increment: 0.5", &[]);
    assert_eq!((tapered.segments[0].width, tapered.end_widths), (2.0, vec![1.5, 1.5]));
}

const FUNCTION: &str = "fver 1 1\nname: WIDTH\nsamples: 5\nflip: off\npoints: 4\n0 0\n0.2 1\n0.6 1\n1 0.5\n";
const PATCH: &str = "CONTACT POINT X: 0 Y: 0 Z: 0\nEND POINT X: 0 Y: 3 Z: 0\nHEADING X: 0 Y: 1 Z: 0\nUP X: 0 Y: 0 Z: -1\n\
    SIZE: 3\nsquare\nBL: ~ B: ~ BR: ~\n0 0 0 1 0 0 2 0 0 3 0 0\n0 1 0 1 1 0 2 1 0 3 1 0\n0 2 0 1 2 0 2 2 0 3 2 0\n0 3 0 1 3 0 2 3 0 3 3 0\n";

#[test]
fn functions_and_curves_come_from_their_files() {
    let set = format!("funcgalleryver 1 1\nitems: 1\n{FUNCTION}");
    let line = "points: 4\ndimension: 2\ntype: bezier\n0 0\n0 0\n0 0\n3 4";
    let files = [("model.v", "function set: all.fset\ncurve: line 2000"), ("all.fset", &set), ("line", line)];
    let word = derived(&model(0, "Axiom: A(func(WIDTH,0.3),func(2,0),curveGAL(1),trunc(100*curveY(1,0.5)))"), &files);
    assert_eq!(word.unwrap().to_string(), "A(0.7050582,0,5,200)");
}

#[test]
fn tubes_discs_and_surfaces_are_triangulated() {
    let max_corner = |skeleton: &Skeleton| skeleton.points().fold(glam::Vec3::MIN, glam::Vec3::max);
    let tube = skeleton("#(2)@Gsf(3)#(4)@Ge(5)", "", &[]);
    assert_eq!((tube.segments.len(), tube.polygon_count(), tube.triangles.len()), (0, 0, 5 * 8 * 2));
    assert_near(max_corner(&tube), [2.0, 3.0, 2.0], "a cone");
    assert_eq!(skeleton("{(4,2).f+(90)f+(90)f}(4)", "contour sides: 3", &[]).triangles.len(), 4 * 2 * 3 * 2);
    assert_near(max_corner(&skeleton("f@c(4)", "", &[])), [2.0, 3.0, 0.0], "a disc");
    let leaf = skeleton("~l(2)F", "surface: l leaf.s 1 2 2", &[("leaf.s", PATCH)]);
    assert_near(max_corner(&leaf), [2.0, 3.0, 0.0], "a surface, and a step from its end");
    assert_near(leaf.segments[0].start, [0.0, 2.0, 0.0], "its end point");
}

#[test]
fn a_model_reads_only_within_its_folder_and_writes_nothing() {
    let outer = tempfile::tempdir().unwrap();
    let (folder, beside) = (outer.path().join("model"), outer.path().join("beside.h"));
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(&beside, "#define X F").unwrap();
    let mut names = vec!["../beside.h".to_owned(), beside.display().to_string()];
    #[cfg(unix)]
    names.extend(std::os::unix::fs::symlink(&beside, folder.join("link.h")).map(|()| "link.h".into()));
    let read = |text: &str| {
        std::fs::write(folder.join("model.l"), model(1, text)).unwrap();
        Grammar::open(&folder, &ReadOptions::default())?.derive(&Options::default())
    };
    for name in names {
        let error = read(&format!("#include \"{name}\"\nAxiom: X")).unwrap_err();
        assert!(error.message().contains("outside"), "{error}");
        assert_eq!(error.line(), Some(3), "{error}");
    }
    let target = outer.path().join("out.txt");
    read(&format!("Start: {{f = fopen(\"{}\", \"w\"); fprintf(f, \"x\");}}\nAxiom: F", target.display())).unwrap();
    assert!(!target.exists());
}

#[test]
fn what_would_never_end_is_an_error_at_its_line() {
    let doubling: String = (0..40).map(|level| format!("#define M{level} M{0} M{0}\n", level + 1)).collect();
    for (text, line, expected) in [
        ("Start: {while (1) {x = x+1;}}\nAxiom: F", 3, "loop"),
        ("Axiom: A\nA : {x = biran(1e15,1);} 1 --> F", 4, "loop"),
        ("#include \"model.l\"", 3, "includes nest"),
        (&format!("{doubling}Axiom: M0"), 43, "grows past"),
        ("define: { array a[99999][99999]; }", 3, "arrays can hold"),
        ("Axiom: A\ndecomposition\nmaximum depth: 1e12\nA --> A", 6, "nests deeper"),
        (
            "Axiom: A(0)\ndecomposition\nmaximum depth: 99\nA(n) : n < 90 --> A(n+1)A(n+1)\nA(n) --> *",
            3,
            "would rewrite more",
        ),
        (&format!("Axiom: A({})", "(".repeat(10_000)), 3, "nests deeper"),
        ("Axiom: A\nA --> F(sine(1))", 4, "did you mean `sin`?"),
        ("Axiom: A\nA --> F\n  F", 5, "tab"),
        ("Axiom: ?(2)A$", 3, "no sub-L-system 2"),
    ] {
        let error = derived(&model(1, text), &[]).unwrap_err();
        assert_eq!(error.line(), Some(line), "{text}\n{error}");
        assert!(error.to_string().contains(expected), "{text}\n{error}");
    }
    let error = open(&model(1, "Axiom: ?E(0)"), &[("model.e", "executable: chiba light.spec")]).unwrap_err();
    assert!(error.message().contains("`chiba`"));
}

const SAMPLES: [(&str, &str); 6] = [
    (
        "model.l",
        "#define N 2\n#define f(a) a*N\nLsystem: 1\nseed: 3\ndefine: {array a[N] = {1,2};}\nStart: {n = 0;}\nignore: +\n\
        derivation length: 3\nAxiom: @#(1)@GsA(1)?P(0,0)?(2,1)B$\nA(x) > ?P(u,v) : {n = n+a[x];} x < 9 && n --> \
        F(func(1,x))@Gc(2)[+~l@c{.f.f}A(f(x))?E(1)%] : 1\nB < A(x) > [F=] --> *\nhomomorphism\nF(x) --> {(3).f(x).f.}\nendlsystem\n\
        Lsystem: 2\nAxiom: B\nB --> @Ts(1,1)FB\nendlsystem",
    ),
    (
        "model.v",
        "angle factor: 12\ntropism: T: 0 1 0 A: 9\nfunction: f 9\ncontour: 1 c\ncurve: c\nsurface: l s 1 2 2\n",
    ),
    ("model.e", "executable: honda81 f\nturtle position: P:%.4f\n"),
    ("f", "radius: 1\npoints: 4\n0 0\n0.2 1\n0.6 1\n1 0.5\n"),
    ("c", "cver 1 1\npoints: 4 4\n0 0 0 1\n1 0 0 2\n1 1 0 1\n0 1 0 1\n"),
    ("s", PATCH),
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(14), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_model_gives_a_figure_or_an_error(
        edits in prop::collection::vec(
            (0..9_usize, any::<prop::sample::Index>(), r#"[-(){}\[\]<>:;,=?@~%$#*."\\\n\t 0-9AFé]|1e308|-1|0 0 0|#if |#define |/\*|-->|closed"#, 0..5_usize),
            0..5,
        )
    ) {
        let mut files = SAMPLES.map(|(name, text)| (name, text.to_owned()));
        for (file, place, piece, removed) in &edits {
            let text = &mut files[file.saturating_sub(3)].1;
            let at = text.floor_char_boundary(place.index(text.len() + 1));
            text.replace_range(at..text.ceil_char_boundary(at + removed), piece);
        }
        let others: Vec<_> = files[1..].iter().map(|(name, text)| (*name, text.as_str())).collect();
        let options = Options { iterations: Some(3), max_symbols: 10_000, ..Options::default() };
        match open(&files[0].1, &others).and_then(|grammar| Skeleton::new(&grammar.derive(&options)?)) {
            Ok(skeleton) => prop_assert!(skeleton.points().all(|point| point.is_finite())),
            Err(error) => {
                prop_assert!(!edits.is_empty(), "{}", error);
                prop_assert!(error.to_string().starts_with("error: "), "{}", error);
            }
        }
    }
}

#[test]
fn numbers_are_scanned_from_a_file_in_the_folder() {
    let text = "define: {array a[4];}\nStart: {h = fopen(\"data\", \"r\"); while (fscanf(h, \"%f\", &a[n]) > 0) {n = n+1;} \
        x = 9; e = fscanf(h, \"%f\", &x);}\nAxiom: A(n,a[0],a[2],x,e)";
    assert_eq!(derived(&model(0, text), &[("data", "1.5 2\n-3\n")]).unwrap().to_string(), "A(3,1.5,-3,9,-1)");
    let error = derived(&model(0, &text.replace("data", "../data")), &[]).unwrap_err();
    assert!(error.message().contains("outside"), "{error}");
    assert_eq!(error.line(), Some(4), "{error}");
}

#[test]
fn the_turtle_builds_patches_and_colours_their_backs() {
    let points: String = (0..16).map(|at| format!("@M({},{})@PC(1,{},{})", at % 4, at / 4, at / 4, at % 4)).collect();
    let patch = skeleton(&format!(";(3)@;(5)@PS(1){points}@PD(1,2,2)"), "initial color: 1 2", &[]);
    assert_near(patch.points().fold(glam::Vec3::MIN, glam::Vec3::max), [3.0, 3.0, 0.0], "its far corner");
    let colors = [3, 5].map(|entry| Some(patch.source.appearance.color(entry)));
    assert_eq!(patch.triangles.len(), 8);
    assert!(patch.triangles.iter().all(|piece| piece.triangle.material.colors == colors));
    let back = |commands: &str, view: &str| {
        skeleton(&format!("{commands}@PS(1){points}@PD(1)"), view, &[]).triangles[0].triangle.material.colors[1]
    };
    assert_eq!(back("@;(5)", "initial color: 3"), None);
    assert_eq!(back("@;", "initial color: 1 4\ncolor increment: 9"), colors[1]);
    assert_eq!(skeleton(&format!("@PS(1){points}@PD(1,40,40)"), "", &[]).triangles.len(), 2 * 10 * 10);
    let incomplete = skeleton(&format!("F@PS(1){}@PD(1)", points.replace("@PC(1,3,3)", "")), "", &[]);
    assert!(incomplete.triangles.is_empty());
    assert!(incomplete.warnings()[0].message().contains("16 points"));
}

#[test]
fn fscanf_follows_its_format_string() {
    let text = "Start: {h = fopen(\"data\", \"r\"); fscanf(h, \"%*f %f\\n\", &x); n = fscanf(h, \"y=%d;%f\", &y, &z);}\nAxiom: B(x,y,z,n)";
    assert_eq!(derived(&model(0, text), &[("data", "1 10\ny=20:5")]).unwrap().to_string(), "B(10,20,0,1)");
}

#[test]
fn a_backslash_that_a_macro_leaves_in_a_formula_is_passed_over() {
    let macros = "#define half(x) \\\\\n (0.5* \\\\\n x \\\\\n )\n#define BOTH y = half(x); \\\\\n z = 1;\n";
    let text = macros.to_owned() + &model(1, "Axiom: A(4)\nA(x) : {BOTH} 1 --> \\F(y,z)");
    assert_eq!(derived(&text, &[]).unwrap().to_string(), "\\F(2,1)");
}

#[test]
fn a_texture_goes_once_around_a_tube_and_keeps_its_proportions() {
    let folder = tempfile::tempdir().unwrap();
    // A grey SGI image of one pixel.
    let mut image = vec![1, 218, 0, 1, 0, 2, 0, 1, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0, 0, 255];
    image.resize(512, 0);
    image.push(188);
    let text = model(0, "Axiom: @Tx(2)@Gsf(6.2832)@Ge(1)");
    let view = "texture: F: lost.png\ntexture: F: grey.rgb E: decal R: 0.5";
    for (name, bytes) in [("a.l", text.as_bytes()), ("a.v", view.as_bytes()), ("grey.rgb", &image)] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let (grammar, options) = (Grammar::open(folder.path(), &ReadOptions::default()).unwrap(), Options::default());
    assert!(grammar.warnings()[0].message().contains("lost.png"));
    assert!((grammar.appearance.textures[0].mean().x - 0.5).abs() < 0.01);
    let tube = Skeleton::new(&grammar.derive(&options).unwrap()).unwrap();
    let uvs = tube.triangles.iter().flat_map(|piece| piece.triangle.vertices).map(|corner| corner.uv);
    assert!(uvs.reduce(glam::Vec2::max).unwrap().abs_diff_eq([1.0, 4.0].into(), 1e-3));
    let material = tube.triangles[0].triangle.material;
    assert_eq!((material.texture, material.colors[0]), (Some(0), Some(crate::math::Color::WHITE)));
}

#[test]
fn labels_and_scenery_are_in_images_and_not_in_meshes() {
    let scene = [(
        "scene",
        "material 0 0 0 1  1 0 0 1\npushmatrix translate 5 0 0 prism 1 2 3 popmatrix polygon 0 0 0  1 0 0  0 1 0",
    )];
    let bare = skeleton("F", "background scene: scene", &scene);
    assert_eq!(bare.triangles.len(), 13);
    assert_near(bare.points().fold(glam::Vec3::MIN, glam::Vec3::max), [6.0, 2.0, 3.0], "the prism");
    let labelled = skeleton("F@L(\"%.f\",17)", "background scene: scene", &scene);
    assert!(labelled.triangles.len() > 30);
    let triangles = |skeleton| {
        let tree = crate::plant::Tree::new(skeleton, &Default::default()).unwrap();
        crate::export::Mesh::new(&tree, None).unwrap().triangle_count()
    };
    assert_eq!(triangles(&labelled), triangles(&skeleton("F", "", &[])));
}

#[test]
fn a_drawing_uses_the_view_files_camera() {
    let drawn = |view: &str| {
        crate::sketch::Sketch::new(&skeleton("F-(90)F(2)", view, &[]), crate::sketch::Style::Normal, [100; 2]).unwrap()
    };
    for (view, end) in [("", [2.0, 1.0]), ("viewpoint: 0,0,-5", [-2.0, 1.0]), ("viewpoint: 0,5,0", [2.0, 0.0])] {
        assert!(drawn(view).strokes[1].to.abs_diff_eq(end.into(), 1e-5), "{view}");
    }
    let frame = drawn("box: x: -10,10 y: 0,4 z: -1,1\nscale factor: 1.84").bounds;
    assert!(frame.min.abs_diff_eq([-5.0, 1.0].into(), 1e-9));
    assert!(frame.max.abs_diff_eq([5.0, 3.0].into(), 1e-9));
}

#[test]
fn a_step_of_the_animation_leaves_the_derivations_length_alone() {
    let grammar =
        open(&model(3, "Axiom: A\nA : 1 {stop(1);} --> F(Q,Z)A"), &[("model.a", "first frame: 1\nlast frame: 9")])
            .unwrap();
    assert_eq!(grammar.cpfg_settings.as_ref().unwrap().steps, AnimationSteps { first: 1, last: 9, refits: false });
    let word = grammar.derive(&Options { step: Some(2), ..Options::default() }).unwrap();
    assert_eq!(word.to_string(), "F(1,3)F(2,3)A");
}
