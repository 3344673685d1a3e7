// Plants as the culling pass hands them to the passes that draw them.

import package::common::frame::Bounds;
import package::common::land::floor_sky_visibility;
import package::common::math::{UP, normalize_or_zero, turned};
import package::common::quality::IMPOSTOR_VIEWS;

// Twin of `PrototypeRecord` in src/render_scene/prototypes.rs.
struct Prototype {
    // The upright cylinder around it.
    radius: f32,
    middle: f32,
    half_height: f32,
    // Metres along the wood to its farthest tip.
    reach: f32,
    first_tube: u32,
    first_joint: u32,
    first_card: u32,
    has_impostor: u32,
    tubes: f32,
    joints: f32,
    cards: f32,
    // The means, in metres.
    card_size: f32,
    leaf_size: f32,
    // From 1 up: how much thicker wood must be to show through its leaves.
    veil: f32,
    // How many of its cards one can stand for without larger leaves: CLUSTER, or 1 if it has polygons.
    fullness: f32,
    // The material of most of its cards.
    foliage: u32,
    // How many parts are thicker than each of a row of radii, half an octave apart.
    tubes_thicker: array<f32, 32>,
    joints_thicker: array<f32, 32>,
}

// What all batches of one plant have in common. Each struct below has a twin in src/render/resources/batches.rs.
struct Plant {
    // In relative space.
    @location(0) foot: vec3f,
    // That of its prototype.
    @location(1) height: f32,
    // Its scale along X and Z, and along Y.
    @location(2) scales: vec2f,
    // The cosine and sine of its turn.
    @location(3) turn: vec2f,
    // How far the wind leans its top for each metre of height, now and in the last frame.
    @location(4) lean: vec2f,
    @location(5) previous_lean: vec2f,
    // That of its prototype.
    @location(6) reach: f32,
    // See `Looks`.
    @location(7) looks: u32,
    // The instance's id. While an impostor is baked, each of its views is an instance, numbered in rows.
    @location(8) id: u32,
    // How far it rises for a metre along X and Z, as two halves. A low plant is sheared so, to lie on its slope.
    @location(15) slope: u32,
}

// Some tubes or joints, from `first` on and short of `end`.
struct WoodBatch {
    @location(9) first: u32,
    @location(10) end: u32,
    // The thinnest radius that is kept.
    @location(11) thinnest: f32,
}

// Some cards.
struct CardBatch {
    // The first, and the one after the last.
    @location(9) range: vec2u,
    // That of its prototype.
    @location(10) first_card: u32,
    // How many of the plant's cards are kept. To make up for the rest, each is enlarged, and a share show clusters.
    @location(11) kept: f32,
    @location(12) enlargement: f32,
    @location(13) clustered: f32,
    // Whether its near cards give way to modelled sprigs.
    @location(14) has_models: u32,
}

// Where a prototype's impostor is. Twin of `AtlasEntry` in src/render/resources/atlas.rs.
struct AtlasEntry {
    layer: u32,
    // Texels along each side of one view, and that as a share of a sharp one's.
    cell: f32,
    sharpness: f32,
}

struct Impostor {
    plant: Plant,
    // Those of its prototype.
    bounds: Bounds,
    foliage: u32,
    entry: AtlasEntry,
}

// The steps of an instance's scale that make 1. Twin of the constant of `PlantInstance` in src/forest/instance_grid.rs.
const UNSCALED = 160.0;

// A plant's scales along the three axes.
fn stretch(plant: Plant) -> vec3f {
    return plant.scales.xyx;
}

fn sheared(plant: Plant, vector: vec3f) -> vec3f {
    return vector + UP * dot(vector.xz, unpack2x16float(plant.slope));
}

// A vector of the prototype's space in the world's.
fn world_vector(plant: Plant, vector: vec3f) -> vec3f {
    return sheared(plant, turned(vector * stretch(plant), plant.turn));
}

fn prototype_vector(plant: Plant, vector: vec3f) -> vec3f {
    return turned(2.0 * vector - sheared(plant, vector), plant.turn * vec2f(1.0, -1.0)) / stretch(plant);
}

