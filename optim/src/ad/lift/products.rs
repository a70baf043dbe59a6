//! Products and sums of nalgebra's real matrices, which read data where it lies.

use std::marker::PhantomData;
use std::ops::{Add, Mul, Sub};

use nalgebra::allocator::{Allocator, SameShapeAllocator};
use nalgebra::constraint::{
    AreMultipliable, DimEq, SameNumberOfColumns, SameNumberOfRows, ShapeConstraint,
};
use nalgebra::{
    Const, DefaultAllocator, Dim, Dyn, Matrix, MatrixSum, MatrixView, OMatrix, Scalar, Storage,
    StorageMut,
};

use super::whole::{self, Operand, contiguous, is_product_taken};
use crate::ad::matrix::Shape;
use crate::ad::scalar::{Carrier, Real, Variable, add_up};

/// `a $operator b` for numbers of which either may be data.
macro_rules! mixed {
    ($a:ident: $A:ident, $operator:tt, $b:ident: $B:ident) => {
        match ($A::VARIES, $B::VARIES) {
            (true, true) => $a.variable() $operator $b.variable(),
            (true, false) => $a.variable() $operator $b.plain(),
            (false, _) => $a.plain() $operator $b.variable(),
        }
    };
}

/// The sum of the products of pairs, from left to right.
#[hot]
pub(super) fn inner<C: Carrier, A: Real<C>, B: Real<C>>(
    pairs: impl Iterator<Item = (A, B)>,
) -> Variable<C> {
    #[hot]
    fn term<C: Carrier, A: Real<C>, B: Real<C>>((a, b): (A, B)) -> Variable<C> {
        mixed!(a: A, *, b: B)
    }
    if const { C::IS_TAPE } && pairs.size_hint().0 > 0 {
        return add_up(pairs, &term);
    }
    let mut terms = pairs.map(term);
    let mut total = terms.next().unwrap_or_default();
    for term in terms {
        total += term;
    }
    total
}

#[hot]
fn shape<T: Scalar, R: Dim, Q: Dim>(matrix: &Matrix<T, R, Q, impl Storage<T, R, Q>>) -> Shape {
    Shape::by_columns(matrix.nrows(), matrix.ncols())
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

/// Either side of such an operator.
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

    /// Entry by entry, the terms are added in the order of nalgebra's small products.
    #[inline]
    fn mul(self, other: Factor<B, C>) -> Self::Output {
        let (a, b) = (self.0.as_matrix(), other.0.as_matrix());
        assert_eq!(a.ncols(), b.nrows(), "the factors' sizes do not match");
        let (rows, columns) = (a.shape_generic().0, b.shape_generic().1);
        if is_product_taken::<C, A::Entry, B::Entry>(shape(a), shape(b)) && const { C::IS_TAPE } {
            let (left, right) = (contiguous(a), contiguous(b));
            let (left, right) = (
                Operand::new(&left, shape(a)),
                Operand::new(&right, shape(b)),
            );
            let values = left.view(a.shape_generic()) * right.view(b.shape_generic());
            let results = whole::product([&left, &right], values.as_slice());
            return OMatrix::from_vec_generic(rows, columns, results);
        }
        OMatrix::from_fn_generic(rows, columns, |i, j| {
            inner((0..a.ncols()).map(|k| (a[(i, k)], b[(k, j)])))
        })
    }
}

macro_rules! entry_by_entry {
    ($($Operator:ident::$method:ident $operator:tt)*) => {$(
        impl<C: Carrier, A, B, T: Real<C> + Scalar, U: Real<C> + Scalar> $Operator<Factor<B, C>> for Factor<A, C>
        where
            A: AsMatrix<Entry = T>,
            B: AsMatrix<Entry = U>,
            DefaultAllocator: SameShapeAllocator<A::Rows, A::Columns, B::Rows, B::Columns>,
            ShapeConstraint:
                SameNumberOfRows<A::Rows, B::Rows> + SameNumberOfColumns<A::Columns, B::Columns>,
        {
            type Output = MatrixSum<Variable<C>, A::Rows, A::Columns, B::Rows, B::Columns>;

            #[inline]
            fn $method(self, other: Factor<B, C>) -> Self::Output {
                let (a, b) = (self.0.as_matrix(), other.0.as_matrix());
                assert_eq!(a.shape(), b.shape(), "the terms' sizes do not match");
                let (rows, columns) = (Dim::from_usize(a.nrows()), Dim::from_usize(a.ncols()));
                OMatrix::from_fn_generic(rows, columns, |i, j| {
                    let (a, b) = (a[(i, j)], b[(i, j)]);
                    mixed!(a: T, $operator, b: U)
                })
            }
        }
    )*};
}
entry_by_entry!(Add::add + Sub::sub -);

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
