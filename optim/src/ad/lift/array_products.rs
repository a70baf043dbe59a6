//! ndarray's `dot`, which reads data where it lies.

use std::any::Any;
use std::borrow::{Borrow, Cow};

use ndarray::linalg::Dot;
use ndarray::{Array, ArrayBase, ArrayRef, ArrayView2, Axis, CowArray, Data, Dimension, Ix1, Ix2};

use super::multiplier::{Dots, Multiplier};
use super::products::inner;
use super::whole::{self, Operand, is_product_taken};
use crate::ad::matrix::Shape;
use crate::ad::scalar::{Carrier, Real, Variable};

macro_rules! dots {
    ($([$($generics:tt)*] $Entry:ty, $D:ty;)*) => {$(
        impl<S: Data<Elem = $Entry>, $($generics)*> Dots for ArrayBase<S, $D, $Entry> {}

        impl<$($generics)*> Dots for ArrayRef<$Entry, $D> {}
    )*};
}
dots!([] f64, Ix1; [] f64, Ix2; [C] Variable<C>, Ix1; [C] Variable<C>, Ix2;);

/// What `dot` gives: a number or an array.
pub trait Dotted {
    type Of<T>;

    /// By rows.
    fn entries(&self) -> Cow<'_, [f64]>;

    /// The same shape and order in memory, with other entries.
    fn refilled<T: Copy>(&self, entries: Vec<T>) -> Self::Of<T>;
}

impl Dotted for f64 {
    type Of<T> = T;

    fn entries(&self) -> Cow<'_, [f64]> {
        Cow::Borrowed(std::slice::from_ref(self))
    }

    fn refilled<T: Copy>(&self, entries: Vec<T>) -> T {
        entries[0]
    }
}

impl<D: Dimension> Dotted for Array<f64, D> {
    type Of<T> = Array<T, D>;

    fn entries(&self) -> Cow<'_, [f64]> {
        (self.as_slice()).map_or_else(|| self.iter().copied().collect(), Cow::Borrowed)
    }

    fn refilled<T: Copy>(&self, entries: Vec<T>) -> Array<T, D> {
        let by_rows = Array::from_shape_vec(self.raw_dim(), entries).expect("one for each entry");
        if self.is_standard_layout() {
            return by_rows;
        }
        by_rows
            .t()
            .as_standard_layout()
            .into_owned()
            .reversed_axes()
    }
}

fn values<C, T: Real<C>, D: Dimension + 'static>(array: &ArrayRef<T, D>) -> CowArray<'_, f64, D> {
    let identity: fn(&ArrayRef<T, D>) -> &ArrayRef<T, D> = |same| same;
    match (&identity as &dyn Any).downcast_ref::<fn(&ArrayRef<T, D>) -> &ArrayRef<f64, D>>() {
        Some(cast) => cast(array).view().into(),
        None => array.mapv(T::plain).into(),
    }
}

/// A vector gets its second axis at `axis`.
fn as_matrix<T, D: Dimension>(array: &ArrayRef<T, D>, axis: Axis) -> ArrayView2<'_, T> {
    match array.view().into_dimensionality::<Ix1>() {
        Ok(vector) => vector.insert_axis(axis),
        Err(_) => (array.view().into_dimensionality()).expect("`dot` takes two axes at most"),
    }
}

/// The entries of its transpose, copied only if they have gaps.
fn transposed<'a, T: Copy>(matrix: ArrayView2<'a, T>) -> (Cow<'a, [T]>, Shape) {
    let (rows, columns) = matrix.dim();
    match (matrix.to_slice(), matrix.reversed_axes().to_slice()) {
        (Some(by_rows), _) => (by_rows.into(), Shape::by_columns(columns, rows)),
        (_, Some(by_columns)) => (
            by_columns.into(),
            Shape::by_columns(rows, columns).transposed(),
        ),
        _ => (
            matrix.iter().copied().collect(),
            Shape::by_columns(columns, rows),
        ),
    }
}

/// The entries of a product with these `values`, both by rows.
fn product<C: Carrier, A: Real<C>, B: Real<C>>(
    left: ArrayView2<'_, A>,
    right: ArrayView2<'_, B>,
    values: &[f64],
) -> Vec<Variable<C>> {
    // A product by rows is that of the transposes, in the other order, by columns.
    let [first, second] = [right.dim(), left.dim()].map(|(m, n)| Shape::by_columns(n, m));
    if is_product_taken::<C, B, A>(first, second) && const { C::IS_TAPE } {
        let ((a, a_shape), (b, b_shape)) = (transposed(left), transposed(right));
        let operands = [&Operand::new(&b, b_shape), &Operand::new(&a, a_shape)];
        return whole::product(operands, values);
    }
    let entries = values.iter().enumerate().map(|(place, &value)| {
        let (row, column) = (
            left.row(place / right.ncols()),
            right.column(place % right.ncols()),
        );
        inner((0..row.len()).map(|k| (row[k], column[k]))).with_value(value)
    });
    entries.collect()
}

macro_rules! multipliers {
    ($([$($generics:tt)*] $Array:ty;)*) => {$(
        impl<C: Carrier, A: Real<C>, D: Dimension + 'static, $($generics)*> Multiplier<'_, $Array, C> {
            pub fn dot<B: Real<C>, E: Dimension + 'static, Plain: Dotted>(
                self,
                right: &ArrayRef<B, E>,
            ) -> Plain::Of<Variable<C>>
            where
                ArrayRef<f64, D>: Dot<ArrayRef<f64, E>, Output = Plain>,
            {
                let left: &ArrayRef<A, D> = self.0.borrow();
                let plain = Dot::dot(&*values::<C, _, _>(left), &*values::<C, _, _>(right));
                let (left, right) = (as_matrix(left, Axis(0)), as_matrix(right, Axis(1)));
                plain.refilled(product(left, right, &plain.entries()))
            }
        }
    )*};
}
multipliers!([S: Data<Elem = A>] ArrayBase<S, D, A>; [] ArrayRef<A, D>;);
