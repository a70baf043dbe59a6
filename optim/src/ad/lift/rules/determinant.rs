//! The determinant, which is a polynomial, and so as smooth at a singular matrix as anywhere.

use nalgebra::allocator::Allocator;
use nalgebra::{ComplexField, DefaultAllocator, Dim, DimMin, FullPivLU, Matrix3, OMatrix};

use super::entry::Entry;
use super::routing::{HasRule, MatrixRules, Rules};
use super::rule;
use super::values::Valued;
use crate::ad::lift::whole;

/// Up to this size nalgebra expands by cofactors, and divides by nothing.
const CLOSED_FORM: usize = 3;

impl<T: Entry, D: DimMin<D, Output = D>> MatrixRules<T, D, D>
where
    DefaultAllocator: Allocator<D, D> + Allocator<D>,
{
    pub fn determinant(self) -> T {
        if self.0.nrows() <= CLOSED_FORM {
            return self.0.determinant();
        }
        let reals = T::reals(self.0.as_slice()).filter(|_| self.0.is_square());
        if let Some(value) = reals.and_then(|entries| whole::determinant(entries, self.0.nrows())) {
            return T::from_real(value);
        }
        let value = self.0.values().determinant();
        by_complete_pivoting(self.0).with_number(value)
    }
}

/// Complete pivoting leaves the smallest pivots to the last three rows, which are expanded by cofactors.
fn by_complete_pivoting<T: Entry, D: Dim>(mut matrix: OMatrix<T, D, D>) -> T
where
    DefaultAllocator: Allocator<D, D>,
{
    let (n, mut product) = (matrix.nrows(), T::one());
    for k in 0..n - CLOSED_FORM {
        let size = |&at: &(usize, usize)| matrix[at].number().norm1();
        let places = (k..n).flat_map(|j| (k..n).map(move |i| (i, j)));
        let (row, column) = (places.max_by(|a, b| size(a).total_cmp(&size(b)))).unwrap_or((k, k));
        if size(&(row, column)) == 0.0 {
            // Four or more rows of zeros: it vanishes to fourth order.
            return T::zero();
        }
        matrix.swap_rows(k, row);
        matrix.swap_columns(k, column);
        let pivot = matrix[(k, k)];
        product *= if (row == k) == (column == k) {
            pivot
        } else {
            -pivot
        };
        for i in k + 1..n {
            let multiplier = matrix[(i, k)] / pivot;
            for j in k + 1..n {
                let above = matrix[(k, j)];
                matrix[(i, j)] -= multiplier * above;
            }
        }
    }
    let corner = n - CLOSED_FORM;
    product * cofactor_expansion(&|i, j| matrix[(corner + i, corner + j)])
}

fn cofactor_expansion<T: Entry>(entry: &dyn Fn(usize, usize) -> T) -> T {
    Matrix3::from_fn(entry).determinant()
}

impl<T: Entry, D: DimMin<D, Output = D>> HasRule<rule::determinant> for FullPivLU<T, D, D>
where
    DefaultAllocator: Allocator<D, D> + Allocator<D>,
{
    type Rules = Rules<Self>;

    fn rules(&self) -> Rules<Self> {
        Rules(self.clone())
    }
}

impl<T: Entry, D: DimMin<D, Output = D>> Rules<FullPivLU<T, D, D>>
where
    DefaultAllocator: Allocator<D, D> + Allocator<D>,
{
    /// nalgebra gives a constant if the last pivot is zero.
    pub fn determinant(self) -> T {
        let (factors, as_written) = (&self.0, self.0.determinant());
        let pivots = factors.lu_internal().diagonal();
        if pivots.iter().all(|pivot| pivot.number().norm1() > 0.0) {
            return as_written;
        }
        let sign = factors.p().determinant::<T>() * factors.q().determinant::<T>();
        (sign * pivots.product()).with_number(nalgebra::zero())
    }
}
