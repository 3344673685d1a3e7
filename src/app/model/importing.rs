//! Making a user's picture or mesh an organ or the bark of the current grammar.

use std::path::{Path, PathBuf};

use regex::Regex;

use super::{companion_files::CompanionFiles, document::Document};
use crate::{
    app::state::State,
    diagnostics::{Error, Progress, Result},
    formats::ReadOptions,
    grammar::{Format, Grammar, Organ, OrganGeometry, Season, SeasonalColor},
    jobs::Mode,
    output::OutputSet,
    platform::{FilesRead, paths::folder_of},
    scene::Scene,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) enum ImportKind {
    Picture,
    Mesh,
}

impl ImportKind {
    pub const EXTENSIONS: [&str; 6] = ["png", "jpg", "jpeg", "obj", "glb", "gltf"];

    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let index = Self::EXTENSIONS.iter().position(|known| extension.eq_ignore_ascii_case(known))?;
        Some(if index < 3 { Self::Picture } else { Self::Mesh })
    }

    fn property(self) -> &'static str {
        if self == Self::Picture { "picture" } else { "mesh" }
    }
}

/// What an imported file becomes.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::app) enum ImportTarget {
    Bark,
    /// It replaces the organ of this name.
    Organ(String),
    /// The leaves at the tips, in a grammar that has no organs.
    Leaves,
    /// An organ that the user will place in a rule.
    NewOrgan,
}

/// The length of an organ at a size of 1.
fn extent(organ: &Organ) -> f32 {
    organ.geometry.extremes().map(|point| point.length()).fold(f32::MIN_POSITIVE, f32::max)
}

/// The properties by which a picture or a mesh is there in the same seasons as an `organ`. Without any, it falls in winter.
fn seasons_of(organ: &Organ) -> String {
    let property = |(&season, color): (&Season, SeasonalColor)| {
        let is_there = !matches!(color, SeasonalColor::Absent | SeasonalColor::Bare);
        (is_there == (season == Season::Winter))
            .then(|| format!(" {season}={}", if is_there { "#ffffff" } else { "none" }))
    };
    Season::ALL.iter().zip(organ.seasonal_colors).filter_map(property).collect()
}

impl Document {
    /// What a file of this kind could become, the likeliest first.
    pub fn import_targets(&self, kind: ImportKind) -> Vec<ImportTarget> {
        let organs = self.diagnostics.grammar.as_ref().map_or(&[][..], |grammar| &grammar.appearance.organs);
        // Beside a sprig, an organ of our own shape is a leaf of that sprig, which can't be a picture.
        let has_sprigs = organs.iter().any(|organ| matches!(organ.geometry, OrganGeometry::Sprig(_)));
        let placed = organs.iter().filter(|organ| !has_sprigs || organ.geometry != OrganGeometry::Generated);
        let replaced = placed.map(|organ| ImportTarget::Organ(organ.name.clone()));
        let leaves = organs.is_empty().then_some(ImportTarget::Leaves);
        let bark = (kind == ImportKind::Picture).then_some(ImportTarget::Bark);
        replaced.chain(leaves).chain(bark).chain([ImportTarget::NewOrgan]).collect()
    }

    /// The folder in which its text finds files. A grammar that has none yet gets a new one under `imports`.
    pub fn folder_for_files(&mut self, imports: &Path) -> Result<PathBuf> {
        if let Some(path) = self.input.path.as_ref().or(self.input.read.path.as_ref()) {
            return Ok(folder_of(path).to_owned());
        }
        let made =
            std::fs::create_dir_all(imports).and_then(|()| tempfile::Builder::new().prefix("").tempdir_in(imports));
        let folder =
            made.and_then(|folder| folder.keep().canonicalize()).map_err(|cause| Error::io("write", imports, cause))?;
        self.input.read.path = Some(folder.join("grammar.lsys"));
        Ok(folder)
    }

    /// Puts `line` in the place of the last statement that starts with `pattern`, or else above the first statement.
    fn restate(&mut self, pattern: &str, line: &str) {
        let text = &self.input.file.text;
        // A `#` starts a comment unless it starts a colour. A patch's points go on over indented lines.
        let letter = r"(?:[^#;\n]|#[0-9a-f]{3})";
        let old = format!(r"(?mi)^(?:{letter}*;)* *({pattern}(?: *(?:[^#;\s]|#[0-9a-f]{{3}}))*(?:\n[ \t]+\(.*)*)");
        let old = Regex::new(&old).ok();
        match old.and_then(|old| Some(old.captures_iter(text).last()?.get(1)?.range())) {
            Some(span) => self.replace(span, line),
            None => {
                let start = regex::regex!(r"\A(?:\s*# .*\n|\s*/\*(?s:.*?)\*/ *\n)*")
                    .find(text)
                    .map_or(0, |comments| comments.end());
                self.replace(start..start, &format!("{line}\n"));
            }
        }
    }
}

