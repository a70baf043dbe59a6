//! Residuals and models, with their data, as rows to differentiate.

use std::borrow::Borrow;
use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Range;

use super::{EvaluateResiduals, Predict, Problem};
use crate::ad::derivative::Listed;
use crate::ad::derivative::vector::{Differentiated, Rows, Tally};
use crate::ad::scalar::Variable;
use crate::base::size::Size;
use crate::shape::{Layout, Unchanged};

pub(super) struct Residuals<'a, F, D> {
    function: PhantomData<F>,
    data: &'a D,
    layout: &'a Layout,
    tally: Cell<Tally>,
}

pub(super) struct Predictions<'a, F, D, P> {
    function: PhantomData<F>,
    data: &'a D,
    layout: &'a Layout,
    predictors: &'a [P],
}

impl<F, D, O> Problem<F, D, O> {
    pub(super) fn residual_rows<'a>(
        &'a self,
        layout: &'a Layout,
    ) -> Differentiated<Residuals<'a, F, D>> {
        let rows = Residuals {
            function: PhantomData,
            data: &self.data,
            layout,
            tally: Cell::default(),
        };
        Differentiated::new(rows, self.settings.differentiation)
    }

    pub(super) fn model_rows<'a, P>(
        &'a self,
        predictors: &'a [P],
        layout: &'a Layout,
    ) -> Differentiated<Predictions<'a, F, D, P>> {
        let rows = Predictions {
            function: PhantomData,
            data: &self.data,
            layout,
            predictors,
        };
        Differentiated::new(rows, self.settings.differentiation)
    }
}

impl<F, D> Residuals<'_, F, D> {
    /// The residuals in `range`, or none once their number has changed.
    #[inline]
    fn select<'r, T>(&self, all: &'r [T], range: Range<usize>) -> &'r [T] {
        self.tally.set(self.tally.get().after(all.len()));
        match self.tally.get().changed {
            None => &all[range],
            Some(_) => &[],
        }
    }
}

impl<F: EvaluateResiduals<D>, D> Rows for Residuals<'_, F, D> {
    type Size = F::Size;

    const SEPARABLE: bool = false;

    fn tally(&self) -> Tally {
        self.tally.get()
    }

    fn values(&self, x: &[f64], range: Range<usize>, values: &mut [f64]) {
        let defined = F::values(x, self.layout, self.data, |all| {
            let selected = self.select(all, range);
            values[..selected.len()].copy_from_slice(selected);
        });
        if const { F::MAY_REFUSE } && !defined {
            values.fill(f64::NAN);
        }
    }

    #[inline(always)]
    fn run<C: Listed>(
        &self,
        x: &[Variable<C>],
        range: Range<usize>,
        mut visit: impl FnMut(usize, &Variable<C>),
    ) {
        let defined = F::run(
            x,
            self.layout,
            self.data,
            #[inline(always)]
            |all| {
                for (row, residual) in range.clone().zip(self.select(all, range.clone())) {
                    visit(row, residual);
                }
            },
        );
        if const { F::MAY_REFUSE } && !defined {
            range.for_each(|row| visit(row, &Variable::constant(f64::NAN)));
        }
    }
}

impl<F: Predict<D>, D, P> Predictions<'_, F, D, P> {
    /// A fixed size is gathered on the stack, at no cost.
    #[inline(always)]
    fn hold<'a, S>(&'a self, x: &'a [S]) -> Option<Unchanged<'a>> {
        F::Size::FIXED
            .is_none()
            .then(|| Unchanged::new(x, self.layout))
    }
}

impl<F: Predict<D>, D, P: Borrow<F::Predictor>> Rows for Predictions<'_, F, D, P> {
    type Size = F::Size;

    const SEPARABLE: bool = true;

    fn tally(&self) -> Tally {
        Tally::default().after(self.predictors.len())
    }

    fn values(&self, x: &[f64], range: Range<usize>, values: &mut [f64]) {
        let _unchanged = self.hold(x);
        for (value, predictor) in values.iter_mut().zip(&self.predictors[range]) {
            *value = F::value(predictor.borrow(), x, self.layout, self.data);
        }
    }

    #[inline(always)]
    fn run<C: Listed>(
        &self,
        x: &[Variable<C>],
        range: Range<usize>,
        mut visit: impl FnMut(usize, &Variable<C>),
    ) {
        let _unchanged = self.hold(x);
        for (row, predictor) in range.clone().zip(&self.predictors[range]) {
            visit(row, &F::run(predictor.borrow(), x, self.layout, self.data));
        }
    }
}
