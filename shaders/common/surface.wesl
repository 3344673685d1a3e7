// What a pixel shows, before it is lit. The geometry passes write it in 64 bits, and impostors keep it in 32.

import package::common::frame::frame;
import package::common::math::normalize_or_zero;
import package::common::noise::{cell_key, hash4};
import package::common::quality::WRITES_LABELS;

// The materials. Twins of the variants of `MaterialKind` in src/render_scene/material.rs.
const BARK = 0u;
const ROCK = 1u;
const SOIL = 2u;
const MESH = 3u;
const FRUIT = 4u;
// From here on they are thin, are seen from both sides, and may let light through.
const PETAL = 5u;
const BROADLEAF = 6u;
const NEEDLE = 7u;
const GRASS = 8u;
const TWIGS = 9u;
// Forest that is only a colour on the terrain.
const CANOPY = 10u;

// The brightness at which a texel of bark or foliage has just the part's colour. Twin of `NEUTRAL_BRIGHTNESS` in src/plant.
const NEUTRAL_BRIGHTNESS = 0.7;
// The roughness at a gloss of 1.
const GLOSSIEST = 0.25;
const SNOW = vec3f(0.82, 0.85, 0.9);
const MOSS = vec3f(0.058, 0.07, 0.028);

// The colours of the view that shows the LODs.
const MODEL_COLOR = vec3f(0.7, 0.25, 0.45);
const NEAR_COLOR = vec3f(0.6, 0.06, 0.04);
const MIDDLE_COLOR = vec3f(0.6, 0.45, 0.03);
const IMPOSTOR_COLOR = vec3f(0.04, 0.25, 0.6);
const CANOPY_COLOR = vec3f(0.3, 0.08, 0.45);

struct Surface {
    // Its diffuse reflectance. For a leaf it is that of the upper side, whichever is seen.
    albedo: vec3f,
    // How much of the sky it sees.
    sky_visibility: f32,
    normal: vec3f,
    material: u32,
    is_underside: bool,
    // Whether it is foliage high in a tree.
    is_in_crown: bool,
    // How many metres in front of its quad a point of an impostor or of an enlarged card is. It is exactly 0 for everything else.
    nearer: f32,
    // From 0 for the roughness of its material to 1 for that of a wet surface. An impostor has none.
    gloss: f32,
}

fn plain_surface(albedo: vec3f, sky_visibility: f32, normal: vec3f, material: u32) -> Surface {
    return Surface(albedo, sky_visibility, normal, material, false, false, 0.0, 0.0);
}

fn is_thin(material: u32) -> bool {
    return material >= PETAL;
}

// Whether it is a plant's leaves, needles or twigs.
fn is_foliage(material: u32) -> bool {
    return material == BROADLEAF || material == NEEDLE || material == TWIGS;
}

// The octahedral map of directions onto the square from -1 to 1 (Cigolle et al. 2014).
fn oct_encode(direction: vec3f) -> vec2f {
    let flat = direction.xz / max(abs(direction.x) + abs(direction.y) + abs(direction.z), 1e-20);
    let below = (1.0 - abs(flat.yx)) * select(vec2f(-1.0), vec2f(1.0), flat >= vec2f(0.0));
    return select(flat, below, direction.y < 0.0);
}

// Its inverse. The result is not of unit length.
fn oct_decode(flat: vec2f) -> vec3f {
    let y = 1.0 - abs(flat.x) - abs(flat.y);
    let side = flat + select(vec2f(-1.0), vec2f(1.0), flat >= vec2f(0.0)) * min(y, 0.0);
    return vec3f(side.x, y, side.y);
}

// The G-buffer's first word holds the albedo's square root, which keeps the darks apart in 8 bits, and the sky visibility.
// The second holds the normal in twice 9 bits, `nearer` or the gloss in 8, the material in 4, and the two flags.
const SHAPE_STEPS = vec4u(511u, 511u, 255u, 15u);
const SHAPE_SHIFTS = vec4u(0u, 9u, 18u, 26u);
const IS_UNDERSIDE = 1u << 30u;
const IS_IN_CROWN = 1u << 31u;
// The first steps are the gloss. The rest are `nearer` in quarters of a metre, and none of them is quite 0 metres.
const GLOSS_STEPS = 15.0;
const NEARER_STEPS = 4.0;
const NEARER_ZERO = 136.01;

struct GBufferTexel {
    @location(0) surface: vec2u,
    // Where the wind had this point in the last frame, in metres to the right and down from where it is now.
    @location(1) motion: vec2f,
}

