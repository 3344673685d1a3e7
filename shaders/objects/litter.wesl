// Litter near the camera: curled leaves, sticks, branches and roots, and under conifers needles and cones. Each piece is a grid of quads.

import package::common::frame::{frame, view};
import package::common::land::{MULCH_MEAN, floor_sky_visibility, litter_at, map_place, pattern, terrain};
import package::common::math::{NOWHERE, TAU, normalize_or_zero, smoothstep_down};
import package::common::noise::{hash4, wave};
import package::common::relief::{ground_at, hummocks, mossiness_at};
import package::common::scatter::spot;
import package::common::surface::{BARK, MOSS, SOIL, Surface, plain_surface};
import package::materials::soil::drift_uv;

override COLUMNS: u32;
override ROWS: u32;

// Twin of the constant in src/render/passes/litter.rs.
const RANGE = 4.0;

// What a piece is, which decides its outline.
const OVAL_LEAF = 0u;
const LOBED_LEAF = 1u;
const NEEDLES = 2u;
const STICK = 3u;
const SEED_CONE = 4u;
const FALLEN_BRANCH = 5u;

// Some pieces of one square. Twin of `LitterBatch` in src/render/passes/litter.rs.
struct LitterBatch {
    // The square's x and z in relative space.
    @location(0) corner: vec2f,
    @location(1) first_rank: f32,
    // How many pieces the square has, and within how many metres all are drawn.
    @location(2) all: f32,
    @location(3) near: f32,
}

struct LitterPoint {
    @builtin(position) clip: vec4f,
    // From -1 to 1 across the piece, and from 0 to 1 along it.
    @location(0) place: vec2f,
    @location(1) normal: vec3f,
    @location(2) sky_visibility: f32,
    @location(3) @interpolate(flat) color: vec3f,
    @location(4) @interpolate(flat) kind: u32,
    @location(5) @interpolate(flat) seed: u32,
}

// Where a piece lies, and how.
struct Piece {
    // The ground under it, in relative space.
    foot: vec3f,
    // Across it, along it, and up from the ground.
    axes: mat3x3f,
    // From 0, if it isn't there, to 1.
    size: f32,
    place: vec2f,
    seed: u32,
    // Eight unrelated values from 0 to 1.
    lot: vec4f,
    form: vec4f,
    is_coniferous: bool,
    color: vec3f,
    sky_visibility: f32,
    // The cosine of the land's slope.
    levelness: f32,
}

fn piece_of(index: u32, batch: LitterBatch, kind: i32, hides_in_moss: bool) -> Piece {
    let corners = (COLUMNS + 1u) * (ROWS + 1u);
    let rank = batch.first_rank + f32(index / corners);
    let at = spot(batch.corner, rank, kind, 0.1);
    let seed = pack4x8unorm(at.own);
    let lot = hash4(seed);
    let foot = vec3f(at.flat.x, at.ground - frame.origin.y, at.flat.y);
    let share = batch.near * batch.near / dot(foot, foot) - 1.0 / (RANGE * RANGE);
    let fallen = litter_at(map_place(at.point));
    let is_covered = max(max(at.soil.rock, at.soil.scree), max(at.soil.shore, at.soil.snow)) > 0.1 || (hides_in_moss && mossiness_at(at.point, pattern(drift_uv(at.point), 0.0), at.blotches) > 0.15 * lot.z);
    let size = saturate((1.0 - rank / max(batch.all * share, 1e-3)) * 4.0) * f32(lot.w < at.soil.litter && !is_covered);
    let up = normalize_or_zero(at.land.normal - vec3f(hummocks(foot + frame.origin, at.land).xy, 0.0).xzy);
    let across = normalize_or_zero(cross(up, vec3f(cos(at.own.w * TAU), 0.0, sin(at.own.w * TAU))));
    let grid = vec2f(f32(index % corners / (ROWS + 1u)) / f32(COLUMNS), f32(index % (ROWS + 1u)) / f32(ROWS));
    return Piece(foot, mat3x3f(across, cross(up, across), up), size, vec2f(2.0 * grid.x - 1.0, grid.y), seed, lot, hash4(seed + 1u), at.own.z < smoothstep(0.1, 0.8, fallen.a), fallen.rgb * fallen.rgb, floor_sky_visibility(at.land.cover), at.land.normal.y);
}

