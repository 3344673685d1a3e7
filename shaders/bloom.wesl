// Bloom: the light that a lens scatters. The picture is halved again and again, and then each level is blurred and blended
// into the finer one, after Jimenez (2014). No light is added or lost, and there is no threshold.

import package::common::math::{ScreenPoint, screen_point};

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var bilinear: sampler;

// The share of each level's light that comes from the coarser ones. Much of it is veiling glare, which lifts all the shadows of
// a picture with bright sky in it.
const SPREAD = 0.85;

@vertex
fn fullscreen(@builtin(vertex_index) index: u32) -> ScreenPoint {
    return screen_point(index);
}

// The mean of four bilinear reads: one that is so many `texels` aside, and three more at right angles to it.
fn four_taps(uv: vec2f, texels: vec2f) -> vec3f {
    var step = texels;
    var sum = vec3f(0.0);
    for (var tap = 0u; tap < 4u; tap++) {
        sum += textureSampleLevel(source, bilinear, uv + step / vec2f(textureDimensions(source)), 0.0).rgb;
        step = vec2f(-step.y, step.x);
    }
    return sum / 4.0;
}

@fragment
fn downsample(in: ScreenPoint) -> @location(0) vec4f {
    return vec4f(four_taps(in.uv, vec2f(1.0)), 1.0);
}

@fragment
fn upsample(in: ScreenPoint) -> @location(0) vec4f {
    // Taps on the axes round off the square that those on the diagonals left.
    return vec4f(four_taps(in.uv, vec2f(1.0, 0.0)), 1.0) * SPREAD;
}
