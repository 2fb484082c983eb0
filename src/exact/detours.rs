//! What it costs at least to change each arc: the reduced cost of the cheapest useful cycle through it.
//!
//! Two flows differ by cycles, and a cycle's reduced cost comes on top of the bound. A cycle can help only if it takes
//! flow off an arc or meets a negative cost, so it passes an end of such an arc: an *anchor*. The way from the anchors
//! to an arc and back is far dearer than the arc alone on a road network, where most streets carry nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::network::{Graph, Network, Step};
use crate::relaxation::Relaxation;

/// If some flow scores the bound + x or less, then so does one that changes only arcs whose detour is at most x.
pub fn detours(network: &Network, relaxation: &Relaxation) -> Vec<f64> {
    let (graph, flow) = (&network.graph, &relaxation.rounded.flow);
    // Only an arc that starts at its favoured bound is sure to lose by moving.
    let loss = |step: Step| {
        let loss = step.sign() as f64 * relaxation.certificate.reduced[step.arc()];
        let favoured = graph.room(flow, step.reversed()) == 0;
        (graph.room(flow, step) > 0).then_some(if favoured { loss.max(0.0) } else { 0.0 })
    };
    let mut anchors = vec![false; graph.vertices()];
    for arc in (0..graph.arcs()).filter(|&arc| flow[arc] > 0 || network.can_gain(arc)) {
        (anchors[graph.tail(arc)], anchors[graph.head(arc)]) = (true, true);
    }
    let outward = shortest_distances(graph, &anchors, loss);
    let inward = shortest_distances(graph, &anchors, |step| loss(step.reversed()));
    let through =
        |step: Step| loss(step).map_or(f64::MAX, |loss| outward[graph.from(step)] + loss + inward[graph.to(step)]);
    let rounding = 1.0 - (graph.vertices() + 8) as f64 * f64::EPSILON;
    (0..graph.arcs()).map(|arc| rounding * through(Step::new(arc, true)).min(through(Step::new(arc, false)))).collect()
}

/// Dijkstra's algorithm from all the anchors at once.
pub fn shortest_distances(graph: &Graph, anchors: &[bool], length: impl Fn(Step) -> Option<f64>) -> Vec<f64> {
    let mut distance: Vec<f64> = anchors.iter().map(|&anchor| if anchor { 0.0 } else { f64::INFINITY }).collect();
    // Floats that are not negative sort as their bits do.
    let mut queue = BinaryHeap::new();
    for vertex in (0..graph.vertices()).filter(|&v| !anchors[v]) {
        let entries = graph.steps(vertex).iter().filter(|&&step| anchors[graph.to(step)]);
        distance[vertex] = entries.filter_map(|step| length(step.reversed())).fold(f64::INFINITY, f64::min).abs();
        queue.push(Reverse((distance[vertex].to_bits(), vertex)));
    }
    while let Some(Reverse((bits, vertex))) = queue.pop() {
        if bits != distance[vertex].to_bits() {
            continue;
        }
        for &step in graph.steps(vertex) {
            if let Some(further) = length(step).map(|length| f64::from_bits(bits) + length)
                && further < distance[graph.to(step)]
            {
                distance[graph.to(step)] = further;
                queue.push(Reverse((further.to_bits(), graph.to(step))));
            }
        }
    }
    distance
}
