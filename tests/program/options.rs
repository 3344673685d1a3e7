//! No option is ignored silently: each one changes the result, or is named in a warning or an error.

use std::collections::BTreeMap;

use crate::harness::{Folder, errors};

const BUSH: &str = "n: 3\nangle: 30\n#define k 1\naxiom: FA\nA -> F(k)[+A][-A] : 1\nA -> F(k)[+A]A : 1";

/// A value other than the default for each option that several commands share.
const VALUES: &str = "-n 2,--age 3,--site edge,--angle 50,--length 3,--width 0.4,--seed 7,--taper 0.3,--flat,--entry x,\
    --view a.v,--define k=2,--camera 1,--size 40x36,--full-detail,--show-levels,--show-light,--time 3,--trees 9,--years 20,\
    --terrain-size 1500,--hour 9,--season winter,--wind 2,--style brush,--jitter 9,--step 4,--turtle,--transparent,--fps 3";

/// Runs a command. Returns its files and standard output (none if it failed), and its standard error.
fn outcome(call: &str) -> (BTreeMap<String, Vec<u8>>, String) {
    let folder = Folder::new();
    folder.write("bush.lsys", BUSH);
    folder.write(
        "wood.toml",
        "version = 1\ntrees = 5\n[terrain]\nsize = 120\n[[species]]\ngrammar = 'bush.lsys'\nvariants = 1",
    );
    let output = folder.command(call).output().unwrap();
    let files = folder.names().into_iter().map(|name| (name.clone(), folder.read(&name)));
    let written = files.chain([(String::new(), output.stdout.clone())]).filter(|_| output.status.success());
    (written.collect(), errors(&output))
}

/// Asserts that each option changes the result or is named on standard error. The options in `unaffected` are skipped:
/// they are applied, but happen not to change this result.
fn assert_obeyed_or_named(call: &str, unaffected: &str) {
    let (usual, stderr) = outcome(call);
    assert!(!usual.is_empty(), "{call}: {stderr}");
    assert!(stderr.is_empty(), "{call}: {stderr}");
    for option in VALUES.split(',').map(|option| option.replace("--camera 1", "--camera 9,9,30,0,0")) {
        let name = option.split(' ').next().unwrap().replace("-n", "--iterations");
        if unaffected.split(' ').any(|other| other == name) {
            continue;
        }
        let (result, stderr) = outcome(&format!("{call} {option}"));
        let is_named = stderr.contains(&name) || stderr.contains(&name[2..]);
        assert!(is_named || !result.is_empty() && result != usual, "`{call}` ignores `{option}`: {stderr}");
    }
}

#[test]
fn the_commands_that_print_obey_or_name_each_option() {
    assert_obeyed_or_named("expand bush.lsys", "");
    assert_obeyed_or_named("stats bush.lsys", "--width");
    assert_obeyed_or_named("check bush.lsys", "");
    assert_obeyed_or_named("convert bush.lsys", "");
}

#[test]
fn each_export_of_one_grammar_obeys_or_names_each_option() {
    assert_obeyed_or_named("export bush.lsys -o a.glb", "--length --width");
    assert_obeyed_or_named("export bush.lsys -o a.svg", "--length");
    assert_obeyed_or_named("export bush.lsys --plotter -o a.svg", "--length --width");
}

#[test]
fn each_export_of_a_forest_obeys_or_names_each_option() {
    assert_obeyed_or_named("export wood.toml -o a.png", "--trees");
    assert_obeyed_or_named(
        "export wood.toml -o a.csv",
        "--length --width --flat --angle --taper --define --iterations",
    );
}

#[test]
fn a_drawing_obeys_or_names_each_option() {
    assert_obeyed_or_named("render bush.lsys --mode 2d --supersample 1 -o a.png", "--length");
}

#[test]
fn a_command_neither_lists_nor_takes_an_option_that_it_never_obeys() {
    let folder = Folder::new();
    let help = folder.run("export --help");
    for option in
        ["--quality low", "--adapter x", "--camera 0,0,0,0,0", "--time 1", "--turtle", "--show-levels", "--no-panel"]
    {
        let name = option.split(' ').next().unwrap();
        assert!(!help.contains(name), "{name}");
        assert!(folder.refusal(&format!("export koch {option} -o a.svg")).contains(&format!("doesn't take `{name}`")));
    }
    for (call, message) in [
        ("export oak birch --mode tree -o a.glb", "`birch` would be left out"),
        ("render oak birch --animate turntable -o a.gif", "`birch` would be left out"),
        ("export koch --mode 2d -o a.glb", "the mode here is `2d`"),
        ("render koch --camera 0,0,9,0,0 -o a.png", "it would with `--mode tree`"),
        ("render oak --animate turntable --camera 0,0,9,0,0 -o a.gif", "moves the camera itself"),
        ("render koch -o a.tiff", "end the name with .png"),
        ("render koch --seconds 1 -o a.avi", "end the name with .mp4 or .gif or .png"),
        ("doctor -o a.jpg", "end the name with .png"),
    ] {
        let error = folder.refusal(call);
        assert!(error.contains(message), "{call}: {error}");
    }
    assert_eq!(folder.names(), [""; 0]);
}

#[test]
fn a_number_of_trees_makes_a_forest_of_one_grammar() {
    let folder = Folder::new();
    folder.run("export sapling --trees 30 -o a.obj --max-triangles 100");
    assert!(folder.text("a.obj").contains("o terrain"));
}

#[test]
fn a_scenes_tree_has_the_keys_of_its_species() {
    let folder = Folder::new();
    folder.write("bush.lsys", BUSH);
    folder.write(
        "a.toml",
        "version = 1\n[[species]]\ngrammar = 'bush.lsys'\nheight = 4\nangle = 50\niterations = 5\nfirst_seed = 3",
    );
    folder.run("export a.toml --mode tree -o a.obj");
    folder.run("export bush.lsys --angle 50 -n 5 --seed 3 -o b.obj");
    let heights = |name: &str| -> Vec<f32> {
        folder.text(name).lines().filter_map(|line| line.strip_prefix("v ")?.split(' ').nth(1)?.parse().ok()).collect()
    };
    let [own, usual] = ["a.obj", "b.obj"].map(|name| heights(name).into_iter().fold(0.0, f32::max));
    assert!((own / usual - 4.0 / 15.0).abs() < 1e-3, "{own} and {usual}");
}

#[test]
fn an_escape_code_in_a_name_stays_text() {
    let folder = Folder::new();
    folder.write("a.l", "K\x1b[31m\u{9b}x {\nAngle 4\nAxiom F\x1bF\n}");
    folder
        .write("a.toml", "version = 1\n\"\\u001b]0;x\" = 1\n[[species]]\ngrammar = \"a\\u001b[2J\"\ntext = 'axiom: F'");
    for call in ["list a.l", "check a.l", "expand a.l", "expand a.l --entry other\x1b", "list a.toml"] {
        let output = folder.command(call).output().unwrap();
        let printed = String::from_utf8_lossy(&output.stdout).into_owned() + &errors(&output);
        assert!(printed.contains('␛'), "{call}: {printed:?}");
        assert!(!printed.contains(['\x1b', '\u{9b}']), "{call}: {printed:?}");
    }
}
