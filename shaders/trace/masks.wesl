// Opacity masks: one bit for each texel, so that a ray's alpha test reads one word, whatever the outline is made from.

// Twins of the constants in src/render/trace/masks.rs.
const MASK_SIDE = 512u;
const FLOWER_MASK = 1u;
const FIRST_LITTER_MASK = 2u;
const LITTER_VARIANTS = 6u;

const MASK_WORDS = MASK_SIDE * MASK_SIDE / 32u;

// A word holds 8 by 4 texels.
const WORD_TEXELS = vec2u(8u, 4u);
const WORDS_A_ROW = MASK_SIDE / WORD_TEXELS.x;

// A flower's mask spans the triangle around its head.
fn flower_uv(in_head: vec2f) -> vec2f {
    return (in_head + vec2f(2.0, 1.5)) / 4.0;
}

fn place_in_head(uv: vec2f) -> vec2f {
    return 4.0 * uv - vec2f(2.0, 1.5);
}
