//! Forming the Hessian from a graph, with work only where it is not zero.

use super::graph::{Graph, guarded_product};
use super::tape::{CONSTANT, Index};

/// Where the terms of a Hessian go. All lie on or below the diagonal, and they add up.
pub(crate) trait Sink {
    fn add(&mut self, row: usize, column: usize, value: f64);

    /// Adds `factor * values` to the entries of a row that start at `column`.
    #[inline]
    fn add_run(&mut self, row: usize, column: usize, factor: f64, values: &[f64]) {
        for (step, value) in values.iter().enumerate() {
            self.add(row, column + step, factor * value);
        }
    }
}

/// A position's gradient is stored if the Hessian uses it or two stored gradients do. One that a
/// single other needs is folded into that one, so a sum of `k` terms costs `k`, not `k²`.
const STORED: u8 = 2;

/// Below this many entries a row-wise update does not repay the test for it.
const SHORTEST_RUN: usize = 6;

#[derive(Clone, Copy, Default)]
struct Span {
    start: usize,
    end: usize,
}

#[derive(Clone, Copy)]
struct Pending {
    index: Index,
    weight: f64,
}

#[derive(Default)]
pub(crate) struct Assembly {
    uses: Vec<u8>,
    /// The sparse gradient of each stored position, within `variables` and `slopes`.
    spans: Vec<Span>,
    variables: Vec<Index>,
    slopes: Vec<f64>,
    /// Where each variable last appeared in `variables`.
    latest: Vec<usize>,
    pending: Vec<Pending>,
    terms: usize,
}

impl Assembly {
    pub fn run(&mut self, graph: &Graph, sink: &mut impl Sink) {
        self.prepare(graph);
        if graph.finite {
            self.emit(graph, sink, |a, b| a * b);
        } else {
            self.emit(graph, &mut Termwise(sink), guarded_product);
        }
    }

    /// How many terms the last run had.
    pub fn terms(&self) -> usize {
        self.terms
    }

    fn prepare(&mut self, graph: &Graph) {
        self.terms = 0;
        let positions = graph.offset + graph.nodes.len();
        self.uses.clear();
        self.uses.resize(positions, 0);
        for (position, node) in graph.nodes.iter().enumerate().rev() {
            let needed = u8::from(self.uses[graph.offset + position] > 0);
            for side in 0..2 {
                let uses = &mut self.uses[node.parents[side] as usize];
                *uses = if node.bends(side) {
                    STORED
                } else {
                    STORED.min(*uses + needed)
                };
            }
        }
        let n = graph.offset - 1;
        self.spans
            .resize(positions.max(self.spans.len()), Span::default());
        for (variable, span) in self.spans[1..=n].iter_mut().enumerate() {
            *span = Span {
                start: variable,
                end: variable + 1,
            };
        }
        self.variables.clear();
        self.variables.extend(0..n as Index);
        self.slopes.clear();
        self.slopes.resize(n, 1.0);
        self.latest.clear();
        self.latest.resize(n, 0);
    }

    #[inline(always)]
    fn emit(
        &mut self,
        graph: &Graph,
        sink: &mut impl Sink,
        times: impl Fn(f64, f64) -> f64 + Copy,
    ) {
        for (position, node) in graph.nodes.iter().enumerate() {
            let [a, b] = node.parents;
            let is_input = |index: Index| (index as usize) < graph.offset;
            for (parent, weight) in [(a, node.second[0]), (b, node.second[1])] {
                if weight != 0.0 && parent != CONSTANT {
                    if is_input(parent) {
                        sink.add(parent as usize - 1, parent as usize - 1, weight);
                    } else {
                        self.square(parent, weight, sink, times);
                    }
                }
            }
            if node.mixed != 0.0 {
                if is_input(a.max(b)) {
                    sink.add(a.max(b) as usize - 1, a.min(b) as usize - 1, node.mixed);
                } else {
                    self.cross(a, b, node.mixed, sink, times);
                }
            }
            let index = graph.offset + position;
            if self.uses[index] == STORED {
                self.store_gradient(graph, index, times);
            }
        }
    }

    #[inline(always)]
    fn store_gradient(
        &mut self,
        graph: &Graph,
        index: usize,
        times: impl Fn(f64, f64) -> f64 + Copy,
    ) {
        let start = self.variables.len();
        let mut next = Pending {
            index: index as Index,
            weight: 1.0,
        };
        loop {
            let node = &graph.nodes[next.index as usize - graph.offset];
            let [left, right] = [0, 1].map(|side| Pending {
                index: node.parents[side],
                weight: times(next.weight, node.first[side]),
            });
            // Leftmost first, so that a running sum lists its variables in order.
            if self.is_folded(graph, left.index) {
                self.pending.push(right);
                next = left;
                continue;
            }
            self.add_known(graph, left, start, times);
            next = right;
            while !self.is_folded(graph, next.index) {
                self.add_known(graph, next, start, times);
                let Some(waiting) = self.pending.pop() else {
                    self.spans[index] = Span {
                        start,
                        end: self.variables.len(),
                    };
                    return;
                };
                next = waiting;
            }
        }
    }

