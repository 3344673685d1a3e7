//! Meshes of ledges: beds of rock that stand out of a cliff, each broken by joints into angular blocks.

use std::f32::consts::TAU;

use glam::{EulerRot, Quat, Vec2, Vec3};

use super::{DebrisMaterial, Submesh, SubmeshVertex};
use crate::math::random::{Purpose, Rng};

pub(super) const VARIANTS: u8 = 8;
/// The height of an unscaled ledge's top above its origin. Its horizontal radius is about 1.
pub(super) const HEIGHT: f32 = 0.6;
const SIDES: usize = 5;

/// The outline of a block at one height, anticlockwise from above.
type Outline = Vec<Vec3>;

/// It is long along X, and sticks out toward +Z. The beds dip into the cliff.
pub(super) fn ledge(variant: u8, is_fine: bool) -> Submesh {
    const BEDS: u8 = 4;
    let mut rng = Rng::new(0, Purpose::Debris, [variant.into(), 5]);
    let mut submesh = Submesh::new(DebrisMaterial::Stone);
    let dip = Quat::from_rotation_x(-0.2) * Quat::from_rotation_z(rng.between(0.05, 0.2));
    let mut top = 0.42;
    for bed in 0..BEDS {
        let thickness = rng.between(0.18, 0.42) + 0.14 * f32::from(bed);
        let joint = rng.between(-0.4, 0.4);
        for [left, right] in [[-rng.between(0.7, 1.2), joint], [joint, rng.between(0.7, 1.2)]] {
            let centre = Vec3::new(left.midpoint(right), 0.0, rng.between(-0.35, 0.0) + 0.1 * f32::from(bed));
            let size = Vec3::new(0.62 * (right - left), 0.0, rng.between(0.55, 0.8));
            let first = rng.between(0.0, TAU);
            let spokes: [Vec3; SIDES] = std::array::from_fn(|side| {
                let around = Vec2::from_angle(first + (side as f32 + rng.between(-0.28, 0.28)) * TAU / SIDES as f32);
                Vec3::new(around.x, 0.0, -around.y) * size / around.abs().max_element().sqrt()
            });
            let own_top = top - rng.between(0.0, 0.14);
            // Frost has loosened each block, and it has shifted.
            let shift = Quat::from_euler(EulerRot::XZY, rng.between(-0.2, 0.25), rng.between(-0.2, 0.2), 0.0);
            let mut outline = |depth: f32| {
                let corner = |spoke: &Vec3| {
                    let height = -thickness * (depth + rng.between(-0.1, 0.3));
                    let within = spoke * rng.between(0.6 + 0.2 * depth, 1.03) + Vec3::Y * height;
                    dip * (centre + Vec3::Y * own_top + shift * within)
                };
                spokes.iter().map(corner).collect::<Outline>()
            };
            let [foot, head] = [outline(1.1), outline(0.0)];
            let mut chips = Rng::new(0, Purpose::Debris, [rng.bits().into(), 7]);
            add_block(&mut submesh, &if is_fine { chipped(&foot, &head, &mut chips) } else { vec![foot, head] });
        }
        top -= thickness;
    }
    submesh
}

/// The outlines of the block between `foot` and `head`, with flakes broken off its faces and edges.
fn chipped(foot: &[Vec3], head: &[Vec3], rng: &mut Rng) -> Vec<Outline> {
    const LEVELS: [f32; 5] = [0.0, 0.3, 0.6, 0.88, 1.0];
    const FACETS: usize = 3;
    let mut outline = |level: f32| {
        let corner = |side: usize| foot[side % SIDES].lerp(head[side % SIDES], level);
        let middle = (0..SIDES).map(corner).sum::<Vec3>() / SIDES as f32;
        // A thin bed has weathered back as a whole.
        let recess = rng.between(-0.03, 0.06) + 0.16 * level.powi(8);
        let point = |index: usize| {
            let share = ((index % FACETS) as f32 + rng.between(0.0, 0.5)) / FACETS as f32;
            let whole = corner(index / FACETS).lerp(corner(index / FACETS + 1), share);
            whole.lerp(middle, recess + 0.24 * rng.between(0.0, 1.0).powi(3) - 0.06)
                + Vec3::Y * rng.between(-0.03, 0.02)
        };
        (0..SIDES * FACETS).map(point).collect()
    };
    LEVELS.map(&mut outline).into()
}

/// Joins the outlines, which run from the bottom up, and closes both ends.
fn add_block(submesh: &mut Submesh, outlines: &[Outline]) {
    for [low, high] in outlines.array_windows() {
        for side in 0..low.len() {
            let next = (side + 1) % low.len();
            add_face(submesh, &[low[side], low[next], high[next], high[side]]);
        }
    }
    let bottom: Outline = outlines[0].iter().rev().copied().collect();
    add_face(submesh, &bottom);
    add_face(submesh, &outlines[outlines.len() - 1]);
}

/// A flat-shaded polygon that is nearly convex.
fn add_face(submesh: &mut Submesh, corners: &[Vec3]) {
    let area = |&[a, b]: &[Vec3; 2]| (a - corners[0]).cross(b - corners[0]);
    let normal = corners.array_windows().map(area).sum::<Vec3>().normalize_or(Vec3::Y);
    let first = submesh.vertices.len() as u32;
    let vertex = |&position: &Vec3| SubmeshVertex { position, normal, uv: Vec2::ZERO, grain: Vec3::Y };
    submesh.vertices.extend(corners.iter().map(vertex));
    submesh.triangles.extend((2..corners.len() as u32).map(|corner| [first, first + corner - 1, first + corner]));
}
