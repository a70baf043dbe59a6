//! What is accepted as a point.

use std::borrow::Cow;

use nalgebra::{DMatrix, DVector, Dim, Matrix, RawStorage, SVector, Vector};

use super::lists::write_list;
use super::{Compound, Layout, Parameters, Sink};

/// A value for variables of shape `X`, owned or borrowed.
///
/// | Variables | Accepted |
/// |---|---|
/// | `f64` | `f64`, `[f64; 1]` |
/// | `N` scalars, `[f64; N]`, `SVector<f64, N>` | `[f64; N]`, `SVector<f64, N>` |
/// | nalgebra's `Point<f64, N>` | that point, `[f64; N]` |
/// | `&[f64]`, `&Vec<f64>`, `DVector<f64>`, `Array1<f64>` | any array, slice, `Vec` or nalgebra vector, or with the `ndarray` feature a one-dimensional array |
/// | `&[T]` or `&Vec<T>`, for another shape `T` | any array, slice or `Vec` of `T` |
/// | `DMatrix<f64>` | any nalgebra matrix |
/// | `Array2<f64>` | any two-dimensional ndarray array or view |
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

    /// Needed only if the extent of `X` is free.
    fn write_lengths(&self, _: &mut Layout) {}
}

/// Implements [`Coordinates`] for each type and for a reference to it.
macro_rules! points {
    ($([$($generics:tt)*] $Point:ty => $Shape:ty, |$point:ident, $buffer:pat_param| $coordinates:expr $(, |$layout:ident| $lengths:expr)?;)*) => {$(
        points!(@one [$($generics)*] $Point => $Shape, |$point, $buffer| $coordinates $(, |$layout| $lengths)?);
        points!(@one [$($generics)*] &$Point => $Shape, |$point, $buffer| $coordinates $(, |$layout| $lengths)?);
    )*};
    (@one [$($generics:tt)*] $Point:ty => $Shape:ty, |$point:ident, $buffer:pat_param| $coordinates:expr $(, |$layout:ident| $lengths:expr)?) => {
        impl<$($generics)*> Coordinates<$Shape> for $Point {
            #[hot]
            fn coordinates<'a>(&'a self, $buffer: &'a mut [f64]) -> Cow<'a, [f64]> {
                let $point = self;
                Cow::from($coordinates)
            }

            $(fn write_lengths(&self, $layout: &mut Layout) {
                let $point = self;
                $lengths;
            })?
        }
    };
}

points! {
    [T: Parameters] T => T, |point, buffer| if const { T::EXTENT.is_fixed() } {
        T::write(point, &mut &mut *buffer);
        Cow::Borrowed(&*buffer)
    } else {
        Cow::Owned(T::to_flat(point))
    }, |layout| T::write(point, layout);
    [] [f64; 1] => f64, |point, _| point.as_slice();
    [const N: usize] SVector<f64, N> => [f64; N], |point, _| point.as_slice();
    [const N: usize] [f64; N] => SVector<f64, N>, |point, _| point.as_slice();
    [const N: usize] [f64; N] => nalgebra::Point<f64, N>, |point, _| point.as_slice();
    [R: Dim, K: Dim, S: RawStorage<f64, R, K>] Matrix<f64, R, K, S> => DMatrix<f64>,
        |point, _| point.iter().copied().collect::<Vec<_>>(),
        |layout| write_sides(point.shape(), layout);
}

pub(super) fn write_sides((rows, columns): (usize, usize), layout: &mut Layout) {
    layout.length(rows);
    layout.length(columns);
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
#[cfg(feature = "ndarray")]
points_of_any_length!(ndarray::Array1<f64>);

macro_rules! lists_of_shapes {
    ($([$($generics:tt)*] $List:ty),*) => {
        points! {$(
            [T: Compound, $($generics)*] $List => Vec<T>, |point, _| flattened(&point[..]), |layout| write_list(&point[..], layout);
        )*}
    };
}
lists_of_shapes!([const N: usize] [T; N], [] Vec<T>, [] Box<[T]>, [] &[T], [] &mut [T]);

fn flattened<T: Compound>(items: &[T]) -> Vec<f64> {
    let mut values = Vec::with_capacity(items.len() * T::EXTENT.fixed_count());
    write_list(items, &mut values);
    values
}
