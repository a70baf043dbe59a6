//! Products of a matrix of data and one of variables, which read the data where it lies.

use std::marker::PhantomData;
use std::ops::Mul;

use nalgebra::allocator::Allocator;
use nalgebra::constraint::{
    AreMultipliable, DimEq, SameNumberOfColumns, SameNumberOfRows, ShapeConstraint,
};
use nalgebra::{DefaultAllocator, Dim, Matrix, OMatrix, Scalar, Storage, StorageMut};

use crate::ad::scalar::{Carrier, Real, Variable};

/// The sum of the products of pairs, of which one side is data, from left to right.
#[hot]
pub(super) fn inner<C: Carrier, A: Real<C>, B: Real<C>>(
    pairs: impl Iterator<Item = (A, B)>,
) -> Variable<C> {
    let mut terms = pairs.map(|(a, b)| match A::VARIES {
        true => a.variable() * b.plain(),
        false => a.plain() * b.variable(),
    });
    let mut total = terms.next().unwrap_or_default();
    for term in terms {
        total += term;
    }
    total
}

/// One of nalgebra's matrices, behind any number of references.
pub trait AsMatrix {
    type Entry: Scalar;
    type Rows: Dim;
    type Columns: Dim;
    type Storage: Storage<Self::Entry, Self::Rows, Self::Columns>;

    fn as_matrix(&self) -> &Matrix<Self::Entry, Self::Rows, Self::Columns, Self::Storage>;
}

impl<T: Scalar, R: Dim, Q: Dim, S: Storage<T, R, Q>> AsMatrix for Matrix<T, R, Q, S> {
    type Entry = T;
    type Rows = R;
    type Columns = Q;
    type Storage = S;

    #[hot]
    fn as_matrix(&self) -> &Self {
        self
    }
}

impl<M: AsMatrix> AsMatrix for &M {
    type Entry = M::Entry;
    type Rows = M::Rows;
    type Columns = M::Columns;
    type Storage = M::Storage;

    #[hot]
    fn as_matrix(&self) -> &Matrix<M::Entry, M::Rows, M::Columns, M::Storage> {
        M::as_matrix(self)
    }
}

/// Either side of such a `*`.
pub struct Factor<T, C>(T, PhantomData<C>);

impl<T, C> Factor<T, C> {
    #[hot]
    pub(super) fn new(matrix: T) -> Self {
        Self(matrix, PhantomData)
    }
}

impl<C: Carrier, A, B> Mul<Factor<B, C>> for Factor<A, C>
where
    A: AsMatrix<Entry: Real<C>>,
    B: AsMatrix<Entry: Real<C>>,
    DefaultAllocator: Allocator<A::Rows, B::Columns>,
    ShapeConstraint: AreMultipliable<A::Rows, A::Columns, B::Rows, B::Columns>,
{
    type Output = OMatrix<Variable<C>, A::Rows, B::Columns>;

    /// The terms are added in nalgebra's order, so the values are its own.
    #[inline]
    fn mul(self, other: Factor<B, C>) -> Self::Output {
        let (a, b) = (self.0.as_matrix(), other.0.as_matrix());
        assert_eq!(a.ncols(), b.nrows(), "the factors' sizes do not match");
        OMatrix::from_fn_generic(a.shape_generic().0, b.shape_generic().1, |i, j| {
            inner((0..a.ncols()).map(|k| (a[(i, k)], b[(k, j)])))
        })
    }
}

/// A matrix of data whose methods that multiply are those of [`Multiplier`].
pub trait DataMatrix {}

/// The same for `dot`, which is a product of matrices only in ndarray.
pub trait DataArray {}

pub struct Multiplier<'a, M: ?Sized, C>(pub(super) &'a M, pub(super) PhantomData<C>);

impl<R, Q, S> DataMatrix for Matrix<f64, R, Q, S> {}

impl<C: Carrier, R: Dim, Q: Dim, S: Storage<f64, R, Q>> Multiplier<'_, Matrix<f64, R, Q, S>, C> {
    pub fn tr_mul<B: Real<C> + Scalar, N: Dim, K: Dim>(
        self,
        right: &Matrix<B, N, K, impl Storage<B, N, K>>,
    ) -> OMatrix<Variable<C>, Q, K>
    where
        DefaultAllocator: Allocator<Q, K>,
        ShapeConstraint: SameNumberOfRows<R, N>,
    {
        let (columns, others) = (self.0.shape_generic().1, right.shape_generic().1);
        let mut product = OMatrix::zeros_generic(columns, others);
        self.transposed_into(right, &mut product);
        product
    }

    pub fn tr_mul_to<B: Real<C> + Scalar, N: Dim, K: Dim, P: Dim, L: Dim>(
        self,
        right: &Matrix<B, N, K, impl Storage<B, N, K>>,
        product: &mut Matrix<Variable<C>, P, L, impl StorageMut<Variable<C>, P, L>>,
    ) where
        ShapeConstraint: SameNumberOfRows<R, N> + DimEq<Q, P> + DimEq<K, L>,
    {
        self.transposed_into(right, product);
    }

    fn transposed_into<B: Real<C> + Scalar, N: Dim, K: Dim, P: Dim, L: Dim>(
        self,
        right: &Matrix<B, N, K, impl Storage<B, N, K>>,
        product: &mut Matrix<Variable<C>, P, L, impl StorageMut<Variable<C>, P, L>>,
    ) where
        ShapeConstraint: SameNumberOfRows<R, N>,
    {
        let shape = (self.0.ncols(), right.ncols());
        assert_eq!(product.shape(), shape, "the product's size does not match");
        for j in 0..shape.1 {
            let column = right.column(j);
            // nalgebra's dot product rounds in an order of its own.
            let values: Vec<f64> = column.iter().map(|entry| entry.plain()).collect();
            let values = nalgebra::VectorView::<f64, N>::from_slice_generic(
                &values,
                right.shape_generic().0,
                nalgebra::Const,
            );
            for i in 0..shape.0 {
                let data = self.0.column(i);
                let total = inner(data.iter().copied().zip(column.iter().copied()));
                product[(i, j)] = total.with_value(data.dot(&values));
            }
        }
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
        for j in 0..right.ncols() {
            for i in 0..rows {
                product[(i, j)] = inner((0..depth).map(|k| (self.0[(i, k)], right[(k, j)])));
            }
        }
    }
}
