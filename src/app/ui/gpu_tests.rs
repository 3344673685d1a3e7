//! The panels, driven by keys and the pointer, and read from what they paint.

use std::sync::Arc;

use egui::{Event, Galley, Key, Modifiers, PointerButton, Pos2, Shape, Vec2, text::CCursor, vec2};

use super::colors;
use crate::{
    app::{host::headless::Headless, state::State},
    formats::{ReadOptions, TextFile},
    jobs::{Input, Mode, Task},
    math::random::{Purpose, Rng},
    render::{Gpu, Picture, Quality},
    scene::Scene,
};

const FORK: &str =
    "iterations: 3\nangle: 30\npalette: #204080\naxiom: F(1) A\nA -> [+F(0.5) B] -F(0.7) A\nB -> F(0.25)\n";

impl Headless {
    pub(in crate::app) fn on(name: &str, text: &str) -> Self {
        let gpu = Gpu::headless(&Default::default()).unwrap();
        Self::on_devices(&gpu, gpu.second_device().as_ref(), name, text)
    }

    pub(in crate::app) fn on_devices(gpu: &Gpu, second_gpu: Option<&Gpu>, name: &str, text: &str) -> Self {
        Self::showing(
            gpu,
            second_gpu,
            Input { file: TextFile::new(name, text), path: None, read: ReadOptions::default() },
        )
    }

    pub(in crate::app) fn showing(gpu: &Gpu, second_gpu: Option<&Gpu>, input: Input) -> Self {
        let mut task =
            Task { mode: Some(Mode::Drawing), quality: Some(Quality::Low), ..Task::new(Scene::default(), input) };
        task.picture.size = [1000, 560];
        let mut window = Self::new(gpu, second_gpu, task).unwrap();
        window.settle().unwrap();
        window
    }

    pub(in crate::app) fn state(&mut self) -> &mut State {
        &mut self.session.state
    }

    pub(in crate::app) fn text(&self) -> &str {
        &self.session.state.model.document().input.file.text
    }

    fn painted(&self) -> Vec<&Shape> {
        let mut open: Vec<_> = self.shapes.iter().rev().map(|clipped| &clipped.shape).collect();
        let mut all = Vec::new();
        while let Some(shape) = open.pop() {
            if let Shape::Vec(inner) = shape { open.extend(inner.iter().rev()) } else { all.push(shape) }
        }
        all
    }

    fn galleys(&self) -> impl Iterator<Item = (Pos2, &Arc<Galley>)> {
        self.painted()
            .into_iter()
            .filter_map(|shape| if let Shape::Text(text) = shape { Some((text.pos, &text.galley)) } else { None })
    }

    pub(in crate::app) fn shows(&self, text: &str) -> bool {
        self.galleys().any(|(_, galley)| galley.text().contains(text))
    }

    /// The centre of the first character of the first occurrence of `text`.
    pub(in crate::app) fn find(&self, text: &str) -> Pos2 {
        let found = self.galleys().find_map(|(corner, galley)| {
            let letters = galley.text()[..galley.text().find(text)?].chars().count();
            Some(corner + galley.pos_from_cursor(CCursor::new(letters)).center().to_vec2() + vec2(3.0, 0.0))
        });
        found.unwrap_or_else(|| {
            panic!("no {text} in {:?}", self.galleys().map(|(_, galley)| galley.text()).collect::<Vec<_>>())
        })
    }

    pub(in crate::app) fn act(&mut self, events: impl IntoIterator<Item = Event>) {
        self.events.extend(events);
        self.settle().unwrap();
    }

    pub(in crate::app) fn key(&mut self, modifiers: Modifiers, key: Key) {
        self.press(modifiers, key);
        self.act([]);
    }

    pub(in crate::app) fn write(&mut self, text: &str) {
        self.act([Event::Text(text.into())]);
    }

