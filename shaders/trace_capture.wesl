// Turns what the rasteriser builds in its vertex shaders into records, so that rays meet the same land, grass and bark. The
// view's matrix is the identity, so a clip position is one in relative space. What is not there becomes a quad of no size.
//
// The last two kernels stand plants and debris on the ground.

import package::common::frame::frame;
import package::common::land::{land_at, map_place};
import package::common::math::{UP, turned};
import package::common::plant::{Looks, pack_looks, world_vector};
import package::common::quality::LANES;
import package::common::relief::{hummocks, standing_height};
import package::common::surface::oct_encode;
import package::common::tube::read_tube;
import package::common::wind::lean_at;
import package::objects::grass::{BLADE_CORNERS, Blade, GrassBatch, HEAD, blade_vertex};
import package::objects::litter::{
    COLUMNS, LitterBatch, LitterPoint, NEEDLES, ROWS, fallen_branch_vertex, fallen_leaf_vertex, fallen_stick_vertex,
};
import package::objects::pebbles::{PEBBLE_CORNERS, Pebble, PebbleBatch, pebble_vertex};
import package::objects::terrain::{Patch, ground_vertex};
import package::objects::wood::bark_vertex;
import package::trace::masks::{FIRST_LITTER_MASK, FLOWER_MASK, LITTER_VARIANTS, flower_uv};
import package::trace::placement::plant_of;
import package::trace::records::{
    GRASS_KIND, GROUND_KIND, LITTER_KIND, PEBBLE_KIND, QUAD, Record, WOOD_KIND, header_of, inverse_of, with_axes,
};

// Some copies of one shape. Twin of `CaptureItem` in src/render/trace/capture.rs.
struct CaptureItem {
    record: Record,
    words: vec4u,
}

struct CaptureItems {
    count: u32,
    // How many records each gives.
    each: u32,
    list: array<CaptureItem>,
}

@group(3) @binding(0) var<storage> items: CaptureItems;
@group(3) @binding(1) var<storage, read_write> captured: array<Record>;

fn is_wanted(index: u32) -> bool {
    return index < items.count * items.each;
}

fn item_of(index: u32) -> CaptureItem {
    return items.list[index / items.each];
}

struct QuadCorner {
    position: vec3f,
    normal: vec3f,
    uv: vec2f,
}

// `own` has the last two attributes.
fn quad_record(header: u32, corners: array<QuadCorner, 4>, extra: u32, own: vec2u) -> Record {
    let first = corners[0].position;
    let uvs = vec3u(pack2x16float(corners[0].uv), pack2x16float(corners[1].uv), pack2x16float(corners[2].uv));
    let normals = vec2u(
        pack4x8unorm(vec4f(oct_encode(corners[0].normal), oct_encode(corners[1].normal)) * 0.5 + 0.5),
        pack4x8unorm(vec4f(oct_encode(corners[2].normal), oct_encode(corners[3].normal)) * 0.5 + 0.5),
    );
    let record = Record(first, header, vec4u(), vec4u(extra << 16u, uvs), vec4u(normals, own));
    return with_axes(record, mat3x3f(corners[1].position - first, corners[2].position - first, corners[3].position - first));
}

fn pack_color(color: vec3f) -> u32 {
    return pack4x8unorm(vec4f(sqrt(saturate(color)), 0.0));
}

// Its corner's column and row in a grid.
fn grid_corner(quad: u32, columns: u32, corner: u32) -> vec2u {
    return vec2u(quad % columns + (corner & 1u), quad / columns + (corner >> 1u));
}

// An item is a `Patch`.
@compute @workgroup_size(LANES)
fn capture_ground(@builtin(global_invocation_id) id: vec3u) {
    if !is_wanted(id.x) {
        return;
    }
    let item = item_of(id.x).record;
    let square = Patch(item.position.xy, item.position.z, bitcast<f32>(item.header), item.first[0]);
    var corners: array<QuadCorner, 4>;
    for (var corner = 0u; corner < 4u; corner++) {
        let at = grid_corner(id.x % items.each, square.quads, corner);
        corners[corner].position = ground_vertex(at.y * (square.quads + 1u) + at.x, square, true, true).relative;
    }
    captured[id.x] = quad_record(header_of(QUAD, GROUND_KIND, 0u), corners, 0u, vec2u());
}

