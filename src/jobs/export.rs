//! The export job: checks the options against the file's extension, builds the subject, and calls `crate::export`.

use rayon::prelude::*;

use super::{
    Mode, Task,
    output::{OutputJob, Summary},
    task::Subject,
};
use crate::{
    diagnostics::{Error, Progress, Result},
    export::{ForestExport, Paper, PrintSize, Textures, TreeExport, TreeExportSummary, heightmap_scale, write_svg},
    output::Extension,
    plant::Tree,
    platform::paths,
};

/// Variants with more tubes and cards than this are built one at a time, to save memory.
const MAX_PARALLEL_PARTS: usize = 200_000;

/// The options of an export. Each applies to only some formats, and the others ignore it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ExportOptions {
    pub max_triangles: Option<usize>,
    pub has_lods: bool,
    pub variants: Option<u32>,
    pub has_rig: bool,
    /// The size of an STL print, or `None` for the default.
    pub print: Option<PrintSize>,
    pub gpu_instancing: bool,
    pub undergrowth: bool,
    pub plotter: Option<Paper>,
}

impl ExportOptions {
    /// Writes the export.
    pub(super) fn save(&self, task: &Task, job: &OutputJob) -> Result<Summary> {
        let &OutputJob { path, extension, outputs, .. } = job;
        let mode = Self::mode(extension, task.mode)?;
        if let (Mode::Tree, Some(count)) = (mode, self.variants) {
            return self.save_variants(task, count, job);
        }
        let progress = &task.options.progress;
        let max_triangles = self.max_triangles.unwrap_or(ForestExport::default().max_triangles);
        let Self { gpu_instancing, undergrowth, .. } = *self;
        let options = ForestExport { max_triangles, gpu_instancing, undergrowth, progress: progress.clone() };
        if mode == Mode::Forest
            && matches!(extension, Extension::Glb | Extension::Obj)
            && task.scene.settings.years.is_none()
        {
            options.check_count(task.scene.settings.trees as usize)?;
        }
        match job.subject(task, Some(mode), path)? {
            Subject::Tree(tree) => self.save_tree(&tree, &Textures::default(), job, progress),
            Subject::Drawing { mut sketch, .. } => {
                task.picture.check()?;
                sketch.truncate(task.step.unwrap_or(usize::MAX));
                let size = task.picture.size;
                let view = task.view.unwrap_or_else(|| sketch.bounds.initial_view(size.map(f64::from).into(), 1.0));
                match self.plotter {
                    Some(paper) => outputs.write(path, |out| sketch.write_plot(paper, out))?,
                    None => outputs.write(path, |out| write_svg(&sketch, size, view, task.picture.transparent, out))?,
                }
                Ok(Summary::default())
            }
            Subject::Forest(forest) => {
                forest.save(&options, path, outputs)?;
                Ok(Summary {
                    remark: (extension == Extension::Png).then(|| heightmap_scale(&forest)),
                    ..Summary::default()
                })
            }
        }
    }

    /// The mode that a file with this extension holds. Fails if the user has asked for another.
    pub fn mode(extension: Extension, wanted: Option<Mode>) -> Result<Mode> {
        let (holds, help) = match (extension, wanted) {
            (Extension::Svg, None | Some(Mode::Drawing)) => return Ok(Mode::Drawing),
            (Extension::Glb | Extension::Obj | Extension::Stl, None | Some(Mode::Tree)) => return Ok(Mode::Tree),
            (Extension::Glb | Extension::Obj | Extension::Csv | Extension::Png, Some(Mode::Forest))
            | (Extension::Csv, None) => {
                return Ok(Mode::Forest);
            }
            (Extension::Svg, _) => ("the 2D drawing of one grammar", "name one grammar, such as `dragon`"),
            (Extension::Stl, _) => ("the solid of one tree", "name one grammar, such as `oak`"),
            (Extension::Glb | Extension::Obj, _) => ("the mesh of a tree or a forest", "a drawing is exported as .svg"),
            (Extension::Csv, _) => ("a forest's trees", "use the forest mode"),
            (Extension::Png | Extension::Jpg | Extension::Gif | Extension::Mp4 | Extension::Exr, _) => {
                ("a forest's heightmap", "for a picture, use `render`")
            }
        };
        let instead = wanted.map_or("this is no forest".into(), |mode| format!("the mode here is `{mode}`"));
        Err(Error::input(format!("an exported .{extension} file holds {holds}, and {instead}")).help(help))
    }

    /// Writes `count` trees from consecutive seeds. The path `oak.glb` gives `oak-1.glb` and so on.
    fn save_variants(&self, task: &Task, count: u32, job: &OutputJob) -> Result<Summary> {
        let first = task.input.grammar()?.seed(&task.options);
        let textures = Textures::default();
        let progress = &task.options.progress;
        let path = |variant: u32| {
            paths::sibling(
                job.path,
                &format!("-{}.{}", variant + 1, job.path.extension().unwrap_or_default().display()),
            )
        };
        let task = |variant: u32| {
            let mut task = task.clone();
            task.options.seed = Some(first.wrapping_add(variant.into()));
            task.options.progress = progress.subtask();
            task
        };
        let save = |variant: u32, subject: Subject| {
            let Subject::Tree(tree) = subject else { return Ok(Summary::default()) };
            let summary =
                self.save_tree(&tree, &textures, &OutputJob { path: &path(variant), ..*job }, &progress.subtask())?;
            progress.advance().map(|()| summary)
        };
        // If several variants fail, the first one's error is reported.
        let save_others = |batch_size: usize| {
            let each = (1..count).into_par_iter().with_min_len(batch_size);
            each.map(|variant| save(variant, task(variant).subject(Some(Mode::Tree), &|_| {})?))
                .find_first(Result::is_err)
                .unwrap_or(Ok(Summary::default()))
        };
        progress.begin("making meshes", count as usize);
        let subject = job.subject(&task(0), Some(Mode::Tree), &path(0))?;
        if matches!(&subject, Subject::Tree(tree) if tree.tubes.len() + tree.cards.len() > MAX_PARALLEL_PARTS) {
            return save(0, subject).and_then(|summary| save_others(usize::MAX).map(|_| summary));
        }
        let (first, rest) = rayon::join(|| save(0, subject), || save_others(1));
        first.and_then(|summary| rest.map(|_| summary))
    }

    fn save_tree(&self, tree: &Tree, textures: &Textures, job: &OutputJob, progress: &Progress) -> Result<Summary> {
        let options = TreeExport {
            max_triangles: self.max_triangles,
            lods: self.has_lods,
            rig: self.has_rig,
            print: self.print.unwrap_or_default(),
            progress: progress.clone(),
        };
        let TreeExportSummary { triangles, remark } = tree.save(&options, textures, job.path, job.outputs)?;
        Ok(Summary { triangles, remark: remark.map(str::to_owned), files: Vec::new() })
    }
}
