use proptest::{prelude::*, test_runner::RngSeed};

use super::*;
use crate::{grammar::Options, turtle::Skeleton};

pub(super) fn word(text: &str) -> String {
    Grammar::parse(text).unwrap().derive(&Options::default()).unwrap().to_string()
}

pub(super) fn warnings(text: &str) -> String {
    Grammar::parse(text).unwrap().warnings().iter().map(ToString::to_string).collect()
}

const SAMPLES: [(Format, &str); 7] = [
    (Format::Houdini, "# caf\u{e9}\nPremise: A(1)\nangle: 22.5\nRule 1: A(b):t<3=F(b)\"[-HA(b)]J:0.9\n"),
    (
        Format::Abop,
        "{\n\"axiom\": \"F\", \"name\": \"caf\u{e9}\",\n\"rules\": {\"F\": [\"F[-F]\", \"FF\"]},\n\"angle\": 20}\n",
    ),
    (
        Format::Abop,
        "# caf\u{e9}\niterations: 2\nangle: 22.5\n#define k 0.5\naxiom: A(1)\nA(x) : x > 0 -> F(x)[-A(x*k)]+A(x)\n",
    ),
    (Format::Wpi, "# caf\u{e9}\nlen: 1\niter: 2\nrot: 22.5 22.5 22.5\nrep: X,F\nstart: X\nX(1.0): F[-X]+&X\n"),
    (Format::Colby, "# caf\u{e9}\nbase (5)F\nrule (x)F (x)F[-(x/2)F]+F\n"),
    (Format::Fractint, "; caf\u{e9}\nBush {\n  angle 16\n  axiom F\n  F=F[-F]+@.5F\n}\n"),
    (Format::Xyz, "# caf\u{e9}\n0 0 0\n-1 22.5 0\n\n1 1 1\n2 2 2\n"),
];

fn outcome(bytes: &[u8]) -> (Format, String, Vec<crate::turtle::Segment>, usize) {
    let file = TextFile::read("sample", bytes).unwrap();
    let grammar = Grammar::parse(&file.text).unwrap();
    let word = grammar.derive(&Options { iterations: Some(2), ..Options::default() }).unwrap();
    (
        grammar.format(),
        word.to_string(),
        Skeleton::with_options(&word, &Options::default()).unwrap().segments,
        grammar.warnings().len(),
    )
}

#[test]
fn text_as_people_save_it_reads_the_same() {
    for (format, clean) in SAMPLES {
        let expected = outcome(clean.as_bytes());
        assert_eq!((expected.0, expected.3), (format, 0));
        let keywords =
            ["iterations", "angle", "#define", "axiom", "len", "iter", "rot", "rep", "start", "base", "rule"];
        let texts = [
            format!("\u{feff}{clean}"),
            clean.replace('\n', "\r\n"),
            clean.replace('\n', "\r"),
            clean.replace(' ', "\t"),
            clean.replace(' ', "\u{a0}"),
            clean.replace('\n', "  \n"),
            format!("\n\n{}", if format == Format::Xyz { clean.into() } else { clean.replace('\n', "\n\n") }),
            clean.trim_end().into(),
            keywords.iter().fold(clean.to_owned(), |text, keyword| text.replace(keyword, &keyword.to_uppercase())),
            clean.replace('-', "−"),
            clean.replace('-', "–"),
            clean.replace("22.5", "22,5").replace("k 0.5", "k 0,5").replace("1.0", "1,0"),
        ];
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let encoded = [
            utf16(&texts[0], u16::to_le_bytes),
            utf16(&texts[0], u16::to_be_bytes),
            encoding_rs::WINDOWS_1252.encode(&texts[10]).0.into_owned(),
        ];
        for (index, bytes) in texts.iter().map(|text| text.as_bytes().to_vec()).chain(encoded).enumerate() {
            assert!(outcome(&bytes) == expected, "{format}, form {index}");
            assert_eq!(
                TextFile::read("sample", &bytes[..]).unwrap().to_bytes(),
                bytes,
                "{format}, form {index} is saved as it was"
            );
        }
    }
}

