//! The carrier that resolves what the others leave open:
//!
//! - a derivative that is exactly zero stays zero under an infinite slope;
//! - a value that overflowed, or that data made infinite, is a constant from then on;
//! - a value at a pole of the variables has NaN derivatives, even if it later becomes finite;
//! - ties go by the [`Ray`]s of the two values.
//!
//! It is seldom needed, so its operations are left out of line, which keeps the user's build short.

use std::cmp::Ordering;

use super::super::preaccumulation;
use super::super::second_order::{Recorder, SecondOrderNode, SecondOrderVariable};
use super::super::tape::{CONSTANT, Node};
use super::{Ray, survey};
use crate::ad::scalar::{Binary, Carrier, Origin, Tie, Unary, Variable};

#[derive(Clone, Copy, Debug)]
pub struct Careful {
    pub(super) variable: SecondOrderVariable,
    /// It never depends on `variable`, so every seeding of the inputs takes the same path.
    pub(super) ray: Ray,
}

/// `inner * outer`, where an inner derivative of zero stays zero whatever `outer` is.
#[inline(always)]
pub(in crate::ad::derivative::reverse) fn chain(inner: f64, outer: f64) -> f64 {
    if inner == 0.0 { 0.0 } else { inner * outer }
}

impl Recorder for Careful {
    const CAREFUL: bool = true;

    fn new(variable: SecondOrderVariable, ray: Ray) -> Self {
        Self { variable, ray }
    }

    fn variable(self) -> SecondOrderVariable {
        self.variable
    }

    fn ray(self) -> Ray {
        self.ray
    }
}

fn compose(inner: SecondOrderVariable, rule: Unary) -> SecondOrderVariable {
    let plain = inner.compose(rule);
    if (plain.first + plain.second).is_finite() {
        return plain;
    }
    let SecondOrderVariable {
        index,
        first,
        second,
    } = inner;
    let (slope, curvature) = (
        rule.scale * rule.first,
        rule.scale * rule.second * rule.scale,
    );
    SecondOrderVariable {
        index,
        first: chain(first, slope),
        second: chain(first, chain(first, curvature)) + chain(second, slope),
    }
}

/// [`SecondOrderVariable::plus`], while the tape has room.
fn plus(
    a: SecondOrderVariable,
    b: SecondOrderVariable,
    mixed: f64,
    origin: Origin,
) -> SecondOrderVariable {
    if a.index == b.index || survey::may_record(SecondOrderNode::count()) {
        a.plus(b, mixed, origin)
    } else {
        a
    }
}

/// The result of an operation that takes or gives a value that is not finite: a constant, unless
/// `value` or an argument is undefined, or an argument for which `is_pole` holds varies.
///
/// Its ray is undefined only by such a pole, where a limit may exist. Missing data has none.
fn beyond_range(
    arguments: &[Variable<Careful>],
    value: f64,
    is_pole: impl Fn(f64) -> bool,
) -> Careful {
    if let Some(mark) = marked(arguments) {
        return mark;
    }
    let mut result = Careful::CONSTANT;
    let (mut index, mut support) = (CONSTANT, result.ray.support);
    let (mut is_undefined, mut is_on_pole) = (value.is_nan(), false);
    for argument in arguments {
        let (Careful { variable, ray }, at_pole) = (argument.derivatives, is_pole(argument.value));
        (index, support) = (index.max(variable.index), support | ray.support);
        is_undefined |= variable.first.is_nan() || (at_pole && !variable.is_flat());
        is_on_pole |= ray.slope.is_nan() || (at_pole && ray.sign() != Some(Ordering::Equal));
    }
    if is_undefined && index != CONSTANT {
        result.variable = SecondOrderVariable::linear(index, 1.0).times(f64::NAN);
    }
    if is_on_pole {
        result.ray = Ray::line(f64::NAN, support);
    }
    if !support.is_empty() && arguments.iter().all(|argument| argument.value.is_finite()) {
        survey::count_singularity();
    }
    result
}

/// What stands for a result that has saturated, if the run marks those and any of its `arguments` varies.
fn marked(arguments: &[Variable<Careful>]) -> Option<Careful> {
    let varying = arguments
        .iter()
        .map(|argument| argument.derivatives)
        .find(|argument| !argument.variable.is_flat())?;
    (survey::rules().marks_saturation)
        .then(|| Careful::new(varying.variable.times(f64::NAN), varying.ray))
}

impl Carrier for Careful {
    const CONSTANT: Self = Self {
        variable: SecondOrderVariable::CONSTANT,
        ray: Ray::CONSTANT,
    };

