//! Derivatives of a function with many values: residuals, or a model at many points.

mod columns;
mod gradients;
mod repair;
mod sparse_rows;

use std::ops::Range;

use super::forward::{Output, inputs_along};
use super::reverse::{Careful, Memory, RowTape, Visit, record_carefully};
use super::ties::{Order, Passed};
use super::{Body, Differentiation, Expansion, Listed, Ties, recorded};
use crate::ad::scalar::{Origin, TieCounter, Unary, Variable};
use crate::base::size::Size;
use crate::linalg::all_finite;
pub(crate) use gradients::{visit_dense_rows, visit_sparse_rows};
use repair::Block;
pub(crate) use sparse_rows::SparseRows;

/// With fewer variables than this, a few passes on lanes beat a tape however sparse the Jacobian is.
pub(crate) const FEWEST_SPARSE: usize = 40;

/// A function with one value for each row, which runs on any carrier.
pub(crate) trait Rows {
    type Size: Size;

    /// Whether a part of the rows costs only that part of the work.
    const SEPARABLE: bool;

    fn tally(&self) -> Tally;

    fn values(&self, x: &[f64], range: Range<usize>, values: &mut [f64]);

    fn run<C: Listed>(
        &self,
        x: &[Variable<C>],
        range: Range<usize>,
        visit: impl FnMut(usize, &Variable<C>),
    );
}

/// How many rows the calls so far have had.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    /// In the first call.
    pub rows: Option<usize>,
    /// In the first call that differed. From then on every result is meaningless.
    pub changed: Option<usize>,
}

impl Tally {
    #[inline]
    pub fn after(self, rows: usize) -> Self {
        let first = self.rows.unwrap_or(rows);
        Self {
            rows: Some(first),
            changed: self.changed.or((rows != first).then_some(rows)),
        }
    }
}

/// Turns the value in a row into its term of a sum.
pub(crate) type Fold<'a> = &'a dyn Fn(usize, f64) -> Unary;

/// Where a sum's derivatives go.
pub(crate) struct SecondOrder<'a> {
    pub gradient: &'a mut [f64],
    /// All `n * n` entries.
    pub hessian: &'a mut [f64],
}

/// Where a sparse Jacobian goes, and the tape that it comes from.
#[derive(Default)]
pub(crate) struct SparseJacobian {
    pub rows: SparseRows,
    /// A recording that needs more fails.
    pub max_tape_bytes: Option<usize>,
    tape: RowTape,
}

impl SparseJacobian {
    /// Jᵀ `weights` in `n` variables, after [`Source::record_rows`]. It is exact if it is finite.
    pub fn pull_back(&mut self, n: usize, weights: &[f64]) -> &[f64] {
        self.tape.pull_back(n, weights)
    }
}

/// What a least-squares solver sees of a function. Object-safe, so the solver compiles once.
pub(crate) trait Source {
    fn is_separable(&self) -> bool;

    /// Whether forward mode was asked for, so that a tape is a last resort.
    fn is_forward(&self) -> bool;

    fn tally(&self) -> Tally;

    fn ties(&self) -> &Ties;

    /// The number of rows, for which the function may have to be called at `x`.
    fn count_rows(&self, x: &[f64]) -> usize {
        if self.tally().rows.is_none() {
            self.values(x, 0..0, &mut []);
        }
        self.tally().rows.unwrap_or_default()
    }

    fn values(&self, x: &[f64], range: Range<usize>, values: &mut [f64]);

    /// Writes a column of `range.len()` slopes for each variable, then a column of values.
    fn jacobian(&self, x: &[f64], range: Range<usize>, columns: &mut [f64]);

    /// The same, for at least [`FEWEST_SPARSE`] variables. False if it has more than `max_entries`. The
    /// slopes mean nothing unless all the values are finite.
    fn sparse_jacobian(
        &self,
        x: &[f64],
        range: Range<usize>,
        jacobian: &mut SparseJacobian,
        max_entries: usize,
    ) -> bool;

