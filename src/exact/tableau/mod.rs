//! A node's LP, as a dense tableau.
//!
//! Nothing here is trusted: the tableau only proposes multipliers, which `safety` checks against the model.
//! A scenario's variable is at most 0, or, where its weight is at its cap, at least 0. Most get a row only once violated.

mod dual_simplex;
mod pivot;

pub use dual_simplex::Verdict;

use super::model::Model;
use super::safety::Check;
use crate::network::vector::{Block, Matrix, add_scaled, at, at_mut, dot, entries, whole_blocks, zeros};
use crate::network::{Monitor, Score};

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
pub struct Scratch<'a> {
    monitor: &'a Monitor,
    row: Vec<Block>,
    scores: Vec<Block>,
    violated: Vec<u32>,
    pub point: Vec<Block>,
    pub check: Check,
    pub work: u64,
}

impl<'a> Scratch<'a> {
    pub fn new(model: &Model, monitor: &'a Monitor) -> Self {
        let row = zeros(model.dimension() + 1);
        Self {
            scores: row.clone(),
            point: row.clone(),
            row,
            violated: Vec::new(),
            monitor,
            check: Check::new(model),
            work: 0,
        }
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
            let weight = Score(weight).to_f64();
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
        for (leeway, cost) in scratch.scores.iter_mut().zip(&self.costs) {
            *leeway = leeway.zip(*cost, |range, cost| 1.0 / (cost.abs() / slack + 1.5 / range + 1e-3));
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
