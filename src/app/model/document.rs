//! A grammar that is open in the window, with its edits and its sliders.

use std::{collections::BTreeMap, path::Path, sync::Arc};

use super::{
    companion_files::CompanionFiles,
    text::{Editing, Splice},
};
use crate::{
    diagnostics::{Error, ErrorKind, Progress, Result, Warning},
    formats::{TextFile, entry_names, write_back::write_values},
    grammar::{Constant, Format, Grammar, Options, Setting},
};

use crate::{
    grammar::Span,
    jobs::Input,
    output::OutputSet,
    platform::{FilesRead, paths::folder_of},
    sketch::Style,
};

/// What the sliders show: the overrides, or else the file's settings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) struct Values {
    pub iterations: u64,
    pub seed: u64,
    pub angle: f64,
    pub length: f64,
    pub width: f64,
    pub taper: f64,
}

/// The errors, warnings and statistics from the last time that a document was grown.
#[derive(Clone, Debug, Default)]
pub(in crate::app) struct Diagnostics {
    /// The last grammar that could be parsed.
    pub grammar: Option<Arc<Grammar>>,
    /// That grammar in our notation, if it was extracted from pasted text.
    pub as_read: Option<String>,
    pub error: Option<Error>,
    pub warnings: Vec<Warning>,
    pub iterations: u64,
    pub symbols: usize,
    pub segments: usize,
    pub taper: f64,
    /// Whether the plant is flat and branched, so that a tree of it is given depth.
    pub is_deepened: bool,
    /// Whether nothing is drawn at the width that the turtle starts with.
    pub overrides_start_width: bool,
    /// The text that the spans of `error` and `warnings` refer to.
    pub text: String,
}

pub(in crate::app) struct RulePlace {
    /// The start of the rule's span in the last grammar that could be parsed, and its span in the current text.
    pub start: u32,
    pub span: Span,
}

/// The values of all of a document's sliders.
#[derive(Clone, Debug, Default)]
pub(in crate::app) struct Sliders {
    pub overrides: Options,
    pub defines: BTreeMap<String, f64>,
}

#[derive(Clone)]
pub(in crate::app) struct Document {
    pub input: Input,
    /// The text as it was last read or written.
    pub stored: String,
    /// What another program has written to the file, while that conflicts with unsaved edits here.
    pub conflict: Option<TextFile>,
    /// Whether its file has been removed or emptied, so that only the window has the text.
    pub is_missing: bool,
    /// Whether the paste that opened the document has been undone. A closed document keeps its index, and is in no
    /// list.
    pub is_closed: bool,
    /// The names of a Fractint library's entries.
    pub entries: Vec<String>,
    pub overrides: Options,
    /// The sliders' values from the command line, or from the scene that the document was opened from.
    pub initial_sliders: Sliders,
    pub style: Style,
    pub diagnostics: Diagnostics,
    pub editing: Editing,
    /// The age and the seed of the forest tree whose click last opened the document.
    pub clicked_tree: Options,
}

impl Document {
    pub fn new(input: Input, overrides: Options, style: Style) -> Self {
        let entries = entry_names(&input.file, input.read.format);
        Self {
            stored: input.file.text.clone(),
            initial_sliders: Sliders { overrides: overrides.clone(), defines: input.read.defines.clone() },
            input,
            conflict: None,
            is_missing: false,
            is_closed: false,
            entries,
            overrides,
            style,
            diagnostics: Diagnostics::default(),
            editing: Editing::default(),
            clicked_tree: Options::default(),
        }
    }

    pub fn is_edited(&self) -> bool {
        self.input.file.text != self.stored
    }

    /// Whether a slider has a value that neither the text, nor `initial_sliders`, nor the `planted` species holds. The
    /// seed doesn't count, since looking at seeds is no edit.
    pub fn has_unsaved_sliders(&self, planted: &Sliders) -> bool {
        let now = &self.overrides;
        let grammar = self.diagnostics.grammar.as_deref();
        let own = grammar.map(|_| self.own_values());
        let holders = [&self.initial_sliders.overrides, &planted.overrides, &self.clicked_tree];
        let is_new = |value: fn(&Options) -> Option<f64>, written: Option<f64>| {
            value(now).is_some() && value(now) != written && !holders.map(value).contains(&value(now))
        };
        let is_new_define = |(name, value): (&String, &f64)| {
            let written = grammar.and_then(|grammar| grammar.constants.iter().find(|constant| constant.name == *name));
            ![
                self.initial_sliders.defines.get(name),
                planted.defines.get(name),
                written.map(|constant| &constant.written),
            ]
            .contains(&Some(value))
        };
        let depth = grammar.and_then(|grammar| grammar.settings.iterations);
        is_new(|sliders| sliders.iterations.map(|depth| depth as f64), depth.map(|depth| depth as f64))
            || is_new(|sliders| sliders.angle, own.map(|own| own.angle))
            || is_new(|sliders| sliders.length, own.map(|own| own.length))
            || is_new(|sliders| sliders.width, own.map(|own| own.width))
            || is_new(|sliders| sliders.taper, own.map(|own| own.taper))
            || now.keep_flat && !holders.iter().any(|holder| holder.keep_flat)
            || self.input.read.defines.iter().any(is_new_define)
    }

