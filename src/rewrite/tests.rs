use proptest::{prelude::*, test_runner::RngSeed};

use super::{
    Modules, Word, generate,
    modules::Module,
    parallel::{CHUNK, StepKey},
    try_generate,
};
use crate::{
    diagnostics::{ErrorKind, Result},
    grammar::{Evaluator, Grammar, Options, Rule, Symbol},
    math::random::Purpose,
};

fn derive(text: &str, depth: u64) -> Result<Word> {
    Grammar::parse(text)?.derive(&Options { iterations: Some(depth), ..Options::default() })
}

fn word(text: &str, depth: u64) -> String {
    derive(text, depth).unwrap().to_string()
}

/// One step, written the obvious way: no tables, no links, no threads, and a scan for every context.
fn reference_step(grammar: &Grammar, word: &Modules, seed: u64, step: u64) -> Modules {
    let modules: Vec<Module> = word.iter(&grammar.alphabet).collect();
    let key = StepKey { seed, purpose: Purpose::Rewrite, step };
    let mut next = Modules::default();
    for start in (0..modules.len()).step_by(CHUNK) {
        let mut choice_evaluator = Evaluator::new(key.choice_rng(start / CHUNK));
        let mut successor_evaluator = Evaluator::new(key.successor_rng(start / CHUNK));
        for at in start..modules.len().min(start + CHUNK) {
            let own = grammar.productions.rules.iter().filter(|rule| rule.predecessor == modules[at].symbol);
            let bound = own.filter_map(|rule| Some((rule, reference_bind(grammar, &modules, rule, at)?)));
            let mut matching: Vec<_> = bound
                .filter(|(rule, arguments)| {
                    rule.condition.iter().all(|condition| choice_evaluator.value(condition, arguments) != 0.0)
                })
                .collect();
            let Some(first) = matching.first().map(|(rule, _)| *rule) else {
                next.push(modules[at]);
                continue;
            };
            let mut chosen = 0;
            if first.weight.is_some() {
                matching
                    .retain(|(rule, _)| rule.weight.is_some() && rule.context.is_empty() == first.context.is_empty());
                let weights: Vec<f64> = matching
                    .iter()
                    .map(|(rule, arguments)| choice_evaluator.value(rule.weight.as_ref().unwrap(), arguments))
                    .collect();
                chosen = choice_evaluator.rng.weighted(weights.into_iter()).unwrap();
            }
            let (rule, arguments) = &matching[chosen];
            next.extend(&rule.successor.symbols);
            next.parameters
                .extend(rule.successor.parameters.iter().map(|value| successor_evaluator.value(value, arguments)));
        }
    }
    next
}

fn reference_bind(grammar: &Grammar, modules: &[Module], rule: &Rule, at: usize) -> Option<Vec<f64>> {
    let name = |symbol: Symbol| grammar.alphabet.names[symbol].as_str();
    let is_ignored = |index: usize| grammar.alphabet.ignored[modules[index].symbol];
    let nesting =
        |index: usize| i32::from(name(modules[index].symbol) == "[") - i32::from(name(modules[index].symbol) == "]");
    let mut found = vec![at];
    let mut index = at;
    for &wanted in rule.context.left.iter().rev() {
        let mut inside = 0;
        loop {
            index = index.checked_sub(1)?;
            if inside == 0 && nesting(index) == 0 && !is_ignored(index) {
                break;
            }
            inside = (inside - nesting(index)).max(0);
        }
        (modules[index].symbol == wanted).then(|| found.insert(0, index))?;
    }
    index = at;
    for &wanted in &rule.context.right {
        let mut inside = 0;
        loop {
            index = Some(index + 1).filter(|&index| index < modules.len())?;
            let stops = match name(wanted) {
                "[" => !is_ignored(index),
                "]" => inside == 0 && nesting(index) < 0,
                _ => inside == 0 && nesting(index) <= 0 && !is_ignored(index),
            };
            if stops {
                break;
            }
            inside += nesting(index);
        }
        (modules[index].symbol == wanted).then(|| found.push(index))?;
    }
    Some(found.into_iter().flat_map(|index| modules[index].parameters).copied().collect())
}