// An item is a `GrassBatch`. Each blade has two quads and the triangle of its tip; a stiff one does without the first.
@compute @workgroup_size(LANES)
fn capture_grass(@builtin(global_invocation_id) id: vec3u) {
    if !is_wanted(id.x) {
        return;
    }
    let item = item_of(id.x).record;
    let rest = bitcast<vec4f>(item.first);
    let batch = GrassBatch(item.position.xy, item.position.z, bitcast<f32>(item.header), rest[0], rest[1], rest[2]);
    let part = id.x % 3u;
    let first = id.x % items.each / 3u * BLADE_CORNERS;
    var corners: array<QuadCorner, 4>;
    var last: Blade;
    for (var corner = 0u; corner < 4u; corner++) {
        let own = min(2u * part + corner, BLADE_CORNERS - 1u);
        last = blade_vertex(first + select(own, own & 1u, (own / 2u == 1u) & (batch.stiffness >= 1.0)), batch);
        corners[corner] = QuadCorner(last.clip.xyz, UP, flower_uv(last.in_head));
    }
    // A flower's stalk stays thin up to its head.
    let thinning = 0.5 - 0.5 * min(0.3 / HEAD / max(abs(last.in_head.x), 1e-6), 1.0);
    let inward = (corners[3].position - corners[2].position) * thinning * f32(part == 1u);
    corners[2].position += inward;
    corners[3].position -= inward;
    let header = header_of(QUAD, GRASS_KIND, select(0u, FLOWER_MASK, last.in_head.y > 1.0));
    captured[id.x] = quad_record(header, corners, 0u, vec2u(pack_color(last.color), pack4x8unorm(vec4f(last.petal_color, 0.0))));
}

// 0 for leaves, 1 for sticks and 2 for branches.
override LITTER_SORT: u32 = 0u;

// An item is a `LitterBatch`.
@compute @workgroup_size(LANES)
fn capture_litter(@builtin(global_invocation_id) id: vec3u) {
    if !is_wanted(id.x) {
        return;
    }
    let item = item_of(id.x).record;
    let batch = LitterBatch(item.position.xy, item.position.z, bitcast<f32>(item.header), bitcast<f32>(item.first[0]));
    let quad = id.x % items.each;
    var corners: array<QuadCorner, 4>;
    var last: LitterPoint;
    for (var corner = 0u; corner < 4u; corner++) {
        let at = grid_corner(quad % (COLUMNS * ROWS), COLUMNS, corner);
        let index = (quad / (COLUMNS * ROWS) * (COLUMNS + 1u) + at.x) * (ROWS + 1u) + at.y;
        if LITTER_SORT == 0u {
            last = fallen_leaf_vertex(index, batch);
        } else if LITTER_SORT == 1u {
            last = fallen_stick_vertex(index, batch);
        } else {
            last = fallen_branch_vertex(index, batch);
        }
        corners[corner] = QuadCorner(last.clip.xyz, last.normal, last.place * vec2f(0.5, 1.0) + vec2f(0.5, 0.0));
    }
    let mask = select(0u, FIRST_LITTER_MASK + last.kind * LITTER_VARIANTS + (last.seed >> 8u) % LITTER_VARIANTS, last.kind <= NEEDLES);
    captured[id.x] = quad_record(header_of(QUAD, LITTER_KIND, mask), corners, last.kind, vec2u(pack_color(last.color), last.seed));
}

// An item is a `PebbleBatch`. Each stone has two rings of five quads, and then a quad and a triangle on top.
@compute @workgroup_size(LANES)
fn capture_pebbles(@builtin(global_invocation_id) id: vec3u) {
    const QUADS = 12u;
    if !is_wanted(id.x) {
        return;
    }
    let item = item_of(id.x).record;
    let batch = PebbleBatch(item.position.xy, item.position.z, bitcast<f32>(item.header));
    let quad = id.x % QUADS;
    let next = quad - quad % 5u + (quad + 1u) % 5u;
    let indices = select(vec4u(quad, next, quad + 5u, next + 5u), select(vec4u(10u, 13u, 14u, 14u), vec4u(10u, 11u, 13u, 12u), quad == 10u), quad >= 10u);
    var corners: array<QuadCorner, 4>;
    var last: Pebble;
    for (var corner = 0u; corner < 4u; corner++) {
        last = pebble_vertex(id.x % items.each / QUADS * PEBBLE_CORNERS + indices[corner], batch);
        corners[corner] = QuadCorner(last.clip.xyz, last.outward, vec2f(last.up, last.wetness));
    }
    let own = vec2u(pack_color(last.color), pack4x8unorm(vec4f(last.roundness, 0.5 * last.dampness, 0.0, 0.0)));
    captured[id.x] = quad_record(header_of(QUAD, PEBBLE_KIND, 0u), corners, 0u, own);
}

