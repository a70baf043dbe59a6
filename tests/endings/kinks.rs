//! Minima that lie on a kink, which `.accept_kinks()` makes results.

use optim::nalgebra::{DMatrix, DVector};
use optim::prelude::*;
use optim::{ErrorKind, Stop};
use optim_suite::random::normal;

use crate::common::{assert_close, expect_error};

#[objective]
fn absolute_error(p: &[f64], rows: &[Vec<f64>], y: &[f64]) -> f64 {
    let predict = |row: &Vec<f64>| row.iter().zip(p).map(|(a, p)| a * p).sum::<f64>();
    rows.iter()
        .zip(y)
        .map(|(row, y)| (predict(row) - y).abs())
        .sum()
}

/// The best fit passes through as many points as it has parameters, so this tries every such set.
fn least_absolute_error(rows: &[Vec<f64>], y: &[f64]) -> f64 {
    let n = rows[0].len();
    let sets = (0_u32..1 << y.len()).filter(|set| set.count_ones() as usize == n);
    let error = |set: u32| {
        let chosen: Vec<usize> = (0..y.len()).filter(|row| set >> row & 1 == 1).collect();
        let matrix = DMatrix::from_fn(n, n, |i, j| rows[chosen[i]][j]);
        let p = matrix
            .lu()
            .solve(&DVector::from_fn(n, |i, _| y[chosen[i]]))
            .unwrap();
        absolute_error(p.as_slice(), rows, y)
    };
    sets.map(error).fold(f64::INFINITY, f64::min)
}

#[test]
fn least_absolute_deviations_reach_the_best_vertex() {
    let mut rng = fastrand::Rng::with_seed(1);
    for trial in 0..24 {
        let n = 1 + trial % 6;
        let mut vector = |length| (0..length).map(|_| normal(&mut rng)).collect::<Vec<_>>();
        let (rows, y): (Vec<_>, _) = ((0..11).map(|_| vector(n)).collect(), vector(11));
        let problem = absolute_error.with(&rows, &y);
        let min = problem.accept_kinks().minimize(vec![0.0; n]).unwrap();
        assert_close(&[min.value], &[least_absolute_error(&rows, &y)], 1e-9);
        assert!(
            min.stopped_by == Stop::NotSmooth && min.to_string().contains("not smooth"),
            "{min}"
        );
    }
}

#[test]
fn a_hinge_may_end_on_a_data_point() {
    #[model]
    fn hinge(x: f64, level: f64, slope: f64, corner: f64) -> f64 {
        level + slope * (x - corner).max(0.0)
    }
    // The dip at 3 holds the corner there. Regressing on max(x - 3, 0) gives the rest.
    let (x, y) = (
        [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0],
        [0.0, 0.0, 0.0, -1.0, 1.0, 2.0, 3.0],
    );
    let error = hinge.fit(&x, &y, [0.0, 1.0, 2.5]).unwrap_err();
    assert!(error.kind() == ErrorKind::NotSmooth && error.to_string().contains(".accept_kinks()"));
    let fit = hinge.accept_kinks().fit(&x, &y, [0.0, 1.0, 2.5]).unwrap();
    assert_close(&fit.x, &[-7.0 / 31.0, 34.0 / 31.0, 3.0], 1e-6);
    assert_eq!(fit.stopped_by, Stop::NotSmooth);
    assert_eq!(fit.covariance().unwrap_err().kind(), ErrorKind::NotSmooth);
}

#[test]
fn the_setting_changes_no_other_ending() {
    #[objective]
    fn shape(x: f64, #[data] tilt: f64) -> f64 {
        (x - 1.0).abs() + tilt * x + (x * x).min(100.0)
    }
    let smooth = shape.with(0.0).accept_kinks().minimize(3.0).unwrap();
    assert!((smooth.x - 0.5).abs() < 1e-12 && smooth.stopped_by != Stop::NotSmooth);
    expect_error(
        shape.with(50.0).accept_kinks().minimize(3.0),
        ErrorKind::NoMinimum,
        "no minimum",
    );
}
