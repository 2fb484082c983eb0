//! Flow cost reduction.

use fastrand::Rng;

use crate::network::{Monitor, Network, Step, negative_cycle};
use crate::procedures::Cycle;
use crate::random::below;

/// A flow of the same value that costs less in `scenario`, or `None` if there is none.
pub fn reduce_cost(
    network: &Network,
    flow: &[i64],
    scenario: usize,
    rng: &mut Rng,
    monitor: &Monitor,
) -> Option<Vec<i64>> {
    cost_reducing_cycle(network, flow, scenario, rng, monitor).map(|cycle| cycle.pushed(flow))
}

/// The change that [`reduce_cost`] makes: all that fits round a cycle of negative cost, sought from a random vertex.
pub fn cost_reducing_cycle(
    network: &Network,
    flow: &[i64],
    scenario: usize,
    rng: &mut Rng,
    monitor: &Monitor,
) -> Option<Cycle> {
    let graph = &network.graph;
    let length =
        |step: Step| (graph.room(flow, step) > 0).then(|| step.sign() * network.costs.arc(step.arc())[scenario]);
    let start = below(graph.vertices(), rng);
    negative_cycle(graph, length, start, monitor).map(|steps| Cycle::saturating(network, flow, steps))
}
