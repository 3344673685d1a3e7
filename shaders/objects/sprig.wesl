// The leaves, needles and twigs of a modelled sprig.

import package::common::leaf::{IS_ALOFT, foliage_color};
import package::common::math::normalize_or_zero;
import package::common::noise::{hash4, wave};
import package::common::surface::{BROADLEAF, NEEDLE, NEUTRAL_BRIGHTNESS, Surface};

// The flags of a quad. Twins of the constants in src/render_scene/sprig_meshes.rs.
const IS_ROUND = 1u;
const IS_EATEN = 2u;

struct SprigPoint {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
    @location(1) motion: vec2f,
    // Of a leaf's upper side.
    @location(2) normal: vec3f,
    @location(3) relative: vec3f,
    @location(4) @interpolate(flat) color: vec3f,
    @location(5) @interpolate(flat) brightness: f32,
    @location(6) @interpolate(flat) sky_visibility: f32,
    @location(7) @interpolate(flat) dither_range: vec2f,
    @location(8) @interpolate(flat) layer: u32,
    // With the flags of a `Leaf`.
    @location(9) @interpolate(flat) material: u32,
    // 0 for a whole leaf, and else the seed of its holes.
    @location(10) @interpolate(flat) damage: u32,
    @location(11) @interpolate(flat) is_ribbon: u32,
    // Two values from 0 to 1 that differ from leaf to leaf.
    @location(12) @interpolate(flat) phases: vec2f,
}

fn is_woody(layer: u32, brightness: f32) -> bool {
    return layer == 0u && brightness < 0.3;
}

// One leaf is a little yellower or bluer than its sprig, by its `lot` from 0 to 1.
fn leaf_color(of_sprig: vec3f, lot: f32) -> vec3f {
    return of_sprig * (1.0 + (lot - 0.5) * vec3f(0.3, 0.1, -0.1));
}

// How far a point of a leaf is from what insects have eaten: below 1 within a hole.
fn distance_to_holes(uv: vec2f, damage: u32) -> f32 {
    let ragged = uv + 0.02 * wave(uv.yxy * vec3f(7.0, 5.0, 0.0)).xy;
    var nearest = 9.0;
    for (var hole = 0u; hole < 3u; hole++) {
        let lot = hash4(damage * 3u + hole);
        let offset = (ragged - vec2f(lot.x, 0.3 + 0.65 * lot.y)) * vec2f(0.65, 1.0);
        nearest = min(nearest, length(offset) / (0.015 + 0.12 * lot.z * lot.z * lot.z));
    }
    return select(nearest, 9.0, damage == 0u);
}

fn mottling_uv(in: SprigPoint) -> vec2f {
    return in.uv * vec2f(0.13, 0.2) + in.phases;
}

// `texel` is from the blade's texture, and `mottling` is SOIL_PATTERN at `mottling_uv`. `tangents` are the directions in which
// u and v rise.
fn sprig_surface(in: SprigPoint, texel: vec4f, mottling: vec4f, tangents: mat2x3f, is_from_below: bool) -> Surface {
    // A blade ripples toward its margin, in a way of its own.
    let across = 2.0 * in.uv.x - 1.0;
    let ripples = wave(in.phases.xyx + vec3f(2.3, 0.8, 1.1) * in.uv.y + vec3f(-0.6 * abs(across), 0.45 * across, -0.3 * across)) * f32(in.is_ribbon == 0u);
    // It is puckered and mottled too.
    let mottle = (mottling - 0.5) * f32(in.is_ribbon == 0u);
    let tilt = texel.xy * 2.0 - 1.0 + 0.35 * mottle.ga + vec2f(0.3 * ripples.y + 0.3 * across * f32(in.is_ribbon == 0u), 0.5 * ripples.x * abs(across) + 0.2 * ripples.z);
    let upper = normalize_or_zero(in.normal) + tangents * tilt;
    let is_needle = (in.material & 0xffu) == NEEDLE;
    // Its hollows, and its base among the other leaves or needles, see less of the sky.
    let openness = select(0.72 + 0.32 * in.uv.y + 0.2 * abs(across) + 0.16 * ripples.y + 0.12 * ripples.x * across, select(1.0, 0.35 + 1.3 * in.uv.y, is_needle), in.is_ribbon != 0u);
    let holes = distance_to_holes(in.uv, in.damage);
    // A shoot's texture has its brown axis, and a leaf's has its veins.
    let is_green = in.brightness > 0.3 && in.brightness < 0.95;
    let brightness = select(in.brightness, min(in.brightness * texel.z / NEUTRAL_BRIGHTNESS, 0.9), is_green);
    // Veins have little chlorophyll, and so have the margins of an old leaf and its spots.
    let vein = saturate((texel.z / NEUTRAL_BRIGHTNESS - 1.02) * 5.0);
    let ageing = in.phases.x * in.phases.x * smoothstep(0.05, 0.3, mottle.a + 0.4 * mottle.g + 0.14 * abs(across) * in.uv.y);
    let paling = mix(vec3f(1.0), vec3f(1.9, 1.4, 1.1), max(vein, 0.7 * ageing) * f32(is_green && in.is_ribbon == 0u)) * (1.0 + 0.7 * mottle.a + 0.3 * mottle.g);
    let albedo = foliage_color(in.color, mix(0.2, brightness, smoothstep(1.0, 1.35, holes))) * select(texel.z / NEUTRAL_BRIGHTNESS, 1.0, is_green) * paling * select(1.0, 0.78 + 0.44 * in.uv.y, is_needle);
    let shows_underside = in.is_ribbon == 0u && is_from_below;
    let normal = select(upper, -upper, shows_underside);
    // The wax on one leaf is smoother than on the next.
    let gloss = select(0.0, 0.55 * in.phases.y, (in.material & 0xffu) == BROADLEAF && is_green);
    return Surface(albedo, saturate(in.sky_visibility * openness), normal, in.material & 0xffu, shows_underside, (in.material & IS_ALOFT) != 0u, 0.0, gloss);
}