/// Words with balanced brackets over `modules`.
fn words(modules: &'static [&'static str]) -> impl Strategy<Value = String> {
    let piece = prop::sample::select(modules).prop_map(str::to_owned);
    let piece = piece.prop_recursive(2, 6, 3, |inner| {
        prop::collection::vec(inner, 0..3).prop_map(|pieces| format!("[{}]", pieces.concat()))
    });
    prop::collection::vec(piece, 0..6).prop_map(|pieces| pieces.concat())
}

fn grammars() -> impl Strategy<Value = String> {
    const PLAIN: &[&str] = &["A", "B", "F", "+", "F(2)"];
    const WITH_X: &[&str] = &["A", "+", "P(x*0.5)", "P(x+1)", "P(ran(x))", "F(x)"];
    let rules = |heads: &'static [&'static str], modules, weights: &'static [&'static str]| {
        let rule = (prop::sample::select(heads), words(modules), prop::sample::select(weights));
        prop::collection::vec(rule.prop_map(|(head, body, weight)| format!("{head} -> {body}{weight}\n")), 0..4)
            .prop_map(|rules| rules.concat())
            .boxed()
    };
    let fixed = rules(&["A", "B", "F"], PLAIN, &[""]);
    let weighted = rules(&["A", "B"], PLAIN, &[" : 0.3", " : 2", ""]);
    let contexts =
        rules(&["A < B", "A > B", "B A < A", "A > [B]A", "F < A > F B", "B > [A][B]"], PLAIN, &["", "", " : 1"]);
    let parametric = rules(
        &["P(x)", "P(x) : x < 3", "P(x) < A", "P(y) > P(x) : x > y", "B > [P(x)]"],
        WITH_X,
        &["", " : 1", " : x + 1"],
    );
    let rules = prop_oneof![
        fixed.clone(),
        (weighted.clone(), fixed.clone()).prop_map(|(a, b)| a + &b),
        (contexts, parametric, weighted, fixed).prop_map(|(a, b, c, d)| a + &b + &c + &d)
    ];
    (words(PLAIN), rules).prop_map(|(axiom, rules)| format!("ignore: +\naxiom: AP(1)B{axiom}P(2)A\n{rules}"))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn each_depth_is_one_reference_step_from_the_one_before(text in grammars(), seed in 0..100_u64) {
        let grammar = Grammar::parse(&text).unwrap();
        let at = |depth| grammar.derive(&Options { iterations: Some(depth), seed: Some(seed), ..Options::default() }).unwrap().modules;
        for depth in 0..4 {
            prop_assert_eq!(at(depth + 1), reference_step(&grammar, &at(depth), seed, depth + 1), "depth {}", depth);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_wide_alphabet_gives_the_word_that_a_narrow_one_does(text in grammars(), seed in 0..100_u64) {
        let options = Options { iterations: Some(4), seed: Some(seed), ..Options::default() };
        let grown = |text: &str| Grammar::parse(text).unwrap().derive(&options).unwrap().to_string();
        let idle: String = ('一'..).take(300).map(|letter| format!("{letter} -> {letter}\n")).collect();
        prop_assert_eq!(grown(&(idle + &text)), grown(&text));
    }

    /// A condition that always holds forces a search, and a `Start:` block forces cpfg's order.
    #[test]
    fn the_context_table_the_search_and_cpfg_order_choose_the_same_rules(
        axiom in r"[ABC+\[\]]{1,40}",
        rules in prop::collection::vec(("[ABC*]", "[ABC]", "[ABC*]", r"[ABC+\[\]]{1,3}|A{17}"), 1..6),
    ) {
        let word = |block: &str, condition: &str, last: &str| {
            let rule = |(left, own, right, successor): &(String, String, String, String)| format!("{left} < {own} > {right} {condition} --> {successor}\n");
            let rules: String = rules.iter().map(rule).collect();
            let text = format!("Lsystem: 1\nderivation length: 2\nignore: +\n{block}\nAxiom: {axiom}{last}\n{rules}");
            let word = Grammar::parse_with("model.l", &text, &Default::default()).unwrap().derive(&Options::default());
            word.unwrap().to_string().replace("(1)", "")
        };
        let expected = word("Start: {x = 0;}", "", "X");
        for (condition, last) in [("", "X"), ("", "X(1)"), (": func(9,0) == 0", "X")] {
            prop_assert_eq!(&word("", condition, last), &expected);
        }
    }
}

const STOCHASTIC: &str = "axiom: F\nF -> F[+F]F[-F]F : 0.33\nF -> F[+F]F : 0.33\nF -> F[-F]F : 0.34";

#[test]
fn long_words_equal_the_reference_on_any_number_of_threads() {
    let parametric = "axiom: A(1)\nA(x) : x < 99 -> F(x)[+A(nran(x,1))]A(x+1)A(x/2) : 1\nA(x) -> A(x)A(ran(1)) : 0.5\nF(y) < A(x) : x < 0.1 -> A(y)";
    for (text, depth) in [(STOCHASTIC, 9), (parametric, 11), ("axiom: X\nX -> F-[[X]+X]+F[+FX]-X\nF -> FF", 7)] {
        let before = derive(text, depth - 1).unwrap();
        assert!(before.len() > CHUNK, "{}", before.len());
        let expected = reference_step(&before.grammar, &before.modules, 1, depth);
        for threads in [1, 2, 5] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            assert!(pool.install(|| derive(text, depth)).unwrap().modules == expected, "{threads} threads: {text}");
        }
    }
}

