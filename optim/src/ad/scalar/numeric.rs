//! The traits of num-traits and approx that nalgebra, or a model, asks of a scalar.

use approx::{AbsDiffEq, RelativeEq, UlpsEq};
use num_traits::{FromPrimitive, Num, One, Pow, Signed, Zero};

use super::{Carrier, Variable};

impl<C: Carrier> Zero for Variable<C> {
    #[hot]
    fn zero() -> Self {
        Self::constant(0.0)
    }

    #[hot]
    fn is_zero(&self) -> bool {
        *self == 0.0
    }
}

impl<C: Carrier> One for Variable<C> {
    #[hot]
    fn one() -> Self {
        Self::constant(1.0)
    }
}

impl<C: Carrier> Num for Variable<C> {
    type FromStrRadixErr = <f64 as Num>::FromStrRadixErr;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        f64::from_str_radix(text, radix).map(Self::constant)
    }
}

impl<C: Carrier> Signed for Variable<C> {
    fn abs(&self) -> Self {
        Self::abs(*self)
    }

    fn abs_sub(&self, other: &Self) -> Self {
        (self - other).max(0.0)
    }

    fn signum(&self) -> Self {
        Self::signum(*self)
    }

    fn is_positive(&self) -> bool {
        Self::is_sign_positive(*self)
    }

    fn is_negative(&self) -> bool {
        Self::is_sign_negative(*self)
    }
}

macro_rules! powers {
    ($($Exponent:ty: $method:ident),*) => {$(
        impl<C: Carrier> Pow<$Exponent> for Variable<C> {
            type Output = Self;

            #[hot]
            fn pow(self, exponent: $Exponent) -> Self {
                self.$method(exponent)
            }
        }
    )*};
}
powers!(Self: powf, f64: powf, i32: powi);

impl<C: Carrier> FromPrimitive for Variable<C> {
    fn from_i64(n: i64) -> Option<Self> {
        f64::from_i64(n).map(Self::constant)
    }

    fn from_u64(n: u64) -> Option<Self> {
        f64::from_u64(n).map(Self::constant)
    }

    fn from_f64(value: f64) -> Option<Self> {
        Some(Self::constant(value))
    }
}

impl<C: Carrier> AbsDiffEq for Variable<C> {
    type Epsilon = Self;

    fn default_epsilon() -> Self {
        Self::constant(f64::default_epsilon())
    }

    fn abs_diff_eq(&self, other: &Self, epsilon: Self) -> bool {
        let holds = self.value.abs_diff_eq(&other.value, epsilon.value);
        self.is_near(*other, epsilon.value, holds)
    }
}

impl<C: Carrier> RelativeEq for Variable<C> {
    fn default_max_relative() -> Self {
        Self::constant(f64::default_max_relative())
    }

    fn relative_eq(&self, other: &Self, epsilon: Self, max_relative: Self) -> bool {
        let holds = (self.value).relative_eq(&other.value, epsilon.value, max_relative.value);
        self.is_near(*other, epsilon.value, holds)
    }
}

impl<C: Carrier> UlpsEq for Variable<C> {
    fn default_max_ulps() -> u32 {
        f64::default_max_ulps()
    }

    fn ulps_eq(&self, other: &Self, epsilon: Self, max_ulps: u32) -> bool {
        let holds = self.value.ulps_eq(&other.value, epsilon.value, max_ulps);
        self.is_near(*other, epsilon.value, holds)
    }
}
