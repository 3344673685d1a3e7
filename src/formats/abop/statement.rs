//! Cutting the text into statements, before any of them is understood.

use super::Section;
use crate::{
    error::{Error, Result},
    formats::{
        TurtleAlphabet,
        builder::Builder,
        text::{Text, is_name_char},
    },
    grammar::Setting,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Axiom,
    Number(Setting),
    Ignore,
    Consider,
    Draw,
    Move,
    Modules,
    Tropism,
    Alphabet,
    MaximumDepth,
    Palette,
    Background,
    Organ,
    Bark,
    Height,
    Trunk,
    Leaves,
    /// cpfg numbers its L-systems; there is only one here.
    Lsystem,
}

pub(super) const KEYS: &[(&str, Key)] = &[
    ("axiom", Key::Axiom),
    ("start", Key::Axiom),
    ("ω", Key::Axiom),
    ("Ω", Key::Axiom),
    ("iterations", Key::Number(Setting::Iterations)),
    ("n", Key::Number(Setting::Iterations)),
    ("derivation length", Key::Number(Setting::Iterations)),
    ("dlength", Key::Number(Setting::Iterations)),
    ("angle", Key::Number(Setting::Angle)),
    ("delta", Key::Number(Setting::Angle)),
    ("δ", Key::Number(Setting::Angle)),
    ("Δ", Key::Number(Setting::Angle)),
    ("length", Key::Number(Setting::Length)),
    ("width", Key::Number(Setting::Width)),
    ("stemsize", Key::Number(Setting::Width)),
    ("taper", Key::Number(Setting::Taper)),
    ("seed", Key::Number(Setting::Seed)),
    ("ignore", Key::Ignore),
    ("#ignore", Key::Ignore),
    ("consider", Key::Consider),
    ("#consider", Key::Consider),
    ("draw", Key::Draw),
    ("move", Key::Move),
    ("modules", Key::Modules),
    ("module", Key::Modules),
    ("tropism", Key::Tropism),
    ("alphabet", Key::Alphabet),
    ("maximum depth", Key::MaximumDepth),
    ("palette", Key::Palette),
    ("background", Key::Background),
    ("organ", Key::Organ),
    ("bark", Key::Bark),
    ("height", Key::Height),
    ("trunk", Key::Trunk),
    ("leaves", Key::Leaves),
    ("lsystem", Key::Lsystem),
];

const SECTIONS: &[(&str, Section)] = &[
    ("production", Section::Productions),
    ("productions", Section::Productions),
    ("rules", Section::Productions),
    ("decomposition", Section::Decomposition),
    ("homomorphism", Section::Homomorphism),
    ("interpretation", Section::Homomorphism),
];

#[derive(Clone, Copy, Debug)]
pub(super) struct RuleText<'a> {
    pub whole: Text<'a>,
    /// All before the arrow.
    pub head: Text<'a>,
    /// All after it.
    pub body: Text<'a>,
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
    /// `X = …`: a rule, a constant or an unknown setting, depending on the rest of the file.
    Assignment(RuleText<'a>),
    Rule(RuleText<'a>),
    Section(Section),
    Unknown {
        name: Text<'a>,
    },
}

pub(super) fn unsupported(builder: &Builder, text: Text, feature: &str) -> Error {
    builder
        .error(text, format!("{feature} not supported"))
        .help("without that, the plant would not be the one its author saw")
}

pub(super) fn split<'a>(builder: &Builder, code: Text<'a>, alphabet: TurtleAlphabet) -> Result<Vec<Statement<'a>>> {
    let mut splitter = Splitter { builder, code, alphabet, statements: Vec::new() };
    let mut lines = code.lines().filter(|line| !line.trim().is_empty());
    if let Some(python) = lines.clone().find(|line| is_python(line.trim())) {
        return Err(unsupported(builder, python.trim(), "L-Py's Python code is"));
    }
    for line in lines.by_ref().take_while(|line| line.trim().after_keyword("endlsystem").is_none()) {
        let mut rest = line.trim();
        let is_indented = line.starts_with(' ');
        while !rest.is_empty() {
            rest = splitter.statement(rest, is_indented)?.trim();
        }
    }
    match lines.find(|line| line.trim().after_keyword("lsystem").is_some()) {
        Some(second) => Err(unsupported(builder, second.trim(), "cpfg's sub-L-systems are")),
        None => Ok(splitter.statements),
    }
}

