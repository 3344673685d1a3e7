//! From winit's events to [`Control`]s. They are taken one by one, so a drag is exact however slow the frames are.

use glam::DVec2;
use winit::{
    event::{KeyEvent, MouseButton, MouseScrollDelta, WindowEvent},
    keyboard::{Key, KeyCode, ModifiersState, NamedKey, PhysicalKey},
};

use super::{
    controls::{Control, NOTCH},
    fly_camera::Direction,
};

/// What the user interface has a claim on.
pub(super) struct Claims {
    pub keyboard: bool,
    /// Whether the pointer is over anything but the view.
    pub pointer: bool,
    /// The middle of the view, in the window's pixels.
    pub middle: DVec2,
    pub is_forest: bool,
}

#[derive(Default)]
pub(super) struct InputMapper {
    pub pointer: DVec2,
    pub modifiers: ModifiersState,
    /// The button that a drag of the view began with.
    pub dragging: Option<MouseButton>,
}

impl InputMapper {
    pub fn translate(&mut self, event: &WindowEvent, claims: &Claims) -> Option<Control> {
        /// A trackpad's pixels for one notch of a wheel.
        const NOTCH_PIXELS: f64 = 40.0;
        let anchor = if self.modifiers.control_key() { self.pointer - claims.middle } else { DVec2::ZERO };
        let wheel =
            |notches: f64| (!claims.pointer && notches.is_finite()).then_some(Control::Wheel { notches, anchor });
        match *event {
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::Focused(false) => self.dragging = None,
            WindowEvent::CursorMoved { position, .. } => {
                let by = DVec2::new(position.x, position.y)
                    - std::mem::replace(&mut self.pointer, DVec2::new(position.x, position.y));
                return self.dragging.map(|button| Control::Drag { by, is_other: button != MouseButton::Left });
            }
            WindowEvent::MouseInput { state, button, .. } if state.is_pressed() && !claims.pointer => {
                self.dragging = Some(button)
            }
            WindowEvent::MouseInput { button, .. } if self.dragging == Some(button) => self.dragging = None,
            WindowEvent::MouseWheel { delta: MouseScrollDelta::LineDelta(_, lines), .. } => return wheel(lines.into()),
            WindowEvent::MouseWheel { delta: MouseScrollDelta::PixelDelta(pixels), .. } => {
                return wheel(pixels.y / NOTCH_PIXELS);
            }
            WindowEvent::PinchGesture { delta, .. } => return wheel(delta.ln_1p() / NOTCH.ln()),
            WindowEvent::KeyboardInput { ref event, is_synthetic, .. }
                if !(is_synthetic && event.state.is_pressed()) =>
            {
                return self.key(event, claims);
            }
            _ => {}
        }
        None
    }

    #[cfg(target_os = "macos")]
    pub fn is_hide_key(&self, event: &KeyEvent) -> bool {
        event.state.is_pressed()
            && self.modifiers.super_key()
            && event.logical_key == winit::keyboard::Key::Character("h".into())
    }

    fn key(&self, event: &KeyEvent, claims: &Claims) -> Option<Control> {
        let code = if let PhysicalKey::Code(code) = event.physical_key { Some(code) } else { None };
        let direction = code.and_then(direction).filter(|_| claims.is_forest);
        if !event.state.is_pressed() {
            return direction.map(Control::Release);
        }
        if claims.keyboard || self.modifiers.control_key() || self.modifiers.super_key() {
            return None;
        }
        let control = direction
            .map(Control::Press)
            .or_else(|| shortcut(&event.logical_key))
            .or_else(|| by_position(code?, &event.logical_key))?;
        let repeats = matches!(control, Control::Angle(_) | Control::Length(_) | Control::Width(_));
        (repeats || !event.repeat).then_some(control)
    }
}

/// Movement goes by where a key is, whatever it says.
fn direction(code: KeyCode) -> Option<Direction> {
    Some(match code {
        KeyCode::KeyW => Direction::Forward,
        KeyCode::KeyS => Direction::Back,
        KeyCode::KeyA => Direction::Left,
        KeyCode::KeyD => Direction::Right,
        KeyCode::KeyQ => Direction::Down,
        KeyCode::KeyE => Direction::Up,
        _ => return None,
    })
}

fn shortcut(key: &Key) -> Option<Control> {
    Some(match key {
        Key::Named(NamedKey::F1) => Control::Help,
        Key::Named(NamedKey::ArrowUp) => Control::Depth(1),
        Key::Named(NamedKey::ArrowDown) => Control::Depth(-1),
        Key::Named(NamedKey::ArrowRight) => Control::Angle(1),
        Key::Named(NamedKey::ArrowLeft) => Control::Angle(-1),
        Key::Named(NamedKey::Space) => Control::PlayOrPause,
        Key::Named(NamedKey::Home) => Control::Restart,
        Key::Named(NamedKey::End) => Control::Finish,
        Key::Character(text) => return letter(text.chars().next()?),
        _ => return None,
    })
}

fn letter(letter: char) -> Option<Control> {
    Some(match letter.to_ascii_lowercase() {
        'm' => Control::NextMode,
        'r' => Control::NewSeed,
        'h' => Control::Panel,
        'p' => Control::Screenshot,
        'g' => Control::Walk,
        'f' => Control::Fit,
        't' => Control::Turtle,
        'y' => Control::NextStyle,
        '+' | '=' => Control::Length(1),
        '-' => Control::Length(-1),
        '.' => Control::Width(1),
        ',' => Control::Width(-1),
        digit @ '1'..='9' => Control::Pick(digit as usize - '1' as usize),
        _ => return None,
    })
}

/// On a layout with no Latin letters, the shortcuts are where a US keyboard has them.
fn by_position(code: KeyCode, key: &Key) -> Option<Control> {
    let is_foreign = matches!(key, Key::Character(text) if !text.is_ascii());
    let latin = match code {
        KeyCode::KeyM => 'm',
        KeyCode::KeyR => 'r',
        KeyCode::KeyH => 'h',
        KeyCode::KeyP => 'p',
        KeyCode::KeyG => 'g',
        KeyCode::KeyF => 'f',
        KeyCode::KeyT => 't',
        KeyCode::KeyY => 'y',
        _ => return None,
    };
    letter(latin).filter(|_| is_foreign)
}
