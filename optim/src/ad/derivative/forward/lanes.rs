//! First derivatives with respect to `W` variables at once.

use std::ops::{Add, Mul, Sub};

use crate::ad::scalar::{Binary, Carrier, Unary, Variable};
use crate::linalg::all_finite;

/// Packed derivatives. Plain loops that the compiler vectorises, with no fused multiply-add, so
/// every width and instruction set gives the same bits.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub struct Lanes<const W: usize>(pub [f64; W]);

macro_rules! lanewise {
    ($Operator:ident::$method:ident, $Other:ty, |$own:ident, $other:ident, $lane:ident| $result:expr) => {
        impl<const W: usize> $Operator<$Other> for Lanes<W> {
            type Output = Self;

            // Not forced: it is then unrolled once, before it is inlined, not again at every use.
            #[inline]
            fn $method(mut self, $other: $Other) -> Self {
                // `while` costs unoptimised builds far less than an iterator.
                let mut $lane = 0;
                while $lane < W {
                    let $own = self.0[$lane];
                    self.0[$lane] = $result;
                    $lane += 1;
                }
                self
            }
        }
    };
}
lanewise!(Add::add, Self, |own, other, lane| own + other.0[lane]);
lanewise!(Sub::sub, Self, |own, other, lane| own - other.0[lane]);
lanewise!(Mul::mul, f64, |own, factor, lane| own * factor);

impl<const W: usize> Lanes<W> {
    #[hot]
    pub fn is_finite(&self) -> bool {
        all_finite(&self.0)
    }

    /// Row `i` holds the derivatives of the variable in lane `i`.
    pub const IDENTITY: [Self; W] = {
        let mut rows = [Self::CONSTANT; W];
        let mut lane = 0;
        while lane < W {
            rows[lane].0[lane] = 1.0;
            lane += 1;
        }
        rows
    };
}

impl<const W: usize> Carrier for Lanes<W> {
    const CONSTANT: Self = Self([0.0; W]);
    const WIDE: bool = W > 2;

    #[hot]
    fn unary(x: Variable<Self>, rule: Unary) -> Self {
        x.derivatives * rule.scale * rule.first
    }

    #[hot]
    fn binary(a: Variable<Self>, b: Variable<Self>, rule: Binary) -> Self {
        (a.derivatives * rule.first[0] + b.derivatives * rule.first[1]) * rule.scale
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
    fn subtract(a: Variable<Self>, b: Variable<Self>) -> Self {
        a.derivatives - b.derivatives
    }

    #[hot]
    fn multiply(a: Variable<Self>, b: Variable<Self>) -> Self {
        a.derivatives * b.value + b.derivatives * a.value
    }

    #[inline]
    fn is_flat(self) -> bool {
        // With no early exit, it is one packed test.
        self.0.iter().fold(true, |flat, &lane| flat & (lane == 0.0))
    }
}
