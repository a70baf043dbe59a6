//! Fits that succeed, in every shape of parameters and data. Expected values are SciPy 1.17's, or
//! those that the data were made from.

use optim::nalgebra::DVector;
use optim::prelude::*;

use crate::common::*;

#[test]
fn a_decay_matches_scipy() {
    let fit = decay.fit(&TIMES, &COUNTS, [1.0, 1.0]).unwrap();
    assert_near(&fit.x, &BEST, 1e-9);
    assert_near(&fit.standard_errors().unwrap(), &ERRORS, 1e-7);
    assert_near(
        &[fit.correlations().unwrap()[(0, 1)]],
        &[0.63160308886],
        1e-7,
    );
    assert_near(
        &[fit.chi_square, fit.value],
        &[0.1103815859594368; 2],
        1e-12,
    );
    assert_near(
        &[fit.aic],
        &[10.0 * 0.01103815859594368_f64.ln() + 4.0],
        1e-12,
    );
    assert_eq!(
        (fit.points, fit.degrees_of_freedom, fit.isolated),
        (10, 8, true)
    );
    assert_eq!(decay(0.0, 3.0, 1.0), 3.0);
}

#[test]
fn sigma_is_absolute_or_relative_as_stated() {
    let known = decay.sigma(SIGMA).fit(&TIMES, &COUNTS, [1.0, 1.0]).unwrap();
    let relative = decay
        .relative_sigma(SIGMA)
        .fit(&TIMES, &COUNTS, [1.0, 1.0])
        .unwrap();
    assert_near(&known.x, &[10.093426135273, 0.505438205531], 1e-9);
    assert_eq!(known.x, relative.x);
    assert_near(
        &known.standard_errors().unwrap(),
        &[0.199301603009, 0.009324432748],
        1e-7,
    );
    assert_near(
        &relative.standard_errors().unwrap(),
        &[0.144225741063, 0.006747678909],
        1e-7,
    );
    assert_near(&[known.aic], &[4.189420578660309 + 4.0], 1e-12);
}

#[test]
fn robust_losses_match_scipy() {
    let mut counts = COUNTS;
    (counts[3], counts[7]) = (9.0, -2.0);
    for (loss, best, cost) in [
        (
            Loss::huber(0.2),
            [10.151734074406, 0.503756486843],
            3.1964484790840273,
        ),
        (
            Loss::soft_l1(0.2),
            [10.171917506844, 0.50393199091],
            3.107020436086072,
        ),
        (
            Loss::cauchy(0.2),
            [10.161410766875, 0.503096405149],
            0.5415585717256397,
        ),
    ] {
        let fit = decay.loss(loss).fit(&TIMES, &counts, [5.0, 1.0]).unwrap();
        assert_near(&fit.x, &best, 1e-7);
        assert_near(&[fit.value], &[cost], 1e-12);
        let [amplitude, rate] = fit.x;
        let squares = (0..10).map(|i| (decay(TIMES[i], amplitude, rate) - counts[i]).powi(2));
        assert_near(&[fit.chi_square], &[squares.sum()], 1e-12);
    }
}

#[test]
fn a_robust_loss_is_not_blinded_by_a_huge_outlier() {
    let mut y = TIMES.map(|t| 1.0 + 2.0 * t);
    y[4] = 1e30;
    let fit = line
        .loss(Loss::cauchy(1.0))
        .fit(&TIMES, &y, [0.0, 1.5])
        .unwrap();
    assert_near(&fit.x, &[1.0, 2.0], 1e-9);
}

#[derive(Parameters, Clone, Copy, Debug)]
struct Peak {
    height: f64,
    centre: f64,
    width: f64,
}

#[model]
fn bump(x: f64, peak: &Peak, background: f64) -> f64 {
    background + peak.height * (-0.5 * ((x - peak.centre) / peak.width).powi(2)).exp()
}

