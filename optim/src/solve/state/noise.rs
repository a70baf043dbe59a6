//! Measures the error in a function's values, which cancellation or an adaptive integrator can raise
//! far above rounding.
//!
//! Over a short step a smooth function's third differences vanish and its noise's do not (Hamming's
//! difference table, as in Moré and Wild, 2011).

use super::{Order, State};
use crate::linalg::larger;
use crate::solve::failure::Failure;
use crate::solve::mechanism::Mechanism;
use crate::solve::thresholds::SHORT_STEP;

/// Points on each side, which make three third differences. The iterate is left out, as it may lie on a kink.
const POINTS: usize = 6;

/// A bound on the noise around the iterate, and at least its rounding error.
pub fn at_iterate(state: &mut State<'_>) -> Result<f64, Failure> {
    let iterate = &state.iterate;
    let shake = iterate.shake(|index| !iterate.active.contains(index));
    let measured = along(state, &shake)?;
    Ok(larger(state.noise(), measured))
}

/// If the slopes have led back up a little from a value that a probe found `lower`, the gap was noise.
pub fn infer(state: &mut State<'_>, lower: f64) {
    let gap = state.iterate.point.value - lower;
    if gap > 0.0 && gap < SHORT_STEP * lower.abs() {
        state.objective.measured_noise = larger(state.objective.measured_noise, 2.0 * gap);
    }
}

/// A bound on the noise, from values at multiples of `step` from the iterate.
pub fn along(state: &mut State<'_>, step: &[f64]) -> Result<f64, Failure> {
    let State {
        objective,
        iterate,
        trial,
        ..
    } = state;
    measure(|multiple| {
        let step: Vec<f64> = step.iter().map(|entry| multiple.signum() * entry).collect();
        iterate.advance(multiple.abs(), &step, &mut trial.x);
        Ok(objective.evaluate(trial, Order::Value)? - iterate.point.value)
    })
}

/// A third difference is about √20 times the noise's standard deviation, and the bound is twice the
/// largest. The quieter side counts, since a kink, a jump or an edge on one side is not noise.
fn measure(mut rise_at: impl FnMut(f64) -> Result<f64, Failure>) -> Result<f64, Failure> {
    if !Mechanism::NoiseEstimate.is_on() {
        return Ok(0.0);
    }
    let mut noise = f64::INFINITY;
    for side in [1.0, -1.0] {
        let mut rises = [0.0; POINTS];
        for (multiple, rise) in (1..).zip(&mut rises) {
            *rise = rise_at(side * f64::from(multiple))?;
        }
        if rises.iter().all(|rise| rise.is_finite()) {
            noise = noise.min(third_differences(&rises).map(f64::abs).fold(0.0, f64::max));
        }
    }
    Ok(if noise.is_finite() { 2.0 * noise } else { 0.0 })
}

pub fn third_differences(values: &[f64]) -> impl Iterator<Item = f64> + Clone {
    values.windows(4).map(|f| f[3] - f[0] - 3.0 * (f[2] - f[1]))
}
