// The ground, as square patches that grow with distance. Each vertex slides onto the next coarser grid before that
// takes over, so there are no cracks and nothing pops (Strugar's CDLOD, 2009). Beyond the impostors, the ground rises
// to the height of the crowns and takes their colour.

import package::common::frame::{foreshortening, frame, toward_eye, view};
import package::common::land::{
    CANOPY_HEIGHT, Land, MapPlace, canopy_map, land_at, land_height, map_place, map_value, terrain,
};
import package::common::math::{UP, normalize_or_zero};
import package::common::noise::{cell_key, hash4};
import package::common::plant::tint;
import package::common::relief::{RELIEF_END, ground_at};
import package::common::surface::{CANOPY, CANOPY_COLOR, Surface, plain_surface};
import package::materials::ground::{ground_surface, read_layers};
import package::materials::rock::Footprint;
import package::materials::soil::{BLOTCH_TURN, LAWN_HEIGHT};

// Twins of the constants in src/render/passes/terrain.rs.
const SPLIT = 2.2;
const CANOPY_START = 0.66;
// Metres across a crown.
const CROWN_SIZE = 5.0;

// Twin of `Patch` in src/render/passes/terrain.rs.
struct Patch {
    // Its x and z in relative space.
    @location(0) corner: vec2f,
    @location(1) side: f32,
    // The camera's height above the ground.
    @location(2) altitude: f32,
    // Quads along its side.
    @location(3) quads: u32,
}

struct Ground {
    @builtin(position) clip: vec4f,
    @location(0) relative: vec3f,
    // How far the forest here has become part of the ground.
    @location(1) canopy: f32,
    // How many metres the relief has raised it.
    @location(2) rise: f32,
}

// The impostors fade over the last fifth of their range; by then the canopy must be there to take over.
fn canopy_share(place: MapPlace, relative: vec3f) -> f32 {
    return max(smoothstep(CANOPY_START, 0.88, length(relative) / frame.canopy_range), f32(place.layer));
}

fn ground_vertex(index: u32, square: Patch, has_relief: bool, has_canopy: bool) -> Ground {
    let grid = vec2f(f32(index % (square.quads + 1u)), f32(index / (square.quads + 1u)));
    let quad = square.side / f32(square.quads);
    let distance = length(vec3f(square.corner + grid * quad, square.altitude));
    // A finer neighbour can reach its own diagonal past where it was split off, so sliding starts beyond that.
    let slide = saturate((distance / square.side - (SPLIT + 1.45)) / (SPLIT - 1.5));
    let flat = square.corner + (grid - grid % 2.0 * slide) * quad;
    let point = frame.origin.xz + flat;
    let place = map_place(point);
    var relative = vec3f(flat.x, land_height(point) - frame.origin.y, flat.y);
    let canopy = select(0.0, canopy_share(place, relative), has_canopy);
    var rise = 0.0;
    if has_relief && length(relative) < RELIEF_END {
        rise = ground_at(point).height - frame.origin.y - relative.y;
    }
    relative.y += rise;
    // A little below the tops, which is where most of the light meets a forest.
    relative.y += 0.7 * canopy * map_value(canopy_map, place).a * CANOPY_HEIGHT;
    return Ground(view.clip_from_relative * vec4f(relative, 1.0), relative, canopy, rise);
}

// Crowns are balls on a lattice in space rather than a picture on the ground, which a low view would stretch.
// `pixel` is the size of one in metres.
fn canopy_surface(world: vec3f, pixel: f32, land: Land, color: vec3f, crags: vec4f) -> Surface {
    let flat = BLOTCH_TURN * world.xz / CROWN_SIZE;
    let column = hash4(cell_key(vec3i(vec2i(floor(flat)), 0)));
    let place = vec3f(flat.x, world.y / (1.6 * CROWN_SIZE) + column.x, flat.y);
    let crown = hash4(cell_key(vec3i(floor(place))));
    // Crowns of less than a few pixels would only sparkle, and stands of them take over.
    let size = CROWN_SIZE / pixel;
    let stand = crags.xwy - 0.5;
    let outward = ((fract(place) - 0.5) * 1.2 + (crown.xyz - 0.5) * 1.1) * saturate(size / 7.0) + stand * 0.6;
    let normal = land.normal + outward + normalize_or_zero(toward_eye(world - frame.origin)) * 0.35;
    let albedo = select(color * color * tint(crown.w) * (0.66 + 0.4 * stand.x), CANOPY_COLOR, frame.shows_lods != 0u);
    return plain_surface(albedo, saturate(0.42 + 0.3 * outward.y + 0.25 * (column.y - 0.5)), normal, CANOPY);
}

// Only ground that `is_near` has fine detail. `noise` is from 0 to 1.
fn terrain_surface(in: Ground, footprint: Footprint, noise: f32, is_near: bool, has_canopy: bool) -> Surface {
    // A lawn is mown, so the ground stands in for most of its blades.
    let is_lawn = terrain.lawn_radius > 0.0;
    let thinned = select(smoothstep(3.0, 25.0, length(in.relative)), 1.0, is_lawn);
    let world = in.relative + frame.origin + UP * select(0.0, LAWN_HEIGHT, is_lawn);
    let place = map_place(world.xz);
    let land = land_at(place);
    let layers = read_layers(world - UP * in.rise, footprint, land.normal, is_near);
    var surface = ground_surface(world, footprint, land, layers, noise, thinned, is_near);
    if has_canopy {
        let crowns = map_value(canopy_map, place);
        if noise < in.canopy * smoothstep(0.03, 0.2, crowns.a) {
            surface = canopy_surface(world, foreshortening(in.relative) / view.focal, land, crowns.rgb, layers.crags);
        }
    }
    return surface;
}
