//! Guards that hide a removable singularity. A derivative is the limit there, or NaN.

use std::f64::consts::LN_2;

use optim::nalgebra::Vector3;
use optim::prelude::*;

use crate::ties::sigmoid;
use crate::{MODES, assert_close};

const NAN: f64 = f64::NAN;

by_every_route!(a_constant_branch_loses_the_slope: |t| {
    let b = if t == 0.0 { LN_2 } else { (t.exp2() - 1.0) / t };
    (b - 1.0).powi(2)
}, at [0.0] => [NAN], [NAN]);
by_every_route!(an_even_function_keeps_its_slope: |x| if x == 0.0 { 1.0 } else { x.sin() / x }, at [0.0] => [0.0], [NAN]);
by_every_route!(a_linear_branch_keeps_its_slope: |x| if x.abs() < 1e-8 { 1.0 + x / 2.0 } else { x.exp_m1() / x }, at [0.0] => [0.5], [NAN]);
by_every_route!(a_series_keeps_both: |x| if x == 0.0 { 1.0 + x / 2.0 + x * x / 6.0 } else { (x.exp() - 1.0) / x }, at [0.0] => [0.5], [1.0 / 3.0]);
by_every_route!(a_series_for_a_double_zero: |x| if x * x < 1e-4 { 0.5 - x * x / 24.0 } else { (1.0 - x.cos()) / (x * x) }, at [0.0] => [0.0], [-1.0 / 12.0]);
by_every_route!(a_series_for_a_triple_zero: |x| if x.abs() < 1e-4 { 1.0 / 6.0 - x * x / 120.0 } else { (x - x.sin()) / (x * x * x) }, at [0.0] => [0.0], [-1.0 / 60.0]);
by_every_route!(a_guard_in_a_pattern: |x| match x { 0.0 => 1.0, _ => x.exp_m1() / x }, at [0.0] => [NAN], [NAN]);
by_every_route!(a_guard_that_tests_the_result: |x| { let ratio = x.exp_m1() / x; if ratio.is_finite() { ratio } else { 1.0 } }, at [0.0] => [NAN], [NAN]);
by_every_route!(a_guard_that_tests_the_class: |x| if x.is_normal() { x.sin() / x } else { 1.0 }, at [0.0] => [0.0], [NAN]);
by_every_route!(a_series_with_a_wrong_term: |x| if x.abs() < 1e-6 { 1.0 - x * x / 6.1 } else { x.sin() / x }, at [0.0] => [0.0], [NAN]);
by_every_route!(a_series_in_small_units: |k| if k == 0.0 { 1.0 - 5e5 * k + 1e12 * k * k / 6.0 } else { -(-1e6 * k).exp_m1() / (1e6 * k) }, at [0.0] => [-5e5], [1e12 / 3.0]);
by_every_route!(a_series_beside_opposed_ties: |x| sigmoid(x) - sigmoid(-x) + if x == 0.0 { 1.0 - x * x / 6.0 } else { x.sin() / x }, at [0.0] => [0.5], [-1.0 / 3.0]);
by_every_route!(a_guard_on_a_difference: |a, b| if (a - b).abs() < 1e-12 { a } else { (a - b) / (a.ln() - b.ln()) }, at [2.0, 2.0] => [NAN; 2], [NAN; 4]);
by_every_route!(a_guard_on_a_cube: |x| if x.powi(3) == 0.0 { 1.0 / 6.0 } else { (x - x.sin()) / x.powi(3) }, at [0.0] => [0.0], [NAN]);
by_every_route!(a_guard_on_either_side: |x| if x > 0.0 { x.exp_m1() / x } else if x < 0.0 { (x.exp() - 1.0) / x } else { 1.0 }, at [0.0] => [NAN], [NAN]);
by_every_route!(other_variables_keep_their_derivatives: |k, y| if k.abs() < 1e-10 { y.ln() } else { (y.powf(k) - 1.0) / k }, at [0.0, 2.0] => [NAN, 0.5], [NAN, NAN, NAN, -0.25]);

// These look like guards, and are not.
by_every_route!(a_narrow_huber_loss: |r| if r.abs() <= 1e-6 { 0.5e6 * r * r } else { r.abs() - 0.5e-6 }, at [0.0] => [0.0], [1e6]);
by_every_route!(skipping_missing_data: |x| [1.0, NAN].iter().map(|y| (x * y).powi(2)).filter(|term| !term.is_nan()).sum(), at [0.0] => [0.0], [2.0]);
by_every_route!(an_isolated_value: |x| x + if x == 0.0 { 0.0 } else { 1.0 }, at [0.0] => [1.0], [0.0]);

