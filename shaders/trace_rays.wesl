// Follows rays through the BVH, whose three levels are the forest, a plant and a sprig.
//
// The BVH is a compressed one with eight children to a node (Ylitie et al. 2017). A node's children lie side by side, and
// each is a node, an instance or a primitive. So every step of the one loop loads one record, whatever the level.

import package::common::air::SPACE;
import package::common::frame::frame;
import package::common::parts::giving_way;
import package::common::quality::LANES;
import package::trace::intersect::{Intersection, intersect_children, intersect_quad, intersect_round};
import package::trace::masks::{MASK_SIDE, MASK_WORDS, WORDS_A_ROW, WORD_TEXELS};
import package::trace::paths::{
    HAS_LAKES, IS_SHARP, SHADOW_QUEUE, enqueue, is_queued, paths, present_rays, queued, queues, shadow_rays, tile,
};
import package::trace::records::{
    INSTANCE, IS_FOOT, LAKE, NOTHING, QUAD, RIBBON, Record, SKY_KIND, WATER_KIND, WOOD_KIND, axes_of, kind_of,
    load_record, mask_of, quad_uv, shape_of,
};

@group(2) @binding(0) var<storage> masks: array<u32>;

// Twin of the constant in src/render/trace/bvh.rs.
const STACK_SIZE = 64u;
// Rays differ tenfold in length, so a lane whose ray has ended takes another after each round of so many steps (Aila and
// Laine 2009).
const ROUND_STEPS = 16u;
// llvmpipe ends a shader's loops after 65,535 iterations in all, so a lane takes no more rays after half of these. One that
// grazes kilometres of forest needs a few hundred.
const MOST_ROUNDS = 3600u;

fn is_opaque(mask: u32, uv: vec2f) -> bool {
    let texel = vec2u(vec2i(fract(uv) * (f32(MASK_SIDE) - 0.01)));
    let word = texel / WORD_TEXELS;
    let bit = texel % WORD_TEXELS;
    return ((masks[(mask - 1u) * MASK_WORDS + word.y * WORDS_A_ROW + word.x] >> (bit.y * WORD_TEXELS.x + bit.x)) & 1u) != 0u;
}

// The builder puts the children into their slots so that, for a ray of this octant, the nearest has the highest slot ^ octant.
fn octant_of(direction: vec3f) -> u32 {
    let bits = select(vec3u(4u, 2u, 1u), vec3u(), direction < vec3f(0.0));
    return bits.x | bits.y | bits.z;
}

// Moves each of eight bits to its place ^ octant.
fn in_octant_order(slots: u32, octant: u32) -> u32 {
    var bits = select(slots, ((slots & 0x0fu) << 4u) | (slots >> 4u), (octant & 4u) != 0u);
    bits = select(bits, ((bits & 0x33u) << 2u) | ((bits >> 2u) & 0x33u), (octant & 2u) != 0u);
    return select(bits, ((bits & 0x55u) << 1u) | ((bits >> 1u) & 0x55u), (octant & 1u) != 0u);
}

// A tube's radii. Twigs thin away as they near the eye, as in `shown_radius`.
fn radii_near_eye(record: Record, axis: vec3f, eye: vec3f) -> vec2f {
    let radii = unpack2x16float(record.second[1]);
    let room = vec2f(distance(eye, record.position), distance(eye, record.position + axis)) / (giving_way()[1] * tile.clearance + 1e-6);
    let stays = max(saturate((room - 0.9) / 0.6), saturate((radii - 0.03) / 0.03));
    return select(radii, radii * stays, kind_of(record.header) == WOOD_KIND);
}

struct Nearest {
    distance: f32,
    // As in `Path`.
    hit: vec4u,
    kind: u32,
}

