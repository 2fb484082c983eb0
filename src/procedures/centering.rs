//! Summation of flows, and flow centering.

use crate::network::Network;

/// The pseudo-flow that is the sum of `flows`. It may break the capacities.
pub fn add(network: &Network, flows: impl IntoIterator<Item: AsRef<[i64]>>) -> Vec<i128> {
    let mut sum = vec![0; network.graph.arcs()];
    for flow in flows {
        sum.iter_mut().zip(flow.as_ref()).for_each(|(sum, &amount)| *sum += i128::from(amount));
    }
    sum
}

/// The arithmetic mean of `flows`.
pub fn center(network: &Network, flows: impl ExactSizeIterator<Item: AsRef<[i64]>>) -> Vec<f64> {
    let count = flows.len() as f64;
    add(network, flows).into_iter().map(|sum| if sum == 0 { 0.0 } else { sum as f64 / count }).collect()
}
