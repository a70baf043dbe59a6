//! Fits with many parameters and a sparse Jacobian. Forward mode keeps a fit dense, which gives a second
//! opinion by QR.

use fastrand::Rng;
use optim::nalgebra::DMatrix;
use optim::prelude::*;
use optim::{Differentiation, ErrorKind};

use crate::common::{assert_near, assert_refused, normal};

const METHOD: &str = "Levenberg-Marquardt";
/// Too many parameters for a dense fit.
const MANY: usize = 600;

/// The shared rate, then each curve's amplitude and baseline.
#[model]
fn curves((curve, t): (usize, f64), p: &[f64]) -> f64 {
    p[1 + 2 * curve] * (-p[0] * t).exp() + p[2 + 2 * curve]
}

struct Sample {
    rows: Vec<(usize, f64)>,
    y: Vec<f64>,
    start: Vec<f64>,
}

/// One point in `outlier_every` is far off.
fn sample(count: usize, outlier_every: usize) -> Sample {
    let rng = &mut Rng::with_seed(1);
    let times = |curve| (0..10).map(move |k| (curve, 0.4 * f64::from(k)));
    let rows: Vec<_> = (0..count).flat_map(times).collect();
    let value = |(k, &(curve, t)): (usize, &(usize, f64))| {
        let noise = if k % outlier_every == 5 { 1.0 } else { 0.05 };
        (2.0 + (curve as f64).sin()) * (-0.8 * t).exp()
            + 0.1 * (curve as f64).cos()
            + noise * normal(rng)
    };
    Sample {
        y: rows.iter().enumerate().map(value).collect(),
        start: vec![0.5; 1 + 2 * count],
        rows,
    }
}

#[track_caller]
fn assert_within(found: &[f64], expected: &[f64], distance: f64) {
    let worst = found.iter().zip(expected).map(|(a, b)| (a - b).abs());
    let agrees = found
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() <= distance || (a.is_nan() && b.is_nan()));
    assert!(
        agrees && found.len() == expected.len(),
        "{}",
        worst.fold(0.0, f64::max)
    );
}

#[test]
fn every_setting_gives_what_qr_gives() {
    let Sample { rows, y, start } = sample(24, 17);
    let sigma: Vec<f64> = (0..y.len()).map(|k| 0.05 + 0.01 * (k % 7) as f64).collect();
    let plain = || curves.max_iterations(200);
    let problems = [
        plain(),
        plain().sigma(&sigma),
        plain().fix(0).fix(7),
        plain().bound("p", 0.0..2.5),
        plain().loss(Loss::huber(0.1)),
        plain()
            .loss(Loss::soft_l1(1.0))
            .sigma(&sigma)
            .bound("p", 0.0..),
    ];
    for problem in problems {
        let fit = problem.clone().fit(&rows, &y, &start).unwrap();
        let dense = problem.clone().differentiation(Differentiation::Forward);
        let expected = dense.clone().fit(&rows, &y, &start).unwrap();
        assert!(fit.method == METHOD && fit.isolated, "{fit}");
        assert_within(&fit.x, &expected.x, 1e-8);
        assert_eq!(fit.active_bounds, expected.active_bounds);
        let matrices = [Fit::covariance, Fit::correlations]
            .map(|of| [&fit, &expected].map(|fit| of(fit).unwrap()));
        for [found, expected] in matrices {
            assert_within(found.as_slice(), expected.as_slice(), 1e-7);
        }
        assert_within(
            &fit.standard_errors().unwrap(),
            &expected.standard_errors().unwrap(),
            1e-8,
        );
        let at = [(3, 0.5), (20, f64::NAN), (20, 9.0)];
        let bands = [
            problem.band(&fit, &at, 0.9),
            dense.band(&expected, &at, 0.9),
        ];
        let [found, expected] =
            bands.map(|band| Vec::from_iter(band.unwrap().iter().map(|at| at.upper)));
        assert_within(&found, &expected, 1e-7);
    }
}

