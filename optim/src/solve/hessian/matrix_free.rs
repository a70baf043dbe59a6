//! Newton steps from Hessian-vector products alone.

use super::reordered::Reordered;
use super::{Inverse, VALLEY_SHIFT, guess_units};
use crate::base::evaluator::Curvature;
use crate::linalg::{
    ConjugateGradients, Ending, Pseudorandom, Target, add_scaled, dot, larger, weighted_dot,
};
use crate::solve::limits::Limits;
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Definiteness, Iterate};
use crate::solve::thresholds::{FEW_VARIABLES, LONG_STEP, NO_CURVATURE};

/// Far from a minimum the model is poor, and a rough solve is as good as an exact one.
const LOOSE_FORCING: f64 = 0.25;
/// A solve to this residual does not miss the directions of little curvature.
const TIGHT_FORCING: f64 = 1e-3;
/// Restarting a solve loses what it has learnt, so one that is close goes as far as this in one go.
const TIGHTEST_FORCING: f64 = 1e-5;
/// It aims for this fraction of the tolerance, as the residual understates the error.
const LANDING: f64 = 0.03;
/// After such a solve this is enough to measure the last step.
const LAST_FORCING: f64 = 0.05;
/// Products in one solve, so that limits and the observer get their turn.
const MAX_PRODUCTS: usize = 2000;
/// Products spent on turning one direction towards the least curvature; an examination turns many.
const INVERSE_ITERATION_PRODUCTS: usize = 300;
/// The exact diagonal is worth finding if it has at most this many terms per nanosecond of a
/// product, which makes it cost a few products.
const AFFORDABLE_TERMS: f64 = 2.0;

/// A check of curvature solves for a random right-hand side, of which any one direction holds about
/// 1/√n. The fraction of that which is left is also the chance of a miss.
fn check(iterate: &Iterate, max_products: usize) -> Target {
    Target {
        residual: TIGHT_FORCING / (iterate.dimension() as f64).sqrt(),
        max_products,
    }
}

/// The relative size to expect of the next step.
#[derive(Clone, Copy)]
struct Forecast {
    relative: f64,
    tolerance: f64,
}

impl Forecast {
    /// The residual that leaves the step after it well within the tolerance.
    fn forcing(self) -> f64 {
        match LANDING * self.tolerance / self.relative {
            _ if self.relative > LONG_STEP => TIGHT_FORCING,
            forcing => forcing.clamp(TIGHTEST_FORCING, LAST_FORCING),
        }
    }
}

#[derive(Default)]
pub struct MatrixFree {
    diagonal: Vec<f64>,
    /// `diagonal`, made positive.
    preconditioner: Vec<f64>,
    solver: ConjugateGradients,
    /// If solves are truncated, the largest gradient so far, squared in the preconditioner's metric.
    steepest: Option<f64>,
    /// What the next step is expected to be, if the solves are to be no tighter than the tolerance needs.
    forecast: Option<Forecast>,
    /// Where the last check stopped, if for lack of curvature.
    pub(super) flat_direction: Option<Vec<f64>>,
    /// Takes the place of conjugate gradients while the Hessian is positive definite.
    direct: Option<Box<Reordered>>,
    /// The variables that it left out.
    active: Vec<usize>,
}

impl Inverse for MatrixFree {
    fn apply(&mut self, vector: &mut [f64]) {
        match self.direct.as_mut().and_then(|direct| direct.factor()) {
            Some(factor) => factor.solve(vector),
            None => vector.fill(f64::NAN),
        }
    }

    fn diagonal(&self) -> &[f64] {
        &self.diagonal
    }
}

impl MatrixFree {
    pub fn truncated() -> Self {
        Self {
            steepest: Some(0.0),
            ..Self::default()
        }
    }

    pub fn reordered(limits: &Limits) -> Self {
        Self {
            direct: Some(Box::new(Reordered::new(*limits))),
            ..Self::truncated()
        }
    }

    /// For the finish of a run whose next step would have had this `relative` size.
    pub fn expect(&mut self, relative: f64, tolerance: f64) {
        if Mechanism::MeasuredForcing.is_on() {
            // Those steps know nothing of the directions with little curvature, so the first solve is tight.
            let relative = larger(LANDING * tolerance / TIGHT_FORCING, relative);
            self.forecast = Some(Forecast {
                relative,
                tolerance,
            });
        }
    }

    pub fn is_factorised_for(&mut self, iterate: &Iterate) -> bool {
        self.direct
            .as_mut()
            .is_some_and(|direct| direct.factor().is_some())
            && self.active == iterate.active.indices()
    }

    pub fn step(
        &mut self,
        curvature: &mut dyn Curvature,
        iterate: &Iterate,
        step: &mut [f64],
    ) -> Definiteness {
        step.copy_from_slice(&iterate.descent);
        self.flat_direction = None;
        if let Some(direct) = &mut self.direct {
            direct.factorize(curvature, iterate, &mut self.diagonal);
            iterate.active.indices().clone_into(&mut self.active);
            if let Some(factor) = direct.factor() {
                factor.solve(step);
                return Definiteness::Positive;
            }
        }
        self.find_diagonal(curvature, iterate);
        let target = Target {
            residual: self.forcing(iterate),
            // Exact arithmetic would need n; rounding needs more.
            max_products: MAX_PRODUCTS.min(2 * (FEW_VARIABLES + step.len())),
        };
        if self.run(curvature, iterate, 0.0, step, target) != Ending::NotPositive {
            if let Some(forecast) = &mut self.forecast {
                forecast.relative = target.residual * iterate.relative_change(step);
            }
            return Definiteness::Positive;
        }
        // The function falls ever faster along the last search direction, so follow it some way.
        let search = self.solver.search();
        let slope = dot(search, &iterate.descent);
        let least = NO_CURVATURE * weighted_dot(search, &self.preconditioner, search);
        let damped = self.solver.curvature().abs() + slope.abs() * iterate.scaled_length(search);
        let length = slope / larger(least, damped);
        let is_first = || step.iter().all(|&entry| entry == 0.0);
        if length.is_finite() && (Mechanism::NegativeCurvatureStep.is_on() || is_first()) {
            add_scaled(step, length, search);
        }
        Definiteness::Modified
    }

