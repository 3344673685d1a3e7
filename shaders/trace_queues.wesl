// Between the kernels of a bounce, these size the next dispatches by their queues, and empty the queues that have been read.

import package::common::quality::LANES;
import package::trace::paths::{RAY_QUEUES, SHADOW_QUEUE, present_rays, queues};
import package::trace::records::KINDS;

// The workgroups for each queue. Both queues of rays use those of the first.
@group(2) @binding(0) var<storage, read_write> workgroups: array<vec4u, SHADOW_QUEUE + 1u>;

fn workgroups_for(queue: u32) -> vec4u {
    return vec4u((atomicLoad(&queues.lengths[queue]) + LANES - 1u) / LANES, 1u, 1u, 0u);
}

@compute @workgroup_size(1)
fn plan_rays() {
    atomicStore(&queues.lengths[present_rays()], 0u);
    queues.turn = 1u - queues.turn;
    workgroups[RAY_QUEUES] = workgroups_for(present_rays());
    workgroups[SHADOW_QUEUE] = workgroups_for(SHADOW_QUEUE);
    for (var kind = 0u; kind < KINDS; kind++) {
        atomicStore(&queues.lengths[kind], 0u);
    }
}

@compute @workgroup_size(1)
fn plan_surfaces() {
    atomicStore(&queues.lengths[SHADOW_QUEUE], 0u);
    for (var kind = 0u; kind < KINDS; kind++) {
        workgroups[kind] = workgroups_for(kind);
    }
}
