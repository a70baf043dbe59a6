//! BFGS with a dense inverse Hessian.

use super::gradient_steps::{DirectionRule, GradientSteps, STRETCH, first_estimate};
use super::{Algorithm, Plan, Restart, Stepper, lbfgs};
use crate::linalg::{add_scaled, dot, scale, weighted_dot};
use crate::solve::failure::Failure;
use crate::solve::hessian::cost::max_entries;
use crate::solve::hessian::{History, Secant};
use crate::solve::line_search::LineSearch;
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Evaluation, Iterate, Order, State};
use crate::solve::thresholds::LOST_IN_ROUNDING;

/// One step enlarges the estimate by at most this factor, since it speaks for one direction only.
const MAX_STRETCH: f64 = 3.0;
/// Up to this many variables the fallback is dense.
const MAX_DENSE_FALLBACK: usize = 100;

/// The quasi-Newton method of Broyden, Fletcher, Goldfarb and Shanno, with a dense inverse Hessian.
///
/// A step along which the function does not curve upwards is left out of the update, so any step
/// rule is safe.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
pub struct Bfgs {
    pub(super) line_search: Option<LineSearch>,
}

impl Algorithm for Bfgs {
    const NAME: &'static str = "BFGS";

    fn plan(&self, state: &mut State<'_>) -> Result<Plan, Failure> {
        state.begin(Order::Gradient)?;
        let entries = state.dimension().saturating_mul(state.dimension());
        if entries > state.limits().entries() {
            return Err(Failure::MemoryLimit {
                method: Self::NAME,
                entries,
            });
        }
        let directions = Directions::new(Scaling::FirstStep, &state.iterate);
        let steps = GradientSteps::quasi_newton(directions, self.line_search, state);
        let plan = Plan::new(Self::NAME, steps, state);
        Ok(match self.line_search {
            None => plan.restarting(&[Restart::Newton], state),
            Some(_) => plan,
        })
    }
}

/// Steps that learn the shape of a kink, which exact second derivatives cannot see (Lewis and Overton,
/// 2013). They go on to rounding level, since Newton steps may be of no use where they end.
pub fn fallback(state: &State<'_>) -> Box<dyn Stepper> {
    fn boxed(directions: impl DirectionRule + 'static, state: &State<'_>) -> Box<dyn Stepper> {
        let steps = GradientSteps::new(directions, LineSearch::wolfe(), state);
        Box::new(steps.handing_over_at(LOST_IN_ROUNDING))
    }
    let n = state.dimension();
    if n <= MAX_DENSE_FALLBACK && n * n <= max_entries(state.limits()) {
        boxed(Directions::new(Scaling::Units, &state.iterate), state)
    } else {
        boxed(
            lbfgs::Directions::new(History::DEFAULT_LENGTH, state),
            state,
        )
    }
}

/// Where the size of the first estimate comes from.
#[derive(Clone, Copy)]
enum Scaling {
    FirstStep,
    /// The variables' units alone, since a first step across a kink shows endless curvature.
    Units,
}

struct Directions {
    scaling: Scaling,
    /// The inverse Hessian before any update, which is diagonal.
    initial: Vec<f64>,
    /// The inverse Hessian, row by row; empty until the first update.
    matrix: Vec<f64>,
    product: Vec<f64>,
    secant: Secant,
}

impl Directions {
    fn new(scaling: Scaling, iterate: &Iterate) -> Self {
        Self {
            scaling,
            initial: first_estimate(iterate),
            matrix: Vec::new(),
            product: Vec::new(),
            secant: Secant::default(),
        }
    }

    /// Makes the estimate map the secant's change in gradient to its step.
    fn update(&mut self) {
        let (step, change, curvature) = (
            &self.secant.step,
            &self.secant.change,
            self.secant.curvature,
        );
        let n = step.len();
        if self.matrix.is_empty() {
            let factor = match self.scaling {
                Scaling::FirstStep => curvature / weighted_dot(change, &self.initial, change),
                Scaling::Units => 1.0,
            };
            self.matrix.resize(n * n, 0.0);
            for (diagonal, initial) in self.matrix.iter_mut().step_by(n + 1).zip(&self.initial) {
                *diagonal = factor * initial;
            }
        }
        multiply(&self.matrix, change, &mut self.product);
        let mut ratio = dot(change, &self.product) / curvature;
        // BFGS corrects an estimate that is too large quickly, and one that is too small slowly.
        // So one that is too small is scaled up first (Al-Baali, 1998).
        if ratio < 1.0 && ratio > 0.0 && Mechanism::SelfScaling.is_on() {
            let factor = ratio.recip().min(MAX_STRETCH);
            scale(&mut self.matrix, factor);
            scale(&mut self.product, factor);
            ratio *= factor;
        }
        // H + s wᵀ + w sᵀ, with w = ((1 + ratio) s / 2 - H y) / curvature.
        for (product, step) in self.product.iter_mut().zip(step) {
            *product = (0.5 * (1.0 + ratio) * step - *product) / curvature;
        }
        for (index, row) in self.matrix.chunks_exact_mut(n).enumerate() {
            add_scaled(row, step[index], &self.product);
            add_scaled(row, self.product[index], step);
        }
    }
}

impl DirectionRule for Directions {
    fn direct(&mut self, _: &Iterate, direction: &mut [f64]) {
        if self.matrix.is_empty() {
            direction
                .iter_mut()
                .zip(&self.initial)
                .for_each(|(entry, initial)| *entry *= initial);
        } else {
            multiply(&self.matrix, direction, &mut self.product);
            direction.copy_from_slice(&self.product);
        }
    }

    fn learn(&mut self, iterate: &Iterate, next: &Evaluation, _: f64) {
        let is_convex = self.secant.measure(iterate, next);
        if is_convex {
            self.update();
        } else {
            scale(&mut self.initial, STRETCH);
            scale(&mut self.matrix, STRETCH);
        }
    }
}

fn multiply(matrix: &[f64], vector: &[f64], product: &mut Vec<f64>) {
    product.clear();
    product.extend(
        matrix
            .chunks_exact(vector.len())
            .map(|row| dot(row, vector)),
    );
}
