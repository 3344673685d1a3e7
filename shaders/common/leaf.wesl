// Cards of foliage, built in the vertex shader from the records of src/render_scene/prototypes.rs.

import package::common::card::{Card, CardSize, CardType, FLUTTER, card_size, centre_of};
import package::common::frame::{frame, view};
import package::common::labels::{class_of_foliage, motion_or_label, plant_label};
import package::common::math::{NOWHERE, normalize_or_zero, smoothstep_down, turned};
import package::common::meshlet::modelled_shares;
import package::common::noise::{cell_key, hash4, wave};
import package::common::parts::{
    IS_BAKING, UNFOLDING, clip_position, giving_way, growth_front, paint, room_before_eye, toward_viewer, wind_motion,
};
import package::common::plant::{CardBatch, Plant, unpack_looks, world_normal};
import package::common::quality::{HAS_FINE_DETAIL, HAS_MESHLETS};
import package::common::surface::{NEUTRAL_BRIGHTNESS, Surface, TWIGS};

// Metres. Foliage above this is part of a crown.
const ALOFT = 2.5;
// A card casts the shadow of the twigs around it too, which are too thin for a shadow map.
const CASTER_SIZE = 1.06;

@group(2) @binding(2) var sprigs: texture_2d_array<f32>;
@group(2) @binding(3) var<storage> card_types: array<CardType>;

// Flags of a `Leaf`, above its material.
const SHOWS_UNDERSIDE = 0x100u;
const IS_ALOFT = 0x200u;

struct Leaf {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
    @location(1) motion: vec2f,
    @location(2) @interpolate(flat) normal: vec3f,
    // The direction across the card, and 1 or -1 for the side of it that is seen.
    @location(3) @interpolate(flat) tangent: vec4f,
    @location(4) @interpolate(flat) color: vec3f,
    @location(5) @interpolate(flat) sky_visibility: f32,
    // How far it has faded out, from 0 to 1.
    @location(6) @interpolate(flat) fade: f32,
    @location(7) @interpolate(flat) layer: u32,
    @location(8) @interpolate(flat) material: u32,
    // For an enlarged card: its porosity, the metres of depth that its leaves are spread over, and a number of its own.
    @location(9) @interpolate(flat) scatter: vec3f,
}

// How far a card of that `radius` has faded for being about to touch the camera.
// Each goes at a distance of its own, by its `lot` from 0 to 1, so that a bush thins out and few cards are half there.
fn touching(plant: Plant, centre: vec3f, radius: f32, lot: f32) -> f32 {
    // The metres that one takes to go.
    const FADING = 0.06;
    return smoothstep_down(0.0, FADING, room_before_eye(plant, centre) - radius * plant.scales.y - mix(giving_way()[0], giving_way()[1], lot));
}

// Where a card is in this frame, as its plant grows and the wind blows.
struct CardPose {
    centre: vec3f,
    // A factor on its axes.
    size: f32,
    // The normal of its upper side. A leaf turns that to the sky.
    upper: vec3f,
    // How far its tip has swung along that, now and in the last frame.
    swing: vec2f,
}

fn card_pose(plant: Plant, card: Card, shown: CardSize) -> CardPose {
    let unfolded = smoothstep(0.0, 1.0, (growth_front(plant) / plant.reach - card.reach) / UNFOLDING);
    let centre = centre_of(card, shown) - card.along * (1.0 - unfolded);
    let facing = normalize_or_zero(cross(card.across, card.along));
    let swing = flutter(plant, dot(card.centre, vec3f(3.1, 2.3, 1.7)), 1.3) * length(card.along) * FLUTTER * unfolded;
    return CardPose(centre, shown.size * unfolded, facing * select(1.0, -1.0, facing.y < 0.0), swing);
}

// A wave of so many `hertz` times the plant's lean, now and in the last frame.
fn flutter(plant: Plant, phase: f32, hertz: f32) -> vec2f {
    return wave(vec3f(view.time, frame.previous_time, 0.0) * hertz + phase).xy * vec2f(length(plant.lean), length(plant.previous_lean));
}

// From 0 to 1, and evenly spread among a plant's cards.
fn card_lot(part: u32) -> f32 {
    return fract(f32(part & 0xffu) * 0.618034);
}

fn aloft_flag(plant: Plant, centre: vec3f) -> u32 {
    return select(0u, IS_ALOFT, !IS_BAKING && centre.y * plant.scales.y > ALOFT);
}

