//! A spanning tree of a network's vertices and one artificial root: the basis of a network simplex.
//!
//! The vertices are threaded in a ring in preorder, so every subtree is one stretch of the ring.
//! The tree knows nothing of costs or flows.

use crate::network::Step;

#[derive(Clone, Copy, Debug)]
struct Node {
    parent: u32,
    up: Step,
    size: u32,
    /// The end of this vertex's stretch of the ring.
    last: u32,
}

/// A spanning tree over the vertices `0..n` and the root `n`.
#[derive(Clone, Debug)]
pub struct Tree {
    nodes: Vec<Node>,
    next: Vec<u32>,
    previous: Vec<u32>,
}

impl Tree {
    /// Builds a tree from `(vertex, parent, step to the parent)` for each vertex, parents first.
    pub fn new(vertices: usize, branches: &[(usize, usize, Step)]) -> Self {
        let root = vertices as u32;
        let leaf = |last| Node { parent: root, up: Step::default(), size: 1, last };
        let mut tree = Self {
            nodes: (0..=root).map(leaf).collect(),
            next: vec![root; vertices + 1],
            previous: vec![root; vertices + 1],
        };
        for &(v, parent, up) in branches {
            tree.nodes[v].parent = parent as u32;
            tree.nodes[v].up = up;
            tree.thread(v as u32, tree.next[parent]);
            tree.thread(parent as u32, v as u32);
        }
        // A parent's stretch ends with its first child's, which this loop meets last.
        for &(v, parent, _) in branches.iter().rev() {
            tree.nodes[parent].size += tree.nodes[v].size;
            tree.nodes[parent].last = tree.nodes[v].last;
        }
        tree
    }

    /// The artificial root.
    #[inline]
    pub fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The vertex above `v`.
    #[inline]
    pub fn parent(&self, v: usize) -> usize {
        self.nodes[v].parent as usize
    }

    /// The arc between `v` and its parent. The artificial arc of `v` is `graph.arcs() + v`.
    #[inline]
    pub fn arc(&self, v: usize) -> usize {
        self.up(v).arc()
    }

    /// Whether the arc above `v` goes from `v` to its parent.
    #[inline]
    pub fn points_up(&self, v: usize) -> bool {
        self.up(v).is_forward()
    }

    /// The step from `v` to its parent.
    #[inline]
    pub fn up(&self, v: usize) -> Step {
        self.nodes[v].up
    }

    /// The number of vertices in the subtree of `v`, with `v`.
    #[inline]
    pub fn size(&self, v: usize) -> usize {
        self.nodes[v].size as usize
    }

    /// The lowest common ancestor.
    #[inline]
    pub fn join(&self, mut u: usize, mut v: usize) -> usize {
        while u != v {
            if self.size(u) < self.size(v) {
                u = self.parent(u);
            } else {
                v = self.parent(v);
            }
        }
        u
    }

    /// `v` and all below it, parents before children.
    #[inline]
    pub fn subtree(&self, mut v: usize) -> impl Iterator<Item = usize> + '_ {
        (0..self.size(v)).map(move |_| {
            let next = self.next[v] as usize;
            std::mem::replace(&mut v, next)
        })
    }

    /// Visits the subtree of `v` if it is the smaller side of the arc above `v`, and else the rest
    /// of the tree, in no order. `visit` is told whether the vertex is in the subtree.
    #[inline(always)]
    pub fn visit_smaller_side(&self, v: usize, mut visit: impl FnMut(usize, bool)) {
        let (size, last) = (self.size(v), self.nodes[v].last as usize);
        let inside = 2 * size <= self.nodes.len();
        let (mut front, mut back, count) = if inside {
            (v, last, size)
        } else {
            (self.next[last] as usize, self.previous[v] as usize, self.nodes.len() - size)
        };
        // Walking in from both ends overlaps two chains of dependent loads.
        for _ in 0..count / 2 {
            visit(front, inside);
            visit(back, inside);
            (front, back) = (self.next[front] as usize, self.previous[back] as usize);
        }
        if count % 2 == 1 {
            visit(front, inside);
        }
    }

    /// Removes the arc above `leaving`, and hangs `inside`, a vertex of that subtree, under
    /// `outside` by the arc `entering`, which `points_up` if it goes from `inside` to `outside`.
    pub fn exchange(&mut self, entering: usize, inside: usize, outside: usize, points_up: bool, leaving: usize) {
        let join = self.join(self.parent(leaving), outside);
        self.exchange_below(join, Step::new(entering, points_up), inside, outside, leaving);
    }

    /// [`Self::exchange`] for a caller who knows the top of the cycle. `up` leads from `inside` to `outside`.
    #[inline]
    pub fn exchange_below(&mut self, join: usize, up: Step, inside: usize, outside: usize, leaving: usize) {
        let Node { parent, size, last, .. } = self.nodes[leaving];
        self.resize(parent as usize, join, -(size as i32));
        self.resize(outside, join, size as i32);

        let before = self.previous[leaving];
        self.thread(before, self.next[last as usize]);
        self.move_end(parent as usize, last, before);

        let end = self.turn_over(inside, leaving, outside as u32, up);
        self.thread(end, self.next[outside]);
        self.thread(outside as u32, inside as u32);
        self.move_end(outside, outside as u32, end);
    }

    /// Gives the arcs new numbers.
    pub(super) fn renumber(&mut self, number: impl Fn(usize) -> usize) {
        for v in 0..self.root() {
            self.nodes[v].up = Step::new(number(self.arc(v)), self.points_up(v));
        }
    }

    #[inline]
    fn thread(&mut self, first: u32, second: u32) {
        self.next[first as usize] = second;
        self.previous[second as usize] = first;
    }

    #[inline]
    fn resize(&mut self, mut v: usize, join: usize, change: i32) {
        while v != join {
            let node = &mut self.nodes[v];
            node.size = node.size.wrapping_add_signed(change);
            v = node.parent as usize;
        }
    }

    /// Makes the stretches of `v` and its ancestors that end at `old` end at `new`.
    #[inline]
    fn move_end(&mut self, mut v: usize, old: u32, new: u32) {
        while old != new && self.nodes[v].last == old {
            self.nodes[v].last = new;
            v = self.parent(v);
        }
    }

    /// Makes `inside` the top of the loose subtree of `top`, and returns the end of its stretch.
    #[inline]
    fn turn_over(&mut self, inside: usize, top: usize, parent: u32, up: Step) -> u32 {
        let size = self.nodes[top].size;
        let (mut v, mut old) = (inside, self.nodes[inside]);
        let mut end = old.last;
        let (mut before, mut after) = (self.previous[v], self.next[end as usize]);
        self.nodes[v] = Node { parent, up, size, ..old };
        while v != top {
            // What remains of the old parent's stretch lies before and after that of `v`.
            let above = old.parent as usize;
            let node = self.nodes[above];
            let before_above = self.previous[above];
            self.thread(end, above as u32);
            end = before;
            if node.last != old.last {
                let after_above = self.next[node.last as usize];
                self.thread(end, after);
                (end, after) = (node.last, after_above);
            }
            self.nodes[above] = Node { parent: v as u32, up: old.up.reversed(), size: size - old.size, ..node };
            (v, old, before) = (above, node, before_above);
        }
        while v != parent as usize {
            self.nodes[v].last = end;
            v = self.parent(v);
        }
        end
    }
}
