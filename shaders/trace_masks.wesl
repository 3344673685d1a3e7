// Bakes the opacity masks, from the outlines that the rasteriser tests its pixels against.

import package::common::land::clamped;
import package::common::leaf::sprigs;
import package::common::math::UP;
import package::common::parts::pictures;
import package::common::quality::LANES;
import package::objects::grass::is_beside_flower;
import package::objects::litter::{LitterPoint, is_beside_litter, litter_blotches};
import package::objects::sprig::distance_to_holes;
import package::trace::masks::{LITTER_VARIANTS, MASK_SIDE, MASK_WORDS, WORDS_A_ROW, WORD_TEXELS, place_in_head};

// For each mask, what it shows and a layer or a seed. Twin of `MaskSource` in src/render/trace/masks.rs.
@group(3) @binding(0) var<storage> mask_sources: array<vec2u>;
@group(3) @binding(1) var<storage, read_write> baked_masks: array<u32>;

const OF_FLOWER = 0u;
const OF_LITTER = 1u;
const OF_BLADE = 2u;
const OF_EATEN_BLADE = 3u;

fn is_covered(source: vec2u, uv: vec2f) -> bool {
    if source[0] == OF_FLOWER {
        return !is_beside_flower(place_in_head(uv));
    }
    if source[0] == OF_LITTER {
        let point = LitterPoint(vec4f(), vec2f(2.0 * uv.x - 1.0, uv.y), UP, 1.0, vec3f(), source[1] / LITTER_VARIANTS, 97u * source[1]);
        return !is_beside_litter(point, litter_blotches(point));
    }
    if source[0] <= OF_EATEN_BLADE {
        return textureSampleLevel(sprigs, clamped, uv, source[1], 0.0).a >= 0.5 && distance_to_holes(uv, select(0u, source[1], source[0] == OF_EATEN_BLADE)) >= 1.0;
    }
    let level = log2(max(f32(textureDimensions(pictures).x) / f32(MASK_SIDE), 1.0));
    return textureSampleLevel(pictures, clamped, uv, source[1], level).a >= 0.5;
}

// One invocation takes one word.
@compute @workgroup_size(LANES)
fn bake_masks(@builtin(global_invocation_id) id: vec3u) {
    let corner = vec2u(id.x % WORDS_A_ROW, id.x / WORDS_A_ROW) * WORD_TEXELS;
    let source = mask_sources[id.y];
    var word = 0u;
    for (var bit = 0u; bit < 32u; bit++) {
        let texel = corner + vec2u(bit % WORD_TEXELS.x, bit / WORD_TEXELS.x);
        word |= u32(is_covered(source, (vec2f(texel) + 0.5) / f32(MASK_SIDE))) << bit;
    }
    baked_masks[id.y * MASK_WORDS + id.x] = word;
}
