// Lists the meshlets of the parts that culling has kept: modelled sprigs for the near cards, and patches of bark with relief
// for the near tubes. They are counted, summed and then written, as the plants are. One workgroup takes one `PartGroup`.

import package::common::card::{CardType, card_size, unpack_card};
import package::common::culling::{
    BARK_PATCHES, CARDS, FINE_TUBES, PartGroup, SPRIGS, Tally, batches, in_view, sum_before, tallies,
};
import package::common::frame::view;
import package::common::math::TAU;
import package::common::meshlet::{
    BarkPatch, MESHLET_QUADS, PATCH_QUADS, SprigMeshlet, THINNEST_RELIEF, modelled_shares, pack_bark_patch,
    pack_sprig_meshlet, pixels_at,
};
import package::common::noise::{cell_key, hash4};
import package::common::parts::{CardRecord, TubeRecord, relative_position};
import package::common::plant::{Plant, prototype_vector};
import package::common::quality::{LANES, MAX_LANES};

// Twin of `SprigModelRecord` in src/render_scene/sprig_meshes.rs. Each is a first quad and an end.
struct SprigModel {
    fine: vec2u,
    coarse: vec2u,
}

struct MeshletInstance {
    plant: Plant,
    words: vec4u,
}

@group(2) @binding(1) var<storage> tube_records: array<TubeRecord>;
@group(2) @binding(2) var<storage> card_records: array<CardRecord>;
@group(2) @binding(3) var<storage> type_records: array<CardType>;
@group(2) @binding(4) var<storage> sprig_models: array<SprigModel>;
@group(2) @binding(5) var<storage> kept_parts: array<u32>;
@group(2) @binding(6) var<storage, read_write> part_groups: array<PartGroup>;
@group(2) @binding(7) var<storage, read_write> meshlets: array<MeshletInstance>;

// A quad of bark is no smaller than so many metres, nor than this share of `view.bark_pixels`.
const SMALLEST_QUAD = 0.008;
const QUAD_PIXELS = 0.45;
const MOST_PATCHES = vec2f(24.0, 32.0);

fn kept_part(place: u32) -> u32 {
    return select(place, kept_parts[min(place, arrayLength(&kept_parts) - 1u)], view.culls_parts != 0u);
}

// The whole models that stand for a card. One that isn't shown has no quads.
struct SprigChoice {
    fine: SprigMeshlet,
    coarse: SprigMeshlet,
}

fn choose_sprig(own: PartGroup, rank: u32) -> SprigChoice {
    let index = kept_part(own.lod.firsts[CARDS] + rank);
    let card = unpack_card(card_records[index]);
    let card_type = type_records[card.card_type];
    let shown = card_size(card, f32(index - own.lod.first_card) / own.lod.kept_cards, own.lod.enlargement, own.lod.clustered);
    let radius = 1.2 * length(card_type.extent) * length(card.along) * max(own.plant.scales.x, own.plant.scales.y);
    let shares = modelled_shares(own.plant, card, card_type, shown) * f32(in_view(relative_position(own.plant, card.centre), radius));
    // By the card's place, so that it keeps its variant while other cards come and go.
    let lot = hash4(cell_key(vec3i(card.centre * 64.0))).x;
    let model = sprig_models[card_type.first_model + u32(lot * 0.999 * f32(card_type.models))];
    return SprigChoice(
        SprigMeshlet(index, model.fine[0], select(model.fine[0], model.fine[1], shares[0] > 0.0), vec2f(0.0, shares[0]), shown.size),
        SprigMeshlet(index, model.coarse[0], select(model.coarse[0], model.coarse[1], shares[1] > shares[0]), shares, shown.size),
    );
}

fn meshlet_count(whole: SprigMeshlet) -> u32 {
    return (whole.end - whole.first + MESHLET_QUADS - 1u) / MESHLET_QUADS;
}

