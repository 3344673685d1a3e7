// The wood of a plant: its vertices, and its bark.

import package::common::frame::view;
import package::common::labels::{class_of_wood, motion_or_label, plant_label};
import package::common::land::{terrain, tiled};
import package::common::math::{TAU, UP, normalize_or_zero, turned};
import package::common::meshlet::{THINNEST_RELIEF, pixels_at};
import package::common::parts::{clip_position, paint, pictures, wind_motion};
import package::common::plant::{Plant, WOOD_TINTING, WoodBatch, unpack_looks, world_normal};
import package::common::quality::HAS_FINE_DETAIL;
import package::common::surface::{BARK, MOSS, NEUTRAL_BRIGHTNESS, Surface, plain_surface};
import package::common::tube::{FIRST_OWN_BARK, Ring, Tube, ring, rise_of_ground, rotated};
import package::materials::bark::{
    BarkPoint, FURROW_DEPTH, bulges, crusted, knot, patchy_bark, pictured_bark, stains, weathered,
};

// Metres of limb that one repeat of bark covers. Twin of `LENGTH` in src/plant/bark.rs.
const BARK_LENGTH = 0.9;

// Whether any plant of the scene has textures of bark from the user.
override HAS_OWN_BARK: bool = false;
// How many sides a tube or a sphere has.
override SIDES: u32 = 1u;
override IS_RIBBON: bool = SIDES == 1u;
// A ribbon is too thin to show knots and lichen.
override IS_WEATHERED: bool = HAS_FINE_DETAIL && !IS_RIBBON;
override IS_STAINED: bool = HAS_FINE_DETAIL || !IS_RIBBON;

struct Wood {
    @builtin(position) clip: vec4f,
    // Around and along the bark.
    @location(0) uv: vec2f,
    @location(1) motion: vec2f,
    @location(2) normal: vec3f,
    // The direction of the limb.
    @location(3) axis: vec3f,
    @location(4) color: vec3f,
    @location(5) sky_visibility: f32,
    // 1 where the trunk swells into its roots.
    @location(6) flare: f32,
    // How far the plant has faded out.
    @location(7) @interpolate(flat) fade: f32,
    @location(8) @interpolate(flat) layer: i32,
    // How old its bark is, from 0 on a twig to 1 on a trunk; and how damp, from 0 to 1.
    @location(9) maturity: f32,
    @location(10) dampness: f32,
    // From 0 on the ground to 1 from head height on.
    @location(11) height: f32,
}

fn maturity_of(tube: Tube) -> f32 {
    return smoothstep(THINNEST_RELIEF, 0.2, tube.radii.x);
}

// The foot of a trunk under trees is dampest, and each tree is another.
fn dampness_at(plant: Plant, point: vec3f) -> f32 {
    let looks = unpack_looks(plant.looks);
    return looks.cover * (0.45 + 0.55 * fract(looks.tint * 7.3)) / (1.0 + 0.22 * max(point.y, 0.0));
}

fn bark_uv(plant: Plant, uv: vec2f) -> vec2f {
    return uv + vec2f(0.0, 9.0 * plant.turn.x);
}

fn wood(plant: Plant, tube: Tube, point: vec3f, normal: vec3f, axis: vec3f, uv: vec2f, flare: f32) -> Wood {
    let own = paint(plant, tube.paint, point.y, WOOD_TINTING);
    return Wood(
        clip_position(plant, point + UP * flare * rise_of_ground(plant, point)),
        bark_uv(plant, uv),
        motion_or_label(wind_motion(plant, point, vec3f(0.0)), plant_label(plant.id, class_of_wood(tube.is_trunk))),
        world_normal(plant, normal),
        turned(axis, plant.turn),
        own.color,
        own.sky_visibility,
        flare,
        unpack_looks(plant.looks).fade,
        i32(tube.layer),
        maturity_of(tube),
        dampness_at(plant, point),
        select(point.y / 2.2, 1.0, plant.height < 4.0 && terrain.lawn_radius > 0.0),
    );
}

// The way out of a ring, at a share of the way `around` it. Its length is that of the ring's radius there.
fn spoke(own: Ring, around: f32) -> vec3f {
    let angle = fract(around) * TAU;
    let circle = vec2f(cos(angle), sin(angle));
    // Three buttresses, from sin 3a. Twin of `Ring::swell` in src/plant/wood.rs.
    let swell = 1.0 + 0.22 * own.flare * circle.y * (3.0 - 4.0 * circle.y * circle.y);
    return rotated(own.turn, vec3f(circle.x, 0.0, -circle.y)) * swell;
}

