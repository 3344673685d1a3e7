//! `lindenwood export`

use std::path::PathBuf;

use super::{
    arguments::{GrammarArguments, PictureArguments, parsed},
    console,
    project::Project,
};
use crate::{error::Result, export::Paper, jobs};

#[derive(clap::Args)]
pub(super) struct Export {
    /// Its ending says what to write: .glb, .obj, .svg, or for a forest also .csv or .png
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The most triangles of a tree [default: no limit, and 8000 in a forest]
    #[arg(long, value_name = "N", help_heading = "Mesh")]
    max_triangles: Option<usize>,
    /// Add three coarser levels of detail
    #[arg(long, help_heading = "Mesh")]
    lods: bool,
    /// Write this many trees, to NAME-1.glb and so on
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1000), help_heading = "Mesh")]
    variants: Option<u32>,
    /// Place a forest's trees with EXT_mesh_gpu_instancing, not a node for each
    #[arg(long, help_heading = "Mesh")]
    gpu_instancing: bool,
    /// Include a forest's undergrowth
    #[arg(long, help_heading = "Mesh")]
    undergrowth: bool,
    /// Join, order and layer the strokes for a pen plotter
    #[arg(long, help_heading = "SVG")]
    plotter: bool,
    /// The plotter's page: a5 to a0, letter, tabloid, or WxH in millimetres [default: a4]
    #[arg(long, value_parser = parsed::<Paper>, requires = "plotter", help_heading = "SVG")]
    page: Option<Paper>,
    /// Leave out the background
    #[arg(long, help_heading = "SVG")]
    transparent: bool,
    #[command(flatten)]
    grammar: GrammarArguments,
    #[command(flatten)]
    picture: PictureArguments,
}

impl Export {
    pub fn run(self) -> Result<()> {
        let mut task = Project::open(&self.grammar, &self.picture)?.task;
        task.picture.transparent = self.transparent;
        let Self { max_triangles, lods: has_levels, variants, gpu_instancing, undergrowth, .. } = self;
        let plotter = self.plotter.then(|| self.page.unwrap_or_default());
        let export = jobs::Export { max_triangles, has_levels, variants, gpu_instancing, undergrowth, plotter };
        let remark = console::watching(&task.options.progress, || export.save(&task, &self.output, &console::warn))?;
        console::print(|out| remark.iter().try_for_each(|remark| writeln!(out, "{remark}")))
    }
}
