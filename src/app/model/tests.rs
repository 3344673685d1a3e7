//! The history, the choice of sliders, variations, and changing the scene from the forest.

use std::{path::Path, sync::Arc, time::Duration};

use glam::{Vec2, Vec3};
use proptest::prelude::*;

use super::{
    brush::Brush,
    history::{History, PointerActivity},
    variations::{Variations, Varied},
};
use crate::{
    app::model::forest_editing::PlantMode,
    app::{
        background::plant_cache::{PlantCache, Product},
        state::State,
        tests::{Files, state_of, typed},
        view::controls::Control,
    },
    diagnostics::Progress,
    forest::Ray,
    formats::{ReadOptions, builtin},
    grammar::Setting,
    jobs::{Input, Mode},
    scene::{Camera, Scene},
    sketch::Style,
};

fn all_that_is_set(state: &State) -> String {
    let documents =
        state.model.documents[..2].iter().map(|document| (&document.input, &document.overrides, document.style));
    format!("{:?} {:?}", documents.collect::<Vec<_>>(), state.model.scene.settings)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: proptest::test_runner::RngSeed::Fixed(16), failure_persistence: None, ..Default::default() })]
    #[test]
    fn undo_and_redo_pass_through_every_state(changes in prop::collection::vec((0..7, 0..2_usize, "[Fé+\n]{1,4}"), 1..12)) {
        let mut state = typed("mine", "#define k 1\naxiom: F(k)");
        let mut history = History::new(&state);
let mut seen = vec![all_that_is_set(&state)];
        for ((kind, document, text), second) in changes.into_iter().zip(1_u32..) {
            state.model.current = document;
            match kind {
                0 => state.model.document_mut().input.file.text.insert_str(0, &text),
                1 => _ = state.model.document_mut().input.file.text.pop(),
                2 => _ = state.model.document_mut().input.read.defines.insert("k".into(), second.into()),
                3 => state.model.document_mut().overrides.angle = Some(second.into()),
                4 => state.model.scene.settings.sun.hour = second.into(),
                5 => state.model.scene.settings.species[0].share += 1.0,
                _ => state.model.scene.settings.trees += 1,
            }
            history.record(&state, PointerActivity { time: Duration::from_secs(second.into()), ..PointerActivity::default() });
            seen.push(all_that_is_set(&state));
        }
        for (forward, states) in [(false, seen.iter().rev().collect::<Vec<_>>()), (true, seen.iter().collect())] {
            for expected in &states[1..] {
                history.undo_or_redo(&mut state, forward);
                prop_assert_eq!(&all_that_is_set(&state), *expected);
            }
            prop_assert!(!history.can_undo_or_redo(forward));
        }
    }
}

#[test]
fn a_run_of_typing_is_one_step_and_flying_is_none() {
    let mut state = typed("mine", "axiom: F");
    let mut history = History::new(&state);
    for (letter, milliseconds) in [('+', 100), ('F', 300), ('-', 2000), ('F', 2100)] {
        state.model.document_mut().input.file.text.push(letter);
        history.record(
            &state,
            PointerActivity { time: Duration::from_millis(milliseconds), ..PointerActivity::default() },
        );
    }
    state.model.scene.settings.camera.set_explicit(Camera::new([1.0, 2.0, 3.0], 4.0, 5.0));
    history.undo_or_redo(&mut state, false);
    assert_eq!(state.model.document().input.file.text, "axiom: F+F");
    assert!(state.model.scene.settings.camera.explicit().is_some());
}

/// A dump of everything that is visible of the plant.
fn looks(state: &mut State) -> String {
    let grown = PlantCache::default().grow(&state.plant_request(), &Progress::default()).unwrap();
    let diagnostics = &mut state.model.document_mut().diagnostics;
    let skeleton = &grown.walked.skeleton;
    diagnostics.segments = skeleton.segments().len();
    diagnostics.iterations = grown.word.iterations();
    diagnostics.taper = crate::turtle::ShapedSkeleton::default_taper(skeleton).into();
    diagnostics.overrides_start_width = super::sliders::ignores_start_width(&grown).unwrap();
    match grown.product {
        Product::Tree(tree) => format!("{:.3?}", (&tree.tubes, &tree.cards)),
        Product::Sketch(sketch, _) => format!("{sketch:.3?}"),
        Product::Nothing => unreachable!(),
    }
}

