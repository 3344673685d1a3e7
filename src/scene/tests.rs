//! Tests of reading and saving scene files.

use super::*;
use crate::formats::TextFile;

fn scene(text: &str) -> crate::diagnostics::Result<Scene> {
    Scene::read(TextFile::new("scene.toml", text), None)
}

const MINIMAL: &str = "version = 1\n[[species]]\ngrammar = \"lsys3\"\n";

#[test]
fn scene_errors_name_their_line() {
    assert_eq!(Scene::default().warnings(), []);
    let warning = scene(&format!("{MINIMAL}hieght = 3")).unwrap().warnings()[0].clone();
    assert!(warning.line() == Some(4), "{warning}");
    assert!(warning.to_string().contains("did you mean `height`?"), "{warning}");
    for (text, line, said) in [
        ("seed = 1".to_owned(), 1, "version = 2"),
        ("\nversion = 3".to_owned(), 2, "update"),
        ("version = \"1\"".to_owned(), 1, "without quotes"),
        (format!("{MINIMAL}length = 0"), 4, "more than 0"),
        ("version = 1".to_owned(), 1, "no species"),
        (format!("{MINIMAL}share = \"many\""), 4, "expected f64"),
        (format!("{MINIMAL}[sun]\nhour = 25"), 5, "from 0 to 24"),
        (format!("{MINIMAL}[sun]\nhour = nan"), 5, "from 0 to 24"),
        (format!("{MINIMAL}[weather]\nseason = \"fall\""), 5, "autumn"),
        (format!("{MINIMAL}[[species]]\ngrammar = \"oka\""), 5, "no file oka"),
        (format!("{MINIMAL}[sun"), 4, "]"),
    ] {
        let error = scene(&text).unwrap_err();
        assert!(error.line() == Some(line), "{error}");
        assert!(error.to_string().contains(said), "{error}");
    }
}

#[test]
fn scenes_read_as_people_save_them() {
    let clean = format!("{MINIMAL}angle = -22.5\n[[species]]\ngrammar = \"oak\"\n[sun]\nhour = 9.5\n");
    let shouted = clean.replace("species", "SPECIES").replace("hour", "Hour").replace("version", "Version");
    for text in [
        shouted,
        clean.replace('\n', "\r"),
        clean.replace(' ', "\u{a0}"),
        clean.replace('-', "−"),
        clean.replace(".5", ",5"),
    ] {
        let bytes: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let read = Scene::read(TextFile::read("scene.toml", &bytes[..]).unwrap(), None).unwrap();
        assert_eq!(read.settings, scene(&clean).unwrap().settings, "{text}");
        assert_eq!(read.warnings, [], "{text}");
    }
}

#[test]
fn a_saved_scene_reads_back_whole_with_its_comments_and_paths() {
    let folder = tempfile::tempdir().unwrap();
    let grammar = folder.path().canonicalize().unwrap().join("own.lsys");
    std::fs::write(&grammar, "axiom: F").unwrap();
    std::fs::create_dir(folder.path().join("scenes")).unwrap();
    let mut scene = Scene::default();
    scene.settings.seed = u64::MAX;
    let settings = &mut scene.settings;
    settings.species.remove(1);
    settings.species.push(Species {
        grammar,
        is_outside: true,
        defines: [("k".to_owned(), 0.1)].into(),
        ..Species::default()
    });
    settings.species.push(Species {
        grammar: "typed".into(),
        folder: Some(folder.path().canonicalize().unwrap().join("scenes")),
        has_default_folder: true,
        text: Some("axiom: F\\\"'''\n# \"\"\"".into()),
        ..Species::default()
    });
    settings.camera.keys = [0.0, 2.0]
        .map(|time| CameraKey {
            time,
            position: [0.1, 2.0, 3.0],
            yaw: 4.0,
            pitch: 5.0,
            height: Some(1.7),
            look_at: Some([1.0; 3]),
            fov: Some(30.0),
            hour: None,
        })
        .into();
    let path = folder.path().join("scenes/saved.toml");
    scene.save(&path).unwrap();
    let text = std::fs::read_to_string(&path).unwrap();
    assert_eq!(Scene::open(&path).unwrap().settings, scene.settings, "{text}");
    assert!(text.contains("# dead trees stand anywhere"), "{text}");
    assert!(text.contains("../own.lsys"), "{text}");
}

#[test]
fn a_users_file_or_model_wins_over_a_built_in_name_but_another_folder_does_not() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["weed", "maple"] {
        std::fs::create_dir(folder.path().join(name)).unwrap();
        let model = "Lsystem: 1\nderivation length: 1\nAxiom: F\nF --> FF\nendlsystem\n";
        std::fs::write(folder.path().join(name).join("model.l"), model).unwrap();
    }
    std::fs::write(folder.path().join("ash"), "axiom: FF").unwrap();
    std::fs::create_dir(folder.path().join("oak")).unwrap();
    let path = folder.path().join("scene.toml");
    let tables = ["weed", "maple", "ash", "oak"].map(|name| format!("[[species]]\ngrammar = '{name}'\n"));
    std::fs::write(&path, format!("version = 1\n{}", tables.concat())).unwrap();
    let species = Scene::open(&path).unwrap().settings.species;
    for own in &species[..3] {
        assert_eq!(own.read().unwrap().derive(&own.options()).unwrap().to_string(), "FF");
    }
    assert!(!species[3].is_file());
}
