//! A sprig's two textures: by itself, and in a cluster of its like.
//!
//! A simplified tree has fewer cards, which must cover as much. Enlarged, their leaves would be giants. A card that
//! shows a cluster stands for several, with leaves of the right size.

use std::f32::consts::PI;

use glam::{Affine2, UVec2, Vec2, Vec4};

use super::image::{MipChain, halve};
use crate::{
    grammar::OrganShape,
    math::{
        random::{Purpose, Rng},
        tileable_noise::texel_centre,
    },
    plant::sprig::{
        Sprig, blade,
        texture::{FoliageTexel, GREENS, NEUTRAL_BRIGHTNESS, SIDE},
    },
};

/// In a smaller mip level a spray would be a blob. Aliasing is the lesser evil, since samples are averaged anyway.
pub(super) const SMALLEST_SIDE: usize = 16;
/// How many times a sprig's area a cluster covers, and how many times as long its card is. Twins of the constants in
/// `shaders/common/plant.wesl`.
pub(crate) const CLUSTER: f32 = 4.0;
pub(super) const CLUSTER_SIZE: f32 = 1.6;

#[derive(Clone)]
pub(crate) struct SprigTextures {
    pub alone: MipChain,
    pub cluster: MipChain,
}

impl SprigTextures {
    pub fn solid() -> MipChain {
        let texel = Vec4::new(0.5, 0.5, NEUTRAL_BRIGHTNESS, 1.0);
        MipChain::from_levels((SMALLEST_SIDE.ilog2()..=SIDE.ilog2()).rev().map(|level| vec![texel; 1 << (2 * level)]))
    }

    pub fn new(sprig: &Sprig) -> Self {
        let alone = packed(&sprig.paint());
        let size = sprig.bounds().size();
        Self { cluster: alpha_tested_mip_chain(cluster(&alone, size.x / size.y)), alone: alpha_tested_mip_chain(alone) }
    }
}

/// The texture of a single leaf or shoot.
pub(super) fn blade_texture(shape: OrganShape) -> MipChain {
    alpha_tested_mip_chain(packed(blade::texture(shape)))
}

fn packed(texels: &[FoliageTexel]) -> Vec<Vec4> {
    texels.iter().map(|texel| (texel.tilt * 0.5 + 0.5).extend(texel.brightness).extend(texel.coverage)).collect()
}

fn coverage(texels: &[Vec4]) -> f32 {
    texels.iter().map(|texel| texel.w).sum::<f32>() / texels.len() as f32
}

/// Copies of `sprig` behind one another. They fan out from the middle, and each is turned and lit in a way of its own.
fn cluster(sprig: &[Vec4], aspect: f32) -> Vec<Vec4> {
    const MOST: usize = 16;
    /// In radians. It spreads any number of copies evenly around the middle.
    const GOLDEN_ANGLE: f32 = 2.399_963;
    let mut random = Rng::new(4, Purpose::Texture, [0; 2]);
    let mut texels = vec![Vec4::new(0.5, 0.5, NEUTRAL_BRIGHTNESS, 0.0); sprig.len()];
    let mut missing = coverage(sprig) * CLUSTER / CLUSTER_SIZE.powi(2) * sprig.len() as f32;
    let covered = || (0..sprig.len()).step_by(7).filter(|&at| sprig[at].w > 0.0).map(|at| texel_centre(at, SIDE) - 0.5);
    let shape = Affine2::from_scale(Vec2::new(aspect, 1.0));
    for copy in 0..MOST {
        let outward = Vec2::from_angle(PI / 4.0 + GOLDEN_ANGLE * copy as f32);
        // Long, narrow sprigs hang side by side.
        let lean = (random.between(-0.3, 0.3) - outward.x * (0.75 - 0.45 * outward.y)) * aspect;
        let size = Vec2::new(outward.x.signum(), 1.0) * random.between(0.85, 1.0) / CLUSTER_SIZE;
        let mut card_from_sprig =
            shape.inverse() * Affine2::from_scale_angle_translation(size, lean, Vec2::ZERO) * shape;
        let [low, high] = (covered().map(|point| card_from_sprig.transform_point2(point)))
            .fold([Vec2::ZERO; 2], |[low, high], point| [low.min(point), high.max(point)]);
        let room = (0.49 - (high - low) / 2.0).max(Vec2::ZERO);
        let middle = room * outward / outward.abs().max_element() * if copy % 5 == 4 { 0.2 } else { 1.0 };
        card_from_sprig.translation = middle - low.midpoint(high);
        let (sprig_from_card, turn) = (card_from_sprig.inverse(), Vec2::from_angle(lean));
        let tilt = Vec2::new(random.between(-0.25, 0.25), random.between(-0.25, 0.25));
        let shade = [1.1, 0.85, 1.2, 0.95, 0.75][copy % 5];
        let [first, end] = [-1.0, 1.0].map(|side| ((middle + side * (0.5 - room) + 0.5) * SIDE as f32).as_usizevec2());
        for index in (first.y..end.y.min(SIDE)).flat_map(|y| (first.x..end.x.min(SIDE)).map(move |x| y * SIDE + x)) {
            let at =
                ((sprig_from_card.transform_point2(texel_centre(index, SIDE) - 0.5) + 0.5) * SIDE as f32).as_ivec2();
            if at.min_element() >= 0
                && at.max_element() < SIDE as i32
                && let source = sprig[at.y as usize * SIDE + at.x as usize]
                && let old = texels[index].w
                && old < 0.5
                && source.w > old
            {
                let own_tilt = turn.rotate((Vec2::new(source.x, source.y) - 0.5) * size.signum());
                let is_green = (GREENS[0]..=GREENS[1]).contains(&source.z);
                let brightness = if is_green { (source.z * shade).clamp(GREENS[0], GREENS[1]) } else { source.z };
                texels[index] = (own_tilt + tilt + 0.5).extend(brightness).extend(source.w);
                missing -= source.w - old;
            }
        }
        // The next copy would add about twice this.
        if missing < 0.06 * coverage(sprig) * sprig.len() as f32 {
            break;
        }
    }
    texels
}

