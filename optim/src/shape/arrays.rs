//! ndarray's one-dimensional arrays as points and as data, for the `ndarray` feature.

use std::borrow::Cow;

use nalgebra::DVector;
use ndarray::{ArrayBase, ArrayRef1, Data, Ix1};

use super::point::Coordinates;
use super::series::{Items, Sealed, Series};

impl<T> Sealed for ArrayRef1<T> {}

impl<T: Clone> Series for ArrayRef1<T> {
    type Item = T;

    fn items(&self) -> Items<'_, T> {
        let copied = || Items::Copied(self.iter().cloned().collect());
        self.as_slice().map_or_else(copied, Items::Borrowed)
    }
}

impl<T, S: Data<Elem = T>> Sealed for ArrayBase<S, Ix1, T> {}

impl<T: Clone, S: Data<Elem = T>> Series for ArrayBase<S, Ix1, T> {
    type Item = T;

    fn items(&self) -> Items<'_, T> {
        ArrayRef1::items(self)
    }
}

macro_rules! points {
    ($([$($generics:tt)*] $Point:ty;)*) => {$(
        points!(@one [$($generics)*] $Point => Vec<f64>);
        points!(@one [$($generics)*] $Point => DVector<f64>);
    )*};
    (@one [$($generics:tt)*] $Point:ty => $Shape:ty) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Coordinates<$Shape> for $Point {
            fn coordinates<'a>(&'a self, _: &'a mut [f64]) -> Cow<'a, [f64]> {
                self.as_slice().map_or_else(|| self.to_vec().into(), Cow::from)
            }
        }
    };
}

points! {
    [S: Data<Elem = f64>] ArrayBase<S, Ix1, f64>;
    [S: Data<Elem = f64>] &ArrayBase<S, Ix1, f64>;
    [] &ArrayRef1<f64>;
}
