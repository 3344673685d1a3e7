//! The camera, playback, the modes and dynamic resolution.

use super::{
    controls::Control,
    dynamic_resolution::{DynamicResolution, Monitor},
    fly_camera::{Direction, FlyCamera},
    playback::Playback,
};
use crate::{
    app::{
        Launch,
        state::State,
        tests::{state_of, typed},
    },
    diagnostics::Progress,
    forest::Forest,
    jobs::{ExportOptions, Input, Mode, Output, Task},
    render::DeviceProfile,
    scene::{Camera, Scene},
};

#[test]
fn flying_is_the_same_at_any_frame_rate_and_stays_above_ground() {
    let flown = |frames: u32, forest: Option<&Forest>| {
        let mut fly_camera = FlyCamera::new(Camera::new([0.0, 20.0, 0.0], 30.0, -60.0));
        [Direction::Forward, Direction::Right].into_iter().for_each(|direction| fly_camera.press(direction));
        (0..frames).for_each(|_| fly_camera.advance(6.0 / f64::from(frames), forest));
        fly_camera.camera.position
    };
    assert!(flown(3, None).distance(flown(900, None)) < 1e-6);
    assert!(flown(3, None).y < -20.0);
    let mut scene = Scene::default();
    scene.settings.trees = 0;
    scene.settings.species = Vec::new();
    let forest = Forest::new(&scene, &Progress::default()).unwrap();
    let end = flown(60, Some(&forest)).as_vec3();
    assert!(end.y > forest.ground_height(end.x, end.z).max(0.0) + 0.9);
}

#[test]
fn the_drawing_plays_a_symbol_every_fifty_milliseconds() {
    let mut playback = Playback::new(1e6, Playback::DRAWING_SPEED);
    playback.advance(0.16);
    assert_eq!(playback.step(), 3);
    playback.fit_speed();
    playback.advance(14.9);
    assert!(playback.is_playing);
    playback.advance(0.2);
    assert_eq!((playback.step(), playback.until_next_tick()), (1_000_000, None));
}

#[test]
fn a_long_drawing_takes_fifteen_seconds_unless_the_user_chooses_a_speed() {
    let mut state = typed("mine", "axiom: F");
    let ticks = |state: &mut State, symbols: f64| {
        let playback = &mut state.view.drawing_view.playback;
        playback.set_length(symbols);
        playback.restart();
        let tick = |_| {
            let wait = playback.until_next_tick()?.as_secs_f64();
            assert!(wait < 0.0501);
            playback.advance(wait + 1e-7);
            Some(playback.step())
        };
        (0..).map_while(tick).collect::<Vec<_>>()
    };
    assert_eq!(ticks(&mut state, 40.0), (1..=40).collect::<Vec<_>>());
    for symbols in [301.0, 16_382.0, 2e8] {
        let steps = ticks(&mut state, symbols);
        assert_eq!((steps.len(), steps[299]), (300, symbols as usize));
    }
    assert_eq!(ticks(&mut state, 3000.0).len(), 300);
    state.apply(Control::Speed(1));
    assert_eq!(ticks(&mut state, 3000.0).len(), 150);
    state.apply(Control::SymbolBySymbol);
    assert_eq!(ticks(&mut state, 3000.0).len(), 3000);
    state.view.reset_for_new_grammar();
    assert_eq!(ticks(&mut state, 6000.0).len(), 300);
}

#[test]
fn from_the_forest_the_2d_mode_shows_a_figure_unless_a_grammar_was_chosen() {
    let task = Task { mode: Some(Mode::Forest), ..Task::new(Scene::default(), Input::builtin("oak").unwrap()) };
    let mut state = State::new(Launch {
        task,
        inputs: Vec::new(),
        scene_path: None,
        missing_file: None,
        holds_clock: false,
        shows_panel: true,
    })
    .unwrap();
    let round = |state: &mut State| {
        [(); 3].map(|()| {
            state.apply(Control::NextMode);
            state.model.document().input.short_name()
        })
    };
    assert_eq!(round(&mut state), ["oak", "abop-1-24f", "oak"]);
    state.apply(Control::Pick(0));
    assert_eq!(round(&mut state), ["oak"; 3]);
}

#[test]
fn dynamic_resolution_drops_when_frames_are_slow_and_recovers() {
    let mut dynamic_resolution = DynamicResolution::new(DeviceProfile::SOFTWARE);
    (0..4).for_each(|_| dynamic_resolution.record(400.0));
    assert!(dynamic_resolution.render_scale().resolution < 0.7);
    (0..40).for_each(|_| dynamic_resolution.record(20.0));
    assert_eq!(dynamic_resolution.render_scale(), DynamicResolution::FULL);
}

#[test]
fn a_few_slow_frames_lower_no_resolution() {
    let mut dynamic_resolution = DynamicResolution::new(DeviceProfile::GPU);
    dynamic_resolution.monitor = Monitor { hertz: Some(144.0), scale: 1.0 };
    for frame in 0..300 {
        dynamic_resolution.record(if frame % 60 >= 57 { 200.0 } else { 9.0 });
        assert_eq!(dynamic_resolution.render_scale(), DynamicResolution::FULL, "{frame}");
    }
}

#[test]
fn dynamic_resolution_settles_a_gpu_within_its_monitors_refresh() {
    // The time of a whole frame, on a monitor of that rate and scale; and the resolution that it should end at.
    for (whole_ms, hertz, scale, resolution) in [
        (12.0, Some(60.0), 1.0, 1.0),
        (48.0, Some(60.0), 2.0, 0.5),
        (48.0, None, 2.0, 0.5),
        (12.0, Some(144.0), 1.0, 1.0),
        (25.0, Some(144.0), 1.0, 0.65),
        (25.0, Some(30.0), 1.0, 1.0),
        (120.0, Some(60.0), 2.0, 0.32),
        (900.0, Some(0.0), 1.0, 0.4),
    ] {
        let mut dynamic_resolution = DynamicResolution::new(DeviceProfile::GPU);
        dynamic_resolution.monitor = Monitor { hertz, scale };
        for frame in 0..200 {
            dynamic_resolution.record(whole_ms * f64::from(dynamic_resolution.render_scale().resolution).powi(2));
            assert!(
                frame < 80 || dynamic_resolution.render_scale().resolution == resolution,
                "{whole_ms} ms: {dynamic_resolution:?}"
            );
        }
    }
}

#[test]
fn an_export_has_the_year_that_the_user_stepped_to() {
    let mut state = state_of(Input::builtin("birch").unwrap());
    state.show_step(7);
    state.apply(Control::Step(-1));
    assert_eq!((state.task().options.iterations, state.task().options.step), (Some(6), None));
}

#[test]
fn an_export_has_the_moment_that_is_shown() {
    let mesh = Output::Data(ExportOptions::default());
    let mut state = state_of(Input::builtin("oak").unwrap());
    state.view.mode = Some(Mode::Tree);
    state.view.growth.hold(state.view.growth.length * 7.5 / 80.0);
    state.settle_for(&mesh);
    assert_eq!((state.year_shown(), state.task().options.step), (Some(7), Some(240)));
    state.apply(Control::PlayOrPause);
    state.settle_for(&mesh);
    assert_eq!((state.year_shown(), state.task().options.step), (None, None));

    state.view.mode = Some(Mode::Drawing);
    state.view.drawing_view.playback.length = 100.0;
    state.view.drawing_view.playback.hold(30.0);
    state.settle_for(&mesh);
    assert_eq!(state.task().step, Some(30));
}
