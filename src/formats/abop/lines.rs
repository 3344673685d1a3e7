//! Cutting lines into statements.

use std::cell::Cell;

use super::{
    Section,
    keys::{self, Key},
    pasted::{
        labels::{self, after_label},
        vocabulary::Vocabulary,
    },
    statement::{RuleText, Statement, find_arrow, setting, unsupported},
};
use crate::{
    error::{Error, Result},
    formats::{
        builder::Builder,
        expression::Dialect,
        text::{Text, is_name_char},
    },
    grammar::TokenKind,
};

const SECTIONS: &[(&str, Section)] = &[
    ("production", Section::Productions),
    ("productions", Section::Productions),
    ("rules", Section::Productions),
    ("decomposition", Section::Decomposition),
    ("homomorphism", Section::Homomorphism),
    ("interpretation", Section::Homomorphism),
];

/// What stands before a statement on its line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lead {
    Nothing,
    Indent,
    /// Something that says that a rule follows.
    Label,
    /// The bracket of a list of rules.
    Bracket,
}

pub(super) struct Splitter<'a, 'b, 's> {
    pub builder: &'b mut Builder<'s>,
    pub code: Text<'a>,
    pub dialect: Dialect,
    pub vocabulary: &'b Vocabulary,
    pub statements: Vec<Statement<'a>>,
    /// Whether anything was laid out in a way that our own files are not.
    pub is_foreign: bool,
    /// Whether the lines that come are those of a table of actions.
    in_actions: bool,
}

impl<'a, 'b, 's> Splitter<'a, 'b, 's> {
    pub fn new(builder: &'b mut Builder<'s>, code: Text<'a>, dialect: Dialect, vocabulary: &'b Vocabulary) -> Self {
        Self { builder, code, dialect, vocabulary, statements: Vec::new(), is_foreign: false, in_actions: false }
    }

    pub fn whole_text(&mut self) -> Result<()> {
        let mut lines = self.code.lines().filter(|line| !line.trim().is_empty());
        for line in lines.by_ref().take_while(|line| line.trim().after_keyword("endlsystem").is_none()) {
            self.line(line, if line.starts_with(' ') { Lead::Indent } else { Lead::Nothing })?;
        }
        match lines.find(|line| line.trim().after_keyword("lsystem").is_some()) {
            Some(second) => Err(unsupported(self.builder, second.trim(), "cpfg's sub-L-systems are")),
            None => Ok(()),
        }
    }

    pub fn line(&mut self, line: Text<'a>, mut lead: Lead) -> Result<()> {
        let mut rest = line.trim();
        while !rest.is_empty() {
            if let Some(rule) = after_label(rest, self.vocabulary).filter(|_| section(rest).is_none()) {
                (rest, self.is_foreign) = (rule, true);
                lead = if lead == Lead::Bracket { lead } else { Lead::Label };
            } else if let Some((rules, after)) = labels::bracketed_rules(rest).filter(|_| lead != Lead::Bracket) {
                (rest, self.is_foreign) = (labels::after_conjunction(after), true);
                self.line(rules, Lead::Bracket)?;
            } else {
                rest = self.statement(rest, lead)?.trim();
            }
        }
        Ok(())
    }

    /// Reads the statement that `text` starts with, and returns the rest of the line.
    fn statement(&mut self, text: Text<'a>, lead: Lead) -> Result<Text<'a>> {
        self.refuse_foreign(text)?;
        let mut rest = text.slice(text.len()..);
        let action = labels::action(text).filter(|_| self.in_actions);
        self.in_actions = action.is_some() || labels::heads_actions(text);
        let statement = if self.in_actions {
            let Some(action) = action else { return Ok(rest) };
            Statement::Action(action)
        } else if let Some(mut value) = text.after_keyword("#define").map(Text::trim) {
            self.builder.mark(text.front("#define".len()), TokenKind::Keyword);
            let name = value.take_while(is_name_char);
            if value.starts_with('(') {
                return Err(unsupported(self.builder, text, "a `#define` with arguments is"));
            }
            value.eat("=");
            Statement::Define { name, value: value.before(';').trim() }
        } else if let Some(section) = section(text) {
            self.builder.mark(text.before(':'), TokenKind::Keyword);
            Statement::Section(section)
        } else if let Some((key @ Key::Variables, name, value)) = setting(text) {
            Statement::Setting { key, name, value }
        } else if let Some((key, name, value)) = setting(text) {
            Statement::Setting { key, name, value: self.cut(value, Value::of(key), &mut rest) }
        } else if let Some(field) = self.known_field(text, &mut rest) {
            field
        } else if let Some(rule) = self.assignment(text) {
            let kind =
                if rule.body.front(64).before(';').number().is_some() { Value::Number } else { Value::Successor };
            Statement::Assignment(self.cut_rule(rule, kind, &mut rest))
        } else if let Some(arrow) = find_arrow(text) {
            let rule = self.rule(text, arrow)?;
            Statement::Rule(self.cut_rule(rule, Value::Successor, &mut rest))
        } else {
            return self.loose_line(text, lead);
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
            let help = "ours are `setup:`, `before step:` and `after step:`; `--format cpfg` reads cpfg's models";
            return Err(unsupported(self.builder, text, "cpfg's statement blocks are").help(help));
        }
        match ["#include", "#ifdef", "#ifndef"].iter().find(|directive| text.after_keyword(directive).is_some()) {
            Some(directive) => Err(unsupported(self.builder, text, &format!("`{directive}` is"))),
            None => Ok(()),
        }
    }

    /// `order: 3`, or `length factor = 0.5`. A single name before `=` is left to be an assignment.
    fn known_field(&self, text: Text<'a>, rest: &mut Text<'a>) -> Option<Statement<'a>> {
        let (name, value) = keys::field(text)?;
        let is_assignment = text[name.len()..].trim_start().starts_with('=') && name.before('(').is_name();
        let key = keys::named(&name).filter(|_| !is_assignment && !self.vocabulary.is_module(&name))?;
        // `constants : + -` and `variables: A, B` have separators of their own.
        let mut after = *rest;
        let value = self.cut(value, Value::of(key), &mut after);
        find_arrow(value).is_none().then(|| {
            *rest = after;
            Statement::Field { name, value }
        })
    }

