//! The gamma distribution and its special cases, the exponential and chi-squared.

use super::deviance::Discrepancy;
use super::domain::{is_at_edge, is_finite_non_negative, is_finite_positive, outside_support};
use super::powers::{ln_damped_power_slope, ln_power_curvature};
use crate::special::gamma_family::{digamma, ln_gamma, trigamma};
use crate::special::logarithmic::xlogy;
use crate::special::stirling::{ASYMPTOTIC_FROM, digamma_remainder};
use crate::{Derivatives, differentiable};

/// The log density of the exponential distribution on `x >= 0`, with `rate > 0`. The mean is
/// `1 / rate`.
#[differentiable]
#[must_use]
pub fn ln_exponential_pdf(x: f64, rate: f64) -> f64 {
    if !is_finite_positive(rate) {
        return f64::NAN;
    }
    if !is_finite_non_negative(x) {
        return outside_support(x);
    }
    exponential_in_support(x, rate)
}

#[differentiable(derivatives = exponential_in_support_derivatives)]
fn exponential_in_support(x: f64, rate: f64) -> f64 {
    rate.ln() - rate * x
}

fn exponential_in_support_derivatives(x: f64, rate: f64) -> Derivatives<2> {
    Derivatives::new(
        [-rate, ln_damped_power_slope(1.0, x, rate)],
        [[0.0, -1.0], [-1.0, ln_power_curvature(1.0, rate)]],
    )
}

/// The log density of the chi-squared distribution on `x >= 0`. The degrees of `freedom` are
/// positive, and need not be whole.
#[differentiable]
#[must_use]
pub fn ln_chi_squared_pdf(x: f64, freedom: f64) -> f64 {
    ln_gamma_pdf(x, 0.5 * freedom, 0.5)
}

/// The log density of the gamma distribution on `x >= 0`, with `shape > 0` and `rate > 0`. The mean
/// is `shape / rate`.
#[differentiable]
#[must_use]
pub fn ln_gamma_pdf(x: f64, shape: f64, rate: f64) -> f64 {
    if !(is_finite_positive(shape) && is_finite_positive(rate)) {
        return f64::NAN;
    }
    if !is_finite_non_negative(x) {
        return outside_support(x);
    }
    if is_at_edge(x) {
        return gamma_by_terms(x, shape, rate);
    }
    gamma_in_support(x, shape, rate)
}

#[differentiable]
fn gamma_by_terms(x: f64, shape: f64, rate: f64) -> f64 {
    shape * rate.ln() + xlogy(shape - 1.0, x) - rate * x - ln_gamma(shape)
}

#[differentiable(derivatives = gamma_in_support_derivatives)]
fn gamma_in_support(x: f64, shape: f64, rate: f64) -> f64 {
    if shape < ASYMPTOTIC_FROM {
        gamma_by_terms(x, shape, rate)
    } else {
        Discrepancy::new(shape, rate, x).ln_gamma_kernel() - x.ln()
    }
}

fn gamma_in_support_derivatives(x: f64, shape: f64, rate: f64) -> Derivatives<3> {
    let by_shape = if shape < ASYMPTOTIC_FROM {
        Discrepancy::new(1.0, rate, x).ln_ratio() - digamma(shape)
    } else {
        Discrepancy::new(shape, rate, x).ln_ratio() + digamma_remainder(shape)
    };
    let by_x = ln_damped_power_slope(shape - 1.0, rate, x);
    let by_rate = ln_damped_power_slope(shape, x, rate);
    let (x_shape, shape_rate) = (x.recip(), rate.recip());
    Derivatives::new(
        [by_x, by_shape, by_rate],
        [
            [ln_power_curvature(shape - 1.0, x), x_shape, -1.0],
            [x_shape, -trigamma(shape), shape_rate],
            [-1.0, shape_rate, ln_power_curvature(shape, rate)],
        ],
    )
}
