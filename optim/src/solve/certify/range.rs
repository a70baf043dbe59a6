//! Failures that are the arithmetic's and not the function's: overflow, and loss of precision.

use super::probe::MAX_DIRECTIONS;
use crate::solve::failure::Failure;
use crate::solve::state::{Order, State};
use crate::solve::thresholds::{
    CLEAR_OF_ROUNDING, HALF_PRECISION, LONG_STEP, SHORT_STEP, SQUARE_OVERFLOWS, TINY_STEP,
};

/// The growth from which a variable may be said to have run.
const GROWN: f64 = 10.0;

/// A variable that matters, and is so large or small that its square, or its curvature, is out of range.
pub fn find_overflow(state: &mut State<'_>) -> Result<Option<Failure>, Failure> {
    let noticeable =
        HALF_PRECISION * state.iterate.point.value.abs() + f64::EPSILON.powi(2) * state.fall();
    let State {
        objective,
        iterate,
        trial,
        ..
    } = state;
    let x = &iterate.point.x;
    let is_extreme =
        |&index: &usize| x[index] != 0.0 && x[index].abs().ln().abs() > SQUARE_OVERFLOWS.ln();
    for index in iterate.free().filter(is_extreme).take(MAX_DIRECTIONS) {
        trial.x.copy_from_slice(x);
        trial.x[index] *= 1.0 - LONG_STEP;
        iterate.active.clamp(&mut trial.x);
        if (objective.evaluate(trial, Order::Value)? - iterate.point.value).abs() > noticeable {
            return Ok(Some(Failure::Overflow(index)));
        }
    }
    Ok(None)
}

/// A variable that has run downhill until something that depends on it overflows, and with it the slope.
pub fn find_end_of_range(state: &mut State<'_>) -> Result<Option<Failure>, Failure> {
    let State {
        objective,
        iterate,
        trial,
        progress,
        ..
    } = state;
    let is_undefined = |&index: &usize| {
        !iterate.descent[index].is_finite() && progress.growth(iterate, index) > GROWN
    };
    for index in iterate.free().filter(is_undefined).take(MAX_DIRECTIONS) {
        let mut rise_at = |factor: f64| {
            trial.x.copy_from_slice(&iterate.point.x);
            trial.x[index] *= factor;
            iterate.active.clamp(&mut trial.x);
            (objective.evaluate(trial, Order::Value)).map(|value| value - iterate.point.value)
        };
        if !rise_at(2.0)?.is_finite() && rise_at(0.5)? > 0.0 {
            return Ok(Some(Failure::Runaway(index)));
        }
    }
    Ok(None)
}

/// Cancellation can leave the value on a grid so coarse that it stands still where the slope says
/// that it must change.
pub fn find_cancellation(state: &mut State<'_>) -> Result<Option<Failure>, Failure> {
    let State {
        objective,
        iterate,
        trial,
        ..
    } = state;
    let visible = CLEAR_OF_ROUNDING * iterate.point.value.abs();
    for index in iterate.free().take(MAX_DIRECTIONS) {
        let slope = iterate.point.gradient[index];
        for length in [TINY_STEP, -HALF_PRECISION, SHORT_STEP, -SHORT_STEP] {
            trial.x.copy_from_slice(&iterate.point.x);
            trial.x[index] += length * iterate.size(index);
            iterate.active.clamp(&mut trial.x);
            let predicted = (slope * (trial.x[index] - iterate.point.x[index])).abs();
            if !(predicted > visible && predicted.is_finite()) {
                continue;
            }
            let rise = objective.evaluate(trial, Order::Gradient)? - iterate.point.value;
            let is_same_slope = (0.5..2.0).contains(&(trial.gradient[index] / slope));
            if is_same_slope && rise.abs() < LONG_STEP * predicted {
                return Ok(Some(Failure::Precision));
            }
        }
    }
    Ok(None)
}
