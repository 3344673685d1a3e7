//! Images and their mip levels, and the packing of texels.

use std::sync::Arc;

use glam::{UVec2, Vec2, Vec3, Vec3Swizzles, Vec4};

/// Texels in rows. Clones share them.
#[derive(Clone)]
pub(crate) struct Image<T> {
    pub size: UVec2,
    pub texels: Arc<Vec<T>>,
}

impl<T: Copy> Image<T> {
    pub fn new(size: UVec2, texels: Vec<T>) -> Self {
        Self { size, texels: Arc::new(texels) }
    }

    pub fn square(texels: Vec<T>) -> Self {
        Self::new(UVec2::splat(texels.len().isqrt() as u32), texels)
    }

    pub fn at(&self, texel: UVec2) -> T {
        self.texels[(texel.y * self.size.x + texel.x) as usize]
    }
}

/// A square image's mip levels, from the finest.
#[derive(Clone)]
pub(crate) struct MipChain(pub Arc<[Image<[u8; 4]>]>);

impl MipChain {
    /// Down to a single texel.
    pub fn new(texels: Vec<Vec4>) -> Self {
        Self::from_levels(std::iter::successors(Some(texels), |finer| (finer.len() > 1).then(|| halve(finer, |_| 1.0))))
    }

    pub fn from_levels(levels: impl Iterator<Item = Vec<Vec4>>) -> Self {
        Self(levels.map(|level| Image::square(level.into_iter().map(bytes).collect())).collect())
    }
}

/// The mean of each four texels. `weight` applies to all but their alpha.
pub(super) fn halve(texels: &[Vec4], weight: impl Fn(Vec4) -> f32) -> Vec<Vec4> {
    let side = texels.len().isqrt();
    let mean = |at: usize| {
        let four = [0, 1, side, side + 1].map(|step| texels[at + step]);
        let mean =
            four.iter().map(|&texel| texel * weight(texel)).sum::<Vec4>() / four.map(&weight).iter().sum::<f32>();
        mean.with_w(four.iter().map(|texel| texel.w).sum::<f32>() / 4.0)
    };
    (0..side).step_by(2).flat_map(|y| (0..side).step_by(2).map(move |x| y * side + x)).map(mean).collect()
}

/// Shares from 0 to 1, as bytes.
#[inline]
pub(super) fn bytes(shares: Vec4) -> [u8; 4] {
    // Adding 1.5 × 2²³ leaves the nearest whole number in a float's low bits, which is far quicker than a conversion.
    let rounded = shares.max(Vec4::ZERO).min(Vec4::ONE) * 255.0 + 12_582_912.0;
    rounded.to_array().map(|part| part.to_bits() as u8)
}

/// Values from -1 to 1, as bytes.
pub(super) fn signed_bytes(values: Vec4) -> [i8; 4] {
    values.to_array().map(|part| (part * 127.0 + 0.5_f32.copysign(part)) as i8)
}

/// Twin of `oct_encode` in `shaders/common/surface.wesl`.
pub(super) fn oct_encode(direction: Vec3) -> Vec2 {
    let flat = direction.xz() / direction.abs().element_sum();
    if direction.y < 0.0 { (1.0 - Vec2::new(flat.y, flat.x).abs()) * flat.signum() } else { flat }
}

/// The same as two bytes.
pub(crate) fn oct_bytes(direction: Vec3) -> [u8; 2] {
    let [x, y, ..] = bytes((oct_encode(direction) * 0.5 + 0.5).extend(0.0).extend(0.0));
    [x, y]
}

/// The unit vector that [`oct_encode`] gives `flat` for.
pub(crate) fn oct_decode(flat: Vec2) -> Vec3 {
    let y = 1.0 - flat.abs().element_sum();
    let side = flat + flat.signum() * y.min(0.0);
    Vec3::new(side.x, y, side.y).normalize()
}
