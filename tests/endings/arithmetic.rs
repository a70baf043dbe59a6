//! Problems that `f64` can barely hold: distant origins, and extreme scales.

use optim::prelude::*;
use optim::{Error, ErrorKind};

use crate::common::{assert_close, methods};

#[track_caller]
fn assert_names(error: &Error, kind: ErrorKind, word: &str) {
    assert!(
        error.kind() == kind && error.to_string().contains(word),
        "{error:?}"
    );
}

#[test]
fn a_parabola_in_timestamps_is_fitted_or_refused() {
    #[model]
    fn parabola(x: f64, a: f64, b: f64, c: f64) -> f64 {
        a * x * x + b * x + c
    }
    let steps = (0..8).map(f64::from);
    let (x, y): (Vec<f64>, Vec<f64>) = steps.map(|i| (1.7e9 + i, 5.0 + i + 0.1 * i * i)).unzip();
    match parabola.fit(&x, &y, [1.0; 3]) {
        // That of the best straight line.
        Ok(fit) => assert!(fit.value <= 1.6801, "{fit}"),
        Err(error) => assert_names(&error, ErrorKind::Precision, "centre"),
    }
}

#[test]
fn a_line_in_timestamps_is_found_or_refused() {
    #[objective]
    fn squared_error(slope: f64, offset: f64, points: &[(f64, f64)]) -> f64 {
        points
            .iter()
            .map(|(x, y)| (slope * x + offset - y).powi(2))
            .sum()
    }
    for method in methods() {
        for (origin, spacing, count) in [(1.6e9, 0.1, 10), (1.7e9, 30.0, 6)] {
            let point = |i: f64| (origin + spacing * i, 5.0 + 2.0 * i);
            let points: Vec<_> = (0..count).map(f64::from).map(point).collect();
            match squared_error.with(&points).using(method).minimize([1.0; 2]) {
                Ok(min) => assert_close(&min.x[..1], &[2.0 / spacing], 1e-4),
                Err(error) => assert_names(&error, ErrorKind::Precision, "centre"),
            }
        }
    }
}

#[test]
fn a_steep_power_of_the_year_is_fitted_or_overflows() {
    #[model]
    fn power(x: f64, a: f64, b: f64) -> f64 {
        a * x.powf(b)
    }
    let years: Vec<f64> = (0..8).map(|i| f64::from(1990 + 3 * i)).collect();
    for exponent in [88.0, 150.0] {
        let y: Vec<f64> = years
            .iter()
            .map(|x| 10.0 * (x / 1990.0).powf(exponent))
            .collect();
        match power.fit(&years, &y, [1.0; 2]) {
            Ok(fit) => assert_close(&fit.x, &[10.0 * 1990_f64.powf(-exponent), exponent], 1e-6),
            Err(error) => assert_names(&error, ErrorKind::Overflow, "overflow"),
        }
    }
}

#[test]
fn variables_may_be_tiny_or_huge() {
    #[objective]
    fn scaled(a: f64, b: f64, #[data] s: f64) -> f64 {
        (a / s - 1.0).powi(2) + (b / s - 2.0).powi(2)
    }
    for method in methods() {
        for s in [1e-300, 1e-200, 1e-140, 1e-110, 1e110, 1e140, 1e200, 1e300] {
            match scaled.with(s).using(method).minimize([3.0 * s, -s]) {
                Ok(min) => assert_close(&min.x, &[s, 2.0 * s], 1e-10),
                // The curvature, 2 / s², is out of range.
                Err(error) => assert!(
                    !(s * s).is_normal() && error.kind() == ErrorKind::Overflow,
                    "{s:e} {error:?}"
                ),
            }
        }
    }
}
