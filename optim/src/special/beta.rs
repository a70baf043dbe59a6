//! The logarithm of the beta function, free of the cancellation among its three `ln Γ` terms.

use std::f64::consts::TAU;

use super::gamma_family::{ln_gamma, trigamma};
use super::stirling::{
    ASYMPTOTIC_FROM, digamma_rise, ln_gamma_rise, stirling_remainder, trigamma_drop,
};
use crate::{Derivatives, differentiable};

/// The logarithm of the beta function. It is NaN if an argument is negative.
#[differentiable(derivatives = ln_beta_derivatives)]
#[must_use]
pub fn ln_beta(a: f64, b: f64) -> f64 {
    if !in_domain(a, b) {
        return f64::NAN;
    }
    let (small, large) = (a.min(b), a.max(b));
    match (small == 0.0, large == f64::INFINITY) {
        (true, true) => f64::NAN,
        (true, false) => f64::INFINITY,
        (false, true) => f64::NEG_INFINITY,
        // B(1, b) is 1 / b, and this keeps ln B(1, 1) at exactly 0.
        _ if a == 1.0 || b == 1.0 => -(a * b).ln(),
        _ if small < ASYMPTOTIC_FROM => ln_gamma(small) - ln_gamma_rise(large, small),
        _ => {
            let entropy = (small - 0.5) * (large / small).ln_1p() + large * (small / large).ln_1p();
            let remainder = stirling_remainder(small) + stirling_remainder(large)
                - stirling_remainder(small + large);
            0.5 * (TAU / large).ln() - entropy + remainder
        }
    }
}

fn ln_beta_derivatives(a: f64, b: f64) -> Derivatives<2> {
    if !in_domain(a, b) {
        return Derivatives::new([f64::NAN; 2], [[f64::NAN; 2]; 2]);
    }
    // `abs` turns -0 into the 0 from which the poles are approached.
    let (a, b) = (a.abs(), b.abs());
    let mixed = -trigamma(a + b);
    Derivatives::new(
        [-digamma_rise(a, b), -digamma_rise(b, a)],
        [[trigamma_drop(a, b), mixed], [mixed, trigamma_drop(b, a)]],
    )
}

fn in_domain(a: f64, b: f64) -> bool {
    a >= 0.0 && b >= 0.0
}
