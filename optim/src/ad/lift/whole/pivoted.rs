//! An LU factorisation that is only solved with.
//!
//! nalgebra cannot build an `LU` from its factors. So where the macro sees that nothing else is
//! asked of one, this stands in for it.

use nalgebra::allocator::Allocator;
use nalgebra::constraint::{SameNumberOfRows, ShapeConstraint};
use nalgebra::{DefaultAllocator, Dim, DimMin, LU, Matrix, OMatrix, Storage};

use super::factorisations::{inversion, inverted, packed_transpose, square};
use super::{Operand, determinant, is_taken, record};
use crate::ad::lift::Library;
use crate::ad::lift::factors::LiftedLu;
use crate::ad::matrix::{Operation, Shape, Solve, System, lower_columns};
use crate::ad::scalar::{Carrier, Performed, Variable};

pub enum Pivoted<C: Carrier, D: DimMin<D, Output = D>>
where
    DefaultAllocator: Allocator<D, D> + Allocator<D>,
{
    ByEntry(LU<Variable<C>, D, D>),
    /// A regular matrix, and the factors of its values.
    Whole(OMatrix<Variable<C>, D, D>, LU<f64, D, D>),
}

impl<C: Carrier, D: DimMin<D, Output = D>> Library for Pivoted<C, D> where
    DefaultAllocator: Allocator<D, D> + Allocator<D>
{
}

#[hot]
fn solving(n: usize, columns: usize, varies: bool) -> Operation {
    Operation::Solve(Solve {
        system: System::Factorised,
        n,
        columns,
        varies,
    })
}

impl<C: Carrier, D: DimMin<D, Output = D>> Pivoted<C, D>
where
    DefaultAllocator: Allocator<D, D> + Allocator<D>,
{
    pub(in crate::ad::lift) fn new(
        matrix: OMatrix<Variable<C>, D, D>,
        by_entry: impl FnOnce(OMatrix<Variable<C>, D, D>) -> LU<Variable<C>, D, D>,
    ) -> Self {
        let operation = solving(matrix.nrows(), 1, true);
        if matrix.is_square() && is_taken::<C>(operation) && const { C::IS_TAPE } {
            let factors = matrix.map(|entry| entry.value).lu();
            if factors.is_invertible() {
                return Self::Whole(matrix, factors);
            }
        }
        Self::ByEntry(by_entry(matrix))
    }

    pub fn is_invertible(&self) -> bool {
        match self {
            Self::ByEntry(factors) => factors.is_invertible(),
            Self::Whole(..) => true,
        }
    }

    pub fn determinant(&self) -> Variable<C> {
        match self {
            Self::Whole(matrix, _) if const { C::IS_TAPE } => {
                let whole = determinant(matrix.as_slice(), matrix.nrows());
                whole.unwrap_or_else(|| matrix.clone().lu().determinant())
            }
            Self::Whole(..) => unreachable!("only a tape takes it whole"),
            Self::ByEntry(factors) => factors.determinant(),
        }
    }

    pub fn try_inverse(&self) -> Option<OMatrix<Variable<C>, D, D>> {
        match self {
            Self::Whole(matrix, factors) if const { C::IS_TAPE } => {
                let (n, (rows, columns)) = (matrix.nrows(), matrix.shape_generic());
                if !is_taken::<C>(inversion(n)) {
                    return matrix.clone().lu().try_inverse();
                }
                let values = factors.try_inverse()?;
                let results = inverted(&square(matrix.as_slice(), n), values.as_slice());
                Some(OMatrix::from_vec_generic(rows, columns, results))
            }
            Self::Whole(..) => unreachable!("only a tape takes it whole"),
            Self::ByEntry(factors) => factors.try_inverse(),
        }
    }

    pub fn solve<N: Dim, K: Dim>(
        &self,
        right: &Matrix<Variable<C>, N, K, impl Storage<Variable<C>, N, K>>,
    ) -> Option<OMatrix<Variable<C>, N, K>>
    where
        DefaultAllocator: Allocator<N, K>,
        ShapeConstraint: SameNumberOfRows<N, D>,
    {
        let (matrix, factors) = match self {
            Self::Whole(matrix, factors) if const { C::IS_TAPE } => (matrix, factors),
            Self::Whole(..) => unreachable!("only a tape takes it whole"),
            Self::ByEntry(factors) => return factors.solve(right),
        };
        let (mut right, n) = (right.clone_owned(), matrix.nrows());
        let values = factors.solve(&right.map(|entry| entry.value))?;
        if right.is_empty() || !is_taken::<C>(solving(n, right.ncols(), true)) {
            return refined(matrix, factors, &right, &values);
        }
        let mut matrix = matrix.clone();
        factors.p().permute_rows(&mut matrix);
        factors.p().permute_rows(&mut right);
        let (rows, columns) = right.shape_generic();
        let right = Operand::new(right.as_slice(), Shape::by_columns(n, columns.value()));
        let (matrix, packed) = (
            square(matrix.as_slice(), n),
            factors.lu_internal().as_slice(),
        );
        let results = solved(&matrix, packed, &right, values.as_slice());
        Some(OMatrix::from_vec_generic(rows, columns, results))
    }
}

/// For a `matrix` whose rows are in the order of its `factors`.
fn solved<C: Carrier>(
    matrix: &Operand<'_, C>,
    factors: &[f64],
    right: &Operand<'_, C>,
    values: &[f64],
) -> Vec<Variable<C>> {
    let n = matrix.shape.rows;
    let upper = packed_transpose(factors, n);
    let lower = lower_columns(factors, n).into_iter();
    let mut saved: Vec<_> = lower.flat_map(|column| [&[1.0], &column[1..]]).collect();
    saved.extend([&upper[..], values]);
    record(Performed {
        operation: solving(n, right.shape.columns, matrix.varies()),
        operands: [matrix.slices(), right.slices()],
        origin: matrix.origin | right.origin,
        saved: &saved,
        values: &[values],
    })
}

/// Within a block of a long sum, which takes no operation. Each step of iterative refinement makes
/// one more order of derivatives exact.
fn refined<C: Carrier, D: DimMin<D, Output = D>, N: Dim, K: Dim>(
    matrix: &OMatrix<Variable<C>, D, D>,
    factors: &LU<f64, D, D>,
    right: &OMatrix<Variable<C>, N, K>,
    values: &OMatrix<f64, N, K>,
) -> Option<OMatrix<Variable<C>, N, K>>
where
    DefaultAllocator: Allocator<D, D> + Allocator<D> + Allocator<N, K>,
    ShapeConstraint: SameNumberOfRows<N, D>,
{
    let (factors, mut solution) = (LiftedLu::new(factors), values.map(Variable::constant));
    for _ in 0..2 {
        let residual = right.map_with_location(|i, j, entry| {
            let terms = (0..matrix.ncols()).map(|k| matrix[(i, k)] * solution[(k, j)]);
            (entry - terms.sum::<Variable<C>>()).with_value(0.0)
        });
        let change = factors.solve(&residual)?;
        for (entry, change) in solution.iter_mut().zip(&change) {
            *entry += change;
        }
    }
    Some(solution)
}
