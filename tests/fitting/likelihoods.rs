//! The uncertainty of any objective.

use optim::Statistic::{ChiSquare, LogLikelihood, NegativeLogLikelihood};
use optim::prelude::*;
use optim::{ErrorKind, Side};

use crate::common::*;

/// The normal quantile for 95%.
const REACH: f64 = 1.959963984540054;

#[objective]
fn gaussian(mu: f64, sigma: f64, sample: &[f64], factor: f64) -> f64 {
    factor
        * sample
            .iter()
            .map(|x| sigma.ln() + 0.5 * ((x - mu) / sigma).powi(2))
            .sum::<f64>()
}

#[test]
fn each_statistic_gives_the_textbook_errors() {
    for (statistic, factor) in [
        (NegativeLogLikelihood, 1.0),
        (ChiSquare, 2.0),
        (LogLikelihood, -1.0),
    ] {
        let problem = gaussian.with(&COUNTS, factor).bound("sigma", 0.0..);
        let (min, unsuitable) = match statistic {
            LogLikelihood => (problem.maximize([1.0, 1.0]).unwrap(), ChiSquare),
            _ => (problem.minimize([1.0, 1.0]).unwrap(), LogLikelihood),
        };
        let [mu, sigma] = min.x;
        let errors = problem
            .uncertainty(&min, statistic)
            .unwrap()
            .standard_errors();
        assert_near(
            &errors,
            &[sigma / 10_f64.sqrt(), sigma / 20_f64.sqrt()],
            1e-10,
        );
        // With sigma refitted, twice the rise is n ln(1 + (shift / sigma)²).
        let shift = sigma * (REACH * REACH / 10.0).exp_m1().sqrt();
        let interval = problem.profile(&min, statistic, "mu", 0.95).unwrap();
        assert_near(
            &[interval.lower, interval.upper],
            &[mu - shift, mu + shift],
            1e-8,
        );
        assert_refused(
            problem.uncertainty(&min, unsuitable),
            ErrorKind::InvalidSetting,
            "does not suit",
        );
    }
}

#[test]
fn a_variable_on_its_bound_is_flagged_and_has_a_profile() {
    #[objective]
    fn nll(x: f64, y: f64) -> f64 {
        (x + 1.0).powi(2) / 2.0 + (y - 1.0).powi(2) / 2.0
    }
    let problem = nll.bound("x", 0.0..);
    let min = problem.minimize([3.0, 3.0]).unwrap();
    assert_near(&min.x, &[0.0, 1.0], 1e-14);
    let uncertainty = problem.uncertainty(&min, NegativeLogLikelihood).unwrap();
    let [x_error, y_error] = uncertainty.standard_errors();
    assert!(x_error.is_nan() && uncertainty.active_bounds()[0].side == Side::Lower);
    assert_near(&[y_error], &[1.0], 1e-14);
    let interval = problem
        .profile(&min, NegativeLogLikelihood, "x", 0.95)
        .unwrap();
    assert_near(
        &[interval.lower, interval.upper],
        &[0.0, REACH.hypot(1.0) - 1.0],
        1e-8,
    );
}

#[test]
fn a_profile_steps_back_from_where_the_function_is_undefined() {
    #[objective]
    fn poisson(rate: f64) -> f64 {
        rate - 3.0 * rate.ln()
    }
    let min = poisson.minimize(1.0).unwrap();
    let interval = poisson
        .profile(&min, NegativeLogLikelihood, 0, 0.95)
        .unwrap();
    assert_near(
        &[interval.lower, interval.upper],
        &[0.7460650361715169, 7.779286366140822],
        1e-8,
    );
}

#[test]
fn a_valley_has_no_covariance_and_an_unlimited_profile() {
    #[objective]
    fn chi_square(a: f64, b: f64, c: f64) -> f64 {
        (a + 3.0 * b - 1.0).powi(2) + (c - 2.0).powi(2)
    }
    let min = chi_square.minimize([1.0; 3]).unwrap();
    assert_refused(
        chi_square.uncertainty(&min, ChiSquare),
        ErrorKind::Undetermined,
        "`a` and `b` are not",
    );
    let [a, c] = ["a", "c"].map(|name| chi_square.profile(&min, ChiSquare, name, 0.95).unwrap());
    assert_eq!((a.lower, a.upper), (f64::NEG_INFINITY, f64::INFINITY));
    assert_near(&[c.lower, c.upper], &[2.0 - REACH, 2.0 + REACH], 1e-7);
}

#[test]
fn a_profile_reports_a_better_minimum() {
    #[objective]
    fn wells(x: &[f64]) -> f64 {
        (x[0] * x[0] - 1.0).powi(2) + 0.5 * x[0] + x[1] * x[1]
    }
    let min = wells.minimize([1.0, 1.0]).unwrap();
    let error = assert_refused(
        wells.profile(&min, ChiSquare, "x[0]", 0.95),
        ErrorKind::NotTheBest,
        "`x[0]`",
    );
    assert!(error.best().unwrap().value < min.value);
    assert_refused(
        wells.profile(&min, ChiSquare, "x", 0.95),
        ErrorKind::InvalidSetting,
        "one variable",
    );
}
