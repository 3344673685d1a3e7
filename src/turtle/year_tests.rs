use super::{Bounds, Skeleton};
use crate::{
    diagnostics::ErrorKind,
    grammar::{Grammar, Options, Site},
};

fn options(site: Site, age: u64, seed: u64) -> Options {
    Options { site, iterations: Some(age), seed: Some(seed), ..Options::default() }
}

fn grown(grammar: &Grammar, options: &Options) -> Skeleton {
    Skeleton::new(&grammar.derive(options).unwrap()).unwrap()
}

/// The parameters of each `A` after one year.
fn parameters_of_a(text: &str) -> Vec<Vec<f64>> {
    let word = Grammar::parse(text).unwrap().derive(&options(Site::Open, 1, 1)).unwrap();
    word.symbols().filter(|(name, _)| *name == "A").map(|(_, parameters)| parameters.to_vec()).collect()
}

fn assert_near(found: &[f64], expected: &[f64]) {
    assert!(
        found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 2e-3 * b.abs().max(1.0)),
        "{found:?} for {expected:?}"
    );
}

#[test]
fn foliage_and_wood_are_summed_toward_the_base() {
    let all = parameters_of_a(
        "axiom: A(0,0,0,0) F(100) [+(60) A(0,0,0,0) F(50) @foliage(0.01)] f(7) A(0,0,0,0) F(20) ~leaf(0.2)\n\
         organ: leaf\nA(a,b,c,d) -> A(100*foliage(), 100*gathered(), wood(), elevation())",
    );
    assert_near(&all.concat(), &[2.6, 2.6, 170.0, 0.0, 1.0, 1.0, 50.0, 100.0, 1.6, 1.6, 20.0, 107.0]);
}

#[test]
fn a_fork_shares_the_vigour_by_its_dominance() {
    for (dominance, expected) in [(0.5, [4.0, 1.0, 3.0]), (0.75, [4.0, 0.4, 3.6]), (0.25, [4.0, 2.0, 2.0])] {
        let all = parameters_of_a(&format!(
            "axiom: @dominance({dominance}) A(0) F(100) [+(60) A(0) F(50) @foliage(0.01)] A(0) F(20) @foliage(0.03)\n\
             A(v) -> A(100*vigour())"
        ));
        assert_near(&all.concat(), &expected);
    }
}

#[test]
fn a_bud_senses_the_shade_above_it_and_the_side_that_is_lit() {
    let all = parameters_of_a(
        "axiom: F(10) A(0,0) F(1) [-(90) f(1) @foliage(1) f(1) @foliage(1)] @foliage(1) F(9) A(0,0)\n\
         A(l,x) -> A(light(), light_x())",
    );
    assert!(all[0][0] < 0.92, "{all:?}");
    assert!(all[0][1] < -0.005, "{all:?}");
    assert!(all[1][0] > 0.999, "{all:?}");
}

#[test]
fn a_cut_branch_is_gone_in_its_own_year() {
    let grammar = Grammar::parse("axiom: F[+(30)&(5)A F][+F A F]F\nA : light() > 0 -> %").unwrap();
    assert_eq!(grammar.derive(&options(Site::Open, 1, 1)).unwrap().to_string(), "F[+F]F");
}

#[test]
fn going_on_from_a_younger_tree_gives_the_same_as_starting_anew() {
    let grammar = Grammar::builtin("birch").unwrap();
    let options = options(Site::Edge, 20, 4);
    let younger = grammar.derive_at_age(None, 7, &options).unwrap();
    assert!(
        grammar.derive_at_age(Some(&younger), 20, &options).unwrap().modules
            == grammar.derive(&options).unwrap().modules
    );
}

#[test]
fn an_oak_takes_its_shape_from_its_site() {
    let oak = Grammar::builtin("oak").unwrap();
    for seed in 1..=6 {
        let [open, stand, edge] =
            [Site::Open, Site::Stand, Site::Edge].map(|site| grown(&oak, &options(site, 80, seed)).bounds());
        let width_ratios = |Bounds { min, max }: Bounds| [0, 2].map(|axis| (max[axis] - min[axis]) / max[1]);
        assert!(
            width_ratios(open).iter().all(|&open| width_ratios(stand).iter().all(|&stand| open > 1.6 * stand)),
            "{seed}"
        );
        assert!(edge.max[0] > -1.5 * edge.min[0], "{seed}: {edge:?}");
    }
}

