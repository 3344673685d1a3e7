//! The shape of the land and its water.

use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::{height_field::HeightField, image::Image, mist};
use crate::{
    land::{NO_LINE, Rivers, Terrain},
    platform::shared_struct,
};

shared_struct! {
    /// Twin of `RiverVertex` in `shaders/water.wesl`. Its `fall` is how many metres the water falls in one.
    struct RiverVertex {
        position: Vec3,
        fall: f32,
        uv: Vec2,
        downstream: Vec2,
    }
}

/// The surface of all the rivers.
#[derive(Clone)]
pub(crate) struct RiverMesh {
    pub vertices: Arc<Vec<RiverVertex>>,
    pub triangles: Arc<Vec<[u32; 3]>>,
}

impl RiverMesh {
    fn new(rivers: &Rivers) -> Self {
        let (vertices, triangles) = rivers.surface_mesh();
        let vertices = vertices.into_iter().map(|vertex| RiverVertex {
            position: vertex.position,
            fall: vertex.slope,
            uv: vertex.uv,
            downstream: vertex.downstream,
        });
        Self { vertices: Arc::new(vertices.collect()), triangles: Arc::new(triangles) }
    }
}

/// The land, with lakes wherever it is below height 0.
#[derive(Clone)]
pub(crate) struct Land {
    /// The land that is planted.
    pub near: HeightField,
    /// The land out to the horizon, with as many samples.
    pub far: HeightField,
    pub rivers: Option<RiverMesh>,
    /// The height that mist is measured from, over the near land and over the far.
    pub mist_floors: [Image<half::f16>; 2],
    /// The height of the lakes in the coordinates of cameras.
    pub datum: f32,
    /// The heights at which trees end and lasting snow begins.
    pub tree_line: f32,
    pub snow_line: f32,
    /// The cosine of the slope from which on the ground is bare rock.
    pub cliff: f32,
}

impl Land {
    pub(super) fn new(terrain: &Terrain) -> Self {
        let [near, far] = [&terrain.near, &terrain.far].map(HeightField::new);
        Self {
            mist_floors: [&near, &far].map(mist::floor),
            near,
            far,
            rivers: terrain.rivers.as_ref().map(RiverMesh::new),
            datum: terrain.datum,
            tree_line: terrain.tree_line,
            snow_line: terrain.snow_line,
            cliff: terrain.cliff_degrees().to_radians().cos(),
        }
    }

    /// At the nearest point of the near land.
    pub fn mist_floor(&self, point: Vec2) -> f32 {
        let floor = &self.mist_floors[0];
        floor.at((self.near.uv(point).clamp(Vec2::ZERO, Vec2::ONE) * (floor.size - 1).as_vec2()).as_uvec2()).to_f32()
    }

    pub fn highest_mist_floor(&self) -> f32 {
        self.mist_floors
            .iter()
            .flat_map(|floor| floor.texels.iter())
            .fold(0.0, |most, height| most.max(height.to_f32()))
    }

    /// An endless plain at height 0.
    pub(super) fn level() -> Self {
        let plain = HeightField { extent: Vec2::splat(1e6), heights: Image::square(vec![0.0; 4]) };
        Self {
            mist_floors: [(); 2].map(|()| Image::square(vec![half::f16::ZERO; 4])),
            near: plain.clone(),
            far: plain,
            rivers: None,
            datum: 0.0,
            tree_line: NO_LINE,
            snow_line: NO_LINE,
            cliff: 0.0,
        }
    }

    /// Past the far land it falls away. Twin of `land_height` in `shaders/common/land.wesl`.
    pub fn height(&self, point: Vec2) -> f32 {
        /// Metres past the rim at which the height has halved.
        const RIM_FALLOFF: f32 = 900.0;
        if self.near.contains(point) {
            return self.near.at(point);
        }
        self.far.at(point) / (1.0 + (point.abs() - self.far.extent / 2.0).max(Vec2::ZERO).length() / RIM_FALLOFF)
    }

    /// The height of the ground or of a lake on it.
    pub fn surface(&self, point: Vec2) -> f32 {
        self.height(point).max(0.0)
    }
}
