// Fills the grid of common/probes.wesl, by marching rays through a volume of foliage.
// `illuminate` finds the light that each cell scatters, and `gather` what reaches each probe.
//
// After the ground's height, the volume has a slice for each layer. Once lit, it has one more with the ground's luminance,
// whose alpha is how open a lake there lies.

import package::common::air::{OpenLight, SPACE, through_open_air, under_mist};
import package::common::bsdf::{evaluate_water, water_fresnel};
import package::common::frame::frame;
import package::common::land::{land_at, litter_at, map_place, terrain};
import package::common::math::{GOLDEN_ANGLE, LUMINANCE, PI, UP};
import package::common::plant::shelter;
import package::common::probes::{
    LAYER_HEIGHT, PROBES_HEIGHT, PROBE_STOREYS, VOLUME_CELL, VOLUME_LAYERS, VOLUME_SIDE, probes_middle, read_slice,
    volume_ground,
};

@group(3) @binding(0) var volume: texture_3d<f32>;
@group(3) @binding(1) var result: texture_storage_3d<rgba16float, write>;

// How much foliage hides of a level ray and of an upright one, beside leaves that are turned at random. Most real ones face the sky.
const PROJECTIONS = vec2f(0.88, 2.3);
// The denser a cell, the more of its leaves are behind one another. It never has more extinction than one over this, in metres.
const CLUMP_SIZE = 1.6;

// Rays that cross the same cells meet more foliage or less, so more light gets through than the Beer–Lambert law gives for their
// mean optical `depth`. This is the law's mean over a gamma distribution of depths. All three figures are the path tracer's.
fn gap_fraction(depth: f32) -> f32 {
    const SHAPE = 2.4;
    return pow(max(1.0 + depth / SHAPE, 1.0), -SHAPE);
}

// A dispatch has the slices one below the other.
fn cell_of(invocation: vec3u) -> vec3u {
    return vec3u(invocation.x, invocation.y % u32(VOLUME_SIDE), invocation.y / u32(VOLUME_SIDE));
}

// Of the column with that index, from the grid's middle.
fn column_offset(column: vec2u) -> vec2f {
    return (vec2f(column) + 0.5 - 0.5 * VOLUME_SIDE) * VOLUME_CELL;
}

struct Marched {
    // The light that the volume and the ground send along the ray, if they are lit.
    light: vec3f,
    // The share that is left of the light from beyond.
    passed: f32,
    // The share of that of a lake's surface.
    of_lake: f32,
}

// From `height` above the ground of a column, in so many `steps` that grow longer. `noise` places the sample within each.
fn march(offset: vec2f, height: f32, direction: vec3f, steps: f32, noise: f32) -> Marched {
    const REACH = 130.0;
    const TOP = VOLUME_LAYERS * LAYER_HEIGHT;
    let start = volume_ground(volume, offset) + height;
    let way = min((select(TOP - height, height, direction.y < 0.0) + 2.0) / max(abs(direction.y) - 0.15, 1e-3), REACH);
    var own = Marched(vec3f(0.0), 1.0, 0.0);
    var place = offset;
    var travelled = 0.0;
    var above = height;
    var depth = 0.0;
    for (var step = 1.0; step <= steps && above > -0.5; step += 1.0) {
        let share = step / steps;
        let next = way * share * mix(1.0, share, 0.7);
        let along = direction * mix(travelled, next, noise);
        place = offset + along.xz;
        above = start + along.y - volume_ground(volume, place);
        let cell = read_slice(volume, place, clamp(above / LAYER_HEIGHT + 0.5, 1.0, VOLUME_LAYERS));
        depth += mix(PROJECTIONS[0], PROJECTIONS[1], abs(direction.y)) * cell.a / (1.0 + CLUMP_SIZE * cell.a) * (next - travelled) * f32(above < TOP);
        let stopped = own.passed - gap_fraction(depth);
        own = Marched(own.light + stopped * cell.rgb / max(cell.a, 1e-5), own.passed - stopped, 0.0);
        travelled = next;
    }
    let ground = own.passed * f32(above <= -0.5 || direction.y < 0.0);
    let met = read_slice(volume, place, VOLUME_LAYERS + 1.0) * ground;
    return Marched(own.light + met.rgb, own.passed - ground, met.a);
}

// The direction at `index` on a spiral, with that `rise`.
fn spiral_direction(index: f32, rise: f32) -> vec3f {
    return vec3f(vec2f(cos(index * GOLDEN_ANGLE), sin(index * GOLDEN_ANGLE)) * sqrt(saturate(1.0 - rise * rise)), rise).xzy;
}

fn open_light(offset: vec2f, height: f32) -> OpenLight {
    return under_mist(vec3f(probes_middle() + offset, volume_ground(volume, offset) + height).xzy, frame.sunlight);
}

