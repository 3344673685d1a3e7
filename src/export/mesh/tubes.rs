//! Meshes a tree's wood within a triangle budget. Each limb is one closed tube from its fork to its tip, which starts
//! inside its parent. A binary search finds the smallest geometric error that fits the budget.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use super::{
    material::{BarkPattern, MeshMaterial},
    part::{MeshPart, MeshVertex, PartsByMaterial, tint},
};
use crate::plant::{Joint, Ring, Tree, Tube, TubeKind, bark};

/// The geometric error at full detail, as a fraction of the tree's size.
const FINEST_ERROR: f32 = 0.0003;

/// How far the wood may be simplified.
#[derive(Clone, Copy)]
struct Tolerance {
    /// The geometric error allowed, in metres.
    error: f32,
    /// Wood of a smaller radius is left out.
    thinnest: f32,
}

impl Tolerance {
    fn finest(tree: &Tree) -> Self {
        Self { error: FINEST_ERROR * tree.height().max(tree.radius), thinnest: 0.0 }
    }

    /// The number of sides of a polygon that is within the error of a circle of this radius.
    fn sides(self, radius: f32) -> u32 {
        ((PI * (radius / (2.0 * self.error)).sqrt()) as u32).clamp(3, 16)
    }
}

/// A cross-section of a limb: a ring, and the tube that gives it its colour.
#[derive(Clone, Copy)]
struct Section<'a> {
    ring: &'a Ring,
    tube: &'a Tube,
}

/// Whether the wood has at most `budget` triangles at this tolerance. It stops counting at the budget.
fn fits<'a>(
    tree: &Tree,
    limbs: impl Iterator<Item: AsRef<[Section<'a>]>>,
    tolerance: Tolerance,
    budget: usize,
) -> bool {
    triangle_counts(tree, limbs, tolerance).try_fold(budget, usize::checked_sub).is_some()
}

/// The triangles of each limb and joint.
fn triangle_counts<'a>(
    tree: &Tree,
    limbs: impl Iterator<Item: AsRef<[Section<'a>]>>,
    tolerance: Tolerance,
) -> impl Iterator<Item = usize> {
    let tubes = limbs
        .filter_map(move |limb| simplified(limb.as_ref(), tolerance))
        .map(move |limb| limb_triangles(&limb, tolerance));
    tubes.chain(tree.joints.iter().filter_map(move |joint| sphere_sides(joint, tolerance)).map(sphere_triangles))
}

#[cfg(feature = "app")]
pub(super) fn finest_triangle_count(tree: &Tree) -> usize {
    triangle_counts(tree, limbs(tree), Tolerance::finest(tree)).sum()
}

/// Whether the wood at full detail has at most `budget` triangles.
pub(super) fn finest_fits(tree: &Tree, budget: usize) -> bool {
    fits(tree, limbs(tree), Tolerance::finest(tree), budget)
}

/// Builds the most detailed wood that has at most `budget` triangles.
pub(super) fn build(tree: &Tree, budget: usize) -> PartsByMaterial {
    let mut limbs: Vec<_> = limbs(tree).collect();
    limbs.sort_by_cached_key(|limb| std::cmp::Reverse(limb[0].ring.radius.to_bits()));
    let finest = Tolerance::finest(tree).error;
    let thickest = tree.tubes.iter().fold(0.0_f32, |thickest, tube| thickest.max(tube.rings[1].radius));
    let tolerance = |step: i32| {
        let error = finest * 1.08_f32.powi(step);
        Tolerance { error, thinnest: (0.3 * (error - finest)).min(0.5 * thickest) }
    };

    let steps: Vec<i32> = (0..if budget < usize::MAX / 4 { 110 } else { 0 }).collect();
    let tolerance = tolerance(steps.partition_point(|&step| !fits(tree, limbs.iter(), tolerance(step), budget)) as i32);
    // If even the coarsest tolerance is over budget, as for a long curve, the thickest limbs are served first.
    let mut parts = PartsByMaterial::default();
    let mut left = budget;
    for mut limb in limbs.iter().filter_map(|limb| simplified(limb, tolerance)) {
        limb.truncate(left / (2 * tolerance.sides(limb[0].ring.radius) as usize));
        if limb.len() >= 2 {
            left -= limb_triangles(&limb, tolerance);
            add_limb(
                parts.of(MeshMaterial::Bark { pattern: BarkPattern::of(tree), color: limb[0].tube.base_color }),
                &limb,
                tolerance,
            );
        }
    }
    for joint in &tree.joints {
        if let Some(sides) = sphere_sides(joint, tolerance).filter(|&sides| sphere_triangles(sides) <= left) {
            left -= sphere_triangles(sides);
            let color = joint.base_color;
            add_sphere(
                parts.of(if joint.is_explicit {
                    MeshMaterial::Plain(color)
                } else {
                    MeshMaterial::Bark { pattern: BarkPattern::of(tree), color }
                }),
                joint,
                sides,
            );
        }
    }
    parts
}

