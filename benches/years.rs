//! Growing one tree through its years, and ageing a forest.

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use lindenwood::{Forest, Grammar, Options, Progress, Scene, Site};

fn tree(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("oak of 80 years");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    let oak = Grammar::builtin("oak").expect("it is built in");
    for site in [Site::Open, Site::Edge, Site::Stand] {
        let mut options = Options::default();
        options.site = site;
        group.bench_function(site.to_string(), |bencher| bencher.iter(|| oak.derive(&options).expect("it fits")));
    }
}

/// The cost of the years is what a row takes more than that of none.
fn forest(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("island");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for trees in [20_000, 200_000] {
        for years in [0.0, 100.0, 200.0] {
            let mut scene = Scene::default();
            scene.set_trees(trees);
            scene.set_years(years);
            let grow = || Forest::new(&scene, &Progress::default()).expect("it fits");
            group.bench_function(format!("{trees} trees, {years} years"), |bencher| bencher.iter(grow));
        }
    }
}

criterion_group!(benches, tree, forest);
criterion_main!(benches);