    pub fn text_changed(&mut self) {
        self.entries = entry_names(&self.input.file, self.input.read.format);
        if self
            .input
            .read
            .entry
            .as_ref()
            .is_some_and(|entry| !self.entries.iter().any(|name| name.eq_ignore_ascii_case(entry)))
        {
            self.input.read.entry = None;
        }
    }

    /// Call this after typing. Detecting the format is too slow for each key, so only a library lists its entries
    /// again.
    pub fn typed(&mut self) {
        if !self.entries.is_empty() {
            self.text_changed();
        }
    }

    pub fn replace(&mut self, span: Span, new: &str) {
        self.editing.replace(&mut self.input.file.text, span, new);
        self.typed();
    }

    /// Takes the result of a frame's input in the editor.
    pub fn take_edit(&mut self, text: String, editing: Editing) {
        self.editing = editing;
        if self.input.file.text != text {
            self.input.file.text = text;
            self.typed();
        }
    }

    /// Sets the format that the text is read in. `None` detects it.
    pub fn set_format(&mut self, format: Option<Format>) {
        self.input.read.format = format;
        self.text_changed();
    }

    pub fn format(&self) -> Option<Format> {
        self.editing.listing.as_ref().map(|listing| listing.format)
    }

    /// Whether a minus before a number is its sign.
    pub fn has_signs(&self) -> bool {
        self.format() != Some(Format::Fractint)
    }

