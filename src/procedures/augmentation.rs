//! Flow augmentation.

use crate::classic::send;
use crate::network::{Graph, Monitor, Network, Step, UNLIMITED};

/// `flow` with all that fits along one shortest path from `source` to `sink`, or `None` if it is a maximum flow.
///
/// A path of unlimited arcs takes one unit. Capacities are best not cut: see [`crate::classic::uncut_graph`].
pub fn augment(graph: &Graph, flow: &[i64], source: usize, sink: usize) -> Option<Vec<i64>> {
    let mut last_step = vec![None; graph.vertices()];
    let mut queue = std::collections::VecDeque::from([source]);
    while last_step[sink].is_none() {
        for &step in graph.steps(queue.pop_front()?) {
            let next = graph.to(step);
            if next != source && last_step[next].is_none() && graph.room(flow, step) > 0 {
                last_step[next] = Some(step);
                queue.push_back(next);
            }
        }
    }
    let path = std::iter::successors(last_step[sink], |&step| last_step[graph.from(step)]);
    let limited = |step: &Step| !step.is_forward() || graph.capacities[step.arc()] != UNLIMITED;
    let amount = path.clone().filter(limited).map(|step| graph.room(flow, step)).min().unwrap_or(1);
    let mut flow = flow.to_vec();
    path.for_each(|step| flow[step.arc()] = flow[step.arc()].saturating_add(step.sign() * amount));
    Some(flow)
}

/// Augments a flow of value `value` until it has the network's. Dinic's algorithm takes many paths in one search.
pub(super) fn complete(network: &Network, mut flow: Vec<i64>, value: i64, monitor: &Monitor) -> Option<Vec<i64>> {
    let missing = network.value - value;
    (send(&network.graph, &mut flow, (network.source, network.sink), missing, monitor) == missing).then_some(flow)
}
