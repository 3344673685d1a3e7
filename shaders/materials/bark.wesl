// Bark that does not repeat.

import package::common::land::{
    BEDROCK_PATTERN, MULCH_MEAN, MULCH_PATTERN, SOIL_PATTERN, ground_patterns, pattern, tiled,
};
import package::common::math::{LUMINANCE, smoothstep_down};
import package::common::noise::{cell_key, hash4};
import package::common::surface::{GLOSSIEST, MOSS};

@group(1) @binding(7) var barks: texture_2d_array<f32>;

// Twins of the places in `BarkKind` of src/grammar/appearance.rs. These kinds, and those after the second, peel in level strips.
const PAPERY = 1;
const BANDED = 4;

// The limb is cut into ragged patches, and each shows the texture from a place of its own, in a shade of its own.
// `across` and `down` are the footprint: how far `uv` goes from one pixel to the next.
fn patchy_bark(uv: vec2f, across: vec2f, down: vec2f, layer: i32, noise: f32, has_flakes: bool) -> vec4f {
    let patches = pattern(vec2f(uv.x, uv.y * 0.11), 3.0).a;
    let own = hash4(cell_key(vec3i(i32(floor(uv.y * 0.9 + 4.0 * patches + 0.12 * noise)), 0, 0)));
    var texel = textureSampleGrad(barks, tiled, uv + own.xy, layer, across * select(1.0, 0.6, has_flakes), down * select(1.0, 0.6, has_flakes));
    if has_flakes {
        // Within a few metres, the texture is too coarse.
        let is_smooth = layer == PAPERY || layer >= BANDED;
        let finer = select(vec2f(2.0, 1.6), vec2f(1.0, 3.0), is_smooth);
        let flakes = textureSampleGrad(ground_patterns, tiled, uv * finer, BEDROCK_PATTERN, 0.5 * across * finer, 0.5 * down * finer) - 0.5;
        let grain = textureSampleGrad(ground_patterns, tiled, uv * vec2f(2.0, 1.9), MULCH_PATTERN, across, 0.95 * down).a / MULCH_MEAN - 1.0;
        // Cork breaks off in layers. Their edges are contours of the height, and so are sharp from any distance.
        let level = 7.0 * texel.w + 3.0 * flakes.w + 0.3 * grain + 9.0 * patches;
        let nearness = smoothstep_down(0.006, 0.03, length(across) + length(down));
        let layers = (0.62 + 0.6 * fract(0.618 * floor(level))) * mix(0.55, 1.2, smoothstep(0.0, 0.3, fract(level)));
        let fissures = mix(0.4, 1.15, smoothstep(0.24, 0.34, texel.w + 0.25 * flakes.w + 0.03 * grain));
        let brightness = mix(1.0, layers * fissures, nearness * f32(!is_smooth)) * (1.0 + select(0.3, 0.16, is_smooth) * grain);
        texel = vec4f(texel.xy + select(0.4, 0.18, is_smooth) * flakes.xy, texel.z * brightness * (1.0 + 0.9 * flakes.z + 0.5 * flakes.w), texel.w);
    }
    return texel;
}

// Metres from the bottom of an old trunk's furrows to the top of its ridges.
const FURROW_DEPTH = 0.034;
// Twin of the constant in src/render_scene/pictures.rs.
const BRIGHTEST_BARK = 4.0;

struct BarkPoint {
    albedo: vec3f,
    // Around the limb and along it.
    tilt: vec2f,
    // How much of the sky its own furrows leave it.
    openness: f32,
    gloss: f32,
}

// Bark from a user's textures, tinted to a mean `color`. The two texels are those of src/render_scene/pictures.rs.
fn pictured_bark(color: vec3f, relative: vec4f, shape: vec4f) -> BarkPoint {
    const USUAL_ROUGHNESS = 0.85;
    let tilt = shape.xy * 2.0 - 1.0;
    let gloss = saturate((USUAL_ROUGHNESS - shape.z) / (USUAL_ROUGHNESS - GLOSSIEST));
    return BarkPoint(color * relative.rgb * relative.rgb * BRIGHTEST_BARK, tilt * inverseSqrt(max(1.0 - dot(tilt, tilt), 0.05)), 1.0, gloss);
}

// No trunk is a cylinder. This is its unevenness, from 0 to 1.
fn bulges(uv: vec2f) -> f32 {
    return smoothstep(0.2, 0.8, pattern(vec2f(uv.x, uv.y * 0.3), 4.5).a);
}

// Where a branch was shed: a ring of wound wood around a dark eye, under a scar like a chevron.
struct Knot {
    // From 0 to 1.
    height: f32,
    darkness: f32,
    tilt: vec2f,
}