    /// A function that maps spans of a `grammar` to the current text, which may have been edited since the grammar was
    /// parsed.
    fn span_mapper<'a>(&self, grammar: &'a Grammar) -> impl Fn(&Span) -> Span + use<'a> {
        let since = Splice::between(&grammar.source.text, &self.input.file.text).unwrap_or_default();
        move |span| since.span(&grammar.source.original(span))
    }

    /// Puts the caret at the start of a span of a `grammar`.
    pub fn go_to(&mut self, grammar: &Grammar, span: &Span) {
        self.editing.follow(&self.input.file.text);
        self.editing.go_to(self.span_mapper(grammar)(span).start);
    }

    pub fn rule_at_caret(&self) -> Option<RulePlace> {
        let grammar = self.diagnostics.grammar.as_deref()?;
        let caret = self.editing.selection.caret;
        let place = self.span_mapper(grammar);
        let rules = grammar.rules().map(|rule| RulePlace { start: rule.span.start as u32, span: place(&rule.span) });
        rules.filter(|rule| (rule.span.start..=rule.span.end).contains(&caret)).max_by_key(|rule| rule.start)
    }

    /// The `#define`s that get a slider: those that are used, except `maxgen` and `delta`, which the depth and angle
    /// sliders cover.
    pub fn define_sliders(&self) -> impl Iterator<Item = &Constant> {
        let is_own = |name: &str| ["maxgen", "delta"].iter().any(|covered| covered.eq_ignore_ascii_case(name));
        let all = self.diagnostics.grammar.iter().flat_map(|grammar| &grammar.constants);
        all.filter(move |constant| constant.is_used && !is_own(&constant.name))
    }

    /// The file's own values.
    pub fn own_values(&self) -> Values {
        let settings = self.diagnostics.grammar.as_ref().map(|grammar| grammar.settings.clone()).unwrap_or_default();
        Values {
            iterations: settings.iterations.unwrap_or(self.diagnostics.iterations),
            seed: settings.seed.unwrap_or(crate::grammar::DEFAULT_SEED),
            angle: settings.angles[0],
            length: settings.length,
            width: settings.width.unwrap_or(1.0),
            taper: self.diagnostics.taper,
        }
    }

    pub fn values(&self) -> Values {
        let own = self.own_values();
        let overrides = &self.overrides;
        Values {
            iterations: overrides.iterations.unwrap_or(own.iterations),
            seed: overrides.seed.unwrap_or(own.seed),
            angle: overrides.angle.unwrap_or(own.angle),
            length: overrides.length.unwrap_or(own.length),
            width: overrides.width.unwrap_or(own.width),
            taper: overrides.taper.unwrap_or(own.taper),
        }
    }

    pub fn has_moved_sliders(&self) -> bool {
        self.overrides != Options::default() || !self.input.read.defines.is_empty()
    }

    pub fn reset_sliders(&mut self) {
        self.overrides = Options::default();
        self.input.read.defines.clear();
    }

    /// The moved sliders whose values the document's format can't hold.
    pub fn unsupported_sliders(&self) -> Vec<Setting> {
        let left_out = |grammar: Grammar| write_values(&grammar, &self.overrides, &self.input.read.defines).left_out;
        let grammar = self.has_moved_sliders().then(|| self.input.grammar().ok()).flatten();
        grammar.map(left_out).unwrap_or_default()
    }

    /// Moves the sliders' values into the text. Returns the settings that the format can't hold, which stay on the
    /// sliders.
    pub fn write_values(&mut self) -> Result<Vec<Setting>> {
        let restated = write_values(&self.input.grammar()?, &self.overrides, &self.input.read.defines);
        let kept = |setting: Setting| restated.left_out.contains(&setting);
        let old = &self.overrides;
        self.overrides = Options {
            iterations: old.iterations.filter(|_| kept(Setting::Iterations)),
            seed: old.seed.filter(|_| kept(Setting::Seed)),
            angle: old.angle.filter(|_| kept(Setting::Angle)),
            length: old.length.filter(|_| kept(Setting::Length)),
            width: old.width.filter(|_| kept(Setting::Width)),
            taper: old.taper.filter(|_| kept(Setting::Taper)),
            ..old.clone()
        };
        self.input.read.defines.clear();
        self.input.file.text = restated.text;
        Ok(restated.left_out)
    }

    /// Writes the text, and copies the pictures and meshes that it names. Returns how many files it has copied.
    pub fn save_as(&mut self, path: &Path) -> Result<usize> {
        let mut others = self
            .diagnostics
            .grammar
            .as_ref()
            .map_or_else(FilesRead::default, |grammar| FilesRead::clone(&grammar.files));
        self.input.path.iter().for_each(|path| others.remove(path));
        // A text with an error takes the files of the last grammar that could be read.
        let grammar = self.input.grammar().ok().map(Arc::new).or(self.diagnostics.grammar.clone());
        let place = self.input.path.as_ref().or(self.input.read.path.as_ref());
        let companions =
            grammar.zip(place).map(|(grammar, place)| CompanionFiles::of(&grammar, place)).unwrap_or_default();
        let copied = OutputSet::run(&others, &Progress::default(), |outputs| {
            outputs.write(path, |out| out.write_all(&self.input.file.to_bytes()))?;
            companions.copy_to(folder_of(path), outputs)
        })?;
        self.input.path = path.canonicalize().ok();
        self.input.file.name = path.display().to_string();
        self.stored.clone_from(&self.input.file.text);
        self.conflict = None;
        self.is_missing = false;
        Ok(copied)
    }

    /// Looks at the file again, and takes what another program has written unless that would lose edits.
    pub fn reload(&mut self) -> Result<()> {
        let Some(path) = &self.input.path else { return Ok(()) };
        let file = on_disk(path)?;
        self.is_missing = file.is_none() && !self.stored.is_empty();
        self.conflict = file.filter(|file| file.text != self.stored);
        if !self.is_edited() || self.conflict.as_ref().is_some_and(|file| file.text == self.input.file.text) {
            self.resolve_conflict(true);
        }
        Ok(())
    }

    /// Takes the other program's text, or keeps the edits, which are then unsaved against it.
    pub fn resolve_conflict(&mut self, takes_theirs: bool) {
        let Some(file) = self.conflict.take() else { return };
        self.stored.clone_from(&file.text);
        if takes_theirs {
            self.input.file.text = file.text;
            self.input.file.encoding = file.encoding;
            self.text_changed();
        }
    }
}

/// Reads a file. `None` if it is gone or empty: editors leave it so for a moment while they save, and that must not be
/// loaded.
pub(in crate::app) fn on_disk(path: &Path) -> Result<Option<TextFile>> {
    match TextFile::open(path) {
        Err(error) if error.kind() == ErrorKind::Io && !path.exists() => Ok(None),
        file => file.map(|file| Some(file).filter(|file| !file.text.is_empty())),
    }
}