impl State {
    /// Copies a picture or a mesh beside the current grammar, and names it in the text. Returns what to tell the user.
    pub fn import(&mut self, path: &Path, target: &ImportTarget) -> Result<String> {
        let kind = ImportKind::of(path).ok_or_else(|| not_importable(path))?;
        let document = self.model.document_mut();
        let grammar = document.input.grammar()?;
        if grammar.format() != Format::Abop || grammar.is_pasted {
            let error = Error::input("only a grammar in our own notation can name a picture or a mesh");
            return Err(error.help("choose Convert in the File menu first"));
        }
        let path = path.canonicalize().map_err(|cause| Error::io("read", path, cause))?;
        let trial = read_as_organ(&path, kind)?;
        let folder = document.folder_for_files(&self.host.imports)?;
        let name = bring_into(&folder, &path, &CompanionFiles::of(&trial, &path.with_extension("lsys")))?;
        let source = format!("{}=\"{}\"", kind.property(), name.to_string_lossy().replace('\\', "/"));
        let organs = &grammar.appearance.organs;
        let organ_line = |name: &str, length: f32| {
            let size: f64 = format!("{:.2e}", length / extent(&trial.appearance.organs[0])).parse().unwrap_or(1.0);
            format!("organ: {name} {source} size={size}")
        };
        let declaration = |name: &str| format!(r"organ *[:= ] *(?-i:{})\b", regex::escape(name));
        document.editing.follow(&document.input.file.text);
        let message = match target {
            ImportTarget::Bark => {
                document.restate("bark *[:= ]", &format!("bark: {source}"));
                "the bark".to_owned()
            }
            ImportTarget::Organ(name) => {
                let old = organs.iter().find(|organ| organ.name == *name);
                let line = organ_line(name, old.map_or(1.0, |old| old.size * extent(old)))
                    + &old.map(seasons_of).unwrap_or_default();
                document.restate(&declaration(name), &line);
                format!("the organ `{name}`; drag its size to scale it")
            }
            ImportTarget::Leaves => {
                document.restate("leaves *:", "leaves: leaf");
                document.restate(&declaration("leaf"), &organ_line("leaf", 1.0));
                "the leaves; drag the organ's size to scale them".to_owned()
            }
            ImportTarget::NewOrgan => {
                let is_free = |name: &String| organs.iter().all(|organ| organ.name != *name);
                let name = ('a'..='z').map(|letter| format!("organ_{letter}")).find(is_free).unwrap_or_default();
                document.restate(&declaration(&name), &organ_line(&name, grammar.settings.length as f32));
                format!("an organ; write `~{name}` in a rule to place it")
            }
        };
        self.set_mode(Mode::Tree);
        Ok(format!("{} is now {message}", name.display()))
    }
}

impl State {
    /// Copies into `folder` the pictures and meshes of each species that was planted before its grammar was saved, so that a
    /// scene in that folder needs nothing from the window's own.
    pub fn take_imports_along(&self, scene: &mut Scene, folder: &Path) -> Result<()> {
        let Ok(imports) = self.host.imports.canonicalize() else { return Ok(()) };
        for species in &mut scene.settings.species {
            let Some(own) = species.folder.as_ref().filter(|own| own.starts_with(&imports)) else { continue };
            let files = CompanionFiles::of(&species.read()?, &own.join(&species.grammar));
            OutputSet::run(&FilesRead::default(), &Progress::default(), |outputs| files.copy_to(folder, outputs))?;
            species.folder = folder.canonicalize().ok();
        }
        Ok(())
    }
}

pub(in crate::app) fn not_importable(path: &Path) -> Error {
    Error::input(format!("{} is not a picture or a mesh that we can read", path.display()))
        .help("use a .png, .jpg, .obj, .glb or .gltf file")
}

/// A grammar whose only organ is this file. Reading it checks the file, and finds the materials and pictures of a mesh.
fn read_as_organ(path: &Path, kind: ImportKind) -> Result<Grammar> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if name.contains(['"', ';', '\n']) || name.contains(" #") {
        return Err(
            Error::input(format!("a grammar can't name the file {name}")).help("take the \", ; or # out of its name")
        );
    }
    let text = format!("organ: part {}=\"{name}\"\naxiom: ~part", kind.property());
    let options =
        ReadOptions { format: Some(Format::Abop), path: Some(path.with_extension("lsys")), ..ReadOptions::default() };
    Grammar::parse_with(&name, &text, &options).map_err(|error| Error::new(error.kind(), error.message()))
}

/// Copies the `files` of the picture or mesh at `path` into `folder` unless they are there, and returns its name from there.
/// If other files have their names, they go into a subfolder.
fn bring_into(folder: &Path, path: &Path, files: &CompanionFiles) -> Result<PathBuf> {
    if let Some(name) = folder.canonicalize().ok().and_then(|folder| path.strip_prefix(folder).ok()) {
        return Ok(name.to_owned());
    }
    let mut places = [PathBuf::new()].into_iter().chain((2..).map(|number| format!("organs-{number}").into()));
    let place = places.find(|place| files.clash_in(&folder.join(place)).is_none()).unwrap_or_default();
    OutputSet::run(&FilesRead::default(), &Progress::default(), |outputs| {
        files.copy_to(&folder.join(&place), outputs)
    })?;
    Ok(place.join(path.file_name().unwrap_or_default()))
}