#[test]
fn steps_that_change_only_numbers_equal_the_reference() {
    let text = "ignore: +\naxiom: S(90)+S(0)[S(3)T(0,1)]S(0)A(0)\nS(a) < S(b) > S(c) : b < 30 -> S((a+b+c)/3)\nS(a) < S(b) -> S(b+max(a,sin(b))/9)\n\
        S(a) < T(x,y) -> T(y*2,1+a*x)\nA(t) : t < 6 -> A(t+1)\nA(t) -> S(t)A(0)";
    for depth in 1..24 {
        let before = derive(text, depth - 1).unwrap();
        assert_eq!(derive(text, depth).unwrap().modules, reference_step(&before.grammar, &before.modules, 1, depth));
    }
    assert_eq!(derive("axiom: F(9)\nF(x) : 1/x > 0 -> F(x-1)", 20).unwrap_err().line(), Some(2));
}

#[test]
fn known_answers() {
    assert_eq!(generate(4, "*A*>B*", &[('A', "A*>B"), ('B', "BB")]), "*A*>B*>BB*>BBBB*>BBBBBBBB*>BBBBBBBBBBBBBBBB*");
    assert_eq!(generate(1, "F+F", &[('F', "F-F+F-F")]), "F-F+F-F+F-F+F-F");
    assert_eq!(
        generate(1, "F[+X]F[-X]+X", &[('X', "F[+X]F[-X]+X"), ('F', "FF")]),
        "FF[+F[+X]F[-X]+X]FF[-F[+X]F[-X]+X]+F[+X]F[-X]+X"
    );
    assert_eq!(generate(2, "α β", &[('α', "αβ")]), "αββ β");
    assert_eq!(word("base (100)F\nrule (x)F (x)F[!+(x*0.67)F][!-(x*0.67)F]", 1), "F(100)[!+F(67)][!-F(67)]");
    assert_eq!(Grammar::builtin("abop-1-31a").unwrap().derive(&Options::default()).unwrap().len(), 6910);
}

#[test]
fn a_stored_seed_keeps_its_meaning() {
    assert_eq!(word("axiom: AAAAAAAAAAAA\nA -> 0 : 1\nA -> 1 : 1", 1), "101001111110");
}

