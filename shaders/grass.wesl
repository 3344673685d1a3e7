// Draws grass, flowers and moss.

import package::common::quality::HAS_FINE_DETAIL;
import package::common::surface::{GBufferTexel, pack_surface};
import package::objects::grass::{Blade, GrassBatch, blade_surface, blade_vertex, is_beside_flower};

@vertex
fn blade(@builtin(vertex_index) index: u32, batch: GrassBatch) -> Blade {
    return blade_vertex(index, batch);
}

fn gbuffer_texel(in: Blade) -> GBufferTexel {
    if HAS_FINE_DETAIL {
        if is_beside_flower(in.in_head) {
            discard;
        }
    }
    return pack_surface(blade_surface(in), in.motion);
}

@fragment
fn gbuffer(in: Blade) -> GBufferTexel {
    return gbuffer_texel(in);
}

@fragment
fn gbuffer_without_motion(in: Blade) -> @location(0) vec2u {
    return gbuffer_texel(in).surface;
}
