// Draws tubes and the spheres at their joints, built in the vertex shader from the records of src/render_scene/prototypes.rs.

import package::common::land::tiled;
import package::common::math::{NOWHERE, TAU, UP, normalize_or_zero};
import package::common::meshlet::{PATCH_QUADS, unpack_bark_patch};
import package::common::noise::dither;
import package::common::parts::{part_at, toward_viewer};
import package::common::plant::{Plant, WoodBatch};
import package::common::quality::HAS_FINE_DETAIL;
import package::common::surface::{GBufferTexel, Surface, pack_baked, pack_surface};
import package::common::tube::{read_tube, ring, rotated, shown_radius};
import package::materials::bark::{barks, patchy_bark};
import package::objects::wood::{BARK_LENGTH, IS_RIBBON, SIDES, Wood, bark_surface, bark_vertex, spoke, wood};

@vertex
fn tube(@builtin(vertex_index) index: u32, plant: Plant, batch: WoodBatch) -> Wood {
    let part = batch.first + index / (2u * SIDES + 2u);
    let tube = read_tube(plant, part_at(part, batch.end));
    let corner = index % (2u * SIDES + 2u);
    let own = ring(plant, batch, tube, (corner & 1u) == 1u);
    let around = f32(corner / 2u) / f32(SIDES);
    let outward = spoke(own, around);
    let uv = vec2f(around * tube.repeats, own.reach / BARK_LENGTH);
    var out = wood(plant, tube, own.centre + outward * own.radius, outward, rotated(own.turn, UP), uv, own.flare);
    out.clip = select(out.clip, NOWHERE, part >= batch.end);
    return out;
}

@vertex
fn bark_patch(@builtin(vertex_index) index: u32, plant: Plant, @location(9) words: vec4u) -> Wood {
    let own = unpack_bark_patch(words);
    let cell = vec2u(own.index % own.grid.x, own.index / own.grid.x);
    let quads = vec2f(own.grid * PATCH_QUADS);
    let place = vec2f(cell * PATCH_QUADS + vec2u(index / (PATCH_QUADS + 1u), index % (PATCH_QUADS + 1u))) / quads;
    return bark_vertex(plant, read_tube(plant, own.tube), place, quads);
}

// A tube of a few pixels across, as one quad that faces the viewer and is shaded as if it were round.
@vertex
fn ribbon(@builtin(vertex_index) index: u32, plant: Plant, batch: WoodBatch) -> Wood {
    // How far the normals at its edges lean toward the viewer.
    const ROUNDNESS = 0.55;
    let part = batch.first + index / 4u;
    let tube = read_tube(plant, part_at(part, batch.end));
    let own = ring(plant, batch, tube, (index & 1u) == 1u);
    let axis = rotated(own.turn, UP);
    let sideways = normalize_or_zero(cross(axis, toward_viewer(plant, own.centre)));
    let side = f32(index & 2u) - 1.0;
    let normal = sideways * side + cross(sideways, axis) * ROUNDNESS;
    let uv = vec2f(side * tube.repeats / TAU, own.reach / BARK_LENGTH);
    var out = wood(plant, tube, own.centre + sideways * side * own.radius, normal, axis, uv, own.flare);
    out.clip = select(out.clip, NOWHERE, part >= batch.end);
    return out;
}

@vertex
fn joint(@builtin(vertex_index) index: u32, plant: Plant, batch: WoodBatch) -> Wood {
    let rows = SIDES / 2u + 1u;
    let part = batch.first + index / (rows * (SIDES + 1u));
    let tube = read_tube(plant, min(part, batch.end - 1u));
    let corner = index % (rows * (SIDES + 1u));
    let grid = vec2f(f32(corner / rows), f32(corner % rows)) / f32(SIDES);
    let angles = grid * TAU;
    let normal = vec3f(cos(angles.x) * sin(angles.y), -cos(angles.y), -sin(angles.x) * sin(angles.y));
    let point = tube.ends[0] + normal * shown_radius(plant, batch, tube.ends[0], tube.radii.x, tube.reaches.x);
    var out = wood(plant, tube, point, normal, UP, grid * tube.repeats, 0.0);
    out.clip = select(out.clip, NOWHERE, part >= batch.end);
    return out;
}

fn bark(in: Wood) -> vec4f {
    // A ribbon is a few pixels wide, and shows no patches.
    if IS_RIBBON {
        return textureSample(barks, tiled, in.uv, in.layer);
    }
    return patchy_bark(in.uv, dpdx(in.uv), dpdy(in.uv), in.layer, dither(in.clip.xy, 0.0), HAS_FINE_DETAIL);
}

fn surface_of(in: Wood) -> Surface {
    return bark_surface(in, bark(in), dpdx(in.uv), dpdy(in.uv));
}

fn gbuffer_texel(in: Wood) -> GBufferTexel {
    let surface = surface_of(in);
    if dither(in.clip.xy, 0.0) < in.fade {
        discard;
    }
    return pack_surface(surface, in.motion);
}

@fragment
fn gbuffer(in: Wood) -> GBufferTexel {
    return gbuffer_texel(in);
}

@fragment
fn gbuffer_without_motion(in: Wood) -> @location(0) vec2u {
    return gbuffer_texel(in).surface;
}

@fragment
fn baked(in: Wood) -> @location(0) u32 {
    return pack_baked(surface_of(in), in.clip);
}
