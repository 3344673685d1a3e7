//! Hover help and completions for the editor, from a [`Listing`].

mod modules;
mod terms;

use std::collections::BTreeMap;

pub(crate) use self::modules::{ActionClass, describe};
use self::terms::{FUNCTIONS, PROPERTIES, settings};
use super::{
    abop::{self, COMMANDS},
    listing::{Listing, line_around},
    text::is_name_char,
};
use crate::grammar::{Action, BarkKind, Format, OrganShape, Span, Token, TokenKind};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Completion {
    /// The part that has been typed, which `text` replaces.
    pub span: Span,
    pub text: String,
    pub help: String,
}

fn same_name(spelling: &str, name: &str) -> bool {
    let letters = |text: &str| text.to_lowercase().replace([' ', ':', '#'], "");
    letters(spelling) == letters(name)
}

impl Listing {
    /// The action of the module called `name`, with any number of parameters.
    fn action(&self, name: &str) -> Action {
        let Some(alphabet) = self.grammar.as_ref().map(|grammar| &grammar.alphabet) else { return Action::Nothing };
        let symbols = match self.format {
            Format::Fractint => alphabet.symbols_named(&name.to_uppercase()),
            _ => alphabet.symbols_named(name),
        };
        let mut actions = symbols.iter().map(|&symbol| alphabet.actions[symbol]);
        actions.find(|&action| action != Action::Nothing).unwrap_or_default()
    }

    pub fn role(&self, module: &str) -> ActionClass {
        ActionClass::of(self.action(module))
    }

    /// One line of help for a token of `text`.
    pub fn help(&self, text: &str, token: &Token) -> Option<String> {
        let name = text.get(token.span.clone())?;
        Some(format!("{name}: {}", self.meaning(name, token.kind)?))
    }