#[test]
fn a_code_page_is_detected_and_kept() {
    for (charset, text) in [
        (encoding_rs::WINDOWS_1251, "Аксиома: X\nПравило: X -> F[-X]\nУгол: 35°"),
        (encoding_rs::SHIFT_JIS, "公理 F+F\nルール F=F-F\n次数 2"),
        (encoding_rs::GBK, "公理：F\n规则：F → FF\n角度：35°"),
    ] {
        let bytes = charset.encode(text).0;
        let file = TextFile::decode("sample", &bytes).unwrap();
        assert_eq!((file.text.as_str(), &file.to_bytes()[..]), (text, &bytes[..]));
    }
    let unmarked: Vec<u8> = "axiom: F".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(TextFile::decode("sample", &unmarked).unwrap_err().to_string().contains("in UTF-8"));
}

#[test]
fn a_long_dash_is_two_hyphens_with_a_warning() {
    for text in
        ["n: 1\naxiom: F\nF -> F—F", "iter: 1\nrot: 9\nstart: F\nF: F—F", "base F—F", "K {\nangle 4\naxiom F—F\n}"]
    {
        assert_eq!(word(text), "F--F");
        assert!(warnings(text).contains("long dash"), "{text}");
    }
    assert_eq!(warnings("# prose — with a dash\naxiom: F"), "");
}

#[test]
fn spellings_of_the_book_notation() {
    for text in [
        "n=2; delta=30\nω: A\np1: A → FA",
        "n=2, δ=30°\nω : A\np1 : A : * --> FA",
        "Lsystem: 1\nDerivation length: 2 /* steps */\nAxiom: A\nA --> F\n\tA\nendlsystem",
        "#define maxgen 2\nSTART : A\nA -> (.5) FA\n  -> (.5) FA",
        "dlength: k\nk = 2\naxiom = A\nA = FA",
        "iterations: 2 # two of them\naxiom: A # the seed\n* < A > * -> FA # grow one step",
        "axiom: A; n = 2\nA => FA",
        "  iterations: 2\n  axiom: A\n  A -> F A : 1\n",
    ] {
        assert_eq!((word(text).as_str(), warnings(text).as_str()), ("FFA", ""), "{text}");
    }
    assert_eq!(word("n: 1\nmodules: plant pl\naxiom: plant pl p\nplant -> F\npl -> G"), "FGp");
    assert_eq!(word("n: 1\naxiom: F//;#F\nF -> F # F"), "F#F//;#F#F");
    assert_eq!(
        word("n: 1\n#define a 1 + 1\naxiom: F(a*3, -2^2, 2^3^2, 7%4, !0 && 1 = 1, sin(30))"),
        "F(6,-4,512,3,1,0.5)"
    );
    assert_eq!(word("alphabet: cap3027\nn: 1\naxiom: A>*\nA = A->B\n> -> <"), "A->B<*");
}

#[test]
fn colby_rules() {
    assert_eq!(word("base (2)FF\nrule F F+"), "F(2)+++F+++");
    assert_eq!(word("base (2)FF\nrule (x)F (x*2)F"), "F(16)F");
    assert_eq!(word("base F rule F G rule F H"), "H");
    for (rule, successors) in [
        ("F (50) f [!(30) -F<g(5)L>] [!(40)+F<g(5)L>]!F", 1),
        ("(x) f (1.5*x) f (1.25*x) f (1.7*x) f", 3),
        ("F F\n  [+F] FF", 2),
    ] {
        let grammar = Grammar::parse(&format!("base F(1)f\nrule {rule}")).unwrap();
        assert_eq!(grammar.productions.rules.len(), successors, "{rule}");
        assert!(grammar.warnings()[0].to_string().contains("it is read as: rule"));
    }
    assert_eq!(Grammar::parse("base F\nrule F FF [+F]").unwrap().productions.rules.len(), 2);
}

#[test]
fn an_error_in_one_fractint_entry_leaves_the_others() {
    let text = "{ prose, with Axiom in it\n}\nBad {\nAngle x\n}\nGood { Angle 4\n axiom f\n f=f+\n F=@IQ4g\n g=\n}";
    assert_eq!(entry_names(&TextFile::new("a.l", text), None), ["Bad", "Good"]);
    assert_eq!(Grammar::parse(text).unwrap_err().line(), Some(4));
    let read = |entry: &str| {
        Grammar::parse_with("a.l", text, &ReadOptions { entry: Some(entry.into()), ..ReadOptions::default() })
    };
    assert_eq!(
        read("GOOD").unwrap().derive(&Options { iterations: Some(2), ..Options::default() }).unwrap().to_string(),
        "F+@(0.5)G+@(0.5)"
    );
    assert!(read("Godo").unwrap_err().to_string().contains("did you mean `Good`?"));
}

