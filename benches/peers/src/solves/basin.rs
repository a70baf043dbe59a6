//! basin's BFGS, L-BFGS and trust regions, on each backend and with each fused line search.

use std::convert::Infallible;
use std::marker::PhantomData;
use std::rc::Rc;
use std::time::Instant;

use basin::{
    Bfgs, CostFunction, Dogleg, Executor, FirstOrderState, Gradient, Hessian, HessianProduct,
    Lbfgs, MoreSorensen, MoreThuente, Solver, State, Steihaug, StepOutcome, TrustRegion, Wolfe,
};
use nalgebra::{DMatrix, DVector};
use nalgebra_sparse::CscMatrix;

use super::storage::{Matrix, Vector};
use super::{Family, Goal, Hand, LARGEST_DENSE, Method};
use crate::problems::Problem;

/// Half the default history, which is often faster on a cheap function.
const SHORT_HISTORY: usize = 5;

struct Adapter<'a, V, M>(&'a Hand<'a>, PhantomData<(V, M)>);

impl<V: Vector, M> CostFunction for Adapter<'_, V, M> {
    type Param = V;
    type Output = f64;
    type Error = Infallible;

    fn cost(&self, x: &V) -> Result<f64, Infallible> {
        Ok((self.0.value)(x.values()))
    }
}

impl<V: Vector, M> Gradient for Adapter<'_, V, M> {
    type Gradient = V;

    fn gradient(&self, x: &V) -> Result<V, Infallible> {
        Ok(self.cost_and_gradient(x)?.1)
    }

    fn gradient_into(&self, x: &V, gradient: &mut V) -> Result<(), Infallible> {
        self.cost_and_gradient_into(x, gradient).map(drop)
    }

    fn cost_and_gradient(&self, x: &V) -> Result<(f64, V), Infallible> {
        let mut gradient = x.clone();
        Ok((self.cost_and_gradient_into(x, &mut gradient)?, gradient))
    }

    fn cost_and_gradient_into(&self, x: &V, gradient: &mut V) -> Result<f64, Infallible> {
        Ok((self.0.gradient)(x.values(), gradient.values_mut()))
    }
}

impl<V: Vector, M: Matrix> Hessian for Adapter<'_, V, M> {
    type Hessian = M;

    fn hessian(&self, x: &V) -> Result<M, Infallible> {
        let mut hessian = M::blank(self.0);
        self.hessian_into(x, &mut hessian)?;
        Ok(hessian)
    }

    fn hessian_into(&self, x: &V, hessian: &mut M) -> Result<(), Infallible> {
        hessian.fill_hessian(self.0, x.values());
        Ok(())
    }
}

impl<V: Vector, M> HessianProduct for Adapter<'_, V, M> {
    fn hessian_product(&self, x: &V, direction: &V) -> Result<V, Infallible> {
        let mut product = x.clone();
        self.hessian_product_into(x, direction, &mut product)?;
        Ok(product)
    }

    fn hessian_product_into(
        &self,
        x: &V,
        direction: &V,
        product: &mut V,
    ) -> Result<(), Infallible> {
        (self.0.product)(x.values(), direction.values(), product.values_mut());
        Ok(())
    }
}

fn run<'a, V: Vector, M, S>(hand: &'a Hand<'a>, solver: S, goal: Goal, last: &mut [f64]) -> u64
where
    S: Solver<Adapter<'a, V, M>, FirstOrderState<V>, Error = Infallible>,
{
    let deadline = goal.cap.map(|cap| Instant::now() + cap);
    let state = FirstOrderState::new(V::copy_of(&hand.start));
    let executor = Executor::new(Adapter(hand, PhantomData), solver, state).max_iter(u64::MAX);
    let Ok(mut stepper) = executor.into_stepper();
    while let Ok(StepOutcome::Continue) = stepper.step() {
        let arrived = stepper
            .state()
            .current()
            .is_some_and(|(_, value, _)| value <= goal.value);
        if arrived || deadline.is_some_and(|deadline| Instant::now() > deadline) {
            break;
        }
    }
    last.copy_from_slice(stepper.state().param().values());
    stepper.iter()
}

