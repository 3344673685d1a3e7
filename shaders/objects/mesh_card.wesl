// The second record of a card, which a scene with mesh triangles or a user's textures has in the second half of `cards`.

import package::common::math::normalize_or_zero;
import package::common::parts::{CardRecord, cards};
import package::common::surface::oct_decode;

// Twins of the constants in src/render_scene/mesh_cards.rs.
const IS_MESH_TRIANGLE = 1u;
const IS_TEXTURED = 2u;
const IS_SOLID = 4u;

// A `MeshCardRecord`, unpacked for one corner.
struct MeshCard {
    normal: vec3f,
    uv: vec2f,
    back: u32,
    flags: u32,
}

fn second_record(part: u32) -> CardRecord {
    return cards[arrayLength(&cards) / 2u + part];
}

fn unpack_mesh_card(record: CardRecord, corner: u32) -> MeshCard {
    let bytes = unpack4x8unorm(record.extras) * 2.0 - 1.0;
    let flat = select(select(bytes.xy, bytes.zw, corner == 1u), record.centre.yz, corner == 2u);
    return MeshCard(normalize_or_zero(oct_decode(flat)), unpack2x16float(record.axes[corner]), record.color & 0xffffffu, record.color >> 24u);
}
