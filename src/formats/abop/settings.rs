//! Applies settings such as `angle:`, and declares constants, module names and organs.

use std::collections::HashMap;

use super::{
    Reader,
    keys::Key,
    slider_style,
    statement::{self, Statement},
    vocabulary::names,
};
use crate::{
    diagnostics::{Error, Result},
    formats::{
        ReadOptions, TurtleAlphabet,
        builder::Builder,
        expression::{Dialect, NamedValue},
        text::Text,
    },
    grammar::{Action, Alphabet, Constant, Setting, TokenKind, Tropism},
};

/// The dialect that the options or an `alphabet:` line ask for. It decides how rules are read, so it is found first.
pub(super) fn dialect(builder: &Builder, code: Text, options: &ReadOptions) -> Result<Option<Dialect>> {
    let parts = code.split(|letter| letter == '\n' || letter == ';');
    // Web pages also use `alphabet:` for a list of their symbols.
    let is_a_name = |value: Text| {
        value.len() > 3 && value.is_name() && value.chars().filter(|&letter| letter.is_lowercase()).count() > 2
    };
    let stated =
        parts.filter_map(statement::setting).filter(|(key, ..)| *key == Key::Alphabet).map(|(.., value)| value.trim());
    let stated = stated.filter(|&value| is_a_name(value) || value.parse::<TurtleAlphabet>().is_ok()).last();
    let stated =
        stated.map(|value| value.parse().map_err(|error: Error| error.at(builder.source.place(&value.span()))));
    Ok(options.alphabet.or(stated.transpose()?).map(|alphabet| match alphabet {
        TurtleAlphabet::Standard => Dialect::Standard,
        TurtleAlphabet::Cap3027 => Dialect::Cap3027,
        TurtleAlphabet::Bourke => Dialect::Bourke,
    }))
}

