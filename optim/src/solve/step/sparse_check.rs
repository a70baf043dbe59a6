//! The check that a sparse fit has ended at a minimum, at the cost of a few iterations at most.

use super::Outlook;
use super::marquardt_rules::{Rounding, SINGULAR_NOISE, has_vanished};
use super::normal_model::NormalModel;
use super::sparse_perturbation::MISSED;
use crate::base::minimum::Stop;
use crate::linalg::{Ending, Pseudorandom, SINGULAR, Target, Weakest, add_scaled, larger};
use crate::solve::certify::Isolation;
use crate::solve::failure::Failure;
use crate::solve::state::{Order, State};
use crate::solve::thresholds::{HALF_PRECISION, LONG_STEP};

/// Enough for a Hessian that has a thousandth of JᵀJ's curvature in some direction.
const MAX_PRODUCTS: usize = 300;
/// Over this relative distance a second derivative is clear of rounding, and a fourth is not.
const PROBE: f64 = 1e-4;
/// A variable with no effect is moved by up to this fraction of its scale, to see that it has none.
const IDLE_PROBE: f64 = 0.1;
/// A variable that has grown by this factor may be far out in a valley, which looks as level as a symmetry.
const FAR_OUT: f64 = 1e3;

/// An iterate at which the steps have run out.
pub struct End {
    pub stop: Stop,
    pub weakest: Weakest,
    /// The norm of the part of the residuals that a step could remove.
    pub reducible: f64,
    pub rounding: Rounding,
    /// The error in the cost.
    pub noise: f64,
    /// Whether the run has recovered from a perturbation.
    pub has_recovered: bool,
    /// The ridge that outweighs the curvature which a symmetry still has here.
    pub symmetry_ridge: f64,
}

impl End {
    /// The state's direction is the step from it, and `model` has no damping.
    pub fn judge(
        &self,
        state: &mut State<'_>,
        model: &mut NormalModel,
    ) -> Result<Outlook, Failure> {
        let is_idle = |&k: &usize| {
            self.rounding
                .hides(model.diagonal[k].sqrt() * scale(state, k))
        };
        let idle: Vec<usize> = state.iterate.free().filter(is_idle).collect();
        let is_singular = self.weakest.eigenvalue < SINGULAR;
        let isolation = match (is_singular, idle.is_empty()) {
            (false, true) => Isolation::Isolated,
            (false, false) => Isolation::Plateau,
            (true, _) => Isolation::Valley,
        };
        // QR tells more where normal equations have kept less than half their digits.
        let is_doubtful =
            !idle.is_empty() || (SINGULAR..HALF_PRECISION).contains(&self.weakest.eigenvalue);
        if is_doubtful && state.objective.function.sparse_residuals().may_be_dense() {
            return Ok(Outlook::Stalled);
        }
        if state.iterate.point.value.sqrt() <= SINGULAR_NOISE * self.rounding.residual_noise(state)
        {
            if self.rounding.swamps_data(state) {
                return Err(Failure::Precision);
            } else if isolation == Isolation::Isolated && !is_travelling(state) {
                return Ok(Outlook::Converged(self.stop, isolation));
            } else if isolation != Isolation::Isolated && has_vanished(state) {
                return Ok(Outlook::Converged(self.stop, Isolation::Underdetermined));
            }
        }
        // Along a tail the gain is lost in noise while the steps are still long.
        let is_minimum = !is_travelling(state)
            && have_no_effect(state, &idle)?
            && (!is_singular || self.is_symmetry(state, &model.diagonal)?)
            && (self.has_recovered || self.is_convex(state, model)?);
        Ok(match is_minimum {
            true => Outlook::Converged(self.stop, isolation),
            false => Outlook::Stalled,
        })
    }

