//! The envelope of a graph's Hessian and the work of forming it, found without forming it.

use std::mem;
use std::ops::Range;

use super::batch::LEAST_WIDTH;
use super::graph::Graph;
use super::second_order::SecondOrderNode;
use super::tape::Index;
use super::wide::Step;
use crate::ad::matrix::Product;
use crate::base::evaluator::HessianCost;

// Rough nanoseconds. Only their ratios matter.
const GRADIENT_WORK_PER_NODE: f64 = 3.5;
const ASSEMBLY_WORK_PER_NODE: f64 = 15.0;
const GRADIENT_WORK_PER_SLOPE: f64 = 0.7;
const GRADIENT_WORK_PER_MULTIPLY_ADD: f64 = 0.25;
const ASSEMBLY_WORK_PER_SLOPE: f64 = 3.5;
const WORK_PER_TERM: f64 = 1.5;
const WORK_PER_UNBATCHED_TERM: f64 = 0.3;
const WORK_PER_BATCHED_TERM: f64 = 0.1;

/// The variables that a position depends on lie in `low..end`, and number at most `count`.
#[derive(Clone, Copy)]
struct Support {
    low: Index,
    end: Index,
    count: Index,
}

const EMPTY: Support = Support {
    low: Index::MAX,
    end: 0,
    count: 0,
};

impl Support {
    #[inline(always)]
    fn join(self, other: Self) -> Self {
        let (low, end) = (self.low.min(other.low), self.end.max(other.end));
        let count = (self.count.saturating_add(other.count)).min(end.saturating_sub(low));
        Self { low, end, count }
    }

    #[inline(always)]
    fn of_run(supports: &[Self], run: Range<usize>, graph: &Graph) -> Self {
        if run.start > 0 && run.end <= graph.offset {
            let [low, end] = [run.start, run.end].map(|position| position as Index - 1);
            let count = end - low;
            return Self { low, end, count };
        }
        supports[run].iter().copied().fold(EMPTY, Self::join)
    }
}

/// The most variables that one result of a product depends on.
fn product_count(product: &Product, step: Step, supports: &[Support], graph: &Graph) -> Index {
    let mut for_each_term: Index = 0;
    graph.wide.parents(step, |run| {
        let widest = supports[run].iter().map(|support| support.count).max();
        for_each_term = for_each_term.saturating_add(widest.unwrap_or(0));
    });
    for_each_term.saturating_mul(product.left.shape.columns as Index)
}

#[derive(Default)]
pub(crate) struct Structure {
    supports: Vec<Support>,
    /// The lowest variable that each position's gradient is multiplied with.
    reach: Vec<Index>,
    variables: usize,
    terms: f64,
    /// Those among `terms` that come from wide gradients with no gaps. A batch takes only those over
    /// the same variables as the last, which a stencil's are not.
    batched: f64,
    unbatched: f64,
    last_run: [Index; 2],
    envelope_entries: usize,
}

impl Structure {
    pub fn analyse(&mut self, graph: &Graph) {
        self.variables = graph.offset - 1;
        let supports = &mut self.supports;
        supports.clear();
        supports.push(EMPTY);
        supports.extend((0..self.variables as Index).map(|low| Support {
            low,
            end: low + 1,
            count: 1,
        }));
        for stretch in graph.stretches() {
            if let Some(step) = stretch.step {
                let mut all = EMPTY;
                graph.wide.parents(step, |run| {
                    all = all.join(Support::of_run(supports, run, graph))
                });
                // A result of a product reads only a part of its operands.
                let count = match graph.wide.operation(step).and_then(|op| op.product()) {
                    Some(product) => product_count(product, step, supports, graph),
                    None => all.count,
                };
                let count = count.min(all.count);
                supports.extend(step.positions().map(|_| Support { count, ..all }));
            }
            for (node, _) in graph.nodes_at(stretch.nodes) {
                let [a, b] = node.parents.map(|parent| supports[parent as usize]);
                supports.push(a.join(b));
            }
        }

        self.reach.clear();
        self.reach.resize(supports.len(), Index::MAX);
        (self.terms, self.batched, self.unbatched) = (0.0, 0.0, 0.0);
        self.last_run = [0; 2];
        for stretch in graph.stretches().rev() {
            for (node, position) in graph.nodes_at(stretch.nodes).rev() {
                self.pass_back(node, self.reach[position]);
            }
            if let Some(step) = stretch.step {
                self.pass_back_step(step, graph);
            }
        }
        let widths = self
            .first_columns()
            .enumerate()
            .map(|(row, first)| row - first + 1);
        self.envelope_entries = widths.fold(0, usize::saturating_add);
    }

