//! Maximum flows, by Dinic's algorithm: augmentation along shortest paths, all of one length at a time.

use crate::Error;
use crate::network::{Arcs, Costs, Demand, Graph, MAX_TOTAL, Monitor, Network, Step, UNLIMITED};

const UNREACHED: u32 = u32::MAX;

/// Some flow of the network's value, whatever it costs.
pub fn feasible_flow(network: &Network) -> Result<Vec<i64>, Error> {
    let mut flow = vec![0; network.graph.arcs()];
    let sent = send(&network.graph, &mut flow, (network.source, network.sink), network.value, &Monitor::default());
    if sent == network.value { Ok(flow) } else { Err(network.infeasible(&flow)) }
}

/// The most that can pass from `source` to `sink` within the arcs' bounds.
///
/// It is 0 if no value meets the lower bounds, so that solving reports the arcs at fault.
pub fn max_flow_value(arcs: &Arcs, source: usize, sink: usize) -> Result<i64, Error> {
    // With an arc from the sink back to the source, a circulation is a flow of any value.
    let mut closed = arcs.clone();
    closed.tails.push(sink as u32);
    closed.heads.push(source as u32);
    closed.lower.push(0);
    closed.capacities.push(UNLIMITED);
    let free = Costs::from_fn(1, closed.tails.len(), |_, _| 0);
    let circulation = Network::new(closed, Demand::Value { source, sink, value: 0 }, free)?;
    let Ok(mut flow) = feasible_flow(&circulation) else { return Ok(0) };
    let least = flow[arcs.tails.len()];
    flow.truncate(arcs.tails.len());
    match least + send(&uncut_graph(arcs), &mut flow, (source, sink), MAX_TOTAL + 1, &Monitor::default()) {
        value @ ..=MAX_TOTAL => Ok(value),
        _ => Err(Error::Input("the capacities set no limit to the flow below 2^60; give a flow value".into())),
    }
}

/// The caller's arcs with all their room above the lower bounds, which a [`Network`] cuts down to its ceiling.
pub fn uncut_graph(arcs: &Arcs) -> Graph {
    let room = |(&capacity, &lower): (&i64, &i64)| match capacity {
        UNLIMITED => UNLIMITED,
        _ => capacity.saturating_sub(lower),
    };
    let capacities = arcs.capacities.iter().zip(&arcs.lower).map(room).collect();
    Graph::new(arcs.vertices, arcs.tails.clone(), arcs.heads.clone(), capacities)
}

/// Adds up to `wanted` units to `flow`, from the first of `ends` to the second, and returns how many.
/// They are fewer only if no more fit or the monitor stops the run.
pub fn send(graph: &Graph, flow: &mut [i64], ends: (usize, usize), wanted: i64, monitor: &Monitor) -> i64 {
    let mut dinic = Dinic { graph, flow, ends, level: Vec::new(), untried: Vec::new(), queue: Vec::new() };
    let mut sent = 0;
    while sent < wanted && !monitor.stopped() && dinic.find_levels() {
        sent += dinic.block(wanted - sent);
    }
    sent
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
