//! Warnings for common mistakes in any format: rules that never fire, unbalanced brackets, colours that never show, and
//! nothing to draw.

use std::collections::{BTreeSet, HashSet};

use crate::{
    diagnostics::Error,
    grammar::{
        Action, Alphabet, Appearance, Matching, Organ, PerSymbol, Rule, RuleSet, Season, SeasonalColor, Span, Template,
    },
};

/// A likely mistake. The builder later places `warning` at `span`.
pub(super) struct Lint {
    pub span: Span,
    pub warning: Error,
}

pub(super) fn check(alphabet: &Alphabet, axiom: &Template, appearance: &Appearance, sets: [&RuleSet; 4]) -> Vec<Lint> {
    let rules = || sets.iter().flat_map(|set| set.rules.iter());
    let in_plant = reachable(alphabet, axiom, rules());
    let in_sprigs: Vec<_> = appearance.sprig_words().map(|word| reachable(alphabet, word, rules())).collect();
    let reachable = alphabet.table(|symbol| in_plant[symbol] || in_sprigs.iter().any(|in_sprig| in_sprig[symbol]));
    let mut lints: Vec<Lint> = sets.iter().flat_map(|set| dead_rules(alphabet, set, &reachable)).collect();
    // A rule that rewrites a bracket must put one back, so its successor is rightly unbalanced.
    let is_bracket = |action: Action| action.opens_branch() || action.closes_branch();
    let balanced = rules().filter(|rule| !rule.predecessors().any(|symbol| is_bracket(alphabet.actions[symbol])));
    lints.extend(
        balanced.map(|rule| &rule.successor).chain([axiom]).filter_map(|word| unbalanced_brackets(alphabet, word)),
    );
    lints.extend(unused_colors(alphabet, appearance, &in_plant, &in_sprigs));
    if !alphabet.symbols().any(|symbol| reachable[symbol] && alphabet.actions[symbol].is_drawn()) {
        let help = "the turtle draws on `F`; in a .lsys file, `draw: A B` makes other symbols draw too";
        lints.push(Lint { span: axiom.span.clone(), warning: Error::input("this grammar draws nothing").help(help) });
    }
    lints
}

/// Organs that have a colour of their own, but appear only in sprigs. `in_plant` has the symbols outside those.
fn unused_colors(
    alphabet: &Alphabet,
    appearance: &Appearance,
    in_plant: &PerSymbol<bool>,
    in_sprigs: &[PerSymbol<bool>],
) -> Vec<Lint> {
    let organs = |symbols: &PerSymbol<bool>| -> BTreeSet<u8> {
        let organ = |symbol| match alphabet.actions[symbol] {
            Action::Organ(index) | Action::SizedOrgan(index, _) if symbols[symbol] => Some(index),
            _ => None,
        };
        alphabet.symbols().filter_map(organ).collect()
    };
    let mut lints = Vec::new();
    let of_plant = organs(in_plant);
    for (word, in_sprig) in appearance.sprig_words().zip(in_sprigs) {
        for &index in organs(in_sprig).difference(&of_plant) {
            let Organ { name, seasonal_colors, .. } = &appearance.organs[usize::from(index)];
            if seasonal_colors[Season::Summer as usize] != SeasonalColor::Colored(Organ::GREEN) {
                let warning = Error::input(format!("the colour of `{name}` does not show in this sprig"))
                    .help("a sprig has one colour, so move `color=` to this line");
                lints.push(Lint { span: word.span.clone(), warning });
            }
        }
    }
    lints
}

/// The symbols that can appear in a word derived from `axiom`.
pub(super) fn reachable<'a>(
    alphabet: &Alphabet,
    axiom: &Template,
    rules: impl Iterator<Item = &'a Rule>,
) -> PerSymbol<bool> {
    let mut successors = alphabet.table(|_| Vec::new());
    for rule in rules {
        successors[rule.predecessor].push(&rule.successor);
    }
    let mut seen = alphabet.table(|_| false);
    let mut words = vec![axiom];
    while let Some(word) = words.pop() {
        for &symbol in &word.symbols {
            if !std::mem::replace(&mut seen[symbol], true) {
                words.extend(&successors[symbol]);
            }
        }
    }
    seen
}

fn dead_rules(alphabet: &Alphabet, set: &RuleSet, reachable: &PerSymbol<bool>) -> Vec<Lint> {
    // For each symbol, whether the first rule that always matches it is a weighted one.
    let mut catch_all = alphabet.table(|_| None::<bool>);
    // A reader may lower one written rule to several; it is dead only if they all are.
    let mut alive = HashSet::<Span>::new();
    let mut dead = Vec::new();
    for rule in set.rules.iter() {
        let name = &alphabet.names[rule.predecessor];
        let context = || rule.context.left.iter().chain(&rule.context.right).copied();
        let never = |cause: String| Some(Error::input(format!("this rule never fires: {cause}")));
        let problem = if !reachable[rule.predecessor] {
            match alphabet.symbols_named(name).iter().copied().find(|&other| reachable[other]) {
                Some(other) => {
                    let (wanted, found) = (alphabet.arities[rule.predecessor], alphabet.arities[other]);
                    never(format!("the number of its parameters is {wanted}, but `{name}` appears with {found}"))
                }
                None => never(format!("`{name}` never appears"))
                    .map(|warning| warning.help(format!("use `{name}` in the axiom or in a successor"))),
            }
        } else if let Some(missing) = context().find(|&symbol| !reachable[symbol]) {
            never(format!("its context `{}` never appears", alphabet.names[missing]))
        } else if let Some(skipped) = context().find(|&symbol| alphabet.ignored[symbol]) {
            never(format!("its context `{}` is an ignored symbol", alphabet.names[skipped]))
        } else if rule.condition.as_ref().is_some_and(|condition| condition.number() == Some(0.0)) {
            never("its condition is always false".into())
        } else if catch_all[rule.predecessor].is_some_and(|weighted| !weighted || rule.weight.is_none()) {
            never(format!("an earlier rule for `{name}` always applies"))
                .map(|warning| warning.help("to choose between them at random, give each a weight"))
        } else {
            None
        };
        if rule.always_matches() && (set.matching == Matching::Book || rule.weight.is_none()) {
            catch_all[rule.predecessor].get_or_insert(rule.weight.is_some());
        }
        match problem {
            Some(warning) => dead.push(Lint { span: rule.span.clone(), warning }),
            None => drop(alive.insert(rule.span.clone())),
        }
    }
    dead.retain(|lint| alive.insert(lint.span.clone()));
    dead
}

fn unbalanced_brackets(alphabet: &Alphabet, word: &Template) -> Option<Lint> {
    let (mut open, mut stray) = (0_usize, false);
    for &symbol in &word.symbols {
        let action = alphabet.actions[symbol];
        if action.opens_branch() {
            open += 1;
        } else if action.closes_branch() {
            stray |= open == 0;
            open = open.saturating_sub(1);
        }
    }
    let message = match (stray, open) {
        (true, _) => "unbalanced brackets: a `]` here has no `[`",
        (_, 1..) => "unbalanced brackets: a `[` here has no `]`",
        _ => return None,
    };
    let warning = Error::input(message).help("the turtle skips a bracket that has no partner");
    Some(Lint { span: word.span.clone(), warning })
}
