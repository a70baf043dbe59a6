//! The routines that consume a matrix to solve with it. They have rules only for their speed.

use nalgebra::allocator::Allocator;
use nalgebra::{Cholesky, DefaultAllocator, Dim, DimMin, OMatrix};

use super::entry::Entry;
use super::routing::MatrixRules;
use crate::ad::lift::whole::{self, Pivoted};
use crate::ad::scalar::{Carrier, Variable};

impl<T: Entry, D: Dim> MatrixRules<T, D, D>
where
    DefaultAllocator: Allocator<D, D>,
{
    pub fn cholesky(mut self) -> Option<Cholesky<T, D>> {
        let (n, is_square) = (self.0.nrows(), self.0.is_square());
        let reals = T::reals_mut(self.0.as_mut_slice()).filter(|_| is_square);
        match reals.and_then(|entries| whole::cholesky(entries, n)) {
            Some(exists) => exists.then(|| Cholesky::pack_dirty(self.0)),
            None => self.0.cholesky(),
        }
    }

    pub fn try_inverse(self) -> Option<OMatrix<T, D, D>> {
        let (rows, columns) = self.0.shape_generic();
        let reals = T::reals(self.0.as_slice()).filter(|_| self.0.is_square());
        let Some(inverse) = reals.and_then(|entries| whole::inverse(entries, rows.value())) else {
            return self.0.try_inverse();
        };
        let entries = inverse?.into_iter().map(T::from_real);
        Some(OMatrix::from_iterator_generic(rows, columns, entries))
    }
}

pub struct ToSolve<C: Carrier, R: Dim, Q: Dim>(pub(super) OMatrix<Variable<C>, R, Q>)
where
    DefaultAllocator: Allocator<R, Q>;

impl<C: Carrier, D: DimMin<D, Output = D>> ToSolve<C, D, D>
where
    DefaultAllocator: Allocator<D, D> + Allocator<D>,
{
    pub fn lu(self) -> Pivoted<C, D> {
        Pivoted::new(self.0, |matrix| MatrixRules(matrix).lu())
    }
}
