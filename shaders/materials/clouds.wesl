// Clouds: cumulus as a volume, a veil of cirrus above it, and the closed layer of an overcast day. They keep their height
// above the camera.

import package::common::bsdf::phase;
import package::common::frame::frame;
import package::common::land::{pattern, tiled};
import package::common::math::normalize_or_zero;
import package::common::quality::CLOUD_STEPS;
import package::common::wind::DOWNWIND;
import package::materials::soil::BLOTCH_TURN;

// Metres.
const CLOUD_BASE = 1700.0;
const CLOUD_THICKNESS = 1100.0;
const CLOUD_PATTERN = 13000.0;
const BILLOWS_PATTERN = 1900.0;
// Metres a second.
const CLOUD_SPEED = 14.0;
// The extinction of a metre inside a cloud.
const CLOUD_EXTINCTION = 0.035;

// A point of the ground plane, among the clouds that drift over it.
fn drifted(point: vec2f) -> vec2f {
    return point - DOWNWIND * CLOUD_SPEED * frame.time + frame.cloud_shift * vec2f(0.618, 1.0);
}

// Above 0 under a cloud, and about 1 under the tallest.
fn cloud_cover(point: vec2f) -> f32 {
    return (pattern(drifted(point) / CLOUD_PATTERN, 0.0).a - mix(0.8, 0.2, frame.clouds)) * 4.0;
}

// Above 0 inside the smooth shape of a cloud, which has a flat base and a domed top. `level` is from 0 at the base to 1.
fn cloud_shape(cover: f32, level: f32) -> f32 {
    return min(min(cover, 1.1) - level * level * 1.1, level * 7.0 + 0.05);
}

// Metres along a ray to a `height` above its start, over the curved Earth.
fn distance_to_height(direction: vec3f, height: f32) -> f32 {
    const EARTH = 6.36e6;
    let along = EARTH * max(direction.y, 0.0);
    return 2.0 * EARTH * height / (sqrt(abs(along * along + 2.0 * EARTH * height)) + along);
}

// The light of cumulus along a ray from `start` on the ground plane, and in alpha how much it lets through. `noise` is from
// 0 to 1.
fn cumulus(billows: texture_3d<f32>, start: vec2f, direction: vec3f, noise: f32) -> vec4f {
    let near = distance_to_height(direction, CLOUD_BASE);
    let span = distance_to_height(direction, CLOUD_BASE + CLOUD_THICKNESS) - near;
    let forward = phase(dot(direction, frame.sun), 0.7);
    var light = vec3f(0.0);
    var passed = 1.0;
    for (var step = 0u; step < CLOUD_STEPS && passed > 0.01; step++) {
        // Steps crowd toward the base, which is most of what one sees.
        let shares = (f32(step) + vec3f(0.0, noise, 1.0)) / f32(CLOUD_STEPS);
        let levels = shares * (0.35 + 0.65 * shares);
        let level = levels[1];
        let point = start + direction.xz * (near + span * level);
        let cover = cloud_cover(point);
        let shape = cloud_shape(cover, level);
        if shape <= 0.0 {
            continue;
        }
        let place = vec3f(drifted(point), level * CLOUD_THICKNESS).xzy / BILLOWS_PATTERN;
        let billow = textureSampleLevel(billows, tiled, place, 0.0).r - 0.45;
        // Finer billows tear the edge, which is thin. A small cloud is thin throughout.
        let tatters = textureSampleLevel(billows, tiled, place.zxy * vec3f(3.7, 4.3, 3.1), 0.0).r - 0.45;
        let body = saturate(2.6 * (shape + 1.1 * billow + 0.75 * tatters - 0.2));
        let density = body * body * saturate(7.0 * shape) * saturate(0.05 + 2.5 * cover * cover);
        // The optical depth toward the sun: through this billow, and through the shape some way ahead.
        const AHEAD = 260.0;
        let shape_ahead = cloud_shape(cloud_cover(point + frame.sun.xz * AHEAD), level + frame.sun.y * AHEAD / CLOUD_THICKNESS);
        let billow_ahead = textureSampleLevel(billows, tiled, place + frame.sun * (0.3 * AHEAD / BILLOWS_PATTERN), 0.0).r - 0.45;
        let near_sun = saturate(5.0 * (mix(shape, shape_ahead, 0.3) + 1.1 * billow_ahead - 0.22));
        let depth = CLOUD_EXTINCTION * AHEAD * (0.5 * near_sun + 3.5 * max(shape_ahead - 0.1, 0.0));
        // Light that is scattered once, and by the two-stream approximation the rest.
        let sun = 0.25 * forward * exp(-depth) + 0.62 / (1.0 + 0.3 * depth);
        let opacity = 1.0 - exp(-CLOUD_EXTINCTION * density * span * (levels[2] - levels[0]));
        light += passed * opacity * (frame.high_sunlight * sun + frame.skylight * (0.3 + 0.4 * level));
        passed *= 1.0 - opacity;
    }
    return select(vec4f(light / max(1.0 - passed, 1e-4), 0.0), vec4f(light, passed), passed > 0.01);
}