/// Adds groups of methods for one backend to `$methods`.
macro_rules! add {
    ($methods:ident, $hand:ident, $backend:literal, $V:ty, $M:ty: $($group:ident)*) => {{
        macro_rules! method {
            ($family:ident, $name:literal, $solver:expr) => {{
                let hand = Rc::clone(&$hand);
                $methods.push(Method {
                    family: Family::$family,
                    name: format!("{}, {}", $name, $backend),
                    run: Box::new(move |goal, last| run::<$V, $M, _>(&hand, $solver, goal, last)),
                });
            }};
        }
        $(add!(@$group method);)*
    }};
    (@lbfgs $method:ident) => {
        $method!(Lbfgs, "L-BFGS 10", Lbfgs::new());
        $method!(Lbfgs, "L-BFGS 5", Lbfgs::new().with_m_capacity(SHORT_HISTORY));
    };
    (@bfgs $method:ident) => {
        $method!(Bfgs, "BFGS Wolfe", Bfgs::with_line_search(Wolfe::new().with_fused_evaluations()));
        $method!(Bfgs, "BFGS Moré-Thuente", Bfgs::with_line_search(MoreThuente::new()));
    };
    (@matrix_free $method:ident) => {
        $method!(TrustRegion, "matrix-free Steihaug", TrustRegion::matrix_free());
    };
    (@newton $method:ident) => {
        $method!(TrustRegion, "Steihaug", TrustRegion::with_subproblem(Steihaug::new()));
        $method!(TrustRegion, "dogleg", TrustRegion::with_subproblem(Dogleg));
    };
    (@exact $method:ident) => {
        $method!(TrustRegion, "Moré-Sorensen", TrustRegion::with_subproblem(MoreSorensen::new()));
    };
}

fn on_arrays<'a, const N: usize>(hand: Rc<Hand<'a>>) -> Vec<Method<'a>> {
    let mut methods = Vec::new();
    add!(methods, hand, "arrays", [f64; N], [[f64; N]; N]: lbfgs bfgs matrix_free newton exact);
    methods
}

fn on_heap<'a>(hand: &Rc<Hand<'a>>) -> Vec<Method<'a>> {
    let mut methods = Vec::new();
    let dense = hand.start.len() <= LARGEST_DENSE;
    add!(methods, hand, "nalgebra", DVector<f64>, (): lbfgs matrix_free);
    add!(methods, hand, "Vec", Vec<f64>, (): lbfgs);
    if hand.sparse.is_some() {
        add!(methods, hand, "nalgebra-sparse", DVector<f64>, CscMatrix<f64>: newton);
    }
    if dense {
        add!(methods, hand, "nalgebra", DVector<f64>, DMatrix<f64>: bfgs newton exact);
    }
    #[cfg(feature = "faer")]
    {
        add!(methods, hand, "faer", faer::Col<f64>, (): lbfgs matrix_free);
        if dense {
            add!(methods, hand, "faer", faer::Col<f64>, faer::Mat<f64>: bfgs newton exact);
        }
    }
    methods
}

pub fn quasi_newton<'a>(hand: &Rc<Hand<'a>>) -> Vec<Method<'a>> {
    let mut methods = on_heap(hand);
    methods.retain(|method| method.family != Family::TrustRegion);
    methods
}

pub fn methods<'a, P: Problem>(problem: &'a P, hand: &Rc<Hand<'a>>) -> Vec<Method<'a>> {
    macro_rules! static_sizes {
        ($($n:literal)*) => {
            match hand.start.len() {
                $($n => on_arrays::<$n>(Rc::new(Hand::fixed::<$n>(problem))),)*
                _ => Vec::new(),
            }
        };
    }
    let mut methods = static_sizes!(2 3 4 6 7 9 16 18);
    methods.extend(on_heap(hand));
    methods
}