#[test]
fn trees_in_a_stand_have_the_sizes_of_the_yield_tables() {
    // Age, top height and top diameter.
    for (name, table) in [
        ("oak", [(40, 16.3, 0.189), (80, 24.4, 0.37), (120, 29.0, 0.54)]),
        ("beech", [(40, 15.3, 0.144), (80, 28.6, 0.409), (120, 35.4, 0.634)]),
        ("spruce", [(40, 19.0, 0.268), (80, 31.8, 0.478), (110, 36.2, 0.576)]),
        ("pine", [(40, 17.3, 0.238), (80, 26.5, 0.421), (120, 30.7, 0.563)]),
        ("birch", [(40, 20.5, 0.258), (50, 22.6, 0.294), (60, 24.1, 0.322)]),
        ("ash", [(40, 23.0, 0.227), (80, 29.9, 0.406), (120, 32.7, 0.542)]),
        ("maple", [(40, 21.1, 0.209), (80, 27.8, 0.378), (120, 30.6, 0.502)]),
        ("poplar", [(20, 22.8, 0.255), (30, 29.3, 0.391), (40, 32.4, 0.466)]),
    ] {
        for (age, height, diameter) in table {
            let tree = grown(&Grammar::builtin(name).unwrap(), &options(Site::Stand, age, 1));
            let found = (tree.bounds().max[1], tree.breast_diameter());
            assert!((found.0 / height - 1.0).abs() < 0.08, "{name} {age}: {found:?}");
            assert!((found.1 / diameter - 1.0).abs() < 0.2, "{name} {age}: {found:?}");
        }
    }
}

#[cfg(feature = "app")]
#[test]
fn between_two_years_nothing_jumps() {
    use crate::grammar::AnimationSteps;
    for name in ["oak", "spruce"] {
        let grammar = Grammar::builtin(name).unwrap();
        let options = options(Site::Edge, 30, 2);
        let mut years = super::YearCache::default();
        let mut measure = |step| {
            let (_, skeleton) = years.at(&grammar, &options, step).unwrap();
            let wood = skeleton.segments.iter().map(|segment| segment.start.distance(segment.end)).sum::<f32>();
            let foliage = skeleton.leaves.iter().map(|leaf| leaf.position * leaf.size).sum::<glam::Vec3>();
            let is_joined = |segment: &super::Segment| {
                segment.parent().is_none_or(|parent| skeleton.segments[parent].end.distance(segment.start) < 0.3)
            };
            assert!(skeleton.segments.iter().all(is_joined), "{name} {step}");
            foliage.extend(wood)
        };
        let all: Vec<_> = (20 * AnimationSteps::PER_YEAR..=23 * AnimationSteps::PER_YEAR).map(&mut measure).collect();
        assert!(all.array_windows().all(|[a, b]| (a.w / b.w - 1.0).abs() < 0.02), "{name}");
        assert!(all.array_windows().all(|[a, b]| a.distance(*b) < 0.02 * a.length()), "{name}");
        assert_eq!(measure(20 * AnimationSteps::PER_YEAR), all[0], "rewound");
    }
}

#[test]
fn a_homomorphism_draws_a_module_alike_each_year() {
    let grammar =
        Grammar::parse("organ: leaf\naxiom: A\nA : light() > 0 -> [B] F A\nhomomorphism\nB -> ~leaf(ran(1))").unwrap();
    let grammar_of_prefixes =
        Grammar::parse("organ: leaf\naxiom: A F\nA : light() >= 0 -> A [B] F\nhomomorphism\nB -> ~leaf(ran(1))")
            .unwrap();
    let sizes =
        |grammar, age| Vec::from_iter(grown(grammar, &options(Site::Open, age, 1)).leaves.iter().map(|leaf| leaf.size));
    assert!(sizes(&grammar, 6).starts_with(&sizes(&grammar, 4)));
    assert_ne!(sizes(&grammar, 2)[0], sizes(&grammar, 2)[1]);
    assert!(sizes(&grammar_of_prefixes, 6).ends_with(&sizes(&grammar_of_prefixes, 4)));
}

#[test]
fn an_invalid_life_is_refused_at_its_line() {
    for (text, line, says) in [
        ("axiom: F\nlife: height=tall", 2, "must name a function"),
        ("function: tall (0,5) (9,1)\nlife: height=tall\naxiom: F", 2, "must rise"),
        (
            "life: span=50\niterations: 80\naxiom: A\nA -> AAAAAAAA",
            2,
            "at 8 years the word is longer than the limit of 4,000,000",
        ),
        ("axiom: F\nlife: shade=2", 2, "from 0.01 to 0.9"),
        ("axiom: F\nlife: spam=20", 2, "span"),
        ("life: span=50\niterations: 1001\naxiom: F", 2, "limit of 1,000 years"),
        ("life: span=50\niterations: 900\naxiom: F(1)\nF(x) -> F(2*x)", 2, "too large"),
    ] {
        let error = Grammar::parse(text).and_then(|grammar| grammar.derive(&Options::default())).unwrap_err();
        assert!(error.message().contains(says), "{error}");
        assert_eq!(error.line(), Some(line), "{error}");
    }
    let options = options(Site::Open, 1000, 1);
    options.progress.cancel();
    assert_eq!(Grammar::builtin("oak").unwrap().derive(&options).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn names_of_light_functions_stay_free_for_constants_and_parameters() {
    let grammar =
        Grammar::parse("#define light 2\nlife: long\niterations: 1\naxiom: A(3)\nA(wood) -> F(wood*light)").unwrap();
    assert!(!grammar.program.grows_by_years);
    assert_eq!(grammar.derive(&Options::default()).unwrap().to_string(), "F(6)");
}
