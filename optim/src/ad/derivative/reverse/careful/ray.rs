//! How a value changes along the direction that settles ties.

use std::cmp::Ordering;

use super::chain;
use super::support::Support;
use crate::ad::scalar::{Binary, Unary};

/// A sum this much smaller than its terms is rounding. Were it kept, `p + (1.0 - p)` would move
/// away from 1, and an iteration that has converged would seem not to have.
const CANCELLED: f64 = 1e-11;

/// The first two derivatives of a value at `x + t d`, as `t` falls to zero.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::ad::derivative::reverse) struct Ray {
    pub slope: f64,
    pub curvature: f64,
    pub support: Support,
    /// Whether it holds a product of zeros that moves only at a higher order, as `t³` does.
    has_higher_order: bool,
}

fn sum(a: f64, b: f64) -> f64 {
    let total = a + b;
    if total.abs() < CANCELLED * a.abs() {
        0.0
    } else {
        total
    }
}

impl Ray {
    pub const CONSTANT: Self = Self::line(0.0, Support::EMPTY);

    pub const fn line(slope: f64, support: Support) -> Self {
        Self {
            slope,
            curvature: 0.0,
            support,
            has_higher_order: false,
        }
    }

    pub fn is_flat(self) -> bool {
        self.slope == 0.0 && self.curvature == 0.0
    }

    pub fn is_finite(self) -> bool {
        self.slope.is_finite() && self.curvature.is_finite()
    }

    /// Which way the value moves, if two derivatives can tell.
    pub fn sign(self) -> Option<Ordering> {
        match self.slope.partial_cmp(&0.0)? {
            Ordering::Equal if self.curvature == 0.0 && self.has_higher_order => None,
            Ordering::Equal => self.curvature.partial_cmp(&0.0),
            sign => Some(sign),
        }
    }

    /// About the `t` at which the value has changed by `change`, which has its sign.
    pub fn reach(self, change: f64) -> f64 {
        if self.slope != 0.0 {
            change / self.slope
        } else {
            (2.0 * change / self.curvature).sqrt()
        }
    }

    pub fn times(self, factor: f64) -> Self {
        Self {
            slope: chain(self.slope, factor),
            curvature: chain(self.curvature, factor),
            ..self
        }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            slope: sum(self.slope, other.slope),
            curvature: sum(self.curvature, other.curvature),
            support: self.support | other.support,
            has_higher_order: self.has_higher_order || other.has_higher_order,
        }
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.times(-1.0))
    }

    fn through(self, rule: Unary) -> Self {
        let inner = self.times(rule.scale);
        let bend = chain(inner.slope, inner.slope * rule.second);
        let outer = inner.times(rule.first);
        Self {
            curvature: sum(outer.curvature, bend),
            ..outer
        }
    }

    /// Of a function of this value, which is `at`.
    pub fn unary(self, at: f64, rule: Unary) -> Self {
        let mut result = self.through(rule);
        result.has_higher_order |= at == 0.0 && !self.is_flat() && result.is_flat();
        result
    }

    /// Of a function of two values, which are `at`.
    pub fn binary(a: Self, b: Self, at: [f64; 2], rule: Binary) -> Self {
        // A constant that cancels the other argument, as a factor of zero does, leaves a constant.
        let part = |own: Self, other: Self, argument: usize| {
            let rule = rule.along(argument);
            let is_erased = at[1 - argument] == 0.0 && rule.first == 0.0 && rule.second == 0.0;
            if is_erased && other.support.is_empty() {
                Self::CONSTANT
            } else {
                own.through(rule)
            }
        };
        let mut result = part(a, b, 0).plus(part(b, a, 1));
        if a.slope != 0.0 && b.slope != 0.0 {
            let cross = a.slope * rule.scale * rule.mixed * (b.slope * rule.scale);
            result.curvature = sum(result.curvature, 2.0 * cross);
        }
        result.has_higher_order |=
            at == [0.0; 2] && !a.is_flat() && !b.is_flat() && result.is_flat();
        result
    }
}