    fn assignment(&self, text: Text<'a>) -> Option<RuleText<'a>> {
        let at = text.find_outside_parentheses(|rest| rest.starts_with(['=', '→']) || rest.starts_with("->"))?;
        let (head, mut body) = (text.slice(..at).trim(), text.slice(at..));
        let name = head.before('(').trim();
        let is_module = (name.is_one_char() || name.is_name()) && (name.len() == head.len() || head.ends_with(')'));
        let is_assignment = body.eat("=") && is_module && !head.contains(':') && find_arrow(head).is_none();
        if self.dialect != Dialect::Cap3027 && body.starts_with('>') {
            body.take(1);
        }
        is_assignment.then(|| labels::weighted(RuleText::new(text, head, body.trim())))
    }

    fn rule(&self, text: Text<'a>, arrow: std::ops::Range<usize>) -> Result<RuleText<'a>> {
        let (mut head, body) = (text.slice(..arrow.start).trim(), text.slice(arrow.end..).trim());
        self.builder.mark(text.slice(arrow.clone()), TokenKind::Arrow);
        let has_weight = || body.starts_with('(') || body.contains(':');
        let lacks_predecessor = head.ends_with(':') || (head.is_empty() && !has_weight());
        if lacks_predecessor && text[arrow.clone()] == *"-->" {
            // `-->+` is the rule `- -> +`.
            head = text.slice(..arrow.start + 1);
        } else if head.is_empty() {
            let Some(Statement::Rule(above)) = self.statements.last() else {
                return Err(self.builder.error(text, "this rule has no predecessor").help("write it like `F -> FF`"));
            };
            head = above.head;
        }
        Ok(labels::weighted(RuleText::new(text, head, body)))
    }

    pub fn cut_rule(&self, rule: RuleText<'a>, kind: Value, rest: &mut Text<'a>) -> RuleText<'a> {
        let body = self.cut(rule.body, kind, rest);
        RuleText { whole: self.code.slice(rule.whole.span().start..body.span().end), body, ..rule }
    }

    /// Ends a value where the next statement of its line starts, and leaves that in `rest`.
    ///
    /// `;` and `,` are turtle symbols too, so in a word they only separate if a statement follows.
    pub fn cut(&self, value: Text<'a>, kind: Value, rest: &mut Text<'a>) -> Text<'a> {
        let follows_a_colon = Cell::new(false);
        let is_plain = self.dialect == Dialect::Cap3027;
        let end = value.find_outside_parentheses(|from| {
            let at = value.len() - from.len();
            let ahead = || value.slice(at + 1..).front(64);
            match from.as_bytes()[0] {
                b':' => {
                    follows_a_colon.set(true);
                    false
                }
                b';' if kind == Value::Number => true,
                b';' | b','
                    if kind != Value::Successor && ahead().contains([':', '=']) && setting(ahead()).is_some() =>
                {
                    true
                }
                b';' | b',' if !is_plain && kind != Value::Names => labels::starts_statement(ahead(), self.vocabulary),
                b' ' if !is_plain && kind != Value::Names && !follows_a_colon.get() && !from[1..].starts_with(' ') => {
                    !value[..at].trim_end().ends_with(['<', '>'])
                        && labels::starts_spaced_statement(ahead(), self.vocabulary)
                }
                _ => false,
            }
        });
        let Some(at) = end else { return value.trim() };
        *rest = labels::after_conjunction(value.slice(at..));
        value.slice(..at).trim()
    }

