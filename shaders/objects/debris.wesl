// Rocks and dead wood: meshes that are mossy where they are damp and shaded.

import package::common::frame::{frame, view};
import package::common::land::{BEDROCK_PATTERN, SOIL_PATTERN, floor_sky_visibility, land_at, map_place, pattern};
import package::common::math::{normalize_or_zero, smoothstep_down, turned};
import package::common::quality::HAS_FINE_DETAIL;
import package::common::surface::{BARK, MOSS, NEUTRAL_BRIGHTNESS, ROCK, Surface, plain_surface, wetted};
import package::materials::bark::patchy_bark;
import package::materials::rock::{Footprint, GRIT_SIZE, ROCK_SIZE, Rock, facing, overgrown, planar_pattern, rock};
import package::materials::soil::blotch_uv;

// Twin of the struct in src/render_scene/debris.rs.
struct DebrisVertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) grain: vec3f,
    @location(4) color: vec3f,
    @location(5) bark_layer: u32,
}

struct Debris {
    @builtin(position) clip: vec4f,
    @location(0) relative: vec3f,
    // Above the ground.
    @location(1) height: f32,
    @location(2) normal: vec3f,
    @location(3) grain: vec3f,
    @location(4) uv: vec2f,
    @location(5) dampness: f32,
    @location(6) sky_visibility: f32,
    @location(7) @interpolate(flat) color: vec3f,
    @location(8) @interpolate(flat) bark_layer: u32,
    // 1 in a river.
    @location(9) bed: f32,
}

// A vertex of a piece with that `turn`, which has come to lie at `point` of relative space. `ground` is the height under it.
fn debris_vertex(own: DebrisVertex, turn: vec2f, point: vec3f, ground: f32) -> Debris {
    let land = land_at(map_place(frame.origin.xz + point.xz));
    let height = frame.origin.y + point.y - ground;
    let dampness = land.cover * (0.55 + 0.6 * land.moisture) + 0.25 * turn.x * turn.y;
    return Debris(
        view.clip_from_relative * vec4f(point, 1.0),
        point,
        height,
        turned(own.normal, turn),
        turned(own.grain, turn),
        own.uv + vec2f(0.0, 9.0 * turn.x),
        dampness,
        floor_sky_visibility(land.cover),
        own.color * own.color,
        own.bark_layer,
        land.bed,
    );
}

// `uv_steps` is how far `uv` goes across and down the footprint.
fn debris_surface(in: Debris, footprint: Footprint, uv_steps: mat2x2f, noise: f32, is_stone: bool) -> Surface {
    const GRAIN_SIZE = 2.3;
    let world = in.relative + frame.origin;
    var outward = normalize_or_zero(in.normal);
    if is_stone && HAS_FINE_DETAIL {
        // Broken rock has facets.
        outward = normalize_or_zero(outward + normalize_or_zero(cross(footprint.down, footprint.across)));
    }
    let axis = facing(outward, 0.35 + 0.3 * noise);
    let fine = planar_pattern(world, axis, BEDROCK_PATTERN, GRAIN_SIZE, footprint);
    let grit = planar_pattern(world, axis, BEDROCK_PATTERN, GRIT_SIZE, footprint);
    var own: Rock;
    if is_stone {
        // It has the colour of the cliff that it came from.
        let strata = planar_pattern(world, axis, BEDROCK_PATTERN, ROCK_SIZE, footprint);
        own = rock(world, outward, axis, vec4f(0.5, 0.5, strata.z, 0.5), fine, grit, pattern(blotch_uv(world.xz), 1.0).a, footprint.size);
    } else {
        let texel = patchy_bark(in.uv, uv_steps[0], uv_steps[1], i32(in.bark_layer), noise, HAS_FINE_DETAIL);
        let tilt = texel.xy * 2.0 - 1.0;
        own = Rock(in.color * texel.z / NEUTRAL_BRIGHTNESS, cross(in.grain, outward) * tilt.x + in.grain * tilt.y);
    }
    // The sun stands in the south, which is +Z.
    let shaded = 0.45 * outward.y - 0.45 * outward.z;
    let dampness = in.dampness * (0.75 + shaded) * step(0.1, world.y);
    var moss = 0.0;
    if HAS_FINE_DETAIL {
        own.albedo = overgrown(own.albedo, world, axis, footprint, fine, 1.15 * dampness);
    } else {
        let grain = planar_pattern(world, axis, SOIL_PATTERN, GRAIN_SIZE, footprint);
        moss = smoothstep(0.6, 0.85, dampness + 1.1 * (grain.a + grain.g - 1.0) + 0.6 * (0.5 - fine.w)) * step(0.1, world.y);
        own.albedo = mix(own.albedo, MOSS * (1.3 * grain.g + 0.7 * grit.w), moss);
    }
    let contact = smoothstep(-0.1, 0.35, in.height + 0.2 * outward.y);
    let albedo = own.albedo * (0.6 + 0.4 * contact);
    let material = select(BARK, ROCK, is_stone);
    let dry = plain_surface(albedo, in.sky_visibility * (0.45 + 0.55 * contact), outward + own.bumps * (1.0 - 0.6 * moss), material);
    // Spray wets what stands in a river, and waves what stands in a lake.
    let above_water = min(world.y, in.height + 1.2 - 1.65 * in.bed) + 0.3 * (fine.w - 0.5);
    return wetted(dry, smoothstep_down(0.1, 0.25, above_water) * (1.0 - 0.6 * moss));
}
