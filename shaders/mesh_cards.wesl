// Cards among which some are mesh triangles, or show a user's texture.

import package::common::card::{Card, TRIANGLE, unpack_card};
import package::common::land::{clamped, tiled};
import package::common::leaf::{Leaf, foliage_bias, is_gap, leaf_corner, leaf_surface, sprigs};
import package::common::math::normalize_or_zero;
import package::common::noise::dither;
import package::common::parts::{cards, part_at, pictures, toward_viewer};
import package::common::plant::{CardBatch, FULL_CARDS, Plant, world_normal};
import package::common::surface::{GBufferTexel, MESH, Surface, pack_baked, pack_surface};
import package::objects::mesh_card::{IS_MESH_TRIANGLE, IS_SOLID, IS_TEXTURED, second_record, unpack_mesh_card};

// As `Leaf`, but with a normal for each corner, and the flags above.
struct MeshCardVertex {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
    @location(1) motion: vec2f,
    @location(2) normal: vec3f,
    @location(3) @interpolate(flat) tangent: vec4f,
    @location(4) @interpolate(flat) color: vec3f,
    @location(5) @interpolate(flat) sky_visibility: f32,
    @location(6) @interpolate(flat) fade: f32,
    @location(7) @interpolate(flat) layer: u32,
    @location(8) @interpolate(flat) material: u32,
    @location(9) @interpolate(flat) scatter: vec3f,
    @location(10) @interpolate(flat) flags: u32,
}

// By what factor a card's area must grow, as in `Tree::enlarged`.
fn enlargement(batch: CardBatch, card: Card, count: f32) -> f32 {
    // The last that are kept are shrinking away, and count as half.
    let cut = max(round(batch.kept * 0.5 * (1.0 + FULL_CARDS)), 1.0);
    let least = select(0.0, second_record(batch.first_card + u32(min(cut, max(count - 1.0, 0.0)))).centre.x, cut < count);
    return max(least / area_of(card), 1.0);
}

fn area_of(card: Card) -> f32 {
    return max(4.0 * length(cross(card.across, card.along)), 1e-20);
}

// Twin of `Card::enlarged`.
fn enlarged(card: Card, factor: f32, is_mesh_triangle: bool) -> Card {
    let third = card.across - card.along;
    let longer = select(card.across, card.along, length(card.along) > length(card.across));
    let longest = select(longer, third, length(third) > length(longer));
    let broadening = select(1.0, clamp(2.0 * dot(longest, longest) / area_of(card), 1.0, factor), is_mesh_triangle);
    let edge = normalize_or_zero(longest);
    let size = sqrt(abs(factor / broadening));
    var grown = card;
    grown.across = (card.across + (card.across - edge * dot(edge, card.across)) * (broadening - 1.0)) * size;
    grown.along = (card.along + (card.along - edge * dot(edge, card.along)) * (broadening - 1.0)) * size;
    grown.centre += (grown.across + grown.along - card.across - card.along) / 3.0 * f32(is_mesh_triangle);
    return grown;
}

@vertex
fn card_corner(@builtin(vertex_index) index: u32, plant: Plant, batch: CardBatch) -> MeshCardVertex {
    let part = part_at(batch.range[0] + index / 4u, batch.range[1]);
    var card = unpack_card(cards[part]);
    // A triangle's fourth corner is its second.
    let mesh_card = unpack_mesh_card(second_record(part), select(index & 3u, 1u, (index & 3u) == 3u));
    let is_mesh_triangle = (mesh_card.flags & IS_MESH_TRIANGLE) != 0u;
    let facing = normalize_or_zero(cross(card.across, card.along));
    let is_back = dot(facing, toward_viewer(plant, card.centre)) < 0.0;
    card.paint = select(card.paint, (card.paint & 0xff000000u) | mesh_card.back, is_mesh_triangle && is_back);
    // A prototype's first card is never left out, so in place of its priority stands the number of cards. With no mesh cards
    // that is 0, and all its cards grow alike.
    let count = second_record(batch.first_card).centre.x;
    let factor = enlargement(batch, card, count);
    var own = batch;
    own.enlargement = select(1.0, batch.enlargement, count == 0.0);
    let leaf = leaf_corner(index, plant, own, part, enlarged(card, factor, is_mesh_triangle), is_mesh_triangle || card.card_type == TRIANGLE, true);
    // A triangle that stands for several faces the way that they do on average.
    let normal = select(mesh_card.normal, -mesh_card.normal, is_back) + card.outward * min((factor - 1.0) / 3.0, 1.0);
    let rim = 0.5 / vec2f(textureDimensions(pictures)) * f32((mesh_card.flags & IS_TEXTURED) != 0u);
    return MeshCardVertex(
        leaf.clip,
        // The sampler repeats, so a card keeps off the edges.
        select(mix(rim, 1.0 - rim, leaf.uv), mesh_card.uv, is_mesh_triangle),
        leaf.motion,
        select(leaf.normal, world_normal(plant, normal), is_mesh_triangle),
        leaf.tangent,
        leaf.color,
        leaf.sky_visibility,
        leaf.fade,
        leaf.layer,
        select(leaf.material, MESH, (mesh_card.flags & IS_SOLID) != 0u),
        leaf.scatter,
        mesh_card.flags,
    );
}

fn as_leaf(in: MeshCardVertex) -> Leaf {
    return Leaf(in.clip, in.uv, in.motion, in.normal, in.tangent, in.color, in.sky_visibility, in.fade, in.layer, in.material, in.scatter);
}

fn read_texel(in: MeshCardVertex) -> vec4f {
    let own = textureSampleBias(pictures, tiled, in.uv, in.layer, foliage_bias(in.material));
    return select(textureSampleBias(sprigs, clamped, in.uv, in.layer, foliage_bias(in.material)), own, (in.flags & IS_TEXTURED) != 0u);
}

fn mesh_card_surface(in: MeshCardVertex, texel: vec4f) -> Surface {
    var surface = leaf_surface(as_leaf(in), texel);
    if in.flags != 0u {
        // A user's texture holds the square roots of its colours.
        surface.albedo = in.color * select(vec3f(1.0), texel.rgb * texel.rgb, (in.flags & IS_TEXTURED) != 0u);
        surface.normal = in.normal;
    }
    return surface;
}

fn gbuffer_texel(in: MeshCardVertex) -> GBufferTexel {
    let texel = read_texel(in);
    if is_gap(as_leaf(in), texel) || dither(in.clip.xy, 0.0) < in.fade {
        discard;
    }
    return pack_surface(mesh_card_surface(in, texel), in.motion);
}

@fragment
fn gbuffer(in: MeshCardVertex) -> GBufferTexel {
    return gbuffer_texel(in);
}

@fragment
fn gbuffer_without_motion(in: MeshCardVertex) -> @location(0) vec2u {
    return gbuffer_texel(in).surface;
}

@fragment
fn baked(in: MeshCardVertex) -> @location(0) u32 {
    let texel = read_texel(in);
    if is_gap(as_leaf(in), texel) {
        discard;
    }
    return pack_baked(mesh_card_surface(in, texel), in.clip);
}

@fragment
fn shadow(in: MeshCardVertex) {
    if is_gap(as_leaf(in), read_texel(in)) {
        discard;
    }
}
