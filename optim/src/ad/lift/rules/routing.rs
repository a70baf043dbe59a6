//! Finding a call's rule from its name and its types. A call that has none is made as written.

use std::marker::PhantomData;

use nalgebra::allocator::Allocator;
use nalgebra::{Complex, DefaultAllocator, Dim, Matrix, OMatrix, Storage};

use super::entry::Entry;
use super::inverses::ToSolve;
use crate::ad::lift::route::Pointer;
use crate::ad::lift::whole::{Reaches, Whole};
use crate::ad::scalar::{Carrier, Variable};

/// The names that some type has a rule for. The macros know them too.
#[allow(non_camel_case_types)]
pub mod rule {
    macro_rules! names {
        ($($name:ident)*) => {$(pub struct $name;)*};
    }

    names! {
        new new_eps rotation new_rotation new_rotation_wrt_point from_scaled_axis from_scaled_axis_eps
        from_axis_angle from_matrix from_matrix_eps mean_of rotation_between scaled_rotation_between
        rotation_between_axis scaled_rotation_between_axis

        scaled_axis euler_angles euler_angles_ordered exp exp_eps ln powf sinh cosh tanh
        slerp try_slerp lerp_slerp try_lerp_slerp

        determinant eigenvalues complex_eigenvalues symmetric_eigenvalues symmetric_eigen
        try_symmetric_eigen singular_values singular_values_unordered svd svd_unordered try_svd
        try_svd_unordered pseudo_inverse polar try_polar lu full_piv_lu qr col_piv_qr hessenberg
        symmetric_tridiagonalize bidiagonalize schur try_schur

        cholesky try_inverse lu_to_solve norm norm_squared magnitude magnitude_squared solve inverse
        solve_lower_triangular solve_upper_triangular tr_solve_lower_triangular
        tr_solve_upper_triangular
    }
}

/// A receiver whose method `Name` has a rule, which is the method of that name on `Rules`.
pub trait HasRule<Name> {
    type Rules;

    fn rules(&self) -> Self::Rules;
}

impl<Name, P: Pointer<Target: HasRule<Name>>> HasRule<Name> for P {
    type Rules = <P::Target as HasRule<Name>>::Rules;

    fn rules(&self) -> Self::Rules {
        P::Target::rules(self)
    }
}

/// The rules of a rotation, a quaternion or a factorisation.
pub struct Rules<T>(pub(super) T);

/// Leads the methods of these names to `Rules<$Type>`.
macro_rules! has_rules {
    ($generics:tt $Type:ty: $($name:ident)*) => {
        $(has_rules!(@one $generics $Type: $name);)*
    };
    (@one [$($generics:tt)*] $Type:ty: $name:ident) => {
        impl<$($generics)*> super::routing::HasRule<super::rule::$name> for $Type {
            type Rules = super::routing::Rules<Self>;

            fn rules(&self) -> Self::Rules {
                super::routing::Rules(Clone::clone(self))
            }
        }
    };
}
pub(super) use has_rules;

pub struct MatrixRules<T: Entry, R: Dim, Q: Dim>(pub(super) OMatrix<T, R, Q>)
where
    DefaultAllocator: Allocator<R, Q>;

