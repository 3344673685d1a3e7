// Culls the plants of the visible tiles, and chooses each one's LOD. One workgroup takes one tile, and one lane one plant.
//
// The plants are counted, the counts are summed, and then each tile writes to its own stretch of the lists. So the lists
// run front to back, and in the same order every time, as appending with atomics would not. Its twin on the CPU is
// src/render/cull_gpu_tests.rs.

import package::common::culling::{
    CARDS, COARSE_TUBES, FINE_TUBES, JOINTS, Lod, PartGroup, TILE, Tally, VisibleTile, add_tallies, batches, in_view,
    is_behind_hill, sum_before, tallies,
};
import package::common::frame::{Bounds, frame, view};
import package::common::land::{land_at, map_place, terrain};
import package::common::math::{TAU, UP};
import package::common::plant::{
    AtlasEntry, CLUSTER, FULL_CARDS, Impostor, Looks, Plant, Prototype, UNSCALED, pack_looks,
};
import package::common::quality::{HAS_FINE_DETAIL, HAS_MOTION_VECTORS, LANES, MAX_LANES};
import package::common::relief::hummocks;
import package::common::wind::lean_at;

// Twin of the struct in src/render_scene/instances.rs. What is smaller than a word there is packed here.
struct InstanceRecord {
    offset: u32,
    // Its foot in the low half, and its prototype in the high.
    kind: u32,
    // As bytes: its rotation, its tint, and its scales of height and girth.
    variation: u32,
}

@group(2) @binding(1) var<storage> prototypes: array<Prototype>;
@group(2) @binding(2) var<storage> atlas_entries: array<AtlasEntry>;
@group(2) @binding(3) var<storage> instances: array<InstanceRecord>;
@group(2) @binding(4) var<storage> visible_tiles: array<VisibleTile>;
@group(2) @binding(5) var<storage, read_write> impostors: array<Impostor>;
@group(2) @binding(6) var<storage, read_write> part_groups: array<PartGroup>;

// Most plants are in views that have only impostors, and this spares those more than half of the shader.
override HAS_PARTS: bool = true;

// A plant fades to its impostor while its size on screen falls by this factor.
const CROSS_FADE = 1.15;
// The share of a range over which plants fade out.
const FADE_OUT = 0.2;
// The first trees go at this share of the range, and each over this share of it.
const FIRST_GONE = 0.72;
const TREE_FADE_OUT = 0.06;
// Those that others hide go at this share of it, or when they are as small on screen as one of so many metres at its end.
const HIDDEN_GONE = 0.27;
const USUAL_HEIGHT = 20.0;
// However far a plant is, it keeps this many cards, or its crown would be a few slabs.
const FEWEST_CARDS = 16.0;
// One with no more than this keeps them all until they are a few pixels, since each is a part of its shape.
const SMALL_PLANT = 64.0;
// Metres.
const TALLEST_FLOWER = 4.0;
const TALLEST_SHEARED = 1.5;
// Undergrowth of less than this ends before its range does.
const TALL_UNDERGROWTH = 6.0;
// With full detail, tubes have as many sides as they would at this many pixels a metre: a tree at about 8 m.
const NEAR_PIXELS = 100.0;
// How many times the mean size a leaf of a plant may have.
const LARGEST_LEAF = 2.0;
// A rough impostor takes over no later than at this share of the usual size.
const ROUGHEST = 0.4;

// Where `radius` falls among the radii of a prototype's tables, which start at a quarter of its extent.
fn table_place(extent: f32, radius: f32) -> f32 {
    return clamp(2.0 * (log2(max(extent / max(radius, 1e-20), 1.0)) - 2.0), 0.0, 30.999);
}

fn tubes_thicker(prototype: u32, place: f32) -> f32 {
    return mix(prototypes[prototype].tubes_thicker[u32(place)], prototypes[prototype].tubes_thicker[u32(place) + 1u], fract(place));
}

