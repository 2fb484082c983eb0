//! The primitives and the loops, on one thread: a network of the paper's size and one of ten thousand arcs.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/paper/networks.rs"]
mod networks;

use std::time::Duration;

use criterion::{Criterion as Bench, criterion_group, criterion_main};
use fastrand::Rng;
use rmcif::classic::scenario_flows;
use rmcif::heuristics::Parameters;
use rmcif::network::{Criterion, Monitor, Network};
use rmcif::procedures::{center, cheapest, compose, decompose, harmonize, perturb, reduce_cost, round, with_value};
use rmcif::{Method, Settings, solve};

fn sizes() -> [(&'static str, Network); 2] {
    [("144-arcs", networks::layered(8, 3, 10, 0)), ("10k-arcs", networks::layered(25, 17, 30, 0))]
}

fn primitives(bench: &mut Bench) {
    for (size, network) in &sizes() {
        let (monitor, rng) = (&Monitor::default(), &mut Rng::with_seed(0));
        let solved = scenario_flows(network, &[0, 1], monitor).unwrap();
        let (f, g) = (&solved[0].flow(network), &solved[1].flow(network));
        let (costs, mean) = (network.costs.scenario(0, f.len()), center(network, [f, g].into_iter()));
        let lists = [f, g].map(|flow| decompose(network, flow));
        let mut group = bench.benchmark_group(*size);
        group.bench_function("score", |b| b.iter(|| network.costs.of_flow(f)));
        group.bench_function("cheapest", |b| b.iter(|| cheapest(network, &costs, monitor)));
        group.bench_function("with_value", |b| b.iter(|| with_value(network)));
        group.bench_function("decompose", |b| b.iter(|| decompose(network, f)));
        group.bench_function("compose", |b| b.iter(|| compose(network, &lists[0], &lists[1], rng, monitor)));
        group.bench_function("round", |b| b.iter(|| round(network, &mean, monitor)));
        group.bench_function("reduce_cost", |b| b.iter(|| reduce_cost(network, f, 1, rng, monitor)));
        group.bench_function("perturb", |b| b.iter(|| perturb(network, f, rng)));
        group.bench_function("harmonize", |b| b.iter(|| harmonize(network, f, g, rng)));
    }
}

fn loops(bench: &mut Bench) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for (size, network) in &sizes() {
        for name in ["ls-1", "ec-1", "ec-5", "ec-9"] {
            let settings = Settings {
                criterion: Criterion::Deviation,
                method: Method::Paper { variant: name.parse().unwrap(), parameters: Parameters::default() },
                seed: 0,
                initial: None,
                scenario_optima: None,
                probabilities: None,
            };
            let run = || solve(network, &settings, &Monitor::default(), &|_| false);
            bench.bench_function(&format!("{size}/{name}"), |b| b.iter(|| pool.install(run)));
        }
    }
}

fn quick() -> Bench {
    Bench::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1))
}

criterion_group! { name = all; config = quick(); targets = primitives, loops }
criterion_main!(all);
