//! The C preprocessor that cpfg runs on models and view files: comments, directives and macros.

use std::{collections::BTreeMap, sync::Arc};

use super::{
    compiler,
    expanded::{Expanded, Origin},
    macros::{Macros, string_literal_length, token},
};
use crate::{
    diagnostics::{Error, Result},
    formats::{encoding::check_size, folder::Folder, text::Text},
    grammar::{Constant, Source, Span},
};

const MAX_INCLUDES: usize = 32;
pub(super) const DIRECTIVES: [&str; 9] =
    ["if", "ifdef", "ifndef", "elif", "else", "endif", "define", "undef", "include"];

/// A logical line: without comments, and joined to the next lines after a `\` or across a comment.
pub(super) struct Line {
    pub text: String,
    span: Span,
    /// The source spans that `text` was copied from.
    pub pieces: Vec<Span>,
}

pub(super) fn lines(source: &Source) -> Result<Vec<Line>> {
    let mut found = Vec::<Line>::new();
    let mut open_comment = None;
    let mut is_joined = false;
    // A leading tab continues the previous line. `plain` has no tabs, so look for it in the original text.
    for (plain, written) in Text::new(&source.plain).lines().zip(source.text.split('\n')) {
        if !is_joined {
            found.push(Line {
                text: if written.starts_with('\t') { "\t" } else { "" }.into(),
                span: plain.trim().span(),
                pieces: Vec::new(),
            });
        }
        let last = found.len() - 1;
        let mut rest = plain.trim_end_matches(&[]).str;
        let continues = rest.ends_with('\\');
        rest = &rest[..rest.len() - usize::from(continues)];
        let end = plain.span().start + rest.len();
        while !rest.is_empty() {
            if open_comment.is_some() {
                open_comment = open_comment.filter(|_| !rest.contains("*/"));
                rest = rest.split_once("*/").map_or("", |(_, after)| after);
            } else if let Some(after) = rest.strip_prefix("/*") {
                open_comment = Some(plain.span());
                rest = after;
                found[last].text.push(' ');
            } else if rest.starts_with("//") {
                break;
            } else {
                let (kept, after) = rest.split_at(string_literal_length(rest).unwrap_or(rest.ceil_char_boundary(1)));
                found[last].text += kept;
                let start = found[last].pieces.pop_if(|piece| piece.end == end - rest.len()).map(|piece| piece.start);
                found[last].pieces.push(start.unwrap_or(end - rest.len())..end - after.len());
                rest = after;
            }
        }
        is_joined = continues || open_comment.is_some();
    }
    match open_comment {
        Some(span) => Err(source.error(&span, "a comment on this line is never closed").help("end it with `*/`")),
        None => Ok(found),
    }
}

/// An `#if` that has not ended.
struct Conditional {
    is_taken: bool,
    was_taken: bool,
    origin: Origin,
}

pub(super) struct Preprocessor<'a> {
    pub macros: Macros,
    folder: &'a mut Folder,
    overrides: &'a BTreeMap<String, f64>,
    /// The macros of the root file that are plain numbers.
    constants: Vec<Constant>,
    conditionals: Vec<Conditional>,
    out: Expanded,
}

impl<'a> Preprocessor<'a> {
    pub fn new(folder: &'a mut Folder, overrides: &'a BTreeMap<String, f64>) -> Self {
        let out = Expanded { text: String::new(), lines: Vec::new() };
        Self { macros: Macros::default(), folder, overrides, constants: Vec::new(), conditionals: Vec::new(), out }
    }

    pub fn run(mut self, source: &Arc<Source>) -> Result<(Expanded, Vec<Constant>)> {
        self.out.lines.push((0, Origin { source: source.clone(), line: 0..0, root_line: 0..0 }));
        self.file(source, None, 0)?;
        self.constants.iter_mut().for_each(|constant| constant.is_used = self.macros.used.contains(&constant.name));
        match self.conditionals.pop() {
            Some(conditional) => Err(conditional.origin.locate(Error::input("this has no `#endif`"))),
            None => Ok((self.out, self.constants)),
        }
    }

    fn is_active(&self) -> bool {
        self.conditionals.last().is_none_or(|conditional| conditional.is_taken)
    }

