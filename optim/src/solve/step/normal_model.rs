//! The Gauss-Newton model as damped sparse normal equations, (JᵀJ + Λ) s = −Jᵀr, and its steps.

use crate::linalg::{
    Cholesky, ConjugateGradients, Ending, Pseudorandom, SINGULAR, Symmetric, Target, Weakest,
    add_scaled, dot, larger, scale, weighted_dot,
};
use crate::solve::failure::Failure;
use crate::solve::state::{Function, Iterate, State};

/// Marquardt's own.
const FIRST_DAMPING: f64 = 1e-3;
/// Below the curvature of a well-posed fit, and enough to keep steps along a null direction short, even
/// on the factor of an earlier point.
const FIRST_RIDGE: f64 = 1e-7;
/// The ridge changes by this factor at a time.
const RIDGE_FACTOR: f64 = 1e3;
/// A matrix that needs more than this to be factorised has underflowed.
const LARGEST_RIDGE: f64 = 1e-3;
/// A ridge hinders the steps along a direction that has less than this many times its curvature.
const HINDERED: f64 = 30.0;
/// The damping at least grows by this factor, as one Newton step on it falls short.
const LEAST_GROWTH: f64 = 4.0;
/// Factorisations for one step, to hold the variables that it would take out of the box.
const MAX_BOUND_ROUNDS: usize = 3;

pub struct NormalModel {
    /// Λ has this multiple of the largest diagonal that each variable has had...
    pub damping: f64,
    /// ...and this multiple of its present one, so that a singular matrix can be factorised...
    ridge: f64,
    /// ...or else this one, if it is more.
    pub extra_ridge: f64,
    least_ridge: f64,
    /// That of JᵀJ.
    pub diagonal: Vec<f64>,
    largest_diagonal: Vec<f64>,
    factor: Cholesky,
    solver: ConjugateGradients,
}

impl Default for NormalModel {
    fn default() -> Self {
        Self {
            damping: FIRST_DAMPING,
            ridge: FIRST_RIDGE,
            extra_ridge: 0.0,
            least_ridge: 0.1 * SINGULAR,
            diagonal: Vec::new(),
            largest_diagonal: Vec::new(),
            factor: Cholesky::default(),
            solver: ConjugateGradients::default(),
        }
    }
}

/// JᵀJ at the last point that was linearised.
fn normal<'a>(function: &'a mut Function<'_>) -> &'a Symmetric {
    function.sparse_residuals().normal_matrix()
}

/// −Jᵀr.
fn right_side(iterate: &Iterate) -> Vec<f64> {
    iterate.descent.iter().map(|slope| 0.5 * slope).collect()
}

impl NormalModel {
    /// Takes note of the diagonal at a new iterate, and returns the iterate's length in that metric.
    pub fn update(&mut self, state: &mut State<'_>) -> f64 {
        self.diagonal = normal(&mut state.objective.function).diagonal();
        self.largest_diagonal.resize(self.diagonal.len(), 0.0);
        for (largest, &entry) in self.largest_diagonal.iter_mut().zip(&self.diagonal) {
            *largest = larger(*largest, entry);
        }
        let x = &state.iterate.point.x;
        weighted_dot(x, &self.diagonal, x).sqrt()
    }

    pub fn is_damped(&self) -> bool {
        self.damping > 0.0
    }

    /// An entry of Λ.
    fn shift(&self, index: usize) -> f64 {
        self.damping * self.largest_diagonal[index]
            + larger(self.ridge, self.extra_ridge) * self.diagonal[index]
    }

    /// sᵀΛs.
    pub fn penalty(&self, step: &[f64]) -> f64 {
        let terms = step.iter().enumerate();
        terms.map(|(index, s)| s * self.shift(index) * s).sum()
    }

    /// Factorises in the free variables that have any effect. False if no ridge allows it.
    pub fn factorise(&mut self, state: &mut State<'_>) -> bool {
        let (matrix, active) = (normal(&mut state.objective.function), &state.iterate.active);
        self.factorise_without(matrix, |index| active.contains(index))
    }

    fn factorise_without(&mut self, matrix: &Symmetric, is_held: impl Fn(usize) -> bool) -> bool {
        let mut factor = std::mem::take(&mut self.factor);
        let shift = |model: &Self, index| {
            (!is_held(index) && model.diagonal[index].is_normal()).then(|| model.shift(index))
        };
        while self.ridge <= LARGEST_RIDGE && !factor.factorise(matrix, |k| shift(self, k)) {
            self.ridge *= RIDGE_FACTOR;
            self.least_ridge = self.ridge;
        }
        self.factor = factor;
        self.ridge <= LARGEST_RIDGE
    }

    /// Makes the state's direction the model's minimiser. Returns the decrease in the model and the penalty.
    pub fn gauss_newton_step(&self, state: &mut State<'_>) -> f64 {
        let whitened = self.factor.whiten(&right_side(&state.iterate));
        let decrement = dot(&whitened, &whitened);
        state
            .direction
            .copy_from_slice(&self.factor.unwhiten(whitened));
        decrement
    }