    /// Whether the exact Hessian is positive definite, but for symmetries. Conjugate gradients cannot solve
    /// for a random right-hand side without meeting any direction in which it is not.
    fn is_convex(&self, state: &mut State<'_>, model: &mut NormalModel) -> Result<bool, Failure> {
        model.extra_ridge = self.symmetry_ridge;
        if self.symmetry_ridge > 0.0 && !model.factorise(state) {
            return Ok(false);
        }
        let (n, mut random) = (state.dimension(), Pseudorandom::default());
        let mut right: Vec<f64> = (0..n).map(|_| random.draw()).collect();
        let target = Target {
            residual: MISSED / (n as f64).sqrt(),
            max_products: MAX_PRODUCTS,
        };
        Ok(model.solve_exactly(state, 1.0, &mut right, target)? == Ending::Solved)
    }

    /// Whether the weakest direction, which is null, is that of a symmetry.
    ///
    /// A straight step leaves a symmetry's orbit, but changes the residuals only as another step could
    /// undo. That is at right angles to them, so the cost changes by no more than the square.
    fn is_symmetry(&self, state: &mut State<'_>, diagonal: &[f64]) -> Result<bool, Failure> {
        let (iterate, direction) = (&state.iterate, &self.weakest.direction);
        if (iterate.free()).any(|index| state.progress.growth(iterate, index) > FAR_OUT) {
            return Ok(false);
        }
        let reach = |index: usize| direction[index].abs() * diagonal[index] * scale(state, index);
        let length = PROBE * iterate.free().map(reach).sum::<f64>();
        for length in [length, -length] {
            let change = change_along(state, direction, length)?;
            let reached = state.objective.evaluate(&mut state.trial, Order::Value)?;
            let rise = reached - state.iterate.point.value;
            let allowed = self.noise + 2.0 * change * (self.reducible + change);
            if !(rise.abs() <= allowed && allowed.is_finite()) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Whether the state's direction moves some variable by much of its scale.
pub fn is_travelling(state: &State<'_>) -> bool {
    let longest = larger(LONG_STEP, state.tolerance);
    let mut steps = state.direction.iter().enumerate();
    steps.any(|(index, step)| step.abs() > longest * scale(state, index))
}

/// The distance over which a variable ranges. Among many that start at zero, some move only by rounding,
/// which gives them no scale.
fn scale(state: &State<'_>, index: usize) -> f64 {
    let least = f64::from(state.progress.start[index] == 0.0);
    larger(least, state.iterate.scale(index))
}

/// Puts the trial `length` along `direction`, and returns the norm of the change in the residuals there.
fn change_along(state: &mut State<'_>, direction: &[f64], length: f64) -> Result<f64, Failure> {
    let (x, trial) = (&state.iterate.point.x, &mut state.trial.x);
    trial.copy_from_slice(x);
    add_scaled(trial, length, direction);
    state.iterate.active.clamp(trial);
    state.objective.budget.spend()?;
    Ok((state.objective.function.sparse_residuals()).residual_distance(x, trial))
}

/// Whether the function does not use the `idle` variables here. It may instead have saturated in them, or
/// they may multiply a variable that is zero, which makes a saddle.
fn have_no_effect(state: &mut State<'_>, idle: &[usize]) -> Result<bool, Failure> {
    if idle.is_empty() {
        return Ok(true);
    }
    let (mut direction, mut random) = (vec![0.0; state.dimension()], Pseudorandom::default());
    for &index in idle {
        direction[index] = scale(state, index) * random.draw();
    }
    let mut gradients = Vec::new();
    for length in [IDLE_PROBE, -IDLE_PROBE] {
        if change_along(state, &direction, length)? != 0.0 {
            return Ok(false);
        }
        state
            .objective
            .evaluate(&mut state.trial, Order::Gradient)?;
        state.iterate.active.mask(&mut state.trial.gradient);
        gradients.push(state.trial.gradient.clone());
    }
    Ok(gradients[0] == gradients[1] && !state.objective.saturates(&state.iterate.point.x, idle)?)
}
