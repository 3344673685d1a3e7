//! Generates two tileable textures of broken rock: bedrock and scree. Each is a height field of overlapping blocks with
//! flat faces, seen from above.

use std::f32::consts::TAU;

use glam::{IVec2, Vec2, Vec3, Vec4};

use super::ground::SIDE;
use crate::math::{
    random::{Purpose, Rng},
    tileable_noise::TileableNoise,
};

/// The parameters of one texture's blocks. Lengths are in texels.
struct BlockLayout {
    /// The count and the radius of the blocks in each layer, from the bottom up.
    blocks: &'static [(usize, f32)],
    /// A block's length divided by its width.
    elongation: f32,
    /// The greatest rotation of a block from the horizontal, in radians.
    turn: f32,
    /// The range of the slopes of a block's sides.
    sides: [f32; 2],
    /// The range of a block's height above what it lies on, as a fraction of its radius.
    protrusion: [f32; 2],
    /// The most that a block's shade differs from 1.
    shade_variation: f32,
    /// The radius within which a texel is compared with its surroundings.
    blur_radius: usize,
}

#[derive(Clone, Copy)]
struct Texel {
    height: f32,
    shade: f32,
}

/// Bedrock: large slabs, from which ever smaller ones stand out. See [`BlockLayout::paint`] for the channels.
pub(crate) fn bedrock() -> Vec<Vec4> {
    let blocks = &[(16, 90.0), (50, 42.0), (170, 18.0), (500, 7.0)];
    BlockLayout {
        blocks,
        elongation: 1.5,
        turn: 0.45,
        sides: [0.35, 1.5],
        protrusion: [0.0, 0.2],
        shade_variation: 0.13,
        blur_radius: 9,
    }
    .paint(3)
}

/// Loose stones on gravel.
pub(crate) fn scree() -> Vec<Vec4> {
    let blocks = &[(7000, 3.5), (1300, 7.0), (170, 14.0), (18, 25.0)];
    BlockLayout {
        blocks,
        elongation: 1.35,
        turn: TAU,
        sides: [1.0, 2.6],
        protrusion: [0.3, 0.65],
        shade_variation: 0.35,
        blur_radius: 5,
    }
    .paint(4)
}

pub(super) fn wrapped(position: IVec2) -> usize {
    let position = position.rem_euclid(IVec2::splat(SIDE as i32)).as_usizevec2();
    position.y * SIDE + position.x
}

impl BlockLayout {
    /// Generates the texels. The channels are the downward slope along x and along y, the shade, and the height above
    /// the surroundings. Each is from 0 to 1, with a mean of about 0.5.
    fn paint(&self, key: u64) -> Vec<Vec4> {
        let mut rng = Rng::new(2, Purpose::Texture, [key, 0]);
        let mut points = vec![Texel { height: 0.0, shade: 1.0 }; SIDE * SIDE];
        for &(count, radius) in self.blocks {
            // Blocks of one size lie on those before, and not on each other, or they would pile up into towers.
            let base: Vec<f32> = points.iter().map(|point| point.height).collect();
            (0..count).for_each(|_| self.add_block(&mut points, &base, radius, &mut rng));
        }
        let noise = TileableNoise::new(key);
        let rough = noise.image(SIDE, [24, 32], 4);
        let stains = noise.image(SIDE, [9, 4], 6);
        let heights: Vec<f32> = points.iter().zip(&rough).map(|(point, rough)| point.height + 1.1 * rough).collect();
        let around = box_blur(&heights, self.blur_radius);
        let texel = |at: usize| {
            let position = IVec2::new((at % SIDE) as i32, (at / SIDE) as i32);
            let fall =
                IVec2::AXES.map(|step| (heights[wrapped(position - step)] - heights[wrapped(position + step)]) / 2.0);
            let fall = Vec2::from(fall) / (1.0 + Vec2::from(fall).length_squared()).sqrt();
            let above = (heights[at] - around[at]) / self.blur_radius as f32;
            let shade = points[at].shade * (1.0 + 0.22 * stains[at] + 0.12 * rough[at]);
            (0.5 + 0.5 * fall).extend(0.5 * shade).extend(0.5 + 1.1 * above).clamp(Vec4::ZERO, Vec4::ONE)
        };
        (0..SIDE * SIDE).map(texel).collect()
    }

