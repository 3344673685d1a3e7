//! The main loop of interpretation: runs the turtle over a word in batches, and checks the limits after each.

use super::{
    actions::{Mark, Turtle},
    builder::{MAX_PARTS, SkeletonBuilder},
    exposure,
    shapes::Labels,
    skeleton::{Identities, Skeleton},
};
use crate::{
    diagnostics::{Error, Result},
    grammar::{Grammar, Options},
    math::random::hash64,
    rewrite::{Cursor, Modules, Word},
};

/// The number of symbols between checks of the limits and of cancellation.
const BATCH: usize = 1 << 16;

impl Skeleton {
    /// Interprets a word with the turtle.
    ///
    /// The turtle takes its angle, step and width from the [`Options`] that the word was derived with, and their `progress`
    /// watches and cancels this too.
    ///
    /// ```
    /// # use lindenwood::{Grammar, Options, Skeleton};
    /// let word = Grammar::parse("axiom: F(2)-F(3)")?.derive(&Options::default())?;
    /// let skeleton = Skeleton::new(&word)?;
    /// assert_eq!(skeleton.segments()[1].end(), [3.0, 2.0, 0.0]);
    /// # Ok::<(), lindenwood::Error>(())
    /// ```
    pub fn new(word: &Word) -> Result<Self> {
        Self::with_options(word, &word.options)
    }

    /// Like [`Skeleton::new`], but with other `options` than the word was derived with, such as another angle.
    pub(crate) fn with_options(word: &Word, options: &Options) -> Result<Self> {
        let interpretation = word.interpretation(options)?;
        walk(word, interpretation.as_ref().unwrap_or(&word.modules), options, |_, _| {})
    }
}

fn check_options(options: &Options) -> Result<()> {
    let check = |name: &str, value: Option<f64>, valid: fn(f64) -> bool, range: &str| match value {
        Some(value) if !(value.is_finite() && valid(value)) => {
            Err(Error::input(format!("the {name} must be {range}, not {value}")))
        }
        _ => Ok(()),
    };
    check("angle", options.angle, |_| true, "a finite number")?;
    check("length", options.length, |length| length > 0.0, "more than 0")?;
    check("width", options.width, |width| width >= 0.0, "0 or more")
}

/// Interprets `modules`, which are the word after its homomorphism. Calls `on_batch` before each batch of symbols.
pub(super) fn walk(
    word: &Word,
    modules: &Modules,
    options: &Options,
    mut on_batch: impl FnMut(&Turtle, Cursor),
) -> Result<Skeleton> {
    check_options(options)?;
    let grammar = &word.grammar;
    grammar.draw_sprigs(options)?;

    let too_many_parts = || grammar.too_many_parts(word.iterations, MAX_PARTS);
    let mark_count = modules.drawn_count(&grammar.alphabet);
    if mark_count > MAX_PARTS {
        return Err(too_many_parts());
    }
    let mut turtle = Turtle::new(grammar, options, word.seed);
    let mut builder = SkeletonBuilder::new(word, turtle.state.width, mark_count);
    let mut cursor = Cursor::default();
    let mut labels = Labels::default();
    options.progress.begin("walking the turtle", modules.symbols.len().div_ceil(BATCH));
    loop {
        on_batch(&turtle, cursor);
        let is_within_limit = match turtle.is_basic() && modules.is_narrow() {
            true => builder.add_batch::<true>(&mut turtle, grammar, modules, &mut cursor, &mut labels),
            false => builder.add_batch::<false>(&mut turtle, grammar, modules, &mut cursor, &mut labels),
        };
        if !is_within_limit {
            return Err(too_many_parts());
        }
        options.progress.advance()?;
        if builder.part_count() > MAX_PARTS {
            return Err(too_many_parts());
        }
        turtle.check_depth(grammar)?;
        if cursor.symbol == modules.symbols.len() {
            break;
        }
    }
    if let Some(cpfg) = &mut turtle.cpfg {
        cpfg.shapes.clear();
        cpfg.finish_segment(&turtle.state);
        builder.add_shapes(&mut turtle, grammar, &mut labels, 0);
        builder.add_scenery(grammar, labels);
    }
    let mut skeleton = builder.finish(grammar)?;
    if grammar.program.grows_by_years {
        skeleton.identities = Identities {
            segments: identities(modules, skeleton.segments.iter().map(|segment| segment.symbol)),
            leaves: identities(modules, skeleton.leaves.iter().map(|leaf| leaf.symbol)),
        };
        skeleton.shadow_grid = Some(exposure::shadows(grammar, &word.modules, options, word.iterations)?.into());
    }
    Ok(skeleton)
}

/// The identity of each part, given the index of the symbol that drew it. One symbol may draw several parts in a row,
/// so each part's rank in that run is hashed in.
fn identities(modules: &Modules, symbols: impl Iterator<Item = u32>) -> Vec<u64> {
    let identify = |(last, rank): &mut (u32, u64), symbol_index: u32| {
        *rank = if std::mem::replace(last, symbol_index) == symbol_index { *rank + 1 } else { 0 };
        Some(hash64(modules.ids.per_symbol.get(symbol_index as usize).map_or(0, |trace| trace.identity), *rank))
    };
    symbols.scan((u32::MAX, 0), identify).collect()
}

impl SkeletonBuilder {
    /// Interprets the next batch, and returns false if that makes too many parts. `IS_BASIC` needs a basic turtle and a
    /// word of one byte per symbol.
    fn add_batch<const IS_BASIC: bool>(
        &mut self,
        turtle: &mut Turtle,
        grammar: &Grammar,
        modules: &Modules,
        cursor: &mut Cursor,
        labels: &mut Labels,
    ) -> bool {
        let alphabet = &*grammar.alphabet;
        let mut next = *cursor;
        for symbol_index in next.symbol..next.symbol + BATCH {
            let module =
                if IS_BASIC { modules.next_narrow(alphabet, &mut next) } else { modules.next(alphabet, &mut next) };
            let Some(module) = module else { break };
            let action = alphabet.actions[module.symbol];
            if IS_BASIC && let Some(from) = turtle.try_default_draw(action, module.parameters) {
                self.add_segment(from, &mut turtle.state, symbol_index as u32);
                continue;
            }
            match turtle.act::<IS_BASIC>(action, module.parameters) {
                Mark::Nothing => {}
                Mark::Shapes if !IS_BASIC && !self.add_shapes(turtle, grammar, labels, symbol_index as u32) => {
                    return false;
                }
                Mark::Arc { draws } if !IS_BASIC && !self.add_arc(turtle, grammar, draws, symbol_index as u32) => {
                    return false;
                }
                mark => self.add(mark, &mut turtle.state, symbol_index as u32),
            }
        }
        *cursor = next;
        true
    }
}
