// What a pixel shows, for the passes of a picture.

import package::common::light::{seen_normal, surface_bsdf};
import package::common::quality::WRITES_LABELS;
import package::common::surface::{BARK, CANOPY, ROCK, Surface, TWIGS, oct_encode};

// Twins of the variants of `Class` in src/render/render_passes.rs.
const SKY_CLASS = 0u;
const GROUND_CLASS = 1u;
const ROCK_CLASS = 2u;
const WATER_CLASS = 3u;
const TRUNK_CLASS = 4u;
const BRANCH_CLASS = 5u;
const FOLIAGE_CLASS = 6u;
const UNDERGROWTH_CLASS = 7u;
const DEAD_WOOD_CLASS = 8u;

// A class, under the id of a tree or 0. All parts of a plant with no id are undergrowth.
fn plant_label(id: u32, part: u32) -> u32 {
    return (id << 4u) | select(part, UNDERGROWTH_CLASS, id == 0u);
}

// What a plant writes to the G-buffer's second target. A label goes in two halves, which stay exact when they are interpolated.
fn motion_or_label(motion: vec2f, label: u32) -> vec2f {
    return select(motion, vec2f(vec2u(label & 0x3fffu, label >> 14u)), WRITES_LABELS);
}

fn label_from_motion(halves: vec2f) -> u32 {
    return u32(halves[0] + 0.5) | (u32(halves[1] + 0.5) << 14u);
}

fn class_of_wood(is_trunk: bool) -> u32 {
    return select(BRANCH_CLASS, TRUNK_CLASS, is_trunk);
}

// The class of what is no part of a plant.
fn class_of_material(material: u32) -> u32 {
    return select(select(select(GROUND_CLASS, ROCK_CLASS, material == ROCK), DEAD_WOOD_CLASS, material == BARK), FOLIAGE_CLASS, material == CANOPY);
}

fn class_of_foliage(material: u32) -> u32 {
    return select(FOLIAGE_CLASS, BRANCH_CLASS, material == BARK || material == TWIGS);
}

// Twin of `PassPixel` in src/render/render_passes.rs. The albedo is the colour that one would measure on the side that is seen.
fn pass_pixel(surface: Surface, to_viewer: vec3f, depth: f32, label: u32) -> vec4u {
    let bsdf = surface_bsdf(surface);
    let albedo = vec3u(sqrt(saturate(mix(bsdf.reflectance, vec3f(1.0), bsdf.specular))) * 1023.0 + 0.5) << vec3u(0u, 10u, 20u);
    return vec4u(bitcast<u32>(depth), label, pack2x16snorm(oct_encode(seen_normal(surface, to_viewer))), albedo.r | albedo.g | albedo.b);
}
