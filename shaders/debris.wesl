// Rocks and dead wood: meshes that are bent to follow the ground, and mossy where they are damp and shaded.

import package::common::frame::{frame, view};
import package::common::land::{
    BEDROCK_PATTERN, SOIL_PATTERN, floor_sky_visibility, land_at, map_place, pattern,
};
import package::common::math::{UP, normalize_or_zero, smoothstep_down, turned};
import package::common::noise::dither;
import package::common::quality::HAS_FINE_DETAIL;
import package::common::relief::{hummocks, standing_height};
import package::common::surface::{
    BARK, GBufferTexel, MOSS, NEUTRAL_BRIGHTNESS, ROCK, pack_surface, plain_surface, wetted,
};
import package::materials::bark::patchy_bark;
import package::materials::rock::{GRIT_SIZE, ROCK_SIZE, Rock, facing, footprint_of, overgrown, planar_pattern, rock};
import package::materials::soil::blotch_uv;

override IS_STONE: bool = false;

// Twin of the struct in src/render_scene/debris.rs.
struct DebrisVertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) grain: vec3f,
    @location(4) color: vec3f,
    @location(5) bark_layer: u32,
}

// Twin of the struct in src/render/resources/debris_selection.rs.
struct DebrisInstance {
    // In relative space.
    @location(6) foot: vec3f,
    @location(7) scale: f32,
    // The cosine and sine of its turn.
    @location(8) turn: vec2f,
    // How many metres it has sunk, at the end of its range.
    @location(9) sunk: f32,
    // How closely it follows the ground under it, from 0 to 1.
    @location(10) draping: f32,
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

@vertex
fn corner(own: DebrisVertex, piece: DebrisInstance) -> Debris {
    let offset = turned(own.position, piece.turn) * piece.scale;
    let place = map_place(frame.origin.xz + piece.foot.xz + offset.xz);
    let land = land_at(place);
    let ground = standing_height(frame.origin.xz + piece.foot.xz + offset.xz);
    var hummock = 0.0;
    if HAS_FINE_DETAIL {
        let foot = frame.origin + piece.foot;
        hummock = hummocks(foot, land_at(map_place(foot.xz))).z;
    }
    let rise = mix(hummock, ground - frame.origin.y - piece.foot.y, piece.draping);
    let point = piece.foot + offset + UP * (rise - piece.sunk);
    let height = frame.origin.y + point.y - ground;
    let dampness = land.cover * (0.55 + 0.6 * land.moisture) + 0.25 * piece.turn.x * piece.turn.y;
    return Debris(
        view.clip_from_relative * vec4f(point, 1.0),
        point,
        height,
        turned(own.normal, piece.turn),
        turned(own.grain, piece.turn),
        own.uv + vec2f(0.0, 9.0 * piece.turn.x),
        dampness,
        floor_sky_visibility(land.cover),
        own.color * own.color,
        own.bark_layer,
        land.bed,
    );
}

fn gbuffer_texel(in: Debris) -> GBufferTexel {
    const GRAIN_SIZE = 2.3;
    let world = in.relative + frame.origin;
    let footprint = footprint_of(dpdx(in.relative), dpdy(in.relative));
    let noise = dither(in.clip.xy, 0.0);
    var outward = normalize_or_zero(in.normal);
    if IS_STONE && HAS_FINE_DETAIL {
        // Broken rock has facets.
        outward = normalize_or_zero(outward + normalize_or_zero(cross(footprint.down, footprint.across)));
    }
    let axis = facing(outward, 0.35 + 0.3 * noise);
    let fine = planar_pattern(world, axis, BEDROCK_PATTERN, GRAIN_SIZE, footprint);
    let grit = planar_pattern(world, axis, BEDROCK_PATTERN, GRIT_SIZE, footprint);
    var own: Rock;
    if IS_STONE {
        // It has the colour of the cliff that it came from.
        let strata = planar_pattern(world, axis, BEDROCK_PATTERN, ROCK_SIZE, footprint);
        own = rock(world, outward, axis, vec4f(0.5, 0.5, strata.z, 0.5), fine, grit, pattern(blotch_uv(world.xz), 1.0).a, footprint.size);
    } else {
        let texel = patchy_bark(in.uv, dpdx(in.uv), dpdy(in.uv), i32(in.bark_layer), noise, HAS_FINE_DETAIL);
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
    let material = select(BARK, ROCK, IS_STONE);
    let dry = plain_surface(albedo, in.sky_visibility * (0.45 + 0.55 * contact), outward + own.bumps * (1.0 - 0.6 * moss), material);
    // Spray wets what stands in a river, and waves what stands in a lake.
    let above_water = min(world.y, in.height + 1.2 - 1.65 * in.bed) + 0.3 * (fine.w - 0.5);
    return pack_surface(wetted(dry, smoothstep_down(0.1, 0.25, above_water) * (1.0 - 0.6 * moss)), vec2f(0.0));
}

@fragment
fn gbuffer(in: Debris) -> GBufferTexel {
    return gbuffer_texel(in);
}

@fragment
fn gbuffer_without_motion(in: Debris) -> @location(0) vec2u {
    return gbuffer_texel(in).surface;
}
