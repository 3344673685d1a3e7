//! The test card of `lindenwood doctor`: a fixed forest, tree and drawing side by side. Comparing it with a reference
//! image shows whether an adapter renders correctly.

use glam::{U8Vec4, UVec2, Vec3};
use serde::Serialize;

use crate::{
    diagnostics::{Error, Progress, Result},
    forest::Forest,
    formats::TextFile,
    grammar::{Grammar, Options},
    render::{Picture, PictureOptions, Quality, Renderer},
    scene::Scene,
    sketch::{Sketch, Style},
    turtle::Skeleton,
};

/// The size of each of the three panels. At this size the forest is all impostors, so the single tree is what tests
/// wood and leaves.
const SIZE: [u32; 2] = [112, 80];
const DRAWING: &str = "n: 3\nangle: 60\nwidth: 1.5\npalette: #1f6fb2 #c8552d\naxiom: F--;F--,F\nF -> F+F--F+F";

/// A picture's error against the reference, as fractions of full scale. Adapters round and filter differently, so the
/// mean colours of blocks are compared, and not single pixels.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Difference {
    pub mean: f32,
    pub worst: f32,
}

impl Difference {
    const BLOCK: u32 = 8;

    /// Whether the picture passes. For scale: SwiftShader with a GPU's anisotropic filtering differs from llvmpipe by
    /// 0.002 in the mean and 0.06 at worst.
    pub fn is_small(self) -> bool {
        self.mean < 0.008 && self.worst < 0.12
    }

    pub fn from_reference(picture: &Picture, quality: Quality) -> Result<Self> {
        let png: &[u8] = match quality {
            Quality::Low => include_bytes!("../../assets/doctor/low.png"),
            Quality::Medium => include_bytes!("../../assets/doctor/medium.png"),
            Quality::High => include_bytes!("../../assets/doctor/high.png"),
        };
        let image =
            image::load_from_memory(png).map_err(|cause| Error::io("read", "the right picture".as_ref(), cause))?;
        let reference = Picture::new([image.width(), image.height()], image.into_rgba8().as_chunks().0.to_vec());
        let blocks = UVec2::from(reference.size) / Self::BLOCK;
        let difference = |index: u32| {
            let corner = UVec2::new(index % blocks.x, index / blocks.x) * Self::BLOCK;
            let [ours, reference] = [picture, &reference]
                .map(|picture| U8Vec4::from(picture.mean(corner.into(), Self::BLOCK)).truncate().as_vec3());
            (ours - reference).abs().dot(Vec3::splat(1.0 / 3.0 / 255.0))
        };
        let all: Vec<f32> = (0..blocks.element_product()).map(difference).collect();
        Ok(Self { mean: all.iter().sum::<f32>() / all.len() as f32, worst: all.into_iter().fold(0.0, f32::max) })
    }
}

pub(crate) fn draw(renderer: &mut Renderer, progress: &Progress) -> Result<Picture> {
    let scene = Scene::read(TextFile::new("scene.toml", include_str!("../../assets/doctor/scene.toml")), None)?;
    let options = Options::default();
    let view = PictureOptions { size: SIZE, progress: progress.clone(), ..PictureOptions::default() };
    let forest = Forest::new(&scene, progress)?;
    let skeleton = Skeleton::new(&Grammar::parse(DRAWING)?.derive(&options)?)?;
    let sketch = Sketch::new(&skeleton, Style::Normal, SIZE)?;
    let scenes = [
        renderer.load_forest(&forest, progress)?,
        renderer.load_tree(&forest.library.prototypes[0])?,
        renderer.load_sketch(&sketch)?,
    ];
    let parts = scenes.iter().map(|scene| renderer.draw(scene, &view)).collect::<Result<Vec<_>>>()?;
    let [width, height] = SIZE.map(|side| side as usize);
    let rows = (0..height).flat_map(|row| parts.iter().map(move |part| &part.pixels[row * width..][..width]));
    Ok(Picture::new([3 * SIZE[0], SIZE[1]], rows.flatten().copied().collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_picture_is_told_from_the_right_one() {
        let pixels = image::load_from_memory(include_bytes!("../../assets/doctor/low.png")).unwrap().into_rgba8();
        let is_right = |change: &dyn Fn(usize, [u8; 4]) -> [u8; 4]| {
            let pixels = pixels.as_chunks().0.iter().enumerate().map(|(index, &pixel)| change(index, pixel)).collect();
            Difference::from_reference(&Picture::new([3 * SIZE[0], SIZE[1]], pixels), Quality::Low).unwrap().is_small()
        };
        assert!(is_right(&|index, pixel| pixel.map(|part| part.saturating_add(index as u8 % 3))), "rounding");
        assert!(!is_right(&|_, [red, green, blue, alpha]| [blue, green, red, alpha]), "swapped channels");
        assert!(
            !is_right(&|_, pixel| (U8Vec4::from(pixel).saturating_sub(U8Vec4::new(8, 8, 8, 0))).into()),
            "a little dark"
        );
        assert!(
            !is_right(&|index, pixel| if index < 8 * 336 && index % 336 < 8 { [0, 0, 0, 255] } else { pixel }),
            "a black spot"
        );
    }
}