#[test]
fn a_slider_that_is_not_shown_would_do_nothing() {
    let mut hidden = 0;
    let mut wrong = Vec::new();
    for (name, mode) in builtin::names().flat_map(|name| [(name, Mode::Tree), (name, Mode::Drawing)]) {
        let mut state = state_of(Input::builtin(name).unwrap());
        let depth = state.model.document().values().iterations;
        state.view.mode = Some(mode);
        state.view.holds_clock = true;
        state.view.growth.finish();
        state.model.document_mut().overrides.iterations = Some(depth.min(if state.model.is_yearly() { 9 } else { 4 }));
        let before = looks(&mut state);
        let overrides = state.model.document().overrides.clone();
        let values = state.model.document().values();
        let idle: Vec<_> =
            Setting::ALL.iter().filter(|&&setting| !state.model.document().has_slider(setting, Some(mode))).collect();
        for &setting in idle {
            state.model.document_mut().overrides = overrides.clone();
            let sliders = &mut state.model.document_mut().overrides;
            match setting {
                Setting::Iterations => sliders.iterations = Some(depth + 1),
                Setting::Seed => sliders.seed = Some(values.seed + 1),
                Setting::Angle => sliders.angle = Some(values.angle + 7.0),
                Setting::Length => sliders.length = Some(values.length * 2.0),
                Setting::Width => sliders.width = Some(values.width * 2.0),
                Setting::Taper => sliders.taper = Some(values.taper + 0.5),
            }
            wrong.extend((looks(&mut state) != before).then(|| format!("{name} as {mode}: {setting:?}")));
            hidden += 1;
        }
    }
    assert!(hidden > 100, "of {hidden}: {wrong:?}");
    assert!(wrong.is_empty(), "of {hidden}: {wrong:?}");
}

#[test]
fn variations_differ_in_what_is_varied_and_counts_stay_whole() {
    let state = typed("mine", "#define k 0.4\n#define count 3\n#define idle 7\naxiom: F(k*count*ran(1))");
    let document = state.model.document();
    let mode = state.view.mode;
    assert_eq!(Variations::choices(document, mode), [Varied::Seed, Varied::Numbers]);
    let nine = |varied, round| Variations { varied, spread: 0.15, round }.of(document, mode);
    let seeds: std::collections::HashSet<_> = nine(Varied::Seed, 0).map(|variant| variant.overrides.seed).into();
    assert!(seeds.len() == 9);
    assert!(nine(Varied::Seed, 0) != nine(Varied::Seed, 1));
    for (place, variant) in nine(Varied::Numbers, 0).into_iter().enumerate() {
        assert_eq!(variant.overrides, document.overrides);
        assert_eq!(variant.defines.is_empty(), place == Variations::CENTRE);
        let fits = |(name, value): (&String, &f64)| match name.as_str() {
            "k" => (0.29..0.55).contains(value),
            "count" => [2.0, 4.0].contains(value),
            _ => false,
        };
        assert!(variant.defines.iter().all(fits), "{variant:?}");
    }
    assert_eq!(Variations::choices(typed("plain", "axiom: F+(30)F").model.document(), mode), []);
}

/// A young wood of birches and spruces.
fn over_a_wood() -> State {
    let text = "version = 1\ntrees = 1500\nyears = 5\n[[species]]\ngrammar = \"birch\"\nvariants = 1\nage = [8, 14]\n\
                [[species]]\ngrammar = \"spruce\"\nvariants = 1\nage = [8, 14]\n";
    let mut state = typed("mine", "axiom: F");
    state.take_scene(Scene::read(crate::formats::TextFile::new("wood.toml", text), None).unwrap(), None).unwrap();
    state.background.forest = Some(crate::forest::Forest::new(&state.model.scene, &Progress::default()).unwrap());
    state
}

#[test]
fn a_click_opens_the_tree_at_its_own_age_and_planting_it_again_keeps_its_kinds() {
    let mut state = over_a_wood();
    let forest = state.background.forest.clone().unwrap();
    let over = |foot: Vec3| forest.raycast_tree(Ray { origin: foot + Vec3::Y * 40.0, direction: Vec3::NEG_Y });
    let tree =
        forest.instance_grid.plants().filter_map(|plant| over(plant.position)).find(|tree| tree.species == 1).unwrap();
    state.view.fly_camera.camera =
        Camera::new((tree.position + Vec3::Y * 15.0).as_dvec3().into(), 0.0, -Camera::MAX_PITCH);
    state.click(Vec2::ZERO);
    assert_eq!((state.view.mode, state.model.document().input.short_name()), (Some(Mode::Tree), "spruce".into()));
    assert_eq!(state.model.document().overrides.iterations, Some(tree.age.unwrap().into()));
    state.model.document_mut().diagnostics.grammar = state.model.document().input.grammar().ok().map(Arc::new);
    assert!(!state.model.has_unsaved_work());
    state.plant(PlantMode::InTheMix);
    let spruce = &state.model.scene.settings.species[1];
    assert_eq!(
        (spruce.iterations, spruce.first_seed, spruce.age),
        (None, None, state.model.stored_scene.species[1].age)
    );
}

