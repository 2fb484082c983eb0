//! A node's LP, as a dense tableau under the dual simplex.
//!
//! Nothing here is trusted: the tableau only proposes multipliers, which `safety` checks against the model.
//! A scenario's variable is at most 0, or, where its weight is at its cap, at least 0. Most get a row only once violated.

use super::model::Model;
use super::safety::Check;
use crate::network::vector::{Block, LANES, Matrix, add_scaled, at, at_mut, dot, entries, scale, whole_blocks, zeros};

const FEASIBLE: f64 = 1e-9;
const SMALLEST_PIVOT: f64 = 1e-8;
/// Added to each reduced cost, so that of two tied ratios the larger pivot wins.
const TIE: f64 = 1e-12;
/// The row of the level. It has no bounds, so it never leaves.
const LEVEL: usize = 0;

#[derive(Debug, Clone, Copy)]
pub struct Variable {
    pub id: usize,
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Absent,
    Row(u32),
    Column(u32),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Verdict {
    /// Proven to hold no flow of the cutoff's value or less.
    Cut,
    Solved,
    /// The floats failed; the node must be split blindly.
    Lost,
}

#[derive(Default)]
pub struct Tableau {
    rows: Matrix,
    pub basic: Vec<Variable>,
    pub nonbasic: Vec<Variable>,
    pub costs: Vec<Block>,
    /// The sign in which each column can move, or 0.
    directions: Vec<Block>,
    places: Vec<Place>,
    /// The scenarios without a row.
    absent: usize,
    pub value: f64,
}

/// Buffers that every node shares, and a count of the work done, in about nanoseconds.
#[derive(Default)]
pub struct Scratch {
    row: Vec<Block>,
    scores: Vec<Block>,
    violated: Vec<u32>,
 own: f64,
    pub point: Vec<Block>,
    pub check: Check,
    pub work: u64,
}

impl Scratch {
    pub fn new(model: &Model) -> Self {
        let row = zeros(model.dimension() + 1);
        Self { scores: row.clone(), point: row.clone(), row, violated: Vec::new(), own: crate::relaxation::knob("OWN", 1.5), check: Check::new(model), work: 0 }
    }
}

impl Tableau {
    /// A dual feasible start: the weights that score the part's start, and each cycle at the bound that they favour.
    pub fn new(model: &Model) -> Self {
        let dimension = model.dimension();
        let tail = model.objective.tail(|s| model.constants[s]);
        let boundary = tail[tail.len() - 1].0;
        let mut costs = zeros(dimension + 1);
        let mut value = 0.0;
        for &(s, weight) in &tail {
            let weight = crate::network::Score(weight).to_f64();
            add_scaled(&mut costs, weight, model.forms.row(s));
            value += weight * model.constants[s];
            *at_mut(&mut costs, dimension) = -weight;
        }
        let mut places = vec![Place::Absent; model.bounds.len()];
        let (mut nonbasic, mut directions) = (Vec::new(), zeros(dimension + 1));
        let mut level = model.constants[boundary];
        for (j, id) in model.coordinates().chain([boundary]).enumerate() {
            let (lower, upper) = model.bounds[id];
            let low = j < dimension && at(&costs, j) > 0.0;
            nonbasic.push(Variable { id, value: if low { lower } else { upper }, lower, upper });
            *at_mut(&mut directions, j) = if low { 1.0 } else { -1.0 };
            places[id] = Place::Column(j as u32);
            if j < dimension {
                value += at(&costs, j) * nonbasic[j].value;
                level += at(model.forms.row(boundary), j) * nonbasic[j].value;
            }
        }
        let mut rows = Matrix::new(1, dimension + 1);
        add_scaled(rows.row_mut(LEVEL), 1.0, model.forms.row(boundary));
        *at_mut(rows.row_mut(LEVEL), dimension) = -1.0;
        let basic = vec![Variable { id: usize::MAX, value: level, lower: f64::NEG_INFINITY, upper: f64::INFINITY }];
        let absent = model.scenarios() - 1;
        let mut tableau = Self { rows, basic, nonbasic, costs, directions, places, absent, value };
        for &(s, _) in &tail[..tail.len() - 1] {
            tableau.add(model, s);
            tableau.basic.last_mut().into_iter().for_each(Variable::cross_level);
        }
        (model.coordinates().end..model.bounds.len()).for_each(|id| tableau.add(model, id));
        tableau
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.rows.clone_from(&other.rows);
        self.basic.clone_from(&other.basic);
        self.nonbasic.clone_from(&other.nonbasic);
        self.costs.clone_from(&other.costs);
        self.directions.clone_from(&other.directions);
        self.places.clone_from(&other.places);
        (self.absent, self.value) = (other.absent, other.value);
    }

