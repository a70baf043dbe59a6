//! Exact derivatives of an annotated function, by whichever mode suits its size.

mod adapter;
mod forward;
mod listed;
mod recast;
mod reverse;
#[cfg(feature = "sparse")]
mod sparse;
mod ties;
pub(crate) mod vector;

use crate::base::pool::Pooled;
pub(crate) use adapter::{Adapter, HessianStore};
pub use forward::Directional;
use forward::{Outcome, Output};
pub use listed::{Defined, Family, Listed, PerCarrier, carriers, same_carrier};
pub use recast::{other_evaluation, recast_mutable, recast_owned, recast_shared};
pub(crate) use reverse::{Expansion, guarded_product};
#[cfg(feature = "sparse")]
pub(crate) use sparse::sparse_hessian;
pub(crate) use ties::Ties;

use crate::ad::scalar::Variable;
use crate::base::evaluator::Curvature;
use crate::base::size::Size;
use crate::linalg::all_finite;

/// A scalar function with its data, which runs on any carrier.
pub(crate) trait Body {
    type Size: Size;

    fn value(&self, x: &[f64]) -> f64;

    fn run<C: Listed>(&self, x: &[Variable<C>]) -> Variable<C>;
}

/// How derivatives are computed. Every mode is exact; they differ in speed, and in rounding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Differentiation {
    /// Forward for a few variables, reverse for many.
    #[default]
    Automatic,
    /// Dual numbers on the widest lanes that the CPU has. The cost grows with the number of
    /// variables, and the memory does not grow with the length of the computation.
    Forward,
    /// Forward on the narrow lanes that every CPU has. It gives the same bits as `Forward`.
    ForwardPortable,
    /// Records the computation and sweeps back over it. A gradient costs a few evaluations at any
    /// size, and a Hessian only as much as it has entries that are not zero.
    Reverse,
}

/// The most variables for which lanes beat the tape, as measured in `benches/`.
const FORWARD_GRADIENT_LIMIT: usize = 20;
const FORWARD_HESSIAN_LIMIT: usize = 8;

impl Differentiation {
    #[hot]
    fn is_reverse(self, n: usize, forward_limit: usize) -> bool {
        self == Self::Reverse || (self == Self::Automatic && n > forward_limit)
    }

    #[hot]
    pub(crate) fn gradient<F: Body>(self, body: &F, x: &[f64], gradient: &mut [f64]) -> f64 {
        let Outcome { value, finite } =
            if self.is_reverse(F::Size::count(x), FORWARD_GRADIENT_LIMIT) {
                Outcome {
                    value: reverse::gradient(body, x, gradient),
                    finite: all_finite(gradient),
                }
            } else {
                forward::gradient::evaluate(
                    body,
                    x,
                    &mut Output {
                        gradient,
                        hessian: &mut [],
                    },
                    self,
                )
            };
        if !finite && value.is_finite() {
            resolve_gradient(body, x, gradient);
        }
        value
    }

    #[hot]
    pub(crate) fn hessian<F: Body>(
        self,
        body: &F,
        x: &[f64],
        gradient: &mut [f64],
        hessian: &mut [f64],
    ) -> f64 {
        self.hessian_of_either(body, body, x, &mut Output { gradient, hessian })
    }

    /// For a function that is written one way for the lanes, and another for the tape.
    #[hot]
    fn hessian_of_either<F: Body>(
        self,
        body: &F,
        taped: &impl Body,
        x: &[f64],
        output: &mut Output,
    ) -> f64 {
        let n = F::Size::count(x);
        if !self.is_reverse(n, FORWARD_HESSIAN_LIMIT) {
            let Outcome { value, finite } = forward::hessian::evaluate(body, x, output, self);
            if finite || !value.is_finite() {
                return value;
            }
        }
        recorded_hessian(taped, x, output.gradient, output.hessian)
    }
}

#[cold]
#[inline(never)]
fn resolve_gradient(body: &impl Body, x: &[f64], gradient: &mut [f64]) {
    Expansion::take().record_carefully(body, x, gradient);
}

#[inline(never)]
fn recorded_hessian(body: &impl Body, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
    let mut expansion = Expansion::take();
    let value = expansion.record(body, x, gradient);
    if value.is_finite() {
        expansion.write_dense(hessian);
    } else {
        hessian.fill(f64::NAN);
    }
    value
}

pub(crate) fn directional(body: &impl Body, x: &[f64], direction: &[f64]) -> Directional {
    let along = forward::directional(body, x, direction);
    if all_finite(&[along.slope, along.curvature]) || !along.value.is_finite() {
        return along;
    }
    let mut expansion = Expansion::take();
    let mut vector = vec![0.0; x.len()];
    let project = |vector: &[f64]| {
        vector
            .iter()
            .zip(direction)
            .map(|(&a, &b)| guarded_product(a, b))
            .sum()
    };
    expansion.record(body, x, &mut vector);
    let slope = project(&vector);
    expansion.multiply(direction, &mut vector);
    Directional {
        value: along.value,
        slope,
        curvature: project(&vector),
    }
}

pub(crate) fn hessian_product(body: &impl Body, x: &[f64], direction: &[f64], product: &mut [f64]) {
    let mut expansion = Expansion::take();
    if expansion.record(body, x, product).is_finite() {
        expansion.multiply(direction, product);
    } else {
        product.fill(f64::NAN);
    }
}
