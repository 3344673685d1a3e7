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
const STACK_SIZE = 40u;
// llvmpipe ends a shader's loops after 65,535 iterations. A ray that grazes kilometres of forest takes a few thousand.
const MOST_STEPS = 30000u;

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

// The nearest hit before that of `start`. A shadow ray instead ends at the first, and passes through water.
fn traverse(world_origin: vec3f, world_direction: vec3f, start: Nearest, is_shadow_ray: bool) -> Nearest {
    var nearest = start;
    // The ray in the space of the plant and of the sprig that it is in, and the records of those.
    var outer_ray: mat2x3f;
    var inner_ray: mat2x3f;
    var instances = vec2u(NOTHING);
    var level = 0u;
    var eye = vec3f(0.0);
    var left_out = 0u;
    // The children that are yet to be visited: their node's header, and a bit for each in the order of the ray's octant.
    var siblings = (1u << 24u) | tile.root;
    var waiting = 1u << octant_of(world_direction);
    var stack: array<vec2u, STACK_SIZE>;
    var depth = 0u;
    var steps = 0u;
    var nodes = 0u;
    while waiting != 0u && steps < MOST_STEPS {
        steps++;
        let origin = select(select(inner_ray[0], outer_ray[0], level == 1u), world_origin, level == 0u);
        let direction = select(select(inner_ray[1], outer_ray[1], level == 1u), world_direction, level == 0u);
        let octant = octant_of(direction);
        let place = firstLeadingBit(waiting);
        waiting ^= 1u << place;
        let index = (siblings & 0xffffffu) + countOneBits((siblings >> 24u) & ((1u << (place ^ octant)) - 1u));
        let record = load_record(index);
        let start_here = origin - record.position;
        let rest = vec2u(siblings, waiting | (level << 8u));

        var children = vec2u();
        if record.header >> 24u != 0u {
            nodes++;
            children = vec2u(record.header, in_octant_order(intersect_children(record, start_here, direction, nearest.distance), octant));
        } else if shape_of(record.header) == INSTANCE {
            // A sprig has two models, and within a distance of its own it gives way to the camera.
            let reaches = unpack2x16float(record.second[3]) * vec2f(tile.fine_reach, tile.clearance);
            let away = distance(eye, record.position);
            if away >= reaches[1] {
                let axes = axes_of(record);
                let ray = axes * mat2x3f(start_here, direction);
                inner_ray = ray;
                instances[1] = index;
                if level == 0u {
                    outer_ray = ray;
                    instances[0] = index;
                    eye = axes * -record.position;
                    left_out = record.header & IS_FOOT;
                }
                level++;
                children = vec2u((1u << 24u) | select(record.second[2], record.second[1], away < reaches[0]), 1u << octant_of(ray[1]));
            }
        } else {
            let axes = axes_of(record);
            var met: Intersection;
            var uv: vec2f;
            if shape_of(record.header) == QUAD {
                met = intersect_quad(axes, start_here, direction);
                uv = quad_uv(record, met.place);
            } else {
                met = intersect_round(axes, radii_near_eye(record, axes[0], eye), shape_of(record.header) == RIBBON, start_here, direction);
                uv = met.place;
            }
            // Rays from a river's bed leave it unbent.
            let kind = kind_of(record.header);
            let is_passed = ((record.header & left_out) != 0u) | ((kind == WATER_KIND) & (is_shadow_ray | (direction.y > 0.0)));
            if (met.distance < nearest.distance) & !is_passed {
                if mask_of(record.header) == 0u || is_opaque(mask_of(record.header), uv) {
                    nearest = Nearest(met.distance, vec4u(index, select(vec2u(NOTHING), instances, vec2u(level) > vec2u(0u, 1u)), pack2x16unorm(met.place)), kind);
                    if is_shadow_ray {
                        break;
                    }
                }
            }
        }

        if children[1] != 0u {
            if waiting != 0u {
                stack[depth] = rest;
                depth++;
            }
            siblings = children[0];
            waiting = children[1];
        } else if (waiting == 0u) & (depth > 0u) {
            depth--;
            let resumed = stack[depth];
            siblings = resumed[0];
            waiting = resumed[1] & 0xffu;
            level = resumed[1] >> 8u;
        }
    }
    atomicAdd(&queues.counts[0], 1u);
    atomicAdd(&queues.counts[1], nodes);
    atomicAdd(&queues.counts[2], steps - nodes);
    return nearest;
}

// Finds each path's next hit, and queues it for the kernel of its kind of surface.
@compute @workgroup_size(LANES)
fn find_hits(@builtin(global_invocation_id) id: vec3u) {
    if !is_queued(present_rays(), id.x) {
        return;
    }
    let index = queued(present_rays(), id.x);
    let origin = paths[index].origin;
    let direction = paths[index].direction;
    var start = Nearest(SPACE, vec4u(NOTHING), SKY_KIND);
    let height = frame.origin.y + origin.y;
    if ((tile.flags & HAS_LAKES) != 0u) & (height > 0.0) & (height < -direction.y * SPACE) {
        start = Nearest(height / -direction.y, vec4u(LAKE, NOTHING, NOTHING, 0u), WATER_KIND);
    }
    let nearest = traverse(origin, direction, start, false);
    paths[index].distance = nearest.distance;
    paths[index].hit = nearest.hit;
    // Scattered light takes the sky from a map.
    if (nearest.kind != SKY_KIND) | ((paths[index].state & IS_SHARP) != 0u) {
        enqueue(nearest.kind, index);
    }
}

// Takes the light from each shadow ray that is blocked.
@compute @workgroup_size(LANES)
fn find_shadows(@builtin(global_invocation_id) id: vec3u) {
    if !is_queued(SHADOW_QUEUE, id.x) {
        return;
    }
    let slot = queued(SHADOW_QUEUE, id.x);
    if traverse(shadow_rays[slot].origin, shadow_rays[slot].direction, Nearest(SPACE, vec4u(NOTHING), SKY_KIND), true).kind != SKY_KIND {
        shadow_rays[slot].light = vec3f(0.0);
    }
}
