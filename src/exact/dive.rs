//! Depth-first branch and bound below one node, for a fixed amount of work.
//!
//! Every flow of the node is either beaten by what the dive found, cut off by `safety`, or in a node handed back.

use super::model::Model;
use super::tableau::{Scratch, Tableau, Verdict};
use crate::network::{Monitor, Score, Solution};

/// A value this near to a whole number is not worth a branch.
const WHOLE: f64 = 1e-6;
/// The most memory in a dive's stack of tableaux, in blocks: 32 MB.
const STACK: usize = 1 << 19;

/// A variable's new bounds.
#[derive(Debug, Clone, Copy)]
pub struct Branch {
    id: usize,
    lower: f64,
    upper: f64,
}

/// The branches that lead from the root to a node.
pub type Node = Vec<Branch>;

/// For each variable and each side, the sum and the number of the bound's observed gains per unit.
#[derive(Clone)]
pub struct PseudoCosts(Vec<[(f64, f64); 2]>);

impl PseudoCosts {
    /// Starts hopeful, so that every variable is tried.
    pub fn new(model: &Model, gap: f64) -> Self {
        Self(vec![[(crate::relaxation::knob("HOPE", 10.0) * gap, 1.0); 2]; model.bounds.len() - model.scenarios()])
    }

    /// Adds what `after` has learnt since it was `before`.
    pub fn learn(&mut self, before: &Self, after: &Self) {
        for (own, (before, after)) in
            self.0.iter_mut().flatten().zip(before.0.iter().flatten().zip(after.0.iter().flatten()))
        {
            *own = (own.0 + after.0 - before.0, own.1 + after.1 - before.1);
        }
    }
}

pub struct Dive<'a> {
    model: &'a Model<'a>,
    /// Only flows of this score or less are sought.
    pub cutoff: Score,
    pub best: Option<Solution>,
    pub pseudo_costs: PseudoCosts,
    /// What is left to search, the deepest last.
    pub open: Vec<Node>,
    pub scratch: Scratch,
    pub nodes: u64,
}

/// A branch to take, with what is needed to learn from it.
#[derive(Clone, Copy)]
struct Choice {
    branch: Branch,
    distance: f64,
    parent_value: f64,
}

/// A node on the stack whose second child is still to come.
struct Pending {
    tableau: Tableau,
    depth: usize,
    choice: Choice,
}

impl<'a> Dive<'a> {
    pub fn new(model: &'a Model<'a>, cutoff: Score, pseudo_costs: PseudoCosts) -> Self {
        Self { model, cutoff, best: None, pseudo_costs, open: Vec::new(), scratch: Scratch::new(model), nodes: 0 }
    }

    pub fn run(mut self, root: &Tableau, node: Node, work: u64, monitor: &Monitor) -> Self {
        dive(&mut self, root, node, work, monitor);
        self
    }

    /// Solves the node, and returns its children, the more promising first, unless it is done with.
    #[inline(always)]
    fn expand(&mut self, tableau: &mut Tableau, arrival: Option<Choice>) -> Option<[Choice; 2]> {
        let model = self.model;
        let cutoff = model.value(self.cutoff);
        let verdict = tableau.solve(model, cutoff, &mut self.scratch);
        if let Some(Choice { branch, distance, parent_value }) = arrival.filter(|_| verdict != Verdict::Lost) {
            let value = if verdict == Verdict::Cut { cutoff } else { tableau.value };
            let record = &mut self.pseudo_costs.0[branch.id - model.scenarios()][usize::from(branch.lower.is_finite())];
            *record = (record.0 + (value - parent_value).max(0.0) / distance, record.1 + 1.0);
        }
        if verdict == Verdict::Cut {
            return None;
        }
        let fractional =
            self.choose(tableau, model.lattice.clone()).or_else(|| self.choose(tableau, model.coordinates()));
        if let (Verdict::Solved, Some(id)) = (verdict, fractional) {
            return Some(split(tableau, id));
        }
        self.finish(tableau)
    }

