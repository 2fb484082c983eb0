//! The contracts of the paper's Table 1.

use std::collections::HashSet;

use fastrand::Rng;
use rmcif::classic::{max_flow_value, uncut_graph};
use rmcif::network::{Monitor, Network};
use rmcif::procedures::{add, augment, center, cheapest, compose, decompose, harmonize, perturb, reduce_cost, round};

use crate::networks::{layered, random};

/// The cheapest flow under random costs.
fn some_flow(network: &Network, rng: &mut Rng) -> Vec<i64> {
    let costs: Vec<i64> = (0..network.graph.arcs()).map(|_| rng.i64(-9..=9)).collect();
    cheapest(network, &costs, &Monitor::default()).unwrap().unwrap().flow
}

/// Calls `check` with many networks, some with billions of units, and two flows on each.
fn for_all(check: impl Fn(&Network, &[i64], &[i64], &mut Rng)) {
    for seed in 0..1000 {
        let (network, mut rng) = (random(seed, if seed % 7 == 0 { 1_000_000_000 } else { 1 }), Rng::with_seed(seed));
        check(&network, &some_flow(&network, &mut rng), &some_flow(&network, &mut rng), &mut rng);
    }
}

#[test]
fn decomposition_gives_simple_routes_that_sum_to_the_flow() {
    for_all(|network, flow, _, _| {
        let (graph, found) = (&network.graph, decompose(network, flow));
        assert_eq!(found.paths.iter().map(|(_, amount)| amount).sum::<i64>(), network.value);
        assert!(found.paths.iter().len() + found.cycles.iter().len() <= graph.arcs() + 1);
        let mut parts = Vec::new();
        for (routes, is_path) in [(&found.paths, true), (&found.cycles, false)] {
            for (arcs, amount) in routes.iter() {
                let tails: Vec<usize> = arcs.iter().map(|&arc| graph.tail(arc as usize)).collect();
                let heads: Vec<usize> = arcs.iter().map(|&arc| graph.head(arc as usize)).collect();
                let (start, end) = if is_path { (network.source, network.sink) } else { (tails[0], tails[0]) };
                assert_eq!([&tails[..], &[end]].concat(), [&[start], &heads[..]].concat());
                assert_eq!(heads.iter().collect::<HashSet<_>>().len(), arcs.len());
                parts.push(
                    (0..graph.arcs() as u32).map(|arc| amount * i64::from(arcs.contains(&arc))).collect::<Vec<_>>(),
                );
            }
        }
        assert_eq!(add(network, &parts), add(network, [flow]));
    });
}

#[test]
fn the_rounded_centre_is_feasible() {
    for_all(|network, f, g, _| {
        let mean = center(network, [f, g].into_iter());
        assert!((0..f.len()).all(|arc| 2.0 * mean[arc] == (f[arc] + g[arc]) as f64));
        assert!(network.is_feasible(&round(network, &mean, &Monitor::default()).unwrap()));
    });
}

#[test]
fn composition_is_feasible() {
    for_all(|network, f, g, rng| {
        let child = compose(network, &decompose(network, f), &decompose(network, g), rng, &Monitor::default());
        assert!(network.is_feasible(&child.unwrap()));
    });
}

#[test]
fn crossovers_stay_near_the_mean_of_their_parents() {
    for seed in 0..50 {
        let (network, mut rng, monitor) = (layered(8, 4, 1, seed), Rng::with_seed(seed), Monitor::default());
        let (f, g) = (some_flow(&network, &mut rng), some_flow(&network, &mut rng));
        let mean = center(&network, [&f, &g].into_iter());
        let distance = |flow: &[i64]| flow.iter().zip(&mean).map(|(&x, mean)| (x as f64 - mean).abs()).sum::<f64>();
        let child = compose(&network, &decompose(&network, &f), &decompose(&network, &g), &mut rng, &monitor);
        assert!(distance(&child.unwrap()) < distance(&f) / 2.0);
        assert!(distance(&round(&network, &mean, &monitor).unwrap()) < distance(&f) / 5.0);
    }
}

#[test]
fn augmentation_raises_the_value_up_to_the_maximum() {
    for seed in 0..50 {
        let network = layered(4, 4, 1, seed);
        let (graph, mut flow, mut value) = (uncut_graph(&network.given), vec![0; network.graph.arcs()], 0);
        while let Some(larger) = augment(&graph, &flow, network.source, network.sink) {
            let balance = graph.balance(&larger);
            assert!(graph.fits(&larger) && balance[1..network.sink].iter().all(|&net| net == 0) && balance[0] > value);
            (flow, value) = (larger, balance[0]);
        }
        assert_eq!(max_flow_value(&network.given, network.source, network.sink), Ok(value as i64));
    }
}

#[test]
fn cost_reduction_ends_at_the_optimum() {
    for_all(|network, flow, _, rng| {
        let (mut flow, monitor) = (flow.to_vec(), Monitor::default());
        let cost = |flow: &[i64]| network.costs.of_flow(flow)[0];
        while let Some(cheaper) = reduce_cost(network, &flow, 0, rng, &monitor) {
            assert!(network.is_feasible(&cheaper) && cost(&cheaper) < cost(&flow));
            flow = cheaper;
        }
        let best = cheapest(network, &network.costs.scenario(0, flow.len()), &monitor).unwrap().unwrap();
        assert_eq!(cost(&flow), cost(&best.flow));
    });
}

#[test]
fn perturbation_finds_another_flow_if_there_is_one() {
    for_all(|network, f, g, rng| match perturb(network, f, rng) {
        Some(changed) => assert!(network.is_feasible(&changed) && changed != f),
        None => assert_eq!(f, g),
    });
}

#[test]
fn harmonization_adds_only_where_the_other_flow_goes() {
    for_all(|network, f, g, rng| {
        if let Some(h) = harmonize(network, f, g, rng) {
            assert!(network.is_feasible(&h) && h != f);
            assert!((0..f.len()).all(|arc| if g[arc] > 0 { h[arc] >= f[arc] } else { h[arc] <= f[arc] }));
        }
    });
}
