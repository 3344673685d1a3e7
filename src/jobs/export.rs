//! Choosing and making what an exported file holds.

use std::path::Path;

use rayon::prelude::*;

use super::{Mode, Task, Warn, task::Subject};
use crate::{
    error::{Error, Result},
    export::{ForestExport, Mesh, Model, Paper, Print, Rig, Solid, Textures, heightmap_scale},
    files,
    files::Draft,
    plant::Tree,
    progress::Progress,
};

/// Each level of detail has this share of the triangles of the one before.
const LEVEL_SHARE: f64 = 0.3;
const LEVELS: i32 = 4;
/// Variants of more parts than this are made one at a time, to spare the memory.
const LARGE: usize = 200_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Export {
    pub max_triangles: Option<usize>,
    pub has_levels: bool,
    pub variants: Option<u32>,
    pub has_rig: bool,
    /// `None` is the usual size.
    pub print: Option<Print>,
    pub gpu_instancing: bool,
    pub undergrowth: bool,
    pub plotter: Option<Paper>,
}

impl Export {
    /// Returns what there is to say about the result.
    pub fn save(&self, task: &Task, path: &Path, warn: Warn) -> Result<Option<String>> {
        let is_forest = task.mode == Some(Mode::Forest);
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let mode = match ending.as_str() {
            "svg" if is_forest => {
                return Err(Error::input("an SVG file is a drawing of one grammar, not of a forest")
                    .help("name one grammar, such as `dragon`"));
            }
            "svg" => Mode::Drawing,
            "stl" if is_forest => {
                return Err(Error::input("an STL file is the solid of one grammar, not of a forest")
                    .help("name one grammar, such as `oak`"));
            }
            "glb" | "obj" | "stl" if !is_forest => Mode::Tree,
            "png" if !is_forest => {
                return Err(Error::input("`export` writes a forest's heightmap as PNG, and this is no forest")
                    .help("for a picture, use `render`"));
            }
            "glb" | "obj" | "csv" | "png" => Mode::Forest,
            _ => {
                return Err(Error::input(format!("cannot export {}", path.display()))
                    .help("end the name with .glb, .obj, .stl, .svg, .csv or .png"));
            }
        };
        self.check(mode, &ending)?;
        drop(Draft::new(path)?);
        if let (Mode::Tree, Some(count)) = (mode, self.variants) {
            return self.save_variants(task, path, count, warn);
        }
        match task.subject(Some(mode), warn)? {
            Subject::Tree(tree) => return self.save_tree(&tree, &Textures::default(), path, &task.options.progress),
            Subject::Drawing { mut sketch, .. } => {
                task.picture.check()?;
                sketch.truncate(task.step.unwrap_or(usize::MAX));
                let view =
                    task.view.unwrap_or_else(|| sketch.frame.opening(task.picture.size.map(f64::from).into(), 1.0));
                match self.plotter {
                    Some(paper) => sketch.save_plot(path, paper)?,
                    None => sketch.save_view(path, task.picture.size, view, task.picture.transparent)?,
                }
            }
            Subject::Forest(forest) => {
                let max_triangles = self.max_triangles.unwrap_or(ForestExport::default().max_triangles);
                let Self { gpu_instancing, undergrowth, .. } = *self;
                forest.export(
                    path,
                    &ForestExport {
                        max_triangles,
                        gpu_instancing,
                        undergrowth,
                        progress: task.options.progress.clone(),
                    },
                )?;
                return Ok((ending == "png").then(|| heightmap_scale(&forest)));
            }
        }
        Ok(None)
    }

    /// An option that would do nothing is more likely a mistake than a wish.
    fn check(&self, mode: Mode, ending: &str) -> Result<()> {
        let is_mesh = matches!(ending, "glb" | "obj");
        let misplaced = [
            (self.plotter.is_some() && mode != Mode::Drawing, "`--plotter` is for .svg files"),
            (self.max_triangles.is_some() && !is_mesh, "`--max-triangles` is for .glb and .obj files"),
            (self.has_rig && (mode != Mode::Tree || ending != "glb"), "`--rig` is for the .glb file of one tree"),
            (self.print.is_some() && ending != "stl", "`--print-height` and `--min-thickness` are for .stl files"),
            (self.has_levels && (mode != Mode::Tree || !is_mesh), "`--lods` is for the mesh of one tree"),
            (self.variants.is_some() && mode != Mode::Tree, "`--variants` is for the mesh of one tree"),
            (
                self.gpu_instancing && (mode != Mode::Forest || ending != "glb"),
                "`--gpu-instancing` is for a forest's .glb file",
            ),
            (self.undergrowth && mode != Mode::Forest, "`--undergrowth` is for a forest"),
        ];
        misplaced
            .into_iter()
            .find(|(is_misplaced, _)| *is_misplaced)
            .map_or(Ok(()), |(_, message)| Err(Error::input(message)))
    }

    /// `oak.glb` gives `oak-1.glb` and so on, grown from one seed after another.
    fn save_variants(&self, task: &Task, path: &Path, count: u32, warn: Warn) -> Result<Option<String>> {
        let first = task.input.grammar()?.seed(&task.options);
        let (textures, progress) = (Textures::default(), &task.options.progress);
        let grow = |variant: u32, warn: Warn| {
            let mut task = task.clone();
            (task.options.seed, task.options.progress) = (Some(first.wrapping_add(variant.into())), progress.part());
            task.subject(Some(Mode::Tree), warn)
        };
        let save = |variant: u32, subject: Subject| {
            let ending = format!("-{}.{}", variant + 1, path.extension().unwrap_or_default().to_string_lossy());
            let Subject::Tree(tree) = subject else { return Ok(None) };
            let remark = self.save_tree(&tree, &textures, &files::sibling(path, &ending), &progress.part())?;
            progress.advance().map(|()| remark)
        };
        // The fault that is reported is that of the first variant to have one.
        let save_the_rest = |in_a_row: usize| {
            let each = (1..count).into_par_iter().with_min_len(in_a_row);
            each.map(|variant| save(variant, grow(variant, &|_| {})?)).find_first(Result::is_err).unwrap_or(Ok(None))
        };
        progress.begin("making meshes", count as usize);
        let subject = grow(0, warn)?;
        if matches!(&subject, Subject::Tree(tree) if tree.tubes.len() + tree.cards.len() > LARGE) {
            return save(0, subject).and_then(|remark| save_the_rest(usize::MAX).map(|_| remark));
        }
        let (first, rest) = rayon::join(|| save(0, subject), || save_the_rest(1));
        first.and_then(|remark| rest.map(|_| remark))
    }

    fn save_tree(&self, tree: &Tree, textures: &Textures, path: &Path, progress: &Progress) -> Result<Option<String>> {
        if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("stl")) {
            let solid = Solid::new(tree, self.print.unwrap_or_default(), progress)?;
            return solid.save(path).map(|()| solid.remark.map(str::to_owned));
        }
        let mut levels = vec![Mesh::new(tree, self.max_triangles)?];
        let finest = levels[0].triangle_count() as f64;
        for level in 1..if self.has_levels { LEVELS } else { 1 } {
            levels.push(Mesh::new(tree, Some(((finest * LEVEL_SHARE.powi(level)) as usize).max(Mesh::LEAST_BUDGET)))?);
        }
        let billboard = self.has_levels.then(|| levels[0].billboard());
        levels.extend(billboard);
        let mut model = Model::of_levels(levels);
        model.rig = self.has_rig.then(|| Rig::new(tree));
        model.save(textures, path).map(|()| None)
    }
}
