//! Variations of a grammar: the current one and eight random neighbours, which differ in their seed or their numbers.

use std::collections::BTreeMap;

use super::{document::Document, sliders::is_random};
use crate::{
    diagnostics::named_enum,
    grammar::{Options, Setting},
    jobs::Mode,
    math::random::{Purpose, Rng},
};

named_enum! {
    pub(in crate::app) enum Varied as "thing to vary" {
        Seed = "seed",
        Numbers = "numbers",
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) struct Variations {
    pub varied: Varied,
    /// The standard deviation of each number's logarithm.
    pub spread: f64,
    /// The round of the RNG. Each round gives eight new neighbours.
    pub round: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::app) struct Variant {
    pub overrides: Options,
    pub defines: BTreeMap<String, f64>,
    /// A description of the greatest difference.
    pub caption: String,
}

/// Scales a value by `exp(change)`, to three significant digits. A count stays whole, and moves in whole steps.
fn nudged(value: f64, is_count: bool, change: f64) -> f64 {
    match is_count {
        true => (value + (change * value.abs().max(3.0)).round()).max(value.min(1.0)),
        false => format!("{:.2e}", value * change.exp()).parse().unwrap_or(value),
    }
}

impl Variations {
    /// The index of the current grammar in the 3×3 grid.
    pub const CENTRE: usize = 4;

    /// The things to vary that would make a difference, with the greater effect first.
    pub fn choices(document: &Document, mode: Option<Mode>) -> Vec<Varied> {
        let has_numbers = document.define_sliders().next().is_some() || document.has_slider(Setting::Angle, mode);
        let seed = document.has_slider(Setting::Seed, mode).then_some(Varied::Seed);
        let mut choices: Vec<_> = seed.into_iter().chain(has_numbers.then_some(Varied::Numbers)).collect();
        // If the grammar is not stochastic, the seed moves only the leaves or the pen.
        if !document.diagnostics.grammar.as_deref().is_some_and(is_random) {
            choices.reverse();
        }
        choices
    }

    pub fn of(self, document: &Document, mode: Option<Mode>) -> [Variant; 9] {
        std::array::from_fn(|place| {
            let overrides = document.overrides.clone();
            let defines = document.input.read.defines.clone();
            let mut variant = Variant { overrides, defines, caption: "as it is".to_owned() };
            let mut rng = Rng::new(document.values().seed, Purpose::Variant, [self.round, place as u64]);
            match self.varied {
                _ if place == Self::CENTRE => {}
                Varied::Seed => {
                    let seed = *variant.overrides.seed.insert(1 + rng.below(9999) as u64);
                    variant.caption = format!("seed {seed}");
                }
                Varied::Numbers => self.vary_numbers(document, mode, &mut variant, &mut rng),
            }
            variant
        })
    }

    fn vary_numbers(self, document: &Document, mode: Option<Mode>, variant: &mut Variant, rng: &mut Rng) {
        let mut change = || self.spread * rng.normal().clamp(-2.0, 2.0);
        let mut greatest = -1.0;
        let mut note = |name: &str, old: f64, new: f64| {
            let share = (new - old).abs() / old.abs().max(f64::MIN_POSITIVE);
            if share > greatest {
                greatest = share;
                variant.caption = format!("{name} {new}");
            }
        };
        for constant in document.define_sliders() {
            let old = variant.defines.get(&constant.name).copied().unwrap_or(constant.value);
            let new = nudged(
                old,
                constant.written.fract() == 0.0 && (2.0..=12.0).contains(&constant.written) && old.fract() == 0.0,
                change(),
            );
            let new = constant.slider.range.map_or(new, |[low, high]| new.clamp(low.min(old), high.max(old)));
            note(constant.slider.label.as_ref().unwrap_or(&constant.name), old, new);
            variant.defines.extend((new != old).then(|| (constant.name.clone(), new)));
        }
        if document.has_slider(Setting::Angle, mode) {
            let old = document.values().angle;
            note("angle", old, *variant.overrides.angle.insert(nudged(old, false, change())));
        }
    }
}

impl Variant {
    pub fn apply(self, document: &mut Document) {
        document.overrides = self.overrides;
        document.input.read.defines = self.defines;
    }
}
