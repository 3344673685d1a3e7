//! Meshes of ledges: beds of rock that stand out of a cliff, each broken by joints into angular blocks.

use std::{f32::consts::TAU, sync::LazyLock};

use glam::{EulerRot, I64Vec3, Quat, Vec2, Vec3};

use super::{DebrisLod, DebrisMaterial, DebrisPiece, DebrisShape, Submesh, SubmeshVertex};
use crate::math::random::{Purpose, Rng, hash01};

pub(super) const VARIANTS: u8 = 8;
/// The height of an unscaled ledge's top above its origin. Its horizontal radius is about 1.
pub(super) const HEIGHT: f32 = 0.6;
const SIDES: usize = 5;

/// The outline of a block at one height, anticlockwise from above.
type Outline = Vec<Vec3>;

/// It is long along X, and sticks out toward +Z. The beds dip into the cliff.
pub(super) fn ledge(variant: u8, lod: DebrisLod) -> Submesh {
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
            match lod {
                DebrisLod::Coarse => add_block(&mut submesh, &[foot, head]),
                DebrisLod::Fine => add_block(&mut submesh, &chipped(&foot, &head, &mut chips)),
                DebrisLod::Finest => add_spalled_block(&mut submesh, &chipped(&foot, &head, &mut chips)),
            }
        }
        top -= thickness;
    }
    submesh
}

/// Small ledges that break up the edges of a large one, which from nearby would be metres long and straight.
pub(super) fn along_edges(large: &DebrisPiece, rng: &mut Rng) -> impl Iterator<Item = DebrisPiece> {
    /// The least scale that gets any, and how many it gets for the square of its scale.
    const LARGE: f32 = 2.2;
    const DENSITY: f32 = 3.0;
    static MESHES: LazyLock<Vec<Submesh>> =
        LazyLock::new(|| (0..VARIANTS).map(|variant| ledge(variant, DebrisLod::Coarse)).collect());
    let (variant, count) = match large.shape {
        DebrisShape::Ledge(variant) if large.scale > LARGE => (variant, DENSITY * large.scale * large.scale),
        _ => (0, 0.0),
    };
    let mesh = &MESHES[usize::from(variant)];
    (0..count as usize).map(move |_| {
        let [_, start, end] =
            mesh.triangles[rng.below(mesh.triangles.len())].map(|at| mesh.vertices[at as usize].position);
        let point = start.lerp(end, rng.between(0.0, 1.0)) * Vec3::new(0.93, 1.0, 0.93);
        let scale = rng.between(0.09, 0.2) * large.scale.max(4.0);
        DebrisPiece {
            shape: DebrisShape::Ledge(rng.below(VARIANTS.into()) as u8),
            position: large.position + Quat::from_rotation_y(large.radians) * point * large.scale,
            radians: large.radians + rng.between(-0.6, 0.6),
            scale,
            radius: scale,
        }
    })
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

/// How far flakes have broken off at `point`. Each is a flat cell in space, so they leave steps along the beds.
fn spalling(point: Vec3) -> f32 {
    let depth = |(size, turn): (f32, f32)| {
        let cell = (Quat::from_euler(EulerRot::YXZ, turn, 0.25, 0.1 * turn) * point
            / Vec3::new(size, 0.45 * size, size))
        .floor()
        .as_i64vec3();
        0.2 * size * (hash01(cell.dot(I64Vec3::new(1, 1 << 12, 1 << 24)) as u64, 0) - 0.5)
    };
    [(0.37, 0.5), (0.19, 1.7), (0.09, 2.6)].map(depth).iter().sum()
}

/// The same block as [`add_block`] makes, on a grid that is three times as fine and is displaced by [`spalling`].
fn add_spalled_block(submesh: &mut Submesh, outlines: &[Outline]) {
    const STEPS: usize = 3;
    let end = |outline: &Outline| vec![outline.iter().sum::<Vec3>() / outline.len() as f32; outline.len()];
    let closed = [&[end(&outlines[0])], outlines, &[end(&outlines[outlines.len() - 1])]].concat();
    let middle = closed[0][0].midpoint(closed[closed.len() - 1][0]);
    let columns = STEPS * closed[0].len();
    // The underside is hardly seen, and has one row.
    let rows: Vec<usize> = [0].into_iter().chain(STEPS..=STEPS * (closed.len() - 1)).collect();
    let point = |row: usize, column: usize| {
        let share = |index: usize| (index % STEPS) as f32 / STEPS as f32;
        let around = |outline: &Outline| {
            outline[column / STEPS % outline.len()].lerp(outline[(column / STEPS + 1) % outline.len()], share(column))
        };
        let level = rows[row.min(rows.len() - 1)];
        let whole = around(&closed[level / STEPS]).lerp(around(&closed[level.div_ceil(STEPS)]), share(level));
        whole - (whole - middle).normalize_or_zero() * spalling(whole)
    };
    let vertex = |index: usize| {
        let (row, column) = (index / (columns + 1), index % (columns + 1) + columns);
        let across = point(row, column + 1) - point(row, column - 1);
        let up = point(row + 1, column) - point(row.saturating_sub(1), column);
        let position = point(row, column);
        let normal = across.cross(up).normalize_or((position - middle).normalize());
        SubmeshVertex { position, normal, uv: Vec2::ZERO, grain: Vec3::Y }
    };
    submesh.add_grid((0..rows.len() * (columns + 1)).map(vertex), columns as u32 + 1);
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
