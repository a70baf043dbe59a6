//! The steps of a recording that have any number of parents: sums, and matrix operations.
//!
//! They lie beside the nodes. Each of their results takes a position, whose node is a blank that
//! the sweeps pass over.

mod lending;
mod operation;
mod recording;
mod row;
mod sweeper;

use std::ops::Range;

pub(super) use lending::{Lending, Scope};
use operation::Recorded;
pub(super) use recording::{Taped, add_partials, dot, record, takes};
use row::Row;
pub(super) use sweeper::Sweeper;

use super::tape::Index;
use crate::ad::matrix::{Operation, Product};

#[derive(Clone, Copy)]
pub(super) struct Step {
    /// That of its first result.
    pub position: Index,
    pub results: Index,
    pub kind: Kind,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Row(Row),
    /// Its number among the operations.
    Operation(usize),
}

impl Step {
    #[inline(always)]
    pub fn positions(self) -> Range<usize> {
        self.position as usize..(self.position + self.results) as usize
    }
}

/// A step, or the start of the tape, and the positions of the nodes up to the next step.
pub(super) struct Stretch {
    pub step: Option<Step>,
    pub nodes: Range<usize>,
}

#[derive(Default)]
pub(super) struct Wide {
    pub steps: Vec<Step>,
    pub operations: Vec<Recorded>,
    /// The slopes of rows, and what operations have saved.
    pub numbers: Vec<f64>,
    /// The parents of rows that are not consecutive.
    pub parents: Vec<Index>,
    /// The adjoints of each operation's operands and results, once a second-order sweep has found them.
    pub adjoints: Vec<f64>,
}

impl Wide {
    const EMPTY: Self = Self {
        steps: Vec::new(),
        operations: Vec::new(),
        numbers: Vec::new(),
        parents: Vec::new(),
        adjoints: Vec::new(),
    };

    #[inline]
    pub fn clear(&mut self) {
        self.steps.clear();
        self.operations.clear();
        self.numbers.clear();
        self.parents.clear();
        self.adjoints.clear();
    }

    pub fn row_slopes(&self) -> usize {
        let length = |step: &Step| match step.kind {
            Kind::Row(row) => row.length(),
            Kind::Operation(_) => 0,
        };
        self.steps.iter().map(length).sum()
    }

    /// As if no two operations shared theirs.
    pub fn saved_numbers(&self) -> usize {
        let rules = self.operations.iter().map(|op| op.operation.rule());
        rules.map(|rule| rule.saved_size()).sum()
    }

    /// Where the numbers of the next operation start. A matrix of data that a loop multiplies by
    /// is kept once.
    fn save(&mut self, slices: &[&[f64]]) -> usize {
        /// As many operations as one step of a simulation is likely to have.
        const RECENT: usize = 16;
        let mut recent = self.operations.iter().rev().take(RECENT);
        if let [numbers] = slices
            && let Some(same) = recent.find(|op| op.saved(&self.numbers) == *numbers)
        {
            return same.saved;
        }
        let start = self.numbers.len();
        for numbers in slices {
            self.numbers.extend_from_slice(numbers);
        }
        start
    }

    /// Those of the operations, once for each operand that varies.
    pub fn multiply_adds(&self) -> usize {
        let work =
            |op: &Recorded| op.operation.rule().work() * op.operands.iter().flatten().count();
        self.operations.iter().map(work).sum()
    }

    /// How many adjoints the operations keep.
    pub fn adjoint_count(&self) -> usize {
        (self.operations.last()).map_or(0, |recorded| recorded.kept().end)
    }

    /// For a tape whose nodes have these `positions`.
    #[inline(always)]
    pub fn stretches(&self, positions: Range<usize>) -> impl DoubleEndedIterator<Item = Stretch> {
        let steps = &self.steps[..];
        (0..steps.len() + 1).map(move |next| {
            let step = next.checked_sub(1).map(|last| steps[last]);
            let start = step.map_or(positions.start, |step| step.positions().end);
            let end = (steps.get(next)).map_or(positions.end, |step| step.position as usize);
            let nodes = start..end;
            Stretch { step, nodes }
        })
    }

    /// Whether some operation is known only by its rules, and not entry by entry.
    pub fn is_opaque(&self) -> bool {
        (self.operations.iter()).any(|recorded| recorded.product().is_none())
    }

    /// The most numbers that a large operation has saved.
    pub fn largest_operation(&self) -> usize {
        let operations = self.operations.iter().map(|recorded| &recorded.operation);
        (operations.filter_map(Operation::size_if_large).max()).unwrap_or(0)
    }

    /// Whether a step has second derivatives.
    #[inline(always)]
    pub fn is_curved(&self, step: Step) -> bool {
        (self.operation(step)).is_some_and(|op| op.product().is_none_or(Product::is_bilinear))
    }

    #[inline(always)]
    pub fn operation(&self, step: Step) -> Option<&Recorded> {
        match step.kind {
            Kind::Row(_) => None,
            Kind::Operation(number) => Some(&self.operations[number]),
        }
    }

    /// Visits the parents of all of a step's results, in runs.
    #[inline(always)]
    pub fn parents(&self, step: Step, mut visit: impl FnMut(Range<usize>)) {
        match step.kind {
            Kind::Row(row) => match row.run() {
                Some(run) => visit(run),
                None => row.visit(self, |parent, _| {
                    visit(parent as usize..parent as usize + 1)
                }),
            },
            Kind::Operation(number) => {
                let runs = self.operations[number].runs();
                runs.into_iter().flatten().for_each(visit);
            }
        }
    }

    /// Visits the pairs of positions that a product multiplies, each with its adjoint.
    #[inline(always)]
    pub fn crossings(&self, step: Step, mut visit: impl FnMut([Index; 2], f64)) {
        let Some(recorded) = self.operation(step) else {
            return;
        };
        let Some(product) = recorded.product().filter(|product| product.is_bilinear()) else {
            return;
        };
        for (result, &weight) in recorded.adjoints(self).results.iter().enumerate() {
            if weight != 0.0 {
                for [a, b] in product.terms(result) {
                    visit([recorded.position(0, a), recorded.position(1, b)], weight);
                }
            }
        }
    }

    /// Visits the parents of the result at `position`, with its slopes. The step may not be opaque.
    #[inline(always)]
    pub fn slopes(&self, step: Step, position: usize, mut visit: impl FnMut(Index, f64)) {
        match step.kind {
            Kind::Row(row) => row.visit(self, visit),
            Kind::Operation(number) => {
                let recorded = &self.operations[number];
                let product = recorded.product().expect("only a product shows its slopes");
                let result = position - step.position as usize;
                product.slopes(recorded.saved(&self.numbers), result, |entry, slope| {
                    visit(recorded.position(entry.operand, entry.offset), slope)
                });
            }
        }
    }
}
