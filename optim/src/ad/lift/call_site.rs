//! One call in a rewritten body. Its route or callee decides what becomes of its arguments.

use std::marker::PhantomData;

use nalgebra::Matrix;

use super::callee::{Callee, Lifting};
use super::mode::Static;
use super::receiver::{Branch, Held, Proxy};
use super::refusable::Refusable;
use super::route::{AsWritten, Generic, Missing, Product};
use super::{
    Annotated, Call, HoldsReals, IntoLifted, Keep, LiftOperand, Route, Unannotated, Unknown, Varies,
};
use crate::ad::scalar::Variable;

/// Carries the inferred `R` from the callee to the arguments. `P` is [`Now`] or [`IfReached`].
pub struct CallSite<R, P>(PhantomData<fn(R) -> R>, P);

impl<R, P: Copy> Clone for CallSite<R, P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, P: Copy> Copy for CallSite<R, P> {}

/// A variable that would lose its derivative is refused as the body is checked.
///
/// It holds an integer literal, whose type [`After`] settles. Until then the check is ambiguous, which
/// gives the call time to say what its parameters are.
#[derive(Clone, Copy)]
pub struct Now<Delay>(pub Delay);

pub struct After<T>(pub T);

impl<T> After<T> {
    #[hot]
    pub fn check<R>(self, _: CallSite<R, Now<i32>>) -> T {
        self.0
    }
}

#[diagnostic::on_unimplemented(
    message = "a variable is passed to code that is not `#[differentiable]`",
    label = "this goes where plain numbers are expected, so the derivative would be lost",
    note = "add `#[differentiable]` to the function, `impl` block or struct; for another crate's function, wrap it in one with `#[differentiable(derivatives = ..)]`",
    note = "if the value comes from a parameter that never depends on the variables, mark that parameter `#[data]`"
)]
pub trait Checks<Argument, Parameter> {
    fn pass(argument: Argument) -> Parameter;
}

macro_rules! delays {
    ($($Integer:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<Argument: PassesAs<Parameter>, Parameter> Checks<Argument, Parameter> for $Integer {
            #[hot]
            fn pass(argument: Argument) -> Parameter {
                argument.pass_as()
            }
        }
    )*};
}
delays!(i32 u8);

/// It is refused only if variables ever reach the body: the function within fails to compile once
/// it is called from code that is.
#[derive(Clone, Copy)]
pub struct IfReached<F>(pub F);

impl<R, P> CallSite<R, P> {
    #[hot]
    pub fn new(policy: P) -> Self {
        Self(PhantomData, policy)
    }

    #[hot]
    pub fn callee(self, callee: R) -> R::Tag
    where
        R: Callee,
    {
        callee.tag()
    }

    /// Settles the route of a call on `receiver`, which is taken as `Guess` unless the method says.
    #[hot]
    pub fn settle<Guess, T>(
        self,
        receiver: T,
        _: Guess,
        _: impl Fn(Route<Unknown, Guess, T>) -> R,
    ) -> T {
        receiver
    }

    #[hot]
    pub fn takes<Mode>(self, _: Mode) -> bool
    where
        R: Branch<Mode>,
    {
        R::TAKEN
    }

    #[hot]
    pub fn enter<Mode>(self, _: Mode) -> R::Entry
    where
        R: Branch<Mode>,
    {
        R::enter()
    }

    #[hot]
    pub fn hold<T, X>(self, receiver: T, call: X) -> Held<R, T, X>
    where
        Self: Allows,
    {
        self.allow();
        Held::new(receiver, call)
    }

    #[hot]
    pub fn argument<T, C>(self, value: T, call: Call<'_, C, ()>) -> Argument<'_, R, P, T, C> {
        Argument(value, call.keep, self.1, PhantomData)
    }
}

#[diagnostic::on_unimplemented(
    message = "a method that is not `#[differentiable]` is called on a value that holds variables",
    label = "this method takes plain numbers, so the derivative would be lost",
    note = "add `#[differentiable]` to the method's `impl` block, and to its trait and supertraits if they are yours"
)]
pub trait Allows: Sized {
    #[hot]
    fn allow(self) {}
}

macro_rules! allowed {
    ($([$($generics:tt)*] $Kind:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<Mode, Leaf: ?Sized, P, $($generics)*> Allows for CallSite<Route<$Kind, Mode, Leaf>, P> {}
    )*};
}
allowed!([Tag] Annotated<Tag, Mode>, [] Unknown, [] Generic, [] AsWritten, [] Product);

#[diagnostic::do_not_recommend]
impl<Mode, Leaf: ?Sized, F: Fn()> Allows for CallSite<Route<Missing, Mode, Leaf>, IfReached<F>> {
    fn allow(self) {
        self.1.0();
    }
}