// A card fades if it `dithers`. Else it shrinks away at a moment of its own, which costs its pixels nothing.
fn leaf_corner(index: u32, plant: Plant, batch: CardBatch, part: u32, card: Card, is_triangle: bool, dithers: bool) -> Leaf {
    let place = batch.range[0] + index / 4u;
    var uv = vec2f(f32(index & 1u), f32((index >> 1u) & 1u));
    uv.y = select(uv.y, uv.y * (1.0 - uv.x), is_triangle);

    let card_type = card_types[card.card_type];
    let shown = card_size(card, f32(part - batch.first_card) / batch.kept, batch.enlargement, batch.clustered);
    let pose = card_pose(plant, card, shown);
    let lot = card_lot(part);
    let faded = vec2f(unpack_looks(plant.looks).fade, touching(plant, centre_of(card, shown), length(card.along) * shown.size, lot));
    var fade = select(max(saturate(8.0 * faded[0] - 7.0 * lot), faded[1]), max(faded[0], faded[1]), dithers);
    if HAS_MESHLETS {
        fade = max(fade, modelled_shares(plant, card, card_type, shown)[1] * f32(batch.has_models));
    }
    let size = pose.size * select(1.0 - fade, 1.0, dithers) * select(1.0, CASTER_SIZE - 0.2 * view.gap_widening, (view.is_sun != 0u) & !is_triangle);
    // The tip flutters and the stalk holds. A polygon's triangles must stay together, so they don't.
    let swing = pose.swing * uv.y * f32(!is_triangle);
    let point = pose.centre + (card.across * (2.0 * uv.x - 1.0) + card.along * (2.0 * uv.y - 1.0)) * size + pose.upper * swing[0];
    let shows_underside = dot(pose.upper, toward_viewer(plant, pose.centre)) < 0.0;
    let facing = select(pose.upper, -pose.upper, shows_underside);
    let side = select(-1.0, 1.0, dot(facing, cross(card.across, card.along)) > 0.0);
    // A card that stands for several faces the way that they do on average. Coarse shadows can't model a crown, so there
    // all cards do so in part.
    let blended = facing / max(size, 1.0) + card.outward * select(1.2, 1.0 - 1.0 / max(size, 1.0), HAS_FINE_DETAIL);
    let own = paint(plant, card.paint, pose.centre.y, 1.0);
    return Leaf(
        select(clip_position(plant, point), NOWHERE, place >= batch.range[1] || fade >= 1.0),
        uv,
        motion_or_label(wind_motion(plant, point, pose.upper * (swing[1] - swing[0])), plant_label(plant.id, class_of_foliage(card_type.material))),
        normalize_or_zero(world_normal(plant, blended)),
        vec4f(turned(normalize_or_zero(card.across), plant.turn) * select(1.0, -1.0, shows_underside), side),
        own.color,
        own.sky_visibility,
        fade,
        card_type.layer + u32(shown.is_cluster),
        card_type.material | select(0u, SHOWS_UNDERSIDE, shows_underside) | aloft_flag(plant, pose.centre),
        vec3f(shown.porosity, 2.0 * shown.porosity * size * length(card.along) * plant.scales.y, f32(part & 0xffffu)),
    );
}

// Four unrelated values from 0 to 1 for the patch of an enlarged card that is about one leaf.
fn leaf_lot(in: Leaf) -> vec4f {
    const PATCHES = mat2x2f(11.0, 4.0, -4.0, 11.0);
    return hash4(cell_key(vec3i(floor(vec3f(PATCHES * in.uv, in.scatter[2] + 0.5)))));
}

// `texel` is from a sprig's texture, here and below: the surface's tilt, its brightness and its coverage.
fn is_gap(in: Leaf, texel: vec4f) -> bool {
    return texel.a < 0.5 || (HAS_FINE_DETAIL && leaf_lot(in).x < in.scatter[0]);
}

// The albedo of foliage of this `color`, where its texture has that `brightness`. The darkest is brown, and the brightest
// yellow. Twin of `FoliageTexel::color` in src/plant/sprig/texture.rs.
fn foliage_color(color: vec3f, brightness: f32) -> vec3f {
    let unless_yellow = mix(color * brightness / NEUTRAL_BRIGHTNESS, vec3f(0.048, 0.032, 0.017), smoothstep_down(0.2, 0.4, brightness));
    return mix(unless_yellow, vec3f(0.128, 0.115, 0.018), smoothstep(0.9, 1.0, brightness));
}

fn leaf_surface(in: Leaf, texel: vec4f) -> Surface {
    // The leaves of an enlarged card each get an angle and a depth, so that they are lit and shaded one by one.
    let own = (leaf_lot(in).yzw - 0.5) * f32(HAS_FINE_DETAIL);
    let tilt = texel.xy * 2.0 - 1.0 + 1.6 * in.scatter[0] * own.xy;
    let along = cross(in.normal, in.tangent.xyz) * in.tangent.w;
    let normal = in.normal * (1.0 - 0.6 * min(dot(tilt, tilt), 1.0)) + in.tangent.xyz * tilt.x + along * tilt.y;
    return Surface(foliage_color(in.color, texel.z), in.sky_visibility, normal, in.material & 0xffu, (in.material & SHOWS_UNDERSIDE) != 0u, (in.material & IS_ALOFT) != 0u, own.z * in.scatter[1], 0.0);
}

// Antialiasing averages many samples, so foliage is read sharper than one could bear. That keeps the grain of its leaves.
// Bare twigs are read sharper still, since a coarse mip level breaks them into dots.
fn foliage_bias(material: u32) -> f32 {
    return select(0.0, select(-1.4, -3.5, (material & 0xffu) == TWIGS), HAS_FINE_DETAIL);
}
