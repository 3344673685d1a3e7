// Where a tube of wood lies, as its plant grows and stands on the ground.

import package::common::frame::frame;
import package::common::parts::{IS_BAKING, UNFOLDING, giving_way, growth_front, room_before_eye, tubes};
import package::common::plant::{Plant, WoodBatch, world_vector};
import package::common::relief::standing_height;

// A reach is stored from this many metres below the root. Twin of the constant in src/render_scene/prototypes.rs.
const ROOT_DEPTH = 4.0;
// A tube's layer from which on it is one of `pictures`, and not of `barks`. Twin of the constant in the same file.
const FIRST_OWN_BARK = 8;

// A flag above its repeats. Its twin is there too.
const IS_TRUNK = 0x80u;

// A `TubeRecord`, unpacked. A joint uses only the first of each pair.
struct Tube {
    ends: array<vec3f, 2>,
    radii: vec2f,
    turns: vec2u,
    reaches: vec2f,
    paint: u32,
    repeats: f32,
    layer: u32,
    // Whether each ring swells into roots.
    flares: vec2f,
    is_trunk: bool,
}

fn read_tube(plant: Plant, index: u32) -> Tube {
    let record = tubes[index];
    let reaches = unpack2x16unorm(record.reaches) * (plant.reach + ROOT_DEPTH) - ROOT_DEPTH;
    let repeats = f32(record.bark & 0xfu);
    let layer = (record.bark >> 8u) & 0xffu;
    let flares = unpack4x8unorm(record.bark).zw;
    return Tube(array(record.start, record.end), unpack2x16float(record.radii), record.turns, reaches, record.color, repeats, layer, flares, (record.bark & IS_TRUNK) != 0u);
}

fn rotated(turn: vec4f, point: vec3f) -> vec3f {
    return point + 2.0 * cross(turn.xyz, cross(turn.xyz, point) + turn.w * point);
}

// Wood thins away as it nears the thinnest that is kept, and twigs as they near the eye. It is thin where it has only just grown.
fn shown_radius(plant: Plant, batch: WoodBatch, centre: vec3f, radius: f32, reach: f32) -> f32 {
    let kept = saturate(radius / max(batch.thinnest, 1e-9) * 2.0 - 1.6);
    let age = saturate((growth_front(plant) - reach) / max(plant.reach * (1.0 + UNFOLDING) - reach, 1e-9));
    let stays = max(smoothstep(0.9, 1.5, room_before_eye(plant, centre) / giving_way()[1]), smoothstep(0.03, 0.06, radius * plant.scales.x));
    return radius * kept * age * stays;
}

// How much higher the ground is under `point` than at the plant's foot, in the prototype's measure.
fn rise_of_ground(plant: Plant, point: vec3f) -> f32 {
    if IS_BAKING {
        return 0.0;
    }
    let foot = frame.origin + plant.foot;
    let offset = world_vector(plant, point * vec3f(1.0, 0.0, 1.0));
    return (standing_height(foot.xz + offset.xz) - foot.y - offset.y) / plant.scales.y;
}

// One end of a tube, as far as it has grown.
struct Ring {
    centre: vec3f,
    radius: f32,
    turn: vec4f,
    reach: f32,
    flare: f32,
}

fn ring(plant: Plant, batch: WoodBatch, tube: Tube, is_end: bool) -> Ring {
    let grown = saturate((growth_front(plant) - tube.reaches.x) / max(tube.reaches.y - tube.reaches.x, 1e-6));
    let along = select(0.0, select(grown, 1.0, frame.growth >= 1.0), is_end);
    let rounded = unpack4x8snorm(select(tube.turns.x, tube.turns.y, is_end));
    let reach = mix(tube.reaches.x, tube.reaches.y, along);
    let centre = select(mix(tube.ends[0], tube.ends[1], along), tube.ends[1], along == 1.0);
    return Ring(
        centre,
        shown_radius(plant, batch, centre, mix(tube.radii.x, tube.radii.y, along), reach),
        rounded * inverseSqrt(max(dot(rounded, rounded), 1e-6)),
        reach,
        select(tube.flares.x, tube.flares.y, is_end),
    );
}
