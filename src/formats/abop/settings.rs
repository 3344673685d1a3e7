//! Settings, constants and declared names.

use std::collections::HashSet;

use super::{
    Reader,
    statement::{self, KEYS, Key, RuleText, Statement},
};
use crate::{
    error::{Error, Result},
    formats::{ReadOptions, TurtleAlphabet, builder::Builder, text::Text},
    grammar::{Alphabet, Constant, Setting, Tropism},
};

/// The alphabet decides how rules are read, so it is looked for first.
pub(super) fn alphabet(builder: &Builder, code: Text, options: &ReadOptions) -> Result<TurtleAlphabet> {
    let parts = code.split(|letter| letter == '\n' || letter == ';');
    let stated = parts.filter_map(statement::setting).filter(|(key, ..)| *key == Key::Alphabet).last();
    let stated = stated
        .map(|(.., value)| value.trim().parse().map_err(|error: Error| error.at(builder.source.place(&value.span()))));
    Ok(options.alphabet.or(stated.transpose()?).unwrap_or(TurtleAlphabet::Standard))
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
                            return Err(error.help("list at most 256 names alone, like `modules: plant leaf`"));
                        }
                        self.modules.push(name.str);
                    }
                }
                Statement::Setting { key: Key::Organ, value, .. } => self.declare_organ(value)?,
                _ => {}
            }
        }
        self.modules.sort_by_key(|name| std::cmp::Reverse(name.len()));
        Ok(())
    }

    /// Decides what each `X = …` is.
    pub(super) fn resolve_assignments(&self, statements: &mut [Statement<'a>]) {
        let mut symbols = HashSet::<&str>::from_iter(self.modules.iter().copied());
        for statement in statements.iter() {
            let word = match *statement {
                Statement::Setting { key: Key::Axiom, value, .. } => value,
                Statement::Rule(rule) => rule.body.split_outside_parentheses(':').map_or(rule.body, |(word, _)| word),
                Statement::Assignment(rule) if rule.head.is_one_char() && !self.is_formula(rule.body) => rule.body,
                _ => continue,
            };
            let mut depth = 0;
            for (at, letter) in word.char_indices() {
                depth += i64::from(letter == '(') - i64::from(letter == ')');
                if depth == 0 {
                    symbols.insert(&word.str[at..at + letter.len_utf8()]);
                }
            }
        }
        for statement in statements {
            let Statement::Assignment(rule @ RuleText { head, body, .. }) = *statement else { continue };
            *statement = if !head.is_name() || symbols.contains(head.str) {
                Statement::Rule(rule)
            } else if self.is_formula(body) {
                Statement::Define { name: head, value: body }
            } else if head.is_one_char() {
                Statement::Rule(rule)
            } else {
                Statement::Unknown { name: head }
            };
        }
    }

    /// Whether `text` is arithmetic rather than a word: it has a digit, and none of a word's usual marks.
    fn is_formula(&self, text: Text) -> bool {
        let is_word = text.contains(['[', ']', '{', '}', 'F', '"', ':']);
        text.number().is_some()
            || (!is_word && text.contains(|letter: char| letter.is_ascii_digit()) && text.contains(['*', '/', '.']))
    }

    pub(super) fn declare_constants(&mut self, statements: &[Statement<'a>]) -> Result<()> {
        // A setting's value can be used by its name, as in `delta = 30` and `+(delta/2)`.
        for statement in statements {
            if let Statement::Setting { key: Key::Number(_), name, value } = *statement {
                self.constants.extend(value.number().map(|number| (name.to_string(), number)));
            }
        }
        let defines = || {
            statements.iter().filter_map(|statement| match *statement {
                Statement::Define { name, value } => Some((name, value)),
                _ => None,
            })
        };
        // A formula may use a plain number that is defined below it.
        for (name, value) in defines().rev() {
            self.constants.extend(value.number().map(|number| (name.to_string(), self.overridden(name, number))));
        }
        for (name, value) in defines() {
            if !name.is_name() || value.is_empty() {
                return Err(self
                    .builder
                    .error(name, "`#define` needs a name and a value")
                    .help("write it like `#define shrink 0.7`"));
            }
            let written = self.number(value).map_err(|error| match value.contains(['[', ']']) {
                true => error.help("a `#define` is a value, not a piece of text; use a homomorphism rule for that"),
                false => error,
            })?;
            let number = self.overridden(name, written);
            self.constants.insert(name.to_string(), number);
            match name.to_lowercase().as_str() {
                "maxgen" => self.builder.set(Setting::Iterations, number, value)?,
                "delta" => self.builder.set(Setting::Angle, number, value)?,
                _ => {}
            }
            self.builder.constants.push(Constant {
                name: name.to_string(),
                value: number,
                written,
                span: value.span(),
            });
        }
        Ok(())
    }

    fn overridden(&self, name: Text, value: f64) -> f64 {
        self.options.defines.get(name.str).copied().unwrap_or(value)
    }

    /// A number, or a formula of constants.
    pub(super) fn number(&self, text: Text) -> Result<f64> {
        match text.number() {
            Some(number) => Ok(number),
            None => self.scope(&[]).whole(text)?.number().ok_or_else(|| {
                self.builder
                    .error(text, "this must be a fixed number")
                    .help("`ran` and `nran` work in the axiom and in rules")
            }),
        }
    }

    pub(super) fn setting(&mut self, key: Key, name: Text, value: Text<'a>) -> Result<()> {
        match key {
            Key::Axiom => {
                let axiom = self.word(value, &[])?;
                self.builder.set_axiom(axiom)?;
            }
            Key::Number(setting) => self.builder.set(setting, self.number(value)?, value)?,
            Key::Ignore => self.ignored.extend(self.names(value)),
            Key::Consider => self.considered.extend(self.names(value)),
            Key::Draw | Key::Move => {
                let names = self.names(value).into_iter().filter(|name| name != ",");
                self.draws.extend(names.map(|name| (name, key == Key::Draw)));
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
            Key::Background => self.builder.look.background = self.color(value)?,
            Key::Organ => self.organ(value)?,
            Key::Bark => self.bark(value)?,
            Key::Height => self.builder.look.height = Some(self.metres(name, value)?),
            Key::Trunk => self.builder.look.trunk = Some(self.metres(name, value)?),
            Key::Leaves => self.leaves(value)?,
            Key::Modules | Key::Alphabet | Key::MaximumDepth | Key::Lsystem => {}
        }
        Ok(())
    }

    pub(super) fn unknown_setting(&mut self, name: Text) {
        let report = Error::input(format!("the setting {} is unknown, and has no effect", name.quoted()));
        let known = KEYS.iter().map(|(spelling, _)| *spelling).filter(|spelling| spelling.len() > 2);
        self.builder.warn(&name.span(), report.suggest(&name, known));
    }
}
