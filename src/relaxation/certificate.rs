//! A lower bound in exact arithmetic, from any weights and any potentials.
//!
//! No flow scores less than its weighted value, and that is least when each arc sits at the bound that its reduced
//! cost favours. Weights and potentials are rounded to integers first, so bad ones weaken the bound but never break it.

use rayon::prelude::*;

use crate::network::vector::{Block, whole_blocks};
use crate::network::{Costs, Network, Objective, Score, Solution};

/// Integer multipliers of the scenarios' costs that sum to [`Score::ONE`] and keep the caps.
#[derive(Debug, Clone)]
pub struct Multipliers {
    exact: Vec<i128>,
    /// What one point of the score is worth, in weighted cost.
    worth: f64,
}

impl Multipliers {
    /// The valid multipliers nearest to these `weights`, which may be anything.
    pub fn new(objective: &Objective, weights: &[f64]) -> Self {
        let clean = |(w, scale): (&f64, &f64)| if w.is_finite() { w.max(0.0) * scale } else { 0.0 };
        let shares: Vec<f64> = weights.iter().zip(&objective.scales).map(clean).collect();
        let total = shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let cap = |s: usize| Score::from_f64(objective.caps[s].min(1.0)).0;
        let mut exact: Vec<i128> =
            (0..shares.len()).map(|s| Score::from_f64(shares[s] / total).0.min(cap(s))).collect();
        let mut missing = Score::ONE - exact.iter().sum::<i128>();
        let mut order: Vec<usize> = (0..shares.len()).collect();
        order.sort_by_key(|&s| -exact[s]);
        for s in order {
            let change = missing.clamp(-exact[s], cap(s) - exact[s]);
            exact[s] += change;
            missing -= change;
        }
        let worth = exact.iter().zip(&objective.scales).map(|(&m, scale)| Score(m).to_f64() / scale).sum();
        Self { exact, worth }
    }

    pub fn worth(&self) -> f64 {
        self.worth
    }

    /// Each scenario's share of a unit of weighted cost.
    pub fn shares(&self) -> Vec<f64> {
        self.exact.iter().map(|&multiplier| Score(multiplier).to_f64()).collect()
    }

    /// The weights of the scenarios' values. They sum to 1.
    pub fn weights(&self, objective: &Objective) -> Vec<f64> {
        self.shares().iter().zip(&objective.scales).map(|(share, scale)| share / scale / self.worth).collect()
    }

    fn weigh(&self, costs: impl Iterator<Item = i64>) -> i128 {
        self.exact.iter().zip(costs).map(|(&multiplier, cost)| i128::from(multiplier as i64) * i128::from(cost)).sum()
    }
}

/// The weighted cost of each of the first `arcs` arcs.
pub fn weighted_costs(costs: &Costs, arcs: usize, shares: &[f64]) -> Vec<f64> {
    const CHUNK: usize = 1 << 14;
    let mut weighted = vec![0.0; arcs];
    weighted.par_chunks_mut(CHUNK).enumerate().for_each(|(i, chunk)| weigh_chunk(costs, i * CHUNK, shares, chunk));
    weighted
}

vectorized! {
    fn weigh_chunk(costs: &Costs, first: usize, shares: &[f64], weighted: &mut [f64]) {
        let (share_blocks, last_shares) = shares.as_chunks::<8>();
        for (arc, total) in (first..).zip(weighted) {
            let (blocks, last) = costs.arc(arc).as_chunks::<8>();
            let mut sums = [0.0; 8];
            for (block, shares) in blocks.iter().zip(share_blocks) {
                sums = std::array::from_fn(|lane| sums[lane] + block[lane] as f64 * shares[lane]);
                whole_blocks();
            }
            let rest: f64 = last.iter().zip(last_shares).map(|(&cost, share)| cost as f64 * share).sum();
            *total = Block(sums).sum() + rest;
        }
    }
}

#[derive(Debug, Clone)]
pub struct Certificate {
    pub multipliers: Multipliers,
    /// No flow scores less. It is not rounded up.
    pub bound: Score,
    /// A flow scores at least `bound` + Σ |reduced| × the arc's distance from its favoured bound:
    /// zero where the reduced cost is positive, and the capacity where it is negative.
    pub reduced: Vec<f64>,
}

impl Certificate {
    /// `weighted` are the [`weighted_costs`] under `multipliers`, and `feasible` is any solution.
    pub fn new(
        network: &Network,
        objective: &Objective,
        multipliers: Multipliers,
        mut weighted: Vec<f64>,
        potentials: &[f64],
        feasible: &Solution,
    ) -> Self {
        let graph = &network.graph;
        let in_range = |potential: &f64| potential.clamp(-4e18, 4e18);
        let potentials: Vec<Score> = potentials.iter().map(in_range).map(Score::from_f64).collect();
        let rounded: Vec<f64> = potentials.iter().map(|potential| potential.to_f64()).collect();
        // Bounds the relative error of a float sum over the scenarios, and of what is done with it here.
        let error = (network.scenarios() + 8) as f64 * f64::EPSILON;
        let largest = rounded.iter().fold(0.0, |largest, potential| potential.abs().max(largest));
        let doubt = error * (network.largest_cost as f64 + 2.0 * largest);
        let per_cost = (1.0 - error) / multipliers.worth;

        let mut total = multipliers.weigh(feasible.costs.iter().zip(&objective.offsets).map(|(cost, z)| cost - z));
        for (arc, reduced) in weighted.iter_mut().enumerate() {
            let (tail, head) = (graph.tail(arc), graph.head(arc));
            let estimate = *reduced + rounded[tail] - rounded[head];
            let favoured = |negative: bool| if negative { graph.capacities[arc] } else { 0 };
            if estimate.abs() > 1024.0 * doubt && feasible.flow[arc] == favoured(estimate < 0.0) {
                *reduced = (estimate - doubt.copysign(estimate)) * per_cost;
            } else {
                let cost = multipliers.weigh(network.costs.arc(arc).iter().copied());
                let exact = cost + potentials[tail].0 - potentials[head].0;
                total = total.saturating_add(exact.saturating_mul((favoured(exact < 0) - feasible.flow[arc]).into()));
                *reduced = Score(exact).to_f64() * per_cost;
            }
        }
        // No flow's value is below -2^62, so a total that has saturated is still valid when it is raised to that.
        let total = Score(total).max(Score::whole(-1 << 62));
        let bound = if objective.scales.iter().all(|&scale| scale == 1.0) {
            total
        } else {
            let ratio = total.to_f64() / multipliers.worth;
            Score(Score::from_f64(ratio - error * ratio.abs()).0 - 1)
        };
        Self { multipliers, bound, reduced: weighted }
    }

    /// How far `level` lies above the bound, rounded up.
    pub fn slack(&self, level: Score) -> f64 {
        level.above(self.bound).max(0.0) * (1.0 + 8.0 * f64::EPSILON)
    }

    /// The flows that `arc` can have in a solution that scores at most `slack` above the bound.
    pub fn range(&self, arc: usize, capacity: i64, slack: f64) -> (i64, i64) {
        let reduced = self.reduced[arc];
        let room = if reduced == 0.0 { capacity } else { capacity.min((slack / reduced.abs()) as i64) };
        if reduced < 0.0 { (capacity - room, capacity) } else { (0, room) }
    }
}