    fn drag_with(&mut self, button: PointerButton, from: Pos2, by: Vec2) {
        let event = |pos, pressed| Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE };
        self.act([Event::PointerMoved(from)]);
        self.act([event(from, true), Event::PointerMoved(from + by / 2.0)]);
        self.act([Event::PointerMoved(from + by), event(from + by, false)]);
    }

    fn drag(&mut self, from: Pos2, by: Vec2) {
        self.drag_with(PointerButton::Primary, from, by);
    }

    pub(in crate::app) fn click(&mut self, at: Pos2) {
        self.drag(at, Vec2::ZERO);
    }

    pub(in crate::app) fn undo(&mut self) {
        self.key(Modifiers::COMMAND, Key::Z);
    }

    /// The curve editor's points.
    fn dots(&self) -> Vec<Pos2> {
        let dot = |shape: &Shape| match shape {
            Shape::Circle(circle) if circle.fill == colors::DARK.of_token(crate::grammar::TokenKind::Number) => {
                Some(circle.center)
            }
            _ => None,
        };
        self.painted().into_iter().filter_map(dot).collect()
    }

    fn turtle(&self) -> Pos2 {
        let foot = |shape: &Shape| match shape {
            Shape::Circle(circle) if circle.fill == colors::CHOSEN => Some(circle.center),
            _ => None,
        };
        self.painted().into_iter().find_map(foot).unwrap()
    }

    /// How many triangles are highlighted over the view.
    fn lit(&self) -> usize {
        let meshes = self
            .painted()
            .into_iter()
            .filter_map(|shape| if let Shape::Mesh(mesh) = shape { Some(mesh) } else { None });
        meshes
            .flat_map(|mesh| {
                mesh.indices.iter().filter(|&&index| mesh.vertices[index as usize].color == colors::HIGHLIGHT)
            })
            .count()
            / 3
    }
}

#[test]
fn a_dragged_number_changes_the_plant_and_is_one_step_to_undo() {
    let mut window = Headless::on("fork.lsys", FORK);
    let bounds = window.state().view.drawing_view.bounds;
    window.drag(window.find("0.7"), vec2(80.0, 0.0));
    assert_eq!(window.text(), FORK.replace("0.7", "0.90"));
    assert_ne!(window.state().view.drawing_view.bounds, bounds);
    window.key(Modifiers::ALT, Key::ArrowDown);
    assert_eq!(window.text(), FORK.replace("0.7", "0.89"));
    (0..2).for_each(|_| window.undo());
    assert_eq!(window.state().view.drawing_view.bounds, bounds);
    assert_eq!(window.text(), FORK);
}

#[test]
fn an_error_stands_under_its_line_and_a_symbol_has_its_help() {
    let mut window = Headless::on("fork.lsys", FORK);
    window.act([Event::PointerMoved(window.find("+F(0.5)"))]);
    assert!(window.shows("+: turns left"));
    window.click(window.find("F(1) A"));
    window.key(Modifiers::NONE, Key::End);
    window.write("(2*)");
    let heights = ["axiom", "expected", "A -> "].map(|text| window.find(text).y);
    assert!(heights.is_sorted(), "{heights:?}");
    assert!(window.workers.viewport.image(&window.session.state).is_some());
}

#[test]
fn keys_that_come_in_one_frame_act_in_their_order() {
    let mut window = Headless::on("fork.lsys", FORK);
    for (modifiers, key, typed) in [
        (Modifiers::COMMAND, Key::E, ""),
        (Modifiers::COMMAND, Key::End, "oops"),
        (Modifiers::COMMAND, Key::Z, "# mine"),
        (Modifiers::COMMAND, Key::F, "F(0.25"),
        (Modifiers::NONE, Key::Escape, "f(1"),
    ] {
        window.press(modifiers, key);
        window.events.push(Event::Text(typed.into()));
    }
    window.settle().unwrap();
    assert_eq!(window.text(), FORK.replace("F(0.25", "f(1") + "# mine");
}

