// The surface of lakes and rivers: its waves, foam and ice.

import package::common::land::{pattern, terrain};
import package::common::math::{normalize_or_zero, smoothstep_down};
import package::common::wind::DOWNWIND;
import package::materials::soil::BLOTCH_TURN;

// The albedo of deep water, and the depth in metres at which it hides most of the bed.
const DEEP = vec3f(0.004, 0.014, 0.015);
const CLARITY = 0.7;
const FOAM = vec3f(0.62, 0.66, 0.66);
const ICE = vec3f(0.1, 0.17, 0.22);
// Added to a river's fall, so that its direction is never lost.
const LEAST_FALL = 0.02;

struct Waves {
    normal: vec3f,
    // That of the waves which are too small for the footprint.
    roughness: f32,
    foam: f32,
}

// Waves are drawn out along a river, and travel down it. It foams where it is steep, and over shallows. `flow` is its
// direction times its fall, and `footprint` is in metres.
fn river_waves(uv: vec2f, flow: vec2f, footprint: f32, depth: f32, seconds: f32) -> Waves {
    let fall = length(flow);
    let downstream = flow / max(fall, 1e-4);
    let blur = min(log2(max(footprint / 0.012, 1.0)), 4.0);
    let time = seconds * (1.0 - terrain.snow);
    let small = pattern(vec2f(uv.x + 1.5 * time, uv.y) / vec2f(13.0, 8.0), 1.0 + blur);
    let large = pattern(vec2f(uv.x + 0.9 * time, uv.y + 0.3 * small.a) / vec2f(41.0, 19.0), 0.5 + blur);
    let fine_blur = min(log2(max(footprint / 0.008, 1.0)), 5.0);
    let ripples = pattern(vec2f(uv.x + 1.9 * time, uv.y + 0.25 * small.g) / vec2f(7.3, 1.7), fine_blur);
    // A steep stream drops in steps from pool to pool. It is white below each step, and the foam thins into lace.
    let steepness = smoothstep(0.03, 0.2, fall);
    let bed = pattern(uv / vec2f(23.0, 9.0), 1.0);
    let below_step = fract(-uv.x / 4.3 + 2.2 * bed.a + 0.3 * bed.g + 0.25 * ripples.g);
    let plunge = smoothstep(0.0, 0.25, below_step) * (1.0 - below_step);
    let waves = ((small.ga + large.ag - 1.0) * min(0.1 + 5.0 * fall, 1.0) + (ripples.ga - 0.5) * (0.25 + 1.1 * steepness)) * (1.0 - terrain.snow);
    let slope = downstream * (waves.x + (fall - LEAST_FALL) * (0.6 + 3.0 * plunge * plunge)) + vec2f(-downstream.y, downstream.x) * waves.y;
    let churn = steepness * mix(0.55 * plunge * plunge, 0.04 + 0.5 * (large.a - 0.45), blur / 4.0) + min(0.3 * fall, 0.11) + (0.05 + 0.13 * steepness) * smoothstep_down(0.03, 0.25, depth);
    let foam = smoothstep(0.58, 0.95, 0.2 * (small.g + large.a) + 0.45 * ripples.g + 0.15 * ripples.r + churn);
    return Waves(normalize_or_zero(vec3f(slope.x, 1.0, slope.y)), 0.11 + 0.05 * blur, foam);
}

fn lake_waves(point: vec2f, footprint: f32, wind: f32, seconds: f32) -> Waves {
    let drift = DOWNWIND * seconds;
    let blur = min(log2(max(footprint / 0.032, 1.0)), 2.5);
    let small = pattern((point - 0.35 * drift) / 23.0, 2.0 + 0.4 * blur).ga;
    let large = pattern(BLOTCH_TURN * (point - 0.2 * drift) / 71.0, 1.5 + 0.4 * blur).ag;
    // The wind ruffles some stretches and leaves others like glass.
    let ruffled = smoothstep(0.4, 0.7, pattern((point - 2.0 * drift) / 1300.0, 1.0).a);
    let steepness = 0.015 + wind * (0.05 + 0.17 * ruffled);
    // Each wavelet that leans toward the sun glints.
    let wavelets = pattern(BLOTCH_TURN * (point - 0.5 * drift) / 5.7, 1.0 + 0.6 * blur).ga - 0.5;
    let slope = (small + large - 1.0 + 1.4 * wavelets) * steepness * (1.0 - terrain.snow);
    let roughness = mix(sqrt(abs(steepness * (0.08 + 0.22 * blur))), 0.35, terrain.snow);
    return Waves(normalize_or_zero(vec3f(slope.x, 1.0, slope.y)), roughness, 0.0);
}

// In winter the wind lays snow on the ice in long drifts. This is how much of a point they cover.
fn snow_drifts(point: vec2f, depth: f32) -> f32 {
    let drifts = pattern(vec2f(dot(point, DOWNWIND) / 420.0, dot(point, DOWNWIND.yx * vec2f(-1.0, 1.0)) / 110.0), 0.0).a;
    return terrain.snow * smoothstep(0.35, 0.62, drifts + 0.3 * saturate(1.0 - depth / 1.5));
}
