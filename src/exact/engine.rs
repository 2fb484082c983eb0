//! The search for a part's best flow up to a cutoff. It can be paused, and it runs on every thread.
//!
//! Work goes in batches of dives whose number and length depend only on the work done so far. A dive sees nothing of
//! the others in its batch, and results are merged in order, so the number of threads changes nothing but the time.

use rayon::prelude::*;

use super::dive::{Dive, Node, PseudoCosts};
use super::lattice::reduced_basis;
use super::model::Model;
use super::part::Part;
use super::tableau::{Scratch, Tableau, Verdict};
use crate::network::{Monitor, Objective, Score, Solution};
use crate::relaxation::knob;

/// The scenarios that have a row from the start.
const FIRST_ROWS: usize = 32;

pub struct Engine<'a> {
    model: Model<'a>,
    root: Tableau,
    pseudo_costs: PseudoCosts,
    open: Vec<Node>,
    /// Once the engine is done, the part has no flow of this score or less.
    pub cutoff: Score,
    /// In about nanoseconds.
    pub work: u64,
    pub nodes: u64,
    pub pivots: u64,
}

impl<'a> Engine<'a> {
    /// `None` if the part's flows are too large for floats.
    pub fn new(part: Part, objective: &'a Objective, cutoff: Score) -> Option<Self> {
        let mut model = Model::new(part, objective, cutoff)?;
        let (mut root, mut scratch) = (Tableau::new(&model), Scratch::new(&model));
        let verdict = solve(&mut root, &model, &mut scratch);
        let mut work = scratch.work + (model.part.graph.arcs() * (200 + 4 * model.scenarios())) as u64;
        if verdict == Verdict::Solved {
            let excess = root.excesses(&model, &mut scratch.point);
            let mut nearest: Vec<(f64, usize)> = (0..model.scenarios()).map(|s| (-excess(s), s)).collect();
            drop(excess);
            nearest.sort_by(|a, b| a.0.total_cmp(&b.0));
            for &(_, s) in nearest.iter().filter(|(_, s)| objective.caps[*s] > 0.0).take(FIRST_ROWS) {
                if !root.has(s) {
                    root.add(&model, s);
                }
            }
            if knob("LATTICE", 1.0) > 0.0
                && let Some((basis, spent)) = reduced_basis(&model, &root, 0.0)
            {
                basis.rows().for_each(|form| model.add_lattice(form));
                model.lattice.clone().for_each(|id| root.add(&model, id));
                work += spent;
            }
        }
        let pseudo_costs = PseudoCosts::new(&model, (-root.value).max(1e-9));
        let open = if verdict == Verdict::Cut { Vec::new() } else { vec![Node::new()] };
        Some(Self { model, root, pseudo_costs, open, cutoff, work, nodes: 0, pivots: 0 })
    }

    pub fn part(&self) -> &Part {
        &self.model.part
    }

    pub fn is_done(&self) -> bool {
        self.open.is_empty()
    }

    /// Runs one batch, and returns the best flow that it found.
    pub fn step(&mut self, monitor: &Monitor) -> Option<Solution> {
        // A dive's first node is solved from the root, so it must be long enough to pay for that.
        let shortest = 600 * (30 + self.root.size() as u64);
        let dives = (self.work / shortest / 4).clamp(4, 128).next_multiple_of(4);
        let length = (self.work / dives / 8).clamp(shortest, 10 * shortest.max(2_000_000));
        self.batch(dives as usize, length, monitor)
    }

    /// Runs one dive of this much work on the calling thread.
    pub fn dive(&mut self, work: u64, monitor: &Monitor) -> Option<Solution> {
        self.batch(1, work, monitor)
    }

    fn batch(&mut self, dives: usize, length: u64, monitor: &Monitor) -> Option<Solution> {
        let nodes = self.open.split_off(self.open.len().saturating_sub(dives));
        let (model, root, before) = (&self.model, &self.root, self.pseudo_costs.clone());
        let run = |node| Dive::new(model, self.cutoff, before.clone()).run(root, node, length, monitor);
        let dives: Vec<Dive> = nodes.into_par_iter().with_max_len(1).map(run).collect();
        let mut best = None;
        for dive in dives {
            self.pseudo_costs.learn(&before, &dive.pseudo_costs);
            self.open.extend(dive.open);
            self.work += dive.scratch.work;
            self.nodes += dive.nodes;
            self.pivots += dive.scratch.pivots;
            if dive.cutoff < self.cutoff {
                (self.cutoff, best) = (dive.cutoff, dive.best);
            }
        }
        best
    }
}

vectorized! {
    fn solve(root: &mut Tableau, model: &Model, scratch: &mut Scratch) -> Verdict {
        root.solve(model, 0.0, scratch)
    }
}
