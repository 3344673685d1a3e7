// Draws litter.

import package::common::land::{MULCH_PATTERN, ground_patterns, tiled};
import package::common::surface::{GBufferTexel, pack_surface};
import package::objects::litter::{
    LitterBatch, LitterPoint, fallen_branch_vertex, fallen_leaf_vertex, fallen_stick_vertex, is_beside_litter,
    litter_blotches, litter_grain_uv, litter_surface,
};

@vertex
fn leaf(@builtin(vertex_index) index: u32, batch: LitterBatch) -> LitterPoint {
    return fallen_leaf_vertex(index, batch);
}

@vertex
fn stick(@builtin(vertex_index) index: u32, batch: LitterBatch) -> LitterPoint {
    return fallen_stick_vertex(index, batch);
}

@vertex
fn branch(@builtin(vertex_index) index: u32, batch: LitterBatch) -> LitterPoint {
    return fallen_branch_vertex(index, batch);
}

@fragment
fn gbuffer(in: LitterPoint) -> GBufferTexel {
    let blotches = litter_blotches(in);
    let mulch = textureSample(ground_patterns, tiled, litter_grain_uv(in), MULCH_PATTERN);
    if is_beside_litter(in, blotches) {
        discard;
    }
    return pack_surface(litter_surface(in, blotches, mulch), vec2f(0.0));
}
