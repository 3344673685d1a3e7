// What covers the ground at a point, which the terrain and the grass must agree on.

import package::common::land::{Land, terrain};
import package::common::math::smoothstep_down;
import package::common::surface::MOSS;

// Metres across one repeat of the large pattern. It is turned against the small one, so that neither shows its tiles.
const BLOTCH_SIZE = 61.0;
// The same for the drifts of litter.
const DRIFT_SIZE = 11.0;
const BLOTCH_TURN = mat2x2f(0.82, 0.57, -0.57, 0.82);

// How far the normal of a distant blade of grass leans from that of the land.
const FAR_BLADE_LEAN = 0.6;

// A lawn is at height 0, but is covered as if it were this far above the shore.
const LAWN_HEIGHT = 10.0;

// Each from 0 to 1, and each lies over the one before.
struct Soil {
    turf_color: vec3f,
    litter: f32,
    scree: f32,
    rock: f32,
    shore: f32,
    snow: f32,
}

// The share of the tree line's height above which gullies hold scree and snow.
const ALPINE = 0.7;

fn is_alpine(height: f32) -> bool {
    return height > ALPINE * terrain.tree_line;
}

fn blotch_uv(point: vec2f) -> vec2f {
    return BLOTCH_TURN * point / BLOTCH_SIZE;
}

fn drift_uv(point: vec2f) -> vec2f {
    return BLOTCH_TURN * point / DRIFT_SIZE;
}

// `blotches` is `ground_patterns` at `blotch_uv`; it frays every border.
// `strata` is the bedrock, which comes through first where it stands out. Snow and scree gather where `concavity` is above 0.
fn soil(land: Land, height: f32, blotches: vec4f, strata: vec4f, concavity: f32) -> Soil {
    let fray = blotches.a - 0.5;
    let gathered = concavity * smoothstep(ALPINE, 1.0, height / terrain.tree_line);
    let turf_color = mix(terrain.dry, terrain.lush, smoothstep(0.0, 0.7, land.moisture + 1.1 * fray + 0.7 * (blotches.b - 0.45))) * (0.45 + 1.1 * blotches.g);
    // Moss and herbs break through the litter where it is moist.
    let litter = smoothstep(0.25, 0.7, land.cover - (1.3 + land.moisture) * fray - 0.35 * land.moisture - 0.5 * (blotches.g - 0.5));
    // Soil starts to slide off a little before that, and stays longest on ledges and in clefts.
    let sheltered = 0.22 * (0.5 - strata.w) + 0.12 * (strata.y - 0.5);
    let rock = smoothstep_down(0.0, 0.03, land.normal.y - terrain.cliff + 0.25 * fray + 0.06 * (blotches.g - 0.5) + sheltered);
    let shore = smoothstep_down(0.1, 0.45, min(height, 1.6 - 1.75 * land.bed) + 1.5 * fray + 0.9 * (blotches.g - 0.5));
    // Above the trees, turf lasts where it is level; and snow lies lower where the slope faces north.
    let scree = smoothstep(0.0, 0.05, height / terrain.tree_line - 1.02 + 0.5 * fray + 1.3 * (0.9 - land.normal.y) - sheltered + 0.14 * gathered);
    let snow = smoothstep(0.0, 0.012, height / terrain.snow_line - 1.0 + 0.3 * fray - 0.22 * land.normal.z + 0.25 * (blotches.g - 0.5) + 0.16 * gathered) * smoothstep(0.72, 0.77, land.normal.y + 0.3 * fray + 0.05 * min(height / terrain.snow_line, 2.0) + sheltered + 0.22 * gathered);
    return Soil(turf_color, litter, scree, rock, shore, snow);
}

// How wet the margin of a lake or a river is at that height, from 0 to 1.
fn wetness(height: f32, land: Land) -> f32 {
    return smoothstep_down(0.16, 0.3, min(height, 0.88 - 0.9 * land.bed)) * f32(terrain.lawn_radius == 0.0);
}

// Above 0 where moss grows through the litter, as it does most on cushions and among `needles`. The first two arguments are
// SOIL_PATTERN, over some metres and over tens of them, and `shape` is MICRORELIEF_PATTERN.
fn mossiness(drifts: vec4f, blotches: vec4f, shape: vec4f, needles: f32) -> f32 {
    return 0.6 * drifts.a + 0.2 * drifts.g + 0.5 * blotches.g + 0.5 * shape.x + 0.11 * needles - 0.97;
}

// It is yellower in some patches than in others.
fn moss_color(drifts: vec4f) -> vec3f {
    return MOSS * mix(vec3f(0.7, 0.85, 0.8), vec3f(1.3, 1.15, 0.85), smoothstep(0.3, 0.7, drifts.b));
}

// The mean colour of a meadow, which its blades share with the ground between them. Both patterns are as for `mossiness`.
fn sward_color(cover: Soil, blotches: vec4f, drifts: vec4f) -> vec3f {
    // Grass that grows rank is partly straw, and patches of herbs and rushes are darker.
    let rank = smoothstep(0.45, 0.7, 0.6 * blotches.g + 0.4 * drifts.a);
    let herbs = smoothstep(0.5, 0.62, 0.5 * drifts.g + 0.5 * blotches.b);
    return mix(cover.turf_color, 0.75 * terrain.dry, 0.4 * rank) * mix(vec3f(1.0), vec3f(0.6, 0.75, 0.7), herbs) * (0.6 + 0.8 * blotches.a) * (0.5 + drifts.g);
}
