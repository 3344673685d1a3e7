//! The entry point for writing a picture, film or export. The window and the command line both call [`Output::save`].

use std::path::{Path, PathBuf};

use super::{
    ExportOptions, Film, Mode, Task, Warn,
    task::{Loaded, Subject},
};
use crate::{
    diagnostics::{Error, Result},
    output::{Extension, OutputSet, PngContent},
    render::Renderer,
};

/// What to write for a [`Task`].
#[derive(Clone, Debug)]
pub(crate) enum Output {
    Picture,
    Film(Film),
    Data(ExportOptions),
}

/// What a job has written.
#[derive(Debug, Default)]
pub(crate) struct Summary {
    pub files: Vec<PathBuf>,
    /// The triangles of a tree's finest mesh.
    pub triangles: Option<usize>,
    /// A note for the user.
    pub remark: Option<String>,
}

impl Output {
    /// The extension of `path`. Fails if this kind of output can't be written in that format.
    pub fn extension(&self, path: &Path) -> Result<Extension> {
        use Extension::*;
        let (what, extensions): (_, &[_]) = match self {
            Self::Picture => ("a picture", &[Png, Jpg, Exr]),
            Self::Film(_) => ("a film", &[Mp4, Gif, Png, Exr]),
            Self::Data(_) => ("an export", &[Glb, Obj, Stl, Svg, Csv, Png]),
        };
        Extension::of(path).filter(|extension| extensions.contains(extension)).ok_or_else(|| {
            let names: Vec<_> = extensions.iter().map(|extension| format!(".{extension}")).collect();
            let error = Error::input(format!("cannot write {what} as {}", path.display()));
            error.help(format!("end the name with {}", names.join(" or ")))
        })
    }

    /// Builds the task's subject and writes all its files atomically.
    pub fn save(&self, task: &Task, path: &Path, warn: Warn, announce: Announce) -> Result<Summary> {
        let extension = self.extension(path)?;
        if task.picture.transparent && !extension.has_alpha() {
            let error = Error::input(format!("an .{extension} file can't have a clear background"));
            return Err(error.help("end the name with .png"));
        }
        let mut inputs = task.scene.settings.files();
        inputs.merge(&task.files);
        OutputSet::run(&inputs, &task.options.progress, |outputs| {
            let job = OutputJob { path, extension, outputs, warn, announce };
            let summary = match self {
                Self::Picture => save_picture(task, &job).map(|()| Summary::default()),
                Self::Film(film) => film.save(task, &job).map(|()| Summary::default()),
                Self::Data(export) => export.save(task, &job),
            }?;
            Ok(Summary { files: outputs.paths(), ..summary })
        })
    }
}

/// A callback that receives the mode as soon as it is known, which may be only after the grammar has been derived.
pub(crate) type Announce<'a> = &'a (dyn Fn(Mode) + Sync);

/// The destination and callbacks of one call to [`Output::save`].
#[derive(Clone, Copy)]
pub(super) struct OutputJob<'a> {
    pub path: &'a Path,
    pub extension: Extension,
    pub outputs: &'a OutputSet,
    pub warn: Warn<'a>,
    pub announce: Announce<'a>,
}

impl OutputJob<'_> {
    /// Builds the subject. `first`, the first file to be written, is checked twice: beforehand, so that a bad path
    /// fails early, and afterwards, when the subject's input files are known.
    pub fn subject(&self, task: &Task, mode: Option<Mode>, first: &Path) -> Result<Subject> {
        self.outputs.probe(first)?;
        mode.into_iter().for_each(self.announce);
        let subject = task.subject(mode, self.warn)?;
        if mode.is_none() {
            (self.announce)(subject.mode());
        }
        self.outputs.protect(subject.files());
        self.outputs.probe(first).map(|()| subject)
    }

    pub fn load(&self, task: &Task, mode: Option<Mode>, first: &Path) -> Result<(Renderer, Loaded)> {
        task.load(mode, || self.subject(task, mode, first))
    }
}

fn save_picture(task: &Task, job: &OutputJob) -> Result<()> {
    let mut task = task.clone();
    task.picture.linear = job.extension == Extension::Exr;
    let (mut renderer, loaded) = job.load(&task, task.mode, job.path)?;
    let picture = task.frame(&loaded).draw(&mut renderer, &task.picture)?;
    if task.picture.linear {
        let bytes = picture.exr(false)?;
        return job.outputs.write(job.path, |out| out.write_all(&bytes));
    }
    job.outputs.write(job.path, |out| match job.extension {
        Extension::Jpg => picture.write_jpeg(out),
        _ => picture.write_png(out, PngContent::Srgb),
    })
}
