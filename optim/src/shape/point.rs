//! What is accepted as a point, and what a result comes back as.

use std::borrow::Cow;

use nalgebra::{DVector, Dim, RawStorage, SVector, Vector};

use super::{Flat, listed_names};
use crate::names::Names;

/// The type of `min.x`.
pub trait Shape: Sized + 'static {
    /// The number of variables, if the type fixes it.
    const LENGTH: Option<usize> = None;

    /// The names that the type itself gives its variables, after that of the parameter.
    fn own_names() -> Option<Names> {
        None
    }

    fn from_flat(values: Vec<f64>) -> Self;

    fn to_flat(&self) -> Vec<f64>;
}

impl<T: Flat> Shape for T {
    const LENGTH: Option<usize> = Some(T::COUNT);

    fn own_names() -> Option<Names> {
        Some(listed_names::<T>(""))
    }

    fn from_flat(values: Vec<f64>) -> Self {
        T::read(&values)
    }

    fn to_flat(&self) -> Vec<f64> {
        let mut values = vec![0.0; T::COUNT];
        self.write(&mut values);
        values
    }
}

impl Shape for Vec<f64> {
    fn from_flat(values: Vec<f64>) -> Self {
        values
    }

    fn to_flat(&self) -> Vec<f64> {
        self.clone()
    }
}

impl Shape for DVector<f64> {
    fn from_flat(values: Vec<f64>) -> Self {
        Self::from_vec(values)
    }

    fn to_flat(&self) -> Vec<f64> {
        self.as_slice().to_vec()
    }
}

/// A value for variables of shape `X`, owned or borrowed.
///
/// | Variables | Accepted |
/// |---|---|
/// | `f64` | `f64`, `[f64; 1]` |
/// | `N` scalars, `[f64; N]`, `SVector<f64, N>` | `[f64; N]`, `SVector<f64, N>` |
/// | `&[f64]`, `&Vec<f64>`, `DVector<f64>` | any array, slice, `Vec` or nalgebra vector, or with the `ndarray` feature a one-dimensional array |
/// | a [`Parameters`](trait@crate::Parameters) struct | that struct |
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a point for variables of shape `{X}`",
    label = "expected one `f64` for each variable",
    note = "a fixed number of variables takes an array of exactly that length, and a struct takes that struct",
    note = "the variables are the first parameter, or the leading `f64`s; data comes after them"
)]
pub trait Point<X>: Coordinates<X> {}

#[diagnostic::do_not_recommend]
impl<X, P: Coordinates<X>> Point<X> for P {}

pub trait Coordinates<X> {
    /// `buffer` has room for every variable of a fixed shape.
    fn coordinates<'a>(&'a self, buffer: &'a mut [f64]) -> Cow<'a, [f64]>;
}

macro_rules! points {
    ($([$($generics:tt)*] $Point:ty => $Shape:ty, |$point:ident, $buffer:pat_param| $coordinates:expr;)*) => {$(
        points!(@one [$($generics)*] $Point => $Shape, |$point, $buffer| $coordinates);
        points!(@one [$($generics)*] &$Point => $Shape, |$point, $buffer| $coordinates);
    )*};
    (@one [$($generics:tt)*] $Point:ty => $Shape:ty, |$point:ident, $buffer:pat_param| $coordinates:expr) => {
        impl<$($generics)*> Coordinates<$Shape> for $Point {
            #[hot]
            fn coordinates<'a>(&'a self, $buffer: &'a mut [f64]) -> Cow<'a, [f64]> {
                let $point = self;
                Cow::from($coordinates)
            }
        }
    };
}

points! {
    [T: Flat] T => T, |point, buffer| {
        T::write(point, buffer);
        &*buffer
    };
    [] [f64; 1] => f64, |point, _| point.as_slice();
    [const N: usize] SVector<f64, N> => [f64; N], |point, _| point.as_slice();
    [const N: usize] [f64; N] => SVector<f64, N>, |point, _| point.as_slice();
}

macro_rules! points_of_any_length {
    ($($Shape:ty),*) => {$(
        points! {
            [const N: usize] [f64; N] => $Shape, |point, _| point.as_slice();
            [] Vec<f64> => $Shape, |point, _| point.as_slice();
            [] Box<[f64]> => $Shape, |point, _| &point[..];
            [] &[f64] => $Shape, |point, _| &point[..];
            [] &mut [f64] => $Shape, |point, _| &point[..];
            [N: Dim, S: RawStorage<f64, N>] Vector<f64, N, S> => $Shape, |point, _| point.iter().copied().collect::<Vec<_>>();
        }
    )*};
}
points_of_any_length!(Vec<f64>, DVector<f64>);