fn is_python(line: Text) -> bool {
    let first = line.words().next().map_or("", |word| word.str);
    let is_keyword = matches!(first, "produce" | "nproduce" | "def" | "import" | "from" | "class");
    let is_rule = line.contains("->") || line.contains('→');
    (is_keyword && !is_rule) || line.starts_with("nproduce(") || line.contains(": produce ")
}

/// The setting that `text` starts with, its name as written, and all after the `:` or `=`.
pub(super) fn setting(text: Text<'_>) -> Option<(Key, Text<'_>, Text<'_>)> {
    KEYS.iter().find_map(|&(spelling, key)| {
        let mut rest = text;
        for part in spelling.split(' ') {
            rest = rest.trim_start().after_keyword(part)?;
        }
        let name = text.slice(..text.len() - rest.len()).trim();
        let has_sign = rest.eat(":") || rest.eat("=");
        let value = rest.trim_start();
        let first = || value.before(';');
        let fits = match key {
            _ if spelling.starts_with('#') => true,
            // `N = FF` is a rule and `n: A -> B` has a label.
            _ if spelling == "n" => {
                has_sign && find_arrow(first()).is_none() && (name.str == "n" || first().number().is_some())
            }
            Key::Axiom if has_sign => true,
            _ => (has_sign || spelling.len() > 2) && find_arrow(first()).is_none(),
        };
        fits.then_some((key, name, value))
    })
}

/// The bytes of the first arrow outside parentheses.
fn find_arrow(text: Text) -> Option<std::ops::Range<usize>> {
    let arrow = |rest: &str| ["-->", "->", "→", "⟶"].into_iter().find(|arrow| rest.starts_with(arrow));
    // An unclosed parenthesis must not hide the arrow, or the error would be about the wrong thing.
    let at = text.find_outside_parentheses(|rest| arrow(rest).is_some()).or_else(|| text.find("->"))?;
    Some(at..at + arrow(&text[at..])?.len())
}

struct Splitter<'a, 'b> {
    builder: &'b Builder<'b>,
    code: Text<'a>,
    alphabet: TurtleAlphabet,
    statements: Vec<Statement<'a>>,
}

