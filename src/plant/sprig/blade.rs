//! The shapes of single blades: each leaf's outline and veins, and the needles on a conifer's shoot.
//!
//! A blade has a length of 1. Its stalk starts at the origin, its tip is toward +Y, and its upper side faces +Z.

use std::{
    f32::consts::{PI, TAU},
    sync::OnceLock,
};

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::texture::{BROWN, Canvas, FoliageTexel, NEUTRAL_BRIGHTNESS, SIDE};
use crate::{
    grammar::OrganShape,
    math::{
        Aabb,
        random::{Purpose, Rng},
        smoothstep,
    },
};

/// The needles on a shoot. Lengths are shares of the shoot's.
pub(super) struct Needles {
    count: u16,
    length: f32,
    pub radius: f32,
    /// The stretch of the shoot that bears them.
    pub borne: [f32; 2],
    /// The range of their angles to the shoot, in radians.
    lean: [f32; 2],
}

/// One needle of a shoot.
pub(super) struct Needle {
    pub ends: [Vec3; 2],
    pub brightness: f32,
}

impl Needles {
    /// The radius of the shoot's own axis.
    pub const AXIS: f32 = 0.013;

    /// `None` unless `shape` is a shoot.
    pub fn of(shape: OrganShape) -> Option<Self> {
        match shape {
            OrganShape::Needles => {
                Some(Self { count: 96, length: 0.16, radius: 0.0075, borne: [0.0, 0.87], lean: [0.65, 1.15] })
            }
            OrganShape::Tuft => {
                Some(Self { count: 110, length: 0.4, radius: 0.0055, borne: [0.04, 0.63], lean: [0.5, 1.0] })
            }
            _ => None,
        }
    }

    pub fn each(&self, seed: u64) -> impl Iterator<Item = Needle> {
        const GOLDEN_ANGLE: f32 = 2.399_963;
        let mut rng = Rng::new(seed, Purpose::Texture, [5, 0]);
        (0..self.count).map(move |index| {
            let share = f32::from(index) / f32::from(self.count);
            let base = Vec3::Y * (self.borne[0] + (self.borne[1] - self.borne[0]) * share);
            // Those at the tip close around the bud.
            let lean = rng.between(self.lean[0], self.lean[1]) * (1.0 - 0.6 * smoothstep(0.85, 1.0, share));
            let around = Vec2::from_angle(f32::from(index) * GOLDEN_ANGLE + rng.between(-0.3, 0.3)) * lean.sin();
            let tip = base + Vec3::new(around.x, lean.cos(), around.y) * self.length * rng.between(0.8, 1.05);
            Needle {
                ends: [base, tip],
                brightness: NEUTRAL_BRIGHTNESS * (0.9 + 0.15 * share) * rng.between(0.87, 1.13),
            }
        })
    }

    fn half_width(&self) -> f32 {
        1.05 * self.length * self.lean[1].sin() + self.radius
    }
}

/// Half the width of the rectangle around a blade.
pub(super) fn half_width(shape: OrganShape) -> f32 {
    use OrganShape::*;
    match shape {
        Needles | Tuft => self::Needles::of(shape).map_or(0.0, |needles| needles.half_width()),
        Fruit => 0.5,
        Palmate => 0.41,
        Blossom => 0.38,
        Heart => 0.34,
        Oval | Lobed | Toothed => 0.32,
        Lanceolate => 0.19,
        Frond => 0.13,
        Narrow | Twigs | Blades => 0.085,
    }
}

/// A blade at one point.
struct Lamina {
    /// About the distance to its margin: positive inside.
    depth: f32,
    /// 1 on a vein.
    vein: f32,
    /// The blade bulges between its veins, and slopes this much there.
    slope: Vec2,
}