    /// The number of blocks in the tableau.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.basic.len() * self.rows.width()
    }

    #[inline(always)]
    pub fn has(&self, id: usize) -> bool {
        self.places[id] != Place::Absent
    }

    /// A variable that the tableau has.
    #[inline(always)]
    pub fn variable(&self, id: usize) -> &Variable {
        match self.places[id] {
            Place::Row(i) => &self.basic[i as usize],
            Place::Column(j) => &self.nonbasic[j as usize],
            Place::Absent => unreachable!("only a scenario can be absent"),
        }
    }

    /// A scenario's weight in the LP's dual.
    pub fn weight(&self, model: &Model, scenario: usize) -> f64 {
        match self.places[scenario] {
            Place::Column(j) => -at(&self.costs, j as usize),
            Place::Row(i) if self.basic[i as usize].upper > 0.0 => model.objective.caps[scenario],
            _ => 0.0,
        }
    }

    /// Notes how far each column can move, as a share of the way to the cutoff or to its other bound.
    #[inline(always)]
    pub fn measure_leeway(&self, cutoff: f64, scratch: &mut Scratch) {
        let slack = (cutoff - self.value).max(1e-12);
        for (j, variable) in self.nonbasic.iter().enumerate() {
            *at_mut(&mut scratch.scores, j) = variable.upper - variable.lower;
        }
        let own = scratch.own;
        for (leeway, cost) in scratch.scores.iter_mut().zip(&self.costs) {
            *leeway = leeway.zip(*cost, |range, cost| 1.0 / (cost.abs() / slack + own / range + 1e-3));
            whole_blocks();
        }
    }

    /// The squared distance that a variable can move, by the last [`Self::measure_leeway`].
    #[inline(always)]
    pub fn freedom(&self, id: usize, scratch: &Scratch) -> f64 {
        let Place::Row(i) = self.places[id] else { return 0.0 };
        let mut sum = Block::default();
        for (entry, leeway) in self.rows.row(i as usize).iter().zip(&scratch.scores) {
            sum = sum.zip(entry.zip(*leeway, |entry, leeway| entry * leeway), |sum, effect| sum + effect * effect);
            whole_blocks();
        }
        sum.sum()
    }

    /// Gives a variable its row.
    #[inline(always)]
    pub fn add(&mut self, model: &Model, id: usize) {
        let (new, (lower, upper), mut value) = (self.basic.len(), model.bounds[id], 0.0);
        self.rows.push();
        for (coordinate, factor) in model.coordinates().zip(entries(model.forms.row(id))) {
            match self.places[coordinate] {
                _ if factor == 0.0 => continue,
                Place::Row(i) => self.rows.add_row(new, factor, i as usize),
                Place::Column(j) => *at_mut(self.rows.row_mut(new), j as usize) += factor,
                Place::Absent => {}
            }
            value += factor * self.variable(coordinate).value;
        }
        if id < model.scenarios() {
            self.rows.add_row(new, -1.0, LEVEL);
            value += model.constants[id] - self.basic[LEVEL].value;
            self.absent -= 1;
        }
        self.basic.push(Variable { id, value, lower, upper });
        self.places.resize(model.bounds.len(), Place::Absent);
        self.places[id] = Place::Row(new as u32);
    }

