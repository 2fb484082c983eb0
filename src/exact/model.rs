//! A part's flows as whole combinations y of its cycles, and everything else as linear forms in y.
//!
//! The variables are, in order: each scenario's value less the level; each cycle's coordinate; each tree arc's change;
//! and the lattice coordinates. All but the first kind are whole, with whole coefficients that floats hold exactly.

use std::ops::Range;

use super::cycles::fundamental_cycles;
use super::part::Part;
use crate::network::vector::{Block, Matrix, at_mut, entries, scale};
use crate::network::{Objective, Score, Solution, Step};

/// Sums of whole numbers up to this size are exact in floats, with digits to spare for a fraction.
const LARGEST_RANGE: f64 = (1u64 << 44) as f64;

pub struct Model<'a> {
    pub part: Part,
    pub objective: &'a Objective,
    pub cycles: Vec<Vec<Step>>,
    /// A row for each variable.
    pub forms: Matrix,
    /// Of the scenarios' forms.
    pub constants: Vec<f64>,
    pub bounds: Vec<(f64, f64)>,
    /// The largest size of each coordinate.
    pub reach: Vec<Block>,
    /// The largest sum of the sizes of each form's terms.
    pub sizes: Vec<f64>,
    /// The largest of the scenarios' `sizes`.
    pub largest_value: f64,
    /// The variables to branch on first.
    pub lattice: Range<usize>,
    /// Values are (score − `origin`) / `unit`; the unit is a power of two.
    origin: Score,
    unit: f64,
}

impl<'a> Model<'a> {
    /// `origin` should be near the scores that matter. `None` if the flows are too large for floats.
    pub fn new(part: Part, objective: &'a Objective, origin: Score) -> Option<Self> {
        let (graph, flow, scenarios) = (&part.graph, &part.start.flow, objective.scenarios());
        let range = |arc: usize| (-flow[arc] as f64, (graph.capacities[arc] - flow[arc]) as f64);
        let mut order: Vec<usize> = (0..graph.arcs()).collect();
        order.sort_by_key(|&arc| -graph.capacities[arc]);
        let cycles = fundamental_cycles(graph, &order);

        let mut forms = Matrix::new(scenarios + cycles.len(), cycles.len());
        let mut bounds = vec![(f64::NEG_INFINITY, 0.0); scenarios];
        bounds.extend(cycles.iter().map(|cycle| range(cycle[0].arc())));
        let mut variables = vec![None; graph.arcs()];
        let (mut reach, mut costs, mut largest) = (forms.row(0).to_vec(), vec![0; scenarios], 0.0);
        for (j, cycle) in cycles.iter().enumerate() {
            variables[cycle[0].arc()] = Some(scenarios + j);
            *at_mut(&mut reach, j) = bounds[scenarios + j].1.max(-bounds[scenarios + j].0);
            costs.fill(0);
            for step in cycle {
                part.costs.add(&mut costs, step.arc(), step.sign());
                let variable = *variables[step.arc()].get_or_insert_with(|| {
                    forms.push();
                    bounds.push(range(step.arc()));
                    bounds.len() - 1
                });
                *at_mut(forms.row_mut(variable), j) = step.sign() as f64;
            }
            for (s, &cost) in costs.iter().enumerate() {
                let value = cost as f64 * objective.scales[s];
                *at_mut(forms.row_mut(s), j) = value;
                largest = value.abs().max(largest);
            }
        }
        let unit = if largest > 0.0 { (largest.log2().floor() - 1.0).exp2() } else { 1.0 };
        (0..scenarios).for_each(|s| scale(forms.row_mut(s), 1.0 / unit));
        let constants: Vec<f64> =
            (0..scenarios).map(|s| objective.excess(s, part.start.costs[s], origin) / unit).collect();
        let mut sizes: Vec<f64> = forms.rows().map(|form| size(form, &reach)).collect();
        sizes.iter_mut().zip(&constants).for_each(|(size, constant)| *size += constant.abs());
        if sizes[scenarios..].iter().any(|&size| size > LARGEST_RANGE) {
            return None;
        }
        // A bound that its form cannot reach may be too large to be exact; this one says as much, and is.
        for (bounds, &size) in bounds.iter_mut().zip(&sizes).skip(scenarios) {
            *bounds = (bounds.0.max(-size), bounds.1.min(size));
        }
        let largest_value = sizes[..scenarios].iter().copied().fold(0.0, f64::max);
        let lattice = bounds.len()..bounds.len();
        Some(Self {
            part,
            objective,
            cycles,
            forms,
            constants,
            bounds,
            reach,
            sizes,
            largest_value,
            lattice,
            origin,
            unit,
        })
    }

    #[inline(always)]
    pub fn scenarios(&self) -> usize {
        self.constants.len()
    }

    #[inline(always)]
    pub fn dimension(&self) -> usize {
        self.cycles.len()
    }

    #[inline(always)]
    pub fn coordinates(&self) -> Range<usize> {
        self.scenarios()..self.scenarios() + self.dimension()
    }

    /// Adds a lattice coordinate. Any whole form is whole on every flow, so a poor one costs time and nothing else.
    pub fn add_lattice(&mut self, form: &[Block]) {
        let size = size(form, &self.reach);
        if size <= LARGEST_RANGE && entries(form).all(|entry| entry == entry.trunc()) {
            self.forms.push().copy_from_slice(form);
            self.bounds.push((-size, size));
            self.sizes.push(size);
            self.lattice.end += 1;
        }
    }

    pub fn value(&self, score: Score) -> f64 {
        score.above(self.origin) / self.unit
    }

    /// What a value of 1 is in points of the score.
    pub fn unit(&self) -> f64 {
        self.unit
    }

    /// The flow with these coordinates, counted in integers, if it keeps the capacities.
    pub fn solution(&self, coordinates: impl Iterator<Item = f64>) -> Option<Solution> {
        let mut flow = self.part.start.flow.clone();
        for (cycle, amount) in self.cycles.iter().zip(coordinates) {
            let amount = amount.clamp(-LARGEST_RANGE, LARGEST_RANGE).round() as i64;
            cycle.iter().for_each(|step| flow[step.arc()] += step.sign() * amount);
        }
        self.part.graph.fits(&flow).then(|| Solution::new(flow, &self.part.costs, self.objective))
    }
}

fn size(form: &[Block], reach: &[Block]) -> f64 {
    entries(form).zip(entries(reach)).map(|(entry, reach)| entry.abs() * reach).sum()
}
