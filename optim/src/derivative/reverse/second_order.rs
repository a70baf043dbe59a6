//! Recording first and second derivatives. This carrier also resolves the edge cases that the
//! others leave as NaN:
//!
//! - a derivative that is exactly zero stays zero under an infinite slope;
//! - a value that overflowed, or that data made infinite, is a constant from then on;
//! - a value at a pole of the variables has NaN derivatives, even if it later becomes finite;
//! - ties in `max`, `min` and `abs` are settled as they would be a short way along one fixed
//!   direction, so they agree with each other.

use std::cell::RefCell;
use std::thread::LocalKey;

use super::tape::{CONSTANT, Index, Node, Tape};
use crate::scalar::{Binary, Carrier, Tie, Unary, Variable};

/// A value's first and second derivative with respect to one position on the tape.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Curve {
    index: Index,
    first: f64,
    second: f64,
    /// The slope along the direction that settles ties.
    tilt: f64,
}

/// An operation on two positions, with its derivatives with respect to them.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bend {
    pub parents: [Index; 2],
    pub first: [f64; 2],
    pub second: [f64; 2],
    pub mixed: f64,
}

impl Bend {
    /// Whether the Hessian has a term in the gradient of this parent.
    #[inline(always)]
    pub fn bends(&self, side: usize) -> bool {
        self.second[side] != 0.0 || self.mixed != 0.0
    }
}

thread_local! {
    static TAPE: RefCell<Tape<Bend>> = const { RefCell::new(Tape::IDLE) };
}

impl Node for Bend {
    #[inline(always)]
    fn tape() -> &'static LocalKey<RefCell<Tape<Self>>> {
        &TAPE
    }

    #[inline(always)]
    fn parents(&mut self) -> &mut [Index; 2] {
        &mut self.parents
    }
}

/// `inner * outer`, where an inner derivative of zero stays zero whatever `outer` is.
#[inline(always)]
pub(super) fn chain(inner: f64, outer: f64) -> f64 {
    if inner == 0.0 { 0.0 } else { inner * outer }
}

impl Curve {
    pub(super) fn input(index: Index) -> Self {
        // Multiples of the golden ratio: no simple combination of the variables has zero tilt.
        const GOLDEN: Index = 0x9E37_79B9;
        let tilt = 1.0 + f64::from(index.wrapping_mul(GOLDEN)) / f64::from(Index::MAX);
        Self {
            index,
            first: 1.0,
            second: 0.0,
            tilt,
        }
    }

    pub(super) fn linear(index: Index, slope: f64) -> Self {
        Self {
            index,
            first: slope,
            ..Self::CONSTANT
        }
    }

    pub(super) fn tilt(self) -> f64 {
        self.tilt
    }

    pub(super) fn with_tilt(self, tilt: f64) -> Self {
        Self { tilt, ..self }
    }

    /// The node that makes this the last position on the tape.
    pub(super) fn output(self) -> Bend {
        Bend {
            parents: [self.index, CONSTANT],
            first: [self.first, 0.0],
            second: [self.second, 0.0],
            mixed: 0.0,
        }
    }

    #[inline(always)]
    fn bent(self, rule: Unary) -> Self {
        let inner = self.first * rule.scale;
        Self {
            index: self.index,
            first: inner * rule.first,
            second: inner * rule.second * inner + self.second * rule.scale * rule.first,
            tilt: self.tilt * rule.scale * rule.first,
        }
    }

    #[inline(always)]
    pub(super) fn times(self, factor: f64) -> Self {
        Self {
            index: self.index,
            first: self.first * factor,
            second: self.second * factor,
            tilt: self.tilt * factor,
        }
    }

    /// The result of an operation that takes or gives a value that is not finite: a constant,
    /// unless it or an argument is undefined.
    #[cold]
    fn beyond_range(a: Self, b: Self, value: f64) -> Self {
        let index = a.index.max(b.index);
        if index != CONSTANT && (value.is_nan() || a.first.is_nan() || b.first.is_nan()) {
            Self {
                index,
                first: f64::NAN,
                second: f64::NAN,
                tilt: f64::NAN,
            }
        } else {
            Self::CONSTANT
        }
    }

    /// Adds two parts of a result, and `mixed` times the product of their positions.
    #[inline(always)]
    pub(super) fn join(self, other: Self, mixed: f64) -> Self {
        let tilt = self.tilt + other.tilt;
        if self.index == CONSTANT {
            other
        } else if other.index == CONSTANT {
            self
        } else if self.index == other.index {
            let second = self.second + other.second + 2.0 * mixed;
            Self {
                index: self.index,
                first: self.first + other.first,
                second,
                tilt,
            }
        } else {
            let (first, second) = ([self.first, other.first], [self.second, other.second]);
            let index = Bend {
                parents: [self.index, other.index],
                first,
                second,
                mixed,
            }
            .push();
            Self {
                index,
                first: 1.0,
                second: 0.0,
                tilt,
            }
        }
    }
}

