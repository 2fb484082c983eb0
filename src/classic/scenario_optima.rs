//! The ordinary problem of each scenario, solved side by side on the current rayon pool.

use rayon::prelude::*;

use crate::Error;
use crate::classic::min_cost_flow;
use crate::network::{Monitor, Network};

/// A scenario's minimum-cost flow. Only the arcs in use are stored, so that thousands fit in memory.
#[derive(Debug, Clone)]
pub struct ScenarioFlow {
    /// Its cost in its own scenario.
    pub optimum: i64,
    used: Vec<(usize, i64)>,
}

impl ScenarioFlow {
    pub fn flow(&self, network: &Network) -> Vec<i64> {
        let mut flow = vec![0; network.graph.arcs()];
        self.used.iter().for_each(|&(arc, amount)| flow[arc] = amount);
        flow
    }
}

/// The least cost in each scenario, or `None` if the monitor stops the run.
pub fn scenario_optima(network: &Network, monitor: &Monitor) -> Result<Option<Vec<i64>>, Error> {
    let all: Vec<usize> = (0..network.scenarios()).collect();
    solve_each(network, &all, monitor, |solved| solved.optimum)
}

/// The minimum-cost flow of each of `scenarios`, or `None` if the monitor stops the run.
pub fn scenario_flows(
    network: &Network,
    scenarios: &[usize],
    monitor: &Monitor,
) -> Result<Option<Vec<ScenarioFlow>>, Error> {
    solve_each(network, scenarios, monitor, |solved| solved)
}

fn solve_each<T: Send>(
    network: &Network,
    scenarios: &[usize],
    monitor: &Monitor,
    keep: impl Fn(ScenarioFlow) -> T + Sync,
) -> Result<Option<Vec<T>>, Error> {
    // A stop is the error `None`, so that it too ends the loop on every thread.
    let solve = |&scenario: &usize| {
        let costs = network.costs.scenario(scenario, network.graph.arcs());
        let flow = min_cost_flow(network, &costs, monitor).map_err(Some)?.ok_or(None)?.flow;
        let used: Vec<(usize, i64)> = flow.into_iter().enumerate().filter(|&(_, amount)| amount != 0).collect();
        let optimum = network.costs.fixed[scenario] + used.iter().map(|&(arc, x)| costs[arc] * x).sum::<i64>();
        Ok(keep(ScenarioFlow { optimum, used }))
    };
    match scenarios.par_iter().with_max_len(1).map(solve).collect::<Result<_, Option<Error>>>() {
        Ok(solved) => Ok(Some(solved)),
        Err(error) => error.map_or(Ok(None), Err),
    }
}
