//! The crossovers and mutations of the paper's Table 3. One that finds no new flow gives its parent back.

use fastrand::Rng;

use crate::heuristics::evolution::below;
use crate::heuristics::local_search::Context;
use crate::heuristics::{Crossover, Mutation, Operators};
use crate::network::Solution;
use crate::procedures::{center, compose, decompose, harmonize, perturb, reduce_cost, round};

pub(super) struct PaperOperators<'a> {
    pub context: &'a Context<'a>,
    pub crossover: Crossover,
    pub mutation: Mutation,
}

impl PaperOperators<'_> {
    /// A further member of the first population. A local search gives its intermediate flows, one at each call.
    pub fn successor(&self, parent: &Solution, rng: &mut Rng) -> Solution {
        if self.mutation != Mutation::LocalSearch {
            return self.mutate(parent, rng);
        }
        let mut next = parent.clone();
        self.context.improve(&mut next, rng);
        next
    }

    fn evaluate_or(&self, flow: Option<Vec<i64>>, parent: &Solution) -> Solution {
        flow.map_or_else(|| parent.clone(), |flow| self.context.evaluate(flow))
    }
}

impl Operators for PaperOperators<'_> {
    fn crossover(&self, first: &Solution, second: &Solution, rng: &mut Rng) -> Solution {
        let Context { network, monitor, .. } = *self.context;
        let (f, g) = (&first.flow, &second.flow);
        let child = match self.crossover {
            _ if monitor.stopped() => None,
            Crossover::Centering => round(network, &center(network, [f, g].into_iter()), monitor),
            Crossover::Harmonization => harmonize(network, f, g, rng),
            Crossover::Composition => compose(network, &decompose(network, f), &decompose(network, g), rng, monitor),
        };
        self.evaluate_or(child, first)
    }

    fn mutate(&self, parent: &Solution, rng: &mut Rng) -> Solution {
        let Context { network, monitor, .. } = *self.context;
        let mutant = match self.mutation {
            _ if monitor.stopped() => None,
            Mutation::Perturbation => perturb(network, &parent.flow, rng),
            Mutation::CostReduction => reduce_cost(network, &parent.flow, below(network.scenarios(), rng), monitor),
            Mutation::LocalSearch => {
                let mut mutant = parent.clone();
                self.context.local_search(&mut mutant, rng, |_| {});
                return mutant;
            }
        };
        self.evaluate_or(mutant, parent)
    }
}
