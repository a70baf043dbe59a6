//! Watching a run.

use std::ops::ControlFlow;

/// One finished iteration, as an observer sees it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Iteration<'a> {
    /// Counts from 1.
    pub number: usize,
    /// The new point, with the variables in order.
    pub x: &'a [f64],
    /// The function's value at `x`.
    pub value: f64,
    /// Euclidean norm of the gradient at `x`, leaving out variables that a bound holds.
    pub gradient_norm: f64,
    /// The direction that was searched.
    pub direction: &'a [f64],
    /// The multiple of `direction` that was taken: 1 for a full step.
    pub step_length: f64,
    /// Whether the Hessian had to be modified to give a direction of descent.
    pub hessian_modified: bool,
    /// Who chose the step.
    pub phase: Phase,
    /// Calls of the function so far.
    pub evaluations: usize,
}

/// Who chose a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// The method: its direction and its step rule.
    Method,
    /// Newton's method, which finishes a run once the method has converged or stalled.
    Finish,
    /// The check of curvature, or a leap along a valley, which found a better point.
    Escape,
    /// A quasi-Newton method, where Newton steps crawl along a kink.
    Fallback,
    /// Another method or another start, after the first ran away or ended in a valley. Its end is
    /// the answer only if it is a better one.
    Retry,
}

pub(crate) type Observer<'a> = &'a mut dyn FnMut(&Iteration<'_>) -> ControlFlow<()>;
