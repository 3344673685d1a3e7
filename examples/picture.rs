//! Grows a small forest and takes a picture of it in the morning.

use lindenwood::{Forest, PictureOptions, Progress, Renderer, Result, Scene};

fn main() -> Result<()> {
    let mut scene = Scene::default();
    scene.set_trees(5000);
    scene.set_hour(8.0);
    let forest = Forest::new(&scene, &Progress::default())?;
    Renderer::new(None)?.forest(&forest, &PictureOptions::default())?.save_png("forest.png")
}
