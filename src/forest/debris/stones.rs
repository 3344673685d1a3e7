//! Meshes of rocks. Each is a smooth intersection of random half-spaces, so it has flat faces and rounded edges,
//! with steps where slabs have broken off.

use glam::{Quat, Vec2, Vec3};

use super::{DebrisLod, DebrisMaterial, Submesh, SubmeshVertex};
use crate::math::{
    random::{Purpose, Rng},
    smoothstep,
};

pub(super) const VARIANTS: u8 = 6;
/// The greatest height of an unscaled rock above the ground. Its horizontal radius is about 1.
pub(super) const HEIGHT: f32 = 1.2;

struct Stone {
    /// Each plane's normal, divided by its distance from the centre.
    planes: Vec<Vec3>,
    /// The exponent of the p-norm that blends the planes. A higher one gives sharper edges.
    sharpness: i32,
    /// The wave vectors of the sines that make its faces uneven.
    ripples: [Vec3; 8],
    /// Planes like the others, beyond each of which a slab has broken off.
    fractures: [Vec3; 14],
    size: Vec3,
    tilt: Quat,
}

fn random_direction(rng: &mut Rng) -> Vec3 {
    Vec3::from([(); 3].map(|()| rng.normal() as f32)).normalize_or(Vec3::Y)
}

pub(super) fn boulder(variant: u8, lod: DebrisLod) -> Submesh {
    let mut rng = Rng::new(0, Purpose::Debris, [variant.into(), 1]);
    let mut stone = Stone::new(&mut rng, 0.3, 14, 0.68);
    stone.sharpness = 22;
    stone.size = Vec3::new(1.0, rng.between(0.55, 0.8), rng.between(0.65, 0.95));
    stone.submesh(lod)
}

/// An angular rock. All blocks tilt the same way, as the strata of one outcrop do.
pub(super) fn block(variant: u8, lod: DebrisLod) -> Submesh {
    let mut rng = Rng::new(0, Purpose::Debris, [variant.into(), 2]);
    let mut stone = Stone::new(&mut rng, 0.16, 9, 0.98);
    stone.size = Vec3::new(0.9, rng.between(0.5, 0.7), rng.between(0.55, 0.75));
    stone.tilt = Quat::from_rotation_x(-0.22);
    stone.submesh(lod)
}

impl Stone {
    /// A box whose faces are tilted at random by `askew`. `chips` more planes cut it, at least `nearest` from its
    /// centre.
    fn new(rng: &mut Rng, askew: f32, chips: usize, nearest: f32) -> Self {
        let faces = Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
        let mut planes: Vec<Vec3> = faces.map(|face| (face + askew * random_direction(rng)).normalize()).collect();
        planes.extend((0..chips).map(|_| random_direction(rng) / rng.between(nearest, nearest + 0.3)));
        let ripples = std::array::from_fn(|wave| random_direction(rng) * (3.0 + 1.5 * wave as f32));
        let fractures = std::array::from_fn(|_| random_direction(rng) / rng.between(0.15, 0.75));
        Self { planes, sharpness: 30, ripples, fractures, size: Vec3::ONE, tilt: Quat::IDENTITY }
    }

    /// The point of the surface in `direction` from the centre.
    fn point(&self, direction: Vec3) -> Vec3 {
        /// The height of the centre above the ground.
        const RAISED: f32 = 0.2;
        let nearness: f32 = self.planes.iter().map(|plane| plane.dot(direction).max(0.0).powi(self.sharpness)).sum();
        let smooth = direction * nearness.powf(-1.0 / self.sharpness as f32);
        let uneven: f32 = self.ripples.iter().map(|wave| (wave.dot(smooth) + wave.x * 9.0).sin() / wave.length()).sum();
        let beyond = |plane: &Vec3| (plane.dot(smooth) - 1.0) / plane.length() + 0.12 * uneven;
        let broken: f32 = self.fractures.iter().map(|plane| smoothstep(-0.02, 0.02, beyond(plane))).sum();
        self.tilt * (smooth * (1.0 + 0.06 * uneven) * (1.12 - 0.055 * broken).min(1.08) * self.size) + Vec3::Y * RAISED
    }

    /// Meshes the rock as a cube sphere: a grid on each face of a cube, projected onto the surface.
    fn submesh(&self, lod: DebrisLod) -> Submesh {
        let quads: u32 = match lod {
            DebrisLod::Finest => 20,
            DebrisLod::Fine => 10,
            DebrisLod::Coarse => 3,
        };
        let mut submesh = Submesh::new(DebrisMaterial::Stone);
        for (axis, side) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
            let out = Vec3::AXES[axis] * side;
            let across = Vec3::AXES[(axis + 1) % 3];
            let vertex = |at: u32| {
                let uv = Vec2::new((at % (quads + 1)) as f32, (at / (quads + 1)) as f32) / quads as f32;
                let direction =
                    (out + across * (2.0 * uv.x - 1.0) + out.cross(across) * (2.0 * uv.y - 1.0)).normalize();
                let slope = |aside: Vec3| {
                    let step = aside * 0.5 / quads as f32;
                    self.point((direction + step).normalize()) - self.point((direction - step).normalize())
                };
                let (right, up) = direction.any_orthonormal_pair();
                let normal = slope(right).cross(slope(up)).normalize_or(direction);
                SubmeshVertex { position: self.point(direction), normal, uv, grain: Vec3::Y }
            };
            submesh.add_grid((0..(quads + 1).pow(2)).map(vertex), quads + 1);
        }
        submesh
    }
}
