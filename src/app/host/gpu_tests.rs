//! What is saved is what is shown, nothing is lost unasked, and files that change are read again.

use std::{fs, path::Path};

use egui::{Event, Key, Modifiers};

use super::{
    file_io::{FileAction, Prompt, completed},
    headless::Headless,
};
use crate::{
    app::host::export_choices::{ExportChoices, ExportKind},
    app::{
        host::Notice,
        tests::{Files, asks_before_quitting},
        view::controls::Control,
    },
    formats::ReadOptions,
    jobs::{Input, Mode},
    render::Gpu,
};

const FORK: &str = "iterations: 2\nangle: 30\naxiom: F\nF -> F[+F]F\n";

impl Headless {
    fn open(path: &Path) -> Self {
        let gpu = Gpu::headless(&Default::default()).unwrap();
        Self::showing(&gpu, gpu.second_device().as_ref(), Input::open(path, &ReadOptions::default()).unwrap())
    }

    fn command(&mut self, key: Key) {
        self.key(Modifiers::COMMAND, key);
    }

    fn choose(&mut self, label: &str) {
        // egui lays out a dialog for one frame before it shows it.
        self.act([Event::PointerGone]);
        self.click(self.find(label));
    }

    /// The limit only ends a test that has failed.
    fn until(&mut self, what: &str, holds: impl Fn(&crate::app::state::State) -> bool) {
        let start = std::time::Instant::now();
        while !holds(&self.session.state) {
            assert!(start.elapsed().as_secs() < 120, "gave up waiting for {what}");
            self.step().unwrap();
        }
    }
}

#[test]
fn saving_writes_the_sliders_and_a_number_that_is_still_being_typed() {
    let files = Files::new();
    let mut window = Headless::open(&files.write("a.lsys", FORK));
    window.state().apply(Control::Depth(1));
    window.command(Key::S);
    assert_eq!(files.text("a.lsys"), FORK.replace("2\n", "3\n"));
    assert!(!window.state().model.has_unsaved_work());

    window.click(window.find("°"));
    window.write("47");
    window.command(Key::Q);
    assert!(window.shows("Quit?"));
    assert!(!window.session.state.host.has_agreed_to_quit);
    window.command(Key::S);
    assert!(files.text("a.lsys").contains("angle: 47\n"));
}

#[test]
fn a_format_that_cannot_say_a_slider_is_offered_ours() {
    let files = Files::new();
    let mut window = Headless::open(&files.write("k.l", "K {\nAngle 6\nAxiom F+F\n}"));
    window.state().apply(Control::Angle(1));
    window.command(Key::S);
    assert!(window.shows("has no way to say its angle"));
    window.choose("Save as a .lsys file");
    let document = window.state().model.current;
    let session = &mut window.session;
    session.file_io.run(&mut session.state, FileAction::SaveGrammar { document }, &files.path("k.lsys"));
    assert!(files.text("k.lsys").contains("angle: 61\n"));
    assert!(files.text("k.l").contains("Angle 6"));
    assert!(!window.state().model.has_unsaved_work());
}

#[test]
fn quitting_asks_about_a_deleted_file_and_about_sliders_whose_planting_was_undone() {
    let files = Files::new();
    let path = files.write("a.lsys", FORK);
    let mut window = Headless::open(&path);
    window.state().model.scene.settings.trees = 1;
    window.state().model.scene.settings.species.clear();
    window.state().model.stored_scene = window.state().model.scene.settings.clone();
    window.state().apply(Control::Angle(1));
    window.act([Event::PointerGone]);
    window.command(Key::P);
    window.key(Modifiers::NONE, Key::Enter);
    assert!(window.state().title(false).ends_with("| a | scene forest*"));
    window.undo();
    assert!(window.state().title(false).ends_with("| a* | scene forest"));
    assert!(asks_before_quitting(window.state()));
    window.state().model.document_mut().reset_sliders();
    assert!(!asks_before_quitting(window.state()));
    fs::remove_file(&path).unwrap();
    assert!(asks_before_quitting(window.state()));
    window.state().save_grammar(0, &path).unwrap();
    assert!(files.text("a.lsys") == FORK);
    assert!(!asks_before_quitting(window.state()));
}

