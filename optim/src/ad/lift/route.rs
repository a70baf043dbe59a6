//! Finding out, from its receiver's type, what kind of method a call reaches.
//!
//! An annotated method `m` has a hidden neighbour that returns [`Annotated`]. A call looks for it in
//! a closure that never runs, and a trait declared beside the call answers [`Unknown`] for every
//! other type. That trait would end autoderef at once, so pointers are peeled off first.

use std::marker::PhantomData;
use std::ops::Deref;

use super::multiplier::{Dots, Multiplies};
use super::{Library, Varies};

/// How a method takes its receiver.
pub mod mode {
    pub struct Shared;
    pub struct Mutable;
    pub struct Owned;
    /// Either shared or owned, for a place that can be copied from but not moved.
    pub struct Readable;
    /// An associated function.
    pub struct Static;
}

/// The answer for an annotated method, whose counterpart on variables is a method of `Proxy`.
pub struct Annotated<Proxy, Mode>(pub PhantomData<(Proxy, Mode)>);

pub struct Unknown;

/// A method that is generic over the receiver's scalar: receiver and arguments are lifted.
pub struct Generic;

/// A product that reads data where it lies.
pub struct Product;

/// A method that is called as written.
pub struct AsWritten;

/// A method of the plain struct that its twin lacks.
pub struct Missing;

/// The receiver of a trait's method that has no counterpart behind `dyn`.
#[diagnostic::on_unimplemented(
    message = "this method cannot take variables through `dyn`, since it or its trait is generic",
    label = "the receiver is a `{Self}`",
    note = "take the receiver by a bound, as in `&impl Trait`, or as an enum of the types that have the trait"
)]
pub trait Concrete: Sized {}

#[diagnostic::do_not_recommend]
impl<T> Concrete for T {}

/// A twin of an annotated struct or enum.
pub trait IsTwin: Varies {}

/// What is known of a call: the kind of method, how it takes its receiver, and the type it is on.
pub struct Route<Kind, Mode, Leaf: ?Sized>(PhantomData<(Kind, Mode, *const Leaf)>);

impl<Kind, Mode, Leaf: ?Sized> Route<Kind, Mode, Leaf> {
    pub(super) const NEW: Self = Self(PhantomData);
}

/// What method lookup sees through.
pub trait Pointer: Deref {}

macro_rules! pointers {
    ($($Pointer:ty),*) => {$(impl<T: ?Sized> Pointer for $Pointer {})*};
}
pointers!(
    &T,
    &mut T,
    Box<T>,
    std::rc::Rc<T>,
    std::sync::Arc<T>,
    std::cell::Ref<'_, T>,
    std::cell::RefMut<'_, T>,
    std::sync::MutexGuard<'_, T>,
    std::sync::RwLockReadGuard<'_, T>,
    std::sync::RwLockWriteGuard<'_, T>
);

pub trait Answer<Guess> {
    type Kind;
    type Mode;
}

impl<Proxy, Mode, Guess> Answer<Guess> for Annotated<Proxy, Mode> {
    type Kind = Self;
    type Mode = Mode;
}

impl<Guess> Answer<Guess> for Unknown {
    type Kind = Self;
    type Mode = Guess;
}

impl<Guess, Leaf: ?Sized + Pointer> Route<Unknown, Guess, Leaf> {
    pub fn peel(self) -> Route<Unknown, Guess, Leaf::Target> {
        Route::NEW
    }
}

impl<Guess, Leaf: ?Sized> Route<Unknown, Guess, Leaf> {
    pub fn ask<A: Answer<Guess>>(self, _: impl Fn(&Leaf) -> A) -> Route<A::Kind, A::Mode, Leaf> {
        Route::NEW
    }
}

macro_rules! verdicts {
    ($($method:ident: $Kind:ident if $Bound:ident;)*) => {
        $(impl<Guess, Leaf: ?Sized + $Bound> Route<Unknown, Guess, Leaf> {
            pub fn $method<Mode>(self, _: Mode) -> Route<$Kind, Mode, Leaf> {
                Route::NEW
            }
        })*

        /// Each step leaves a route that is settled already as it is.
        pub trait RouteOther<Leaf: ?Sized>: Sized {
            fn peel(self) -> Self {
                self
            }

            fn ask<A>(self, _: impl Fn(&Leaf) -> A) -> Self {
                self
            }

            $(fn $method<Mode>(self, _: Mode) -> Self {
                self
            })*
        }
    };
}
verdicts! {
    or_matrix_product: Product if Multiplies;
    or_dot_product: Product if Dots;
    or_generic: Generic if Library;
    or_library: AsWritten if Library;
    or_missing: Missing if IsTwin;
    or_container: AsWritten if Varies;
}

impl<Kind, Mode, Leaf: ?Sized> RouteOther<Leaf> for Route<Kind, Mode, Leaf> {}

/// Gives a type, named as in an expression, the start of a route to its associated functions.
pub trait Owner {
    #[hot]
    fn __route() -> Route<Unknown, mode::Static, Self> {
        Route::NEW
    }
}

impl<T: ?Sized> Owner for T {}
