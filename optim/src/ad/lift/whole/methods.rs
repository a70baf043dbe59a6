//! The methods that borrow a matrix of variables, or its Cholesky factor.

use std::marker::PhantomData;

use nalgebra::allocator::Allocator;
use nalgebra::constraint::{SameNumberOfRows, ShapeConstraint};
use nalgebra::{
    Cholesky, Const, DefaultAllocator, Dim, Dyn, Matrix, OMatrix, SVector, SimdComplexField,
    Storage, U1,
};

use super::factorisations::{Half, square, substitution};
use super::{Operand, contiguous, is_taken};
use crate::ad::lift::route::Pointer;
use crate::ad::lift::rule;
use crate::ad::matrix::{Operation, Shape, Solve, System};
use crate::ad::scalar::{Carrier, Variable, add_up};

/// A receiver, behind any pointers, whose method `Name` is that of [`Whole`].
pub trait Reaches<Name> {
    type Target;

    fn target(&self) -> &Self::Target;
}

impl<Name, P: Pointer<Target: Reaches<Name>>> Reaches<Name> for P {
    type Target = <P::Target as Reaches<Name>>::Target;

    #[hot]
    fn target(&self) -> &Self::Target {
        <P as std::ops::Deref>::deref(self).target()
    }
}

macro_rules! reached {
    ($generics:tt $Type:ty, where $bounds:tt: $($name:ident)*) => {
        $(reached!(@one $generics $Type, $bounds $name);)*
    };
    (@one [$($generics:tt)*] $Type:ty, [$($bounds:tt)*] $name:ident) => {
        impl<C: Carrier, $($generics)*> Reaches<rule::$name> for $Type where $($bounds)* {
            type Target = Self;

            #[hot]
            fn target(&self) -> &Self {
                self
            }
        }
    };
}
reached! {
    [Q: Dim, S: Storage<Variable<C>, Dyn, Q>] Matrix<Variable<C>, Dyn, Q, S>, where []:
    norm norm_squared magnitude magnitude_squared
}
reached! {
    [const R: usize, S: Storage<Variable<C>, Const<R>, U1>] Matrix<Variable<C>, Const<R>, U1, S>,
    where []: norm norm_squared magnitude magnitude_squared
}
reached! {
    [D: Dim, S: Storage<Variable<C>, D, D>] Matrix<Variable<C>, D, D, S>, where []:
    solve_lower_triangular solve_upper_triangular tr_solve_lower_triangular tr_solve_upper_triangular
}
reached! {
    [D: Dim] Cholesky<Variable<C>, D>, where [DefaultAllocator: Allocator<D, D>]: solve inverse
}

pub struct Whole<T, Name, Target>(T, PhantomData<(Name, Target)>);

impl<T: Reaches<Name>, Name> Whole<T, Name, T::Target> {
    #[hot]
    pub(in crate::ad::lift) fn new(receiver: T) -> Self {
        Self(receiver, PhantomData)
    }
}

/// The methods that follow from `norm_squared`.
macro_rules! norms {
    () => {
        #[hot]
        pub fn norm(self) -> Variable<C> {
            self.norm_squared().simd_sqrt()
        }

        #[hot]
        pub fn magnitude_squared(self) -> Variable<C> {
            self.norm_squared()
        }

        #[hot]
        pub fn magnitude(self) -> Variable<C> {
            self.norm()
        }
    };
}

impl<T, Name, C: Carrier, Q: Dim, S> Whole<T, Name, Matrix<Variable<C>, Dyn, Q, S>>
where
    T: Reaches<Name, Target = Matrix<Variable<C>, Dyn, Q, S>>,
    S: Storage<Variable<C>, Dyn, Q>,
{
    #[inline]
    pub fn norm_squared(self) -> Variable<C> {
        let matrix = self.0.target();
        if const { !C::IS_TAPE } {
            return matrix.norm_squared();
        }
        let entries = contiguous(matrix);
        let operand = Operand::new(&entries, Shape::by_columns(matrix.nrows(), matrix.ncols()));
        let value = operand.view(matrix.shape_generic()).norm_squared();
        add_up(entries.iter(), &|entry| entry.powi(2)).with_value(value)
    }

    norms!();
}

impl<T, Name, C: Carrier, const R: usize, S> Whole<T, Name, Matrix<Variable<C>, Const<R>, U1, S>>
where
    T: Reaches<Name, Target = Matrix<Variable<C>, Const<R>, U1, S>>,
    S: Storage<Variable<C>, Const<R>, U1>,
{
    /// nalgebra's would be a call, with the vector in memory.
    #[hot]
    pub fn norm_squared(self) -> Variable<C> {
        let vector = self.0.target();
        if const { !C::IS_TAPE || R == 0 } {
            return vector.norm_squared();
        }
        let mut total = vector[0].powi(2);
        for row in 1..R {
            total += vector[row].powi(2);
        }
        let values: [f64; R] = std::array::from_fn(|row| vector[row].value);
        total.with_value(SVector::from(values).norm_squared())
    }

    norms!();
}