fn knot(uv: vec2f) -> Knot {
    // A knot lies within its cell, and one cell in four has any.
    const CELLS = vec2f(2.0, 1.7);
    let lot = hash4(cell_key(vec3i(vec2i(floor(uv * CELLS)), 5)));
    let size = (0.06 + 0.17 * lot.y * lot.y) * f32(lot.x < 0.25);
    let offset = (fract(uv * CELLS) - 0.5 - (lot.zw - 0.5) * 0.16) * vec2f(1.0 + 0.7 * lot.z, 1.2 + 0.7 * lot.w) / max(size, 1e-3);
    let apart = length(offset);
    let mound = smoothstep_down(0.6, 1.8, apart);
    let eye = smoothstep_down(0.35, 0.6, apart);
    let scar = smoothstep_down(0.08, 0.3, abs(offset.y - 1.0 + 0.55 * offset.x * offset.x)) * smoothstep_down(1.2, 1.8, abs(offset.x));
    let fall = 1.6 * mound * (1.0 - mound) - 1.2 * eye * (1.0 - eye);
    return Knot(mound - 0.5 * eye, max(0.45 * mound + 0.55 * eye, 0.8 * scar), offset / max(apart, 1e-3) * fall);
}

// A factor on the colour that varies over metres, and so still shows from afar: streaks of rain, and on a birch black bands.
// `height` is from 0 at the foot to 1 where the bark is clean.
fn stains(uv: vec2f, layer: i32, height: f32) -> f32 {
    let streaks = pattern(vec2f(uv.x, uv.y * 0.09), 2.0).a;
    let bands = pattern(vec2f(uv.x, uv.y * 0.45), 2.0);
    let rugged = smoothstep(0.6, 0.63, 0.75 * bands.a + 0.25 * bands.g + 0.2 * (1.0 - height)) * f32(layer == PAPERY);
    return (0.15 + 1.0 * streaks + 0.7 * bands.a) * mix(0.7, 1.0, height) * (1.0 - 0.85 * rugged);
}

// In a damp wood, thin limbs are crusted with grey lichen.
fn crusted(albedo: vec3f, uv: vec2f, share: f32) -> vec3f {
    let crust = pattern(uv * vec2f(1.0, 0.8), 1.5);
    return mix(albedo, vec3f(0.115, 0.125, 0.095) * (0.3 + 1.4 * crust.g), saturate(share) * smoothstep(0.42, 0.6, 0.7 * crust.a + 0.3 * crust.g));
}

// Bark with its knots, its crusts of lichen, and moss where it is damp. The last two arguments are from 0 to about 1.
fn weathered(bare: BarkPoint, uv: vec2f, across: vec2f, down: vec2f, layer: i32, maturity: f32, dampness: f32) -> BarkPoint {
    const LICHEN = vec3f(0.19, 0.205, 0.165);
    const ALGAE = vec3f(0.78, 0.86, 0.64);
    let wide = textureSampleGrad(ground_patterns, tiled, uv * vec2f(1.0, 0.31), SOIL_PATTERN, across, 0.31 * down);
    let fine = textureSampleGrad(ground_patterns, tiled, uv * vec2f(1.0, 1.2) + 0.37, SOIL_PATTERN, across, down);
    let shown = saturate(4.0 * maturity);
    let own = knot(uv + 0.11 * (fine.ga - 0.5));
    var point = bare;
    let swelling = bulges(uv);
    point.tilt += shown * (own.tilt + 1.1 * (swelling - vec2f(bulges(uv + vec2f(0.03, 0.0)), bulges(uv + vec2f(0.0, 0.05)))));
    // What stands out has weathered to grey, and the furrows keep the colour of young cork.
    let grey = dot(point.albedo, LUMINANCE) * vec3f(1.04, 1.0, 0.92);
    point.albedo = mix(point.albedo, grey, shown * smoothstep(0.7, 1.0, bare.openness) * smoothstep(0.3, 0.65, fine.a) * 0.7) * mix(1.0, 0.75 + 0.5 * swelling, shown);
    point.albedo *= 1.0 - shown * saturate(own.darkness * (0.4 + 1.2 * fine.g)) * select(0.65, 0.9, layer == PAPERY);
    // Crustose lichens cover smooth bark in a mosaic.
    let crust = floor(9.0 * fine.a + 2.0 * fine.g + 5.0 * wide.a);
    point.albedo *= mix(1.0, 0.72 + 0.56 * fract(0.618 * crust), shown * f32(layer > BANDED) * smoothstep_down(0.02, 0.1, length(across) + length(down)));
    point.albedo *= mix(vec3f(1.0), ALGAE, smoothstep(0.35, 0.9, dampness + wide.a - 0.35));
    let lichen = smoothstep(0.63, 0.65, 0.3 * fine.a + 0.3 * fine.g + 0.14 * fine.r + 0.42 * wide.a) * shown * smoothstep(0.65, 0.95, bare.openness);
    point.albedo = mix(point.albedo, LICHEN * (0.6 + 0.8 * fine.g), 0.65 * lichen);
    let moss = smoothstep(1.0, 1.12, dampness * shown * 0.5 + 0.95 * wide.a + 0.3 * fine.g - 0.1 * bare.openness);
    point.albedo = mix(point.albedo, MOSS * (0.3 + 1.2 * fine.g), moss);
    point.tilt = mix(point.tilt, 2.0 * (fine.gr - 0.5), 0.7 * moss);
    return point;
}
