//! `RealField` and its supertraits, so that nalgebra's decompositions run on variables.

use simba::scalar::{ComplexField, Field, RealField, SubsetOf};
use simba::simd::SimdValue;

use super::conversion::converted;
use super::series::sinc_from_square;
use super::{Carrier, Variable};

// The trait declares two methods `unsafe`; with a single lane they do nothing unsafe.
#[allow(unsafe_code)]
impl<C: Carrier> SimdValue for Variable<C> {
    const LANES: usize = 1;
    type Element = Self;
    type SimdBool = bool;

    fn splat(element: Self) -> Self {
        element
    }

    fn extract(&self, _lane: usize) -> Self {
        *self
    }

    unsafe fn extract_unchecked(&self, _lane: usize) -> Self {
        *self
    }

    fn replace(&mut self, _lane: usize, element: Self) {
        *self = element;
    }

    unsafe fn replace_unchecked(&mut self, _lane: usize, element: Self) {
        *self = element;
    }

    fn select(self, keep: bool, other: Self) -> Self {
        if keep { self } else { other }
    }
}

impl<C: Carrier> Field for Variable<C> {}

impl<C: Carrier> SubsetOf<Self> for Variable<C> {
    fn to_superset(&self) -> Self {
        *self
    }

    fn from_superset_unchecked(element: &Self) -> Self {
        *element
    }

    fn is_in_subset(_: &Self) -> bool {
        true
    }
}

macro_rules! constants_are_a_subset {
    ($($Float:ty)*) => {$(
        impl<C: Carrier> SubsetOf<Variable<C>> for $Float {
            fn to_superset(&self) -> Variable<C> {
                Variable::from(*self)
            }

            fn from_superset_unchecked(element: &Variable<C>) -> Self {
                converted(element) as $Float
            }

            fn is_in_subset(_: &Variable<C>) -> bool {
                true
            }
        }
    )*};
}
constants_are_a_subset!(f32 f64);

macro_rules! inherent {
    ($($name:ident($($argument:ident: $Argument:ty),*))*) => {$(
        #[hot]
        fn $name(self, $($argument: $Argument),*) -> Self {
            Variable::$name(self, $($argument),*)
        }
    )*};
}

macro_rules! defined_as {
    ($($name:ident($x:ident $(, $other:ident)?) = $result:expr;)*) => {$(
        #[hot]
        fn $name(self $(, $other: Self)?) -> Self {
            let $x = self;
            $result
        }
    )*};
}

impl<C: Carrier> ComplexField for Variable<C> {
    type RealField = Self;

    inherent! {
        floor() ceil() round() trunc() fract() abs() signum() recip() sqrt() cbrt()
        sin() cos() tan() asin() acos() atan() sinh() cosh() tanh() asinh() acosh() atanh()
        exp() exp2() exp_m1() ln() ln_1p() log2() log10() log(base: Self)
        powi(exponent: i32) powf(exponent: Self) hypot(other: Self) mul_add(factor: Self, term: Self)
    }

    defined_as! {
        real(x) = x;
        conjugate(x) = x;
        imaginary(_x) = Self::constant(0.0);
        argument(x) = Self::constant(x.value.argument());
        modulus(x) = x.abs();
        norm1(x) = x.abs();
        modulus_squared(x) = x * x;
        scale(x, factor) = x * factor;
        unscale(x, factor) = x / factor;
        powc(x, exponent) = x.powf(exponent);
    }

    fn from_real(real: Self) -> Self {
        real
    }

    fn to_exp(self) -> (Self, Self) {
        let sign = self.value.to_exp().1;
        (self * sign, Self::constant(sign))
    }

    fn sin_cos(self) -> (Self, Self) {
        Variable::sin_cos(self)
    }

    fn sinc(self) -> Self {
        match self.value.abs() < 1.0 {
            true => sinc_from_square(self * self).with_value(self.value.sinc()),
            false => self.sin() / self,
        }
    }

    fn sinhc(self) -> Self {
        match self.value.abs() < 1.0 {
            true => sinc_from_square(-self * self).with_value(self.value.sinhc()),
            false => self.sinh() / self,
        }
    }

    fn is_finite(&self) -> bool {
        self.value.is_finite()
    }

    fn try_sqrt(self) -> Option<Self> {
        self.value.try_sqrt().map(|_| self.sqrt())
    }
}

macro_rules! constants {
    ($($name:ident)*) => {$(
        fn $name() -> Self {
            Self::constant(f64::$name())
        }
    )*};
}

impl<C: Carrier> RealField for Variable<C> {
    inherent!(copysign(sign: Self) max(other: Self) min(other: Self) atan2(x: Self) clamp(low: Self, high: Self));
    constants!(pi two_pi frac_pi_2 frac_pi_3 frac_pi_4 frac_pi_6 frac_pi_8);
    constants!(frac_1_pi frac_2_pi frac_2_sqrt_pi e log2_e log10_e ln_2 ln_10);

    fn is_sign_positive(&self) -> bool {
        Variable::is_sign_positive(*self)
    }

    fn is_sign_negative(&self) -> bool {
        Variable::is_sign_negative(*self)
    }

    fn min_value() -> Option<Self> {
        Some(Self::constant(f64::MIN))
    }

    fn max_value() -> Option<Self> {
        Some(Self::constant(f64::MAX))
    }
}
