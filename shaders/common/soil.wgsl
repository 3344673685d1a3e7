// What covers the ground at a point, which the terrain and the grass must agree on.

// Metres across one repeat of the large pattern. It is turned against the small one, so that neither shows its tiles.
const BLOTCH_SIZE = 61.0;
const BLOTCH_TURN = mat2x2f(0.82, 0.57, -0.57, 0.82);

// Each from 0 to 1, and each lies over the one before.
struct Soil {
    turf_color: vec3f,
    litter: f32,
    rock: f32,
    shore: f32,
}

fn blotch_uv(point: vec2f) -> vec2f {
    return BLOTCH_TURN * point / BLOTCH_SIZE;
}

// `blotches` is `ground_patterns` at `blotch_uv`; it frays every border.
fn soil(land: Land, height: f32, blotches: vec4f) -> Soil {
    let fray = blotches.a - 0.5;
    let turf_color = mix(frame.dry, frame.lush, smoothstep(0.0, 0.7, land.moisture + 1.1 * fray + 0.7 * (blotches.b - 0.45))) * (0.45 + 1.1 * blotches.g);
    // Moss and herbs break through the litter where it is moist.
    let litter = smoothstep(0.4, 0.9, land.cover - (1.3 + land.moisture) * fray - 0.35 * land.moisture - 0.5 * (blotches.g - 0.5));
    // Soil slides off from about 35 degrees.
    let rock = smoothstep_down(0.78, 0.84, land.normal.y + 0.25 * fray + 0.1 * (blotches.g - 0.5));
    let shore = smoothstep_down(0.1, 0.45, height + 1.5 * fray + 0.9 * (blotches.g - 0.5));
    return Soil(turf_color, litter, rock, shore);
}
