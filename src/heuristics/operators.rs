//! The crossovers and mutations of the paper's Table 3. One that finds no new flow gives its parent back.

use std::borrow::Borrow;
use std::sync::OnceLock;

use fastrand::Rng;

use crate::heuristics::local_search::Context;
use crate::heuristics::{Crossover, Mutation, Operators};
use crate::network::{Network, Solution};
use crate::procedures::{Decomposition, center, compose, decompose, harmonize, perturb, reduce_cost, round};
use crate::random::below;

/// A solution that is decomposed once, however often it is a parent.
pub(super) struct Member {
    solution: Solution,
    unit_flows: OnceLock<Decomposition>,
}

impl Member {
    fn unit_flows(&self, network: &Network) -> &Decomposition {
        self.unit_flows.get_or_init(|| decompose(network, &self.solution.flow))
    }
}

impl From<Solution> for Member {
    fn from(solution: Solution) -> Self {
        Self { solution, unit_flows: OnceLock::new() }
    }
}

impl Borrow<Solution> for Member {
    fn borrow(&self) -> &Solution {
        &self.solution
    }
}

pub(super) struct PaperOperators<'a> {
    pub context: &'a Context<'a>,
    pub crossover: Crossover,
    pub mutation: Mutation,
}

impl PaperOperators<'_> {
    /// A further member of the first population. A local search gives its intermediate flows, one at each call.
    pub fn successor(&self, parent: &Member, rng: &mut Rng) -> Member {
        if self.mutation != Mutation::LocalSearch {
            return self.mutate(parent, rng);
        }
        let mut next = parent.solution.clone();
        self.context.improve(&mut next, rng);
        next.into()
    }

    fn evaluate_or(&self, flow: Option<Vec<i64>>, parent: &Member) -> Member {
        flow.map_or_else(|| parent.solution.clone(), |flow| self.context.evaluate(flow)).into()
    }
}

impl Operators<Member> for PaperOperators<'_> {
    fn crossover(&self, first: &Member, second: &Member, rng: &mut Rng) -> Member {
        let Context { network, monitor, .. } = *self.context;
        let (f, g) = (&first.solution.flow, &second.solution.flow);
        let child = match self.crossover {
            _ if monitor.stopped() => None,
            Crossover::Centering => round(network, &center(network, [f, g].into_iter()), monitor),
            Crossover::Harmonization => harmonize(network, f, g, rng),
            Crossover::Composition => {
                compose(network, first.unit_flows(network), second.unit_flows(network), rng, monitor)
            }
        };
        self.evaluate_or(child, first)
    }

    fn mutate(&self, parent: &Member, rng: &mut Rng) -> Member {
        let Context { network, monitor, .. } = *self.context;
        let flow = &parent.solution.flow;
        let mutant = match self.mutation {
            _ if monitor.stopped() => None,
            Mutation::Perturbation => perturb(network, flow, rng),
            Mutation::CostReduction => reduce_cost(network, flow, below(network.scenarios(), rng), rng, monitor),
            Mutation::LocalSearch => {
                let mut mutant = parent.solution.clone();
                self.context.local_search(&mut mutant, rng, |_| {});
                return mutant.into();
            }
        };
        self.evaluate_or(mutant, parent)
    }
}