    /// Narrows a whole variable's bounds, and says whether any value is left.
    #[inline(always)]
    pub fn restrict(&mut self, id: usize, lower: f64, upper: f64) -> bool {
        let place = self.places[id];
        let variable = match place {
            Place::Row(i) => &mut self.basic[i as usize],
            Place::Column(j) => &mut self.nonbasic[j as usize],
            Place::Absent => return true,
        };
        (variable.lower, variable.upper) = (variable.lower.max(lower), variable.upper.min(upper));
        let Variable { value, lower, upper, .. } = *variable;
        if let Place::Column(j) = place {
            if value < lower || value > upper {
                self.slide(j as usize, value.max(lower).min(upper) - value);
            }
            if lower == upper {
                *at_mut(&mut self.directions, j as usize) = 0.0;
            }
        }
        lower <= upper
    }

    /// The value of each scenario less the level. Leaves the coordinates in `point`.
    #[inline(always)]
    pub fn excesses<'a>(&self, model: &'a Model, point: &'a mut [Block]) -> impl Fn(usize) -> f64 + use<'a> {
        model.coordinates().enumerate().for_each(|(j, id)| *at_mut(point, j) = self.variable(id).value);
        let level = self.basic[LEVEL].value;
        #[inline(always)]
        move |s| model.constants[s] + dot(model.forms.row(s), point) - level
    }

    /// Runs the dual simplex, until it ends or proves that no flow here has a value of `cutoff` or less.
    #[inline(always)]
    pub fn solve(&mut self, model: &Model, cutoff: f64, scratch: &mut Scratch) -> Verdict {
        for _ in 0..100 + 10 * self.basic.len() {
            let mut leaving = self.choose_leaving(&mut scratch.violated);
            if leaving.is_none() {
                leaving = self.add_violated(model, scratch);
            }
            let Some((row, change)) = leaving else { return self.conclude(model, cutoff, scratch) };
            if let Some(verdict) = self.repair(model, row, change, cutoff, scratch) {
                return verdict;
            }
        }
        Verdict::Lost
    }

    /// By steepest edge: the row, and the change that it needs.
    #[inline(always)]
    fn choose_leaving(&self, violated: &mut Vec<u32>) -> Option<(usize, f64)> {
        // Listed without a branch: which rows are violated cannot be predicted.
        violated.resize(self.basic.len() + 1, 0);
        let mut count = 0;
        for (i, variable) in self.basic.iter().enumerate() {
            violated[count] = i as u32;
            count += usize::from((variable.value + FEASIBLE < variable.lower) | (variable.value - FEASIBLE > variable.upper));
        }
        let (mut best, mut steepest) = (None, 0.0);
        for i in violated[..count].iter().map(|&i| i as usize) {
            let (change, norm) = (self.basic[i].violation(), dot(self.rows.row(i), self.rows.row(i)) + 1e-12);
            if change * change > steepest * norm {
                (best, steepest) = (Some((i, change)), change * change / norm);
            }
        }
        best
    }

    #[inline(always)]
    fn add_violated(&mut self, model: &Model, scratch: &mut Scratch) -> Option<(usize, f64)> {
        if self.absent == 0 {
            return None;
        }
        scratch.work += (self.absent * (3 + self.rows.width())) as u64;
        let excess = self.excesses(model, &mut scratch.point);
        let (mut worst, mut most) = (None, 10.0 * FEASIBLE);
        for s in 0..model.scenarios() {
            if !self.has(s) && excess(s) > most && model.objective.caps[s] > 0.0 {
                (worst, most) = (Some(s), excess(s));
            }
        }
        self.add(model, worst?);
        Some((self.basic.len() - 1, -most))
    }

    /// Checks the optimum's bound, and narrows each column to what its reduced cost allows.
    #[inline(always)]
    fn conclude(&mut self, model: &Model, cutoff: f64, scratch: &mut Scratch) -> Verdict {
        scratch.work += (self.nonbasic.len() * (15 + self.rows.width())) as u64;
        let slack = scratch.check.slack(model, self, &self.costs, None, cutoff);
        if slack < 0.0 {
            return Verdict::Cut;
        }
        for (j, variable) in self.nonbasic.iter_mut().enumerate() {
            let cost = at(&self.costs, j) * at(&self.directions, j);
            if cost * (variable.upper - variable.lower) > slack && variable.id >= model.scenarios() {
                let room = (slack / cost * (1.0 + 4.0 * f64::EPSILON)).floor();
                if at(&self.directions, j) > 0.0 {
                    variable.upper = variable.upper.min(variable.lower + room);
                } else {
                    variable.lower = variable.lower.max(variable.upper - room);
                }
                if room == 0.0 {
                    *at_mut(&mut self.directions, j) = 0.0;
                }
            }
        }
        if self.value.is_finite() { Verdict::Solved } else { Verdict::Lost }
    }

