//! Flow perturbation, and flow harmonization, which is perturbation in a narrower displacement network.

use fastrand::Rng;

use crate::network::{Graph, Network, Step};
use crate::procedures::Cycle;
use crate::random::below;

/// `flow` with all that fits pushed round a random cycle, or `None` if it has no cycle.
pub fn perturb(network: &Network, flow: &[i64], rng: &mut Rng) -> Option<Vec<i64>> {
    push_round_random_cycle(network, flow, |_| true, rng)
}

/// `flow` perturbed only by adding to arcs that `other` uses and taking from arcs that it does not.
pub fn harmonize(network: &Network, flow: &[i64], other: &[i64], rng: &mut Rng) -> Option<Vec<i64>> {
    push_round_random_cycle(network, flow, |step| step.is_forward() == (other[step.arc()] > 0), rng)
}

fn push_round_random_cycle(
    network: &Network,
    flow: &[i64],
    allowed: impl Fn(Step) -> bool,
    rng: &mut Rng,
) -> Option<Vec<i64>> {
    let steps = random_cycle(&network.graph, |step| allowed(step) && network.graph.room(flow, step) > 0, rng)?;
    Some(Cycle::saturating(network, flow, steps).pushed(flow))
}

#[derive(Clone, Copy)]
struct Visit {
    entered_by: Option<Step>,
    /// The highest vertex that this one reaches by going back the way it was entered.
    top: usize,
    on_path: bool,
}

/// A cycle of `open` steps, in no order, that takes no arc both ways (depth-first search in random order).
fn random_cycle(graph: &Graph, open: impl Fn(Step) -> bool, rng: &mut Rng) -> Option<Vec<Step>> {
    let mut visits: Vec<Option<Visit>> = vec![None; graph.vertices()];
    // Each vertex of the path owns the untried steps from a position on.
    let (mut path, mut untried): (Vec<(usize, usize)>, Vec<Step>) = (Vec::new(), Vec::new());
    let offset = below(graph.vertices(), rng);
    for start in (offset..graph.vertices()).chain(0..offset) {
        let mut entering = visits[start].is_none().then_some((start, None, start));
        loop {
            if let Some((vertex, entered_by, top)) = entering.take() {
                visits[vertex] = Some(Visit { entered_by, top, on_path: true });
                path.push((vertex, untried.len()));
                untried.extend(graph.steps(vertex).iter().filter(|&&s| open(s) && Some(s.reversed()) != entered_by));
            }
            let Some(&(vertex, own)) = path.last() else { break };
            if untried.len() == own {
                visits[vertex].as_mut()?.on_path = false;
                path.pop();
                continue;
            }
            let step = untried.swap_remove(own + below(untried.len() - own, rng));
            let next = graph.to(step);
            match visits[next] {
                None => {
                    entering = Some((next, Some(step), if open(step.reversed()) { visits[vertex]?.top } else { next }))
                }
                Some(visit) if visits[visit.top]?.on_path => return close(graph, &visits, step),
                Some(_) => {}
            }
        }
    }
    None
}

/// The cycle of `step`, the way back from its end to the path, and the path from there.
fn close(graph: &Graph, visits: &[Option<Visit>], step: Step) -> Option<Vec<Step>> {
    let mut cycle = vec![step];
    let mut meeting = graph.to(step);
    while !visits[meeting]?.on_path {
        let back = visits[meeting]?.entered_by?.reversed();
        cycle.push(back);
        meeting = graph.to(back);
    }
    let mut vertex = graph.from(step);
    while vertex != meeting {
        let down = visits[vertex]?.entered_by?;
        cycle.push(down);
        vertex = graph.from(down);
    }
    Some(cycle)
}