// How many of each kind of part to draw at `pixels` a metre.
fn simplify(prototype: u32, extent: f32, pixels: f32) -> Lod {
    let is_full = view.is_full_detail != 0u;
    let all_cards = prototypes[prototype].cards;
    let all_tubes = prototypes[prototype].tubes;
    let thinnest = select(view.wood_pixels * prototypes[prototype].veil / pixels, 0.0, is_full);
    let fine_place = table_place(extent, view.fine_pixels / select(pixels, NEAR_PIXELS, is_full));
    let tubes = select(min(ceil(tubes_thicker(prototype, table_place(extent, thinnest))), view.most_parts), all_tubes, is_full);
    let fine = min(floor(tubes_thicker(prototype, fine_place)), min(tubes, view.most_parts / 8.0));
    let joints = min(prototypes[prototype].joints_thicker[u32(fine_place)], view.most_parts / 8.0);
    // Stochastic simplification (Cook et al. 2007): fewer cards, as clusters and then enlarged so that together they cover as much.
    // Polygons and surfaces come apart as they are thinned, which shows most in a plant that stands alone, and in a flower.
    let is_alone = prototypes[prototype].fullness == 1.0 && terrain.lawn_radius > 0.0;
    let care = select(select(1.0, 5.0, extent < TALLEST_FLOWER && prototypes[prototype].fullness == 1.0), 12.0, is_alone);
    let share = pixels * max(care * prototypes[prototype].card_size / view.card_pixels, prototypes[prototype].leaf_size / view.enlarged_leaf_pixels);
    let is_small = all_cards <= SMALL_PLANT && prototypes[prototype].card_size * pixels > 4.0;
    let fullest = prototypes[prototype].fullness;
    let wanted = max(min(share * share * all_cards / fullest, select(view.most_parts, f32(view.capacity[CARDS] * view.batch[CARDS]), is_alone)), select(FEWEST_CARDS, all_cards / FULL_CARDS, is_small));
    let kept = select(min(wanted, all_cards / FULL_CARDS), all_cards / FULL_CARDS, is_full);
    let drawn = min(ceil(kept), all_cards);
    let shrinking = max(min(kept, all_cards) - FULL_CARDS * kept, 0.0);
    let area = min(kept, all_cards) - shrinking * shrinking / max(2.0 * (1.0 - FULL_CARDS) * kept, 1e-6);
    let counts = vec4u(u32(fine), u32(tubes) - u32(fine), u32(joints), u32(drawn));
    let firsts = vec4u(prototypes[prototype].first_tube, prototypes[prototype].first_tube + u32(fine), prototypes[prototype].first_joint, prototypes[prototype].first_card);
    let stood_for = max(all_cards / max(area, 1e-6), 1.0);
    let fullness = min(stood_for, fullest);
    return Lod(firsts, counts, firsts[CARDS], thinnest, kept, sqrt(abs(stood_for / fullness)), (fullness - 1.0) / (CLUSTER - 1.0), vec2u());
}

// The share of the view's range that a tree is drawn to. Trees go one by one, the smallest first, and far sooner if they
// are lower than the `hiding` height. Its `lot`, from 0 to 1, decides for one of about that height, so that a wood of
// equal trees is thinned and not felled.
fn share_of_range(scale: f32, metres: f32, hiding: f32, lot: f32) -> f32 {
    let usual = mix(FIRST_GONE, 1.0, saturate((scale - 0.5) / 0.7));
    let showing = saturate((metres / max(hiding, 1e-3) - mix(0.75, 1.35, lot)) / 0.2);
    return mix(min(HIDDEN_GONE, metres / USUAL_HEIGHT), usual, showing);
}

// How one plant is to be drawn.
struct Choice {
    // All zero if it is culled.
    tally: Tally,
    distance: f32,
    record: InstanceRecord,
    foot: vec3f,
    scales: vec2f,
    bounds: Bounds,
    // How far it has become its impostor, and how much of it is left at the end of its range. Both are from 0 to 1.
    far: f32,
    presence: f32,
    lod: Lod,
}

