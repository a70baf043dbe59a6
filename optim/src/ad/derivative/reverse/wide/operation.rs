//! A matrix operation on a tape, whose operands each lie at consecutive positions.

use std::ops::Range;

use super::super::tape::{Index, foreign_position};
use super::{Step, Wide};
use crate::ad::matrix::{Along, Entries, Operation, Product};
use crate::linalg::add_scaled;

pub struct Recorded {
    pub operation: Operation,
    /// The position of each operand's first entry, unless it is data.
    pub(super) operands: [Option<Index>; 2],
    /// Where its saved numbers start, and its kept adjoints.
    pub(super) saved: usize,
    pub(super) kept: usize,
}

/// A number for each entry of both operands. The two may share positions, so a rule cannot write to those.
#[derive(Default)]
pub(super) struct Scratch {
    operands: Vec<f64>,
    zeros: Vec<f64>,
}

fn cleared(numbers: &mut Vec<f64>, length: usize) -> &mut [f64] {
    numbers.clear();
    numbers.resize(length, 0.0);
    numbers
}

impl Recorded {
    pub fn product(&self) -> Option<&Product> {
        match &self.operation {
            Operation::Product(product) => Some(product),
            _ => None,
        }
    }

    fn sizes(&self) -> [usize; 2] {
        self.operation.rule().operand_sizes()
    }

    /// The positions of the operands that vary.
    pub fn runs(&self) -> [Option<Range<usize>>; 2] {
        let sizes = self.sizes();
        [0, 1].map(|k| self.operands[k].map(|first| first as usize..first as usize + sizes[k]))
    }

    #[inline(always)]
    pub fn position(&self, operand: usize, offset: usize) -> Index {
        self.operands[operand].unwrap_or_default() + offset as Index
    }

    pub(super) fn saved<'a>(&self, numbers: &'a [f64]) -> &'a [f64] {
        &numbers[self.saved..][..self.operation.rule().saved_size()]
    }

    pub(super) fn kept(&self) -> Range<usize> {
        let [left, right] = self.sizes();
        self.kept..self.kept + left + right + self.operation.rule().result_size()
    }

    /// Those of the last second-order sweep.
    pub(in super::super) fn adjoints<'a>(&self, wide: &'a Wide) -> Entries<'a> {
        let [left, right] = self.sizes();
        let (operands, results) = wide.adjoints[self.kept()].split_at(left + right);
        let operands = operands.split_at(left).into();
        Entries { operands, results }
    }

    fn tangents<'a>(&self, tangents: &'a [f64], zeros: &'a mut Vec<f64>) -> [&'a [f64]; 2] {
        let (sizes, runs) = (self.sizes(), self.runs());
        zeros.resize(zeros.len().max(sizes[0]).max(sizes[1]), 0.0);
        let zeros = &zeros[..];
        [0, 1].map(|k| (runs[k].clone()).map_or(&zeros[..sizes[k]], |run| &tangents[run]))
    }

    /// Lets `rule` write to `scratch`, and adds that to the adjoints of the operands.
    fn spread(
        &self,
        adjoints: &mut [f64],
        scratch: &mut Vec<f64>,
        rule: impl FnOnce(&[f64], [&mut [f64]; 2]),
    ) {
        let [left, right] = self.sizes();
        let (first, second) = cleared(scratch, left + right).split_at_mut(left);
        rule(adjoints, [first, second]);
        for (run, part) in self.runs().into_iter().zip([first, second]) {
            if let Some(run) = run {
                let targets = adjoints.get_mut(run).unwrap_or_else(|| foreign_position());
                add_scaled(targets, 1.0, part);
            }
        }
    }

    #[inline(never)]
    pub(super) fn pull_back(
        &self,
        wide: &Wide,
        step: Step,
        adjoints: &mut [f64],
        scratch: &mut Scratch,
        kept: Option<&mut [f64]>,
    ) {
        let (rule, saved) = (self.operation.rule(), self.saved(&wide.numbers));
        self.spread(adjoints, &mut scratch.operands, |adjoints, operands| {
            rule.adjoint(saved, &adjoints[step.positions()], operands)
        });
        if let Some(kept) = kept {
            let (operands, results) = kept[self.kept()].split_at_mut(scratch.operands.len());
            operands.copy_from_slice(&scratch.operands);
            results.copy_from_slice(&adjoints[step.positions()]);
        }
    }

    #[inline(never)]
    pub(super) fn push_forward(
        &self,
        wide: &Wide,
        step: Step,
        tangents: &mut [f64],
        scratch: &mut Scratch,
    ) {
        let (earlier, later) = tangents.split_at_mut(step.position as usize);
        let results = &mut later[..step.results as usize];
        results.fill(0.0);
        let operands = self.tangents(earlier, &mut scratch.zeros);
        (self.operation.rule()).tangent(self.saved(&wide.numbers), operands, results);
    }

    #[inline(never)]
    pub(super) fn pull_back_along(
        &self,
        wide: &Wide,
        step: Step,
        tangents: &[f64],
        adjoints: &mut [f64],
        Scratch { operands, zeros }: &mut Scratch,
    ) {
        let along = Along {
            adjoints: self.adjoints(wide),
            tangents: Entries {
                operands: self.tangents(tangents, zeros),
                results: &tangents[step.positions()],
            },
        };
        let (rule, saved) = (self.operation.rule(), self.saved(&wide.numbers));
        self.spread(adjoints, operands, |adjoints, operands| {
            rule.adjoint_tangent(saved, along, &adjoints[step.positions()], operands)
        });
    }
}
