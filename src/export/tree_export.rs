//! Exports one tree: as a mesh with its LODs and its rig, or as a solid to print.

use std::path::Path;

use super::mesh::{ExportModel, Mesh, PrintSize, Rig, Solid, Textures};
use crate::{
    diagnostics::{Error, Progress, Result},
    output::{Extension, OutputSet},
    plant::Tree,
};

/// Each LOD has this fraction of the previous one's triangles.
const LOD_RATIO: f64 = 0.3;
/// The number of mesh LODs. A billboard follows them.
const LOD_COUNT: i32 = 4;

/// How to export a tree. A format ignores the options that it has no use for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TreeExport {
    /// The triangle budget of the finest mesh. `None` keeps every part.
    pub max_triangles: Option<usize>,
    /// Adds three coarser levels of detail and a billboard.
    pub lods: bool,
    /// In glTF, adds a skin of at most 128 joints and a looping wind animation.
    pub rig: bool,
    /// The size of the solid in an STL file.
    pub print: PrintSize,
    /// Lets another thread watch or cancel the work.
    pub progress: Progress,
}

/// What a user may want to know of a tree that has been written.
#[derive(Default)]
pub(crate) struct TreeExportSummary {
    /// The triangles of the finest mesh. `None` for a solid.
    pub triangles: Option<usize>,
    pub remark: Option<&'static str>,
}

impl Tree {
    /// Writes the format that the path's extension names: `.glb` or `.obj` for a mesh, or `.stl` for a solid to print.
    pub fn export(&self, path: impl AsRef<Path>, options: &TreeExport) -> Result<()> {
        let save = |outputs: &OutputSet| self.save(options, &Textures::default(), path.as_ref(), outputs);
        OutputSet::run(&self.files, &options.progress, save).map(drop)
    }

    pub(crate) fn save(
        &self,
        options: &TreeExport,
        textures: &Textures,
        path: &Path,
        outputs: &OutputSet,
    ) -> Result<TreeExportSummary> {
        match Extension::of(path) {
            Some(Extension::Stl) => {
                options.print.check()?;
                let solid = Solid::new(self, options.print, &options.progress)?;
                solid.save(path, outputs).map(|()| TreeExportSummary { triangles: None, remark: solid.remark })
            }
            Some(Extension::Glb | Extension::Obj) => {
                let finest = Mesh::new(self, options.max_triangles)?;
                let triangles = Some(finest.triangle_count());
                let mut model = ExportModel::of_lods(if options.lods { self.lods(finest)? } else { vec![finest] });
                model.rig = options.rig.then(|| Rig::new(self));
                model.save(textures, path, outputs).map(|()| TreeExportSummary { triangles, remark: None })
            }
            _ => Err(Error::input(format!("cannot write a tree as {}", path.display()))
                .help("end the name with .glb, .obj or .stl")),
        }
    }

    fn lods(&self, finest: Mesh) -> Result<Vec<Mesh>> {
        let triangles = finest.triangle_count() as f64;
        let billboard = finest.billboard();
        let coarser = |lod| Mesh::new(self, Some(((triangles * LOD_RATIO.powi(lod)) as usize).max(Mesh::MIN_BUDGET)));
        [Ok(finest)].into_iter().chain((1..LOD_COUNT).map(coarser)).chain([Ok(billboard)]).collect()
    }
}