// For the plant of that `rank` in a tile.
fn choose(own: VisibleTile, rank: u32) -> Choice {
    var choice: Choice;
    if rank >= own.plants {
        return choice;
    }
    let record = instances[own.tile.first + rank];
    let prototype = record.kind >> 16u;
    let within = vec2f(vec2u(record.offset & 0xffffu, record.offset >> 16u)) * (TILE / 65536.0);
    let foot = own.corner + vec3f(within.x, mix(own.tile.low, own.tile.high, unpack2x16unorm(record.kind)[0]), within.y);
    let scales = vec2f(vec2u(record.variation >> 24u, (record.variation >> 16u) & 0xffu)) / UNSCALED;
    let bounds = Bounds(prototypes[prototype].radius, prototypes[prototype].middle, prototypes[prototype].half_height);
    let half_size = vec2f(bounds.radius, bounds.half_height) * scales;
    let centre = foot + UP * bounds.middle * scales.y;
    let distance = length(centre);
    let is_tree = rank < (own.tile.counts & 0xffffu);
    let metres = (bounds.middle + bounds.half_height) * scales.y;
    let range = select(view.undergrowth_range * max(sqrt(saturate(metres / TALL_UNDERGROWTH)), 0.35), view.range * share_of_range(scales.y, metres, own.hiding_height, unpack4x8unorm(record.offset)[0]), is_tree);
    // Half a crown's radius more allows for a ridge that slopes across it.
    let is_behind = is_behind_hill(centre + UP * (half_size.y + 0.5 * half_size.x), own.ridge_samples);
    // Later it is sheared, and moved onto a hummock.
    let radius = length(half_size) * select(1.0, 1.4, metres < TALLEST_SHEARED) + select(0.0, 0.35, HAS_FINE_DETAIL);
    if is_behind || distance < view.slice_start || distance >= min(range, view.slice_end) || !in_view(centre, radius) {
        return choice;
    }
    let extent = 2.0 * max(bounds.radius, bounds.half_height);
    let pixels = view.focal * max(scales.x, scales.y) / select(max(distance - 0.5 * half_size.x, 1.0), 1.0, view.is_parallel != 0u);
    let threshold = view.impostor_pixels * max(atlas_entries[prototype].sharpness, ROUGHEST);
    let has_impostor = prototypes[prototype].has_impostor != 0u && view.is_full_detail == 0u;
    let far = select(0.0, 1.0 - saturate((extent * pixels / threshold - 1.0) / (CROSS_FADE - 1.0)), has_impostor);
    let presence = saturate((1.0 - distance / range) / select(FADE_OUT, TREE_FADE_OUT, is_tree));
    choice = Choice(Tally(vec4u(), vec2u(), u32(far > 0.0), 0u, 0u), distance, record, foot, scales, bounds, far, presence, Lod());
    if HAS_PARTS && far < 1.0 {
        choice.lod = simplify(prototype, extent, pixels);
        let nearest = view.focal * max(scales.x, scales.y) / select(max(distance - length(half_size), 0.1), 1.0, view.is_parallel != 0u);
        let has_models = nearest * prototypes[prototype].leaf_size * LARGEST_LEAF > view.leaf_pixels;
        let has_relief = tubes_thicker(prototype, table_place(extent, view.bark_pixels / nearest)) > 0.0;
        choice.lod.meshlets = vec2u(vec2<bool>(has_models, has_relief) & (view.meshlet_capacity > vec2u()));
        let counts = choice.lod.counts;
        let longest = max(max(counts[FINE_TUBES], counts[COARSE_TUBES]), max(counts[JOINTS], counts[CARDS]));
        choice.tally = Tally(batches(counts), vec2u(), choice.tally.impostors, (longest + view.group_parts - 1u) / view.group_parts, 1u);
    }
    return choice;
}

