// The surfaces of the land, of its water and of what lies on it. Each kernel takes one kind, with the rasteriser's own
// material. trace_capture.wesl fills most of their attributes.

import package::common::frame::frame;
import package::common::labels::{GROUND_CLASS, ROCK_CLASS, WATER_CLASS, class_of_material};
import package::common::land::{MULCH_PATTERN, PATTERN_TEXELS, ground_patterns, land_height, map_place, terrain, tiled};
import package::common::math::UP;
import package::common::quality::LANES;
import package::common::relief::{RELIEF_END, standing_height};
import package::common::surface::{CANOPY, SNOW, SOIL, plain_surface};
import package::materials::water::{DEEP, FOAM, ICE, Waves, lake_waves, river_waves, snow_drifts};
import package::objects::debris::{DebrisVertex, debris_surface, debris_vertex};
import package::objects::grass::{Blade, blade_surface};
import package::objects::litter::{LitterPoint, litter_blotches, litter_grain_uv, litter_surface};
import package::objects::pebbles::{Pebble, pebble_surface};
import package::objects::terrain::{Ground, canopy_share, terrain_surface};
import package::trace::hit::{RayHit, hit_color, hit_footprint, mip_level, queued_hit, smooth_normal, store_surface};
import package::trace::masks::place_in_head;
import package::trace::paths::{WATER, is_queued, paths};
import package::trace::records::{
    DEAD_WOOD_KIND, GRASS_KIND, GROUND_KIND, LAKE, LITTER_KIND, PEBBLE_KIND, STONE_KIND, WATER_KIND, extra_of, mask_of,
    quad_uv,
};

@compute @workgroup_size(LANES)
fn ground_surfaces(@builtin(global_invocation_id) id: vec3u) {
    if !is_queued(GROUND_KIND, id.x) {
        return;
    }
    let hit = queued_hit(GROUND_KIND, id.x);
    let world = frame.origin + hit.point;
    let rise = (world.y - land_height(world.xz)) * f32(length(hit.point) < RELIEF_END);
    var surface = terrain_surface(Ground(vec4f(), hit.point, canopy_share(map_place(world.xz), hit.point), rise), hit_footprint(hit), hit.noise.x, true, true);
    // The crowns on the mountains are only a colour, so no ray finds how they shade one another.
    surface.albedo *= select(1.0, 0.35 + 0.75 * surface.sky_visibility, surface.material == CANOPY);
    store_surface(hit, surface, true, class_of_material(surface.material));
}

// The last attribute is its grain, and its extra bits are its layer. Its instance's first attribute is its turn.
fn store_debris(hit: RayHit, is_stone: bool) {
    let turn = unpack2x16snorm(hit.outer.attributes[0]);
    let color = unpack4x8unorm(hit.record.attributes[2]).rgb;
    let own = DebrisVertex(vec3f(), vec3f(), quad_uv(hit.record, hit.place), unpack4x8snorm(hit.record.attributes[3]).xyz, color, extra_of(hit.record));
    var point = debris_vertex(own, turn, hit.point, standing_height(frame.origin.xz + hit.point.xz));
    point.normal = smooth_normal(hit);
    let surface = debris_surface(point, hit_footprint(hit), mat2x2f(hit.width, 0.0, 0.0, hit.width), hit.noise.x, is_stone);
    store_surface(hit, surface, true, class_of_material(surface.material));
}

@compute @workgroup_size(LANES)
fn stone_surfaces(@builtin(global_invocation_id) id: vec3u) {
    if is_queued(STONE_KIND, id.x) {
        store_debris(queued_hit(STONE_KIND, id.x), true);
    }
}

@compute @workgroup_size(LANES)
fn dead_wood_surfaces(@builtin(global_invocation_id) id: vec3u) {
    if is_queued(DEAD_WOOD_KIND, id.x) {
        store_debris(queued_hit(DEAD_WOOD_KIND, id.x), false);
    }
}

@compute @workgroup_size(LANES)
fn pebble_surfaces(@builtin(global_invocation_id) id: vec3u) {
    if !is_queued(PEBBLE_KIND, id.x) {
        return;
    }
    let hit = queued_hit(PEBBLE_KIND, id.x);
    let uv = quad_uv(hit.record, hit.place);
    let own = unpack4x8unorm(hit.record.attributes[3]);
    let pebble = Pebble(vec4f(), hit.point, uv.x, smooth_normal(hit), own[0], hit_color(hit), 1.0, saturate(uv.y), 2.0 * own[1]);
    store_surface(hit, pebble_surface(pebble, hit_footprint(hit)), true, ROCK_CLASS);
}

@compute @workgroup_size(LANES)
fn grass_surfaces(@builtin(global_invocation_id) id: vec3u) {
    if !is_queued(GRASS_KIND, id.x) {
        return;
    }
    let hit = queued_hit(GRASS_KIND, id.x);
    let in_head = select(vec2f(-2.0), place_in_head(quad_uv(hit.record, hit.place)), mask_of(hit.record.header) != 0u);
    let blade = Blade(vec4f(), hit_color(hit), 1.0, hit.facing, unpack4x8unorm(hit.record.attributes[3]).rgb, in_head, vec2f());
    store_surface(hit, blade_surface(blade), false, GROUND_CLASS);
}

@compute @workgroup_size(LANES)
fn litter_surfaces(@builtin(global_invocation_id) id: vec3u) {
    if !is_queued(LITTER_KIND, id.x) {
        return;
    }
    let hit = queued_hit(LITTER_KIND, id.x);
    let normal = smooth_normal(hit);
    let place = quad_uv(hit.record, hit.place) * vec2f(2.0, 1.0) - vec2f(1.0, 0.0);
    let point = LitterPoint(vec4f(), place, select(normal, -normal, dot(normal, hit.facing) < 0.0), 1.0, hit_color(hit), extra_of(hit.record), hit.record.attributes[3]);
    let mulch = textureSampleLevel(ground_patterns, tiled, litter_grain_uv(point), MULCH_PATTERN, mip_level(hit, u32(PATTERN_TEXELS), 1.0));
    let surface = litter_surface(point, litter_blotches(point), mulch);
    store_surface(hit, surface, true, class_of_material(surface.material));
}

// A river's third attribute is its direction times its fall, and the last is the `u` that its uv counts from.
@compute @workgroup_size(LANES)
fn water_surfaces(@builtin(global_invocation_id) id: vec3u) {
    if !is_queued(WATER_KIND, id.x) {
        return;
    }
    var hit = queued_hit(WATER_KIND, id.x);
    let is_lake = paths[hit.path].hit[0] == LAKE;
    hit.facing = select(hit.facing, UP, is_lake);
    let world = frame.origin + hit.point;
    let depth = max(world.y - land_height(world.xz), 0.0);
    var waves: Waves;
    if is_lake {
        waves = lake_waves(world.xz, hit.width, frame.wind, frame.time);
    } else {
        let uv = quad_uv(hit.record, hit.place) + vec2f(bitcast<f32>(hit.record.attributes[3]), 0.0);
        waves = river_waves(uv, unpack2x16float(hit.record.attributes[2]), hit.width, depth, frame.time);
    }
    // The albedo of open water is that of its depths.
    var surface = plain_surface(mix(DEEP, ICE, terrain.snow), 0.0, waves.normal, WATER);
    surface.gloss = waves.roughness;
    if hit.noise.x < max(waves.foam, snow_drifts(world.xz, depth)) {
        surface = plain_surface(mix(FOAM, SNOW, terrain.snow), 1.0, waves.normal, SOIL);
    }
    store_surface(hit, surface, true, WATER_CLASS);
}
