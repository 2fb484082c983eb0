//! Flow rounding.

use crate::network::{Monitor, Network};
use crate::procedures::augmentation::complete;
use crate::procedures::decompose;

/// An integer flow of the network's value near `fractional`: the routes that its rounded amounts hold, augmented.
///
/// It is also `None` if the network is infeasible.
pub fn round(network: &Network, fractional: &[f64], monitor: &Monitor) -> Option<Vec<i64>> {
    let nearest = |(&amount, &capacity): (&f64, &i64)| ((amount + 0.5) as i64).clamp(0, capacity);
    let mut flow: Vec<i64> = fractional.iter().zip(&network.graph.capacities).map(nearest).collect();
    let found = decompose(network, &flow);
    flow.fill(0);
    for (arcs, amount) in found.paths.iter().chain(found.useful_cycles(network)) {
        arcs.iter().for_each(|&arc| flow[arc as usize] += amount);
    }
    complete(network, flow, found.paths.iter().map(|(_, amount)| amount).sum(), monitor)
}