/// Mip levels that keep the share of the image which passes the alpha test.
pub(super) fn alpha_tested_mip_chain(finest: Vec<Vec4>) -> MipChain {
    let coverage = coverage(&finest).max(1e-4);
    let coarser =
        |finer: &Vec<Vec4>| (finer.len() > SMALLEST_SIDE.pow(2)).then(|| halve(finer, |texel| texel.w + 1e-3));
    let shown = |(level, texels): (usize, Vec<Vec4>)| if level > 0 { with_coverage(&texels, coverage) } else { texels };
    MipChain::from_levels(std::iter::successors(Some(finest), coarser).enumerate().map(shown))
}

/// Averaging alone would make thin leaves vanish with distance, so the alpha is scaled until the share `coverage` of
/// the image passes (Castaño 2010). Noise breaks up what is partly covered, or a tuft of needles would turn into one
/// solid leaf.
fn with_coverage(texels: &[Vec4], coverage: f32) -> Vec<Vec4> {
    let mut random = Rng::new(3, Purpose::Texture, [0; 2]);
    let texels: Vec<Vec4> =
        texels.iter().map(|texel| texel.with_w(texel.w / random.between(0.2, 1.0).max(texel.w.powi(3)))).collect();
    let samples = BilinearSamples::new(&texels.iter().map(|texel| texel.w).collect::<Vec<_>>());
    let mut stops = -2.0..6.0_f32;
    for _ in 0..9 {
        let middle = stops.start.midpoint(stops.end);
        stops = if samples.passing_share(middle.exp2()) < coverage { middle..stops.end } else { stops.start..middle };
    }
    let gain = stops.end.exp2();
    texels.iter().map(|texel| texel.with_w((texel.w * gain).min(1.0))).collect()
}

/// Evenly spread reads of a square image's alpha under bilinear filtering, in which a lone texel shrinks.
struct BilinearSamples {
    /// The four alphas and the four weights of each read that isn't wholly clear.
    reads: Vec<[Vec4; 2]>,
    /// The share of the image that one read stands for.
    share: f32,
}

impl BilinearSamples {
    fn new(alphas: &[f32]) -> Self {
        const SAMPLES: u32 = 8192;
        /// Roberts's R2 sequence, in 32-bit fixed point.
        const STEP: UVec2 = UVec2::new(3_242_174_889, 2_447_445_414);
        let side = alphas.len().isqrt();
        let read = |sample: u32| {
            let place = STEP.wrapping_mul(UVec2::splat(sample)).as_vec2() * ((side - 1) as f32 / u32::MAX as f32);
            let first = place.as_uvec2().min(UVec2::splat(side as u32 - 2));
            let Vec2 { x, y } = place - first.as_vec2();
            let at = first.y as usize * side + first.x as usize;
            let four = Vec4::new(alphas[at], alphas[at + 1], alphas[at + side], alphas[at + side + 1]);
            [four, Vec4::new(1.0 - x, x, 1.0 - x, x) * Vec4::new(1.0 - y, 1.0 - y, y, y)]
        };
        Self {
            reads: (0..SAMPLES).map(read).filter(|[four, _]| *four != Vec4::ZERO).collect(),
            // The outer half texel is left out, and a sprig hardly reaches it.
            share: ((side - 1) as f32 / side as f32).powi(2) / SAMPLES as f32,
        }
    }

    /// The share of the image that passes the alpha test, once its alpha is multiplied by `gain`.
    fn passing_share(&self, gain: f32) -> f32 {
        let passes = |[four, weights]: &&[Vec4; 2]| (four * gain).min(Vec4::ONE).dot(*weights) >= 0.5;
        self.reads.iter().filter(passes).count() as f32 * self.share
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::OrganShape::*;

    #[test]
    fn a_cluster_covers_as_much_as_the_sprigs_that_it_stands_for_at_every_level() {
        let shown = |level: &Vec<[u8; 4]>| {
            BilinearSamples::new(&level.iter().map(|texel| f32::from(texel[3]) / 255.0).collect::<Vec<_>>())
                .passing_share(1.0)
        };
        for (shape, count) in [(Oval, 1), (Lobed, 12), (Toothed, 24), (Narrow, 14), (Needles, 9), (Tuft, 5), (Frond, 1)]
        {
            let SprigTextures { alone, cluster } = SprigTextures::new(&Sprig::generated(shape, count));
            for level in cluster.0.iter() {
                let stood_for = shown(&level.texels) * CLUSTER_SIZE.powi(2) / shown(&alone.0[0].texels);
                assert!((stood_for / CLUSTER - 1.0).abs() < 0.15, "{shape:?}: {stood_for}");
            }
        }
    }
}
