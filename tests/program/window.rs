//! What the real window does.

use std::process::Stdio;

use image::RgbaImage;

use crate::{
    display::{HEIGHT, Running, WIDTH, Window, eventually},
    harness::{Folder, GROVE, succeed},
};

#[test]
fn moving_looking_and_a_new_seed_each_change_the_forest() {
    let folder = Folder::new();
    folder.write("grove.toml", GROVE);
    let mut window = Window::open(folder, "grove.toml --time 0 --no-panel", 1);
    let mut picture = window.first_picture("forest | seed 1");
    // The threshold is far above the change that refining an image makes.
    for input in ["keydown w sleep 2 keyup w", "mousedown 1 mousemove 420 230 mouseup 1", "key g", "key r"] {
        picture = window.changed_by(input, &picture, 0.015);
    }
    window.wait_for_title("forest | seed 2");
    let id = window.id.clone();
    window.send(&format!("windowunmap --sync {id} windowmap --sync {id} windowsize {id} 1 1 sleep 0.5 windowsize {id} 500 300 windowfocus --sync {id} key m"));
    window.wait_for_title("tree");
    window.send("key m");
    window.wait_for_title("2d");
    // Looking at another seed is no edit, so there is no question.
    window.quit();
    assert!(!window.folder.path("state/lindenwood/recovery").exists());
}

#[test]
fn quitting_with_an_edit_asks_and_then_leaves_no_recovery_copy() {
    let mut window = Window::open(Folder::new(), "koch -n 1 --step all --time 0 --no-panel", 1);
    let before = window.first_picture("2d");
    let edited = window.changed_by("key Up", &before, 1e-4);
    let recovery = window.folder.path("state/lindenwood/recovery");
    eventually("a recovery copy", || recovery.read_dir().ok()?.next().map(drop));
    window.changed_by("key ctrl+q", &edited, 0.01);
    assert!(window.program.0.try_wait().unwrap().is_none());
    // The question's last button is "Quit anyway".
    window.send("key Tab sleep 0.3 key Tab sleep 0.3 key Tab sleep 0.3 key Return");
    window.wait_for_end();
    assert_eq!(recovery.read_dir().unwrap().count(), 0);
}

#[test]
fn a_window_that_the_system_destroys_rescues_its_edits() {
    let folder = Folder::new();
    folder.write("mine.lsys", "axiom: F+F");
    let mut window = Window::open(folder, "mine.lsys --step all", 1);
    window.first_picture("2d");
    window.send("key ctrl+e ctrl+End plus f");
    window.wait_for_title("mine*");
    window.until("a still picture", |_| true);
    window.send(&format!("windowclose {}", window.id));
    window.wait_for_end();
    assert_eq!(window.folder.text("mine-rescued.lsys"), "axiom: F+F+f");
}

/// Whether two pictures match but for rounding. It leaves out the status line, which has a frame's time.
fn has_the_panels_of(picture: &RgbaImage, other: &RgbaImage) -> bool {
    picture.iter().zip(other.iter()).take(4 * WIDTH as usize * 380).all(|(part, other)| part.abs_diff(*other) <= 8)
}

#[test]
fn the_size_place_zoom_and_panes_are_remembered_and_a_given_size_wins() {
    const KOCH: &str = "koch -n 1 --step all --quality low";
    let mut window = Window::open(Folder::new(), "koch -n 1 --step all", 1);
    let first = window.first_picture("2d");
    let narrower = window.changed_by(
        "mousemove 320 300 sleep 0.5 mousedown 1 mousemove 250 300 sleep 0.5 mouseup 1",
        &first,
        0.02,
    );
    let id = window.id.clone();
    let left = window.changed_by(
        &format!("key ctrl+plus windowsize {id} 600 440 windowmove {id} 20 10 mousemove 0 0 key f"),
        &narrower,
        0.02,
    );
    window.quit();

    window.reopen(KOCH);
    window.wait_for_title("2d");
    window.send("mousemove 0 0");
    assert_eq!(window.geometry(), "20,10 600x440");
    window.until("the panels as they were left", |now| has_the_panels_of(now, &left));
    window.quit();

    window.reopen(&format!("{KOCH} --size 500x400"));
    window.wait_for_title("2d");
    eventually("the given size", || (window.geometry() == "20,10 500x400").then_some(()));
}

