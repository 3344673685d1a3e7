//! Whole tasks in the window, done through the accessibility tree as a screen reader would do them.

use std::{cmp::Reverse, collections::BTreeSet};

use egui::{
    Event, Key, Modifiers,
    accesskit::{Action, ActionData, ActionRequest, Node, NodeId, Role, TreeId},
};

use super::colors;
use crate::{
    app::{
        host::{
            Notice,
            export_choices::{ExportChoices, ExportKind},
            export_command::ExportCommand,
            headless::Headless,
        },
        model::{
            reference::{Block, TOPICS},
            templates::TEMPLATES,
        },
        tests::Files,
        view::fly_camera::Flight,
    },
    grammar::Season,
    jobs::Mode,
    output::Extension,
    render::Picture,
    scene::{CameraKey, Scene, Species},
};

const BUSH: &str = "#define spread 30 label=\"Branch angle\" range=5..80 unit=° # How far a branch leans\n\
    n: 3\naxiom: FA\nA -> [&(spread)FA]/(120)[&(spread)FA]/(120)[&(spread)FA]\n";

impl Headless {
    fn accessible(mode: Mode) -> Self {
        let mut window = Self::on("bush.lsys", BUSH);
        window.context.enable_accesskit();
        let mut scene = Scene::new(["pagoda", "lsys3"].map(|name| Species { variants: 1, ..Species::builtin(name) }));
        scene.settings.trees = 20;
        scene.settings.gather_small_forest();
        window.state().model.stored_scene = scene.settings.clone();
        window.state().model.scene = scene;
        window.state().set_mode(mode);
        window.act([Event::PointerGone]);
        window
    }

    fn nodes(&self) -> &[(NodeId, Node)] {
        &self.accessibility_tree.as_ref().unwrap().nodes
    }

    /// A node's own label, or the text of the one that labels it.
    fn name_of<'a>(&'a self, node: &'a Node) -> Option<&'a str> {
        let labelling = || {
            self.nodes()
                .iter()
                .find(|(id, _)| node.labelled_by().contains(id))
                .and_then(|(_, label)| label.label().or(label.value()))
        };
        node.label().filter(|label| !label.is_empty()).or_else(labelling)
    }

    /// The control with the shortest name that starts so.
    fn control(&self, name: &str) -> &(NodeId, Node) {
        let controls = || self.nodes().iter().filter(|(_, node)| node.supports_action(Action::Focus));
        let found = controls().filter(|(_, node)| self.name_of(node).is_some_and(|own| own.starts_with(name)));
        let found =
            found.max_by_key(|(_, node)| (Reverse(self.name_of(node).map(str::len)), node.role() == Role::Slider));
        found.unwrap_or_else(|| {
            panic!("no {name} in {:?}", controls().map(|(_, node)| self.name_of(node)).collect::<Vec<_>>())
        })
    }

    fn request(&mut self, name: &str, action: Action, data: Option<ActionData>) {
        let request = ActionRequest { action, target_tree: TreeId::ROOT, target_node: self.control(name).0, data };
        self.act([Event::AccessKitActionRequest(request)]);
        self.act([Event::PointerGone]);
    }

    fn activate(&mut self, name: &str) {
        self.request(name, Action::Click, None);
    }

    fn set(&mut self, name: &str, value: f64) {
        self.request(name, Action::SetValue, Some(ActionData::NumericValue(value)));
    }

    fn type_path(&mut self, path: &std::path::Path) {
        self.key(Modifiers::COMMAND, Key::A);
        self.write(path.to_str().unwrap());
        self.key(Modifiers::NONE, Key::Enter);
    }

    fn finish_exports(&mut self) -> String {
        while !self.session.file_io.jobs.is_empty() {
            self.act([Event::PointerGone]);
        }
        self.act([Event::PointerGone]);
        match self.state().host.last_export.clone() {
            Some(Notice::Done(text)) => text,
            other => panic!("{other:?}"),
        }
    }

