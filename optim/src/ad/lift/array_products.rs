//! ndarray's `dot` of a matrix of data and variables, which reads the data where it lies.

use std::borrow::Borrow;

use ndarray::linalg::Dot;
use ndarray::{Array, ArrayBase, ArrayRef, Axis, Data, Dimension, Ix2};

use super::products::{DataArray, Multiplier, inner};
use crate::ad::scalar::{Carrier, Real, Variable};

impl<S: Data<Elem = f64>> DataArray for ArrayBase<S, Ix2, f64> {}

impl DataArray for ArrayRef<f64, Ix2> {}

impl<C: Carrier, M: ?Sized + DataArray + Borrow<ArrayRef<f64, Ix2>>> Multiplier<'_, M, C> {
    pub fn dot<B: Real<C>, D: Dimension>(self, right: &ArrayRef<B, D>) -> Array<Variable<C>, D>
    where
        ArrayRef<f64, Ix2>: Dot<ArrayRef<f64, D>, Output = Array<f64, D>>,
    {
        let data: &ArrayRef<f64, Ix2> = self.0.borrow();
        let values = Dot::dot(data, &*right.mapv(B::plain));
        let mut product = values.mapv(Variable::constant);
        let columns = product.lanes_mut(Axis(0)).into_iter();
        for (mut entries, column) in columns.zip(right.lanes(Axis(0))) {
            for (entry, row) in entries.iter_mut().zip(data.rows()) {
                let pairs = row.iter().copied().zip(column.iter().copied());
                *entry = inner(pairs).with_value(entry.value);
            }
        }
        product
    }
}
