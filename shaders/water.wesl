// Water, which mirrors what is around it and shows its bed where shallow. Lakes are one level plane at height 0.

import package::common::air::{mist_depth, mist_light, through_air, through_open_air, under_mist};
import package::common::bsdf::{evaluate_water, water_fresnel};
import package::common::camera::{linear_depth, pixel_width};
import package::common::frame::{NEAR, ORTHOGRAPHIC_FAR, frame, toward_eye, view};
import package::common::gbuffer::{Hit, air_light, depth_at, read_gbuffer};
import package::common::labels::{WATER_CLASS, pass_pixel};
import package::common::land::{
    CANOPY_HEIGHT, canopy_map, clamped, grid_height, heights, map_place, map_value, nearest_map_value, pattern, terrain,
};
import package::common::light::lighting_at;
import package::common::math::{TAU, UP, normalize_or_zero};
import package::common::noise::dither;
import package::common::quality::SSR_STEPS;
import package::common::shadow::hill_shadow;
import package::common::surface::{MESH, SNOW, SOIL, plain_surface};
import package::materials::clouds::environment_uv;
import package::materials::water::{CLARITY, DEEP, FOAM, ICE, LEAST_FALL, Waves, lake_waves, river_waves, snow_drifts};

override IS_RIVER: bool = false;

// The sky of clouds.wesl, and the picture as lighting.wesl left it.
@group(3) @binding(3) var environment: texture_2d<f32>;
@group(3) @binding(4) var lit: texture_2d<f32>;

// The plane's half side: as good as the horizon from any height that the camera reaches.
const EXTENT = 3e5;

struct Water {
    @builtin(position) clip: vec4f,
    // A river's uv, and its direction times its fall.
    @location(0) uv: vec2f,
    @location(1) flow: vec2f,
}

// A fan of four triangles about the point under the camera, which keeps the depth exact near it.
@vertex
fn plane_corner(@builtin(vertex_index) index: u32) -> Water {
    let angle = f32(index / 3u + index % 3u) * TAU / 4.0;
    let flat = vec2f(cos(angle), -sin(angle)) * select(EXTENT, ORTHOGRAPHIC_FAR, frame.is_orthographic != 0u) * f32(index % 3u != 2u);
    return Water(view.clip_from_relative * vec4f(flat.x, -frame.origin.y, flat.y, 1.0), vec2f(0.0), vec2f(0.0));
}

// Twin of the struct in src/render_scene/land.rs.
struct RiverVertex {
    @location(0) position: vec3f,
    @location(1) fall: f32,
    @location(2) uv: vec2f,
    @location(3) downstream: vec2f,
}

// Distant land is drawn too coarsely to have a bed, so there a river is brought out from under it, by this share of its distance.
fn depth_bias(distance: f32) -> f32 {
    return 0.035 * smoothstep(60.0, 400.0, distance);
}

// How much of a river shows between the trees on its banks, where `depth_bias` has brought it in front of them.
fn between_banks(point: vec3f, to_viewer: vec3f, bias: f32) -> f32 {
    let world = frame.origin + point - to_viewer * bias;
    var shown = 1.0;
    for (var back = 6.0; back < min(bias, 100.0); back *= 2.0) {
        let passing = world + to_viewer * back;
        let place = map_place(passing.xz);
        let crowns = map_value(canopy_map, place).a * CANOPY_HEIGHT;
        shown *= smoothstep(0.3, 1.0, (passing.y - min(grid_height(place), world.y + 0.2 * back) + 3.0) / (crowns + 3.0));
    }
    return shown;
}

@vertex
fn river_corner(own: RiverVertex) -> Water {
    let relative = own.position - frame.origin;
    let nearer = normalize_or_zero(toward_eye(relative)) * length(relative) * depth_bias(length(relative));
    return Water(view.clip_from_relative * vec4f(relative + nearer, 1.0), own.uv, own.downstream * (own.fall + LEAST_FALL));
}

