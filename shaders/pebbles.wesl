// Draws loose stones.

import package::common::surface::{GBufferTexel, pack_surface};
import package::materials::rock::footprint_of;
import package::objects::pebbles::{Pebble, PebbleBatch, pebble_surface, pebble_vertex};

@vertex
fn corner(@builtin(vertex_index) index: u32, batch: PebbleBatch) -> Pebble {
    return pebble_vertex(index, batch);
}

fn gbuffer_texel(in: Pebble) -> GBufferTexel {
    return pack_surface(pebble_surface(in, footprint_of(dpdx(in.relative), dpdy(in.relative))), vec2f(0.0));
}

@fragment
fn gbuffer(in: Pebble) -> GBufferTexel {
    return gbuffer_texel(in);
}

@fragment
fn gbuffer_without_motion(in: Pebble) -> @location(0) vec2u {
    return gbuffer_texel(in).surface;
}
