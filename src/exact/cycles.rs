//! A basis of cycles: every flow is one flow plus a whole multiple of each.

use crate::network::{Graph, Step};

/// The cycles that the other arcs close in a spanning forest, each starting with its own arc, forwards.
/// The forest prefers the arcs that come first in `order`.
pub fn fundamental_cycles(graph: &Graph, order: &[usize]) -> Vec<Vec<Step>> {
    let (mut forest, mut in_forest) = (Forest::new(graph), vec![false; graph.arcs()]);
    order.iter().for_each(|&arc| in_forest[arc] = forest.take(arc));
    let mut up = vec![Step::default(); graph.vertices()];
    let mut depth = vec![0; graph.vertices()];
    let mut stack = Vec::new();
    for root in 0..graph.vertices() {
        if depth[root] == 0 {
            depth[root] = 1;
            stack.push(root);
        }
        while let Some(vertex) = stack.pop() {
            for &step in graph.steps(vertex).iter().filter(|step| in_forest[step.arc()]) {
                let child = graph.to(step);
                if depth[child] == 0 {
                    (up[child], depth[child]) = (step.reversed(), depth[vertex] + 1);
                    stack.push(child);
                }
            }
        }
    }
    let cycle = |&arc: &usize| {
        let mut steps = vec![Step::new(arc, true)];
        let (mut rising, mut falling) = (graph.head(arc), graph.tail(arc));
        while rising != falling {
            let rises = depth[rising] >= depth[falling];
            let vertex = if rises { &mut rising } else { &mut falling };
            steps.push(if rises { up[*vertex] } else { up[*vertex].reversed() });
            *vertex = graph.to(up[*vertex]);
        }
        steps
    };
    order.iter().filter(|&&arc| !in_forest[arc]).map(cycle).collect()
}

/// The number of cycles in a basis.
pub fn dimension(graph: &Graph) -> usize {
    let mut forest = Forest::new(graph);
    (0..graph.arcs()).filter(|&arc| !forest.take(arc)).count()
}

/// A spanning forest that grows arc by arc (union-find).
pub struct Forest<'a> {
    graph: &'a Graph,
    leaders: Vec<usize>,
}

impl<'a> Forest<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, leaders: (0..graph.vertices()).collect() }
    }

    /// Takes `arc` unless it closes a cycle, and says whether it did.
    pub fn take(&mut self, arc: usize) -> bool {
        let [a, b] = [self.graph.tail(arc), self.graph.head(arc)].map(|mut vertex| {
            while self.leaders[vertex] != vertex {
                self.leaders[vertex] = self.leaders[self.leaders[vertex]];
                vertex = self.leaders[vertex];
            }
            vertex
        });
        self.leaders[a] = b;
        a != b
    }
}
