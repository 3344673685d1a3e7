//! What the real window does.

use image::RgbaImage;

use crate::{
    display::{HEIGHT, WIDTH, Window, eventually},
    harness::{Folder, GROVE},
};

#[test]
fn moving_looking_and_a_new_seed_each_change_the_forest() {
    let folder = Folder::new();
    folder.write("grove.toml", GROVE);
    let mut window = Window::open(folder, "grove.toml --time 0 --no-panel", 1);
    let mut picture = window.first_picture("forest | seed 1");
    // Far more than refining a picture changes it.
    for input in ["keydown w sleep 2 keyup w", "mousedown 1 mousemove 420 230 mouseup 1", "key g", "key r"] {
        picture = window.changed_by(input, &picture, 0.015);
    }
    window.wait_for_title("forest | seed 2");
    let id = window.id.clone();
    window.send(&format!("windowunmap --sync {id} windowmap --sync {id} windowsize {id} 1 1 sleep 0.5 windowsize {id} 500 300 windowfocus --sync {id} key m"));
    window.wait_for_title("tree");
    window.send("key m");
    window.wait_for_title("2d");
    window.send("key ctrl+q");
    assert!(eventually("the end", || window.program.0.try_wait().unwrap()).success());
}

/// The middle of the red dot, and its area.
fn dot(picture: &RgbaImage) -> [f64; 3] {
    let red = || picture.enumerate_pixels().filter(|(.., pixel)| pixel[0] > 250 && pixel[1] < 128);
    let area = red().count() as f64;
    [
        red().map(|(x, ..)| f64::from(x) + 0.5).sum::<f64>() / area,
        red().map(|(_, y, _)| f64::from(y) + 0.5).sum::<f64>() / area,
        area,
    ]
}

#[test]
fn a_drag_moves_the_drawing_exactly_and_zoom_keeps_its_anchor() {
    for display_scale in [1, 2] {
        let window = Window::open(
            Folder::new(),
            "--alphabet cap3027 --axiom * --length 40 --step all --no-panel",
            display_scale,
        );
        window.first_picture("2d");
        let is_at = |picture: &RgbaImage, x: f64, y: f64| (dot(picture)[0] - x).hypot(dot(picture)[1] - y) < 0.2;
        for _ in 0..2 {
            let area = dot(&window.until("the dot in the middle", |picture| is_at(picture, 320.0, 240.0)))[2];
            window.send("mousemove 100 100 mousedown 1 mousemove 220 145 mouseup 1");
            window.until("a drag of (120, 45)", |picture| is_at(picture, 440.0, 285.0) && dot(picture)[2] == area);
            window.send("mousemove 440 285 keydown ctrl click 4 keyup ctrl");
            window.until("a zoom about the pointer", |picture| {
                is_at(picture, 440.0, 285.0) && dot(picture)[2] > 1.4 * area
            });
            window.send("mousedown 1 mousemove 320 240 mouseup 1 mousemove 30 30 click 4");
            window.until("a zoom about the middle", |picture| {
                is_at(picture, 320.0, 240.0) && dot(picture)[2] > 2.2 * area
            });
        }
    }
}

#[test]
fn each_hotkey_acts_on_the_drawing() {
    let window = Window::open(Folder::new(), "lsysStochastic koch --mode 2d -n 3 --step all --no-panel", 1);
    let mut picture = window.first_picture("2d | seed 1");
    assert!(
        picture == window.folder.render(&format!("lsysStochastic -n 3 --size {WIDTH}x{HEIGHT}")),
        "the window shows what `render` does"
    );
    for key in "Up Down Right Left minus plus period comma r y t minus f 2".split(' ') {
        picture = window.changed_by(&format!("key {key}"), &picture, 1e-5);
    }
    window.wait_for_title("koch");
    let whole = window.changed_by("key End key t", &picture, 1e-6);
    let begun = window.changed_by("key Home key space", &whole, 1e-4);
    window.changed_by("key space sleep 0.5 key space", &begun, 1e-6);
    window.send("key End");
    window.until("the whole drawing again", |now| *now == whole);
    window.send("key p");
    assert!(
        eventually("a screenshot", || image::open(window.folder.path("lindenwood.png")).ok()).into_rgba8() == whole
    );
    let helped = window.changed_by("key F1", &whole, 0.05);
    window.changed_by("key F1 key h", &helped, 0.05);
}

#[test]
fn a_file_reloads_and_a_broken_one_keeps_the_last_picture() {
    let folder = Folder::new();
    folder.write("mine.lsys", "axiom: F+F");
    let window = Window::open(folder, "mine.lsys --step all --no-panel", 1);
    let first = window.first_picture("2d");
    window.folder.write("mine.lsys", "axiom: F+F+F+F");
    let square = window.until("the new text", |now| *now != first);
    window.folder.write("mine.lsys", "axiom: F(");
    let broken = window.until("the error", |now| *now != square);
    let lower_half = |picture: &RgbaImage| picture.as_raw()[picture.len() / 2..].to_vec();
    assert!(lower_half(&broken) == lower_half(&square));
}