@compute @workgroup_size(8, 8)
fn illuminate(@builtin(global_invocation_id) invocation: vec3u) {
    const SKY_RAYS = 5.0;
    let id = cell_of(invocation);
    let offset = column_offset(id.xy);
    let is_ground = f32(id.z) > VOLUME_LAYERS;
    let height = select(max(f32(id.z) - 0.5, 0.0) * LAYER_HEIGHT, 0.3, is_ground);
    let open = open_light(offset, height);
    let sun = open.sun * march(offset, height, frame.sun, 12.0, 0.5).passed;
    var sky = vec3f(0.0);
    for (var index = 0.0; index < SKY_RAYS; index += 1.0) {
        sky += open.sky / SKY_RAYS * march(offset, height, spiral_direction(index, (index + 0.8) / SKY_RAYS), 5.0, 0.5).passed;
    }
    let cell = read_slice(volume, offset, f32(id.z));
    // What is scattered again is taken to come from foliage like the cell's own.
    let again = 1.0 / (1.0 - 0.7 * saturate(cell.rgb / max(cell.a, 1e-5)));
    let place = map_place(probes_middle() + offset);
    let fallen = litter_at(place).rgb;
    let albedo = mix(frame.ground_bounce, fallen * fallen, 0.5 * land_at(place).cover * (1.0 - terrain.snow));
    let is_lake = volume_ground(volume, offset) <= 0.0;
    let on_ground = albedo * (sun * frame.sun.y + sky) * select(1.0, 0.3, is_lake);
    let scattered = cell.rgb * again * (0.25 * sun + 0.5 * (sky + on_ground));
    textureStore(result, id, select(select(vec4f(scattered, cell.a), vec4f(on_ground, f32(is_lake) * sky.g / max(open.sky.g, 1e-9)), is_ground), cell, id.z == 0u));
}

// The sky's luminance but for a factor. Clouds and mist even it out.
fn sky_shape(direction: vec3f, open: OpenLight) -> vec3f {
    let clear = through_open_air(vec3f(0.0), frame.origin, direction, SPACE);
    let evenness = max(frame.overcast, 1.0 - open.sun.g / max(frame.sunlight.g, 1e-6));
    return mix(clear, frame.skylight * (0.43 + 0.86 * direction.y), saturate(evenness + 0.4 * frame.clouds)) + 1e-6;
}

const UPWARD_RAYS = 36.0;
const RAYS = 48.0;

// A probe's ray, and the solid angle that it stands for over π. Many are low, to find the forest's edge.
fn probe_ray(index: f32) -> vec4f {
    let is_upward = index < UPWARD_RAYS;
    let count = select(RAYS - UPWARD_RAYS, UPWARD_RAYS, is_upward);
    let share = (select(index - UPWARD_RAYS, index, is_upward) + 0.5) / count;
    return vec4f(spiral_direction(index, share * (0.3 + 0.7 * share) * select(-1.0, 1.0, is_upward)), 2.0 * (0.3 + 1.4 * share) / count);
}

@compute @workgroup_size(8, 8)
fn gather(@builtin(global_invocation_id) invocation: vec3u) {
    // With its waves, as the path tracer has it for scattered light.
    const LAKE_ROUGHNESS = 0.5;
    let id = cell_of(invocation);
    let offset = column_offset(id.xy);
    let share = f32(id.z) / (PROBE_STOREYS - 1.0);
    let height = 0.5 + PROBES_HEIGHT * share * share;
    let open = open_light(offset, height);
    var level_sky = vec3f(0.0);
    for (var index = 0.0; index < UPWARD_RAYS; index += 1.0) {
        let ray = probe_ray(index);
        level_sky += sky_shape(ray.xyz, open) * ray.y * ray.w;
    }
    var up = vec3f(0.0);
    var side = vec3f(0.0);
    var down = vec3f(0.0);
    var lean = vec2f(0.0);
    for (var index = 0.0; index < RAYS; index += 1.0) {
        let ray = probe_ray(index);
        let direction = ray.xyz;
        let own = march(offset, height, direction, 8.0, fract(0.5 + 0.754878 * index));
        let sky = sky_shape(vec3f(direction.x, abs(direction.y), direction.z), open) * open.sky / level_sky;
        let mirrored = sky * water_fresnel(0.1 + 0.9 * abs(direction.y)) + open.sun * evaluate_water(LAKE_ROUGHNESS, UP, -direction, frame.sun);
        let light = (own.light + own.passed * sky + own.of_lake * mirrored) * ray.w;
        up += light * max(direction.y, 0.0);
        down += light * max(-direction.y, 0.0);
        // The mean over all bearings of the cosine to an upright surface.
        side += light * length(direction.xz) / PI;
        lean += dot(light, LUMINANCE) * direction.xz * 0.5;
    }
    lean /= max(dot(side, LUMINANCE), 1e-9);
    let guess = shelter(height, 20.0, land_at(map_place(probes_middle() + offset)).cover);
    let storeys = u32(PROBE_STOREYS);
    textureStore(result, vec3u(id.xy, 1u + id.z), vec4f(up, lean.x));
    textureStore(result, vec3u(id.xy, 1u + id.z + storeys), vec4f(side, lean.y));
    textureStore(result, vec3u(id.xy, 1u + id.z + 2u * storeys), vec4f(down, guess));
    if id.z == 0u {
        textureStore(result, id, read_slice(volume, offset, 0.0));
    }
}
