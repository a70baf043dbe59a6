//! What is accepted as a column of data.

use std::ops::Deref;

use nalgebra::{Dim, RawStorage, Scalar, Vector};

/// A column of data: a slice, an array, a `Vec`, an nalgebra vector, or with the `ndarray` feature
/// a one-dimensional array or view.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a column of data",
    label = "expected a slice, an array, a `Vec` or a vector",
    note = "collect an iterator into a `Vec` first; an ndarray array needs optim's `ndarray` feature"
)]
pub trait Series: Sealed {
    /// One entry.
    type Item;

    #[doc(hidden)]
    fn items(&self) -> Items<'_, Self::Item>;
}

pub trait Sealed {}

/// The entries, copied only if they were not side by side.
pub enum Items<'a, T> {
    Borrowed(&'a [T]),
    Copied(Vec<T>),
}

impl<T> Deref for Items<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            Self::Borrowed(items) => items,
            Self::Copied(items) => items,
        }
    }
}

macro_rules! series {
    ($([$($generics:tt)*] $Series:ty, |$series:ident| $items:expr;)*) => {$(
        impl<$($generics)*> Sealed for $Series {}

        impl<$($generics)*> Series for $Series {
            type Item = T;

            fn items(&self) -> Items<'_, T> {
                let $series = self;
                $items
            }
        }
    )*};
}

series! {
    [T] [T], |series| Items::Borrowed(series);
    [T, const N: usize] [T; N], |series| Items::Borrowed(series);
    [T] Vec<T>, |series| Items::Borrowed(series);
    [T] Box<[T]>, |series| Items::Borrowed(series);
    [T, S: Series<Item = T> + ?Sized] &S, |series| S::items(series);
    [T, S: Series<Item = T> + ?Sized] &mut S, |series| S::items(series);
    [T: Scalar, N: Dim, S: RawStorage<T, N>] Vector<T, N, S>, |series| Items::Copied(series.iter().cloned().collect());
}

/// Asks whether a predictor holds only finite numbers. For a type that is not `Finite`, method
/// lookup falls back on [`ScreenOther`].
pub struct Screen<'a, T: ?Sized>(pub &'a T);

impl<T: Finite + ?Sized> Screen<'_, T> {
    #[inline]
    pub fn passes(&self) -> bool {
        self.0.all_finite()
    }
}

pub trait ScreenOther {
    #[inline]
    fn passes(&self) -> bool {
        true
    }
}

impl<T: ?Sized> ScreenOther for Screen<'_, T> {}

pub trait Finite {
    fn all_finite(&self) -> bool;
}

macro_rules! finite {
    ($([$($generics:tt)*] $Type:ty, |$value:pat_param| $finite:expr;)*) => {$(
        impl<$($generics)*> Finite for $Type {
            #[inline]
            fn all_finite(&self) -> bool {
                let $value = self;
                $finite
            }
        }
    )*};
}

finite! {
    [] f64, |value| value.is_finite();
    [] f32, |value| value.is_finite();
    [] usize, |_| true;
    [] bool, |_| true;
    [T: Finite] [T], |items| items.iter().all(T::all_finite);
    [T: Finite, const N: usize] [T; N], |items| items[..].all_finite();
    [T: Finite] Vec<T>, |items| items[..].all_finite();
    [A: Finite, B: Finite] (A, B), |(a, b)| a.all_finite() && b.all_finite();
    [A: Finite, B: Finite, C: Finite] (A, B, C), |(a, b, c)| a.all_finite() && b.all_finite() && c.all_finite();
    [N: Dim, S: RawStorage<f64, N>] Vector<f64, N, S>, |vector| vector.iter().all(f64::all_finite);
}
