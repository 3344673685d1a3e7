// What shapes a mountainside from afar: its gullies, ribs and bands of rock, which are finer than its height map.

import package::common::land::{Land, SOIL_PATTERN, land_map, map_place, map_value};
import package::materials::rock::{DIP, Facing, Footprint, planar_pattern};

struct Mountainside {
    // About 1 in a gully, and -1 on a rib.
    concavity: f32,
    // From 0 to 1, by the bed of rock that comes to the surface.
    band: f32,
    // What its gullies add to the normal.
    bumps: vec3f,
}

fn lean_of_land(point: vec2f) -> vec2f {
    return map_value(land_map, map_place(point)).xy;
}

// The curvature of the height map gives the large gullies. The small ones are a pattern that is drawn out down the slope.
// `fray`, from 0 to 1, makes the seams of its projection ragged.
fn mountainside(world: vec3f, footprint: Footprint, land: Land, fray: f32) -> Mountainside {
    // Metres.
    const REACH = 45.0;
    const GULLIES_SIZE = 1500.0;
    const BANDS_SIZE = 5000.0;
    const FALL = vec3f(1.0, 0.3, 1.0);
    let along_x = lean_of_land(world.xz - vec2f(REACH, 0.0)).x - lean_of_land(world.xz + vec2f(REACH, 0.0)).x;
    let along_z = lean_of_land(world.xz - vec2f(0.0, REACH)).y - lean_of_land(world.xz + vec2f(0.0, REACH)).y;
    let faces_x = abs(land.normal.x) * (0.5 + fray) > abs(land.normal.z);
    let axis = Facing(faces_x, !faces_x);
    let drawn_out = Footprint(footprint.across * FALL, footprint.down * FALL, footprint.size);
    let sideways = select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 0.0, 1.0), faces_x);
    let own = planar_pattern(world * FALL, axis, SOIL_PATTERN, GULLIES_SIZE, drawn_out);
    let beside = planar_pattern(world * FALL + sideways * (6.0 + footprint.size), axis, SOIL_PATTERN, GULLIES_SIZE, drawn_out);
    let depths = vec2f(own.a + 0.45 * own.g, beside.a + 0.45 * beside.g) - 0.725;
    let steepness = saturate(5.0 * (1.0 - land.normal.y));
    let level = vec3f(world.x + world.z, 9.0 * (world.y - dot(world.xz, DIP)), 0.0);
    let bands = planar_pattern(level, Facing(false, true), SOIL_PATTERN, BANDS_SIZE, Footprint(vec3f(9.0 * footprint.size, 0.0, 0.0), vec3f(), 0.0));
    return Mountainside(
        clamp(4.0 * (along_x + along_z) + 5.0 * depths[0] * steepness, -1.0, 1.0),
        smoothstep(0.3, 0.7, 0.7 * bands.a + 0.3 * bands.g),
        sideways * (depths[1] - depths[0]) * 5.0 * steepness,
    );
}

// A factor on the colour of rock. Ribs are dark with lichen, and gullies are pale with fresh rubble.
fn rock_shade(own: Mountainside) -> vec3f {
    return mix(vec3f(0.62, 0.65, 0.7), vec3f(1.2, 1.17, 1.1), own.band) * (0.95 + 0.35 * own.concavity);
}