// A ray on its way.
struct Traversal {
    nearest: Nearest,
    // Its origin and direction in the world, and in the plant and the sprig that it is in; and the records of those two.
    world_ray: mat2x3f,
    outer_ray: mat2x3f,
    inner_ray: mat2x3f,
    instances: vec2u,
    level: u32,
    // In the plant's space.
    eye: vec3f,
    // IS_FOOT or 0.
    left_out: u32,
    // The children that are yet to be visited: their node's header, and a bit for each in the order of the ray's octant.
    siblings: u32,
    waiting: u32,
    depth: u32,
}

var<private> ray: Traversal;
// The siblings that are left on the way down, with their level.
var<private> stack: array<vec2u, STACK_SIZE>;
// How many nodes and how many other records this lane has visited.
var<private> visited: vec2u;

// It looks for a hit that is nearer than `nearest`.
fn start_ray(origin: vec3f, direction: vec3f, nearest: Nearest) {
    let own = mat2x3f(origin, direction);
    ray = Traversal(nearest, own, own, own, vec2u(NOTHING), 0u, vec3f(0.0), 0u, (1u << 24u) | tile.root, 1u << octant_of(direction), 0u);
}

// Takes the ray into an instance, and returns its root as `siblings` and `waiting`. A sprig has two models, and within a
// distance of its own it gives way to the camera.
fn enter(instance: Record, index: u32, origin: vec3f, direction: vec3f) -> vec2u {
    let reaches = unpack2x16float(instance.second[3]) * vec2f(tile.fine_reach, tile.clearance);
    let away = distance(ray.eye, instance.position);
    if away < reaches[1] {
        return vec2u();
    }
    let axes = axes_of(instance);
    ray.inner_ray = axes * mat2x3f(origin, direction);
    ray.instances[1] = index;
    if ray.level == 0u {
        ray.outer_ray = ray.inner_ray;
        ray.instances[0] = index;
        ray.eye = axes * -instance.position;
        ray.left_out = instance.header & IS_FOOT;
    }
    ray.level++;
    return vec2u((1u << 24u) | select(instance.second[2], instance.second[1], away < reaches[0]), 1u << octant_of(ray.inner_ray[1]));
}

// A shadow ray ends at its first hit. It passes through water, as do the rays that leave a river's bed.
fn test_primitive(record: Record, index: u32, origin: vec3f, direction: vec3f, is_shadow_ray: bool) {
    let axes = axes_of(record);
    var met: Intersection;
    var uv: vec2f;
    if shape_of(record.header) == QUAD {
        met = intersect_quad(axes, origin, direction);
        uv = quad_uv(record, met.place);
    } else {
        met = intersect_round(axes, radii_near_eye(record, axes[0], ray.eye), shape_of(record.header) == RIBBON, origin, direction);
        uv = met.place;
    }
    let kind = kind_of(record.header);
    // Water is only met from above.
    let across = cross(axes[0], axes[1]);
    let is_passed = ((record.header & ray.left_out) != 0u) | ((kind == WATER_KIND) & (is_shadow_ray | (dot(direction, across) * across.y > 0.0)));
    if met.distance < ray.nearest.distance && !is_passed && (mask_of(record.header) == 0u || is_opaque(mask_of(record.header), uv)) {
        let instances = select(vec2u(NOTHING), ray.instances, vec2u(ray.level) > vec2u(0u, 1u));
        ray.nearest = Nearest(met.distance, vec4u(index, instances, pack2x16unorm(met.place)), kind);
        if is_shadow_ray {
            ray.waiting = 0u;
            ray.depth = 0u;
        }
    }
}