    /// The controls that lack a name in words, and the sliders that lack a value or a tooltip.
    fn faults(&self) -> Vec<String> {
        // egui's own title bar is one, and its window has the name.
        let windows =
            self.nodes().iter().filter(|(_, node)| node.role() == Role::Window).filter_map(|(_, node)| node.bounds());
        let tops: Vec<_> = windows.map(|bounds| bounds.origin()).collect();
        let is_title_bar = |node: &Node| {
            node.role() == Role::Unknown && node.bounds().is_some_and(|bounds| tops.contains(&bounds.origin()))
        };
        let is_control = |node: &&Node| {
            !is_title_bar(node)
                && node.supports_action(Action::Focus)
                && !matches!(node.role(), Role::Label | Role::Splitter | Role::ScrollBar)
        };
        let is_whole = |node: &Node| {
            let has_name = self.name_of(node).is_some_and(|name| name.contains(char::is_alphanumeric));
            has_name
                && match node.role() {
                    Role::Slider => node.numeric_value().is_some() && node.description().is_some(),
                    Role::SpinButton => node.numeric_value().is_some(),
                    Role::CheckBox => node.toggled().is_some() && node.description().is_some(),
                    Role::TextInput | Role::MultilineTextInput | Role::ComboBox => node.value().is_some(),
                    _ => true,
                }
        };
        self.nodes()
            .iter()
            .map(|(_, node)| node)
            .filter(is_control)
            .filter(|node| !is_whole(node))
            .map(|node| format!("{node:?}"))
            .collect()
    }
}

