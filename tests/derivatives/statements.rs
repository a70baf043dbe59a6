//! Statements in which an operand recurs, which a tape records whole.

use optim::Differentiation::Reverse;
use optim::nalgebra::{DVector, Vector2};
use optim::prelude::*;

use crate::assert_close;

const X: [f64; 6] = [0.3, 0.7, 1.1, 0.4, 0.9, 0.6];

#[test]
fn a_stencil_takes_in_the_bindings_before_it() {
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let rate = 0.2 * x[0] * x[1];
        let (mut u, mut next) = (x.to_vec(), vec![0.5; x.len()]);
        for _ in 0..3 {
            for i in 1..u.len() - 1 {
                let outer = u[i - 1] + u[i + 1];
                let laplacian: f64 = outer - 2.0 * u[i];
                let growth = u[i] * (1.0 - u[i]);
                next[i] = u[i] + rate * laplacian + growth / 10.0;
            }
            std::mem::swap(&mut u, &mut next);
        }
        let smoothed: Vec<f64> = u.windows(3).map(|w| w[0] * w[1] - w[2]).collect();
        smoothed.iter().map(|u| u * u).sum()
    }
    assert_differences!(cost, X);
}

#[test]
fn every_operation_keeps_its_value_and_its_slope() {
    #[objective]
    fn cost(x: &[f64], k: f64) -> f64 {
        let (a, b, c) = (x[0], &x[1], x[2] * x[3]);
        let circular = (a * b).sin() - (a - c).cos() / (b + c).tan() + -(a / b).atan() * a;
        let inverse = (a * b).asin() * (a * c).acos() + (k / (a + b)).asinh() + (b + c).acosh();
        let hyperbolic = (a - b).sinh() * (a + c).cosh() - (b * c).tanh() + (a * c).atanh();
        let powers = (a + b).sqrt() * (a + c).cbrt() + (b * c).recip() + (a - b).powi(-2);
        let growth = (a * b).exp() + (a - c).exp2() * (b - c).exp_m1() + (a + b).powf(1.5);
        let logs = (a + b).ln() * (a * c).log2() - (b + c).log10() / (a * b).ln_1p();
        [circular, inverse, hyperbolic, powers, growth, logs]
            .iter()
            .sum()
    }
    assert_differences!(cost, X, 1.5);
}

#[test]
fn operands_of_one_spelling_may_differ() {
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let mut stack = x.to_vec();
        let popped = stack.pop().unwrap() * x[0] - stack.pop().unwrap() * stack.pop().unwrap();
        let mut a = x[1];
        let first = a * x[2];
        a = x[3];
        first * a + a * popped
    }
    assert_differences!(cost, X);
}

#[test]
fn a_binding_that_is_read_elsewhere_keeps_its_value() {
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let (a, b) = (x[0], x[1]);
        let printed = a * b;
        assert_eq!(format!("{printed:.2}"), "0.21");
        let shadowed = a - b;
        let inner = shadowed * a + b;
        let shadowed = a / b;
        let skipped = a + b;
        let branch = if a > b { skipped * a } else { b };
        printed * a + inner * shadowed + branch
    }
    assert_differences!(cost, X);
}

#[test]
fn other_types_are_left_as_written() {
    #[differentiable]
    fn blend(a: f64, b: f64, c: f64) -> f64 {
        a * b + a * c - b / c
    }

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let (p, q) = (Vector2::new(x[0], x[1]), Vector2::new(x[2], 1.0));
        let turned = p - q;
        let mixed = turned * x[3] + p * x[3] - q;
        let owned = DVector::from_column_slice(x);
        let borrowed = &owned;
        let moved = borrowed * x[4] + borrowed * x[5] + owned;
        let z = num_complex::Complex::new(x[0], x[1]);
        let wave = (z * x[2] + z).exp() * z;
        let counts = (x[0] as usize + 1, x[1]);
        let count = counts.0 * 2 + counts.0;
        mixed.norm() * moved.norm() + wave.re * blend(2.0, x[1], count as f64)
    }
    assert_differences!(cost, X);
}

#[test]
fn a_huge_slope_meets_its_tiny_factor_first() {
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let huge = (x[0] * x[1]).exp();
        let mut total = 0.0;
        for _ in 0..2 {
            total += (1.0 / (huge + x[1])).ln() + x[1];
        }
        total
    }
    let gradient = cost.differentiation(Reverse).gradient([200.0, 2.0]);
    assert_close(gradient.as_slice(), &[-4.0, -398.0], 1e-14);
}

#[test]
fn an_infinite_slope_is_still_resolved() {
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        (x[0] - x[1]).sqrt() * 0.0 + x[0] * x[1]
    }
    let gradient = cost.differentiation(Reverse).gradient([2.0, 2.0]);
    assert_eq!(gradient.as_slice(), [2.0, 2.0]);
}
