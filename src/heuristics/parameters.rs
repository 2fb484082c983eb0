//! The parameters of the paper's Figures 2 and 3, with the values of its Section 5.

use crate::Error;

#[derive(Debug, Clone, PartialEq)]
pub struct Parameters {
    pub neighborhood_size: usize,
    /// `None` is no limit.
    pub iteration_limit: Option<usize>,
    pub population_size: usize,
    /// `None` is no limit.
    pub generation_limit: Option<usize>,
    pub no_improvement_limit: usize,
    /// Two flows are twins if their scores differ by at most this percentage of the best score.
    pub similarity_threshold: f64,
    /// The chance, in percent, that a mutation follows a crossover.
    pub mutation_threshold: f64,
    pub tournament_size: usize,
    /// The children bred side by side in a generation. The paper has one.
    pub offspring: usize,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            neighborhood_size: 30,
            iteration_limit: None,
            population_size: 30,
            generation_limit: None,
            no_improvement_limit: 300,
            similarity_threshold: 5.0,
            mutation_threshold: 1.0,
            tournament_size: 2,
            offspring: 1,
        }
    }
}

impl Parameters {
    const LARGEST_SIZE: usize = 100_000;
    /// The most amounts, of 8 bytes each, that a population and its offspring may hold.
    const MOST_AMOUNTS: i64 = 1 << 31;

    /// Whether they can be used on a network with this many arcs.
    pub fn check(&self, arcs: usize) -> Result<(), Error> {
        let sizes = [
            ("neighborhood_size", self.neighborhood_size),
            ("population_size", self.population_size),
            ("tournament_size", self.tournament_size),
            ("offspring", self.offspring),
        ];
        if let Some((name, size)) = sizes.iter().find(|(_, size)| !(1..=Self::LARGEST_SIZE).contains(size)) {
            return Err(Error::Input(format!("{name} must be from 1 to {}, not {size}", Self::LARGEST_SIZE)));
        }
        if !(self.similarity_threshold >= 0.0 && (0.0..=100.0).contains(&self.mutation_threshold)) {
            return Err(Error::Input("the thresholds are percentages, and that of mutation at most 100".into()));
        }
        let found = (self.population_size + self.offspring) as i128 * arcs as i128;
        if found > Self::MOST_AMOUNTS.into() {
            let limit = Self::MOST_AMOUNTS;
            return Err(Error::Input(format!("(population_size + offspring) × arcs is {found}; the limit is {limit}")));
        }
        Ok(())
    }
}
