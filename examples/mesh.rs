//! Grows three autumn birches, and writes each as a glTF file with levels of detail. It needs no GPU.

use lindenwood::{Grammar, Options, Result, Season, Skeleton, Tree, TreeExport, TreeOptions};

fn main() -> Result<()> {
    let grammar = Grammar::builtin("birch")?;
    let mut export = TreeExport::default();
    export.max_triangles = Some(10_000);
    export.lods = true;
    for seed in 1..=3 {
        let mut options = Options::default();
        options.seed = Some(seed);
        let skeleton = Skeleton::new(&grammar.derive(&options)?)?;
        let tree = Tree::new(&skeleton, &TreeOptions::in_season(Season::Autumn))?;
        tree.export(format!("birch-{seed}.glb"), &export)?;
        println!("birch-{seed}.glb is {:.1} m high", tree.height());
    }
    Ok(())
}