/// `x` through `rule`, where the plain chain rule gave something that is not finite.
#[cold]
#[inline(never)]
fn unary_at_edge(x: Variable<Curve>, rule: Unary) -> Curve {
    let Curve {
        index,
        first,
        second,
        tilt,
    } = x.derivatives;
    if index == CONSTANT {
        return Curve::CONSTANT;
    }
    if !(rule.value.is_finite() && x.value.is_finite()) {
        // The poles of the elementary functions lie within [-1, 1], and their overflows outside.
        let varies = first != 0.0 || second != 0.0;
        let value = if varies && x.value.abs() <= 1.0 {
            f64::NAN
        } else {
            rule.value
        };
        return Curve::beyond_range(x.derivatives, Curve::CONSTANT, value);
    }
    let slope = rule.scale * rule.first;
    let curvature = rule.scale * rule.second * rule.scale;
    Curve {
        index,
        first: chain(first, slope),
        second: chain(first, chain(first, curvature)) + chain(second, slope),
        tilt: chain(tilt, slope),
    }
}

/// `x * factor`, where the factor is zero or the product is not finite.
#[cold]
#[inline(never)]
fn scale_at_edge(x: Variable<Curve>, factor: f64) -> Curve {
    let value = x.value * factor;
    if value == 0.0 {
        Curve::CONSTANT
    } else {
        Curve::beyond_range(x.derivatives, Curve::CONSTANT, value)
    }
}

/// A function of `a` and `b`, where the plain chain rule gave something that is not finite.
#[cold]
#[inline(never)]
fn binary_at_edge(a: Variable<Curve>, b: Variable<Curve>, rule: Binary) -> Curve {
    let (da, db) = (a.derivatives, b.derivatives);
    if ![a.value, b.value, rule.value]
        .into_iter()
        .all(f64::is_finite)
    {
        // A divisor or a base that varies through zero is a pole; the rest is saturation.
        let crosses_zero = |x: Variable<Curve>| x.value == 0.0 && x.derivatives.first != 0.0;
        let pole = rule.value.is_infinite() && (crosses_zero(a) || crosses_zero(b));
        return Curve::beyond_range(da, db, if pole { f64::NAN } else { rule.value });
    }
    let mixed = chain(
        da.first,
        chain(db.first, rule.scale * rule.mixed * rule.scale),
    );
    unary_at_edge(a, rule.along(0)).join(unary_at_edge(b, rule.along(1)), mixed)
}

/// `a * b`, where the plain product rule gave something that is not finite.
#[cold]
#[inline(never)]
fn multiply_at_edge(a: Variable<Curve>, b: Variable<Curve>) -> Curve {
    let value = a.value * b.value;
    let (da, db) = (a.derivatives, b.derivatives);
    if !value.is_finite() {
        return Curve::beyond_range(da, db, value);
    }
    // A factor that vanishes smoothly hides the other's infinite slope: `x * x.sqrt()` at 0.
    let part = |own: Curve, other: Variable<Curve>| {
        if other.value == 0.0 && other.derivatives.first.is_finite() {
            Curve {
                index: own.index,
                ..Curve::CONSTANT
            }
        } else {
            own.times(other.value)
        }
    };
    part(da, b).join(part(db, a), chain(da.first, db.first))
}

impl Carrier for Curve {
    const CONSTANT: Self = Self {
        index: CONSTANT,
        first: 0.0,
        second: 0.0,
        tilt: 0.0,
    };

    #[inline(always)]
    fn unary(x: Variable<Self>, rule: Unary) -> Self {
        let result = x.derivatives.bent(rule);
        if (rule.value + result.first + result.second).is_finite() {
            result
        } else {
            unary_at_edge(x, rule)
        }
    }

    #[inline(always)]
    fn binary(a: Variable<Self>, b: Variable<Self>, rule: Binary) -> Self {
        let (left, right) = (
            a.derivatives.bent(rule.along(0)),
            b.derivatives.bent(rule.along(1)),
        );
        let mixed =
            a.derivatives.first * rule.scale * rule.mixed * (b.derivatives.first * rule.scale);
        if (rule.value + mixed + left.second + right.second).is_finite() {
            left.join(right, mixed)
        } else {
            binary_at_edge(a, b, rule)
        }
    }

    #[inline(always)]
    fn scale(x: Variable<Self>, factor: f64) -> Self {
        if factor.abs() == 1.0 || (factor != 0.0 && (x.value * factor).is_finite()) {
            x.derivatives.times(factor)
        } else {
            scale_at_edge(x, factor)
        }
    }

    #[inline(always)]
    fn add(a: Variable<Self>, b: Variable<Self>) -> Self {
        let value = a.value + b.value;
        if value.is_finite() {
            a.derivatives.join(b.derivatives, 0.0)
        } else {
            Self::beyond_range(a.derivatives, b.derivatives, value)
        }
    }

    #[inline(always)]
    fn multiply(a: Variable<Self>, b: Variable<Self>) -> Self {
        let (left, right) = (a.derivatives.times(b.value), b.derivatives.times(a.value));
        if (a.value * b.value + left.second + right.second + left.first + right.first).is_finite() {
            left.join(right, a.derivatives.first * b.derivatives.first)
        } else {
            multiply_at_edge(a, b)
        }
    }

    fn long_sum<T: Send>(
        items: impl Iterator<Item = T>,
        term: &(impl Fn(T) -> Variable<Self> + Sync),
    ) -> Variable<Self> {
        super::collapse::second_order(items, term)
    }

    fn break_tie(a: Self, b: Self) -> Tie<Self> {
        let rank = |curve: Self| (curve.tilt, curve.second, curve.index != CONSTANT);
        if rank(a) < rank(b) {
            Tie {
                lesser: a,
                greater: b,
            }
        } else {
            Tie {
                lesser: b,
                greater: a,
            }
        }
    }
}