// A plant's instance, on its hummock and with the forest overhead.
fn settled(instance: Record) -> Record {
    let world = frame.origin + instance.position;
    let land = land_at(map_place(world.xz));
    var own = instance;
    own.position.y += hummocks(world, land).z;
    own.attributes[1] = pack_looks(Looks(unpack4x8unorm(instance.attributes[2])[1], land.cover, 0.0, false));
    return own;
}

// An item is a plant's instance. Its words are a tube's index, the grid of quads on that, the first of them, and a number that
// the quads keep. They are relative to the plant's foot.
@compute @workgroup_size(LANES)
fn capture_bark(@builtin(global_invocation_id) id: vec3u) {
    if !is_wanted(id.x) {
        return;
    }
    let item = item_of(id.x);
    let plant = plant_of(settled(item.record));
    let tube = read_tube(plant, item.words[0]);
    let grid = vec2u(item.words[1] & 0xffffu, item.words[1] >> 16u);
    let quad = item.words[2] + id.x % items.each;
    var corners: array<QuadCorner, 4>;
    for (var corner = 0u; corner < 4u && quad < grid.x * grid.y; corner++) {
        let place = vec2f(grid_corner(quad, grid.x, corner)) / vec2f(grid);
        corners[corner] = QuadCorner(bark_vertex(plant, tube, place, vec2f(grid)).clip.xyz - plant.foot, UP, place);
    }
    captured[id.x] = quad_record(header_of(QUAD, WOOD_KIND, 0u), corners, 0u, vec2u(item.words[0], item.words[3]));
}

// Twins of the constants in src/render/trace/placement.rs: the first word of a plant's item.
const IS_LOW = 1u;
const IS_BARK = 2u;

// An instance can only shear, so it takes the mean of a trunk's curve in the wind. The captured bark has all but that.
@compute @workgroup_size(LANES)
fn place_plants(@builtin(global_invocation_id) id: vec3u) {
    if !is_wanted(id.x) {
        return;
    }
    let item = item_of(id.x);
    let instance = settled(item.record);
    var plant = plant_of(instance);
    let ground = frame.origin.xz + plant.foot.xz;
    let normal = land_at(map_place(ground)).normal;
    plant.slope = pack2x16float(-normal.xz / max(normal.y, 0.75) * f32(item.words[0] == IS_LOW));
    let lean = 0.6 * lean_at(ground, plant.height, unpack4x8unorm(instance.attributes[2])[0], frame.time);
    var world_from_plant = mat3x3f(vec3f(1.0, 0.0, 0.0), vec3f(lean.x, 1.0, lean.y), vec3f(0.0, 0.0, 1.0));
    if item.words[0] != IS_BARK {
        world_from_plant *= mat3x3f(world_vector(plant, vec3f(1.0, 0.0, 0.0)), world_vector(plant, UP), world_vector(plant, vec3f(0.0, 0.0, 1.0)));
    }
    captured[id.x] = with_axes(instance, inverse_of(world_from_plant));
}

// An item is a piece's instance, and its words are its scale, its draping, its radius and how far it has sunk. It is sheared to
// the plane of the ground under it.
@compute @workgroup_size(LANES)
fn place_debris(@builtin(global_invocation_id) id: vec3u) {
    if !is_wanted(id.x) {
        return;
    }
    let item = item_of(id.x);
    let own = bitcast<vec4f>(item.words);
    let turn = unpack2x16snorm(item.record.attributes[0]);
    let foot = frame.origin + item.record.position;
    var axes = mat3x3f(turned(vec3f(1.0, 0.0, 0.0), turn), UP, turned(vec3f(0.0, 0.0, 1.0), turn));
    let reach = 0.6 * own[2];
    let ends = vec4f(
        standing_height(foot.xz - axes[0].xz * reach),
        standing_height(foot.xz + axes[0].xz * reach),
        standing_height(foot.xz - axes[2].xz * reach),
        standing_height(foot.xz + axes[2].xz * reach),
    );
    let slopes = (ends.yw - ends.xz) / (2.0 * reach) * own[1];
    axes = mat3x3f(axes[0] + UP * slopes[0], UP, axes[2] + UP * slopes[1]) * own[0];
    var instance = item.record;
    instance.position.y += mix(hummocks(foot, land_at(map_place(foot.xz))).z, 0.5 * (ends[0] + ends[1]) - foot.y, own[1]) - own[3];
    captured[id.x] = with_axes(instance, inverse_of(axes));
}
