// Cards of foliage, built in the vertex shader from the records of src/render/resources/parts.rs.

// The layer of a card that is a plain triangle. Twin of `TRIANGLE` in src/render/resources/parts.rs.
const TRIANGLE = 0u;
// The foliage's pictures; see src/render/resources/textures.rs.
const SPRIG_SIDE = 256.0;
const SPRIG_LEVELS = 5.0;
// How much a card's own facing counts in its normal, beside the crown's outward direction.
const FACING = 0.75;

struct Leaf {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
    @location(1) @interpolate(flat) color: vec3f,
    @location(2) @interpolate(flat) openness: f32,
    @location(3) @interpolate(flat) normal: vec3f,
    @location(4) @interpolate(flat) across: vec3f,
    @location(5) @interpolate(flat) layer: u32,
    @location(6) @interpolate(flat) mip_level: u32,
    // How far the plant has faded out.
    @location(7) @interpolate(flat) fade: f32,
}

// A `CardRecord`, unpacked.
struct Card {
    centre: vec3f,
    // From its centre to its edges.
    across: vec3f,
    along: vec3f,
    outward: vec3f,
    paint: u32,
    layer: u32,
    // A share of its plant's.
    reach: f32,
}

fn read_card(index: u32) -> Card {
    let record = cards[index];
    let middle = unpack2x16float(record.axes[1]);
    let across = vec3f(unpack2x16float(record.axes[0]), middle[0]);
    let along = vec3f(middle[1], unpack2x16float(record.axes[2]));
    let bytes = unpack4x8unorm(record.extras);
    let outward = normalize_or_zero(oct_decode(bytes.zw * 2.0 - 1.0));
    return Card(record.centre, across, along, outward, record.color, record.extras & 0xffu, bytes[1]);
}

@vertex
fn card_corner(@builtin(vertex_index) index: u32, plant: Plant, batch: CardBatch) -> Leaf {
    let part = batch.first + index / 4u;
    let card = read_card(min(part, batch.end - 1u));
    var uv = vec2f(f32(index & 1u), f32((index >> 1u) & 1u));
    uv.y = select(uv.y, uv.y * (1.0 - uv.x), card.layer == TRIANGLE);

    let kept = batch.kept;
    let size = batch.enlargement * sqrt(saturate((kept - f32(batch.rank + index / 4u)) / ((1.0 - FULL_CARDS) * kept)));
    let unfolded = smoothstep(0.0, 1.0, (growth_front(plant) / plant.reach - card.reach) / UNFOLDING);
    // An enlarged card is drawn back into the crown, or the crown would swell with distance.
    let centre = card.centre - card.outward * length(card.along) * 0.55 * (batch.enlargement - 1.0) - card.along * (1.0 - unfolded);
    var facing = normalize_or_zero(cross(card.across, card.along));
    var point = centre + (card.across * (2.0 * uv.x - 1.0) + card.along * (2.0 * uv.y - 1.0)) * size * unfolded;
    if !IS_BAKING {
        // The tip flutters and the stalk holds. A polygon's triangles must stay together, so they don't.
        let flutter = wave(vec3f(frame.time * 1.3 + dot(centre, vec3f(3.1, 2.3, 1.7)) + 0.3 * uv.x)).x;
        point += facing * flutter * uv.y * length(card.along) * length(plant.lean) * 9.0 * unfolded * f32(card.layer != TRIANGLE);
    }
    facing *= select(-1.0, 1.0, dot(facing, toward_viewer(plant, centre)) > 0.0);

    let clip = select(clip_position(plant, point), NOWHERE, part >= batch.end);
    let normal = turned(facing * FACING + card.outward, plant.turn);
    let own = paint(plant, card.paint, centre.y, 1.0);
    // The level at which a texel is about a pixel; a card is mostly seen at a slant, which makes it smaller.
    let pixels = 1.3 * length(card.along) * size * pixels_a_metre(plant);
    let level = u32(clamp(round(log2(max(SPRIG_SIDE / max(pixels, 1e-3), 1.0))), 0.0, SPRIG_LEVELS - 1.0));
    return Leaf(clip, uv, own.color, own.openness, normal, turned(normalize_or_zero(card.across), plant.turn), card.layer, level, unpack_looks(plant).fade);
}

fn sprig(in: Leaf) -> vec4f {
    if FILTERS_FOLIAGE {
        return textureSample(sprigs, clamped, in.uv, in.layer);
    }
    // One texel costs a software adapter far less than four, and the samples of a pixel do the filtering.
    return textureLoad(sprigs, vec2u(saturate(in.uv) * 0.9999 * f32(u32(SPRIG_SIDE) >> in.mip_level)), in.layer, in.mip_level);
}

fn leaf_surface(in: Leaf, texel: vec4f) -> Surface {
    let tilt = texel.xy * 2.0 - 1.0;
    let normal = in.normal + in.across * tilt.x + cross(in.normal, in.across) * tilt.y;
    return Surface(in.color * texel.z / PLAIN, in.openness, normal, LEAF, 0.0);
}

@fragment
fn gbuffer(in: Leaf) -> @location(0) vec2u {
    let texel = sprig(in);
    if texel.a < 0.5 || dither(in.clip.xy, 0.0) < in.fade {
        discard;
    }
    return pack_surface(leaf_surface(in, texel));
}

@fragment
fn baked(in: Leaf) -> @location(0) u32 {
    let texel = sprig(in);
    if texel.a < 0.5 {
        discard;
    }
    return pack_baked(leaf_surface(in, texel), in.clip);
}

@fragment
fn shadow(in: Leaf) {
    if sprig(in).a < 0.5 {
        discard;
    }
}
