//! The methods that multiply nalgebra's real matrices, which read data where it lies.

use std::marker::PhantomData;

use nalgebra::allocator::Allocator;
use nalgebra::constraint::{
    AreMultipliable, DimEq, SameNumberOfColumns, SameNumberOfRows, ShapeConstraint,
};
use nalgebra::{
    Const, DefaultAllocator, Dim, Dyn, Matrix, MatrixView, OMatrix, Scalar, Storage, StorageMut,
};

use super::products::{inner, shape};
use super::whole::{self, Operand, contiguous, is_product_taken};
use crate::ad::scalar::{Carrier, Real, Variable};

/// A matrix whose methods that multiply are those of [`Multiplier`].
pub trait Multiplies {}

/// The same for `dot`.
pub trait Dots {}

pub struct Multiplier<'a, M: ?Sized, C>(pub(super) &'a M, pub(super) PhantomData<C>);

impl<R, Q, S> Multiplies for Matrix<f64, R, Q, S> {}

impl<C, Q, S> Multiplies for Matrix<Variable<C>, Dyn, Q, S> {}

macro_rules! dots {
    ($([$($generics:tt)*] $Entry:ty;)*) => {$(
        impl<Q, S, $($generics)*> Dots for Matrix<$Entry, Dyn, Q, S> {}

        impl<const R: usize, S, $($generics)*> Dots for Matrix<$Entry, Const<R>, Dyn, S> {}
    )*};
}
dots!([] f64; [C] Variable<C>;);

impl<C: Carrier, A: Real<C> + Scalar, R: Dim, Q: Dim, S: Storage<A, R, Q>>
    Multiplier<'_, Matrix<A, R, Q, S>, C>
{
    pub fn dot<B: Real<C> + Scalar, N: Dim, K: Dim>(
        self,
        other: &Matrix<B, N, K, impl Storage<B, N, K>>,
    ) -> Variable<C>
    where
        ShapeConstraint: DimEq<R, N> + DimEq<Q, K>,
    {
        let (left, right) = (contiguous(self.0), contiguous(other));
        let (a, b) = (
            Operand::new(&left, shape(self.0)),
            Operand::new(&right, shape(other)),
        );
        // nalgebra's dot product rounds in an order of its own.
        let value = (a.view(self.0.shape_generic())).dot(&b.view(other.shape_generic()));
        inner(left.iter().copied().zip(right.iter().copied())).with_value(value)
    }

    pub fn tr_mul<B: Real<C> + Scalar, N: Dim, K: Dim>(
        self,
        right: &Matrix<B, N, K, impl Storage<B, N, K>>,
    ) -> OMatrix<Variable<C>, Q, K>
    where
        DefaultAllocator: Allocator<Q, K>,
        ShapeConstraint: SameNumberOfRows<R, N>,
    {
        let (rows, columns) = (self.0.shape_generic().1, right.shape_generic().1);
        OMatrix::from_vec_generic(rows, columns, self.transposed_times(right))
    }

    pub fn tr_mul_to<B: Real<C> + Scalar, N: Dim, K: Dim, P: Dim, L: Dim>(
        self,
        right: &Matrix<B, N, K, impl Storage<B, N, K>>,
        product: &mut Matrix<Variable<C>, P, L, impl StorageMut<Variable<C>, P, L>>,
    ) where
        ShapeConstraint: SameNumberOfRows<R, N> + DimEq<Q, P> + DimEq<K, L>,
    {
        let shape = (self.0.ncols(), right.ncols());
        assert_eq!(product.shape(), shape, "the product's size does not match");
        product.copy_from_slice(&self.transposed_times(right));
    }

    fn transposed_times<B: Real<C> + Scalar, N: Dim, K: Dim>(
        self,
        right: &Matrix<B, N, K, impl Storage<B, N, K>>,
    ) -> Vec<Variable<C>> {
        let (depth, [left_shape, right_shape]) = (right.nrows(), [shape(self.0), shape(right)]);
        assert_eq!(self.0.nrows(), depth, "the factors' sizes do not match");
        let (left, others) = (contiguous(self.0), contiguous(right));
        let a = Operand::new(&left, left_shape.transposed());
        let b = Operand::new(&others, right_shape);
        let columns = a.view(self.0.shape_generic());
        let places = || (0..right.ncols()).flat_map(|j| (0..self.0.ncols()).map(move |i| (i, j)));
        let rows = self.0.shape_generic().0;
        let values = places().map(|(i, j)| {
            let other = &b.values[j * depth..][..depth];
            let other = MatrixView::<f64, R, Const<1>>::from_slice_generic(other, rows, Const);
            columns.column(i).dot(&other)
        });
        if is_product_taken::<C, A, B>(a.shape, b.shape) && const { C::IS_TAPE } {
            return whole::product([&a, &b], &values.collect::<Vec<_>>());
        }
        let entries = places().zip(values).map(|((i, j), value)| {
            let (a, b) = (&left[i * depth..][..depth], &others[j * depth..][..depth]);
            inner(a.iter().copied().zip(b.iter().copied())).with_value(value)
        });
        entries.collect()
    }

    pub fn mul_to<B: Real<C> + Scalar, N: Dim, K: Dim, P: Dim, L: Dim>(
        self,
        right: &Matrix<B, N, K, impl Storage<B, N, K>>,
        product: &mut Matrix<Variable<C>, P, L, impl StorageMut<Variable<C>, P, L>>,
    ) where
        ShapeConstraint:
            SameNumberOfRows<P, R> + SameNumberOfColumns<L, K> + AreMultipliable<R, Q, N, K>,
    {
        let (rows, depth) = self.0.shape();
        let found = (product.shape(), right.nrows());
        assert_eq!(
            found,
            ((rows, right.ncols()), depth),
            "the sizes do not match"
        );
        if is_product_taken::<C, A, B>(shape(self.0), shape(right)) && const { C::IS_TAPE } {
            let (left, others) = (contiguous(self.0), contiguous(right));
            let (a, b) = (
                Operand::new(&left, shape(self.0)),
                Operand::new(&others, shape(right)),
            );
            let values = a.view((Dyn(rows), Dyn(depth))) * b.view((Dyn(depth), Dyn(right.ncols())));
            return product.copy_from_slice(&whole::product([&a, &b], values.as_slice()));
        }
        for j in 0..right.ncols() {
            for i in 0..rows {
                product[(i, j)] = inner((0..depth).map(|k| (self.0[(i, k)], right[(k, j)])));
            }
        }
    }
}
