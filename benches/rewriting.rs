//! Benchmarks rewriting against the crates `lindenmayer` and `symbios`, on the same grammars and with each producing
//! the whole word. Also benchmarks the turtle.

use std::hint::black_box;

use criterion::{
    BenchmarkGroup, Criterion, SamplingMode, Throughput, criterion_group, criterion_main, measurement::WallTime,
};
use lindenwood::{Grammar, Options, Skeleton};

fn at_depth(depth: u64) -> Options {
    let mut options = Options::default();
    options.iterations = Some(depth);
    options
}

fn group<'a>(criterion: &'a mut Criterion, name: &str) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    group
}

/// `work` returns the length of its word, which differs between crates for a stochastic grammar.
fn measure(group: &mut BenchmarkGroup<WallTime>, name: &str, work: impl Fn() -> usize) {
    group.throughput(Throughput::Elements(work() as u64)).bench_function(name, |bencher| bencher.iter(&work));
}

fn ours(group: &mut BenchmarkGroup<WallTime>, name: &str, depth: u64) {
    let grammar = Grammar::builtin(name).expect("it is built in");
    let options = at_depth(depth);
    measure(group, "lindenwood", || black_box(grammar.derive(&options)).expect("it fits").len());
}

fn deterministic(criterion: &mut Criterion) {
    let mut group = group(criterion, "deterministic");
    let rules = [('X', "F-[[X]+X]+F[+FX]-X"), ('F', "FF")];
    let peer = lindenmayer::LSystem::new("X".into(), &rules);
    measure(&mut group, "lindenmayer", || black_box(peer.string(11)).len());
    ours(&mut group, "abop-1-24f", 11);
    measure(&mut group, "lindenwood::generate", || black_box(lindenwood::generate(11, "X", &rules)).len());
}

fn stochastic(criterion: &mut Criterion) {
    let mut group = group(criterion, "stochastic");
    let peer = lindenmayer::LSystemStochastic::new(
        "F".into(),
        &[('F', vec![("F[+F]F[-F]F", 0.33), ("F[+F]F", 0.33), ("F[-F]F", 0.34)])],
    );
    measure(&mut group, "lindenmayer", || black_box(peer.string(12, Some(1))).len());
    ours(&mut group, "lsysStochastic", 12);
}

fn parametric(criterion: &mut Criterion) {
    const RULES: [&str; 3] = [
        "A(l,w) -> !(w) F(l) [ &(45) B(l*0.6,w*0.707) ] /(137.5) A(l*0.9,w*0.707)",
        "B(l,w) -> !(w) F(l) [ -(45) $ C(l*0.6,w*0.707) ] C(l*0.9,w*0.707)",
        "C(l,w) -> !(w) F(l) [ +(45) $ B(l*0.6,w*0.707) ] B(l*0.9,w*0.707)",
    ];
    let mut group = group(criterion, "parametric");
    measure(&mut group, "symbios", || {
        let mut peer = symbios::System::new();
        peer.max_capacity = usize::MAX;
        RULES.iter().for_each(|rule| peer.add_rule(rule).expect("the rule is valid"));
        peer.set_axiom("A(1,10)").expect("the axiom is valid");
        peer.derive(20).expect("it fits");
        black_box(&peer).state.len()
    });
    ours(&mut group, "abop-2-6", 20);
}

fn turtle(criterion: &mut Criterion) {
    let mut group = group(criterion, "turtle");
    for (name, depth) in [("abop-1-24f", 10), ("abop-2-6", 19)] {
        let options = at_depth(depth);
        let word = Grammar::builtin(name).and_then(|grammar| grammar.derive(&options)).expect("it fits");
        measure(&mut group, name, || black_box(Skeleton::new(&word)).map(|_| word.len()).expect("it fits"));
    }
}

criterion_group!(benches, deterministic, stochastic, parametric, turtle);
criterion_main!(benches);
