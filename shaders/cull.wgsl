// Chooses what to draw of the forest: tiles, then plants, then a level of detail for each.
//
// Tiles are visited in a spiral from the camera outward. They are counted, the counts are summed, and then each writes
// to its own stretch of the lists. So the lists run front to back, and in the same order every time, as appending with
// atomics would not. Its twin on the CPU is src/render/cull_tests.rs.

// Twins of `Placement` and `Tile` in src/forest/planting.rs.
struct Placement {
    offset: u32,
    height: f32,
    looks: u32,
}

struct Tile {
    first: u32,
    counts: u32,
    low: f32,
    high: f32,
}

// Instances of fine tubes, coarse tubes, joints and cards; then impostors, and plants that are drawn in parts.
struct Tally {
    batches: vec4u,
    plants: vec2u,
}

// A plant whose parts are still to be cut into batches.
struct Detailed {
    instance: Instance,
    starts: vec4u,
    firsts: vec4u,
    counts: vec4u,
    // The thinnest radius kept, the cards' enlargement, and the cards kept.
    detail: vec4f,
}

// Twin of `IndirectArgs` in src/render/passes/cull.rs.
struct IndirectArgs {
    // Five indexed draws of five words each.
    draws: array<u32, 25>,
    dispatch: array<u32, 3>,
    overflowed: u32,
}

@group(2) @binding(0) var<storage> prototypes: array<Prototype>;
@group(2) @binding(1) var<storage> tiles: array<Tile>;
@group(2) @binding(2) var<storage> placements: array<Placement>;
@group(2) @binding(3) var<storage> spiral: array<vec2i>;
@group(2) @binding(4) var<storage, read_write> tallies: array<Tally>;
@group(2) @binding(5) var<storage, read_write> detailed: array<Detailed>;
@group(2) @binding(6) var<storage, read_write> instances: array<Instance>;
@group(2) @binding(7) var<storage, read_write> args: IndirectArgs;

const TILE = 32.0;
const UNSCALED = 160.0;
const LANES = 64u;
// A plant fades to its impostor while its size on screen falls by this factor.
const CROSS_FADE = 1.15;
// The share of a range over which plants fade out.
const FADE_OUT = 0.2;
// However far a plant is, it keeps this many cards, or its crown would be a few slabs.
const FEWEST_CARDS = 16.0;
// With full detail, tubes have as many sides as they would at this many pixels a metre: a tree at about 8 m.
const NEAR_PIXELS = 100.0;
const RIDGE_SAMPLES = 6u;

fn in_view(centre: vec3f, radius: f32) -> bool {
    let point = vec4f(centre, 1.0);
    let distances = vec4f(dot(view.planes[0], point), dot(view.planes[1], point), dot(view.planes[2], point), dot(view.planes[3], point));
    return all(distances > vec4f(-radius));
}

// Whether the ground rises above the line from the eye to `top`.
fn is_behind_hill(top: vec3f) -> bool {
    let last = f32(textureDimensions(heights).x) - 1.0;
    // Distant terrain is drawn coarser than it is, so a ridge must be clearly higher.
    let margin = 2.0 + 0.006 * length(top);
    var is_hidden = false;
    for (var step = 1u; step <= RIDGE_SAMPLES; step++) {
        let point = frame.origin + top * f32(step) / f32(RIDGE_SAMPLES + 1u);
        let place = map_place(point.xz);
        is_hidden |= textureLoad(heights, vec2u(place.part * last + 0.5), place.layer, 0).r - margin > point.y;
    }
    return is_hidden;
}

// Where `radius` falls among the radii of a prototype's tables, which start at a quarter of its extent.
fn table_place(extent: f32, radius: f32) -> f32 {
    return clamp(2.0 * (log2(extent / radius) - 2.0), 0.0, 30.999);
}

fn tubes_thicker(prototype: u32, place: f32) -> f32 {
    return mix(prototypes[prototype].tubes_thicker[u32(place)], prototypes[prototype].tubes_thicker[u32(place) + 1u], fract(place));
}

