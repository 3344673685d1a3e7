// Drops those parts of the chosen plants that are out of view or hidden, and cuts the rest into batches. Looking at a
// part here costs a small share of what its vertices would. One workgroup takes one `PartGroup`.

import package::common::card::{CardType, FLUTTER, card_size, centre_of, unpack_card};
import package::common::culling::{
    CARDS, COARSE_TUBES, FINE_TUBES, JOINTS, Lod, PartGroup, SPRIGS, Tally, batches, in_view, sum_before, tallies,
};
import package::common::frame::view;
import package::common::math::{UP, normalize_or_zero};
import package::common::occlusion::{is_hidden, screen_bounds};
import package::common::parts::{CardRecord, TubeRecord, relative_position};
import package::common::plant::{CardBatch, Plant, WoodBatch, world_vector};
import package::common::quality::{LANES, MAX_LANES};

struct WoodInstance {
    plant: Plant,
    batch: WoodBatch,
}

struct CardInstance {
    plant: Plant,
    batch: CardBatch,
}

@group(2) @binding(1) var<storage> tube_records: array<TubeRecord>;
@group(2) @binding(2) var<storage> card_records: array<CardRecord>;
@group(2) @binding(3) var<storage> type_records: array<CardType>;
@group(2) @binding(4) var<storage, read_write> part_groups: array<PartGroup>;
@group(2) @binding(5) var<storage, read_write> kept_parts: array<u32>;
@group(2) @binding(6) var<storage, read_write> wood_instances: array<WoodInstance>;
@group(2) @binding(7) var<storage, read_write> card_instances: array<CardInstance>;

// Around a part, in its prototype's space.
struct Box {
    centre: vec3f,
    // From there to three of its faces.
    axes: mat3x3f,
}

fn tube_box(index: u32, plant: Plant) -> Box {
    let start = tube_records[index].start;
    let along = 0.5 * (tube_records[index].end - start);
    let radii = unpack2x16float(tube_records[index].radii);
    // A ring may be tilted, or swell into roots; and its ends sway a little more than its middle.
    let thickness = 1.25 * max(radii[0], radii[1]) + 3.0 * length(plant.lean) * length(along);
    // What flares follows the ground, which is no steeper than 45° under a plant.
    let radius = thickness + select(0.0, length((start + along).xz) + length(along.xz) + thickness, tube_records[index].bark >> 16u != 0u);
    let axis = normalize_or_zero(along + vec3f(1e-9, 0.0, 0.0));
    let across = normalize_or_zero(cross(axis, select(UP, vec3f(1.0, 0.0, 0.0), abs(axis.y) > 0.7)));
    return Box(start + along, mat3x3f(along + axis * radius, across * radius, cross(axis, across) * radius));
}

fn card_box(index: u32, plant: Plant, lod: Lod) -> Box {
    let card = unpack_card(card_records[index]);
    let shown = card_size(card, f32(index - lod.first_card) / lod.kept_cards, lod.enlargement, lod.clustered);
    let swaying = 3.0 * length(plant.lean) * shown.size;
    // A modelled sprig has depth, and may reach past the card of another variant.
    let unit = length(card.along);
    let model = type_records[card.card_type].extent * unit * f32(lod.meshlets[SPRIGS] > 0u);
    let flat = vec3f(length(card.across), unit, 0.0) * shown.size;
    let half = max(flat, model) + vec3f(length(card.across), unit, unit) * swaying + vec3f(0.0, 0.0, 1.5 * unit * FLUTTER * length(plant.lean));
    let aside = normalize_or_zero(cross(card.across, card.along));
    return Box(centre_of(card, shown), mat3x3f(normalize_or_zero(card.across) * half.x, normalize_or_zero(card.along) * half.y, aside * half.z));
}

fn may_show(plant: Plant, box: Box) -> bool {
    let centre = relative_position(plant, box.centre);
    let axes = mat3x3f(world_vector(plant, box.axes[0]), world_vector(plant, box.axes[1]), world_vector(plant, box.axes[2]));
    let radius = length(vec3f(length(axes[0]), length(axes[1]), length(axes[2])));
    // A polygon's sides are not at right angles.
    return in_view(centre, 1.42 * radius) && !is_hidden(screen_bounds(centre, axes));
}

