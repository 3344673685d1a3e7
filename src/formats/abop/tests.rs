use crate::{
    formats::tests::{warnings, word},
    grammar::{Grammar, Options},
};

fn assert_words(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!((word(text).as_str(), warnings(text).as_str()), (*expected, ""), "{text}");
    }
}

fn assert_errors(cases: &[(&str, (usize, usize), &str)]) {
    for (text, place, expected) in cases {
        let error = Grammar::parse(text).and_then(|grammar| grammar.derive(&Options::default())).expect_err(text);
        assert_eq!(error.line().zip(error.column()), Some(*place), "{error}");
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn statements_share_variables_from_left_to_right() {
    assert_words(&[
        ("n: 2\nvar: count = 0\naxiom: AA\nA { count += 1 } -> F(count)A", "F(1)F(3)AF(2)F(4)A"),
        ("n: 1\nvar: left = 2, n2 = left*2\naxiom: AAA\nA : left > 0 { left -= 1 } --> F(n2)", "F(4)F(4)A"),
        ("n: 3\nvar: a[3] = (5, 6,\n  7)\naxiom: A(0)\nA(i) : i < 3 && a[i] > 0 -> F(a[i])A(i+1)", "F(5)F(6)F(7)A(3)"),
        ("n: 1\nvar: g[2][3]\naxiom: A\nA : { g[1][2] = 4; g[1][2] *= 2 } -> F(g[1][2],g[0][2])", "F(8,0)"),
        ("n: 1\naxiom: A(8)\nA(x) { angle = x/2 }\n  -> F(angle)", "F(4)"),
        (
            "n: 1\naxiom: A(1)A(2)A(3)\nA(x) {\n  y = 0 // at first\n  # a remark\n  if x < 2 { y = 10 }\n  \
            else if (x < 3) {\n y = 20\n } else { z = 15; y = 2*z }\n} -> F(y)",
            "F(10)F(20)F(30)",
        ),
        (
            "n: 3\nvar: t = 0, total = 0\nsetup: {\n i = 0\n while i < 4 { i += 1; total += i }\n}\n\
            before step: { t = iteration() }\nafter step: { total *= 2 }\naxiom: F(total)A\nA : t = 3 -> F(total)",
            "F(10)F(40)",
        ),
        ("n: 1\naxiom: A{F}\np1: A > {F} -> B", "B{F}"),
    ]);
}

#[test]
fn a_variable_that_only_counts_changes_no_word() {
    let text =
        "n: 9\naxiom: A(1)\nA(x) -> F(ran(x))[A(x)]A(nran(1,0.1))A(2) : 3\nA(x) : ran(1) < 0.9 {} -> A(x)F(x) : 1";
    let plain = word(&text.replace("{}", ""));
    assert!(plain.matches('(').count() > 10_000);
    assert!(plain == word(&text.replace("{}", "{ own = x }")));
    assert!(plain == word(&(text.replace("{}", "{ count += 1 }") + "\nvar: count = 0")));
    assert!(!Grammar::parse(&text.replace("{}", "{ own = x }")).unwrap().program.has_shared_state);
}

#[test]
fn queries_hold_where_the_turtle_would_now_be() {
    assert_words(&[
        ("n: 0\naxiom: F(2)-?P(0,0,0)?H(0,0)?L(0,0)?U(0,0,0)", "F(2)-?P(0,2,0)?H(1,0)?L(0,1)?U(0,0,1)"),
        ("n: 9\naxiom: ?P(0,0)\n?P(x,y) : y < 3 -> F?P(0,0)", "FFF?P(0,3)"),
        ("n: 1\naxiom: A?P(0,0)\nA -> AA\nhomomorphism\nA -> F(5)", "AA?P(0,10)"),
        ("n: 2\naxiom: [F(9)?P(0,0)A][F?P(0,0)A]\n?P(x,y) A : y > 5 -> %B", "[F(9)][F?P(0,1)A]"),
        ("n: 1\nignore: ?P\naxiom: F?P(0)A\nF < A -> B", "F?P(0)B"),
    ]);
    assert_eq!(word("n: 1\naxiom: F?PF? P(7)"), "F?PF?P(7)");
}

#[test]
fn functions_go_through_their_points() {
    assert_words(&[(
        "#define top 4\nfunction: rise (0,0) (2,top),\n  (3,1)\naxiom: F(rise(2))F(rise(-1))F(rise(top))",
        "F(4)F(0)F(1)",
    )]);
}

#[test]
fn lines_that_declare_nothing_are_ignored() {
    for line in ["var: F G", "function: draws a fern", "function: growth (fast)"] {
        let text = format!("{line}\nn: 1\naxiom: F\nF -> FF");
        assert_eq!(word(&text), "FF", "{text}");
        assert!(warnings(&text).contains("no effect"), "{text}");
    }
}

#[test]
fn errors_in_statements_name_their_place() {
    assert_errors(&[
        ("axiom: A\nA { count += 1 } -> F", (2, 5), "var: count = 0"),
        ("axiom: A(1)\nA(x) { x = 1 } -> F", (2, 8), "is a parameter"),
        ("axiom: A\nA { if 1 { y = 1 } } -> F(y)", (2, 27), "`y` is neither"),
        ("axiom: A\nA { y = 1; if y y = 2 } -> F", (2, 17), "expected `{`"),
        ("axiom: A\nA { y = 1; y + 2 } -> F", (2, 12), "expected a statement"),
        ("var: a[2]\naxiom: F(a)", (2, 10), "needs one index"),
        ("var: a[2]\naxiom: A\nA { a[2] = 1 } -> F", (3, 3), "an index here is 2"),
        ("var: a[2] = (1, 2, 3)\naxiom: F", (1, 6), "up to 2 values"),
        ("var: a[9999][9999]\naxiom: F", (1, 6), "at most 4,000,000"),
        ("var: a = 1, a = 2\naxiom: F", (1, 13), "declared twice"),
        ("var: a = 0\nsetup: { a = 1/a }\naxiom: F", (2, 8), "not a finite number"),
        ("setup: { a = 1\naxiom: F\nF -> FF", (1, 8), "never closed"),
        ("axiom: A\nA { i = 0; while 1 { i = 1 } } -> F", (2, 3), "a loop here that never ends"),
        ("function: f (0,0) (0,1)\naxiom: F", (1, 19), "must be greater"),
        ("function: f (0,0) (1,1,1)\naxiom: F", (1, 19), "2 fixed numbers"),
        ("function: sin (0,0) (1,1)\naxiom: F", (1, 11), "a function already"),
        ("contour: c (1,0) (0,1)\naxiom: F", (1, 10), "3 to 128 points"),
        ("contour: c (1,0) (0,1) opne\naxiom: F", (1, 24), "`open` or `sharp`"),
        ("axiom: @contour(star)", (1, 17), "`star` is neither"),
        ("organ: o patch=(0,0,0) (1,1,1)\naxiom: ~o", (1, 16), "16 points, and here are 2"),
        ("organ: o picture=\"my leaf.png\"\naxiom: ~o", (1, 19), "`my leaf.png`: this grammar is in no folder"),
        ("axiom: ?P(0,0,0,0)", (1, 8), "one to three"),
        ("axiom: F\nhomomorphism\nF -> ?P(0)", (3, 1), "neither make nor rewrite"),
    ]);
    let nested = format!("axiom: A\nA {{ {} y = 1 {} }} -> F", "if 1 {".repeat(50_000), "}".repeat(50_000));
    assert!(Grammar::parse(&nested).unwrap_err().message().contains("nest deeper"));
}

#[test]
fn a_star_is_an_empty_successor_unless_it_has_a_meaning() {
    assert_words(&[
        ("n: 2\naxiom: FAXB\nX --> *\nA < B --> FF", "FAFF"),
        ("n: 2\naxiom: X\nX -> *\n* -> F", "F"),
        ("alphabet: cap3027\nn: 1\naxiom: X\nX -> *", "*"),
    ]);
}

#[test]
fn conditions_are_joined_by_words_and_never_chained() {
    assert_words(&[
        ("n: 1\naxiom: F(2)F(7)\nF(x) : x > 0 and x < 5 -> F(x)F(x)", "F(2)F(2)F(7)"),
        ("n: 1\naxiom: F(2)F(7)\nF(x) : x < 0 or x > 5 -> F(0)", "F(2)F(0)"),
    ]);
    assert_errors(&[("axiom: F(2)\nF(x) : 1 < x < 5 -> F(x)", (2, 14), "`&&`")]);
}

#[test]
fn odd_but_valid_lines_keep_their_word_with_or_without_a_title() {
    for (text, expected) in [
        ("axiom: A\nA -> F ;(1) F F // green stem", "F;(1)FF"),
        ("axiom: A(1)\nA(x) : x < max(5,6) -> F(x) : 1 // keep growing", "F(1)"),
        ("modules: leaf\naxiom: A\nA -> F // leaf", "F//leaf"),
        ("axiom: A B\nA : * -> F (0.5)\nB : * -> F (0.7)", "F(0.5)F(0.7)"),
        ("axiom: abc\na -> aFb", "aFbbc"),
        ("modules: start\naxiom: start\nstart -> F+start", "F+start"),
        ("axiom: A\nA -> F[\"A\"]A", "F[\"A\"]A"),
        ("axiom: A\nA -> 'F[+A]A'", "'F[+A]A'"),
        ("axiom: F|FA\n| < F -> FF", "F|FFA"),
        ("axiom: F-A\nF - -> FF", "FFA"),
        ("axiom: A\nA -> F=A", "F=A"),
        ("axiom: A\nA -> F[+A]F;", "F[+A]F;"),
        ("axiom: A\nA -> F leaf [+A]", "Fleaf[+A]"),
        ("axiom: A\nA -> FA\nn: 5-2", "FFFA"),
    ] {
        for title in ["", "Generation 7 bush\n", "author: me\n# depth: 4\n"] {
            assert_eq!(word(&format!("{title}n: 1\n{text}")), expected, "{title}{text}");
        }
    }
}

#[test]
fn a_typo_in_a_setting_is_an_error_at_its_line() {
    for typo in ["angle: 360/sides", "angle: 25*k", "angle: 2x5", "angle: (25", "n: 3O", "iterations:"] {
        let error = Grammar::parse(&format!("axiom: A\nA -> F+A\n{typo}")).expect_err(typo);
        assert_eq!(error.line(), Some(3), "{error}");
    }
}

/// `@tubes` is read as `@tube` and then `s`, so a command of that name would change stored grammars.
#[test]
fn each_turtle_command_has_a_name_of_its_own_and_is_in_the_manual() {
    let manual = include_str!("../../../docs/language.md");
    let names = || super::actions::COMMANDS.iter().map(|command| command.name);
    for name in names() {
        for other in names().chain(["@v", "@O"]).filter(|&other| other != name) {
            assert!(!name.starts_with(other), "`{name}` already means `{other}` and further symbols");
        }
        assert!(manual.contains(&format!("`{name}")), "docs/language.md must describe `{name}`");
    }
}

#[test]
fn a_define_has_its_sliders_label_range_unit_and_comment_also_after_conversion() {
    let text = "#define range 2\n#define k 1+range label=\"Size of it\" Range=-1..0.5 unit=× # How big; it is\n\
        #define plain 3 // Three\naxiom: F(k*plain)";
    let grammar = Grammar::parse(text).unwrap();
    let converted = crate::formats::writer::convert(&grammar, &Default::default()).unwrap();
    for Grammar { constants, .. } in [grammar, Grammar::parse(&converted).unwrap()] {
        let slider = &constants[1].slider;
        assert_eq!((constants[1].value, slider.range), (3.0, Some([-1.0, 0.5])));
        let texts = [&slider.label, &slider.unit, &slider.tooltip, &constants[2].slider.tooltip].map(Option::as_deref);
        assert_eq!(texts, ["Size of it", "×", "How big; it is", "Three"].map(Some));
    }
    assert!(Grammar::parse("#define k 2 label=\"a; b\"\naxiom: F(k)").is_err());
    let error = Grammar::parse("#define k 1 range=2..1\naxiom: F(k)").unwrap_err();
    assert_eq!((error.message(), error.column()), ("`2..1` is not a range", Some(19)));
}

#[test]
fn every_define_of_a_built_in_grammar_has_a_label_a_tooltip_and_a_range_around_its_value() {
    for name in crate::formats::builtin::names() {
        for constant in Grammar::builtin(name).unwrap().constants {
            let slider = &constant.slider;
            assert!(slider.label.is_some() && slider.tooltip.is_some(), "{name}: {constant:?}");
            assert!(
                slider.range.is_some_and(|[low, high]| (low..=high).contains(&constant.value)),
                "{name}: {constant:?}"
            );
        }
    }
}
