//! nalgebra's operations want one scalar type throughout, so data that meets a variable is lifted.

use std::marker::PhantomData;
use std::ops::Mul;

use nalgebra::allocator::Allocator;
use nalgebra::{
    ArrayStorage, Cholesky, DefaultAllocator, Dim, DimMin, LU, Matrix, OMatrix,
    PermutationSequence, Point, SMatrix, Storage, VecStorage,
};

use super::{HoldsReals, Keep, Lift, Number};
use crate::scalar::{Carrier, Real, Variable};

impl<T: HoldsReals, R, K, S> HoldsReals for Matrix<T, R, K, S> {}

impl<C: Carrier, T: Number<C>, const R: usize, const K: usize> Lift<C> for SMatrix<T, R, K> {
    type Lifted = SMatrix<Variable<C>, R, K>;

    #[inline]
    fn lift(&self) -> Self::Lifted {
        Matrix::from_data(ArrayStorage(self.data.0.lift()))
    }
}

impl<C: Carrier, T: Number<C>, R: Dim, K: Dim> Lift<C> for Matrix<T, R, K, VecStorage<T, R, K>>
where
    VecStorage<T, R, K>: Storage<T, R, K>,
    VecStorage<Variable<C>, R, K>: Storage<Variable<C>, R, K>,
{
    type Lifted = Matrix<Variable<C>, R, K, VecStorage<Variable<C>, R, K>>;

    fn lift(&self) -> Self::Lifted {
        let (rows, columns) = self.shape_generic();
        Matrix::from_data(VecStorage::new(rows, columns, self.data.as_vec().lift()))
    }
}

impl<T: HoldsReals + nalgebra::Scalar, const N: usize> HoldsReals for Point<T, N> {}

impl<C: Carrier, T: Number<C>, const N: usize> Lift<C> for Point<T, N> {
    type Lifted = Point<Variable<C>, N>;

    fn lift(&self) -> Self::Lifted {
        self.map(T::variable)
    }
}

macro_rules! scalar_times_matrix {
    ($($Scalar:ty, $Matrix:ty;)*) => {$(
        impl<C: Carrier, R: Dim, K: Dim, S: Storage<Variable<C>, R, K>> Mul<$Matrix> for $Scalar
        where
            DefaultAllocator: Allocator<R, K>,
        {
            type Output = OMatrix<Variable<C>, R, K>;

            #[inline]
            fn mul(self, matrix: $Matrix) -> Self::Output {
                matrix * self
            }
        }
    )*};
}
scalar_times_matrix! {
    Variable<C>, Matrix<Variable<C>, R, K, S>;
    Variable<C>, &Matrix<Variable<C>, R, K, S>;
}

/// Fixes the scalar of `DMatrix::zeros(..)` and its like, which only later use would tell.
#[hot]
pub fn plain_matrix<R, K, S>(matrix: Matrix<f64, R, K, S>) -> Matrix<f64, R, K, S> {
    matrix
}

/// The receiver of a matrix method that has a variable among its arguments.
pub trait DataMatrix<C> {
    type Lifted;

    fn __lifted(&self, carrier: PhantomData<C>) -> Self::Lifted;
}

impl<C: Carrier, T: Number<C>, R: Dim, K: Dim, S: Storage<T, R, K>> DataMatrix<C>
    for Matrix<T, R, K, S>
where
    DefaultAllocator: Allocator<R, K>,
{
    type Lifted = OMatrix<Variable<C>, R, K>;

    fn __lifted(&self, _: PhantomData<C>) -> Self::Lifted {
        self.map(T::variable)
    }
}

