//! With few variables, a gradient goes to the tape for the sake of large operations.

use std::cell::Cell;

use optim::Differentiation::{Forward, Reverse};
use optim::nalgebra::DVector;
use optim::prelude::*;

use crate::{assert_close, data, point, score, varying};

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

fn count_call() {
    CALLS.set(CALLS.get() + 1);
}

#[objective]
fn propagated(x: &[f64], size: usize, steps: usize) -> f64 {
    count_call();
    let (step, mut state) = (data(size, size) / size as f64, varying(x, size, 1));
    for _ in 0..steps {
        state += &step * &state * 1e-3;
    }
    score(state.as_slice())
}

fn gradient(size: usize, steps: usize) -> (DVector<f64>, usize) {
    let before = CALLS.get();
    let gradient = propagated.with(size, steps).gradient(point());
    (gradient, CALLS.get() - before)
}

#[test]
fn the_bits_do_not_depend_on_earlier_calls() {
    let by = |mode, size| {
        propagated
            .with(size, 2)
            .differentiation(mode)
            .gradient(point())
    };
    let (large, small) = (by(Reverse, 50), by(Forward, 9));
    assert_close(
        large.as_slice(),
        by(Forward, 50).as_slice(),
        1e-13,
        "the two modes",
    );
    assert_ne!(large, by(Forward, 50));

    assert_eq!(gradient(50, 2), (large.clone(), 2));
    assert_eq!(gradient(50, 2), (large, 1));
    assert_eq!(gradient(9, 2), (small.clone(), 2));
    assert_eq!(gradient(9, 2), (small, 1));
}

#[test]
fn a_long_simulation_stays_in_forward_mode() {
    let forward = propagated.with(50, 450).differentiation(Forward);
    let expected = forward.gradient(point());
    assert_eq!(gradient(50, 450), (expected.clone(), 1));
    // A shorter one has left its hint, so the tape is tried, and given up.
    gradient(50, 2);
    assert_eq!(gradient(50, 450), (expected, 2));
}
