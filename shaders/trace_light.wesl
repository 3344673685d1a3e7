// Carries each path's light over one ray: through the air, the mist and the water, and then from the sky or on to a new ray.
//
// At each vertex it samples the sun, the sky and the BSDF, and weighs them by multiple importance sampling (Veach 1997).

import package::common::air::{SPACE, air_depth, mist_depth, open_air_light};
import package::common::bsdf::{Bsdf, orthonormal_basis, sample_cosine, spherical_direction};
import package::common::frame::frame;
import package::common::land::{clamped, terrain};
import package::common::light::{seen_normal, surface_bsdf};
import package::common::math::{LUMINANCE, PI, UP, normalize_or_zero};
import package::common::quality::LANES;
import package::common::shadow::cloud_shadow;
import package::materials::clouds::environment_uv;
import package::materials::water::{CLARITY, DEEP, ICE};
import package::objects::sky::{SUN_RADIUS, above_backdrop, open_sky, stars};
import package::trace::media::{cross_mist, through_water};
import package::trace::paths::{
    AIR_IS_DIRECT, FROM_AIR, Guides, HAS_SKY, IS_SHARP, IS_UNDER_WATER, Path, SHADOW_QUEUE, SUN_IS_DIRECT, ShadowRay,
    TO_SKY, TO_SUN, WATER, enqueue, is_queued, lit_path, next_rays, pack_guides, path_key, paths, present_rays, queued,
    shadow_rays, tile, unpack_hit_surface,
};
import package::trace::records::{NOTHING, SKY_KIND};
import package::trace::sampler::{
    FOR_CHOICES, FOR_DIRECTION, FOR_LIGHTS, FOR_MEDIA, FOR_SHADOWS, FOR_SURFACE, sobol_pair,
};
import package::trace::scattering::{
    IN_MIST, ON_SURFACE, ON_WATER, PathVertex, evaluate_vertex, ray_origin, sample_vertex,
};

// The sky of clouds.wesl.
@group(2) @binding(1) var environment: texture_2d<f32>;
@group(2) @binding(2) var billows: texture_3d<f32>;

const SUN_PDF = 1.0 / (PI * SUN_RADIUS * SUN_RADIUS);

// The sky is sampled by its cosine to the zenith, which is where a canopy has most gaps.
fn sky_pdf(direction: vec3f) -> f32 {
    return max(direction.y, 0.0) / PI;
}

fn power_heuristic(own: f32, other: f32) -> f32 {
    let ratio = min(other / max(own, 1e-12), 1e9);
    return 1.0 / (1.0 + ratio * ratio);
}

// Below the horizon is land that has not been built.
fn distant_light(direction: vec3f) -> vec3f {
    let land = frame.ground_bounce * (frame.skylight + frame.sunlight * frame.sun.y);
    return select(textureSampleLevel(environment, clamped, environment_uv(direction), 0.0).rgb, land, direction.y < 0.0);
}

// The sky with all its detail, for a path that is sharp. Its alpha is how much of the sun the clouds let through.
@compute @workgroup_size(LANES)
fn sharp_sky(@builtin(global_invocation_id) id: vec3u) {
    if !is_queued(SKY_KIND, id.x) {
        return;
    }
    let index = queued(SKY_KIND, id.x);
    let path = paths[index];
    let sky = open_sky(billows, frame.origin + path.origin, path.direction, sobol_pair(tile.sample, path_key(index, path.state), FOR_SURFACE).x);
    paths[index].surface = bitcast<vec4u>(vec4f(above_backdrop(sky.rgb + stars(path.direction) * sky.a, path.direction), sky.a));
}

// What a path that meets nothing gets from the sky and the sun.
fn light_from_space(path: Path) -> vec3f {
    let is_sharp = (path.state & IS_SHARP) != 0u;
    let sky = select(vec4f(distant_light(path.direction), cloud_shadow(path.origin)), bitcast<vec4f>(path.surface), is_sharp);
    let sun = frame.sunlight * PI * SUN_PDF * sky.a * f32(distance(path.direction, frame.sun) < SUN_RADIUS);
    let sky_weight = select(power_heuristic(path.pdf, sky_pdf(path.direction)), 1.0, is_sharp);
    return sky.rgb * sky_weight + sun * select(power_heuristic(path.pdf, SUN_PDF), f32(frame.is_orthographic == 0u), path.pdf == 0.0);
}