fn pack_surface(surface: Surface, motion: vec2f) -> GBufferTexel {
    let normal = (oct_encode(surface.normal) * 0.5 + 0.5) * f32(SHAPE_STEPS.x);
    let nearer = select(clamp(surface.nearer * NEARER_STEPS + NEARER_ZERO, GLOSS_STEPS + 1.0, 255.0), saturate(surface.gloss) * GLOSS_STEPS, surface.nearer == 0.0);
    let fields = vec4u(vec3u(vec3i(vec3f(normal, nearer) + 0.5)), surface.material) << SHAPE_SHIFTS;
    let flags = select(0u, IS_UNDERSIDE, surface.is_underside) | select(0u, IS_IN_CROWN, surface.is_in_crown);
    let color = pack4x8unorm(vec4f(sqrt(saturate(surface.albedo)), surface.sky_visibility));
    return GBufferTexel(vec2u(color, fields.x | fields.y | fields.z | fields.w | flags), motion);
}

fn unpack_surface(bits: vec2u) -> Surface {
    let color = unpack4x8unorm(bits.x);
    let fields = (vec4u(bits.y) >> SHAPE_SHIFTS) & SHAPE_STEPS;
    let normal = normalize_or_zero(oct_decode(vec2f(vec2i(fields.xy)) * (2.0 / f32(SHAPE_STEPS.x)) - 1.0));
    let steps = f32(i32(fields.z));
    let nearer = select((steps - NEARER_ZERO) / NEARER_STEPS, 0.0, steps <= GLOSS_STEPS);
    let gloss = select(0.0, steps / GLOSS_STEPS, steps <= GLOSS_STEPS);
    return Surface(color.rgb * color.rgb, color.a, normal, fields.w, (bits.y & IS_UNDERSIDE) != 0u, (bits.y & IS_IN_CROWN) != 0u, nearer, gloss);
}

// A step in relative space as `GBufferTexel` holds it.
fn motion_vector(step: vec3f) -> vec2f {
    return vec2f(dot(step, normalize_or_zero(frame.ray_x)), dot(step, normalize_or_zero(frame.ray_y))) * f32(!WRITES_LABELS);
}

// An impostor's texel: red, green, blue and sky visibility in 5, 5, 4 and 3 bits, the normal in 4 and 4, the depth in 5,
// and two flags. Rounding is dithered, so the errors cancel in a picture. Zero means empty.
const BAKED_COLOR_STEPS = vec4f(31.0, 31.0, 15.0, 7.0);
const BAKED_COLOR_SHIFTS = vec4u(0u, 5u, 10u, 14u);
const BAKED_SHAPE_STEPS = vec3f(15.0, 15.0, 31.0);
const BAKED_SHAPE_SHIFTS = vec3u(17u, 21u, 25u);

// `at` is the fragment's position, whose depth runs from 0 at the back of the tree's sphere to 1 at its front.
fn pack_baked(surface: Surface, at: vec4f) -> u32 {
    let rounding = 0.999 * hash4(cell_key(vec3i(at.xyz)));
    let color = vec4u(saturate(vec4f(sqrt(saturate(surface.albedo)), surface.sky_visibility)) * BAKED_COLOR_STEPS + rounding.x) << BAKED_COLOR_SHIFTS;
    let shape = vec3u(saturate(vec3f(oct_encode(surface.normal) * 0.5 + 0.5, at.z)) * BAKED_SHAPE_STEPS + rounding.yzw) << BAKED_SHAPE_SHIFTS;
    let flags = select(0u, IS_UNDERSIDE, surface.is_underside) | select(0u, IS_IN_CROWN, is_thin(surface.material));
    return max(color.x | color.y | color.z | color.w | shape.x | shape.y | shape.z | flags, 1u);
}

// Its foliage has the material `foliage`. Its normal is not of unit length, and `nearer` is a share of the sphere's radius.
fn unpack_baked(bits: u32, foliage: u32) -> Surface {
    let color = vec4f(vec4i((vec4u(bits) >> BAKED_COLOR_SHIFTS) & vec4u(BAKED_COLOR_STEPS))) * (1.0 / BAKED_COLOR_STEPS);
    let shape = vec3f(vec3i((vec3u(bits) >> BAKED_SHAPE_SHIFTS) & vec3u(BAKED_SHAPE_STEPS))) * (2.0 / BAKED_SHAPE_STEPS) - 1.0;
    let is_leaf = (bits & IS_IN_CROWN) != 0u;
    return Surface(color.rgb * color.rgb, color.a, oct_decode(shape.xy), select(BARK, foliage, is_leaf), (bits & IS_UNDERSIDE) != 0u, is_leaf, shape.z, 0.0);
}

// A surface under a film of water, which is darker and shines. `wetness` is from 0 to 1.
fn wetted(surface: Surface, wetness: f32) -> Surface {
    var wet = surface;
    wet.albedo *= 1.0 - 0.55 * wetness;
    wet.gloss = wetness;
    return wet;
}