    /// Finds only the values, and what [`SparseJacobian::pull_back`] needs. False if that is not enough.
    fn record_rows(&self, x: &[f64], range: Range<usize>, jacobian: &mut SparseJacobian) -> bool;

    /// Writes each row's second derivative along `direction`; NaN where that would take care.
    fn curvatures(&self, x: &[f64], direction: &[f64], range: Range<usize>, curvatures: &mut [f64]);

    /// The sum of the folded rows, with its derivatives.
    fn hessian(&self, x: &[f64], sum: Sum<'_>, output: SecondOrder<'_>) -> f64;

    /// See [`Evaluator::saturates`](crate::base::evaluator::Evaluator::saturates).
    fn saturates(&self, x: &[f64], sum: Sum<'_>, variables: &[usize]) -> bool;

    /// The sum of the folded rows, left on a tape.
    fn record(&self, x: &[f64], sum: Sum<'_>, tape: &mut Expansion, gradient: &mut [f64]) -> f64;
}

/// A sum with one term for each row in a range.
#[derive(Clone)]
pub(crate) struct Sum<'a> {
    pub range: Range<usize>,
    pub fold: Fold<'a>,
}

/// An annotated function as a [`Source`].
pub(crate) struct Differentiated<R> {
    pub rows: R,
    pub mode: Differentiation,
    ties: Ties,
}

impl<R> Differentiated<R> {
    pub fn new(rows: R, mode: Differentiation) -> Self {
        let ties = Ties::default();
        Self { rows, mode, ties }
    }
}

impl<R: Rows> Differentiated<R> {
    /// The only use of the careful carrier, so that the user's function is compiled for it once.
    fn run_carefully(&self, x: &[Variable<Careful>], range: Range<usize>, visit: Visit<'_>) {
        self.rows.run(x, range, visit);
    }

    #[inline(never)]
    fn record_quickly(
        &self,
        x: &[f64],
        range: Range<usize>,
        jacobian: &mut SparseJacobian,
    ) -> Option<Passed<'_>> {
        let counter = TieCounter::start();
        let is_whole = jacobian.tape.record(
            &|inputs, emit| self.rows.run(inputs, range.clone(), |_, row| emit(row)),
            x,
            &mut jacobian.rows.values,
            jacobian.max_tape_bytes,
        );
        is_whole.then_some(Passed::new(counter.stop(), Order::First, Some(&self.ties)))
    }

    fn sum_carefully(&self, x: &[Variable<Careful>], sum: &Sum<'_>) -> Variable<Careful> {
        let mut total = Variable::constant(0.0);
        self.run_carefully(x, sum.range.clone(), &mut |row, value| {
            total += value.apply((sum.fold)(row, value.value));
        });
        total
    }
}

impl<R: Rows> Source for Differentiated<R> {
    fn is_separable(&self) -> bool {
        R::SEPARABLE
    }

    fn is_forward(&self) -> bool {
        !(self.mode).is_reverse(usize::MAX, 0)
    }

    fn tally(&self) -> Tally {
        self.rows.tally()
    }

    fn ties(&self) -> &Ties {
        &self.ties
    }

    fn values(&self, x: &[f64], range: Range<usize>, values: &mut [f64]) {
        self.rows.values(x, range, values);
    }

    fn jacobian(&self, x: &[f64], range: Range<usize>, columns: &mut [f64]) {
        let counter = TieCounter::start();
        let is_reverse = self.mode == Differentiation::Reverse;
        let is_finite = if is_reverse {
            let (slopes, values) = columns.split_at_mut(x.len() * range.len());
            slopes.fill(f64::NAN);
            self.values(x, range.clone(), values);
            false
        } else {
            columns::write(&self.rows, x, range.clone(), columns, self.mode)
        };
        let passed = Passed::new(counter.stop(), Order::First, Some(&self.ties));
        if (!is_finite || passed.needs_care()) && self.tally().changed.is_none() {
            let memory = if is_reverse {
                Memory::Tape
            } else {
                Memory::Constant
            };
            let rows = &|x: &[_], range, visit: Visit<'_>| self.run_carefully(x, range, visit);
            Block { x, range, columns }.repair(rows, passed, memory);
        }
    }

