//! The primal network simplex, for one vector of costs.
//!
//! The flow value first passes from the source to the sink through the artificial root, at a cost above any path's.
//! The tree stays *strongly feasible*: every vertex can send more to the root. That rules out cycling.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Error;
use crate::classic::pool::{Pool, reduced};
use crate::classic::{Tree, feasible_flow};
use crate::network::{Monitor, Network, Step};

const PIVOTS_BETWEEN_CHECKS: usize = 16;

/// A minimum-cost flow, with its proof.
#[derive(Debug, Clone)]
pub struct Optimum {
    pub flow: Vec<i64>,
    /// An arc's reduced cost is its cost + its tail's potential − its head's. Where that is positive the arc is
    /// empty, and where it is negative the arc is full.
    pub potentials: Vec<i64>,
    /// Arcs outside it are empty or full. Its artificial arcs are empty and point up, from vertices of potential 0.
    pub tree: Tree,
}

/// The cheapest flow under `costs`, one for each arc, or `None` if the monitor stops the run.
///
/// No cost may exceed 2^60 / (vertices + 1) in size.
pub fn min_cost_flow(network: &Network, costs: &[i64], monitor: &Monitor) -> Result<Option<Optimum>, Error> {
    let mut simplex = Simplex::new(network, costs);
    let mut pivots = 0;
    loop {
        if pivots % PIVOTS_BETWEEN_CHECKS == 0 && monitor.stopped() {
            return Ok(None);
        }
        if let Some(slot) = simplex.pool.entering(&simplex.potentials) {
            simplex.pivot(slot);
            pivots += 1;
        } else if !simplex.pool.refill(&simplex.potentials) {
            return simplex.finish(network).map(Some);
        }
    }
}

/// The tree's arcs are slots of the pool, where slot `v` is the artificial arc of vertex `v`.
struct Simplex<'a> {
    pool: Pool<'a>,
    tree: Tree,
    potentials: Vec<i64>,
}

/// The least room on one side of a cycle, and the vertex under the arc that has it.
#[derive(Clone, Copy)]
struct Bottleneck {
    room: i64,
    vertex: usize,
}

impl<'a> Simplex<'a> {
    fn new(network: &'a Network, costs: &'a [i64]) -> Self {
        let root = network.graph.vertices();
        let mut pool = Pool::new(network, costs);
        let penalty = costs.iter().map(|cost| cost.abs()).max().unwrap_or(0) * root as i64 + 1;
        let mut potentials = vec![-penalty; (root + 1).next_power_of_two()];
        let mut branches = vec![(network.sink, root, Step::new(network.sink, network.value == 0))];
        if network.value > 0 {
            potentials[network.sink] = 0;
            pool.room[Step::new(network.source, false).index()] = network.value;
            pool.room[Step::new(network.sink, false).index()] = network.value;
        }
        potentials[root] = 0;
        hang_shortest_paths(network, &pool, &mut branches, &mut potentials);
        Self { pool, tree: Tree::new(root, &branches), potentials }
    }

    fn pivot(&mut self, slot: usize) {
        let entering = Step::new(slot, self.pool.steps[slot].is_forward());
        let (from, to, cost) = self.pool.get(slot);
        let (join, down, up) = self.bottlenecks(from, to);
        let own = self.pool.room[entering.index()];
        let amount = own.min(down.room).min(up.room);
        if amount > 0 {
            self.push(entering, amount);
            self.push_up(from, join, -amount);
            self.push_up(to, join, amount);
        }
        // Of the arcs that block, the last on the way round from the join leaves.
        let gain = reduced(cost, self.potentials[from], self.potentials[to]);
        if up.room == amount {
            self.pool.turn(self.tree.up(up.vertex).reversed());
            self.shift(up.vertex, gain);
            self.tree.exchange_below(join, entering.reversed(), to, from, up.vertex);
        } else if own == amount {
            self.pool.turn(entering.reversed());
        } else {
            self.pool.turn(self.tree.up(down.vertex));
            self.shift(down.vertex, -gain);
            self.tree.exchange_below(join, entering, from, to, down.vertex);
        }
    }

