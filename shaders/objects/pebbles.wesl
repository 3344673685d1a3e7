// Loose stones near the camera, on scree, shingle and the ledges of rock, and half buried in soil. The largest have the first ranks.

import package::common::frame::{frame, view};
import package::common::land::{BEDROCK_PATTERN, floor_sky_visibility};
import package::common::math::{NOWHERE, TAU, normalize_or_zero, turned};
import package::common::noise::hash4;
import package::common::quality::HAS_FINE_DETAIL;
import package::common::scatter::spot;
import package::common::surface::{ROCK, Surface, plain_surface, wetted};
import package::materials::rock::{
    Footprint, GRIT_SIZE, SCREE, SHINGLE, bumps_of, facing, overgrown, planar_pattern, shade_of,
};
import package::materials::soil::wetness;

// Twins of the constants in src/render/passes/pebbles.rs.
const PEBBLE_CORNERS = 15u;
// So many of a square's stones may lie in any soil.
const BURIED = 8.0;
// The radius in metres of a square's largest.
const LARGEST = 0.36;

// Some stones of one square. Twin of `PebbleBatch` in src/render/passes/pebbles.rs.
struct PebbleBatch {
    // The square's x and z in relative space.
    @location(0) corner: vec2f,
    @location(1) first_rank: f32,
    // How many of the square's stones are drawn.
    @location(2) kept: f32,
}

struct Pebble {
    @builtin(position) clip: vec4f,
    @location(0) relative: vec3f,
    // From 0 at its foot to 1 at its top.
    @location(1) up: f32,
    // The way out of its middle.
    @location(2) outward: vec3f,
    // How much water has rounded it.
    @location(3) @interpolate(flat) roundness: f32,
    @location(4) @interpolate(flat) color: vec3f,
    @location(5) @interpolate(flat) sky_visibility: f32,
    @location(6) wetness: f32,
    @location(7) @interpolate(flat) dampness: f32,
}

fn pebble_vertex(index: u32, batch: PebbleBatch) -> Pebble {
    let rank = batch.first_rank + f32(index / PEBBLE_CORNERS);
    let at = spot(batch.corner, rank, 4, 0.2);
    let key = pack4x8unorm(at.own);
    let lot = hash4(key);
    // Stones don't stay on a cliff, and some have rolled into the turf.
    let lies = max(max(at.soil.scree, 0.35 * at.soil.rock) * smoothstep(0.55, 0.68, at.land.normal.y), at.soil.shore) * (1.0 - at.soil.snow);
    let radius = LARGEST * pow(max(rank + 1.0, 1.0), -0.3) * (0.5 + 0.8 * at.own.z * at.own.z) * saturate((1.0 - rank / batch.kept) * 3.0) * (1.0 - 0.4 * at.soil.shore);

    // Soil is stony on slopes, and in patches.
    let buried = f32(HAS_FINE_DETAIL && rank < BURIED) * saturate(3.0 * (1.0 - at.land.normal.y) + 2.5 * (at.blotches.b - 0.42)) * (0.1 + 0.9 * at.soil.litter) * smoothstep(0.55, 0.68, at.land.normal.y) * (1.0 - at.soil.snow);

    let ring = index % PEBBLE_CORNERS / 5u;
    let uneven = hash4(key + 1u + index % PEBBLE_CORNERS);
    let spoke = hash4(key + 20u + index % 5u);
    let angle = (f32(index % 5u) + 0.45 * spoke.x + 0.3 * uneven.x + 0.25 * f32(ring)) * TAU / 5.0;
    let around = vec2f(cos(angle), -sin(angle)) * (vec3f(0.85, 0.75, 0.3)[ring] + 0.2 * spoke.y + 0.22 * uneven.y) * vec2f(1.25, 0.65 + 0.35 * lot.y);
    let top = (0.4 + 0.55 * lot.z) * (0.85 + 0.3 * uneven.z + 0.35 * around.x * (lot.y - 0.5));
    let up = vec3f(-0.4, (0.35 + 0.3 * spoke.z) * top, top)[ring];
    let level = turned(vec3f(around.x, 0.0, around.y), vec2f(cos(at.own.w * TAU), sin(at.own.w * TAU)));
    let outward = level + at.land.normal * (up - dot(level, at.land.normal));
    let relative = vec3f(at.flat.x, at.ground - frame.origin.y, at.flat.y) + outward * radius;
    let color = mix(SCREE, SHINGLE, max(at.soil.shore, 0.7 * lot.w * lot.w)) * (0.8 + 0.9 * fract(lot.w * 7.0)) * mix(0.7, 1.0, lies);
    return Pebble(
        select(NOWHERE, view.clip_from_relative * vec4f(relative, 1.0), lot.x < max(lies, buried) && radius > 0.0),
        relative,
        (up + 0.1) / (top + 0.1),
        outward + at.land.normal * 0.3,
        at.soil.shore,
        color,
        floor_sky_visibility(at.land.cover),
        wetness(frame.origin.y + relative.y, at.land),
        at.land.cover * (0.4 + 0.9 * lot.y) * (1.0 - at.soil.shore),
    );
}

fn pebble_surface(in: Pebble, footprint: Footprint) -> Surface {
    let face = normalize_or_zero(cross(footprint.down, footprint.across));
    let axis = facing(face, 0.5);
    // Whole repeats are taken off, which keeps the precision far from the origin.
    let point = in.relative + frame.origin % (64.0 * GRIT_SIZE);
    let grit = planar_pattern(point, axis, BEDROCK_PATTERN, GRIT_SIZE, footprint);
    let normal = mix(face, normalize_or_zero(in.outward), 0.4 + 0.45 * in.roundness) + bumps_of(grit, axis) * (0.7 - 0.5 * in.roundness);
    let contact = smoothstep(0.0, 0.7, in.up);
    var albedo = in.color * shade_of(grit);
    if HAS_FINE_DETAIL {
        albedo = overgrown(albedo, in.relative + frame.origin, axis, footprint, grit, in.dampness * (0.6 + 0.4 * face.y));
    }
    albedo *= 0.45 + 0.55 * contact;
    return wetted(plain_surface(albedo, in.sky_visibility * (0.55 + 0.45 * contact), normal, ROCK), in.wetness);
}
