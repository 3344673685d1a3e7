// Bare rock, on cliffs and on boulders.

import package::common::land::{MULCH_MEAN, MULCH_PATTERN, MULCH_SIZE, PATTERN_TEXELS, SOIL_PATTERN, ground_patterns, tiled};
import package::common::math::{UP, smoothstep_down};
import package::common::noise::{cell_key, hash4, wave};
import package::common::quality::{ANISOTROPY, HAS_FINE_DETAIL};
import package::materials::soil::moss_color;

const ROCK_COLOR = vec3f(0.105, 0.1, 0.09);
const SCREE = vec3f(0.135, 0.13, 0.12);
const SHINGLE = vec3f(0.098, 0.087, 0.064);
// Metres across one repeat of the patterns: on mountains, cliffs, slabs, the ground nearby, and stones.
const CRAG_SIZE = 520.0;
const ROCK_SIZE = 37.0;
const SLAB_SIZE = 9.0;
const DETAIL_SIZE = 3.7;
const GRIT_SIZE = 0.71;
// Beds rise this much for a metre along X and Z.
const DIP = vec2f(0.14, -0.2);

// Which axis a surface faces, if not Y.
struct Facing {
    is_x: bool,
    is_z: bool,
}

// A pattern that is projected along this axis is stretched nowhere. `fray`, from 0 to 1, makes its seams ragged, and among so many
// cracks they don't show.
fn facing(normal: vec3f, fray: f32) -> Facing {
    let weights = abs(normal) * vec3f(0.6 + 0.8 * fray, 1.0, 1.4 - 0.8 * fray);
    return Facing(weights.x > max(weights.y, weights.z), weights.z >= max(weights.x, weights.y));
}

// What one pixel or ray covers of a surface.
struct Footprint {
    // Two steps across it.
    across: vec3f,
    down: vec3f,
    // Its mean width in metres.
    size: f32,
}

fn footprint_of(across: vec3f, down: vec3f) -> Footprint {
    let lengths = vec2f(length(across), length(down));
    // Where it is longer than the sampler can filter, half of the excess blurs and half is left to antialiasing.
    let shrinking = sqrt(saturate(ANISOTROPY * min(lengths.x, lengths.y) / max(max(lengths.x, lengths.y), 1e-9)));
    return Footprint(across * shrinking, down * shrinking, sqrt(abs(lengths.x * lengths.y)));
}

fn planar_uv(vector: vec3f, axis: Facing) -> vec2f {
    return select(select(vector.xz, vector.xy, axis.is_z), vector.zy, axis.is_x);
}

// A layer of `ground_patterns`, with one repeat in `size` metres.
fn planar_pattern(world: vec3f, axis: Facing, layer: i32, size: f32, footprint: Footprint) -> vec4f {
    // Antialiasing averages many samples, so the textures can be read somewhat sharper than one could bear.
    const SHARPENING = 0.6;
    let across = planar_uv(footprint.across, axis) * (SHARPENING / size);
    let down = planar_uv(footprint.down, axis) * (SHARPENING / size);
    return textureSampleGrad(ground_patterns, tiled, planar_uv(world, axis) / size, layer, across, down);
}

// What a texel of BEDROCK_PATTERN or STONES_PATTERN adds to the normal.
fn bumps_of(texel: vec4f, axis: Facing) -> vec3f {
    let fall = texel.xy * 2.0 - 1.0;
    return select(select(vec3f(fall.x, 0.0, fall.y), vec3f(fall, 0.0), axis.is_z), vec3f(0.0, fall.y, fall.x), axis.is_x);
}

// Its factor on the colour: clefts are dark, and edges are worn pale.
fn shade_of(texel: vec4f) -> f32 {
    return texel.z * (0.7 + 2.6 * min(texel.w, 0.62));
}

struct Bed {
    shade: f32,
    // Above 0 where it leans back, and below where it overhangs.
    ledge: f32,
}

// `level` counts beds from below, and `blur` is how many a pixel covers.
fn bed(level: f32, blur: f32) -> Bed {
    let own = hash4(cell_key(vec3i(i32(floor(level)), 0, 0)));
    let within = fract(level);
    let shown = saturate(1.2 - 3.0 * blur);
    let parting = smoothstep_down(0.0, 0.2, within) * own.y;
    return Bed(1.0 + shown * (0.5 * (own.x - 0.4) - 0.6 * parting), shown * (smoothstep(0.65, 1.0, within) * own.z - 0.7 * parting));
}

// One block of jointed rock, and the cracks around it.
struct Block {
    // A factor on the colour, and what its face adds to the normal.
    shade: f32,
    tilt: vec3f,
}