/// A leaf with one midrib and veins that branch from it.
fn pinnate(shape: OrganShape, point: Vec2) -> Lamina {
    use OrganShape::*;
    struct Venation {
        /// The share of the leaf's length that is its stalk.
        stalk: f32,
        pairs: f32,
        /// How far a vein runs toward the tip for each step outward.
        sweep: f32,
    }
    let venation = |stalk, pairs, sweep| Venation { stalk, pairs, sweep };
    let Venation { stalk, pairs, sweep } = match shape {
        Lobed => venation(0.04, 5.5, 0.8),
        Toothed => venation(0.22, 7.0, 0.9),
        Heart => venation(0.27, 5.0, 0.7),
        Narrow => venation(0.04, 16.0, 1.6),
        Lanceolate => venation(0.02, 10.0, 0.8),
        Frond => venation(0.0, 13.0, 0.25),
        Blossom => venation(0.0, 3.0, 3.5),
        _ => venation(0.08, 8.0, 0.85),
    };
    let side = point.x.abs();
    let along = ((point.y - stalk) / (1.0 - stalk)).clamp(0.0, 1.0);
    // Whole numbers lie on the veins. Those of the two sides alternate.
    let phase = (along - sweep * side) * pairs + if point.x < 0.0 { 0.4 } else { 0.0 };
    let off_vein = (phase - phase.round()).abs() * 2.0;
    // A low skew puts the widest part near the stalk.
    let ovate = |skew: f32, fullness: f32| (PI * along.powf(skew)).sin().max(0.0).powf(fullness);
    let teeth = |count: f32, depth: f32| 1.0 - depth * (1.0 - (phase * count).rem_euclid(1.0));
    let pointed = |from: f32| 1.0 - 0.55 * smoothstep(from, 1.0, along);
    let outline = match shape {
        Lobed => ovate(1.5, 0.55) * (0.5 + 0.5 * (1.0 - off_vein.powi(2)).max(0.0).powf(0.75)),
        Toothed => ovate(0.52, 0.9) * pointed(0.35) * teeth(1.0, 0.09) * teeth(3.0, 0.06),
        Heart => ovate(0.5, 0.75) * pointed(0.6) * teeth(4.0, 0.03),
        Narrow => ovate(0.7, 0.9),
        Lanceolate => ovate(0.85, 0.8) * pointed(0.7) * teeth(2.0, 0.08),
        Frond => (1.0 - along.powf(1.8)) * (0.2 + 0.8 * (1.0 - off_vein.powi(4)).max(0.0).sqrt()),
        Blossom => ovate(1.5, 0.5),
        _ => ovate(0.95, 0.7) * pointed(0.8) * (1.0 - 0.04 * off_vein),
    };
    let rib = 0.011 * (1.0 - 0.8 * point.y);
    let lateral = smoothstep(0.018 * pairs, 0.005 * pairs, off_vein);
    Lamina {
        depth: (0.97 * half_width(shape) * outline).max(rib) - side,
        vein: smoothstep(1.3 * rib, 0.6 * rib, side).max(0.8 * lateral),
        slope: Vec2::new(-sweep * point.x.signum(), 1.0).normalize() * (TAU * phase).sin() * (1.0 - 0.5 * off_vein),
    }
}

/// A maple's leaf: five lobes, with a vein along each.
fn palmate(point: Vec2) -> Lamina {
    const STALK: f32 = 0.42;
    /// The angle of each lobe from the midrib, in radians, and its length.
    const LOBES: [[f32; 2]; 3] = [[0.0, 0.57], [0.83, 0.52], [1.75, 0.35]];
    let offset = Vec2::new(point.y - STALK, point.x.abs());
    let mut lamina = Lamina { depth: -1.0, vein: 0.0, slope: Vec2::ZERO };
    for [angle, length] in LOBES {
        let local = Vec2::from_angle(-angle).rotate(offset);
        let along = (local.x + 0.06) / (length + 0.06);
        let phase = (local.x - local.y.abs()) * 17.0;
        let teeth = 1.0 - 0.2 * (1.0 - phase.rem_euclid(1.0)) * smoothstep(0.45, 0.65, along);
        let width = 0.155 * (PI * along.clamp(0.0, 1.0)).sin().max(0.0).powf(0.9) * teeth;
        let depth = if (0.0..1.0).contains(&along) { width - local.y.abs() } else { -1.0 };
        if depth > lamina.depth {
            let outward = Vec2::from_angle(angle).perp() * local.y.signum();
            let lateral = 0.5 * smoothstep(0.12, 0.03, (phase - phase.round()).abs());
            let vein = smoothstep(0.008, 0.003, local.y.abs()).max(lateral);
            lamina = Lamina { depth, vein, slope: Vec2::new(outward.y * point.x.signum(), outward.x) };
        }
    }
    let stalk = if point.y < STALK { 0.008 - point.x.abs() } else { -1.0 };
    Lamina { depth: lamina.depth.max(stalk), vein: if stalk > 0.0 { 1.0 } else { lamina.vein }, ..lamina }
}

