// From a prototype's space to the screen, for wood and leaves.

import package::common::frame::{frame, toward_eye, view};
import package::common::land::terrain;
import package::common::math::{UP, turned};
import package::common::noise::wave;
import package::common::plant::{
    Plant, cell_direction, outline, prototype_vector, sheared, shelter, sphere_radius, stretch, tint, tinting,
    unpack_looks, world_vector,
};
import package::common::quality::{HAS_FINE_DETAIL, HAS_MOTION_VECTORS, IMPOSTOR_VIEWS};
import package::common::surface::{MIDDLE_COLOR, NEAR_COLOR, motion_vector};

// Baking draws a prototype once into each cell of its impostor.
override IS_BAKING: bool = false;

// Twins of the structs in src/render_scene/prototypes.rs. What is smaller than a word there is packed here.
struct TubeRecord {
    start: vec3f,
    radii: u32,
    end: vec3f,
    // As bytes: its repeats and flags, its layer, and each ring's flare.
    bark: u32,
    turns: vec2u,
    color: u32,
    reaches: u32,
}

struct CardRecord {
    centre: vec3f,
    color: u32,
    axes: vec3u,
    // As bytes: its `CardType`, its reach, and two for the way out of the crown.
    extras: u32,
}

@group(2) @binding(0) var<storage> tubes: array<TubeRecord>;
@group(2) @binding(1) var<storage> cards: array<CardRecord>;
// The users' own textures; see src/render_scene/pictures.rs.
@group(2) @binding(7) var pictures: texture_2d_array<f32>;
// The parts that cull_parts.wesl has kept.
@group(3) @binding(0) var<storage> survivors: array<u32>;

// Which part stands at `place` of a batch. Those past its `end` only pad it.
fn part_at(place: u32, end: u32) -> u32 {
    let within = min(place, end - 1u);
    return select(within, survivors[min(within, arrayLength(&survivors) - 1u)], view.culls_parts != 0u);
}

fn baked_cell(plant: Plant) -> vec2f {
    return vec2f(f32(plant.id % u32(IMPOSTOR_VIEWS)), f32(plant.id / u32(IMPOSTOR_VIEWS)));
}

// In the prototype's space, and of any length.
fn toward_viewer(plant: Plant, point: vec3f) -> vec3f {
    if IS_BAKING {
        return cell_direction(baked_cell(plant));
    }
    return prototype_vector(plant, toward_eye(plant.foot + world_vector(plant, point)));
}

// In a forest, foliage and twigs give way to the camera. Metres from the eye within which all are gone, and some.
// Without fine detail it is only what touches the eye, since more would lay bare the coarsest crowns behind.
fn giving_way() -> vec2f {
    return select(vec2f(0.0, 0.2), vec2f(0.4, 1.4), HAS_FINE_DETAIL);
}

// Metres from the eye to `point`; or ample, where nothing gives way.
fn room_before_eye(plant: Plant, point: vec3f) -> f32 {
    return select(1e4, length(plant.foot + world_vector(plant, point)), !IS_BAKING & (view.is_parallel == 0u) & (terrain.lawn_radius == 0.0));
}

// How far the wind moves a point of the turned prototype. It depends on the point alone, so parts that touch stay together.
fn sway(plant: Plant, point: vec3f, lean: vec2f, time: f32) -> vec3f {
    let trunk = lean * point.y * point.y / max(plant.height, 1e-3);
    // Limbs swing about twice a second at their tips, each patch of the crown out of step with the next.
    let phase = point.yzx * 0.11 + point.zxy * 0.07 + time * vec3f(0.43, 0.59, 0.37) + plant.turn.x;
    let limbs = wave(phase) * length(point.xz) * length(lean) * 0.9;
    return vec3f(trunk.x, 0.0, trunk.y) + limbs;
}

fn relative_position(plant: Plant, point: vec3f) -> vec3f {
    let upright = turned(point, plant.turn);
    return plant.foot + sheared(plant, (upright + sway(plant, upright, plant.lean, view.time)) * stretch(plant));
}

// The motion vector of a point that was at `point + own_step` of the prototype in the last frame.
fn wind_motion(plant: Plant, point: vec3f, own_step: vec3f) -> vec2f {
    if !HAS_MOTION_VECTORS {
        return vec2f(0.0);
    }
    let upright = turned(point, plant.turn);
    let swayed = sway(plant, upright, plant.previous_lean, frame.previous_time) - sway(plant, upright, plant.lean, view.time);
    return motion_vector((swayed + turned(own_step, plant.turn)) * stretch(plant));
}

fn clip_position(plant: Plant, point: vec3f) -> vec4f {
    if IS_BAKING {
        let bounds = view.baked;
        let direction = cell_direction(baked_cell(plant));
        let seen = outline(direction, bounds);
        let offset = point - UP * bounds.middle;
        // Clamping keeps a stray corner out of the next cell.
        let flat = clamp(vec2f(dot(offset, seen.right), dot(offset, seen.up)) / seen.half_size, vec2f(-1.0), vec2f(1.0));
        let atlas = (baked_cell(plant) + flat * 0.5 + 0.5) / IMPOSTOR_VIEWS * 2.0 - 1.0;
        return vec4f(atlas.x, -atlas.y, saturate(dot(offset, direction) / sphere_radius(bounds) * 0.5 + 0.5), 1.0);
    }
    return view.clip_from_relative * vec4f(relative_position(plant, point), 1.0);
}

struct Paint {
    color: vec3f,
    // How much of the sky it sees.
    sky_visibility: f32,
}

// `packed` has the square root of the part's own colour, and its sky visibility.
fn paint(plant: Plant, packed: u32, height: f32, strength: f32) -> Paint {
    let own = unpack4x8unorm(packed);
    let color = own.rgb * own.rgb;
    if IS_BAKING {
        return Paint(color, own.a);
    }
    let looks = unpack_looks(plant.looks);
    let shown = select(color * mix(vec3f(1.0), tint(looks.tint), tinting(color.b, strength)), select(NEAR_COLOR, MIDDLE_COLOR, looks.is_simplified), frame.shows_lods != 0u);
    // The ground hides part of the sky from what is close to it.
    let contact = mix(0.5, 1.0, saturate(height * plant.scales.y / 0.5));
    return Paint(shown, own.a * contact * shelter(height, plant.height, looks.cover));
}

// How far along the wood growth has come, in metres. It runs on past the tips while the last leaves unfold.
fn growth_front(plant: Plant) -> f32 {
    return frame.growth * plant.reach * (1.0 + UNFOLDING);
}

// The share of the reach that growth moves on while a leaf unfolds.
const UNFOLDING = 0.18;
