//! The bark and leaf colours that a scene gives its species, so that grammars with none of their own can be told apart.

use std::sync::Arc;

use glam::Vec3;

use super::Species;
use crate::{
    grammar::{Appearance, Bark, Grammar, Source},
    math::Color,
};

/// Pairs of bark and leaves, after oak, birch, pine, copper beech, white willow, golden robinia, lime and red maple.
const DEFAULTS: [[u32; 2]; 8] = [
    [0x6b5a48, 0x405136],
    [0xc9c4b6, 0x6d7d35],
    [0x7a4a32, 0x24403c],
    [0x8a8780, 0x43322f],
    [0x3a322b, 0x7f9078],
    [0x9a8563, 0x8f7a2c],
    [0x57524a, 0x35673a],
    [0xa8a08c, 0x7a4226],
];

fn has_no_colors(appearance: &Appearance) -> bool {
    appearance.bark == Bark::default() && appearance.organs.is_empty() && appearance.adds_leaves
}

/// Applies each species' `bark_color` and `leaf_color` to its grammar. If several grammars have no colours of their own,
/// each of them gets another default.
pub(super) fn apply(species: &[Species], grammars: &mut [Grammar]) {
    // One grammar may be several species, as a tree and its saplings are.
    let mut colorless: Vec<Arc<Source>> = Vec::new();
    for grammar in grammars.iter().filter(|grammar| has_no_colors(&grammar.appearance)) {
        if colorless.iter().all(|source| source.text != grammar.source.text) {
            colorless.push(grammar.source.clone());
        }
    }
    for (species, Grammar { appearance, source, .. }) in species.iter().zip(grammars) {
        let index = colorless.iter().position(|other| other.text == source.text).filter(|_| colorless.len() > 1);
        let default = index.map(|index| DEFAULTS[index % DEFAULTS.len()].map(Color::hex));
        if let Some(color) = species.bark_color.map(Color).or(default.map(|[bark, _]| bark)) {
            appearance.bark.color = color;
            appearance.bark.twig = color.times(Vec3::splat(0.6));
        }
        appearance.leaf_color = species.leaf_color.map(Color).or(default.map(|[_, leaves]| leaves));
    }
}

/// Writes and reads a colour as `"#rrggbb"`.
pub(super) mod hex {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    use crate::math::Color;

    pub fn serialize<S: Serializer>(rgb: &Option<[u8; 3]>, serializer: S) -> Result<S::Ok, S::Error> {
        rgb.map(|rgb| Color(rgb).to_string()).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<[u8; 3]>, D::Error> {
        let Some(text) = Option::<String>::deserialize(deserializer)? else { return Ok(None) };
        let wrong = || de::Error::custom("a colour is written like \"#4f7a28\"");
        Color::parse(text.trim()).map(|color| Some(color.0)).ok_or_else(wrong)
    }
}
