//! Derivatives along one direction, carried by num-dual's `Dual2_64`.

use num_dual::Dual2_64;

use crate::ad::scalar::{Binary, Carrier, Origin, Unary, Variable};
use crate::base::pool::Pooled;

/// A function and its first two derivatives along a line `x + t p`, at `t = 0`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Directional {
    /// The function at `x`.
    pub value: f64,
    /// The gradient times `p`.
    pub slope: f64,
    /// The Hessian's quadratic form in `p`.
    pub curvature: f64,
}

pub(crate) fn inputs_along(
    x: &[f64],
    direction: &[f64],
    origin: Origin,
) -> Pooled<Vec<Variable<Dual2_64>>> {
    let mut inputs = Pooled::<Vec<_>>::take();
    inputs.clear();
    let seed = |(&x, &slope)| Variable::new(x, along(slope, 0.0), origin);
    inputs.extend(x.iter().zip(direction).map(seed));
    inputs
}

/// The real part stays zero: the value travels in the `Variable`.
#[hot]
fn along(slope: f64, curvature: f64) -> Dual2_64 {
    Dual2_64::new(0.0, slope, curvature)
}

impl Carrier for Dual2_64 {
    const CONSTANT: Self = Self {
        re: 0.0,
        v1: 0.0,
        v2: 0.0,
    };

    #[hot]
    fn unary(x: Variable<Self>, rule: Unary) -> Self {
        let inner = x.derivatives * rule.scale;
        along(
            rule.first * inner.v1,
            rule.first * inner.v2 + rule.second * inner.v1 * inner.v1,
        )
    }

    #[hot]
    fn binary(a: Variable<Self>, b: Variable<Self>, rule: Binary) -> Self {
        let cross = rule.mixed * (a.derivatives.v1 * rule.scale) * (b.derivatives.v1 * rule.scale);
        Self::unary(a, rule.along(0)) + Self::unary(b, rule.along(1)) + along(0.0, 2.0 * cross)
    }

    #[hot]
    fn scale(x: Variable<Self>, factor: f64) -> Self {
        x.derivatives * factor
    }

    #[hot]
    fn add(a: Variable<Self>, b: Variable<Self>) -> Self {
        a.derivatives + b.derivatives
    }

    #[hot]
    fn multiply(a: Variable<Self>, b: Variable<Self>) -> Self {
        let cross = a.derivatives.v1 * b.derivatives.v1;
        a.derivatives * b.value + b.derivatives * a.value + along(0.0, 2.0 * cross)
    }

    #[hot]
    fn is_flat(self) -> bool {
        self.v1 == 0.0 && self.v2 == 0.0
    }
}
