//! One entry point for every native method.

use crate::Error;
use crate::network::{Criterion, Milestone, Monitor, Network, Score, Status, Update};

#[derive(Debug, Clone)]
pub enum Method {
    /// Stops at `gap` if it is given, and else by its own rule, unless the monitor has a deadline.
    Auto { gap: Option<f64> },
}

#[derive(Debug, Clone)]
pub struct Settings {
    pub criterion: Criterion,
    pub method: Method,
    pub seed: u64,
    /// A feasible flow on the caller's arcs, to start from.
    pub initial: Option<Vec<i64>>,
    /// Trusted.
    pub scenario_optima: Option<Vec<i64>>,
    pub probabilities: Option<Vec<f64>>,
}

#[derive(Debug, Clone)]
pub struct Outcome {
    /// On the caller's arcs.
    pub flow: Vec<i64>,
    pub scenario_costs: Vec<i64>,
    /// Missing if the run stopped before it knew the scenario optima that regret needs.
    pub score: Option<Score>,
    pub bound: Option<Score>,
    pub status: Status,
    pub scenario_optima: Option<Vec<i64>>,
    pub scenario_weights: Option<Vec<f64>>,
    pub history: Vec<Milestone>,
}

/// Runs on the current rayon pool. `observer` sees each better flow or bound, and stops the run by returning `true`.
pub fn solve(
    _network: &Network,
    _settings: &Settings,
    _monitor: &Monitor,
    _observer: &(dyn Fn(Update) -> bool + Sync),
) -> Result<Outcome, Error> {
    Err(Error::Input("no method is built yet".into()))
}
