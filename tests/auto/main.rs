//! The default method against enumeration, certificates and itself.

mod enumeration;
#[path = "../paper/networks.rs"]
mod networks;
mod search;

use std::time::Duration;

use rmcif::network::{Criterion, Monitor, Network};
use rmcif::{Error, Method, Outcome, Settings, solve};

const CRITERIA: [Criterion; 5] = [
    Criterion::Absolute,
    Criterion::Deviation,
    Criterion::Relative,
    Criterion::Expected,
    Criterion::Cvar { alpha: 0.6 },
];

fn settings(criterion: Criterion, gap: Option<f64>) -> Settings {
    let method = Method::Auto { gap };
    Settings { criterion, method, seed: 0, initial: None, scenario_optima: None, probabilities: None }
}

/// The deadline turns a proof that never ends into a failure.
fn prove(network: &Network, settings: &Settings) -> Result<Outcome, Error> {
    solve(network, settings, &Monitor::new(Some(Duration::from_secs(60))), &|_| false)
}
