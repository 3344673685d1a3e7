//! What was promised with release f3d742d: programs written against it keep working, and what was stored with it opens
//! whole. Nothing here may be changed to make it pass, only added to.

mod library;

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::harness::{Folder, errors};

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/f3d742d").join(name)
}

fn with_stored_files() -> Folder {
    let folder = Folder::new();
    for entry in stored("").read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), folder.path("").join(entry.file_name())).unwrap();
    }
    folder
}

#[test]
fn a_stored_grammar_keeps_its_word_for_each_seed() {
    let folder = with_stored_files();
    let words: Vec<Value> = serde_json::from_slice(&folder.read("words.json")).unwrap();
    assert_eq!(words.len(), 7);
    for stored in words {
        let word = folder.run(&format!("expand {}", stored["arguments"].as_str().unwrap()));
        let hash = word
            .bytes()
            .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
        assert!(stored["bytes"] == word.len() && stored["hash"] == format!("{hash:016x}"), "{stored}");
    }
}

#[test]
fn a_stored_scene_keeps_its_land_and_placements_and_the_table_its_columns() {
    ["scene", "bare"].into_iter().for_each(assert_same_placements);
}

fn assert_same_placements(name: &str) {
    let folder = with_stored_files();
    assert_eq!(errors(&folder.command(&format!("check {name}.toml")).output().unwrap()), "");
    folder.run(&format!("export {name}.toml --undergrowth -o now.csv"));
    let [old, new] = [&format!("{name}.csv"), "now.csv"].map(|name| folder.text(name));
    assert!(new.starts_with("species,prototype,x,y,z,turn,scale") && old.lines().count() == new.lines().count());
    for (old, new) in old.lines().zip(new.lines()) {
        // Systems differ in the last digit of a sine.
        let is_same = |(old, new): (&str, &str)| {
            old == new || old.parse::<f64>().is_ok_and(|old| (old - new.parse::<f64>().unwrap()).abs() < 1e-3)
        };
        assert!(old.split(',').zip(new.split(',')).all(is_same), "{old} became {new}");
    }
}

const GRAMMAR_FLAGS: &str = "--iterations 2 --angle 30 --length 2 --width 1 --seed 3 --taper 1 --flat --format abop \
                             --alphabet standard --define shrink=0.5 --max-symbols 100000";
const PICTURE_FLAGS: &str = "--size 32x24 --camera 0,40,90,0,-10 --quality low --full-detail --show-levels --time 1 \
                             --no-panel --trees 4 --terrain-size 120 --hour 9 --season spring --wind 1 --style brush \
                             --jitter 1 --step all --turtle";

#[test]
fn every_command_takes_the_flags_that_it_took() {
    let (folder, both) = (with_stored_files(), format!("alder.lsys {GRAMMAR_FLAGS} {PICTURE_FLAGS}"));
    for (arguments, written) in [
        (format!("{both} --mode 2d"), "lindenwood.png"),
        (format!("view {both} --mode 2d"), "lindenwood-2.png"),
        (format!("render {both} --mode 2d --output a.png --supersample 2 --samples 1 --transparent"), "a.png"),
        ("render weed.txt --size 9x9 --animate draw --seconds 1 --fps 3 --frames 1..2 -o b.png".into(), "b-0001.png"),
        (format!("export {both} --mode tree --max-triangles 200 --lods --variants 1 --output c.glb"), "c-1.glb"),
        (format!("export {both} --mode forest --gpu-instancing --undergrowth -o d.glb"), "d.glb"),
        ("export fractint-library --entry Spiral -n 2 --plotter --page a3 --transparent -o e.svg".into(), "e.svg"),
    ] {
        folder.run(&arguments);
        assert!(folder.path(written).is_file(), "{arguments}");
    }
    for command in ["expand", "stats", "check"] {
        folder.run(&format!("{command} alder.lsys {GRAMMAR_FLAGS}"));
        folder.run(&format!("{command} fractint-library --entry Spiral -n 2"));
        folder.run(&format!("{command} --axiom F --rule F=FF"));
    }
    assert_eq!(folder.run("list weed.txt --format wpi"), "weed\n");
    assert!(folder.run("--version").starts_with("lindenwood "));
    // With `--help` last, the values before it are checked and nothing is made.
    for (command, values) in [
        ("render --mode", "forest tree 2d"),
        ("render --quality", "low medium high"),
        ("render --season", "spring summer autumn winter"),
        ("render --style", "normal jitter jitter3 broken dotted dashed brush"),
        ("render --format", "abop wpi colby fractint xyz"),
        ("render --alphabet", "standard cap3027"),
        ("render --animate", "draw grow turntable flight"),
        ("export --page", "a5 a4 a3 a2 a1 a0 letter tabloid 300x200"),
        ("completions", "bash zsh fish elvish powershell"),
    ] {
        values.split(' ').for_each(|value| drop(folder.run(&format!("{command} {value} --help"))));
        assert_eq!(folder.command(&format!("{command} nonsense --help")).output().unwrap().status.code(), Some(2));
    }
}

#[test]
fn every_report_has_the_json_fields_that_it_had() {
    let folder = with_stored_files();
    let bench = format!("bench alder.lsys {GRAMMAR_FLAGS} {PICTURE_FLAGS} --frames 1");
    for (arguments, texts, numbers) in [
        (
            "stats alder.lsys".into(),
            "format",
            "iterations symbols segments length leaves polygons bounds/min/2 bounds/max/2",
        ),
        (
            bench.clone(),
            "adapter quality passes/0/pass",
            "size/1 trees terrain_size generate_ms frame_ms/median frame_ms/p95 triangles most_triangles passes/0/ms peak_memory_mb",
        ),
        (format!("{bench} --regrow 2"), "", "forests first_quarter_mb last_quarter_mb"),
        (
            "bench weed.txt --mode 2d --size 32x24 --frames 1".into(),
            "adapter",
            "strokes frame_ms/median frame_ms/p95 busy_frame_ms/median busy_frame_ms/p95 background_symbols geometry_bytes uploaded_bytes_a_frame",
        ),
    ] {
        let report: Value = serde_json::from_str(&folder.run(&format!("{arguments} --json"))).unwrap();
        let field = |path: &str| report.pointer(&format!("/{path}")).unwrap_or_else(|| panic!("no {path} in {report}"));
        assert!(texts.split_whitespace().all(|path| field(path).is_string()), "{report}");
        assert!(numbers.split(' ').all(|path| field(path).is_number()), "{report}");
    }
}
