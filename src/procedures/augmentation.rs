//! Flow augmentation.

use crate::network::{Graph, Monitor, Network, Step, UNLIMITED};

const UNREACHED: u32 = u32::MAX;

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

/// Augments a flow of value `value` until it has the network's, by Dinic's algorithm: one search finds all the
/// shortest paths.
pub(super) fn complete(network: &Network, mut flow: Vec<i64>, mut value: i64, monitor: &Monitor) -> Option<Vec<i64>> {
    let (graph, ends) = (&network.graph, (network.source, network.sink));
    let mut dinic = Dinic { graph, flow: &mut flow, ends, level: Vec::new(), untried: Vec::new(), queue: Vec::new() };
    while value < network.value && !monitor.stopped() && dinic.find_levels() {
        value += dinic.block(network.value - value);
    }
    (value == network.value).then_some(flow)
}

struct Dinic<'a> {
    graph: &'a Graph,
    flow: &'a mut [i64],
    ends: (usize, usize),
    /// Each vertex's distance to the sink.
    level: Vec<u32>,
    untried: Vec<&'a [Step]>,
    queue: Vec<usize>,
}

impl Dinic<'_> {
    /// Searches breadth-first from the sink, and says whether the source is reached.
    fn find_levels(&mut self) -> bool {
        let (graph, (source, sink)) = (self.graph, self.ends);
        self.level.clear();
        self.level.resize(graph.vertices(), UNREACHED);
        self.untried.resize(graph.vertices(), &[]);
        self.level[sink] = 0;
        self.queue.clear();
        self.queue.push(sink);
        let mut next = 0;
        while let Some(&vertex) = self.queue.get(next) {
            next += 1;
            for &step in graph.steps(vertex) {
                let other = graph.to(step);
                if self.level[other] == UNREACHED && graph.room(self.flow, step.reversed()) > 0 {
                    self.level[other] = self.level[vertex] + 1;
                    self.untried[other] = graph.steps(other);
                    if other == source {
                        return true;
                    }
                    self.queue.push(other);
                }
            }
        }
        false
    }

    /// Augments along paths that go down a level at each step, until none is left or `wanted` units are sent.
    fn block(&mut self, wanted: i64) -> i64 {
        let (graph, (source, sink)) = (self.graph, self.ends);
        let mut path: Vec<Step> = Vec::new();
        let mut sent = 0;
        while sent < wanted {
            let vertex = path.last().map_or(source, |&step| graph.to(step));
            if vertex == sink {
                let amount = path.iter().map(|&step| graph.room(self.flow, step)).fold(wanted - sent, i64::min);
                path.iter().for_each(|step| self.flow[step.arc()] += step.sign() * amount);
                sent += amount;
                path.truncate(path.iter().take_while(|&&step| graph.room(self.flow, step) > 0).count());
                continue;
            }
            let below = self.level[vertex] - 1;
            let leads_down = |&step: &Step| self.level[graph.to(step)] == below && graph.room(self.flow, step) > 0;
            if let Some(found) = self.untried[vertex].iter().position(leads_down) {
                self.untried[vertex] = &self.untried[vertex][found..];
                path.push(self.untried[vertex][0]);
            } else if path.pop().is_some() {
                self.level[vertex] = UNREACHED;
            } else {
                break;
            }
        }
        sent
    }
}
