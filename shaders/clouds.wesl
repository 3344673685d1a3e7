// Draws the clouds at a low resolution: as the camera sees them, and with the sky around them as water mirrors them.

import package::common::camera::pixel_ray;
import package::common::frame::frame;
import package::common::math::{ScreenPoint, screen_point};
import package::common::noise::dither;
import package::materials::clouds::{cloud_light, environment_direction};
import package::objects::sky::open_sky;

@group(3) @binding(0) var billows: texture_3d<f32>;

@vertex
fn fullscreen(@builtin(vertex_index) index: u32) -> ScreenPoint {
    return screen_point(index);
}

@fragment
fn seen_clouds(in: ScreenPoint) -> @location(0) vec4f {
    let ray = pixel_ray(in.uv * frame.size);
    return cloud_light(billows, frame.origin.xz + ray.start.xz, ray.direction, dither(in.clip.xy, 0.0));
}

@fragment
fn environment(in: ScreenPoint) -> @location(0) vec4f {
    return vec4f(open_sky(billows, frame.origin * vec3f(1.0, 0.0, 1.0), environment_direction(in.uv), dither(in.clip.xy, 0.0)).rgb, 1.0);
}
