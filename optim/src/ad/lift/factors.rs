//! nalgebra's factorisations: those of data solve for variables, and those of variables for data.

use nalgebra::allocator::Allocator;
use nalgebra::constraint::{SameNumberOfRows, ShapeConstraint};
use nalgebra::{
    Cholesky, ColPivQR, ComplexField, DefaultAllocator, Dim, DimMin, DimMinimum, FullPivLU, LU,
    Matrix, OMatrix, PermutationSequence, QR, SVD, Storage,
};

use super::Library;
use super::library::{lifts, plain_operand};
use crate::ad::scalar::{Carrier, Variable};

macro_rules! rectangular {
    ($($Factors:ident)*) => {$(
        impl<T: Library + ComplexField, R: DimMin<Q>, Q: Dim> Library for $Factors<T, R, Q>
        where
            DefaultAllocator: Allocator<R, Q>
                + Allocator<DimMinimum<R, Q>>
                + Allocator<DimMinimum<R, Q>, Q>
                + Allocator<R, DimMinimum<R, Q>>,
        {
        }
    )*};
}
rectangular!(LU FullPivLU QR ColPivQR SVD);

impl<T: Library + ComplexField, N: Dim> Library for Cholesky<T, N> where
    DefaultAllocator: Allocator<N, N>
{
}

lifts! {
    [N: Dim] Cholesky<f64, N> => Cholesky<Variable<C>, N>, where [DefaultAllocator: Allocator<N, N>]
    |factors, f| Cholesky::pack_dirty(factors.l_dirty().map(f))
}

plain_operand! {
    Other, afresh,
    [N: Dim] Cholesky<f64, N> => Cholesky<Variable<C>, N>, where [DefaultAllocator: Allocator<N, N>]
    |factors| Cholesky::pack_dirty(factors.l_dirty().map(Variable::constant))
}

plain_operand! {
    Other, afresh,
    [N: DimMin<N, Output = N>] LU<f64, N, N> => LiftedLu<C, N>,
    where [DefaultAllocator: Allocator<N, N> + Allocator<N>]
    |factors| LiftedLu::new(factors)
}

/// nalgebra cannot build an `LU` from its factors, so this solves with them as `LU` does.
pub struct LiftedLu<C: Carrier, N: Dim>
where
    DefaultAllocator: Allocator<N, N> + Allocator<N>,
{
    lower: OMatrix<Variable<C>, N, N>,
    upper: OMatrix<Variable<C>, N, N>,
    rows: PermutationSequence<N>,
}

impl<C: Carrier, N: Dim> LiftedLu<C, N>
where
    DefaultAllocator: Allocator<N, N> + Allocator<N>,
{
    pub(super) fn new(factors: &LU<f64, N, N>) -> Self
    where
        N: DimMin<N, Output = N>,
    {
        Self {
            lower: factors.l().map(Variable::constant),
            upper: factors.u().map(Variable::constant),
            rows: factors.p().clone(),
        }
    }

    pub fn solve<R: Dim, K: Dim>(
        &self,
        right: &Matrix<Variable<C>, R, K, impl Storage<Variable<C>, R, K>>,
    ) -> Option<OMatrix<Variable<C>, R, K>>
    where
        DefaultAllocator: Allocator<R, K>,
        ShapeConstraint: SameNumberOfRows<R, N>,
    {
        let mut solution = right.clone_owned();
        self.rows.permute_rows(&mut solution);
        let solved = self
            .lower
            .solve_lower_triangular_with_diag_mut(&mut solution, Variable::constant(1.0))
            && self.upper.solve_upper_triangular_mut(&mut solution);
        solved.then_some(solution)
    }
}