#[test]
fn every_control_has_a_name_and_a_value_and_every_slider_a_tooltip() {
    let mut window = Headless::accessible(Mode::Forest);
    let mut faults = BTreeSet::new();
    for name in
        ["Camera keys", "Land", "The open grammar", "Sky and exposure", "Rendering", "Paint pagoda", "Add a key"]
    {
        window.activate(name);
    }
    window.state().view.fly_camera.camera.yaw += 30.0;
    for name in ["Add a key", "Key 1", "Look at a point"] {
        window.activate(name);
    }
    assert!(window.nodes().iter().filter(|(_, node)| node.role() == Role::Slider).count() > 30);
    for mode in [Mode::Forest, Mode::Tree, Mode::Drawing] {
        window.state().set_mode(mode);
        window.key(Modifiers::COMMAND | Modifiers::SHIFT, Key::E);
        for (&kind, is_traced) in ExportKind::of_mode(mode).iter().flat_map(|kind| [(kind, false), (kind, true)]) {
            let choices = ExportChoices {
                kind,
                format: *kind.formats().last().unwrap(),
                is_traced,
                ..ExportChoices::usual(mode)
            };
            window.session.panels.export.choices.insert(mode, choices);
            window.act([Event::PointerGone]);
            faults.extend(window.faults());
        }
        window.key(Modifiers::NONE, Key::Escape);
    }
    let shifted = Modifiers::COMMAND | Modifiers::SHIFT;
    for (modifiers, key) in [Key::N, Key::O, Key::P, Key::F, Key::D, Key::R]
        .map(|key| (Modifiers::COMMAND, key))
        .into_iter()
        .chain([(shifted, Key::H)])
    {
        window.key(modifiers, key);
        faults.extend(window.faults());
        window.key(Modifiers::NONE, Key::Escape);
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_defines_slider_has_its_label_range_and_comment_and_keeps_its_name() {
    let mut window = Headless::accessible(Mode::Tree);
    let slider = &window.control("Branch angle").1;
    assert_eq!([slider.min_numeric_value(), slider.max_numeric_value()], [Some(5.0), Some(80.0)]);
    assert!(slider.description().unwrap().starts_with("How far a branch leans"));
    window.set("Branch angle", 50.0);
    window.activate("Write them into the text");
    assert_eq!(window.text(), BUSH.replace("spread 30", "spread 50"));
}

#[test]
fn each_template_opens_grown_with_no_warning_and_is_no_unsaved_work() {
    let mut window = Headless::accessible(Mode::Drawing);
    for (template, mode) in TEMPLATES.into_iter().zip([Mode::Drawing, Mode::Tree, Mode::Tree, Mode::Tree]) {
        window.key(Modifiers::COMMAND, Key::N);
        window.activate(template.title);
        let state = window.state();
        let diagnostics = &state.model.document().diagnostics;
        assert_eq!((&diagnostics.error, &diagnostics.warnings[..]), (&None, &[][..]), "{}", template.title);
        assert!(diagnostics.segments > 100, "{}", template.title);
        assert_eq!(state.view.mode, Some(mode));
        assert!(!state.playback().unwrap().is_playing);
        assert!(!state.model.has_unsaved_work());
    }
}

#[test]
fn a_tree_gets_a_leaf_and_a_bark_takes_them_to_another_folder_and_is_exported_within_a_budget() {
    let files = Files::new();
    files.picture("downloads/my leaf.png", [[20, 200, 20, 255]; 4]);
    files.picture("downloads/bark.png", [[90, 60, 30, 255]; 4]);
    files.write("trees/notes.txt", "");
    let mut window = Headless::accessible(Mode::Drawing);
    window.state().host.imports = files.path("imports");
    window.key(Modifiers::COMMAND, Key::N);
    window.activate("A tree");
    for (file, target) in [("downloads/my leaf.png", "The organ"), ("downloads/bark.png", "The bark")] {
        window.key(Modifiers::COMMAND, Key::I);
        window.type_path(&files.path(file));
        window.activate(target);
    }
    assert!(
        window.text().contains("\nbark: picture=\"bark.png\"\norgan: leaves picture=\"my leaf.png\" size=0.4\n#define"),
        "{}",
        window.text()
    );
    assert_eq!(window.state().model.document().diagnostics.error, None);

    let state = window.state();
    let mut scene = Scene::new([state.model.document().input.species(&Default::default())]);
    state.take_imports_along(&mut scene, &files.path("scenes")).unwrap();
    scene.save(files.path("scenes/a.toml")).unwrap();
    window.key(Modifiers::COMMAND, Key::S);
    window.type_path(&files.path("trees/mine"));
    std::fs::remove_dir_all(files.path("imports")).unwrap();
    let saved = crate::Grammar::open(files.path("trees/mine.lsys"), &Default::default()).unwrap();
    assert_eq!(saved.appearance.textures.len(), 1);
    assert!(saved.appearance.bark_textures.is_some());
    Scene::open(files.path("scenes/a.toml")).unwrap().settings.read_grammars().unwrap();

    window.activate("Export…");
    window.activate("Triangles a tree");
    window.request("The file to write", Action::Focus, None);
    window.type_path(&files.path("trees/mine.glb"));
    let summary = window.finish_exports();
    let triangles: usize =
        summary.rsplit(", ").next().unwrap().replace([',', ')'], "").replace(" triangles", "").parse().unwrap();
    assert!((6000..=8000).contains(&triangles), "{summary}");
    assert!(window.shows(&summary));
}

#[test]
fn a_mesh_becomes_the_leaves_of_a_grammar_that_has_none_and_replaces_no_file() {
    let files = Files::new();
    let mesh =
        files.write("downloads/leaf.obj", "mtllib leaf.mtl\nusemtl a\nv 0 0 0\nv 30 40 0\nv -30 40 0\nf 1 2 3\n");
    files.write("downloads/leaf.mtl", "newmtl a\nKd 1 0 0\n");
    files.write("mine/leaf.mtl", "another's");
    let mut state = crate::app::tests::typed("other.lsys", "axiom: F");
    state.open(&files.write("mine/bush.lsys", BUSH)).unwrap();
    state.import(&mesh, &crate::app::model::importing::ImportTarget::Leaves).unwrap();
    let input = &state.model.document().input;
    assert_eq!(input.file.text, format!("organ: leaf mesh=\"organs-2/leaf.obj\" size=0.02\nleaves: leaf\n{BUSH}"));
    assert_eq!(files.text("mine/leaf.mtl"), "another's");
    let grammar = input.grammar().unwrap();
    assert_eq!(grammar.warnings(), []);
    let skeleton = crate::Skeleton::new(&grammar.derive(&Default::default()).unwrap()).unwrap();
    let tree = crate::Tree::new(&skeleton, &Default::default()).unwrap();
    assert!(tree.cards.len() > 100);
    assert!(tree.cards.iter().all(|card| card.kind.is_triangle()));

    files.write("elsewhere/organs-2/leaf.obj", "another's");
    let error = state.save_grammar(state.model.current, &files.path("elsewhere/bush.lsys")).unwrap_err();
    assert!(error.message().contains("another file has that name"), "{error}");
    assert!(!files.path("elsewhere/bush.lsys").exists());
}

#[test]
fn an_import_keeps_comments_and_the_seasons_of_the_organ_that_it_replaces() {
    use crate::app::model::importing::ImportTarget;
    let files = Files::new();
    files.picture("a.png", [[20, 200, 20, 255]; 4]);
    let text = "height: 2; bark: papery color=#aabbcc # Pale bark\n# Grey; bark is rough\norgan: n shape=needles\naxiom: F ~n\n";
    let mut state = crate::app::tests::typed("other.lsys", "axiom: F");
    state.open(&files.write("fir.lsys", text)).unwrap();
    for target in [ImportTarget::Bark, ImportTarget::Organ("n".into())] {
        state.import(&files.path("a.png"), &target).unwrap();
    }
    let expected = text
        .replace("papery color=#aabbcc", "picture=\"a.png\"")
        .replace("shape=needles", "picture=\"a.png\" size=1 winter=#ffffff");
    assert_eq!(state.model.document().input.file.text, expected);
}

#[test]
fn the_export_dialog_has_every_option_and_its_command_writes_the_same_file() {
    let files = Files::new();
    let mut window = Headless::accessible(Mode::Drawing);
    window.state().open(&files.write("my bush.lsys", BUSH)).unwrap();
    window.act([Event::PointerGone]);
    window.set("Branch angle", 41.0);
    window.state().model.scene = Scene::default();
    window.state().model.scene.settings.weather.season = Season::Autumn;
    let mut all = ExportChoices {
        size: Some([40, 30]),
        supersample: 2,
        is_transparent: true,
        has_passes: true,
        denoises: false,
        bounces: 2,
        ..Default::default()
    };
    all = ExportChoices {
        has_lods: true,
        variants: 2,
        has_rig: true,
        gpu_instancing: true,
        undergrowth: true,
        print_height: 20.0,
        fps: "2.5".parse().unwrap(),
        ..all
    };
    [
        &mut all.samples.is_on,
        &mut all.focus.is_on,
        &mut all.seconds.is_on,
        &mut all.frames.is_on,
        &mut all.max_triangles.is_on,
    ]
    .into_iter()
    .for_each(|is_on| *is_on = true);
    (all.samples.value, all.seconds.value) = (1, 0.8);
    let mut words = BTreeSet::from(["--output".to_owned()]);
    for (mode, kind, format, first) in [
        (Mode::Tree, ExportKind::Picture, Extension::Exr, "out.exr"),
        (Mode::Tree, ExportKind::Mesh, Extension::Glb, "out-2.glb"),
        (Mode::Tree, ExportKind::Solid, Extension::Stl, "out.stl"),
        (Mode::Drawing, ExportKind::Film, Extension::Gif, "out.gif"),
        (Mode::Drawing, ExportKind::Plot, Extension::Svg, "out.svg"),
        (Mode::Drawing, ExportKind::Picture, Extension::Jpg, "out.jpg"),
    ] {
        window.state().set_mode(mode);
        window.act([Event::PointerGone]);
        let choices = ExportChoices {
            kind,
            format,
            is_traced: true,
            animation: ExportChoices::usual(mode).animation,
            ..all.clone()
        };
        let path = files.path(&format!("out.{format}"));
        let command = ExportCommand::new(&window.session.state, &window.workers.viewport, &choices, &path);
        assert_eq!(command.caveats, [""; 0]);
        window.session.file_io.export(&mut window.session.state, &choices, path);
        window.finish_exports();
        let ours = std::fs::read(files.path(first)).unwrap();
        let first_file = choices.first_file(&window.session.state, &files.path(&format!("out.{format}")));
        assert_eq!(first_file, files.path(&first.replace("-2", "-1")));
        std::fs::remove_file(files.path(first)).unwrap();
        crate::cli::run_words(&shlex::split(&command.to_string()).unwrap()[1..]).unwrap();
        let theirs = std::fs::read(files.path(first)).unwrap();
        // The attributes in an EXR file's header come in any order.
        let body = |bytes: &[u8]| bytes[if format == Extension::Exr { 2000 } else { 0 }..].to_vec();
        assert!(body(&theirs) == body(&ours), "{command}");
        words.extend(command.words);
    }
    window.state().view.mode = Some(Mode::Forest);
    let forest = ExportChoices { kind: ExportKind::Mesh, format: Extension::Glb, ..all };
    let command = ExportCommand::new(&window.session.state, &window.workers.viewport, &forest, "a.glb".as_ref());
    assert_eq!(
        command.to_string(),
        "lindenwood export --season autumn --mode forest --max-triangles 8000 --gpu-instancing --undergrowth -o a.glb"
    );
    words.extend(command.words);
    assert_eq!(crate::cli::output_options().difference(&words).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_reference_is_searched_and_each_of_its_examples_opens() {
    let files = Files::new();
    let mut window = Headless::accessible(Mode::Drawing);
    window.state().host.imports = files.path("imports");
    window.key(Modifiers::COMMAND | Modifiers::SHIFT, Key::H);
    window.write("Tropism");
    window.activate("Open this example");
    assert!(window.text().contains("tropism: 0 -1 0"), "{}", window.text());

    let blocks = TOPICS.iter().flat_map(|topic| &topic.blocks);
    let examples: Vec<_> =
        blocks.filter_map(|block| if let Block::Example(example) = block { Some(example) } else { None }).collect();
    assert!(examples.len() > 18, "{}", examples.len());
    for example in examples {
        window.state().open_example(example).unwrap();
        window.state().model.document().input.grammar().unwrap();
    }
}

#[test]
fn planting_a_tree_alone_flies_to_one_and_home_comes_back() {
    let mut window = Headless::accessible(Mode::Forest);
    assert_eq!(window.control("Share of pagoda").1.numeric_value(), Some(0.5));
    window.set("Share of pagoda", 0.75);
    assert_eq!(window.state().model.scene.settings.species[0].share, 3.0);
    let home = window.state().view.fly_camera.camera;
    window.key(Modifiers::COMMAND, Key::P);
    window.activate("As a forest of this tree alone");
    let state = window.state();
    assert_eq!(state.model.scene.settings.species.iter().map(Species::name).collect::<Vec<_>>(), ["bush"]);
    assert_ne!(state.view.fly_camera.camera, home);
    let camera = state.view.fly_camera.camera;
    let is_in_the_middle = |tree: crate::ForestTree| {
        let way = glam::Vec3::from(tree.position).as_dvec3() + glam::DVec3::Y * f64::from(tree.height) / 2.0
            - camera.position;
        way.length() < 3.0 * f64::from(tree.height) && way.angle_between(camera.forward()) < 0.1
    };
    assert!(state.background.forest.as_ref().unwrap().trees().any(is_in_the_middle));
    window.key(Modifiers::NONE, Key::Home);
    assert_eq!(window.state().view.fly_camera.camera, home);
}

#[test]
fn the_timeline_shows_a_moment_of_the_flight_with_its_hour_until_the_user_moves() {
    let mut window = Headless::accessible(Mode::Forest);
    let key =
        |time, hour| CameraKey { time, position: [10.0 * time, 60.0, 0.0], hour: Some(hour), ..CameraKey::default() };
    window.state().model.scene.settings.camera.keys = vec![key(0.0, 8.0), key(4.0, 12.0)];
    window.act([Event::PointerGone]);
    window.set("Timeline", 1.0);
    assert_eq!(window.state().view.fly_camera.camera.position.x, 10.0);
    assert_eq!(window.state().task().scene.settings.sun.hour, 9.0);
    window.state().apply(crate::app::view::controls::Control::Drag { by: glam::DVec2::X, is_secondary: false });
    assert_eq!(window.state().view.flight, Flight::Free);
    assert_eq!(window.state().task().scene.settings.sun.hour, 16.0);
}

#[test]
fn a_walk_that_would_begin_on_the_lake_begins_among_trees_and_is_recorded_over_the_ground() {
    let mut window = Headless::accessible(Mode::Forest);
    let state = window.state();
    state.view.fly_camera.camera.position = glam::dvec3(0.0, 30.0, 250.0);
    state.toggle_walking();
    assert!(state.view.fly_camera.camera.position.z < 30.0);
    window.key(Modifiers::COMMAND | Modifiers::SHIFT, Key::K);
    window.state().go_to(glam::vec2(40.0, 0.0));
    window.activate("Stop recording");
    let keys = &window.state().model.scene.settings.camera.keys;
    assert_eq!(keys.last().map(|key| (key.position[0], key.height)), Some((40.0, Some(1.7))));
    assert_eq!(window.state().view.flight, Flight::Free);
}

#[test]
fn a_hint_goes_once_its_control_is_used_and_help_brings_it_back() {
    let mut window = Headless::accessible(Mode::Drawing);
    let hint = "new\u{a0}seed";
    assert!(window.shows(hint));
    window.state().apply(crate::app::view::controls::Control::NewSeed);
    window.act([Event::PointerGone]);
    assert!(!window.shows(hint));
    window.activate("Help");
    window.activate("Show the hints again");
    assert!(window.shows(hint));
}

#[test]
fn the_light_theme_lights_the_panels_and_the_text() {
    let mut window = Headless::accessible(Mode::Drawing);
    window.activate("View");
    window.activate("Light theme");
    let screen = Picture::read(&window.gpu, &window.screen.texture).unwrap();
    let count = |color: egui::Color32| screen.pixels.iter().filter(|pixel| **pixel == color.to_array()).count();
    assert!(count(colors::LIGHT.panel) > 50_000);
    assert!(count(colors::LIGHT.page) > 50_000);
    assert_eq!(count(colors::DARK.page), 0);
}
