//! Painting bark. Each picture tiles: once around the limb or a few times, and along it.

use glam::Vec2;
use rayon::prelude::*;

use crate::{
    grammar::BarkKind,
    smoothstep::smoothstep,
    tiling::{Tiling, texel_centre},
};

pub(crate) const SIDE: usize = 256;
/// The brightness at which a texel has just the limb's colour.
pub(crate) const PLAIN: f32 = 0.7;
/// Metres of limb that one picture covers along it.
pub(crate) const LENGTH: f32 = 0.9;

/// How many times the picture goes around a limb of this radius.
pub(crate) fn repeats(radius: f32) -> u8 {
    (std::f32::consts::TAU * radius / 0.7).round().clamp(1.0, 15.0) as u8
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Texel {
    /// From 0 to 1.
    pub brightness: f32,
    /// How far the surface tilts around and along the limb, from −1 to 1.
    pub tilt: Vec2,
}

struct Surface {
    height: f32,
    tone: f32,
}

pub(crate) fn paint(kind: BarkKind) -> Vec<Texel> {
    /// Tilt for each unit of height between a texel's neighbours.
    const RELIEF: f32 = 2.2;
    let tiling = Tiling::new(1);
    let surfaces: Vec<Surface> =
        (0..SIDE * SIDE).into_par_iter().map(|index| surface(kind, &tiling, texel_centre(index, SIDE))).collect();
    let mean = surfaces.iter().map(|surface| surface.tone).sum::<f32>() / surfaces.len() as f32;
    let height = |x: usize, y: usize| surfaces[y % SIDE * SIDE + x % SIDE].height;
    let texel = |(index, surface): (usize, &Surface)| {
        let (x, y) = (index % SIDE + SIDE, index / SIDE + SIDE);
        let fall = Vec2::new(height(x - 1, y) - height(x + 1, y), height(x, y - 1) - height(x, y + 1));
        Texel { brightness: (PLAIN * surface.tone / mean).clamp(0.0, 1.0), tilt: (fall * RELIEF).clamp_length_max(1.0) }
    };
    surfaces.iter().enumerate().map(texel).collect()
}

fn surface(kind: BarkKind, tiling: &Tiling, uv: Vec2) -> Surface {
    let grain = tiling.fractal(uv, [40, 24], 3);
    let blotches = tiling.fractal(uv, [3, 3], 3);
    let bent = uv + Vec2::new(0.018 * tiling.fractal(uv, [7, 9], 4), 0.03 * tiling.fractal(uv, [11, 5], 3));
    let plates = |period: [i32; 2], crack: f32, depth: f32| {
        let cell = tiling.cell(bent, period);
        let raised = smoothstep(0.0, crack, cell.inset);
        let tone =
            (1.0 - 0.68 * depth * (1.0 - raised)) * (0.85 + 0.3 * cell.shade) * (1.0 + 0.25 * grain + 0.2 * blotches);
        Surface { height: depth * raised * (0.8 + 0.2 * cell.shade) + 0.14 * grain, tone }
    };
    // The pores of birch and cherry are short level dashes.
    let pores = |threshold: f32| smoothstep(threshold, threshold + 0.2, tiling.noise(uv, [9, 70]));
    match kind {
        BarkKind::Furrowed => {
            // Long ridges, broken across by finer cracks.
            let (ridges, cracks) = (plates([17, 3], 0.55, 1.0), plates([26, 15], 0.25, 0.3));
            Surface { height: ridges.height + cracks.height, tone: ridges.tone * cracks.tone }
        }
        BarkKind::Plated => plates([9, 5], 0.2, 0.9),
        BarkKind::Scaly => plates([19, 20], 0.3, 0.45),
        BarkKind::Papery => {
            let scar = smoothstep(0.22, 0.36, tiling.fractal(bent, [2, 4], 2) + 0.35 * tiling.fractal(uv, [7, 40], 3));
            let tone = (1.0 - 0.9 * scar) * (1.0 - 0.6 * pores(0.45)) * (1.0 + 0.2 * blotches);
            Surface { height: scar * (0.3 * grain - 0.25) + 0.03 * grain, tone }
        }
        BarkKind::Banded => Surface {
            height: 0.15 * pores(0.3) + 0.05 * grain,
            tone: 1.0 + 0.55 * pores(0.3) + 0.3 * tiling.fractal(uv, [2, 14], 3),
        },
        BarkKind::Smooth => Surface { height: 0.03 * grain, tone: 1.0 + 0.1 * blotches + 0.05 * grain },
    }
}