// Fills in how many of each kind of part to draw at `pixels` a metre.
fn simplify(plant: ptr<function, Detailed>, prototype: u32, extent: f32, pixels: f32) {
    let is_full = view.is_full_detail != 0u;
    let all_cards = prototypes[prototype].cards;
    let all_tubes = prototypes[prototype].tubes;
    let thinnest = select(view.wood_pixels * prototypes[prototype].veil / pixels, 0.0, is_full);
    let fine_place = table_place(extent, view.fine_pixels / select(pixels, NEAR_PIXELS, is_full));
    let tubes = select(min(ceil(tubes_thicker(prototype, table_place(extent, thinnest))), view.most_parts), all_tubes, is_full);
    let fine = min(floor(tubes_thicker(prototype, fine_place)), min(tubes, view.most_parts / 8.0));
    let joints = min(prototypes[prototype].joints_thicker[u32(fine_place)], view.most_parts / 8.0);
    // Stochastic simplification (Cook et al. 2007): fewer cards, enlarged so that together they keep their area.
    let share = prototypes[prototype].card_size * pixels / view.card_pixels;
    let wanted = clamp(share * share * all_cards, FEWEST_CARDS, view.most_parts);
    let kept = select(min(wanted, all_cards / FULL_CARDS), all_cards / FULL_CARDS, is_full);
    let drawn = min(ceil(kept), all_cards);
    let shrinking = max(min(kept, all_cards) - FULL_CARDS * kept, 0.0);
    let area = min(kept, all_cards) - shrinking * shrinking / max(2.0 * (1.0 - FULL_CARDS) * kept, 1e-6);
    (*plant).counts = vec4u(u32(fine), u32(tubes) - u32(fine), u32(joints), u32(drawn));
    (*plant).firsts = vec4u(prototypes[prototype].first_tube, prototypes[prototype].first_tube + u32(fine), prototypes[prototype].first_joint, prototypes[prototype].first_card);
    (*plant).detail = vec4f(thinnest, sqrt(all_cards / max(area, 1e-6)), kept, f32(drawn < all_cards));
}

fn batches(counts: vec4u) -> vec4u {
    return (counts + view.batch - 1u) / view.batch;
}

// A plant's instance, but for its parts and detail.
fn posed(placement: Placement, foot: vec3f, height: f32, fade: f32, is_simplified: f32) -> Instance {
    let looks = unpack4x8unorm(placement.looks);
    let turn = looks.y * 255.0 / 256.0 * TAU;
    let ground = frame.origin.xz + foot.xz;
    // A tall tree rocks once in four or five seconds, and leans some 3 cm for each metre in a strong wind.
    let rocking = wave(frame.time * vec3f(0.23, 0.19, 0.0) * inverseSqrt(max(height, 1.0) / 20.0) + looks.y * 7.0).xy;
    let lean = 0.03 * gust(ground) * (DOWNWIND * (1.0 + 0.45 * rocking.x) + DOWNWIND.yx * 0.3 * rocking.y);
    let cover = map_value(land_map, map_place(ground)).w;
    let packed = pack4x8unorm(vec4f(looks.w, cover, fade, is_simplified));
    return Instance(vec4f(foot, looks.z * 255.0 / UNSCALED), vec4f(cos(turn), sin(turn), lean), vec4u(0u, 0u, 0u, packed), vec4f(0.0));
}

// Adds what the tile at `slot` of the spiral needs to `start`, and with `writes` also puts it in the lists there.
fn visit(slot: u32, start: Tally, writes: bool) -> Tally {
    var tally = start;
    let at = view.tile + spiral[slot];
    if any(at < vec2i(0)) || any(at >= vec2i(view.tiles_side)) {
        return tally;
    }
    let tile = tiles[at.y * view.tiles_side + at.x];
    let corner = view.tile_corner + vec3f(f32(spiral[slot].x), 0.0, f32(spiral[slot].y)) * TILE;
    let middle = corner + vec3f(TILE, tile.low + tile.high, TILE) / 2.0;
    let reach = length(vec3f(vec2f(TILE / 2.0 + view.widest_crown), (tile.high - tile.low) / 2.0));
    if tile.counts == 0u || !in_view(middle, reach) {
        return tally;
    }
    let trees = tile.counts & 0xffffu;
    let count = trees + select(0u, tile.counts >> 16u, length(middle) - reach < view.undergrowth_range);
    for (var rank = 0u; rank < count; rank++) {
        let placement = placements[tile.first + rank];
        let prototype = placement.looks & 0xffu;
        let scale = f32((placement.looks >> 16u) & 0xffu) / UNSCALED;
        let within = vec2f(vec2u(placement.offset & 0xffffu, placement.offset >> 16u)) * (TILE / 65536.0);
        let foot = corner + vec3f(within.x, placement.height, within.y);
        let bounds = vec3f(prototypes[prototype].radius, prototypes[prototype].middle, prototypes[prototype].half_height);
        let centre = foot + UP * bounds.y * scale;
        let distance = length(centre);
        let range = select(view.undergrowth_range, view.range, rank < trees);
        if distance >= range || !in_view(centre, length(bounds.xz) * scale) {
            continue;
        }
        // Half a crown's radius more allows for a ridge that slopes across it.
        if view.hills_hide != 0u && is_behind_hill(centre + UP * (bounds.z + 0.5 * bounds.x) * scale) {
            continue;
        }
        let extent = 2.0 * max(bounds.x, bounds.z);
        let pixels = view.focal * scale / select(max(distance - 0.5 * bounds.x * scale, 1.0), 1.0, view.is_sun != 0u);
        let presence = saturate((1.0 - distance / range) / FADE_OUT);
        let layer = prototypes[prototype].layer;
        let has_impostor = layer != NO_IMPOSTOR && view.is_full_detail == 0u;
        let far = select(0.0, saturate((CROSS_FADE - extent * pixels / view.impostor_pixels) / (CROSS_FADE - 1.0)), has_impostor);
        let height = bounds.y + bounds.z;
        if far > 0.0 {
            if writes && tally.plants.x < view.impostor_capacity {
                var impostor = posed(placement, foot, height, far * presence, 0.0);
                impostor.parts.x = layer;
                impostor.detail = vec4f(bounds, 0.0);
                instances[dot(view.capacity, vec4u(1u)) + tally.plants.x] = impostor;
            }
            tally.plants.x++;
        }
        if far < 1.0 {
            var plant: Detailed;
            simplify(&plant, prototype, extent, pixels);
            if writes && tally.plants.y < arrayLength(&detailed) {
                plant.instance = posed(placement, foot, height, max(far, 1.0 - presence), plant.detail.w);
                plant.instance.detail = vec4f(height, prototypes[prototype].reach, 0.0, 0.0);
                plant.starts = tally.batches;
                detailed[tally.plants.y] = plant;
            }
            tally.batches += batches(plant.counts);
            tally.plants.y++;
        }
    }
    return tally;
}

