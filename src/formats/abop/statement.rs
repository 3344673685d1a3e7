//! A grammar's statements, before any of them is understood.

use super::{
    Section,
    keys::{self, DECLARATIONS, KEYS, Key},
};
use crate::{
    error::Error,
    formats::{
        builder::Builder,
        text::{Text, is_name_char},
    },
};

#[derive(Clone, Copy, Debug)]
pub(super) struct RuleText<'a> {
    pub whole: Text<'a>,
    /// All before the arrow.
    pub head: Text<'a>,
    /// All after it.
    pub body: Text<'a>,
    pub weight: Weight<'a>,
}

impl<'a> RuleText<'a> {
    pub fn new(whole: Text<'a>, head: Text<'a>, body: Text<'a>) -> Self {
        Self { whole, head, body, weight: Weight::InBody }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Weight<'a> {
    /// If there is any.
    InBody,
    Apart(Text<'a>),
    /// One of a list of successors with no weights.
    Even,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Statement<'a> {
    Setting {
        key: Key,
        name: Text<'a>,
        value: Text<'a>,
    },
    Define {
        name: Text<'a>,
        value: Text<'a>,
    },
    /// `X = …`: a rule, a constant or a setting, depending on the rest of the file.
    Assignment(RuleText<'a>),
    Rule(RuleText<'a>),
    Section(Section),
    /// A setting under a name that is not ours, and may be unknown.
    Field {
        name: Text<'a>,
        value: Text<'a>,
    },
    /// A line of a table of `actions`, such as `+ => rotate(30)`.
    Action(RuleText<'a>),
    /// A word on a line of its own, which can only be the axiom.
    Bare(Text<'a>),
}

impl Statement<'_> {
    /// Whether it is a rule that is not written with `=`.
    pub fn has_arrow(&self) -> bool {
        matches!(self, Self::Rule(rule) if rule.whole.contains("->") || rule.whole.contains('→'))
    }
}

pub(super) fn unsupported(builder: &Builder, text: Text, feature: &str) -> Error {
    builder
        .error(text, format!("{feature} not supported"))
        .help("without that, the plant would not be the one its author saw; `--format cpfg` reads cpfg's models")
}

/// The setting that `text` starts with, its name as written, and all after the `:` or `=`.
pub(super) fn setting(text: Text<'_>) -> Option<(Key, Text<'_>, Text<'_>)> {
    if let found @ Some(_) = declaration(text.trim_start()) {
        return found;
    }
    let initial = text.trim_start().bytes().next()?.to_ascii_lowercase();
    KEYS.iter().filter(|(spelling, _)| spelling.as_bytes()[0] == initial).find_map(|&(spelling, key)| {
        let mut rest = text;
        for part in spelling.split(' ') {
            rest = rest.trim_start().after_keyword(part)?;
        }
        let name = text.slice(..text.len() - rest.len()).trim();
        let has_sign = rest.eat(":") || rest.eat("=");
        let value = rest.trim_start();
        let first = || value.front(4096).before(';');
        let fits = match key {
            _ if spelling.starts_with('#') => true,
            // `N = FF` is a rule and `n: A -> B` has a label.
            _ if spelling == "n" => {
                has_sign && find_arrow(first()).is_none() && (name.str == "n" || first().number().is_some())
            }
            Key::Axiom if has_sign => true,
            // `Start angle: 90` and `Angle (δ): 30` have longer names.
            _ if !has_sign && keys::field(value).is_some_and(|(rest, _)| continues_a_name(rest)) => false,
            _ => (has_sign || spelling.len() > 2) && find_arrow(first()).is_none(),
        };
        fits.then_some((key, name, value))
    })
}

pub(super) fn declaration(text: Text<'_>) -> Option<(Key, Text<'_>, Text<'_>)> {
    DECLARATIONS.iter().find_map(|&(spelling, key, signs)| {
        let mut value = text.after_keyword(spelling)?;
        let mut rest = value.eat(":").then(|| value.trim_start())?;
        let is_named = rest.take_while(is_name_char).is_name() && rest.trim_start().starts_with(signs);
        let has_points = matches!(key, Key::Variables | Key::Life) || rest.front(256).before(')').contains(',');
        let is_ours = is_named && has_points && find_arrow(value.front(4096)).is_none();
        is_ours.then(|| (key, text.slice(..spelling.len()), value.trim_start()))
    })
}

fn continues_a_name(rest: Text) -> bool {
    let is_word = |word: Text| word.len() > 1 && word.chars().skip(1).all(char::is_lowercase);
    !rest.is_empty() && (rest.starts_with('(') || rest.words().all(is_word))
}

const ARROWS: [&str; 4] = ["-->", "->", "→", "⟶"];

/// Whether one starts `text`.
pub(super) fn is_arrow(text: &str) -> bool {
    ARROWS.iter().any(|arrow| text.starts_with(arrow))
}

/// The bytes of the first arrow outside parentheses.
pub(super) fn find_arrow(text: Text) -> Option<std::ops::Range<usize>> {
    let arrow = |rest: &str| ARROWS.into_iter().find(|arrow| rest.starts_with(arrow));
    // An unclosed parenthesis must not hide the arrow, or the error would be about the wrong thing.
    let at = text.find_outside_parentheses(|rest| arrow(rest).is_some()).or_else(|| text.find("->"))?;
    Some(at..at + arrow(&text[at..])?.len())
}
