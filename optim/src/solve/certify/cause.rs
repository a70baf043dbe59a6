//! Looks behind a failure for its true cause, and for the variable to name.

use super::{pole, range};
use crate::solve::failure::Failure;
use crate::solve::state::State;
use crate::solve::thresholds::{GROWN, SHORT_STEP};

type Test = fn(&mut State<'_>) -> Result<Option<Failure>, Failure>;

/// What lies behind a `failure` at the iterate.
#[cold]
pub fn diagnose(state: &mut State<'_>, failure: Failure) -> Failure {
    let tests: &[Test] = match failure {
        Failure::Fading(index) => return name_faded(state, index),
        Failure::Bottomless if state.iterate.point.value > 0.0 => {
            &[pole::find, range::find_overflow]
        }
        Failure::Bottomless | Failure::Runaway(_) => &[pole::find],
        Failure::Edge | Failure::IterationLimit => &[range::find_overflow],
        Failure::Kink | Failure::Stall => &[
            range::find_overflow,
            range::find_end_of_range,
            range::find_cancellation,
        ],
        _ => &[],
    };
    let cause = tests.iter().find_map(|test| test(state).ok().flatten());
    cause.unwrap_or(failure)
}

/// Once one variable has run far off, rounding can make any other seem to fade.
fn name_faded(state: &State<'_>, index: usize) -> Failure {
    let growth = |index: usize| state.progress.growth(&state.iterate, index);
    let is_far = |&other: &usize| growth(other) * SHORT_STEP > 1.0 && growth(index) < GROWN;
    match state.iterate.free().find(is_far) {
        Some(other) => Failure::Runaway(other),
        None if growth(index) < GROWN.recip() && state.progress.start[index] != 0.0 => {
            Failure::Vanishing(index)
        }
        None => Failure::Fading(index),
    }
}
