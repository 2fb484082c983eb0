//! What enters the basis: the steepest of the near arcs and of the scenarios whose weight has left its range.

use super::{Column, Side, Simplex};
use crate::network::Step;
use crate::network::vector::{at, dot};
use crate::relaxation::pricing::Edge;

/// A weight this near to 0 or to its cap is taken to be there.
const WEIGHT_NOISE: f64 = 1e-11;

pub(super) enum Entering {
    Arc(Step),
    /// A position among the tight scenarios, and the side to which it goes.
    Scenario(usize, Side),
}

/// The scenarios' side of Devex pricing, and what the next pricing needs to know of the last move.
pub(super) struct Devex {
    edges: Vec<Edge>,
    /// How far a cycle typically moves a value: the unit in which a scenario's move is measured.
    stride: f64,
    gain: f64,
    squared_length: f64,
}

impl Devex {
    const LEAST_STRIDE: f64 = 1e-9;

    pub fn new(scenarios: usize) -> Self {
        Self { edges: vec![Edge::NEW; scenarios], stride: Self::LEAST_STRIDE, gain: 1.0, squared_length: 0.0 }
    }

    pub fn forget(&mut self, scenario: usize) {
        self.edges[scenario] = Edge::NEW;
    }

    /// Notes the length of the move along `entering`, from the `basic` columns' shares and the values' squared change.
    #[inline(always)]
    pub fn measure<'a>(
        &mut self,
        entering: &'a Column,
        basic: impl Iterator<Item = (&'a Column, &'a f64)>,
        values: f64,
    ) {
        if !entering.steps.is_empty() {
            let pace = if self.stride == Self::LEAST_STRIDE { 1.0 } else { 0.01 };
            self.stride = (self.stride + pace * (entering.size - self.stride)).max(Self::LEAST_STRIDE);
        }
        let cycles = basic.chain([(entering, &1.0)]).filter(|(column, _)| !column.steps.is_empty());
        self.squared_length =
            cycles.map(|(_, share)| share * share).sum::<f64>() + values / (self.stride * self.stride);
    }
}

impl Simplex<'_> {
    #[inline(always)]
    pub(super) fn choose_entering(&mut self) -> Option<Entering> {
        if let Some(arc) = self.loose.pop() {
            self.pricing.cycle_costs(self.network, &self.scenarios, arc, &mut self.buffer);
            self.devex.gain = f64::INFINITY;
            return Some(Entering::Arc(Step::new(arc, dot(&self.multipliers, &self.buffer) < 0.0)));
        }
        let devex = &mut self.devex;
        let mut pivot = devex.squared_length / (devex.gain * devex.gain);
        let (mut steepest, mut scenario) = (0.0, None);
        for (i, &s) in self.tight.iter().enumerate() {
            let weight = at(&self.weights, s);
            let (violation, side) =
                if 2.0 * weight < self.caps[s] { (-weight, Side::Below) } else { (weight - self.caps[s], Side::Above) };
            let steepness = devex.edges[s].update(violation * devex.stride, pivot);
            if steepness > steepest && violation > WEIGHT_NOISE {
                (steepest, scenario, devex.gain) = (steepness, Some(Entering::Scenario(i, side)), violation);
            }
        }
        loop {
            if let Some((step, gain)) = self.pricing.take_steepest(&self.multipliers, pivot, steepest) {
                devex.gain = gain;
                return Some(Entering::Arc(step));
            }
            if scenario.is_some() || !self.pricing.widen(self.network, &self.scenarios, &self.multipliers) {
                return scenario;
            }
            pivot = 0.0;
        }
    }
}
