// The sun and the sky on a surface.

import package::common::air::{OpenLight, under_mist};
import package::common::bsdf::{Bsdf, Material, evaluate_ambient, evaluate_bsdf, make_bsdf};
import package::common::camera::pixel_width;
import package::common::frame::frame;
import package::common::land::{clamped, terrain};
import package::common::math::{normalize_or_zero, smoothstep_down};
import package::common::probes::{COLUMNS_EXTENT, PROBES_EXTENT, PROBES_HEIGHT, PROBE_STOREYS, probes_middle};
import package::common::quality::HAS_PROBES;
import package::common::shadow::{hill_and_cloud_shadow, tree_shadow};
import package::common::surface::{CANOPY, GLOSSIEST, SNOW, Surface, is_thin};

@group(1) @binding(8) var<uniform> materials: array<Material, CANOPY + 1u>;
@group(2) @binding(4) var probes: texture_2d_array<f32>;

// The luminance of the foliage around a point that sees so much of the sky. Most of it comes from the lit top of the canopy.
// By the Beer–Lambert law, light a third of the way down is the cube root of the share that is left here.
fn foliage_light(open: OpenLight, sky_visibility: f32) -> vec3f {
    return frame.foliage_bounce * (open.sky + open.sun * mix(frame.sun.y, 0.5, 0.5)) * pow(saturate(sky_visibility), 0.333);
}

// All light but the sun's own, as the mean luminance above and below a point.
struct Ambient {
    above: vec3f,
    below: vec3f,
    // Toward where more of the sky is open, on the ground plane.
    lean: vec2f,
    // From 0 in the open to 1 under a closed canopy, whose gaps are all overhead.
    enclosure: f32,
}

fn ambient_at(surface: Surface, point: vec3f, open: OpenLight, noise: f32) -> Ambient {
    var probe = vec4f(1.0, 1.0, 0.0, 0.0);
    if HAS_PROBES {
        let world = frame.origin + point + surface.normal;
        let offset = world.xz - probes_middle();
        let share = (world.y - textureSampleLevel(probes, clamped, offset / COLUMNS_EXTENT + 0.5, 0, 0.0)[0]) / PROBES_HEIGHT;
        let layer = 1 + i32(sqrt(saturate(share)) * (PROBE_STOREYS - 1.001) + fract(noise * 3.0));
        probe = mix(probe, textureSampleLevel(probes, clamped, offset / PROBES_EXTENT + 0.5, layer, 0.0), smoothstep_down(50.0, 88.0, length(point)));
    }
    let visibility = saturate(surface.sky_visibility * probe.xy);
    let foliage = foliage_light(open, visibility[0]) * (1.0 - visibility[0]);
    let ground = frame.ground_bounce * (open.sky * visibility[0] + open.sun * frame.sun.y * visibility[1]);
    return Ambient(open.sky * visibility[0] + foliage, ground + 0.5 * foliage, probe.zw, 1.0 - visibility[0]);
}

// Its light on a white surface with this normal. `upward` is the share that comes from above.
fn ambient_light(ambient: Ambient, normal: vec3f, upward: f32) -> vec3f {
    let leaning = 1.0 + frame.sky_lean * dot(normal.xz, normalize_or_zero(frame.sun * vec3f(1.0, 0.0, 1.0)).xz) + dot(normal.xz, ambient.lean);
    return mix(ambient.below, ambient.above * max(leaning, vec3f(0.2)), upward * mix(1.0, 1.2 * upward, 0.8 * ambient.enclosure));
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
    return Lighting(open.sun * tree_shadow(surface, point, noise), ambient_at(surface, point, open, noise), pixel_width(length(point)));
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

// The luminance of a surface. `occlusion` is the share of the ambient light that its surroundings on screen leave it.
fn shade(surface: Surface, to_viewer: vec3f, lighting: Lighting, occlusion: f32) -> vec3f {
    var bsdf = surface_bsdf(surface);
    // Specular antialiasing: a pixel that holds many leaves shows the sheen of them all, and not the glint of one.
    bsdf.roughness = max(bsdf.roughness, 0.8 * smoothstep(-0.07, 0.09, lighting.footprint) * f32(is_thin(surface.material)));
    let normal = seen_normal(surface, to_viewer);
    let mirrored = reflect(-to_viewer, normal);
    let ambient = evaluate_ambient(
        bsdf,
        normal,
        to_viewer,
        ambient_light(lighting.ambient, normal, 0.5 + 0.5 * normal.y),
        ambient_light(lighting.ambient, -normal, 0.5 - 0.5 * normal.y),
        ambient_light(lighting.ambient, mirrored, saturate(0.5 + 0.8 * mirrored.y)),
    );
    return evaluate_bsdf(bsdf, normal, to_viewer, frame.sun) * lighting.sun + ambient * occlusion;
}

// A surface with the snow that lies on it.
fn under_snow(surface: Surface) -> Surface {
    let is_leaf = is_thin(surface.material);
    let settled = smoothstep(0.45, 0.8, surface.normal.y + 0.25 * sqrt(saturate(surface.sky_visibility)) - 0.2 * f32(is_leaf));
    var snowy = surface;
    snowy.albedo = mix(surface.albedo, SNOW, terrain.snow * settled * select(1.0, 0.55 * surface.sky_visibility, is_leaf));
    return snowy;
}
