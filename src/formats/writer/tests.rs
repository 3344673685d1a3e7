use super::*;
use crate::{formats::builtin, turtle::Skeleton};

fn assert_converts(grammar: &Grammar) {
    let (name, options) = (&grammar.source.name, Options::default());
    let text = convert(grammar, &options).unwrap_or_else(|error| panic!("{name}: {error}"));
    let again = Grammar::parse(&text).unwrap();
    assert_eq!((again.format(), again.warnings()), (Format::Abop, &[][..]), "{name}\n{text}");
    let [before, after] = [grammar, &again].map(|grammar| Skeleton::new(&grammar.derive(&options).unwrap()).unwrap());
    let counts = |skeleton: &Skeleton| [skeleton.segments.len(), skeleton.leaves.len(), skeleton.polygons.len()];
    assert_eq!(counts(&before), counts(&after), "{name}\n{text}");
    for (old, new) in before.segments.iter().zip(&after.segments) {
        let is_in_place = old.end.distance(new.end) <= 1e-4 * (1.0 + old.end.length());
        let has_its_color = before.source.appearance.color(old.color) == after.source.appearance.color(new.color);
        assert!(is_in_place, "{old:?}, {new:?}\n{text}");
        assert!(has_its_color, "{old:?}, {new:?}\n{text}");
        assert!((old.width - new.width).abs() < 1e-4, "{old:?}, {new:?}\n{text}");
    }
}

#[test]
fn every_builtin_grammar_keeps_its_geometry() {
    builtin::names().for_each(|name| assert_converts(&Grammar::builtin(name).unwrap()));
}

#[test]
fn each_formats_own_symbols_keep_their_geometry() {
    for text in [
        "Premise: FA\nGenerations: 4\nGravity: 9\nA=!\"[;+~(20)THJA][a(\"Cd\",1,0,0)*?&F(0.2,0.05)K_@A]:0.8",
        "Premise: A\nGenerations: 3\nA:t<3=F(rand(i))+A",
        "axiom = FX\nX -> >[-FX]#(+&FX<\nlength factor = 0.6\nturning angle increment = 5\nangle = 40\nn = 4",
        "K {\nAngle 8\nAxiom C4F\nF=F!+@.7F<2[|-G@IQ2F]\n}",
        "K {\nAngle 8\nAxiom D\nD=D\\20D/45M@.8D\n}",
        "iter: 3\nrot: 10 20 30\nrep: X,F\nstart: X\nX(0.5): F[+X]&X\nX(0.5): /F[^X]",
        "base (5)!(10)F\nrule (x)F (x)F[!+(x/2)F<gL>y{f+f+f}]",
        "n: 5\nangle: 20\nvar: k = 0, a[2] = (1, 2)\nfunction: g (0,1) (9,2)\nafter step: { a[0] += 1 }\naxiom: A?P(0,0)\n\
        A ?P(x,y) : y < 7 {\n k += 1\n t = angle/k\n} -> +(t)F(g(k)*a[0])A?P(0,0)",
        "n: 2\naxiom: A\nA -> B-A-B\nB -> A+B+A",
    ] {
        assert_converts(&Grammar::parse(text).unwrap());
    }
}

#[test]
fn what_our_notation_cannot_express_is_named() {
    for (text, expected) in [
        ("Premise: A\nA:g>1=F", "age"),
        ("Premise: FA\nA:y<1=FA", "position"),
        ("K {\nAngle 4\nAxiom F\\30D\n}", "two headings"),
    ] {
        let error = convert(&Grammar::parse(text).unwrap(), &Options::default()).unwrap_err();
        assert!(error.message().contains(expected), "{error}");
        assert!(error.line().is_some(), "{error}");
    }
}
