//! The ordinary problems, with one scenario or none: minimum-cost flow and maximum flow.

mod max_flow;
mod pool;
mod scenario_optima;
mod simplex;
mod tree;

pub use max_flow::{feasible_flow, max_flow_value, uncut_graph};
pub use scenario_optima::{ScenarioFlow, scenario_flows, scenario_optima};
pub use simplex::{Optimum, min_cost_flow};
pub use tree::Tree;
