//! ndarray's arrays as variables, as points and as data, for the `ndarray` feature.

use std::borrow::Cow;

use nalgebra::DVector;
use ndarray::{
    Array, Array1, Array2, ArrayBase, ArrayRef, ArrayRef1, ArrayRef2, ArrayView, Data, Dimension,
    Ix1, Ix2,
};

use super::naming::name_entry;
use super::point::{Coordinates, write_sides};
use super::series::{Items, Sealed, Series};
use super::{Compound, Extent, Gather, Layout, Namer, Reader, Shape, Sink, View};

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
        points!(@one [$($generics)*] $Point => Array1<f64>);
    )*};
    (@one [$($generics:tt)*] $Point:ty => $Shape:ty) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Coordinates<$Shape> for $Point {
            fn coordinates<'a>(&'a self, _: &'a mut [f64]) -> Cow<'a, [f64]> {
                in_order(self)
            }
        }
    };
}

points! {
    [S: Data<Elem = f64>] ArrayBase<S, Ix1, f64>;
    [S: Data<Elem = f64>] &ArrayBase<S, Ix1, f64>;
    [] &ArrayRef1<f64>;
}

macro_rules! tables {
    ($([$($generics:tt)*] $Point:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Coordinates<Array2<f64>> for $Point {
            fn coordinates<'a>(&'a self, _: &'a mut [f64]) -> Cow<'a, [f64]> {
                in_order(self)
            }

            fn write_lengths(&self, layout: &mut Layout) {
                write_sides(self.dim(), layout);
            }
        }
    )*};
}

tables! {
    [S: Data<Elem = f64>] ArrayBase<S, Ix2, f64>;
    [S: Data<Elem = f64>] &ArrayBase<S, Ix2, f64>;
    [] &ArrayRef2<f64>;
}

/// The entries with the last index running fastest, however they are stored.
pub(crate) fn in_order<T: Clone, D: Dimension>(array: &ArrayRef<T, D>) -> Cow<'_, [T]> {
    let copied = || array.iter().cloned().collect();
    array.as_slice().map_or_else(copied, Cow::from)
}

impl<S: Copy + 'static> Gather<S> for Array1<f64> {
    type Gathered = Array1<S>;

    fn gather(reader: &mut Reader<'_, S>) -> Array1<S> {
        reader.column().to_vec().into()
    }

    fn refill(target: &mut Array1<S>, reader: &mut Reader<'_, S>) {
        let entries = reader.column();
        match target.as_slice_mut() {
            Some(earlier) if earlier.len() == entries.len() => earlier.copy_from_slice(entries),
            _ => *target = entries.to_vec().into(),
        }
    }
}

impl Compound for Array2<f64> {}

/// Row by row, as ndarray iterates.
#[diagnostic::do_not_recommend]
impl Shape for Array2<f64> {
    const EXTENT: Extent = Extent::Free;

    fn write(&self, sink: &mut impl Sink) {
        sink.length(self.nrows());
        sink.length(self.ncols());
        sink.numbers(&in_order(self));
    }

    fn name_each(stem: &str, namer: &mut dyn Namer) {
        let (rows, columns) = namer.sides(stem);
        (0..rows * columns).for_each(|i| name_entry(stem, i / columns, i % columns, namer));
    }
}

impl<S: Copy + 'static> Gather<S> for Array2<f64> {
    type Gathered = Array2<S>;

    fn gather(reader: &mut Reader<'_, S>) -> Array2<S> {
        let mut table = Array2::from_shape_vec((0, 0), Vec::new()).expect("an empty table");
        Self::refill(&mut table, reader);
        table
    }

    fn refill(target: &mut Array2<S>, reader: &mut Reader<'_, S>) {
        let sides = (reader.length(), reader.length());
        let (entries, same_sides) = (reader.take(sides.0 * sides.1), target.dim() == sides);
        match target.as_slice_mut() {
            Some(earlier) if same_sides => earlier.copy_from_slice(entries),
            _ => *target = Array2::from_shape_vec(sides, entries.to_vec()).expect("one for each"),
        }
    }
}

impl<D> View for ArrayView<'_, f64, D>
where
    Array<f64, D>: Shape,
{
    type Owned = Array<f64, D>;
}
