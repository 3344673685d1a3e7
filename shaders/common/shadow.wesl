// How much of the sun the trees, the hills and the clouds let through.

import package::common::frame::frame;
import package::common::land::{map_extent, map_place, map_value};
import package::common::math::GOLDEN_ANGLE;
import package::common::noise::wave;
import package::common::quality::{HAS_MESHLETS, SHADOW_TAPS};
import package::common::surface::{CANOPY, Surface, is_thin};
import package::materials::clouds::{CLOUD_BASE, cloud_cover};

@group(2) @binding(1) var shadow_maps: texture_depth_2d_array;
@group(2) @binding(2) var shadow_test: sampler_comparison;
@group(2) @binding(3) var hill_shadows: texture_2d_array<f32>;

// The point at `index` of `count` on a spiral that fills the unit disc.
fn spiral_tap(index: u32, count: u32, noise: f32) -> vec2f {
    // The first turn is the same for every pixel and the second for every tap, so no tap costs a sine.
    let own = vec2f(cos(f32(index) * GOLDEN_ANGLE), sin(f32(index) * GOLDEN_ANGLE));
    let turn = wave(vec3f(noise, noise - 0.25, 0.0)).xy;
    return (turn * own.x + vec2f(-turn.y, turn.x) * own.y) * sqrt(saturate((f32(index) + fract(noise * 7.0)) / f32(max(count, 1u))));
}

// Twin of `USED` in src/render/resources/cascades.rs.
const CASCADE_USED = 0.91;

// Texels along a map's side.
fn shadow_size() -> f32 {
    return f32(textureDimensions(shadow_maps).x);
}

struct FoundCascade {
    offset: vec3f,
    radius: f32,
    layer: i32,
    is_found: bool,
}

// The first cascade that holds `point`. Noise blends each into the next.
fn cascade_at(point: vec3f, noise: f32) -> FoundCascade {
    let all = frame.cascades;
    let radii = vec4f(all[0].radius, all[1].radius, all[2].radius, all[3].radius);
    let holds = vec4f(distance(point, frame.shadow_centre)) < radii * (CASCADE_USED - 0.13 * noise);
    let offset = select(select(select(all[3].offset, all[2].offset, holds[2]), all[1].offset, holds[1]), all[0].offset, holds[0]);
    let radius = select(select(select(radii[3], radii[2], holds[2]), radii[1], holds[1]), radii[0], holds[0]);
    let layer = select(select(select(3, 2, holds[2]), 1, holds[1]), 0, holds[0]);
    return FoundCascade(offset, select(1.0, radius, any(holds)), layer, any(holds));
}

// In the maps' space: right, down and toward the sun.
fn seen_from_sun(point: vec3f) -> vec3f {
    return vec3f(dot(point, frame.shadow_right), dot(point, frame.shadow_down), dot(point, frame.sun));
}

// Metres from the back of a map to its front.
fn shadow_depth(cascade: FoundCascade) -> f32 {
    return 2.0 * (2.0 * cascade.radius + frame.shadow_reach);
}

fn shadow_place(cascade: FoundCascade, seen: vec3f, aside: vec2f) -> vec3f {
    return cascade.offset + seen * vec3f(vec2f(0.5 / cascade.radius), 1.0 / shadow_depth(cascade)) + vec3f(aside / shadow_size(), 0.0);
}

fn shadow_tap(cascade: FoundCascade, seen: vec3f, aside: vec2f) -> f32 {
    let place = shadow_place(cascade, seen, aside);
    return textureSampleCompareLevel(shadow_maps, shadow_test, place.xy, cascade.layer, place.z);
}

// How many metres toward the sun the first thing in its way is. Below 0 if there is none.
fn blocker_distance(cascade: FoundCascade, seen: vec3f, aside: vec2f) -> f32 {
    let place = shadow_place(cascade, seen, aside);
    return (textureLoad(shadow_maps, vec2i(fract(place.xy) * (shadow_size() - 0.001)), cascade.layer, 0) - place.z) * shadow_depth(cascade);
}

