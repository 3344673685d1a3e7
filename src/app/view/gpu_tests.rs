//! The viewport on a real adapter.

use std::{
    sync::{Arc, mpsc},
    time::Duration,
};

use super::viewport::Viewport;
use crate::{
    app::{
        Wake,
        background::{view_driver::ViewDevice, view_renderer::ViewImage},
        tests::typed,
    },
    diagnostics::ErrorKind,
    grammar::Season,
    jobs::Mode,
    render::{Gpu, Picture, Quality, SLOW_CALLS},
    sketch::Style,
};

#[test]
fn a_lost_device_is_an_error_and_no_panic() {
    let mut renderer = crate::render::Renderer::new(&Default::default()).unwrap();
    let options = crate::grammar::Options::default();
    let skeleton =
        crate::turtle::Skeleton::new(&crate::grammar::Grammar::builtin("lsys3").unwrap().derive(&options).unwrap())
            .unwrap();
    let tree = crate::plant::Tree::new(&skeleton, &options.for_tree(Season::Summer)).unwrap();
    let sketch = crate::sketch::Sketch::new(&skeleton, Style::Normal, [64; 2]).unwrap();
    let picture = crate::render::PictureOptions { size: [64; 2], ..Default::default() };
    let scenes = [renderer.load_tree(&tree).unwrap(), renderer.load_sketch(&sketch).unwrap()];
    renderer.draw(&scenes[0], &picture).unwrap();
    renderer.gpu.device.destroy();
    for scene in &scenes {
        assert_eq!(renderer.draw(scene, &picture).unwrap_err().kind(), ErrorKind::Gpu);
    }
}

#[test]
fn the_event_thread_neither_compiles_shaders_nor_waits_for_the_device() {
    let mut state = typed("mine", "angle: 30\naxiom: F[+F]F");
    let species = state.model.document().input.species(&Default::default());
    state.model.scene.settings.trees = 3;
    state.model.scene.settings.species = vec![species];
    state.view.size = [48, 32];
    state.view.holds_clock = true;
    state.view.quality = Some(Quality::Low);
    state.view.growth.finish();
    state.view.drawing_view.playback.finish();
    let gpu = Gpu::headless(&Default::default()).unwrap();
    let (woken, wakes) = mpsc::channel();
    let wake: Wake = Arc::new(move || _ = woken.send(()));
    let mut viewport = Viewport::new(&gpu, ViewDevice::Shared, &wake);
    let mut pictures = Vec::new();
    for (mode, quality) in [
        (Mode::Drawing, Quality::Low),
        (Mode::Forest, Quality::Low),
        (Mode::Tree, Quality::Low),
        (Mode::Tree, Quality::Medium),
    ] {
        state.view.mode = Some(mode);
        state.view.quality = Some(quality);
        viewport.stats.wants_passes = true;
        loop {
            viewport.collect(&mut state).unwrap();
            viewport.ask(&state);
            match viewport.draw(&mut state) {
                _ if !viewport.is_drawing() && !viewport.is_preparing() && viewport.progress().is_none() => break,
                Some(due) => std::thread::sleep(due.max(Duration::from_millis(1))),
                None => wakes.recv().unwrap(),
            }
        }
        let Some(ViewImage::Texture(texture)) = viewport.image(&state) else { panic!() };
        let picture = std::thread::scope(|scope| scope.spawn(|| Picture::read(&gpu, texture)).join()).unwrap().unwrap();
        assert!(!pictures.contains(&picture), "{mode} at {quality} looks like no other");
        pictures.push(picture);
    }
    assert_eq!(SLOW_CALLS.get(), 0);
    assert!(viewport.stats.passes.iter().any(|pass| pass.draws > 0));
    gpu.finish().unwrap();
    assert_eq!(SLOW_CALLS.get(), 1, "a slow call would have counted");
}
