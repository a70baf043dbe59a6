//! Solves that start or land where a branch ties, or a guard hides a singularity.

use std::f64::consts::LN_2;

use optim::prelude::*;

use crate::common::{assert_close, methods};

#[test]
fn a_tie_on_a_bound_is_settled_inside_it() {
    #[objective]
    fn misfit(w: f64) -> f64 {
        let z = -2.0 * w;
        let e = (-z.abs()).exp();
        let sigmoid = if z >= 0.0 {
            1.0 / (1.0 + e)
        } else {
            e / (1.0 + e)
        };
        (sigmoid - 0.2).powi(2)
    }
    #[objective]
    fn wells(x: f64) -> f64 {
        (x.abs() - 1.0).powi(2)
    }
    for method in methods() {
        let min = misfit
            .using(method)
            .bound("w", 0.0..)
            .minimize(0.0)
            .unwrap();
        assert_close(&[min.x], &[LN_2], 1e-10);
        for start in [0.0, 5.0] {
            let min = wells
                .using(method)
                .bound("x", ..=0.0)
                .minimize(start)
                .unwrap();
            assert_close(&[min.x], &[-1.0], 1e-10);
        }
    }
}

#[test]
fn a_start_on_a_guard_is_left() {
    #[objective]
    fn misfit(t: f64) -> f64 {
        let b = if t == 0.0 { LN_2 } else { (t.exp2() - 1.0) / t };
        (b - 1.0).powi(2)
    }
    for method in methods() {
        assert_close(
            &[misfit.using(method).minimize(0.0).unwrap().x],
            &[1.0],
            1e-10,
        );
    }
}

#[objective]
fn box_cox(k: f64, #[data] guard: usize, y: &[f64]) -> f64 {
    let is_logarithm = match guard {
        0 => k == 0.0,
        1 => k.abs() < 1e-10,
        _ => -1e-10 < k && k < 1e-10,
    };
    let transform = |y: &f64| {
        if is_logarithm {
            y.ln()
        } else {
            (y.powf(k) - 1.0) / k
        }
    };
    let z: Vec<f64> = y.iter().map(transform).collect();
    let n = y.len() as f64;
    let mean = z.iter().sum::<f64>() / n;
    let variance = z.iter().map(|z| (z - mean).powi(2)).sum::<f64>() / n;
    0.5 * n * variance.ln() + (1.0 - k) * y.iter().map(|y| y.ln()).sum::<f64>()
}

#[test]
fn a_box_cox_fit_leaves_the_logarithm() {
    const Y: [f64; 7] = [2.0, 2.5, 3.0, 4.0, 6.0, 11.0, 40.0];
    /// From mpmath.
    const POWER: f64 = -0.6228569313062;
    for method in methods() {
        for guard in 0..3 {
            let problem = || box_cox.with(guard, &Y).using(method);
            assert_close(&[problem().minimize(0.0).unwrap().x], &[POWER], 1e-9);
            let below = problem().bound("k", ..=0.0).minimize(0.0).unwrap();
            assert_close(&[below.x], &[POWER], 1e-9);
        }
    }
}

#[test]
fn a_minimum_under_a_guard_is_found() {
    #[objective]
    fn well(x: f64, y: f64, #[data] width: f64) -> f64 {
        let sinc = if x.abs() <= width { 1.0 } else { x.sin() / x };
        (y - 1.0).powi(2) - sinc
    }
    #[objective]
    fn quotient(t: f64) -> f64 {
        let mean = if t == 0.0 { 1.0 } else { t.exp_m1() / t };
        mean - 0.5 * t
    }
    for method in methods() {
        for width in [0.0, 1e-8] {
            for start in [0.0, 1.0] {
                let min = well
                    .with(width)
                    .using(method)
                    .minimize([start, 0.0])
                    .unwrap();
                assert_close(&min.x, &[0.0, 1.0], 1e-6);
                let min = quotient.using(method).minimize(start).unwrap();
                assert_close(&[min.x], &[0.0], 1e-6);
            }
        }
    }
}

#[test]
fn a_guard_on_a_bound_does_not_hide_the_way_in() {
    #[objective]
    fn misfit(t: f64, #[data] width: f64) -> f64 {
        let mean = if t < width { 1.0 } else { t.exp_m1() / t };
        (mean - 3.0).powi(2) + 0.1 * t
    }
    for (method, width) in methods().flat_map(|method| [(method, 1e-9), (method, 2e-4)]) {
        let min = misfit
            .with(width)
            .using(method)
            .bound("t", 0.0..)
            .minimize(0.0)
            .unwrap();
        // From mpmath.
        assert_close(&[min.x], &[1.890456236584], 1e-9);
    }
}
