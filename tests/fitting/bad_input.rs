//! Bad data and settings give errors that name the cause.

use optim::ErrorKind::{
    InvalidData, InvalidSetting, InvalidStart, NoDegreesOfFreedom, NonFiniteValue, UnknownVariable,
};
use optim::prelude::*;

use crate::common::*;

const START: [f64; 2] = [1.0, 1.0];

#[test]
fn lengths() {
    assert_refused(
        decay.fit(&TIMES, &COUNTS[1..], START),
        InvalidData,
        "10 predictors and 9 observations",
    );
    assert_refused(
        decay.fit(&TIMES[..0], &COUNTS[..0], START),
        InvalidData,
        "no data",
    );
    assert_refused(
        decay.sigma([1.0]).fit(&TIMES, &COUNTS, START),
        InvalidData,
        "1 value for 10 points",
    );
}

#[test]
fn data_that_are_not_finite_are_located() {
    #[model]
    fn tilt(at: [f64; 2], slope: f64) -> f64 {
        slope * at[0].max(at[1])
    }
    for bad in [f64::NAN, f64::INFINITY] {
        let mut spoilt = TIMES;
        spoilt[7] = bad;
        assert_refused(
            decay.fit(&spoilt, &COUNTS, START),
            InvalidData,
            "predictor at index 7",
        );
        assert_refused(
            decay.fit(&TIMES, &spoilt, START),
            InvalidData,
            &format!("observation at index 7 is {bad}"),
        );
        assert_refused(
            tilt.fit(&[[1.0, 2.0], [1.0, bad]], &[1.0, 2.0], 1.0),
            InvalidData,
            "predictor at index 1",
        );
    }
}

#[test]
fn sigma_and_the_scale_of_a_loss_must_be_positive() {
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        let mut sigma = SIGMA;
        sigma[2] = bad;
        assert_refused(
            decay.relative_sigma(sigma).fit(&TIMES, &COUNTS, START),
            InvalidData,
            "at index 2",
        );
        assert_refused(
            decay.sigma(bad).fit(&TIMES, &COUNTS, START),
            InvalidData,
            "sigma is",
        );
        assert_refused(
            decay.loss(Loss::huber(bad)).fit(&TIMES, &COUNTS, START),
            InvalidSetting,
            "scale",
        );
    }
}

#[test]
fn a_bad_start() {
    assert_refused(
        decay.fit(&TIMES, &COUNTS, [1.0, f64::NAN]),
        InvalidStart,
        "`rate`",
    );
    assert_refused(
        decay.fit(&TIMES, &COUNTS, [1.0, -200.0]),
        NonFiniteValue,
        "inf for the point at index 8",
    );
    assert_refused(
        decay.fit(&TIMES, &COUNTS, [1e200, 0.0]),
        NonFiniteValue,
        "overflows",
    );
    assert_refused(
        decay.fix("tau").fit(&TIMES, &COUNTS, START),
        UnknownVariable,
        "`amplitude`, `rate`",
    );
}

#[residuals]
fn shifting(x: f64, later: usize) -> Vec<f64> {
    vec![x - 1.0; if x > 2.0 { 3 } else { later }]
}

#[test]
fn a_residual_count_that_changes_or_is_zero() {
    for method in [
        Method::default(),
        Bfgs::default().into(),
        Newton::default().into(),
    ] {
        for later in [0, 2, 4] {
            let words = format!("3 residuals at the start, but {later} at another");
            let error = assert_refused(
                shifting.with(later).using(method).minimize(5.0),
                InvalidData,
                &words,
            );
            assert!(error.best().unwrap().x[0] > 2.0);
        }
    }
    assert_refused(shifting.with(0).minimize(0.0), InvalidData, "no residuals");
}

#[test]
fn with_no_degrees_of_freedom_only_known_errors_are_given() {
    let (t, y) = ([0.0, 1.0], [1.0, 3.0]);
    let fit = line.fit(&t, &y, START).unwrap();
    assert_near(&fit.x, &[1.0, 2.0], 1e-14);
    assert_refused(fit.standard_errors(), NoDegreesOfFreedom, ".sigma(..)");
    assert!(fit.reduced_chi_square().is_nan());
    let known = line.sigma(1.0).fit(&t, &y, START).unwrap();
    assert_near(
        &known.standard_errors().unwrap(),
        &[1.0, 2_f64.sqrt()],
        1e-14,
    );
}

#[test]
fn a_level_is_a_probability() {
    let fit = decay.fit(&TIMES, &COUNTS, START).unwrap();
    for level in [95.0, 1.0, 0.0, f64::NAN] {
        assert_refused(
            fit.confidence_intervals(level),
            InvalidSetting,
            "such as 0.95",
        );
        assert_refused(decay.band(&fit, &TIMES, level), InvalidSetting, "level");
        assert_refused(
            decay.profile(&fit, &TIMES, &COUNTS, "rate", level),
            InvalidSetting,
            "level",
        );
    }
}

#[test]
fn a_panic_in_the_model_leaves_the_next_fit_sound() {
    #[model]
    fn fragile(t: f64, slope: f64) -> f64 {
        assert!(slope < 2.0, "out of range");
        slope * t
    }
    assert!(std::panic::catch_unwind(|| fragile.fit(&[1.0], &[5.0], 1.0).is_ok()).is_err());
    assert_near(&decay.fit(&TIMES, &COUNTS, START).unwrap().x, &BEST, 1e-9);
}
