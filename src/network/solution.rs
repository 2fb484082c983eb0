//! A feasible flow with its cost in each scenario and its score.

use crate::network::{Costs, Objective, Score};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Solution {
    pub flow: Vec<i64>,
    pub costs: Vec<i64>,
    pub score: Score,
}

impl Solution {
    /// Counts the flow's costs from scratch.
    pub fn new(flow: Vec<i64>, costs: &Costs, objective: &Objective) -> Self {
        let costs = costs.of_flow(&flow);
        Self { score: objective.score(&costs), flow, costs }
    }
}
