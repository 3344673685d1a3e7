//! The walk of `docs/first-tree.md` in the real window, by the pointer and by the keyboard.

use image::RgbaImage;

use crate::{
    display::{Window, eventually},
    exports::validated,
    harness::{Folder, difference},
};

const SIZE: [u32; 2] = [1280, 720];
/// The interface's colours: the turtle's foot, a number, a button, and what is behind the rule that is lit.
const CHOSEN: [u8; 3] = [0x19, 0xd3, 0xff];
const NUMBER: [u8; 3] = [0xff, 0xb0, 0x68];
const ACCENT: [u8; 3] = [0x3a, 0x6b, 0x35];
const LIT_RULE: [u8; 3] = [0x33, 0x23, 0x0f];

fn pixels_of(picture: &RgbaImage, color: [u8; 3], slack: u8) -> impl Iterator<Item = [u32; 2]> {
    let fits = move |pixel: &image::Rgba<u8>| (0..3).all(|part| pixel[part].abs_diff(color[part]) <= slack);
    picture.enumerate_pixels().filter(move |(.., pixel)| fits(pixel)).map(|(x, y, _)| [x, y])
}

struct Walk {
    window: Window,
    scale: u32,
    by_keys: bool,
}

impl Walk {
    /// Presses `keys`, or else clicks each of some `points`.
    fn act(&self, keys: &str, points: &[[u32; 2]]) {
        if self.by_keys {
            self.window.send(keys);
            return;
        }
        for point in points {
            let [x, y] = point.map(|side| side * self.scale);
            let before = self.window.screen();
            self.window.send(&format!("mousemove {x} {y} click 1"));
            // The threshold is far above the change that a highlighted button makes.
            let changed = |now: RgbaImage| now.pixels().zip(before.pixels()).filter(|(now, old)| now != old).count();
            eventually("what a click opens", || (changed(self.window.screen()) > 12_000).then_some(()));
        }
    }

    /// The view, where the layout of either scale has it.
    fn view(picture: &RgbaImage) -> RgbaImage {
        image::imageops::crop_imm(picture, 660, 60, 330, 480).to_image()
    }

    fn settled(&self, title: &str, wanted: impl Fn(&RgbaImage) -> bool) -> RgbaImage {
        self.window.wait_for_title(title);
        self.window.until(title, |picture| wanted(picture) && !self.window.title().contains("working"))
    }

    /// Types over the name in the export dialog, which chooses the format too.
    fn export(&self, name: &str) {
        self.window.send("key ctrl+a");
        self.window.send(&format!("type {name}"));
        match self.by_keys {
            true => drop(self.window.send("key Return")),
            false => {
                // The button is the lowest green thing at the dialog's left edge.
                let x = SIZE[0] / 2 - 205 * self.scale;
                let screen = self.window.until("the dialog", |_| true);
                let [_, y] = pixels_of(&screen, ACCENT, 0).filter(|at| at[0] == x).last().unwrap();
                self.window.send(&format!("mousemove {x} {} click 1", y - 8));
            }
        }
        eventually(name, || self.window.folder.path(name).exists().then_some(()));
    }
}

fn walk(scale: u32, by_keys: bool) {
    let window =
        Window::open_sized(Folder::new(), "koch --mode 2d --step all --trees 20 --time 0", SIZE, scale, |_, _| {});
    let (walk, middle) = (Walk { window, scale, by_keys }, if scale == 1 { 724 } else { 480 });
    walk.window.first_picture("2d");

    walk.act("key ctrl+g b i r c h Return", &[[320, 12], [440, 300]]);
    walk.settled("tree | seed 1 | birch", |_| true);

    walk.act("key ctrl+b", &[[middle, if scale == 1 { 480 } else { 238 }]]);
    let lit = walk.settled("birch", |picture| {
        pixels_of(picture, CHOSEN, 0).count() > 20 && pixels_of(picture, LIT_RULE, 0).count() > 1000
    });

    if by_keys {
        walk.window.send("key ctrl+e alt+Up alt+Up alt+Up");
    } else {
        let rule: Vec<_> = pixels_of(&lit, LIT_RULE, 0).filter(|&[x, _]| x < 440).collect();
        let is_in_the_rule =
            |&[x, y]: &[u32; 2]| x < 600 && (rule[0][1] + 4 * scale..rule[rule.len() - 1][1]).contains(&y);
        let [x, y] = pixels_of(&lit, NUMBER, 40).find(is_in_the_rule).unwrap();
        walk.window.send(&format!("mousemove {x} {y} mousedown 1 mousemove {} {y} mouseup 1", x + 120 * scale));
    }
    walk.settled("birch*", |picture| difference(&Walk::view(picture), &Walk::view(&lit), 2) > 0.005);

    walk.act("key ctrl+z", &[[53, 12], [60, 39]]);
    eventually("the undo", || (!walk.window.title().contains('*')).then_some(()));

    walk.act("key ctrl+r", &[[382, 12]]);
    walk.settled("birch", |picture| pixels_of(picture, CHOSEN, 0).count() == 0);
    walk.act("key Up Return", &[[middle, 100]]);
    walk.settled("seed 5819 | birch", |_| true);

    let [x, y] = SIZE.map(|side| side / scale / 2);
    walk.act("key ctrl+p Return", &[[53, 12], [60, 139], [x, y - 15]]);
    walk.settled("forest", |_| true);

    walk.act("key ctrl+shift+e", &[[530, 12]]);
    walk.window.until("the dialog", |_| true);
    walk.export("forest.glb");
    let file = validated(&walk.window.folder, "forest.glb");
    assert!(file["meshes"].as_array().unwrap().iter().any(|mesh| mesh["name"].as_str().unwrap().contains("birch")));
    assert_eq!(walk.window.folder.text("log"), "");
}

#[test]
fn by_the_pointer() {
    walk(1, false);
}

#[test]
fn by_the_keyboard() {
    walk(1, true);
}

#[test]
fn by_the_pointer_at_a_scale_of_two() {
    walk(2, false);
}

#[test]
fn by_the_keyboard_at_a_scale_of_two() {
    walk(2, true);
}
