//! Seeded properties of the ordinary problems, the paper's procedures and its heuristics.

mod classic;
mod heuristics;
mod networks;
mod procedures;
