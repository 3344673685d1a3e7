//! A value at each point of a square of land.

use glam::{Vec2, Vec3};
use rayon::prelude::*;

/// Samples in rows of rising z, over a square centred on the origin. The outer samples lie on its edges.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Grid {
    /// Samples along a side.
    pub side: usize,
    /// Metres along a side.
    pub extent: f32,
    pub values: Vec<f32>,
}

impl Grid {
    pub fn from_fn(side: usize, extent: f32, value: impl Fn(Vec2) -> f32 + Sync) -> Self {
        let shape = Self { side, extent, values: Vec::new() };
        let values =
            (0..side * side).into_par_iter().with_min_len(side).map(|index| value(shape.point(index))).collect();
        Self { values, ..shape }
    }

    /// Metres between samples.
    pub fn cell(&self) -> f32 {
        self.extent / (self.side - 1) as f32
    }

    /// The x and z of a sample.
    pub fn point(&self, index: usize) -> Vec2 {
        Vec2::new((index % self.side) as f32, (index / self.side) as f32) * self.cell() - self.extent / 2.0
    }

    pub fn contains(&self, point: Vec2) -> bool {
        point.abs().max_element() <= self.extent / 2.0
    }

    /// The sample before `point` on each axis, and how far past it `point` is. Points outside go to the edge.
    pub fn locate(&self, point: Vec2) -> (glam::USizeVec2, Vec2) {
        let last = (self.side - 1) as f32;
        let place = ((point / self.extent + 0.5) * last).clamp(Vec2::ZERO, Vec2::splat(last));
        let corner = place.as_usizevec2().min(glam::USizeVec2::splat(self.side - 2));
        (corner, place - corner.as_vec2())
    }

    /// Bilinear, as `grid_height` is in `shaders/common/land.wgsl`.
    pub fn at(&self, point: Vec2) -> f32 {
        let (corner, part) = self.locate(point);
        let row = |z: usize| {
            let pair = &self.values[z * self.side + corner.x..][..2];
            pair[0] + (pair[1] - pair[0]) * part.x
        };
        row(corner.y) + (row(corner.y + 1) - row(corner.y)) * part.y
    }

    /// A cubic B-spline through the samples, for enlarging a grid without creases.
    pub fn smoothly_at(&self, point: Vec2) -> f32 {
        let (corner, part) = self.locate(point);
        let weights =
            |t: f32| [(1.0 - t).powi(3), 4.0 + t * t * (3.0 * t - 6.0), 1.0 + 3.0 * t * (1.0 + t - t * t), t.powi(3)];
        let index = |first: usize, step: usize| (first + step).saturating_sub(1).min(self.side - 1);
        let (across, down) = (weights(part.x), weights(part.y));
        let row = |z: usize| {
            (0..4).map(|step| across[step] * self.values[z * self.side + index(corner.x, step)]).sum::<f32>()
        };
        (0..4).map(|step| down[step] * row(index(corner.y, step))).sum::<f32>() / 36.0
    }

    /// The upward normal, if the values are heights.
    pub fn normal(&self, point: Vec2) -> Vec3 {
        let cell = self.cell();
        let rise = |step: Vec2| self.at(point + step * cell) - self.at(point - step * cell);
        Vec3::new(-rise(Vec2::X), 2.0 * cell, -rise(Vec2::Y)).normalize()
    }

    /// Moves each value toward the mean of its four neighbours.
    pub fn blur(&mut self, strength: f32) {
        let (side, old) = (self.side, self.values.clone());
        self.values.par_chunks_mut(side).enumerate().for_each(|(z, row)| {
            let [above, here, below] =
                [z.saturating_sub(1), z, (z + 1).min(side - 1)].map(|z| &old[z * side..][..side]);
            for (x, value) in row.iter_mut().enumerate() {
                let mean = (above[x] + below[x] + here[x.saturating_sub(1)] + here[(x + 1).min(side - 1)]) / 4.0;
                *value += (mean - *value) * strength;
            }
        });
    }
}
