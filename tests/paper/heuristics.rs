use std::time::Duration;

use fastrand::Rng;
use rmcif::heuristics::{Operators, Parameters, Population, VARIANTS, Variant};
use rmcif::network::{Criterion, Monitor, Network, Score, Solution, Status};
use rmcif::{Method, Outcome, Settings, solve};

use crate::networks::{layered, random};

fn settings(variant: Variant, criterion: Criterion, parameters: &Parameters) -> Settings {
    let method = Method::Paper { variant, parameters: parameters.clone() };
    Settings { criterion, method, seed: 7, initial: None, scenario_optima: None, probabilities: None }
}

/// Solves, and checks that the flow is feasible and that its costs and score recount.
fn recounted(network: &Network, settings: &Settings, monitor: &Monitor) -> Outcome {
    let outcome = solve(network, settings, monitor, &|_| false).unwrap();
    network.from_given(&outcome.flow).unwrap();
    let cost = |s: usize| outcome.flow.iter().enumerate().map(|(arc, x)| x * network.costs.arc(arc)[s]).sum();
    assert_eq!(outcome.scenario_costs, (0..network.scenarios()).map(cost).collect::<Vec<i64>>());
    if let Some(score) = outcome.score {
        let offset = |s: usize| outcome.scenario_optima.as_ref().map_or(0, |optima| optima[s]);
        assert_eq!(Some(score), (0..network.scenarios()).map(|s| Score::whole(cost(s) - offset(s))).max());
    }
    outcome
}

#[test]
fn every_variant_gives_a_feasible_flow_that_recounts() {
    for seed in 0..120 {
        let (network, mut rng) = (random(seed, if seed % 7 == 0 { 1_000_000_000 } else { 1 }), Rng::with_seed(seed));
        let parameters = Parameters {
            neighborhood_size: rng.usize(1..8),
            population_size: rng.usize(1..8),
            no_improvement_limit: 10,
            generation_limit: Some(30),
            mutation_threshold: 30.0,
            offspring: rng.usize(1..4),
            ..Parameters::default()
        };
        let criterion = if rng.bool() { Criterion::Absolute } else { Criterion::Deviation };
        for (_, variant) in VARIANTS {
            recounted(&network, &settings(variant, criterion, &parameters), &Monitor::default());
        }
    }
}

#[test]
fn a_seed_gives_the_same_flow_on_any_number_of_threads() {
    // Large enough that neighbourhoods use threads too.
    let network = layered(20, 4, 4, 0);
    let limits = Parameters { iteration_limit: Some(4), generation_limit: Some(5), ..Parameters::default() };
    let parameters = Parameters { offspring: 4, mutation_threshold: 20.0, ..limits };
    for (name, variant) in VARIANTS {
        let settings = settings(variant, Criterion::Deviation, &parameters);
        let flows = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| recounted(&network, &settings, &Monitor::default()).flow)
        });
        assert_eq!(flows[0], flows[1], "{name}");
    }
}

#[test]
fn a_run_with_no_time_still_gives_a_flow() {
    for (_, variant) in VARIANTS {
        for criterion in [Criterion::Absolute, Criterion::Deviation] {
            let settings = settings(variant, criterion, &Parameters::default());
            let outcome = recounted(&layered(4, 3, 5, 0), &settings, &Monitor::new(Some(Duration::ZERO)));
            assert_eq!((outcome.status, outcome.score.is_none()), (Status::Limit, criterion.needs_optima()));
        }
    }
}

#[test]
fn no_variant_loses_a_better_initial_flow() {
    let (network, monitor) = (layered(5, 3, 8, 1), Monitor::default());
    let ec9 = settings("ec-9".parse().unwrap(), Criterion::Absolute, &Parameters::default());
    let good = recounted(&network, &ec9, &monitor);
    assert_eq!(good.status, Status::Stalled);
    let idle = Parameters { iteration_limit: Some(0), generation_limit: Some(0), ..Parameters::default() };
    for (name, variant) in VARIANTS {
        let mut settings = settings(variant, Criterion::Absolute, &idle);
        assert!(recounted(&network, &settings, &monitor).score > good.score, "{name}");
        settings.initial = Some(good.flow.clone());
        let outcome = recounted(&network, &settings, &monitor);
        assert!(outcome.score <= good.score && outcome.status == Status::Limit, "{name}");
    }
}

fn scoring(score: i64) -> Solution {
    Solution { flow: Vec::new(), costs: Vec::new(), score: Score::whole(score) }
}

fn scores(population: &Population) -> Vec<i64> {
    population.members().iter().map(|member| member.score.floor()).collect()
}

#[test]
fn a_child_meets_its_twin_or_replaces_a_loser() {
    let parameters = Parameters { tournament_size: 50, ..Parameters::default() };
    for (child, expected) in
        [(196, [100, 196, 300]), (204, [100, 200, 300]), (206, [100, 200, 206]), (99, [99, 200, 300])]
    {
        let mut population = Population::new([100, 200, 300].map(scoring).into());
        population.insert(scoring(child), &parameters, &mut Rng::with_seed(0));
        assert_eq!((scores(&population), population.best().score.floor()), (expected.into(), expected[0]));
    }
}

#[test]
fn mutation_spares_the_best() {
    struct Ruin;
    impl Operators for Ruin {
        fn crossover(&self, first: &Solution, _: &Solution, _: &mut Rng) -> Solution {
            first.clone()
        }
        fn mutate(&self, _: &Solution, _: &mut Rng) -> Solution {
            scoring(9)
        }
    }
    let parameters = Parameters { mutation_threshold: 100.0, ..Parameters::default() };
    let (mut population, mut rng) = (Population::new([3, 0, 2].map(scoring).into()), Rng::with_seed(0));
    assert!(!(0..50).any(|_| population.generation(&Ruin, &parameters, &mut rng)));
    assert_eq!(scores(&population), [9, 0, 9]);
}
