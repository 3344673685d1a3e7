//! Grows a small forest, and takes a picture of it in the morning and a map of it at noon.

use lindenwood::{Camera, Forest, PictureOptions, Progress, Projection, Renderer, RendererOptions, Result, Scene};

fn main() -> Result<()> {
    let mut scene = Scene::default();
    scene.settings.trees = 5000;
    scene.settings.sun.hour = 8.0;
    let progress = Progress::default();
    let mut renderer = Renderer::new(&RendererOptions::default())?;
    let forest = renderer.load_forest(&Forest::new(&scene, &progress)?, &progress)?;

    let mut view = PictureOptions::default();
    renderer.draw(&forest, &view)?.save_png("forest.png")?;

    let from_above = Camera::new([0.0, 400.0, 0.0], 0.0, -90.0);
    view.camera = Some(from_above.with_projection(Projection::Orthographic { height: 500.0 }));
    view.hour = Some(12.0);
    renderer.draw(&forest, &view)?.save_png("map.png")
}
