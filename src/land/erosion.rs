//! Valleys cut by water, by the stream-power law: ground wears down in proportion to its slope and to the square root
//! of the area that drains through it. Each round is solved implicitly from the lowest ground up, which is stable at
//! any strength (Braun and Willett 2013).

use rayon::prelude::*;

use super::Grid;
use crate::{error::Result, progress::Progress};

const ROUNDS: usize = 14;
/// The share of a slope that one round takes away, where the drained area is the square of the cell.
const WEAR: f32 = 0.022;
/// Slopes creep, which rounds the gullies' sides.
const CREEP: f32 = 0.1;

struct Neighbour {
    index: usize,
    /// In cells.
    distance: f32,
}

fn neighbours(side: usize, index: usize) -> impl Iterator<Item = Neighbour> + Clone {
    const STEPS: [[isize; 2]; 8] = [[-1, -1], [0, -1], [1, -1], [-1, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];
    let is_inner = (1..side - 1).contains(&(index % side)) && (1..side - 1).contains(&(index / side));
    STEPS[..if is_inner { 8 } else { 0 }].iter().map(move |&[x, z]| Neighbour {
        index: index.wrapping_add_signed(z * side as isize + x),
        distance: if x != 0 && z != 0 { std::f32::consts::SQRT_2 } else { 1.0 },
    })
}

/// Wears `heights` down, and returns how many cells drain through each.
pub(super) fn erode(heights: &mut Grid, strength: f32, progress: &Progress) -> Result<Grid> {
    let side = heights.side;
    let mut drained = heights.clone();
    let mut order: Vec<u32> = (0..heights.values.len() as u32).collect();
    for _ in 0..if strength > 0.0 { ROUNDS } else { 1 } {
        progress.check()?;
        let ground = &mut heights.values;
        order.par_sort_unstable_by(|&a, &b| ground[a as usize].total_cmp(&ground[b as usize]).then(a.cmp(&b)));
        drained.values.fill(1.0);
        // Sharing the water among all lower neighbours keeps streams from following the grid.
        for index in order.iter().rev().map(|&index| index as usize) {
            let pull = |next: &Neighbour| ((ground[index] - ground[next.index]).max(0.0) / next.distance).powi(4);
            let share = drained.values[index] / neighbours(side, index).map(|next| pull(&next)).sum::<f32>().max(1e-20);
            neighbours(side, index).for_each(|next| drained.values[next.index] += share * pull(&next));
        }
        for index in order.iter().map(|&index| index as usize) {
            let fall = |next: &Neighbour| (ground[index] - ground[next.index]) / next.distance;
            let outlet = neighbours(side, index).max_by(|a, b| fall(a).total_cmp(&fall(b)));
            // Streams stop cutting where they meet standing water.
            if let Some(outlet) = outlet.filter(|outlet| fall(outlet) > 0.0 && ground[index] > 1.5) {
                let wear = strength * WEAR * drained.values[index].sqrt() / outlet.distance;
                ground[index] = (ground[index] + wear * ground[outlet.index].max(1.0)) / (1.0 + wear);
            }
        }
        heights.blur(CREEP * strength.min(1.0));
    }
    Ok(drained)
}
