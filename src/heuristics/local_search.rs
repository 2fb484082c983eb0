//! The local search of the paper's Figure 2.

use std::borrow::Cow;

use fastrand::Rng;
use rayon::prelude::*;

use crate::heuristics::Parameters;
use crate::network::{Monitor, Network, Objective, Score, Solution, Status};
use crate::procedures::{Cycle, cost_reducing_cycle};
use crate::random::below;

/// On fewer arcs, waking a thread takes longer than a neighbourhood.
const ARCS_FOR_THREADS: usize = 1000;

/// What every part of a heuristic needs.
pub(super) struct Context<'a> {
    pub network: &'a Network,
    pub objective: &'a Objective,
    pub parameters: &'a Parameters,
    pub monitor: &'a Monitor,
}

/// A flow near the current one. Only the best of a neighbourhood is ever written out.
struct Neighbor {
    cycles: Vec<Cycle>,
    costs: Vec<i64>,
    score: Score,
}

impl Context<'_> {
    pub fn evaluate(&self, flow: Vec<i64>) -> Solution {
        Solution::new(flow, &self.network.costs, self.objective)
    }

    /// Moves `current` to its best neighbour for as long as that is better, and shows each move to `report`.
    pub fn local_search(&self, current: &mut Solution, rng: &mut Rng, mut report: impl FnMut(&Solution)) -> Status {
        for _ in 0..self.parameters.iteration_limit.unwrap_or(usize::MAX) {
            if !self.improve(current, rng) {
                return Status::Stalled;
            }
            report(current);
        }
        Status::Limit
    }

    /// One iteration. Says whether a neighbour was better.
    pub fn improve(&self, current: &mut Solution, rng: &mut Rng) -> bool {
        let size = self.parameters.neighborhood_size;
        let scenarios = sample(self.network.scenarios(), size, rng);
        let share = |i: usize| size / scenarios.len() + usize::from(i < size % scenarios.len());
        let chains: Vec<_> =
            scenarios.iter().enumerate().map(|(i, &scenario)| (scenario, share(i), rng.fork())).collect();
        let batch = if self.network.graph.arcs() < ARCS_FOR_THREADS { chains.len() } else { 1 };
        let best = (chains.into_par_iter().with_min_len(batch))
            .filter_map(|(scenario, count, mut rng)| self.best_reduction(current, scenario, count, &mut rng))
            .min_by_key(|neighbor| neighbor.score);
        let Some(best) = best else { return false };
        best.cycles.iter().for_each(|cycle| cycle.push(&mut current.flow));
        (current.costs, current.score) = (best.costs, best.score);
        debug_assert_eq!(*current, self.evaluate(current.flow.clone()));
        true
    }

    /// The best of `count` successive cost reductions for one scenario, if it is better than `current`.
    fn best_reduction(&self, current: &Solution, scenario: usize, count: usize, rng: &mut Rng) -> Option<Neighbor> {
        let (mut flow, mut costs) = (Cow::from(&current.flow), current.costs.clone());
        let mut cycles: Vec<Cycle> = Vec::new();
        let (mut best, mut best_score) = (None, current.score);
        while cycles.len() < count {
            if let Some(last) = cycles.last() {
                last.push(flow.to_mut());
            }
            let Some(cycle) = cost_reducing_cycle(self.network, &flow, scenario, rng, self.monitor) else { break };
            cycle.add_costs(&self.network.costs, &mut costs);
            cycles.push(cycle);
            let score = self.objective.score(&costs);
            if score < best_score {
                (best, best_score) = (Some((cycles.len(), costs.clone())), score);
            }
        }
        let (length, costs) = best?;
        cycles.truncate(length);
        Some(Neighbor { cycles, costs, score: best_score })
    }
}

/// `size` different scenarios, or all of them, in random order.
pub(super) fn sample(scenarios: usize, size: usize, rng: &mut Rng) -> Vec<usize> {
    let mut order: Vec<usize> = (0..scenarios).collect();
    for i in 0..size.min(scenarios) {
        order.swap(i, i + below(scenarios - i, rng));
    }
    order.truncate(size);
    order
}
