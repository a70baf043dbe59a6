//! A small data set and the models that several topics use.

use std::fmt::Debug;

use optim::prelude::*;
use optim::{Error, ErrorKind};
pub use optim_suite::random::normal;

pub const TIMES: [f64; 10] = [0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5];
pub const COUNTS: [f64; 10] = [10.21, 7.64, 6.18, 4.59, 3.75, 2.79, 2.31, 1.66, 1.42, 1.01];
pub const SIGMA: [f64; 10] = [0.3, 0.25, 0.2, 0.2, 0.15, 0.15, 0.1, 0.1, 0.1, 0.05];
/// SciPy 1.17's `curve_fit` of [`decay`] to these, with tolerances of 1e-15.
pub const BEST: [f64; 2] = [10.09928102217, 0.507306730675];
pub const ERRORS: [f64; 2] = [0.095869648345, 0.008268337676];

#[model]
pub fn decay(t: f64, amplitude: f64, rate: f64) -> f64 {
    amplitude * (-rate * t).exp()
}

#[model]
pub fn line(t: f64, a: f64, b: f64) -> f64 {
    a + b * t
}

/// Each entry is within `tolerance` of the expected one: relative to it, or absolute if that is zero.
#[track_caller]
pub fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = |(found, &expected): (&f64, &f64)| {
        let size = if expected == 0.0 { 1.0 } else { expected.abs() };
        (found - expected).abs() <= tolerance * size
    };
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "found {found:?}, expected {expected:?}"
    );
}

#[track_caller]
pub fn assert_refused<T: Debug>(result: Result<T, Error>, kind: ErrorKind, words: &str) -> Error {
    let error = result.expect_err("an error");
    assert!(
        error.kind() == kind && error.to_string().contains(words),
        "{error:?}"
    );
    error
}
