//! `.minimize` and `.maximize`.

use std::marker::PhantomData;

use super::{Annotated, Bound, Evaluate, Function, Observe, Problem, kind, with_coordinates};
use crate::derivative::Adapter;
use crate::driver::{self, Task};
use crate::error::Error;
use crate::minimum::{Goal, Minimum};
use crate::shape::{Point, Shape};

impl<F: Function<Kind = kind::Objective>, D, O: Observe> Problem<F, D, O> {
    /// Finds a local minimum, searching from `start`.
    ///
    /// ```
    /// use optim::prelude::*;
    ///
    /// #[objective]
    /// fn misfit(level: f64, readings: &[f64]) -> f64 {
    ///     readings.iter().map(|r| (r - level).powi(2)).sum()
    /// }
    ///
    /// let min = misfit.with(&[1.0, 2.0, 6.0]).minimize(0.0)?;
    /// assert!((min.x - 3.0).abs() < 1e-12);
    /// # Ok::<(), optim::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// On any end but a local minimum: see [`ErrorKind`](crate::ErrorKind).
    pub fn minimize(&self, start: impl Point<F::Shape>) -> Result<Minimum<F::Shape>, Error>
    where
        F: Evaluate<D>,
    {
        self.solve(
            Goal::Minimum,
            with_coordinates::<F, _>(&start, <[f64]>::to_vec),
        )
    }

    /// Finds a local maximum. Every value reported has the function's own sign.
    ///
    /// ```
    /// use optim::prelude::*;
    ///
    /// #[objective]
    /// fn profit(price: f64) -> f64 {
    ///     price * (10.0 - price)
    /// }
    ///
    /// assert!((profit.maximize(1.0)?.value - 25.0).abs() < 1e-12);
    /// # Ok::<(), optim::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// On any end but a local maximum: see [`ErrorKind`](crate::ErrorKind).
    pub fn maximize(&self, start: impl Point<F::Shape>) -> Result<Minimum<F::Shape>, Error>
    where
        F: Evaluate<D>,
    {
        self.solve(
            Goal::Maximum,
            with_coordinates::<F, _>(&start, <[f64]>::to_vec),
        )
    }

    fn solve(&self, goal: Goal, start: Vec<f64>) -> Result<Minimum<F::Shape>, Error>
    where
        F: Evaluate<D>,
    {
        let body = Bound::<F, D>(&self.data, PhantomData);
        let mut evaluator = Adapter::new(body, self.differentiation, start.len());
        let task = Task {
            goal,
            settings: &self.settings,
            names: F::names,
        };
        let minimum =
            self.watched(|observer| driver::solve(&mut evaluator, start, task, observer))?;
        Ok(minimum.map(F::Shape::from_flat))
    }
}

/// Solves an `#[objective]` that takes no data, with default settings.
pub trait Solve<F: Function<Kind = kind::Objective>, Rest>:
    Annotated<Rest, Function = F> + Sized
{
    /// See [`Problem::minimize`].
    ///
    /// # Errors
    ///
    /// On any end but a local minimum.
    fn minimize(self, start: impl Point<F::Shape>) -> Result<Minimum<F::Shape>, Error>
    where
        F: Evaluate<()>,
    {
        Problem::<F>::new(()).minimize(start)
    }

    /// See [`Problem::maximize`].
    ///
    /// # Errors
    ///
    /// On any end but a local maximum.
    fn maximize(self, start: impl Point<F::Shape>) -> Result<Minimum<F::Shape>, Error>
    where
        F: Evaluate<()>,
    {
        Problem::<F>::new(()).maximize(start)
    }
}

impl<T: Annotated<Rest, Function = F>, F: Function<Kind = kind::Objective>, Rest> Solve<F, Rest>
    for T
{
}
