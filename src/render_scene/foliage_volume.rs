//! The forest around a camera as a coarse volume of leaves and wood, which the light probes are traced through.

use std::f32::consts::FRAC_PI_2;

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

use super::{RenderScene, material::MaterialKind};
use crate::plant::Tree;

/// Twins of the constants in `shaders/common/probes.wesl`: cells along each side, layers over the ground, and their metres.
pub(crate) const SIDE: usize = 64;
pub(crate) const LAYERS: usize = 12;
pub(crate) const CELL: f32 = 4.0;
const LAYER_HEIGHT: f32 = 3.0;

/// A plant as points that each hide as much light.
#[derive(Default)]
pub(crate) struct Occluders {
    /// Each with the share of the light on it that it reflects or lets through.
    points: Vec<(Vec3, Vec3)>,
    /// The square metres that each shows, on average over all directions.
    area: f32,
}

impl Occluders {
    pub(super) fn of(tree: &Tree) -> Self {
        /// What is lower lies within the volume's first half layer, and is left to ambient occlusion.
        const LEAST_HEIGHT: f32 = 1.5;
        const MOST_POINTS: f32 = 200.0;
        /// So many cards stand for them all.
        const MOST_CARDS: usize = 600;
        if tree.height() < LEAST_HEIGHT {
            return Self::default();
        }
        let stride = tree.cards.len() / MOST_CARDS + 1;
        let leaves = tree.cards.iter().step_by(stride).map(|card| {
            let albedo = MaterialKind::of_card(card).scattering_albedo(tree.mean_color(card));
            (0.5 * card.plant_area() * stride as f32, [card.centre; 2], albedo)
        });
        let wood = tree.tubes.iter().map(|tube| {
            let ends = tube.rings.map(|ring| ring.centre);
            (FRAC_PI_2 * tube.rings[0].radius * ends[0].distance(ends[1]), ends, tube.color.linear())
        });
        let parts: Vec<(f32, [Vec3; 2], Vec3)> = leaves.chain(wood).collect();
        let total: f32 = parts.iter().map(|part| part.0).sum();
        let area = (total / MOST_POINTS).max(0.2);
        let mut points = Vec::new();
        let mut left = 0.5 * area;
        for (own, [start, end], albedo) in parts {
            while left < own {
                points.push((start.lerp(end, left / own), albedo));
                left += area;
            }
            left -= own;
        }
        Self { points, area }
    }
}

/// Its layers follow the ground. Both lists are in rows of rising z.
pub(crate) struct FoliageVolume {
    /// For each cell, the share of red, green and blue light that a metre scatters, and the share that it stops.
    pub cells: Vec<Vec4>,
    /// The height of the ground or the water under each column.
    pub ground: Vec<f32>,
}

impl FoliageVolume {
    pub fn around(scene: &RenderScene, middle: Vec2) -> Self {
        let half = 0.5 * SIDE as f32 * CELL;
        let centre =
            |index: usize| middle - half + (Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) + 0.5) * CELL;
        let ground: Vec<f32> = (0..SIDE * SIDE).map(|index| scene.land.surface(centre(index))).collect();
        let mut cells = vec![Vec4::ZERO; SIDE * SIDE * LAYERS];
        for instance in scene.instances.near(middle, 1.2 * half) {
            let Occluders { points, area } = &scene.prototypes.list[instance.prototype].occluders;
            let scales = Vec3::new(instance.girth_scale, instance.height_scale, instance.girth_scale);
            let extinction = area * instance.girth_scale * instance.height_scale / (CELL * CELL * LAYER_HEIGHT);
            for &(point, albedo) in points {
                let point = instance.position + instance.rotation * (point * scales);
                let place = (point.xz() - middle + half) / CELL;
                if place.min_element() >= 0.0 && place.max_element() < SIDE as f32 {
                    let column = place.y as usize * SIDE + place.x as usize;
                    let layer = (((point.y - ground[column]) / LAYER_HEIGHT) as usize).min(LAYERS - 1);
                    cells[layer * SIDE * SIDE + column] += albedo.extend(1.0) * extinction;
                }
            }
        }
        Self { cells, ground }
    }
}