// A point of a near tube's bark, with its ridges, knots and bulges. It only ever stands out from the plain tube, which is
// drawn too. So that fills any crack between two patches, and a patch sinks into it with distance. `place` runs from 0 to 1
// around the tube and along it, on a grid of so many `quads`.
fn bark_vertex(plant: Plant, tube: Tube, place: vec2f, quads: vec2f) -> Wood {
    let low = ring(plant, WoodBatch(), tube, false);
    let high = ring(plant, WoodBatch(), tube, true);
    let spokes = array(spoke(low, place.x), spoke(high, place.x));
    let outward = mix(spokes[0], spokes[1], place.y);
    let point = mix(low.centre + spokes[0] * low.radius, high.centre + spokes[1] * high.radius, place.y);
    let radius = mix(low.radius, high.radius, place.y);
    let uv = vec2f(place.x * tube.repeats, mix(low.reach, high.reach, place.y) / BARK_LENGTH);

    let at = bark_uv(plant, uv);
    let footprint = vec2f(tube.repeats / quads.x, 0.0);
    var height = patchy_bark(at, footprint, footprint.yx, i32(tube.layer), 0.5, false).a;
    if HAS_OWN_BARK {
        let picture = textureSampleGrad(pictures, tiled, at, i32(tube.layer) - FIRST_OWN_BARK, footprint, footprint.yx);
        height = select(height, picture.a, i32(tube.layer) >= FIRST_OWN_BARK);
    }
    let maturity = smoothstep(THINNEST_RELIEF, 0.2, radius);
    let rise = FURROW_DEPTH * maturity * height + min(radius, 0.2) * (0.32 * knot(at).height + 0.25 * bulges(at)) * saturate(4.0 * maturity);
    let nearness = smoothstep(1.0, 1.8, radius * pixels_at(plant, point) / view.bark_pixels);
    let axis = mix(rotated(low.turn, UP), rotated(high.turn, UP), place.y);
    return wood(plant, tube, point + outward * rise * nearness, outward, axis, uv, mix(low.flare, high.flare, place.y));
}

// `texel` is from the bark's texture. `across` and `down` are how far `uv` goes from one pixel to the next.
fn bark_surface(in: Wood, texel: vec4f, across: vec2f, down: vec2f) -> Surface {
    var own = BarkPoint(in.color * texel.z / NEUTRAL_BRIGHTNESS, texel.xy * 2.0 - 1.0, min(0.4 + 0.6 * texel.z / NEUTRAL_BRIGHTNESS, 1.0), 0.0);
    let outward = normalize_or_zero(in.normal);
    if IS_WEATHERED {
        own = weathered(own, in.uv, across, down, in.layer, in.maturity, in.dampness * (1.0 + 0.45 * (outward.y - outward.z)));
    }
    if IS_STAINED {
        own.albedo *= mix(1.0, stains(in.uv, in.layer, saturate(in.height)), saturate(0.3 + 8.0 * in.maturity));
    }
    if HAS_FINE_DETAIL {
        own.albedo = crusted(own.albedo, in.uv, 1.6 * in.dampness * saturate(1.0 - 6.0 * in.maturity));
    }
    // Soil splashes the foot of a trunk. Moss climbs it, and farthest on the north side.
    let grain = texel.z - NEUTRAL_BRIGHTNESS;
    own.albedo = mix(own.albedo, min(own.albedo, vec3f(0.13, 0.122, 0.105) * texel.z), smoothstep(0.0, 0.9, in.flare - 0.5 * grain));
    own.albedo = mix(own.albedo, MOSS * texel.z / NEUTRAL_BRIGHTNESS, 0.8 * smoothstep(0.35, 0.9, in.flare * (0.75 - 0.35 * outward.z) + 0.35 * grain));
    if HAS_OWN_BARK {
        let layer = in.layer - FIRST_OWN_BARK;
        let pictured = pictured_bark(in.color, textureSampleGrad(pictures, tiled, in.uv, layer, across, down), textureSampleGrad(pictures, tiled, in.uv, layer + 1, across, down));
        if layer >= 0 {
            own = pictured;
        }
    }
    let normal = outward + cross(in.axis, outward) * own.tilt.x + in.axis * own.tilt.y;
    var surface = plain_surface(own.albedo, in.sky_visibility * own.openness, normal, BARK);
    surface.gloss = own.gloss;
    return surface;
}