// Queues a shadow ray with the light that it would bring, less what the mist takes. One that would bring less than `worth` is
// only cast so often, and brings that much more: Russian roulette.
fn cast_shadow_ray(slot: u32, origin: vec3f, direction: vec3f, light: vec3f, worth: f32, random: f32) {
    let arriving = light * exp(-mist_depth(frame.origin + origin, direction, SPACE));
    let chance = saturate(dot(arriving, LUMINANCE) / worth);
    let is_cast = random < chance;
    shadow_rays[slot] = ShadowRay(origin, direction, select(vec3f(0.0), arriving / chance, is_cast));
    if is_cast {
        enqueue(SHADOW_QUEUE, slot);
    }
}

// A share of a white surface's light in the open.
const WORTH_A_RAY = 0.002;

// Air and haze scatter too little for a path to go on from them. They get one shadow ray from a point of the path, to the sun
// or to the sky, for the light that the atmosphere's model gives them.
fn sample_air(slot: u32, path: Path, distance: f32, depth: vec3f, random: vec2f, chances: vec2f) {
    let opacity = 1.0 - exp(-depth);
    let share = select(-log(max(1.0 - random.x * opacity.g, 1e-9)) / depth.g, random.x, depth.g < 0.01);
    let point = path.origin + path.direction * distance * share;
    let open = open_air_light(path.direction);
    let sun = open.sun * cloud_shadow(point);
    let sun_share = dot(sun, LUMINANCE) / max(dot(sun + open.sky, LUMINANCE), 1e-12);
    let is_sun = random.y < sun_share;
    let light = select(open.sky / max(1.0 - sun_share, 1e-6), sun / max(sun_share, 1e-6), is_sun);
    let to_sky = sample_cosine(UP, vec2f(saturate((random.y - sun_share) / max(1.0 - sun_share, 1e-6)), chances.y));
    cast_shadow_ray(slot, point, select(to_sky, frame.sun, is_sun), path.throughput * opacity * light, WORTH_A_RAY, chances.x);
}

fn sample_lights(index: u32, throughput: vec3f, vertex: PathVertex, worth: f32, random: vec2f, chances: vec2f) {
    let on_disc = spherical_direction(sqrt(saturate(1.0 - random.x)), random.y).xy * SUN_RADIUS;
    let to_sun = normalize_or_zero(orthonormal_basis(frame.sun) * vec3f(on_disc, 1.0));
    let of_sun = evaluate_vertex(vertex, to_sun);
    let sun = frame.sunlight * PI * cloud_shadow(vertex.point) * of_sun.rgb * power_heuristic(SUN_PDF, of_sun.a);
    cast_shadow_ray(3u * index + TO_SUN, ray_origin(vertex, to_sun), to_sun, throughput * sun, worth, chances.x);

    let to_sky = sample_cosine(UP, random);
    let of_sky = evaluate_vertex(vertex, to_sky);
    let sky = distant_light(to_sky) * of_sky.rgb * power_heuristic(sky_pdf(to_sky), of_sky.a) / max(sky_pdf(to_sky), 1e-6);
    cast_shadow_ray(3u * index + TO_SKY, ray_origin(vertex, to_sky), to_sky, throughput * sky, worth, chances.y);
}

fn vertex_on_surface(path: Path) -> PathVertex {
    let hit = unpack_hit_surface(path.surface);
    let point = path.origin + path.direction * path.distance;
    var vertex = PathVertex(ON_SURFACE, point, -path.direction, seen_normal(hit.surface, -path.direction), surface_bsdf(hit.surface), hit.facing, hit.is_solid, path.offset);
    if hit.surface.material == WATER {
        vertex.kind = ON_WATER;
        vertex.normal = normalize_or_zero(hit.surface.normal - path.direction * max(0.02 + dot(hit.surface.normal, path.direction), 0.0));
        // Glints that light other things would take thousands of samples, so for scattered light water is rough.
        vertex.bsdf = Bsdf(hit.surface.albedo, vec3f(0.0), 0.0, max(hit.surface.gloss, select(0.5, 0.03, (path.state & IS_SHARP) != 0u)), 0.0);
    }
    return vertex;
}

// Murk and ice send light back up as a matte floor would.
fn vertex_in_water(path: Path, distance: f32) -> PathVertex {
    let bsdf = Bsdf(mix(DEEP, ICE, terrain.snow), vec3f(0.0), 0.0, 1.0, 0.0);
    return PathVertex(ON_SURFACE, path.origin + path.direction * distance, UP, UP, bsdf, UP, true, 0.0);
}

