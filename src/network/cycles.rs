//! Cycles in a displacement network: which vertices share one, and whether one is negative.

use std::collections::VecDeque;

use crate::network::{Graph, Monitor, Step};

/// A label for each vertex, equal where the `open` steps lead both ways between two (Kosaraju's algorithm).
pub fn strong_components(graph: &Graph, open: impl Fn(Step) -> bool) -> Vec<u32> {
    let mut finished = Vec::with_capacity(graph.vertices());
    let mut seen = vec![false; graph.vertices()];
    let mut path = Vec::new();
    for start in 0..graph.vertices() {
        if !std::mem::replace(&mut seen[start], true) {
            path.push((start, graph.steps(start).iter()));
        }
        while let Some((vertex, steps)) = path.last_mut() {
            if let Some(&step) = steps.find(|&&step| open(step) && !seen[graph.to(step)]) {
                seen[graph.to(step)] = true;
                path.push((graph.to(step), graph.steps(graph.to(step)).iter()));
            } else {
                finished.push(*vertex);
                path.pop();
            }
        }
    }
    let mut labels = vec![u32::MAX; graph.vertices()];
    let mut stack = Vec::new();
    for &start in finished.iter().rev() {
        stack.push(start);
        while let Some(vertex) = stack.pop() {
            if labels[vertex] == u32::MAX {
                labels[vertex] = start as u32;
                stack.extend(graph.steps(vertex).iter().filter(|step| open(step.reversed())).map(|&s| graph.to(s)));
            }
        }
    }
    labels
}

/// A cycle of negative length, in order, among the steps that have a `length` (Bellman-Ford with a queue).
///
/// It is also `None` if the monitor stops the run.
pub fn negative_cycle(graph: &Graph, length: impl Fn(Step) -> Option<i64>, monitor: &Monitor) -> Option<Vec<Step>> {
    let vertices = graph.vertices();
    let mut distance = vec![0; vertices];
    let mut last_step = vec![None; vertices];
    let mut queued = vec![true; vertices];
    let mut queue: VecDeque<usize> = (0..vertices).collect();
    let (mut updates, mut scans) = (0, 0);
    while let Some(vertex) = queue.pop_front() {
        if scans % 256 == 0 && monitor.stopped() {
            return None;
        }
        scans += 1_u64;
        queued[vertex] = false;
        for &step in graph.steps(vertex) {
            let Some(length) = length(step) else { continue };
            let next = graph.to(step);
            if distance[vertex] + length < distance[next] {
                distance[next] = distance[vertex] + length;
                last_step[next] = Some(step);
                if !std::mem::replace(&mut queued[next], true) {
                    queue.push_back(next);
                }
                // Looking this often costs a constant for each update, and keeps the distances in range.
                updates += 1;
                if updates % vertices == 0
                    && let Some(cycle) = closed_walk(graph, &last_step)
                {
                    return Some(cycle);
                }
            }
        }
    }
    None
}

fn closed_walk(graph: &Graph, last_step: &[Option<Step>]) -> Option<Vec<Step>> {
    let mut visitor = vec![usize::MAX; last_step.len()];
    for start in 0..last_step.len() {
        let mut vertex = start;
        while let (usize::MAX, Some(step)) = (visitor[vertex], last_step[vertex]) {
            visitor[vertex] = start;
            vertex = graph.from(step);
        }
        if visitor[vertex] == start {
            let before = |step: &Step| last_step[graph.from(*step)].filter(|_| graph.from(*step) != vertex);
            let mut cycle: Vec<Step> = std::iter::successors(last_step[vertex], before).collect();
            cycle.reverse();
            return Some(cycle);
        }
    }
    None
}
