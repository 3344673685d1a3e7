//! How much of the sky each part of a crown sees, and from which side.
//!
//! The leaves' area is gathered in a coarse grid, and light is marched out of each cell in a few directions by the
//! Beer–Lambert law. That makes the inside of a crown dark and gives its outside the shading of a rounded mass.

use glam::{IVec3, Vec3};

use super::Card;

const SIDE: i32 = 14;
/// The share of a leaf's area that faces any one direction, if leaves point every way.
const PROJECTED: f32 = 0.5;

#[derive(Clone, Copy)]
pub(super) struct Light {
    /// From 0 to 1.
    pub openness: f32,
    /// The mean open direction.
    pub toward: Vec3,
}

pub(super) struct Crown {
    min: Vec3,
    cell: Vec3,
    light: Vec<Light>,
}

fn index(cell: IVec3) -> Option<usize> {
    (cell.min_element() >= 0 && cell.max_element() < SIDE).then(|| ((cell.z * SIDE + cell.y) * SIDE + cell.x) as usize)
}

impl Crown {
    pub fn new(cards: &[Card], min: Vec3, max: Vec3) -> Self {
        let cell = ((max - min) / SIDE as f32).max(Vec3::splat((max - min).max_element() / 200.0 + 1e-6));
        let mut density = vec![0.0; SIDE.pow(3) as usize];
        for card in cards {
            if let Some(at) = index(((card.centre - min) / cell).as_ivec3()) {
                density[at] += PROJECTED * card.leaf_area() / cell.element_product();
            }
        }
        let cells = |range: std::ops::Range<i32>| {
            let side = range.len() as i32;
            (0..side.pow(3)).map(move |at| IVec3::new(at % side, at / side % side, at / side / side) + range.start)
        };
        let steps: Vec<IVec3> = cells(-1..2).filter(|step| matches!(step.abs().element_sum(), 1 | 3)).collect();
        let light_in = |start: IVec3| {
            let (mut open, mut all, mut toward) = (0.0, 0.0, Vec3::ZERO);
            for &step in &steps {
                let stride = step.as_vec3() * cell;
                let crossed = (0..).map_while(|count| {
                    index(start + step * count).map(|at| density[at] * if count == 0 { 0.3 } else { 1.0 })
                });
                let passed = (-crossed.sum::<f32>() * stride.length()).exp();
                // The sky is above, but the ground sends some light back.
                let weight = 1.0 + 0.75 * step.y as f32;
                (open, all, toward) = (open + weight * passed, all + weight, toward + stride.normalize() * passed);
            }
            Light { openness: open / all, toward }
        };
        Self { min, cell, light: cells(0..SIDE).map(light_in).collect() }
    }

    pub fn light_at(&self, point: Vec3) -> Light {
        let place = ((point - self.min) / self.cell - 0.5).clamp(Vec3::ZERO, Vec3::splat(SIDE as f32 - 1.001));
        let (mut openness, mut toward) = (0.0, Vec3::ZERO);
        for corner in (0..8).map(|bits| IVec3::new(bits & 1, bits >> 1 & 1, bits >> 2)) {
            let weight = (1.0 - (corner.as_vec3() - place.fract()).abs()).element_product();
            if let Some(at) = index(place.as_ivec3() + corner) {
                openness += weight * self.light[at].openness;
                toward += weight * self.light[at].toward;
            }
        }
        Light { openness, toward: (toward + Vec3::Y * 0.3).normalize_or(Vec3::Y) }
    }
}
