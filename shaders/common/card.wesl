// Where a card of foliage lies, and how large it is drawn.

import package::common::math::normalize_or_zero;
import package::common::parts::CardRecord;
import package::common::plant::{CLUSTER_SIZE, FULL_CARDS};
import package::common::quality::HAS_FINE_DETAIL;
import package::common::surface::oct_decode;

// The share of the kept cards that are between a sprig and its cluster. They shrink away as one and grow as the other.
const CHANGING = 0.1;
const MOST_POROSITY = 0.5;
// The type of a card that is a plain triangle. Twin of `TRIANGLE` in src/render_scene/prototypes.rs.
const TRIANGLE = 0u;
// How far a card's tip flutters, for its length and the lean of its plant.
const FLUTTER = 9.0;

// What a card shows. Twin of the struct in src/render_scene/sprigs.rs.
struct CardType {
    // How far its models reach from the card's centre, and the size of one leaf. Both are in halves of the card's length.
    extent: vec3f,
    leaf_size: f32,
    // Of `sprigs`; or for a user's picture, of `pictures`.
    layer: u32,
    material: u32,
    // Its sprig's variants.
    first_model: u32,
    models: u32,
}

// A `CardRecord`, unpacked.
struct Card {
    centre: vec3f,
    // From its centre to its edges.
    across: vec3f,
    along: vec3f,
    outward: vec3f,
    paint: u32,
    card_type: u32,
    // A share of its plant's.
    reach: f32,
}

fn unpack_card(record: CardRecord) -> Card {
    let middle = unpack2x16float(record.axes[1]);
    let across = vec3f(unpack2x16float(record.axes[0]), middle[0]);
    let along = vec3f(middle[1], unpack2x16float(record.axes[2]));
    let bytes = unpack4x8unorm(record.extras);
    let outward = normalize_or_zero(oct_decode(bytes.zw * 2.0 - 1.0));
    return Card(record.centre, across, along, outward, record.color, record.extras & 0xffu, bytes[1]);
}

struct CardSize {
    size: f32,
    is_cluster: bool,
    // By how many of its half lengths it is moved into the crown, which would else swell with distance.
    drawn_back: f32,
    // The share of it that is cut out in gaps.
    porosity: f32,
}

// `rank` is from 0 to 1 among the kept cards. The others are as in `CardBatch`.
fn card_size(card: Card, rank: f32, enlargement: f32, clustered: f32) -> CardSize {
    // It lags at first, since the cards at the end are smaller and so count for less.
    let front = clustered * mix(0.85, 1.0 + CHANGING, clustered * clustered);
    let change = clamp((front - rank) * (2.0 / CHANGING) - 1.0, -1.0, 1.0);
    // One that stands for many would be a solid daub. It is spread wider still, so that others show through its gaps.
    let porosity = MOST_POROSITY * saturate(enlargement - select(1.0, 0.25, change > 0.0)) * f32(HAS_FINE_DETAIL && card.card_type != TRIANGLE);
    let whole = enlargement * select(1.0, CLUSTER_SIZE, change > 0.0) * inverseSqrt(max(1.0 - porosity, 0.1));
    return CardSize(whole * sqrt(abs(saturate((1.0 - rank) / (1.0 - FULL_CARDS)) * change)), change > 0.0, 0.3 * (whole - 1.0), porosity);
}

fn centre_of(card: Card, shown: CardSize) -> vec3f {
    return card.centre - card.outward * length(card.along) * shown.drawn_back;
}