    /// The fractional variable whose two branches are expected to raise the bound most.
    #[inline(always)]
    fn choose(&self, tableau: &Tableau, ids: std::ops::Range<usize>) -> Option<usize> {
        let (mut best, mut top) = (None, -1.0);
        for id in ids {
            let variable = tableau.variable(id);
            let fraction = variable.value - variable.value.floor();
            let [down, up] = self.pseudo_costs.0[id - self.model.scenarios()];
            let score = (down.0 * fraction + 1e-12) * (up.0 * (1.0 - fraction) + 1e-12) / (down.1 * up.1);
            if score > top && WHOLE < fraction && fraction < 1.0 - WHOLE && variable.lower < variable.upper {
                (best, top) = (Some(id), score);
            }
        }
        best
    }

    /// Counts the flow nearest to the node's point in integers. If that does not close the node, splits it blindly:
    /// in the end every coordinate is fixed, and the count alone decides.
    fn finish(&mut self, tableau: &mut Tableau) -> Option<[Choice; 2]> {
        let model = self.model;
        let coordinates = || model.coordinates().map(|id| *tableau.variable(id));
        let widest = coordinates().max_by(|a, b| (a.upper - a.lower).total_cmp(&(b.upper - b.lower)));
        let widest = widest.filter(|variable| variable.lower < variable.upper);
        let found = model.solution(coordinates().map(|v| v.value.max(v.lower).min(v.upper)));
        self.scratch.work += (model.part.graph.arcs() * (10 + model.scenarios())) as u64;
        if let Some(found) = found.filter(|found| found.score <= self.cutoff) {
            self.cutoff = model.objective.just_below(found.score);
            self.best = Some(found);
            if self.scratch.check.slack(model, tableau, &tableau.costs, None, model.value(self.cutoff)) < 0.0 {
                return None;
            }
        }
        widest.map(|variable| split(tableau, variable.id))
    }
}

/// Two branches that share out the variable's whole values, and are each narrower than it.
#[inline(always)]
fn split(tableau: &Tableau, id: usize) -> [Choice; 2] {
    let variable = tableau.variable(id);
    let below = variable.value.floor().max(variable.lower).min(variable.upper - 1.0);
    let choice = |lower, upper, distance: f64| Choice {
        branch: Branch { id, lower, upper },
        distance: distance.max(1e-3),
        parent_value: tableau.value,
    };
    let down = choice(f64::NEG_INFINITY, below, variable.value - below);
    let up = choice(below + 1.0, f64::INFINITY, below + 1.0 - variable.value);
    if down.distance <= up.distance { [down, up] } else { [up, down] }
}

vectorized! {
    fn dive(dive: &mut Dive, root: &Tableau, mut path: Node, work: u64, monitor: &Monitor) {
        let (mut tableau, mut spare) = (Tableau::default(), Vec::new());
        let mut stack: Vec<Pending> = Vec::new();
        let (mut arrival, mut next_look) = (None, 0);
        tableau.copy_from(root);
        let mut alive = path.iter().all(|branch| tableau.restrict(branch.id, branch.lower, branch.upper));
        loop {
            let children = if alive { dive.expand(&mut tableau, arrival) } else { None };
            dive.nodes += 1;
            let choice = if let Some([first, second]) = children {
                let mut copy: Tableau = spare.pop().unwrap_or_default();
                copy.copy_from(&tableau);
                dive.scratch.work += 200 + 3 * copy.size() as u64;
                stack.push(Pending { tableau: copy, depth: path.len(), choice: second });
                first
            } else {
                let Some(pending) = stack.pop() else { return };
                spare.push(std::mem::replace(&mut tableau, pending.tableau));
                path.truncate(pending.depth);
                pending.choice
            };
            path.push(choice.branch);
            let mut spent = dive.scratch.work >= work || stack.len() * tableau.size() > STACK;
            if dive.scratch.work >= next_look {
                next_look = dive.scratch.work + 1_000_000;
                spent |= monitor.stopped();
            }
            if spent {
                dive.open = stack.iter().map(|p| [&path[..p.depth], &[p.choice.branch]].concat()).collect();
                dive.open.push(path);
                return;
            }
            alive = tableau.restrict(choice.branch.id, choice.branch.lower, choice.branch.upper);
            arrival = Some(choice);
        }
    }
}
