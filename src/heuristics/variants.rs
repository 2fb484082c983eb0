//! The paper's Tables 2 and 3.

use std::str::FromStr;

use crate::Error;

/// The initial flow of a local search.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Arbitrary,
    /// The best-evaluated of the scenarios' minimum-cost flows.
    Best,
    /// Their rounded centre.
    Centered,
    /// Each of them, in a search of its own.
    Each,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Crossover {
    /// Centering, then rounding.
    Centering,
    Harmonization,
    /// Decomposition, then composition.
    Composition,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mutation {
    Perturbation,
    CostReduction,
    LocalSearch,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Variant {
    LocalSearch(Start),
    Evolution(Crossover, Mutation),
}

pub const VARIANTS: [(&str, Variant); 13] = [
    ("ls-1", Variant::LocalSearch(Start::Arbitrary)),
    ("ls-2", Variant::LocalSearch(Start::Best)),
    ("ls-3", Variant::LocalSearch(Start::Centered)),
    ("ls-4", Variant::LocalSearch(Start::Each)),
    ("ec-1", Variant::Evolution(Crossover::Centering, Mutation::Perturbation)),
    ("ec-2", Variant::Evolution(Crossover::Centering, Mutation::CostReduction)),
    ("ec-3", Variant::Evolution(Crossover::Centering, Mutation::LocalSearch)),
    ("ec-4", Variant::Evolution(Crossover::Harmonization, Mutation::Perturbation)),
    ("ec-5", Variant::Evolution(Crossover::Harmonization, Mutation::CostReduction)),
    ("ec-6", Variant::Evolution(Crossover::Harmonization, Mutation::LocalSearch)),
    ("ec-7", Variant::Evolution(Crossover::Composition, Mutation::Perturbation)),
    ("ec-8", Variant::Evolution(Crossover::Composition, Mutation::CostReduction)),
    ("ec-9", Variant::Evolution(Crossover::Composition, Mutation::LocalSearch)),
];

impl FromStr for Variant {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = VARIANTS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        found.map(|&(_, variant)| variant).ok_or_else(|| Error::Input(format!("there is no method {name:?}")))
    }
}
