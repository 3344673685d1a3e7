// The ground: turf, litter, loose stones, rock and snow.

import package::common::land::{
    BEDROCK_PATTERN, Land, MICRORELIEF_PATTERN, MULCH_MEAN, MULCH_PATTERN, MULCH_SIZE, PATTERN_TEXELS, SOIL_PATTERN, STONES_PATTERN,
    floor_sky_visibility, ground_patterns, litter_at, map_place, pattern, terrain, tiled,
};
import package::common::math::normalize_or_zero;
import package::common::noise::hash4;
import package::common::quality::HAS_FINE_DETAIL;
import package::common::relief::{MICRORELIEF_HEIGHT, hummocks, microrelief_uv};
import package::common::surface::{GRASS, ROCK, SNOW, SOIL, Surface, plain_surface, wetted};
import package::materials::mountain::{Mountainside, mountainside, rock_shade};
import package::materials::rock::{
    CRAG_SIZE, DETAIL_SIZE, Facing, Footprint, GRIT_SIZE, ROCK_SIZE, SCREE, SHINGLE, bumps_of, facing, overgrown,
    planar_pattern, rock, shade_of, unless_magnified,
};
import package::materials::soil::{
    DRIFT_SIZE, FAR_BLADE_LEAN, Soil, blotch_uv, drift_uv, is_alpine, moss_color, mossiness, soil, sward_color,
    wetness,
};

const HUMUS = vec3f(0.028, 0.022, 0.015);

struct Layers {
    blotches: vec4f,
    axis: Facing,
    // BEDROCK_PATTERN at the scale of mountains, and of cliffs.
    crags: vec4f,
    strata: vec4f,
}

// Only ground that `is_near` has fine detail, here and below.
fn read_layers(world: vec3f, footprint: Footprint, normal: vec3f, is_near: bool) -> Layers {
    let blotches = textureSampleGrad(ground_patterns, tiled, blotch_uv(world.xz), SOIL_PATTERN, blotch_uv(footprint.across.xz), blotch_uv(footprint.down.xz));
    let axis = facing(normal, blotches.g);
    var strata = vec4f(0.5);
    if is_near || HAS_FINE_DETAIL {
        strata = planar_pattern(world, axis, BEDROCK_PATTERN, ROCK_SIZE, footprint);
    }
    // Gullies run down a mountain.
    return Layers(blotches, axis, planar_pattern(world * vec3f(1.0, 0.7, 1.0), axis, BEDROCK_PATTERN, CRAG_SIZE, footprint), strata);
}

// What lies on soil.
struct Floor {
    albedo: vec3f,
    // To be added to the normal.
    bumps: vec3f,
    // A factor on its sky visibility.
    openness: f32,
    // The share of it that is grass.
    turf: f32,
}

// `detail` and `drifts` are SOIL_PATTERN, here and below.
fn turf_albedo(cover: Soil, blotches: vec4f, drifts: vec4f, detail: vec4f) -> vec3f {
    return sward_color(cover, blotches, drifts) * (0.1 + 1.35 * detail.g);
}

// `pieces` is the brightness of single leaves or needles, from 0 to 1.
fn litter_albedo(color: vec3f, pieces: f32) -> vec3f {
    return color * (0.15 + 1.6 * pieces) * mix(vec3f(0.9), vec3f(1.05, 1.0, 0.95), saturate(pieces));
}

// Leaves lie on the turf one by one before they cover it.
fn litter_share(cover: Soil, detail: vec4f, pieces: f32) -> f32 {
    return smoothstep(0.2, 0.6, cover.litter * (0.5 + 2.0 * pieces) - 0.6 * (1.0 - cover.litter) * detail.g);
}

