//! Generates two tileable textures of the forest floor: what it is strewn with, and its shape at the scale of a footstep.

use std::f32::consts::TAU;

use glam::{IVec2, Vec2, Vec4};

use super::{
    ground::SIDE,
    stone::{box_blur, wrapped},
};
use crate::math::{
    random::{Purpose, Rng},
    smoothstep,
    tileable_noise::TileableNoise,
};

/// Calls `visit` for each texel within `reach` of a line, with its index and its distance. Lengths are in texels.
fn along_line([from, to]: [Vec2; 2], reach: f32, mut visit: impl FnMut(usize, f32)) {
    let [low, high] = [(from.min(to) - reach).floor(), (from.max(to) + reach).ceil()].map(|corner| corner.as_ivec2());
    let inverse = (to - from) / from.distance_squared(to).max(1e-6);
    for texel in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| IVec2::new(x, y))) {
        let offset = texel.as_vec2() - from;
        let squared = offset.distance_squared((to - from) * offset.dot(inverse).clamp(0.0, 1.0));
        if squared < reach * reach {
            visit(wrapped(texel), squared.sqrt());
        }
    }
}

fn anywhere(rng: &mut Rng) -> Vec2 {
    Vec2::new(rng.between(0.0, 1.0), rng.between(0.0, 1.0)) * SIDE as f32
}

fn any_direction(rng: &mut Rng) -> Vec2 {
    Vec2::from_angle(rng.between(0.0, TAU))
}

/// The brightness of things that lie in a heap, each on those before.
struct Heap(Vec<f32>);

impl Heap {
    fn of(count: usize, rng: &mut Rng, add: impl Fn(&mut Self, &mut Rng)) -> Vec<f32> {
        let mut heap = Self(vec![0.1; SIDE * SIDE]);
        (0..count).for_each(|_| add(&mut heap, rng));
        let mean = heap.0.iter().sum::<f32>() / heap.0.len() as f32;
        heap.0.into_iter().map(|value| value * MULCH_MEAN / mean).collect()
    }

    /// Lays down a rod, which shades what is under its edges.
    fn lay(&mut self, ends: [Vec2; 2], radius: f32, brightness: f32) {
        along_line(ends, radius + 2.0, |at, distance| {
            let covered = (radius + 0.5 - distance).clamp(0.0, 1.0);
            self.0[at] = self.0[at] * 0.72 * (1.0 - covered) + brightness * covered;
        });
    }
}

/// The mean of each channel of [`mulch`]. Twin of the constant in `shaders/common/land.wesl`.
const MULCH_MEAN: f32 = 0.3;

/// The brightness of fallen needles, of moss, of dead grass and of crumbs, at about 1.5 mm a texel.
pub(crate) fn mulch() -> Vec<Vec4> {
    let rng = &mut Rng::new(2, Purpose::Texture, [6, 0]);
    let needles = Heap::of(5500, rng, |heap, rng| {
        let start = anywhere(rng);
        heap.lay([start, start + any_direction(rng) * rng.between(10.0, 30.0)], 0.7, rng.between(0.25, 1.0));
    });
    let moss = Heap::of(3200, rng, |heap, rng| {
        let (centre, brightness) = (anywhere(rng), rng.between(0.35, 1.0));
        for _ in 0..5 {
            heap.lay([centre, centre + any_direction(rng) * rng.between(3.0, 8.0)], 1.1, brightness);
        }
    });
    let thatch = Heap::of(1000, rng, |heap, rng| {
        let (mut start, mut step) = (anywhere(rng), any_direction(rng) * 14.0);
        let (bend, brightness) = (Vec2::from_angle(rng.between(-0.25, 0.25)), rng.between(0.25, 1.0));
        for _ in 0..6 {
            heap.lay([start + step * 0.2, start + step], 0.9, brightness);
            start += step;
            step = bend.rotate(step);
        }
    });
    let crumbs = Heap::of(12_000, rng, |heap, rng| {
        let (centre, radius) = (anywhere(rng), 0.8 + 3.5 * rng.between(0.0, 1.0).powi(4));
        heap.lay([centre, centre + any_direction(rng) * radius], radius, rng.between(0.3, 1.0));
    });
    (0..SIDE * SIDE).map(|at| Vec4::new(needles[at], moss[at], thatch[at], crumbs[at])).collect()
}

/// Metres across one repeat of [`microrelief`], and from its lowest possible height to its highest. Twins of the constants
/// in `shaders/common/relief.wesl`.
const MICRORELIEF_SIZE: f32 = 6.7;
const MICRORELIEF_HEIGHT: f32 = 0.36;
const TEXEL: f32 = MICRORELIEF_SIZE / SIDE as f32;

#[derive(Clone, Copy)]
struct FloorTexel {
    /// In metres.
    height: f32,
    is_stone: bool,
    /// A factor on its colour.
    shade: f32,
}

struct Floor(Vec<FloorTexel>);

