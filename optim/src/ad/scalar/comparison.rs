//! Comparisons and tests of class. They go by the values, unless those tie and the carrier takes a side.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::num::FpCategory;

use super::tie::{WIDEST_GUARD, seldom};
use super::{Carrier, Real, Test, Tie, Variable};

/// The order of two values that tie, if the carrier overrules the `written` one.
#[hot]
pub(super) fn overrule<C: Carrier>(
    a: impl Real<C>,
    b: impl Real<C>,
    test: Test,
    written: Ordering,
) -> Option<Ordering> {
    seldom();
    let (a, b) = (a.variable(), b.variable());
    if (a.origin | b.origin).varies() {
        C::order(a, b, Tie { test, written })
    } else {
        None
    }
}

/// An inequality that holds if `a` is on the given `side` of `b`, and whose plain outcome is `holds`.
#[hot]
fn inequality<C: Carrier, B: Real<C>>(a: Variable<C>, b: B, side: Ordering, holds: bool) -> bool {
    C::count_step();
    let (x, y) = (a.value, b.plain());
    // Against a literal, the second form is a single test.
    let is_close = if B::VARIES {
        (x - y).abs() <= WIDEST_GUARD
    } else {
        x == y || (x == 0.0 && y.abs() <= WIDEST_GUARD)
    };
    if !is_close {
        return holds;
    }
    seldom();
    let test = if x == y {
        Test::Order
    } else if (x == 0.0 && a.origin.varies()) || (y == 0.0 && b.variable().origin.varies()) {
        Test::Threshold
    } else {
        return holds;
    };
    let written = if holds { side } else { side.reverse() };
    overrule(a, b, test, written).map_or(holds, |order| order == side)
}

impl<C: Carrier> Variable<C> {
    #[hot]
    fn equals(self, other: impl Real<C>) -> bool {
        C::count_step();
        self.value == other.plain() && overrule(self, other, Test::Equality, Equal).is_none()
    }

    /// The order that the values have as `written`, or that of the side taken.
    #[hot]
    pub(super) fn ordered(self, other: impl Real<C>, written: Ordering) -> Ordering {
        C::count_step();
        if self.value == other.plain() {
            overrule(self, other, Test::Order, written).unwrap_or(written)
        } else {
            written
        }
    }

    #[hot]
    fn partially_ordered(self, other: impl Real<C>) -> Option<Ordering> {
        Some(self.ordered(other, self.value.partial_cmp(&other.plain())?))
    }

    #[hot]
    pub fn total_cmp(&self, other: &impl Real<C>) -> Ordering {
        self.ordered(*other, self.value.total_cmp(&other.plain()))
    }

    /// A test for NaN may guard a 0/0, as one for zero does. It cannot be overruled.
    #[hot]
    pub fn is_nan(self) -> bool {
        if self.value.is_nan() {
            overrule(self, 0.0, Test::Equality, Equal);
        }
        self.value.is_nan()
    }

    #[hot]
    pub fn is_infinite(self) -> bool {
        self.value.is_infinite()
    }

    #[hot]
    pub fn is_finite(self) -> bool {
        self.value.is_finite() || !(self.is_nan() || self.is_infinite())
    }

    #[hot]
    pub fn is_subnormal(self) -> bool {
        self.value.is_subnormal()
    }

    #[hot]
    pub fn is_normal(self) -> bool {
        self.value.is_normal() || self.classify() == FpCategory::Normal
    }

    #[hot]
    pub fn classify(self) -> FpCategory {
        if self.is_nan() {
            FpCategory::Nan
        } else if self.value == 0.0 && !self.equals(0.0) {
            FpCategory::Normal
        } else {
            self.value.classify()
        }
    }

    /// One of approx's tests, whose plain outcome is `holds`. It guards a difference of zero.
    #[hot]
    pub(super) fn is_near(self, other: Self, tolerance: f64, holds: bool) -> bool {
        if self.value - other.value == 0.0 && holds && (0.0..=WIDEST_GUARD).contains(&tolerance) {
            let gap = self - other;
            gap <= tolerance && gap >= -tolerance
        } else {
            holds
        }
    }
}

/// `$variable` is the side that is certainly a variable, and `$less` where `<` puts it.
macro_rules! comparisons {
    ($($Left:ty, $Right:ty: |$a:ident, $b:ident| $variable:ident to $other:ident, $less:ident;)*) => {$(
        impl<C: Carrier> PartialEq<$Right> for $Left {
            #[hot]
            fn eq(&self, $b: &$Right) -> bool {
                let $a = self;
                $variable.equals(*$other)
            }
        }

        impl<C: Carrier> PartialOrd<$Right> for $Left {
            #[hot]
            fn partial_cmp(&self, $b: &$Right) -> Option<Ordering> {
                let $a = self;
                let order = $variable.partially_ordered(*$other)?;
                Some(if $less == Less { order } else { order.reverse() })
            }

            comparisons!(@inequalities $Right, |$a, $b| $variable to $other,
                lt < $less, le <= $less, gt > $less.reverse(), ge >= $less.reverse());
        }
    )*};
    (@inequalities $Right:ty, |$a:ident, $b:ident| $variable:ident to $other:ident, $($name:ident $symbol:tt $side:expr),*) => {$(
        #[hot]
        fn $name(&self, $b: &$Right) -> bool {
            let $a = self;
            let holds = Real::<C>::plain(*$a) $symbol Real::<C>::plain(*$b);
            inequality(*$variable, *$other, $side, holds)
        }
    )*};
}
comparisons! {
    Variable<C>, Variable<C>: |a, b| a to b, Less;
    Variable<C>, f64: |a, b| a to b, Less;
    f64, Variable<C>: |a, b| b to a, Greater;
}
