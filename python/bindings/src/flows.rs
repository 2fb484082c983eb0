//! The paper's procedures, on flows of the caller's arcs that Python has checked.

use fastrand::Rng;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use rmcif::Error;
use rmcif::classic::uncut_graph;
use rmcif::network::{self, Demand, Monitor, UNLIMITED};
use rmcif::procedures::{self, Decomposition};

use crate::network::{Integers, Network, array, to_vec};
use crate::run::interruptible;

type Array = Py<PyArray1<i64>>;
/// Arcs, amount, and whether it is a cycle.
type UnitFlow = (Vec<u32>, i64, bool);

#[pyfunction]
pub fn decompose(py: Python, network: &Network, flow: Integers) -> PyResult<Vec<UnitFlow>> {
    on_flows(py, network, [flow], |network, [flow], _| {
        let Decomposition { paths, cycles } = procedures::decompose(network, &flow);
        let routes = paths.iter().map(|path| (path, false)).chain(cycles.iter().map(|cycle| (cycle, true)));
        let given =
            |arcs: &[u32]| arcs.iter().copied().filter(|&arc| (arc as usize) < network.given.tails.len()).collect();
        let found = routes.map(|((arcs, amount), is_cycle)| (given(arcs), amount, is_cycle));
        Ok(found.filter(|(arcs, ..): &UnitFlow| !arcs.is_empty()).collect())
    })
}

/// `lists` are the unit flows that sum to `flows`. Where the reduction has added arcs, the flows are split anew.
#[pyfunction]
pub fn compose(
    py: Python,
    network: &Network,
    flows: [Integers; 2],
    lists: [Vec<UnitFlow>; 2],
    seed: u64,
) -> PyResult<Option<Array>> {
    changed(py, network, flows, |network, flows, monitor| {
        let split = |i: usize| {
            if network.graph.arcs() > network.given.tails.len() {
                return procedures::decompose(network, &flows[i]);
            }
            let mut listed = Decomposition::default();
            for (arcs, amount, is_cycle) in &lists[i] {
                if *is_cycle { &mut listed.cycles } else { &mut listed.paths }.push(arcs.iter().copied(), *amount);
            }
            listed
        };
        procedures::compose(network, &split(0), &split(1), &mut Rng::with_seed(seed), monitor)
    })
}

#[pyfunction]
pub fn augment(py: Python, network: &Network, flow: Integers) -> Option<Array> {
    let network = &network.0;
    let Demand::Value { source, sink, .. } = network.demand else { return None };
    let flow: Vec<i64> =
        flow.as_array().iter().zip(&network.given.lower).map(|(x, low)| x.saturating_sub(*low)).collect();
    let larger = py.detach(|| procedures::augment(&uncut_graph(&network.given), &flow, source, sink))?;
    Some(array(py, larger.iter().zip(&network.given.lower).map(|(x, low)| x.saturating_add(*low)).collect()))
}

#[pyfunction(name = "round_flow")]
pub fn round(py: Python, network: &Network, flow: PyReadonlyArray1<f64>) -> PyResult<Array> {
    let (network, flow) = (&network.0, flow.as_array().to_vec());
    let rounded = interruptible(py, Some(1), |monitor| {
        let network = &with_room(network, flow.iter().map(|amount| amount.ceil() as i64))?;
        match procedures::round(network, &reduced(network, &flow), monitor) {
            Some(rounded) => Ok(rounded),
            None if monitor.stopped() => Ok(Vec::new()),
            None => procedures::with_value(network),
        }
    })?;
    Ok(array(py, network.to_given(&rounded)))
}

#[pyfunction]
pub fn reduce_cost(
    py: Python,
    network: &Network,
    flow: Integers,
    scenario: usize,
    seed: u64,
) -> PyResult<Option<Array>> {
    changed(py, network, [flow], |network, [flow], monitor| {
        procedures::reduce_cost(network, &flow, scenario, &mut Rng::with_seed(seed), monitor)
    })
}

#[pyfunction]
pub fn perturb(py: Python, network: &Network, flow: Integers, seed: u64) -> PyResult<Option<Array>> {
    changed(py, network, [flow], |network, [flow], _| procedures::perturb(network, &flow, &mut Rng::with_seed(seed)))
}

#[pyfunction]
pub fn harmonize(py: Python, network: &Network, flows: [Integers; 2], seed: u64) -> PyResult<Option<Array>> {
    changed(py, network, flows, |network, [flow, other], _| {
        procedures::harmonize(network, &flow, &other, &mut Rng::with_seed(seed))
    })
}

/// Does `work` on the reduced network and its form of `flows`.
fn on_flows<const N: usize, T: Send>(
    py: Python,
    network: &Network,
    flows: [Integers; N],
    work: impl FnOnce(&network::Network, [Vec<i64>; N], &Monitor) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let mut flows = flows.map(|flow| to_vec(&flow));
    interruptible(py, Some(1), |monitor| {
        let largest =
            (0..flows[0].len()).filter_map(|arc| flows.iter().filter_map(|flow| flow.get(arc)).copied().max());
        let network = with_room(&network.0, largest)?;
        for flow in &mut flows {
            *flow = network.from_given(flow)?;
        }
        work(&network, flows, monitor)
    })
}

fn changed<const N: usize>(
    py: Python,
    network: &Network,
    flows: [Integers; N],
    work: impl FnOnce(&network::Network, [Vec<i64>; N], &Monitor) -> Option<Vec<i64>> + Send,
) -> PyResult<Option<Array>> {
    let flow = on_flows(py, network, flows, |network, flows, monitor| Ok(work(network, flows, monitor)))?;
    Ok(flow.map(|flow| array(py, network.0.to_given(&flow))))
}

/// The network with a ceiling that holds `flow` and, as far as the range allows, all that fits round a cycle.
fn with_room(network: &network::Network, flow: impl Iterator<Item = i64>) -> Result<network::Network, Error> {
    let most = flow.zip(&network.given.lower).map(|(amount, &lower)| amount.saturating_sub(lower)).max().unwrap_or(0);
    let widest =
        uncut_graph(&network.given).capacities.into_iter().filter(|&room| room != UNLIMITED).max().unwrap_or(0);
    let resized = |spare: i64| network.resized(network.demand.clone(), most.saturating_add(spare));
    resized(widest.max(most).max(1)).or_else(|_| resized(most.max(1))).or_else(|_| resized(0))
}

/// A fractional flow of the caller's arcs on the reduced network, as [`network::Network::from_given`] maps a whole one.
fn reduced(network: &network::Network, given: &[f64]) -> Vec<f64> {
    let graph = &network.graph;
    let terminal = |arc: usize| graph.tail(arc) == network.source || graph.head(arc) == network.sink;
    let mut flow: Vec<f64> = given.iter().zip(&network.given.lower).map(|(x, &lower)| x - lower as f64).collect();
    let added = flow.len()..graph.arcs();
    flow.extend(added.clone().map(|arc| if terminal(arc) { graph.capacities[arc] as f64 } else { 0.0 }));
    let mut kept = vec![0.0; graph.vertices()];
    for (arc, amount) in flow.iter().enumerate() {
        kept[graph.tail(arc)] -= amount;
        kept[graph.head(arc)] += amount;
    }
    added.filter(|&arc| !terminal(arc)).for_each(|arc| flow[arc] = kept[graph.tail(arc)]);
    flow
}