#[test]
fn weights_pass_a_chi_square_test() {
    for condition in ["", ": ran(1) < 2"] {
        let text = format!("axiom: {}\nA {condition} -> X : 1\nA -> Y : 3\nA -> Z : 6", "A".repeat(60_000));
        let word = word(&text, 1);
        let term =
            |(letter, expected): (char, f64)| (word.matches(letter).count() as f64 - expected).powi(2) / expected;
        let chi_square: f64 = [('X', 6000.0), ('Y', 18_000.0), ('Z', 36_000.0)].into_iter().map(term).sum();
        // With two degrees of freedom, one fair trial in a thousand is above this.
        assert!(chi_square < 13.82, "{chi_square}");
    }
}

#[test]
fn contexts_follow_the_branches() {
    for (axiom, rule, expected) in [
        ("A[B]C", "A < C -> X", "A[B]X"),
        ("A[B]C", "A < B -> X", "A[X]C"),
        ("A[B]C", "B < C -> X", "A[B]C"),
        ("A[B]C", "A > C -> X", "X[B]C"),
        ("A[B]C", "A > B -> X", "A[B]C"),
        ("A[BD]C", "A > [B]C -> X", "X[BD]C"),
        ("[A]C", "A > C -> X", "[A]C"),
        ("AB", "B -> Y\nA < B -> X", "AX"),
        ("A(1)B(2)C(4)", "A(a) < B(b) > C(c) -> B(a+b*c)", "A(1)B(9)C(4)"),
        ("]A[B", "A < B -> X", "]A[X"),
    ] {
        assert_eq!(word(&format!("axiom: {axiom}\n{rule}"), 1), expected, "{axiom}, {rule}");
    }
}

#[test]
fn rule_sets_apply_in_their_order() {
    assert_eq!(word("axiom: A(0)\nA(t) -> A(t+2)\ndecomposition\nA(t) : t >= 1 -> FA(t-1)", 2), "FFFFA(0)");
    assert_eq!(word("axiom: A\nA -> AB\nhomomorphism\nB -> F", 2), "ABB");
    assert_eq!(word("axiom: F[AF[F]]F\nA -> %", 2), "F[]F");
    assert_eq!(word("iter: 1\nrot: 9\nrep: A,B\nrep: B,F\nrep: C,\nstart: A\nA: ABC", 1), "FF");
}

#[test]
fn a_depth_that_cannot_fit_is_refused_with_the_one_that_does() {
    let error = derive("iterations: 9\naxiom: F\nF -> FF", 1000).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert_eq!(error.line(), Some(1));
    assert!(error.to_string().contains("the greatest depth that fits is 27"), "{error}");
    assert!(derive(STOCHASTIC, u64::MAX).unwrap_err().to_string().contains("likely to fit is 14"));
    assert!(derive(STOCHASTIC, 15).unwrap_err().message().contains("would be"), "refused before it is made");
    let conditional = Grammar::parse("axiom: A(0)\nA(x) : x < 99 -> A(x+1)A(x+1)").unwrap();
    let error =
        conditional.derive(&Options { iterations: Some(50), max_symbols: 1000, ..Options::default() }).unwrap_err();
    assert!(error.to_string().contains("the greatest depth that fits is 9"), "{error}");
}

#[test]
fn a_billion_iterations_get_an_answer() {
    assert_eq!(word("axiom: F\nF -> F", 1_000_000_000), "F");
    assert_eq!(word("axiom: A\nA -> B\nB -> C\nC -> A", 1_000_000_000), "B");
    assert_eq!(word("axiom: A(0)\nA(x) : x < 5 -> A(x+1)", u64::MAX), "A(5)");
    for endless in ["axiom: A(0)\nA(x) -> A(x+1)", "axiom: A\nA -> AF", "axiom: A\nA -> B : 1\nA -> A : 1\nB -> A"] {
        assert_eq!(derive(endless, 1_000_000_000).unwrap_err().kind(), ErrorKind::Limit, "{endless}");
    }
}

