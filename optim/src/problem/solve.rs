//! `.minimize` and `.maximize`.

use std::marker::PhantomData;

use super::{Bound, Evaluate, Problem};
use crate::derivative::Adapter;
use crate::evaluator::Evaluator;

impl<F, D> Problem<F, D> {
    fn evaluator(&self, n: usize) -> impl Evaluator
    where
        F: Evaluate<D>,
    {
        Adapter::new(
            Bound::<F, D>(&self.data, PhantomData),
            self.differentiation,
            n,
        )
    }
}
