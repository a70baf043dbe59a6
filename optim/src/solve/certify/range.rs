//! Failures that are the arithmetic's and not the function's: overflow, and loss of precision.

use super::probe::MAX_DIRECTIONS;
use crate::solve::failure::Failure;
use crate::solve::state::{Order, State};
use crate::solve::thresholds::{
    CLEAR_OF_ROUNDING, GROWN, HALF_PRECISION, LONG_STEP, SHORT_STEP, SQUARE_OVERFLOWS, TINY_STEP,
};

/// A variable that matters, and is so large or small that its square, or its curvature, is out of range.
pub fn find_overflow(state: &mut State<'_>) -> Result<Option<Failure>, Failure> {
    let noticeable =
        HALF_PRECISION * state.iterate.point.value.abs() + f64::EPSILON.powi(2) * state.fall();
    let x = &state.iterate.point.x;
    let is_extreme =
        |&index: &usize| x[index] != 0.0 && x[index].abs().ln().abs() > SQUARE_OVERFLOWS.ln();
    for index in suspects(state, is_extreme) {
        let place = state.iterate.point.x[index] * (1.0 - LONG_STEP);
        if state.rise_with(index, place, Order::Value)?.abs() > noticeable {
            return Ok(Some(Failure::Overflow(index)));
        }
    }
    Ok(None)
}

/// A variable that has run downhill until something that depends on it overflows, and with it the slope.
pub fn find_end_of_range(state: &mut State<'_>) -> Result<Option<Failure>, Failure> {
    let State {
        iterate, progress, ..
    } = &*state;
    let is_undefined = |&index: &usize| {
        !iterate.descent[index].is_finite() && progress.growth(iterate, index) > GROWN
    };
    for index in suspects(state, is_undefined) {
        let x = state.iterate.point.x[index];
        let mut rise_at = |factor: f64| state.rise_with(index, x * factor, Order::Value);
        if !rise_at(2.0)?.is_finite() && rise_at(0.5)? > 0.0 {
            return Ok(Some(Failure::Runaway(index)));
        }
    }
    Ok(None)
}

/// Cancellation can leave the value on a grid so coarse that it stands still where the slope says
/// that it must change.
pub fn find_cancellation(state: &mut State<'_>) -> Result<Option<Failure>, Failure> {
    let visible = CLEAR_OF_ROUNDING * state.iterate.point.value.abs();
    for index in suspects(state, |_| true) {
        let (x, slope) = (
            state.iterate.point.x[index],
            state.iterate.point.gradient[index],
        );
        for length in [TINY_STEP, -HALF_PRECISION, SHORT_STEP, -SHORT_STEP] {
            let place = x + length * state.iterate.size(index);
            let place = (state.iterate.active.intervals().get(index))
                .map_or(place, |interval| interval.clamp(place));
            let predicted = (slope * (place - x)).abs();
            if !(predicted > visible && predicted.is_finite()) {
                continue;
            }
            let rise = state.rise_with(index, place, Order::Gradient)?;
            let is_same_slope = (0.5..2.0).contains(&(state.trial.gradient[index] / slope));
            if is_same_slope && rise.abs() < LONG_STEP * predicted {
                return Ok(Some(Failure::Precision));
            }
        }
    }
    Ok(None)
}

/// The first few free variables that `picks` chooses.
fn suspects(state: &State<'_>, picks: impl Fn(&usize) -> bool) -> Vec<usize> {
    state
        .iterate
        .free()
        .filter(picks)
        .take(MAX_DIRECTIONS)
        .collect()
}
