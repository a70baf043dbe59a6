//! The smooth methods of `f64`, under the same names.

use super::{Carrier, Real, Variable, elementary};

macro_rules! smooth {
    ($($name:ident)*) => {$(
        #[hot]
        pub fn $name(self) -> Self {
            self.apply(elementary::$name(self.value))
        }
    )*};
}

macro_rules! unit_slope {
    ($($name:ident)*) => {$(
        #[hot]
        pub fn $name(self) -> Self {
            self.with_value(self.value.$name())
        }
    )*};
}

macro_rules! conversions {
    ($($name:ident -> $Integer:ty),*) => {$(
        #[hot]
        pub fn $name(&self) -> Option<$Integer> {
            num_traits::ToPrimitive::$name(&self.for_cast())
        }
    )*};
}

macro_rules! refused {
    ($($name:ident -> $Output:ty,)*) => {$(
        pub fn $name(self) -> $Output
        where
            for<'any> &'any f64: HasBits,
        {
            self.value.$name()
        }
    )*};
}

/// Implemented for nothing; it exists for its message.
#[diagnostic::on_unimplemented(
    message = "the bits of a variable cannot be read: its derivative would be lost",
    label = "this value depends on the variables",
    note = "use arithmetic instead; for a key or a log, which need no derivative, take `optim::constant(..)`"
)]
pub trait HasBits {}

impl<C: Carrier> Variable<C> {
    smooth!(recip sqrt cbrt exp exp2 exp_m1 ln log2 log10 ln_1p);
    smooth!(sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh);
    unit_slope!(next_up next_down);
    refused! {
        to_bits -> u64,
        to_be_bytes -> [u8; 8],
        to_le_bytes -> [u8; 8],
        to_ne_bytes -> [u8; 8],
    }

    conversions!(to_usize -> usize, to_isize -> isize, to_u32 -> u32, to_i32 -> i32, to_u64 -> u64, to_i64 -> i64);

    /// num-traits' conversion, which leaves a variable as it is.
    #[hot]
    pub fn to_f64(&self) -> Option<Self> {
        Some(*self)
    }

    #[hot]
    pub fn sin_cos(self) -> (Self, Self) {
        (self.sin(), self.cos())
    }

    #[hot]
    pub fn powi(self, exponent: i32) -> Self {
        self.apply(elementary::powi(self.value, exponent))
    }

    #[hot]
    pub fn powf<R: Real<C>>(self, exponent: R) -> Self {
        if R::VARIES {
            self.apply_with(exponent, elementary::power(self.value, exponent.plain()))
        } else {
            self.apply(elementary::powf(self.value, exponent.plain()))
        }
    }

    #[hot]
    pub(crate) fn exponent_of(self, base: f64) -> Self {
        self.apply(elementary::power(base, self.value).along(1))
    }

    #[hot]
    pub fn log<R: Real<C>>(self, base: R) -> Self {
        let ratio = if R::VARIES {
            self.ln() / base.variable().ln()
        } else {
            self.ln() / base.plain().ln()
        };
        ratio.with_value(self.value.log(base.plain()))
    }

    #[hot]
    pub fn hypot(self, other: impl Real<C>) -> Self {
        self.apply_with(other, elementary::hypot(self.value, other.plain()))
    }

    #[hot]
    pub fn atan2(self, x: impl Real<C>) -> Self {
        self.apply_with(x, elementary::atan2(self.value, x.plain()))
    }

    #[hot]
    pub fn mul_add<A: Real<C>, B: Real<C>>(self, factor: A, term: B) -> Self {
        let product = if A::VARIES {
            self * factor.variable()
        } else {
            self * factor.plain()
        };
        let sum = if B::VARIES {
            product + term.variable()
        } else {
            product
        };
        sum.with_value(self.value.mul_add(factor.plain(), term.plain()))
    }

    #[hot]
    pub fn midpoint(self, other: impl Real<C>) -> Self {
        (self * 0.5 + other.variable() * 0.5).with_value(self.value.midpoint(other.plain()))
    }

    #[hot]
    pub fn to_degrees(self) -> Self {
        (self * 1.0_f64.to_degrees()).with_value(self.value.to_degrees())
    }

    #[hot]
    pub fn to_radians(self) -> Self {
        (self * 1.0_f64.to_radians()).with_value(self.value.to_radians())
    }
}