    /// The same with a `share` of the second-order term added. `None`, with the direction unchanged, if
    /// that model is not convex.
    pub fn newton_step(
        &mut self,
        state: &mut State<'_>,
        share: f64,
        target: Target,
    ) -> Result<Option<f64>, Failure> {
        let right = self.factor.whiten(&right_side(&state.iterate));
        let mut solution = right.clone();
        if self.solve_exactly(state, share, &mut solution, target)? == Ending::NotPositive {
            return Ok(None);
        }
        let decrement = dot(&right, &solution);
        state
            .direction
            .copy_from_slice(&self.factor.unwhiten(solution));
        Ok(Some(decrement))
    }

    /// Conjugate gradients on the Hessian in the metric of the factor, where it is the identity plus the
    /// second-order term. They converge faster than Gauss-Newton does, whatever the conditioning.
    pub fn solve_exactly(
        &mut self,
        state: &mut State<'_>,
        share: f64,
        whitened: &mut [f64],
        target: Target,
    ) -> Result<Ending, Failure> {
        let (objective, x) = (&mut state.objective, &state.iterate.point.x);
        let (residuals, factor) = (objective.function.sparse_residuals(), &self.factor);
        let mut outcome = Ok(());
        let mut multiply = |vector: &[f64], product: &mut [f64]| {
            let direction = factor.unwhiten(vector.to_vec());
            outcome =
                residuals.multiply_second_order(x, &direction, product, &mut objective.budget);
            let term = factor.whiten(product);
            product.copy_from_slice(vector);
            // After a failure, a NaN ends the solve.
            add_scaled(product, outcome.map_or(f64::NAN, |()| share), &term);
        };
        let ending = (self.solver).solve(&mut multiply, &vec![1.0; x.len()], whitened, target);
        outcome.map(|()| ending)
    }

    /// A step of up to `size` along each axis of the model, in no pattern, but not along its null directions.
    pub fn perturbation(&self, state: &mut State<'_>, size: f64) -> Vec<f64> {
        let mut random = Pseudorandom::default();
        let whitened = self.diagonal.iter().map(|_| size * random.draw()).collect();
        let matrix = normal(&mut state.objective.function);
        (self.factor).solve(&matrix.times(&self.factor.unwhiten(whitened)))
    }

    /// Puts the trial at the end of the state's direction, which would leave the box. Variables that would
    /// cross a bound stop on it, and the others are solved for again. Returns the decrease in the model.
    pub fn step_within_bounds(&mut self, state: &mut State<'_>) -> f64 {
        let (right, mut is_held) = (
            right_side(&state.iterate),
            state.iterate.active.flags().to_vec(),
        );
        for round in 0.. {
            let State {
                objective,
                iterate,
                trial,
                direction,
                ..
            } = state;
            let (matrix, x) = (normal(&mut objective.function), &iterate.point.x);
            let mut has_crossed = false;
            for (k, interval) in iterate.active.intervals().iter().enumerate() {
                if !is_held[k] {
                    trial.x[k] = interval.clamp(x[k] + direction[k]);
                    is_held[k] = trial.x[k] != x[k] + direction[k];
                    has_crossed |= is_held[k];
                } else if round == 0 {
                    trial.x[k] = x[k];
                }
            }
            if !has_crossed
                || round == MAX_BOUND_ROUNDS
                || !self.factorise_without(matrix, |k| is_held[k])
            {
                break;
            }
            let moved = |k: usize| if is_held[k] { trial.x[k] - x[k] } else { 0.0 };
            let mut rest = matrix.times(&(0..x.len()).map(moved).collect::<Vec<_>>());
            scale(&mut rest, -1.0);
            add_scaled(&mut rest, 1.0, &right);
            direction.copy_from_slice(&self.factor.solve(&rest));
        }
        state.aim_at_trial();
        let (step, matrix) = (&state.direction, normal(&mut state.objective.function));
        2.0 * dot(&right, step) - dot(step, &matrix.times(step))
    }

    /// Raises the damping towards that at which `step` shrinks to this `fraction` of its length, by one
    /// step of Moré's iteration.
    pub fn shorten(&mut self, step: &[f64], fraction: f64) {
        let scales = self.largest_diagonal.iter();
        let scaled: Vec<f64> = step.iter().zip(scales).map(|(s, d)| s * d).collect();
        let whitened = self.factor.whiten(&scaled);
        let rise = (fraction.recip() - 1.0) * dot(step, &scaled) / dot(&whitened, &whitened);
        let least = larger(self.ridge, LEAST_GROWTH * self.damping);
        self.damping = larger(least, self.damping + rise);
    }

    /// Multiplies the damping by `factor`, and drops it once the ridge does its work.
    pub fn relax(&mut self, factor: f64) {
        self.damping *= factor;
        if self.damping < self.ridge {
            self.damping = 0.0;
        }
    }

    /// False if it is as low as rounding allows.
    pub fn lower_ridge(&mut self) -> bool {
        let before = self.ridge;
        self.ridge = larger(self.least_ridge, before / RIDGE_FACTOR);
        self.ridge < before
    }

    pub fn has_first_ridge(&self) -> bool {
        self.ridge >= FIRST_RIDGE
    }

    /// From a factorisation with no damping.
    pub fn weakest(&self, state: &mut State<'_>) -> Weakest {
        Weakest::of(
            normal(&mut state.objective.function),
            &self.diagonal,
            &self.factor,
        )
    }

    /// Whether the ridge holds back steps along a direction that is not null.
    pub fn is_hindered(&self, weakest: &Weakest) -> bool {
        (SINGULAR..HINDERED * self.ridge).contains(&weakest.eigenvalue)
    }
}
