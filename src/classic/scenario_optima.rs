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
    let optimum = |scenario| Ok(solve(network, scenario, monitor)?.map(|solved| solved.optimum));
    (0..network.scenarios()).into_par_iter().with_max_len(1).map(optimum).collect()
}

/// The minimum-cost flow of each of `scenarios`. If the monitor stops the run, some are missing.
pub fn scenario_flows(network: &Network, scenarios: &[usize], monitor: &Monitor) -> Result<Vec<ScenarioFlow>, Error> {
    scenarios.par_iter().with_max_len(1).filter_map(|&scenario| solve(network, scenario, monitor).transpose()).collect()
}

fn solve(network: &Network, scenario: usize, monitor: &Monitor) -> Result<Option<ScenarioFlow>, Error> {
    if monitor.stopped() {
        return Ok(None);
    }
    let costs = network.costs.scenario(scenario, network.graph.arcs());
    Ok(min_cost_flow(network, &costs, monitor)?.map(|cheapest| {
        let used: Vec<_> = cheapest.flow.into_iter().enumerate().filter(|&(_, amount)| amount != 0).collect();
        let optimum = network.costs.fixed[scenario] + used.iter().map(|&(arc, x)| costs[arc] * x).sum::<i64>();
        ScenarioFlow { optimum, used }
    }))
}
