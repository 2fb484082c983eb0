//! Maximum flows, by push-relabel: excess runs downhill, and a vertex that is stuck with some is lifted.

use std::collections::BinaryHeap;

use crate::Error;
use crate::network::{Arcs, Costs, Demand, Graph, MAX_TOTAL, Network, UNLIMITED};

const UNREACHED: u32 = u32::MAX / 2;

/// Some flow of the network's value, whatever it costs.
pub fn feasible_flow(network: &Network) -> Result<Vec<i64>, Error> {
    let graph = &network.graph;
    let (mut flow, mut excess) = (vec![0; graph.arcs()], vec![0; graph.vertices()]);
    excess[network.source] = network.value;
    if drain(graph, &mut flow, &mut excess, network.sink) == network.value {
        return Ok(flow);
    }
    excess[network.sink] = 0;
    drain(graph, &mut flow, &mut excess, network.source);
    Err(network.infeasible(&flow))
}

/// The most that can pass from `source` to `sink` within the arcs' bounds.
///
/// It is 0 if no value meets the lower bounds, so that solving reports the arcs at fault.
pub fn max_flow_value(arcs: &Arcs, source: usize, sink: usize) -> Result<i64, Error> {
    // With an arc from the sink back to the source, a circulation is a flow of any value.
    let mut closed = arcs.clone();
    closed.tails.push(sink as u32);
    closed.heads.push(source as u32);
    closed.lower.push(0);
    closed.capacities.push(UNLIMITED);
    let free = Costs::from_fn(1, closed.tails.len(), |_, _| 0);
    let circulation = Network::new(closed, Demand::Value { source, sink, value: 0 }, free)?;
    let Ok(mut flow) = feasible_flow(&circulation) else { return Ok(0) };
    let least = flow[arcs.tails.len()];
    flow.truncate(arcs.tails.len());
    let mut excess = vec![0; arcs.vertices];
    excess[source] = MAX_TOTAL + 1;
    match least + drain(&uncut_graph(arcs), &mut flow, &mut excess, sink) {
        value @ ..=MAX_TOTAL => Ok(value),
        _ => Err(Error::Input("the capacities set no limit to the flow below 2^60; give a flow value".into())),
    }
}

/// The caller's arcs with all their room above the lower bounds, which a [`Network`] cuts down to its ceiling.
pub fn uncut_graph(arcs: &Arcs) -> Graph {
    let room = |(&capacity, &lower): (&i64, &i64)| match capacity {
        UNLIMITED => UNLIMITED,
        _ => capacity.saturating_sub(lower),
    };
    let capacities = arcs.capacities.iter().zip(&arcs.lower).map(room).collect();
    Graph::new(arcs.vertices, arcs.tails.clone(), arcs.heads.clone(), capacities)
}

/// Moves as much `excess` as it can to `target`, and returns what is then there. The rest stays where it is stuck.
fn drain(graph: &Graph, flow: &mut [i64], excess: &mut [i64], target: usize) -> i64 {
    let (mut heights, mut active) = (vec![UNREACHED; graph.vertices()], BinaryHeap::new());
    let mut tried = vec![0; graph.vertices()];
    let mut work = usize::MAX;
    loop {
        // Lifting one vertex at a time is slow to see that a whole region is cut off.
        if work > graph.arcs() {
            measure_heights(graph, flow, target, &mut heights);
            active = (0..graph.vertices()).filter(|&v| excess[v] > 0 && v != target).map(|v| (heights[v], v)).collect();
            tried.fill(0);
            work = 0;
        }
        // Taking the highest first lets excesses merge on their way down.
        let Some((_, vertex)) = active.pop() else { return excess[target] };
        let steps = graph.steps(vertex);
        while excess[vertex] > 0 && heights[vertex] < graph.vertices() as u32 {
            // Backward steps come first, so that flow is taken back rather than sent round in circles.
            let Some(&step) = steps.iter().rev().nth(tried[vertex]) else {
                let open = steps.iter().filter(|&&step| graph.room(flow, step) > 0);
                heights[vertex] = open
                    .map(|&step| graph.to(step))
                    .filter(|&next| next != vertex)
                    .map(|next| heights[next] + 1)
                    .min()
                    .unwrap_or(UNREACHED);
                tried[vertex] = 0;
                work += steps.len();
                continue;
            };
            let next = graph.to(step);
            if heights[next] < heights[vertex] && graph.room(flow, step) > 0 {
                if excess[next] == 0 && next != target {
                    active.push((heights[next], next));
                }
                let amount = graph.room(flow, step).min(excess[vertex]);
                flow[step.arc()] += step.sign() * amount;
                excess[vertex] -= amount;
                excess[next] += amount;
            } else {
                tried[vertex] += 1;
            }
        }
    }
}

/// Sets each height to the distance to `target`.
fn measure_heights(graph: &Graph, flow: &[i64], target: usize, heights: &mut [u32]) {
    heights.fill(UNREACHED);
    heights[target] = 0;
    let (mut reached, mut scanned) = (vec![target], 0);
    while let Some(&vertex) = reached.get(scanned) {
        scanned += 1;
        for &step in graph.steps(vertex) {
            let other = graph.to(step);
            if heights[other] == UNREACHED && graph.room(flow, step.reversed()) > 0 {
                heights[other] = heights[vertex] + 1;
                reached.push(other);
            }
        }
    }
}
