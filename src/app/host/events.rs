//! Translates egui's events to [`Control`]s. Events are handled one by one, so a drag is exact however slow the frames
//! are.

use std::collections::BTreeSet;

use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, Rect};
use glam::DVec2;

use super::keyboard::{KeyPress, Keymap};
use crate::app::view::controls::{Control, NOTCH};

/// The input that the panels capture, and that must not reach the view.
pub(in crate::app) struct UiCapture {
    pub keyboard: bool,
    /// Whether a widget has the focus, and so the arrows and the space bar.
    pub navigation: bool,
    /// Whether the pointer is over anything but the view.
    pub pointer: bool,
    /// The centre of the view.
    pub centre: Pos2,
    pub window: Rect,
    pub pixels_per_point: f32,
    pub is_forest: bool,
}

impl UiCapture {
    fn pixels(&self, points: egui::Vec2) -> DVec2 {
        DVec2::new(points.x.into(), points.y.into()) * f64::from(self.pixels_per_point)
    }
}

/// The state of the keyboard and the pointer between events.
#[derive(Default)]
pub(in crate::app) struct InputMapper {
    pub keymap: Keymap,
    pub pointer: Pos2,
    pub modifiers: Modifiers,
    /// The button that a drag of the view began with.
    pub dragging: Option<PointerButton>,
    /// The positions of the keys that are down. egui's modifiers have neither AltGr nor, outside macOS, Super.
    held: BTreeSet<Key>,
}

impl InputMapper {
    /// `next` is the event after this one. egui sends what a key has typed as an event of its own.
    pub fn translate(&mut self, event: &Event, next: Option<&Event>, capture: &UiCapture) -> Option<Control> {
        /// A touchpad's points for one notch of a wheel.
        const NOTCH_POINTS: f64 = 30.0;
        /// A tablet or a virtual machine reports its position where a mouse reports a movement, which is never this long.
        const MAX_MOVEMENT: f32 = 150.0;
        let has_command = self.modifiers.ctrl || self.modifiers.command;
        let anchor = if has_command { capture.pixels(self.pointer - capture.centre) } else { DVec2::ZERO };
        let wheel =
            |notches: f64| (!capture.pointer && notches.is_finite()).then_some(Control::Wheel { notches, anchor });
        match *event {
            Event::ModifiersChanged(modifiers) => self.modifiers = modifiers,
            Event::WindowFocused(false) => {
                self.modifiers = Modifiers::NONE;
                self.dragging = None;
                self.held.clear();
            }
            Event::PointerMoved(to) => {
                let from = std::mem::replace(&mut self.pointer, to);
                let bounds = if capture.is_forest { capture.window } else { Rect::EVERYTHING };
                return self.drag(bounds.clamp(to) - bounds.clamp(from), capture);
            }
            // The pointer stops at the window's edge, and looking goes on with the mouse's own movement.
            Event::MouseMoved(by) if capture.is_forest && by.length() < MAX_MOVEMENT => {
                let beyond = self.pointer - capture.window.shrink(1.5).clamp(self.pointer);
                let outward = |axis: usize| if beyond[axis] * by[axis] > 0.0 { by[axis] } else { 0.0 };
                let by = Some(egui::vec2(outward(0), outward(1))).filter(|by| by.length() > 0.0)?;
                return self.drag(by / capture.pixels_per_point, capture);
            }
            Event::PointerButton { button, pressed: true, .. } if !capture.pointer => self.dragging = Some(button),
            Event::PointerButton { button, .. } if self.dragging == Some(button) => self.dragging = None,
            Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => {
                return wheel(f64::from(delta.y) / NOTCH_POINTS);
            }
            Event::MouseWheel { delta, .. } => return wheel(delta.y.into()),
            Event::Zoom(factor) => return wheel(f64::from(factor).log(NOTCH)),
            Event::Key { key, physical_key, pressed: true, modifiers, .. } => {
                let typed = if let Some(Event::Text(text)) = next { text.to_lowercase().parse().ok() } else { None };
                let is_modified = modifiers.any() || self.held.contains(&Key::AltRight);
                return self.press(&KeyPress { key, position: physical_key, typed, is_modified }, modifiers, capture);
            }
            Event::Key { key, physical_key, .. } => {
                self.held.remove(&physical_key.unwrap_or(key));
                return physical_key.and_then(Keymap::direction).filter(|_| capture.is_forest).map(Control::Release);
            }
            _ => {}
        }
        None
    }