// Screen-space reflection: follows the mirrored ray across the screen until it passes behind something. Where the screen
// doesn't show its way, because that is hidden by something nearer or lies outside, it is held against the land's maps.
fn reflection(start: vec3f, direction: vec3f, noise: f32) -> vec3f {
    // Metres: the first step, and the far shore.
    const NEAREST = 3.0;
    const FARTHEST = 9000.0;
    let stride = pow(FARTHEST / NEAREST, 1.0 / f32(SSR_STEPS));
    let from_clip = view.clip_from_relative * vec4f(start, 1.0);
    let along_clip = view.clip_from_relative * vec4f(direction, 0.0);
    let from_depth = dot(start - frame.ray_corner, frame.forward) + 1.0;
    let along_depth = dot(direction, frame.forward);
    let size = frame.size;
    var travelled = NEAREST * pow(FARTHEST / NEAREST, noise / f32(SSR_STEPS));
    var pixel = vec2f(0.5);
    var is_on_screen = false;
    var is_in_maps = false;
    for (var step = 0u; step < SSR_STEPS; step++) {
        let clip = from_clip + along_clip * travelled;
        let seen_at = (clip.xy / max(clip.w, NEAR) * vec2f(0.5, -0.5) + 0.5) * size;
        pixel = floor(clamp(seen_at, vec2f(0.5), size - 0.5)) + 0.5;
        let depth = depth_at(pixel);
        let is_outside = any(abs(seen_at - pixel) > vec2f(4.0));
        let is_behind = depth < from_depth + along_depth * travelled;
        is_on_screen = !is_outside && is_behind && depth > from_depth + along_depth * travelled / (stride * stride) * 0.8;
        let point = frame.origin + start + direction * travelled;
        let place = map_place(point.xz);
        let top = nearest_map_value(heights, place).r + nearest_map_value(canopy_map, place).a * CANOPY_HEIGHT * (0.75 + 0.4 * fract(noise * 5.0));
        is_in_maps = (is_outside || is_behind) && top > point.y;
        if is_on_screen || is_in_maps {
            break;
        }
        travelled *= stride;
    }
    if is_on_screen {
        return textureLoad(lit, vec2i(pixel), 0).rgb;
    }
    let world = frame.origin + start;
    var light = textureSampleLevel(environment, clamped, environment_uv(direction), 0.0).rgb;
    if is_in_maps {
        // Crowns that are only glimpsed are lit as a matte canopy, half in the sun.
        let point = start + direction * travelled;
        let root = map_value(canopy_map, map_place(frame.origin.xz + point.xz)).rgb;
        // Nearby one sees them from below, in their own shade and with gaps between them.
        let gaps = smoothstep(0.35, 0.7, pattern(direction.xz * 1.5 + direction.y, 1.0).g);
        let lit_crowns = (root * root + 0.01) * (frame.skylight + frame.sunlight * hill_shadow(point) * 0.5) * mix(0.04 + 0.25 * gaps, 0.5, smoothstep(20.0, 150.0, travelled));
        light = through_open_air(lit_crowns, world, direction, travelled);
    }
    let mist = mist_light(direction, under_mist(world, frame.sunlight));
    return mix(mist, light, exp(-mist_depth(world, direction, travelled)));
}

struct WaterPoint {
    bed: Hit,
    distance: f32,
    // In relative space.
    point: vec3f,
    depth: f32,
    waves: Waves,
    // From 0 to 1.
    coverage: f32,
}

fn water_point(in: Water) -> WaterPoint {
    let bed = read_gbuffer(in.clip.xy);
    let ray = bed.ray;
    let distance = select((frame.origin.y + ray.start.y) / max(-ray.direction.y, 1e-5), ray.stretch * linear_depth(in.clip.z), IS_RIVER);
    let point = ray.start + ray.direction * distance;
    let flat = frame.origin.xz + point.xz;
    let depth = max(bed.distance - distance, 0.0) * (0.25 + 0.75 * abs(ray.direction.y));
    var waves: Waves;
    if IS_RIVER {
        waves = river_waves(in.uv, in.flow, pixel_width(distance), depth, frame.time);
    } else {
        waves = lake_waves(flat, pixel_width(distance), frame.wind, frame.time);
    }
    // The very edge fades, so that the shore is no hard line; and a river fades into its lake.
    var edge = saturate(depth * 25.0);
    if IS_RIVER {
        edge *= smoothstep(0.04, 0.14, frame.origin.y + point.y) * between_banks(point, -ray.direction, distance * depth_bias(distance));
    }
    return WaterPoint(bed, distance, point, depth, waves, edge);
}

@fragment
fn water_passes(in: Water) -> @location(0) vec4u {
    let own = water_point(in);
    if own.coverage < 0.5 {
        discard;
    }
    let surface = plain_surface(mix(DEEP, ICE, terrain.snow), 1.0, own.waves.normal, MESH);
    return pass_pixel(surface, -own.bed.ray.direction, own.distance / own.bed.ray.stretch, WATER_CLASS);
}

@fragment
fn water(in: Water) -> @location(0) vec4f {
    let own = water_point(in);
    let bed = own.bed;
    let ray = bed.ray;
    let point = own.point;
    let depth = own.depth;
    let waves = own.waves;
    let noise = dither(in.clip.xy, 1.0);
    let covered = max(waves.foam, snow_drifts(frame.origin.xz + point.xz, depth));
    let murk = max(1.0 - exp(-depth / select(CLARITY, 2.0 * CLARITY, IS_RIVER)), max(terrain.snow, covered));
    let albedo = mix(bed.surface.albedo * vec3f(0.5, 0.62, 0.5), mix(mix(DEEP, ICE, terrain.snow), mix(FOAM, SNOW, terrain.snow), covered), murk);
    let body = plain_surface(albedo, select(1.0, bed.surface.sky_visibility, IS_RIVER), UP, SOIL);
    let lighting = lighting_at(body, point, noise);

    var mirrored = reflect(ray.direction, waves.normal);
    mirrored.y = abs(mirrored.y);
    let mirror = water_fresnel(saturate(-dot(ray.direction, waves.normal))) * (1.0 - covered);
    let glint = evaluate_water(waves.roughness, waves.normal, -ray.direction, frame.sun) * lighting.sun * (1.0 - covered);
    let light = mix(albedo * (lighting.sun * saturate(dot(waves.normal, frame.sun)) + lighting.ambient.up * waves.normal.y), reflection(point, mirrored, noise), mirror) + glint;
    return vec4f(through_air(air_light, light, in.clip.xy, ray, own.distance), 1.0) * own.coverage;
}
