//! The normal, log-normal, Laplace and logistic distributions.

use std::f64::consts::LN_2;

use super::LN_SQRT_TAU;
use super::domain::is_finite_positive;
use crate::special::logarithmic::{logistic_slope, softplus};
use crate::{Derivatives, differentiable};

/// The log density of the normal distribution, with standard deviation `sd > 0`.
#[differentiable]
#[must_use]
pub fn ln_normal_pdf(x: f64, mean: f64, sd: f64) -> f64 {
    if !(mean.is_finite() && is_finite_positive(sd)) {
        return f64::NAN;
    }
    let z = (x - mean) / sd;
    -0.5 * z * z - sd.ln() - LN_SQRT_TAU
}

/// The log density of an `x > 0` whose logarithm is normal, with mean `log_mean` and standard
/// deviation `log_sd > 0`.
#[differentiable]
#[must_use]
pub fn ln_lognormal_pdf(x: f64, log_mean: f64, log_sd: f64) -> f64 {
    if !(log_mean.is_finite() && is_finite_positive(log_sd)) {
        return f64::NAN;
    }
    if x <= 0.0 {
        return f64::NEG_INFINITY;
    }
    let ln_x = x.ln();
    ln_normal_pdf(ln_x, log_mean, log_sd) - ln_x
}

/// The log density of the Laplace distribution, `-|x - location| / scale - ln(2 scale)`, with
/// `scale > 0`. Its kink is that of `abs`.
#[differentiable]
#[must_use]
pub fn ln_laplace_pdf(x: f64, location: f64, scale: f64) -> f64 {
    if !(location.is_finite() && is_finite_positive(scale)) {
        return f64::NAN;
    }
    -(x - location).abs() / scale - scale.ln() - LN_2
}

/// The log density of the logistic distribution, whose distribution function is
/// `logistic((x - location) / scale)`, with `scale > 0`.
#[differentiable]
#[must_use]
pub fn ln_logistic_pdf(x: f64, location: f64, scale: f64) -> f64 {
    if !(location.is_finite() && is_finite_positive(scale)) {
        return f64::NAN;
    }
    standard_logistic((x - location) / scale) - scale.ln()
}

#[differentiable(derivatives = standard_logistic_derivatives)]
fn standard_logistic(z: f64) -> f64 {
    -z.abs() - 2.0 * softplus(-z.abs())
}

fn standard_logistic_derivatives(z: f64) -> Derivatives<1> {
    Derivatives::scalar(-(0.5 * z).tanh(), -2.0 * logistic_slope(z))
}
