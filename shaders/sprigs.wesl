// Modelled sprigs: leaves, needles and twigs near the camera. An instance is one meshlet, and lies where its card would.

import package::common::card::{CardSize, unpack_card};
import package::common::frame::{frame, toward_eye};
import package::common::land::{SOIL_PATTERN, clamped, ground_patterns, tiled};
import package::common::leaf::{
    IS_ALOFT, aloft_flag, card_lot, card_pose, card_types, flutter, foliage_bias, foliage_color, sprigs, touching,
};
import package::common::math::{NOWHERE, normalize_or_zero};
import package::common::meshlet::unpack_sprig_meshlet;
import package::common::noise::{dither, hash4, wave};
import package::common::parts::{cards, clip_position, paint, relative_position, toward_viewer, wind_motion};
import package::common::plant::{Plant, unpack_looks, world_normal};
import package::common::surface::{
    BARK, BROADLEAF, GBufferTexel, MODEL_COLOR, NEEDLE, NEUTRAL_BRIGHTNESS, Surface, oct_decode, pack_surface,
};

// Twins of the constants in src/render_scene/sprig_meshes.rs.
const POSITION_RANGE = 8.0;
const IS_RIBBON = 1u;
const IS_EATEN = 2u;
// How far a leaf's tip flutters, for its length and the lean of its plant.
const LEAF_FLUTTER = 16.0;

// `SprigVertex` of that file, four for each quad.
@group(2) @binding(6) var<storage> sprig_vertices: array<vec4u>;

// In the card's frame, and in halves of its length.
struct SprigVertex {
    position: vec3f,
    // A leaf's length, or half a ribbon's width.
    size: f32,
    // A leaf's normal, or a ribbon's direction.
    direction: vec3f,
    uv: vec2f,
    brightness: f32,
    seed: u32,
    layer: u32,
    flags: u32,
}

