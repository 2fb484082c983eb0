//! The one place where a node is cut off: a bound that holds whatever the rounding error.
//!
//! Take any weights w within their caps and any multipliers μ of the whole forms a. For every flow y of the node,
//!
//! ```text
//! Σ w·value(y) = Σ w·constant + Σ μ·a(y) + r·y,   where r = Σ w·form − Σ μ·a.
//! ```
//!
//! Each a(y) lies within its bounds and |y| within its reach, which bounds the right side from below. The left side
//! is at most the flow's score. The residual r is computed afresh from the model, so the tableau's errors only weaken
//! the bound; the error of this computation itself is at most (terms) × ε × (the sum of the terms' sizes).

use super::model::Model;
use super::tableau::{Tableau, Variable};
use crate::network::vector::{Block, add_scaled, at, at_mut, dot};

#[derive(Default)]
pub struct Check {
    residual: Vec<Block>,
    bound: f64,
    weight: f64,
    size: f64,
}

impl Check {
    pub fn new(model: &Model) -> Self {
        Self { residual: model.reach.clone(), ..Self::default() }
    }

    /// An upper bound on Σ |μ| × (distance from the favoured bound) for every flow of the node whose value is at most
    /// `cutoff`. If it is negative, there is none. The columns have the multipliers `costs`, and one row may have `extra`.
    #[inline(always)]
    pub fn slack(
        &mut self,
        model: &Model,
        node: &Tableau,
        costs: &[Block],
        extra: Option<(usize, f64)>,
        cutoff: f64,
    ) -> f64 {
        self.residual.fill(Block::default());
        (self.bound, self.weight, self.size) = (0.0, 0.0, 0.0);
        let mut terms = 2 * node.nonbasic.len() + model.roundings + 8;
        for (j, variable) in node.nonbasic.iter().enumerate() {
            self.add(model, variable, at(costs, j));
        }
        if let Some((row, multiplier)) = extra.filter(|&(row, _)| !is_above(model, &node.basic[row])) {
            self.add(model, &node.basic[row], multiplier);
        }
        if model.objective.is_capped() {
            for (row, variable) in node.basic.iter().enumerate().filter(|(_, variable)| is_above(model, variable)) {
                let multiplier = extra.filter(|extra| extra.0 == row).map_or(0.0, |extra| extra.1);
                self.add(model, variable, multiplier - model.objective.caps[variable.id]);
                terms += 1;
            }
        }
        let error = terms as f64 * f64::EPSILON;
        self.residual.iter_mut().for_each(|block| block.0 = block.0.map(f64::abs));
        let drift = dot(&self.residual, &model.reach);
        // Under caps the weights must sum to 1, and making them do so moves at most the difference.
        let allowed = if model.objective.is_capped() {
            cutoff + ((1.0 - self.weight).abs() + error) * model.largest_value
        } else {
            cutoff * self.weight
        };
        allowed + drift - self.bound + error * (self.size + drift + allowed.abs() + cutoff.abs())
    }

    #[inline(always)]
    fn add(&mut self, model: &Model, variable: &Variable, multiplier: f64) {
        let id = variable.id;
        if id < model.scenarios() {
            let weight = (-multiplier).max(0.0).min(model.objective.caps[id]);
            add_scaled(&mut self.residual, weight, model.forms.row(id));
            self.bound += weight * model.constants[id];
            self.weight += weight;
            self.size += weight * model.sizes[id];
        } else {
            if id < model.coordinates().end {
                *at_mut(&mut self.residual, id - model.scenarios()) -= multiplier;
            } else {
                add_scaled(&mut self.residual, -multiplier, model.forms.row(id));
            }
            self.bound += multiplier * if multiplier > 0.0 { variable.lower } else { variable.upper };
            self.size += 2.0 * multiplier.abs() * model.sizes[id];
        }
    }
}

#[inline(always)]
fn is_above(model: &Model, variable: &Variable) -> bool {
    variable.id < model.scenarios() && variable.upper > 0.0
}