/// An annotated method or associated function, named by its path.
impl<P: Proxy, Mode, Leaf: ?Sized> Callee for Route<Annotated<P, Mode>, Mode, Leaf> {
    type Tag = P::Of<PhantomData<Leaf>, ()>;

    #[hot]
    fn tag(self) -> Self::Tag {
        P::of(PhantomData, ())
    }
}

impl<Leaf: ?Sized> Callee for Route<Unknown, Static, Leaf> {
    type Tag = Unannotated;

    #[hot]
    fn tag(self) -> Unannotated {
        Unannotated
    }
}

/// The result of `Type::function(..)`, from which the type's generic arguments may be inferred.
pub struct Made<R, T>(T, PhantomData<R>);

impl<R, P> CallSite<R, P> {
    #[hot]
    pub fn made<T>(self, result: T) -> Made<R, T> {
        Made(result, PhantomData)
    }
}

macro_rules! constructors {
    ($([$($generics:tt)*] $Result:ty),*) => {$(
        impl<T, $($generics)*> Made<Route<Unknown, Static, T>, $Result> {
            #[hot]
            pub fn result(self) -> $Result {
                self.0
            }
        }
    )*};
}
constructors!([] T, [] Option<T>, [E] Result<T, E>);

pub trait MadeOther<T> {
    fn result(self) -> T;
}

impl<R, T> MadeOther<T> for Made<R, T> {
    #[hot]
    fn result(self) -> T {
        self.0
    }
}

pub struct Argument<'k, R, P, T, C>(T, &'k Keep, P, PhantomData<(R, C)>);

impl<'k, Mode, Leaf: ?Sized, P, T, C> Argument<'k, Route<Generic, Mode, Leaf>, P, T, C>
where
    T: LiftOperand<'k, C>,
{
    #[hot]
    pub fn pass(self) -> T::Argument {
        self.0.argument(self.1)
    }
}

impl<'k, P, T: HoldsReals + IntoLifted<C, &'k Keep>, C> Argument<'k, Lifting, P, T, C> {
    #[hot]
    pub fn pass(self) -> T::Lifted {
        self.0.into_lifted(self.1)
    }
}

/// Where the factor's scalar is not yet known, this makes it a variable.
impl<'a, Mode, Leaf: ?Sized, P, C, R, Q, S>
    Argument<'_, Route<Product, Mode, Leaf>, P, &'a Matrix<Variable<C>, R, Q, S>, C>
{
    #[hot]
    pub fn pass(self) -> &'a Matrix<Variable<C>, R, Q, S> {
        self.0
    }
}

/// The callees that take plain numbers, unless they are generic.
macro_rules! foreign {
    ($([$($generics:tt)*] $Callee:ty;)*) => {$(
        impl<T: Varies, Delay, C, $($generics)*> Argument<'_, $Callee, Now<Delay>, T, C> {
            #[hot]
            pub fn pass<Parameter>(self) -> Parameter
            where
                Delay: Checks<T, Parameter>,
            {
                Delay::pass(self.0)
            }
        }

        impl<T: Refusable, F: Fn(), C, $($generics)*> Argument<'_, $Callee, IfReached<F>, T, C> {
            pub fn pass(self) -> T::Plain {
                self.0.refused(&self.2.0)
            }
        }
    )*};
}
foreign! {
    [] Unannotated;
    [Mode, Leaf: ?Sized] Route<Unknown, Mode, Leaf>;
}

impl<T: Varies<Plain: Sized>, P, C, Mode, Leaf: ?Sized>
    Argument<'_, Route<Missing, Mode, Leaf>, P, T, C>
{
    pub fn pass(self) -> T::Plain {
        unreachable!("the call is refused when it is compiled")
    }
}

pub trait ArgumentOther<T> {
    fn pass(self) -> T;
}

impl<R, P, T, C> ArgumentOther<T> for Argument<'_, R, P, T, C> {
    #[hot]
    fn pass(self) -> T {
        self.0
    }
}

/// The coercions of an argument, as a bound, which can carry a message where a mismatch cannot.
pub trait PassesAs<Parameter> {
    fn pass_as(self) -> Parameter;
}

macro_rules! coercions {
    ($([$($generics:tt)*] $Argument:ty => $Parameter:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> PassesAs<$Parameter> for $Argument {
            #[hot]
            fn pass_as(self) -> $Parameter {
                self
            }
        }
    )*};
}
coercions! {
    [T] T => T;
    ['a, T] &'a Vec<T> => &'a [T];
    ['a, T] &'a mut Vec<T> => &'a mut [T];
    ['a, T, const N: usize] &'a [T; N] => &'a [T];
    ['a, T, const N: usize] &'a mut [T; N] => &'a mut [T];
}
