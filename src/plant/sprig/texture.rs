//! The textures of foliage. They store brightness and not colour, so one serves every season.

use glam::{USizeVec2, Vec2, Vec3};

use crate::math::{Aabb, smoothstep};

/// The width and height of a texture, in texels.
pub(crate) const SIDE: usize = 256;
/// The brightness at which a texel has exactly the organ's colour.
pub(crate) const NEUTRAL_BRIGHTNESS: f32 = 0.7;
/// The ends of the scale stand for other colours: the darkest texels are brown, and the brightest yellow. Green ones stay
/// between the second and the third of these. Twins of the numbers in `foliage_color` in `shaders/common/leaf.wesl`.
pub(super) const BROWN: f32 = 0.2;
pub(crate) const GREENS: [f32; 2] = [0.4, 0.9];
pub(super) const YELLOW: f32 = 1.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct FoliageTexel {
    /// From 0 to 1.
    pub brightness: f32,
    /// The unit normal's parts across and along the texture.
    pub tilt: Vec2,
    pub coverage: f32,
}

impl FoliageTexel {
    pub const CLEAR: Self = Self { brightness: NEUTRAL_BRIGHTNESS, tilt: Vec2::ZERO, coverage: 0.0 };

    /// Its colour in an organ of that `color`, both in linear RGB. Like a grammar's colours they include the
    /// specular part, which the shader's leave out.
    pub fn color(self, color: Vec3) -> Vec3 {
        (color * self.brightness / NEUTRAL_BRIGHTNESS)
            .lerp(Vec3::new(0.072, 0.056, 0.042), smoothstep(GREENS[0], BROWN, self.brightness))
            .lerp(Vec3::new(0.15, 0.137, 0.043), smoothstep(GREENS[1], YELLOW, self.brightness))
    }
}

/// A texture being painted, whose texels cover a rectangle.
pub(super) struct Canvas {
    pub texels: Vec<FoliageTexel>,
    bounds: Aabb<Vec2>,
}

impl Canvas {
    pub fn new(bounds: Aabb<Vec2>) -> Self {
        Self { texels: vec![FoliageTexel::CLEAR; SIDE * SIDE], bounds }
    }

    pub fn texel_size(&self) -> Vec2 {
        self.bounds.size() / SIDE as f32
    }

    /// Paints `brush` over the texels within `area`.
    pub fn fill(&mut self, area: Aabb<Vec2>, brush: impl Fn(Vec2) -> FoliageTexel) {
        let size = self.texel_size();
        let cell = |point: Vec2| ((point - self.bounds.min) / size).as_usizevec2().min(USizeVec2::splat(SIDE - 1));
        let [first, last] = [area.min - size, area.max + size].map(cell);
        for y in first.y..=last.y {
            for x in first.x..=last.x {
                let new = brush(self.bounds.min + (Vec2::new(x as f32, y as f32) + 0.5) * size);
                let old = &mut self.texels[y * SIDE + x];
                if new.coverage > 0.5 || new.coverage > old.coverage {
                    *old = FoliageTexel { coverage: new.coverage.max(old.coverage), ..new };
                }
            }
        }
    }

    /// Paints a line with round ends. One that is thinner than a texel is drawn that wide, or it would fail the alpha test.
    pub fn line(&mut self, [from, to]: [Vec2; 2], radius: f32, brightness: f32, tilt: Vec2) {
        let texel = self.texel_size().element_product().sqrt();
        let radius = radius.max(0.45 * texel);
        self.fill(Aabb { min: from.min(to) - radius, max: from.max(to) + radius }, |point| {
            let along = ((point - from).dot(to - from) / from.distance_squared(to).max(1e-20)).clamp(0.0, 1.0);
            let depth = radius - point.distance(from.lerp(to, along));
            FoliageTexel { brightness, tilt, coverage: (depth / texel + 0.5).clamp(0.0, 1.0) }
        });
    }
}
