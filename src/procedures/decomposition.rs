//! Flow decomposition, with equal unit flows listed once and counted.

use crate::network::Network;

/// Paths or cycles, each with the number of units that take it.
#[derive(Debug, Clone, Default)]
pub struct Routes {
    arcs: Vec<u32>,
    /// Where each route starts and ends in `arcs`, and its amount.
    routes: Vec<(usize, usize, i64)>,
}

impl Routes {
    pub fn push(&mut self, arcs: impl IntoIterator<Item = u32>, amount: i64) {
        let start = self.arcs.len();
        self.arcs.extend(arcs);
        self.routes.push((start, self.arcs.len(), amount));
    }

    /// Each route's arcs, in order, and its amount.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[u32], i64)> {
        self.routes.iter().map(|&(start, end, amount)| (&self.arcs[start..end], amount))
    }
}

/// Simple paths from the source to the sink, and simple cycles.
#[derive(Debug, Clone, Default)]
pub struct Decomposition {
    pub paths: Routes,
    pub cycles: Routes,
}

impl Decomposition {
    /// The cycles that lose in every scenario are of no use to any criterion.
    pub(super) fn useful_cycles<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = (&'a [u32], i64)> {
        self.cycles.iter().filter(|(arcs, _)| {
            let mut costs = vec![0; network.scenarios()];
            arcs.iter().for_each(|&arc| network.costs.add(&mut costs, arc as usize, 1));
            costs.iter().any(|&cost| cost <= 0)
        })
    }
}

/// Splits a flow into paths, whose amounts sum to the network's value, and cycles.
///
/// From a pseudo-flow, which need not be conserved, it takes such paths and cycles as it finds.
pub fn decompose(network: &Network, flow: &[i64]) -> Decomposition {
    let mut walker = Walker::new(network, flow);
    walker.walk(network.source, network.sink, network.value);
    for start in 0..network.graph.vertices() {
        if walker.first[start] != NONE {
            walker.walk(start, usize::MAX, i64::MAX);
        }
    }
    walker.found
}

const NONE: u32 = u32::MAX;

/// An arc in use, in the list of those with its tail.
struct Used {
    arc: u32,
    head: u32,
    next: u32,
    left: i64,
}

struct Walker {
    used: Vec<Used>,
    /// The start of each vertex's list, which is also the arc by which the trail leaves it.
    first: Vec<u32>,
    trail: Vec<u32>,
    /// Each vertex's position on the trail.
    position: Vec<u32>,
    found: Decomposition,
}

impl Walker {
    fn new(network: &Network, flow: &[i64]) -> Self {
        let graph = &network.graph;
        let mut first = vec![NONE; graph.vertices()];
        let mut used = Vec::with_capacity(graph.arcs().min(4 * graph.vertices()));
        for (arc, &left) in flow.iter().enumerate().rev().filter(|(_, amount)| **amount > 0) {
            let next = std::mem::replace(&mut first[graph.tail(arc)], used.len() as u32);
            used.push(Used { arc: arc as u32, head: graph.heads[arc], next, left });
        }
        let position = vec![NONE; graph.vertices()];
        Self { used, first, trail: Vec::new(), position, found: Decomposition::default() }
    }

    /// Follows the flow from `start`, taking off each cycle that closes and up to `wanted` units that reach `end`.
    fn walk(&mut self, start: usize, end: usize, mut wanted: i64) {
        let mut vertex = start;
        while wanted > 0 {
            if vertex == end {
                wanted -= self.take(0, wanted, true);
                vertex = self.retreat(0, start);
            } else if self.position[vertex] != NONE {
                let from = self.position[vertex] as usize;
                self.take(from, i64::MAX, false);
                vertex = self.retreat(from, vertex);
            } else if self.first[vertex] != NONE {
                self.position[vertex] = self.trail.len() as u32;
                self.trail.push(vertex as u32);
                vertex = self.used[self.first[vertex] as usize].head as usize;
            } else if let Some(&last) = self.trail.last() {
                self.used[self.first[last as usize] as usize].left = 0;
                vertex = self.retreat(self.trail.len() - 1, start);
            } else {
                break;
            }
        }
        self.cut_trail(0);
    }

    /// Records the trail, from position `from` on, with the most that it carries up to `limit`.
    fn take(&mut self, from: usize, limit: i64, is_path: bool) -> i64 {
        let leaving = self.trail[from..].iter().map(|&vertex| self.first[vertex as usize] as usize);
        let amount = leaving.clone().map(|i| self.used[i].left).fold(limit, i64::min);
        let subtract = |i: usize| {
            self.used[i].left -= amount;
            self.used[i].arc
        };
        let routes = if is_path { &mut self.found.paths } else { &mut self.found.cycles };
        routes.push(leaving.map(subtract), amount);
        amount
    }

    /// Drops the spent arcs from position `from` on, and goes back to the first one's tail, or else to `fallback`.
    fn retreat(&mut self, from: usize, fallback: usize) -> usize {
        let (mut keep, mut vertex) = (from, fallback);
        for (position, &tail) in self.trail.iter().enumerate().skip(from).rev() {
            let used = &self.used[self.first[tail as usize] as usize];
            if used.left == 0 {
                self.first[tail as usize] = used.next;
                (keep, vertex) = (position, tail as usize);
            }
        }
        self.cut_trail(keep);
        vertex
    }

    fn cut_trail(&mut self, length: usize) {
        self.trail.drain(length..).for_each(|vertex| self.position[vertex as usize] = NONE);
    }
}
