// The shape of the ground from a footstep to a few metres, which its height map is too coarse for.

import package::common::frame::{frame, view};
import package::common::land::{
    BEDROCK_PATTERN, Land, MICRORELIEF_PATTERN, grid_height, ground_patterns, land_at, litter_at, map_place, pattern,
    terrain, tiled,
};
import package::common::math::smoothstep_down;
import package::common::noise::{cell_key, hash4};
import package::common::quality::HAS_FINE_DETAIL;
import package::materials::mountain::mountainside;
import package::materials::rock::{DIP, Footprint, ROCK_SIZE, SLAB_SIZE, facing, planar_uv};
import package::materials::soil::{BLOTCH_TURN, LAWN_HEIGHT, Soil, blotch_uv, is_alpine, mossiness, soil};

// Value noise from 0 to 1 with cells of `size` metres, after its slope along X and Z.
fn value_noise(point: vec2f, size: f32) -> vec3f {
    let cell = vec2i(floor(point / size));
    let part = fract(point / size);
    let blend = part * part * (3.0 - 2.0 * part);
    let near = vec2f(hash4(cell_key(vec3i(cell, 3))).x, hash4(cell_key(vec3i(cell + vec2i(1, 0), 3))).x);
    let far = vec2f(hash4(cell_key(vec3i(cell + vec2i(0, 1), 3))).x, hash4(cell_key(vec3i(cell + 1, 3))).x);
    let column = mix(near, far, blend.y);
    let slope = vec2f(column.y - column.x, mix(far.x - near.x, far.y - near.y, blend.x)) * 6.0 * part * (1.0 - part) / size;
    return vec3f(slope, mix(column.x, column.y, blend.x));
}

// It fades between these distances from the camera, in metres.
const RELIEF_FADE = 50.0;
const RELIEF_END = 140.0;
// Metres below and above the smooth land. They are within `RELIEF` of src/render/passes/terrain.rs, and under the lowest camera.
const RELIEF_BOUNDS = vec2f(-2.0, 0.85);
// Twins of the constants in src/land/floor.rs.
const MICRORELIEF_SIZE = 6.7;
const MICRORELIEF_HEIGHT = 0.36;

// Hummocks and hollows at a point of the smooth land, as `value_noise` but in metres. They fade with distance. Beside water there
// are no hollows, which would uncover its edge.
fn hummocks(world: vec3f, land: Land) -> vec3f {
    let fine = value_noise(BLOTCH_TURN * world.xz, 1.45);
    let own = 0.42 * value_noise(world.xz, 3.7) + 0.2 * vec3f(fine.xy * BLOTCH_TURN, fine.z) - vec3f(0.0, 0.0, 0.33);
    let room = select(1.0 - land.bed, smoothstep_down(0.85, 1.0, land.moisture), own.z < 0.0);
    // Shadow maps are kept while the camera moves, so for them nothing fades.
    let away = distance(world, frame.origin) * f32(view.is_sun == 0u);
    return own * room * smoothstep(0.1, 1.2, world.y) * smoothstep_down(RELIEF_FADE, RELIEF_END, away);
}

// The height at which trees and rocks stand.
fn standing_height(point: vec2f) -> f32 {
    let place = map_place(point);
    let height = grid_height(place);
    if HAS_FINE_DETAIL {
        return height + hummocks(vec3f(point.x, height, point.y), land_at(place)).z;
    }
    return height;
}

fn microrelief_uv(point: vec2f) -> vec2f {
    return point * BLOTCH_TURN / MICRORELIEF_SIZE;
}

// How many metres a cliff's beds and buttresses stand above its smooth slope.
fn crag(world: vec3f) -> f32 {
    let buttresses = value_noise(world.xz, 3.1).z;
    let level = (world.y - dot(world.xz, DIP)) / 2.9 + 0.6 * buttresses;
    return 2.0 * (smoothstep(0.0, 0.45, fract(level)) - fract(level)) + 1.5 * buttresses - 2.0;
}

struct GroundPoint {
    // As it is drawn.
    height: f32,
    land: Land,
    blotches: vec4f,
    soil: Soil,
}

// The textures that displace it are read the more coarsely the farther it is, as the terrain's grid is coarser there.
fn ground_at(point: vec2f) -> GroundPoint {
    let place = map_place(point);
    let land = land_at(place);
    let world = vec3f(point.x, grid_height(place), point.y);
    let blotches = pattern(blotch_uv(point), 0.0);
    let covered_at = world.y + select(0.0, LAWN_HEIGHT, terrain.lawn_radius > 0.0);
    if !HAS_FINE_DETAIL {
        return GroundPoint(world.y, land, blotches, soil(land, covered_at, blotches, vec4f(0.5), 0.0));
    }
    let away = distance(world, frame.origin);
    let level = log2(max(away, 1.0));
    let axis = facing(land.normal, blotches.g);
    let strata = textureSampleLevel(ground_patterns, tiled, planar_uv(world, axis) / ROCK_SIZE, BEDROCK_PATTERN, 1.0);
    let slabs = textureSampleLevel(ground_patterns, tiled, planar_uv(world, axis) / SLAB_SIZE, BEDROCK_PATTERN, max(level - 1.0, 0.0));
    let floor = textureSampleLevel(ground_patterns, tiled, microrelief_uv(point), MICRORELIEF_PATTERN, level);
    var concavity = 0.0;
    if is_alpine(world.y) {
        concavity = mountainside(world, Footprint(), land, blotches.a).concavity;
    }
    let cover = soil(land, covered_at, blotches, strata, concavity);
    let of_soil = (floor.x - 0.5) * MICRORELIEF_HEIGHT * f32(terrain.lawn_radius == 0.0) * (1.0 - max(cover.snow, terrain.snow));
    let of_rock = 0.15 + 0.7 * (strata.w - 0.5) * smoothstep_down(20.0, 70.0, away) + 0.3 * (slabs.w - 0.5);
    let cliff = smoothstep_down(-0.13, -0.01, land.normal.y - terrain.cliff);
    let rise = mix(of_soil, of_rock, cover.rock * (1.0 - max(cover.shore, land.bed))) + cliff * crag(world);
    return GroundPoint(world.y + clamp(hummocks(world, land).z + rise * smoothstep_down(RELIEF_FADE, RELIEF_END, away), RELIEF_BOUNDS[0], RELIEF_BOUNDS[1]), land, blotches, cover);
}

// `mossiness` at a vertex.
fn mossiness_at(point: vec2f, drifts: vec4f, blotches: vec4f) -> f32 {
    let shape = textureSampleLevel(ground_patterns, tiled, microrelief_uv(point), MICRORELIEF_PATTERN, 1.0);
    return mossiness(drifts, blotches, shape, litter_at(map_place(point)).a);
}
