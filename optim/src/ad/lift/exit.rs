//! Casts, and the deliberate way to drop a derivative.

use std::marker::PhantomData;

use crate::ad::scalar::{Carrier, Real, Variable};

/// The value of a variable as plain data, with its derivative dropped on purpose.
///
/// Use it to log a value, or to hold a weight or a step size still while the rest is
/// differentiated. Outside an annotated function it returns its argument.
///
/// ```
/// use optim::prelude::*;
///
/// #[objective]
/// fn cost(x: f64) -> f64 {
///     optim::constant(x) * x
/// }
///
/// assert_eq!(cost(3.0), 9.0);
/// assert_eq!(cost.gradient(3.0)[0], 3.0);
/// ```
#[hot]
pub fn constant(value: impl Value) -> f64 {
    value.value()
}

#[diagnostic::on_unimplemented(message = "`optim::constant` takes an `f64`, not `{Self}`")]
pub trait Value {
    fn value(self) -> f64;
}

impl Value for f64 {
    #[hot]
    fn value(self) -> f64 {
        self
    }
}

impl<C> Value for Variable<C> {
    #[hot]
    fn value(self) -> f64 {
        self.value
    }
}

/// The operand of a cast, which may be a variable or anything else.
pub struct Exit<T>(pub T);

#[diagnostic::on_unimplemented(
    message = "a variable cannot be cast to `{Self}`: its derivative would be lost",
    label = "this cast drops the derivative",
    note = "keep it as `f64`"
)]
pub trait CastTarget<C>: Sized {
    type Output;

    fn cast(variable: Variable<C>, plain: impl FnOnce(f64) -> Self) -> Self::Output;
}

#[diagnostic::do_not_recommend]
impl<C> CastTarget<C> for f64 {
    type Output = Variable<C>;

    #[hot]
    fn cast(variable: Variable<C>, _: impl FnOnce(f64) -> f64) -> Variable<C> {
        variable
    }
}

macro_rules! integers {
    ($($Integer:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<C: Carrier> CastTarget<C> for $Integer {
            type Output = Self;

            #[hot]
            fn cast(variable: Variable<C>, plain: impl FnOnce(f64) -> Self) -> Self {
                plain(variable.for_cast())
            }
        }
    )*};
}
integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

impl<C> Exit<Variable<C>> {
    /// `plain` is the cast as it was written.
    #[hot]
    pub fn cast<Target: CastTarget<C>>(self, plain: impl FnOnce(f64) -> Target) -> Target::Output {
        Target::cast(self.0, plain)
    }
}

pub trait ExitData<T> {
    fn cast<Target>(self, plain: impl FnOnce(T) -> Target) -> Target;
}

impl<T> ExitData<T> for Exit<T> {
    #[hot]
    fn cast<Target>(self, plain: impl FnOnce(T) -> Target) -> Target {
        plain(self.0)
    }
}

/// Implemented for nothing; it exists for its message.
#[diagnostic::on_unimplemented(
    message = "on a reference to a number, this calls a method of your own trait, which variables do not have",
    label = "the plain function does not call `f64`'s method of this name",
    note = "make yours a `#[differentiable]` function, or dereference the number to call `f64`'s"
)]
pub trait MeansTheSame {}

/// `f64::from`, which leaves a variable as it is.
pub trait CastToFloat {
    type Float;

    fn cast(self) -> Self::Float;
}

impl<C> CastToFloat for Variable<C> {
    type Float = Self;

    #[hot]
    fn cast(self) -> Self {
        self
    }
}

macro_rules! casts {
    ($($Source:ty $(as $Via:ty)?),*) => {$(
        impl CastToFloat for $Source {
            type Float = f64;

            #[hot]
            fn cast(self) -> f64 {
                self $(as $Via)? as f64
            }
        }
    )*};
}
casts!(
    u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize, f32, f64, bool as u8
);

/// `powf` with a base that may be data, which then costs no derivative.
pub trait Power<C: Carrier>: Real<C> {
    #[hot]
    fn __powf(self, exponent: impl Real<C>, _: PhantomData<C>) -> Variable<C> {
        if Self::VARIES {
            self.variable().powf(exponent)
        } else {
            exponent.variable().exponent_of(self.plain())
        }
    }
}

impl<C: Carrier> Power<C> for f64 {}

impl<C: Carrier> Power<C> for Variable<C> {}