var<workgroup> lane_counts: array<u32, MAX_LANES>;
var<workgroup> shared_counts: vec4u;

// Writes those of a list's `count` parts that may show to `kept_parts`, from `start` on, and returns how many.
fn cull_list(own: PartGroup, list: u32, count: u32, start: u32, lane: u32) -> u32 {
    var kept = 0u;
    // In each round, a lane takes as many parts as a word has bits.
    for (var round = 0u; round < count; round += 32u * LANES) {
        let first = own.lod.firsts[list] + round + lane;
        var shown = 0u;
        for (var bit = 0u; bit < 32u && round + lane + bit * LANES < count; bit++) {
            var box: Box;
            if list == CARDS {
                box = card_box(first + bit * LANES, own.plant, own.lod);
            } else {
                box = tube_box(first + bit * LANES, own.plant);
            }
            shown |= u32(may_show(own.plant, box)) << bit;
        }
        workgroupBarrier();
        lane_counts[lane] = countOneBits(shown);
        workgroupBarrier();
        var place = start + kept;
        for (var other = 0u; other < LANES; other++) {
            let counted = lane_counts[other];
            place += select(0u, counted, other < lane);
            kept += counted;
        }
        for (; shown != 0u; shown &= shown - 1u) {
            kept_parts[place] = first + firstTrailingBit(shown) * LANES;
            place++;
        }
    }
    return kept;
}

// How many of its parts the lists have room for.
fn fitting(own: PartGroup) -> vec4u {
    return min(own.lod.counts, (view.capacity - min(own.starts, view.capacity)) * view.batch);
}

@compute @workgroup_size(LANES)
fn cull_parts(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let own = part_groups[group.x];
    if lane == 0u {
        shared_counts = fitting(own);
    }
    let counts = workgroupUniformLoad(&shared_counts);
    // Joints are few, and are not culled. The other lists' stretches follow one another.
    let room = view.capacity * view.batch;
    let starts = own.starts * view.batch + vec4u(0u, room[FINE_TUBES], 0u, room[FINE_TUBES] + room[COARSE_TUBES]);
    let fine = cull_list(own, FINE_TUBES, counts[FINE_TUBES], starts[FINE_TUBES], lane);
    let coarse = cull_list(own, COARSE_TUBES, counts[COARSE_TUBES], starts[COARSE_TUBES], lane);
    let cards = cull_list(own, CARDS, counts[CARDS], starts[CARDS], lane);
    storageBarrier();
    if lane == 0u {
        part_groups[group.x].lod.firsts = vec4u(starts[FINE_TUBES], starts[COARSE_TUBES], own.lod.firsts[JOINTS], starts[CARDS]);
        part_groups[group.x].lod.counts = vec4u(fine, coarse, counts[JOINTS], cards);
        tallies.items[group.x] = Tally(batches(vec4u(fine, coarse, counts[JOINTS], cards)), vec2u(), 0u, 0u, 0u);
    }
}

@compute @workgroup_size(LANES)
fn write_batches(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    var own = part_groups[group.x];
    own.starts = select(own.starts, sum_before(group.x).batches, view.culls_parts != 0u);
    let lod = own.lod;
    let counts = batches(fitting(own));
    let ends = lod.firsts + lod.counts;
    var list_start = 0u;
    for (var list = FINE_TUBES; list <= JOINTS; list++) {
        for (var batch = lane; batch < counts[list]; batch += LANES) {
            let first = lod.firsts[list] + batch * view.batch[list];
            wood_instances[list_start + own.starts[list] + batch] = WoodInstance(own.plant, WoodBatch(first, ends[list], lod.thinnest));
        }
        list_start += view.capacity[list];
    }
    // If their meshlets don't all fit, the cards stay.
    let has_models = lod.meshlets[SPRIGS] > 0u && sum_before(group.x).meshlets[SPRIGS] + lod.meshlets[SPRIGS] <= view.meshlet_capacity[SPRIGS];
    for (var batch = lane; batch < counts[CARDS]; batch += LANES) {
        let first = lod.firsts[CARDS] + batch * view.batch[CARDS];
        let some = CardBatch(vec2u(first, ends[CARDS]), lod.first_card, lod.kept_cards, lod.enlargement, lod.clustered, u32(has_models));
        card_instances[own.starts[CARDS] + batch] = CardInstance(own.plant, some);
    }
}
