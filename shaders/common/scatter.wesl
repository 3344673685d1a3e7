// Where blades of grass and pebbles lie. Each comes from its square and its rank, and is stored nowhere.

import package::common::frame::frame;
import package::common::land::Land;
import package::common::noise::{cell_key, hash4};
import package::common::relief::ground_at;
import package::materials::soil::Soil;

// Twin of `SQUARE` in src/render/resources/squares.rs.
const SQUARE = 4.0;
// Roberts's R2 sequence: any number of its first points is evenly spread.
const R2 = vec2f(0.75487767, 0.56984029);

struct Spot {
    // Four unrelated values from 0 to 1.
    own: vec4f,
    // Its x and z in relative space, and in the world.
    flat: vec2f,
    point: vec2f,
    // The height of the ground as it is drawn.
    ground: f32,
    land: Land,
    blotches: vec4f,
    soil: Soil,
}

// `corner` is the square's x and z in relative space. `kind` keeps one thing's spots from another's, and `scatter` is how far
// they stray from their sequence, as a share of the square.
fn spot(corner: vec2f, rank: f32, kind: i32, scatter: f32) -> Spot {
    let key = cell_key(vec3i(vec2i(round((frame.origin.xz + corner) / SQUARE)), kind));
    let own = hash4(key + u32(rank) * 7919u);
    let flat = corner + fract(R2 * rank + hash4(key).xy + own.xy * scatter) * SQUARE;
    let point = frame.origin.xz + flat;
    let ground = ground_at(point);
    return Spot(own, flat, point, ground.height, ground.land, ground.blotches, ground.soil);
}
