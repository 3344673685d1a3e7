// What the kernels of the path tracer hand to one another. src/render/trace/wavefront.rs lists the kernels.

import package::common::frame::frame;
import package::common::math::normalize_or_zero;
import package::common::surface::{Surface, oct_decode, oct_encode};
import package::trace::records::KINDS;
import package::trace::sampler::mixed;

// Some paths, one for each of so many pixels. Twin of `TileUniform` in that file.
struct TraceTile {
    // Among the pixels of the region, in the order of `tile_pixel`.
    first: u32,
    count: u32,
    // Where the region lies in the picture.
    corner: vec2u,
    block_stride: u32,
    sample: u32,
    seed: u32,
    bounces: u32,
    // The record that rays start at.
    root: u32,
    // How many paths the buffers have room for.
    capacity: u32,
    // Metres.
    lens_radius: f32,
    focus_distance: f32,
    // A sprig has its fine model within so many of its leaves' lengths of the eye.
    fine_reach: f32,
    // 1 if foliage gives way to the camera, and else 0.
    clearance: f32,
    // The flags below.
    @size(8) flags: u32,
}

const HAS_LAKES = 1u;
const HAS_SKY = 2u;
// Rays go through the middles of the pixels and of the lens, and the film gets what they meet in place of its light.
const WRITES_PASSES = 4u;

struct Path {
    // In relative space.
    origin: vec3f,
    // To its hit.
    distance: f32,
    direction: vec3f,
    // With which the direction was sampled, or 0 if no light was sampled beside it.
    pdf: f32,
    throughput: vec3f,
    // The bounces so far in the lowest byte, and the flags below.
    state: u32,
    // What it has gathered.
    light: vec3f,
    alpha: f32,
    // The records of the primitive and of the two instances around it, and the place on the primitive.
    hit: vec4u,
    // See `pack_hit_surface`.
    surface: vec4u,
    // See `pack_guides`.
    guides: vec3u,
    // How many metres off the surface the next rays start.
    offset: f32,
    // The part of `light` that the denoiser keeps sharp: the sky and the air as they are seen, and sunshine on what is seen.
    direct: vec3f,
    label: u32,
}

// It has met nothing but water, so it shows a sharp picture of what it meets next.
const IS_SHARP = 0x100u;
const IS_UNDER_WATER = 0x200u;
// Its last shadow ray from the air, and that to the sun, bring direct light.
const AIR_IS_DIRECT = 0x400u;
const SUN_IS_DIRECT = 0x800u;

struct ShadowRay {
    origin: vec3f,
    direction: vec3f,
    // What its path gains if it reaches the sky.
    light: vec3f,
}

// Each path has three.
const TO_SUN = 0u;
const TO_SKY = 1u;
const FROM_AIR = 2u;

// Each kind of surface has a queue of paths, and these follow. The two of rays take turns, and the last is three times as long.
const RAY_QUEUES = KINDS;
const SHADOW_QUEUE = KINDS + 2u;

struct Queues {
    // Twin of `RayCounts` in src/render/trace/wavefront.rs: the rays, and the nodes and primitives that they have visited.
    counts: array<atomic<u32>, 3>,
    // 0 or 1: the queue of rays that is being read.
    turn: u32,
    // How many rays and how many shadow rays have been taken from their queues.
    taken: array<atomic<u32>, 2>,
    lengths: array<atomic<u32>, SHADOW_QUEUE + 1u>,
    items: array<u32>,
}

@group(3) @binding(1) var<uniform> tile: TraceTile;
@group(3) @binding(2) var<storage, read_write> paths: array<Path>;
@group(3) @binding(3) var<storage, read_write> shadow_rays: array<ShadowRay>;
@group(3) @binding(4) var<storage, read_write> queues: Queues;

fn enqueue(queue: u32, item: u32) {
    queues.items[queue * tile.capacity + atomicAdd(&queues.lengths[queue], 1u)] = item;
}

fn is_queued(queue: u32, place: u32) -> bool {
    return place < atomicLoad(&queues.lengths[queue]);
}

fn queued(queue: u32, place: u32) -> u32 {
    return queues.items[queue * tile.capacity + place];
}