#[test]
fn a_seed_that_was_picked_grows_in_the_forest_and_is_saved() {
    let mut state = typed("mine.lsys", "axiom: F [+(ran(60))F] F");
    let seed = u64::MAX - 5;
    state.model.scene.settings.trees = 200;
    state.model.document_mut().overrides.seed = Some(seed);
    state.model.scene.settings.species.clear();
    state.plant(PlantMode::InTheMix);
    let folder = tempfile::tempdir().unwrap();
    let mut other = typed("other", "axiom: F");
    state.save_scene(&folder.path().join("wood.toml")).unwrap();
    other.open(&folder.path().join("wood.toml")).unwrap();
    let forest = crate::forest::Forest::new(&other.model.scene, &Progress::default()).unwrap();
    let over = |foot: Vec3| forest.raycast_tree(Ray { origin: foot + Vec3::Y * 40.0, direction: Vec3::NEG_Y });
    let seeds: Vec<_> = forest.instance_grid.plants().filter_map(|plant| Some(over(plant.position)?.seed)).collect();
    assert!(seeds.contains(&seed));
    assert!(seeds.iter().any(|&other| other != seed));
}

#[test]
fn strokes_shares_and_recorded_keys_are_saved_in_the_scene() {
    let mut state = over_a_wood();
    let painted = |state: &State| {
        state.model.scene.settings.species.iter().map(|species| species.painted.len()).collect::<Vec<_>>()
    };
    let stroke = |state: &mut State, brush: Brush, from: f32, to: f32| {
        state.view.brush = Some(brush);
        state.extend_stroke(Vec2::new(from, 0.0));
        state.click(Vec2::new(to, 0.0));
    };
    state.view.fly_camera.camera = Camera::new([0.0, 300.0, 0.0], 170.0, -80.0);
    stroke(&mut state, Brush::new(0), -200.0, 200.0);
    let [birches, 0] = painted(&state)[..] else { panic!() };
    stroke(&mut state, Brush::new(1), 200.0, 200.0);
    assert!(birches > 4, "{:?}", painted(&state));
    assert!(painted(&state)[0] < birches, "{:?}", painted(&state));
    assert!(painted(&state)[1] == 1, "{:?}", painted(&state));
    stroke(&mut state, Brush { erases: true, ..Brush::new(1) }, -200.0, 200.0);
    assert!(painted(&state)[0] > 0);
    assert!(painted(&state)[1] == 0);

    state.view.brush = None;
    state.model.scene.settings.species[1].share = 2.5;
    state.toggle_recording();
    for yaw in [179.0, -172.0] {
        state.view.fly_camera.camera.yaw = yaw;
        state.advance_flight(1.0);
    }
    state.toggle_recording();
    let keys: Vec<_> = state.model.scene.settings.camera.keys.iter().map(|key| [key.time, key.yaw]).collect();
    assert_eq!(keys, [[0.0, 170.0], [1.0, 179.0], [2.0, 188.0]]);

    let folder = tempfile::tempdir().unwrap();
    state.save_scene(&folder.path().join("wood.toml")).unwrap();
    let mut other = typed("other", "axiom: F");
    other.open(&folder.path().join("wood.toml")).unwrap();
    assert_eq!(other.model.scene.settings, state.model.scene.settings);
}

#[test]
fn sliders_are_written_into_the_text_in_its_own_format() {
    for (text, expected) in [
        (
            "# mine — δ\nn=3; δ=20 /* wide */\n#define k 2\naxiom: F\n",
            "# mine — δ\nn=5; δ=45 /* wide */\n#define k 0.5\nseed: 9\naxiom: F\n",
        ),
        ("# mine\niter: 3\nrot: 20 20 20\nstart: F\n", "# mine\niter: 5\nrot: 45 45 45\nstart: F\n"),
        ("K { ; mine\n Angle 6\n Axiom F\n}", "K { ; mine\n Angle 8\n Axiom F\n}"),
        ("base F", "base F"),
    ] {
        let mut state = typed("mine", text);
        let document = state.model.document_mut();
        document.overrides.iterations = Some(5);
        document.overrides.angle = Some(45.0);
        document.overrides.seed = Some(9);
        document.input.read.defines.insert("k".into(), 0.5);
        let before = document.values();
        document.write_values().unwrap();
        assert_eq!(document.input.file.text, expected);
        document.diagnostics.grammar = Some(Arc::new(document.input.grammar().unwrap()));
        assert_eq!(document.values(), before, "what the format can't say stays on the sliders");
    }
}