// The first patch of a tube. Its grid is empty if the tube is too thin on screen.
fn choose_patches(own: PartGroup, rank: u32) -> BarkPatch {
    let index = kept_part(own.lod.firsts[FINE_TUBES] + rank);
    let record = tube_records[index];
    let along = record.end - record.start;
    let eye = prototype_vector(own.plant, -own.plant.foot);
    let nearest = record.start + along * saturate(dot(eye - record.start, along) / max(dot(along, along), 1e-12));
    let pixels = pixels_at(own.plant, nearest);
    let radius = unpack2x16float(record.radii)[0];
    let quad = max(SMALLEST_QUAD, QUAD_PIXELS * view.bark_pixels / pixels);
    // Furrows run along a limb, so a quad may be longer than it is wide.
    let grid = clamp(ceil(vec2f(TAU * radius, 0.5 * length(along)) / (quad * f32(PATCH_QUADS))), vec2f(2.0, 1.0), MOST_PATCHES);
    let shows = radius * pixels > view.bark_pixels && radius > THINNEST_RELIEF && in_view(relative_position(own.plant, record.start + 0.5 * along), (length(along) + 2.0 * radius) * own.plant.scales.y);
    return BarkPatch(index, 0u, select(vec2u(), vec2u(grid), shows));
}

// How many of its cards and of its fine tubes may have meshlets.
fn candidates(own: PartGroup) -> vec2u {
    return select(vec2u(), vec2u(own.lod.counts[CARDS], own.lod.counts[FINE_TUBES]), own.lod.meshlets > vec2u());
}

var<workgroup> lane_counts: array<vec2u, MAX_LANES>;

// The meshlets of the lanes before this one, and of all.
struct Counted {
    before: vec2u,
    total: vec2u,
}

fn count(own: PartGroup, lane: u32) -> Counted {
    var counts = vec2u();
    for (var rank = lane; rank < candidates(own)[SPRIGS]; rank += LANES) {
        let choice = choose_sprig(own, rank);
        counts[SPRIGS] += meshlet_count(choice.fine) + meshlet_count(choice.coarse);
    }
    for (var rank = lane; rank < candidates(own)[BARK_PATCHES]; rank += LANES) {
        let grid = choose_patches(own, rank).grid;
        counts[BARK_PATCHES] += grid.x * grid.y;
    }
    lane_counts[lane] = counts;
    workgroupBarrier();
    var counted = Counted();
    for (var other = 0u; other < LANES; other++) {
        counted.before += select(vec2u(), lane_counts[other], other < lane);
        counted.total += lane_counts[other];
    }
    return counted;
}

@compute @workgroup_size(LANES)
fn count_meshlets(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let own = part_groups[group.x];
    let total = count(own, lane).total;
    storageBarrier();
    if lane == 0u {
        part_groups[group.x].lod.meshlets = total;
        tallies.items[group.x] = Tally(batches(own.lod.counts), total, 0u, 0u, 0u);
    }
}

// Returns the place after the last that it has written.
fn write_sprig(plant: Plant, whole: SprigMeshlet, start: u32) -> u32 {
    var own = whole;
    for (var place = start; place < min(start + meshlet_count(whole), view.meshlet_capacity[SPRIGS]); place++) {
        meshlets[place] = MeshletInstance(plant, pack_sprig_meshlet(own));
        own.first += MESHLET_QUADS;
    }
    return start + meshlet_count(whole);
}

@compute @workgroup_size(LANES)
fn list_meshlets(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let own = part_groups[group.x];
    var next = sum_before(group.x).meshlets + count(own, lane).before;
    for (var rank = lane; rank < candidates(own)[SPRIGS]; rank += LANES) {
        let choice = choose_sprig(own, rank);
        next[SPRIGS] = write_sprig(own.plant, choice.coarse, write_sprig(own.plant, choice.fine, next[SPRIGS]));
    }
    for (var rank = lane; rank < candidates(own)[BARK_PATCHES]; rank += LANES) {
        var cell = choose_patches(own, rank);
        for (; cell.index < cell.grid.x * cell.grid.y && next[BARK_PATCHES] < view.meshlet_capacity[BARK_PATCHES]; cell.index++) {
            meshlets[view.meshlet_capacity[SPRIGS] + next[BARK_PATCHES]] = MeshletInstance(own.plant, pack_bark_patch(cell));
            next[BARK_PATCHES]++;
        }
    }
}