    /// The relative residual to solve to: for a truncated solve, the root of the gradient's fall.
    fn forcing(&mut self, iterate: &Iterate) -> f64 {
        let Some(steepest) = &mut self.steepest else {
            return self.forecast.map_or(TIGHT_FORCING, Forecast::forcing);
        };
        let scaled = iterate.descent.iter().zip(&self.preconditioner);
        let steepness: f64 = scaled
            .map(|(slope, diagonal)| slope / diagonal * slope)
            .sum();
        *steepest = larger(*steepest, steepness);
        larger(TIGHT_FORCING, (steepness / *steepest).sqrt().sqrt()).min(LOOSE_FORCING)
    }

    /// Applies the inverse Hessian. False if it proved not to be positive definite, or the effort
    /// allowed ran out.
    pub fn solve(
        &mut self,
        curvature: &mut dyn Curvature,
        iterate: &Iterate,
        vector: &mut [f64],
    ) -> bool {
        if let Some(factor) = self.direct.as_mut().and_then(|direct| direct.factor()) {
            factor.solve(vector);
            return true;
        }
        // With this shift a flat direction stops the solve as soon as it stands out.
        let ending = self.run(
            curvature,
            iterate,
            -NO_CURVATURE,
            vector,
            check(iterate, MAX_PRODUCTS),
        );
        self.flat_direction =
            (ending == Ending::NotPositive).then(|| self.solver.search().to_vec());
        ending == Ending::Solved
    }

    /// Turns the last `step` into one across a valley. False if the Hessian has negative curvature.
    pub fn step_across(
        &mut self,
        curvature: &mut dyn Curvature,
        iterate: &Iterate,
        step: &mut [f64],
    ) -> bool {
        // That step was solved for, or there would have been no check, and the slope that leads along
        // the valley was too small to take part.
        if self.flat_direction.is_some() {
            return true;
        }
        self.find_diagonal(curvature, iterate);
        step.copy_from_slice(&iterate.descent);
        let target = Target {
            residual: TIGHT_FORCING,
            max_products: MAX_PRODUCTS,
        };
        self.run(curvature, iterate, VALLEY_SHIFT, step, target) == Ending::Solved
    }

    /// Inverse iteration, by conjugate gradients.
    pub fn turn_to_flattest(
        &mut self,
        curvature: &mut dyn Curvature,
        iterate: &Iterate,
        direction: &mut [f64],
    ) {
        for (entry, diagonal) in direction.iter_mut().zip(&self.diagonal) {
            *entry *= diagonal;
        }
        if self.run(
            curvature,
            iterate,
            -NO_CURVATURE,
            direction,
            check(iterate, INVERSE_ITERATION_PRODUCTS),
        ) == Ending::NotPositive
        {
            direction.copy_from_slice(self.solver.search());
        }
    }

    /// Finds the Hessian's diagonal if that is cheap, and else an estimate.
    pub fn find_diagonal(&mut self, curvature: &mut dyn Curvature, iterate: &Iterate) {
        let n = iterate.dimension();
        let (diagonal, scratch) = (&mut self.diagonal, &mut self.preconditioner);
        diagonal.clear();
        diagonal.resize(n, 0.0);
        scratch.resize(n, 0.0);
        let cost = curvature.cost();
        if cost.terms as f64 <= AFFORDABLE_TERMS * cost.gradient_work || n <= FEW_VARIABLES {
            curvature.terms(&mut |term| {
                if term.row == term.column {
                    diagonal[term.row] += term.value;
                }
            });
        } else {
            let (units, mut random) = (guess_units(iterate), Pseudorandom::default());
            for (entry, unit) in scratch.iter_mut().zip(&units) {
                *entry = unit.copysign(random.draw());
            }
            iterate.active.mask(scratch);
            curvature.multiply(scratch, diagonal);
            iterate.active.mask(diagonal);
            let responses = diagonal
                .iter()
                .zip(&units)
                .map(|(h, unit)| (h * unit).abs());
            let typical = responses.sum::<f64>() / n as f64;
            for (diagonal, unit) in diagonal.iter_mut().zip(&units) {
                *diagonal = typical / unit / unit;
            }
        }
        iterate.active.mask(diagonal);
        for (index, (diagonal, positive)) in diagonal.iter_mut().zip(scratch).enumerate() {
            *diagonal = if diagonal.is_normal() {
                diagonal.abs()
            } else {
                0.0
            };
            let damped = larger(
                *diagonal,
                iterate.descent[index].abs() / iterate.scale(index),
            );
            *positive = if damped.is_normal() { damped } else { 1.0 };
        }
    }

    /// Solves with `shift` times the diagonal added to the Hessian.
    fn run(
        &mut self,
        curvature: &mut dyn Curvature,
        iterate: &Iterate,
        shift: f64,
        vector: &mut [f64],
        target: Target,
    ) -> Ending {
        let mut multiply = |vector: &[f64], product: &mut [f64]| {
            curvature.multiply(vector, product);
            for ((entry, diagonal), along) in product.iter_mut().zip(&self.diagonal).zip(vector) {
                *entry += shift * diagonal * along;
            }
            iterate.active.mask(product);
        };
        (self.solver).solve(&mut multiply, &self.preconditioner, vector, target)
    }
}
