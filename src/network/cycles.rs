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

/// A cycle of negative length, in order, among the steps that have a `length`. It is sought near `start` first.
///
/// This is Bellman-Ford with Tarjan's subtree disassembly, which sees a cycle as soon as it closes. It also gives
/// `None` if the monitor stops the run.
pub fn negative_cycle(
    graph: &Graph,
    length: impl Fn(Step) -> Option<i64>,
    start: usize,
    monitor: &Monitor,
) -> Option<Vec<Step>> {
    let mut paths = Paths::new(graph.vertices());
    let mut waiting = (start..graph.vertices()).chain(0..start);
    let mut queue = VecDeque::with_capacity(graph.vertices());
    let (mut batch, mut scans) = (1, 0_u32);
    loop {
        let Some(vertex) = queue.pop_front() else {
            // Doubling keeps the search local while cycles abound, and costs few rounds when there is none.
            queue.push_back(waiting.next()?);
            queue.extend(waiting.by_ref().take(batch - 1));
            batch *= 2;
            continue;
        };
        let label = &mut paths.0[vertex];
        label.queued = false;
        if !std::mem::replace(&mut label.due, false) {
            continue;
        }
        if scans % 256 == 0 && monitor.stopped() {
            return None;
        }
        scans = scans.wrapping_add(1);
        let here = label.distance;
        for &step in graph.steps(vertex) {
            let Some(length) = length(step) else { continue };
            let next = graph.to(step);
            if here + length < paths.0[next].distance {
                if !paths.hang(next, vertex) {
                    return Some(paths.cycle(graph, step));
                }
                let label = &mut paths.0[next];
                (label.distance, label.last_step, label.due) = (here + length, step, true);
                if !std::mem::replace(&mut label.queued, true) {
                    queue.push_back(next);
                }
            }
        }
    }
}

/// The shortest paths so far. Each tree is a ring in preorder, and a vertex with no parent has depth 0.
struct Paths(Vec<Label>);

#[derive(Clone, Copy, Default)]
struct Label {
    distance: i64,
    last_step: Step,
    depth: u32,
    next: u32,
    previous: u32,
    /// Whether the vertex needs a scan. One whose distance is about to fall does not.
    due: bool,
    queued: bool,
}

impl Paths {
    fn new(vertices: usize) -> Self {
        Self((0..vertices as u32).map(|v| Label { next: v, previous: v, due: true, ..Label::default() }).collect())
    }

    /// Takes the subtree of `vertex` apart and hangs `vertex` under `parent`. Fails if `parent` is in that subtree.
    #[inline]
    fn hang(&mut self, vertex: usize, parent: usize) -> bool {
        let Label { depth, previous, next: mut below, .. } = self.0[vertex];
        while below as usize != parent && self.0[below as usize].depth > depth {
            let label = &mut self.0[below as usize];
            (label.depth, label.due, label.previous) = (0, false, below);
            below = std::mem::replace(&mut label.next, below);
        }
        if vertex == parent || self.0[below as usize].depth > depth {
            return false;
        }
        if depth > 0 {
            self.link(previous, below);
        }
        self.link(vertex as u32, self.0[parent].next);
        self.link(parent as u32, vertex as u32);
        self.0[vertex].depth = self.0[parent].depth + 1;
        true
    }

    #[inline]
    fn link(&mut self, first: u32, second: u32) {
        self.0[first as usize].next = second;
        self.0[second as usize].previous = first;
    }

    fn cycle(&self, graph: &Graph, closing: Step) -> Vec<Step> {
        let before = |&step: &Step| (graph.from(step) != graph.to(closing)).then(|| self.0[graph.from(step)].last_step);
        let mut cycle: Vec<Step> = std::iter::successors(Some(closing), before).collect();
        cycle.reverse();
        cycle
    }
}
