//! The conversion where data and variables meet: it lifts what holds `f64` and passes the rest.
//!
//! Method lookup picks the first `lift` that applies: the inherent one, then the one that takes
//! `self`, then the one that takes `&mut self`.

use std::marker::PhantomData;

use super::keep::Lend;
use super::{HoldsReals, Keep, Lift};

/// `K` is the call's [`Keep`], or `()` in a function whose result could outlive one.
pub struct Join<T, K, C>(Option<T>, K, PhantomData<C>);

impl<T, K, C> Join<T, K, C> {
    #[hot]
    pub fn new(value: T, keep: K) -> Self {
        Self(Some(value), keep, PhantomData)
    }

    #[hot]
    fn take(&mut self) -> T {
        self.0.take().expect("lifted once")
    }
}

impl<T: HoldsReals + Lift<C>, K, C> Join<T, K, C> {
    #[hot]
    pub fn lift(mut self) -> T::Lifted {
        self.take().into_lifted()
    }
}

pub trait JoinBorrowed {
    type Output;

    fn lift(self) -> Self::Output;
}

impl<'a, T: ?Sized + HoldsReals + Lend<C>, C> JoinBorrowed for Join<&'a T, &'a Keep<C>, C> {
    type Output = &'a T::Lifted;

    #[hot]
    fn lift(mut self) -> Self::Output {
        self.1.lend(self.take())
    }
}

pub trait JoinOther<T> {
    fn lift(&mut self) -> T;
}

impl<T, K, C> JoinOther<T> for Join<T, K, C> {
    #[hot]
    fn lift(&mut self) -> T {
        self.take()
    }
}
