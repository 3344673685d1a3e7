use proptest::{prelude::*, test_runner::RngSeed};

use crate::{
    formats::{
        ReadOptions,
        tests::{warnings, word},
        writer,
    },
    grammar::{Format, Grammar, Options},
    turtle::Skeleton,
};

fn skeleton(text: &str) -> Skeleton {
    Skeleton::new(&Grammar::parse(text).unwrap().derive(&Options::default()).unwrap()).unwrap()
}

fn lengths(text: &str) -> Vec<f32> {
    skeleton(text).segments.iter().map(|segment| (segment.start.distance(segment.end) * 1e3).round() / 1e3).collect()
}

#[derive(Clone, Debug)]
struct Sample {
    axiom: String,
    rules: Vec<(char, String)>,
    depth: usize,
    angle: f64,
}

impl Sample {
    fn word(&self) -> String {
        let successor = |symbol: char| {
            self.rules.iter().find(|rule| rule.0 == symbol).map_or(symbol.to_string(), |rule| rule.1.clone())
        };
        (0..self.depth).fold(self.axiom.clone(), |word, _| word.chars().map(successor).collect())
    }

    /// `text` with `$w`, `$n` and `$a` filled in, and in place of `$r` each `rule` with its `$i`, `$p` and `$s`.
    fn laid_out(&self, [text, rule, separator]: [&str; 3]) -> String {
        let rules = self.rules.iter().zip(1..).map(|((predecessor, successor), number)| {
            rule.replace("$i", &number.to_string()).replace("$p", &predecessor.to_string()).replace("$s", successor)
        });
        text.replace("$w", &self.axiom)
            .replace("$n", &self.depth.to_string())
            .replace("$a", &self.angle.to_string())
            .replace("$r", &rules.collect::<Vec<_>>().join(separator))
    }
}

fn samples() -> impl Strategy<Value = Sample> {
    let word = || r"[-+]{0,2}[FXY]([FXYG+&^/-]|\[[-+&][FXY]{1,3}\]){0,7}";
    (word(), prop::sample::subsequence(vec!['F', 'X', 'Y'], 1..=3), [word(), word(), word()], 1..3_usize, 20..240)
        .prop_map(|(axiom, heads, bodies, depth, halves)| Sample {
            axiom,
            rules: heads.into_iter().zip(bodies).collect(),
            depth,
            angle: f64::from(halves) / 2.0,
        })
}

