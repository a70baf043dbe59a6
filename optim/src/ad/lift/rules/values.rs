//! Taking the values out of nalgebra's types, and putting those of the plain routine back.

use nalgebra::allocator::Allocator;
use nalgebra::{
    DMatrix, DefaultAllocator, Dim, Matrix, OMatrix, Quaternion, RawStorage, Rotation, Scalar,
    StorageMut, Unit,
};

use super::entry::Entry;
use crate::ad::scalar::{Carrier, Variable};

pub trait Valued {
    type Plain;

    fn values(&self) -> Self::Plain;

    /// The same derivatives, with other values.
    fn with_values(self, values: &Self::Plain) -> Self;
}

impl<T: Entry, R: Dim, Q: Dim, S: StorageMut<T, R, Q>> Valued for Matrix<T, R, Q, S>
where
    DefaultAllocator: Allocator<R, Q>,
{
    type Plain = OMatrix<T::Plain, R, Q>;

    fn values(&self) -> Self::Plain {
        self.map(T::number)
    }

    fn with_values(mut self, values: &Self::Plain) -> Self {
        for (entry, &value) in self.iter_mut().zip(values.iter()) {
            *entry = entry.with_number(value);
        }
        self
    }
}

impl<C: Carrier> Valued for Quaternion<Variable<C>> {
    type Plain = Quaternion<f64>;

    fn values(&self) -> Self::Plain {
        self.coords.values().into()
    }

    fn with_values(self, values: &Self::Plain) -> Self {
        self.coords.with_values(&values.coords).into()
    }
}

impl<C: Carrier, const N: usize> Valued for Rotation<Variable<C>, N> {
    type Plain = Rotation<f64, N>;

    fn values(&self) -> Self::Plain {
        Rotation::from_matrix_unchecked(self.matrix().values())
    }

    fn with_values(self, values: &Self::Plain) -> Self {
        Self::from_matrix_unchecked(self.into_inner().with_values(values.matrix()))
    }
}

impl<T: Valued> Valued for Unit<T> {
    type Plain = Unit<T::Plain>;

    fn values(&self) -> Self::Plain {
        Unit::new_unchecked(self.as_ref().values())
    }

    fn with_values(self, values: &Self::Plain) -> Self {
        Unit::new_unchecked(self.into_inner().with_values(values))
    }
}

/// The larger rules work on this one type, so that they compile once for all sizes.
pub fn dynamic<T: Scalar, R: Dim, Q: Dim>(
    matrix: &Matrix<T, R, Q, impl RawStorage<T, R, Q>>,
) -> DMatrix<T> {
    DMatrix::from_iterator(matrix.nrows(), matrix.ncols(), matrix.iter().cloned())
}

/// The shape and the values of `values`, with the derivatives of `entries`, given column by column.
pub fn shaped_as<T: Entry, R: Dim, Q: Dim>(
    values: &OMatrix<T::Plain, R, Q>,
    entries: &[T],
) -> OMatrix<T, R, Q>
where
    DefaultAllocator: Allocator<R, Q>,
{
    values.map_with_location(|i, j, value| entries[i + j * values.nrows()].with_number(value))
}