#[test]
fn a_paste_and_a_conversion_are_new_unsaved_grammars() {
    let mut state = typed("mine", "axiom: F");
    let count = state.model.documents.len();
    state.paste("Premise: A\r\nRule 1: A=F\u{201d}[+A]A\r\n").unwrap();
    assert!(state.model.document().is_edited());
    assert!(state.model.document().input.file.name == "pasted.lsys");
    state.model.document_mut().overrides.iterations = Some(2);
    state.convert().unwrap();
    let text = &state.model.document().input.file.text;
    assert!(text.contains("iterations: 2"), "{text}");
    assert!(text.contains("@step(0.9)"), "{text}");
    assert!(state.paste("version = 1\n[[species]]").is_err());
    assert_eq!(state.model.documents.len(), count + 2);
}

#[test]
fn planting_puts_the_edited_text_and_sliders_into_the_scene() {
    let mut state = state_of(Input::builtin("birch").unwrap());
    let count = state.model.scene.settings.species.len();
    let old = state.model.scene.settings.species[1].clone();
    state.model.document_mut().input.file.text.push_str("# edited\n");
    state.apply(Control::Depth(-1));
    state.plant(PlantMode::InTheMix);
    let new = &state.model.scene.settings.species[1];
    assert!(new.text.as_ref().unwrap().ends_with("# edited\n"));
    assert!(new.iterations.is_some());
    assert!((new.share, new.altitude) == (old.share, old.altitude));
    assert_eq!((state.model.scene.settings.species.len(), state.view.mode), (count, Some(Mode::Forest)));
}

#[test]
fn a_tree_is_planted_as_a_tree_and_its_saplings_follow_an_edit() {
    let mut state = state_of(Input::builtin("birch").unwrap());
    state.model.scene.settings.species.retain(|species| species.name() != "birch");
    state.plant(PlantMode::InTheMix);
    let planted = state.model.scene.settings.species.last().unwrap().clone();
    assert!(planted.name() == "birch" && !planted.undergrowth);

    let mut saplings = planted;
    (saplings.undergrowth, saplings.iterations) = (true, Some(8));
    state.model.scene.settings.species.push(saplings);
    state.model.document_mut().input.file.text.push_str("# edited\n");
    state.plant(PlantMode::InTheMix);
    let [.., trees, saplings] = &state.model.scene.settings.species[..] else { panic!() };
    assert!([trees, saplings].iter().all(|species| species.text.as_ref().unwrap().ends_with("# edited\n")));
    assert_eq!((trees.iterations, saplings.iterations, saplings.undergrowth), (None, Some(8), true));
}

#[test]
fn each_grammar_keeps_its_own_style() {
    let mut state = state_of(Input::builtin("fractint-library").unwrap());
    state.apply(Control::NextStyle);
    state.apply(Control::Pick(1));
    assert_eq!(state.model.document().input.short_name(), "Snowflake");
    state.apply(Control::Pick(3));
    assert_eq!(
        (state.model.document().input.short_name().as_str(), state.model.document().style),
        ("oak", Style::Normal)
    );
    state.apply(Control::Pick(0));
    assert_eq!(state.model.document().style, Style::Jitter);
}

#[test]
fn another_scene_waits_while_this_one_has_unsaved_changes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("other.toml");
    std::fs::write(&path, "version = 1\ntrees = 0").unwrap();
    let mut state = typed("mine", "axiom: F");
    state.model.scene.settings.trees = 77;
    state.open(&path).unwrap();
    assert_eq!(
        (state.model.scene.settings.trees, state.host.waiting_scene.unwrap().path),
        (77, path.canonicalize().ok())
    );
}

#[test]
fn an_edited_grammar_is_planted_and_saved_with_its_organs() {
    let files = Files::new();
    files.picture("plants/organs/leaf.png", [[9, 99, 9, 255]; 4]);
    let path = files.write("plants/a.lsys", "organ: a picture=organs/leaf.png\naxiom: F ~a\n");
    let mut state = state_of(Input::open(&path, &ReadOptions::default()).unwrap());
    state.model.scene.settings.species.clear();
    state.model.document_mut().input.file.text += "# edited\n";
    state.plant(PlantMode::InTheMix);
    let assert_opens = |path: &Path| {
        let grammar = Scene::open(path).unwrap().settings.species[0].read().unwrap();
        assert!(grammar.appearance.textures.len() == 1);
        assert!(grammar.source.text.ends_with("# edited\n"));
    };
    for name in ["a.toml", "plants/a.toml"] {
        state.save_scene(&files.path(name)).unwrap();
        assert_opens(&files.path(name));
    }
    let elsewhere = files.write("elsewhere/a.toml", "");
    assert!(state.save_scene(&elsewhere).unwrap_err().message().contains("outside the scene's folder"));
    state.save_grammar(0, &path).unwrap();
    state.save_scene(&elsewhere).unwrap();
    assert_opens(&elsewhere);
}