#[hot]
fn is_substitution_taken<C: Carrier>(n: usize, (rows, columns): (usize, usize)) -> bool {
    let (system, varies) = (System::Lower, true);
    rows == n
        && is_taken::<C>(Operation::Solve(Solve {
            system,
            n,
            columns,
            varies,
        }))
}

macro_rules! substitutions {
    ($($name:ident: $half:ident, $system:ident;)*) => {$(
        #[inline]
        pub fn $name<N: Dim, K: Dim>(
            self,
            right: &Matrix<Variable<C>, N, K, impl Storage<Variable<C>, N, K>>,
        ) -> Option<OMatrix<Variable<C>, N, K>>
        where
            DefaultAllocator: Allocator<N, K>,
            ShapeConstraint: SameNumberOfRows<N, D>,
        {
            let (matrix, (rows, columns)) = (self.0.target(), right.shape_generic());
            let n = matrix.ncols();
            // For one column, putting the triangle on the tape takes as long as the solve by entries.
            let pays = matrix.is_square() && right.ncols() > 1;
            if !(pays && is_substitution_taken::<C>(n, right.shape()) && const { C::IS_TAPE }) {
                return matrix.$name(right);
            }
            let (entries, others) = (contiguous(matrix), contiguous(right));
            let triangle = square(&entries, n);
            let right = Operand::new(&others, Shape::by_columns(n, columns.value()));
            let values = triangle.view(matrix.shape_generic()).$name(&right.view((rows, columns)))?;
            let results = substitution(&triangle, Half::$half, System::$system, &right, values.as_slice());
            Some(OMatrix::from_vec_generic(rows, columns, results))
        }
    )*};
}

impl<T, Name, C: Carrier, D: Dim, S> Whole<T, Name, Matrix<Variable<C>, D, D, S>>
where
    T: Reaches<Name, Target = Matrix<Variable<C>, D, D, S>>,
    S: Storage<Variable<C>, D, D>,
{
    substitutions! {
        solve_lower_triangular: Lower, Lower;
        solve_upper_triangular: Upper, Upper;
        tr_solve_lower_triangular: Lower, Upper;
        tr_solve_upper_triangular: Upper, Lower;
    }
}

impl<T, Name, C: Carrier, D: Dim> Whole<T, Name, Cholesky<Variable<C>, D>>
where
    T: Reaches<Name, Target = Cholesky<Variable<C>, D>>,
    DefaultAllocator: Allocator<D, D>,
{
    #[inline]
    pub fn solve<N: Dim, K: Dim>(
        self,
        right: &Matrix<Variable<C>, N, K, impl Storage<Variable<C>, N, K>>,
    ) -> OMatrix<Variable<C>, N, K>
    where
        DefaultAllocator: Allocator<N, K>,
        ShapeConstraint: SameNumberOfRows<N, D>,
    {
        let (factor, (rows, columns)) = (self.0.target(), right.shape_generic());
        let n = factor.l_dirty().nrows();
        if !(is_substitution_taken::<C>(n, right.shape()) && const { C::IS_TAPE }) {
            return factor.solve(right);
        }
        let results = both_substitutions(factor.l_dirty().as_slice(), n, &contiguous(right));
        OMatrix::from_vec_generic(rows, columns, results)
    }

    #[inline]
    pub fn inverse(self) -> OMatrix<Variable<C>, D, D>
    where
        ShapeConstraint: SameNumberOfRows<D, D>,
    {
        let (rows, columns) = self.0.target().l_dirty().shape_generic();
        self.solve(&OMatrix::identity_generic(rows, columns))
    }
}

/// L⁻ᵀ L⁻¹ B.
fn both_substitutions<C: Carrier>(
    factor: &[Variable<C>],
    n: usize,
    right: &[Variable<C>],
) -> Vec<Variable<C>> {
    let (factor, shape) = (square(factor, n), Shape::by_columns(n, right.len() / n));
    let (lower, right) = (factor.view((Dyn(n), Dyn(n))), Operand::new(right, shape));
    let mut values = right.owned((Dyn(n), Dyn(shape.columns)));
    lower.solve_lower_triangular_unchecked_mut(&mut values);
    let half = substitution(
        &factor,
        Half::Lower,
        System::Lower,
        &right,
        values.as_slice(),
    );
    lower.ad_solve_lower_triangular_unchecked_mut(&mut values);
    let half = Operand::new(&half, shape);
    substitution(
        &factor,
        Half::Lower,
        System::Upper,
        &half,
        values.as_slice(),
    )
}
