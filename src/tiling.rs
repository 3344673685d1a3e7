//! Noise that tiles, for painting textures.

use glam::{IVec2, Vec2};

use crate::{
    random::{Purpose, Stream},
    smoothstep::smoothstep,
};

/// Random values on a lattice that wraps. The `noise` crate's functions don't tile in two dimensions.
pub(crate) struct Tiling(Vec<Vec2>);

/// Where a point lies among scattered sites.
pub(crate) struct Cell {
    /// How much nearer the nearest site is than the next: 0 on the border between them.
    pub inset: f32,
    /// A value from 0 to 1 that the whole cell shares.
    pub shade: f32,
}

impl Tiling {
    const SIDE: usize = 256;

    pub fn new(key: u64) -> Self {
        let mut random = Stream::new(1, Purpose::Texture, [key, 0]);
        Self((0..Self::SIDE.pow(2)).map(|_| Vec2::new(random.unit() as f32, random.unit() as f32)).collect())
    }

    /// The lattice's column or row for a cell. Nearly every cell is within the period, and dividing is most of the cost
    /// of the others.
    fn wrap(cell: i32, period: i32) -> usize {
        let within = if (0..period).contains(&cell) { cell } else { cell.rem_euclid(period) };
        (within + period * 7) as usize % Self::SIDE
    }

    fn site(&self, column: usize, row: usize) -> Vec2 {
        self.0[row * Self::SIDE + column]
    }

    /// Gradient noise of about −1 to 1, with `period` cells across the unit square.
    pub fn noise(&self, uv: Vec2, period: [i32; 2]) -> f32 {
        let place = uv * IVec2::from(period).as_vec2();
        let corner = floor(place);
        let part = place - corner.as_vec2();
        let [columns, rows] = [0, 1].map(|axis| [0, 1].map(|step| Self::wrap(corner[axis] + step, period[axis])));
        let slope =
            |x: usize, y: usize| (self.site(columns[x], rows[y]) - 0.5).dot(part - Vec2::new(x as f32, y as f32));
        let [x, y] = part.to_array().map(|t| smoothstep(0.0, 1.0, t));
        let row = |at: usize| slope(0, at) + (slope(1, at) - slope(0, at)) * x;
        3.5 * (row(0) + (row(1) - row(0)) * y)
    }

    pub fn fractal(&self, uv: Vec2, period: [i32; 2], octaves: i32) -> f32 {
        (0..octaves)
            .map(|octave| self.noise(uv, period.map(|cells| cells << octave)) * 0.55_f32.powi(octave))
            .sum::<f32>()
            * 0.7
    }

    pub fn cell(&self, uv: Vec2, period: [i32; 2]) -> Cell {
        let place = uv * IVec2::from(period).as_vec2();
        let (mut nearest, mut second, mut shade) = (f32::MAX, f32::MAX, 0.0);
        for step in (0..9).map(|index| IVec2::new(index % 3 - 1, index / 3 - 1)) {
            let cell = floor(place) + step;
            let site = self.site(Self::wrap(cell.x, period[0]), Self::wrap(cell.y, period[1]));
            let distance = place.distance(cell.as_vec2() + site);
            second = second.min(distance.max(nearest));
            if distance < nearest {
                (nearest, shade) = (distance, (site.x * 37.0).fract());
            }
        }
        Cell { inset: second - nearest, shade }
    }
}

/// Without SSE4.1, which a build can't count on, `f32::floor` is a call into the C library.
fn floor(place: Vec2) -> IVec2 {
    let truncated = place.as_ivec2();
    truncated - IVec2::select(place.cmplt(truncated.as_vec2()), IVec2::ONE, IVec2::ZERO)
}

/// The middle of a texel of a square picture, from 0 to 1.
pub(crate) fn texel_centre(index: usize, side: usize) -> Vec2 {
    (Vec2::new((index % side) as f32, (index / side) as f32) + 0.5) / side as f32
}
