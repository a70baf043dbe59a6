//! Covariance, intervals, bands and profiles of fits.

use optim::ErrorKind;
use optim::prelude::*;

use crate::common::*;

#[test]
fn known_sigma_gives_a_covariance_though_the_residuals_vanish() {
    let fit = line
        .sigma(1.0)
        .fit(&[1.0, 2.0, 3.0], &[2.0, 4.0, 6.0], [1.0, 1.0])
        .unwrap();
    assert_near(
        fit.covariance().unwrap().as_slice(),
        &[7.0 / 3.0, -1.0, -1.0, 0.5],
        1e-14,
    );
}

#[test]
fn intervals_use_the_quantiles_of_scipy() {
    let fit = line.sigma(1.0).fit(&TIMES, &COUNTS, [0.0, 0.0]).unwrap();
    let mut estimate = height
        .with(0.0)
        .propagate(&fit.uncertainty().unwrap())
        .unwrap();
    (estimate.value, estimate.standard_error) = (0.0, 1.0);
    for (degrees, expected) in [
        (
            Some(1),
            [0.15838444032453633, 12.706204736174694, 636619.7723487513],
        ),
        (
            Some(2),
            [0.14213381090374025, 4.302652729749462, 999.9992499854659],
        ),
        (
            Some(5),
            [0.1321751752316873, 2.5705818356363146, 28.478473462819565],
        ),
        (
            Some(30),
            [0.12672961313207354, 2.0422724563012378, 6.119075620373899],
        ),
        (
            Some(1000),
            [0.1256932625187162, 1.9623390808264083, 4.922289523423825],
        ),
        (
            Some(2_000_000),
            [0.1256613628107797, 1.9599651706763748, 4.891653718157446],
        ),
        (
            None,
            [0.12566134685507402, 1.959963984540054, 4.8916384756929325],
        ),
    ] {
        estimate.degrees_of_freedom = degrees;
        let found =
            [0.1, 0.95, 0.999999].map(|level| estimate.confidence_interval(level).unwrap().upper);
        assert_near(&found, &expected, 1e-10);
    }
}

#[objective]
fn height(a: f64, b: f64, #[data] t: f64) -> f64 {
    a + b * t
}

#[test]
fn a_straight_line_has_the_textbook_band_and_profile() {
    // Student's t for 8 degrees of freedom.
    let reach = 2.306004135204166;
    let fit = line.fit(&TIMES, &COUNTS, [0.0, 0.0]).unwrap();
    let spread: f64 = TIMES.iter().map(|t| (t - 2.25).powi(2)).sum();
    let places = [-1.0, 2.25, 7.0];
    for (t, point) in places
        .into_iter()
        .zip(line.band(&fit, &places, 0.95).unwrap())
    {
        let error = (fit.reduced_chi_square() * (0.1 + (t - 2.25).powi(2) / spread)).sqrt();
        assert_eq!(point.value, line(t, fit.x[0], fit.x[1]));
        assert_near(
            &[point.upper - point.value, point.value - point.lower],
            &[reach * error; 2],
            1e-10,
        );
        let derived = height
            .with(t)
            .propagate(&fit.uncertainty().unwrap())
            .unwrap();
        assert_near(
            &[derived.value, derived.standard_error],
            &[point.value, error],
            1e-12,
        );
    }
    let symmetric = fit.confidence_intervals(0.95).unwrap()[1];
    let profile = line.profile(&fit, &TIMES, &COUNTS, "b", 0.95).unwrap();
    assert_near(
        &[profile.lower, profile.upper],
        &[symmetric.lower, symmetric.upper],
        1e-9,
    );
    assert!(line.band(&fit, &TIMES[..0], 0.95).unwrap().is_empty());
}

#[test]
fn a_curved_profile_matches_the_closed_form() {
    #[residuals]
    fn misfits(amplitude: f64, rate: f64) -> Vec<f64> {
        (0..10)
            .map(|i| decay(TIMES[i], amplitude, rate) - COUNTS[i])
            .collect()
    }
    // With the amplitude eliminated by hand, and the roots from SciPy's `brentq`.
    let expected = [0.4884060630743454, 0.526724958049904];
    let fit = decay.fit(&TIMES, &COUNTS, [1.0, 1.0]).unwrap();
    let interval = decay.profile(&fit, &TIMES, &COUNTS, "rate", 0.95).unwrap();
    assert_near(&[interval.lower, interval.upper], &expected, 1e-9);
    let interval = misfits
        .profile(&misfits.minimize([1.0, 1.0]).unwrap(), 1, 0.95)
        .unwrap();
    assert_near(&[interval.lower, interval.upper], &expected, 1e-9);
}

#[test]
fn a_quantity_that_depends_on_a_bounded_parameter_is_refused() {
    let fit = line
        .bound("b", 0.0..)
        .fit(&TIMES, &COUNTS, [1.0, 1.0])
        .unwrap();
    let uncertainty = fit.uncertainty().unwrap();
    assert_refused(
        height.with(1.0).propagate(&uncertainty),
        ErrorKind::Undetermined,
        "`b`",
    );
    assert_near(
        &[height.with(0.0).propagate(&uncertainty).unwrap().value],
        &[4.156],
        1e-12,
    );
}
