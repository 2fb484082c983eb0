//! The evolutionary loop of the paper's Figure 3, one generation at a time, for any operators.

use std::borrow::Borrow;

use fastrand::Rng;
use rayon::prelude::*;

use crate::heuristics::Parameters;
use crate::network::{Score, Solution};
use crate::random::below;

/// A member `M` is a solution, with whatever the operators keep beside it.
pub trait Operators<M = Solution>: Sync {
    fn crossover(&self, first: &M, second: &M, rng: &mut Rng) -> M;
    fn mutate(&self, parent: &M, rng: &mut Rng) -> M;
}

/// Its size never changes, and its best score never gets worse.
#[derive(Debug, Clone)]
pub struct Population<M = Solution> {
    members: Vec<M>,
    best: usize,
}

impl<M: Borrow<Solution> + Send + Sync> Population<M> {
    /// There must be a member.
    pub fn new(members: Vec<M>) -> Self {
        let best = (0..members.len()).min_by_key(|&i| members[i].borrow().score).expect("a population has a member");
        Self { members, best }
    }

    pub fn best(&self) -> &Solution {
        self.members[self.best].borrow()
    }

    pub fn members(&self) -> &[M] {
        &self.members
    }

    /// Breeds and inserts the offspring, mutates, and says whether the best score has improved.
    pub fn generation(&mut self, operators: &impl Operators<M>, parameters: &Parameters, rng: &mut Rng) -> bool {
        let before = self.best().score;

        let couples = (0..parameters.offspring).map(|_| self.parents(parameters, rng)).collect();
        let cross =
            |(a, b): (usize, usize), rng: &mut Rng| operators.crossover(&self.members[a], &self.members[b], rng);
        for child in side_by_side(couples, rng, cross) {
            self.insert(child, parameters, rng);
        }

        let parents = self.mutating(parameters, rng);
        let mutate = |parent: usize, rng: &mut Rng| (parent, operators.mutate(&self.members[parent], rng));
        for (parent, mutant) in side_by_side(parents, rng, mutate) {
            self.replace(parent, mutant);
        }

        self.best().score < before
    }

    /// Keeps the better of `child` and a random twin. A child with no twin replaces the loser of a tournament.
    ///
    /// A member of the very same score is always the twin, or copies of a parent would crowd out the rest.
    pub fn insert(&mut self, child: M, parameters: &Parameters, rng: &mut Rng) {
        let tolerance = self.best().score.to_f64().abs() * parameters.similarity_threshold / 100.0;
        let score = child.borrow().score;
        if (0..self.members.len()).any(|i| self.score(i) == score) {
            return;
        }
        let (least, most) = (score.plus(-tolerance), score.plus(tolerance));
        let twins = (0..self.members.len()).filter(|&i| (least..=most).contains(&self.score(i)));
        let twin = twins.clone().nth(below(twins.count().max(1), rng));
        if twin.is_none() && self.members.len() > 1 {
            let loser = self.entrants(Some(self.best), parameters, rng).max_by_key(|&i| self.score(i));
            self.replace(loser.unwrap_or(self.best), child);
        } else if score < self.score(twin.unwrap_or(self.best)) {
            self.replace(twin.unwrap_or(self.best), child);
        }
    }

    fn score(&self, member: usize) -> Score {
        self.members[member].borrow().score
    }

    fn replace(&mut self, member: usize, solution: M) {
        if solution.borrow().score < self.best().score {
            self.best = member;
        }
        self.members[member] = solution;
    }

    /// The winners of two tournaments. They differ unless there is one member only.
    fn parents(&self, parameters: &Parameters, rng: &mut Rng) -> (usize, usize) {
        let mut winner = |but| self.entrants(but, parameters, rng).min_by_key(|&i| self.score(i)).unwrap_or(0);
        let first = winner(None);
        (first, winner(Some(first)))
    }

    /// The members to mutate: one chance for each child, never the best and none twice.
    fn mutating(&self, parameters: &Parameters, rng: &mut Rng) -> Vec<usize> {
        let mut parents = Vec::new();
        for _ in 0..parameters.offspring {
            if rng.f64() * 100.0 < parameters.mutation_threshold {
                parents.extend(self.random_member(Some(self.best), rng));
            }
        }
        parents.sort_unstable();
        parents.dedup();
        parents
    }

    fn entrants(&self, but: Option<usize>, parameters: &Parameters, rng: &mut Rng) -> impl Iterator<Item = usize> {
        (0..parameters.tournament_size).filter_map(move |_| self.random_member(but, rng))
    }

    fn random_member(&self, but: Option<usize>, rng: &mut Rng) -> Option<usize> {
        let choices = self.members.len() - usize::from(but.is_some());
        (choices > 0).then(|| below(choices, rng)).map(|i| i + usize::from(but.is_some_and(|but| i >= but)))
    }
}

/// Does each job with a generator of its own, so that no result depends on the threads.
pub(super) fn side_by_side<J: Send, T: Send>(
    jobs: Vec<J>,
    rng: &mut Rng,
    work: impl Fn(J, &mut Rng) -> T + Sync,
) -> Vec<T> {
    let jobs: Vec<(J, Rng)> = jobs.into_iter().map(|job| (job, rng.fork())).collect();
    jobs.into_par_iter().with_max_len(1).map(|(job, mut rng)| work(job, &mut rng)).collect()
}