    /// Brings `row` to its bound: columns cross their whole range while that is not enough, and then one enters.
    #[inline(always)]
    fn repair(
        &mut self,
        model: &Model,
        row: usize,
        mut change: f64,
        cutoff: f64,
        scratch: &mut Scratch,
    ) -> Option<Verdict> {
        let (sign, id) = (change.signum(), self.basic[row].id);
        let cap = if id < model.scenarios() { model.objective.caps[id] } else { f64::INFINITY };
        self.score_columns(model, row, sign, &mut scratch.scores);
        loop {
            let (column, score) = largest(&scratch.scores);
            // The dual step, by which the leaving row's multiplier grows.
            let step = 1.0 / score;
            if self.value + step.min(cap) * change.abs() > cutoff {
                let needed = ((cutoff - self.value).max(0.0) + 1.0) / change.abs();
                let step = step.min(cap).min(16.0 * needed);
                scratch.row.copy_from_slice(&self.costs);
                add_scaled(&mut scratch.row, -sign * step, self.rows.row(row));
                scratch.work += (self.nonbasic.len() * (15 + self.rows.width())) as u64;
                if scratch.check.slack(model, self, &scratch.row, Some((row, sign * step)), cutoff) < 0.0 {
                    return Some(Verdict::Cut);
                }
            }
            if cap.is_finite() && step >= cap {
                add_scaled(&mut self.costs, -sign * cap, self.rows.row(row));
                self.value += cap * change.abs();
                self.basic[row].cross_level();
                return None;
            }
            if !step.is_finite() {
                return Some(Verdict::Lost);
            }
            let (entry, Variable { lower, upper, .. }) = (at(self.rows.row(row), column), self.nonbasic[column]);
            if change.abs() <= (upper - lower) * entry.abs() + FEASIBLE {
                self.pivot(model, row, column, change, scratch);
                return None;
            }
            let direction = at(&self.directions, column);
            self.slide(column, direction * (upper - lower));
            *at_mut(&mut self.directions, column) = -direction;
            *at_mut(&mut scratch.scores, column) = 0.0;
            change -= entry * direction * (upper - lower);
            scratch.work += self.basic.len() as u64;
        }
    }

    /// For each column that can move `row` in the direction `sign`, the inverse of its ratio; else at most 0.
    #[inline(always)]
    fn score_columns(&self, model: &Model, row: usize, sign: f64, scores: &mut [Block]) {
        let columns = self.rows.row(row).iter().zip(&self.directions).zip(&self.costs);
        for (score, ((entry, direction), cost)) in scores.iter_mut().zip(columns) {
            let effect = entry.zip(*direction, |entry, direction| sign * entry * direction);
            *score = effect
                .zip(*cost, |effect, cost| if effect > SMALLEST_PIVOT { effect } else { 0.0 } / (cost.abs() + TIE));
            whole_blocks();
        }
        if model.objective.is_capped() {
            for (j, variable) in self.nonbasic.iter().enumerate().filter(|(_, v)| v.id < model.scenarios()) {
                let effect = sign * at(self.rows.row(row), j);
                if effect > SMALLEST_PIVOT {
                    *at_mut(scores, j) =
                        effect / ((model.objective.caps[variable.id] + at(&self.costs, j)).abs() + TIE);
                }
            }
        }
    }

    #[inline(always)]
    fn slide(&mut self, column: usize, change: f64) {
        for (variable, row) in self.basic.iter_mut().zip(self.rows.rows()) {
            variable.value += change * at(row, column);
        }
        self.value += change * at(&self.costs, column);
        self.nonbasic[column].value += change;
    }