// Visits the next record.
fn advance(is_shadow_ray: bool) {
    let origin = select(select(ray.inner_ray[0], ray.outer_ray[0], ray.level == 1u), ray.world_ray[0], ray.level == 0u);
    let direction = select(select(ray.inner_ray[1], ray.outer_ray[1], ray.level == 1u), ray.world_ray[1], ray.level == 0u);
    let octant = octant_of(direction);
    let place = firstLeadingBit(ray.waiting);
    ray.waiting ^= 1u << place;
    let index = (ray.siblings & 0xffffffu) + countOneBits((ray.siblings >> 24u) & ((1u << (place ^ octant)) - 1u));
    let record = load_record(index);
    let rest = vec2u(ray.siblings, ray.waiting | (ray.level << 8u));

    let is_node = record.header >> 24u != 0u;
    visited += vec2u(vec2(is_node, !is_node));
    var children = vec2u();
    if is_node {
        children = vec2u(record.header, in_octant_order(intersect_children(record, origin - record.position, direction, ray.nearest.distance), octant));
    } else if shape_of(record.header) == INSTANCE {
        children = enter(record, index, origin - record.position, direction);
    } else {
        test_primitive(record, index, origin - record.position, direction, is_shadow_ray);
    }

    if children[1] != 0u {
        if ray.waiting != 0u {
            stack[ray.depth] = rest;
            ray.depth++;
        }
        ray.siblings = children[0];
        ray.waiting = children[1];
    } else if (ray.waiting == 0u) & (ray.depth > 0u) {
        ray.depth--;
        let resumed = stack[ray.depth];
        ray.siblings = resumed[0];
        ray.waiting = resumed[1] & 0xffu;
        ray.level = resumed[1] >> 8u;
    }
}

const NO_HIT = Nearest(SPACE, vec4u(NOTHING), SKY_KIND);

fn start_path_ray(index: u32) {
    let origin = paths[index].origin;
    let direction = paths[index].direction;
    var nearest = NO_HIT;
    let height = frame.origin.y + origin.y;
    if ((tile.flags & HAS_LAKES) != 0u) & (height > 0.0) & (height < -direction.y * SPACE) {
        nearest = Nearest(height / -direction.y, vec4u(LAKE, NOTHING, NOTHING, 0u), WATER_KIND);
    }
    start_ray(origin, direction, nearest);
}

fn end_path_ray(index: u32) {
    paths[index].distance = ray.nearest.distance;
    paths[index].hit = ray.nearest.hit;
    // Scattered light takes the sky from a map.
    if (ray.nearest.kind != SKY_KIND) | ((paths[index].state & IS_SHARP) != 0u) {
        enqueue(ray.nearest.kind, index);
    }
}

// Follows rays of the queue until it has no more.
fn follow_rays(queue: u32, are_shadow_rays: bool) {
    var item = 0u;
    var rays = 0u;
    for (var round = 0u; round < MOST_ROUNDS; round++) {
        if ray.waiting == 0u {
            if 2u * round > MOST_ROUNDS {
                break;
            }
            let place = atomicAdd(&queues.taken[u32(are_shadow_rays)], 1u);
            if !is_queued(queue, place) {
                break;
            }
            item = queued(queue, place);
            rays++;
            if are_shadow_rays {
                start_ray(shadow_rays[item].origin, shadow_rays[item].direction, NO_HIT);
            } else {
                start_path_ray(item);
            }
        }
        for (var step = 0u; (step < ROUND_STEPS) & (ray.waiting != 0u); step++) {
            advance(are_shadow_rays);
        }
        if (ray.waiting == 0u) | (round == MOST_ROUNDS - 1u) {
            if !are_shadow_rays {
                end_path_ray(item);
            } else if ray.nearest.kind != SKY_KIND {
                shadow_rays[item].light = vec3f(0.0);
            }
        }
    }
    if rays > 0u {
        atomicAdd(&queues.counts[0], rays);
        atomicAdd(&queues.counts[1], visited[0]);
        atomicAdd(&queues.counts[2], visited[1]);
    }
}

// Finds each path's next hit, and queues it for the kernel of its kind of surface.
@compute @workgroup_size(LANES)
fn find_hits() {
    follow_rays(present_rays(), false);
}

// Takes the light from each shadow ray that is blocked.
@compute @workgroup_size(LANES)
fn find_shadows() {
    follow_rays(SHADOW_QUEUE, true);
}