// A root brings back what the power put beyond the second derivative.
by_every_route!(the_cube_root_of_a_cube: |x| x.powi(3).cbrt(), at [0.0] => [NAN], [NAN]);
by_every_route!(the_square_root_of_a_fourth_power: |x| (x * x * x * x).sqrt(), at [0.0] => [0.0], [NAN]);
by_every_route!(the_square_root_of_a_cube: |x| x.powi(3).sqrt(), at [0.0] => [0.0], [NAN]);

#[test]
fn rodrigues_formula_at_zero() {
    /// The squared distance from e₂ of e₁ rotated by `w`, with a series of this order near zero.
    #[objective]
    fn cost(w: &[f64], order: usize) -> f64 {
        let (w, p) = (Vector3::new(w[0], w[1], w[2]), Vector3::new(1.0, 0.0, 0.0));
        let theta2 = w.norm_squared();
        let (a, b) = if theta2 > f64::EPSILON {
            let theta = theta2.sqrt();
            (theta.sin() / theta, (1.0 - theta.cos()) / theta2)
        } else {
            (f64::from(order > 0), 0.5 * f64::from(order > 1))
        };
        let turn = w.cross(&p);
        (p + turn * a + w.cross(&turn) * b - Vector3::new(0.0, 1.0, 0.0)).norm_squared()
    }
    // To second order it is 2 - 2 w₃ - w₁ w₂.
    let (gradient, hessian) = (
        [0.0, 0.0, -2.0],
        [0.0, -1.0, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    );
    let expected = [
        ([NAN; 3], [NAN; 9]),
        (gradient, [NAN; 9]),
        (gradient, hessian),
    ];
    for (order, (gradient, hessian)) in expected.into_iter().enumerate() {
        for found in routes!(cost.with(order), [0.0; 3], 2.0) {
            found.assert(&gradient, &hessian);
        }
    }
}

#[test]
fn the_box_cox_likelihood_at_zero() {
    #[objective]
    fn cost(k: &[f64], #[data] width: f64, y: &[f64]) -> f64 {
        let (k, n) = (k[0], y.len() as f64);
        let transform = |y: &f64| {
            if k.abs() <= width {
                y.ln()
            } else {
                (y.powf(k) - 1.0) / k
            }
        };
        let z: Vec<f64> = y.iter().map(transform).collect();
        let mean = z.iter().sum::<f64>() / n;
        let variance = z.iter().map(|z| (z - mean).powi(2)).sum::<f64>() / n;
        0.5 * n * variance.ln() + (1.0 - k) * y.iter().map(|y| y.ln()).sum::<f64>()
    }
    let y = [2.0, 2.5, 3.0, 4.0, 6.0, 11.0, 40.0];
    for width in [0.0, 1e-10] {
        for found in routes!(cost.with(width, &y), [0.0], cost(&[0.0], width, &y)) {
            found.assert(&[NAN], &[NAN]);
        }
    }
}

#[test]
fn a_guard_in_a_jacobian() {
    #[residuals]
    fn growth(k: f64, size: f64, has_slope: bool) -> [f64; 2] {
        [1.0, 2.0].map(|t: f64| {
            let series = t + f64::from(has_slope) * k * t * t / 2.0;
            size * if k == 0.0 {
                series
            } else {
                (k * t).exp_m1() / k
            }
        })
    }
    for mode in MODES {
        for (has_slope, expected) in [(false, [NAN, NAN, 1.0, 2.0]), (true, [1.5, 6.0, 1.0, 2.0])] {
            let jacobian = growth
                .with(has_slope)
                .differentiation(mode)
                .jacobian([0.0, 3.0]);
            assert_close(jacobian.as_slice(), &expected, 0.0);
        }
    }
}

#[test]
fn a_guard_on_a_fixed_variable_hides_nothing_that_matters() {
    #[objective]
    fn cost(k: f64, y: f64) -> f64 {
        let z = if k == 0.0 {
            y.ln()
        } else {
            (y.powf(k) - 1.0) / k
        };
        (z - 1.0).powi(2)
    }
    let minimum = cost.fix("k").minimize([0.0, 2.0]).unwrap();
    assert_close(&minimum.x, &[0.0, std::f64::consts::E], 1e-7);
}