    #[inline(always)]
    fn pivot(&mut self, model: &Model, row: usize, column: usize, change: f64, scratch: &mut Scratch) {
        let inverse = 1.0 / at(self.rows.row(row), column);
        let step = change * inverse;
        let (mut leaving, mut entering) = (self.basic[row], self.nonbasic[column]);
        if entering.id < model.scenarios() && step > 0.0 && model.objective.is_capped() {
            *at_mut(&mut self.costs, column) += model.objective.caps[entering.id];
            entering.cross_level();
        }
        let solved = &mut scratch.row;
        solved.copy_from_slice(self.rows.row(row));
        scale(solved, -inverse);
        *at_mut(solved, column) = inverse - 1.0;
        eliminate(&mut self.rows, &mut self.basic, solved, column, step);
        let cost = at(&self.costs, column);
        add_scaled(&mut self.costs, cost, solved);
        self.value += cost * step;
        *at_mut(solved, column) = inverse;
        self.rows.row_mut(row).copy_from_slice(solved);

        entering.value += step;
        leaving.value = if change > 0.0 { leaving.lower } else { leaving.upper };
        let mut direction = if leaving.lower == leaving.upper { 0.0 } else { change.signum() };
        if leaving.id < model.scenarios() && direction > 0.0 {
            *at_mut(&mut self.costs, column) -= model.objective.caps[leaving.id];
            leaving.cross_level();
            direction = -1.0;
        }
        *at_mut(&mut self.directions, column) = direction;
        (self.basic[row], self.nonbasic[column]) = (entering, leaving);
        self.places[entering.id] = Place::Row(row as u32);
        self.places[leaving.id] = Place::Column(column as u32);
        scratch.work += (400 + self.basic.len() * (6 + 2 * self.rows.width())) as u64;
    }
}

/// Adds to each row its entry in `column` times `solved`, and to its value that entry times `step`.
#[inline(always)]
fn eliminate(rows: &mut Matrix, basic: &mut [Variable], solved: &[Block], column: usize, step: f64) {
    /// With the width known, `solved` stays in registers.
    #[inline(always)]
    fn narrow<const WIDTH: usize>(
        rows: &mut Matrix,
        basic: &mut [Variable],
        solved: &[Block],
        column: usize,
        step: f64,
    ) {
        let solved: [Block; WIDTH] = std::array::from_fn(|block| solved[block]);
        for (row, variable) in rows.rows_mut().zip(basic) {
            let factor = at(row, column);
            variable.value += factor * step;
            add_scaled(&mut row[..WIDTH], factor, &solved);
        }
    }
    match solved.len() {
        2 => narrow::<2>(rows, basic, solved, column, step),
        3 => narrow::<3>(rows, basic, solved, column, step),
        4 => narrow::<4>(rows, basic, solved, column, step),
        5 => narrow::<5>(rows, basic, solved, column, step),
        6 => narrow::<6>(rows, basic, solved, column, step),
        7 => narrow::<7>(rows, basic, solved, column, step),
        8 => narrow::<8>(rows, basic, solved, column, step),
        _ => {
            for (row, variable) in rows.rows_mut().zip(basic) {
                let factor = at(row, column);
                if factor != 0.0 {
                    variable.value += factor * step;
                    add_scaled(row, factor, solved);
                }
            }
        }
    }
}

/// The position and size of the largest entry, or of a zero.
#[inline(always)]
fn largest(scores: &[Block]) -> (usize, f64) {
    let (mut tops, mut places) = (Block::default(), Block::default());
    for (index, block) in scores.iter().enumerate() {
        places.0 = std::array::from_fn(|l| if block.0[l] > tops.0[l] { index as f64 } else { places.0[l] });
        tops = block.zip(tops, |score, top| if score > top { score } else { top });
        whole_blocks();
    }
    let lane = (1..LANES).fold(0, |best, lane| if tops.0[lane] > tops.0[best] { lane } else { best });
    (places.0[lane] as usize * LANES + lane, tops.0[lane])
}

impl Variable {
    /// The change that brings the value within its bounds.
    #[inline(always)]
    fn violation(&self) -> f64 {
        let (low, high) = (self.lower - self.value, self.upper - self.value);
        (if low > 0.0 { low } else { 0.0 }) + (if high < 0.0 { high } else { 0.0 })
    }

    /// Moves a scenario's variable to the other side of the level.
    #[inline(always)]
    fn cross_level(&mut self) {
        (self.lower, self.upper) = (-self.upper, -self.lower);
    }
}