    /// The join, and the last bottleneck on the way down from it to `from`, and on the way up from `to`.
    #[inline]
    fn bottlenecks(&self, mut from: usize, mut to: usize) -> (usize, Bottleneck, Bottleneck) {
        let (tree, rooms) = (&self.tree, &self.pool.room);
        let [mut down, mut up] = [Bottleneck { room: i64::MAX, vertex: 0 }; 2];
        while from != to {
            if tree.size(from) < tree.size(to) {
                let room = rooms[tree.up(from).reversed().index()];
                if room < down.room {
                    down = Bottleneck { room, vertex: from };
                }
                from = tree.parent(from);
            } else {
                let room = rooms[tree.up(to).index()];
                if room <= up.room {
                    up = Bottleneck { room, vertex: to };
                }
                to = tree.parent(to);
            }
        }
        (from, down, up)
    }

    #[inline]
    fn push(&mut self, step: Step, amount: i64) {
        self.pool.room[step.index()] -= amount;
        self.pool.room[step.reversed().index()] += amount;
    }

    #[inline]
    fn push_up(&mut self, mut vertex: usize, join: usize, amount: i64) {
        while vertex != join {
            self.push(self.tree.up(vertex), amount);
            vertex = self.tree.parent(vertex);
        }
    }

    /// Raises the potentials of a subtree against the others.
    #[inline]
    fn shift(&mut self, top: usize, amount: i64) {
        let potentials = &mut self.potentials[..];
        self.tree.visit_smaller_side(top, |vertex, inside| {
            potentials[vertex] = potentials[vertex].wrapping_add(if inside { amount } else { -amount });
        });
    }

    fn finish(self, network: &Network) -> Result<Optimum, Error> {
        let Self { pool, mut tree, mut potentials } = self;
        let (root, carried) = (tree.root(), |slot| pool.room[Step::new(slot, false).index()]);
        if carried(network.sink) > 0 {
            feasible_flow(network)?;
            return Err(Error::Input("the costs are too large for the network simplex".into()));
        }
        let mut flow = vec![0; network.graph.arcs()];
        (root..pool.steps.len()).for_each(|slot| flow[pool.steps[slot].arc()] = carried(slot));
        let level = tree.subtree(root).nth(1).map_or(0, |child| potentials[child]);
        potentials.truncate(root);
        potentials.iter_mut().for_each(|potential| *potential = potential.wrapping_sub(level));
        tree.renumber(|slot| pool.steps[slot].arc());
        Ok(Optimum { flow, potentials, tree })
    }
}

/// Completes the first tree by Dijkstra's paths to the sink. The source, and what has no path, hangs from the root.
fn hang_shortest_paths(
    network: &Network,
    pool: &Pool,
    branches: &mut Vec<(usize, usize, Step)>,
    potentials: &mut [i64],
) {
    let root = network.graph.vertices();
    // Lists of the slots into each vertex. Slot 0 is artificial, so it can end them.
    let (mut first, mut next) = (vec![0; root], vec![0; pool.steps.len()]);
    for (slot, next) in next.iter_mut().enumerate().skip(root) {
        *next = std::mem::replace(&mut first[pool.get(slot).1], slot as u32);
    }
    let mut distance = vec![i64::MAX; root];
    distance[network.sink] = 0;
    let mut queue = BinaryHeap::from([(Reverse(0), network.sink as u32, 0)]);
    while let Some((Reverse(length), vertex, slot)) = queue.pop() {
        let vertex = vertex as usize;
        if length > distance[vertex] {
            continue;
        }
        if vertex != network.sink {
            let (_, parent, cost) = pool.get(slot as usize);
            potentials[vertex] = potentials[parent] - cost;
            branches.push((vertex, parent, Step::new(slot as usize, true)));
        }
        let mut slot = first[vertex];
        while slot != 0 {
            let (tail, _, cost) = pool.get(slot as usize);
            if tail != network.source && length + cost.max(0) < distance[tail] {
                distance[tail] = length + cost.max(0);
                queue.push((Reverse(distance[tail]), tail as u32, slot));
            }
            slot = next[slot as usize];
        }
    }
    branches.extend((0..root).filter(|&v| distance[v] == i64::MAX).map(|v| (v, root, Step::new(v, true))));
}
