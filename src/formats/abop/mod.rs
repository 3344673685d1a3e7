//! The reader of `.lsys` files, in the notation of *The Algorithmic Beauty of Plants* (ABOP), and of its dialects.
//!
//! Blocks and comments are overwritten with spaces, so that spans stay valid. `strict` splits the rest into statements,
//! or `pasted` extracts them if the text is not all in our language. `Reader` then builds the grammar from them.

mod actions;
mod appearance;
mod blocks;
mod comments;
mod compiler;
mod declarations;
mod guesses;
mod houdini;
mod keys;
mod life;
mod organs;
mod pasted;
mod queries;
mod rules;
mod settings;
mod slider_style;
mod statement;
mod strict;
#[cfg(test)]
mod tests;
mod vocabulary;
mod words;

use std::{
    collections::{BTreeSet, HashMap, HashSet},
    path::PathBuf,
    sync::Arc,
};

#[cfg(feature = "app")]
pub(super) use self::actions::COMMANDS;
#[cfg(any(test, feature = "app"))]
pub(super) use self::actions::{WIDTH_FACTOR, standard_action};
pub(super) use self::houdini::recognises as is_houdini;
#[cfg(any(test, feature = "app"))]
pub(super) use self::queries::QUERIES;
use self::{
    actions::Amounts,
    blocks::BlockTexts,
    keys::Key,
    pasted::{Cleaned, foreign, labels::Label},
    statement::Statement,
    vocabulary::Vocabulary,
};
use super::{
    ReadOptions,
    builder::Builder,
    expression::{Declared, Dialect, NamedValue, Scope},
    folder::Folder,
    text::Text,
};
use crate::{
    diagnostics::Result,
    grammar::{Action, Format, Grammar, Matching, Rule, RuleSet, Source, Span, TokenKind, Triangle},
};

/// The rule set that the following rules belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Section {
    Productions,
    Decomposition,
    Homomorphism,
}

/// The state for turning statements into a grammar. Its methods are spread over this folder, by topic.
struct Reader<'a> {
    builder: Builder<'a>,
    options: &'a ReadOptions,
    dialect: Dialect,
    /// Whether the statements came from `pasted`, and not from `strict`.
    is_pasted: bool,
    /// Whether the text gives `*` a meaning, by a rule or a list.
    star_has_meaning: bool,
    constants: HashMap<String, NamedValue>,
    folder: &'a mut Folder,
    /// The triangles of each mesh file, keyed by its path and by the texture that overrides its materials, if any.
    meshes: HashMap<(PathBuf, Option<u8>), Arc<[Triangle]>>,
    blocks: &'a BlockTexts,
    declared: HashMap<String, Declared>,
    /// The number of slots that global variables take, and the names of the current block's locals.
    globals: usize,
    locals: Vec<String>,
    /// The module names of more than one character.
    modules: BTreeSet<&'a str>,
    /// Actions that override the dialect's, from lines such as `draw:` or from guesses.
    custom_actions: HashMap<String, Action>,
    ignored: HashSet<String>,
    /// The symbols of `consider:`. If there are any, contexts skip all others.
    considered: HashSet<String>,
    amounts: Amounts,
    matching: Matching,
    /// The rules of each [`Section`], and how many times they apply to their own result.
    sets: [Vec<Rule>; 3],
    max_depths: [Option<u64>; 3],
}

/// `format` is [`Format::Abop`] or [`Format::Houdini`].
pub(super) fn read(
    mut builder: Builder,
    folder: &mut Folder,
    options: &ReadOptions,
    format: Format,
) -> Result<Grammar> {
    let source = builder.source;
    let is_houdini = format == Format::Houdini;
    let blocks = if is_houdini { BlockTexts::none(source) } else { BlockTexts::of(source)? };
    let code = comments::blank(source, &blocks.rest, !is_houdini)?;
    let stated = settings::dialect(&builder, Text::new(&code), options)?;
    let dialect = if is_houdini { Dialect::Houdini } else { stated.unwrap_or(Dialect::Standard) };
    let vocabulary = Vocabulary::of(Text::new(&code));
    builder.mark_code(Text::new(&code).words());
    let reading = strict::read(&builder, Text::new(&code), &vocabulary, dialect)?;
    let cleaned;
    let statements = if reading.is_whole {
        reading.statements
    } else {
        foreign::refuse(&builder, Text::new(&code))?;
        cleaned = Cleaned::new(&builder, &blocks.rest, dialect)?;
        cleaned.statements(&mut builder, dialect)?
    };
    blocks.mark(&builder);
    let mut reader = Reader { is_pasted: !reading.is_whole, ..Reader::new(builder, folder, options, dialect, &blocks) };
    // Names may be used above the line that declares them.
    reader.declare_names(&statements)?;
    for statement in &statements {
        if let Statement::Setting { name, .. } = *statement {
            reader.builder.mark(name, TokenKind::Setting);
        }
    }
    if stated.is_none() {
        reader.guess_bourke(&statements);
    }
    reader.guess_modules(&statements);
    reader.declare_constants(&statements)?;
    reader.declare_program(&statements)?;
    reader.read_body(&statements).map_err(|error| reader.with_houdini_hint(error))?;
    reader.check_long_predecessors()?;
    reader.warn_of_unplaced_organs(&statements);
    reader.guess_actions(&statements)?;
    reader.warn_of_ambiguous_words(&statements, &vocabulary);
    reader.finish(format)
}

