//! What the symbols of a `.lsys` file mean to the turtle.

use super::Reader;
use crate::{
    color::Color,
    formats::TurtleAlphabet,
    grammar::{Action, Axis, Look, Organ, PerSymbol, Setting, Units},
};

/// What `!` leaves of the width: two such branches have the area of their parent.
const NARROWER: f32 = std::f32::consts::FRAC_1_SQRT_2;

impl Reader<'_> {
    pub(super) fn assign_actions(&mut self) {
        let builder = &mut self.builder;
        let alphabet = &mut builder.alphabet;
        alphabet.assign(|name, arity| match (self.draws.get(name), self.alphabet) {
            (Some(true), _) => Action::Draw,
            (Some(false), _) => Action::Move,
            (None, TurtleAlphabet::Standard) => standard(name, arity, &builder.look.organs),
            (None, TurtleAlphabet::Cap3027) => cap3027(name),
        });
        alphabet.ignored = PerSymbol::from_fn(|symbol| {
            let (name, action) = (&alphabet.names[symbol], alphabet.actions[symbol]);
            let is_listed =
                self.ignored.contains(name) || !(self.considered.is_empty() || self.considered.contains(name));
            is_listed && !action.opens_branch() && !action.closes_branch()
        });
        if self.alphabet == TurtleAlphabet::Cap3027 {
            builder.settings.units = Units::Pixels;
            if builder.settings.span(Setting::Length).is_none() {
                // A step of one pixel would show nothing.
                builder.settings.length = 10.0;
            }
            if builder.look.palette == Look::default().palette {
                builder.look.palette = vec![Color::hex(0x00a000), Color::hex(0xff0000)];
            }
        }
    }
}

fn standard(name: &str, arity: u8, organs: &[Organ]) -> Action {
    match name {
        "F" | "G" => Action::Draw,
        "f" => Action::Move,
        "+" | "-" => Action::turn(Axis::Yaw, name == "+"),
        "^" | "&" => Action::turn(Axis::Pitch, name == "^"),
        "\\" | "/" => Action::turn(Axis::Roll, name == "\\"),
        "|" => Action::Around,
        "$" | "@v" => Action::Level,
        "[" => Action::Push,
        "]" => Action::Pop,
        "!" => Action::ScaleWidth(NARROWER),
        "#" => Action::ScaleWidth(NARROWER.recip()),
        "'" | ";" | "," => Action::NextColor { forward: name != "," },
        "{" => Action::PolygonStart,
        "." => Action::PolygonCorner,
        "}" => Action::PolygonEnd,
        "%" => Action::Cut,
        "@O" => Action::Sphere,
        "t" if arity == 4 => Action::Tropism,
        _ => {
            let organ = name.strip_prefix('~').and_then(|name| organs.iter().position(|organ| organ.name == name));
            organ.map_or(Action::Nothing, |index| Action::Organ(index as u8))
        }
    }
}

fn cap3027(name: &str) -> Action {
    match name {
        "<" | ">" => Action::turn(Axis::Yaw, name == "<"),
        "+" => Action::AddWidth { amount: 1.0, floor: f32::MIN },
        "-" => Action::AddWidth { amount: -1.0, floor: f32::MIN },
        "[" => Action::Push,
        "]" => Action::Pop,
        "*" => Action::Dot(1),
        _ => Action::Draw,
    }
}
