// The sun and the sky on a surface.

import package::common::air::{OpenLight, under_mist};
import package::common::bsdf::{Bsdf, Material, evaluate_ambient, evaluate_bsdf, make_bsdf};
import package::common::camera::pixel_width;
import package::common::frame::frame;
import package::common::land::terrain;
import package::common::math::{normalize_or_zero, smoothstep_down};
import package::common::probes::{PROBES_HEIGHT, PROBE_STOREYS, probes_middle, read_slice, volume_ground};
import package::common::quality::HAS_PROBES;
import package::common::shadow::{hill_and_cloud_shadow, tree_shadow};
import package::common::surface::{BARK, CANOPY, GLOSSIEST, SNOW, SOIL, Surface, is_foliage, is_thin};

@group(1) @binding(8) var<uniform> materials: array<Material, CANOPY + 1u>;
@group(2) @binding(4) var probes: texture_3d<f32>;

// The luminance of the foliage around a point that sees so much of the sky. Most of it comes from the lit top of the canopy.
// By the Beer–Lambert law, light a third of the way down is the cube root of the share that is left here.
fn foliage_light(open: OpenLight, sky_visibility: f32) -> vec3f {
    return frame.foliage_bounce * (open.sky + open.sun * mix(frame.sun.y, 0.5, 0.5)) * 0.65 * pow(saturate(sky_visibility), 0.333);
}

// All light but the sun's own, on a white surface that faces up, sideways and down.
struct Ambient {
    up: vec3f,
    side: vec3f,
    down: vec3f,
    // How much more of `side` it gets when it faces +X and +Z.
    lean: vec2f,
}

// From nothing but a surface's sky visibility.
fn guessed_ambient(visibility: f32, open: OpenLight) -> Ambient {
    let foliage = foliage_light(open, visibility) * (1.0 - visibility);
    let up = open.sky * visibility + foliage;
    let down = frame.ground_bounce * (open.sky + open.sun * frame.sun.y) * visibility + 0.5 * foliage;
    // The gaps of a closed canopy are overhead.
    let side = mix(down, up, 0.34 + 0.16 * visibility);
    return Ambient(up, side, down, frame.sky_lean.g * normalize_or_zero(frame.sun * vec3f(1.0, 0.0, 1.0)).xz);
}

fn ambient_at(surface: Surface, point: vec3f, open: OpenLight) -> Ambient {
    let guessed = guessed_ambient(saturate(surface.sky_visibility), open);
    if !HAS_PROBES {
        return guessed;
    }
    let world = frame.origin + point;
    let offset = world.xz - probes_middle();
    let slice = 1.0 + sqrt(saturate((world.y - volume_ground(probes, offset) - 0.5) / PROBES_HEIGHT)) * (PROBE_STOREYS - 1.0);
    let up = read_slice(probes, offset, slice);
    let side = read_slice(probes, offset, slice + PROBE_STOREYS);
    let down = read_slice(probes, offset, slice + 2.0 * PROBE_STOREYS);
    // What a surface knows of its own crown is finer than the probes, but they have seen a part of that too.
    let is_leaf = is_foliage(surface.material);
    let of_own = pow(max(saturate(surface.sky_visibility / max(down.a, 0.05)), 1e-3), select(select(0.5, 0.25, surface.material == BARK), 0.6, is_leaf));
    let own = of_own * select(select(1.05, 0.85, surface.material == SOIL), select(1.15, mix(1.1, 0.9, smoothstep(10.0, 70.0, length(point))), surface.is_in_crown), is_leaf);
    // A lone tree's own sky visibility is all there is to know.
    let share = smoothstep_down(85.0, 118.0, length(point.xz)) * f32(terrain.lawn_radius == 0.0);
    return Ambient(mix(guessed.up, own * up.rgb, share), mix(guessed.side, own * side.rgb, share), mix(guessed.down, own * down.rgb, share), mix(guessed.lean, vec2f(up.a, side.a), share));
}

