//! What the problems need of a number, so that one generic body serves every peer.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use echidna::{BReverse, Reverse};
use hyperjet::jets::{Jet1, Jet2};
use num_dual::{Dual2SVec64, DualNum, DualSVec64};
use num_traits::Float;

/// Constants meet these numbers as plain `f64`, which spares every peer the work on zeros.
pub trait Scalar:
    Copy
    + AddAssign
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    fn constant(value: f64) -> Self;
    /// By `powi` or by a product, whichever the peer does faster.
    fn square(self) -> Self;
    fn cube(self) -> Self;
    fn recip(self) -> Self;
    fn exp(self) -> Self;
    fn ln(self) -> Self;
    fn sqrt(self) -> Self;
}

macro_rules! scalar {
    ([$($generics:tt)*] $Type:ty, $Math:ty, $constant:expr, |$x:ident| $square:expr, $cube:expr, $recip:expr) => {
        impl<$($generics)*> Scalar for $Type {
            #[inline(always)]
            fn constant(value: f64) -> Self {
                $constant(value)
            }
            scalar!(@methods $x: square = $square, cube = $cube, recip = $recip,
                exp = <$Math>::exp($x), ln = <$Math>::ln($x), sqrt = <$Math>::sqrt($x));
        }
    };
    (@methods $x:ident: $($name:ident = $body:expr),*) => {$(
        #[inline(always)]
        fn $name(self) -> Self {
            let $x = self;
            $body
        }
    )*};
}

/// Reaches the functions that echidna has through `num_traits`.
struct Taped;
/// Reaches the functions that num-dual has through its own trait.
struct Dual;

macro_rules! forward {
    ($($name:ident)*) => {
        impl Taped {$(
            #[inline(always)]
            fn $name<T: Float>(x: T) -> T {
                x.$name()
            }
        )*}
        impl Dual {$(
            #[inline(always)]
            fn $name<T: DualNum>(x: T) -> T {
                x.$name()
            }
        )*}
    };
}
forward!(exp ln sqrt recip);

scalar!([] f64, f64, f64::from, |x| x * x, x * x * x, 1.0 / x);
scalar!([const N: usize] Jet1<N>, Self, Self::constant, |x| x.powi(2), x.powi(3), x.powi(-1));
scalar!([const N: usize, const H: usize] Jet2<N, H>, Self, Self::constant,
    |x| x.powi(2), x.powi(3), x.powi(-1));
scalar!([const N: usize] DualSVec64<N>, Dual, Self::from_re, |x| x * x, x.powi(3), Dual::recip(x));
scalar!([const N: usize] Dual2SVec64<N>, Dual, Self::from_re, |x| x * x, x.powi(3), Dual::recip(x));
scalar!([] Reverse<f64>, Taped, Self::constant, |x| x.powi(2), x.powi(3), Taped::recip(x));
scalar!([] BReverse<f64>, Taped, Self::constant, |x| x * x, x * x * x, Taped::recip(x));
