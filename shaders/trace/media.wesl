// Where mist and water scatter a ray.

import package::common::air::{MIST_REACH, SPACE, mist_between, mist_level};
import package::common::frame::frame;

struct MistCrossing {
    // Its optical depth along the whole ray.
    depth: f32,
    // Metres to where the ray is scattered, or SPACE.
    collision: f32,
}

// The steps are those of `mist_depth`. A ray is scattered where it has crossed the optical depth `free`.
fn cross_mist(start: vec3f, direction: vec3f, distance: f32, free: f32) -> MistCrossing {
    var depth = 0.0;
    var level = 0.0;
    var travelled = 0.0;
    // The step in which that happens: its two levels, its ends, and the depth that is left at its start.
    var levels = vec2f(0.0);
    var ends = vec2f(SPACE);
    var left = 0.0;
    for (var step = 0u; step < frame.mist_steps; step++) {
        let share = f32(step) / f32(frame.mist_steps - 1u);
        let next = min(distance, MIST_REACH) * share * share;
        let next_level = mist_level(start + direction * next);
        if depth <= free {
            levels = vec2f(level, next_level);
            ends = vec2f(travelled, next);
            left = free - depth;
        }
        depth += mist_between(level, next_level, next - travelled);
        level = next_level;
        travelled = next;
    }
    var share = 0.5;
    for (var change = 0.25; depth > free && change > 1e-4; change *= 0.5) {
        share += select(-change, change, mist_between(levels[0], mix(levels[0], levels[1], share), share * (ends[1] - ends[0])) < left);
    }
    return MistCrossing(depth, select(SPACE, mix(ends[0], ends[1], share), depth > free));
}

// What is left of light that goes so many metres down through water and back up. The surface mirrors a part of it down again.
fn through_water(metres: f32) -> vec3f {
    return 0.62 * exp(-metres * vec3f(0.4, 0.06, 0.3));
}
