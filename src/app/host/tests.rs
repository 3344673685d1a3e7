//! Saving, reloading, quitting and recovery: no work is lost without a question.

use std::sync::Arc;

use super::{
    file_io, folders, recent,
    recovery::{Recovery, rescue},
};
use crate::{
    app::model::forest_editing::PlantMode,
    app::{
        Launch, Wake,
        host::Notice,
        model::unsaved::Unsaved,
        session::Session,
        state::State,
        tests::{Files, asks_before_quitting, state_of, typed},
        view::controls::Control,
    },
    formats::ReadOptions,
    jobs::{Input, Task},
    scene::Scene,
};

const FORK: &str = "iterations: 2\nangle: 30\naxiom: F\nF -> F[+F]F\n";

#[test]
fn edits_are_never_lost_without_a_question() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.lsys");
    std::fs::write(&path, "axiom: F\r\n").unwrap();
    let mut state = state_of(Input::open(&path, &ReadOptions::default()).unwrap());
    let document = state.model.document_mut();
    std::fs::write(&path, "axiom: FF\r\n").unwrap();
    document.reload().unwrap();
    assert_eq!(document.input.file.text, "axiom: FF\n");

    document.input.file.text.push_str("# mine\n");
    std::fs::write(&path, "axiom: FFF\r\n").unwrap();
    document.reload().unwrap();
    assert!(document.conflict.is_some());
    assert!(document.input.file.text.contains("mine"));
    document.resolve_conflict(false);

    assert!(asks_before_quitting(&mut state));
    assert_eq!(std::fs::read_to_string(&rescue(&state)[0]).unwrap(), "axiom: FF\r\n# mine\r\n");
    state.model.document_mut().save_as(&path).unwrap();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "axiom: FF\r\n# mine\r\n");
    assert!(!state.model.document().is_edited());
}

#[test]
fn a_changed_scene_file_reloads_unless_the_panel_has_changed_the_scene() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.toml");
    let write = |trees: u32| {
        std::fs::write(&path, format!("version = 1\ntrees = {trees}\n[[species]]\ngrammar = 'oak'")).unwrap()
    };
    let mut state = typed("mine", "axiom: F");
    write(1);
    state.open(&path).unwrap();
    write(2);
    state.reload_scene().unwrap();
    assert_eq!(state.model.scene.settings.trees, 2);
    state.model.scene.settings.sun.hour = 7.0;
    write(3);
    state.reload_scene().unwrap();
    assert!(state.model.scene.settings.trees == 2);
    assert!(state.model.scene_conflict.is_some());
}

#[test]
fn an_added_ending_never_replaces_a_file_unasked() {
    use file_io::Choice;
    let folder = tempfile::tempdir().unwrap();
    let bare = folder.path().join("oak");
    let whole = folder.path().join("oak.glb");
    assert_eq!(Choice::of(bare.clone(), "tree.glb".as_ref()), Choice::Chosen(whole.clone()));
    std::fs::write(&whole, "old").unwrap();
    assert_eq!(Choice::of(bare, "tree.glb".as_ref()), Choice::Ask(whole.clone()));
    assert_eq!(Choice::of(whole.clone(), "tree.glb".as_ref()), Choice::Chosen(whole));
}

#[test]
fn quitting_asks_about_whatever_would_be_lost_and_nothing_else() {
    let asks_after = |change: &dyn Fn(&mut State)| {
        let mut state = typed("mine", "n: 2\n#define k 2\naxiom: F(k)");
        change(&mut state);
        asks_before_quitting(&mut state)
    };
    for control in [Control::Depth(1), Control::Angle(1), Control::Length(1), Control::Width(1)] {
        assert!(asks_after(&|state| state.apply(control)), "{control:?}");
    }
    assert!(asks_after(&|state| _ = state.model.document_mut().input.read.defines.insert("k".into(), 3.0)));
    assert!(asks_after(&|state| state.model.scene.settings.sun.hour = 7.0));
    assert!(asks_after(&|state| state.plant(PlantMode::InTheMix)));
    assert!(!asks_after(&|state| [
        Control::Depth(1),
        Control::Depth(-1),
        Control::NewSeed,
        Control::Fit,
        Control::NextMode,
        Control::NewSeed
    ]
    .into_iter()
    .for_each(|control| state.apply(control))));
    let folder = tempfile::tempdir().unwrap();
    assert!(!asks_after(&|state| {
        state.apply(Control::Angle(1));
        state.plant(PlantMode::InTheMix);
        state.save_scene(&folder.path().join("mine.toml")).unwrap();
    }));

    let input = Input::builtin("koch").unwrap();
    let mut task = Task::new(Scene::default(), input.clone());
    task.options.iterations = Some(1);
    let launch = Launch {
        task,
        inputs: vec![input],
        scene_path: None,
        missing_file: None,
        holds_clock: false,
        shows_panel: true,
    };
    assert!(!asks_before_quitting(&mut State::new(launch).unwrap()), "the command line keeps its own options");
}

#[test]
fn saving_at_the_question_puts_the_sliders_into_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.lsys");
    std::fs::write(&path, "angle: 20\naxiom: F\n").unwrap();
    let mut state = state_of(Input::open(&path, &ReadOptions::default()).unwrap());
    let wake: Wake = Arc::new(|| {});
    state.apply(Control::Angle(1));
    file_io::FileIo::new(&wake).save(&mut state, 0, false);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "angle: 21\naxiom: F\n");
    assert!(!asks_before_quitting(&mut state));
}

