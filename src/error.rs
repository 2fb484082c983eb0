//! Why a network cannot be built or solved. Arcs and scenarios are the caller's positions.

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Input(String),
    #[error("{what} reaches {found}, but exact arithmetic holds only up to {limit}")]
    Range { what: &'static str, found: i128, limit: i64 },
    #[error("in scenario {scenario}, the unlimited arcs {cycle:?} form a cycle of negative cost")]
    Unbounded { scenario: usize, cycle: Vec<usize> },
    #[error("relative regret needs positive optima, but that of scenario {scenario} is {optimum}")]
    NoRatio { scenario: usize, optimum: i64 },
    #[error("only {max_flow} of {required} units can be sent; the arcs {cut:?} stop the rest")]
    Infeasible { max_flow: i64, required: i64, cut: Vec<usize> },
}