// The same as `world_vector` for a normal, whose length stays about the same. It isn't sheared: leaves face the sky on any slope.
fn world_normal(plant: Plant, normal: vec3f) -> vec3f {
    return turned(normal * vec3f(1.0, plant.scales.x / plant.scales.y, 1.0), plant.turn);
}

// Each from 0 to 1, and stored in a byte.
struct Looks {
    tint: f32,
    // How much forest stands overhead.
    cover: f32,
    // How far its parts have faded out, or its impostor has faded in.
    fade: f32,
    is_simplified: bool,
}

fn pack_looks(looks: Looks) -> u32 {
    return pack4x8unorm(vec4f(looks.tint, looks.cover, looks.fade, f32(looks.is_simplified)));
}

fn unpack_looks(packed: u32) -> Looks {
    let bytes = unpack4x8unorm(packed);
    return Looks(bytes[0], bytes[1], bytes[2], bytes[3] > 0.0);
}

// The share of the kept cards that are at their full size; the rest are shrinking away.
const FULL_CARDS = 0.75;

// Twins of the constants in src/render_scene/sprig_textures.rs.
const CLUSTER = 4.0;
const CLUSTER_SIZE = 1.6;

// That of the sphere around the cylinder.
fn sphere_radius(bounds: Bounds) -> f32 {
    return length(vec2f(bounds.radius, bounds.half_height));
}

// One plant is lighter or yellower than the next. Twin of `tint` in src/render_scene/canopy.rs.
fn tint(value: f32) -> vec3f {
    let warmth = fract(value * 15.9375) - 0.5;
    return (0.8 + 0.4 * value) * (1.0 + warmth * vec3f(0.36, 0.06, -0.2));
}

const WOOD_TINTING = 0.4;

// Pale things, such as blossom, would change their hue, so they take less of it.
fn tinting(blue: f32, strength: f32) -> f32 {
    return strength * saturate(1.0 - 1.5 * blue);
}

// Neighbours hide the sky from the lower parts of a plant. `top` is the height of the forest around it.
fn shelter(height: f32, top: f32, cover: f32) -> f32 {
    return floor_sky_visibility(cover * saturate(1.15 - height / max(top, 12.0)));
}

// An impostor's views are taken from a grid of directions over the upper half of an octahedron, squashed toward the
// horizon, where most trees are seen from.
const VIEW_SQUASH = 0.6;

// From 0 to IMPOSTOR_VIEWS - 1 on each axis.
fn view_cell(direction: vec3f) -> vec2f {
    let flat = direction.xz / max(abs(direction.x) + max(direction.y, 0.0) / VIEW_SQUASH + abs(direction.z), 1e-20);
    return (vec2f(flat.x + flat.y, flat.x - flat.y) * 0.5 + 0.5) * (IMPOSTOR_VIEWS - 1.0);
}

fn cell_direction(cell: vec2f) -> vec3f {
    let square = cell / (IMPOSTOR_VIEWS - 1.0) - 0.5;
    let flat = vec2f(square.x + square.y, square.x - square.y);
    return normalize_or_zero(vec3f(flat.x, (1.0 - abs(flat.x) - abs(flat.y)) * VIEW_SQUASH, flat.y));
}

// The rectangle that a tree fills when it is seen from one direction.
struct Outline {
    right: vec3f,
    up: vec3f,
    half_size: vec2f,
}

fn outline(direction: vec3f, bounds: Bounds) -> Outline {
    let level = max(length(direction.xz), 1e-4);
    let right = vec3f(direction.z, 0.0, -direction.x) / level;
    // A crown is rounded, so it fills less than the cylinder around it does.
    let half_height = length(vec2f(level * bounds.half_height, direction.y * bounds.radius)) + 0.4 * level * abs(direction.y) * min(bounds.radius, bounds.half_height);
    return Outline(right, cross(direction, right), vec2f(bounds.radius, half_height));
}

// How much is empty on each side of an impostor's view, which runs from -1 to 1. trim_impostors.wesl finds it.
struct Margins {
    // At its bottom and its top.
    ends: vec2f,
    // At the middle of its left and right sides, and how much more at the top of each.
    sides: vec2f,
    slopes: vec2f,
}
