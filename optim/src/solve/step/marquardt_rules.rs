//! What dense and sparse Levenberg-Marquardt share: the marks for a step, and the noise in the residuals.

use super::Step;
use crate::linalg::larger;
use crate::solve::failure::Failure;
use crate::solve::state::{Definiteness, Evaluation, Move, Order, Phase, State};
use crate::solve::thresholds::{CLEAR_OF_ROUNDING, LONG_STEP, ROUNDING};

/// The usual marks for the ratio of the actual decrease to the predicted one.
pub const POOR: f64 = 0.25;
pub const GOOD: f64 = 0.75;
/// The end is near once Gauss-Newton expects to remove only this fraction of the cost.
pub const NEAR: f64 = 1e-4;
/// Columns count as dependent somewhat above rounding, so a singular fit ends this far above it.
pub const SINGULAR_NOISE: f64 = 100.0;

/// The rounding error in the norm of the residuals.
#[derive(Clone, Copy, Default)]
pub struct Rounding(f64);

impl Rounding {
    /// `extent` is the length of the point, in the metric of the Jacobian's columns.
    #[inline]
    pub fn new(magnitude: f64, extent: f64) -> Self {
        Self(0.5 * ROUNDING * (magnitude + extent))
    }

    /// The error in the norm of the residuals.
    #[inline]
    pub fn residual_noise(self, state: &State<'_>) -> f64 {
        let (value, measured) = (state.iterate.point.value, state.objective.measured_noise);
        if measured > 0.0 {
            larger(
                self.0,
                measured / ((value + measured).sqrt() + value.sqrt()),
            )
        } else {
            self.0
        }
    }

    /// The error in the cost.
    #[inline]
    pub fn cost_noise(self, state: &State<'_>) -> f64 {
        let (value, noise) = (state.iterate.point.value, self.residual_noise(state));
        noise * (2.0 * value.sqrt() + noise) + 4.0 * ROUNDING * value
    }

    /// Whether a parameter has saturated, so that its whole `effect` on the residuals is lost.
    #[inline]
    pub fn hides(self, effect: f64) -> bool {
        effect < SINGULAR_NOISE * self.0
    }

    /// Whether terms so large cancel in the model that their rounding hides the data.
    pub fn swamps_data(self, state: &mut State<'_>) -> bool {
        let data = state.objective.function.residuals().data_norm();
        data.is_some_and(|data| data > 0.0 && self.0 > LONG_STEP * data)
    }
}

/// Whether residuals that are lost in rounding are also small. Large terms may be cancelling.
pub fn has_vanished(state: &mut State<'_>) -> bool {
    let (norm, n) = (state.iterate.point.value.sqrt(), state.dimension());
    let residuals = state.objective.function.residuals();
    match residuals.data_norm() {
        Some(data) => norm <= CLEAR_OF_ROUNDING * data,
        None => norm == 0.0 || residuals.count() <= n,
    }
}

/// Whether linearising gave a finite model; if not, it left the gradient NaN throughout.
#[inline]
pub fn has_model(point: &Evaluation) -> bool {
    point.value.is_finite() && !point.gradient[0].is_nan()
}

/// The length to try after a step of `length` has failed: `fraction` of it, within Moré's safeguards.
#[inline]
pub fn shrunk(length: f64, fraction: f64) -> f64 {
    length * larger(0.1, fraction).min(0.5)
}

/// The state's direction as a last step, unless the cost rises by more than `noise`. It is too short to
/// change the Jacobian, so only the value is found afresh.
#[inline]
pub fn final_step(state: &mut State<'_>, noise: f64) -> Result<Option<Move>, Failure> {
    let State {
        objective,
        iterate,
        trial,
        direction,
        ..
    } = state;
    iterate.advance(1.0, direction, &mut trial.x);
    if trial.x == iterate.point.x {
        return Ok(None);
    }
    let value = objective.evaluate(trial, Order::Value)?;
    trial.gradient.copy_from_slice(&iterate.point.gradient);
    let phase = Some(Phase::Finish);
    Ok((value <= iterate.point.value + noise).then_some(Move {
        phase,
        ..Move::FULL
    }))
}

/// The step to a trial that was accepted. Damping counts as a modification of the Hessian.
pub fn accepted_step(is_damped: bool) -> Step {
    let definiteness = if is_damped {
        Definiteness::Modified
    } else {
        Definiteness::Positive
    };
    Step::Found(Move {
        definiteness,
        ..Move::FULL
    })
}