const LAYOUTS: &[[&str; 3]] = &[
    ["Axioma: $w\n$r\nÁngulo de giro: $a grados\nNúmero de iteraciones: $n", "Regla $i: $p → $s", "\n"],
    ["Startwort: $w\nRegeln: $r\nDrehwinkel: $a°\nRekursionstiefe: $n", "$p -> $s", "; "],
    ["L'axiome est $w et l'angle vaut $a degrés.\n$r\nAprès $n itérations, voici la plante.", "- $p = $s", "\n"],
    ["аксиома = $w\n$r\nугол поворота = $a\nглубина = $n", "new$p = $s", "\n"],
    ["Aksjomat: $w\nReguły: $r\nKąt: $a\nLiczba iteracji: $n", "$p→$s", ", "],
    ["公理：$w\n$r\n旋转角度：$a度\n迭代次数：$n", "规则$i：$p → $s", "\n"],
    ["初期文字列 $w\n$r\n角度 $a\n世代 $n", "ルール $p=$s", "\n"],
    ["| 이름 | 공리 | 규칙 | 각도 | 반복 |\n|---|---|---|---|---|\n| 풀 | `$w` | $r | $a | $n |", "`$p → $s`", "<br>"],
    ["/*\n * Assioma: $w\n$r\n * Angolo: $a\n * Iterazioni: $n\n */", " * $p --> $s", "\n"],
    [
        "<li><b>Axiom:</b> <code>$w</code></li>$r<li>Angle: $a&deg;</li><li>Depth: $n</li>",
        "<li>$p &rarr; $s</li>",
        "\n",
    ],
    ["var tree = new LSystem(axiom: \"$w\", angle: $af);\n$r\ntree.Iterate($n);", "tree.AddRule('$p', \"$s\");", "\n"],
    ["let axiom: &str = \"$w\";\nlet angle: f32 = $a;\nlet depth = $n;\nmatch c {\n$r\n}", "    '$p' => \"$s\",", "\n"],
    [r#"{"n": $n, "rules": [$r], "start": "$w", "angle": $a}"#, r#"{"to": "$s", "from": "$p"}"#, ", "],
    ["---\naxiom: $w\nrules:\n$r\nangle: $a\nn: $n", "  $p: $s", "\n"],
    ["axiom: $w\nrules:\n$r\nangle: \"$a\"\nn: $n", r#"  $p: "$s""#, "\n"],
    ["A title: axiom = $w\n$r\nangle = $a\nn = $n\n\n![A picture](a.png)", "$p ---> $s", "\n"],
    ["Seed: \"$w\"\n$r\nangle: $a\nn: $n", r#"  "$p" -> "$s","#, "\n"],
    ["**Axiom:** `$w`\n$r\n**Angle:** $a\n**Depth:** $n", "**Rule $i:**\n- Predecessor: `$p`\n- Successor: `$s`", "\n"],
    [
        "* **Axiom:** `$w`\n* **Angle:** $a\n* **n:** $n\n$r\n* **Result:** It looks like a weed",
        "* **Rule:** `$p → $s`",
        "\n",
    ],
    ["Premise $w\n$r\nAngle $a\nGenerations $n", "Rule $i $p=$s", "\n"],
    ["variables : X Y F\nconstants : + − [ ]\nstart  : $w\nrules  : $r\nangle  : $a°\nn = $n", "($p → $s)", ", "],
    ["Axiom: $w\nProductions:\n$r\nθ = $a degrees\nOrder: $n", "$p -> $s", "\n"],
    ["Axiom: $w\n$r\nAngle: $a\nDepth: $n", "Rule $i: $p=$s", "\n"],
    ["axiom = $w\n$r\nø = $a\ngenerations = $n", "Rule$i: $p → $s", "\n"],
    ["Axiom: $w\nRules:\n$r\nAngle: $a\nn: $n", "$i. $p → $s", "\n"],
    ["• Alphabet: F, X, Y\n• Axiom: $w\n• Rules:\n$r\n• Angle: $a°\n• Iterations: $n", "  • $p → $s", "\n"],
    ["axiom: $w\nrules: $r\nangle: $a\norder: $n", "$p=$s", ";"],
    ["axiom: $w\n$r\nangle: $a\nn: $n", "$p -> $s", ", "],
    ["n=$n, δ=$a◦\n$w\n$r", "$p →$s", "\n"],
    ["n = $n, δ = $a°\nω : $w\n$r", "p$i : $p → $s", "\n"],
    ["// A plant\naxiom: $w\n$r\nangle: $a // degrees\ndepth: $n", "$p => $s", "\n"],
    ["axiom: $w\n$r\nangle: $a\nn: $n", "$p -> $s   (this grows another branch)", "\n"],
    [r#"{"axiom": "$w", "rules": {$r}, "angle": $a, "iterations": $n}"#, r#""$p": "$s""#, ", "],
    ["{\n \"axiom\": \"$w\",\n \"rules\": [$r],\n \"angle\": $a,\n \"depth\": $n\n}", r#""$p=$s""#, ", "],
    [r#"{"start": "$w", "productions": [$r], "angle": $a, "n": $n}"#, r#"{"from": "$p", "to": "$s"}"#, ","],
    ["axiom: $w\nrules:\n$r\nangle: $a\niterations: $n", "  $p: $s", "\n"],
    ["axiom: \"$w\"\nrules:\n$r\nangle: $a\niterations: $n", "  - \"$p -> $s\"", "\n"],
    ["axiom: '$w',\nrules: { $r },\nangle: $a,\niterations: $n,", "$p: '$s'", ", "],
    ["axiom = \"$w\"\nrules = {$r}\nangle = $a\niterations = $n", r#""$p": "$s""#, ", "],
    ["- **Axiom:** `$w`\n- **Rules:** $r\n- **Angle:** $a°\n- **Iterations:** $n", "`$p → $s`", ", "],
    ["```\naxiom: $w\n$r\nangle: $a\nn: $n\n```", "$p -&gt; $s", "\n"],
    ["# start : $w\n# rules : $r\n# angle : $a\n# n : $n", "($p → $s)", ", "],
    ["Premise: $w\n$r\nAngle: $a\nGenerations: $n", "Rule #$i: $p=$s", "\n"],
    ["premise:$w\n$r\nAngle = $a\nGenerations = $n", "$p=$s", "\n"],
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(13), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_grammar_gives_the_same_word_in_every_layout(sample in samples()) {
        for &layout in LAYOUTS {
            let text = sample.laid_out(layout);
            let grammar = Grammar::parse(&text).unwrap_or_else(|error| panic!("{text}\n{error}"));
            let read = (grammar.derive(&Options::default()).unwrap().to_string(), grammar.settings.angles[0]);
            prop_assert_eq!(read, (sample.word(), sample.angle), "{}", text);
        }
    }
}

#[test]
fn what_a_pdf_does_to_text_is_undone() {
    assert_eq!(word("n=1, δ=20◦\n#deﬁne k 2\nω : A\np1 : A → F(k)[∧’F\n−F]"), "F(2)[^'F-F]");
}

#[test]
fn a_weight_may_stand_on_either_side() {
    let words = |rules: &str| [1, 2, 3, 4].map(|seed| word(&format!("seed: {seed}\nn: 1\naxiom: FFFFFFFF\n{rules}")));
    let expected = words("F -> G : 0.25\nF -> F+ : 0.75");
    assert_ne!(expected[0], expected[1]);
    for rules in ["F .25 → G\nF .75 → F+", "F (25%) -> G\nF (75%) -> F+", "F -> G (0.25)\nF -> F+ (0.75)"] {
        assert_eq!(words(rules), expected, "{rules}");
    }
}

#[test]
fn each_guess_gets_a_note() {
    for (text, expected, message) in [
        ("n=1\nF+F\nF → FF", "FF+FF", "taken for the axiom"),
        ("n: 1\naxiom: F\nF -> F+F  makes a corner", "F+F", "taken for a remark"),
        ("n: 1\naxiom: A\nA -> B-A\nB -> A+B", "B-A", "taken to draw: `A`, `B`"),
        ("n: 1\naxiom: F\nF -> C0F[C1+F]", "C0F[C1+F]", "taken for colours"),
        ("n: 1\naxiom: Fl\nFl -> Fl+Fr\nFr -> Fl-Fr", "Fl+Fr", "taken for one symbol"),
        ("n: 1\nAngle 6\nAxiom F\nF=F+F", "F+F", "`angle: 60`"),
        ("n: 1\nangle: pi/6\naxiom: F", "F", "radians"),
        ("n: 1\naxiom: A\nA=F\"[+A]", "F\"[+A]", "the format `houdini`"),
        ("n: 1\naxiom: A\nA=F:0.3", "F", "the format `houdini`"),
        ("n: 1\naxiom: F\nF -> >F<", ">F<", "length factor"),
    ] {
        assert_eq!(word(text), expected, "{text}");
        assert!(warnings(text).contains(message), "{text}: {}", warnings(text));
    }
}

#[test]
fn what_is_not_read_is_an_error_that_names_it() {
    for (text, line, message) in [
        ("axiom: F\ngrowth: F[+F]F", 2, "write a rule like"),
        ("axiom: F\nand then please use F[+F]F for each line", 2, "on a line of its own"),
        ("5\n20\n50\nA\nA=F[+A]\n@", 1, "Lparser"),
        ("Axiom: A\nproduction:\nA:\n  produce F", 4, "L-Py"),
        ("#include <lpfgall.h>\nmodule A();\nAxiom: A;", 1, "lpfg"),
        ("def grow(word):\n  return word", 1, "program code"),
        ("function draw() {\n}", 1, "program code"),
        (r#"{"axiom": "F", "rules": {"F": null}}"#, 1, "no successor"),
        ("Premise: A\nGenerations: 2.5", 2, "fractional"),
        ("Premise: F(chan(1))", 1, "`chan()`"),
    ] {
        let error = Grammar::parse(text).unwrap_err();
        assert_eq!(error.line(), Some(line), "{text}: {error}");
        assert!(error.to_string().contains(message), "{text}: {error}");
    }
}

#[test]
fn bourkes_factor_scales_the_step() {
    assert_eq!(lengths("axiom = F>F[>F]<<F\nlength factor = 0.5"), [1.0, 0.5, 0.25, 2.0]);
}

#[test]
fn the_books_colour_steps_go_from_wood_to_greens() {
    let skeleton = skeleton(&format!("axiom: F{}", "'F".repeat(40)));
    let colors: Vec<String> =
        skeleton.segments.iter().map(|segment| skeleton.source.appearance.color(segment.color).to_string()).collect();
    let is_green = |color: &String| color[3..5] > color[1..3] && color[3..5] > color[5..7];
    assert!(!is_green(&colors[0]), "{colors:?}");
    assert!(colors[2..].iter().all(is_green), "{colors:?}");
}

#[test]
fn houdinis_symbols_and_fields() {
    assert_eq!(lengths("Premise: F\"FH_hF(2)\nStep Size: 1\nStep Size Scale: 0.5"), [1.0, 0.5, 0.25, 2.0]);
    let turned = skeleton("Premise: ;+F\nAngle: 180\nAngle Scale: 0.5\nStep Size: 1").segments[0].end;
    assert!(turned.distance(glam::Vec3::X) < 1e-6, "{turned}");
    assert_eq!(skeleton("Premise: FJKM(2)J(,,4)").leaves.len(), 4);
    assert_eq!(word("Premise: A\nGenerations: 3\nA:t=2=B\nA=F(t)A"), "F(1)B");
    assert_eq!(word("Premise: A\nGenerations: 1\nA=B\nA=C"), "B");
}

#[test]
fn houdinis_chance_is_no_weight() {
    let read = ReadOptions { format: Some(Format::Houdini), ..ReadOptions::default() };
    let grammar = Grammar::parse_with("text", "n: 1\naxiom: A\nA=F:0.3", &read).unwrap();
    let grows =
        |&seed: &u64| grammar.derive(&Options { seed: Some(seed), ..Options::default() }).unwrap().to_string() == "F";
    let count = (0..2000).filter(grows).count();
    assert!((540..660).contains(&count), "{count}");
}

/// What `check` shows, without the spaces and on one line.
fn read_as(text: &str) -> String {
    let grammar = Grammar::parse(text).unwrap_or_else(|error| panic!("{text}\n{error}"));
    writer::pretty_print(&grammar, &Options::default()).replace(' ', "").trim().replace('\n', " ")
}

#[test]
fn a_plain_meaning_gets_no_message() {
    for text in [
        "A small weed, from page 25\naxiom: F\nF -> F+F\nangle: 30\nn: 2",
        r#"{"family": "Poaceae", "order": "Poales", "axiom": "F", "rules": {"F": "F+F"}, "angle": 30, "iterations": 2}"#,
        "Start with F, and replace F with F+F. Turn by 30 degrees, and do it 2 times.",
        "Chaîne : axiome `'F'`. On remplace la lettre `'F'` par les caractères `'F+F'`, avec 30 degrés à gauche et 2 itérations.",
        "Rules:\n\tF ← F+F\nAxiom:\n\tF\nAngle: 30\nOrder: [0, 1, 2]",
        "### Axiom\n- Default: F\n### Rules\n- F=F+F\n### Angle\n- Type: number\n- Default: 30\n### Depth\n- Default: 2",
        "- Axiom: `F` → Rules: `F → F+F`\n- 30度の回転を2回",
        "Koch (an L-system, δ = 30°):\naxiom = \"F\"\nrules = mapOf('F' to \"F+F\")\nn = 2",
        "Start with F, and replace F with F+F two times. Turn by 30 degrees.",
        "axiom = 'F'\nrules = {}\nrules['F'] = 'F+F'\nangle = 30\nn = 2",
        "axiom: F, angle: 30, n: 2\n| Symbol | Replacement |\n|---|---|\n| F | F+F |",
        "Weed  axiom F  F=F+F  angle 30  depth 2",
        "# axiom = 'F'\n# rules = {\n#     'F': 'F+F'\n# }\n# angle = 30\n# n = 2",
        "/* derivation length: 2 */\n/* angle factor: 12 */\n/* axiom: F */\n/* * < F > * --> F+F */",
        "Axiom: F;\nRules: F=F+F;\nOrder: 2\nAngle: 30",
        "axiom: F\nrule: F -> F+F.\nangle: 30\nn: 2\nn = 0 : F\nn = 1 : F+F",
        "F: draw forward\n+: turn left by 30°\n[: save the place\naxiom: F\nF -> F+F\nn: 2",
        "\\draw [l-system={rule set={F -> F+F}, axiom=F, order=2, angle=30}] lindenmayer system;",
        "tree = {\n  axiom = \"F\",\n  rules_f = \"F+F\",\n  trunk = \"mod:log\",\n  angle = 30,\n  iterations = 2,\n}",
        "<axiom>F</axiom>\n<rule><left>F</left><right>F+F</right></rule>\n<angle>30</angle><depth>2</depth>",
    ] {
        assert_eq!(
            (read_as(text), warnings(text)),
            ("iterations:2 angle:30 axiom:F F->F+F".into(), String::new()),
            "{text}"
        );
    }
}

#[test]
fn a_choice_of_successors_is_read_in_any_shape() {
    for rules in [
        "F → G (0.25) | F+ (0.75)",
        "r1: 0.25 : F -> G\nr2: 0.75 : F -> F+",
        "F -> G, p = 25%\nF -> F+, p = 75%",
        "F -> G with probability 0.25\nF -> F+ with probability 0.75",
        r#"rules = {"F": [("G", 0.25), ("F+", 0.75)]}"#,
        r#"rules = {"F": {0.25: "G", 0.75: "F+"}}"#,
        r#"rules = {"F": {"G": 0.25, "F+": 0.75}}"#,
        r#"rules = [{weight: 0.25, symbol: "F", replacement: "G"}, {weight: 0.75, symbol: "F", replacement: "F+"}]"#,
        "rules:\n  - predecessor: F\n    successor: G\n    probability: 0.25\n  - predecessor: F\n    successor: F+\n    probability: 0.75",
    ] {
        assert_eq!(read_as(&format!("axiom: F\n{rules}")), "angle:90 axiom:F F->G:0.25 F->F+:0.75", "{rules}");
    }
}

#[test]
fn words_with_no_labels_are_paired_by_their_order() {
    for text in [
        r#"draw("FX", ["X", "Y"], ["X+YF+", "-FX-Y"], 60, 4)"#,
        r#"dragon = ("FX", "X", "X+YF+", "Y", "-FX-Y", 60, 4)"#,
        r#"new Curve("FX", "X+YF+", "-FX-Y", 4, 60)"#,
        "FX\nX X+YF+\nY -FX-Y\n60\n4",
    ] {
        assert_eq!(read_as(text), "iterations:4 angle:60 axiom:FX X->X+YF+ Y->-FX-Y", "{text}");
        assert!(warnings(text).contains("taken for the axiom"), "{text}");
    }
    assert_eq!(read_as(r#"LSystem("F", "F+F--F+F", 60)"#), "angle:60 axiom:F F->F+F--F+F");
    for rules in [
        "F {\n 0.25 -> FF ;\n 0.75 -> F+F-F ;\n}",
        "[{symbol: 'F', odds: 0.25, newSymbols: 'FF'}, {symbol: 'F', odds: 0.75, newSymbols: 'F+F-F'}]",
    ] {
        assert_eq!(read_as(&format!("axiom: F\n{rules}")), "angle:90 axiom:F F->FF:0.25 F->F+F-F:0.75", "{rules}");
    }
}

#[test]
fn only_the_first_of_two_grammars_is_read() {
    for (text, line) in [
        ("axiom: F\nF -> F+G\nangle: 20\n\naxiom: G\nG -> F-G\nangle: 30\nn: 3", 5),
        ("δ=20°\nF\nF → F+G\n\nn=3, δ=30°\nG\nG → F-G", 5),
        ("[{angle: 20, axiom: 'F', rules: {F: 'F+G'}},\n{n: 3, angle: 30, axiom: 'G', rules: {G: 'F-G'}}]", 2),
        ("Name | Axiom | Rules | Angle\n--- | --- | --- | ---\nOne | F | F=F+G | 20\nTwo | G | G=F-G | 30", 4),
    ] {
        assert_eq!(read_as(text), "angle:20 axiom:F F->F+G", "{text}");
        let grammar = Grammar::parse(text).unwrap();
        let second = grammar.warnings().iter().find(|warning| warning.message().contains("second grammar"));
        assert_eq!(second.and_then(|warning| warning.line()), Some(line), "{text}");
    }
}

#[test]
fn what_is_left_unused_is_named_at_its_line() {
    for (extra, message) in [
        ("alpha: 45", "`45` is not used, since the text also gives `30`"),
        ("Try a turn of 45° too.", "`45°` is not used"),
        ("Apply the rule twice.", "no depth is read"),
        ("Draw the fourth generation.", "no depth is read"),
        ("Xyzzy: 4", "`Xyzzy` is unknown"),
        ("We drew it with 4.", "this number is not used"),
        ("// depth: 4", "`4` is not used"),
        ("and perhaps G[+F]G again", "`G[+F]G` is not used"),
        ("Name: a bush, like G[+F]G[-F]", "`G[+F]G[-F]` is not used"),
    ] {
        let grammar = Grammar::parse(&format!("Axiom: F\nRule: F = F+G\nAngle: 30\n{extra}")).unwrap();
        let is_expected =
            |warning: &crate::diagnostics::Warning| warning.line() == Some(4) && warning.message().contains(message);
        assert!(grammar.warnings().iter().any(is_expected), "{extra}: {:?}", grammar.warnings());
    }
}

#[test]
fn a_legend_and_further_angles_are_obeyed_and_listed() {
    let end = |text: &str| {
        let listed = writer::pretty_print(&Grammar::parse(text).unwrap(), &Options::default());
        assert_eq!(skeleton(&listed).segments, skeleton(text).segments, "{listed}");
        (skeleton(text).segments.len(), skeleton(text).segments.last().unwrap().end.round().to_array())
    };
    assert_eq!(end("G: move forward without drawing\naxiom: FGF"), (2, [0.0, 3.0, 0.0]));
    assert_eq!(end("A y B: avanzar dibujando\naxioma: FAB"), (3, [0.0, 3.0, 0.0]));
    assert_eq!(end("R : tourner à droite\naxiome : RF"), (1, [1.0, 0.0, 0.0]));
    assert_eq!(end("↘ : turn 90° right\naxiom: ↘F"), (1, [1.0, 0.0, 0.0]));
    assert_eq!(end("Here + means \"turn right\".\naxiom: +F"), (1, [1.0, 0.0, 0.0]));
    assert_eq!(end(r#"{"axiom": "/+F", "angle": 90, "roll_angle": 180}"#), (1, [1.0, 0.0, 0.0]));
    assert_eq!(end("Axiom: +F+F+F\nproduction:\nendlsystem"), (3, [-2.0, -1.0, 0.0]));
}

#[test]
fn a_title_changes_no_word_of_our_own_files() {
    for name in crate::formats::builtin::names() {
        let text = crate::formats::builtin::find(name).unwrap().text;
        let own = Grammar::parse(&text).unwrap();
        assert!(!own.is_pasted, "the strict reader takes all of {name}");
        if own.format() == Format::Abop {
            assert_eq!(
                read_as(&format!("My own plant\n{text}")),
                read_as(&writer::convert(&own, &Options::default()).unwrap()),
                "{name}"
            );
        }
    }
}

#[test]
fn fractions_types_and_an_axiom_before_a_rule_are_read() {
    for text in [
        "angle = $\\frac{2\\pi}{3}$\naxiom: $F+F$\n$F \\to F-F$",
        "angle = 120 :: Float\ncurve :: Float -> Path\ncurve = system \"F+F\" [('F', \"F-F\")]",
        "angle = $\\frac{2}{3}\\pi$\naxiom: $F+F$\n$F \\to F-F$",
        "angle: 120\nF+F, F -> F-F",
    ] {
        assert_eq!(read_as(text), "angle:120 axiom:F+F F->F-F", "{text}");
    }
}

#[test]
fn a_title_or_a_remark_adds_no_rule_and_no_depth() {
    for remark in [
        "A plant (ABOP)",
        "Plant F from ABOP",
        r#"Try "A" with "FF""#,
        "Each part is three times shorter",
        "See pages 3, 7",
    ] {
        for text in [format!("{remark}\naxiom: FA\nF -> F+A"), format!("axiom: FA\nF -> F+A\n{remark}")] {
            assert_eq!(read_as(&text), "angle:90 axiom:FA F->F+A", "{text}");
        }
    }
}

#[test]
fn pairs_keep_short_successors_and_a_rule_may_stand_above_its_axiom() {
    assert_eq!(read_as("axiom = 'A'\naddRule('F', 'F+F', 1)\naddRule('A', 'F', 1)"), "angle:90 axiom:A F->F+F A->F");
    assert_eq!(read_as("Rule: F+F--F+F\nAxiom: F\nAngle: 60"), "angle:60 axiom:F F->F+F--F+F");
}

#[test]
fn escaped_quotes_empty_successors_and_constants_are_found() {
    assert_eq!(word(r#"tree.axiom = "L"; tree.addRule("L", "[\"^{-f+f}]"); n = 1"#), "[\"^{-f+f}]");
    assert_eq!(word("start: FX\nrules: X -> (eliminated at each step)\nn: 1"), "F");
    assert_eq!(word(r##"code: "#define k 0.5\n axiom: A(1)\n A(x) -> F(x*k)", depth: 1"##), "F(0.5)");
}
