// For each point of the land, the height below which hills hide the sun. It changes only when the sun moves.

import package::common::frame::frame;
import package::common::land::{heights, map_extent, map_place, nearest_map_value};
import package::common::math::screen_corner;

// Twin of `HILL_MAP` in src/render/passes/hill_shadows.rs.
const SIDE = 512.0;
// The search takes at least so many steps, and goes on for at least so many metres, to the mountains around the land.
const STEPS = 26;
const REACH = 11000.0;
// Each step is this much longer than the last.
const STRIDE = 1.27;

struct Texel {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat) layer: u32,
}

@vertex
fn layer_corner(@builtin(vertex_index) index: u32) -> Texel {
    return Texel(screen_corner(index % 3u), index / 3u);
}

@fragment
fn shadow_height(in: Texel) -> @location(0) f32 {
    let extent = map_extent(in.layer);
    let point = ((in.clip.xy - 0.5) / (SIDE - 1.0) - 0.5) * extent;
    // Along the sun's ray, for a metre over the ground.
    let toward_sun = frame.sun / max(length(frame.sun.xz), 1e-3);
    var highest = -100.0;
    var distance = 2.5 * max(extent.x, extent.y) / SIDE;
    for (var step = 0; step < STEPS || distance < REACH; step++) {
        highest = max(highest, nearest_map_value(heights, map_place(point + toward_sun.xz * distance)).r - toward_sun.y * distance);
        distance *= STRIDE;
    }
    return highest;
}
