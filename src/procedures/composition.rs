//! Flow composition.

use fastrand::Rng;

use crate::network::{Monitor, Network};
use crate::procedures::Decomposition;
use crate::procedures::augmentation::complete;
use crate::random::below;

/// A list of more units than this is drawn in batches.
const MOST_DRAWS: i64 = 4096;

/// A flow of the network's value, of unit flows drawn from `first` and `second` in turn and then augmented.
///
/// It is also `None` if the network is infeasible.
pub fn compose(
    network: &Network,
    first: &Decomposition,
    second: &Decomposition,
    rng: &mut Rng,
    monitor: &Monitor,
) -> Option<Vec<i64>> {
    let mut room = network.graph.capacities.clone();
    let paths = [first, second].map(|parent| Urn::new(parent.paths.iter()));
    let value = draw_in_turn(paths, network.value, &mut room, rng);
    let cycles = [first, second].map(|parent| Urn::new(parent.useful_cycles(network)));
    let circulating = cycles[0].units.midpoint(cycles[1].units);
    draw_in_turn(cycles, circulating, &mut room, rng);
    let flow = room.into_iter().zip(&network.graph.capacities).map(|(room, capacity)| capacity - room).collect();
    complete(network, flow, value, monitor)
}

/// Draws up to `wanted` units, until the urn whose turn it is has none that fits. Returns how many it drew.
fn draw_in_turn(mut urns: [Urn; 2], wanted: i64, room: &mut [i64], rng: &mut Rng) -> i64 {
    let mut drawn = [0, 0];
    while drawn[0] + drawn[1] < wanted {
        let turn = usize::from(drawn[1] < drawn[0]);
        match urns[turn].draw(wanted - drawn[0] - drawn[1], room, rng) {
            Some(amount) => drawn[turn] += amount,
            None => break,
        }
    }
    drawn[0] + drawn[1]
}

/// A list of unit flows, to draw from without replacement.
struct Urn<'a> {
    units: i64,
    batch: i64,
    /// Each route's arcs, and the units that it has left.
    routes: Vec<(&'a [u32], i64)>,
    /// A route's position, once for each of its batches.
    lots: Vec<u32>,
}

impl<'a> Urn<'a> {
    fn new(routes: impl Iterator<Item = (&'a [u32], i64)>) -> Self {
        let routes: Vec<_> = routes.collect();
        let units = routes.iter().fold(0, |units: i64, route| units.saturating_add(route.1));
        let batch = units / MOST_DRAWS + 1;
        let mut lots = Vec::with_capacity((units / batch) as usize + routes.len());
        for (route, &(_, amount)) in routes.iter().enumerate() {
            let count = if batch == 1 { amount } else { (amount - 1) / batch + 1 };
            lots.extend(std::iter::repeat_n(route as u32, count as usize));
        }
        Self { units, batch, routes, lots }
    }

    /// Takes a random batch that fits, of up to `most` units, out of `room`.
    #[inline]
    fn draw(&mut self, most: i64, room: &mut [i64], rng: &mut Rng) -> Option<i64> {
        while !self.lots.is_empty() {
            let lot = self.lots.swap_remove(below(self.lots.len(), rng));
            let (arcs, left) = &mut self.routes[lot as usize];
            if *left > 0 {
                let amount = arcs.iter().map(|&arc| room[arc as usize]).fold(self.batch.min(most).min(*left), i64::min);
                if amount > 0 {
                    arcs.iter().for_each(|&arc| room[arc as usize] -= amount);
                    *left -= amount;
                    return Some(amount);
                }
                // Room only shrinks, so this route will never fit.
                *left = 0;
            }
        }
        None
    }
}
