// Cards of foliage, where no plant has mesh triangles or textures of the user's own.

import package::common::card::{TRIANGLE, unpack_card};
import package::common::land::clamped;
import package::common::leaf::{Leaf, foliage_bias, is_gap, leaf_corner, leaf_surface, sprigs};
import package::common::noise::dither;
import package::common::parts::{cards, part_at};
import package::common::plant::{CardBatch, Plant};
import package::common::quality::HAS_FINE_DETAIL;
import package::common::surface::{GBufferTexel, pack_baked, pack_surface};

@vertex
fn card_corner(@builtin(vertex_index) index: u32, plant: Plant, batch: CardBatch) -> Leaf {
    let part = part_at(batch.range[0] + index / 4u, batch.range[1]);
    let card = unpack_card(cards[part]);
    return leaf_corner(index, plant, batch, part, card, card.card_type == TRIANGLE, HAS_FINE_DETAIL);
}

fn sprig(in: Leaf) -> vec4f {
    return textureSampleBias(sprigs, clamped, in.uv, in.layer, foliage_bias(in.material));
}

fn gbuffer_texel(in: Leaf) -> GBufferTexel {
    let texel = sprig(in);
    if is_gap(in, texel) || (HAS_FINE_DETAIL && dither(in.clip.xy, 0.0) < in.fade) {
        discard;
    }
    return pack_surface(leaf_surface(in, texel), in.motion);
}

@fragment
fn gbuffer(in: Leaf) -> GBufferTexel {
    return gbuffer_texel(in);
}

@fragment
fn gbuffer_without_motion(in: Leaf) -> @location(0) vec2u {
    return gbuffer_texel(in).surface;
}

@fragment
fn baked(in: Leaf) -> @location(0) u32 {
    let texel = sprig(in);
    if is_gap(in, texel) {
        discard;
    }
    return pack_baked(leaf_surface(in, texel), in.clip);
}

@fragment
fn shadow(in: Leaf) {
    if is_gap(in, sprig(in)) {
        discard;
    }
}
