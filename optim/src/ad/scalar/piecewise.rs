//! The methods of `f64` that have kinks or steps. On one, they take the side that comparisons take.

use std::cmp::Ordering::{self, Greater, Less};

use super::comparison::overrule;
use super::tie::seldom;
use super::{Carrier, Real, Test, Variable};

impl<C: Carrier> Variable<C> {
    /// Of two equal values, the one that is on the given `side` of the other a short way off.
    #[hot]
    fn extreme(self, other: Self, side: Ordering, value: f64) -> Self {
        seldom();
        let derivatives = match C::rank(self.derivatives, other.derivatives) {
            Some(order) if order == side.reverse() => other.derivatives,
            Some(_) => self.derivatives,
            None => C::scale(
                if self.derivatives.is_flat() {
                    other
                } else {
                    self
                },
                f64::NAN,
            ),
        };
        Self::new(value, derivatives, self.origin | other.origin)
    }

    #[hot]
    pub fn abs(self) -> Self {
        let mut sign = 1.0_f64.copysign(self.value);
        if self.value == 0.0 {
            seldom();
            sign = match C::rank(self.derivatives, C::CONSTANT) {
                Some(Less) => -1.0,
                Some(_) => 1.0,
                None => f64::NAN,
            };
        }
        Self::new(self.value.abs(), C::scale(self, sign), self.origin)
    }

    #[hot]
    pub fn max(self, other: impl Real<C>) -> Self {
        let other = other.variable();
        if self.value == other.value {
            self.extreme(other, Greater, self.value.max(other.value))
        } else if self.value > other.value || other.value.is_nan() {
            self
        } else {
            other
        }
    }

    #[hot]
    pub fn min(self, other: impl Real<C>) -> Self {
        let other = other.variable();
        if self.value == other.value {
            self.extreme(other, Less, self.value.min(other.value))
        } else if self.value < other.value || other.value.is_nan() {
            self
        } else {
            other
        }
    }

    /// A limit counts as inside, so that a solver there can see the way back in.
    #[hot]
    pub fn clamp(self, low: impl Real<C>, high: impl Real<C>) -> Self {
        let value = self.value.clamp(low.plain(), high.plain());
        if self.value < value || self.leaves(low, Less) {
            low.variable().with_value(value)
        } else if self.value > value || self.leaves(high, Greater) {
            high.variable().with_value(value)
        } else {
            self
        }
    }

    /// Whether this is at `point`, and is taken to be on the given `side` of it and not the other.
    #[hot]
    fn leaves(self, point: impl Real<C>, side: Ordering) -> bool {
        self.value == point.plain() && overrule(self, point, Test::Order, side.reverse()).is_some()
    }

    #[hot]
    pub fn is_sign_negative(self) -> bool {
        let written = if self.value.is_sign_negative() {
            Less
        } else {
            Greater
        };
        self.ordered(0.0, written) == Less
    }

    #[hot]
    pub fn is_sign_positive(self) -> bool {
        !self.is_sign_negative()
    }

    #[hot]
    pub fn signum(self) -> Self {
        let sign = self.value.signum();
        let side = if self.value.is_sign_negative() {
            Greater
        } else {
            Less
        };
        Self::constant(if self.leaves(0.0, side) { -sign } else { sign })
    }

    #[hot]
    pub fn copysign(self, sign: impl Real<C>) -> Self {
        let magnitude = self.abs();
        if sign.variable().is_sign_negative() {
            -magnitude
        } else {
            magnitude
        }
    }

    /// The value of a function that is `level` here, and has a step of one at `edge`, on whose
    /// `far` side it is not.
    #[hot]
    fn step(self, level: f64, edge: f64, far: Ordering) -> Self {
        let rise = if self.leaves(edge, far) {
            f64::from(far as i8)
        } else {
            -0.0
        };
        Self::constant(level + rise)
    }

    #[hot]
    pub fn floor(self) -> Self {
        let level = self.value.floor();
        self.step(level, level, Less)
    }

    #[hot]
    pub fn ceil(self) -> Self {
        let level = self.value.ceil();
        self.step(level, level, Greater)
    }

    #[hot]
    pub fn trunc(self) -> Self {
        self.truncated_to(self.value.trunc())
    }

    #[hot]
    fn truncated_to(self, level: f64) -> Self {
        if level == 0.0 {
            return Self::constant(level);
        }
        self.step(level, level, if level > 0.0 { Less } else { Greater })
    }

    /// The value to cast to an integer.
    #[hot]
    pub(crate) fn for_cast(self) -> f64 {
        // Cheaper than `trunc`, which is a call on many targets.
        if self.origin.varies() && self.value as i64 as f64 == self.value {
            self.truncated_to(self.value).value
        } else {
            self.value
        }
    }

    #[hot]
    pub fn fract(self) -> Self {
        self.with_value(self.value - self.trunc().value)
    }

    #[hot]
    pub fn round(self) -> Self {
        self.rounded_to(self.value.round())
    }

    #[hot]
    pub fn round_ties_even(self) -> Self {
        self.rounded_to(self.value.round_ties_even())
    }

    #[hot]
    fn rounded_to(self, level: f64) -> Self {
        let offset = self.value - level;
        if offset.abs() != 0.5 {
            return Self::constant(level);
        }
        self.step(level, self.value, if offset < 0.0 { Less } else { Greater })
    }

    /// `self` less the whole multiple of `divisor` that leaves `value`.
    #[hot]
    fn less_multiple<R: Real<C>>(self, divisor: R, value: f64) -> Self {
        if R::VARIES {
            let multiple = ((self.value - value) / divisor.plain()).round();
            (self - divisor.variable() * multiple).with_value(value)
        } else {
            self.with_value(value)
        }
    }

    /// `%`, whose result has the sign of `self`.
    #[hot]
    pub(super) fn remainder(self, divisor: impl Real<C>) -> Self {
        let rest = self.less_multiple(divisor, self.value % divisor.plain());
        let far = if self.value > 0.0 { Less } else { Greater };
        if self.value != 0.0 && rest.leaves(0.0, far) {
            self.less_multiple(divisor, divisor.plain().copysign(self.value))
        } else {
            rest
        }
    }

    #[hot]
    pub fn rem_euclid(self, divisor: impl Real<C>) -> Self {
        let rest = self.less_multiple(divisor, self.value.rem_euclid(divisor.plain()));
        if rest.leaves(0.0, Less) {
            self.less_multiple(divisor, divisor.plain().abs())
        } else {
            rest
        }
    }

    #[hot]
    pub fn div_euclid(self, divisor: impl Real<C>) -> Self {
        let level = self.value.div_euclid(divisor.plain());
        let rest = self.less_multiple(divisor, self.value.rem_euclid(divisor.plain()));
        Self::constant(if rest.leaves(0.0, Less) {
            level - divisor.plain().signum()
        } else {
            level
        })
    }
}
