// The BVH and all that it holds, as records of 64 bytes. src/render/trace/record.rs describes them.

// A texture may be eight times as large as a storage buffer. Each record is four texels.
@group(3) @binding(0) var records: texture_2d<u32>;

// Twins of the constants in that file.
const RECORDS_A_ROW = 2048u;
// The first record is an instance that changes nothing, and the second stands for the lakes.
const NOTHING = 0u;
const LAKE = 1u;

// The shapes.
const QUAD = 0u;
const CONE = 1u;
const RIBBON = 2u;
const INSTANCE = 3u;

// The kinds of surface, each of which has a kernel.
const SKY_KIND = 0u;
const WATER_KIND = 1u;
const GROUND_KIND = 2u;
const WOOD_KIND = 3u;
const STONE_KIND = 4u;
const DEAD_WOOD_KIND = 5u;
const PEBBLE_KIND = 6u;
const SPRIG_KIND = 7u;
const CARD_KIND = 8u;
const GRASS_KIND = 9u;
const LITTER_KIND = 10u;
const KINDS = 11u;

// A tube with this flag is left out of an instance with it, whose foot has been modelled on its own ground.
const IS_FOOT = 0x40u;

struct Record {
    position: vec3f,
    header: u32,
    // In a node, the children's bounds along X, Y and Z.
    first: vec4u,
    second: vec4u,
    attributes: vec4u,
}

fn load_record(index: u32) -> Record {
    let at = vec2u(index % RECORDS_A_ROW * 4u, index / RECORDS_A_ROW);
    let head = textureLoad(records, at, 0);
    return Record(
        bitcast<vec3f>(head.xyz),
        head.w,
        textureLoad(records, at + vec2u(1u, 0u), 0),
        textureLoad(records, at + vec2u(2u, 0u), 0),
        textureLoad(records, at + vec2u(3u, 0u), 0),
    );
}

fn header_of(shape: u32, kind: u32, mask: u32) -> u32 {
    return shape | (kind << 2u) | (mask << 8u);
}

fn shape_of(header: u32) -> u32 {
    return header & 3u;
}

fn kind_of(header: u32) -> u32 {
    return (header >> 2u) & 15u;
}

// 0 for a primitive that has no holes.
fn mask_of(header: u32) -> u32 {
    return header >> 8u;
}

fn axes_of(record: Record) -> mat3x3f {
    let middle = unpack2x16float(record.first[1]);
    return mat3x3f(
        vec3f(unpack2x16float(record.first[0]), middle[0]),
        vec3f(middle[1], unpack2x16float(record.first[2])),
        vec3f(unpack2x16float(record.first[3]), unpack2x16float(record.second[0])[0]),
    );
}

fn with_axes(record: Record, axes: mat3x3f) -> Record {
    var changed = record;
    changed.first = vec4u(pack2x16float(axes[0].xy), pack2x16float(vec2f(axes[0].z, axes[1].x)), pack2x16float(axes[1].yz), pack2x16float(axes[2].xy));
    changed.second[0] = (record.second[0] & 0xffff0000u) | pack2x16float(vec2f(axes[2].z, 0.0));
    return changed;
}

// The 16 bits after the axes.
fn extra_of(record: Record) -> u32 {
    return record.second[0] >> 16u;
}

// The texture coordinates at a `place` of a quad.
fn quad_uv(record: Record, place: vec2f) -> vec2f {
    let corner = unpack2x16float(record.second[1]);
    return corner + (unpack2x16float(record.second[2]) - corner) * place.x + (unpack2x16float(record.second[3]) - corner) * place.y;
}

fn inverse_of(matrix: mat3x3f) -> mat3x3f {
    let cofactors = mat3x3f(cross(matrix[1], matrix[2]), cross(matrix[2], matrix[0]), cross(matrix[0], matrix[1]));
    return transpose(cofactors) * (1.0 / dot(matrix[0], cofactors[0]));
}
