//! Raises the lower bound in rounds. Each round picks a target, fixes every arc that a flow so good cannot change,
//! and searches the rest to the end: it finds the optimum, or proves that the optimum lies above the target.
//!
//! A round's work grows as a high power of its target's distance from the LP bound. So the distance grows by what is
//! expected to take a few times the last round's work, and all the rounds before the last cost a fraction of it.

use super::cycles::dimension;
use super::engine::Engine;
use super::part::{Free, Part};
use crate::network::{Network, Objective, Progress, Score};
use crate::relaxation::{Relaxation, knob};

/// Beyond this many cycles, a dense tableau is too slow and too large.
const MOST_CYCLES: usize = 400;

pub struct Proof<'a> {
    network: &'a Network,
    objective: &'a Objective,
    relaxation: &'a Relaxation,
    detours: &'a [f64],
    round: Option<Engine<'a>>,
    /// The last finished round's distance and work.
    last: Option<(f64, f64)>,
    /// Work is about distance to this power.
    power: f64,
    /// No round at this distance or more can be set up.
    too_far: f64,
    /// In about nanoseconds.
    pub work: u64,
}

impl<'a> Proof<'a> {
    pub fn new(network: &'a Network, objective: &'a Objective, relaxation: &'a Relaxation, detours: &'a [f64]) -> Self {
        Self {
            network,
            objective,
            relaxation,
            detours,
            round: None,
            last: None,
            power: 6.0,
            too_far: f64::MAX,
            work: 0,
        }
    }

    /// The work that a round with this target is expected to take.
    pub fn forecast(&self, target: Score) -> f64 {
        match self.last {
            _ if self.distance(target) >= self.too_far => f64::INFINITY,
            Some((distance, work)) => work * (self.distance(target) / distance).powf(self.power),
            None => 0.0,
        }
    }

    /// Does some work towards proving that no flow scores `goal` or less. Says whether there was any that it could do.
    pub fn step(&mut self, goal: Score, progress: &mut Progress) -> bool {
        let Some(engine) = &mut self.round else { return self.open_round(goal, progress) };
        let before = engine.work;
        engine.cutoff = engine.cutoff.min(goal);
        if let Some(found) = engine.step(progress.monitor) {
            progress.offer(&engine.part().lift(&self.relaxation.rounded, &found));
        }
        self.work += engine.work - before;
        if let Some(engine) = self.round.take_if(|engine| engine.is_done()) {
            progress.raise(self.objective.just_above(engine.cutoff));
            let (distance, work) = (self.distance(engine.cutoff).max(f64::MIN_POSITIVE), engine.work as f64);
            if std::env::var("TRACE").is_ok() {
                eprintln!(
                    "proof dist {distance:.1} d {} nodes {} piv {} work {work} best {}",
                    dimension(&engine.part().graph),
                    engine.nodes,
                    engine.pivots,
                    self.distance(progress.best().unwrap().score)
                );
            }
            if let Some(last) = self.last.filter(|last| distance > 1.01 * last.0) {
                self.power = ((work / last.1).ln() / (distance / last.0).ln()).clamp(4.0, 30.0);
            }
            self.last = Some((distance, work));
        }
        true
    }

    fn open_round(&mut self, goal: Score, progress: &Progress) -> bool {
        let proven = progress.bound.unwrap_or(self.relaxation.certificate.bound);
        let growth = knob("GROW", 4.0).powf(1.0 / self.power);
        let mut distance =
            self.last.map_or(self.distance(goal) * knob("FIRST", 0.3), |(distance, _)| distance * growth);
        if distance * growth.sqrt() >= self.distance(goal) {
            distance = f64::MAX;
        }
        if distance >= self.too_far {
            distance = self.distance(proven).midpoint(self.too_far);
        }
        let target = self.objective.round_up(self.relaxation.certificate.bound.plus(distance)).max(proven).min(goal);
        if self.distance(target) >= self.too_far || self.distance(proven) >= 0.95 * self.too_far {
            return false;
        }
        self.round = self.engine(target);
        self.work += 10 * self.detours.len() as u64 + self.round.as_ref().map_or(0, |engine| engine.work);
        if self.round.is_none() {
            self.too_far = self.distance(target);
        }
        true
    }

    fn engine(&self, target: Score) -> Option<Engine<'a>> {
        let (graph, Relaxation { certificate, rounded, .. }) = (&self.network.graph, self.relaxation);
        let slack = certificate.slack(target);
        let free = |arc: usize| Free { arc, range: certificate.range(arc, graph.capacities[arc], slack) };
        let free = (0..graph.arcs()).filter(|&arc| self.detours[arc] <= slack).map(free);
        let part = Part::new(graph, &self.network.costs, rounded, free);
        (dimension(&part.graph) <= MOST_CYCLES).then(|| Engine::new(part, self.objective, target))?
    }

    fn distance(&self, score: Score) -> f64 {
        score.above(self.relaxation.certificate.bound)
    }
}
