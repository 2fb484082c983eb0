//! A whole run of one variant: its initial flows, its loop and why it stops.

use fastrand::Rng;

use crate::Error;
use crate::classic::{ScenarioFlow, scenario_flows};
use crate::heuristics::evolution::side_by_side;
use crate::heuristics::local_search::{Context, sample};
use crate::heuristics::operators::{Member, PaperOperators};
use crate::heuristics::{Mutation, Parameters, Population, Start, Variant};
use crate::network::{Network, Objective, Progress, Solution, Status};
use crate::procedures::{center, round, with_value};

/// The scenarios' flows are written out this many at a time, which bounds the memory.
const BATCH: usize = 16;

/// Offers each better flow to `progress`. If stopped early enough, it offers none.
///
/// A flow that `progress` already holds is the caller's initial flow: a local search starts from it, and a population
/// includes it. `known` are the flows of all scenarios, if they have been solved.
pub fn run(
    variant: Variant,
    network: &Network,
    objective: &Objective,
    parameters: &Parameters,
    seed: u64,
    known: Option<Vec<ScenarioFlow>>,
    progress: &mut Progress,
) -> Result<Status, Error> {
    parameters.check(network.graph.arcs())?;
    let context = &Context { network, objective, parameters, monitor: progress.monitor };
    let mut run = Run { context, known, rng: Rng::with_seed(seed), progress };
    let status = match variant {
        Variant::LocalSearch(start) => run.search_from(start)?,
        Variant::Evolution(crossover, mutation) => run.evolve(&PaperOperators { context, crossover, mutation })?,
    };
    Ok(context.monitor.stop_reason().unwrap_or(status))
}

struct Run<'a, 'p> {
    context: &'a Context<'a>,
    known: Option<Vec<ScenarioFlow>>,
    rng: Rng,
    progress: &'a mut Progress<'p>,
}

impl Run<'_, '_> {
    fn search_from(&mut self, start: Start) -> Result<Status, Error> {
        let context @ &Context { network, monitor, .. } = self.context;
        match start {
            Start::Each => return self.search_from_each(),
            _ if self.progress.best().is_some() => {}
            Start::Arbitrary => _ = self.progress.offer(&context.evaluate(with_value(network)?)),
            Start::Best => _ = self.offer_each(|_, _| Status::Stalled)?,
            Start::Centered => {
                let flows = self.minimum_cost_flows(network.scenarios())?;
                let mean = center(network, flows.iter().map(|solved| solved.flow(network)));
                if let Some(flow) = flows.first().map(|any| round(network, &mean, monitor).unwrap_or(any.flow(network)))
                {
                    self.progress.offer(&context.evaluate(flow));
                }
            }
        }
        Ok(self.search_from_best())
    }

    fn search_from_each(&mut self) -> Result<Status, Error> {
        let context = self.context;
        let first = self.search_from_best();
        let rest = self.offer_each(|start, rng| context.local_search(start, rng, |_| {}))?;
        Ok(if first == Status::Limit { first } else { rest })
    }

    fn search_from_best(&mut self) -> Status {
        let Some(mut current) = self.progress.best().cloned() else { return Status::Stalled };
        self.context.local_search(&mut current, &mut self.rng, |better| _ = self.progress.offer(better))
    }

    /// Offers each scenario's minimum-cost flow, after `work` on it.
    fn offer_each(&mut self, work: impl Fn(&mut Solution, &mut Rng) -> Status + Sync) -> Result<Status, Error> {
        let context @ &Context { network, monitor, .. } = self.context;
        let mut status = Status::Stalled;
        for batch in self.minimum_cost_flows(network.scenarios())?.chunks(BATCH) {
            let finish = |solved: &ScenarioFlow, rng: &mut Rng| {
                let mut solution = context.evaluate(solved.flow(network));
                (work(&mut solution, rng), solution)
            };
            for (end, solution) in side_by_side(batch.iter().collect(), &mut self.rng, finish) {
                self.progress.offer(&solution);
                status = if end == Status::Limit { end } else { status };
            }
            if monitor.stopped() {
                break;
            }
        }
        Ok(status)
    }

    fn evolve(&mut self, operators: &PaperOperators) -> Result<Status, Error> {
        let Context { parameters, monitor, .. } = *self.context;
        let Some(mut population) = self.first_population(operators)? else { return Ok(Status::Limit) };
        self.progress.offer(population.best());
        let mut without_improvement = 0;
        for _ in 0..parameters.generation_limit.unwrap_or(usize::MAX) {
            if without_improvement >= parameters.no_improvement_limit || monitor.stopped() {
                return Ok(Status::Stalled);
            }
            if population.generation(operators, parameters, &mut self.rng) {
                self.progress.offer(population.best());
                without_improvement = 0;
            } else {
                without_improvement += 1;
            }
        }
        Ok(Status::Limit)
    }

    /// The minimum-cost flows, filled up with their mutants, or with the intermediate flows of their local searches.
    fn first_population(&mut self, operators: &PaperOperators) -> Result<Option<Population<Member>>, Error> {
        let context @ &Context { network, parameters, monitor, .. } = self.context;
        let size = parameters.population_size;
        let mut members: Vec<Member> = self.progress.best().cloned().map(Member::from).into_iter().collect();
        let flows = self.minimum_cost_flows(size - members.len())?;
        members.extend(side_by_side(flows, &mut self.rng, |solved, _| context.evaluate(solved.flow(network)).into()));
        let originals = members.len();
        while (1..size).contains(&members.len()) && !monitor.stopped() {
            let first = if operators.mutation == Mutation::LocalSearch { members.len() - originals } else { 0 };
            let parents = members[first..][..originals].iter().take(size - members.len()).collect();
            let mutants = side_by_side(parents, &mut self.rng, |parent, rng| operators.successor(parent, rng));
            members.extend(mutants);
        }
        Ok((originals > 0).then(|| Population::new(members)))
    }

    /// The flows of a sample of the scenarios. If the run is stopped, some are missing.
    fn minimum_cost_flows(&mut self, count: usize) -> Result<Vec<ScenarioFlow>, Error> {
        let Context { network, monitor, .. } = *self.context;
        let scenarios = sample(network.scenarios(), count, &mut self.rng);
        match self.known.take() {
            Some(known) => Ok(scenarios.iter().map(|&scenario| known[scenario].clone()).collect()),
            None => scenario_flows(network, &scenarios, monitor),
        }
    }
}
