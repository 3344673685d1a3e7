//! The ground's colours in each season, and its tileable detail texture. The renderer and the exporters share them.

use glam::{IVec2, Vec2, Vec3};

use crate::{
    grammar::Season,
    math::{
        random::{Purpose, Rng},
        smoothstep,
        tileable_noise::{TileableNoise, texel_centre},
    },
};

/// The ground's colours in a season, in linear light.
pub(crate) struct GroundColors {
    pub lush: Vec3,
    pub dry: Vec3,
    pub litter: Vec3,
    /// The fraction of the sunlight that the surroundings reflect.
    pub bounce: Vec3,
    pub flowers: f32,
    pub snow: f32,
}

impl GroundColors {
    pub fn of(season: Season) -> Self {
        let colors = |lush: [f32; 3], dry: [f32; 3], litter: [f32; 3], bounce: [f32; 3], flowers, snow| Self {
            lush: lush.into(),
            dry: dry.into(),
            litter: litter.into(),
            bounce: bounce.into(),
            flowers,
            snow,
        };
        match season {
            Season::Spring => {
                colors([0.08, 0.14, 0.03], [0.15, 0.175, 0.05], [0.125, 0.096, 0.072], [0.085, 0.092, 0.05], 1.6, 0.0)
            }
            Season::Summer => colors(
                [0.066, 0.094, 0.036],
                [0.145, 0.138, 0.062],
                [0.12, 0.093, 0.07],
                [0.085, 0.088, 0.05],
                0.9,
                0.0,
            ),
            Season::Autumn => {
                colors([0.13, 0.135, 0.03], [0.27, 0.19, 0.065], [0.15, 0.088, 0.055], [0.11, 0.08, 0.035], 0.0, 0.0)
            }
            Season::Winter => {
                colors([0.12, 0.11, 0.05], [0.2, 0.16, 0.08], [0.09, 0.065, 0.045], [0.13, 0.14, 0.16], 0.0, 1.0)
            }
        }
    }
}

/// The colour of rock, in linear light. It must match the constant in `shaders/materials/rock.wesl`.
pub(crate) const ROCK: Vec3 = Vec3::new(0.105, 0.1, 0.09);

/// The side of each ground texture, in texels.
pub(crate) const SIDE: usize = 512;

/// The detail texture, whose four channels are patterns from 0 to 1: fallen leaves, turf, rock, and soft blotches that
/// also serve for clouds and waves.
pub(crate) fn paint() -> Vec<[f32; 4]> {
    let noise = TileableNoise::new(0);
    let image = |period, octaves| noise.image(SIDE, [period; 2], octaves);
    let bends = [image(6, 3), image(7, 3)];
    let strata = image(12, 5);
    let clumps = image(24, 2);
    let soil = image(60, 3);
    let blotches = image(5, 7);
    let texel = |at: usize| {
        let bent = texel_centre(at, SIDE) + 0.03 * Vec2::new(bends[0][at], bends[1][at]);
        let block = noise.voronoi(bent, [7, 11]);
        let rock =
            (0.4 + 0.25 * block.value + 0.3 * strata[at]) * (0.55 + 0.45 * smoothstep(0.0, 0.08, block.edge_distance));
        let turf = 0.5 + 0.3 * clumps[at] + 0.35 * noise.fbm(bent, [100, 100], 2);
        [0.22 + 0.15 * soil[at], turf, rock, 0.5 + 0.45 * blotches[at]]
    };
    let mut texels: Vec<[f32; 4]> = (0..SIDE * SIDE).map(texel).collect();
    let mut rng = Rng::new(2, Purpose::Texture, [0; 2]);
    for index in 0..7000 {
        let centre = IVec2::new(rng.below(SIDE) as i32, rng.below(SIDE) as i32);
        let rotation = Vec2::from_angle(rng.between(0.0, std::f32::consts::TAU));
        let shade = rng.between(0.25, 0.95);
        // Every 40th leaf is a twig instead.
        let radii = if index % 40 == 0 { Vec2::new(20.0, 0.9) } else { Vec2::new(6.5, 3.6) * rng.between(0.6, 1.1) };
        let extent = radii.x as i32 + 2;
        for offset in (-extent..=extent).flat_map(|y| (-extent..=extent).map(move |x| IVec2::new(x, y))) {
            let local = rotation.rotate(offset.as_vec2()) / radii;
            let at = (centre + offset).rem_euclid(IVec2::splat(SIDE as i32)).as_usizevec2();
            let litter = &mut texels[at.y * SIDE + at.x][0];
            match local.x * local.x + local.y.abs() {
                ..1.0 => *litter = shade * (1.0 + 0.15 * local.y),
                // Each leaf shades those under its edge.
                ..1.5 => *litter *= 0.72,
                _ => {}
            }
        }
    }
    texels
}
