//! `lindenwood stats`: prints counts and measurements of a grammar's word and skeleton.

use super::{arguments::GrammarArguments, console};
use crate::{
    diagnostics::{Result, with_commas},
    grammar::{Format, Season, Site},
    plant::Tree,
    turtle::{Bounds, Skeleton},
};

#[derive(clap::Args)]
pub(super) struct StatsCommand {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    grammar: GrammarArguments,
}

#[derive(serde::Serialize)]
struct StatsReport {
    format: Format,
    iterations: u64,
    symbols: usize,
    segments: usize,
    length: f64,
    leaves: usize,
    /// In square metres, of the tree in summer. `None` if the skeleton is too large to be made into one.
    leaf_area: Option<f32>,
    polygons: usize,
    bounds: Bounds,
    #[serde(flatten)]
    tree_size: Option<TreeSize>,
}

/// The measurements of a grammar that has a `life:`, in years and metres.
#[derive(serde::Serialize)]
struct TreeSize {
    age: u64,
    site: Site,
    height: f64,
    /// The crown's width, leaves included: the mean of its extents along X and Z.
    breadth: f32,
    /// The trunk's diameter at breast height.
    diameter: f32,
}

impl StatsCommand {
    pub fn run(self) -> Result<()> {
        let grammar = self.grammar.single()?;
        let options = self.grammar.options();
        let word = console::with_progress_bar(&options.progress, || grammar.derive_to_draw(&options))?;
        let skeleton = console::with_progress_bar(&options.progress, || Skeleton::with_options(&word, &options))?;
        skeleton.warnings().iter().for_each(console::warn);
        let report = StatsReport {
            format: grammar.format(),
            iterations: word.iterations(),
            symbols: word.len(),
            segments: skeleton.segments().len(),
            length: skeleton.length(),
            leaves: skeleton.leaf_count(),
            leaf_area: Tree::new(&skeleton, &options.for_tree(Season::Summer)).ok().map(|tree| tree.leaf_area()),
            polygons: skeleton.polygon_count(),
            bounds: skeleton.bounds(),
            tree_size: grammar.appearance.life.is_some().then(|| TreeSize {
                age: word.iterations(),
                site: options.site,
                height: skeleton.bounds().max[1],
                breadth: skeleton.breadth(),
                diameter: skeleton.breast_diameter(),
            }),
        };
        if self.json {
            return console::print_json(&report);
        }
        console::print(|out| {
            writeln!(out, "format      {}\niterations  {}", report.format, report.iterations)?;
            writeln!(out, "symbols     {}\nsegments    {}", with_commas(report.symbols), with_commas(report.segments))?;
            writeln!(
                out,
                "length      {}\nleaves      {}\npolygons    {}",
                report.length as f32,
                with_commas(report.leaves),
                with_commas(report.polygons)
            )?;
            if let Some(area) = report.leaf_area.filter(|&area| area > 0.0) {
                writeln!(out, "leaf area   {area:.2} m²")?;
            }
            let [min, max] = [report.bounds.min, report.bounds.max]
                .map(|corner| corner.map(|part| (part * 1e6).round() / 1e6 + 0.0));
            writeln!(out, "bounds      {min:?} to {max:?}")?;
            let Some(TreeSize { age, site, height, breadth, diameter }) = report.tree_size else { return Ok(()) };
            writeln!(out, "age         {age}\nsite        {site}\nheight      {height:.1} m")?;
            writeln!(out, "breadth     {breadth:.1} m\ndiameter    {diameter:.2} m")
        })
    }
}
