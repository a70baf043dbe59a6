//! Matrix operations as a tape records them: whole, with rules that run on `f64`.
//!
//! The rules are those of Giles, "Collected matrix derivative results" (2008), and their derivatives
//! once more. An operation is only a description. The numbers that its rules need are saved beside it.

#![allow(missing_docs, reason = "public only for the attributes' output")]

mod cholesky;
mod dense;
mod determinant;
mod product;
mod solve;
mod triangle;

pub(crate) use cholesky::Cholesky;
pub(crate) use dense::Shape;
pub(crate) use determinant::Determinant;
pub(crate) use product::{Factor, Product};
pub(crate) use solve::{Solve, System};
pub(crate) use triangle::lower_columns;

/// With fewer multiply-adds, recording each one costs less than setting up a kernel.
const LEAST_WORK: usize = 128;
/// With this many, and this many for each result, a tape beats forward mode at any number of variables.
const LARGE_WORK: usize = 2048;
const LARGE_WORK_PER_RESULT: usize = 8;

#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Product(Product),
    Cholesky(Cholesky),
    Solve(Solve),
    Determinant(Determinant),
}

/// A number for each entry of the operands and of the result.
#[derive(Clone, Copy)]
pub(crate) struct Entries<'a> {
    pub operands: [&'a [f64]; 2],
    pub results: &'a [f64],
}

/// Where a rule is applied for the second time.
#[derive(Clone, Copy)]
pub(crate) struct Along<'a> {
    pub adjoints: Entries<'a>,
    pub tangents: Entries<'a>,
}

/// Every output starts as zeros.
pub(crate) trait Rule {
    /// The entries of each operand that take part in the rules.
    fn operand_sizes(&self) -> [usize; 2];

    fn result_size(&self) -> usize;

    /// How many numbers are saved.
    fn saved_size(&self) -> usize;

    /// The multiply-adds of the operation itself.
    fn work(&self) -> usize;

    fn tangent(&self, saved: &[f64], operands: [&[f64]; 2], results: &mut [f64]);

    fn adjoint(&self, saved: &[f64], results: &[f64], operands: [&mut [f64]; 2]);

    /// The tangents of the operands' adjoints, from those of the `results`' adjoints.
    fn adjoint_tangent(
        &self,
        saved: &[f64],
        along: Along<'_>,
        results: &[f64],
        operands: [&mut [f64]; 2],
    );
}

impl Operation {
    #[inline(always)]
    pub(crate) fn rule(&self) -> &dyn Rule {
        match self {
            Self::Product(rule) => rule,
            Self::Cholesky(rule) => rule,
            Self::Solve(rule) => rule,
            Self::Determinant(rule) => rule,
        }
    }

    #[inline(always)]
    pub(crate) fn is_worth_a_kernel(&self) -> bool {
        self.rule().work() >= LEAST_WORK
    }

    /// How many numbers it saves.
    #[inline(always)]
    pub(crate) fn size_if_large(&self) -> Option<usize> {
        let rule = self.rule();
        let is_large = rule.work() >= LARGE_WORK.max(LARGE_WORK_PER_RESULT * rule.result_size());
        is_large.then(|| rule.saved_size())
    }
}