// `point` and `normal` are along the piece's axes. What lies deep in the litter sees less of the sky.
fn litter_point(own: Piece, point: vec3f, normal: vec3f, color: vec3f, kind: u32) -> LitterPoint {
    let clip = view.clip_from_relative * vec4f(own.foot + own.axes * point * own.size, 1.0);
    let openness = mix(0.45, 1.0, saturate(point.z / 0.045));
    return LitterPoint(select(NOWHERE, clip, own.size > 0.0), own.place, own.axes * normal, own.sky_visibility * openness, color, kind, own.seed);
}

fn fallen_leaf_vertex(index: u32, batch: LitterBatch) -> LitterPoint {
    let own = piece_of(index, batch, 6, true);
    let length = select(0.05 + 0.05 * own.lot.x, 0.14, own.is_coniferous);
    let flat = vec2f(own.place.x * select(0.33, 0.5, own.is_coniferous), own.place.y - 0.5);
    // A dry leaf curls both ways, and lies askew on the others.
    let flatness = select(1.0, 0.25, own.is_coniferous);
    let curl = (own.form.xy - vec2f(0.35, 0.4)) * vec2f(4.5, 2.0) * flatness;
    let slope = (own.form.zw - 0.5) * vec2f(1.1, 0.7) * flatness;
    let rise = (0.012 + 0.035 * own.lot.y) * flatness + length * dot(flat, curl * flat + slope);
    // Those on top are the newest and the palest.
    let shade = mix(vec3f(0.42, 0.42, 0.43), vec3f(1.7, 1.8, 1.9), own.lot.y * own.lot.z) * (1.0 + (own.lot.x * own.lot.x - 0.5) * vec3f(0.3, 0.0, -0.4));
    let kind = select(select(OVAL_LEAF, LOBED_LEAF, own.seed % 3u == 0u), NEEDLES, own.is_coniferous);
    return litter_point(own, vec3f(flat * length, rise), vec3f(-2.0 * curl * flat - slope, 1.0), own.color * shade * 1.1, kind);
}

fn fallen_stick_vertex(index: u32, batch: LitterBatch) -> LitterPoint {
    let own = piece_of(index, batch, 7, false);
    let is_cone = own.is_coniferous && own.lot.x < 0.2;
    let along = own.place.y;
    let length = select(0.12 + 0.9 * pow(max(own.lot.y, 1e-3), 4.0), 0.06 + 0.07 * own.lot.y, is_cone);
    let of_cone = 0.021 * sqrt(saturate(4.0 * along * (1.0 - along))) * (1.15 - 0.4 * along);
    let radius = select((0.0015 + 0.006 * length * (0.5 + own.lot.z)) * (1.2 - 0.5 * along), of_cone, is_cone);
    // The underside is never seen.
    let around = vec3f(sin(own.place.x * 2.2), 0.0, cos(own.place.x * 2.2));
    let kink = (hash4(own.seed + u32(along * f32(ROWS) + 0.5)).xy - 0.5) * vec2f(0.13, 0.03) * length * f32(!is_cone);
    let rise = select(0.035, 0.012, own.is_coniferous) + (own.form.x - 0.4) * 0.12 * length * (along - 0.5);
    let color = select(mix(vec3f(0.04, 0.03, 0.022), vec3f(0.17, 0.145, 0.115), own.form.y), vec3f(0.085, 0.058, 0.038) * (0.4 + own.form.y), is_cone);
    return litter_point(own, vec3f(kink.x, (along - 0.5) * length, rise + kink.y) + around * radius, around, color, select(STICK, SEED_CONE, is_cone));
}

