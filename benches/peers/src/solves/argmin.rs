//! argmin's BFGS, L-BFGS and trust region. It has no fused evaluation.

use std::marker::PhantomData;
use std::rc::Rc;

use argmin::core::{CostFunction, Error, Executor, Gradient, Hessian, IterState, Solver, State};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::{BFGS, LBFGS};
use argmin::solver::trustregion::{Steihaug, TrustRegion};
use nalgebra_0_34::{DMatrix, DVector};

use super::storage::Vector;
use super::{Family, Goal, Hand, LARGEST_DENSE, Method};

/// Between the two lengths that basin is tried with.
const HISTORY: usize = 7;

type Progress<V, H> = IterState<V, V, (), H, (), f64>;

struct Adapter<'a, V> {
    hand: &'a Hand<'a>,
    vector: PhantomData<V>,
}

impl<V: Vector> CostFunction for Adapter<'_, V> {
    type Param = V;
    type Output = f64;

    fn cost(&self, x: &V) -> Result<f64, Error> {
        Ok((self.hand.value)(x.values()))
    }
}

impl<V: Vector> Gradient for Adapter<'_, V> {
    type Param = V;
    type Gradient = V;

    fn gradient(&self, x: &V) -> Result<V, Error> {
        let mut gradient = x.clone();
        (self.hand.gradient)(x.values(), gradient.values_mut());
        Ok(gradient)
    }
}

impl<V: Vector> Hessian for Adapter<'_, V> {
    type Param = V;
    type Hessian = DMatrix<f64>;

    fn hessian(&self, x: &V) -> Result<DMatrix<f64>, Error> {
        let n = self.hand.start.len();
        let mut hessian = DMatrix::zeros(n, n);
        (self.hand.hessian)(x.values(), hessian.as_mut_slice());
        Ok(hessian)
    }
}

/// A run that ends in an error loses its point, and leaves the start in `last`.
fn run<'a, V: Vector, H>(
    hand: &'a Hand<'a>,
    solver: impl Solver<Adapter<'a, V>, Progress<V, H>>,
    prepare: impl FnOnce(Progress<V, H>) -> Progress<V, H>,
    goal: Goal,
    last: &mut [f64],
) -> u64 {
    let start = V::copy_of(&hand.start);
    let executor = Executor::new(
        Adapter {
            hand,
            vector: PhantomData,
        },
        solver,
    )
    .configure(|state| prepare(state).param(start).target_cost(goal.value))
    .ctrlc(false);
    let executor = match goal.cap {
        Some(cap) => executor.timeout(cap),
        None => executor.timer(false),
    };
    let result = executor.run().ok();
    let best = result
        .as_ref()
        .and_then(|result| result.state.get_best_param());
    last.copy_from_slice(best.map_or(&hand.start[..], V::values));
    result.map_or(0, |result| result.state.get_iter())
}

fn lbfgs(hand: &Hand, goal: Goal, last: &mut [f64]) -> u64 {
    let solver = LBFGS::new(MoreThuenteLineSearch::new(), HISTORY);
    run::<DVector<f64>, ()>(hand, solver, |state| state, goal, last)
}

/// On `Vec`, because the nalgebra backend lacks the outer product that BFGS needs.
fn bfgs(hand: &Hand, goal: Goal, last: &mut [f64]) -> u64 {
    let solver = BFGS::new(MoreThuenteLineSearch::new());
    let row = |i| (0..last.len()).map(|j| f64::from(i == j)).collect();
    let identity: Vec<Vec<f64>> = (0..last.len()).map(row).collect();
    run::<Vec<f64>, _>(
        hand,
        solver,
        |state| state.inv_hessian(identity),
        goal,
        last,
    )
}

fn trust_region(hand: &Hand, goal: Goal, last: &mut [f64]) -> u64 {
    let solver = TrustRegion::new(Steihaug::new().with_max_iters(2 * last.len() as u64));
    run::<DVector<f64>, DMatrix<f64>>(hand, solver, |state| state, goal, last)
}

pub fn methods<'a>(hand: &Rc<Hand<'a>>) -> Vec<Method<'a>> {
    let method = |name: &str, solve: fn(&Hand, Goal, &mut [f64]) -> u64| {
        let hand = Rc::clone(hand);
        Method {
            family: Family::Argmin,
            name: format!("argmin {name}"),
            run: Box::new(move |goal, last| solve(&hand, goal, last)),
        }
    };
    let mut methods = vec![method("L-BFGS", lbfgs)];
    if hand.start.len() <= LARGEST_DENSE {
        methods.extend([method("BFGS", bfgs), method("trust region", trust_region)]);
    }
    methods
}
