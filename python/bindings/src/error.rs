//! Every failure of the core is one exception, with the arguments (kind, message, details).

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyDict;

pyo3::create_exception!(rmcif._core, Error, PyException, "A failure of the core: (kind, message, details).");

/// For `map_err`.
pub fn raise(error: rmcif::Error) -> PyErr {
    Python::attach(|py| {
        let (message, details) = (error.to_string(), PyDict::new(py));
        match describe(error, &details) {
            Ok(kind) => Error::new_err((kind, message, details.unbind())),
            Err(failure) => failure,
        }
    })
}

pub fn input(message: impl Into<String>) -> PyErr {
    raise(rmcif::Error::Input(message.into()))
}

/// A failure that is not the input's fault.
pub fn internal(message: String) -> PyErr {
    Python::attach(|py| Error::new_err(("internal", message, PyDict::new(py).unbind())))
}

fn describe(error: rmcif::Error, details: &Bound<'_, PyDict>) -> PyResult<&'static str> {
    Ok(match error {
        rmcif::Error::Input(_) => "input",
        rmcif::Error::Range { what, found, limit } => {
            details.set_item("what", what)?;
            details.set_item("found", found)?;
            details.set_item("limit", limit)?;
            "range"
        }
        rmcif::Error::Unbounded { scenario, cycle } => {
            details.set_item("scenario", scenario)?;
            details.set_item("cycle", cycle)?;
            "unbounded"
        }
        rmcif::Error::NoRatio { scenario, optimum } => {
            details.set_item("scenario", scenario)?;
            details.set_item("optimum", optimum)?;
            "no_ratio"
        }
        rmcif::Error::Infeasible { max_flow, required, cut } => {
            details.set_item("max_flow", max_flow)?;
            details.set_item("required", required)?;
            details.set_item("cut", cut)?;
            "infeasible"
        }
    })
}