// Turf and litter from afar, or without fine detail. `shaded` is a factor on the turf.
fn plain_floor(world: vec3f, cover: Soil, blotches: vec4f, detail: vec4f, shaded: f32, is_near: bool) -> Floor {
    var fallen = terrain.litter;
    var pieces = detail.r;
    if is_near {
        let own = litter_at(map_place(world.xz));
        fallen = own.rgb * own.rgb;
        pieces = mix(detail.r, detail.g, 0.5 * smoothstep(0.3, 0.7, own.a + detail.a - 0.5));
    }
    let lumpy = (detail.gr + blotches.gr - 1.0) * 0.5;
    let littered = litter_share(cover, detail, pieces);
    let albedo = mix(turf_albedo(cover, blotches, vec4f(0.5), detail) * shaded, litter_albedo(fallen, pieces), littered);
    return Floor(albedo, vec3f(lumpy.x, 0.0, lumpy.y), 1.0, 1.0 - littered);
}

// The same with its microrelief, single needles, thatch, moss and buried stones.
fn fine_floor(world: vec3f, footprint: Footprint, cover: Soil, blotches: vec4f, detail: vec4f, shaded: f32) -> Floor {
    let uv = microrelief_uv(world.xz);
    let across = 0.6 * microrelief_uv(footprint.across.xz);
    let down = 0.6 * microrelief_uv(footprint.down.xz);
    let step = max(0.5 * footprint.size, 0.015);
    let shape = textureSampleGrad(ground_patterns, tiled, uv, MICRORELIEF_PATTERN, across, down);
    // Turf smooths it.
    let roughness = mix(0.2, 1.0, cover.litter);
    let openness = mix(0.5, shape.y, roughness);
    let beside = vec2f(
        textureSampleGrad(ground_patterns, tiled, uv + microrelief_uv(vec2f(step, 0.0)), MICRORELIEF_PATTERN, across, down).x,
        textureSampleGrad(ground_patterns, tiled, uv + microrelief_uv(vec2f(0.0, step)), MICRORELIEF_PATTERN, across, down).x,
    );
    let mulch = planar_pattern(world, Facing(), MULCH_PATTERN, MULCH_SIZE, footprint) / MULCH_MEAN;
    let drifts = pattern(drift_uv(world.xz), log2(max(0.5 * footprint.size * PATTERN_TEXELS / DRIFT_SIZE, 1.0)));
    let fallen = litter_at(map_place(world.xz));
    let needles = smoothstep(0.3, 0.7, fallen.a + detail.a - 0.5);
    let pieces = mix(detail.r * (0.7 + 0.3 * mulch.a), 0.36 * mix(mulch.r, mulch.a, smoothstep(0.45, 0.65, detail.g)), needles);

    // Litter drifts, and between the drifts lies dark humus.
    var litter = litter_albedo(fallen.rgb * fallen.rgb, pieces) * (0.45 + 1.1 * drifts.g) * (0.6 + drifts.r);
    litter = mix(litter, HUMUS * mulch.a, smoothstep(0.5, 0.75, drifts.b + 0.5 * (0.5 - shape.y) - 0.1 * mulch.r) * 0.8);
    // Between the blades one sees soil and dead thatch.
    let thatch = mix(HUMUS, mix(cover.turf_color, terrain.dry, 0.6), saturate(0.55 * mulch.b - 0.1));
    let turf = mix(turf_albedo(cover, blotches, drifts, detail) * shaded * (0.5 + 0.5 * mulch.b), thatch, saturate(2.0 * (1.0 - shaded)));
    let littered = litter_share(cover, detail, pieces);
    var albedo = mix(turf, litter, littered);

    let stone = smoothstep(0.9, 1.1, shape.z + 0.1 * (mulch.r - 1.0) + 1.6 * (drifts.a - 0.3) - 0.25) * saturate(4.0 * shape.z);
    albedo = mix(albedo, 0.7 * SCREE * (0.7 + 0.3 * mulch.a), stone * cover.litter) * mix(1.0, 2.0 * shape.w, roughness);
    let moss = smoothstep(0.0, 0.03, mossiness(drifts, blotches, shape, fallen.a) + 0.03 * (mulch.g - mulch.r) + 0.12 * (detail.g - 0.5)) * cover.litter;
    albedo = mix(albedo, moss_color(drifts) * (0.25 + 0.3 * mulch.g + 0.25 * mulch.r) * (0.5 + detail.g), moss);

    let fall = (shape.x - beside) * (roughness * MICRORELIEF_HEIGHT / step) + 0.2 * (mulch.ga - mulch.rb) + 0.5 * (detail.gr - vec2f(0.5, 0.4));
    return Floor(albedo * (0.45 + 1.1 * min(openness, 0.7)), vec3f(fall.x, 0.0, fall.y), saturate(0.1 + 1.8 * openness), 1.0 - littered);
}