#[test]
fn a_setting_and_a_module_are_completed() {
    let mut window = Headless::on("fork.lsys", FORK);
    window.key(Modifiers::COMMAND, Key::E);
    window.key(Modifiers::COMMAND, Key::End);
    for typed in ["see", "4\nC -> @tub"] {
        window.write(typed);
        window.key(Modifiers::NONE, Key::Enter);
    }
    assert_eq!(window.text(), format!("{FORK}seed: 4\nC -> @tube"));
}

#[test]
fn the_curve_editor_and_the_picker_write_only_what_they_change() {
    let text = "function: rise (0,0)  (1, 2) (2,4) # mine\npalette: #204080\naxiom: F(rise(1)) +F\n";
    let mut window = Headless::on("curve.lsys", text);
    let [first, middle, last] = window.dots()[..] else { panic!("{:?}", window.dots()) };
    window.drag(middle, vec2(0.0, (last.y - first.y) / 4.0));
    assert_eq!(window.text(), text.replace("(1, 2)", "(1,3)"));
    window.click(first.lerp(middle, 0.5));
    assert_eq!(window.text(), text.replace("  (1, 2)", " (0.5,1)  (1,3)"));
    window.drag_with(PointerButton::Secondary, last, Vec2::ZERO);
    assert_eq!(window.text(), text.replace("  (1, 2) (2,4)", " (0.5,1)  (1,3)"));
    (0..3).for_each(|_| window.undo());
    assert_eq!(window.text(), text);

    let swatch = window.find("#204080");
    window.click(swatch);
    window.click(swatch + vec2(40.0, 120.0));
    let color = &window.text()[text.find("#20").unwrap()..][..7];
    assert!(color != "#204080", "{}", window.text());
    assert!(window.text() == text.replace("#204080", color), "{}", window.text());
    assert_eq!(window.state().model.document().diagnostics.error, None);
}

#[test]
fn a_stroke_leads_to_its_rules_and_a_rule_to_its_strokes() {
    let mut window = Headless::on("fork.lsys", FORK);
    assert!(window.workers.inspector.trace.is_none());
    // The third stroke is the first branch's tip.
    (0..3).for_each(|_| window.key(Modifiers::COMMAND, Key::B));
    let heights =
        ["step 2  B -> F(0.25)", "step 1  A -> [+F(0.5) B]", "axiom   F(1) A"].map(|link| window.find(link).y);
    assert!(heights.is_sorted(), "{heights:?}");
    assert_eq!(
        (window.state().model.document().editing.selection.caret, window.lit()),
        (FORK.find("B ->").unwrap(), 2 * 2)
    );
    let symbol = window.state().view.inspection.symbol;
    let turtle = window.turtle();
    window.click(window.find("A -> "));
    assert_eq!(window.lit(), 2 * 6);
    window.key(Modifiers::COMMAND, Key::B);
    assert_ne!(window.turtle(), turtle);
    window.click(turtle);
    assert_eq!(window.state().view.inspection.symbol, symbol);

    window.state().show_step(1);
    window.act([Event::PointerGone]);
    assert!(window.shows("step 1 of 3"));
    assert!(window.shows("F(1)[+F(0.5)B]-F(0.7)A"));
    window.click(window.find("Sliders"));
    assert!(window.workers.inspector.trace.is_none());
    assert!(window.state().view.inspection.step.is_none());
}

#[test]
fn a_large_text_can_be_edited_and_each_of_many_defines_has_a_slider() {
    let each = |line: fn(u32) -> String| (0..300).map(line).collect::<String>();
    let text = each(|index| format!("#define k{index} 1\n#define unused{index} 1\n"))
        + &"# Some words that take room.\n".repeat(20_000)
        + "axiom: "
        + &each(|index| format!("F(k{index})"));
    let mut window = Headless::on("large.lsys", &text);
    window.key(Modifiers::COMMAND, Key::E);
    window.key(Modifiers::COMMAND, Key::End);
    window.write("+F");
    assert!(window.shows("F(k299)+F"));
    assert!(window.state().model.document().diagnostics.segments == 301);
    let wheel = |delta| Event::MouseWheel {
        source: egui::MouseWheelSource::Unknown,
        unit: egui::MouseWheelUnit::Point,
        delta,
        phase: egui::TouchPhase::Move,
        modifiers: Modifiers::NONE,
    };
    window.act([Event::PointerMoved(Pos2::new(980.0, 300.0))]);
    window.act([wheel(vec2(0.0, -20_000.0))]);
    assert!(window.galleys().any(|(_, galley)| galley.text() == "k299"));
    assert!(!window.shows("unused"));
}

