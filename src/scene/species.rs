//! The `[[species]]` tables of a scene, and how each finds and reads its grammar.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};

use crate::{
    diagnostics::{Error, Result},
    formats::{ReadOptions, TextFile, TurtleAlphabet, builtin, resolve_model},
    grammar::{Format, Grammar, Options},
    platform::paths::{folder_of, label_of, stem_of},
};

/// A kind of tree or undergrowth in a scene: one `[[species]]` table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Species {
    /// A file, a built-in name, or with `text` only a label.
    pub(crate) grammar: PathBuf,
    /// Its weight among the trees; for undergrowth, the plants for each tree.
    pub share: f64,
    /// In metres. `None` keeps the grammar's.
    pub height: Option<f64>,
    /// How many different prototypes it has, up to 32.
    pub variants: u32,
    /// In sRGB. `None` keeps the grammar's.
    #[serde(with = "super::species_colors::hex")]
    pub bark_color: Option<[u8; 3]>,
    /// In sRGB. `None` keeps the grammar's.
    #[serde(with = "super::species_colors::hex")]
    pub leaf_color: Option<[u8; 3]>,
    /// Whether it is undergrowth, which is not counted among the trees and is drawn only nearby.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub undergrowth: bool,
    /// Where it grows, from 0 at the water to 1 on the highest ridge.
    pub altitude: Option<[f64; 2]>,
    /// The slopes that it grows on, in degrees.
    pub slope: Option<[f64; 2]>,
    /// Where it grows, from 0 on dry ridges to 1 by streams.
    pub moisture: Option<[f64; 2]>,
    /// Where it grows, from 0 in closed forest to 1 in the open.
    pub light: Option<[f64; 2]>,
    /// How much it keeps to stands of its own, from 0 to 4.
    pub clumping: f64,
    /// The youngest and the oldest of its trees at the start, in years.
    pub age: Option<[f64; 2]>,
    /// Whether its seedlings come up as the years pass.
    #[serde(skip_serializing_if = "Clone::clone")]
    pub seeding: bool,
    /// The seed of its first variant. It is signed because TOML's integers are, like the scene's `seed` in the file.
    pub first_seed: Option<i64>,
    /// As in [`Options`].
    pub iterations: Option<u64>,
    /// As in [`Options`].
    pub angle: Option<f64>,
    /// As in [`Options`].
    pub length: Option<f64>,
    /// As in [`Options`].
    pub width: Option<f64>,
    /// As in [`TreeOptions`](crate::TreeOptions).
    pub taper: Option<f64>,
    /// Leaves a flat grammar flat.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub flat: bool,
    /// As in [`ReadOptions`].
    pub format: Option<Format>,
    /// As in [`ReadOptions`].
    pub entry: Option<String>,
    /// As in [`ReadOptions`].
    pub alphabet: Option<TurtleAlphabet>,
    /// A cpfg model's view file, relative to the model's folder.
    pub(crate) view: Option<PathBuf>,
    pub(crate) text: Option<String>,
    /// The folder in which `text` finds its organs and other files. It is absolute once a scene is read.
    pub(crate) folder: Option<PathBuf>,
    /// Values in place of its grammar's `#define`s.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub defines: BTreeMap<String, f64>,
    /// Discs of land that it has to itself.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub painted: Vec<Disc>,
    /// Whether `folder` is the scene's folder because the key was left out.
    #[serde(skip)]
    pub(crate) has_default_folder: bool,
    /// Whether its grammar is outside the scene's folder. Messages then never quote the grammar.
    #[serde(skip)]
    pub(crate) is_outside: bool,
}

/// A painted disc on the ground, in metres. It is written `[x, z, radius]`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "[f64; 3]", into = "[f64; 3]")]
pub struct Disc {
    /// Its centre, to the east.
    pub x: f64,
    /// Its centre, to the south.
    pub z: f64,
    /// From 1 to 300.
    pub radius: f64,
}

impl Disc {
    pub(crate) const RADII: std::ops::RangeInclusive<f64> = 1.0..=300.0;
    /// The limit on the discs of all a scene's species together.
    pub(crate) const MAX_COUNT: usize = 10_000;

    pub(crate) fn centre(&self) -> glam::DVec2 {
        glam::dvec2(self.x, self.z)
    }
}

impl From<[f64; 3]> for Disc {
    fn from([x, z, radius]: [f64; 3]) -> Self {
        Self { x, z, radius }
    }
}

impl From<Disc> for [f64; 3] {
    fn from(disc: Disc) -> Self {
        [disc.x, disc.z, disc.radius]
    }
}