/// The tree's limbs: chains of tubes that share their rings and their material.
fn limbs(tree: &Tree) -> impl Iterator<Item = Vec<Section<'_>>> {
    let continues =
        |tube: &Tube| tube.previous.filter(|&before| tree.tubes[before as usize].base_color == tube.base_color);
    let mut next = vec![None; tree.tubes.len()];
    for (index, tube) in tree.tubes.iter().enumerate() {
        continues(tube).into_iter().for_each(|before| next[before as usize] = Some(index));
    }
    let limb = move |first: usize| {
        let tubes = std::iter::successors(Some(first), |&index| next[index]).map(|index| &tree.tubes[index]);
        let start = Section { ring: &tree.tubes[first].rings[0], tube: &tree.tubes[first] };
        std::iter::once(start).chain(tubes.map(|tube| Section { ring: &tube.rings[1], tube })).collect::<Vec<_>>()
    };
    (0..tree.tubes.len())
        .filter(move |&index| continues(&tree.tubes[index]).is_none() && tree.tubes[index].kind == TubeKind::Limb)
        .map(limb)
}

/// The sections that `tolerance` needs, or `None` if the whole limb is too thin.
fn simplified<'a>(limb: &[Section<'a>], tolerance: Tolerance) -> Option<Vec<Section<'a>>> {
    /// The most rings skipped in a row, which keeps the work linear.
    const LONGEST_SKIP: usize = 32;
    let thick = limb.iter().take_while(|section| section.ring.radius > tolerance.thinnest).count();
    let limb = limb.get(..(thick + 1).min(limb.len())).filter(|_| thick > 0)?;
    let mut kept = vec![limb[0]];
    let mut last = 0;
    for next in 2..limb.len() {
        let (from, to) = (limb[last].ring, limb[next].ring);
        let deviates = |section: &Section| {
            let fraction = (section.ring.root_distance - from.root_distance) / (to.root_distance - from.root_distance);
            let radius = from.radius + (to.radius - from.radius) * fraction;
            section.ring.centre.distance(from.centre.lerp(to.centre, fraction)) + (section.ring.radius - radius).abs()
                > 2.0 * tolerance.error
        };
        if next - last > LONGEST_SKIP || limb[last + 1..next].iter().any(deviates) {
            last = next - 1;
            kept.push(limb[last]);
        }
    }
    kept.extend(limb.last());
    Some(kept)
}

fn limb_triangles(limb: &[Section], tolerance: Tolerance) -> usize {
    2 * tolerance.sides(limb[0].ring.radius) as usize * limb.len()
}

/// Triangulates consecutive rings of `sides + 1` vertices, starting at vertex `first`. Each end is capped with a
/// triangle fan around one of `poles`.
fn stitch(part: &mut MeshPart, first: u32, rings: u32, sides: u32, poles: [u32; 2]) {
    let at = |ring: u32, side: u32| first + ring * (sides + 1) + side;
    for side in 0..sides {
        part.triangles.push([poles[0], at(0, side + 1), at(0, side)]);
        for ring in 0..rings - 1 {
            part.triangles.push([at(ring, side), at(ring, side + 1), at(ring + 1, side)]);
            part.triangles.push([at(ring + 1, side), at(ring, side + 1), at(ring + 1, side + 1)]);
        }
        part.triangles.push([poles[1], at(rings - 1, side), at(rings - 1, side + 1)]);
    }
}

