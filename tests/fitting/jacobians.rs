//! Jacobians, at the edges too.

use optim::nalgebra::{self, dmatrix};
use optim::prelude::*;

use crate::common::*;

const MODES: [Differentiation; 4] = [
    Differentiation::Automatic,
    Differentiation::Forward,
    Differentiation::ForwardPortable,
    Differentiation::Reverse,
];

#[residuals]
fn products(x: &[f64], rows: usize) -> Vec<f64> {
    (0..rows)
        .map(|i| x[i % x.len()].sin() * x[(i + 1) % x.len()])
        .collect()
}

#[test]
fn every_size_and_mode_matches_the_formula() {
    for n in 2..=27 {
        let x: Vec<f64> = (0..n).map(|j| 0.3 + 0.1 * j as f64).collect();
        for mode in MODES {
            let jacobian = products.with(n + 3).differentiation(mode).jacobian(&x);
            assert_eq!(jacobian.shape(), (n + 3, n));
            for i in 0..n + 3 {
                let (a, b, mut row) = (i % n, (i + 1) % n, vec![0.0; n]);
                (row[a], row[b]) = (x[a].cos() * x[b], x[a].sin());
                assert_near(jacobian.row(i).transpose().as_slice(), &row, 1e-15);
            }
        }
    }
}

#[test]
fn infinite_slopes_ties_and_overflows_stay_in_their_entries() {
    #[residuals]
    fn edges(x: f64, y: f64, #[data] zero: f64) -> [f64; 5] {
        [
            x.sqrt() + y * y,
            y * (y * zero).sqrt() + y,
            x.max(0.0) + (-x.abs()).exp().ln_1p(),
            1.0 / (1.0 + (800.0 * y).exp()),
            x * y,
        ]
    }
    let expected = dmatrix![f64::INFINITY, 2.0; 0.0, 1.0; 0.5, 0.0; 0.0, 0.0; 1.0, 0.0];
    for mode in MODES {
        assert_eq!(
            edges.with(0.0).differentiation(mode).jacobian([0.0, 1.0]),
            expected
        );
    }
}

#[test]
fn an_undefined_residual_has_undefined_slopes() {
    #[residuals]
    fn logarithm(x: f64) -> [f64; 2] {
        [x.ln(), 2.0 * x]
    }
    let jacobian = logarithm.jacobian(-1.0);
    assert!(jacobian[0].is_nan() && jacobian[1] == 2.0);
}

#[test]
fn models_with_a_singular_point_in_the_data() {
    #[model]
    fn power(t: f64, a: f64, p: f64) -> f64 {
        a * t.powf(p)
    }
    #[model]
    fn diffusion(t: f64, d: f64) -> f64 {
        (d * t).sqrt()
    }
    assert_near(
        &power
            .fit(&[0.0, 1.0, 4.0], &[0.0, 2.0, 16.0], [1.0, 1.0])
            .unwrap()
            .x,
        &[2.0, 1.5],
        1e-12,
    );
    let fit = diffusion
        .fit(&[0.0, 1.0, 4.0], &[0.1, 3.0, 6.0], 1.0)
        .unwrap();
    assert_near(
        &[fit.x, fit.standard_errors().unwrap()],
        &[9.0, (0.005_f64 * 36.0 / 5.0).sqrt()],
        1e-8,
    );
}
