// Between the kernels of a bounce, these size the next dispatches by their queues, and empty the queues that have been read.

import package::common::quality::LANES;
import package::trace::paths::{RAY_QUEUES, SHADOW_QUEUE, present_rays, queues};
import package::trace::records::KINDS;

// The workgroups for each queue. Those of the first queue of rays are for scattering, and of the second for following them.
@group(2) @binding(0) var<storage, read_write> workgroups: array<vec4u, SHADOW_QUEUE + 1u>;

// A lane that follows rays takes so many in the mean, if all start at once.
const RAYS_A_LANE = 4u;

fn workgroups_for(queue: u32, each: u32) -> vec4u {
    return vec4u((atomicLoad(&queues.lengths[queue]) + each * LANES - 1u) / (each * LANES), 1u, 1u, 0u);
}

@compute @workgroup_size(1)
fn plan_rays() {
    atomicStore(&queues.lengths[present_rays()], 0u);
    queues.turn = 1u - queues.turn;
    workgroups[RAY_QUEUES] = workgroups_for(present_rays(), 1u);
    workgroups[RAY_QUEUES + 1u] = workgroups_for(present_rays(), RAYS_A_LANE);
    workgroups[SHADOW_QUEUE] = workgroups_for(SHADOW_QUEUE, RAYS_A_LANE);
    atomicStore(&queues.taken[0], 0u);
    atomicStore(&queues.taken[1], 0u);
    for (var kind = 0u; kind < KINDS; kind++) {
        atomicStore(&queues.lengths[kind], 0u);
    }
}

@compute @workgroup_size(1)
fn plan_surfaces() {
    atomicStore(&queues.lengths[SHADOW_QUEUE], 0u);
    for (var kind = 0u; kind < KINDS; kind++) {
        workgroups[kind] = workgroups_for(kind, 1u);
    }
}
