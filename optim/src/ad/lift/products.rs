//! The operators `*`, `+` and `-` of nalgebra's real matrices, which read data where it lies.

use std::marker::PhantomData;
use std::ops::{Add, Mul, Sub};

use nalgebra::allocator::{Allocator, SameShapeAllocator};
use nalgebra::constraint::{
    AreMultipliable, SameNumberOfColumns, SameNumberOfRows, ShapeConstraint,
};
use nalgebra::{DefaultAllocator, Dim, Matrix, MatrixSum, OMatrix, Scalar, Storage};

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
pub(super) fn shape<T: Scalar, R: Dim, Q: Dim>(
    matrix: &Matrix<T, R, Q, impl Storage<T, R, Q>>,
) -> Shape {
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
