//! Context matching through brackets.
//!
//! Scanning past a branch for each symbol would take quadratic time, so two linear passes link every symbol to its
//! neighbours on its own axis first. A match then costs only the length of its pattern.

use super::word::Modules;
use crate::grammar::{Alphabet, Rule, Symbol};

const NONE: u32 = u32::MAX;

pub(super) struct Neighbours<'a> {
    word: &'a Modules,
    alphabet: &'a Alphabet,
    /// The symbol before each one on the path to the root.
    left: Vec<u32>,
    /// The first symbol at or after each place on the same axis.
    onward: Vec<u32>,
    /// For a `[`, the place after its `]`. For a skipped symbol, the next place that isn't skipped.
    jump: Vec<u32>,
    /// Where each symbol's parameters start.
    offsets: Vec<u32>,
}

impl<'a> Neighbours<'a> {
    /// Builds only the links that `rules` need.
    pub fn new(word: &'a Modules, alphabet: &'a Alphabet, rules: &[Rule]) -> Self {
        let mut this =
            Self { word, alphabet, left: Vec::new(), onward: Vec::new(), jump: Vec::new(), offsets: Vec::new() };
        if rules.iter().any(|rule| !rule.context.left.is_empty()) {
            this.link_left();
        }
        if rules.iter().any(|rule| !rule.context.right.is_empty()) {
            this.link_right();
        }
        if !word.parameters.is_empty() && rules.iter().any(|rule| !rule.context.is_empty()) {
            let starts = word
                .symbols
                .iter()
                .scan(0, |next, &symbol| Some(std::mem::replace(next, *next + u32::from(alphabet.arities[symbol]))));
            this.offsets = starts.collect();
        }
        this
    }

    fn link_left(&mut self) {
        let (mut last, mut parents) = (NONE, Vec::new());
        self.left.reserve_exact(self.word.symbols.len());
        for (at, &symbol) in self.word.symbols.iter().enumerate() {
            self.left.push(last);
            match self.alphabet.actions[symbol] {
                action if action.opens_branch() => parents.push(last),
                action if action.closes_branch() => last = parents.pop().unwrap_or(last),
                _ if self.alphabet.ignored[symbol] => {}
                _ => last = at as u32,
            }
        }
    }

    fn link_right(&mut self) {
        let end = self.word.symbols.len();
        (self.onward, self.jump) = (vec![NONE; end + 1], vec![end as u32; end + 1]);
        let (mut closers, mut unskipped) = (Vec::new(), end);
        for (at, &symbol) in self.word.symbols.iter().enumerate().rev() {
            let action = self.alphabet.actions[symbol];
            if self.alphabet.ignored[symbol] {
                (self.onward[at], self.jump[at]) = (self.onward[at + 1], unskipped as u32);
                continue;
            }
            unskipped = at;
            if action.closes_branch() {
                closers.push(at);
            } else if action.opens_branch() {
                let after = closers.pop().map_or(end, |closer| closer + 1);
                (self.onward[at], self.jump[at]) = (self.onward[after], after as u32);
            } else {
                self.onward[at] = at as u32;
            }
        }
    }

    fn is(&self, at: u32, symbol: Symbol) -> bool {
        self.word.symbols.get(at as usize) == Some(&symbol)
    }

    fn parameters(&self, at: u32) -> &'a [f64] {
        match usize::from(self.alphabet.arities[self.word.symbols[at as usize]]) {
            0 => &[],
            arity => &self.word.parameters[self.offsets[at as usize] as usize..][..arity],
        }
    }

    /// Whether `rule`'s contexts stand around the symbol `at`. If so, `bound` holds all the rule's parameters.
    pub fn bind(&self, rule: &Rule, at: usize, bound: &mut Vec<f64>) -> bool {
        bound.clear();
        let mut place = at as u32;
        for &symbol in rule.context.left.iter().rev() {
            place = self.left[place as usize];
            if !self.is(place, symbol) {
                return false;
            }
            bound.extend(self.parameters(place).iter().rev());
        }
        bound.reverse();
        bound.extend(self.parameters(at as u32));
        self.bind_right(&rule.context.right, at + 1, bound)
    }

    fn bind_right(&self, pattern: &[Symbol], mut next: usize, bound: &mut Vec<f64>) -> bool {
        let mut exits = Vec::new();
        for &symbol in pattern {
            let action = self.alphabet.actions[symbol];
            if action.closes_branch()
                && let Some(exit) = exits.pop()
            {
                next = exit;
                continue;
            }
            let is_bracket = action.opens_branch() || action.closes_branch();
            let place = match self.word.symbols.get(next) {
                Some(&found) if is_bracket && self.alphabet.ignored[found] => self.jump[next],
                _ if is_bracket => next as u32,
                _ => self.onward[next],
            };
            if !self.is(place, symbol) {
                return false;
            }
            if action.opens_branch() {
                exits.push(self.jump[place as usize] as usize);
            }
            bound.extend(self.parameters(place));
            next = place as usize + 1;
        }
        true
    }
}
