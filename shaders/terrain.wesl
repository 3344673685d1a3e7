// Draws the terrain's patches, or a single tree's lawn.

import package::common::frame::{frame, view};
import package::common::land::terrain;
import package::common::math::TAU;
import package::common::noise::dither;
import package::common::quality::HAS_FINE_DETAIL;
import package::common::surface::{GBufferTexel, pack_surface};
import package::materials::rock::footprint_of;
import package::objects::terrain::{Ground, Patch, ground_vertex, terrain_surface};

// Only a near patch has fine detail, and only a far one has canopy.
override IS_NEAR: bool = true;
override HAS_RELIEF: bool = IS_NEAR && HAS_FINE_DETAIL;

@vertex
fn patch_corner(@builtin(vertex_index) index: u32, square: Patch) -> Ground {
    return ground_vertex(index, square, HAS_RELIEF, !IS_NEAR);
}

const DISC_SIDES = 96.0;

// The lawn that a single tree stands on, as a fan of triangles.
@vertex
fn disc_corner(@builtin(vertex_index) index: u32) -> Ground {
    let angle = f32(index / 3u + index % 3u) / DISC_SIDES * TAU;
    let point = vec3f(cos(angle), 0.0, -sin(angle)) * terrain.lawn_radius * f32(index % 3u != 2u);
    return Ground(view.clip_from_relative * vec4f(point - frame.origin, 1.0), point - frame.origin, 0.0, 0.0);
}

fn gbuffer_texel(in: Ground) -> GBufferTexel {
    let footprint = footprint_of(dpdx(in.relative), dpdy(in.relative));
    return pack_surface(terrain_surface(in, footprint, dither(in.clip.xy, 0.0), IS_NEAR, !IS_NEAR), vec2f(0.0));
}

@fragment
fn gbuffer(in: Ground) -> GBufferTexel {
    return gbuffer_texel(in);
}

@fragment
fn gbuffer_without_motion(in: Ground) -> @location(0) vec2u {
    return gbuffer_texel(in).surface;
}
