//! Furnace tests: each material of `shaders/common/bsdf.wesl` is lit evenly from all sides, on the adapter.

use glam::{Vec3, Vec4, Vec4Swizzles};
use wgpu::BufferUsages;

use super::gpu::{Gpu, readback::Readback};
use crate::render_scene::material::MaterialKind;

/// The cosines from the normal to the viewer that are tried.
const VIEWS: [f32; 5] = [1.0, 0.8, 0.5, 0.25, 0.1];

/// Each invocation sums a BSDF over a part of the directions on one side.
const FURNACE: &str = "
struct Trial { material: Material, albedo: vec3f, viewer: f32, side: f32, is_underside: f32, water_roughness: f32 }
@group(0) @binding(8) var<storage> trial: Trial;
@group(0) @binding(9) var<storage, read_write> sums: array<vec4f>;

@compute @workgroup_size(64)
fn furnace(@builtin(global_invocation_id) id: vec3u) {
    let bsdf = make_bsdf(trial.material, trial.albedo, trial.is_underside > 0.0);
    let normal = vec3f(0.0, 0.0, 1.0);
    let to_viewer = vec3f(sqrt(1.0 - trial.viewer * trial.viewer), 0.0, trial.viewer);
    let polar = (f32(id.x) + 0.5) / 256.0 * PI / 2.0;
    var sum = vec4f(0.0);
    for (var step = 0.5; step < 512.0; step += 1.0) {
        let bearing = step / 512.0 * PI;
        let to_light = vec3f(sin(polar) * vec2f(cos(bearing), sin(bearing)), cos(polar) * trial.side);
        let there = evaluate_bsdf(bsdf, normal, to_viewer, to_light);
        let water = evaluate_water(trial.water_roughness, normal, to_viewer, to_light);
        sum += vec4f(select(there, vec3f(water), trial.water_roughness > 0.0), 0.0);
        // The way back, each divided by its own cosine.
        let back = evaluate_bsdf(bsdf, normal * trial.side, to_light, to_viewer);
        sum.a += abs(there.g * trial.viewer - back.g * cos(polar));
    }
    sums[id.x] = sum * sin(polar) * PI / (256.0 * 512.0);
}";

#[derive(Clone, Copy)]
struct Trial {
    kind: MaterialKind,
    albedo: Vec3,
    viewer: f32,
    is_underside: bool,
    /// Above 0, water is tried in place of the material.
    water_roughness: f32,
}

impl Trial {
    fn new(kind: MaterialKind, albedo: Vec3, viewer: f32) -> Self {
        Self { kind, albedo, viewer, is_underside: false, water_roughness: 0.0 }
    }
}

struct Scattered {
    reflected: Vec3,
    transmitted: Vec3,
    /// How much the BSDF changes when the light and the viewer change places, summed like the others.
    asymmetry: f32,
}

/// Runs 256 invocations of `source` on a material and the numbers that follow it, and returns what they wrote.
fn kernel(source: &str) -> impl Fn(MaterialKind, &[f32]) -> Vec<Vec4> + use<> {
    let gpu = Gpu::headless(&Default::default()).unwrap();
    // No one shader uses all of the module, and without its imports it is plain WGSL.
    let modules =
        [include_str!("../../shaders/common/math.wesl"), include_str!("../../shaders/common/bsdf.wesl"), source];
    let lines = modules.iter().flat_map(|module| module.lines()).filter(|line| !line.starts_with("import "));
    let source = wgpu::ShaderSource::Wgsl(lines.collect::<Vec<_>>().join("\n").into());
    let pipeline = gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
        entry_point: Some("furnace"),
        compilation_options: Default::default(),
        cache: None,
    });
    move |kind, numbers| {
        let numbers = [bytemuck::cast_slice(&[kind.material()]), numbers].concat();
        let input = gpu.buffer("trial", &numbers, BufferUsages::STORAGE);
        let sums = gpu.buffer("sums", &[Vec4::ZERO; 256], BufferUsages::STORAGE | BufferUsages::COPY_SRC);
        let entries = [(8, &input), (9, &sums)]
            .map(|(binding, buffer)| wgpu::BindGroupEntry { binding, resource: buffer.as_entire_binding() });
        let layout = &pipeline.get_bind_group_layout(0);
        let group = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries });
        let mut encoder = gpu.encoder("furnace");
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(4, 1, 1);
        drop(pass);
        gpu.queue.submit([encoder.finish()]);
        Readback::of_buffer(&gpu, sums.slice(..)).wait(&gpu).unwrap()
    }
}

