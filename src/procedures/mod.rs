//! The eleven basic procedures with flows of the paper's Section 3 (its Table 1).
//!
//! A flow is one amount for each arc of a [`Network`](crate::network::Network). No procedure's time or memory grows
//! with the flow value. One that takes a monitor gives `None` once that stops the run.

mod augmentation;
mod centering;
mod composition;
mod cost_reduction;
mod cycle;
mod decomposition;
mod perturbation;
mod rounding;

pub use augmentation::augment;
pub use centering::{add, center};
pub use composition::compose;
pub use cost_reduction::{cost_reducing_cycle, reduce_cost};
pub use cycle::Cycle;
pub use decomposition::{Decomposition, Routes, decompose};
pub use perturbation::{harmonize, perturb};
pub use rounding::round;

/// Finding a flow with a given value.
pub use crate::classic::feasible_flow as with_value;
/// Finding a minimum-cost flow.
pub use crate::classic::min_cost_flow as cheapest;
