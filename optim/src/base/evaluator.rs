//! What a solver sees of a function. Object-safe, so the solvers compile once.

use crate::base::bounds::Region;
use crate::base::envelope::Envelope;

/// Beyond this many variables a dense matrix takes seconds to factorise, and most are sparse.
pub(crate) const LARGEST_DENSE: usize = 500;

/// A function and its exact derivatives. Each method returns the value at `x`.
///
/// Where the value is not finite the derivatives are unspecified. Elsewhere an entry may be
/// infinite (an infinite slope) or NaN (no derivative could be established).
pub(crate) trait Evaluator {
    fn value(&mut self, x: &[f64]) -> f64;

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64;

    /// Like `gradient`, and leaves the second derivatives at `x` in `curvature`.
    fn expand(&mut self, x: &[f64], gradient: &mut [f64]) -> f64;

    /// The Hessian at the point of the last `expand`; `value` and `gradient` do not disturb it.
    fn curvature(&mut self) -> &mut dyn Curvature;

    /// Whether underflow or overflow at `x` wipes out the effect of any of `variables`, which are sorted.
    fn saturates(&mut self, _x: &[f64], _variables: &[usize]) -> bool {
        false
    }

    /// From now on ties are settled on a side that lies in `region`.
    fn confine(&mut self, _region: Option<&Region>) {}

    /// Whether the last evaluation of derivatives met a tie or a guard between values that vary, so
    /// that they may hold on one side only.
    fn met_tie(&self) -> bool {
        false
    }
}

/// The Hessian at one point. No method calls the user's function again.
pub(crate) trait Curvature {
    /// Writes the Hessian times `vector`, at about the cost of a gradient.
    fn multiply(&mut self, vector: &[f64], product: &mut [f64]);

    /// What the Hessian would take to form, found at about the cost of a gradient.
    fn cost(&mut self) -> HessianCost;

    /// Whether that cost comes from a count of the function's operations, and is no mere guess.
    fn is_cost_counted(&mut self) -> bool {
        true
    }

    /// Writes the Hessian. Its envelope may differ from one point to the next.
    /// If that has more than `max_entries`, it returns false instead.
    fn assemble(&mut self, hessian: &mut Envelope, max_entries: usize) -> bool;

    /// Passes terms on and below the diagonal to `sink`; terms at one position add up.
    fn terms(&mut self, sink: &mut dyn FnMut(Term));
}

/// One contribution to an entry of the Hessian, with `row >= column`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub row: usize,
    pub column: usize,
    pub value: f64,
}

/// Estimates from the function's structure, never from a clock, so that choices made on them
/// repeat. Work is in rough nanoseconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HessianCost {
    /// Entries that `assemble` would store.
    pub envelope_entries: usize,
    /// An upper bound on the calls that `terms` would make.
    pub terms: usize,
    /// Work of one `gradient`, or one `multiply`.
    pub gradient_work: f64,
    /// Work of one `expand` and `assemble`.
    pub assembly_work: f64,
    /// Multiply-adds in a Cholesky factorisation within the envelope.
    pub factor_operations: f64,
}
