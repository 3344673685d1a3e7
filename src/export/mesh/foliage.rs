//! Meshes a tree's leaves, polygons and surfaces within a triangle budget. Over budget, some are dropped and the rest
//! are enlarged to keep the total area.

use std::collections::HashMap;

use glam::{IVec3, Vec3};

use super::{decimation::decimated, material::MeshMaterial, part::PartsByMaterial};
use crate::{
    grammar::OrganShape,
    math::random::hash01,
    plant::{Card, CardKind, Tree, TriangleAttributes},
};

/// The fewest triangles that a surface is simplified to: those of a cube. Below that, it is dropped and others are
/// enlarged.
const MIN_SURFACE_TRIANGLES: usize = 12;

/// The triangles that a card exports as. Scenery is not exported.
pub(super) fn triangle_count(tree: &Tree, card: &Card) -> usize {
    match tree.attributes(card) {
        Some(skin) if skin.is_scenery => 0,
        _ if card.kind.is_triangle() => 1,
        _ => 2,
    }
}

/// Whether a card's material lets it vanish with distance.
///
/// From afar, a viewer draws an alpha-masked card either whole or not at all, and bare twigs cover only a few per cent
/// of their cards. So that fraction of the twig cards stays visible, and the others fade.
fn fades(card: &Card) -> bool {
    const KEPT_FRACTION: f32 = 1.0 / 48.0;
    matches!(card.kind, CardKind::Sprig { shape: OrganShape::Twigs, .. })
        && hash01(card.centre.x.to_bits().into(), card.centre.z.to_bits().into()) > KEPT_FRACTION
}

fn add_card(
    tree: &Tree,
    card: &Card,
    skin: Option<&TriangleAttributes>,
    enlargement: f32,
    parts: &mut PartsByMaterial,
) {
    if card.area() == 0.0 || triangle_count(tree, card) == 0 {
        return;
    }
    let part = parts.of(match (tree.sprig(card), tree.texture(card)) {
        (Some(sprig), _) => MeshMaterial::Foliage { sprig: sprig.clone(), color: card.base_color, fades: fades(card) },
        (_, Some(texture)) => MeshMaterial::Textured { texture: texture.clone(), color: card.base_color },
        (_, None) => MeshMaterial::Plain(card.base_color),
    });
    match skin {
        Some(skin) => part.add_triangle(card, skin),
        None => part.add_card(card, enlargement),
    }
}

/// Adds the tree's foliage to `parts`, using at most `budget` triangles.
pub(super) fn add(tree: &Tree, budget: usize, parts: &mut PartsByMaterial) {
    let kept = affordable(tree.cards.iter().map(|card| triangle_count(tree, card)), budget);
    let has_only_sprigs = tree.cards.iter().all(|card| matches!(card.kind, CardKind::Sprig { .. }));
    if kept < tree.cards.len() && !has_only_sprigs {
        return add_surfaces(tree, budget, parts);
    }
    let enlargement = (tree.cards.len() as f32 / kept as f32).sqrt();
    tree.cards[..kept].iter().for_each(|card| add_card(tree, card, tree.attributes(card), enlargement, parts));
}

/// The length of the longest prefix of `costs` whose sum is within `budget`.
fn affordable(costs: impl Iterator<Item = usize>, mut budget: usize) -> usize {
    costs.take_while(|&cost| budget.checked_sub(cost).map(|rest| budget = rest).is_some()).count()
}

/// A connected component of triangles that share edges, such as one fruit; or one rectangular card.
struct Component<'a> {
    cards: Vec<&'a Card>,
    area: f32,
    triangle_count: usize,
    /// The key for priority sampling, as in [`Tree::priorities`].
    priority: f32,
}

/// Fits foliage other than sprigs to the budget. Each surface is decimated or dropped as a whole, so that none breaks
/// up into loose triangles.
fn add_surfaces(tree: &Tree, budget: usize, parts: &mut PartsByMaterial) {
    let mut surfaces = surfaces(tree);
    surfaces.sort_by(|a, b| b.priority.total_cmp(&a.priority));
    let minimum = |surface: &Component| surface.triangle_count.min(MIN_SURFACE_TRIANGLES);
    let (kept, left_out) = surfaces.split_at(affordable(surfaces.iter().map(minimum), budget));
    let min_area = left_out.first().map_or(0.0, |surface| surface.priority);
    let spare = budget - kept.iter().map(minimum).sum::<usize>();
    let wanted: usize = kept.iter().map(|surface| surface.triangle_count - minimum(surface)).sum();
    for surface in kept {
        let allowed = minimum(surface) + (surface.triangle_count - minimum(surface)) * spare / wanted.max(1);
        let whole = surface.cards.iter().map(|&card| (*card, tree.attributes(card).copied())).collect();
        let cards = if allowed < surface.triangle_count { decimated(whole, allowed) } else { whole };
        let factor = (min_area / surface.area).max(1.0).sqrt();
        let centroid = surface.cards.iter().map(|card| card.centre * card.area()).sum::<Vec3>() / surface.area;
        for (card, skin) in cards {
            let centre = card.centre + (card.centre - centroid) * (factor - 1.0);
            let card = Card { centre, across: card.across * factor, along: card.along * factor, ..card };
            add_card(tree, &card, skin.as_ref(), 1.0, parts);
        }
    }
}

/// Groups the tree's cards into connected components.
fn surfaces(tree: &Tree) -> Vec<Component<'_>> {
    /// The welding tolerance, as a fraction of the tree's size. Cards store a centre and two axes, so shared vertices
    /// agree only to within rounding.
    const WELD: f32 = 1.0 / 65_536.0;
    let cards: Vec<&Card> =
        tree.cards.iter().filter(|card| card.area() > 0.0 && triangle_count(tree, card) > 0).collect();
    let step = WELD * (tree.max - tree.min).max_element();
    // Union-find, with path halving.
    let mut parents: Vec<usize> = (0..cards.len()).collect();
    let find_root = |parents: &mut [usize], mut index: usize| {
        while parents[index] != index {
            parents[index] = parents[parents[index]];
            index = parents[index];
        }
        index
    };
    let mut edges = HashMap::<IVec3, usize>::new();
    for (index, card) in cards.iter().enumerate().filter(|(_, card)| card.kind.is_triangle()) {
        let [a, b, c, _] = card.corners();
        // An edge is identified by its quantised midpoint.
        for middle in [a.midpoint(b), b.midpoint(c), c.midpoint(a)] {
            let other = *edges.entry((middle / step).round().as_ivec3()).or_insert(index);
            let [own, other] = [index, other].map(|index| find_root(&mut parents, index));
            parents[own.max(other)] = own.min(other);
        }
    }
    let mut groups = vec![Vec::new(); cards.len()];
    cards.iter().enumerate().for_each(|(index, &card)| groups[find_root(&mut parents, index)].push(card));
    let surface = |(cards, index): (Vec<_>, u64)| {
        let area: f32 = cards.iter().map(|card: &&Card| card.area()).sum();
        let cost = cards.iter().map(|card| triangle_count(tree, card)).sum();
        Component { cards, area, triangle_count: cost, priority: area / (1.0 - hash01(index, 0)).max(1e-6) }
    };
    groups.into_iter().filter(|cards| !cards.is_empty()).zip(0..).map(surface).collect()
}