#[test]
fn errors_name_the_place_the_cause_and_a_fix() {
    for (text, place, expected) in [
        ("", (1, 1), "is empty"),
        ("angle: 30", (1, 1), "add a line such as `axiom: F`"),
        ("axiom: F\nF -> F(2", (2, 7), "never closed"),
        ("axiom: −F\nA(len) → F(lem)", (2, 12), "did you mean `len`?"),
        ("axiom: F(2x)", (1, 11), "write `2*x`"),
        ("axiom: F(1/0)", (1, 10), "division by zero"),
        ("axiom: F\nplant -> F", (2, 1), "modules: plant"),
        ("axiom: F\nX, F -> F", (2, 1), "no word has its `X`"),
        ("n: 2.5\naxiom: F", (1, 4), "whole number"),
        ("axiom: F /* oops", (1, 10), "never closed"),
        ("axiom: F(func(1,2))", (1, 10), "`func()` is not supported"),
        ("axiom: F@Gs", (1, 9), "`@Gs` is not supported"),
        ("axiom: A(1)\nA(t) : {t=1;} t>0 -> F", (2, 8), "statement blocks"),
        ("Axiom: A\nA :\n    produce F", (3, 5), "Python"),
        ("organ: leaf shape=ovel\naxiom: F", (1, 19), "did you mean `oval`?"),
        ("iter: 3\nrot: 1 2\nstart: F", (2, 6), "three angles"),
        ("iter: 3\nstrat: F", (2, 1), "did you mean `start`?"),
        ("base F\nrule FF F", (2, 6), "one symbol"),
        ("0 0 0\n1 2", (2, 1), "three numbers"),
    ] {
        let error = Grammar::parse(text).unwrap_err();
        assert_eq!(error.line().zip(error.column()), Some(place), "{error}");
        assert!(error.to_string().contains(expected), "{error}");
        assert!(text.is_empty() || error.to_string().contains(&format!("<text>:{}:{}", place.0, place.1)), "{error}");
    }
}

#[test]
fn common_mistakes_get_warnings() {
    for (text, expected) in [
        ("axiom: F\nX -> F", "`X` never appears"),
        ("axiom: F(1)\nF -> FF", "appears with 1"),
        ("axiom: F\nF -> FF\nF -> F", "an earlier rule"),
        ("draw: G\naxiom: A\nA -> AB", "draws nothing"),
        ("axiom: FFF\nFF -> F", "several modules in a row"),
        ("axiom: F[+F", "has no `]`"),
        ("axiom: F\nitertions: 3", "did you mean `iterations`?"),
        ("axiom: F~petal", "plain leaf"),
        ("iter: 1\nrot: 9\nstart: F\nF(0.5): F\nF(0.2): FF", "sum to 0.7"),
    ] {
        assert!(warnings(text).contains(expected), "{text}: {}", warnings(text));
    }
}

#[test]
fn each_format_has_room_for_more_symbols_than_a_byte() {
    let letters: String = ('一'..).take(400).collect();
    let last = letters.chars().last().unwrap();
    for text in [
        format!("n: 1\naxiom: {letters}\n{last} -> F"),
        format!("Generations: 1\nPremise: {letters}\n{last}=F"),
        format!("iter: 1\nrot: 9\nstart: {letters}\n{last}: F"),
        format!("base {letters}\nrule {last} F"),
    ] {
        assert_eq!(word(&text), letters.replace(last, "F"));
    }
    let model = format!("Lsystem: 1\nderivation length: 1\nAxiom: {letters}@O\n{last} > @ --> F\nendlsystem");
    let options = Options::default();
    let word = Grammar::parse_with("wide.l", &model, &ReadOptions::default()).unwrap().derive(&options).unwrap();
    let skeleton = Skeleton::with_options(&word, &options).unwrap();
    assert_eq!([skeleton.segments.len(), skeleton.spheres.len()], [1, 1]);
}

