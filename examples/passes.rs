//! Renders many views of one forest with their passes, as one would to train a vision model.

use std::collections::BTreeSet;

use lindenwood::{Camera, Class, Forest, PictureOptions, Progress, Renderer, RendererOptions, Result, Scene};

fn main() -> Result<()> {
    let mut scene = Scene::default();
    scene.settings.trees = 5000;
    let progress = Progress::default();
    let mut renderer = Renderer::new(&RendererOptions::default())?;
    let forest = Forest::new(&scene, &progress)?;
    let loaded = renderer.load_forest(&forest, &progress)?;

    let mut view = PictureOptions::default();
    view.size = [640, 360];
    view.passes = true;
    // To path trace the views, set `view.trace = Some(TraceOptions::default())`.
    for index in 0..12 {
        let step = f64::from(index);
        view.camera = Some(forest.above_ground(Camera::new([20.0 * step - 110.0, -500.0, 0.0], 30.0 * step, 0.0)));
        let picture = renderer.draw(&loaded, &view)?;
        picture.save_png(format!("view-{index}.png"))?;
        picture.save_exr(format!("view-{index}.exr"))?;

        let pixels = picture.passes().into_iter().flat_map(|passes| passes.pixels());
        let trunks: BTreeSet<u32> =
            pixels.filter(|pixel| pixel.class() == Class::Trunk).map(|pixel| pixel.tree_id()).collect();
        println!("view-{index}.exr shows the trunks of {} trees", trunks.len());
    }
    Ok(())
}