fn paint(shape: OrganShape) -> Vec<FoliageTexel> {
    let half = half_width(shape);
    let bounds = Aabb { min: Vec2::new(-half, 0.0), max: Vec2::new(half, 1.0) };
    let mut canvas = Canvas::new(bounds);
    let texel = canvas.texel_size().x;
    if let Some(needles) = Needles::of(shape) {
        canvas.line([Vec2::ZERO, Vec2::Y * needles.borne[1]], Needles::AXIS, BROWN, Vec2::ZERO);
        let mut all: Vec<Needle> = needles.each(0).collect();
        all.sort_by(|a, b| a.ends[1].z.total_cmp(&b.ends[1].z));
        for Needle { ends, brightness } in all {
            let outward = (ends[1] - ends[0]).normalize();
            // Seen as a whole, a shoot is a cylinder whose far side is in its own shade.
            let shade = 0.82 + 0.18 * outward.z;
            canvas.line(ends.map(Vec3::xy), needles.radius, brightness * shade, outward.xy() * Vec2::new(0.8, 0.3));
        }
    } else if shape == OrganShape::Fruit {
        canvas.fill(bounds, |point| {
            let offset = (point - Vec2::Y * 0.5) / 0.495;
            let coverage = ((1.0 - offset.length()) * 0.5 / texel + 0.5).clamp(0.0, 1.0);
            FoliageTexel { brightness: NEUTRAL_BRIGHTNESS, tilt: offset.clamp_length_max(1.0), coverage }
        });
    } else {
        canvas.fill(bounds, |point| {
            let lamina = if shape == OrganShape::Palmate { palmate(point) } else { pinnate(shape, point) };
            let veining = if shape == OrganShape::Blossom { -0.06 } else { 0.22 };
            FoliageTexel {
                brightness: NEUTRAL_BRIGHTNESS * (0.93 + 0.06 * point.y + veining * lamina.vein),
                tilt: -0.2 * lamina.slope,
                coverage: (lamina.depth / texel + 0.5).clamp(0.0, 1.0),
            }
        });
    }
    canvas.texels
}

struct Painted {
    texels: Vec<FoliageTexel>,
    area: f32,
}

fn painted(shape: OrganShape) -> &'static Painted {
    static ALL: [OnceLock<Painted>; OrganShape::ALL.len()] = [const { OnceLock::new() }; OrganShape::ALL.len()];
    ALL[shape as usize].get_or_init(|| {
        let texels = paint(shape);
        let covered = texels.iter().map(|texel| texel.coverage).sum::<f32>() / (SIDE * SIDE) as f32;
        // Needles overlap in the picture.
        let of_needles = Needles::of(shape).map(|own| f32::from(own.count) * 0.925 * own.length * 2.0 * own.radius);
        Painted { texels, area: of_needles.unwrap_or(covered * 2.0 * half_width(shape)) }
    })
}

/// The blade's texture, in rows from the stalk to the tip. It fills the rectangle of [`half_width`].
pub(crate) fn texture(shape: OrganShape) -> &'static [FoliageTexel] {
    &painted(shape).texels
}

/// Its one-sided area.
pub(super) fn area(shape: OrganShape) -> f32 {
    painted(shape).area
}