#[test]
fn the_gallery_has_a_librarys_entries_and_opens_one_whole() {
    let mut window = Headless::on("mine.l", "Zig {\nAngle 4\nAxiom F+F\n}\nZag {\nAngle 6\nAxiom F+F+F\n}\n");
    window.state().view.holds_clock = false;
    window.press(Modifiers::COMMAND, Key::G);
    window.events.push(Event::Text("zag".into()));
    window.key(Modifiers::NONE, Key::Enter);
    let State { model, view, .. } = window.state();
    assert_eq!(model.document().diagnostics.segments, 3);
    assert!(!view.drawing_view.playback.is_playing);
}

#[test]
fn picking_a_variation_goes_on_from_it() {
    let mut window = Headless::on("mine.lsys", "#define k 0.5\naxiom: F +(60) F(k)");
    window.key(Modifiers::COMMAND, Key::R);
    assert_eq!((0..9).filter(|&place| matches!(window.workers.thumbnails.image(place), Some(Ok(_)))).count(), 9);
    let caption =
        window.galleys().find_map(|(_, galley)| galley.text().strip_prefix("3   k ")?.parse::<f64>().ok()).unwrap();
    window.click(window.find("3   k"));
    assert!(caption != 0.5);
    assert!(window.state().model.document().input.read.defines["k"] == caption);
    assert!(window.shows("as it is"));
    window.undo();
    assert!(!window.state().model.document().has_moved_sliders());
}

#[test]
fn no_run_of_keys_and_clicks_in_the_text_loses_it() {
    use Key::*;
    const ROUNDS: u32 = 500;
    let text = format!("# é → 木\nfunction: rise (0,0) (1,2) (2,4)\ncontour: c (1,0) (0,1) (-1,0)\n{FORK}");
    let mut window = Headless::on("fork.lsys", &text.replace("iterations: 3", "iterations: 2"));
    let text = window.text().to_owned();
    let mut rng = Rng::new(1, Purpose::Variant, [0, 0]);
    window.state().background.max_symbols = 10_000;
    for _ in 0..ROUNDS {
        let mut pick = |count: usize| rng.below(count);
        let pos = Pos2::new(20.0 + pick(300) as f32, 85.0 + [pick(120), pick(410)][pick(2)] as f32);
        let button =
            |pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE };
        match pick(8) {
            0 => window.events.extend([Event::PointerMoved(pos), button(true)]),
            1 => window.events.extend([Event::PointerMoved(pos), button(false)]),
            2 | 3 => {
                let pieces =
                    ["é", "木", "(", ")", "[", "1", ".5", "\t", " ", "@t", "it", "~", "#abcdef", "->", "(3,1)"];
                window.events.push(Event::Text(pieces[pick(pieces.len())].into()));
            }
            4 => window.press(Modifiers::COMMAND, [Z, Z, Y, F, E, E, B, Space][pick(8)]),
            _ => {
                let keys = [ArrowLeft, ArrowRight, ArrowUp, ArrowDown, Home, End, Backspace, Delete, Enter, PageDown];
                let modifiers = [Modifiers::NONE, Modifiers::NONE, Modifiers::SHIFT, Modifiers::ALT][pick(4)];
                window.press(modifiers, keys[pick(keys.len())]);
            }
        }
        if pick(3) == 0 {
            window.step().unwrap();
        }
    }
    window.key(Modifiers::COMMAND, E);
    assert_ne!(window.text(), text);
    (0..ROUNDS).for_each(|_| window.press(Modifiers::COMMAND, Z));
    window.events.retain(|event| matches!(event, Event::Key { pressed: true, .. }));
    window.settle().unwrap();
    assert_eq!(window.text(), text);
}

