//! The panel for the scene's camera keys, and their timeline.

use egui::{Button, Shape, Slider, Stroke, Ui, pos2, vec2};
use glam::Vec3Swizzles;

use super::{
    PanelContext, colors,
    widgets::{Described, bounded, clock},
};
use crate::{
    app::{command::Command, view::fly_camera::Flight},
    scene::CameraKey,
};

/// `keys` is the panel's copy of the scene's keys.
pub(super) fn show(ui: &mut Ui, keys: &mut Vec<CameraKey>, context: &mut PanelContext) {
    let flight = context.state.view.flight;
    ui.horizontal_wrapped(|ui| {
        let record = Button::new("Record").selected(matches!(flight, Flight::Recording(_)));
        if ui.add(record).tip("Set a key each second, while you fly or walk").clicked() {
            context.send(Command::ToggleRecording);
        }
        if ui.button("Add a key").tip("Add the view as it is now to the flight").clicked() {
            context.send(Command::AddCameraKey);
        }
        if ui.add_enabled(!keys.is_empty(), Button::new("Clear")).tip("Remove all the keys").clicked() {
            keys.clear();
        }
    });
    if keys.len() < 2 {
        ui.weak("A film flies through two keys or more.");
    }
    let chosen = keys.iter().position(|key| flight == Flight::Paused(key.time));
    let mut removed = None;
    egui::ScrollArea::vertical().max_height(130.0).show_rows(
        ui,
        ui.spacing().interact_size.y,
        keys.len(),
        |ui, rows| {
            for index in rows {
                ui.horizontal(|ui| {
                    let name = format!("Key {}", index + 1);
                    let is_picked =
                        ui.selectable_label(chosen == Some(index), &name).tip("Go to this key, and edit it").clicked();
                    if is_picked | (time(ui, keys, index) && chosen == Some(index)) {
                        context.send(Command::SetFlight(Flight::Paused(keys[index].time)));
                    }
                    let remove = ui.small_button("×").named(&format!("Remove {name}")).tip("Remove this key");
                    removed = removed.or(remove.clicked().then_some(index));
                });
            }
        },
    );
    if let Some(index) = chosen {
        details(ui, &mut keys[index], context);
    }
    removed.into_iter().for_each(|index| _ = keys.remove(index));
}

/// A key's time, which stays between those of its neighbours. Returns whether it has changed.
fn time(ui: &mut Ui, keys: &mut [CameraKey], index: usize) -> bool {
    let earliest = index.checked_sub(1).map_or(-1e6, |last| keys[last].time + 0.01);
    let latest = keys.get(index + 1).map_or(1e6, |next| next.time - 0.01).max(earliest);
    let time = egui::DragValue::new(&mut keys[index].time).range(earliest..=latest).clamp_existing_to_range(false);
    ui.add(time.speed(0.05).suffix(" s"))
        .named(&format!("Time of key {}", index + 1))
        .tip("When the flight is at this key")
        .changed()
}

/// A value that a key may leave out. Ticking its box starts it at `now`.
fn optional(ui: &mut Ui, value: &mut Option<f64>, now: f64, name: &str, tooltip: &str, slider: fn(&mut f64) -> Slider) {
    let mut is_on = value.is_some();
    let mut number = value.unwrap_or(now);
    ui.horizontal(|ui| {
        ui.checkbox(&mut is_on, "").named(name).tip(tooltip);
        ui.add_enabled(is_on, slider(&mut number)).tip(tooltip);
    });
    *value = is_on.then_some(number);
}

fn details(ui: &mut Ui, key: &mut CameraKey, PanelContext { state, .. }: &PanelContext) {
    let Some(forest) = &state.background.forest else { return };
    let settings = &state.model.scene.settings;
    let position = forest.key_camera(key).position;
    let above = ((position.y - forest.level_at(position.xz())).max(1.0) * 10.0).round() / 10.0;
    optional(ui, &mut key.height, above, "Follow the ground", "Keep this height above the ground", |height| {
        bounded(height, 1.0..=1000.0, "height").logarithmic(true).suffix(" m")
    });
    optional(
        ui,
        &mut key.fov,
        settings.camera.fov,
        "Set the field of view",
        "The field of view from top to bottom; less zooms in",
        |fov| bounded(fov, 5.0..=120.0, "view").suffix("°"),
    );
    optional(ui, &mut key.hour, settings.sun.hour, "Set the time of day", "The time of day at this key", |hour| {
        clock(bounded(hour, 0.0..=24.0, "time of day"))
    });
    let mut looks = key.look_at.is_some();
    if ui.checkbox(&mut looks, "Look at a point").tip("Aim at what is now in the middle of the view").changed() {
        key.look_at = looks.then(|| state.point_ahead());
    }
    if let Some(point) = &mut key.look_at {
        ui.horizontal(|ui| {
            for (value, axis) in point.iter_mut().zip(["x", "y", "z"]) {
                super::widgets::number(ui, value, -1e6..=1e6, " m", &format!("The {axis} of the point"));
            }
        });
    }
}

/// The bar under the view that plays and scrubs the flight. The scene must have two keys or more.
pub(super) fn timeline(ui: &mut Ui, context: &mut PanelContext) {
    let keys = &context.state.model.scene.settings.camera.keys;
    let flight = context.state.view.flight;
    let [start, end] = [keys[0].time, keys[keys.len() - 1].time];
    let mut time = flight.time().unwrap_or(start).clamp(start, end);
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        let is_playing = matches!(flight, Flight::Playing(_));
        let play = Button::new(if is_playing { "Pause" } else { "Play" }).min_size(vec2(52.0, 0.0));
        if ui.add(play).tip("Fly along the camera keys").clicked() {
            let from = if time < end { time } else { start };
            context.send(Command::SetFlight(if is_playing { Flight::Paused(time) } else { Flight::Playing(from) }));
        }
        ui.monospace(format!("{:5.1} of {:.1} s", time - start, end - start));
        ui.spacing_mut().slider_width = ui.available_width();
        let bar = bounded(&mut time, start..=end, "").show_value(false).smart_aim(false).trailing_fill(false);
        let bar = ui.add(bar).named("Timeline").tip("Drag to any moment of the flight");
        // The handle's middle stops short of the bar's ends.
        let track = bar.rect.x_range().shrink(bar.rect.height() / 2.5);
        for key in keys.iter().step_by(keys.len().div_ceil(200)) {
            let at = pos2(egui::lerp(track, ((key.time - start) / (end - start)) as f32), bar.rect.center().y);
            let corners = [vec2(0.0, -4.5), vec2(4.5, 0.0), vec2(0.0, 4.5), vec2(-4.5, 0.0)].map(|corner| at + corner);
            ui.painter().add(Shape::convex_polygon(corners.into(), colors::HIGHLIGHT, Stroke::NONE));
        }
        if bar.changed() {
            context.send(Command::SetFlight(Flight::Paused(time)));
        }
    });
    ui.add_space(2.0);
}

/// The bar under the view while keys are being recorded.
pub(super) fn recording(ui: &mut Ui, context: &mut PanelContext) {
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        if ui.button("Stop recording").tip("End the flight here. Export can then make a film of it").clicked() {
            context.send(Command::ToggleRecording);
        }
        let count = context.state.model.scene.settings.camera.keys.len();
        ui.colored_label(colors::of(ui).error, format!("⏺ Fly or walk the path of your film. Keys so far: {count}"));
    });
    ui.add_space(2.0);
}