// Its light on a white surface with this normal.
fn ambient_light(ambient: Ambient, normal: vec3f) -> vec3f {
    let even = mix(ambient.side, 0.5 * (ambient.up + ambient.down), normal.y * normal.y);
    return max(even + 0.5 * (ambient.up - ambient.down) * normal.y + ambient.side * dot(normal.xz, ambient.lean), 0.2 * even);
}

// All that falls on a point.
struct Lighting {
    sun: vec3f,
    ambient: Ambient,
    // How many metres a pixel covers there.
    footprint: f32,
}

// `noise` is from 0 to 1.
fn lighting_at(surface: Surface, point: vec3f, noise: f32) -> Lighting {
    let open = under_mist(frame.origin + point, frame.sunlight * hill_and_cloud_shadow(point));
    return Lighting(open.sun * tree_shadow(surface, point, noise), ambient_at(surface, point, open), pixel_width(length(point)));
}

fn surface_bsdf(surface: Surface) -> Bsdf {
    var material = materials[min(surface.material, CANOPY)];
    material.roughness = mix(material.roughness, GLOSSIEST, surface.gloss);
    material.specular = mix(material.specular, max(material.specular, 0.03), saturate(3.0 * surface.gloss));
    return make_bsdf(material, surface.albedo, surface.is_underside);
}

// A thin surface is seen from either side. A bump that faces away is not seen at all, and is turned until it is.
fn seen_normal(surface: Surface, to_viewer: vec3f) -> vec3f {
    let facing = dot(surface.normal, to_viewer);
    return select(normalize_or_zero(surface.normal + to_viewer * max(0.1 - facing, 0.0)), surface.normal * select(1.0, -1.0, facing < 0.0), is_thin(surface.material));
}

// The share of the sun that a surface is left by what is too close for any shadow map: the next leaves of its sprig, or the
// litter around it. With the sun behind the viewer, each of those hides its own shadow. The figures are the path tracer's.
fn micro_shadow(surface: Surface, to_viewer: vec3f) -> f32 {
    let most = select(select(0.0, 0.5, surface.material == SOIL), select(0.1, 0.27, surface.is_in_crown), is_foliage(surface.material));
    return 1.0 - most * sqrt(saturate(0.8 - 0.8 * dot(to_viewer, frame.sun)));
}

// The luminance of a surface. `occlusion` is the share of the ambient light that its surroundings on screen leave it.
fn shade(surface: Surface, to_viewer: vec3f, lighting: Lighting, occlusion: f32) -> vec3f {
    var bsdf = surface_bsdf(surface);
    // Specular antialiasing: a pixel that holds many leaves shows the sheen of them all, and not the glint of one.
    bsdf.roughness = max(bsdf.roughness, 0.8 * smoothstep(-0.07, 0.09, lighting.footprint) * f32(is_thin(surface.material)));
    let normal = seen_normal(surface, to_viewer);
    let around = lighting.ambient;
    let ambient = evaluate_ambient(bsdf, normal, to_viewer, ambient_light(around, normal), ambient_light(around, -normal), ambient_light(around, reflect(-to_viewer, normal)));
    return evaluate_bsdf(bsdf, normal, to_viewer, frame.sun) * lighting.sun * micro_shadow(surface, to_viewer) + ambient * occlusion;
}

// A surface with the snow that lies on it.
fn under_snow(surface: Surface) -> Surface {
    let is_leaf = is_thin(surface.material);
    let settled = smoothstep(0.45, 0.8, surface.normal.y + 0.25 * sqrt(saturate(surface.sky_visibility)) - 0.2 * f32(is_leaf));
    var snowy = surface;
    snowy.albedo = mix(surface.albedo, SNOW, terrain.snow * settled * select(1.0, 0.55 * surface.sky_visibility, is_leaf));
    return snowy;
}
