//! Builds a scene in code, lets its forest age, and prints its five tallest trees. It needs no GPU.

use lindenwood::{Forest, Progress, Result, Scene, Species};

fn main() -> Result<()> {
    let mut spruce = Species::builtin("spruce");
    spruce.share = 3.0;
    let mut scene = Scene::new([spruce, Species::builtin("birch")]);
    scene.settings.trees = 2000;
    scene.settings.years = Some(30.0);
    scene.settings.terrain.relief = 40.0;

    let forest = Forest::new(&scene, &Progress::default())?;
    let mut trees: Vec<_> = forest.trees().filter(|tree| !tree.is_dead).collect();
    trees.sort_by(|a, b| b.height.total_cmp(&a.height));
    for tree in trees.iter().take(5) {
        println!("a {} of {} years, {:.1} m high, at {:?}", tree.species, tree.age, tree.height, tree.position);
    }
    Ok(())
}