fn furnace() -> impl Fn(Trial) -> Scattered {
    let run = kernel(FURNACE);
    move |trial| {
        let [front, back] = [1.0, -1.0].map(|side| {
            let rest = [trial.viewer, side, trial.is_underside.into(), trial.water_roughness, 0.0];
            run(trial.kind, &[&trial.albedo.to_array()[..], &rest].concat()).iter().sum::<Vec4>()
        });
        Scattered { reflected: front.xyz(), transmitted: back.xyz(), asymmetry: front.w + back.w }
    }
}

#[test]
fn a_white_material_loses_no_light_and_no_material_makes_any() {
    let scatter = furnace();
    for kind in MaterialKind::ALL {
        for viewer in VIEWS {
            let white = scatter(Trial::new(kind, Vec3::ONE, viewer));
            let total = white.reflected + white.transmitted;
            assert!(total.abs_diff_eq(Vec3::ONE, 0.015), "{kind:?} at {viewer}: {total}");
            for is_underside in [false, true] {
                let own = scatter(Trial { is_underside, ..Trial::new(kind, Vec3::new(0.05, 0.4, 0.8), viewer) });
                let total = own.reflected + own.transmitted;
                assert!(total.max_element() < 1.015 && own.asymmetry < 1e-4, "{kind:?} at {viewer}: {total}");
            }
        }
    }
}

#[test]
fn every_material_reflects_the_colour_that_a_grammar_gives_it() {
    let scatter = furnace();
    for kind in MaterialKind::ALL {
        for color in [Vec3::new(0.6, 0.05, 0.04), Vec3::new(0.1, 0.2, 0.7)] {
            let reflected = scatter(Trial::new(kind, kind.albedo(color), 0.8)).reflected;
            assert!((reflected - color).abs().cmplt(0.06 * color + 0.015).all(), "{kind:?}: {reflected} for {color}");
        }
    }
}

#[test]
fn leaves_scatter_light_as_measured_ones_do() {
    let scatter = furnace();
    // The top, what passes through, and the underside: of an oak, a birch and a spruce (Noda and others, ERDP-2013-02).
    for (kind, measured) in [
        (MaterialKind::Broadleaf, [[0.046, 0.067, 0.037], [0.067, 0.100, 0.009], [0.098, 0.140, 0.071]]),
        (MaterialKind::Broadleaf, [[0.052, 0.070, 0.038], [0.064, 0.089, 0.009], [0.135, 0.164, 0.072]]),
        (MaterialKind::Needle, [[0.063, 0.091, 0.044], [0.048, 0.072, 0.007], [0.063, 0.091, 0.044]]),
    ] {
        let measured = measured.map(Vec3::from);
        let trial = Trial::new(kind, kind.albedo(measured[0]), 1.0);
        let top = scatter(trial);
        let ours = [top.reflected, top.transmitted, scatter(Trial { is_underside: true, ..trial }).reflected];
        for (ours, measured) in ours.into_iter().zip(measured) {
            assert!((ours - measured).abs().cmplt(0.15 * measured + 0.003).all(), "{kind:?}: {ours} for {measured}");
        }
    }
}

