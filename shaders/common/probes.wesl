// The light that the sky, the foliage and the ground send to a coarse grid of points around the camera. probes.wesl fills it.
//
// The grid and the volume of foliage that it is traced through have the same columns, and both follow the ground. The first
// slice of either texture holds the ground's height, as two numbers to add. In the probes' texture three stacks of storeys
// follow it, with the light on a white surface that faces up, sideways and down. Their alpha is how much more of the second
// comes from +X and from +Z, and the sky visibility that a surface there has guessed for itself.

import package::common::frame::frame;
import package::common::land::clamped;

// Twins of the constants in src/render_scene/foliage_volume.rs.
const VOLUME_SIDE = 64.0;
const VOLUME_LAYERS = 12.0;
const VOLUME_CELL = 4.0;
const LAYER_HEIGHT = 3.0;
// Twins of the constants in src/render/passes/probes.rs. The grid moves in steps of PROBE_SNAP metres, which is a whole
// number of cells, so what it holds lies still.
const PROBE_STOREYS = 8.0;
const PROBE_SNAP = 8.0;
// Metres from the ground to the top storey. The storeys crowd toward the ground.
const PROBES_HEIGHT = 34.0;

// The grid's middle, on the ground plane.
fn probes_middle() -> vec2f {
    return floor(frame.origin.xz / PROBE_SNAP + 0.5) * PROBE_SNAP;
}

// `offset` is from the grid's middle, in metres. A `slice` that is not whole blends two.
fn read_slice(volume: texture_3d<f32>, offset: vec2f, slice: f32) -> vec4f {
    return textureSampleLevel(volume, clamped, vec3f(offset / (VOLUME_SIDE * VOLUME_CELL) + 0.5, (slice + 0.5) / f32(textureDimensions(volume).z)), 0.0);
}

fn volume_ground(volume: texture_3d<f32>, offset: vec2f) -> f32 {
    let parts = read_slice(volume, offset, 0.0);
    return parts[0] + parts[1];
}
