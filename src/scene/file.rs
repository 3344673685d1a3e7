//! Reads scene files: parses the TOML, checks it, and points each message at the line of its key.

use std::{ops::Range, path::Path};

use toml_edit::{Document, Item};

use super::{CameraKey, Disc, Scene, SceneSettings, Species, known_keys::KeyScan, limits::KeyError, settings::VERSION};
use crate::{
    diagnostics::{Error, ErrorKind, Result, SourceLocation, with_commas},
    formats::{TextFile, unused_define},
    grammar::Source,
    platform::paths,
};

impl Default for Scene {
    /// The built-in forest.
    fn default() -> Self {
        Self::read(TextFile::island(), None).expect("a test reads the built-in scene")
    }
}

impl TextFile {
    pub(crate) fn island() -> Self {
        Self::new("forest.toml", include_str!("../../assets/forest.toml"))
    }

    /// The built-in scene that is opened by the name `valley`.
    pub(crate) fn valley() -> Self {
        Self::new("valley.toml", include_str!("../../assets/valley.toml"))
    }

    /// Whether it is a scene rather than a grammar: by its name, or else by a table that only a scene has.
    pub(crate) fn is_scene(&self) -> bool {
        self.name.to_lowercase().ends_with(".toml")
            || self.text.lines().any(|line| line.trim().eq_ignore_ascii_case("[[species]]"))
    }
}

impl Scene {
    /// The built-in mountain valley. [`Scene::default`] is the built-in island.
    pub fn valley() -> Self {
        Self::read(TextFile::valley(), None).expect("a test reads the built-in scene")
    }

    /// Reads the text of a scene. Its species are built in or have their own `text`, since it has no folder to find files in.
    pub fn parse(text: &str) -> Result<Self> {
        Self::read(TextFile::read("scene.toml", text.as_bytes())?, None)
    }

    /// Reads a scene file. The paths in it are relative to its folder.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::read(TextFile::open(path)?, Some(paths::folder_of(path)))
    }

    /// Reads a scene whose paths are relative to `folder`. With no `folder`, only built-in grammars can be named.
    pub(crate) fn read(mut file: TextFile, folder: Option<&Path>) -> Result<Self> {
        check_length(&file)?;
        file.text = repair_toml(&file.text);
        let at = |text: &str, span: Option<Range<usize>>, error: Error| {
            error.at(SourceLocation::new(&file.name, text, span.unwrap_or(0..0)))
        };
        let parse = |text: &str| {
            Document::parse(text.to_owned()).map_err(|error| at(text, error.span(), Error::input(error.message())))
        };
        let keys = KeyScan::of(&parse(&file.text)?);
        let text = &keys.lowered;
        let document = parse(&keys.lowered)?;
        let version = document.get("version");
        check_version(version).map_err(|error| at(text, version.and_then(Item::span), error))?;
        let mut settings: SceneSettings =
            toml_edit::de::from_str(text).map_err(|error| at(text, error.span(), Error::input(error.message())))?;
        let locate = |key_error: KeyError| at(text, span_of(document.as_item(), &key_error.path), key_error.error);
        settings.check().map_err(locate)?;
        let ineffective =
            settings.ineffective_keys(|table, key| document.get(table).is_some_and(|table| table.get(key).is_some()));
        settings.migrate();
        settings.resolve_paths(folder).map_err(locate)?;
        settings.check_views().map_err(locate)?;
        let unknown = keys.unknown.into_iter().map(|key| at(&file.text, key.span, key.warning));
        let warnings = unknown
            .chain(ineffective.into_iter().chain(settings.unused_defines()).map(locate))
            .take(20)
            .map(Error::into_warning)
            .collect();
        Ok(Self { settings, warnings, file: TextFile { text: keys.lowered, ..file } })
    }

    /// Points a grammar's limit error at the species' `iterations` in the scene file, if that is where the number came
    /// from. Any other error is returned unchanged.
    pub(crate) fn locate_limit_error(&self, error: Error) -> Error {
        let Some(place) = error.diagnostic.location.as_ref().filter(|_| error.kind() == ErrorKind::Limit) else {
            return error;
        };
        let Ok(document) = Document::parse(self.file.text.as_str()) else { return error };
        let written = |(index, species): (usize, &Species)| {
            let item = document.get("species")?.get(index)?.get("iterations")?;
            let is_cause = item.as_integer().map(i64::cast_unsigned) == species.iterations
                && species.file().ok()?.name == place.file;
            item.span().filter(|_| is_cause)
        };
        match self.settings.species.iter().enumerate().find_map(written) {
            Some(span) => error.at(SourceLocation::new(&self.file.name, &self.file.text, span)),
            None => error,
        }
    }

    /// The text of `file` as [`Scene::read`] would store it: repaired, and with the known keys in lower case.
    #[cfg(feature = "app")]
    pub(crate) fn normalized_text(file: &TextFile) -> String {
        if check_length(file).is_err() {
            return file.text.clone();
        }
        let text = repair_toml(&file.text);
        Document::parse(text.clone()).map_or(text, |document| KeyScan::of(&document).lowered)
    }
}