#[test]
fn a_large_model_takes_few_steps_and_has_a_profile() {
    let Sample { rows, y, start } = sample(MANY / 2, usize::MAX);
    let fit = curves.fit(&rows, &y, &start).unwrap();
    assert!(fit.method == METHOD && fit.iterations <= 12, "{fit}");
    let linear = fit.confidence_intervals(0.95).unwrap()[0];
    assert!(linear.lower < 0.8 && 0.8 < linear.upper);
    let profile = curves.profile(&fit, &rows, &y, 0, 0.95).unwrap();
    assert_near(
        &[profile.lower, profile.upper],
        &[linear.lower, linear.upper],
        1e-3,
    );
}

/// The first is measured, and so is each step from one to the next.
#[residuals]
fn levelling(heights: &[f64]) -> Vec<f64> {
    let mut residuals = vec![heights[0]];
    residuals.extend(heights.windows(2).map(|pair| pair[1] - pair[0] - 1.0));
    residuals
}

/// A random walk has the covariance min(i, j), counting from 1.
#[test]
fn the_covariance_of_chosen_parameters_needs_no_dense_matrix() {
    const N: usize = 3000;
    for method in [Method::default(), Newton::default().into()] {
        let problem = levelling.sigma(1.0).max_memory(4 << 20).using(method);
        let fit = problem.minimize(vec![0.0; N]).unwrap();
        assert_eq!(fit.method == METHOD, method == Method::default());
        assert_within(&fit.x, &Vec::from_iter((0..N).map(|k| k as f64)), 1e-8);
        let expected =
            DMatrix::from_row_slice(3, 3, &[3e3, 10.0, 1e3, 10.0, 10.0, 10.0, 1e3, 10.0, 1e3]);
        let found = fit.covariance_of([2999, 9, 999]).unwrap();
        assert_near(found.as_slice(), expected.as_slice(), 1e-8);
        assert_near(
            fit.covariance_of(["heights[4]"]).unwrap().as_slice(),
            &[5.0],
            1e-8,
        );
        let errors = Vec::from_iter((1..=N).map(|k| (k as f64).sqrt()));
        assert_near(&fit.standard_errors().unwrap(), &errors, 1e-8);
        assert_refused(fit.covariance(), ErrorKind::MemoryLimit, "covariance_of");
        assert_refused(
            fit.covariance_of([N]),
            ErrorKind::UnknownVariable,
            "position 3000",
        );
    }
}

/// Distances between neighbours in a strip of triangles, which can move and turn as a whole.
#[residuals]
fn strip(points: &[[f64; 2]], lengths: &[f64]) -> Vec<f64> {
    let mut residuals = Vec::new();
    for (k, length) in lengths.iter().enumerate() {
        let (a, b) = (
            points[k / 4],
            points[(k / 4 + [1, 2, 17, 40][k % 4]) % points.len()],
        );
        residuals.push((a[0] - b[0]).hypot(a[1] - b[1]) - length);
    }
    residuals
}

#[test]
fn a_symmetry_is_reported_and_leaves_the_least_cost_the_same() {
    let rng = &mut Rng::with_seed(2);
    let truth: Vec<[f64; 2]> = (0..MANY / 2).map(|_| [normal(rng), normal(rng)]).collect();
    let exact = strip(&truth, &[0.0; 2 * MANY]);
    let lengths: Vec<f64> = exact
        .iter()
        .map(|length| length + 1e-4 * normal(rng))
        .collect();
    for loss in [Loss::squares(), Loss::soft_l1(1e-4)] {
        let problem = strip.with(&lengths).loss(loss);
        let free = problem.clone().minimize(&truth).unwrap();
        let anchored = problem.fix(0).fix(1).fix(2).minimize(&truth).unwrap();
        assert!(
            free.method == METHOD && !free.isolated && free.iterations <= 40,
            "{free}"
        );
        assert!(anchored.isolated && anchored.standard_errors().is_ok());
        assert_near(&[free.value], &[anchored.value], 1e-10);
        assert_refused(
            free.covariance_of(0..2),
            ErrorKind::Undetermined,
            "not separately",
        );
    }
}

