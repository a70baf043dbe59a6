//! Settings, each available on a [`Problem`] and directly on the function.

use std::time::Duration;

use super::{Annotated, Observed, Problem, Reaction};
use crate::ad::derivative::Differentiation;
use crate::base::bounds::{Bound, Interval, Selector};
use crate::solve::certify::AtKinks;
use crate::solve::state::Iteration;
use crate::solve::step::Method;

macro_rules! settings {
    ($($(#[$doc:meta])* fn $name:ident($problem:ident $(, $argument:ident: $Argument:ty)*) $body:block)*) => {
        impl<F, D, O> Problem<F, D, O> {$(
            $(#[$doc])*
            #[inline]
            pub fn $name(self $(, $argument: $Argument)*) -> Self {
                let mut $problem = self;
                $body
                $problem
            }
        )*}

        /// Starts a [`Problem`] from an annotated function that takes no data.
        pub trait Configure<Rest>: Annotated<Rest> + Sized {
            $(
                #[doc = concat!("See [`Problem::", stringify!($name), "`].")]
                #[inline]
                fn $name(self $(, $argument: $Argument)*) -> Problem<Self::Function> {
                    Problem::new(()).$name($($argument),*)
                }
            )*

            /// See [`Problem::observe`].
            fn observe<C, R>(self, observer: C) -> Problem<Self::Function, (), Observed<C>>
            where
                C: FnMut(&Iteration<'_>) -> R,
                R: Reaction,
            {
                Problem::new(()).observe(observer)
            }
        }
    };
}

impl<F: Annotated<Rest>, Rest> Configure<Rest> for F {}

settings! {
    /// Chooses the method. The default follows the problem's size, sparsity and cost: see [`Method`].
    ///
    /// ```
    /// use optim::prelude::*;
    ///
    /// #[objective]
    /// fn cost(x: f64) -> f64 {
    ///     x.exp() - 2.0 * x
    /// }
    ///
    /// let method = Bfgs::default().line_search(LineSearch::cubic());
    /// assert!((cost.using(method).minimize(0.0)?.x - 2_f64.ln()).abs() < 1e-12);
    /// # Ok::<(), optim::Error>(())
    /// ```
    fn using(problem, method: impl Into<Method>) {
        problem.settings.options.method = method.into();
    }

    /// Keeps the variables within bounds: one [`Interval`] for each variable, in order, or pairs
    /// of a name and an interval.
    ///
    /// The function is never evaluated outside the bounds. A start outside them is moved onto them.
    ///
    /// ```
    /// use optim::prelude::*;
    ///
    /// #[objective]
    /// fn cost(x: f64, y: f64) -> f64 {
    ///     (x + 1.0).powi(2) + (y - 2.0).powi(2)
    /// }
    ///
    /// let both = cost.bounds([(0.0, f64::INFINITY), (0.0, 1.0)]);
    /// assert_eq!(both.minimize([5.0, 0.5])?.x, [0.0, 1.0]);
    /// assert_eq!(cost.bounds([("y", ..=1.0)]).minimize([-1.0, 0.5])?.x, [-1.0, 1.0]);
    /// # Ok::<(), optim::Error>(())
    /// ```
    fn bounds(problem, bounds: impl IntoIterator<Item = impl Into<Bound>>) {
        problem.settings.options.constraints.bound_all(bounds.into_iter().map(Into::into));
    }

    /// Bounds the variables that a position or a name selects, as in `.bound("sigma", 0.0..)`.
    /// It replaces earlier bounds on them, except that a bound on one side keeps the other side.
    fn bound(problem, variable: impl Into<Selector>, interval: impl Into<Interval>) {
        problem.settings.options.constraints.bound(variable.into(), interval.into());
    }

    /// Holds the variables that a position or a name selects at their starting values, as in
    /// `.fix("sigma")`.
    fn fix(problem, variable: impl Into<Selector>) {
        problem.settings.options.constraints.fix(variable.into());
    }

    /// Ends the run once the Newton step changes no variable by more than this fraction of itself.
    /// The default is 1e-8; that last step is taken too, which usually leaves only rounding error.
    fn tolerance(problem, tolerance: f64) {
        problem.settings.options.tolerance = tolerance;
    }

    /// Accepts a minimum on a kink or a jump, as of an L1 loss or a hinge. A point that no probe
    /// improves on is then a result, with [`Stop::NotSmooth`](crate::Stop::NotSmooth), and no longer
    /// an error. Derivatives cannot confirm it, and it has no covariance.
    ///
    /// ```
    /// use optim::prelude::*;
    ///
    /// #[objective]
    /// fn deviation(median: f64, sample: &[f64]) -> f64 {
    ///     sample.iter().map(|y| (y - median).abs()).sum()
    /// }
    ///
    /// let min = deviation.with(&[1.0, 2.0, 9.0]).accept_kinks().minimize(0.0)?;
    /// assert!((min.x - 2.0).abs() < 1e-9 && min.stopped_by == optim::Stop::NotSmooth);
    /// # Ok::<(), optim::Error>(())
    /// ```
    fn accept_kinks(problem) {
        problem.settings.options.at_kinks = AtKinks::Accept;
    }

    /// Limits the steps taken. The default is 10,000, and 20 more for each variable.
    fn max_iterations(problem, iterations: usize) {
        problem.settings.options.limits.iterations = Some(iterations);
    }

    /// Limits the calls of the function, with or without derivatives.
    fn max_evaluations(problem, evaluations: usize) {
        problem.settings.options.limits.evaluations = evaluations;
    }

    /// Limits the time of each solve. It is checked before each call of the function but the first.
    fn max_time(problem, time: Duration) {
        problem.settings.options.limits.time = Some(time);
    }

    /// Limits the memory for a method's matrices; the default is 1 GiB. The default method stays
    /// within it, and a dense method that cannot is refused. Vectors, and the recording of the
    /// function for reverse mode, are not counted.
    fn max_memory(problem, bytes: usize) {
        problem.settings.options.limits.memory = bytes;
    }

    /// Replaces all settings by those [taken from](Problem::settings) another problem. An
    /// `#[objective]` has no use for their sigma and loss.
    fn with_settings(problem, settings: crate::Settings) {
        problem.settings = settings;
    }

    /// Chooses forward or reverse mode. The default picks by the number of variables.
    fn differentiation(problem, mode: Differentiation) {
        problem.settings.differentiation = mode;
    }
}

impl<F, D> Problem<F, D> {
    /// Calls `observer` after each iteration. It may return `ControlFlow::Break(())` to stop the
    /// run, which then ends in an error that holds the best point.
    ///
    /// ```
    /// use optim::prelude::*;
    ///
    /// #[objective]
    /// fn cost(x: f64) -> f64 {
    ///     x.cosh()
    /// }
    ///
    /// let mut values = Vec::new();
    /// let min = cost.observe(|step| values.push(step.value)).minimize(3.0)?;
    /// assert_eq!(values.len(), min.iterations);
    /// # Ok::<(), optim::Error>(())
    /// ```
    pub fn observe<C, R>(self, observer: C) -> Problem<F, D, Observed<C>>
    where
        C: FnMut(&Iteration<'_>) -> R,
        R: Reaction,
    {
        Problem {
            function: self.function,
            data: self.data,
            settings: self.settings,
            observer: Observed::new(observer),
            #[cfg(feature = "progress")]
            shows_progress: self.shows_progress,
        }
    }
}
