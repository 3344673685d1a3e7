//! Scenes of plain quads under an even sky, whose light is known from theory or from another renderer.

use std::{sync::Arc, time::Duration};

use glam::{Mat3, Quat, Vec2, Vec3, Vec4};

use super::{
    TraceOptions, TraceRequest, TraceTarget, Tracer,
    bvh::{Bvh, BvhLevels, Effort},
    record::{Record, SurfaceKind},
};
use crate::{
    diagnostics::Progress,
    grammar::{Grammar, Options, Season},
    math::random::{Purpose, Rng},
    plant::Tree,
    render::{
        Gpu, Profiling, Readback, Region, SceneSlot, ViewParams,
        gpu::commands::{Commands, Depth},
        resources::{camera_rays::CameraRays, uniforms::FrameUniform},
    },
    render_scene::{
        RenderScene, RenderSceneBuilder,
        image::oct_bytes,
        material::{Material, MaterialKind},
    },
    scene::{Camera, SceneSettings},
    turtle::Skeleton,
};

/// In these scenes they have no coat. The first follows Lambert's law, and the second also lets light through by it.
pub const MATTE: MaterialKind = MaterialKind::Mesh;
pub const TRANSLUCENT: MaterialKind = MaterialKind::Petal;
/// What the second lets through, as a factor on its albedo.
pub const TRANSMITTANCE: f32 = 1.2;

#[derive(Clone, Copy)]
pub struct Quad {
    pub centre: Vec3,
    /// From there to two of its edges.
    pub axes: [Vec3; 2],
    /// The square root of its albedo.
    pub color: [u8; 3],
    pub material: MaterialKind,
}

impl Quad {
    pub fn corners(&self) -> [Vec3; 4] {
        [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]]
            .map(|[x, y]| self.centre + self.axes[0] * x + self.axes[1] * y)
    }

    pub fn albedo(&self) -> Vec3 {
        (Vec3::from(self.color.map(f32::from)) / 255.0).powf(2.0)
    }

    pub fn transformed(&self, position: Vec3, matrix: Mat3) -> Self {
        Self { centre: position + matrix * self.centre, axes: self.axes.map(|axis| matrix * axis), ..*self }
    }

    pub fn record(&self) -> Record {
        let [normals, _] = bytemuck::cast([oct_bytes(self.axes[0].cross(self.axes[1])); 4]);
        let [red, green, blue] = self.color;
        let [front, back] = [self.material as u8, 0].map(|last| u32::from_le_bytes([red, green, blue, last]));
        Record {
            attributes: [normals, normals, front, back],
            ..Record::quad(SurfaceKind::Card, self.corners(), [Vec2::ZERO; 3])
        }
    }
}

/// Level ground at height 0, that reaches so many metres each way.
pub fn ground(reach: i32, color: [u8; 3]) -> Vec<Quad> {
    let tile = |x: i32, z: i32| Quad {
        centre: Vec3::new(x as f32 + 0.5, 0.0, z as f32 + 0.5),
        axes: [Vec3::X / 2.0, Vec3::Z / 2.0],
        color,
        material: MATTE,
    };
    (-reach..reach).flat_map(|x| (-reach..reach).map(move |z| tile(x, z))).collect()
}

pub fn rng(key: u64) -> Rng {
    Rng::new(key, Purpose::Texture, [0; 2])
}

/// A point within `half` of the origin, and a rotation. Both are evenly spread.
pub fn random_pose(rng: &mut Rng, half: Vec3) -> (Vec3, Mat3) {
    let turn = Quat::from_array([(); 4].map(|()| rng.normal() as f32)).normalize();
    (Vec3::from([(); 3].map(|()| rng.between(-1.0, 1.0))) * half, Mat3::from_quat(turn))
}

/// Square leaves with that `side`, at random in the box of `half` its size around `centre`.
pub fn leaves(count: usize, side: f32, centre: Vec3, half: Vec3, color: [u8; 3], material: MaterialKind) -> Vec<Quad> {
    let leaf = Quad { centre: Vec3::ZERO, axes: [Vec3::X, Vec3::Y].map(|axis| axis * side / 2.0), color, material };
    let mut rng = rng(count as u64);
    (0..count)
        .map(|_| random_pose(&mut rng, half))
        .map(|(offset, turn)| leaf.transformed(centre + offset, turn))
        .collect()
}

/// Light as the shaders have it: that of a white surface which faces the sun, and the sky's luminance.
#[derive(Clone, Copy)]
pub struct Lights {
    pub sun: Vec3,
    pub sunlight: f32,
    pub sky: f32,
}

