//! The painted pictures of bark, foliage and ground, with their mip levels.

use glam::Vec4;
use rayon::prelude::*;

use crate::{
    grammar::BarkKind,
    land::ground,
    plant::{bark, foliage, foliage::Sprig},
    random::{Purpose, Stream},
    render::gpu::{
        Gpu,
        device::{array_view, whole_view},
    },
};

pub(crate) fn barks(gpu: &Gpu) -> wgpu::TextureView {
    let paint = |&kind| {
        bark::paint(kind).iter().map(|texel| (texel.tilt * 0.5 + 0.5).extend(texel.brightness).extend(1.0)).collect()
    };
    array_view(&upload(gpu, "barks", bark::SIDE, BarkKind::ALL.iter().map(paint).collect(), Alpha::Plain))
}

/// Layer 0 is solid, for polygons; the sprigs follow.
pub(crate) fn sprigs(gpu: &Gpu, sprigs: &[Sprig]) -> wgpu::TextureView {
    let paint = |sprig: &Sprig| {
        sprig
            .paint()
            .iter()
            .map(|texel| (texel.tilt * 0.5 + 0.5).extend(texel.brightness).extend(texel.coverage))
            .collect()
    };
    let mut layers = vec![vec![Vec4::new(0.5, 0.5, foliage::PLAIN, 1.0); foliage::SIDE.pow(2)]];
    layers.par_extend(sprigs.par_iter().map(paint));
    array_view(&upload(gpu, "sprigs", foliage::SIDE, layers, Alpha::Mask))
}

pub(crate) fn ground(gpu: &Gpu) -> wgpu::TextureView {
    whole_view(&upload(
        gpu,
        "ground",
        ground::SIDE,
        vec![ground::paint().into_iter().map(Vec4::from).collect()],
        Alpha::Plain,
    ))
}

#[derive(Clone, Copy, PartialEq)]
enum Alpha {
    Plain,
    /// Tested against one half. Averaging alone would make thin leaves vanish with distance, so each level is shifted
    /// until as much of it passes as of the first (Castaño 2010).
    Mask,
}

fn upload(gpu: &Gpu, label: &str, side: usize, layers: Vec<Vec<Vec4>>, alpha: Alpha) -> wgpu::Texture {
    // Below 16 texels a spray would be a blob. Aliasing is the lesser evil, since samples are averaged anyway.
    // `SPRIG_LEVELS` in `shaders/leaves.wgsl` must agree.
    let levels = side.ilog2() + 1 - if alpha == Alpha::Mask { 4 } else { 0 };
    let count = layers.len();
    let chain = |mut texels: Vec<Vec4>| {
        let coverage = texels.iter().map(|texel| texel.w).sum::<f32>() / texels.len() as f32;
        let mut bytes = Vec::new();
        for level in 0..levels {
            let shown =
                if alpha == Alpha::Mask && level > 0 { with_coverage(&texels, coverage) } else { texels.clone() };
            bytes.extend(shown.iter().flat_map(|texel| (*texel * 255.0).round().as_u8vec4().to_array()));
            texels = halve(&texels, side >> level, alpha);
        }
        bytes
    };
    let bytes = layers.into_par_iter().map(chain).collect::<Vec<_>>().concat();
    gpu.texture(label, side, count, levels, wgpu::TextureFormat::Rgba8Unorm, &bytes)
}

/// The texels with their alpha scaled so that the share `coverage` of them passes. Noise breaks up what is partly
/// covered, or a tuft of needles would turn into one solid leaf.
fn with_coverage(texels: &[Vec4], coverage: f32) -> Vec<Vec4> {
    let mut random = Stream::new(3, Purpose::Texture, [0; 2]);
    let texels: Vec<Vec4> =
        texels.iter().map(|texel| texel.with_w(texel.w / random.between(0.2, 1.0).max(texel.w.powi(3)))).collect();
    let mut alphas: Vec<f32> = texels.iter().map(|texel| texel.w).collect();
    let failing = (((1.0 - coverage) * alphas.len() as f32) as usize).min(alphas.len() - 1);
    let scale = 0.52 / alphas.select_nth_unstable_by(failing, f32::total_cmp).1.max(0.01);
    texels.into_iter().map(|texel| texel.with_w(texel.w * scale)).collect()
}

fn halve(texels: &[Vec4], side: usize, alpha: Alpha) -> Vec<Vec4> {
    let half = side / 2;
    let mean = |index: usize| {
        let four = [0, 1, side, side + 1].map(|step| texels[index / half * 2 * side + index % half * 2 + step]);
        let weight = |texel: &Vec4| if alpha == Alpha::Mask { texel.w + 1e-3 } else { 1.0 };
        let mean = four.iter().map(|texel| *texel * weight(texel)).sum::<Vec4>() / four.iter().map(weight).sum::<f32>();
        mean.with_w(four.iter().map(|texel| texel.w).sum::<f32>() / 4.0)
    };
    (0..half * half).map(mean).collect()
}
