//! The public result of a derivation.

use std::{fmt, sync::Arc};

use super::{modules::Modules, printing};
use crate::{
    grammar::{Grammar, Interpreter, Options},
    math::random::Drand48,
};

/// What a grammar has grown to. It prints with no spaces, and with parameters as `F(1.5)`.
#[derive(Clone, Debug)]
pub struct Word {
    pub(crate) grammar: Grammar,
    pub(crate) modules: Modules,
    pub(crate) iterations: u64,
    pub(crate) seed: u64,
    /// What it was derived with. The turtle takes its angle, step and width from these.
    pub(crate) options: Options,
    /// The variables and RNGs after the last step, which the homomorphism starts from.
    pub(super) state: Arc<DerivationState>,
}

/// The state of a derivation, apart from its word. Only cpfg's order uses more than the interpreter.
#[derive(Clone, Debug, Default)]
pub(super) struct DerivationState {
    pub interpreter: Interpreter,
    /// The RNG that chooses among weighted rules.
    pub weight_rng: Drand48,
    /// The variables of each subsystem instance, in the order of their markers in the word. `None` until it has
    /// started.
    pub instances: Vec<Option<Vec<f64>>>,
    /// The number of the last step that has begun.
    pub step: u64,
}

impl DerivationState {
    /// The state before the axiom, with all variables 0.
    pub fn new(grammar: &Grammar) -> Self {
        Self { interpreter: grammar.program.interpreter(), ..Self::default() }
    }
}

impl Word {
    /// The number of symbols. A symbol with its parameters counts once.
    pub fn len(&self) -> usize {
        self.modules.symbols.len()
    }

    /// Whether the rules have deleted every symbol.
    pub fn is_empty(&self) -> bool {
        self.modules.symbols.is_empty()
    }

    /// How many times the axiom was rewritten.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// Each symbol's name and parameters, for programs that give them meanings of their own.
    pub fn symbols(&self) -> impl Iterator<Item = (&str, &[f64])> {
        let alphabet = &self.grammar.alphabet;
        self.modules.iter(alphabet).map(|module| (alphabet.names[module.symbol].as_str(), module.parameters))
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let alphabet = &self.grammar.alphabet;
        match alphabet.bytes_are_text() {
            true => f.write_str(str::from_utf8(&self.modules.symbols).map_err(|_| fmt::Error)?),
            // Twelve digits hide the rounding of binary fractions: 0.1 * 3 prints as 0.3.
            false => {
                printing::write(&self.modules, alphabet, if self.grammar.program.cpfg.is_some() { 7 } else { 12 }, f)
            }
        }
    }
}