#[test]
fn a_group_without_data_stays_where_it_started() {
    let Sample { rows, y, mut start } = sample(MANY / 2, usize::MAX);
    let expected = curves.fit(&rows, &y, &start).unwrap();
    start.push(7.0);
    let fit = curves.fit(&rows, &y, &start).unwrap();
    assert!(fit.method == METHOD && !fit.isolated);
    assert_within(&fit.x, &[&expected.x[..], &[7.0]].concat(), 1e-8);
    assert_refused(
        fit.standard_errors(),
        ErrorKind::Undetermined,
        "`p[601]` is not determined",
    );
}

/// Gauss-Newton alone would stop where the first variable is zero.
#[test]
fn a_saddle_among_many_parameters_is_left() {
    #[residuals]
    fn wells(x: &[f64], #[data] slope: f64) -> Vec<f64> {
        let mut residuals = vec![x[0] * x[0] - 1.0, slope * x[0]];
        residuals.extend(x[1..].iter().flat_map(|x| [x.exp() - 2.0, x.exp() - 4.0]));
        residuals
    }
    for (n, slope) in [(60, 0.0), (60, 1.0), (MANY, 0.0), (MANY, 1.0)] {
        let fit = wells.with(slope).minimize(vec![0.0; n]).unwrap();
        let expected = [1.0 - 0.5 * slope * slope, 3_f64.ln()];
        assert_near(&[fit.x[0] * fit.x[0], fit.x[n - 1]], &expected, 1e-8);
    }
}

/// JᵀJ is singular at the start, as it is under a symmetry.
#[test]
fn a_saddle_along_a_null_direction_is_left() {
    #[residuals]
    fn split(x: &[f64]) -> Vec<f64> {
        let mut residuals = vec![x[0] + x[1] - 2.0, (x[0] - x[1]).powi(2) - 1.0];
        residuals.extend(x[2..].iter().map(|x| x - 1.0));
        residuals
    }
    let fit = split.minimize(vec![1.0; MANY]).unwrap();
    assert_near(
        &[fit.x[0].min(fit.x[1]), fit.x[0].max(fit.x[1])],
        &[0.5, 1.5],
        1e-8,
    );
}

/// Where both are zero, the second has no effect, yet there is a way down.
#[test]
fn a_saddle_in_a_product_of_parameters_is_left() {
    #[residuals]
    fn product(x: &[f64]) -> Vec<f64> {
        let mut residuals = vec![x[0], x[0] * x[1].sin() - 1.0];
        residuals.extend(x[2..].iter().map(|x| x - 1.0));
        residuals
    }
    let fit = product.minimize(vec![0.0; MANY]).unwrap();
    assert_near(&[fit.value, fit.x[0].abs()], &[0.5, 0.5], 1e-8);
}

#[test]
fn one_parameter_that_runs_away_is_an_error() {
    #[residuals]
    fn fading(x: &[f64]) -> Vec<f64> {
        let mut residuals = vec![1.0 + (-x[0]).exp()];
        residuals.extend(x[1..].iter().map(|x| x - 1.0));
        residuals
    }
    assert_eq!(
        fading.minimize(vec![0.5; MANY]).unwrap_err().kind(),
        ErrorKind::NoMinimum
    );
}

#[test]
fn the_pattern_may_change_from_point_to_point() {
    #[residuals]
    fn switching(x: &[f64]) -> Vec<f64> {
        let mut residuals = Vec::new();
        for (k, own) in x.iter().enumerate() {
            let other = if *own < 1.0 {
                x[k]
            } else {
                x[(7 * k + 100) % x.len()]
            };
            residuals.push(own + 0.5 * other - 6.0);
        }
        residuals
    }
    let fit = switching.sigma(1.0).minimize(vec![0.0; MANY]).unwrap();
    assert_eq!(fit.method, METHOD);
    assert_near(&fit.x, &[4.0; MANY], 1e-12);
}

