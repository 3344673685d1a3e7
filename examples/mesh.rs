//! Grows three autumn birches and writes each as a glTF file. It needs no GPU.

use lindenwood::{Grammar, Mesh, Options, Result, Season, Skeleton, Tree};

fn main() -> Result<()> {
    let grammar = Grammar::builtin("birch")?;
    for seed in 1..=3 {
        let mut options = Options::default();
        options.seed = Some(seed);
        let skeleton = Skeleton::new(&grammar.derive(&options)?, &options)?;
        let mesh = Mesh::new(&Tree::new(&skeleton, &options, Season::Autumn)?, Some(10_000))?;
        mesh.save(format!("birch-{seed}.glb"))?;
        println!("birch-{seed}.glb has {} triangles", mesh.triangle_count());
    }
    Ok(())
}