@compute @workgroup_size(LANES)
fn count(@builtin(global_invocation_id) id: vec3u) {
    if id.x < view.slots {
        tallies[id.x] = visit(id.x, Tally(), false);
    }
}

var<workgroup> lane_sums: array<Tally, LANES>;

fn sum(a: Tally, b: Tally) -> Tally {
    return Tally(a.batches + b.batches, a.plants + b.plants);
}

// Turns each tile's count into where it starts, and the totals into the draws. One workgroup does it all.
@compute @workgroup_size(LANES)
fn add_up(@builtin(local_invocation_index) lane: u32) {
    let share = (view.slots + LANES - 1u) / LANES;
    let end = min((lane + 1u) * share, view.slots);
    var total = Tally();
    for (var slot = lane * share; slot < end; slot++) {
        total = sum(total, tallies[slot]);
    }
    lane_sums[lane] = total;
    workgroupBarrier();
    total = Tally();
    for (var earlier = 0u; earlier < lane; earlier++) {
        total = sum(total, lane_sums[earlier]);
    }
    for (var slot = lane * share; slot < end; slot++) {
        let own = tallies[slot];
        tallies[slot] = total;
        total = sum(total, own);
    }
    if lane == LANES - 1u {
        tallies[view.slots] = total;
        let plants = vec2u(view.impostor_capacity, arrayLength(&detailed));
        for (var list = 0u; list < 4u; list++) {
            args.draws[5u * list + 1u] = min(total.batches[list], view.capacity[list]);
        }
        args.draws[21] = min(total.plants.x, plants.x);
        args.dispatch[0] = min(total.plants.y, plants.y);
        args.overflowed = u32(any(total.batches > view.capacity) || any(total.plants > plants));
    }
}

@compute @workgroup_size(LANES)
fn list(@builtin(global_invocation_id) id: vec3u) {
    if id.x < view.slots && any(tallies[id.x].plants != tallies[id.x + 1u].plants) {
        visit(id.x, tallies[id.x], true);
    }
}

// One workgroup cuts one plant's parts into instances.
@compute @workgroup_size(16)
fn cut(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let plant = detailed[group.x];
    var instance = plant.instance;
    var base = 0u;
    for (var list = 0u; list < 4u; list++) {
        let count = min(batches(plant.counts)[list], view.capacity[list] - min(plant.starts[list], view.capacity[list]));
        instance.detail = vec4f(instance.detail.xy, select(plant.detail.xx, plant.detail.yz, list == 3u));
        for (var batch = lane; batch < count; batch += 16u) {
            let rank = batch * view.batch[list];
            instance.parts = vec4u(plant.firsts[list] + rank, rank, plant.firsts[list] + plant.counts[list], instance.parts.w);
            instances[base + plant.starts[list] + batch] = instance;
        }
        base += view.capacity[list];
    }
}
