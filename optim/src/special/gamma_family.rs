//! The gamma function, its logarithm and their derivatives.

use std::f64::consts::PI;

use super::stirling::{Climb, bernoulli_sum, digamma_remainder, digamma_rise};
use crate::{Derivatives, differentiable};

/// The positive zero of ψ, as the nearest `f64` and what that leaves over.
const DIGAMMA_ZERO: (f64, f64) = (1.461_632_144_968_362_2, 9.549_995_429_965_697e-17);

/// `ln |Γ(x)|`.
#[differentiable(derivatives = ln_gamma_derivatives)]
#[must_use]
pub fn ln_gamma(x: f64) -> f64 {
    libm::lgamma(x)
}

fn ln_gamma_derivatives(x: f64) -> Derivatives<1> {
    Derivatives::scalar(digamma(x), trigamma(x))
}

/// The gamma function, Γ.
#[differentiable(derivatives = gamma_derivatives)]
#[must_use]
pub fn gamma(x: f64) -> f64 {
    libm::tgamma(x)
}

fn gamma_derivatives(x: f64) -> Derivatives<1> {
    let (value, psi) = (gamma(x), digamma(x));
    Derivatives::scalar(value * psi, value * (psi * psi + trigamma(x)))
}

/// The derivative of [`ln_gamma`](fn@ln_gamma), ψ. It is ∓∞ at ±0, and NaN at the other poles.
#[differentiable(derivatives = digamma_derivatives)]
#[must_use]
pub fn digamma(x: f64) -> f64 {
    if x < 0.0 {
        return digamma(1.0 - x) - pi_cot_pi(x);
    }
    if x == 0.0 {
        return -x.recip();
    }
    if (1.0..2.0).contains(&x) {
        // Measured from the zero, the result keeps its relative accuracy there.
        let (zero, left_over) = DIGAMMA_ZERO;
        return digamma_rise(zero, (x - zero) - left_over);
    }
    let climb = Climb::starting_at(x);
    climb.top().ln() - digamma_remainder(climb.top()) - climb.sum(f64::recip)
}

fn digamma_derivatives(x: f64) -> Derivatives<1> {
    Derivatives::scalar(trigamma(x), tetragamma(x))
}

/// `ψ'(x)`.
pub(super) fn trigamma(x: f64) -> f64 {
    if x < 0.0 {
        return pi_csc_pi_squared(x) - trigamma(1.0 - x);
    }
    let climb = Climb::starting_at(x);
    let inverse = climb.top().recip();
    let series = 1.0 + 0.5 * inverse + bernoulli_sum(|n| inverse.powi(n));
    inverse * series + climb.sum(|x| x.recip().powi(2))
}

/// `ψ''(x)`.
pub(super) fn tetragamma(x: f64) -> f64 {
    if x < 0.0 {
        return tetragamma(1.0 - x) - 2.0 * pi_cot_pi(x) * pi_csc_pi_squared(x);
    }
    if x == 0.0 {
        return -x.recip();
    }
    let climb = Climb::starting_at(x);
    let inverse = climb.top().recip();
    let series = 1.0 + inverse + bernoulli_sum(|n| f64::from(n + 1) * inverse.powi(n));
    -inverse * inverse * series - 2.0 * climb.sum(|x| x.recip().powi(3))
}

/// `π cot(πx)`, NaN at the poles. The period is removed before π can round it.
fn pi_cot_pi(x: f64) -> f64 {
    let offset = x - x.round();
    if offset == 0.0 {
        return f64::NAN;
    }
    // As a sine, the cosine is accurate next to its zero too.
    let cosine = (PI * (0.5 - offset.abs())).sin();
    PI * cosine / (PI * offset).sin()
}

/// `π² / sin²(πx)`.
fn pi_csc_pi_squared(x: f64) -> f64 {
    (PI / (PI * (x - x.round())).sin()).powi(2)
}