#[test]
fn the_limits_of_reading() {
    let nested = |depth: usize| Grammar::parse(&format!("axiom: F({}1{})", "(".repeat(depth), ")".repeat(depth)));
    assert!(nested(256).is_ok());
    assert!(nested(257).unwrap_err().message().contains("256"));
    assert!(nested(100_000).is_err());
    assert_eq!(word(&format!("n: 1\naxiom: F(1)\nF(x) -> F({})", vec!["x"; 100_000].join("+"))), "F(100000)");
    assert!(Grammar::parse(&" ".repeat((16 << 20) + 1)).unwrap_err().message().contains("16 MB"));
    assert!(
        TextFile::read("picture", &b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR with more bytes"[..])
            .unwrap_err()
            .message()
            .contains("not a text file")
    );
}

#[test]
fn every_builtin_grammar_draws_without_warnings() {
    for name in builtin::names() {
        let grammar = Grammar::builtin(name).unwrap();
        assert_eq!(grammar.warnings(), [], "{name}");
        assert!(!Skeleton::new(&grammar.derive(&Options::default()).unwrap()).unwrap().segments.is_empty(), "{name}");
        assert!(!builtin::summary(name).is_empty(), "{name}");
    }
}

#[test]
fn every_grammar_in_the_manual_reads_without_warnings() {
    let pages = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs")).unwrap();
    let pages: Vec<String> = pages.filter_map(|page| std::fs::read_to_string(page.unwrap().path()).ok()).collect();
    let blocks: Vec<&str> = pages
        .iter()
        .flat_map(|page| page.split("```lsys\n").skip(1))
        .filter_map(|rest| rest.split("```").next())
        .collect();
    assert!(blocks.len() >= 10);
    let options =
        ReadOptions::default().stored_at(Some(&Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/example.lsys")));
    for block in blocks {
        assert_eq!(Grammar::parse_with("example", block, &options).unwrap().warnings(), [], "{block}");
    }
}

fn mutated_samples() -> impl Strategy<Value = String> {
    const PIECES: &[&str] = &[
        "\n",
        "\n",
        "\n  ",
        "var: v = 1, w[2]\n",
        "function: g (0,1) (1,2)\n",
        "contour: c (1,0) (0,1) (-1,0)",
        "setup: { v += w[1] }",
        "A(x) { if x > 0 { y = x } else { v = g(x) } } -> ",
        "?P(0,0)",
        "@tube",
        "@contour(c)",
        "organ: o patch=(0,0,0)",
        " ",
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        "<",
        ">",
        ":",
        ";",
        ",",
        "=",
        "->",
        "-->",
        "→",
        "—",
        "ω",
        "é",
        "#",
        "#define ",
        "/*",
        "*/",
        "~",
        "@",
        "@O",
        "%",
        "$",
        "!",
        ".",
        "*",
        "F",
        "A",
        "x",
        "t",
        "0",
        "1",
        "1e308",
        "-1",
        "(x)",
        "ran(",
        "axiom: ",
        "n=",
        "rep: ",
        "rule ",
        "base ",
        "Angle ",
        "organ: ",
        "modules: ",
        "palette: ",
        "ignore: ",
        "homomorphism",
        "decomposition",
        "alphabet: cap3027",
        "tropism: ",
        "\"",
        "'",
        "`",
        "**",
        "//",
        "• ",
        "- ",
        "Rule 1: ",
        "rules: ",
        " some words ",
        "length factor: ",
        "\\u",
        "\u{feff}",
        "\0",
    ];
    let edit = (any::<prop::sample::Index>(), prop::sample::select(PIECES), 0..4_usize);
    (prop::sample::select(&SAMPLES[..]), prop::collection::vec(edit, 1..8)).prop_map(|((_, sample), edits)| {
        edits.into_iter().fold(sample.to_owned(), |mut text, (place, piece, removed)| {
            let at = text.floor_char_boundary(place.index(text.len() + 1));
            text.replace_range(at..text.ceil_char_boundary(at + removed), piece);
            text
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_gives_a_grammar_or_an_error(text in prop_oneof![9 => mutated_samples(), 1 => any::<String>()]) {
        for format in Format::ALL.iter().copied().map(Some).chain([None]) {
            let options = Options { iterations: Some(2), max_symbols: 10_000, ..Options::default() };
            let drawn = Grammar::parse_with("text", &text, &ReadOptions { format, ..ReadOptions::default() }).and_then(|grammar| {
                let skeleton = Skeleton::new(&grammar.derive(&options)?)?;
                Ok(grammar.warnings().iter().chain(skeleton.warnings()).map(ToString::to_string).collect::<Vec<_>>())
            });
            let messages = drawn.unwrap_or_else(|error| vec![error.to_string()]);
            prop_assert!(messages.iter().all(|message| message.starts_with("error: ") || message.starts_with("warning: ")));
        }
    }
}
