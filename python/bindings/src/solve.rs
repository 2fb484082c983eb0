//! The native methods, and what they return.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use rmcif::heuristics::Parameters;
use rmcif::network::{Criterion, Milestone, Score, Update};
use rmcif::{Method, Settings};

use crate::error::{input, raise};
use crate::network::{Integers, Network, array, to_vec};
use crate::run::{Run, status_name};

/// A score, exact if it is whole.
#[derive(Clone, Copy, IntoPyObject)]
enum Number {
    Whole(i64),
    Real(f64),
}

impl From<Score> for Number {
    fn from(score: Score) -> Self {
        if Score::whole(score.floor()) == score { Self::Whole(score.floor()) } else { Self::Real(score.to_f64()) }
    }
}

type Moment = (f64, Number, Option<Number>);

fn moment(milestone: Milestone) -> Moment {
    (milestone.seconds, milestone.score.into(), milestone.bound.map(Number::from))
}

/// Becomes a dict.
#[derive(IntoPyObject)]
pub struct Outcome {
    flow: Py<PyArray1<i64>>,
    scenario_costs: Py<PyArray1<i64>>,
    bound: Option<Number>,
    status: &'static str,
    scenario_optima: Option<Py<PyArray1<i64>>>,
    scenario_weights: Option<Py<PyArray1<f64>>>,
    history: Vec<Moment>,
}

/// `observer(seconds, score, bound, flow)` sees each better flow or bound, and stops the run by returning `True`.
#[pyfunction]
#[pyo3(signature = (
    network, run, criterion, method, *, alpha, gap, parameters, seed, initial, scenario_optima, probabilities, observer
))]
#[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
pub fn solve(
    py: Python,
    network: &Network,
    run: &Run,
    criterion: &str,
    method: &str,
    alpha: f64,
    gap: Option<f64>,
    parameters: Bound<PyAny>,
    seed: u64,
    initial: Option<Integers>,
    scenario_optima: Option<Integers>,
    probabilities: PyReadonlyArray1<f64>,
    observer: Option<Py<PyAny>>,
) -> PyResult<Outcome> {
    let settings = Settings {
        criterion: to_criterion(criterion, alpha)?,
        method: to_method(method, gap, &parameters)?,
        seed,
        initial: initial.as_ref().map(to_vec),
        scenario_optima: scenario_optima.as_ref().map(to_vec),
        probabilities: Some(probabilities.as_array().to_vec()),
    };
    let observer = observer.map(std::sync::Arc::new);
    let outcome = run.work(py, |monitor, caller| {
        rmcif::solve(&network.0, &settings, monitor, &|update: Update| {
            observer.clone().is_some_and(|observer| {
                let ((seconds, score, bound), flow) = (moment(update.milestone), update.flow());
                caller.ask(move |py| observer.call1(py, (seconds, score, bound, array(py, flow)))?.is_truthy(py))
            })
        })
    })?;
    Ok(Outcome {
        flow: array(py, outcome.flow),
        scenario_costs: array(py, outcome.scenario_costs),
        bound: outcome.bound.map(Number::from),
        status: status_name(outcome.status),
        scenario_optima: outcome.scenario_optima.map(|optima| array(py, optima)),
        scenario_weights: outcome.scenario_weights.map(|weights| array(py, weights)),
        history: outcome.history.into_iter().map(moment).collect(),
    })
}

fn to_criterion(name: &str, alpha: f64) -> PyResult<Criterion> {
    Ok(match name {
        "absolute" => Criterion::Absolute,
        "deviation" => Criterion::Deviation,
        "relative" => Criterion::Relative,
        "expected" => Criterion::Expected,
        "cvar" => Criterion::Cvar { alpha },
        _ => return Err(input(format!("there is no criterion {name}"))),
    })
}

fn to_method(name: &str, gap: Option<f64>, parameters: &Bound<PyAny>) -> PyResult<Method> {
    if name == "auto" {
        return Ok(Method::Auto { gap });
    }
    let parameters = Parameters {
        neighborhood_size: parameters.getattr("neighborhood_size")?.extract()?,
        iteration_limit: parameters.getattr("iteration_limit")?.extract()?,
        population_size: parameters.getattr("population_size")?.extract()?,
        generation_limit: parameters.getattr("generation_limit")?.extract()?,
        no_improvement_limit: parameters.getattr("no_improvement_limit")?.extract()?,
        similarity_threshold: parameters.getattr("similarity_threshold")?.extract()?,
        mutation_threshold: parameters.getattr("mutation_threshold")?.extract()?,
        tournament_size: parameters.getattr("tournament_size")?.extract()?,
        offspring: parameters.getattr("offspring")?.extract()?,
    };
    Ok(Method::Paper { variant: name.parse().map_err(raise)?, parameters })
}