fn present_rays() -> u32 {
    return RAY_QUEUES + queues.turn;
}

fn next_rays() -> u32 {
    return RAY_QUEUES + 1u - queues.turn;
}

// A path with the light of those of its shadow rays that were not blocked.
fn lit_path(index: u32) -> Path {
    var path = paths[index];
    let sun = shadow_rays[3u * index + TO_SUN].light;
    let air = shadow_rays[3u * index + FROM_AIR].light;
    path.light += sun + air + shadow_rays[3u * index + TO_SKY].light;
    path.direct += sun * f32((path.state & SUN_IS_DIRECT) != 0u) + air * f32((path.state & AIR_IS_DIRECT) != 0u);
    path.state &= ~(SUN_IS_DIRECT | AIR_IS_DIRECT);
    return path;
}

// A path's pixel, which may lie just outside the region. Pixels go in blocks of 8 by 8, so that neighbouring rays are alike.
// The blocks are shuffled, so that every tile covers the whole picture and takes about as long as the last.
fn tile_pixel(path: u32) -> vec2u {
    let blocks = (vec2u(frame.size) + 7u) / 8u;
    let index = tile.first + path;
    let block = index / 64u * tile.block_stride % (blocks.x * blocks.y);
    let bits = vec2u(index, index >> 1u);
    let morton = (bits & vec2u(1u)) | ((bits >> vec2u(1u)) & vec2u(2u)) | ((bits >> vec2u(2u)) & vec2u(4u));
    return vec2u(block % blocks.x, block / blocks.x) * 8u + morton;
}

// A number that a path's random numbers at one bounce come from.
fn path_key(path: u32, state: u32) -> u32 {
    let pixel = tile.corner + tile_pixel(path);
    return mixed(mixed(pixel.x + (pixel.y << 16u) + mixed(tile.seed)) + (state & 0xffu));
}

// The material of open water, which has a BSDF of its own.
const WATER = 15u;

// What a ray has met.
struct HitSurface {
    // For water, its gloss is its roughness.
    surface: Surface,
    // The normal of the primitive, on the ray's side.
    facing: vec3f,
    // Whether no light passes through the primitive.
    is_solid: bool,
}

fn pack_direction(direction: vec3f) -> u32 {
    return pack2x16snorm(oct_encode(direction));
}

fn unpack_direction(packed: u32) -> vec3f {
    return normalize_or_zero(oct_decode(unpack2x16snorm(packed)));
}

// As in the G-buffer, a colour is kept as its square root.
fn pack_hit_surface(own: HitSurface) -> vec4u {
    let surface = own.surface;
    let rest = u32(saturate(surface.gloss) * 1023.0) | (surface.material << 10u) | (u32(surface.is_underside) << 14u) | (u32(own.is_solid) << 15u);
    return vec4u(pack4x8unorm(vec4f(sqrt(saturate(surface.albedo)), surface.sky_visibility)), rest, pack_direction(surface.normal), pack_direction(own.facing));
}

fn unpack_hit_surface(words: vec4u) -> HitSurface {
    let color = unpack4x8unorm(words[0]);
    let rest = words[1];
    let surface = Surface(color.rgb * color.rgb, color.a, unpack_direction(words[2]), (rest >> 10u) & 15u, (rest & 0x4000u) != 0u, false, 0.0, f32(rest & 1023u) / 1023.0);
    return HitSurface(surface, unpack_direction(words[3]), (rest & 0x8000u) != 0u);
}

// What the denoiser knows of a path's first hit.
struct Guides {
    // How much of soft light it is likely to send to the camera.
    albedo: vec3f,
    normal: vec3f,
    // Metres along the camera's axis.
    depth: f32,
}

fn pack_guides(own: Guides) -> vec3u {
    return vec3u(pack4x8unorm(vec4f(sqrt(saturate(own.albedo)), 0.0)), pack_direction(own.normal), bitcast<u32>(own.depth));
}

fn unpack_guides(words: vec3u) -> Guides {
    let root = unpack4x8unorm(words[0]).rgb;
    return Guides(root * root, unpack_direction(words[1]), bitcast<f32>(words[2]));
}
