// Modelled sprigs: leaves, needles and twigs near the camera. An instance is one meshlet, and lies where its card would.

import package::common::card::{CardSize, unpack_card};
import package::common::frame::{frame, toward_eye};
import package::common::labels::{class_of_foliage, motion_or_label, plant_label};
import package::common::land::{SOIL_PATTERN, clamped, ground_patterns, tiled};
import package::common::leaf::{aloft_flag, card_lot, card_pose, card_types, flutter, foliage_bias, sprigs, touching};
import package::common::math::{NOWHERE, normalize_or_zero};
import package::common::meshlet::unpack_sprig_meshlet;
import package::common::noise::{dither, hash4};
import package::common::parts::{cards, clip_position, paint, relative_position, toward_viewer, wind_motion};
import package::common::plant::{Plant, unpack_looks, world_normal};
import package::common::surface::{BARK, GBufferTexel, MODEL_COLOR, oct_decode, pack_surface};
import package::objects::sprig::{
    IS_EATEN, IS_ROUND, SprigPoint, distance_to_holes, is_woody, leaf_color, mottling_uv, sprig_surface,
};

// Twin of the constant in src/render_scene/sprig_meshes.rs.
const POSITION_RANGE = 8.0;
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
    let is_ribbon = (own.flags & IS_ROUND) != 0u;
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
    let material = select(card_types[card.card_type].material, BARK, is_woody(own.layer, own.brightness));
    return SprigPoint(
        select(clip_position(plant, point), NOWHERE, quad >= meshlet.end || fade >= meshlet.dither_range[1]),
        own.uv,
        motion_or_label(wind_motion(plant, point, pose.upper * (swing[1] - swing[0] + shiver[1] - shiver[0])), plant_label(plant.id, class_of_foliage(material))),
        world_normal(plant, select(direction, sideways * side + cross(sideways, direction) * ROUNDNESS, is_ribbon)),
        relative_position(plant, point),
        select(leaf_color(painted.color, lot.z), MODEL_COLOR, frame.shows_lods != 0u),
        own.brightness,
        // A leaf that lies lower in its sprig is under the others.
        painted.sky_visibility * clamp(1.05 + 0.5 * own.position.z, 0.7, 1.25),
        vec2f(max(meshlet.dither_range[0], fade), meshlet.dither_range[1]),
        own.layer,
        material | aloft_flag(plant, pose.centre),
        select(0u, key + 1u, (own.flags & IS_EATEN) != 0u),
        u32(is_ribbon),
        lot.xw,
    );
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
    let mottling = textureSample(ground_patterns, tiled, mottling_uv(in), SOIL_PATTERN);
    let axes = tangents(in);
    let noise = dither(in.clip.xy, 0.0);
    if texel.a < 0.5 || distance_to_holes(in.uv, in.damage) < 1.0 || noise < in.dither_range[0] || noise >= in.dither_range[1] {
        discard;
    }
    return pack_surface(sprig_surface(in, texel, mottling, axes, dot(in.normal, toward_eye(in.relative)) < 0.0), in.motion);
}
