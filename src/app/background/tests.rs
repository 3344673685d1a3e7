//! The plant cache and the workers.

use std::sync::{Arc, mpsc};

use glam::DVec2;

use super::{plant_cache, plant_cache::PlantCache, worker::Worker};
use crate::{
    app::{
        state::State,
        tests::{state_of, typed},
        view::controls::Control,
    },
    diagnostics::Progress,
    grammar::Season,
    jobs::{Input, Mode},
};

#[test]
fn each_change_redoes_only_the_steps_after_it() {
    let mut state = state_of(Input::builtin("abop-2-7").unwrap());
    let mut cache = PlantCache::default();
    let mut before = [0; 5];
    let mut redone = |change: &dyn Fn(&mut State)| {
        change(&mut state);
        cache.grow(&state.plant_request(), &Progress::default()).unwrap();
        let old = std::mem::replace(&mut before, cache.runs());
        let names = ["parse", "rewrite", "walk", "tree", "ink"].into_iter().enumerate();
        names.filter(|&(step, _)| before[step] > old[step]).map(|(_, name)| name).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(redone(&|_| {}), "parse rewrite walk ink");
    assert_eq!(redone(&|state| state.apply(Control::Depth(-1))), "rewrite walk ink");
    assert_eq!(redone(&|state| state.apply(Control::NewSeed)), "rewrite walk ink");
    for control in [Control::Angle(1), Control::Length(1), Control::Width(-1)] {
        assert_eq!(redone(&|state| state.apply(control)), "walk ink");
    }
    assert_eq!(redone(&|state| state.apply(Control::NextStyle)), "ink");
    assert_eq!(redone(&|state| state.apply(Control::Drag { by: DVec2::X, is_secondary: false })), "");
    assert_eq!(redone(&|state| state.set_mode(Mode::Tree)), "tree");
    assert_eq!(redone(&|state| state.model.document_mut().overrides.taper = Some(0.5)), "tree");
    assert_eq!(redone(&|state| state.model.scene.settings.weather.season = Season::Autumn), "tree");
    assert_eq!(redone(&|state| state.model.scene.settings.sun.hour = 9.0), "");
    assert_eq!(redone(&|state| state.model.document_mut().input.file.text.push('#')), "parse rewrite walk tree");
}

#[test]
fn a_newer_request_cancels_an_older_one() {
    let (started, starts) = mpsc::channel();
    let (woken, wakes) = mpsc::channel();
    let mut worker = Worker::new(Arc::new(move || woken.send(()).unwrap()), move |&request: &u32, progress| {
        started.send(()).unwrap();
        while request == 1 && progress.check().is_ok() {
            std::thread::yield_now();
        }
        progress.check().map(|()| request)
    });
    worker.request(1);
    starts.recv().unwrap();
    worker.request(2);
    assert_eq!(wakes.iter().find_map(|()| worker.take_response()).unwrap().unwrap(), 2);
    assert!(worker.progress().is_none());
}

#[test]
fn a_models_animation_waits_for_each_step_and_keeps_the_view_of_the_last() {
    let mut state = typed("stem.l", "Lsystem: 1\nderivation length: 4\nAxiom: FA\nA --> +FA\nendlsystem");
    let mut cache = PlantCache::default();
    let mut shown = Vec::new();
    state.background.has_plant = true;
    state.apply(Control::Restart);
    while shown.len() < 5 {
        state.advance(1.0);
        state.advance(0.0);
        let request = state.plant_request();
        let grown = cache.grow(&request, &Progress::default()).unwrap();
        let plant_cache::Product::Sketch(sketch, _) = grown.product else { panic!("no drawing") };
        shown.push((sketch.strokes.len(), sketch.bounds));
        state.background.step_shown = request.step;
    }
    assert_eq!(shown, [1, 2, 3, 4, 5].map(|strokes| (strokes, shown[4].1)));
    state.apply(Control::Finish);
    assert_eq!(state.plant_request().step, None);
}

#[test]
fn a_trees_growth_plays_its_years_in_the_view_of_the_last_and_follows_its_site() {
    let mut state = state_of(Input::builtin("birch").unwrap());
    let mut cache = PlantCache::default();
    state.view.mode = Some(Mode::Tree);
    state.background.has_plant = true;
    state.model.document_mut().overrides.iterations = Some(20);
    state.model.document_mut().diagnostics.grammar = cache.grammar(&state.plant_request()).ok();
    state.apply(Control::Restart);
    let mut tree = |state: &mut State, seconds| {
        state.background.step_shown = state.step();
        state.advance(seconds);
        let grown = cache.grow(&state.plant_request(), &Progress::default()).unwrap();
        let plant_cache::Product::Tree(tree) = grown.product else { panic!("no tree") };
        tree
    };
    let trees = [1.1, 0.1, 2.0, 9.0].map(|seconds| tree(&mut state, seconds));
    assert!(trees.is_sorted_by(|a, b| a.height() < b.height() && a.upright == b.upright));
    assert!(trees[0].height() < 4.0);
    state.model.document_mut().overrides.site = crate::grammar::Site::Stand;
    assert!(tree(&mut state, 0.0).cards.len() < trees[3].cards.len() / 2);
}

#[test]
fn a_word_with_queries_follows_the_angle() {
    let mut state = typed("a.lsys", "angle: 90\naxiom: +F?P(0)");
    let mut cache = PlantCache::default();
    let mut word = |state: &State| cache.grow(&state.plant_request(), &Progress::default()).unwrap().word.to_string();
    assert_eq!(word(&state), "+F?P(-1)");
    state.model.document_mut().overrides.angle = Some(30.0);
    assert_eq!(word(&state), "+F?P(-0.5)");
}
