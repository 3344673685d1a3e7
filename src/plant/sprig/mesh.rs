//! Turns a modelled sprig into quads, at two levels of detail.

use std::{
    collections::HashMap,
    f32::consts::{PI, TAU},
    ops::Range,
};

use glam::{Vec2, Vec3};

use super::{
    blade::{self, Needle, Needles},
    model::{Blade, Condition, SprigModel, Stem},
    texture::{BROWN, NEUTRAL_BRIGHTNESS},
};
use crate::grammar::{OrganShape, Twig};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SprigLod {
    /// Leaves are folded and curled, and each needle is there.
    Fine,
    /// One quad for each leaf or shoot.
    Coarse,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Corner {
    pub position: Vec3,
    /// The normal of a leaf's upper side, or a ribbon's direction.
    pub direction: Vec3,
    pub uv: Vec2,
    /// A leaf's length, or half a ribbon's width.
    pub size: f32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Quad {
    /// Left and then right, at the base and then at the tip.
    pub corners: [Corner; 4],
    /// A ribbon stands for something round. Its corners lie on its axis, and a renderer moves them apart to face the viewer.
    pub is_ribbon: bool,
    /// The blade whose [texture](blade::texture) gives it its outline. With none it is solid.
    pub outline: Option<OrganShape>,
    /// As in a texture.
    pub brightness: f32,
    pub is_eaten: bool,
    /// The same for all quads of a leaf, and different for the next.
    pub seed: u8,
}

/// The quads of those parts whose bases have a Y within `stretch`.
pub(super) fn quads(model: &SprigModel, lod: SprigLod, stretch: Range<f32>) -> Vec<Quad> {
    /// More needles than a real sprig has would only cost memory.
    const MAX_FINE_SHOOTS: usize = 150;
    let has_needles = lod == SprigLod::Fine && model.blades.len() <= MAX_FINE_SHOOTS;
    let mut quads = Vec::new();
    let blades = model.blades.iter().filter(|blade| stretch.contains(&blade.base.y));
    for (blade, seed) in blades.zip((0..=u8::MAX).cycle()) {
        match (Needles::of(blade.shape), lod) {
            (Some(needles), _) if has_needles => quads.extend(needle_quads(blade, &needles, seed)),
            (Some(_), _) => quads.push(shoot_quad(blade)),
            (None, SprigLod::Fine) if blade.shape == OrganShape::Fruit => quads.extend(ball_quads(blade, [8, 4])),
            (None, SprigLod::Coarse) if blade.shape == OrganShape::Fruit => quads.extend(ball_quads(blade, [4, 2])),
            (None, SprigLod::Fine) => quads.extend(leaf_quads(blade, [2, 3], seed)),
            (None, SprigLod::Coarse) => quads.extend(leaf_quads(blade, [1, 1], seed)),
        }
    }
    let stems: Vec<&Stem> = model.stems.iter().filter(|stem| stretch.contains(&stem.twig.ends[0].y)).collect();
    quads.extend(stem_quads(&stems, if lod == SprigLod::Fine { 1 } else { 3 }));
    quads
}

/// The uv of each quad's corners in a grid of so many `cells`.
fn grid([columns, rows]: [u8; 2]) -> impl Iterator<Item = [Vec2; 4]> {
    let size = Vec2::new(columns.into(), rows.into());
    let cells = (0..rows).flat_map(move |row| (0..columns).map(move |column| Vec2::new(column.into(), row.into())));
    cells.map(move |cell| [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(|step| (cell + step) / size))
}

fn solid(corners: [Corner; 4], brightness: f32) -> Quad {
    Quad { corners, is_ribbon: false, outline: None, brightness, is_eaten: false, seed: 0 }
}

fn leaf_quads(blade: &Blade, cells: [u8; 2], seed: u8) -> impl Iterator<Item = Quad> {
    let half_width = blade::half_width(blade.shape);
    // One quad lies halfway between the margins and the midrib.
    let placed = Blade { fold: if cells[0] == 1 { blade.fold / 2.0 } else { blade.fold }, ..*blade };
    grid(cells).map(move |uvs| {
        let corner = |uv: Vec2| {
            let flat = Vec2::new((2.0 * uv.x - 1.0) * half_width, uv.y);
            // The halves curve away from a slight crease at the midrib.
            let side = if flat.x == 0.0 { 0.4 * (uvs[0].x + uvs[1].x - 1.0).signum() } else { flat.x.signum() };
            Corner { position: placed.point(flat), direction: blade.normal(flat, side), uv, size: blade.length }
        };
        Quad {
            outline: Some(blade.shape),
            is_eaten: blade.condition != Condition::Healthy,
            seed,
            ..solid(uvs.map(corner), blade.brightness(NEUTRAL_BRIGHTNESS))
        }
    })
}

fn ball_quads(blade: &Blade, cells: [u8; 2]) -> impl Iterator<Item = Quad> {
    let corner = |uv: Vec2| {
        let around = Vec2::from_angle(TAU * uv.x) * (PI * uv.y).sin();
        let direction = blade.sprig_from_blade * Vec3::new(around.x, -(PI * uv.y).cos(), around.y);
        let position = blade.base + (blade.sprig_from_blade * Vec3::Y + direction) * blade.length / 2.0;
        Corner { position, direction, uv, size: 0.0 }
    };
    grid(cells).map(move |uvs| solid(uvs.map(corner), blade.brightness(NEUTRAL_BRIGHTNESS)))
}

/// `directions` and `radii` are those at its two ends.
fn ribbon(ends: [Vec3; 2], directions: [Vec3; 2], radii: [f32; 2], brightness: f32) -> Quad {
    let corner = |uv: Vec2| {
        let end = uv.y as usize;
        Corner { position: ends[end], direction: directions[end].normalize_or(Vec3::Y), uv, size: radii[end] }
    };
    Quad { is_ribbon: true, ..solid([Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(corner), brightness) }
}

fn straight_ribbon(ends: [Vec3; 2], radii: [f32; 2], brightness: f32) -> Quad {
    ribbon(ends, [ends[1] - ends[0]; 2], radii, brightness)
}

fn shoot_quad(blade: &Blade) -> Quad {
    let ends = [blade.base, blade.base + blade.sprig_from_blade * Vec3::Y * blade.length];
    let radius = blade::half_width(blade.shape) * blade.length;
    Quad { outline: Some(blade.shape), ..straight_ribbon(ends, [radius; 2], blade.brightness(NEUTRAL_BRIGHTNESS)) }
}

fn needle_quads(blade: &Blade, needles: &Needles, seed: u8) -> impl Iterator<Item = Quad> {
    let place = |point: Vec3| blade.base + blade.sprig_from_blade * point * blade.length;
    let axis = [Vec3::ZERO, Vec3::Y * needles.borne[1]].map(place);
    let radii = [1.3, 0.7].map(|factor| factor * needles.radius * blade.length);
    let needle =
        move |Needle { ends, brightness }| straight_ribbon(ends.map(place), radii, blade.brightness(brightness));
    needles.each(seed.into()).map(needle).chain([straight_ribbon(axis, [Needles::AXIS * blade.length; 2], BROWN)])
}

/// One ribbon for each `stride` internodes of a chain. Those of a chain share their edges.
fn stem_quads(stems: &[&Stem], stride: usize) -> Vec<Quad> {
    let node = |point: Vec3| point.to_array().map(f32::to_bits);
    // A side twig is drawn before its parent goes on, so the thickest of those that start at a node continues it.
    let mut leaders = HashMap::<[u32; 3], &Stem>::new();
    for &stem in stems {
        let leader = leaders.entry(node(stem.twig.ends[0])).or_insert(stem);
        *leader = if stem.twig.radius >= leader.twig.radius { stem } else { leader };
    }
    let mut chains: Vec<Vec<&Stem>> = Vec::new();
    let mut chain_ending_at = HashMap::new();
    for &stem in stems {
        let [start, end] = stem.twig.ends.map(node);
        let continued = std::ptr::eq(leaders[&start], stem).then(|| chain_ending_at.remove(&start)).flatten();
        let chain = continued.unwrap_or(chains.len());
        chains.resize_with(chains.len().max(chain + 1), Vec::new);
        chains[chain].push(stem);
        chain_ending_at.insert(end, chain);
    }
    let mut quads = Vec::new();
    for chain in &chains {
        let direction = |index: usize| {
            let Twig { ends, .. } = chain[index.min(chain.len() - 1)].twig;
            (ends[1] - ends[0]).normalize_or_zero()
        };
        let tangent = |node: usize| direction(node.saturating_sub(1)) + direction(node);
        let radius =
            |node: usize| chain.get(node).map_or(0.6 * chain[chain.len() - 1].twig.radius, |own| own.twig.radius);
        for first in (0..chain.len()).step_by(stride) {
            let end = (first + stride).min(chain.len());
            let ends = [chain[first].twig.ends[0], chain[end - 1].twig.ends[1]];
            quads.push(ribbon(ends, [first, end].map(tangent), [first, end].map(radius), chain[first].brightness));
        }
    }
    quads
}