// Stands for how the wind has moved the trees since their shadows were drawn: crowns rock, and limbs swing within them.
fn shadow_sway(point: vec3f) -> vec3f {
    let ground = frame.origin.xz + point.xz;
    let waves = wave(vec3f(ground * 0.06, (ground.x - ground.y) * 0.45) + frame.time * vec3f(0.23, 0.19, 0.53));
    return vec3f(waves.xy * vec2f(0.8, 0.5) + waves.z * 0.3, 1.0) * frame.shadow_swing;
}

// Without a map, what sees little of the sky is taken to see as little of the sun.
fn likely_sunshine(surface: Surface) -> f32 {
    return smoothstep(0.05, 0.8, surface.sky_visibility);
}

// How much of the sun the trees let through.
fn tree_shadow(surface: Surface, point: vec3f, noise: f32) -> f32 {
    // The radius of the sun's disc in radians, and a little more for the bright sky around it.
    const GLARE_RADIUS = 0.006;
    const WIDEST_PENUMBRA = 0.16;
    let cascade = cascade_at(point, noise);
    let texel = 2.0 * cascade.radius / shadow_size();
    // Leaves are lit from both sides, and a texel of an impostor may be most of a metre from where it belongs.
    let lift = surface.normal * select(1.5 * texel, 0.0, is_thin(surface.material));
    // A modelled leaf lies off the card that casts its sprig's shadow. Contact shadows make up for what this skips.
    let own_depth = select(0.03, 0.12, HAS_MESHLETS && is_thin(surface.material));
    let seen = seen_from_sun(point + lift) + shadow_sway(point) + vec3f(0.0, 0.0, 1.5 * texel + select(own_depth, 0.5, surface.nearer != 0.0));
    var passed = 0.0;
    if SHADOW_TAPS == 1u {
        passed = shadow_tap(cascade, seen, vec2f(0.0));
    } else {
        // A shadow is the softer the farther it has come (Fernando 2005).
        let search = spiral_tap(0u, 1u, noise) * WIDEST_PENUMBRA / texel;
        let blockers = vec2f(blocker_distance(cascade, seen, search), blocker_distance(cascade, seen, -0.5 * search));
        let radius = max(min(GLARE_RADIUS * max(blockers[0], blockers[1]), WIDEST_PENUMBRA) / texel, 1.0);
        for (var tap = 0u; tap < SHADOW_TAPS; tap++) {
            passed += shadow_tap(cascade, seen, spiral_tap(tap, SHADOW_TAPS, noise) * radius) / f32(SHADOW_TAPS);
        }
    }
    let likely = likely_sunshine(surface);
    let is_known = cascade.is_found && surface.material != CANOPY;
    // The coarser the map, the less it knows of any one leaf in a crown.
    let guessed = mix(passed * saturate(0.3 + surface.sky_visibility), 0.6 * likely, select(0.1, 0.45, SHADOW_TAPS == 1u));
    let in_crown = mix(passed, guessed, smoothstep(0.1, 0.3, select(texel, 1.0, SHADOW_TAPS == 1u)));
    return select(likely, select(passed, in_crown, surface.is_in_crown), is_known);
}

// How much of the sun the hills let through.
fn hill_shadow(point: vec3f) -> f32 {
    let world = frame.origin + point;
    let place = map_place(world.xz);
    // The edge is as soft as the map is coarse.
    let softness = 1.0 + map_extent(place.layer).x / 500.0;
    return smoothstep(-1.5, 0.5, (world.y - map_value(hill_shadows, place).x) / softness);
}

fn cloud_shadow(point: vec3f) -> f32 {
    let overhead = frame.origin.xz + point.xz + frame.sun.xz * (CLOUD_BASE - max(point.y, 0.0)) / (frame.sun.y + 0.02);
    // The camera stands in a gap between the clouds: shade that falls on the whole view only dulls it.
    let shade = 0.9 * smoothstep(0.15, 0.5, cloud_cover(overhead)) * smoothstep(150.0, 700.0, length(point.xz));
    return 1.0 - shade * f32(point.y < CLOUD_BASE);
}

fn hill_and_cloud_shadow(point: vec3f) -> f32 {
    return hill_shadow(point) * cloud_shadow(point);
}