impl<C: Carrier, N: Dim> DataMatrix<C> for Cholesky<f64, N>
where
    DefaultAllocator: Allocator<N, N>,
{
    type Lifted = Cholesky<Variable<C>, N>;

    fn __lifted(&self, carrier: PhantomData<C>) -> Self::Lifted {
        Cholesky::pack_dirty(self.l_dirty().__lifted(carrier))
    }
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

impl<C: Carrier, N: DimMin<N, Output = N>> DataMatrix<C> for LU<f64, N, N>
where
    DefaultAllocator: Allocator<N, N> + Allocator<N>,
{
    type Lifted = LiftedLu<C, N>;

    fn __lifted(&self, carrier: PhantomData<C>) -> Self::Lifted {
        LiftedLu {
            lower: self.l().__lifted(carrier),
            upper: self.u().__lifted(carrier),
            rows: self.p().clone(),
        }
    }
}

impl<C: Carrier, N: Dim> LiftedLu<C, N>
where
    DefaultAllocator: Allocator<N, N> + Allocator<N>,
{
    pub fn solve<K: Dim>(
        &self,
        right: &Matrix<Variable<C>, N, K, impl Storage<Variable<C>, N, K>>,
    ) -> Option<OMatrix<Variable<C>, N, K>>
    where
        DefaultAllocator: Allocator<N, K>,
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

/// Like [`Join`](super::Join), for an operand: it also lifts views, and reads through `&f64`.
pub struct Operand<T, K, C>(T, K, PhantomData<C>);

impl<T, K, C> Operand<T, K, C> {
    #[hot]
    pub fn new(value: T, keep: K) -> Self {
        Self(value, keep, PhantomData)
    }
}

impl<T: LiftOperand<K, C>, K, C> Operand<T, K, C> {
    #[hot]
    pub fn lift(self) -> T::Output {
        self.0.lift_operand(self.1)
    }
}

pub trait OperandOther<T> {
    fn lift(self) -> T;
}

impl<T, K, C> OperandOther<T> for Operand<T, K, C> {
    #[hot]
    fn lift(self) -> T {
        self.0
    }
}

pub trait LiftOperand<K, C> {
    type Output;

    fn lift_operand(self, keep: K) -> Self::Output;
}

macro_rules! scalar_operands {
    ($($Scalar:ty, |$this:ident| $value:expr;)*) => {$(
        impl<K, C: Carrier> LiftOperand<K, C> for $Scalar {
            type Output = Variable<C>;

            #[hot]
            fn lift_operand(self, _: K) -> Variable<C> {
                let $this = self;
                Real::<C>::variable($value)
            }
        }
    )*};
}
scalar_operands! {
    f64, |x| x;
    &f64, |x| *x;
    &&f64, |x| **x;
    &mut f64, |x| *x;
    &Variable<C>, |x| *x;
}

impl<H, C: Carrier, R: Dim, K: Dim, S: Storage<f64, R, K>> LiftOperand<H, C>
    for Matrix<f64, R, K, S>
where
    DefaultAllocator: Allocator<R, K>,
{
    type Output = OMatrix<Variable<C>, R, K>;

    fn lift_operand(self, _: H) -> Self::Output {
        self.__lifted(PhantomData)
    }
}

impl<'a, C: Carrier, R: Dim, K: Dim, S: Storage<f64, R, K>> LiftOperand<&'a Keep<C>, C>
    for &Matrix<f64, R, K, S>
where
    DefaultAllocator: Allocator<R, K, Buffer<Variable<C>>: Send + Sync + 'static>,
{
    type Output = &'a OMatrix<Variable<C>, R, K>;

    fn lift_operand(self, keep: &'a Keep<C>) -> Self::Output {
        keep.hold(self.__lifted(PhantomData))
    }
}

macro_rules! point_operands {
    ($($Point:ty),*) => {$(
        impl<K, C: Carrier, const N: usize> LiftOperand<K, C> for $Point {
            type Output = Point<Variable<C>, N>;

            fn lift_operand(self, _: K) -> Self::Output {
                self.map(Variable::constant)
            }
        }
    )*};
}
point_operands!(Point<f64, N>, &Point<f64, N>);