#[test]
fn a_gpus_one_device_and_painter_show_an_edit_as_a_software_adapters_do() {
    let gpu = Gpu::headless(&Default::default()).unwrap();
    let [one, two] = [None, gpu.second_device()].map(|second_gpu| {
        let mut gpu = gpu.clone();
        gpu.profile.has_software_painter = second_gpu.is_some();
        let mut window = Headless::on_devices(&gpu, second_gpu.as_ref(), "fork.lsys", FORK);
        window.drag(window.find("0.7"), vec2(80.0, 0.0));
        // The status line has a frame's time.
        Picture::read(&gpu, &window.screen.texture).unwrap().pixels[..1000 * 530].to_vec()
    });
    assert!(one.iter().zip(&two).all(|(one, two)| (0..4).all(|part| one[part].abs_diff(two[part]) <= 1)));
}

#[test]
fn each_letter_shows_in_the_next_frame_while_the_view_compiles_and_draws() {
    let gpu = Gpu::headless(&Default::default()).unwrap();
    let mut window = Headless::on_devices(&gpu, None, "fork.lsys", FORK);
    window.key(Modifiers::COMMAND, Key::E);
    window.key(Modifiers::COMMAND, Key::End);
    window.state().set_mode(Mode::Tree);
    window.events.push(Event::PointerGone);
    while !window.workers.viewport.is_drawing() {
        window.step().unwrap();
    }
    let comment = "# a comment";
    for (place, letter) in comment.char_indices() {
        window.events.push(Event::Text(letter.into()));
        window.step().unwrap();
        assert!(window.shows(&comment[..=place]), "{place}");
    }
}

#[test]
fn a_screen_reader_is_given_the_text_and_the_menus() {
    let mut window = Headless::on("fork.lsys", FORK);
    window.context.enable_accesskit();
    window.act([Event::PointerGone]);
    let nodes = window.accessibility_tree.unwrap().nodes;
    assert!(nodes.iter().any(|(_, node)| node.value() == Some(FORK)));
    assert!(nodes.iter().any(|(_, node)| node.label() == Some("File")));
}

#[test]
fn the_fonts_have_each_letter_that_the_panels_use() {
    let sources = [
        include_dir::include_dir!("$CARGO_MANIFEST_DIR/src/app/ui"),
        include_dir::include_dir!("$CARGO_MANIFEST_DIR/src/app/editor"),
    ];
    let files = sources.iter().flat_map(|folder| folder.files()).filter(|file| !file.path().ends_with("gpu_tests.rs"));
    // The last is in egui's own colour picker.
    let letters = files.flat_map(|file| file.contents_utf8().unwrap().chars()).chain(['📋']);
    let context = Headless::on("fork.lsys", FORK).context;
    let lacks = |&letter: &char| !context.fonts_mut(|fonts| fonts.has_glyph(&egui::FontId::proportional(12.0), letter));
    assert_eq!(letters.filter(|letter| !letter.is_ascii()).filter(lacks).collect::<String>(), "");
}

#[test]
fn a_panel_changes_the_scene_as_one_step_to_undo() {
    let mut window = Headless::on("fork.lsys", FORK);
    window.click(window.find("Tree"));
    window.click(window.find("autumn"));
    assert_eq!(window.state().model.scene.settings.weather.season, crate::grammar::Season::Autumn);
    window.undo();
    assert!(!window.state().model.is_scene_unsaved());
}

#[test]
fn showing_the_terrains_panel_leaves_its_size_exact() {
    let mut settings = crate::scene::SceneSettings::default();
    settings.terrain.size = Some(1000.1);
    let mut shown = settings.clone();
    egui::__run_test_ui(|ui| super::forest::terrain(ui, &mut shown));
    assert_eq!(shown, settings);
}
