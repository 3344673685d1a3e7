//! Animates growth by interpolating between the skeletons of two successive years. Parts are matched by identity: those
//! in both years move, new ones grow out of their parents, and lost ones shrink into theirs.

use std::collections::HashMap;

use glam::{FloatExt, Vec3};

use super::{Leaf, ROOT, Segment, Skeleton};
use crate::{
    diagnostics::Result,
    grammar::{AnimationSteps, Grammar, Options},
    rewrite::Word,
};

struct Year {
    word: Word,
    skeleton: Skeleton,
}

/// A cache of the last years that were derived, so that the next year takes only one more step.
#[derive(Default)]
pub(crate) struct YearCache {
    /// At most two, in order.
    cached: Vec<Year>,
}

impl YearCache {
    /// The plant at a time of `step / AnimationSteps::PER_YEAR` years. The word is that of the later year. `options` must be
    /// the same in every call.
    pub fn at(&mut self, grammar: &Grammar, options: &Options, step: u64) -> Result<(Word, Skeleton)> {
        let (earlier, later) = (step / AnimationSteps::PER_YEAR, step.div_ceil(AnimationSteps::PER_YEAR));
        if self.cached.first().is_some_and(|year| year.word.iterations > earlier) {
            self.cached.clear();
        }
        for age in earlier..=later {
            if self.cached.last().is_none_or(|year| year.word.iterations < age) {
                let word = grammar.derive_at_age(self.cached.last().map(|year| &year.word), age, options)?;
                self.cached.push(Year { skeleton: Skeleton::with_options(&word, options)?, word });
            }
        }
        self.cached.retain(|year| year.word.iterations >= earlier);
        let first = &self.cached[0];
        let t = (step % AnimationSteps::PER_YEAR) as f32 / AnimationSteps::PER_YEAR as f32;
        Ok(match self.cached.get(1).filter(|_| later > earlier) {
            Some(next) => (next.word.clone(), interpolate(&first.skeleton, &next.skeleton, t)),
            None => (first.word.clone(), first.skeleton.clone()),
        })
    }
}

/// The index in `others` of each of `identities`.
fn match_identities(identities: &[u64], others: &[u64]) -> Vec<Option<usize>> {
    let indices: HashMap<u64, usize> = others.iter().copied().zip(0..).collect();
    identities.iter().map(|identity| indices.get(identity).copied()).collect()
}

/// The segments of `skeleton` as they are in the `other` year. One that is missing there has shrunk to the end of its
/// parent.
fn in_other_year(skeleton: &Skeleton, other: &Skeleton, matches: &[Option<usize>]) -> Vec<Segment> {
    let mut all = Vec::<Segment>::with_capacity(matches.len());
    for (segment, matched) in skeleton.segments.iter().zip(matches) {
        let point = end_of(&all, segment.parent);
        all.push(
            matched.map_or(Segment { start: point, end: point, width: 0.0, ..*segment }, |matched| {
                other.segments[matched]
            }),
        );
    }
    all
}

fn end_of(segments: &[Segment], index: u32) -> Vec3 {
    segments.get(index as usize).map_or(Vec3::ZERO, |segment| segment.end)
}

fn interpolate(earlier: &Skeleton, later: &Skeleton, t: f32) -> Skeleton {
    let [old, new] = [earlier, later].map(|skeleton| &skeleton.identities);
    let survivors = match_identities(&old.segments, &new.segments);
    let ancestors = match_identities(&new.segments, &old.segments);
    let afterwards = in_other_year(earlier, later, &survivors);
    let before = in_other_year(later, earlier, &ancestors);
    let blend_segment = |from: &Segment, to: &Segment| Segment {
        start: from.start.lerp(to.start, t),
        end: from.end.lerp(to.end, t),
        width: from.width.lerp(to.width, t),
        ..*to
    };
    let mut now = later.clone();
    now.segments = before.iter().zip(&later.segments).map(|(from, to)| blend_segment(from, to)).collect();
    // The index in `now.segments` of each of the earlier year's segments.
    let mut new_indices = Vec::<u32>::with_capacity(survivors.len());
    let new_index = |new_indices: &[u32], index: u32| new_indices.get(index as usize).copied().unwrap_or(ROOT);
    for ((from, to), survivor) in earlier.segments.iter().zip(&afterwards).zip(survivors) {
        new_indices.push(survivor.unwrap_or(now.segments.len()) as u32);
        now.segments.extend(
            survivor
                .is_none()
                .then(|| Segment { parent: new_index(&new_indices, from.parent), ..blend_segment(from, to) }),
        );
    }
    let blend_leaf = |from: Leaf, to: Leaf| Leaf {
        position: from.position.lerp(to.position, t),
        skeleton_from_leaf: from.skeleton_from_leaf.slerp(to.skeleton_from_leaf, t),
        size: from.size.lerp(to.size, t),
        ..to
    };
    let bud = |leaf: Leaf, segments: &[Segment]| Leaf { position: end_of(segments, leaf.parent), size: 0.0, ..leaf };
    for (leaf, ancestor) in now.leaves.iter_mut().zip(match_identities(&new.leaves, &old.leaves)) {
        *leaf = blend_leaf(ancestor.map_or(bud(*leaf, &before), |ancestor| earlier.leaves[ancestor]), *leaf);
    }
    for ((&leaf, &identity), survivor) in
        earlier.leaves.iter().zip(&old.leaves).zip(match_identities(&old.leaves, &new.leaves))
    {
        if survivor.is_none() {
            now.leaves.push(Leaf {
                parent: new_index(&new_indices, leaf.parent),
                ..blend_leaf(leaf, bud(leaf, &afterwards))
            });
            now.identities.leaves.push(identity);
        }
    }
    // All other parts come from the later year, and move with the segments that bear them.
    let shift = |parent: u32| end_of(&now.segments, parent) - end_of(&later.segments, parent);
    now.spheres.iter_mut().for_each(|sphere| sphere.centre += shift(sphere.parent));
    for polygon in &now.polygons {
        now.polygon_vertices[polygon.vertices.clone()].iter_mut().for_each(|vertex| *vertex += shift(polygon.parent));
    }
    for placed in &mut now.triangles {
        placed.triangle.vertices.iter_mut().for_each(|vertex| vertex.position += shift(placed.parent));
    }
    now
}