// Beds are cut by two sets of joints into blocks of about `size` metres. They are cells in space, so no face of a cliff
// stretches them, and their edges are sharp from any distance. `pixel` is the footprint in metres.
fn block_at(point: vec3f, normal: vec3f, size: f32, pixel: f32) -> Block {
    const JOINTS = mat2x2f(0.8, 0.6, -0.45, 0.9);
    let level = (point.y - dot(point.xz, DIP)) / (0.6 * size);
    let layer = hash4(cell_key(vec3i(0, i32(floor(level)), 1)));
    let flat = JOINTS * point.xz / size * (0.6 + 0.8 * layer.zw) + layer.xy * 7.0 + 0.25 * level * (layer.yx - 0.5);
    let place = vec3f(flat.x, level, flat.y);
    let own = hash4(cell_key(vec3i(floor(place))));
    let margins = (0.5 - abs(fract(place) - 0.5)) * size;
    // Many joints have not opened. One that a face runs along would be a wide band on it.
    let crossing = saturate(1.0 - 1.1 * abs(vec3f(JOINTS * normal.xz, normal.y).xzy));
    let widths = size * 0.03 * max(own.xyz - 0.45, vec3f(0.0)) * crossing;
    let open = saturate((widths - margins) / pixel + 0.5) * saturate(widths / pixel);
    let shown = saturate(0.25 * size / pixel - 0.5);
    return Block(1.0 + shown * (0.3 * (own.w - 0.5) - 0.75 * max(open.x, max(open.y, open.z))), shown * 0.55 * (own.wzx - 0.5));
}

struct Rock {
    albedo: vec3f,
    // To be added to the normal.
    bumps: vec3f,
}

// `coarse`, `fine` and `grit` are BEDROCK_PATTERN at three sizes. `stain` is from 0 to 1 in wide patches.
fn rock(world: vec3f, normal: vec3f, axis: Facing, coarse: vec4f, fine: vec4f, grit: vec4f, stain: f32, pixel: f32) -> Rock {
    var beds = Bed(1.0, 0.0);
    var blocks = Block(1.0, vec3f(0.0));
    if HAS_FINE_DETAIL {
        let warped = world + 0.5 * (fine.zwz - 0.5) * vec3f(1.0, 0.5, -1.0) + 0.06 * (grit.wzw - 0.5) + 2.5 * stain;
        let large = block_at(warped, normal, 3.3, max(pixel, 1e-4));
        let small = block_at(warped + large.tilt, normal, 0.8, max(pixel, 1e-4));
        blocks = Block(large.shade * small.shade, large.tilt + 0.7 * small.tilt);
        let level = world.y - dot(world.xz, DIP) + 2.0 * stain + 1.2 * coarse.z;
        beds = bed(level / 3.7 + 0.25 * wave(vec3f(level / 11.0)).x, pixel / 3.7);
    }
    let shown = select(0.4, 1.0, axis.is_x || axis.is_z);
    let shade = blocks.shade * shade_of(coarse) * shade_of(fine) * shade_of(grit) * mix(1.0, beds.shade, shown);
    // Iron stains some of it, and lichen pales some.
    let stained = mix(vec3f(0.94, 0.99, 1.03), vec3f(1.2, 1.03, 0.84), smoothstep(0.35, 0.7, stain + coarse.z - 0.5));
    let lichen = smoothstep(0.56, 0.58, 0.55 * fine.z + 0.3 * grit.z + 0.15 * grit.w);
    let albedo = mix(ROCK_COLOR * stained, mix(vec3f(0.2, 0.21, 0.17), vec3f(0.17, 0.17, 0.06), step(0.52, coarse.z)), 0.6 * lichen) * shade;
    return Rock(albedo, 1.2 * bumps_of(coarse + mix(0.45, 1.0, saturate(40.0 * pixel)) * (fine - 0.5) + 0.6 * grit - 0.3, axis) + UP * shown * beds.ledge + blocks.tilt);
}

// Rock with its grains and its spots of lichen; and with algae and moss, the more the higher its `dampness` is, up to about 1.
// `fine` is BEDROCK_PATTERN.
fn overgrown(albedo: vec3f, world: vec3f, axis: Facing, footprint: Footprint, fine: vec4f, dampness: f32) -> vec3f {
    const ALGAE = vec3f(0.5, 0.54, 0.4);
    let grains = planar_pattern(world, axis, MULCH_PATTERN, 0.7 * MULCH_SIZE, footprint) / MULCH_MEAN;
    let patches = planar_pattern(world, axis, SOIL_PATTERN, 2.3, footprint);
    var own = albedo * (0.62 + 0.38 * grains.a) * (0.4 + 1.2 * patches.a);
    own *= mix(vec3f(1.0), ALGAE, smoothstep(0.1, 0.9, dampness + 1.5 * (patches.b - 0.5)));
    own = mix(own, vec3f(0.2, 0.215, 0.18) * (0.7 + 0.3 * grains.g), 0.7 * smoothstep(0.0, 0.03, patches.g + 0.5 * patches.b + 0.05 * grains.a - 1.0));
    let moss = smoothstep(0.0, 0.08, 0.75 * dampness + 1.1 * patches.a + 0.5 * patches.g + 0.05 * grains.g - 0.6 * fine.w - 1.08);
    return mix(own, moss_color(patches) * (0.15 + 0.7 * grains.g) * (0.4 + 1.2 * patches.g), moss * saturate(8.0 * dampness));
}

// A texel of a pattern with `size` metres to a repeat, faded to its mean where it would be magnified into a blur.
fn unless_magnified(texel: vec4f, size: f32, pixel: f32) -> vec4f {
    return mix(vec4f(0.5), texel, mix(0.25, 1.0, smoothstep(0.03, 0.3, pixel * PATTERN_TEXELS / size)));
}
