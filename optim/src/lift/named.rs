//! Types that the macro knows only by name: an alias or a `Parameters` struct is lifted, and any
//! other type is data.

use std::marker::PhantomData;

use num_dual::Dual2_64;

use super::{HoldsReals, Keep, Lift};

/// `Inspect::<T>::LIFTS` is the inherent constant where that applies, and the trait's elsewhere.
pub struct Inspect<T: ?Sized>(PhantomData<T>);

impl<T: HoldsReals + Lift<Dual2_64>> Inspect<T> {
    pub const LIFTS: bool = true;
}

pub trait InspectOther {
    const LIFTS: bool = false;
}

impl<T: ?Sized> InspectOther for Inspect<T> {}

pub struct Named<const LIFTS: bool>;

/// What `T` becomes in a rewritten body.
pub trait Resolve<T: ?Sized, C> {
    type Type: ?Sized;
}

impl<T: Lift<C>, C> Resolve<T, C> for Named<true> {
    type Type = T::Lifted;
}

impl<T: ?Sized, C> Resolve<T, C> for Named<false> {
    type Type = T;
}

/// A helper's parameter, of type `L` in its rewritten body, takes an argument of type `A`.
pub trait Accepts<A, C, L> {
    fn value(argument: A) -> L;

    fn reference<'a>(argument: &'a A, keep: &'a Keep<C>) -> &'a L;

    fn slice<'a>(argument: &'a [A], keep: &'a Keep<C>) -> &'a [L];
}

impl<A: Lift<C, Lifted = L>, C, L: Send + Sync + 'static> Accepts<A, C, L> for Named<true> {
    #[hot]
    fn value(argument: A) -> L {
        argument.into_lifted()
    }

    #[hot]
    fn reference<'a>(argument: &'a A, keep: &'a Keep<C>) -> &'a L {
        keep.lend(argument)
    }

    #[hot]
    fn slice<'a>(argument: &'a [A], keep: &'a Keep<C>) -> &'a [L] {
        keep.lend(argument)
    }
}

impl<L, C> Accepts<L, C, L> for Named<false> {
    #[hot]
    fn value(argument: L) -> L {
        argument
    }

    #[hot]
    fn reference<'a>(argument: &'a L, _: &'a Keep<C>) -> &'a L {
        argument
    }

    #[hot]
    fn slice<'a>(argument: &'a [L], _: &'a Keep<C>) -> &'a [L] {
        argument
    }
}

/// `Same` is `Self`, named through a constant that makes some check, such as compiling the plain
/// body. If the check fails the constant has no value, and rustc stays quiet about all that follows.
pub trait Gate<const CHECKED: bool> {
    type Same;
}

impl<T> Gate<true> for T {
    type Same = T;
}

/// The check that a struct may be given variables.
pub const fn holds_reals<T: HoldsReals>() -> bool {
    true
}
