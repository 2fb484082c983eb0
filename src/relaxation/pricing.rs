//! The arcs that the simplex may bring in, and the potentials that price them.
//!
//! Each vertex has a potential for each scenario of the working set, so a cycle's costs are one vector subtraction.

use crate::classic::Tree;
use crate::network::vector::{Block, Matrix, add_scaled, dot, fill, whole_blocks, zeros};
use crate::network::{Network, Step};

/// How many arcs are priced for each pivot, and how many of the best are kept for the next.
const BLOCK: usize = 64;
const KEPT: usize = 12;
/// A reduced cost below this share of its own terms is rounding noise.
const NOISE: f64 = 1e-9;

#[derive(Clone, Copy)]
struct Entry {
    arc: u32,
    tail: u32,
    head: u32,
}

pub struct Pricing {
    potentials: Matrix,
    pool: Vec<Entry>,
    costs: Matrix,
    /// Positions in the pool, with their gains.
    candidates: Vec<(f64, usize)>,
    next: usize,
}

impl Pricing {
    pub fn new(network: &Network, scenarios: &[usize], tree: &Tree) -> Self {
        let mut potentials = Matrix::new(tree.root() + 1, scenarios.len());
        for v in tree.subtree(tree.root()).skip(1) {
            let (costs, sign) = (network.costs.arc(tree.arc(v)), if tree.points_up(v) { -1.0 } else { 1.0 });
            fill(potentials.row_mut(v), scenarios.iter().map(|&s| sign * costs[s] as f64));
            potentials.add_row(v, 1.0, tree.parent(v));
        }
        Self { potentials, pool: Vec::new(), costs: Matrix::default(), candidates: Vec::new(), next: 0 }
    }

    pub fn set_pool(&mut self, network: &Network, scenarios: &[usize], arcs: &[usize]) {
        let graph = &network.graph;
        self.pool = arcs.iter().map(|&a| Entry { arc: a as u32, tail: graph.tails[a], head: graph.heads[a] }).collect();
        self.costs = Matrix::new(arcs.len(), scenarios.len());
        for (row, &arc) in self.costs.rows_mut().zip(arcs) {
            let costs = network.costs.arc(arc);
            fill(row, scenarios.iter().map(|&s| costs[s] as f64));
        }
        self.candidates.clear();
        self.next = 0;
    }

    /// The costs of the cycle that `arc` closes in the tree.
    #[inline(always)]
    pub fn cycle_costs(&self, network: &Network, scenarios: &[usize], arc: usize) -> Vec<Block> {
        let (mut cycle, costs) = (zeros(scenarios.len()), network.costs.arc(arc));
        fill(&mut cycle, scenarios.iter().map(|&s| costs[s] as f64));
        add_scaled(&mut cycle, 1.0, self.potentials.row(network.graph.tail(arc)));
        add_scaled(&mut cycle, -1.0, self.potentials.row(network.graph.head(arc)));
        cycle
    }

    /// Adds `factor × change` to the potentials of the subtree of `top`, relative to the rest.
    #[inline(always)]
    pub fn shift(&mut self, tree: &Tree, top: usize, factor: f64, change: &[Block]) {
        tree.visit_smaller_side(
            top,
            #[inline(always)]
            |v, inside| add_scaled(self.potentials.row_mut(v), if inside { factor } else { -factor }, change),
        );
    }

    /// Each vertex's potential under `multipliers`, with `origin` at zero.
    pub fn potentials(&self, multipliers: impl Iterator<Item = f64>, origin: usize) -> Vec<f64> {
        let mut padded = vec![Block::default(); self.potentials.width()];
        fill(&mut padded, multipliers);
        let mut relative = padded.clone();
        let potential = |row: &[Block]| {
            relative.copy_from_slice(row);
            add_scaled(&mut relative, -1.0, self.potentials.row(origin));
            dot(&relative, &padded)
        };
        self.potentials.rows().map(potential).collect()
    }

    /// A step whose cycle lowers the objective, and its gain. `directions[arc]` is the sign in which it may move.
    #[inline(always)]
    pub fn best(&mut self, multipliers: &[Block], directions: &[i8], work: &mut u64) -> Option<(Step, f64)> {
        let mut candidates = std::mem::take(&mut self.candidates);
        for candidate in &mut candidates {
            candidate.0 = self.gain(candidate.1, multipliers, directions);
        }
        candidates.retain(|candidate| candidate.0 > 0.0);
        let mut scanned = 0;
        loop {
            let block = BLOCK.min(self.pool.len() - scanned);
            for _ in 0..block {
                let gain = self.gain(self.next, multipliers, directions);
                if gain > 0.0 {
                    candidates.push((gain, self.next));
                }
                self.next = if self.next + 1 == self.pool.len() { 0 } else { self.next + 1 };
            }
            scanned += block;
            *work += (block * (8 + 3 * multipliers.len())) as u64;
            candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            while let Some((gain, position)) = candidates.pop() {
                if gain > NOISE * self.weigh(position, multipliers, f64::abs) {
                    candidates.dedup_by_key(|candidate| candidate.1);
                    candidates.drain(..candidates.len().saturating_sub(KEPT));
                    self.candidates = candidates;
                    let arc = self.pool[position].arc as usize;
                    return Some((Step::new(arc, directions[arc] > 0), gain));
                }
            }
            if scanned == self.pool.len() {
                return None;
            }
        }
    }

    #[inline(always)]
    fn gain(&self, position: usize, multipliers: &[Block], directions: &[i8]) -> f64 {
        -f64::from(directions[self.pool[position].arc as usize]) * self.weigh(position, multipliers, |term| term)
    }

    #[inline(always)]
    fn weigh(&self, position: usize, multipliers: &[Block], map: impl Fn(f64) -> f64) -> f64 {
        let Entry { tail, head, .. } = self.pool[position];
        let ends = self.potentials.row(tail as usize).iter().zip(self.potentials.row(head as usize));
        let mut sum = Block::default();
        for ((cost, (tail, head)), multiplier) in self.costs.row(position).iter().zip(ends).zip(multipliers) {
            let cycle = tail.zip(*head, |tail, head| tail - head).zip(*cost, |ends, cost| ends + cost);
            sum = sum.zip(cycle.zip(*multiplier, |cycle, weight| map(cycle * weight)), |sum, term| sum + term);
            whole_blocks();
        }
        sum.sum()
    }
}