#[test]
fn a_struct_of_parameters_and_extra_data() {
    let truth = Peak {
        height: 3.0,
        centre: 2.0,
        width: 0.7,
    };
    let y = TIMES.map(|x| bump(x, &truth, 0.5));
    let start = Peak {
        height: 1.0,
        centre: 2.5,
        width: 1.0,
    };
    let fit = bump.with(0.5).sigma(0.1).fit(&TIMES, &y, start).unwrap();
    assert_near(
        &[fit.x.height, fit.x.centre, fit.x.width],
        &[3.0, 2.0, 0.7],
        1e-12,
    );
    let errors: Peak = fit.standard_errors().unwrap();
    assert_near(
        &[errors.centre],
        &[fit.covariance().unwrap()[(1, 1)].sqrt()],
        1e-12,
    );
}

#[test]
fn a_far_origin_does_not_end_the_fit_early() {
    let truth = Peak {
        height: 3.0,
        centre: 1e10 + 2.0,
        width: 0.7,
    };
    let x = TIMES.map(|t| 1e10 + t);
    let y = x.map(|x| bump(x, &truth, 0.0));
    let start = Peak {
        centre: 1e10 + 2.5,
        ..truth
    };
    let fit = bump
        .with(0.0)
        .fix("height")
        .fix("width")
        .fit(&x, &y, start)
        .unwrap();
    assert_near(&[fit.x.centre - 1e10], &[2.0], 1e-5);
}

#[model]
fn polynomial(x: f64, coefficients: &[f64]) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c)
}

#[test]
fn a_polynomial_too_ill_conditioned_for_the_normal_equations() {
    // The scaled Jacobian's condition number is above 1e9.
    let x: Vec<f64> = (0..40).map(|i| 8.0 + f64::from(i) / 16.0).collect();
    let y: Vec<f64> = x.iter().map(|&x| polynomial(x, &[1.0; 8])).collect();
    let fit = polynomial.fit(&x, &y, vec![0.0; 8]).unwrap();
    assert_near(&fit.x[5..], &[1.0; 3], 1e-5);
    assert!(fit.isolated && fit.standard_errors().is_ok());
}

#[model]
fn plane(row: &[f64], weights: &[f64]) -> f64 {
    row.iter().zip(weights).map(|(x, w)| x * w).sum()
}

#[test]
fn many_predictors_and_more_points_than_one_block() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (points, n) in [(2500, 3), (60, 14), (60, 30)] {
        let truth: Vec<f64> = (0..n).map(|_| 1.0 + rng.f64()).collect();
        let rows: Vec<Vec<f64>> = (0..points)
            .map(|_| (0..n).map(|_| normal(&mut rng)).collect())
            .collect();
        let y: Vec<f64> = rows
            .iter()
            .map(|row| plane(row, &truth) + 0.1 * normal(&mut rng))
            .collect();
        let fit = plane.fit(&rows, &y, vec![0.0; n]).unwrap();
        let design = optim::nalgebra::DMatrix::from_fn(points, n, |i, j| rows[i][j]);
        let inverse = (design.transpose() * &design).try_inverse().unwrap();
        let expected = &inverse * design.transpose() * DVector::from_vec(y);
        assert_near(&fit.x, expected.as_slice(), 1e-10);
        let errors = (inverse.diagonal() * fit.reduced_chi_square()).map(f64::sqrt);
        assert_near(&fit.standard_errors().unwrap(), errors.as_slice(), 1e-10);
    }
}

#[test]
fn a_curved_model_over_several_blocks() {
    let t: Vec<f64> = (0..3000).map(|i| f64::from(i) / 600.0).collect();
    let y: Vec<f64> = t.iter().map(|&t| decay(t, 500.0, 2.0)).collect();
    let fit = decay.relative_sigma(2.0).fit(&t, &y, [1.0, 30.0]).unwrap();
    assert_near(&fit.x, &[500.0, 2.0], 1e-12);
}