// Turf as one blade among distant tussocks, so that it is lit as modelled grass is. Each sample has a `lot` of its own,
// from 0 to 1, which says where its blade leans.
fn as_blade(turf: Floor, world: vec3f, footprint: Footprint, blotches: vec4f, lot: vec2f) -> Floor {
    const TUSSOCKS_SIZE = 27.0;
    // A lawn is mown.
    let rankness = smoothstep(0.2, 0.6, blotches.g) * f32(terrain.lawn_radius == 0.0);
    let tussocks = mix(vec4f(0.5), planar_pattern(world + 3.0 * blotches.a, Facing(), STONES_PATTERN, TUSSOCKS_SIZE, footprint), rankness);
    let lean = normalize_or_zero(vec3f(lot.x - 0.5, 0.0, lot.y - 0.5)) * FAR_BLADE_LEAN;
    return Floor(turf.albedo * shade_of(tussocks), turf.bumps + lean + 0.8 * bumps_of(tussocks, Facing()), turf.openness, turf.turf);
}

// A pixel is either soil, loose stones or rock, and reads the fine patterns of that alone. `noise` mixes them at their borders.
// `thinned` is how far the modelled grass has thinned out there, from 0 to 1.
fn ground_surface(world: vec3f, footprint: Footprint, land: Land, layers: Layers, noise: f32, thinned: f32, is_near: bool) -> Surface {
    // Nearby one looks down between the blades, into their shade.
    let shaded = mix(0.62, 1.0, thinned);
    let has_relief = is_near && HAS_FINE_DETAIL;
    let blotches = layers.blotches;
    let pixel = footprint.size;
    let farness = smoothstep(0.25, 1.5, pixel);
    var side = Mountainside(0.0, 0.5, vec3f(0.0));
    if HAS_FINE_DETAIL && (farness > 0.0 || is_alpine(world.y)) {
        side = mountainside(world, footprint, land, blotches.a);
    }
    let cover = soil(land, world.y, blotches, layers.strata + 0.8 * (layers.crags - 0.5) * saturate(pixel), side.concavity);
    var threshold = noise;
    var axis = layers.axis;
    var normal = land.normal;
    if has_relief {
        // Nearby a border is ragged, and not a blend.
        threshold = mix(smoothstep(0.25, 0.75, pattern(world.xz / DETAIL_SIZE, 0.0).g), noise, saturate(8.0 * pixel)) * 0.98 + 0.01;
        // Broken rock has facets.
        let facet = normalize_or_zero(cross(footprint.down, footprint.across));
        let faceted = cover.rock * saturate(1.5 - 5.0 * pixel);
        normal = mix(normal, facet, 0.75 * faceted);
        axis = facing(normal, blotches.g);
    }
    let is_rock = cover.rock * (1.0 - cover.shore) > threshold;
    let is_stone = is_rock || max(cover.scree, cover.shore) > threshold;
    axis = Facing(is_rock && axis.is_x, is_rock && axis.is_z);
    var detail = vec4f(0.5);
    if is_near {
        // The blotches also bend the small pattern, which hides its repeats.
        detail = planar_pattern(world + 1.3 * blotches.a, axis, select(select(SOIL_PATTERN, STONES_PATTERN, is_stone), BEDROCK_PATTERN, is_rock), DETAIL_SIZE * select(1.0, 0.6, is_stone && !is_rock), footprint);
    }
    var own: Floor;
    if is_stone {
        var grit = vec4f(0.5);
        if has_relief {
            grit = planar_pattern(world, axis, BEDROCK_PATTERN, GRIT_SIZE, footprint);
        }
        var mountain = unless_magnified(layers.crags, CRAG_SIZE, pixel);
        var crags = bumps_of(mountain, layers.axis) * min(0.4 + 0.7 * pixel, 1.4);
        if HAS_FINE_DETAIL {
            // Between the sizes of the other patterns lie a cliff's buttresses, and the blocks in scree.
            let size = select(29.0, 130.0, is_rock);
            let middling = unless_magnified(planar_pattern(world, axis, select(STONES_PATTERN, BEDROCK_PATTERN, is_rock), size, footprint), size, 0.3 * pixel);
            mountain += vec4f(0.0, 0.0, middling.zw - 0.5);
            crags += bumps_of(middling, axis) * select(2.5, 1.2, is_rock);
        }
        var stone = rock(world, normal, axis, unless_magnified(layers.strata, ROCK_SIZE, pixel), detail, grit, blotches.a, pixel);
        let stones = mix(SCREE, SHINGLE, cover.shore) * shade_of(detail) * (0.45 + 0.4 * shade_of(grit)) * (layers.strata.z + blotches.a) * shade_of(mountain) * (1.0 - 0.25 * farness);
        own = Floor(
            select(stones, stone.albedo * shade_of(mountain) * mix(vec3f(0.87), rock_shade(side), farness), is_rock),
            select(bumps_of(1.3 * detail + 0.4 * grit - 0.35, axis) + 0.2 * crags, stone.bumps + crags, is_rock),
            saturate(0.1 + 0.8 * detail.w + 0.5 * (layers.strata.w + layers.crags.w)),
            0.0,
        );
        if has_relief {
            let dampness = land.cover * (0.6 + 0.5 * land.moisture) + 0.6 * (1.0 - cover.rock) * f32(is_rock);
            own.albedo = overgrown(own.albedo, world, axis, footprint, detail, select(0.0, dampness * (0.3 + 0.7 * normal.y), is_rock));
        }
    } else if has_relief {
        own = fine_floor(world, footprint, cover, blotches, detail, shaded);
    } else {
        own = plain_floor(world, cover, blotches, detail, shaded, is_near);
    }
    own.bumps += side.bumps * farness * select(0.4, 1.0, is_stone);
    // Toward the tree line, dwarf shrubs darken the ribs.
    let heath = smoothstep(0.0, 0.25, (0.5 - layers.crags.w) * 2.0 + blotches.g - 0.6 - 0.4 * side.concavity) * smoothstep(0.55, 0.8, world.y / terrain.tree_line);
    own.albedo *= mix(vec3f(1.0), vec3f(0.4, 0.5, 0.5), heath * own.turf * farness);
    if has_relief {
        let hummock = hummocks(world, land);
        own.bumps -= 1.3 * vec3f(hummock.x, 0.0, hummock.y);
        // Hollows are damp, and see less of the sky.
        own.albedo *= 1.0 + 0.9 * hummock.z;
        own.openness *= min(1.0 + hummock.z, 1.0);
    }
    // Where the blades thin out, the ground stands in for them.
    let lot = hash4(bitcast<u32>(noise));
    let is_blade = HAS_FINE_DETAIL && lot.z < own.turf * saturate(7.6 * thinned - 0.2) * (1.0 - max(cover.snow, terrain.snow));
    if is_blade {
        own = as_blade(own, world, footprint, blotches, lot.xy);
    }
    let dry = plain_surface(mix(own.albedo, 0.85 * SNOW, cover.snow), floor_sky_visibility(land.cover) * own.openness, normal + own.bumps * (1.0 - 0.7 * max(cover.snow, terrain.snow * f32(has_relief && !is_stone))), select(select(SOIL, GRASS, is_blade), ROCK, is_stone));
    return wetted(dry, wetness(world.y + 0.25 * (detail.w - 0.5), land) * (1.0 - cover.snow));
}