#[test]
fn saving_never_replaces_a_change_that_has_not_been_seen() {
    let files = Files::new();
    let grammar = files.write("a.lsys", FORK);
    let scene = files.write("a.toml", "version = 1\ntrees = 0\n");
    let mut state = state_of(Input::open(&grammar, &ReadOptions::default()).unwrap());
    state.open(&scene).unwrap();
    state.model.document_mut().input.file.text += "# mine\n";
    state.model.scene.settings.sun.hour = 7.0;
    for theirs in ["# first\n", "# second\n"] {
        files.write("a.lsys", FORK.to_owned() + theirs);
        files.write("a.toml", "version = 1\ntrees = 0\n".to_owned() + theirs);
        for _ in 0..2 {
            assert!(state.save_grammar(0, &grammar).is_err());
            assert!(state.save_scene(&scene).is_err());
        }
        assert!(files.text("a.lsys").ends_with(theirs));
        assert!(files.text("a.toml").ends_with(theirs));
        state.model.document_mut().resolve_conflict(false);
        state.resolve_scene_conflict(false).unwrap();
    }
    state.save_grammar(0, &grammar).unwrap();
    state.save_scene(&scene).unwrap();
    assert!(files.text("a.lsys").ends_with("# mine\n"));
    assert!(files.text("a.toml").contains("hour = 7"));
}

fn recovery_in(folder: &std::path::Path) -> Recovery {
    Recovery::new(Some(folder.join("state")), &(Arc::new(|| {}) as Wake))
}

#[test]
fn unsaved_work_is_offered_whole_until_it_is_restored_and_given_up() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.lsys");
    std::fs::write(&path, b"# \xe9\r\n#define k 1\r\naxiom: F\r\n").unwrap();
    let mut state = state_of(Input::open(&path, &ReadOptions::default()).unwrap());
    state.model.document_mut().input.file.text.push_str("F -> F[+F] # \"é\"\n");
    state.model.document_mut().input.read.defines.insert("k".into(), 0.1 + 0.2);
    state.model.document_mut().overrides.seed = Some(u64::MAX);
    state.model.scene.settings.sun.hour = 7.25;
    let mut first = recovery_in(folder.path());
    first.follow(&mut state);
    while !folder.path().join("state").read_dir().is_ok_and(|entries| entries.count() == 2) {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    assert!(recovery_in(folder.path()).offers.is_empty(), "an open window's copy is not offered");
    drop(first);
    assert_eq!(recovery_in(folder.path()).offers[0].work.names(), ["mine.lsys", "forest.toml"]);

    std::fs::write(&path, "axiom: FF").unwrap();
    let mut second = recovery_in(folder.path());
    let mut later = typed("other", "axiom: F");
    second.restore_newest(&mut later);
    assert_eq!(Unsaved::of(&later), Unsaved::of(&state));
    assert!(later.model.document().conflict.is_some(), "the file has changed meanwhile");
    drop(second);
    let mut third = recovery_in(folder.path());
    assert_eq!(third.offers.len(), 1, "the restored work has one copy");
    third.restore_newest(&mut later);
    assert_eq!(
        later.model.documents.iter().filter(|document| document.is_edited()).count(),
        2,
        "no edits are replaced"
    );
    third.forget();
    drop(third);
    assert_eq!(folder.path().join("state").read_dir().unwrap().count(), 0);
}

#[test]
fn a_recovery_copy_that_cannot_be_read_is_named_and_left() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state/1-1.json");
    std::fs::create_dir(folder.path().join("state")).unwrap();
    std::fs::write(&path, "{\"grammars\": [").unwrap();
    let mut state = typed("mine", "axiom: F");
    recovery_in(folder.path()).follow(&mut state);
    assert!(matches!(&state.host.notice, Some(Notice::Failed(error)) if error.message().contains("1-1.json")));
    assert!(path.exists());
}

/// The Dock's Quit and logging out end the process on macOS with nothing dropped.
#[test]
fn closing_unasked_leaves_the_work_on_disk_before_anything_is_dropped() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.lsys");
    std::fs::write(&path, "axiom: F").unwrap();
    let mut state = state_of(Input::open(&path, &ReadOptions::default()).unwrap());
    state.model.document_mut().input.file.text.push('F');
    let folders = folders::Folders { recovery: Some(folder.path().join("state")), ..Default::default() };
    let wake: Wake = Arc::new(|| {});
    let mut session = Session::new(state, folders, &wake);
    session.close();
    assert_eq!(std::fs::read_to_string(folder.path().join("mine-rescued.lsys")).unwrap(), "axiom: FF");
    assert_eq!(recovery_in(folder.path()).offers[0].work.names(), ["mine.lsys"]);
    session.close();
    assert!(!folder.path().join("mine-rescued-2.lsys").exists());
}

#[test]
fn recent_files_are_the_newest_first_and_outlast_a_broken_list() {
    let folder = tempfile::tempdir().unwrap();
    let [list, a, b, gone] = ["recent.json", "a", "b", "gone"].map(|name| folder.path().join(name));
    [&list, &a, &b].into_iter().for_each(|path| std::fs::write(path, "{").unwrap());
    [&a, &b, &gone, &a].into_iter().for_each(|path| recent::add(&list, path.clone()));
    assert_eq!(recent::read(&list), [a, b]);
}
