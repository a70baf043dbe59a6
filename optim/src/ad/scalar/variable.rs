//! The wrapper itself: construction and printing.

use std::fmt;

use super::{Binary, Carrier, Origin, Unary};

/// A value that depends on the variables, with its derivatives.
// The origin parts the value from the lanes. Beside one, the compiler would pack the two together
// and shift every register by one.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Variable<C> {
    pub(crate) value: f64,
    pub(crate) origin: Origin,
    pub(crate) derivatives: C,
}

impl<C: Carrier> Variable<C> {
    #[hot]
    pub(crate) const fn new(value: f64, derivatives: C, origin: Origin) -> Self {
        Self {
            value,
            origin,
            derivatives,
        }
    }

    #[hot]
    pub(crate) const fn constant(value: f64) -> Self {
        Self::new(value, C::CONSTANT, Origin::NONE)
    }

    #[hot]
    pub(crate) fn with_value(self, value: f64) -> Self {
        Self::new(value, self.derivatives, self.origin)
    }

    #[hot]
    pub(crate) fn apply(self, rule: Unary) -> Self {
        Self::new(rule.value, C::unary(self, rule), self.origin)
    }

    /// Applies a function of two arguments, of which the second may be data.
    #[hot]
    pub(crate) fn apply_with<R: Real<C>>(self, other: R, rule: Binary) -> Self {
        if R::VARIES {
            let other = other.variable();
            Self::new(
                rule.value,
                C::binary(self, other, rule),
                self.origin | other.origin,
            )
        } else {
            self.apply(rule.along(0))
        }
    }
}

/// An `f64` or a [`Variable`]: what can stand where the plain function has an `f64`.
#[diagnostic::on_unimplemented(message = "expected `f64`, found `{Self}`", label = "not an `f64`")]
pub trait Real<C>: Copy + fmt::Debug + PartialEq + 'static {
    const VARIES: bool;

    fn plain(self) -> f64;

    fn variable(self) -> Variable<C>;

    fn numbers(slice: &[Self]) -> Numbers<'_, C>;
}

/// A slice of either.
pub enum Numbers<'a, C> {
    Data(&'a [f64]),
    Variables(&'a [Variable<C>]),
}

impl<C: Carrier> Real<C> for f64 {
    const VARIES: bool = false;

    #[hot]
    fn plain(self) -> f64 {
        self
    }

    #[hot]
    fn variable(self) -> Variable<C> {
        Variable::constant(self)
    }

    #[hot]
    fn numbers(slice: &[Self]) -> Numbers<'_, C> {
        Numbers::Data(slice)
    }
}

impl<C: Carrier> Real<C> for Variable<C> {
    const VARIES: bool = true;

    #[hot]
    fn plain(self) -> f64 {
        self.value
    }

    #[hot]
    fn variable(self) -> Self {
        self
    }

    #[hot]
    fn numbers(slice: &[Self]) -> Numbers<'_, C> {
        Numbers::Variables(slice)
    }
}

impl<C: Carrier> Default for Variable<C> {
    #[hot]
    fn default() -> Self {
        Self::constant(0.0)
    }
}

macro_rules! from_lossless {
    ($($source:ty)*) => {$(
        impl<C: Carrier> From<$source> for Variable<C> {
            #[hot]
            fn from(source: $source) -> Self {
                Self::constant(source.into())
            }
        }
    )*};
}
from_lossless!(f64 f32 i8 i16 i32 u8 u16 u32 bool);

macro_rules! format_value {
    ($($style:ident)*) => {$(
        impl<C> fmt::$style for Variable<C> {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::$style::fmt(&self.value, formatter)
            }
        }
    )*};
}
format_value!(Debug Display LowerExp UpperExp);