// `mist` is the optical depth before it.
fn guides_of(path: Path, vertex: PathVertex, mist: f32) -> Guides {
    // What stands for the albedo of mist and of water. A clear sky has only direct light, and counts for next to nothing.
    const OF_MEDIA = vec3f(0.2);
    const OF_SKY = vec3f(1e-3);
    // Soft light comes mostly from above, and less of it reaches into a crown or under litter.
    let upward = 0.6 + 0.3 * vertex.normal.y;
    let openness = sqrt(saturate(0.05 + unpack_hit_surface(path.surface).surface.sky_visibility));
    let reflected = ((vertex.bsdf.reflectance + vertex.bsdf.specular) * upward + vertex.bsdf.transmittance * (1.2 - upward)) * openness;
    let is_sky = path.hit[0] == NOTHING;
    let albedo = select(select(reflected + OF_SKY, OF_MEDIA, vertex.kind == ON_WATER), OF_SKY, is_sky);
    return Guides(mix(OF_MEDIA, albedo, exp(-mist)), select(vertex.normal, -frame.forward, is_sky), path.distance * dot(path.direction, frame.forward));
}

@compute @workgroup_size(LANES)
fn scatter(@builtin(global_invocation_id) id: vec3u) {
    if !is_queued(present_rays(), id.x) {
        return;
    }
    let index = queued(present_rays(), id.x);
    var path = lit_path(index);
    let is_sharp = (path.state & IS_SHARP) != 0u;
    let key = path_key(index, path.state);
    let bounce = path.state & 0xffu;
    let in_media = sobol_pair(tile.sample, key, FOR_MEDIA);
    let for_lights = sobol_pair(tile.sample, key, FOR_LIGHTS);
    let chances = sobol_pair(tile.sample, key, FOR_SHADOWS);
    let start = frame.origin + path.origin;
    let is_under_water = (path.state & IS_UNDER_WATER) != 0u;

    let free = -log(max(1.0 - in_media.x, 1e-9));
    let mist = cross_mist(start, path.direction, path.distance, free);
    let collision = select(mist.collision, free * 1.5 * CLARITY * (1.0 - terrain.snow), is_under_water);
    let distance = min(path.distance, collision);
    let is_in_space = distance >= SPACE;
    // The sky has the light of the air before it.
    let air = air_depth(start.y, path.direction.y, distance) * f32(!is_in_space);

    var vertex = vertex_on_surface(path);
    if bounce == 0u {
        path.guides = pack_guides(guides_of(path, vertex, mist.depth));
        // A sky that is left clear has no mist before it either.
        if (path.hit[0] == NOTHING) & ((tile.flags & HAS_SKY) == 0u) {
            path.alpha = 0.0;
            path.throughput = vec3f(0.0);
        }
    }
    if is_in_space {
        let light = path.throughput * light_from_space(path);
        path.light += light;
        path.direct += light * f32(is_sharp);
        path.throughput = vec3f(0.0);
    } else if is_under_water & (collision < path.distance) {
        vertex = vertex_in_water(path, collision);
    } else if is_under_water {
        path.throughput *= through_water(distance);
    } else if collision < path.distance {
        vertex = PathVertex(IN_MIST, path.origin + path.direction * collision, -path.direction, UP, vertex.bsdf, UP, false, 0.0);
    }
    sample_air(3u * index + FROM_AIR, path, distance, air, vec2f(in_media.y, for_lights.x), chances.yx);
    path.throughput *= exp(-air) * f32(bounce < tile.bounces);

    // A sharp path finds the sky in water by itself.
    let stays_sharp = (vertex.kind == ON_WATER) & is_sharp;
    sample_lights(index, path.throughput, vertex, select(WORTH_A_RAY, 1e-3 * WORTH_A_RAY, is_sharp), for_lights, vec2f(chances.x, select(chances.y, 1.0, stays_sharp)));

    let choices = sobol_pair(tile.sample, key, FOR_CHOICES);
    let next = sample_vertex(vertex, choices.x, sobol_pair(tile.sample, key, FOR_DIRECTION));
    path.throughput *= next.weight;
    // Russian roulette again. Most of the light in a wood has bounced, so every path bounces once.
    let brightest = max(path.throughput.r, max(path.throughput.g, path.throughput.b));
    let survival = select(sqrt(saturate(brightest)), f32(brightest > 0.0), is_sharp);
    if choices.y < survival {
        path.throughput /= survival;
        path.origin = ray_origin(vertex, next.direction);
        path.direction = next.direction;
        path.pdf = next.pdf;
        path.state = (bounce + 1u) | select(0u, IS_SHARP, stays_sharp) | select(0u, IS_UNDER_WATER, next.pdf == 0.0);
        enqueue(next_rays(), index);
    }
    path.state |= select(0u, AIR_IS_DIRECT | select(SUN_IS_DIRECT, 0u, vertex.kind == IN_MIST), is_sharp);
    paths[index] = path;
}
