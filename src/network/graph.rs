//! A directed multigraph with capacities, in flat arrays, and its displacement (residual) network.

use std::sync::OnceLock;

/// An arc of the displacement network: an arc of the graph, taken forwards or backwards.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step(u32);

impl Step {
    #[inline]
    pub fn new(arc: usize, forward: bool) -> Self {
        Self((arc as u32) << 1 | u32::from(!forward))
    }

    #[inline]
    pub fn arc(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn is_forward(self) -> bool {
        self.0 & 1 == 0
    }

    /// What one unit along this step adds to its arc's flow.
    #[inline]
    pub fn sign(self) -> i64 {
        1 - 2 * i64::from(self.0 & 1)
    }

    #[inline]
    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// A position below twice the number of arcs.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Lower bounds are zero and capacities finite.
#[derive(Debug, Clone, Default)]
pub struct Graph {
    vertices: usize,
    pub tails: Vec<u32>,
    pub heads: Vec<u32>,
    pub capacities: Vec<i64>,
    adjacency: OnceLock<Adjacency>,
}

#[derive(Debug, Clone)]
struct Adjacency {
    /// Vertex v's forward steps start at `starts[2v]`, and its backward steps at `starts[2v + 1]`.
    starts: Vec<u32>,
    steps: Vec<Step>,
}

impl Graph {
    pub fn new(vertices: usize, tails: Vec<u32>, heads: Vec<u32>, capacities: Vec<i64>) -> Self {
        Self { vertices, tails, heads, capacities, adjacency: OnceLock::new() }
    }

    #[inline]
    pub fn vertices(&self) -> usize {
        self.vertices
    }

    #[inline]
    pub fn arcs(&self) -> usize {
        self.tails.len()
    }

    #[inline]
    pub fn tail(&self, arc: usize) -> usize {
        self.tails[arc] as usize
    }

    #[inline]
    pub fn head(&self, arc: usize) -> usize {
        self.heads[arc] as usize
    }

    #[inline]
    pub fn from(&self, step: Step) -> usize {
        self.to(step.reversed())
    }

    #[inline]
    pub fn to(&self, step: Step) -> usize {
        if step.is_forward() { self.head(step.arc()) } else { self.tail(step.arc()) }
    }

    /// How much more fits along `step`.
    #[inline]
    pub fn room(&self, flow: &[i64], step: Step) -> i64 {
        if step.is_forward() { self.capacities[step.arc()] - flow[step.arc()] } else { flow[step.arc()] }
    }

    /// Every step that leaves `vertex`, forward ones first.
    #[inline]
    pub fn steps(&self, vertex: usize) -> &[Step] {
        self.between(2 * vertex, 2 * vertex + 2)
    }

    #[inline]
    pub fn forward_steps(&self, vertex: usize) -> &[Step] {
        self.between(2 * vertex, 2 * vertex + 1)
    }

    /// The graph of these arcs alone, on the same vertices.
    pub fn only(&self, arcs: &[usize]) -> Self {
        let ends = |ends: &[u32]| arcs.iter().map(|&arc| ends[arc]).collect();
        Self::new(
            self.vertices,
            ends(&self.tails),
            ends(&self.heads),
            arcs.iter().map(|&a| self.capacities[a]).collect(),
        )
    }

    /// Outflow less inflow, at each vertex.
    pub fn balance(&self, flow: &[i64]) -> Vec<i128> {
        let mut balance = vec![0; self.vertices];
        for (arc, &amount) in flow.iter().enumerate().filter(|(_, amount)| **amount != 0) {
            balance[self.tail(arc)] += i128::from(amount);
            balance[self.head(arc)] -= i128::from(amount);
        }
        balance
    }

    pub fn fits(&self, flow: &[i64]) -> bool {
        flow.len() == self.arcs() && flow.iter().zip(&self.capacities).all(|(x, capacity)| (0..=*capacity).contains(x))
    }

    #[inline]
    fn between(&self, first: usize, end: usize) -> &[Step] {
        let Adjacency { starts, steps } = self.adjacency.get_or_init(|| self.sort_steps());
        &steps[starts[first] as usize..starts[end] as usize]
    }

    fn sort_steps(&self) -> Adjacency {
        let slot = |step: Step| 2 * self.from(step) + usize::from(!step.is_forward());
        let all = || (0..2 * self.arcs() as u32).map(Step);
        let mut starts = vec![0; 2 * self.vertices + 1];
        all().for_each(|step| starts[slot(step)] += 1);
        for i in 1..starts.len() {
            starts[i] += starts[i - 1];
        }
        let mut steps = vec![Step(0); 2 * self.arcs()];
        for step in all().rev() {
            starts[slot(step)] -= 1;
            steps[starts[slot(step)] as usize] = step;
        }
        Adjacency { starts, steps }
    }
}
