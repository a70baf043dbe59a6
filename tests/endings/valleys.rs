//! Valleys along which variables run off while the value still falls.

use optim::ErrorKind;
use optim::prelude::*;
use optim::special::{ln_gamma, ln_negative_binomial_pmf};

use crate::common::{assert_close, expect_error, methods};

#[test]
fn a_power_law_is_found_on_the_far_side_of_a_logarithm() {
    #[model]
    fn power(x: f64, m: f64, c: f64, c0: f64) -> f64 {
        c0 + c * x.powf(m)
    }
    let (x, y) = (
        [0.02, 0.06, 0.1, 0.14, 0.18, 0.22],
        [3.11, 1.95, 1.53, 1.29, 1.12, 1.0],
    );
    let fit = power.fit(&x, &y, [1.0; 3]).unwrap();
    assert_close(&fit.x, &[-0.307101, 1.21822, -0.94028], 1e-5);
}

#[test]
fn a_decay_is_found_on_the_far_side_of_a_line() {
    #[model]
    fn decay(x: f64, a: f64, b: f64, c: f64) -> f64 {
        a * (b * x).exp() + c
    }
    let x: Vec<f64> = (0..10).map(|i| f64::from(i) * 1e-6).collect();
    let y = [
        1100.0, 694.0, 471.0, 349.0, 282.0, 245.0, 225.0, 213.0, 207.0, 204.0,
    ];
    let fit = decay.fit(&x, &y, [1000.0, 3e5, 100.0]).unwrap();
    assert_close(&fit.x, &[900.035, -599480.0, 199.89], 1e-5);
}

#[test]
fn counts_with_too_little_spread_have_no_negative_binomial_size() {
    #[objective]
    fn likelihood(mean: f64, size: f64, #[data] by_hand: bool) -> f64 {
        let p = size / (size + mean);
        let term = |k: f64| match by_hand {
            true => {
                ln_gamma(k + size) - ln_gamma(size) - ln_gamma(k + 1.0)
                    + size * p.ln()
                    + k * (1.0 - p).ln()
            }
            false => ln_negative_binomial_pmf(k, size, p),
        };
        -[3.0, 4.0, 4.0, 5.0, 4.0].into_iter().map(term).sum::<f64>()
    }
    for method in methods() {
        for by_hand in [true, false] {
            let problem = likelihood
                .with(by_hand)
                .using(method)
                .bounds([0.0.., 0.0..]);
            match problem.minimize([1.0; 2]) {
                // Another method may go on until the logarithms of gamma cancel to nothing.
                Err(error) if error.kind() == ErrorKind::Precision => {
                    assert!(by_hand && method != Method::default())
                }
                result => drop(expect_error(result, ErrorKind::NoMinimum, "`size`")),
            }
        }
    }
}

#[test]
fn separable_data_have_no_logistic_fit_however_it_is_written() {
    #[objective]
    fn by_logarithms(a: f64, b: f64, points: &[(f64, f64)]) -> f64 {
        let term = |&(x, y): &(f64, f64)| {
            let p = 1.0 / (1.0 + (-(a + b * x)).exp());
            -y * p.ln() - (1.0 - y) * (1.0 - p).ln()
        };
        points.iter().map(term).sum()
    }
    #[objective]
    fn by_softplus(a: f64, b: f64, points: &[(f64, f64)]) -> f64 {
        let term = |&(x, y): &(f64, f64)| (1.0 + (a + b * x).exp()).ln() - y * (a + b * x);
        points.iter().map(term).sum()
    }
    let touching = [(0.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, 1.0)];
    let apart = [(1.0, 0.0), (2.0, 0.0), (3.0, 1.0), (4.0, 1.0)];
    for method in methods() {
        for points in [touching, apart] {
            let result = by_logarithms.with(&points).using(method).minimize([0.0; 2]);
            expect_error(result, ErrorKind::NoMinimum, "no minimum");
            let result = by_softplus.with(&points).using(method).minimize([0.0; 2]);
            expect_error(result, ErrorKind::NoMinimum, "no minimum");
        }
    }
}

#[model]
fn settling(t: f64, height: f64, tau: f64, level: f64) -> f64 {
    height * (-t / tau).exp() + level
}

#[test]
fn a_decay_never_quite_becomes_a_line() {
    let t: Vec<f64> = (0..20).map(|i| 0.5 * f64::from(i)).collect();
    let y: Vec<f64> = t.iter().map(|t| 5.0 - 0.3 * t).collect();
    let error = settling.fit(&t, &y, [1.0; 3]).unwrap_err();
    assert!(
        matches!(error.kind(), ErrorKind::NoMinimum | ErrorKind::Precision),
        "{error:?}"
    );
}

#[test]
fn a_time_constant_that_shrinks_away_is_said_to() {
    let t: Vec<f64> = (0..8).map(f64::from).collect();
    let y = [9.0, 0.8, 1.1, 1.0, 1.1, 0.9, 1.1, 1.0];
    let error = settling.fit(&t, &y, [1.0; 3]).unwrap_err();
    assert!(error.to_string().contains("`tau` shrinks"), "{error:?}");
}

#[test]
fn overflow_at_the_end_of_a_slope_is_no_kink() {
    #[objective]
    fn mixture(log_width: f64) -> f64 {
        let width = log_width.exp();
        let density = |y: f64| 0.1 + 0.5 / width * (-0.5 * (y / width).powi(2)).exp();
        -(density(0.0).ln() + density(5.0).ln())
    }
    expect_error(
        mixture.accept_kinks().minimize(-1.0),
        ErrorKind::NoMinimum,
        "no minimum",
    );
}
