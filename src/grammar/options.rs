//! What a caller may change about a grammar without editing it.

use super::site::Site;
use crate::diagnostics::Progress;

/// The seed used when neither the options nor the file give one.
pub(crate) const DEFAULT_SEED: u64 = 1;

/// How to derive a word: overrides for the grammar's own settings. `None` keeps what the file says.
///
/// ```
/// let mut options = lindenwood::Options::default();
/// options.iterations = Some(3);
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How many times to rewrite. For a grammar that grows by years, that is its age.
    pub iterations: Option<u64>,
    /// The seed of every random choice.
    pub seed: Option<u64>,
    /// The turtle's turn, in degrees.
    pub angle: Option<f64>,
    /// The turtle's step.
    pub length: Option<f64>,
    /// The turtle's starting width.
    pub width: Option<f64>,
    /// What shades a grammar that asks for its light.
    pub site: Site,
    /// The longest word allowed: 200 million symbols by default.
    pub max_symbols: u32,
    /// Lets another thread watch or cancel the work.
    pub progress: Progress,
    /// The program's overrides of [`TreeOptions`](crate::TreeOptions), which its sliders keep with the rest.
    pub(crate) taper: Option<f64>,
    pub(crate) keep_flat: bool,
    /// For a frame of an animation: which of [`AnimationSteps`](crate::grammar::AnimationSteps) to show, of a derivation whose own length
    /// stays as it is.
    pub(crate) step: Option<u64>,
    /// A factor on a tree's size, for a species that has a `height` in its scene.
    pub(crate) scale: f64,
    /// Whether the word keeps which rule wrote each symbol.
    pub(crate) is_traced: bool,
    /// For a word that will be drawn: the turtle's limit, so that a word far past it need not be finished.
    pub(crate) max_parts: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            iterations: None,
            seed: None,
            angle: None,
            length: None,
            width: None,
            taper: None,
            keep_flat: false,
            site: Site::Open,
            max_symbols: 200_000_000,
            progress: Progress::default(),
            step: None,
            scale: 1.0,
            is_traced: false,
            max_parts: None,
        }
    }
}

impl Options {
    /// A copy with only what the user chooses about the plant: the values of the window's sliders. The fields that
    /// belong to one run, such as its limits and its progress, get their defaults.
    #[cfg(feature = "app")]
    pub(crate) fn overrides(&self) -> Self {
        let Self { max_symbols, progress, step, scale, is_traced, max_parts, .. } = Self::default();
        Self { max_symbols, progress, step, scale, is_traced, max_parts, ..*self }
    }
}

/// Options are equal if they give the same result, so `progress` is not compared.
impl PartialEq for Options {
    fn eq(&self, other: &Self) -> bool {
        let compared = |options: &Self| {
            // No `..`, so that a new field can't be forgotten here.
            let Self {
                iterations,
                seed,
                angle,
                length,
                width,
                taper,
                keep_flat,
                site,
                max_symbols,
                progress: _,
                step,
                scale,
                is_traced,
                max_parts,
            } = *options;
            (
                (iterations, seed, angle, length, width, taper, keep_flat, site),
                (max_symbols, step, scale, is_traced, max_parts),
            )
        };
        compared(self) == compared(other)
    }
}