    #[inline(always)]
    fn is_folded(&self, graph: &Graph, index: Index) -> bool {
        index as usize >= graph.offset && self.uses[index as usize] != STORED
    }

    /// Adds a multiple of a gradient that is known to the one being stored from `start`.
    #[inline(always)]
    fn add_known(
        &mut self,
        graph: &Graph,
        Pending { index, weight }: Pending,
        start: usize,
        times: impl Fn(f64, f64) -> f64,
    ) {
        if index as usize >= graph.offset {
            let span = self.spans[index as usize];
            for entry in span.start..span.end {
                self.add_slope(
                    self.variables[entry],
                    times(weight, self.slopes[entry]),
                    start,
                );
            }
        } else if index != CONSTANT {
            self.add_slope(index - 1, weight, start);
        }
    }

    #[inline(always)]
    fn add_slope(&mut self, variable: Index, slope: f64, start: usize) {
        let latest = &mut self.latest[variable as usize];
        if *latest >= start {
            self.slopes[*latest] += slope;
        } else {
            *latest = self.variables.len();
            self.variables.push(variable);
            self.slopes.push(slope);
        }
    }

    #[inline(always)]
    fn gradient(&self, index: Index) -> (&[Index], &[f64]) {
        let Span { start, end } = self.spans[index as usize];
        (&self.variables[start..end], &self.slopes[start..end])
    }

    /// Adds `weight * g gᵀ`, where `g` is the gradient of one position.
    #[inline(always)]
    fn square(
        &mut self,
        index: Index,
        weight: f64,
        sink: &mut impl Sink,
        times: impl Fn(f64, f64) -> f64,
    ) {
        self.terms += self.gradient(index).0.len().pow(2) / 2;
        let (variables, slopes) = self.gradient(index);
        if let (&[i, j], &[a, b]) = (variables, slopes) {
            let factor = times(weight, a);
            sink.add(i as usize, i as usize, times(factor, a));
            sink.add(i.max(j) as usize, i.min(j) as usize, times(factor, b));
            sink.add(j as usize, j as usize, times(times(weight, b), b));
            return;
        }
        let consecutive = variables.len() >= SHORTEST_RUN
            && variables.windows(2).all(|pair| pair[0] + 1 == pair[1]);
        for (entry, (&i, &slope)) in variables.iter().zip(slopes).enumerate() {
            let factor = times(weight, slope);
            if consecutive && factor.is_finite() {
                sink.add_run(i as usize, variables[0] as usize, factor, &slopes[..=entry]);
                continue;
            }
            for (&j, &other) in variables[..=entry].iter().zip(slopes) {
                sink.add(i.max(j) as usize, i.min(j) as usize, times(factor, other));
            }
        }
    }

    /// Adds `weight * (g hᵀ + h gᵀ)`, where `g` and `h` are the gradients of two positions.
    #[inline(always)]
    fn cross(
        &mut self,
        a: Index,
        b: Index,
        weight: f64,
        sink: &mut impl Sink,
        times: impl Fn(f64, f64) -> f64,
    ) {
        self.terms += self.gradient(a).0.len() * self.gradient(b).0.len();
        let ((rows, row_slopes), (columns, column_slopes)) = (self.gradient(a), self.gradient(b));
        for (&i, &slope) in rows.iter().zip(row_slopes) {
            let factor = times(weight, slope);
            for (&j, &other) in columns.iter().zip(column_slopes) {
                let term = times(factor, other);
                sink.add(
                    i.max(j) as usize,
                    i.min(j) as usize,
                    if i == j { 2.0 * term } else { term },
                );
            }
        }
    }
}

/// Keeps a zero factor from meeting an infinite slope in a row-wise update.
struct Termwise<'a, S>(&'a mut S);

impl<S: Sink> Sink for Termwise<'_, S> {
    fn add(&mut self, row: usize, column: usize, value: f64) {
        self.0.add(row, column, value);
    }

    fn add_run(&mut self, row: usize, column: usize, factor: f64, values: &[f64]) {
        for (step, &value) in values.iter().enumerate() {
            self.add(row, column + step, guarded_product(factor, value));
        }
    }
}