    /// A line that is no setting of ours and has no arrow.
    fn loose_line(&mut self, text: Text<'a>, lead: Lead) -> Result<Text<'a>> {
        let mut rest = text.slice(text.len()..);
        let is_under_an_arrow = matches!(self.statements.last(), Some(Statement::Rule(above) | Statement::Assignment(above))
            if !self.code[above.head.span().end..].trim_start().starts_with(':'));
        let may_be_weighted = lead == Lead::Indent && is_under_an_arrow;
        let statement = if let Some(rule) = labels::rule_with_equals(text, self.vocabulary) {
            Statement::Rule(self.cut_rule(rule, Value::Successor, &mut rest))
        } else if let Some(rule) = labels::rule_with(':', text).filter(|_| !may_be_weighted) {
            self.is_foreign = true;
            Statement::Rule(self.cut_rule(rule, Value::Successor, &mut rest))
        } else if matches!(lead, Lead::Nothing | Lead::Indent) && self.continue_word(text, lead == Lead::Indent) {
            return Ok(rest);
        } else if let Some(rule) = labels::rule_with('>', text) {
            self.builder.note(&text.span(), Error::input("`>` is taken for the arrow of a rule"));
            Statement::Rule(self.cut_rule(rule, Value::Successor, &mut rest))
        } else if let Some((name, value)) = labels::any_field(text) {
            Statement::Field { name, value: self.cut(value, Value::Word, &mut rest) }
        } else if text.find_outside_parentheses(|rest| rest.starts_with('=')).is_some() {
            return Err(neither(self.builder, text));
        } else if lead == Lead::Label {
            self.builder
                .note(&text.span(), Error::input("this rule names no predecessor, so it is taken to be for `F`"));
            let Some(at) = text.find('F') else { return Err(neither(self.builder, text)) };
            Statement::Rule(RuleText::new(text, text.slice(at..at + 1), text))
        } else if self.continue_word(text, true) {
            let report = Error::input("this line is read as the rest of the one above");
            self.builder.note(&text.span(), report.help("indent a line that continues a word; a rule needs its arrow"));
            return Ok(rest);
        } else {
            Statement::Bare(text)
        };
        self.statements.push(statement);
        Ok(rest)
    }

    /// Adds `text` to the axiom or successor above, if it can belong there.
    fn continue_word(&mut self, text: Text<'a>, is_indented: bool) -> bool {
        let is_setting = labels::any_field(text).is_some_and(|(name, value)| {
            let is_small = name.len() > 2 && name.chars().all(|letter| letter.is_lowercase() || letter == ' ');
            let is_named = is_small && text.contains(':') && !value.is_empty();
            is_named || name.words().any(|word| self.vocabulary.is_prose(&word))
        });
        let code = self.code;
        let extend = |above: &mut Text<'a>| *above = code.slice(above.span().start..text.span().end);
        let continues = |word: Text| {
            let is_next = code.get(word.span().end..text.span().start).is_some_and(|gap| gap.trim().is_empty());
            is_next && !is_setting && (is_indented || word.ends_with(['[', '(', ',', '{']))
        };
        match self.statements.last_mut() {
            Some(Statement::Rule(rule) | Statement::Assignment(rule)) if continues(rule.body) => {
                extend(&mut rule.body);
                extend(&mut rule.whole);
            }
            Some(Statement::Setting {
                key:
                    Key::Axiom
                    | Key::Palette
                    | Key::Organ
                    | Key::Modules
                    | Key::Variables
                    | Key::Function
                    | Key::Contour
                    | Key::Life,
                value,
                ..
            }) if continues(*value) || (value.is_empty() && !is_setting) => {
                extend(value);
            }
            Some(Statement::Field { name, value }) if keys::named(name) == Some(Key::Axiom) && continues(*value) => {
                extend(value)
            }
            // A page may have a value under its name.
            Some(Statement::Setting { key: Key::Number(_), value, .. } | Statement::Field { value, .. })
                if value.is_empty() && !is_setting =>
            {
                *value = text
            }
            _ => return false,
        }
        true
    }
}

/// What kind of value is being cut from its line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Value {
    Number,
    Word,
    Successor,
    Names,
}

impl Value {
    fn of(key: Key) -> Self {
        match key {
            _ if key.takes_a_number() => Self::Number,
            _ if key.takes_names() => Self::Names,
            _ => Self::Word,
        }
    }
}

pub(super) fn neither(builder: &Builder, text: Text) -> Error {
    let error = builder.error(text, "this is neither a setting nor a rule");
    error.help("write a rule like `F -> F[+F]F`, a setting like `angle: 30`, and `#` before a comment")
}

fn section(text: Text) -> Option<Section> {
    SECTIONS.iter().find_map(|&(keyword, section)| {
        let mut rest = text.after_keyword(keyword)?;
        rest.eat(":");
        matches!(rest.trim().str, "" | "warnings" | "no warnings").then_some(section)
    })
}
