//! The long view of a doubtful end: how the function changes over many orders of magnitude.
//!
//! At the end of a valley or on a plateau, every derivative can be below rounding. The function
//! further back still shows whether the point is a minimum.

mod floor;
mod plateau;
mod shape;
mod valley;

use super::certify::Doubts;
use super::failure::Failure;
use super::hessian::Form;
use super::state::{Function, State};
use super::thresholds::{CLEAR_OF_ROUNDING, HALF_PRECISION, LONG_STEP, SHORT_STEP};
use shape::Rounding;
pub use valley::leap;

#[derive(Debug, PartialEq)]
pub enum Finding {
    /// Nothing speaks against the point.
    Nothing,
    /// Nor anything for it: a floor was lost or rose, and none was level.
    Unresolved,
    /// The state's trial is a better point.
    Lower,
    /// The point is no minimum.
    Endless {
        failure: Failure,
        /// Where a valley that runs to infinity comes back, with the opposite signs.
        far_side: Option<Vec<f64>>,
    },
}

fn rounding(state: &State<'_>, doubts: &Doubts) -> Rounding {
    Rounding {
        nearby: doubts.noise,
        at_most: CLEAR_OF_ROUNDING * state.progress.start_value.abs(),
    }
}

/// Looks into the `doubts` that an examination of the iterate has left.
#[cold]
pub fn resolve(state: &mut State<'_>, form: Form, doubts: &Doubts) -> Result<Finding, Failure> {
    let finding = match plateau::search(state, doubts)? {
        Finding::Nothing => valley::search(state, form, doubts)?,
        finding => finding,
    };
    Ok(match finding {
        Finding::Lower if is_idle_polish(state) => Finding::Nothing,
        Finding::Nothing | Finding::Unresolved
            if is_lost_in_cancellation(state, doubts, &finding) =>
        {
            Finding::Endless {
                failure: Failure::Precision,
                far_side: None,
            }
        }
        finding => finding,
    })
}

/// Whether the trial only goes on towards a singular minimum of zero, which has no end.
fn is_idle_polish(state: &mut State<'_>) -> bool {
    state.aim_at_trial();
    let (iterate, value) = (&state.iterate, state.iterate.point.value);
    let is_near_zero = |index: usize| {
        state.direction[index] == 0.0
            || iterate.point.x[index].abs() <= LONG_STEP * iterate.scale(index)
    };
    value.abs() <= CLEAR_OF_ROUNDING.powi(2) * state.fall()
        && state.objective.best_value >= 0.0
        && matches!(state.objective.function, Function::Scalar(_))
        && iterate.scaled_length(&state.direction) <= LONG_STEP
        && (0..iterate.dimension()).all(is_near_zero)
}

/// Whether the terms of the function are so large that their rounding may hide a way down.
fn is_lost_in_cancellation(state: &mut State<'_>, doubts: &Doubts, finding: &Finding) -> bool {
    let (value, rounding) = (
        state.iterate.point.value.abs(),
        f64::EPSILON.powi(2) * doubts.largest_square,
    );
    if let Function::SumOfSquares(residuals) = &state.objective.function
        && let Some(data) = residuals.data_norm()
    {
        return data > 0.0 && rounding.is_finite() && rounding > (SHORT_STEP * data).powi(2);
    }
    let has_grown =
        |&index: &usize| state.progress.growth(&state.iterate, index) > LONG_STEP.recip();
    // A floor that is level only to within large noise says little.
    let least = if *finding == Finding::Unresolved {
        HALF_PRECISION
    } else {
        LONG_STEP
    };
    let is_zero = LONG_STEP.powi(2) * value <= rounding;
    doubts.is_singular
        && !is_zero
        && doubts.noise > least * value
        && doubts.loose.iter().any(has_grown)
}