// How much of the sky a high veil of ice hides, which the wind has combed out.
fn cirrus(start: vec2f, direction: vec3f) -> f32 {
    let point = drifted(start + direction.xz * distance_to_height(direction, 8000.0)) / CLOUD_PATTERN;
    let fields = pattern(BLOTCH_TURN * point * 0.2, 0.0).a;
    let fibres = pattern(vec2f(0.16 * dot(point, DOWNWIND), 0.9 * dot(point, DOWNWIND.yx * vec2f(-1.0, 1.0)) + 0.4 * fields), 0.0).a;
    return saturate(frame.clouds * 3.0) * 0.3 * smoothstep(0.45, 0.85, fields) * smoothstep(0.3, 0.9, fibres) * smoothstep(0.02, 0.2, direction.y);
}

// The CIE's overcast sky, with thicker and thinner parts.
fn overcast_light(start: vec2f, direction: vec3f) -> vec3f {
    let point = start + direction.xz * distance_to_height(direction, CLOUD_BASE);
    let thickness = (pattern(drifted(point) / CLOUD_PATTERN, 1.0).a - 0.5) * smoothstep(0.0, 0.2, direction.y);
    return frame.overcast_zenith * (1.0 + 2.0 * saturate(direction.y)) / 3.0 * (1.0 - 0.9 * thickness);
}

// All the clouds along a ray, as `cumulus` gives them, before the air in front of them.
fn cloud_light(billows: texture_3d<f32>, start: vec2f, direction: vec3f, noise: f32) -> vec4f {
    var clouds = vec4f(0.0, 0.0, 0.0, 1.0);
    if direction.y > 0.0 && frame.clouds > 0.0 && frame.overcast < 1.0 {
        clouds = cumulus(billows, start, direction, noise);
        let veil = cirrus(start, direction) * clouds.a;
        clouds += vec4f(frame.high_sunlight * (0.2 + 0.1 * phase(dot(direction, frame.sun), 0.7)), -1.0) * veil;
        // Far clouds are too small for their steps, and the haze takes over.
        clouds = mix(vec4f(0.0, 0.0, 0.0, 1.0), clouds, smoothstep(0.0, 0.06, direction.y));
    }
    return mix(clouds, vec4f(overcast_light(start, direction), 0.0), frame.overcast);
}

// The light of `clouds` alone, which is not multiplied by their opacity.
fn cloud_color(clouds: vec4f) -> vec3f {
    return clouds.rgb / max(1.0 - clouds.a, 1e-3);
}

// The sky that water mirrors is a map of the directions above the horizon, by a paraboloid.
fn environment_uv(direction: vec3f) -> vec2f {
    return 0.5 + 0.49 * direction.xz / (1.0 + abs(direction.y));
}

fn environment_direction(uv: vec2f) -> vec3f {
    let flat = (uv - 0.5) / 0.49;
    return normalize_or_zero(vec3f(flat.x, max(0.5 - 0.5 * dot(flat, flat), 0.0), flat.y));
}
