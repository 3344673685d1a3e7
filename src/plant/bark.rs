//! Procedural bark textures. Each one tiles, both around a limb and along it.

use glam::Vec2;

use crate::{
    grammar::BarkKind,
    math::{
        smoothstep,
        tileable_noise::{TileableNoise, texel_centre},
    },
};

/// The width and height of a texture, in texels.
pub(crate) const SIDE: usize = 256;
/// The brightness at which a texel has exactly the limb's colour.
pub(crate) const NEUTRAL_BRIGHTNESS: f32 = 0.7;
/// The length of limb that one texture covers, in metres.
pub(crate) const LENGTH: f32 = 0.9;

/// How many times the texture wraps around a limb of this radius.
pub(crate) fn repeats(radius: f32) -> u8 {
    (std::f32::consts::TAU * radius / 0.7).round().clamp(1.0, 15.0) as u8
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct BarkTexel {
    /// From 0 to 1.
    pub brightness: f32,
    /// How far the surface tilts around and along the limb, from −1 to 1.
    pub tilt: Vec2,
    /// From 0 in the deepest furrows to 1.
    pub height: f32,
}

/// The bark at one texel, before its height becomes a tilt and its tone is normalised.
struct Sample {
    height: f32,
    tone: f32,
}

pub(crate) fn paint(kind: BarkKind) -> Vec<BarkTexel> {
    /// Tilt for each unit of height between a texel's neighbours.
    const RELIEF: f32 = 2.2;
    let samples = samples(kind);
    let mean = samples.iter().map(|sample| sample.tone).sum::<f32>() / samples.len() as f32;
    let height = |x: usize, y: usize| samples[y % SIDE * SIDE + x % SIDE].height;
    let texel = |(index, sample): (usize, &Sample)| {
        let (x, y) = (index % SIDE + SIDE, index / SIDE + SIDE);
        let fall = Vec2::new(height(x - 1, y) - height(x + 1, y), height(x, y - 1) - height(x, y + 1));
        BarkTexel {
            brightness: (NEUTRAL_BRIGHTNESS * sample.tone / mean).clamp(0.0, 1.0),
            tilt: (fall * RELIEF).clamp_length_max(1.0),
            height: (0.2 + 0.6 * sample.height).clamp(0.0, 1.0),
        }
    };
    samples.iter().enumerate().map(texel).collect()
}

fn samples(kind: BarkKind) -> Vec<Sample> {
    let noise = TileableNoise::new(1);
    let image = |period, octaves| noise.image(SIDE, period, octaves);
    let grain = image([40, 24], 3);
    let blotches = image([3, 3], 3);
    let warp = [image([7, 9], 4), image([11, 5], 3)];
    let ragged = image([34, 22], 2);
    let warped = |at: usize| {
        texel_centre(at, SIDE)
            + Vec2::new(0.018 * warp[0][at] + 0.008 * ragged[at], 0.03 * warp[1][at] + 0.012 * grain[at])
    };
    let plates = |at: usize, period: [i32; 2], crack: f32, depth: f32| {
        let cell = noise.voronoi(warped(at), period);
        let raised = smoothstep(0.0, crack, cell.edge_distance);
        let tone = (1.0 - 0.68 * depth * (1.0 - raised))
            * (0.75 + 0.5 * cell.value)
            * (1.0 + 0.25 * grain[at] + 0.2 * blotches[at]);
        Sample { height: depth * raised * (0.6 + 0.4 * cell.value) + 0.14 * grain[at], tone }
    };
    // A conifer's bark comes away in thin layers, each of a shade of its own.
    let flaked = |plate: Sample, at: usize| {
        let layer = (5.0 * ragged[at] + 3.0 * warp[1][at]).floor();
        Sample {
            height: plate.height + 0.07 * layer,
            tone: plate.tone * (0.75 + 0.5 * (0.618 * layer).rem_euclid(1.0)),
        }
    };
    // The lenticels of birch and cherry are short horizontal dashes.
    let lenticels = |at: usize, threshold: f32| {
        smoothstep(threshold, threshold + 0.2, noise.noise(texel_centre(at, SIDE), [9, 70]))
    };
    let each = |sample: &dyn Fn(usize) -> Sample| (0..SIDE * SIDE).map(sample).collect();
    match kind {
        BarkKind::Furrowed => each(&|at| {
            // Long ridges, broken across by finer cracks.
            let ridges = plates(at, [17, 4], 0.4, 1.0);
            let cracks = plates(at, [22, 19], 0.16, 0.4);
            Sample { height: ridges.height + cracks.height, tone: ridges.tone * cracks.tone }
        }),
        BarkKind::Plated => each(&|at| flaked(plates(at, [12, 5], 0.24, 0.95), at)),
        BarkKind::Scaly => each(&|at| flaked(plates(at, [31, 26], 0.14, 0.36), at)),
        BarkKind::Papery => {
            let streaks = image([7, 40], 3);
            each(&|at| {
                let scar =
                    smoothstep(0.33, 0.38, noise.fbm(warped(at), [3, 5], 2) + 0.45 * streaks[at] + 0.2 * grain[at]);
                let tone = (1.0 - scar * (0.78 + 0.3 * grain[at]))
                    * (1.0 - 0.6 * lenticels(at, 0.45))
                    * (1.0 + 0.2 * blotches[at]);
                Sample { height: scar * (0.3 * grain[at] - 0.25) + 0.03 * grain[at], tone }
            })
        }
        BarkKind::Banded => {
            let bands = image([2, 14], 3);
            each(&|at| {
                let lenticels = lenticels(at, 0.3);
                Sample { height: 0.15 * lenticels + 0.05 * grain[at], tone: 1.0 + 0.55 * lenticels + 0.3 * bands[at] }
            })
        }
        BarkKind::Smooth => each(&|at| Sample {
            height: 0.03 * grain[at],
            tone: 1.0 + 0.2 * blotches[at] + 0.25 * warp[0][at] + 0.16 * grain[at],
        }),
    }
}