// Puts a plant into the lists, at the places that `start` gives.
fn write_plant(choice: Choice, id: u32, start: Tally) {
    let prototype = choice.record.kind >> 16u;
    let variation = unpack4x8unorm(choice.record.variation);
    let turn = variation[0] * 255.0 / 256.0 * TAU;
    let ground = frame.origin.xz + choice.foot.xz;
    let height = choice.bounds.middle + choice.bounds.half_height;
    let lean = lean_at(ground, height, variation[0], view.time);
    let land = land_at(map_place(ground));
    let is_low = height * choice.scales.y < TALLEST_SHEARED && prototypes[prototype].has_impostor == 0u;
    let slope = pack2x16float(select(vec2f(0.0), -land.normal.xz / max(land.normal.y, 0.75), is_low && terrain.lawn_radius == 0.0));
    var plant = Plant(choice.foot, height, choice.scales, vec2f(cos(turn), sin(turn)), lean, lean, prototypes[prototype].reach, 0u, id, slope);
    if HAS_FINE_DETAIL {
        plant.foot.y += hummocks(frame.origin + choice.foot, land).z;
    }
    if HAS_MOTION_VECTORS {
        plant.previous_lean = lean_at(ground, height, variation[0], frame.previous_time);
    }
    if choice.tally.impostors > 0u && start.impostors < view.impostor_capacity {
        plant.looks = pack_looks(Looks(variation[1], land.cover, choice.far * choice.presence, false));
        impostors[start.impostors] = Impostor(plant, choice.bounds, prototypes[prototype].foliage, atlas_entries[prototype]);
    }
    if !HAS_PARTS {
        return;
    }
    let is_simplified = f32(choice.lod.counts[CARDS]) < prototypes[prototype].cards;
    plant.looks = pack_looks(Looks(variation[1], land.cover, max(choice.far, 1.0 - choice.presence), is_simplified));
    for (var group = 0u; group < choice.tally.part_groups && start.part_groups + group < view.group_capacity; group++) {
        let skipped = min(vec4u(group * view.group_parts), choice.lod.counts);
        var lod = choice.lod;
        lod.firsts += skipped;
        lod.counts = min(lod.counts - skipped, vec4u(view.group_parts));
        part_groups[start.part_groups + group] = PartGroup(plant, lod, start.batches + batches(skipped));
    }
}

var<workgroup> lane_tallies: array<Tally, MAX_LANES>;
var<workgroup> lane_distances: array<f32, MAX_LANES>;

@compute @workgroup_size(LANES)
fn count_plants(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let own = visible_tiles[group.x];
    var sum = Tally();
    for (var rank = lane; rank < own.plants; rank += LANES) {
        sum = add_tallies(sum, choose(own, rank).tally);
    }
    for (var stride = LANES / 2u; stride > 0u; stride /= 2u) {
        lane_tallies[lane] = sum;
        workgroupBarrier();
        if lane < stride {
            sum = add_tallies(sum, lane_tallies[lane + stride]);
        }
        workgroupBarrier();
    }
    if lane == 0u {
        tallies.items[own.slot] = sum;
    }
}

@compute @workgroup_size(LANES)
fn list_plants(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let own = visible_tiles[group.x];
    var next = sum_before(own.slot);
    for (var first = 0u; first < own.plants; first += LANES) {
        let rank = first + lane;
        let choice = choose(own, rank);
        workgroupBarrier();
        lane_tallies[lane] = choice.tally;
        lane_distances[lane] = choice.distance;
        workgroupBarrier();
        // A rank sort: each plant goes behind those that are nearer. What is drawn first hides what follows.
        var start = next;
        for (var other = 0u; other < min(LANES, own.plants - first); other++) {
            let tally = lane_tallies[other];
            let distance = lane_distances[other];
            next = add_tallies(next, tally);
            if distance < choice.distance || (distance == choice.distance && other < lane) {
                start = add_tallies(start, tally);
            }
        }
        if choice.tally.impostors + choice.tally.part_groups > 0u {
            write_plant(choice, select(0u, own.tile.first_id + rank, rank < (own.tile.counts & 0xffffu)), start);
        }
    }
}
