// Develops the path tracer's film, and removes its noise with an edge-avoiding à-trous wavelet filter (Dammertz et al. 2010).
// The albedo, the normals and the depth say where the edges are, and each pixel's variance says how far it may change
// (Schied et al. 2017). So the filter does less and less as the samples converge.
//
// Direct light has a picture's detail and little noise, and indirect light the reverse, so each is filtered by itself. The
// indirect light is divided by the albedo meanwhile, so that no texture is blurred.

import package::common::math::{BRIGHTEST, LUMINANCE, screen_corner, smoothstep_down};

// The film of trace_film.wesl.
@group(0) @binding(0) var<storage> light_sums: array<vec4f>;
@group(0) @binding(1) var<storage> albedo_sums: array<vec4f>;
@group(0) @binding(2) var<storage> shape_sums: array<vec4f>;
@group(0) @binding(3) var<storage> direct_sums: array<vec4f>;
// Its width, and how many samples each pixel has.
@group(0) @binding(4) var<uniform> film: vec4u;

// As `Demodulated` has them.
@group(1) @binding(0) var indirects: texture_2d<f32>;
@group(1) @binding(1) var directs: texture_2d<f32>;
@group(1) @binding(2) var albedos: texture_2d<f32>;
@group(1) @binding(3) var shapes: texture_2d<f32>;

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
    // Each has the standard deviation of its luminance in alpha.
    @location(0) indirect: vec4f,
    @location(1) direct: vec4f,
    // With the picture's alpha.
    @location(2) albedo: vec4f,
    // The normal, and the logarithm of the depth.
    @location(3) shape: vec4f,
}

// The `mean` of the samples, and how far it may be off.
fn with_deviation(mean: vec3f, sum_of_squares: f32) -> vec4f {
    let samples = f32(film[1]);
    let luminance = dot(mean, LUMINANCE);
    // A few samples may all have missed the light, so a share of the mean counts as well.
    return vec4f(mean, sqrt(max((sum_of_squares / samples - luminance * luminance * (1.0 - 1.0 / samples)) / samples, 0.0)));
}

@fragment
fn demodulate(@builtin(position) clip: vec4f) -> Demodulated {
    let at = film_place(clip);
    let samples = f32(film[1]);
    let light = light_sums[at] / samples;
    let direct = with_deviation(direct_sums[at].rgb / samples, direct_sums[at].a);
    let indirect = with_deviation(max(light.rgb - direct.rgb, vec3f(0.0)), albedo_sums[at].a);
    let albedo = max(albedo_sums[at].rgb / samples, vec3f(1e-4));
    let weight = dot(albedo, LUMINANCE);
    return Demodulated(min(indirect / vec4f(albedo, weight), vec4f(BRIGHTEST)), direct, vec4f(albedo, light.a), shape_sums[at] / (samples * weight));
}

// The square of how many standard deviations two pixels differ by. Both pixels' noise counts, so a bright one gives as much as
// it loses and the picture is no darker for it.
fn contrast(own: vec4f, other: vec4f) -> f32 {
    let difference = dot(other.rgb - own.rgb, LUMINANCE);
    return difference * difference / (own.a * own.a + other.a * other.a + 1e-14);
}

// A pixel's share in a weighted sum of light and of variance.
fn weighted(light: vec4f, weight: f32) -> vec4f {
    return vec4f(light.rgb, light.a * light.a * weight) * weight;
}

struct Filtered {
    // After the last pass, this is the picture.
    @location(0) indirect: vec4f,
    @location(1) direct: vec4f,
}

@fragment
fn filter_light(@builtin(position) clip: vec4f) -> Filtered {
    // How many standard deviations two pixels may differ by, in their indirect and in their direct light.
    const TOLERANCES = vec2f(2.0, 1.4);
    let centre = vec2i(clip.xy);
    let size = vec2i(textureDimensions(albedos));
    let indirect = textureLoad(indirects, centre, 0);
    let direct = textureLoad(directs, centre, 0);
    let albedo = textureLoad(albedos, centre, 0);
    let shape = textureLoad(shapes, centre, 0);
    var sums = mat2x4f();
    var totals = vec2f(0.0);
    for (var tap = 0; tap < 25; tap++) {
        let step = vec2i(tap % 5, tap / 5) - 2;
        let wanted = centre + step * STRIDE;
        let at = clamp(wanted, vec2i(0), size - 1);
        let other_indirect = textureLoad(indirects, at, 0);
        let other_direct = textureLoad(directs, at, 0);
        let other_albedo = textureLoad(albedos, at, 0);
        let turn = textureLoad(shapes, at, 0) - shape;
        let tint = (other_albedo.rgb - albedo.rgb) / (other_albedo.rgb + albedo.rgb);
        let of_guides = dot(turn.xyz, turn.xyz) * vec2f(2.0, 6.0) + dot(tint, tint) * vec2f(1.0, 30.0) + abs(turn.w) * vec2f(4.0, 8.0);
        let of_light = vec2f(contrast(indirect, other_indirect), contrast(direct, other_direct)) / (TOLERANCES * TOLERANCES);
        let of_place = f32(dot(step, step)) * vec2f(0.45, 0.6 * f32(STRIDE)) + 20.0 * abs(other_albedo.a - albedo.a);
        // Where one or two samples have found the sun, there is no detail to keep.
        let sunlit = dot(direct.rgb + other_direct.rgb, LUMINANCE);
        let trust = smoothstep_down(0.3, 0.8, length(vec2f(direct.a, other_direct.a)) / max(sunlit, 1e-9));
        let weights = exp(-of_guides * vec2f(1.0, mix(0.1, 1.0, trust)) - of_light - of_place) * vec2f(dot(other_albedo.rgb, LUMINANCE), 1.0) * f32(all(at == wanted));
        sums += mat2x4f(weighted(other_indirect, weights[0]), weighted(other_direct, weights[1]));
        totals += weights;
    }
    let filtered = Filtered(vec4f(sums[0].rgb, sqrt(abs(sums[0].a))) / totals[0], vec4f(sums[1].rgb, sqrt(abs(sums[1].a))) / totals[1]);
    if IS_LAST {
        return Filtered(vec4f(min(filtered.indirect.rgb * albedo.rgb + filtered.direct.rgb, vec3f(BRIGHTEST)), albedo.a), filtered.direct);
    }
    return filtered;
}