#[test]
fn runtime_errors_name_their_line() {
    for (text, cause, line) in [
        ("axiom: A\ndecomposition\nA -> AA", "never ends", 3),
        ("axiom: A(1)\ndecomposition\nA(x) : x > 0 -> A(x+1)", "never ends", 3),
        ("axiom: A(1)\nA(x) -> F(1/x)A(x-1)", "not a finite number", 2),
        ("axiom: A(0)\nA(x) : 1/x > 2 -> F", "not a finite number", 2),
        ("axiom: A(1e300)\n\nA(x) -> A(x*x)", "not a finite number", 3),
        ("axiom: A(-1)\nA(x) -> F(min(sqrt(x), 1))", "not a finite number", 2),
    ] {
        let error = derive(text, 3).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
        assert_eq!(error.line(), Some(line), "{error}");
    }
    assert_eq!(word("axiom: A(0)\nA(x) : x != 0 && 1/x > 2 -> F", 1), "A(0)");
}

#[test]
fn a_million_nested_brackets_are_matched_in_linear_time() {
    // A scan for each symbol would take 10¹² steps here.
    let text = format!("axiom: {}{}\nA > B -> X\nA < B -> Y", "A[".repeat(1_000_000), "]B".repeat(1_000_000));
    let word = derive(&text, 1).unwrap();
    assert!(word.to_string() == "X[".repeat(1_000_000) + &"]Y".repeat(1_000_000));
    assert_eq!(crate::turtle::Skeleton::with_options(&word, &Options::default()).unwrap().segments().len(), 0);
}

#[test]
fn cancelled_work_stops() {
    for text in [STOCHASTIC, "axiom: F\nF -> FF"] {
        let options = Options { iterations: Some(10), ..Options::default() };
        options.progress.cancel();
        assert_eq!(Grammar::parse(text).unwrap().derive(&options).unwrap_err().kind(), ErrorKind::Cancelled);
    }
}

#[test]
fn an_alphabet_has_up_to_65_536_symbols() {
    let names: Vec<String> = (0..3000).map(|number| format!("m{number}")).collect();
    let rules: String = names.windows(2).map(|pair| format!("{} -> F {}\n", pair[0], pair[1])).collect();
    let text = format!("modules: {}\naxiom: m0\n{rules}F < m2999 -> m1000(7)", names.join(" "));
    assert_eq!(word(&text, 3000), "F".repeat(2999) + "m1000(7)");
    let letters = |count: usize| ('\u{10000}'..).take(count).collect::<String>();
    let all = letters(1 << 16);
    assert_eq!(generate(1, &all, &[('\u{1ffff}', "\u{1fffe}")]), letters(65_535) + "\u{1fffe}");
    assert!(try_generate(0, &letters(65_537), &[]).unwrap_err().message().contains("65,536"));
}

#[test]
fn a_predecessor_may_be_several_modules() {
    for (text, depth, expected) in [
        ("axiom: AAAAA\nA A -> B", 1, "BBA"),
        ("axiom: F(1)F(2)+F(4)F(8)F(16)\nF(a) F(b) -> F(a+b)", 2, "F(3)+F(28)"),
        ("axiom: C(1)A(2)BD(3)A(2)B\nC(x) < A(y) B > D(z) -> F(x,y,z)", 1, "C(1)F(1,2,3)D(3)A(2)B"),
        ("ignore: +\naxiom: A+BAB\nA B -> F", 1, "A+BF"),
        ("axiom: F[]F[F]\n[ ] ->", 1, "FF[F]"),
        ("axiom: FFFFFFFF\ndecomposition\nF F -> F", 1, "F"),
        ("axiom: F\nF F -> F\nF -> FF", 1_000_000_000, "F"),
    ] {
        assert_eq!(word(text, depth), expected, "{text}");
    }
}