impl<'a> Reader<'a> {
    pub(super) fn declare_names(&mut self, statements: &[Statement<'a>]) -> Result<()> {
        for statement in statements {
            match *statement {
                Statement::Setting { key: Key::Modules, value, .. } => {
                    for name in
                        value.split(|letter| letter.is_whitespace() || letter == ',').filter(|name| !name.is_empty())
                    {
                        if name.contains(['(', ')', '[', ']']) || self.modules.len() == Alphabet::CAPACITY {
                            let error =
                                self.builder.error(name, format!("{} cannot be a module's name", name.quoted()));
                            return Err(error.help("list at most 65,536 names alone, like `modules: plant leaf`"));
                        }
                        self.builder.mark(name, TokenKind::Module);
                        self.modules.insert(name.str);
                    }
                }
                Statement::Setting { key: Key::Organ, value, .. } => self.declare_organ(value)?,
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn declare_constants(&mut self, statements: &[Statement<'a>]) -> Result<()> {
        // A setting's value can be used by its name, as in `delta = 30` and `+(delta/2)`.
        for statement in statements {
            if let Statement::Setting { key: Key::Number(_), name, value } = *statement {
                self.constants.extend(value.number().map(|value| (name.to_string(), NamedValue::new(value, false))));
            }
        }
        let defines = || {
            statements.iter().filter_map(|statement| match *statement {
                Statement::Define { name, value } | Statement::Assignment { name, value } => {
                    Some((name, slider_style::split(value)))
                }
                _ => None,
            })
        };
        // A formula may use a plain number that is defined below it.
        for (name, [value, _]) in defines().rev() {
            let known = value.number().map(|number| NamedValue::new(self.overridden(name, number), true));
            self.constants.extend(known.map(|known| (name.to_string(), known)));
        }
        let mut earlier = HashMap::new();
        for (name, [value, properties]) in defines() {
            if let Some(span) = earlier.insert(name.str, name.span()) {
                self.builder.warn_of_replaced(&span, &format!("`#define {}`", name.str));
            }
            if !name.is_name() || value.is_empty() {
                let error = self.builder.error(name, "`#define` needs a name and a value");
                return Err(error.help("write it like `#define shrink 0.7`"));
            }
            let written = self.number(value).map_err(|error| match value.contains(['[', ']']) {
                true => error.help("a `#define` is a value, not a piece of text; use a homomorphism rule for that"),
                false => error,
            })?;
            let number = self.overridden(name, written);
            self.builder.mark(name, TokenKind::Constant);
            let known = self.constants.entry(name.to_string()).or_insert(NamedValue::new(number, true));
            known.value = number;
            known.is_defined = true;
            match name.to_lowercase().as_str() {
                "maxgen" => self.builder.set(Setting::Iterations, number, value)?,
                "delta" => self.builder.set(Setting::Angle, number, value)?,
                _ => {}
            }
            let slider = self.slider_style(properties)?;
            let constant =
                Constant { name: name.to_string(), value: number, written, span: value.span(), is_used: false, slider };
            self.builder.constants.push(constant);
        }
        Ok(())
    }

    fn overridden(&self, name: Text, value: f64) -> f64 {
        self.options.defines.get(name.str).copied().unwrap_or(value)
    }

    /// Evaluates a number, or a formula of constants.
    pub(super) fn number(&self, text: Text) -> Result<f64> {
        match self.builder.literal(text) {
            Some(number) => Ok(number),
            None => self.scope(&[]).parse_all(text)?.number().ok_or_else(|| {
                let error = self.builder.error(text, "this must be a fixed number");
                error.help("`ran` and `nran` work in the axiom and in rules")
            }),
        }
    }

    pub(super) fn setting(&mut self, key: Key, name: Text, value: Text<'a>) -> Result<()> {
        match key {
            Key::Axiom => {
                let axiom = self.word(value, &[])?;
                self.builder.set_axiom(axiom)?;
            }
            Key::Number(Setting::Angle) => {
                let degrees = self.degrees(value)?;
                self.builder.set(Setting::Angle, degrees, value)?;
            }
            Key::Number(setting) => {
                let number = self.number(value)?;
                if setting == Setting::Iterations && self.dialect == Dialect::Houdini && number.fract() != 0.0 {
                    let error = self.builder.error(value, "Houdini's fractional generations are not supported");
                    return Err(error.help("use a whole number"));
                }
                self.builder.set(setting, number, value)?;
            }
            Key::Ignore if self.dialect == Dialect::Houdini => {
                self.ignored = self.name_list(value).into_iter().collect()
            }
            Key::Ignore => self.ignored.extend(self.name_list(value)),
            Key::Consider => self.considered.extend(self.name_list(value)),
            Key::Draw | Key::Move => {
                let names = self.name_list(value).into_iter().filter(|name| name != ",");
                let action = if key == Key::Draw { Action::Draw } else { Action::Move };
                self.custom_actions.extend(names.map(|name| (name, action)));
            }
            Key::Tropism => {
                let numbers = value.list().into_iter().map(|item| self.number(item)).collect::<Result<Vec<_>>>()?;
                let [x, y, z, strength] = numbers[..] else {
                    let error =
                        self.builder.error(value, format!("a tropism needs four numbers, not {}", numbers.len()));
                    return Err(error.help("give a direction and a strength, like `tropism: 0 -1 0 0.2`"));
                };
                self.builder.settings.tropism = Tropism { direction: glam::dvec3(x, y, z), strength };
            }
            Key::Palette => self.palette(value)?,
            Key::Background => self.builder.appearance.background = self.color(value)?,
            Key::Organ => self.organ(value)?,
            Key::Bark => self.bark(value)?,
            Key::Height => self.builder.appearance.height = self.fixed_size(name, value)?,
            Key::Trunk => self.builder.appearance.trunk = self.fixed_size(name, value)?,
            Key::Leaves => self.leaves(value)?,
            Key::Matching => self.matching = self.choice(value)?,
            Key::InitialTurn => self.builder.settings.initial_turn = self.degrees(value)?,
            Key::InitialRoll => self.builder.settings.initial_roll = self.degrees(value)?,
            Key::InitialColor => match self.number(value)? {
                entry @ 0.0..=255.0 => self.builder.appearance.start_color = entry as u16,
                _ => return Err(self.builder.error(value, "an entry of the palette must be from 0 to 255")),
            },
            Key::Factor(_) | Key::AngleIncrement | Key::WidthIncrement | Key::Gravity => {
                self.set_amount(key, name, value)?
            }
            Key::AngleCount => {
                let degrees = 360.0 / self.number(value)?.max(1.0);
                self.builder.settings.angles = [degrees; 3];
            }
            Key::RandomScale => self.builder.settings.random_scale = self.number(value)?,
            Key::StartPosition if self.dialect == Dialect::Houdini => self.start_position(value)?,
            Key::Variables
            | Key::Function
            | Key::Contour
            | Key::Life
            | Key::Modules
            | Key::Alphabet
            | Key::MaximumDepth
            | Key::Lsystem
            | Key::RightAngle
            | Key::AngleAbout(_)
            | Key::StartPosition => {}
        }
        Ok(())
    }

    /// Reads an angle, and converts it if it seems to be in radians: `25`, `0.4 rad`, `pi/6` or `0.4363`.
    pub(super) fn degrees(&mut self, text: Text) -> Result<f64> {
        let value = text.slice(..text.strip_suffix("rad").map_or(text.len(), str::len)).trim();
        let number = self.number(value)?;
        let has_unit = value.len() < text.len();
        let has_pi = names(&value).any(|name| matches!(name.to_lowercase().as_str(), "pi" | "π" | "m_pi"));
        let is_fraction = self.is_pasted
            && value.split_once('.').is_some_and(|(_, decimals)| decimals.len() > 1)
            && value.parse::<f64>().is_ok();
        let is_guess = (has_pi || is_fraction) && !has_unit && number.abs() <= std::f64::consts::PI;
        if is_guess {
            let warning =
                Error::input("this angle is taken to be in radians").help("for degrees, write `°` after a number");
            self.builder.warn_once(&text.span(), warning);
        }
        // Rounding keeps a right angle exact.
        Ok(if is_guess || has_unit { (number.to_degrees() * 1e9).round() / 1e9 } else { number })
    }
}
