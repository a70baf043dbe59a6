//! Results used with the wrong problem, and other ways to a wrong error bar.

use optim::ErrorKind;
use optim::prelude::*;

#[model]
fn line(t: f64, a: f64, b: f64) -> f64 {
    a + b * t
}

const T: [f64; 6] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0];
const Y: [f64; 6] = [1.1, 2.9, 5.2, 6.8, 9.1, 11.0];

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, optim::Error>, words: &str) {
    let error = result.unwrap_err();
    assert!(
        error.kind() == ErrorKind::InvalidSetting && error.to_string().contains(words),
        "{error}"
    );
}

#[test]
fn a_profile_needs_the_problem_that_was_fitted() {
    let weighted = line.sigma(2.0);
    let fit = weighted.fit(&T, &Y, [0.0; 2]).unwrap();
    // The slope's error is sigma over the root of Σ(t - mean)² = 17.5.
    let profile = weighted.profile(&fit, &T, &Y, "b", 0.95).unwrap();
    assert!((profile.upper - fit.x[1] - 1.959_963_985 * 2.0 / 17.5_f64.sqrt()).abs() < 1e-7);
    assert_refused(
        line.profile(&fit, &T, &Y, "b", 0.95),
        "not from this problem",
    );
    assert_refused(
        weighted.profile(&fit, &Y, &T, "b", 0.95),
        "not from this problem",
    );

    let fit = line.fix("a").fit(&T, &Y, [1.0; 2]).unwrap();
    assert_refused(
        line.profile(&fit, &T, &Y, "b", 0.95),
        "other variables are fixed",
    );
}

#[test]
fn a_covariance_needs_the_data_that_were_fitted() {
    #[objective]
    fn chi_square(level: f64, readings: &[f64]) -> f64 {
        readings
            .iter()
            .map(|reading| (reading - level).powi(2))
            .sum()
    }
    let min = chi_square.with(&Y).minimize(0.0).unwrap();
    assert_refused(
        chi_square.with(&T).uncertainty(&min, Statistic::ChiSquare),
        "not from this problem",
    );
}

#[test]
fn a_derived_quantity_keeps_the_order_of_the_parameters() {
    #[objective]
    fn slope(b: f64, _a: f64) -> f64 {
        b
    }
    let uncertainty = line.fit(&T, &Y, [0.0; 2]).unwrap().uncertainty().unwrap();
    assert_refused(
        slope.propagate(&uncertainty),
        "takes `b` where the result has `a`",
    );
}

#[test]
fn a_loss_that_leaves_only_interpolated_points_gives_no_errors() {
    let fit = line.loss(Loss::huber(0.001)).fit(&T, &Y, [0.0; 2]).unwrap();
    assert_eq!(
        fit.standard_errors().unwrap_err().kind(),
        ErrorKind::Undetermined
    );
}

#[test]
fn a_far_excursion_does_not_make_a_minimum_look_flat() {
    #[model]
    fn peak(t: f64, height: f64, centre: f64, width: f64) -> f64 {
        height * (-0.5 * ((t - centre) / width).powi(2)).exp()
    }
    // The start is on a plateau, which the search leaves by making the width enormous.
    let fit = peak
        .fit(
            &T.map(|t| t + 500.0),
            &[0.1, 2.0, 5.1, 4.8, 2.1, 0.2],
            [1.0; 3],
        )
        .unwrap();
    // SciPy's `curve_fit`, started nearby, gives 0.18, 0.038 and 0.038.
    let [height, centre, width] = fit.standard_errors().unwrap();
    assert_eq!(
        format!("{height:.2} {centre:.3} {width:.3}"),
        "0.18 0.038 0.038"
    );
}

#[cfg(feature = "serde")]
#[test]
fn a_stored_fit_is_not_read_into_other_fields() {
    #[derive(Parameters, Debug)]
    struct Line {
        offset: f64,
        slope: f64,
    }
    #[derive(Parameters, Debug)]
    struct Reordered {
        slope: f64,
        offset: f64,
    }
    #[model]
    fn named(t: f64, line: &Line) -> f64 {
        line.offset + line.slope * t
    }
    let stored = serde_json::to_string(
        &named
            .fit(
                &T,
                &Y,
                Line {
                    offset: 0.0,
                    slope: 0.0,
                },
            )
            .unwrap(),
    )
    .unwrap();
    let refusal = serde_json::from_str::<Fit<Reordered>>(&stored).unwrap_err();
    assert!(
        refusal.to_string().contains("has `offset` where"),
        "{refusal}"
    );
    let (same, flat): (Fit<Line>, Fit<Vec<f64>>) = (
        serde_json::from_str(&stored).unwrap(),
        serde_json::from_str(&stored).unwrap(),
    );
    assert_eq!(flat.x, [same.x.offset, same.x.slope]);
}