#[test]
fn predictors_of_any_type() {
    struct Sample {
        dose: f64,
        treated: bool,
    }
    #[model]
    fn response(sample: &Sample, slope: f64, effect: f64) -> f64 {
        slope * sample.dose + if sample.treated { effect } else { 0.0 }
    }
    #[model]
    fn surface((x, y): (f64, f64), a: f64, b: f64) -> f64 {
        a * x + (b * y).exp()
    }
    #[model]
    fn by_name(name: &str, per_letter: f64) -> f64 {
        per_letter * name.len() as f64
    }
    let samples =
        [(1.0, false), (2.0, true), (3.0, true)].map(|(dose, treated)| Sample { dose, treated });
    assert_near(
        &response
            .fit(&samples, &[2.0, 9.0, 11.0], [0.0, 0.0])
            .unwrap()
            .x,
        &[2.0, 5.0],
        1e-12,
    );
    let grid = [(1.0, 0.0), (0.0, 1.0), (2.0, 2.0)];
    let heights = grid.map(|point| surface(point, 3.0, 0.5));
    assert_near(
        &surface.fit(&grid, &heights, [1.0, 1.0]).unwrap().x,
        &[3.0, 0.5],
        1e-12,
    );
    assert_near(
        &[by_name.fit(&["a", "abc"], &[2.0, 6.0], 1.0).unwrap().x],
        &[2.0],
        1e-12,
    );
}

#[test]
fn every_kind_of_series_gives_the_same_bits() {
    let expected = decay.fit(&TIMES, &COUNTS, [1.0, 1.0]).unwrap().x;
    let (times, counts) = (TIMES.to_vec(), DVector::from_row_slice(&COUNTS));
    assert_eq!(decay.fit(&times, &counts, [1.0, 1.0]).unwrap().x, expected);
    assert_eq!(
        decay.fit(&times[..], &&COUNTS[..], [1.0, 1.0]).unwrap().x,
        expected
    );
}

#[test]
fn units_do_not_matter() {
    for (y_unit, t_unit) in [(1e-100, 1e9), (1e100, 1e-12), (1e-9, 1e-150)] {
        let (t, y) = (TIMES.map(|t| t * t_unit), COUNTS.map(|y| y * y_unit));
        let fit = decay.fit(&t, &y, [y_unit, 1.0 / t_unit]).unwrap();
        let rescale = |[a, rate]: [f64; 2]| [a / y_unit, rate * t_unit];
        assert_near(&rescale(fit.x), &BEST, 1e-9);
        assert_near(&rescale(fit.standard_errors().unwrap()), &ERRORS, 1e-7);
    }
}

#[test]
fn starts_at_and_near_zero() {
    for start in [[0.0, 0.0], [1e-30, 1e-30], [0.0, 1.0]] {
        assert_near(&decay.fit(&TIMES, &COUNTS, start).unwrap().x, &BEST, 1e-9);
    }
}

#[test]
fn an_answer_of_zero_converges() {
    let fit = line
        .fit(&[-1.0, 0.0, 1.0], &[0.3, 0.9, 0.3], [1.0, 1.0])
        .unwrap();
    assert_near(&fit.x, &[0.5, 0.0], 1e-14);
    assert_near(
        &line.fit(&TIMES, &[0.0; 10], [1.0, 1.0]).unwrap().x,
        &[0.0, 0.0],
        1e-14,
    );
}

#[test]
fn a_fit_with_no_room_for_normal_equations_goes_to_the_general_driver() {
    #[residuals]
    fn chain(x: &[f64]) -> Vec<f64> {
        let mut links: Vec<f64> = x.windows(2).map(|w| 2.0 * (w[1] - w[0] * w[0])).collect();
        links.extend(x.iter().map(|x| x - 1.0));
        links
    }
    let fit = chain
        .max_memory(32 << 10)
        .minimize(vec![1.5; 2000])
        .unwrap();
    assert_near(&fit.x, &[1.0; 2000], 1e-10);
    assert_refused(fit.covariance(), optim::ErrorKind::MemoryLimit, "too large");
}
