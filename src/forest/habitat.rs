//! Where a plant can stand, and how well a point of the terrain suits a species.

use glam::{Vec2, Vec3};

use crate::{
    land::{Stencil, Terrain},
    math::smoothstep,
    scene::Species,
};

/// The least height above the water at which plants stand, in metres.
const MIN_HEIGHT: f32 = 0.6;

/// The conditions at one point that a species' ranges (`altitude`, `slope`, `moisture`, `light`) are matched against.
#[derive(Clone, Copy)]
pub(super) struct SiteConditions {
    pub point: Vec2,
    /// The height of the ground, in metres.
    pub ground: f32,
    altitude: f32,
    slope: f32,
    moisture: f32,
    pub light: f32,
}

/// The slope of ground with this normal, in degrees.
fn slope(normal: Vec3) -> f32 {
    normal.y.min(1.0).acos().to_degrees()
}

/// Ground that a plant can stand on.
pub(super) struct PlantableGround {
    pub height: f32,
    normal: Vec3,
}

impl PlantableGround {
    /// `None` in water, on a cliff, above the tree line or off the land.
    pub fn at(terrain: &Terrain, point: Vec2) -> Option<Self> {
        Self::from_stencils(terrain, point, &terrain.near.stencil(point.x), &terrain.near.stencil(point.y))
    }

    /// Like [`Self::at`], but reuses the stencils of the terrain's `near` grid at `point`.
    #[inline(always)]
    pub fn from_stencils(terrain: &Terrain, point: Vec2, x: &Stencil, z: &Stencil) -> Option<Self> {
        /// The cosine of a slope that is clearly no cliff. Testing it first saves most calls of `acos`.
        const GENTLE: f32 = 0.79;
        let height = terrain.near.bilinear(x.here, z.here);
        if height < MIN_HEIGHT || point.abs().cmpgt(terrain.extent / 2.0).any() || height > terrain.tree_line {
            return None;
        }
        if terrain.plot_radius.is_some_and(|radius| point.length() > radius) {
            return None;
        }
        if terrain.rivers.as_ref().is_some_and(|rivers| rivers.depths.bilinear(x.here, z.here) > -MIN_HEIGHT / 2.0) {
            return None;
        }
        let normal = terrain.near.normal_at_stencils(x, z);
        (normal.y > GENTLE || slope(normal) < terrain.cliff_degrees()).then_some(Self { height, normal })
    }
}

impl SiteConditions {
    /// `None` where no plant can stand.
    pub fn at(terrain: &Terrain, point: Vec2) -> Option<Self> {
        let PlantableGround { height, normal } = PlantableGround::at(terrain, point)?;
        Some(Self {
            point,
            ground: height,
            altitude: height / terrain.highest,
            slope: slope(normal),
            moisture: terrain.moisture.at(point),
            light: 1.0 - terrain.tree_cover.at(point),
        })
    }

    /// How well the site suits `species`, from almost 0 to 1. It is never 0, so that every site has some species.
    pub fn suitability(&self, species: &Species) -> f32 {
        let within = |range: Option<[f64; 2]>, value: f32, softness: f32| {
            range.map_or(1.0, |[low, high]| smoothstep(-softness, 0.0, (value - low as f32).min(high as f32 - value)))
        };
        1e-6 + within(species.altitude, self.altitude, 0.08)
            * within(species.slope, self.slope, 4.0)
            * within(species.moisture, self.moisture, 0.1)
            * within(species.light, self.light, 0.1)
    }
}
