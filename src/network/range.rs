//! The range in which no integer overflows, checked once when a network is built.
//!
//! Every capacity is first cut down to a *ceiling* that no useful flow exceeds. After that, the cost of any flow
//! within the capacities, and of any path, is at most [`MAX_TOTAL`] in size, so a few of them add up in an `i64`.

use crate::Error;
use crate::network::{Costs, Graph, Monitor, Step, negative_cycle, strong_components};

/// The capacity of an arc that has none.
pub const UNLIMITED: i64 = i64::MAX;
/// The largest size of a unit cost.
pub const MAX_COST: i64 = 1 << 50;
/// The largest size of a flow value, a flow's cost or a path's cost.
pub const MAX_TOTAL: i64 = 1 << 60;
/// A step must fit in 32 bits, with the arcs that the reduction and the simplex add.
pub(super) const MAX_SIZE: i64 = 1 << 28;

pub(super) fn within(what: &'static str, found: i128, limit: i64) -> Result<i64, Error> {
    if found.abs() <= i128::from(limit) { Ok(found as i64) } else { Err(Error::Range { what, found, limit }) }
}

/// Each arc's least and greatest cost over the scenarios.
pub(super) fn extremes(costs: &Costs, arcs: usize) -> Result<Vec<(i64, i64)>, Error> {
    let extremes = find_extremes(costs, arcs);
    let (least, greatest) = extremes.iter().fold((0, 0), |all, arc| (arc.0.min(all.0), arc.1.max(all.1)));
    within("a unit cost", least.into(), MAX_COST)?;
    within("a unit cost", greatest.into(), MAX_COST)?;
    Ok(extremes)
}

vectorized! {
    fn find_extremes(costs: &Costs, arcs: usize) -> Vec<(i64, i64)> {
        let mut extremes = vec![(i64::MAX, i64::MIN); arcs];
        for (arc, range) in extremes.iter_mut().enumerate() {
            *range = costs.arc(arc).iter().fold(*range, |(least, most), &cost| (least.min(cost), most.max(cost)));
        }
        extremes
    }
}

/// The most that needs to go round cycles. Under every criterion, a cycle is of use only if some scenario gains by it.
pub(super) fn useful_circulation(graph: &Graph, costs: &Costs, extremes: &[(i64, i64)]) -> Result<i128, Error> {
    if extremes.iter().all(|&(least, _)| least >= 0) {
        return Ok(0);
    }
    let component = strong_components(graph, |step| step.is_forward() && graph.capacities[step.arc()] > 0);
    let cyclic = |arc: usize| component[graph.tail(arc)] == component[graph.head(arc)];
    let unlimited = |arc: usize| graph.capacities[arc] == UNLIMITED;
    let total = |arcs: &mut dyn Iterator<Item = usize>| arcs.map(|arc| i128::from(graph.capacities[arc])).sum();
    let gainful = || (0..graph.arcs()).filter(|&arc| cyclic(arc) && extremes[arc].0 < 0);
    if !gainful().any(unlimited) {
        return Ok(total(&mut gainful()));
    }
    let open = |step: Step| step.is_forward() && unlimited(step.arc()) && cyclic(step.arc());
    // One search under each arc's least cost usually clears every scenario.
    let least = |step: Step| open(step).then(|| extremes[step.arc()].0);
    let suspects = if negative_cycle(graph, least, 0, &Monitor::default()).is_some() { costs.scenarios() } else { 0 };
    for scenario in 0..suspects {
        let length = |step: Step| open(step).then(|| costs.arc(step.arc())[scenario]);
        if let Some(cycle) = negative_cycle(graph, length, 0, &Monitor::default()) {
            return Err(Error::Unbounded { scenario, cycle: cycle.iter().map(|step| step.arc()).collect() });
        }
    }
    Ok(total(&mut (0..graph.arcs()).filter(|&arc| cyclic(arc) && !unlimited(arc))))
}