    fn add_block(&self, points: &mut [Texel], base: &[f32], radius: f32, rng: &mut Rng) {
        const SIDES: usize = 6;
        let centre = IVec2::new(rng.below(SIDE) as i32, rng.below(SIDE) as i32);
        let radius = radius * rng.between(0.65, 1.3);
        let turn = Vec2::from_angle(rng.between(-self.turn, self.turn));
        let top = radius * rng.between(self.protrusion[0], self.protrusion[1]);
        // Each face is its slope along both axes, and its height at the centre.
        let lid = Vec3::new(rng.between(-0.3, 0.3), rng.between(-0.3, 0.3), top);
        let sides: [Vec3; SIDES] = std::array::from_fn(|side| {
            let outward = Vec2::from_angle((side as f32 + rng.between(-0.4, 0.4)) * TAU / SIDES as f32);
            let slope = rng.between(self.sides[0], self.sides[1]);
            let edge = radius * rng.between(0.35, 0.75);
            (-slope * turn.rotate(outward / Vec2::new(self.elongation, 1.0))).extend(top + slope * edge)
        });
        let foot = base[wrapped(centre)];
        let shade = 1.0 + rng.between(-self.shade_variation, self.shade_variation);
        let extent = (1.4 * radius * self.elongation) as i32 + 1;
        let mut heights = vec![0.0; 2 * extent as usize + 1];
        for y in -extent..=extent {
            // This loop is separate so that the compiler vectorises it.
            for (column, height) in heights.iter_mut().enumerate() {
                let position = Vec3::new((column as i32 - extent) as f32, y as f32, 1.0);
                let own = sides.iter().fold(lid.dot(position), |least, side| least.min(side.dot(position)));
                // A cone cuts the block off within `extent`, whatever its faces are.
                *height = foot + own.min(3.0 * (0.85 * extent as f32 - position.truncate().length()));
            }
            for (&height, x) in heights.iter().zip(-extent..) {
                let point = &mut points[wrapped(centre + IVec2::new(x, y))];
                if height > point.height {
                    *point = Texel { height, shade };
                }
            }
        }
    }
}

/// The mean within a square around each texel.
pub(super) fn box_blur(values: &[f32], radius: usize) -> Vec<f32> {
    let rows_to_columns = |values: &[f32]| {
        let mut means = vec![0.0; values.len()];
        for (y, row) in values.chunks(SIDE).enumerate() {
            let mut sum: f32 = row[..=2 * radius].iter().sum();
            for x in 0..SIDE {
                means[(x + radius) % SIDE * SIDE + y] = sum / (2 * radius + 1) as f32;
                sum += row[(x + 2 * radius + 1) % SIDE] - row[x];
            }
        }
        means
    };
    rows_to_columns(&rows_to_columns(values))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Distant mip levels show only the mean, which must neither tilt nor darken the land.
    #[test]
    fn a_texture_is_neutral_in_the_mean_and_has_no_seam() {
        for texels in [bedrock(), scree()] {
            let mean = texels.iter().map(|texel| texel.as_dvec4()).sum::<glam::DVec4>() / texels.len() as f64;
            assert!(mean.abs_diff_eq(glam::DVec4::splat(0.5), 0.04), "{mean}");
            let step = |left: usize| -> f32 {
                texels.chunks(SIDE).map(|row| row[left].distance(row[(left + 1) % SIDE])).sum()
            };
            assert!(step(SIDE - 1) < 1.5 * (0..SIDE - 1).map(step).sum::<f32>() / SIDE as f32);
        }
    }
}