impl Default for Species {
    fn default() -> Self {
        Self {
            grammar: PathBuf::new(),
            share: 1.0,
            height: None,
            variants: 8,
            bark_color: None,
            leaf_color: None,
            undergrowth: false,
            altitude: None,
            slope: None,
            moisture: None,
            light: None,
            clumping: 1.0,
            age: None,
            seeding: true,
            first_seed: None,
            iterations: None,
            angle: None,
            length: None,
            width: None,
            taper: None,
            flat: false,
            format: None,
            entry: None,
            alphabet: None,
            view: None,
            text: None,
            folder: None,
            has_default_folder: false,
            defines: BTreeMap::new(),
            painted: Vec::new(),
            is_outside: false,
        }
    }
}

impl Species {
    /// A species with a built-in grammar, such as `"oak"`.
    pub fn builtin(name: &str) -> Self {
        Self { grammar: name.into(), ..Self::default() }
    }

    /// A species whose grammar is in a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Ok(Self { grammar: path.canonicalize().map_err(|cause| Error::io("read", path, cause))?, ..Self::default() })
    }

    /// A species whose grammar is this `text`. Messages and exports call it by `name`.
    pub fn from_text(name: &str, text: &str) -> Self {
        Self { grammar: name.into(), text: Some(text.into()), ..Self::default() }
    }

    /// A species that grows as `read` and `options` say.
    #[cfg(feature = "app")]
    pub(crate) fn new(grammar: PathBuf, text: Option<String>, read: &ReadOptions, options: &Options) -> Self {
        let ReadOptions { format, entry, alphabet, defines, view, path, .. } = read.clone();
        let folder = path.filter(|_| text.is_some()).map(|path| folder_of(&path).to_owned());
        let view = view.and_then(|view| view.canonicalize().ok());
        let view = view.map(|view| {
            view.strip_prefix(folder.as_deref().unwrap_or(folder_of(&grammar))).unwrap_or(&view).to_owned()
        });
        let mut species = Self { grammar, text, folder, format, entry, alphabet, view, defines, ..Self::default() };
        species.apply_options(options);
        species
    }

    /// Overrides its keys with the values that `options` gives.
    pub(crate) fn apply_options(&mut self, options: &Options) {
        self.iterations = options.iterations.or(self.iterations);
        self.angle = options.angle.or(self.angle);
        self.length = options.length.or(self.length);
        self.width = options.width.or(self.width);
        self.taper = options.taper.or(self.taper);
        self.flat |= options.keep_flat;
    }

    /// The name that it has in exports.
    pub fn name(&self) -> String {
        let has_file =
            self.is_file() || self.folder.as_ref().is_some_and(|folder| folder.join(&self.grammar).is_file());
        self.entry.clone().unwrap_or_else(|| if has_file { stem_of(&self.grammar) } else { label_of(&self.grammar) })
    }

    /// Whether `grammar` names a file. Those paths are absolute once a scene is read, and built-in names never are.
    pub(crate) fn is_file(&self) -> bool {
        self.text.is_none() && self.grammar.is_absolute()
    }

    pub(crate) fn file(&self) -> Result<TextFile> {
        let name = self.grammar.to_string_lossy();
        match &self.text {
            Some(text) => Ok(TextFile::new(&name, text)),
            None if self.is_file() => TextFile::open(&resolve_model(&self.grammar)?),
            None => builtin::find(&name).ok_or_else(|| builtin::unknown(&name)),
        }
    }

    pub(crate) fn read_options(&self) -> ReadOptions {
        let label = self.grammar.file_name().unwrap_or("text".as_ref());
        let path = self.path().or_else(|| Some(self.folder.as_ref()?.join(label)));
        ReadOptions {
            format: self.format,
            entry: self.entry.clone(),
            alphabet: self.alphabet,
            view: self.view.as_ref().zip(path.as_ref()).map(|(view, model)| folder_of(model).join(view)),
            path,
            defines: self.defines.clone(),
            is_private: self.is_outside,
            reads_only_named_files: self.has_default_folder,
            ..ReadOptions::default()
        }
    }

    /// The file that holds its grammar, if one does.
    pub(crate) fn path(&self) -> Option<PathBuf> {
        self.is_file().then(|| resolve_model(&self.grammar).ok()).flatten()
    }

    pub(crate) fn read(&self) -> Result<Grammar> {
        let file = self.file()?;
        Grammar::parse_with(&file.name, &file.text, &self.read_options())
    }

    pub(crate) fn options(&self) -> Options {
        let Self { iterations, angle, length, width, taper, flat: keep_flat, .. } = *self;
        Options {
            seed: self.first_seed.map(i64::cast_unsigned),
            iterations,
            angle,
            length,
            width,
            taper,
            keep_flat,
            ..Options::default()
        }
    }
}