    fn drag(&self, points: egui::Vec2, capture: &UiCapture) -> Option<Control> {
        Some(Control::Drag { by: capture.pixels(points), is_secondary: self.dragging? != PointerButton::Primary })
    }

    fn press(&mut self, press: &KeyPress, modifiers: Modifiers, capture: &UiCapture) -> Option<Control> {
        let is_repeat = !self.held.insert(press.position.unwrap_or(press.key));
        // Every press goes to the keymap, since even an unused key reveals the layout.
        let control = self.keymap.press(press, capture.is_forest)?;
        let has_super = [Key::SuperLeft, Key::SuperRight].iter().any(|key| self.held.contains(key));
        let is_shortcut = modifiers.ctrl || modifiers.command || has_super;
        let is_navigation =
            capture.navigation && press.is_named() && !matches!(control, Control::Help | Control::Step(_));
        if capture.keyboard || is_shortcut || is_navigation {
            return None;
        }
        let repeats = matches!(
            control,
            Control::Angle(_) | Control::Length(_) | Control::Width(_) | Control::Step(_) | Control::Speed(_)
        );
        (repeats || !is_repeat).then_some(control)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const OVER_THE_VIEW: UiCapture = UiCapture {
        keyboard: false,
        navigation: false,
        pointer: false,
        centre: Pos2::ZERO,
        window: Rect::from_min_max(Pos2::ZERO, Pos2::new(100.0, 100.0)),
        pixels_per_point: 2.0,
        is_forest: false,
    };

    fn controls(events: &[Event]) -> Vec<Control> {
        let mut mapper = InputMapper::default();
        let translate = |(index, event)| mapper.translate(event, events.get(index + 1), &OVER_THE_VIEW);
        events.iter().enumerate().filter_map(translate).collect()
    }

    fn key(key: Key, pressed: bool) -> Event {
        Event::Key { key, physical_key: Some(key), pressed, repeat: false, modifiers: Modifiers::NONE }
    }

    #[test]
    fn a_held_key_repeats_a_step_but_not_a_toggle() {
        let held = |held| controls(&[key(held, true), key(held, true), key(held, false), key(held, true)]);
        assert_eq!(held(Key::ArrowRight), [Control::Angle(1); 3]);
        assert_eq!(held(Key::Space), [Control::PlayOrPause; 2]);
    }

    #[test]
    fn a_letter_with_super_is_the_systems_until_the_window_loses_the_focus() {
        let letter = [key(Key::M, true), Event::Text("m".into())];
        assert_eq!(controls(&[&[key(Key::SuperLeft, true)], &letter[..]].concat()), []);
        let after_a_switch = [&[key(Key::SuperLeft, true), Event::WindowFocused(false)], &letter[..]].concat();
        assert_eq!(controls(&after_a_switch), [Control::NextMode]);
    }

    #[test]
    fn looking_goes_on_at_the_edge_of_the_window_and_counts_no_movement_twice() {
        let mut mapper = InputMapper {
            pointer: Pos2::new(90.0, 50.0),
            dragging: Some(PointerButton::Primary),
            ..InputMapper::default()
        };
        let forest = UiCapture { is_forest: true, ..OVER_THE_VIEW };
        let moved = |x| Event::MouseMoved(egui::vec2(x, 3.0));
        let events = [moved(18.0), Event::PointerMoved(Pos2::new(99.0, 50.0)), moved(40.0), moved(-6.0), moved(5000.0)];
        let drags: Vec<_> = events.iter().filter_map(|event| mapper.translate(event, None, &forest)).collect();
        assert_eq!(drags, [18.0, 40.0].map(|x| Control::Drag { by: DVec2::new(x, 0.0), is_secondary: false }));
    }

    #[test]
    fn a_wheel_a_trackpad_and_a_pinch_all_give_notches() {
        let wheel = |unit, y| Event::MouseWheel {
            unit,
            delta: egui::vec2(0.0, y),
            phase: egui::TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
            modifiers: Modifiers::NONE,
        };
        let events = [wheel(MouseWheelUnit::Line, 1.0), wheel(MouseWheelUnit::Point, 30.0), Event::Zoom(NOTCH as f32)];
        assert_eq!(controls(&events), [Control::Wheel { notches: 1.0, anchor: DVec2::ZERO }; 3]);
    }
}