    fn file(&mut self, source: &Arc<Source>, root_line: Option<&Span>, depth: usize) -> Result<()> {
        let mut lines = lines(source)?.into_iter().peekable();
        while let Some(mut line) = lines.next() {
            let origin =
                Origin { source: source.clone(), root_line: root_line.unwrap_or(&line.span).clone(), line: line.span };
            if self.directive(&line.text, &origin, depth).map_err(|error| origin.locate(error))? || !self.is_active() {
                continue;
            }
            // A macro's arguments may continue on the next lines.
            let balance = |text: &str| text.matches('(').count() as isize - text.matches(')').count() as isize;
            let mut open = balance(&line.text);
            while let Some(next) = lines.next_if(|next| open > 0 && next.text.starts_with([' ', '\t'])) {
                open += balance(&next.text);
                line.text += &next.text;
            }
            if line.text.starts_with('\t') && self.out.text.pop().is_some() {
                self.out.text.push(' ');
            }
            let text = self.macros.expand(&line.text).map_err(|error| origin.locate(error))?;
            if !text.trim().is_empty() {
                self.out.lines.push((self.out.text.len(), origin));
            }
            self.out.text += &text;
            check_size("the model's text", self.out.text.len())?;
            self.out.text.push('\n');
        }
        Ok(())
    }

    /// Executes `line` if it is a directive, and returns whether it was one.
    fn directive(&mut self, line: &str, origin: &Origin, depth: usize) -> Result<bool> {
        let Some(mut rest) = line.trim().strip_prefix('#').map(str::trim_start) else { return Ok(false) };
        let word = token(&mut rest).unwrap_or("");
        let rest = rest.trim();
        let stray = || Error::input(format!("this `#{word}` has no `#if`"));
        match word {
            "if" | "ifdef" | "ifndef" => {
                let is_active = self.is_active();
                let is_taken = match word {
                    "if" => is_active && self.evaluate(rest, origin)?,
                    _ => is_active && self.macros.has(rest) == (word == "ifdef"),
                };
                let was_taken = is_taken || !is_active;
                self.conditionals.push(Conditional { is_taken, was_taken, origin: origin.clone() });
            }
            "elif" | "else" => {
                let conditional = self.conditionals.pop().ok_or_else(stray)?;
                let is_taken = !conditional.was_taken && (word == "else" || self.evaluate(rest, origin)?);
                let was_taken = conditional.was_taken || is_taken;
                self.conditionals.push(Conditional { is_taken, was_taken, ..conditional });
            }
            "endif" => drop(self.conditionals.pop().ok_or_else(stray)?),
            _ if !self.is_active() => {}
            "define" => self.define(rest, origin, depth)?,
            "undef" => self.macros.undefine(rest),
            "include" if depth == MAX_INCLUDES => {
                return Err(Error::limit(format!("includes nest deeper than the limit of {MAX_INCLUDES}"))
                    .help("does a file include itself?"));
            }
            "include" => {
                let file = self.folder.text(rest.trim_matches(['"', '<', '>']))?;
                self.file(&Arc::new(Source::new(&file.name, &file.text)), Some(&origin.root_line), depth + 1)?;
            }
            "" => {}
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn define(&mut self, text: &str, origin: &Origin, depth: usize) -> Result<()> {
        self.macros.define(text)?;
        let Some((name, digits)) = text.split_once(' ').map(|(name, digits)| (name, digits.trim())) else {
            return Ok(());
        };
        let line = &origin.source.plain[origin.line.clone()];
        let after_name = line.find("define").and_then(|at| Some(at + 6 + line[at + 6..].find(name)? + name.len()));
        let at = after_name.and_then(|at| Some(origin.line.start + at + line[at..].find(digits)?));
        let written = digits.parse::<f64>().ok().filter(|number| number.is_finite() && Text::new(name).is_name());
        if let (Some(written), Some(at), 0) = (written, at, depth) {
            let value = self.overrides.get(name).copied().unwrap_or(written);
            if value != written {
                self.macros.define(&format!("{name} {value}"))?;
            }
            let span = at..at + digits.len();
            self.constants.push(Constant {
                name: name.into(),
                value,
                written,
                span,
                is_used: false,
                slider: Default::default(),
            });
        }
        Ok(())
    }

    fn evaluate(&mut self, mut condition: &str, origin: &Origin) -> Result<bool> {
        let (mut resolved, mut follows_defined) = (String::new(), false);
        while let Some(word) = token(&mut condition) {
            match word {
                "defined" => follows_defined = true,
                _ if Text::new(word).is_name() && std::mem::take(&mut follows_defined) => {
                    resolved += if self.macros.has(word) { "1" } else { "0" }
                }
                _ => resolved += word,
            }
        }
        let text = self.macros.expand(&resolved)?;
        let expanded = Expanded { text, lines: vec![(0, origin.clone())] };
        Ok(compiler::constant(&expanded, &mut Text::new(&expanded.text))? != 0.0)
    }
}
