//! The entry points of rewriting. Each asks for the grammar's [`Strategy`] and hands the work to the code for it.

use super::{
    Limits, Modules, Strategy, TurtleCallbacks, Word, cpfg::derivation::CpfgDerivation, derivation::Derivation,
    word::DerivationState,
};
use crate::{
    diagnostics::Result,
    grammar::{DEFAULT_SEED, Grammar, Options},
};

impl Grammar {
    /// Derives the word. [`Grammar::derive`] calls this with the turtle as the `environment`.
    pub(crate) fn rewrite(&self, options: &Options, environment: TurtleCallbacks) -> Result<Word> {
        let derivation = Derivation::new(self, self.seed(options), Limits::of(options));
        let length = || options.iterations.or(self.settings.iterations).unwrap_or_else(|| derivation.default_depth());
        let iterations = match derivation.strategy {
            Strategy::Yearly => self.age(options)?,
            _ => options.step.unwrap_or_else(length),
        };
        let (modules, state) = match derivation.strategy {
            Strategy::Parallel | Strategy::Sequential => derivation.run(iterations, environment.locate)?,
            Strategy::Yearly => derivation.run_years(None, iterations, environment)?,
            Strategy::Cpfg => {
                let cpfg = CpfgDerivation::new(self, self.seed(options), Limits::of(options));
                cpfg.run(length(), options.step, environment.locate)?
            }
        };
        Ok(self.word(modules, state, iterations, options))
    }

    /// Derives the word of a yearly grammar at `age`. It can resume from an `earlier` word of the same options, which
    /// gives the same result as starting from the axiom.
    pub(crate) fn rewrite_to_age(
        &self,
        earlier: Option<&Word>,
        age: u64,
        options: &Options,
        environment: TurtleCallbacks,
    ) -> Result<Word> {
        let derivation = Derivation::new(self, self.seed(options), Limits::of(options));
        let (modules, state) = derivation.run_years(earlier, age, environment)?;
        Ok(self.word(modules, state, age, options))
    }

    /// Fails if it is known in advance that the depth is too great.
    pub(crate) fn check_depth(&self, options: &Options) -> Result<()> {
        match self.strategy() {
            Strategy::Parallel | Strategy::Sequential => {
                let depth = options.iterations.or(self.settings.iterations).unwrap_or(0);
                Derivation::new(self, self.seed(options), Limits::of(options)).check_forecast(depth).map(drop)
            }
            Strategy::Yearly => self.age(options).map(drop),
            Strategy::Cpfg => Ok(()),
        }
    }

    pub(crate) fn seed(&self, options: &Options) -> u64 {
        options.seed.or(self.settings.seed).unwrap_or(DEFAULT_SEED)
    }

    fn word(&self, modules: Modules, mut state: DerivationState, iterations: u64, options: &Options) -> Word {
        // The word outlives this job, and a later one that brings its own options must not be cancelled with it.
        state.interpreter.progress = None;
        Word {
            grammar: self.clone(),
            modules,
            iterations,
            seed: self.seed(options),
            options: options.clone(),
            state: state.into(),
        }
    }
}

impl Word {
    /// The modules that the turtle reads, after the homomorphism. `None` if they are the word's own.
    pub(crate) fn interpretation(&self, options: &Options) -> Result<Option<Modules>> {
        let grammar = &self.grammar;
        let limits = Limits::of(options);
        let mut state = DerivationState::clone(&self.state);
        state.interpreter.progress = Some(options.progress.clone());
        let mut word = match grammar.strategy() {
            Strategy::Parallel | Strategy::Sequential | Strategy::Yearly => {
                let derivation = Derivation::new(grammar, self.seed, limits);
                derivation.interpret(&self.modules, self.iterations, &mut state.interpreter)?
            }
            Strategy::Cpfg => Some(CpfgDerivation::resumed(grammar, state, limits).interpret(&self.modules)?),
        };
        if grammar.alphabet.inert_symbols.is_some() {
            word.get_or_insert_with(|| self.modules.clone()).join_compounds(&grammar.alphabet);
        }
        Ok(word)
    }
}
