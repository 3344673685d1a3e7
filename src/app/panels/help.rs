//! The keys, on F1.

use egui::{RichText, Ui};

const KEYS: [(&str, &[[&str; 2]]); 3] = [
    (
        "Everywhere",
        &[
            ["M", "next mode: forest, tree, 2D"],
            ["R", "new seed"],
            ["1 to 9", "pick a grammar"],
            ["H", "hide or show the panels"],
            ["P", "screenshot"],
            ["Ctrl+O, Ctrl+S", "open, save; or drop a file on the window"],
            ["Ctrl and + or -", "larger or smaller text"],
        ],
    ),
    (
        "Forest",
        &[
            ["W A S D", "move"],
            ["Q, E", "down, up"],
            ["drag", "look"],
            ["wheel, Shift", "speed, fast"],
            ["G", "walk or fly"],
        ],
    ),
    (
        "Tree and 2D",
        &[
            ["drag", "orbit or pan; the right button moves up a tree"],
            ["wheel, pinch", "zoom; with Ctrl, about the pointer"],
            ["Up, Down", "depth"],
            ["Left, Right", "angle"],
            ["+ and -", "length"],
            [", and .", "width"],
            ["Space, Home, End", "play or pause, restart, finish"],
            ["F, T, Y", "fit, turtle, next pen style"],
        ],
    ),
];

pub(super) fn show(ui: &Ui, is_open: &mut bool) {
    *is_open &= !ui.input(|input| input.key_pressed(egui::Key::Escape));
    egui::Window::new("Keys")
        .open(is_open)
        .collapsible(false)
        .resizable(false)
        .anchor(egui::Align2::CENTER_CENTER, [0.0; 2])
        .show(ui.ctx(), |ui| {
            egui::Grid::new("keys").spacing([24.0, 3.0]).show(ui, |ui| {
                for (heading, rows) in KEYS {
                    ui.label(RichText::new(heading).strong());
                    ui.end_row();
                    for [keys, effect] in rows {
                        ui.monospace(*keys);
                        ui.label(*effect);
                        ui.end_row();
                    }
                }
            });
        });
}
