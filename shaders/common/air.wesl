// Air, haze and mist, which dim what lies behind them and add the light that they scatter.
//
// Along a ray, light = surface × transmittance + air light × (1 − transmittance). The sky is the same with nothing behind
// it, so a mountain in the haze fades into the very sky around it.

import package::common::bsdf::phase;
import package::common::camera::Ray;
import package::common::frame::frame;
import package::common::land::{clamped, map_place, map_value};
import package::common::math::BRIGHTEST;

// `Daylight::sky_maps` of src/render_scene/daylight.rs.
@group(2) @binding(0) var sky_maps: texture_2d_array<f32>;
// The height that mist is measured from.
@group(1) @binding(9) var mist_floors: texture_2d_array<f32>;

// Twins of the constants in src/render_scene/atmosphere.rs, in metres.
const AIR = vec3f(6.6e-6, 12.3e-6, 29.4e-6);
const HAZE = vec3f(0.076e-3, 0.08e-3, 0.086e-3);
const SCALE_HEIGHTS = vec2f(8000.0, 1200.0);
const HORIZON_RISE = 0.015;
// A distance that stands for the way out of the atmosphere.
const SPACE = 1e7;
// Metres of a ray that mist is followed along.
const MIST_REACH = 6000.0;

// The optical depth of air and haze along a ray from a `height`. Both thin out exponentially upward.
fn air_depth(height: f32, rise: f32, distance: f32) -> vec3f {
    let climb = select(rise, length(vec2f(rise, HORIZON_RISE)), distance >= SPACE) * distance;
    let start = vec2f(max(height, 0.0)) / SCALE_HEIGHTS;
    let span = vec2f(max(height + climb, 0.0)) / SCALE_HEIGHTS - start;
    let means = exp(-start) * select((1.0 - exp(-span)) / span, 1.0 - 0.5 * span, abs(span) < vec2f(0.02));
    return (AIR * means[0] + HAZE * frame.haze * means[1]) * distance;
}

// How far up through the mist a point is: 0 at its floor and 1 at its top.
fn mist_level(world: vec3f) -> f32 {
    return (world.y - map_value(mist_floors, map_place(world.xz)).r) / frame.mist_height;
}

// The mist above a level, in its own height at its bottom's density. It thins out as the square of the way left to its top.
fn mist_above(level: f32) -> f32 {
    let rest = saturate(1.0 - level);
    return rest * rest * rest / 3.0 - min(level, 0.0);
}

// The optical depth of the mist on a straight way between two levels.
fn mist_between(start: f32, end: f32, distance: f32) -> f32 {
    let rest = saturate(1.0 - start);
    return frame.mist * distance * select((mist_above(start) - mist_above(end)) / (end - start), rest * rest, abs(end - start) < 0.002);
}

// The same along a ray. Its floor is read at a few points, and between those the integral is exact, so there is no noise.
fn mist_depth(start: vec3f, direction: vec3f, distance: f32) -> f32 {
    var depth = 0.0;
    var level = 0.0;
    var travelled = 0.0;
    for (var step = 0u; step < frame.mist_steps; step++) {
        let share = f32(step) / f32(frame.mist_steps - 1u);
        let next = min(distance, MIST_REACH) * share * share;
        let next_level = mist_level(start + direction * next);
        depth += mist_between(level, next_level, next - travelled);
        level = next_level;
        travelled = next;
    }
    return depth;
}

// Along a ray from a point of the world.
fn transmittance(start: vec3f, direction: vec3f, distance: f32) -> vec3f {
    return exp(-air_depth(start.y, direction.y, distance) - mist_depth(start, direction, distance));
}

// The light that falls on a point in the open.
struct OpenLight {
    sun: vec3f,
    sky: vec3f,
}

// Mist over a point turns the sun's light there into that of the sky. `sun` is what would reach it without.
fn under_mist(world: vec3f, sun: vec3f) -> OpenLight {
    var light = OpenLight(sun, frame.skylight);
    if world.y < frame.mist_ceiling {
        let depth = frame.mist * frame.mist_height * mist_above(mist_level(world));
        light.sun *= exp(-depth / frame.sun.y);
        // Droplets scatter forward, so by the two-stream approximation most of it still comes down.
        light.sky = (light.sky + (sun - light.sun) * frame.sun.y) / (1.0 + 0.12 * depth);
    }
    return light;
}

// Mist scatters this share of light evenly, and the rest forward, with that asymmetry.
const MIST_EVEN_SHARE = 0.4;
const MIST_ASYMMETRY = 0.75;

fn mist_phase(cosine: f32) -> f32 {
    return mix(phase(cosine, MIST_ASYMMETRY), 1.0, MIST_EVEN_SHARE);
}

// The air light of mist. The thicker it is, the more light it scatters again, and that it sends out evenly. The figures are
// fitted to the path tracer.
fn mist_light(direction: vec3f, light: OpenLight) -> vec3f {
    let again = 1.0 - exp(-0.2 * frame.mist * frame.mist_height);
    return light.sun * (0.25 * mist_phase(dot(direction, frame.sun)) + 0.3 * frame.sun.y * again) + light.sky * mix(0.45, 0.85, again);
}

// The air light of air and haze in the open: the part that the sun gives directly, and the rest.
fn open_air_light(direction: vec3f) -> OpenLight {
    let bearing = dot(direction.xz, frame.sun.xz) * inverseSqrt(max(dot(direction.xz, direction.xz) * dot(frame.sun.xz, frame.sun.xz), 1e-9));
    // A ray that looks down takes the horizon's light, but from as far from the sun as it points.
    let cosine = bearing * select(1.0, length(direction.xz), direction.y < 0.0);
    let uv = sqrt(saturate(vec2f(0.5 - 0.5 * cosine, direction.y)));
    return OpenLight(textureSampleLevel(sky_maps, clamped, uv, 0, 0.0).rgb, textureSampleLevel(sky_maps, clamped, uv, 1, 0.0).rgb);
}

// `light` from `distance` metres along a ray, through air that nothing shades.
fn through_open_air(light: vec3f, start: vec3f, direction: vec3f, distance: f32) -> vec3f {
    let air = open_air_light(direction);
    return mix(air.sun + air.sky, light, exp(-air_depth(start.y, direction.y, distance)));
}

// The froxel volume of air_light.wesl. Its slices lie ever farther apart, from the first distance to the second; and a last
// one reaches into space.
const FIRST_SLICE = 2.0;
const LAST_SLICE = 20000.0;

// The distance of a slice. `share` is from 0 for the first to 1 for the last but one.
fn slice_distance(share: f32) -> f32 {
    return FIRST_SLICE * exp2(share * log2(LAST_SLICE / FIRST_SLICE));
}

// `light` from `distance` metres along the ray of a pixel, as it reaches the camera.
fn through_air(volume: texture_3d<f32>, light: vec3f, pixel: vec2f, ray: Ray, distance: f32) -> vec3f {
    let slices = f32(textureDimensions(volume).z);
    let share = log2(max(distance / FIRST_SLICE, 1.0)) / log2(LAST_SLICE / FIRST_SLICE);
    let air_light = textureSampleLevel(volume, clamped, vec3f(pixel / frame.size, (share * (slices - 2.0) + 0.5) / slices), 0.0).rgb;
    return min(mix(air_light, light, transmittance(frame.origin + ray.start, ray.direction, distance)), vec3f(BRIGHTEST));
}
