//! The sparse gradients of positions on a tape, formed on demand.

use super::graph::Graph;
use super::tape::{CONSTANT, Index};

/// What the Hessian needs of one position.
#[derive(Clone, Copy, Default)]
pub(super) struct Demand {
    /// Of the outer product of its gradient with itself.
    pub weight: f64,
    /// How often its gradient enters another, or a product with another.
    pub uses: u32,
    /// For an input, its place in the last gradient that had it. For a node, the number of its
    /// kept gradient, counted from 1.
    place: u32,
}

/// The slope with respect to one input.
#[derive(Clone, Copy, Default)]
pub(super) struct Partial {
    pub input: Index,
    pub slope: f64,
}

impl Partial {
    #[inline(always)]
    pub fn variable(self) -> usize {
        self.input as usize - 1
    }
}

#[derive(Clone, Copy)]
pub(super) struct EntryRange {
    start: usize,
    end: usize,
}

/// A multiple of the gradient of a position.
#[derive(Clone, Copy)]
struct Share {
    index: Index,
    factor: f64,
}

/// Gradients end to end: first those that are kept, then those in use.
#[derive(Default)]
pub(super) struct Gradients {
    entries: Vec<Partial>,
    kept: Vec<EntryRange>,
    /// Where the kept gradients end, and where all do.
    kept_end: usize,
    end: usize,
    waiting: Vec<Share>,
    /// For each position, the number of the wide step whose result it is. Empty if there are none.
    steps: Vec<u32>,
}

impl Gradients {
    pub fn start(&mut self, graph: &Graph) {
        self.steps.clear();
        if !graph.wide.steps.is_empty() {
            self.steps
                .resize(graph.offset + graph.nodes.len(), u32::MAX);
        }
        for (step, number) in graph.wide.steps.iter().zip(0..) {
            self.steps[step.positions()].fill(number);
        }
        self.kept.clear();
        (self.kept_end, self.end) = (0, 0);
    }

    #[inline(always)]
    pub fn entries(&self, span: EntryRange) -> &[Partial] {
        &self.entries[span.start..span.end]
    }

    /// Keeps the last gradient formed, which is that of the node with this `demand`.
    #[inline(always)]
    pub fn keep(&mut self, span: EntryRange, demand: &mut Demand) {
        self.kept.push(span);
        demand.place = self.kept.len() as u32;
        self.kept_end = span.end;
    }

    /// Frees the gradients that are not kept.
    #[inline(always)]
    pub fn discard(&mut self) {
        self.end = self.kept_end;
    }

    /// Walks down from a position to the inputs and the kept gradients.
    #[inline(always)]
    pub fn form(
        &mut self,
        index: Index,
        graph: &Graph,
        demands: &mut [Demand],
        times: impl Fn(f64, f64) -> f64,
    ) -> EntryRange {
        let (start, offset) = (self.end, graph.offset);
        if self.entries.len() < start + offset {
            self.entries.resize(start + offset, Partial::default());
        }
        let (earlier, entries) = self.entries.split_at_mut(start);
        let mut sum = Accumulator { entries, count: 0 };
        let mut next = Share { index, factor: 1.0 };
        loop {
            let Share { index, factor } = next;
            if (index as usize) < offset {
                sum.add(index, factor, demands);
            } else if let Some(number) = demands[index as usize].place.checked_sub(1) {
                let span = self.kept[number as usize];
                for entry in &earlier[span.start..span.end] {
                    sum.add(entry.input, times(factor, entry.slope), demands);
                }
            } else if let Some(&step) = (self.steps.get(index as usize))
                .and_then(|&number| graph.wide.steps.get(number as usize))
            {
                graph.wide.slopes(step, index as usize, |index, slope| {
                    let factor = times(factor, slope);
                    if (index as usize) < offset {
                        sum.add(index, factor, demands);
                    } else {
                        self.waiting.push(Share { index, factor });
                    }
                });
            } else {
                let node = &graph.nodes[index as usize - offset];
                let share = |side: usize| Share {
                    index: node.parents[side],
                    factor: times(factor, node.first[side]),
                };
                let (left, right) = (share(0), share(1));
                // A running sum is on the left, so it waits alone however long it is.
                if (right.index as usize) < offset {
                    sum.add(right.index, right.factor, demands);
                    next = left;
                } else if (left.index as usize) < offset {
                    sum.add(left.index, left.factor, demands);
                    next = right;
                } else {
                    self.waiting.push(left);
                    next = right;
                }
                continue;
            }
            match self.waiting.pop() {
                Some(share) => next = share,
                None => break,
            }
        }
        self.end = start + sum.count;
        EntryRange {
            start,
            end: self.end,
        }
    }
}

/// A gradient in the making, with room for every input.
struct Accumulator<'a> {
    entries: &'a mut [Partial],
    count: usize,
}

impl Accumulator<'_> {
    #[inline(always)]
    fn add(&mut self, input: Index, slope: f64, demands: &mut [Demand]) {
        if input == CONSTANT {
            return;
        }
        let place = &mut demands[input as usize].place;
        let last = *place as usize;
        if last < self.count && self.entries[last].input == input {
            self.entries[last].slope += slope;
        } else {
            *place = self.count as u32;
            self.entries[self.count] = Partial { input, slope };
            self.count += 1;
        }
    }
}
