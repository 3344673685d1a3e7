// Lights what the geometry passes left, once for each pixel, and fills the rest with sky.

import package::common::air::{SPACE, mist_depth, through_air};
import package::common::camera::{linear_depth, pixel_ray, pixel_width};
import package::common::frame::{NEAR, frame, view};
import package::common::gbuffer::{Hit, air_light, depth_at, read_gbuffer};
import package::common::land::clamped;
import package::common::light::{lighting_at, shade, under_snow};
import package::common::math::{BRIGHTEST, screen_corner, smoothstep_down};
import package::common::noise::{dither, white_noise};
import package::common::quality::{CONTACT_SHADOW_STEPS, HAS_FINE_DETAIL, OCCLUSION_TAPS};
import package::common::shadow::spiral_tap;
import package::common::surface::is_thin;
import package::materials::clouds::{CLOUD_BASE, cloud_color, distance_to_height};
import package::objects::sky::{SUN_RADIUS, above_backdrop, stars};

// See clouds.wesl.
@group(3) @binding(3) var seen_clouds: texture_2d<f32>;

// At the far plane: the depth test gives the sky the pixels that are still there, and `lit` all the others.
@vertex
fn fullscreen(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return screen_corner(index);
}

// How little the surfaces around a pixel hide of its sky, after McGuire's Alchemy occlusion (2011).
fn ambient_occlusion(pixel: vec2f, seen: Hit) -> f32 {
    if OCCLUSION_TAPS == 0u {
        return 1.0;
    }
    // The radius in metres grows with distance: from the foot of a fern to the gaps between crowns.
    let widest = 1.1 + min(0.025 * seen.distance, 20.0 * pixel_width(seen.distance));
    let noise = white_noise(pixel, 3.0);
    var hidden = 0.0;
    for (var tap = 0u; tap < OCCLUSION_TAPS; tap++) {
        // Most taps lie close, so that they find the next leaf as well as the next bough.
        let place = spiral_tap(tap, OCCLUSION_TAPS, noise);
        let radius = widest * max(dot(place, place), 0.06);
        let pixels = clamp(radius / max(pixel_width(seen.distance), 1e-6), 3.0, 0.12 * frame.size.y);
        let other = read_gbuffer(floor(clamp(pixel + place * pixels, vec2f(0.0), frame.size - 1.0)) + 0.5);
        let offset = other.point - seen.point;
        let apart = length(offset) + 1e-4;
        // A leaf gets light on both sides, and most of it from above.
        let rise = select(dot(offset, seen.surface.normal), max(offset.y, 0.75 * abs(dot(offset, seen.surface.normal)) * f32(other.distance < seen.distance)), is_thin(seen.surface.material));
        hidden += saturate(rise / apart - 0.15) * saturate(2.0 - apart / (radius + 0.6 * widest));
    }
    // What hides the sky sends some light back.
    return clamp(1.15 - 2.2 * hidden / f32(max(OCCLUSION_TAPS, 1u)), 0.12, 1.0);
}

// How much of the sun gets past what lies within a hand's breadth, which the shadow maps are too coarse for: one leaf on the
// next, or litter on the ground. It follows the sun's ray across the depth buffer.
fn contact_shadow(seen: Hit, noise: f32) -> f32 {
    // Metres.
    const REACH = 0.22;
    let width = pixel_width(seen.distance);
    let strength = smoothstep_down(0.02, 0.05, width);
    let toward_sun = seen.surface.normal * sign(dot(seen.surface.normal, frame.sun));
    let start = seen.point + toward_sun * 1.5 * width;
    var is_blocked = false;
    for (var step = 0u; step < CONTACT_SHADOW_STEPS && strength > 0.0; step++) {
        let share = (f32(step) + noise) / f32(max(CONTACT_SHADOW_STEPS, 1u));
        let travelled = 2.0 * width + REACH * share * share;
        let point = start + frame.sun * travelled;
        let clip = view.clip_from_relative * vec4f(point, 1.0);
        let pixel = (clip.xy / max(clip.w, NEAR) * vec2f(0.5, -0.5) + 0.5) * frame.size;
        let behind = linear_depth(clip.z / max(clip.w, NEAR)) - depth_at(clamp(pixel, vec2f(0.0), frame.size - 1.0));
        is_blocked |= behind > width && behind < 0.02 + 0.3 * travelled + 2.0 * width;
    }
    return 1.0 - 0.9 * strength * f32(is_blocked);
}

@fragment
fn lit(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    let hit = read_gbuffer(clip.xy);
    var lighting = lighting_at(hit.surface, hit.point, select(dither(clip.xy, 1.0), white_noise(clip.xy, 0.0), HAS_FINE_DETAIL));
    if CONTACT_SHADOW_STEPS > 0u && lighting.sun.g > 0.0 {
        lighting.sun *= contact_shadow(hit, white_noise(clip.xy, 1.0));
    }
    let light = shade(under_snow(hit.surface), -hit.ray.direction, lighting, ambient_occlusion(clip.xy, hit));
    return vec4f(through_air(air_light, light, clip.xy, hit.ray, hit.distance), 1.0);
}

// Where the sun's disc is less than a few pixels it is drawn wider, with the same power.
fn sun_disc(direction: vec3f) -> vec3f {
    let radius = max(SUN_RADIUS, 1.5 * pixel_width(1.0));
    return frame.sunlight / (radius * radius) * f32(distance(direction, frame.sun) < radius && frame.is_orthographic == 0u);
}

@fragment
fn sky(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    let ray = pixel_ray(clip.xy);
    let direction = ray.direction;
    let clouds = textureSampleLevel(seen_clouds, clamped, clip.xy / frame.size, 0.0);
    let clouded = through_air(air_light, cloud_color(clouds), clip.xy, ray, distance_to_height(direction, CLOUD_BASE));
    // The air's share is in the sun's light already.
    let sun = sun_disc(direction) * exp(-mist_depth(frame.origin, direction, SPACE));
    let sky = mix(clouded, through_air(air_light, vec3f(stars(direction)), clip.xy, ray, SPACE) + sun, clouds.a);
    return vec4f(min(above_backdrop(sky, direction), vec3f(BRIGHTEST)), 1.0);
}