#[test]
fn water_reflects_by_fresnels_equations() {
    let scatter = furnace();
    let water = |water_roughness, viewer| {
        scatter(Trial { water_roughness, ..Trial::new(MaterialKind::Mesh, Vec3::ZERO, viewer) }).reflected.x
    };
    // For an index of 1.333, head-on and at 60°.
    for (viewer, expected) in [(1.0, 0.0204), (0.5, 0.0597)] {
        assert!((water(0.18, viewer) / expected - 1.0).abs() < 0.05, "{} at {viewer}", water(0.18, viewer));
    }
    assert!(VIEWS.iter().all(|&viewer| (0.015..0.6).contains(&water(0.4, viewer))));
}

/// Each invocation has a cell of the sphere of directions. It adds up the pdf there, and puts as many samples into the cells.
const SAMPLING: &str = "
struct Trial { material: Material, albedo: vec3f, viewer: f32, sampler_kind: f32 }
@group(0) @binding(8) var<storage> trial: Trial;
@group(0) @binding(9) var<storage, read_write> cells: array<array<atomic<u32>, 2>>;

@compute @workgroup_size(64)
fn furnace(@builtin(global_invocation_id) id: vec3u) {
    let bsdf = make_bsdf(trial.material, trial.albedo, false);
    let basis = orthonormal_basis(vec3f(0.48, -0.6, 0.64));
    let normal = basis[2];
    let to_viewer = basis * spherical_direction(trial.viewer, 0.3);
    var expected = 0.0;
    for (var step = 0u; step < 4096u; step++) {
        let within = vec2f((f32(step) + 0.5) / 4096.0, fract(f32(step) * 0.618034));
        let place = (vec2f(vec2u(id.x % 16u, id.x / 16u)) + within) / 16.0;
        let to_light = basis * spherical_direction(2.0 * place.x - 1.0, place.y);
        let choice = fract(f32(step) * 0.414214 + f32(id.x) * 0.732051);
        var sampled = sample_bsdf(bsdf, normal, to_viewer, choice, place);
        var pdf = bsdf_pdf(bsdf, normal, to_viewer, to_light);
        if trial.sampler_kind == 1.0 {
            sampled = sample_ggx(bsdf.roughness, normal, to_viewer, place);
            sampled *= f32(dot(sampled, normal) > 0.0);
            pdf = ggx_pdf(bsdf.roughness, normal, to_viewer, to_light) * f32(place.x > 0.5);
        } else if trial.sampler_kind == 2.0 {
            sampled = sample_phase(-to_viewer, 0.75, place);
            pdf = phase(-dot(to_viewer, to_light), 0.75) / (4.0 * PI);
        }
        expected += pdf * 4.0 * PI;
        let local = sampled * basis;
        let cell = min(vec2u(vec2f(0.5 + 0.5 * local.z, fract(atan2(local.y, local.x) / TAU)) * 16.0), vec2u(15u));
        atomicAdd(&cells[cell.y * 16u + cell.x][0], u32(length(sampled) > 0.5));
    }
    atomicStore(&cells[id.x][1], u32(expected));
}";

#[test]
fn each_bsdf_is_sampled_as_its_pdf_says() {
    let run = kernel(SAMPLING);
    let surfaces = MaterialKind::ALL.map(|kind| (kind, 0.0));
    // Water's microfacets by themselves, and mist's phase function.
    for (kind, sampler) in surfaces.into_iter().chain([(MaterialKind::Fruit, 1.0), (MaterialKind::Mesh, 2.0)]) {
        for viewer in VIEWS {
            let cells: Vec<[u32; 2]> =
                bytemuck::cast_slice(&run(kind, &[0.03, 0.06, 0.02, viewer, sampler, 0.0, 0.0, 0.0]))[..256].to_vec();
            assert!(cells.iter().map(|cell| cell[0]).sum::<u32>() > 256 * 4096 * 3 / 4, "{kind:?} at {viewer}");
            for (index, [sampled, expected]) in cells.into_iter().enumerate() {
                let allowed = 0.02 * f64::from(expected) + 3.0 * f64::from(expected).sqrt() + 3.0;
                assert!(
                    f64::from(sampled.abs_diff(expected)) < allowed,
                    "{kind:?} at {viewer}, cell {index}: {sampled} for {expected}"
                );
            }
        }
    }
}
