//! `a.iter().zip(b).map(|(x, y)| x * y).sum()`, which a tape takes as one dot product if both are slices.

use std::iter::{Once, Zip, once};
use std::marker::PhantomData;
use std::slice::Iter;

use crate::ad::scalar::{Carrier, Variable, add_up};

/// Fewer products take less time as separate nodes.
const SHORTEST: usize = 12;

/// What yields the numbers of a slice by reference.
pub trait Listing<'a> {
    type Number: 'a;

    fn slice(self) -> &'a [Self::Number];
}

macro_rules! listings {
    ($([$($generics:tt)*] $List:ty, |$list:ident| $slice:expr;)*) => {$(
        impl<'a, T, $($generics)*> Listing<'a> for $List {
            type Number = T;

            #[hot]
            fn slice(self) -> &'a [T] {
                let $list = self;
                $slice
            }
        }
    )*};
}
listings! {
    [] Iter<'a, T>, |items| items.as_slice();
    [] &'a [T], |slice| slice;
    [] &'a Vec<T>, |vector| vector;
    [const N: usize] &'a [T; N], |array| array;
}

/// Two kinds of number, of which one is data and the other is not.
pub trait Mixes<Other, C>: Sized {
    fn sorted<'a>(own: &'a [Self], other: &'a [Other]) -> (&'a [Variable<C>], &'a [f64]);
}

impl<C> Mixes<f64, C> for Variable<C> {
    #[hot]
    fn sorted<'a>(own: &'a [Self], other: &'a [f64]) -> (&'a [Self], &'a [f64]) {
        (own, other)
    }
}

impl<C> Mixes<Variable<C>, C> for f64 {
    #[hot]
    fn sorted<'a>(own: &'a [f64], other: &'a [Variable<C>]) -> (&'a [Variable<C>], &'a [f64]) {
        (other, own)
    }
}

/// The receiver and the argument of such a `zip`.
pub struct Zipped<A, B, C>(A, B, PhantomData<C>);

impl<A, B, C> Zipped<A, B, C> {
    #[hot]
    pub fn new(left: A, right: B) -> Self {
        Self(left, right, PhantomData)
    }
}

impl<'a, 'b, A, B, C> Zipped<A, B, C>
where
    A: Listing<'a, Number: Mixes<B::Number, C>>,
    B: Listing<'b>,
{
    #[hot]
    pub fn zipped(self) -> Slices<'a, 'b, A::Number, B::Number, C> {
        Slices(self.0.slice(), self.1.slice(), PhantomData)
    }
}

pub trait ZippedOther {
    type Pairs;

    fn zipped(self) -> Self::Pairs;
}

impl<A: Iterator, B: IntoIterator, C> ZippedOther for Zipped<A, B, C> {
    type Pairs = Zip<A, B::IntoIter>;

    #[hot]
    fn zipped(self) -> Self::Pairs {
        self.0.zip(self.1)
    }
}

pub struct Slices<'a, 'b, A, B, C>(&'a [A], &'b [B], PhantomData<C>);

impl<'a, 'b, A: Mixes<B, C>, B, C: Carrier> Slices<'a, 'b, A, B, C> {
    /// Gives the whole sum as its one item. The macro has seen that `times` only multiplies.
    #[hot]
    pub fn map(self, times: impl Fn((&'a A, &'b B)) -> Variable<C>) -> Once<Variable<C>> {
        let length = self.0.len().min(self.1.len());
        if const { C::IS_TAPE } && length >= SHORTEST {
            let (variables, data) = A::sorted(&self.0[..length], &self.1[..length]);
            if let Some(total) = C::dot(variables, data) {
                return once(total);
            }
        }
        once(add_up(self.0.iter().zip(self.1), &times))
    }
}