/// At the start every slope is a tie or 0 times infinity.
#[test]
fn ties_and_edges_at_the_start_are_settled_within_the_bounds() {
    #[residuals]
    fn kinked(x: &[f64], #[data] zero: f64) -> Vec<f64> {
        x.iter()
            .map(|x| x.abs() + (x * zero).sqrt() - 2.0)
            .collect()
    }
    for (bounds, expected) in [((-9.0, 0.0), -2.0), ((0.0, 9.0), 2.0)] {
        let fit = kinked
            .with(0.0)
            .bound("x", bounds)
            .minimize(vec![0.0; MANY])
            .unwrap();
        assert_near(&fit.x, &[expected; MANY], 1e-12);
    }
}

/// Each state is shared by all the later rows of its series.
#[test]
fn rows_may_share_a_long_computation() {
    #[residuals]
    fn growth(p: &[f64], observed: &[[f64; 40]]) -> Vec<f64> {
        let mut residuals = Vec::new();
        for (series, own) in observed.iter().zip(p[1..].chunks(2)) {
            let mut size = own[0];
            for y in series {
                size += own[1] * size * (1.0 - size / p[0]);
                residuals.push(size - y);
            }
        }
        residuals
    }
    let truth = Vec::from_iter((0..41).map(|k| {
        if k == 0 {
            9.0
        } else {
            0.3 + 0.002 * f64::from(k)
        }
    }));
    let exact = growth(&truth, &[[0.0; 40]; 20]);
    let problem = growth.with(exact.as_chunks().0).sigma(1.0);
    let start = Vec::from_iter(truth.iter().map(|p| 0.9 * p));
    let fit = problem.clone().minimize(&start).unwrap();
    assert_near(&fit.x, &truth, 1e-10);
    let jacobian = problem.jacobian(&truth);
    let expected = jacobian.tr_mul(&jacobian).try_inverse().unwrap();
    assert_within(
        fit.covariance().unwrap().as_slice(),
        expected.as_slice(),
        1e-9,
    );
}

/// The normal equations of each pair have a condition number of 1e18.
#[test]
fn a_small_fit_that_is_too_ill_conditioned_goes_on_by_qr() {
    #[residuals]
    fn nearly_parallel(x: &[f64]) -> Vec<f64> {
        let rows = |p: &[f64]| [p[0] + p[1] - 3.0, p[0] + p[1] - 3.0 + 1e-9 * (p[1] - 2.0)];
        x.chunks(2).flat_map(rows).collect()
    }
    let fit = nearly_parallel.minimize(vec![0.0; 60]).unwrap();
    assert!(fit.isolated);
    assert_near(&fit.x, &[1.0, 2.0].repeat(30), 1e-5);
}

#[test]
fn faults_are_reported_as_in_a_small_fit() {
    let Sample { mut rows, y, start } = sample(MANY / 2, usize::MAX);
    let error = curves
        .max_evaluations(3)
        .fit(&rows, &y, &start)
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::EvaluationLimit);
    rows[1234].1 = -1e4;
    assert_refused(
        curves.fit(&rows, &y, &start),
        ErrorKind::NonFiniteValue,
        "index 1234",
    );
}

/// Were they gathered for each row, this would take minutes.
#[test]
fn many_parameters_may_be_a_struct() {
    #[derive(Parameters)]
    struct Calibration {
        gain: f64,
        offsets: Vec<f64>,
    }
    #[model]
    fn reading((sensor, input): (usize, f64), p: &Calibration) -> f64 {
        p.gain * input + p.offsets[sensor]
    }
    const SENSORS: usize = 10_000;
    let rows = Vec::from_iter((0..SENSORS).flat_map(|sensor| [(sensor, -1.0), (sensor, 1.0)]));
    let y = Vec::from_iter(
        rows.iter()
            .map(|&(sensor, input)| 3.0 * input + sensor as f64),
    );
    let start = Calibration {
        gain: 1.0,
        offsets: vec![0.0; SENSORS],
    };
    let fit = reading.sigma(1.0).fit(&rows, &y, start).unwrap();
    assert_near(&[fit.x.gain, fit.x.offsets[77]], &[3.0, 77.0], 1e-12);
    let covariance = fit.covariance_of(["offsets[5]", "gain"]).unwrap();
    assert_within(
        covariance.as_slice(),
        &[0.5, 0.0, 0.0, 0.5 / SENSORS as f64],
        1e-14,
    );
}