impl Floor {
    /// Lays a body with round ends on the ground, unless that is higher. Its `radius` and the height of its `top` above the
    /// ground at its first end are in metres.
    fn bury(&mut self, ends: [Vec2; 2], radius: f32, top: FloorTexel, base: &[f32]) {
        let foot = base[wrapped(ends[0].as_ivec2())];
        along_line(ends, radius / TEXEL, |at, distance| {
            let height = foot + top.height * (1.0 - (distance * TEXEL / radius).powi(2)).max(0.0).sqrt();
            if height > self.0[at].height {
                self.0[at] = FloorTexel { height, ..top };
            }
        });
    }

    fn heights(&self) -> Vec<f32> {
        self.0.iter().map(|texel| texel.height).collect()
    }
}

/// Hollows, cushions, buried stones, roots and twigs. The channels are the height, how open a point is to the sky, whether
/// it is stone, and its shade. All but the third have a mean of about 0.5.
pub(crate) fn microrelief() -> Vec<Vec4> {
    let rng = &mut Rng::new(2, Purpose::Texture, [7, 0]);
    let noise = TileableNoise::new(7);
    let [swells, clods, stains] =
        [(9, 3), (46, 3), (20, 4)].map(|(period, octaves)| noise.image(SIDE, [period; 2], octaves));
    let soil = |at: usize| FloorTexel {
        height: 0.065 * swells[at] + 0.035 * clods[at].abs() - 0.025,
        is_stone: false,
        shade: 1.0 + 0.45 * stains[at],
    };
    let mut floor = Floor((0..SIDE * SIDE).map(soil).collect());
    let body = |height, is_stone, shade| FloorTexel { height, is_stone, shade };

    let base = floor.heights();
    for index in 0..240 {
        // Most are cushions of moss or litter. A stone is a few bodies in one, which makes it uneven.
        let is_stone = index % 4 == 0;
        let (centre, radius) = (anywhere(rng), 0.05 + 0.16 * rng.between(0.0, 1.0).powi(2));
        let shade = rng.between(0.85, 1.25);
        for _ in 0..3 {
            let [start, end] = [0.5, 0.7].map(|reach| centre + any_direction(rng) * reach * radius / TEXEL);
            floor.bury([start, end], radius, body(radius * rng.between(0.35, 0.65), is_stone, shade), &base);
        }
    }
    for _ in 0..16 {
        let (mut start, mut step, thickest) = (anywhere(rng), any_direction(rng) * 4.0, rng.between(0.025, 0.05));
        for node in 0..40 {
            let shown = smoothstep(0.0, 5.0, node as f32) * (1.0 - node as f32 / 60.0);
            floor.bury(
                [start, start + step],
                thickest * shown.max(0.3),
                body(1.3 * thickest * shown, false, 0.7),
                &base,
            );
            start += step;
            step = Vec2::from_angle(rng.between(-0.3, 0.3)).rotate(step);
        }
    }
    let base = floor.heights();
    for index in 0..3000 {
        // Twigs, and between them cones and flakes of bark.
        let length = if index % 5 == 0 { rng.between(8.0, 26.0) } else { rng.between(1.0, 4.0) };
        let (start, shade) =
            (anywhere(rng), if index % 3 == 0 { rng.between(1.2, 1.9) } else { rng.between(0.3, 0.7) });
        floor.bury([start, start + any_direction(rng) * length], 0.014, body(0.016, false, shade), &base);
    }

    let heights = floor.heights();
    let [near, wide] = [3, 12].map(|radius| box_blur(&heights, radius));
    let texel = |(at, own): (usize, &FloorTexel)| {
        let openness = 0.5 + 11.0 * (own.height - near[at]) + 5.0 * (own.height - wide[at]);
        Vec4::new(0.5 + own.height / MICRORELIEF_HEIGHT, openness, own.is_stone.into(), 0.5 * own.shade)
    };
    floor.0.iter().enumerate().map(texel).map(|texel| texel.clamp(Vec4::ZERO, Vec4::ONE)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mean(texels: &[Vec4]) -> Vec4 {
        (texels.iter().map(|texel| texel.min(Vec4::ONE).as_dvec4()).sum::<glam::DVec4>() / texels.len() as f64)
            .as_vec4()
    }

    /// Distant mip levels show only the mean, which must neither raise nor darken the land.
    #[test]
    fn the_floor_is_neutral_in_the_mean_and_its_heights_fit_their_range() {
        assert!(mean(&mulch()).abs_diff_eq(Vec4::splat(MULCH_MEAN), 0.01));
        let texels = microrelief();
        assert!(mean(&texels).abs_diff_eq(Vec4::new(0.5, 0.5, 0.06, 0.5), 0.04), "{}", mean(&texels));
        assert!(texels.iter().filter(|texel| texel.x == 0.0 || texel.x == 1.0).count() < texels.len() / 1000);
    }
}