fn unpack_vertex(words: vec4u) -> SprigVertex {
    let position = vec3f(unpack2x16snorm(words[0]), unpack2x16snorm(words[1]).x) * POSITION_RANGE;
    let shares = unpack4x8unorm(words[2]);
    let bytes = (vec4u(words[3]) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(0xffu);
    let size = unpack2x16float(words[1] >> 16u).x;
    return SprigVertex(position, size, normalize_or_zero(oct_decode(shares.xy * 2.0 - 1.0)), shares.zw, f32(bytes[0]) / 255.0, bytes[1], bytes[2], bytes[3]);
}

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

@vertex
fn corner(@builtin(vertex_index) index: u32, plant: Plant, @location(9) words: vec4u) -> SprigPoint {
    // How far the normals at a ribbon's edges lean toward the viewer.
    const ROUNDNESS = 0.7;
    let meshlet = unpack_sprig_meshlet(words);
    let quad = meshlet.first + index / 4u;
    let own = unpack_vertex(sprig_vertices[4u * min(quad, meshlet.end - 1u) + index % 4u]);
    let card = unpack_card(cards[meshlet.card]);
    let pose = card_pose(plant, card, CardSize(meshlet.size, false, 0.0, 0.0));
    let axes = mat3x3f(normalize_or_zero(card.across), normalize_or_zero(card.along), pose.upper);
    let unit = length(card.along) * pose.size;
    let direction = axes * own.direction;
    let is_ribbon = (own.flags & IS_RIBBON) != 0u;
    let key = own.seed + 256u * meshlet.card;
    let lot = hash4(key);

    var point = pose.centre + axes * own.position * unit;
    let sideways = normalize_or_zero(cross(direction, toward_viewer(plant, point)));
    let side = 2.0 * own.uv.x - 1.0;
    point += sideways * side * own.size * unit * f32(is_ribbon);
    // The sprig swings as its card would, and each leaf shivers on its stalk.
    let swing = pose.swing * (0.5 + 0.5 * own.position.y);
    let shiver = flutter(plant, lot.x, 1.7 + lot.y) * LEAF_FLUTTER * own.size * unit * own.uv.y * f32(!is_ribbon);
    // The two halves of a leaf have normals of their own, along which they would part at the midrib.
    point += pose.upper * (swing[0] + shiver[0]);

    let fade = max(unpack_looks(plant.looks).fade, touching(plant, card.centre, length(card.along) * meshlet.size, card_lot(meshlet.card)));
    let painted = paint(plant, card.paint, point.y, 1.0);
    let is_woody = own.layer == 0u && own.brightness < 0.3;
    return SprigPoint(
        select(clip_position(plant, point), NOWHERE, quad >= meshlet.end || fade >= meshlet.dither_range[1]),
        own.uv,
        wind_motion(plant, point, pose.upper * (swing[1] - swing[0] + shiver[1] - shiver[0])),
        world_normal(plant, select(direction, sideways * side + cross(sideways, direction) * ROUNDNESS, is_ribbon)),
        relative_position(plant, point),
        select(painted.color * (1.0 + (lot.z - 0.5) * vec3f(0.3, 0.1, -0.1)), MODEL_COLOR, frame.shows_lods != 0u),
        own.brightness,
        // A leaf that lies lower in its sprig is under the others.
        painted.sky_visibility * clamp(1.05 + 0.5 * own.position.z, 0.7, 1.25),
        vec2f(max(meshlet.dither_range[0], fade), meshlet.dither_range[1]),
        own.layer,
        select(card_types[card.card_type].material, BARK, is_woody) | aloft_flag(plant, pose.centre),
        select(0u, key + 1u, (own.flags & IS_EATEN) != 0u),
        u32(is_ribbon),
        lot.xw,
    );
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

// The direction in which u rises on the surface, and that of v.
fn tangents(in: SprigPoint) -> mat2x3f {
    let across = dpdx(in.relative);
    let down = dpdy(in.relative);
    let du = vec2f(dpdx(in.uv.x), dpdy(in.uv.x));
    let dv = vec2f(dpdx(in.uv.y), dpdy(in.uv.y));
    let mirroring = sign(du.x * dv.y - du.y * dv.x);
    return mat2x3f(normalize_or_zero(across * dv.y - down * dv.x) * mirroring, normalize_or_zero(down * du.x - across * du.y) * mirroring);
}

@fragment
fn gbuffer(in: SprigPoint) -> GBufferTexel {
    let texel = textureSampleBias(sprigs, clamped, in.uv, in.layer, foliage_bias(in.material));
    // A blade ripples toward its margin, in a way of its own.
    let across = 2.0 * in.uv.x - 1.0;
    let ripples = wave(in.phases.xyx + vec3f(2.3, 0.8, 1.1) * in.uv.y + vec3f(-0.6 * abs(across), 0.45 * across, -0.3 * across)) * f32(in.is_ribbon == 0u);
    // It is puckered and mottled too.
    let mottle = (textureSample(ground_patterns, tiled, in.uv * vec2f(0.13, 0.2) + in.phases, SOIL_PATTERN) - 0.5) * f32(in.is_ribbon == 0u);
    let tilt = texel.xy * 2.0 - 1.0 + 0.35 * mottle.ga + vec2f(0.3 * ripples.y + 0.3 * across * f32(in.is_ribbon == 0u), 0.5 * ripples.x * abs(across) + 0.2 * ripples.z);
    let upper = normalize_or_zero(in.normal) + tangents(in) * tilt;
    let is_needle = (in.material & 0xffu) == NEEDLE;
    // Its hollows, and its base among the other leaves or needles, see less of the sky.
    let openness = select(0.72 + 0.32 * in.uv.y + 0.2 * abs(across) + 0.16 * ripples.y + 0.12 * ripples.x * across, select(1.0, 0.35 + 1.3 * in.uv.y, is_needle), in.is_ribbon != 0u);
    let holes = distance_to_holes(in.uv, in.damage);
    let noise = dither(in.clip.xy, 0.0);
    if texel.a < 0.5 || holes < 1.0 || noise < in.dither_range[0] || noise >= in.dither_range[1] {
        discard;
    }
    // A shoot's texture has its brown axis, and a leaf's has its veins.
    let is_green = in.brightness > 0.3 && in.brightness < 0.95;
    let brightness = select(in.brightness, min(in.brightness * texel.z / NEUTRAL_BRIGHTNESS, 0.9), is_green);
    // Veins have little chlorophyll, and so have the margins of an old leaf and its spots.
    let vein = saturate((texel.z / NEUTRAL_BRIGHTNESS - 1.02) * 5.0);
    let ageing = in.phases.x * in.phases.x * smoothstep(0.05, 0.3, mottle.a + 0.4 * mottle.g + 0.14 * abs(across) * in.uv.y);
    let paling = mix(vec3f(1.0), vec3f(1.9, 1.4, 1.1), max(vein, 0.7 * ageing) * f32(is_green && in.is_ribbon == 0u)) * (1.0 + 0.7 * mottle.a + 0.3 * mottle.g);
    let albedo = foliage_color(in.color, mix(0.2, brightness, smoothstep(1.0, 1.35, holes))) * select(texel.z / NEUTRAL_BRIGHTNESS, 1.0, is_green) * paling * select(1.0, 0.78 + 0.44 * in.uv.y, is_needle);
    let shows_underside = in.is_ribbon == 0u && dot(in.normal, toward_eye(in.relative)) < 0.0;
    let normal = select(upper, -upper, shows_underside);
    // The wax on one leaf is smoother than on the next.
    let gloss = select(0.0, 0.55 * in.phases.y, (in.material & 0xffu) == BROADLEAF && is_green);
    return pack_surface(Surface(albedo, saturate(in.sky_visibility * openness), normal, in.material & 0xffu, shows_underside, (in.material & IS_ALOFT) != 0u, 0.0, gloss), in.motion);
}