impl<'a> Splitter<'a, '_> {
    /// Reads the statement that `text` starts with, and returns the rest of the line.
    fn statement(&mut self, text: Text<'a>, is_indented: bool) -> Result<Text<'a>> {
        self.refuse_foreign(text)?;
        let mut rest = text.slice(text.len()..);
        let statement = if let Some(mut value) = text.after_keyword("#define").map(Text::trim) {
            let name = value.take_while(is_name_char);
            if value.starts_with('(') {
                return Err(unsupported(self.builder, text, "a `#define` with arguments is"));
            }
            value.eat("=");
            Statement::Define { name, value: value.before(';').trim() }
        } else if let Some(section) = section(text) {
            Statement::Section(section)
        } else if let Some((key, name, value)) = setting(text) {
            let value = cut(value, matches!(key, Key::Number(_)), &mut rest);
            Statement::Setting { key, name, value }
        } else if let Some(rule) = self.assignment(text) {
            let body = cut(rule.body, rule.body.before(';').number().is_some(), &mut rest);
            Statement::Assignment(RuleText { body, ..rule })
        } else if let Some(arrow) = find_arrow(text) {
            Statement::Rule(self.rule(text, arrow)?)
        } else if self.continue_word(text, is_indented) {
            return Ok(rest);
        } else {
            match text.split_once(':') {
                Some((name, value)) if name.len() > 1 && name.words().all(Text::is_name) => {
                    cut(value, false, &mut rest);
                    Statement::Unknown { name }
                }
                _ => {
                    let error = self.builder.error(text, "this is neither a setting nor a rule");
                    return Err(error.help(
                        "write a rule like `F -> F[+F]F`, a setting like `angle: 30`, and `#` before a comment",
                    ));
                }
            }
        };
        self.statements.push(statement);
        Ok(rest)
    }

    fn refuse_foreign(&self, text: Text) -> Result<()> {
        let is_block = |keyword: &&str| {
            text.after_keyword(keyword).is_some_and(|mut rest| {
                rest.eat(":") && rest.eat("{") && (*keyword != "start" || rest.contains('=') || rest.trim().is_empty())
            })
        };
        if ["start", "starteach", "end", "endeach", "define"].iter().any(is_block) {
            return Err(unsupported(self.builder, text, "cpfg's statement blocks are"));
        }
        match ["#include", "#ifdef", "#ifndef"].iter().find(|directive| text.after_keyword(directive).is_some()) {
            Some(directive) => Err(unsupported(self.builder, text, &format!("`{directive}` is"))),
            None => Ok(()),
        }
    }

    fn assignment(&self, text: Text<'a>) -> Option<RuleText<'a>> {
        let at = text.find_outside_parentheses(|rest| rest.starts_with('='))?;
        let (head, mut body) = (text.slice(..at).trim(), text.slice(at + 1..));
        let name = head.before('(').trim();
        let is_module = (name.is_one_char() || name.is_name()) && (name.len() == head.len() || head.ends_with(')'));
        if self.alphabet == TurtleAlphabet::Standard && body.starts_with('>') {
            body.take(1);
        }
        (is_module && !head.contains(':') && find_arrow(head).is_none()).then(|| RuleText {
            whole: text,
            head,
            body: body.trim(),
        })
    }

    fn rule(&self, text: Text<'a>, arrow: std::ops::Range<usize>) -> Result<RuleText<'a>> {
        let (mut head, body) = (text.slice(..arrow.start).trim(), text.slice(arrow.end..).trim());
        let has_weight = body.starts_with('(') || body.contains(':');
        let lacks_predecessor = head.ends_with(':') || (head.is_empty() && !has_weight);
        if lacks_predecessor && text[arrow.clone()] == *"-->" {
            // `-->+` is the rule `- -> +`.
            head = text.slice(..arrow.start + 1);
        } else if head.is_empty() {
            let Some(Statement::Rule(above)) = self.statements.last() else {
                return Err(self.builder.error(text, "this rule has no predecessor").help("write it like `F -> FF`"));
            };
            head = above.head;
        }
        Ok(RuleText { whole: text, head, body })
    }

    /// Adds `text` to the axiom or successor above, if it can belong there.
    fn continue_word(&mut self, text: Text<'a>, is_indented: bool) -> bool {
        let is_setting = text.split_once(':').is_some_and(|(name, value)| {
            name.len() > 2 && name.chars().all(|letter| letter.is_lowercase() || letter == ' ') && !value.is_empty()
        });
        let code = self.code;
        let extend = |above: &mut Text<'a>| *above = code.slice(above.span().start..text.span().end);
        let continues = |word: Text| !is_setting && (is_indented || word.ends_with(['[', '(', ',', '{']));
        match self.statements.last_mut() {
            Some(Statement::Rule(rule) | Statement::Assignment(rule)) if continues(rule.body) => {
                extend(&mut rule.body);
                extend(&mut rule.whole);
            }
            Some(Statement::Setting { key: Key::Axiom | Key::Palette | Key::Organ | Key::Modules, value, .. })
                if continues(*value) || (value.is_empty() && !is_setting) =>
            {
                extend(value);
            }
            _ => return false,
        }
        true
    }
}

fn section(text: Text) -> Option<Section> {
    SECTIONS.iter().find_map(|&(keyword, section)| {
        let mut rest = text.after_keyword(keyword)?;
        rest.eat(":");
        matches!(rest.trim().str, "" | "warnings" | "no warnings").then_some(section)
    })
}

/// Ends a value where the next statement of its line starts, and leaves that in `rest`.
///
/// `;` and `,` are turtle symbols too, so in a word they only separate if a setting follows.
fn cut<'a>(value: Text<'a>, is_number: bool, rest: &mut Text<'a>) -> Text<'a> {
    /// Far enough to see a keyword; looking no further keeps a line of a million `;` linear.
    const LOOKAHEAD: usize = 64;
    let end = value.find_outside_parentheses(|from| {
        let starts_setting = || {
            let ahead = Text::new(&from[1..from.ceil_char_boundary(LOOKAHEAD)]);
            ahead.contains([':', '=']) && setting(ahead).is_some()
        };
        (from.starts_with(';') && is_number) || (from.starts_with([';', ',']) && starts_setting())
    });
    match end {
        Some(at) => {
            *rest = value.slice(at + 1..);
            value.slice(..at).trim()
        }
        None => value.trim(),
    }
}
