//! The default method: the LP bound, then breeding better flows and proving better bounds by turns.
//!
//! Every decision counts work and never seconds, so a seed gives the same flow on any machine and any number of
//! threads, unless the clock or the user stops the run.

mod breeding;
mod kernel;
mod moves;
mod tabu;

use crate::Error;
use crate::exact::{Proof, detours};
use crate::network::{Network, Objective, Progress, Score, Status};
use crate::relaxation::{Relaxation, knob, relax};
use breeding::Breeding;

/// With neither a gap nor a deadline, a run ends at this gap, or once it stalls.
const DEFAULT_GAP: f64 = 1e-4;

/// Returns why it ended, and the scenario weights of its LP bound.
pub fn run(
    network: &Network,
    objective: &Objective,
    gap: Option<f64>,
    seed: u64,
    progress: &mut Progress,
) -> Result<(Status, Option<Vec<f64>>), Error> {
    let may_stall = gap.is_none() && !progress.monitor.has_deadline();
    let goal = Goal { objective, gap: gap.unwrap_or(if may_stall { DEFAULT_GAP } else { 0.0 }) };
    // A default run finishes the LP: its bound is cheap, and the best that most large networks get.
    let early = Goal { gap: gap.unwrap_or(0.0), ..goal };
    let relaxation = relax(network, objective, progress, |progress| early.reached(progress).is_some())?;
    if let Some(relaxation) = &relaxation
        && goal.end(progress).is_none()
    {
        improve(network, relaxation, &goal, may_stall, seed, progress);
    }
    let weights = relaxation.map(|relaxation| relaxation.certificate.multipliers.weights(objective));
    Ok((goal.end(progress).unwrap_or(Status::Stalled), weights))
}

fn improve(
    network: &Network,
    relaxation: &Relaxation,
    goal: &Goal,
    may_stall: bool,
    seed: u64,
    progress: &mut Progress,
) {
    let detours = detours(network, relaxation);
    let mut breeding = Breeding::new(network, goal.objective, relaxation, &detours, seed, progress);
    let mut proof = Proof::new(network, goal.objective, relaxation, &detours);
    let (mut best, mut improved_at) = (None, 0);
    while goal.end(progress).is_none() {
        let work = breeding.work() + proof.work;
        let score = progress.best().unwrap_or(&relaxation.rounded).score;
        if best.replace(score) != Some(score) {
            improved_at = work;
        }
        if may_stall && work > 2 * improved_at + knob("STALL", 5e7) as u64 {
            break;
        }
        let target = goal.target(score);
        let hopeful = proof.forecast(target) < knob("HOPEFUL", 1e4) * (work as f64 + 1e8);
        let share = if hopeful { knob("PSHARE", 8.0) } else { 0.2 };
        let proving = (proof.work as f64) < share * (breeding.work() as f64 - 10.0 * detours.len() as f64);
        if !(proving && proof.step(target, progress)) {
            breeding.step(progress);
        }
    }
    if std::env::var("TRACE").is_ok() {
        eprintln!("breed {} proof {}", breeding.work(), proof.work);
    }
}

#[derive(Clone, Copy)]
struct Goal<'a> {
    objective: &'a Objective,
    gap: f64,
}

impl Goal<'_> {
    fn reached(&self, progress: &Progress) -> Option<Status> {
        let (score, bound) = (progress.best()?.score, progress.bound?);
        if self.objective.meets(score, bound) {
            Some(Status::Optimal)
        } else {
            (score.gap(bound) <= self.gap).then_some(Status::Gap)
        }
    }

    fn end(&self, progress: &Progress) -> Option<Status> {
        match progress.monitor.stop_reason() {
            Some(Status::Interrupted) => Some(Status::Interrupted),
            stop => self.reached(progress).or(stop),
        }
    }

    /// With a flow of this score, the goal is reached once no flow can score the target or less.
    fn target(&self, score: Score) -> Score {
        let enough = self.objective.round_up(score.plus(-self.gap * score.to_f64().abs() * (1.0 - 1e-9)));
        let target = if self.objective.is_whole() { self.objective.just_below(enough) } else { enough };
        target.min(self.objective.just_below(score))
    }
}
