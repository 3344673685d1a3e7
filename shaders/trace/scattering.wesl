// How a path scatters at one of its vertices: on a surface, on water or in mist.

import package::common::air::{MIST_ASYMMETRY, MIST_EVEN_SHARE, mist_phase};
import package::common::bsdf::{
    Bsdf, WATER_INDEX, bsdf_pdf, evaluate_bsdf, evaluate_water, ggx_pdf, sample_bsdf, sample_ggx, sample_phase,
    spherical_direction, water_fresnel,
};
import package::common::math::PI;

const ON_SURFACE = 0u;
const ON_WATER = 1u;
const IN_MIST = 2u;

struct PathVertex {
    kind: u32,
    // In relative space.
    point: vec3f,
    to_viewer: vec3f,
    normal: vec3f,
    bsdf: Bsdf,
    // As in `HitSurface` and `Path`.
    facing: vec3f,
    is_solid: bool,
    offset: f32,
}

// Where a ray in that direction starts.
fn ray_origin(vertex: PathVertex, direction: vec3f) -> vec3f {
    return vertex.point + vertex.facing * select(-vertex.offset, vertex.offset, dot(direction, vertex.facing) > 0.0);
}

// Water reflects little head-on, but what it reflects is far brighter than its bed.
fn reflected_share(vertex: PathVertex) -> f32 {
    return clamp(2.0 * water_fresnel(saturate(dot(vertex.normal, vertex.to_viewer))), 0.4, 0.9);
}

// The BSDF or the phase function times the cosine, and after it the pdf of `sample_vertex`.
fn evaluate_vertex(vertex: PathVertex, to_light: vec3f) -> vec4f {
    var own: vec4f;
    if vertex.kind == ON_SURFACE {
        own = vec4f(evaluate_bsdf(vertex.bsdf, vertex.normal, vertex.to_viewer, to_light) / PI, bsdf_pdf(vertex.bsdf, vertex.normal, vertex.to_viewer, to_light));
    } else if vertex.kind == ON_WATER {
        let pdf = reflected_share(vertex) * ggx_pdf(vertex.bsdf.roughness, vertex.normal, vertex.to_viewer, to_light);
        own = vec4f(vec3f(evaluate_water(vertex.bsdf.roughness, vertex.normal, vertex.to_viewer, to_light) / PI), pdf);
    } else {
        own = vec4f(mist_phase(-dot(vertex.to_viewer, to_light)) / (4.0 * PI));
    }
    return vec4f(own.rgb * f32(!vertex.is_solid | (dot(to_light, vertex.facing) > 0.0)), own.a);
}

struct Scattered {
    direction: vec3f,
    // The factor on the path's throughput.
    weight: vec3f,
    // 0 for a ray that goes into water, which refracts it as if it were smooth.
    pdf: f32,
}

fn sample_vertex(vertex: PathVertex, choice: f32, random: vec2f) -> Scattered {
    var direction: vec3f;
    if vertex.kind == ON_SURFACE {
        direction = sample_bsdf(vertex.bsdf, vertex.normal, vertex.to_viewer, choice, random);
    } else if vertex.kind == IN_MIST {
        direction = select(sample_phase(-vertex.to_viewer, MIST_ASYMMETRY, random), spherical_direction(2.0 * random.x - 1.0, random.y), choice < MIST_EVEN_SHARE);
    } else if choice < reflected_share(vertex) {
        direction = sample_ggx(vertex.bsdf.roughness, vertex.normal, vertex.to_viewer, random);
    } else {
        let entering = 1.0 - water_fresnel(saturate(dot(vertex.normal, vertex.to_viewer)));
        return Scattered(refract(-vertex.to_viewer, vertex.normal, 1.0 / WATER_INDEX), vec3f(entering / (1.0 - reflected_share(vertex))), 0.0);
    }
    let own = evaluate_vertex(vertex, direction);
    return Scattered(direction, own.rgb / max(own.a, 1e-12) * f32(any(direction != vec3f(0.0))), max(own.a, 1e-12));
}
