//! A change of a flow that keeps its value.

use crate::network::{Costs, Network, Step};

/// A cycle of the displacement network, with the amount to push round it.
#[derive(Debug, Clone)]
pub struct Cycle {
    steps: Vec<Step>,
    amount: i64,
}

impl Cycle {
    /// With all that fits, or with one unit if every step is unlimited.
    pub(super) fn saturating(network: &Network, flow: &[i64], steps: Vec<Step>) -> Self {
        let unlimited = steps.iter().all(|step| step.is_forward() && network.is_unlimited(step.arc()));
        let fits = steps.iter().map(|&step| network.graph.room(flow, step)).min().unwrap_or(0);
        Self { steps, amount: if unlimited { fits.min(1) } else { fits } }
    }

    pub fn push(&self, flow: &mut [i64]) {
        self.steps.iter().for_each(|step| flow[step.arc()] += step.sign() * self.amount);
    }

    /// Adds what [`Self::push`] costs in each scenario to `totals`.
    pub fn add_costs(&self, costs: &Costs, totals: &mut [i64]) {
        add_costs(self, costs, totals);
    }

    pub(super) fn pushed(&self, flow: &[i64]) -> Vec<i64> {
        let mut flow = flow.to_vec();
        self.push(&mut flow);
        flow
    }
}

vectorized! {
    fn add_costs(cycle: &Cycle, costs: &Costs, totals: &mut [i64]) {
        for step in &cycle.steps {
            costs.add(totals, step.arc(), step.sign() * cycle.amount);
        }
    }
}