    fn sparse_jacobian(
        &self,
        x: &[f64],
        range: Range<usize>,
        jacobian: &mut SparseJacobian,
        max_entries: usize,
    ) -> bool {
        if const { !columns::may_have::<R>(FEWEST_SPARSE, usize::MAX) } {
            return false;
        }
        let Some(passed) = self.record_quickly(x, range.clone(), jacobian) else {
            return false;
        };
        let SparseJacobian { rows, tape, .. } = jacobian;
        if !tape.differentiate::<false>(x.len(), rows, max_entries) {
            return false;
        }
        let is_resolved = rows.has_finite_slopes() && !passed.needs_care();
        if is_resolved || !all_finite(&rows.values) || self.tally().changed.is_some() {
            return true;
        }
        let run =
            &|inputs: &[_], visit: Visit<'_>| self.run_carefully(inputs, range.clone(), visit);
        let undefined = record_carefully(run, range.start, x, passed, tape);
        let fits = tape.differentiate::<true>(x.len(), rows, max_entries);
        rows.undefined = undefined;
        fits
    }

    fn record_rows(&self, x: &[f64], range: Range<usize>, jacobian: &mut SparseJacobian) -> bool {
        if const { !columns::may_have::<R>(FEWEST_SPARSE, usize::MAX) } {
            return false;
        }
        (self.record_quickly(x, range, jacobian)).is_some_and(|passed| !passed.needs_care())
    }

    fn curvatures(
        &self,
        x: &[f64],
        direction: &[f64],
        range: Range<usize>,
        curvatures: &mut [f64],
    ) {
        let (first, origin, counter) = (range.start, Origin::fresh(), TieCounter::start());
        let inputs = inputs_along(x, direction, origin);
        self.rows.run(&inputs, range, |row, value| {
            origin.admit(value.origin);
            curvatures[row - first] = value.derivatives.v2;
        });
        if counter.stop() > 0 && self.ties.met() {
            curvatures.fill(f64::NAN);
        }
    }

    fn hessian(&self, x: &[f64], sum: Sum<'_>, output: SecondOrder<'_>) -> f64 {
        let SecondOrder { gradient, hessian } = output;
        let output = &mut Output { gradient, hessian };
        let careful = &|x: &[_]| self.sum_carefully(x, &sum);
        (self.mode).hessian_of_either(
            &Folded(&self.rows, &sum),
            careful,
            x,
            output,
            Some(&self.ties),
        )
    }

    fn saturates(&self, x: &[f64], sum: Sum<'_>, variables: &[usize]) -> bool {
        super::reverse::saturates(&|x| self.sum_carefully(x, &sum), x, variables)
    }

    fn record(&self, x: &[f64], sum: Sum<'_>, tape: &mut Expansion, gradient: &mut [f64]) -> f64 {
        let folded = Folded(&self.rows, &sum);
        let (quick, careful) = (&|x: &[_]| recorded(&folded, x), &|x: &[_]| {
            self.sum_carefully(x, &sum)
        });
        tape.record_erased((quick, careful), x, gradient, Some(&self.ties))
    }
}

/// A [`Sum`] as a scalar function.
struct Folded<'a, R>(&'a R, &'a Sum<'a>);

impl<R: Rows> Body for Folded<'_, R> {
    type Size = R::Size;

    fn value(&self, x: &[f64]) -> f64 {
        let Sum { range, fold } = self.1;
        let mut values = vec![0.0; range.len()];
        self.0.values(x, range.clone(), &mut values);
        let terms = range.clone().zip(values);
        terms.map(|(row, value)| fold(row, value).value).sum()
    }

    #[inline(always)]
    fn run<C: Listed>(&self, x: &[Variable<C>]) -> Variable<C> {
        let Sum { range, fold } = self.1;
        let mut total = Variable::constant(0.0);
        self.0.run(
            x,
            range.clone(),
            #[inline(always)]
            |row, value| total += value.apply(fold(row, value.value)),
        );
        total
    }
}
