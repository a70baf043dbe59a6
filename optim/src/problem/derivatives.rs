//! Evaluating an objective and its derivatives at a point.

use std::marker::PhantomData;

use super::{Annotated, Bound, Evaluate, Function, Problem, kind, with_coordinates};
use crate::derivative::{self, Differentiation, Directional};
use crate::shape::{Point, Size};

type Gradient<F> = <<F as Function>::Size as Size>::Vector;
type Hessian<F> = <<F as Function>::Size as Size>::Matrix;

#[inline(always)]
#[track_caller]
fn expect_length(what: &str, found: usize, expected: usize) {
    #[cold]
    #[track_caller]
    fn mismatch(what: &str, found: usize, expected: usize) -> ! {
        panic!("`{what}` has {found} entries, but this function and point need {expected}")
    }
    if found != expected {
        mismatch(what, found, expected);
    }
}

/// What the methods need of a problem. Calls straight on a function build no settings.
struct At<'a, F, D> {
    body: Bound<'a, F, D>,
    mode: Differentiation,
}

impl<'a, F: Evaluate<D>, D> At<'a, F, D> {
    #[inline(always)]
    fn new(data: &'a D, mode: Differentiation) -> Self {
        Self {
            body: Bound(data, PhantomData),
            mode,
        }
    }

    #[inline]
    fn gradient(&self, x: impl Point<F::Shape>) -> Gradient<F> {
        with_coordinates::<F, _>(&x, |x| {
            F::Size::vector(x.len(), |gradient| {
                self.gradient_into(x, gradient);
            })
        })
    }

    #[inline]
    fn hessian(&self, x: impl Point<F::Shape>) -> Hessian<F> {
        with_coordinates::<F, _>(&x, |x| {
            F::Size::matrix(x.len(), |hessian| {
                F::Size::vector(x.len(), |gradient| {
                    self.hessian_into(x, gradient, hessian);
                });
            })
        })
    }

    #[inline]
    #[track_caller]
    fn gradient_into(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        expect_length("x", x.len(), F::Size::count(x));
        expect_length("gradient", gradient.len(), x.len());
        self.mode.gradient(&self.body, x, gradient)
    }

    #[inline]
    #[track_caller]
    fn hessian_into(&self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        expect_length("x", x.len(), F::Size::count(x));
        expect_length("gradient", gradient.len(), x.len());
        expect_length("hessian", hessian.len(), x.len() * x.len());
        self.mode.hessian(&self.body, x, gradient, hessian)
    }

    fn directional(&self, x: impl Point<F::Shape>, direction: impl Point<F::Shape>) -> Directional {
        self.along(&x, &direction, |x, direction| {
            derivative::directional(&self.body, x, direction)
        })
    }

    fn hessian_product(
        &self,
        x: impl Point<F::Shape>,
        direction: impl Point<F::Shape>,
    ) -> Gradient<F> {
        self.along(&x, &direction, |x, direction| {
            F::Size::vector(x.len(), |product| {
                derivative::hessian_product(&self.body, x, direction, product)
            })
        })
    }

    #[cfg(feature = "sparse")]
    fn sparse_hessian(&self, x: impl Point<F::Shape>) -> nalgebra_sparse::CscMatrix<f64> {
        with_coordinates::<F, _>(&x, |x| derivative::sparse_hessian(&self.body, x))
    }

    fn along<R>(
        &self,
        x: &impl Point<F::Shape>,
        direction: &impl Point<F::Shape>,
        run: impl FnOnce(&[f64], &[f64]) -> R,
    ) -> R {
        with_coordinates::<F, _>(x, |x| {
            with_coordinates::<F, _>(direction, |direction| {
                expect_length("direction", direction.len(), x.len());
                run(x, direction)
            })
        })
    }
}

macro_rules! methods {
    ($($(#[doc = $doc:literal])* $(#[cfg($condition:meta)])? fn $name:ident($($argument:ident: $Argument:ty),*) -> $Output:ty;)*) => {
        impl<F: Function<Kind = kind::Objective>, D, O> Problem<F, D, O> {$(
            $(#[doc = $doc])*
            $(#[cfg($condition)])?
            #[inline]
            #[track_caller]
            pub fn $name(&self, $($argument: $Argument),*) -> $Output
            where
                F: Evaluate<D>,
            {
                At::<F, D>::new(&self.data, self.differentiation).$name($($argument),*)
            }
        )*}

        /// The derivatives of an `#[objective]` that takes no data.
        pub trait Differentiate<F: Function, Rest>: Annotated<Rest, Function = F> + Sized {$(
            #[doc = concat!("See [`Problem::", stringify!($name), "`].")]
            $(#[cfg($condition)])?
            #[inline]
            #[track_caller]
            fn $name(self, $($argument: $Argument),*) -> $Output
            where
                F: Evaluate<()>,
            {
                At::<F, ()>::new(&(), Differentiation::default()).$name($($argument),*)
            }
        )*}
    };
}

impl<T: Annotated<Rest, Function = F>, F: Function<Kind = kind::Objective>, Rest>
    Differentiate<F, Rest> for T
{
}

methods! {
    /// The exact gradient: an `SVector` for a fixed number of variables, or else a `DVector`.
    ///
    /// ```
    /// use optim::prelude::*;
    ///
    /// #[objective]
    /// fn area(width: f64, height: f64) -> f64 {
    ///     width * height
    /// }
    ///
    /// let gradient = area.gradient([2.0, 3.0]);
    /// assert_eq!((gradient[0], gradient[1]), (3.0, 2.0));
    /// assert_eq!(area.hessian([2.0, 3.0])[(0, 1)], 1.0);
    /// ```
    fn gradient(x: impl Point<F::Shape>) -> Gradient<F>;

    /// The exact Hessian: an `SMatrix` for a fixed number of variables, or else a `DMatrix`.
    fn hessian(x: impl Point<F::Shape>) -> Hessian<F>;

    /// The entries of the Hessian that are not zero at `x`, in both triangles. The pattern is found
    /// automatically. Needs the `sparse` feature.
    #[cfg(feature = "sparse")]
    fn sparse_hessian(x: impl Point<F::Shape>) -> nalgebra_sparse::CscMatrix<f64>;

    /// Writes the gradient and returns the value. Allocates nothing once warm.
    ///
    /// # Panics
    ///
    /// If a slice does not have one entry for each variable.
    fn gradient_into(x: &[f64], gradient: &mut [f64]) -> f64;

    /// Writes the gradient and all `n * n` entries of the Hessian, and returns the value.
    /// Allocates nothing once warm.
    ///
    /// # Panics
    ///
    /// If a slice has the wrong length.
    fn hessian_into(x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64;

    /// The value, slope and curvature along `direction`, in one forward pass at any size.
    ///
    /// ```
    /// use optim::prelude::*;
    ///
    /// #[objective]
    /// fn bowl(x: &[f64]) -> f64 {
    ///     x.iter().map(|v| v * v).sum()
    /// }
    ///
    /// let along = bowl.directional([1.0, 2.0], [0.0, 1.0]);
    /// assert_eq!((along.value, along.slope, along.curvature), (5.0, 4.0, 2.0));
    /// ```
    ///
    /// # Panics
    ///
    /// If `direction` is not as long as `x`.
    fn directional(x: impl Point<F::Shape>, direction: impl Point<F::Shape>) -> Directional;

    /// The Hessian times `direction`, for the cost of a few gradients at any size.
    ///
    /// # Panics
    ///
    /// If `direction` is not as long as `x`.
    fn hessian_product(x: impl Point<F::Shape>, direction: impl Point<F::Shape>) -> Gradient<F>;
}