impl SceneSettings {
    /// Warnings for the `defines` that a species' grammar lacks. A grammar that can't be read is skipped here, and
    /// reported when it is grown.
    fn unused_defines(&self) -> impl Iterator<Item = KeyError> {
        let with_defines =
            self.species.iter().enumerate().filter(|(_, species)| !species.defines.is_empty() && !species.is_outside);
        let read = with_defines.filter_map(|(index, species)| Some((index, species, species.read().ok()?)));
        read.flat_map(|(index, species, grammar)| {
            species.defines.keys().filter_map(move |name| {
                Some(KeyError {
                    path: format!("species.{index}.defines.{name}"),
                    error: unused_define(name, &[&grammar])?,
                })
            })
        })
    }
}

/// Refuses a file with too many tokens before it is parsed, since parsing takes some hundred bytes for each.
fn check_length(file: &TextFile) -> Result<()> {
    /// Enough for a scene with the most painted discs and camera keys that are allowed.
    const MAX_TOKENS: usize = 1_500_000;
    if toml_parser::Source::new(&file.text).lex().nth(MAX_TOKENS).is_none() {
        return Ok(());
    }
    let error =
        Error::limit(format!("{} has more than the limit of {} words and signs", file.name, with_commas(MAX_TOKENS)));
    Err(error.help(format!(
        "a scene can have {} painted discs and {} camera keys",
        with_commas(Disc::MAX_COUNT),
        with_commas(CameraKey::MAX_COUNT)
    )))
}

fn check_version(version: Option<&Item>) -> Result<()> {
    let help = format!("write `version = {VERSION}`");
    match version.map(Item::as_integer) {
        Some(Some(known)) if (1..=VERSION.into()).contains(&known) => Ok(()),
        Some(Some(newer @ 1..)) => {
            let error = Error::input(format!(
                "this scene is of version {newer}, and this program reads up to version {VERSION}"
            ));
            Err(error.help("update Lindenwood"))
        }
        Some(_) => Err(Error::input("`version` must be a whole number from 1, without quotes").help(help)),
        None => Err(Error::input("a scene file must give its version").help(format!("{help} in its first line"))),
    }
}

/// Repairs invalid TOML that has a word processor's quotes, spaces and dashes, or decimal commas. Valid TOML is
/// returned unchanged.
fn repair_toml(text: &str) -> String {
    if Document::parse(text).is_ok() {
        return text.to_owned();
    }
    let plain = Source::new("", text).plain.replace(['“', '”'], "\"");
    let mend = |line: &str| {
        let value = line.split('#').next().and_then(|code| code.split_once('=')).map_or("", |(_, value)| value.trim());
        let is_decimal = !value.ends_with(',') && value.replacen(',', ".", 1).parse::<f64>().is_ok();
        if is_decimal { line.replacen(value, &value.replace(',', "."), 1) } else { line.to_owned() }
    };
    plain.split_inclusive('\n').map(mend).collect()
}

/// The span of the value at the dotted `path`, or else of the nearest table around it.
fn span_of(item: &Item, path: &str) -> Option<Range<usize>> {
    let (first, rest) = path.split_once('.').unwrap_or((path, ""));
    let inner = first.parse::<usize>().map_or_else(|_| item.get(first), |index| item.get(index));
    inner.and_then(|inner| span_of(inner, rest)).or_else(|| item.span())
}