    fn meaning(&self, name: &str, kind: TokenKind) -> Option<String> {
        let look_up = |terms: &[(&str, &'static str)], name: &str| {
            terms.iter().find(|(spelling, _)| same_name(spelling, name)).map(|(_, help)| *help)
        };
        let own = settings(self.format);
        let help = match kind {
            TokenKind::Plain | TokenKind::Comment | TokenKind::Choice => return None,
            TokenKind::Module => return Some(self.module_meaning(name)),
            TokenKind::Constant => {
                let constant = self.grammar.as_ref()?.constants.iter().rfind(|constant| constant.name == name)?;
                let unused = if constant.is_used { "" } else { ", which no rule uses" };
                let about = constant.slider.tooltip.as_ref().map_or(String::new(), |tooltip| format!(". {tooltip}"));
                return Some(format!("a constant of {}{unused}{about}", constant.value));
            }
            TokenKind::Setting | TokenKind::Keyword => {
                look_up(own, name).or_else(|| look_up(settings(Format::Abop), abop::usual_spelling(name)?))?
            }
            TokenKind::Property => look_up(PROPERTIES, name)?,
            TokenKind::Function => look_up(FUNCTIONS, name).unwrap_or("a function"),
            TokenKind::Arrow => "each step replaces what is on the left with what is on the right",
            TokenKind::Number => "drag it sideways, or press Alt with Up or Down",
            TokenKind::Color => "click it for a picker",
            TokenKind::Parameter => "a parameter of this rule",
            TokenKind::Variable => "a variable",
        };
        Some(help.to_owned())
    }

    fn module_meaning(&self, name: &str) -> String {
        let rules = self
            .grammar
            .iter()
            .flat_map(|grammar| grammar.rules().filter(|rule| grammar.alphabet.names[rule.predecessor].eq(name)));
        let has_organ = |name: &str| self.organs().any(|organ| organ == name);
        let meaning = match self.action(name) {
            Action::Nothing if has_organ(name) => return format!("an organ, which `~{name}` draws"),
            action => modules::describe(action),
        };
        match rules.count() {
            0 => meaning.to_owned(),
            1 => format!("{meaning}; one rule rewrites it"),
            count => format!("{meaning}; {count} rules rewrite it"),
        }
    }

    fn organs(&self) -> impl Iterator<Item = &str> {
        self.grammar.iter().flat_map(|grammar| &grammar.appearance.organs).map(|organ| organ.name.as_str())
    }

    /// Completions for the word that ends at `at`. Unless `is_asked`, it needs two letters, or `@` or `~`.
    pub fn completions(&self, text: &str, at: usize, is_asked: bool) -> Vec<Completion> {
        const MAX_NAME_BYTES: usize = 32;
        let line = &text[line_around(text, at).start..at];
        let mut prefix = line.trim_end_matches(is_name_char);
        prefix = prefix.strip_suffix(['@', '~', '#']).unwrap_or(prefix);
        let is_in_comment = self.token_at(at.saturating_sub(1)).is_some_and(|token| token.kind == TokenKind::Comment);
        if is_in_comment || line.len() - prefix.len() > MAX_NAME_BYTES {
            return Vec::new();
        }
        let (mut terms, runs_together) = self.terms(text, prefix);
        let word = &line[prefix.len()..];
        // The reader takes a half-typed `~name` for a new organ, so don't offer that.
        terms.retain(|name, _| name != word || !word.starts_with('~'));
        // Modules need no spaces between them, so the last may start anywhere.
        let starts = word.char_indices().map(|(start, _)| start).take(if runs_together { MAX_NAME_BYTES } else { 1 });
        for typed in starts.chain([word.len()]).map(|start| &word[start..]) {
            if !is_asked && (terms.contains_key(typed) || typed.chars().count() < 2 && !typed.starts_with(['@', '~'])) {
                break;
            }
            let fits = |name: &str| name.get(..typed.len()).is_some_and(|start| start.eq_ignore_ascii_case(typed));
            let found = terms.iter().filter(|(name, _)| fits(name) && (!typed.is_empty() || word.is_empty()));
            let completion = |(name, help): (&String, &String)| Completion {
                span: at - typed.len()..at,
                text: name.clone(),
                help: help.clone(),
            };
            let found: Vec<_> = found.map(completion).collect();
            if !found.is_empty() {
                return found;
            }
        }
        Vec::new()
    }

    /// The terms that may follow a line's `prefix`, each with its help; and whether they are modules.
    fn terms(&self, text: &str, prefix: &str) -> (BTreeMap<String, String>, bool) {
        let listed = |terms: &[(&str, &str)], ending: &str| -> BTreeMap<String, String> {
            terms.iter().map(|(name, help)| (format!("{name}{ending}"), (*help).to_owned())).collect()
        };
        let choices = |names: Vec<&str>| names.into_iter().map(|name| (name.to_owned(), String::new())).collect();
        let is_open = |open: char, close: char| prefix.matches(open).count() > prefix.matches(close).count();
        let (key, value) = prefix.split_once(':').map_or(("", ""), |(key, value)| (key.trim(), value.trim()));
        let is_before_arrow = !prefix.contains("->") && !prefix.contains('→');
        let is_setting = settings(self.format).iter().any(|(spelling, _)| same_name(spelling, key));
        let is_formula = is_before_arrow && (!key.is_empty() && !is_setting || is_open('{', '}'));
        let terms = match key {
            _ if prefix.trim().is_empty() => {
                listed(settings(self.format), " ").into_iter().chain(self.modules()).collect()
            }
            "bark" if value.is_empty() => choices(BarkKind::ALL.iter().map(|kind| kind.name()).collect()),
            "organ" if value.ends_with("shape=") => choices(OrganShape::ALL.iter().map(|kind| kind.name()).collect()),
            "organ" | "bark" | "life" if !value.ends_with('=') => {
                let own: Vec<_> =
                    PROPERTIES.iter().filter(|(name, _)| abop::has_property(key, name)).copied().collect();
                listed(&own, "=")
            }
            _ if is_open('(', ')') || is_formula || value.ends_with('=') || prefix.starts_with("#define") => {
                let has_functions = matches!(self.format, Format::Abop | Format::Houdini | Format::Colby);
                listed(if has_functions { FUNCTIONS } else { &[] }, "(").into_iter().chain(self.names(text)).collect()
            }
            _ => return (self.modules().collect(), true),
        };
        (terms, false)
    }

    /// The text's own constants, variables, parameters and functions, for formulas.
    fn names(&self, text: &str) -> BTreeMap<String, String> {
        use TokenKind::*;
        let own = self.tokens.iter().filter(|token| matches!(token.kind, Constant | Variable | Parameter | Function));
        let kinds: BTreeMap<&str, _> =
            own.filter_map(|token| Some((text.get(token.span.clone())?, token.kind))).collect();
        let term = |(name, kind): (&str, TokenKind)| {
            let ending = if kind == Function { "(" } else { "" };
            (format!("{name}{ending}"), self.meaning(name, kind).unwrap_or_default())
        };
        kinds.into_iter().map(term).collect()
    }

    /// The modules whose names have more than one letter, each with its help.
    fn modules(&self) -> impl Iterator<Item = (String, String)> {
        let is_ours = self.format == Format::Abop;
        let commands = COMMANDS.iter().filter(move |_| is_ours).map(|command| {
            let opening = if command.parameters.is_empty() { "" } else { "(" };
            (format!("{}{opening}", command.name), modules::describe(command.action).to_owned())
        });
        let compounds = super::cpfg::COMPOUNDS.iter().filter(|_| self.format == Format::Cpfg);
        let compounds = compounds.map(|&(name, action)| (name.to_owned(), modules::describe(action).to_owned()));
        let organs = self.organs().filter(move |_| is_ours).map(|name| (format!("~{name}"), "an organ".to_owned()));
        let own = self.grammar.iter().flat_map(|grammar| {
            let names = grammar.alphabet.symbols().map(|symbol| &grammar.alphabet.names[symbol]);
            let long = names.filter(|name| name.chars().count() > 1 && name.starts_with(is_name_char));
            long.map(|name| (name.clone(), modules::describe(self.action(name)).to_owned()))
        });
        commands.chain(compounds).chain(organs).chain(own)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        diagnostics::Progress,
        formats::{ReadOptions, builtin, expression},
    };

    fn listing(name: &str, text: &str) -> Listing {
        Listing::new(name, text, &ReadOptions::default(), &Progress::default()).unwrap()
    }

    #[test]
    fn a_symbols_help_is_what_it_does_in_its_own_format() {
        for (text, sought, expected) in [
            ("axiom: F!\nF -> FF", "!", "!: changes the width; with a parameter, sets it"),
            ("K {\nAngle 6\nAxiom F!\n}", "!", "!: swaps left and right"),
            ("axiom: F\nF -> FF", "F", "F: draws a step; one rule rewrites it"),
            ("order = 2\naxiom: F", "order", "order: how many times the axiom is rewritten"),
            ("#define k 2\naxiom: F", "k", "k: a constant of 2, which no rule uses"),
        ] {
            let listing = listing("a", text);
            assert_eq!(listing.help(text, listing.token_at(text.find(sought).unwrap()).unwrap()).unwrap(), expected);
        }
    }

    #[test]
    fn each_name_in_the_built_in_grammars_has_help() {
        assert!(expression::FUNCTIONS.iter().map(|row| row.0).all(|name| FUNCTIONS.iter().any(|row| row.0 == name)));
        for file in builtin::names().filter_map(builtin::find) {
            let listing = listing(&file.name, &file.text);
            for token in listing
                .tokens
                .iter()
                .filter(|token| matches!(token.kind, TokenKind::Setting | TokenKind::Property | TokenKind::Module))
            {
                assert!(listing.help(&file.text, token).is_some(), "{}", &file.text[token.span.clone()]);
            }
        }
    }

    #[test]
    fn completions_suit_their_context() {
        let known = "#define spread 3\nmodules: shoot\norgan: spray\naxiom: shoot F(spread)\n";
        for (typed, expected) in [
            ("iter", "iterations: "),
            ("F -> FFsh", "shoot"),
            ("F -> F(sp", "spread"),
            ("F : sq", "sqrt("),
            ("F -> F@st", "@step("),
            ("F -> ~", "~spray"),
            ("F -> ~sp", "~spray"),
            ("organ: a sh", "shape="),
            ("organ: a shape=lo", "lobed"),
            ("F -> shoot", ""),
            ("F -> F", ""),
            ("# iter", ""),
        ] {
            let text = format!("{known}{typed}");
            let offered = listing("a", &text).completions(&text, text.len(), false);
            assert_eq!(offered.iter().map(|offer| offer.text.as_str()).collect::<String>(), expected, "{typed}");
        }
    }
}
