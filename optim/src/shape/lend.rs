//! The variables as the argument that a function declares.

use std::ops::Deref;

use nalgebra::{Const, Dyn};

use super::unchanged::Stamp;
use super::{Gather, Layout, Reader, Shape};
use crate::base::pool::Pooled;

/// For variables that are taken by value.
#[hot]
pub fn gather<X: Shape + Gather<S>, S>(
    scalars: &[S],
    layout: &Layout,
) -> <X as Gather<S>>::Gathered {
    <X as Gather<S>>::gather(&mut Reader::new(scalars, X::EXTENT, layout))
}

/// Where a size keeps variables that are taken by reference. Nothing is allocated once warm.
pub trait Lender {
    /// A reference to it coerces to `&T`.
    type Lent<T: 'static>;

    fn lend<X: Shape + Gather<S>, S>(
        scalars: &[S],
        layout: &Layout,
    ) -> Self::Lent<<X as Gather<S>>::Gathered>;
}

impl<const N: usize> Lender for Const<N> {
    type Lent<T: 'static> = T;

    #[hot]
    fn lend<X: Shape + Gather<S>, S>(scalars: &[S], _: &Layout) -> <X as Gather<S>>::Gathered {
        <X as Gather<S>>::gather(&mut Reader::fixed(scalars))
    }
}

impl Lender for Dyn {
    type Lent<T: 'static> = Loan<T>;

    #[hot]
    fn lend<X: Shape + Gather<S>, S>(
        scalars: &[S],
        layout: &Layout,
    ) -> Loan<<X as Gather<S>>::Gathered> {
        let (stamp, mut pooled) = (
            Stamp::of(scalars, layout),
            Pooled::<Option<Kept<_>>>::take(),
        );
        let reader = || Reader::new(scalars, X::EXTENT, layout);
        match &mut *pooled {
            Some(kept) if stamp.is_some() && kept.stamp == stamp => {}
            Some(kept) => {
                <X as Gather<S>>::refill(&mut kept.variables, &mut reader());
                kept.stamp = stamp;
            }
            empty => {
                let variables = <X as Gather<S>>::gather(&mut reader());
                *empty = Some(Kept { variables, stamp });
            }
        }
        Loan(pooled)
    }
}

struct Kept<T> {
    variables: T,
    stamp: Option<Stamp>,
}

pub struct Loan<T: 'static>(Pooled<Option<Kept<T>>>);

impl<T> Deref for Loan<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0.as_ref().expect("filled when lent").variables
    }
}

/// For variables that are taken as `&[T]`, where `X` is `Vec<T>`.
#[hot]
pub fn lend_slice<'a, X: List<S>, S>(scalars: &'a [S], layout: &Layout) -> SliceLoan<'a, X::Item> {
    match X::as_items(scalars) {
        Some(items) => SliceLoan::Viewed(items),
        None => SliceLoan::Gathered(X::gather_items(scalars, layout)),
    }
}

pub trait List<S> {
    type Item: 'static;

    fn as_items(scalars: &[S]) -> Option<&[Self::Item]>;

    fn gather_items(scalars: &[S], layout: &Layout) -> Loan<Vec<Self::Item>>;
}

impl<S, T: Gather<S>> List<S> for Vec<T>
where
    Self: Shape + Gather<S, Gathered = Vec<T::Gathered>>,
{
    type Item = T::Gathered;

    #[hot]
    fn as_items(scalars: &[S]) -> Option<&[T::Gathered]> {
        T::view(scalars)
    }

    #[hot]
    fn gather_items(scalars: &[S], layout: &Layout) -> Loan<Vec<T::Gathered>> {
        Dyn::lend::<Self, S>(scalars, layout)
    }
}

pub enum SliceLoan<'a, T: 'static> {
    Viewed(&'a [T]),
    Gathered(Loan<Vec<T>>),
}

impl<T> Deref for SliceLoan<'_, T> {
    type Target = [T];

    #[hot]
    fn deref(&self) -> &[T] {
        match self {
            Self::Viewed(items) => items,
            Self::Gathered(items) => items,
        }
    }
}

/// ndarray's `ArrayView`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the variables of a function",
    note = "an ndarray view must hold `f64`s in one or two dimensions, and needs optim's `ndarray` feature"
)]
pub trait View {
    type Owned: Shape;

    /// For a `Gate`.
    const IS_VIEW: bool = true;
}
