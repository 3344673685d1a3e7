//! The painted pictures of bark, foliage and ground, with their mip levels.

use std::sync::atomic::{AtomicBool, Ordering};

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

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

/// A layer for each kind of bark, which is painted when a plant first has that kind.
pub(crate) struct Barks {
    texture: wgpu::Texture,
    pub view: wgpu::TextureView,
    is_painted: [AtomicBool; BarkKind::ALL.len()],
}

impl Barks {
    pub fn new(gpu: &Gpu) -> Self {
        let levels = Alpha::Plain.levels(bark::SIDE);
        let blank =
            vec![0; BarkKind::ALL.len() * (0..levels).map(|level| 4 * (bark::SIDE >> level).pow(2)).sum::<usize>()];
        let texture = gpu.texture("barks", bark::SIDE, BarkKind::ALL.len(), levels, FORMAT, &blank);
        Self { view: array_view(&texture), texture, is_painted: Default::default() }
    }

    /// Two threads may paint the same kind at once, to the same effect.
    pub fn paint(&self, gpu: &Gpu, kind: BarkKind) {
        let is_painted = &self.is_painted[kind as usize];
        if is_painted.load(Ordering::Acquire) {
            return;
        }
        let texel = |texel: &bark::Texel| (texel.tilt * 0.5 + 0.5).extend(texel.brightness).extend(1.0);
        let texels = bark::paint(kind).iter().map(texel).collect();
        for (bytes, mip_level) in mip_chain(texels, bark::SIDE, Alpha::Plain).iter().zip(0..) {
            let (side, origin) = (bark::SIDE as u32 >> mip_level, wgpu::Origin3d { x: 0, y: 0, z: kind as u32 });
            gpu.queue.write_texture(
                wgpu::TexelCopyTextureInfo { mip_level, origin, ..self.texture.as_image_copy() },
                bytes,
                wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * side), ..Default::default() },
                wgpu::Extent3d { width: side, height: side, depth_or_array_layers: 1 },
            );
        }
        is_painted.store(true, Ordering::Release);
    }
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

impl Alpha {
    /// Below 16 texels a spray would be a blob. Aliasing is the lesser evil, since samples are averaged anyway.
    /// `SPRIG_LEVELS` in `shaders/leaves.wgsl` must agree.
    fn levels(self, side: usize) -> u32 {
        side.ilog2() + 1 - if self == Self::Mask { 4 } else { 0 }
    }
}

fn upload(gpu: &Gpu, label: &str, side: usize, layers: Vec<Vec<Vec4>>, alpha: Alpha) -> wgpu::Texture {
    let chains: Vec<_> = layers.into_par_iter().map(|texels| mip_chain(texels, side, alpha).concat()).collect();
    gpu.texture(label, side, chains.len(), alpha.levels(side), FORMAT, &chains.concat())
}

/// The bytes of each level.
fn mip_chain(mut texels: Vec<Vec4>, side: usize, alpha: Alpha) -> Vec<Vec<u8>> {
    let coverage = texels.iter().map(|texel| texel.w).sum::<f32>() / texels.len() as f32;
    let mut levels = Vec::new();
    for level in 0..alpha.levels(side) {
        let shown = if alpha == Alpha::Mask && level > 0 { with_coverage(&texels, coverage) } else { texels.clone() };
        levels.push(shown.iter().flat_map(|texel| (*texel * 255.0).round().as_u8vec4().to_array()).collect());
        texels = halve(&texels, side >> level, alpha);
    }
    levels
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
