//! Evidence from values alone, where derivatives may mislead: they hold on one side of a tie only, and
//! on a bound a guard may hide the slope.

use super::Isolation;
use super::probe::{MAX_DIRECTIONS, descend};
use crate::linalg::{Pseudorandom, scale};
use crate::solve::failure::Failure;
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Order, State};
use crate::solve::thresholds::{HALF_PRECISION, LONG_STEP};

/// Curvature seldom takes more than the rest of the rise that the slopes predict.
const AS_PREDICTED: f64 = 0.8;
/// Enough doublings to reach a variable's scale.
const COARSE_STEPS: usize = 11;
/// On a parabola, a slope or a kink adds at most this fraction to the rise.
const PARABOLIC: f64 = 1e-4;

/// Whether a minimum that derivatives have proved still needs an examination.
#[inline]
pub fn is_suspect(state: &mut State<'_>) -> Result<bool, Failure> {
    if state.iterate.point.is_tied {
        return Ok(true);
    }
    if state.iterate.active.indices().is_empty() {
        return Ok(false);
    }
    let held = held(state);
    // One step inwards for all. If the slopes are right, they account for the rise.
    let step = inward(state, &held);
    let predicted = state.iterate.point.slope_along(&step);
    let least = if predicted.is_finite() {
        AS_PREDICTED * predicted
    } else {
        0.0
    };
    Ok(!held.is_empty() && rise(state, &step)? < least - margin(state))
}

/// Tries to move variables off their bounds. If that helps, the state's trial is the lower point.
pub fn is_lower_inside(state: &mut State<'_>) -> Result<bool, Failure> {
    for variables in groups(&held(state)) {
        let step = inward(state, variables);
        if falls_along(state, &step)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Tries long steps. Beside a removable singularity, short ones meet only cancellation. If one helps,
/// the state's trial is the lower point.
pub fn is_lower_further_off(state: &mut State<'_>) -> Result<bool, Failure> {
    let free: Vec<usize> = state
        .iterate
        .free()
        .filter(|_| Mechanism::CoarseProbe.is_on())
        .collect();
    for variables in groups(&free) {
        let mut step = coarse(state, variables);
        for _ in 0..COARSE_STEPS {
            if falls_along(state, &step)? {
                return Ok(true);
            }
            // The other way, and further.
            scale(&mut step, -2.0);
        }
    }
    Ok(false)
}

/// Whether the values lie on a parabola with its vertex here, along every direction tried. Then what
/// looked like a kink is a removable singularity, at which only the derivatives fail.
pub fn is_bowl(state: &mut State<'_>) -> Result<bool, Failure> {
    let free: Vec<usize> = state.iterate.free().collect();
    for variables in groups(&free) {
        let (mut step, mut rises) = (coarse(state, variables), [0.0; 4]);
        for (rise_there, factor) in rises.iter_mut().zip([1.0, -1.0, -2.0, -1.0]) {
            scale(&mut step, factor);
            *rise_there = rise(state, &step)?;
        }
        let [near, near_back, far, far_back] = rises;
        let curvature = near + near_back;
        // Richardson's combinations, in which the next power cancels.
        let kink = (4.0 * curvature - (far + far_back)) / 4.0;
        let slope = (8.0 * (near - near_back) - (far - far_back)) / 12.0;
        let is_parabolic = kink.abs() + slope.abs() < PARABOLIC * curvature;
        if !is_parabolic {
            return Ok(false);
        }
    }
    Ok(!free.is_empty() && Mechanism::CoarseProbe.is_on())
}

/// Each of a few `variables` alone, or runs of many; and then all together.
fn groups(variables: &[usize]) -> impl Iterator<Item = &[usize]> {
    let runs = variables.chunks(variables.len().div_ceil(MAX_DIRECTIONS).max(1));
    runs.chain([variables].into_iter().filter(|all| all.len() > 1))
}

fn coarse(state: &State<'_>, variables: &[usize]) -> Vec<f64> {
    let (mut step, mut random) = (vec![0.0; state.dimension()], Pseudorandom::default());
    for &index in variables {
        // Steps that went nowhere have not given a variable that began at zero its scale.
        let least = f64::from(state.progress.start[index] == 0.0);
        step[index] = LONG_STEP * state.iterate.scale(index).max(least) * random.draw();
    }
    step
}

/// A kink has no Hessian to show a valley, so this finds only one that runs along a variable.
pub fn isolation_of_kink(state: &mut State<'_>) -> Result<Isolation, Failure> {
    let free: Vec<usize> = state.iterate.free().collect();
    for &index in free
        .iter()
        .step_by(free.len().div_ceil(MAX_DIRECTIONS).max(1))
    {
        for way in [1.0, -1.0] {
            let mut step = vec![0.0; state.dimension()];
            step[index] = way * LONG_STEP * state.iterate.scale(index);
            if state.iterate.room(&step) >= 1.0 && rise(state, &step)? <= state.noise() {
                return Ok(Isolation::Valley);
            }
        }
    }
    Ok(Isolation::Isolated)
}

fn falls_along(state: &mut State<'_>, step: &[f64]) -> Result<bool, Failure> {
    let falls = rise(state, step)? < -margin(state);
    if falls {
        let State {
            objective,
            iterate,
            trial,
            ..
        } = state;
        descend(objective, iterate, step, 1.0..LONG_STEP.recip(), trial)?;
    }
    Ok(falls)
}

/// The variables that a bound holds and that could leave it.
fn held(state: &State<'_>) -> Vec<usize> {
    let active = &state.iterate.active;
    let can_leave = |&index: &usize| !active.is_fixed(index) && Mechanism::BoundProbe.is_on();
    active.indices().iter().copied().filter(can_leave).collect()
}

/// A step that is long enough to pass a guard.
fn inward(state: &State<'_>, variables: &[usize]) -> Vec<f64> {
    let (iterate, mut random) = (&state.iterate, Pseudorandom::default());
    let mut step = vec![0.0; state.dimension()];
    for &index in variables {
        let (x, interval) = (iterate.point.x[index], iterate.active.intervals()[index]);
        let way = if interval.blocks(x, 1.0) { -1.0 } else { 1.0 };
        let length = iterate.scale(index).min(interval.room(x, way));
        step[index] = way * LONG_STEP * length * random.draw().abs();
    }
    step
}

fn rise(state: &mut State<'_>, step: &[f64]) -> Result<f64, Failure> {
    state.iterate.advance(1.0, step, &mut state.trial.x);
    let value = state.objective.evaluate(&mut state.trial, Order::Value)?;
    Ok(if value.is_finite() {
        value - state.iterate.point.value
    } else {
        f64::NAN
    })
}

/// The noise has not been measured, so it is taken to be large.
fn margin(state: &State<'_>) -> f64 {
    state.noise() + HALF_PRECISION * state.iterate.point.value.abs()
}