/// The angle of a ring's vertex. The last vertex gets exactly the first one's angle, so that the seam can be welded.
fn angle(side: u32, sides: u32) -> f32 {
    (side % sides) as f32 / sides as f32 * TAU
}

fn add_limb(part: &mut MeshPart, limb: &[Section], tolerance: Tolerance) {
    let sides = tolerance.sides(limb[0].ring.radius);
    let repeats = f32::from(limb[0].tube.texture_repeats);
    let vertex = |Section { ring, tube }: Section, side: u32| {
        let angle = angle(side, sides);
        let normal = ring.tree_from_ring * Vec3::new(angle.cos(), 0.0, -angle.sin());
        MeshVertex {
            position: ring.centre + normal * ring.radius * ring.swell(angle),
            normal,
            uv: Vec2::new(side as f32 / sides as f32 * repeats, -ring.root_distance / bark::LENGTH),
            tangent: (ring.tree_from_ring * Vec3::Y).cross(normal),
            tint: tint(tube.color, tube.base_color, tube.sky_visibility),
        }
    };
    let first = part.positions.len() as u32;
    for &section in limb {
        (0..=sides).for_each(|side| {
            _ = part.push_swaying(vertex(section, side), section.ring.centre, Vec2::X * section.ring.root_distance)
        });
    }
    let poles = [(limb[0], -1.0), (limb[limb.len() - 1], 1.0)].map(|(section, outward): (Section, f32)| {
        let ring = section.ring;
        let on_ring = vertex(section, 0);
        let uv = on_ring.uv + Vec2::new(repeats / 2.0, -outward * ring.radius / bark::LENGTH);
        let pole = MeshVertex { position: ring.centre, normal: ring.tree_from_ring * Vec3::Y * outward, uv, ..on_ring };
        part.push_swaying(pole, ring.centre, Vec2::X * ring.root_distance)
    });
    stitch(part, first, limb.len() as u32, sides, poles);
}

/// The sides of a joint's sphere, or `None` if it is small enough to leave out.
fn sphere_sides(joint: &Joint, tolerance: Tolerance) -> Option<u32> {
    let min_radius =
        if joint.is_explicit { tolerance.thinnest } else { (8.0 * tolerance.thinnest).max(2.0 * tolerance.error) };
    (joint.radius > min_radius)
        .then(|| tolerance.sides(joint.radius).next_multiple_of(2).max(if joint.is_explicit { 6 } else { 4 }))
}

fn sphere_triangles(sides: u32) -> usize {
    (sides * (sides - 2)) as usize
}

fn add_sphere(part: &mut MeshPart, joint: &Joint, sides: u32) {
    let vertex = |ring: u32, side: u32| {
        let (around, down) = (angle(side, sides), ring as f32 / sides as f32 * TAU);
        let normal = Vec3::new(around.cos() * down.sin(), -down.cos(), -around.sin() * down.sin());
        MeshVertex {
            position: joint.centre + normal * joint.radius,
            normal,
            uv: Vec2::new(side as f32, -(ring as f32)) / sides as f32 * f32::from(bark::repeats(joint.radius)),
            tangent: Vec3::new(-around.sin(), 0.0, -around.cos()),
            tint: tint(joint.color, joint.base_color, joint.sky_visibility),
        }
    };
    let first = part.positions.len() as u32;
    for ring in 1..sides / 2 {
        (0..=sides)
            .for_each(|side| _ = part.push_swaying(vertex(ring, side), joint.centre, Vec2::X * joint.root_distance));
    }
    let poles = [0, sides / 2]
        .map(|ring| part.push_swaying(vertex(ring, sides / 2), joint.centre, Vec2::X * joint.root_distance));
    stitch(part, first, sides / 2 - 1, sides, poles);
}
