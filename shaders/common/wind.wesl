// The wind, which trees, grass, water and clouds share.

import package::common::frame::frame;
import package::common::noise::wave;

// Which way it blows, on the ground plane.
const DOWNWIND = vec2f(0.8, -0.6);

// How hard a wind of strength 1 blows at a point of the ground. Gusts some tens of metres across travel downwind.
fn gust(point: vec2f, time: f32) -> f32 {
    let along = dot(point, DOWNWIND) - 9.0 * time;
    let across = dot(point, vec2f(-DOWNWIND.y, DOWNWIND.x));
    let waves = wave(vec3f(along / 97.0 + across / 310.0, along / 41.0 - across / 83.0, along / 170.0));
    return 0.55 + dot(waves, vec3f(0.22, 0.13, 0.15));
}

// How far the wind leans a plant's top for each metre of its height. `phase` is the plant's own.
fn lean_at(ground: vec2f, height: f32, phase: f32, time: f32) -> vec2f {
    // A tall tree rocks once in four or five seconds, and leans some 3 cm for each metre in a strong wind.
    let rocking = wave(time * vec3f(0.23, 0.19, 0.0) * inverseSqrt(max(height / 20.0, 0.05)) + phase * 7.0).xy;
    return 0.03 * frame.wind * gust(ground, time) * (DOWNWIND * (1.0 + 0.45 * rocking.x) + DOWNWIND.yx * 0.3 * rocking.y);
}