// A fallen branch, or a root that winds in and out of the ground. Each of its nodes finds the ground for itself.
fn fallen_branch_vertex(index: u32, batch: LitterBatch) -> LitterPoint {
    var own = piece_of(index, batch, 8, false);
    // Near a cliff, one end would be folded over the rock.
    own.size *= step(terrain.cliff + 0.08, own.levelness);
    let is_root = own.lot.x < 0.25;
    let along = own.place.y;
    let length = 0.9 + 2.2 * own.lot.y * own.lot.y;
    let node = hash4(own.seed + u32(along * f32(ROWS) + 0.5));
    let bends = wave(along * vec3f(0.4 + 0.5 * own.form.z, 1.7, 3.1) + own.form.wzy);
    let winding = dot(bends, vec3f(0.07, 0.02, 0.008)) * select(1.0, 1.6, is_root) + 0.014 * (node.x - 0.5);
    own.foot += own.axes * vec3f(winding, along - 0.5, 0.0) * length;
    own.foot.y = ground_at(frame.origin.xz + own.foot.xz).height - frame.origin.y;
    let radius = select(0.003 + 0.006 * length * (0.3 + own.lot.z), 0.012 + 0.009 * length, is_root) * (1.15 - 0.65 * along + 0.25 * node.y);
    let rise = select(radius + 0.02 + 0.13 * own.form.x * along * along * along, radius * (0.9 * node.z - 0.4 - 2.0 * f32(along == 0.0 || along == 1.0)), is_root);
    let around = vec3f(sin(own.place.x * 2.2), 0.0, cos(own.place.x * 2.2));
    let color = mix(vec3f(0.035, 0.028, 0.02), vec3f(0.12, 0.1, 0.078), own.form.y * select(1.0, 0.5, is_root));
    return litter_point(own, vec3f(0.0, 0.0, rise) + around * radius, around, color, FALLEN_BRANCH);
}

// Above 0 on one of a few needles that lie across one another.
fn needles(place: vec2f, seed: u32) -> f32 {
    var nearest = -1.0;
    for (var needle = 0u; needle < 7u; needle++) {
        let lot = hash4(seed + needle) - 0.5;
        let direction = normalize_or_zero(vec3f(lot.zw + 1e-3, 0.0)).xy;
        let offset = place * vec2f(0.5, 1.0) - vec2f(0.0, 0.5) - 0.6 * lot.xy;
        nearest = max(nearest, min(0.008 - abs(offset.x * direction.y - offset.y * direction.x), 0.19 - abs(dot(offset, direction))));
    }
    return nearest;
}

// From -1 to 1 across a leaf's side veins.
fn litter_veins(in: LitterPoint) -> f32 {
    return wave(vec3f((in.place.y - 0.25 * abs(in.place.x)) * select(7.0, 4.5, in.kind == LOBED_LEAF))).x;
}

fn litter_blotches(in: LitterPoint) -> f32 {
    return pattern(in.place * select(vec2f(0.05, 0.15), vec2f(0.1, 1.7), in.kind == FALLEN_BRANCH) + hash4(in.seed).xy, 1.0).a;
}

// Whether a point lies outside a leaf's outline, in one of its holes, or between needles.
fn is_beside_litter(in: LitterPoint, blotches: f32) -> bool {
    let along = in.place.y;
    let side = abs(in.place.x);
    let ovate = pow(max(4.0 * along * (1.0 - along), 1e-4), 0.75);
    let outline = select(ovate, ovate * (0.65 + 0.4 * along) * (0.8 + 0.25 * litter_veins(in)), in.kind == LOBED_LEAF);
    return (in.kind <= LOBED_LEAF && (side > outline || blotches + 0.08 * side > 0.64)) || (in.kind == NEEDLES && needles(in.place, in.seed) < 0.0);
}

fn litter_grain_uv(in: LitterPoint) -> vec2f {
    return in.place * vec2f(0.035, select(0.1, 0.9, in.kind >= STICK));
}

// `mulch` is MULCH_PATTERN at `litter_grain_uv`.
fn litter_surface(in: LitterPoint, blotches: f32, mulch: vec4f) -> Surface {
    let along = in.place.y;
    let side = abs(in.place.x);
    let grain = mulch / MULCH_MEAN;
    let scales = fract(along * 11.0 + 0.5 * wave(vec3f(in.place.x * 2.5)).x);
    let ribs = 1.0 + 0.14 * litter_veins(in) - 0.25 * smoothstep_down(0.02, 0.07, side);
    let shade = select(select(1.0, 0.35 + 1.1 * scales, in.kind == SEED_CONE), ribs, in.kind <= LOBED_LEAF) * (1.9 - 1.8 * blotches) * (0.8 + 0.2 * grain.a);
    let bark = in.color * (0.25 + 0.75 * grain.a) * (0.4 + 1.1 * smoothstep(0.35, 0.6, blotches));
    let weathered = mix(bark, MOSS * (0.2 + 0.6 * grain.g), smoothstep(0.56, 0.58, blotches + 0.03 * grain.g - 0.08 * side));
    return plain_surface(select(in.color * shade, weathered, in.kind == FALLEN_BRANCH), in.sky_visibility, in.normal, select(BARK, SOIL, in.kind <= NEEDLES));
}