#[test]
fn a_paste_is_a_step_of_the_history() {
    let mut window = Headless::on("mine", FORK);
    window.command(Key::E);
    window.write("# edit\n");
    window.key(Modifiers::NONE, Key::Escape);
    let edited = window.text().to_owned();
    let listed = window.state().model.picks().count();
    window.act([Event::Paste("axiom: FF".into())]);
    window.undo();
    assert_eq!((window.text().to_owned(), window.state().model.picks().count()), (edited, listed));
    window.command(Key::Y);
    assert_eq!(window.text(), "axiom: FF");
    window.undo();
    window.undo();
    assert!(window.text() == FORK);
    assert!(!window.state().model.has_unsaved_work());
}

#[test]
fn every_file_that_was_read_is_read_again_when_it_changes() {
    let files = Files::new();
    let red = [[255, 0, 0, 255]; 4];
    let blue = [[0, 0, 255, 255]; 4];
    let text = "organ: a picture=organs/leaf.png\naxiom: F ~a\n";
    let mut window = Headless::open(&files.write("in/a.lsys", text));
    files.picture("in/organs/leaf.png", red);
    window.until("the organ that was missing", |state| state.model.document().diagnostics.error.is_none());
    files.picture("in/organs/leaf.png", blue);
    let is_blue = |textures: &[crate::grammar::Texture]| textures[0].rows() == blue;
    window.until("its new picture", |state| {
        is_blue(&state.model.document().diagnostics.grammar.as_ref().unwrap().appearance.textures)
    });
    fs::remove_dir_all(files.path("in")).unwrap();
    files.picture("in/organs/leaf.png", red);
    files.write("in/a.lsys", text.replace("F", "FF"));
    window.until("the file in its new folder", |state| state.model.document().input.file.text.contains("FF"));

    let scene = "version = 1\ntrees = 3\n[terrain]\nsize = 100\nrelief = 9\nheightmap = 'land.png'\n\
        [[species]]\ngrammar = 'in/a.lsys'\n[[species]]\ngrammar = 'b'\ntext = 'axiom: FF'\n";
    files.picture("land.png", [[0, 0, 0, 255]; 4]);
    window.state().open(&files.write("a.toml", scene)).unwrap();
    window.act([Event::PointerGone]);
    let level = window.state().background.forest.as_ref().unwrap().ground_height(0.0, 0.0);
    files.picture("land.png", [[0, 0, 0, 255], [255; 4], [0, 0, 0, 255], [255; 4]]);
    window.until("the new land", |state| state.background.forest.as_ref().unwrap().ground_height(0.0, 0.0) != level);
    files.picture("in/organs/leaf.png", blue);
    window.until("the forest's organ", |state| {
        is_blue(&state.background.forest.as_ref().unwrap().library.prototypes[0].textures)
    });
    files.write("a.toml", scene.replace("FF", "Ff"));
    window
        .until("one letter's case", |state| state.model.scene.settings.species[1].text.as_deref() == Some("axiom: Ff"));

    window.state().model.scene.settings.sun.hour = 7.5;
    window.command(Key::S);
    assert!(files.text("a.toml").contains("hour = 7.5"));
    assert!(!window.state().model.has_unsaved_work());
}

#[test]
fn the_window_checks_an_outputs_name_as_the_command_line_does() {
    let files = Files::new();
    let mut window = Headless::on("mine", FORK);
    assert_eq!(completed("oak v1.2".as_ref(), "oak.glb".as_ref()), Path::new("oak v1.2.glb"));
    for (kind, name) in [(ExportKind::Picture, "a.tiff"), (ExportKind::Film, "a.jpg"), (ExportKind::Drawing, "a.glb")] {
        let session = &mut window.session;
        let choices = ExportChoices { kind, ..ExportChoices::usual(Mode::Drawing) };
        session.state.host.notice = None;
        session.file_io.export(&mut session.state, &choices, completed(&files.path(name), "a.png".as_ref()));
        while session.state.host.notice.is_none() {
            session.file_io.collect(&mut session.state);
        }
        assert!(matches!(session.state.host.notice, Some(Notice::Failed(_))), "{name}");
    }
    assert_eq!(files.0.path().read_dir().unwrap().count(), 0);
}

#[test]
fn the_prompt_for_a_path_saves_under_the_typed_name() {
    let files = Files::new();
    let mut window = Headless::on("mine", FORK);
    let action = FileAction::SaveGrammar { document: 0 };
    let path = files.path("a").display().to_string();
    window.session.file_io.prompt = Some(Prompt { action, path, suggestion: "mine.lsys".into() });
    window.act([Event::PointerGone]);
    window.write("b");
    window.key(Modifiers::NONE, Key::Enter);
    assert_eq!(files.text("ab.lsys"), FORK);
    assert!(window.session.file_io.prompt.is_none());
}
