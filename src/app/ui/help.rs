//! The help window, which lists the keys. F1 opens it.

use egui::{RichText, Ui};

use crate::app::{
    host::keyboard::{COMMAND, Keymap},
    view::{controls::Control, fly_camera::Direction},
};

struct Section {
    heading: &'static str,
    /// Keys, and what they do.
    rows: Vec<(String, String)>,
}

fn sections(keymap: &Keymap) -> [Section; 4] {
    use Control::*;
    use Direction::*;
    let keys = |controls: &[Control], effect: &str| (keymap.labels(controls), effect.to_owned());
    let fixed = |keys: &str, effect: &str| (keys.to_owned(), effect.to_owned());
    let everywhere = vec![
        keys(&[NextMode], "next mode: forest, tree, 2D"),
        keys(&[NewSeed], "new seed"),
        fixed("1 to 9", "pick a grammar"),
        keys(&[Panel], "hide or show the panels"),
        keys(&[Screenshot], "screenshot"),
        fixed(&format!("{COMMAND}+T"), "photo mode: path trace the view when it rests"),
        fixed(&format!("{COMMAND}+N, {COMMAND}+O, {COMMAND}+S"), "new, open, save; or drop a file on the window"),
        fixed(&format!("{COMMAND}+V"), "open the clipboard's text as a grammar"),
        fixed(&format!("{COMMAND}+G, {COMMAND}+Z"), "gallery, undo; the menus show more"),
        fixed(&format!("{COMMAND} and + or -"), "larger or smaller text"),
    ];
    let forest = vec![
        keys(&[Forward, Left, Back, Right].map(Press), "move"),
        keys(&[Down, Up].map(Press), "down, up"),
        fixed("drag", "look"),
        fixed("wheel, Shift", "speed, fast"),
        keys(&[Walk], "walk or fly"),
        fixed("Home", "back to the start"),
        fixed("click", "open that tree's grammar"),
    ];
    let plant = vec![
        fixed("drag", "orbit or pan; the right button moves up a tree"),
        fixed("wheel, pinch", &format!("zoom; with {COMMAND}, about the pointer")),
        fixed(&format!("click, {COMMAND}+B"), "the rules that made a branch; Escape ends it"),
        fixed("Page Up, Page Down", "step through the derivation"),
        fixed("Up, Down", "depth"),
        fixed("Left, Right", "angle"),
        keys(&[Length(-1), Length(1)], "shorter, longer"),
        keys(&[Width(-1), Width(1)], "thinner, thicker"),
        fixed("Space, Home, End", "play or pause, restart, finish"),
        keys(&[Speed(-1), Speed(1), SymbolBySymbol], "draw slower, faster, symbol by symbol"),
        keys(&[Fit, Turtle, NextStyle], "fit, turtle, next pen style"),
    ];
    let text = vec![
        fixed(&format!("{COMMAND}+E, Escape"), "into the text, out of it"),
        fixed("drag, Alt+Up, Alt+Down", "change a number; Shift goes finer"),
        fixed(&format!("Ctrl+Space, {COMMAND}+F"), "complete a name, find"),
    ];
    [("Everywhere", everywhere), ("Forest", forest), ("Tree and 2D", plant), ("Text", text)]
        .map(|(heading, rows)| Section { heading, rows })
}

pub(super) fn show(ui: &Ui, keymap: &Keymap, is_open: &mut bool) {
    *is_open &= !ui.input(|input| input.key_pressed(egui::Key::Escape));
    egui::Window::new("Keys")
        .open(is_open)
        .collapsible(false)
        .resizable(false)
        .vscroll(true)
        .default_height(ui.ctx().content_rect().height().min(640.0) - 40.0)
        .anchor(egui::Align2::CENTER_CENTER, [0.0; 2])
        .show(ui.ctx(), |ui| {
            egui::Grid::new("keys").spacing([24.0, 3.0]).show(ui, |ui| {
                for Section { heading, rows } in sections(keymap) {
                    ui.label(RichText::new(heading).strong());
                    ui.end_row();
                    for (keys, effect) in rows {
                        ui.monospace(keys);
                        ui.label(effect);
                        ui.end_row();
                    }
                }
            });
            if keymap.is_guessed() {
                ui.weak("If these are not your keyboard's letters, press a few of its keys.");
            }
        });
}