    #[inline(always)]
    fn pass_back(&mut self, node: &SecondOrderNode, inherited: Index) {
        if node.second == [0.0; 2] && node.mixed == 0.0 {
            for parent in node.parents {
                self.reach[parent as usize] = self.reach[parent as usize].min(inherited);
            }
            return;
        }
        for side in 0..2 {
            let parent = node.parents[side] as usize;
            let other = self.supports[node.parents[1 - side] as usize];
            let own = self.supports[parent];
            let mut reach = self.reach[parent].min(inherited);
            if node.second[side] != 0.0 {
                reach = reach.min(own.low);
                let terms = 0.5 * f64::from(own.count) * (f64::from(own.count) + 1.0);
                self.terms += terms;
                if own.count as usize >= LEAST_WIDTH && own.count == own.end - own.low {
                    let run = [own.low, own.end];
                    match mem::replace(&mut self.last_run, run) == run {
                        true => self.batched += terms,
                        false => self.unbatched += terms,
                    }
                }
            }
            if node.mixed != 0.0 {
                reach = reach.min(other.low);
                self.terms += 0.5 * f64::from(own.count) * f64::from(other.count);
            }
            self.reach[parent] = reach;
        }
    }

    /// Takes every result to depend on every parent.
    fn pass_back_step(&mut self, step: Step, graph: &Graph) {
        let inherited = self.reach[step.positions()].iter().min();
        let mut reach = *inherited.expect("a step has a result");
        if graph.wide.is_curved(step) {
            let own = self.supports[step.position as usize];
            reach = reach.min(own.low);
            let count = f64::from(own.count);
            self.terms += match graph.wide.operation(step).and_then(|op| op.product()) {
                Some(product) => {
                    let depth = product.left.shape.columns as f64;
                    f64::from(step.results) * depth * (0.5 * count / depth).max(1.0).powi(2)
                }
                None => 0.5 * count * (count + 1.0),
            };
        }
        if reach != Index::MAX {
            graph.wide.parents(step, |run| {
                self.reach[run]
                    .iter_mut()
                    .for_each(|own| *own = reach.min(*own));
            });
        }
    }

    /// An upper bound on the terms that assembly would add.
    pub fn terms(&self) -> usize {
        self.terms as usize
    }

    pub fn envelope_entries(&self) -> usize {
        self.envelope_entries
    }

    pub fn first_columns(&self) -> impl Iterator<Item = usize> {
        self.reach[1..=self.variables]
            .iter()
            .enumerate()
            .map(|(row, &reach)| row.min(reach as usize))
    }

    pub fn cost(&self, graph: &Graph) -> HessianCost {
        let mean_width = self.envelope_entries as f64 / self.variables as f64;
        let operations = |(row, first): (usize, usize)| {
            let width = f64::from((row - first + 1) as Index);
            // Each entry takes a dot product with an earlier row, no longer than either.
            width * mean_width.min(0.5 * width)
        };
        let factor_operations = self.first_columns().enumerate().map(operations).sum();
        let nodes = (graph.nodes.len() + graph.preaccumulated.nodes + self.variables) as f64;
        let [slopes, multiply_adds] =
            [graph.wide.row_slopes(), graph.wide.multiply_adds()].map(|count| count as f64);
        let gradient_work = GRADIENT_WORK_PER_NODE * nodes
            + GRADIENT_WORK_PER_SLOPE * slopes
            + GRADIENT_WORK_PER_MULTIPLY_ADD * multiply_adds;
        let assembly_work = if graph.wide.is_opaque() {
            gradient_work * (self.variables + 2) as f64
        } else {
            ASSEMBLY_WORK_PER_NODE * nodes
                + ASSEMBLY_WORK_PER_SLOPE * (slopes + multiply_adds)
                + WORK_PER_TERM * (self.terms - self.batched - self.unbatched)
                + WORK_PER_UNBATCHED_TERM * self.unbatched
                + WORK_PER_BATCHED_TERM * (self.batched + graph.preaccumulated.terms as f64)
        };
        HessianCost {
            envelope_entries: self.envelope_entries,
            terms: self.terms(),
            gradient_work,
            assembly_work,
            factor_operations,
        }
    }
}