/// Whether the text has a turtle word in quotes, as programs and their data do.
pub(super) fn is_literal(text: Text) -> bool {
    text.contains(['"', '\''])
        && regex::regex!(r#"(?m)^[^;#\n]*["'][^"'\s]*([A-Z][-+\[]|[+\[][A-Z])[^"'\s]*["']"#).is_match(&text)
}

/// Whether the text has blocks of statements in our syntax.
pub(super) fn has_statements(source: &Source) -> bool {
    BlockTexts::of(source).is_ok_and(|blocks| !blocks.found.is_empty())
}

/// Our spelling of a setting, given its `name` in any spelling or language.
#[cfg(feature = "app")]
pub(super) fn usual_spelling(name: &str) -> Option<&'static str> {
    let label = Label::new(Text::new(name), true);
    let named = label.key().or(label.names_an_axiom().then_some(Key::Axiom));
    keys::KEYS.iter().find(|&&(_, key)| Some(key) == named).map(|&(spelling, _)| spelling)
}

#[cfg(feature = "app")]
pub(super) fn has_property(setting: &str, name: &str) -> bool {
    match setting {
        "organ" => organs::PROPERTIES.contains(&name),
        "bark" => appearance::BARK_PROPERTIES.contains(&name),
        _ => life::PROPERTIES.contains(&name),
    }
}

/// Fails if the text is in a notation that we know and don't read.
pub(super) fn refuse_foreign(builder: &Builder) -> Result<()> {
    let code = BlockTexts::of(builder.source).and_then(|blocks| comments::blank(builder.source, &blocks.rest, true));
    code.map_or(Ok(()), |code| foreign::refuse(builder, Text::new(&code)))
}

impl<'a> Reader<'a> {
    fn new(
        builder: Builder<'a>,
        folder: &'a mut Folder,
        options: &'a ReadOptions,
        dialect: Dialect,
        blocks: &'a BlockTexts,
    ) -> Self {
        let mut reader = Self {
            builder,
            options,
            dialect,
            is_pasted: false,
            star_has_meaning: false,
            constants: HashMap::new(),
            folder,
            meshes: HashMap::new(),
            blocks,
            declared: HashMap::new(),
            globals: 0,
            locals: Vec::new(),
            modules: BTreeSet::new(),
            custom_actions: HashMap::new(),
            ignored: HashSet::new(),
            considered: HashSet::new(),
            amounts: Amounts::default(),
            matching: Matching::Book,
            sets: Default::default(),
            max_depths: [None; 3],
        };
        if dialect == Dialect::Houdini {
            reader.apply_houdini_defaults();
        }
        reader
    }

    fn scope<'s>(&'s self, parameters: &'s [&'s str]) -> Scope<'s> {
        Scope {
            source: self.builder.source,
            parameters,
            constants: &self.constants,
            declared: &self.declared,
            dialect: self.dialect,
        }
    }

    fn read_body(&mut self, statements: &[Statement<'a>]) -> Result<()> {
        let mut section = Section::Productions;
        let mut stated = Vec::<(Key, Span)>::new();
        self.star_has_meaning = statements.iter().any(|statement| match *statement {
            Statement::Rule(rule) => rule.head.before(':').trim().str == "*",
            Statement::Setting { key, value, .. } => {
                matches!(key, Key::Draw | Key::Move | Key::Modules) && value.contains('*')
            }
            _ => false,
        });
        for statement in statements {
            match *statement {
                Statement::Section(next, _) => section = next,
                Statement::Rule(text) => {
                    let rule = self.rule(text)?;
                    self.sets[section as usize].push(rule);
                }
                Statement::Setting { key: Key::MaximumDepth, value, .. } => {
                    self.max_depths[section as usize] = Some(self.number(value)?.max(0.0) as u64);
                }
                Statement::Setting { key, name, value } => {
                    if key.has_one_value() {
                        let earlier = stated.extract_if(.., |(other, _)| *other == key).next();
                        earlier.into_iter().for_each(|(_, span)| self.builder.warn_of_replaced(&span, &name.quoted()));
                        stated.push((key, name.span()));
                    }
                    self.setting(key, name, value)?
                }
                Statement::Action(action) => self.table_action(action)?,
                Statement::Define { .. } | Statement::Assignment { .. } | Statement::Legend { .. } => {}
            }
        }
        Ok(())
    }

    fn finish(mut self, format: Format) -> Result<Grammar> {
        self.assign_actions();
        self.assign_queries()?;
        self.detect_yearly_growth();
        for constant in &mut self.builder.constants {
            constant.is_used = self.constants[&constant.name].is_used.get();
        }
        self.builder.program.path.clone_from(&self.options.path);
        let mut set = |section: Section| RuleSet {
            max_depth: self.max_depths[section as usize],
            ..RuleSet::matched(std::mem::take(&mut self.sets[section as usize]), self.matching)
        };
        self.builder.productions = set(Section::Productions);
        self.builder.decomposition = set(Section::Decomposition);
        self.builder.homomorphism = set(Section::Homomorphism);
        let grammar = self.builder.finish(format, if format == Format::Houdini { "Premise: F" } else { "axiom: F" })?;
        Ok(Grammar { is_pasted: self.is_pasted, ..grammar })
    }
}