macro_rules! of_matrices {
    ($generics:tt $Entry:ty => $Rules:ty, $wrap:path: $($name:ident)*) => {
        $(of_matrices!(@one $generics $Entry => $Rules, $wrap: $name);)*
    };
    (@one [$($generics:tt)*] $Entry:ty => $Rules:ty, $wrap:path: $name:ident) => {
        impl<R: Dim, Q: Dim, S: Storage<$Entry, R, Q>, $($generics)*> HasRule<rule::$name>
            for Matrix<$Entry, R, Q, S>
        where
            DefaultAllocator: Allocator<R, Q>,
        {
            type Rules = $Rules;

            fn rules(&self) -> $Rules {
                $wrap(self.clone_owned())
            }
        }
    };
}
of_matrices! {
    [T: Entry] T => MatrixRules<T, R, Q>, MatrixRules:
    exp slerp determinant eigenvalues complex_eigenvalues symmetric_eigenvalues symmetric_eigen
    try_symmetric_eigen singular_values singular_values_unordered svd svd_unordered try_svd
    try_svd_unordered pseudo_inverse polar try_polar lu full_piv_lu qr col_piv_qr hessenberg
    symmetric_tridiagonalize bidiagonalize schur try_schur cholesky try_inverse
}
of_matrices!([C: Carrier] Variable<C> => ToSolve<C, R, Q>, ToSolve: lu_to_solve);
of_matrices! {
    [C: Carrier] Complex<Variable<C>> => MatrixRules<Complex<Variable<C>>, R, Q>, MatrixRules:
    lu_to_solve
}
// These consume a receiver that the call has only borrowed, and that may turn out to be data.
macro_rules! of_data {
    ($($Entry:ty),*) => {$(
        of_matrices! {
            [] $Entry => OMatrix<$Entry, R, Q>, std::convert::identity:
            lu qr svd cholesky try_inverse lu_to_solve
        }
    )*};
}
of_data!(f64, Complex<f64>, f32);

/// The receiver of a method called `Name`.
pub struct Ruled<Name, T>(T, PhantomData<Name>);

impl<Name, T> Ruled<Name, T> {
    #[hot]
    pub fn new(receiver: T) -> Self {
        Self(receiver, PhantomData)
    }
}

impl<Name, T: HasRule<Name>> Ruled<Name, T> {
    #[hot]
    pub fn ruled(self) -> T::Rules {
        self.0.rules()
    }
}

impl<Name, T: Reaches<Name>> Ruled<Name, T> {
    /// For the rules that need no copy of the receiver.
    #[hot]
    pub fn whole(self) -> Whole<T, Name, T::Target> {
        Whole::new(self.0)
    }
}

pub trait RuledOther<T>: Sized {
    fn ruled(self) -> T;

    #[hot]
    fn whole(self) -> T {
        self.ruled()
    }
}

impl<Name, T> RuledOther<T> for Ruled<Name, T> {
    #[hot]
    fn ruled(self) -> T {
        self.0
    }
}

/// A type whose constructor `Name` has a rule.
pub trait Constructs<Name, Arguments> {
    fn construct(arguments: Arguments) -> Self;
}

/// A call of `function`, a constructor called `Name` that gives an `R`.
pub struct Construction<Name, F, Arguments, R> {
    function: F,
    arguments: Arguments,
    types: PhantomData<(Name, R)>,
}

impl<Name, F, Arguments, R: Constructs<Name, Arguments>> Construction<Name, F, Arguments, R> {
    #[hot]
    pub fn constructed(self) -> R {
        R::construct(self.arguments)
    }
}

pub trait ConstructionOther<R> {
    fn constructed(self) -> R;
}

/// The arguments are not given as a tuple, so that each is coerced as in the plain call.
macro_rules! arities {
    ($($of:ident($($argument:ident: $A:ident),*))*) => {$(
        impl<Name, F: FnOnce($($A),*) -> R, $($A,)* R> Construction<Name, F, ($($A,)*), R> {
            #[hot]
            pub fn $of(function: F, $($argument: $A),*) -> Self {
                Self { function, arguments: ($($argument,)*), types: PhantomData }
            }
        }

        impl<Name, F: FnOnce($($A),*) -> R, $($A,)* R> ConstructionOther<R>
            for Construction<Name, F, ($($A,)*), R>
        {
            #[hot]
            fn constructed(self) -> R {
                let ($($argument,)*) = self.arguments;
                (self.function)($($argument),*)
            }
        }
    )*};
}
arities! {
    of_1(a: A)
    of_2(a: A, b: B)
    of_3(a: A, b: B, c: C)
    of_4(a: A, b: B, c: C, d: D)
}
