// Develops the path tracer's film, and removes its noise with an edge-avoiding à-trous wavelet filter (Dammertz et al. 2010).
// The albedo, the normals and the depth say where the edges are, and each pixel's variance says how far it may change
// (Schied et al. 2017). So the filter does less and less as the samples converge.

import package::common::math::{BRIGHTEST, LUMINANCE, screen_corner};
import package::trace::guides::DARKEST_GUIDE;

// The film of trace_film.wesl.
@group(0) @binding(0) var<storage> light_sums: array<vec4f>;
@group(0) @binding(1) var<storage> albedo_sums: array<vec4f>;
@group(0) @binding(2) var<storage> shape_sums: array<vec4f>;
@group(0) @binding(3) var<storage> square_sums: array<f32>;
// Its width, and how many samples each pixel has.
@group(0) @binding(4) var<uniform> film: vec4u;

// The light over the albedo, with the standard deviation of its luminance; the albedo and alpha; and the normal and depth.
@group(1) @binding(0) var lighting: texture_2d<f32>;
@group(1) @binding(1) var albedos: texture_2d<f32>;
@group(1) @binding(2) var shapes: texture_2d<f32>;

// Pixels from one tap to the next.
override STRIDE: i32 = 1;
override IS_LAST: bool = false;

@vertex
fn fullscreen(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return screen_corner(index);
}

fn film_place(clip: vec4f) -> u32 {
    return u32(clip.y) * film[0] + u32(clip.x);
}

@fragment
fn mean_light(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    return light_sums[film_place(clip)] / f32(film[1]);
}

struct Demodulated {
    @location(0) lighting: vec4f,
    @location(1) albedo: vec4f,
    @location(2) shape: vec4f,
}

@fragment
fn demodulate(@builtin(position) clip: vec4f) -> Demodulated {
    let at = film_place(clip);
    let samples = f32(film[1]);
    let light = light_sums[at] / samples;
    let albedo = albedo_sums[at] / samples;
    // A few samples may all have missed the light, so a share of the mean counts as well.
    let variance = (square_sums[at] / samples - albedo.a * albedo.a * (1.0 - 1.0 / samples)) / samples;
    let lit = vec4f(light.rgb / (albedo.rgb + DARKEST_GUIDE), sqrt(max(variance, 0.0)));
    return Demodulated(min(lit, vec4f(BRIGHTEST)), vec4f(albedo.rgb + DARKEST_GUIDE, light.a), shape_sums[at] / samples);
}

@fragment
fn filter_light(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    // How many standard deviations two pixels may differ by.
    const TOLERANCE = 2.0;
    let centre = vec2i(clip.xy);
    let own = textureLoad(lighting, centre, 0);
    let albedo = textureLoad(albedos, centre, 0);
    let shape = textureLoad(shapes, centre, 0);
    var sum = vec4f(0.0);
    var weights = 0.0;
    for (var tap = 0; tap < 25; tap++) {
        let step = vec2i(tap % 5, tap / 5) - 2;
        let at = clamp(centre + step * STRIDE, vec2i(0), vec2i(textureDimensions(lighting)) - 1);
        let other = textureLoad(lighting, at, 0);
        let other_albedo = textureLoad(albedos, at, 0);
        let other_shape = textureLoad(shapes, at, 0);
        // Both pixels' noise counts, so a bright one gives as much as it loses and the picture is no darker for it.
        let contrast = dot(other.rgb - own.rgb, LUMINANCE);
        let variance = own.a * own.a + other.a * other.a + 1e-14;
        let of_light = contrast * contrast / (TOLERANCE * TOLERANCE * variance);
        let turn = other_shape.xyz - shape.xyz;
        let tint = (other_albedo.rgb - albedo.rgb) / (other_albedo.rgb + albedo.rgb);
        let of_depth = abs(other_shape.w - shape.w) / (0.04 * max(min(other_shape.w, shape.w), 1e-3) * (length(vec2f(step * STRIDE)) + 1.0));
        let of_guides = 2.5 * dot(turn, turn) + 2.0 * dot(tint, tint) + of_depth;
        // Where there is little but noise, an edge in the light can't be seen anyway.
        let mean = dot(other.rgb + own.rgb, LUMINANCE);
        let trust = mean * mean / (mean * mean + 16.0 * variance);
        let weight = exp(-0.45 * f32(dot(step, step)) - of_light - of_guides * trust - 20.0 * abs(other_albedo.a - albedo.a));
        sum += vec4f(other.rgb, other.a * other.a * weight) * weight;
        weights += weight;
    }
    if IS_LAST {
        return vec4f(min(sum.rgb / weights * albedo.rgb, vec3f(BRIGHTEST)), albedo.a);
    }
    return vec4f(sum.rgb, sqrt(abs(sum.a))) / weights;
}
