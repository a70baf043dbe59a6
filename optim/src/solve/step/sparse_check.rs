//! The check that a sparse fit has ended at a minimum, at the cost of a few iterations at most.

use super::normal_model::NormalModel;
use crate::linalg::{Ending, Pseudorandom, Target, add_scaled, larger};
use crate::solve::failure::Failure;
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Iterate, Order, State};

/// The perturbation is up to this fraction of its step, so that the step still goes down.
const SIZE: f64 = 0.7;
/// A saddle passes only if the way down from it has less than this fraction of the usual share in a
/// random direction.
const MISSED: f64 = 1e-3;
/// Enough for a Hessian that has a thousandth of JᵀJ's curvature in some direction.
const MAX_PRODUCTS: usize = 300;
/// Over this relative distance a second derivative is clear of rounding, and a fourth is not.
const PROBE: f64 = 1e-4;
/// A variable with no effect is moved by up to this fraction of its scale, to see that it has none.
const IDLE_PROBE: f64 = 0.1;
/// A variable that has grown by this factor may be far out in a valley, which looks as level as a symmetry.
const FAR_OUT: f64 = 1e3;

/// Gauss-Newton is driven away from a saddle, so recovering from a step that was perturbed in every
/// direction shows a minimum. Sizes are those of the reducible part of the residuals.
#[derive(Default)]
pub struct SparsePerturbation {
    /// Along each axis, of the one that the run is recovering from; or zero.
    size: f64,
    /// The active set when it was made.
    active: Vec<usize>,
}

impl SparsePerturbation {
    /// Only full Gauss-Newton steps show anything.
    pub fn cancel(&mut self) {
        self.size = 0.0;
    }

    /// Takes in a new iterate.
    pub fn follow(&mut self, iterate: &Iterate) {
        if self.active != iterate.active.indices() {
            self.cancel();
        }
    }

    pub fn has_died_out(&self, reducible: f64, noise: f64) -> bool {
        larger(reducible, noise) < MISSED * self.size
    }

    /// Whether it has yet to die out, and can be seen to.
    pub fn is_awaited(&self, reducible: f64, noise: f64) -> bool {
        self.has_died_out(0.0, noise) && !self.has_died_out(reducible, noise)
    }

    /// Perturbs the state's direction, unless that has been done or it is too late. Returns what it
    /// costs in the model.
    pub fn update(
        &mut self,
        state: &mut State<'_>,
        model: &NormalModel,
        reducible: f64,
        noise: f64,
    ) -> f64 {
        let axes = state.iterate.free().count() as f64;
        let size = SIZE * reducible / axes.sqrt();
        if self.size > 0.0 || MISSED * size <= noise || !Mechanism::Perturbation.is_on() {
            return 0.0;
        }
        (self.size, self.active) = (size, state.iterate.active.indices().to_vec());
        let perturbation = model.perturbation(state, size);
        add_scaled(&mut state.direction, 1.0, &perturbation);
        Pseudorandom::MEAN_SQUARE * axes * size * size
    }
}

/// The distance over which a variable ranges. Among many that start at zero, some move only by rounding,
/// which gives them no scale.
pub fn scale(state: &State<'_>, index: usize) -> f64 {
    let least = f64::from(state.progress.start[index] == 0.0);
    larger(least, state.iterate.scale(index))
}

/// Whether the exact Hessian is positive definite, with the ridge of the last factorisation. Conjugate
/// gradients cannot solve for a random right-hand side without meeting any direction that is not.
pub fn is_convex(state: &mut State<'_>, model: &mut NormalModel) -> Result<bool, Failure> {
    let (n, mut random) = (state.dimension(), Pseudorandom::default());
    let mut right: Vec<f64> = (0..n).map(|_| random.draw()).collect();
    let target = Target {
        residual: MISSED / (n as f64).sqrt(),
        max_products: MAX_PRODUCTS,
    };
    Ok(model.solve_exactly(state, 1.0, &mut right, target)? == Ending::Solved)
}

/// Puts the trial `length` along `direction`, and returns the norm of the change in the residuals there.
fn change_along(state: &mut State<'_>, direction: &[f64], length: f64) -> Result<f64, Failure> {
    let step: Vec<f64> = direction.iter().map(|entry| length * entry).collect();
    let (x, trial) = (&state.iterate.point.x, &mut state.trial.x);
    trial.copy_from_slice(x);
    add_scaled(trial, 1.0, &step);
    state.iterate.active.clamp(trial);
    state.objective.budget.spend()?;
    Ok((state.objective.function.sparse_residuals()).residual_distance(x, trial))
}

/// Whether the function does not use the `idle` variables here, as opposed to having saturated in them.
pub fn have_no_effect(state: &mut State<'_>, idle: &[usize]) -> Result<bool, Failure> {
    if idle.is_empty() {
        return Ok(true);
    }
    let (mut direction, mut random) = (vec![0.0; state.dimension()], Pseudorandom::default());
    for &index in idle {
        direction[index] = scale(state, index) * random.draw();
    }
    Ok(change_along(state, &direction, IDLE_PROBE)? == 0.0
        && change_along(state, &direction, -IDLE_PROBE)? == 0.0
        && !state.objective.saturates(&state.iterate.point.x, idle)?)
}

/// How closely the iterate is known to be stationary.
#[derive(Clone, Copy)]
pub struct Level {
    /// The norm of the part of the residuals that a step could remove.
    pub reducible: f64,
    /// The error in the cost.
    pub noise: f64,
}

impl Level {
    /// Whether a null `direction` of the Jacobian, of unit length in the metric of `diagonal`, is a symmetry.
    ///
    /// A straight step leaves a symmetry's orbit, but changes the residuals only as another step could
    /// undo. That is at right angles to them, so the cost changes by no more than the square.
    pub fn holds_along(
        self,
        state: &mut State<'_>,
        direction: &[f64],
        diagonal: &[f64],
    ) -> Result<bool, Failure> {
        let iterate = &state.iterate;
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