#[test]
fn broken_settings_are_passed_over() {
    const FILE: &str = "state/lindenwood/window.ron";
    let mut window = Window::open(Folder::new(), "koch -n 1 --step all", 1);
    let first = window.first_picture("2d");
    window.quit();
    let stored = window.folder.text(FILE);
    let without_zoom = stored.replace("zoom_factor:1.0", "zoom_factor:0.0");
    let without_width = stored.replace("shared_width:Some(320.0)", "shared_width:Some(NaN)");
    for broken in [&stored[..stored.len() / 2], &without_zoom, &without_width] {
        assert_ne!(broken, stored);
        window.folder.write(FILE, broken);
        window.reopen(&format!("koch -n 1 --step all --size {WIDTH}x{HEIGHT}"));
        window.until("the usual panels", |now| has_the_panels_of(now, &first));
        window.quit();
    }
}

/// With no font for them, all such characters would be the same box.
#[test]
fn the_systems_fonts_show_what_ours_lack() {
    let folder = Folder::new();
    folder.write("mine.lsys", "# 木木木木\naxiom: F+F");
    let window = Window::open(folder, "mine.lsys --step all", 1);
    let text = |picture: &RgbaImage| image::imageops::crop_imm(picture, 0, 60, 300, 100).to_image();
    let first = window.first_picture("2d");
    window.folder.write("mine.lsys", "# 森森森森\naxiom: F+F");
    window.until("other characters", |now| text(now) != text(&first));
}

#[test]
fn resizing_while_a_forest_is_made_is_no_failure() {
    let folder = Folder::new();
    folder.write("grove.toml", &GROVE.replace("400", "20"));
    let window = Window::open(folder, "grove.toml --time 0 --no-panel", 1);
    let mut sizes = (60..90).cycle();
    for seed in ["seed 1", "seed 2"] {
        eventually(seed, || {
            window.send(&format!("windowsize {} {1} {1}", window.id, sizes.next().unwrap()));
            Some(window.title()).filter(|title| title.contains(seed) && !title.contains("working"))
        });
        window.send("key r");
    }
    assert!(!window.folder.text("log").contains("error"), "{}", window.folder.text("log"));
}

#[test]
fn work_that_a_signal_cut_off_is_offered_at_the_next_start() {
    let mut first = Window::open(Folder::new(), "koch -n 1 --step all --time 0 --no-panel", 1);
    let before = first.first_picture("2d");
    first.changed_by("key Up", &before, 1e-4);
    let state = first.folder.path("state");
    let is_kept = || {
        state
            .join("lindenwood/recovery")
            .read_dir()
            .ok()?
            .find(|entry| entry.as_ref().unwrap().path().extension() == Some("json".as_ref()))
    };
    eventually("the recovery copy", is_kept).unwrap();
    succeed(first.folder.tool("sh", "-c").arg(format!("kill -TERM {}", first.program.0.id())));
    first.program.0.wait().unwrap();

    let second = Window::open_with(Folder::new(), "dragon -n 2 --step all --time 0 --no-panel", 1, |program, _| {
        program.env("XDG_STATE_HOME", &state);
    });
    second.click_the_accent();
    second.wait_for_title("koch*");
    let expected = second.folder.render(&format!("koch -n 2 --size {WIDTH}x{HEIGHT}"));
    second.until("the deeper curve", |now| *now == expected);
}

#[test]
fn colemak_and_azerty_have_keys_for_a_new_seed_and_for_picking() {
    for (layout, key, title) in [("us -variant colemak", "n", "forest | seed 2"), ("fr", "eacute", "| lsys2")] {
        let window =
            Window::open_with(Folder::new(), "lsys1 lsys2 -n 1 --trees 1 --time 0 --no-panel", 1, |_, display| {
                succeed(Folder::new().tool("setxkbmap", layout).env("DISPLAY", display));
            });
        window.send(&format!("key {key}"));
        eventually(title, || window.title().contains(title).then_some(()));
    }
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

#[test]
fn the_clipboards_text_opens_as_a_grammar() {
    let folder = Folder::new();
    folder.write("copied.txt", "start : F\nrules : (F → F+F−F−F+F)\nangle : 90°\nn = 2");
    let mut owner = None;
    let window =
        Window::open_with(folder, "koch --step all --no-panel", 1, |_, display| owner = Some(display.to_owned()));
    window.first_picture("2d");
    let mut copy = window.folder.tool("xclip", "-quiet -selection clipboard copied.txt");
    let _copy = Running(copy.env("DISPLAY", owner.unwrap()).stderr(Stdio::null()).spawn().unwrap());
    eventually("the pasted grammar", || {
        window.send("key ctrl+v sleep 0.5");
        window.title().contains("pasted").then_some(())
    });
    window.send("key End");
    let expected = window.folder.render(&format!("copied.txt --size {WIDTH}x{HEIGHT}"));
    window.until("its drawing", |now| *now == expected);
}
