// Draws rocks and dead wood, bent to follow the ground.

import package::common::frame::frame;
import package::common::land::{land_at, map_place};
import package::common::math::{UP, turned};
import package::common::noise::dither;
import package::common::quality::HAS_FINE_DETAIL;
import package::common::relief::{hummocks, standing_height};
import package::common::surface::{GBufferTexel, pack_surface};
import package::materials::rock::footprint_of;
import package::objects::debris::{Debris, DebrisVertex, debris_surface, debris_vertex};

override IS_STONE: bool = false;

// Twin of the struct in src/render/resources/debris_selection.rs.
struct DebrisInstance {
    // In relative space.
    @location(6) foot: vec3f,
    @location(7) scale: f32,
    // The cosine and sine of its turn.
    @location(8) turn: vec2f,
    // How many metres it has sunk, at the end of its range.
    @location(9) sunk: f32,
    // How closely it follows the ground under it, from 0 to 1.
    @location(10) draping: f32,
}

@vertex
fn corner(own: DebrisVertex, piece: DebrisInstance) -> Debris {
    let offset = turned(own.position, piece.turn) * piece.scale;
    let ground = standing_height(frame.origin.xz + piece.foot.xz + offset.xz);
    var hummock = 0.0;
    if HAS_FINE_DETAIL {
        let foot = frame.origin + piece.foot;
        hummock = hummocks(foot, land_at(map_place(foot.xz))).z;
    }
    let rise = mix(hummock, ground - frame.origin.y - piece.foot.y, piece.draping);
    let point = piece.foot + offset + UP * (rise - piece.sunk);
    return debris_vertex(own, piece.turn, point, ground);
}

fn gbuffer_texel(in: Debris) -> GBufferTexel {
    let footprint = footprint_of(dpdx(in.relative), dpdy(in.relative));
    return pack_surface(debris_surface(in, footprint, mat2x2f(dpdx(in.uv), dpdy(in.uv)), dither(in.clip.xy, 0.0), IS_STONE), vec2f(0.0));
}

@fragment
fn gbuffer(in: Debris) -> GBufferTexel {
    return gbuffer_texel(in);
}

@fragment
fn gbuffer_without_motion(in: Debris) -> @location(0) vec2u {
    return gbuffer_texel(in).surface;
}
