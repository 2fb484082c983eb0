//! The heuristics of the paper's Section 4: one local search, one evolutionary loop, and thirteen variants of them.
//!
//! Work is shared between threads only after every random choice that it depends on is made, and its results are
//! taken in a fixed order. So a seed gives the same flow on any number of threads.

mod evolution;
mod local_search;
mod operators;
mod parameters;
mod run;
mod variants;

pub use evolution::{Operators, Population};
pub use parameters::Parameters;
pub use run::run;
pub use variants::{Crossover, Mutation, Start, VARIANTS, Variant};