pub struct Shot {
    pub camera: Camera,
    pub size: [u32; 2],
    pub lights: Lights,
    pub samples: u32,
    pub options: TraceOptions,
}

impl Shot {
    pub fn new(camera: Camera, lights: Lights) -> Self {
        Self { camera, size: [64; 2], lights, samples: 16, options: TraceOptions::default() }
    }

    /// The BVH is relative to the camera.
    pub fn bvh(&self, levels: BvhLevels, records: impl Iterator<Item = Record>) -> Bvh {
        let relative = |record: Record| Record { position: record.position - self.camera.position.as_vec3(), ..record };
        levels.finish(vec![records.map(relative).collect()]).unwrap()
    }
}

pub struct Studio {
    tracer: Tracer,
    scene: Arc<RenderScene>,
    slot: SceneSlot,
}

impl Studio {
    pub fn new() -> Self {
        let options = Options::default();
        let skeleton = Skeleton::new(&Grammar::parse("axiom: F").unwrap().derive(&options).unwrap()).unwrap();
        let mut scene =
            RenderSceneBuilder::default().tree(&Tree::new(&skeleton, &options.for_tree(Season::Summer)).unwrap());
        let matte = Material { underside: 1.0, roughness: 1.0, ..Material::default() };
        let materials = &mut Arc::make_mut(&mut scene).materials;
        materials[MATTE as usize] = matte;
        materials[TRANSLUCENT as usize] = Material { transmittance: Vec3::splat(TRANSMITTANCE), ..matte };
        Self { tracer: Tracer::new(&Gpu::headless(&Default::default()).unwrap()), scene, slot: SceneSlot::default() }
    }

    pub fn trace(&mut self, quads: &[Quad], shot: &Shot) -> Vec<Vec4> {
        self.trace_bvh(shot.bvh(BvhLevels::new(), quads.iter().map(Quad::record)), shot)
    }

    /// Each pixel's mean light and alpha. The camera doesn't see the sky.
    pub fn trace_bvh(&mut self, bvh: Bvh, shot: &Shot) -> Vec<Vec4> {
        let Self { tracer, scene, slot } = self;
        let gpu = &tracer.context.gpu.clone();
        let progress = &Progress::default();
        let scene = tracer.load_blocking(slot, scene, progress).unwrap();
        let params = ViewParams { is_transparent: true, ..ViewParams::new(&SceneSettings::default(), shot.camera) };
        let region = Region::whole(shot.size);
        let request = TraceRequest {
            params,
            full_size: shot.size,
            region,
            options: shot.options,
            target: TraceTarget::Light,
            tile_time: Duration::from_secs(1),
            profiling: Profiling::Off,
        };
        tracer.clear();
        tracer.step(scene, &request, 0).unwrap();
        tracer.builder.replace(gpu, bvh);

        let Lights { sun, sunlight, sky } = shot.lights;
        let uniform = FrameUniform {
            sun,
            sunlight: Vec3::splat(sunlight),
            skylight: Vec3::splat(sky),
            // So the light from below the horizon is that of the sky too.
            ground_bounce: Vec3::splat(sky / (sky + sunlight * sun.y).max(1e-9)),
            mist_height: 1.0,
            ..FrameUniform::default()
        };
        let rays = CameraRays::new(&params, &region, Vec2::ZERO);
        gpu.write(&tracer.uniform, &[uniform.with_view(&params, &tracer.context.quality, &rays, shot.size)]);
        let mut commands = Commands::new(gpu, "even sky");
        let even = wgpu::Color { r: sky.into(), g: sky.into(), b: sky.into(), a: 1.0 };
        drop(commands.render_pass("even sky", &[&tracer.environment.view], Some(even), Depth::None));
        commands.finish("even sky").unwrap();

        tracer.sample_blocking(scene, &request, shot.samples, progress).unwrap();
        let sums: Vec<Vec4> = Readback::of_buffer(gpu, tracer.film().unwrap().sums[0].slice(..)).wait(gpu).unwrap();
        sums.iter().map(|sum| sum / shot.samples as f32).collect()
    }
}

pub fn instances(poses: &[(Vec3, Mat3)], root: u32) -> impl Iterator<Item = Record> {
    poses.iter().map(move |&(position, matrix)| Record::instance(position, matrix, root))
}

/// Adds a BVH over `records`, and returns its root.
pub fn add_bvh(levels: &mut BvhLevels, records: impl Iterator<Item = Record>) -> u32 {
    levels.add_level(&[records.collect::<Vec<_>>()], Effort::Thorough)[0]
}

pub fn mean(pixels: &[Vec4]) -> Vec4 {
    pixels.iter().sum::<Vec4>() / pixels.len() as f32
}