    #[inline(never)]
    fn unary(x: Variable<Self>, rule: Unary) -> Self {
        survey::count_step();
        if !(rule.value.is_finite() && x.value.is_finite()) {
            // The poles of the elementary functions lie within [-1, 1], and their overflows outside.
            return beyond_range(&[x], rule.value, |at| {
                !rule.value.is_nan() && at.abs() <= 1.0
            });
        }
        let is_level = rule.scale * rule.first == 0.0 && rule.scale * rule.second == 0.0;
        if is_level
            && x.value != 0.0
            && let Some(mark) = marked(&[x])
        {
            return mark;
        }
        let Self { variable, ray } = x.derivatives;
        // A root may bring back a derivative from an order that is not carried: `x.powi(3).cbrt()`.
        if (rule.scale * rule.first).is_infinite() && ray.is_flat() && ray.sign().is_none() {
            survey::doubt(ray.support);
        }
        Self::new(compose(variable, rule), ray.unary(x.value, rule))
    }

    #[inline(never)]
    fn binary(a: Variable<Self>, b: Variable<Self>, rule: Binary) -> Self {
        survey::count_step();
        if ![a.value, b.value, rule.value]
            .into_iter()
            .all(f64::is_finite)
        {
            // A divisor or a base that varies through zero is a pole; the rest is saturation.
            return beyond_range(&[a, b], rule.value, |at| {
                !rule.value.is_finite() && at == 0.0
            });
        }
        let (da, db) = (a.derivatives.variable, b.derivatives.variable);
        let mixed = if da.first == 0.0 || db.first == 0.0 {
            0.0
        } else {
            da.mixed(db, rule)
        };
        let (by_a, by_b) = (compose(da, rule.along(0)), compose(db, rule.along(1)));
        Self::new(
            plus(by_a, by_b, mixed, a.origin | b.origin),
            Ray::binary(
                a.derivatives.ray,
                b.derivatives.ray,
                [a.value, b.value],
                rule,
            ),
        )
    }

    #[inline(never)]
    fn scale(x: Variable<Self>, factor: f64) -> Self {
        survey::count_step();
        let (Self { variable, ray }, value) = (x.derivatives, x.value * factor);
        if !value.is_finite() {
            beyond_range(&[x, Variable::constant(factor)], value, |_| false)
        } else if factor == 0.0 {
            Self::CONSTANT
        } else {
            Self::new(variable.times(factor), ray.times(factor))
        }
    }

    #[inline(never)]
    fn add(a: Variable<Self>, b: Variable<Self>) -> Self {
        survey::count_step();
        let (da, db, value) = (a.derivatives, b.derivatives, a.value + b.value);
        if !value.is_finite() {
            return beyond_range(&[a, b], value, |_| false);
        }
        Self::new(
            plus(da.variable, db.variable, 0.0, a.origin | b.origin),
            da.ray.plus(db.ray),
        )
    }

    #[inline(never)]
    fn multiply(a: Variable<Self>, b: Variable<Self>) -> Self {
        survey::count_step();
        let (da, db, value) = (a.derivatives, b.derivatives, a.value * b.value);
        if !value.is_finite() {
            return beyond_range(&[a, b], value, |_| false);
        }
        if value == 0.0
            && a.value != 0.0
            && b.value != 0.0
            && let Some(mark) = marked(&[a, b])
        {
            return mark;
        }
        // A factor that vanishes smoothly hides the other's infinite slope: `x * x.sqrt()` at 0.
        let part = |own: Self, other: Variable<Self>| {
            if other.value == 0.0 && other.derivatives.variable.first.is_finite() {
                SecondOrderVariable::linear(own.variable.index, 0.0)
            } else {
                own.variable.times(other.value)
            }
        };
        let mixed = chain(da.variable.first, db.variable.first);
        let rule = Binary {
            value,
            scale: 1.0,
            first: [b.value, a.value],
            second: [0.0; 2],
            mixed: 1.0,
        };
        Self::new(
            plus(part(da, b), part(db, a), mixed, a.origin | b.origin),
            Ray::binary(da.ray, db.ray, [a.value, b.value], rule),
        )
    }

    fn is_flat(self) -> bool {
        self.variable.is_flat() && self.ray.is_flat()
    }

    #[inline(never)]
    fn rank(a: Self, b: Self) -> Option<Ordering> {
        let side = a.ray.minus(b.ray).sign();
        if side != Some(Ordering::Equal) {
            survey::note_kink();
        }
        Some(side.unwrap_or(Ordering::Equal))
    }

    #[inline(never)]
    fn order(a: Variable<Self>, b: Variable<Self>, tie: Tie) -> Option<Ordering> {
        survey::order(
            a.derivatives.ray.minus(b.derivatives.ray),
            b.value - a.value,
            tie,
        )
    }

    #[inline(never)]
    fn count_step() {
        survey::count_step();
    }

    fn slope_ahead(self) -> Option<f64> {
        Some(self.ray.slope)
    }

    fn long_sum<T: Send>(
        items: impl Iterator<Item = T>,
        term: &(impl Fn(T) -> Variable<Self> + Sync),
    ) -> Variable<Self> {
        preaccumulation::second_order(items, term)
    }
}
