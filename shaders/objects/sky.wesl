// What a ray sees if it meets nothing.

import package::common::air::{SPACE, open_air_light, through_open_air};
import package::common::frame::frame;
import package::common::math::smoothstep_down;
import package::common::noise::{cell_key, hash4};
import package::materials::clouds::{CLOUD_BASE, cloud_color, cloud_light, distance_to_height};

// In radians.
const SUN_RADIUS = 0.00465;

// At most one in each cell of a lattice around the eye. Most are faint.
fn stars(direction: vec3f) -> f32 {
    let place = direction * 110.0;
    let star = hash4(cell_key(vec3i(floor(place))));
    let apart = fract(place) - 0.25 - 0.5 * star.xyz;
    return frame.starlight * pow(saturate(star.w), 20.0) * star.x * saturate(1.0 - 22.0 * dot(apart, apart)) * saturate(5.0 * direction.y);
}

// The sky and its clouds from a point of the world, through air that nothing shades. Its alpha is what the clouds let through.
fn open_sky(billows: texture_3d<f32>, start: vec3f, direction: vec3f, noise: f32) -> vec4f {
    let clouds = cloud_light(billows, start.xz, direction, noise);
    let clouded = through_open_air(cloud_color(clouds), start, direction, distance_to_height(direction, CLOUD_BASE));
    return vec4f(mix(clouded, through_open_air(vec3f(0.0), start, direction, SPACE), clouds.a), clouds.a);
}

// Around a single tree's lawn there is no ground, and the horizon's haze goes on downward as a pale backdrop.
fn above_backdrop(sky: vec3f, direction: vec3f) -> vec3f {
    let horizon = open_air_light(direction);
    let below = (horizon.sun + horizon.sky) * mix(1.0, 1.3, saturate(-5.0 * direction.y));
    return mix(sky, below, smoothstep_down(-0.03, 0.0, direction.y));
}
