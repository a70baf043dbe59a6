//! Exact derivatives of an annotated function, by whichever mode suits its size.

mod adapter;
mod crossover;
mod forward;
mod listed;
mod recast;
mod reverse;
#[cfg(feature = "sparse")]
mod sparse;
pub(crate) mod statement;
mod ties;
pub(crate) mod total;
pub(crate) mod vector;

use crate::base::pool::Pooled;
pub(crate) use adapter::{Adapter, HessianStore};
use crossover::{Attempt, Key};
pub use forward::Directional;
use forward::{Outcome, Output};
pub use listed::{Defined, Family, Listed, PerCarrier, carriers, same_carrier};
pub use recast::{other_evaluation, recast_mutable, recast_owned, recast_shared};
use reverse::{Careful, Case, Erased, FirstOrderVariable, Memory, SecondOrderVariable};
pub(crate) use reverse::{Expansion, guarded_product};
#[cfg(feature = "sparse")]
pub(crate) use sparse::sparse_hessian;
pub(crate) use ties::Ties;
use ties::{Order, Passed};

use crate::ad::scalar::{MissCounter, Origin, TieCounter, Variable, seldom};
use crate::base::evaluator::Curvature;
use crate::base::size::Size;
use crate::linalg::all_finite;

/// A scalar function with its data, which runs on any carrier.
pub(crate) trait Body {
    type Size: Size;

    fn value(&self, x: &[f64]) -> f64;

    fn run<C: Listed>(&self, x: &[Variable<C>]) -> Variable<C>;
}

/// The function on the second-order tape. Out of line, so that it is compiled once for all its uses.
#[inline(never)]
fn recorded(
    body: &impl Body,
    x: &[Variable<SecondOrderVariable>],
) -> Variable<SecondOrderVariable> {
    body.run(x)
}

/// The same on the first-order tape.
#[inline(never)]
fn taped(body: &impl Body, x: &[Variable<FirstOrderVariable>]) -> Variable<FirstOrderVariable> {
    body.run(x)
}

/// The same on the careful carrier.
#[inline(never)]
fn careful(body: &impl Body, x: &[Variable<Careful>]) -> Variable<Careful> {
    body.run(x)
}

/// How derivatives are computed. Every mode is exact; they differ in speed, and in rounding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Differentiation {
    /// Forward for a few variables. Reverse for many, and for large matrix operations.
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
        self.gradient_within(body, x, gradient, None)
    }

    #[hot]
    fn gradient_within<F: Body>(
        self,
        body: &F,
        x: &[f64],
        gradient: &mut [f64],
        ties: Option<&Ties>,
    ) -> f64 {
        let on_tape = |attempt, gradient: &mut [f64]| {
            let bodies: (Erased<_>, Erased<_>) = (&|x| taped(body, x), &|x| careful(body, x));
            recorded_gradient(bodies, attempt, x, gradient, ties)
        };
        if self.is_reverse(F::Size::count(x), FORWARD_GRADIENT_LIMIT) {
            return on_tape(None, gradient).expect("only an attempt can fail");
        }
        let key = Key((taped as fn(&F, &[Variable<FirstOrderVariable>]) -> _) as usize);
        if let Some(attempt) = Attempt::remembered(key).filter(|_| self == Self::Automatic) {
            seldom();
            if let Some(value) = on_tape(Some(attempt), gradient) {
                return value;
            }
        }
        let (counter, misses) = (TieCounter::start(), MissCounter::start());
        let hessian = &mut [];
        let Outcome { value, finite } =
            forward::gradient::evaluate(body, x, &mut Output { gradient, hessian }, self);
        let count = counter.stop();
        if let Some(missed) = misses.stop().filter(|_| self == Self::Automatic)
            && let Some(attempt) = Attempt::after(missed, key)
            && let Some(value) = on_tape(Some(attempt), gradient)
        {
            return value;
        }
        let passed = Passed::new(count, Order::First, ties);
        if (!finite || passed.needs_care()) && value.is_finite() {
            seldom();
            Case {
                body: &|x| careful(body, x),
                x,
                passed,
            }
            .gradient(Memory::Constant, gradient);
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
        let output = &mut Output { gradient, hessian };
        self.hessian_of_either(body, &|x| careful(body, x), x, output, None)
    }

    /// For a function that may be written another way for the careful carrier.
    #[hot]
    fn hessian_of_either<F: Body>(
        self,
        body: &F,
        careful: &impl Fn(&[Variable<Careful>]) -> Variable<Careful>,
        x: &[f64],
        output: &mut Output,
        ties: Option<&Ties>,
    ) -> f64 {
        if self.is_reverse(F::Size::count(x), FORWARD_HESSIAN_LIMIT) {
            return recorded_hessian(
                (&|x| recorded(body, x), careful),
                x,
                output.gradient,
                output.hessian,
                ties,
            );
        }
        let counter = TieCounter::start();
        let Outcome { value, finite } = forward::hessian::evaluate(body, x, output, self);
        let passed = Passed::new(counter.stop(), Order::Second, ties);
        if (!finite || passed.needs_care()) && value.is_finite() {
            seldom();
            Case {
                body: careful,
                x,
                passed,
            }
            .hessian(output.gradient, output.hessian);
        }
        value
    }
}

/// `None` if an `attempt` finds that the tape does not suit the function.
fn recorded_gradient(
    (quick, body): (Erased<FirstOrderVariable>, Erased<Careful>),
    attempt: Option<Attempt>,
    x: &[f64],
    gradient: &mut [f64],
    ties: Option<&Ties>,
) -> Option<f64> {
    let counter = TieCounter::start();
    let (value, memory) = match attempt {
        None => (Some(reverse::gradient(quick, x, gradient)), Memory::Tape),
        Some(attempt) => (attempt.gradient(quick, x, gradient), Memory::Constant),
    };
    let (count, value) = (counter.stop(), value?);
    let passed = Passed::new(count, Order::First, ties);
    if (!all_finite(gradient) || passed.needs_care()) && value.is_finite() {
        Case { body, x, passed }.gradient(memory, gradient);
    }
    Some(value)
}

fn recorded_hessian(
    body: (Erased<SecondOrderVariable>, Erased<Careful>),
    x: &[f64],
    gradient: &mut [f64],
    hessian: &mut [f64],
    ties: Option<&Ties>,
) -> f64 {
    let mut expansion = Expansion::take();
    let value = expansion.record_erased(body, x, gradient, ties);
    if value.is_finite() {
        expansion.write_dense(hessian);
    } else {
        hessian.fill(f64::NAN);
    }
    value
}

pub(crate) fn directional(body: &impl Body, x: &[f64], direction: &[f64]) -> Directional {
    let (origin, counter) = (Origin::fresh(), TieCounter::start());
    let result = body.run(&forward::inputs_along(x, direction, origin));
    let passed = Passed::new(counter.stop(), Order::Second, None);
    let (value, mut along) = (result.value, [result.derivatives.v1, result.derivatives.v2]);
    origin.admit(result.origin);
    let is_resolved = all_finite(&along) && !passed.needs_care();
    if !is_resolved && value.is_finite() {
        along = Case {
            body: &|x| careful(body, x),
            x,
            passed,
        }
        .along(direction);
    }
    let [slope, curvature] = along;
    Directional {
        value,
        slope,
        curvature,
    }
}

pub(crate) fn hessian_product(body: &impl Body, x: &[f64], direction: &[f64], product: &mut [f64]) {
    let mut expansion = Expansion::take();
    if expansion.record(body, x, product, None).is_finite() {
        expansion.multiply(direction, product);
    } else {
        product.fill(f64::NAN);
    }
}
