//! The beta distribution.

use super::deviance::{Discrepancy, ln_beta_kernel};
use super::domain::{is_at_edge, is_finite_positive, is_in_unit_interval, outside_support};
use super::powers::{ln_powers, ln_powers_curvature, ln_powers_slope};
use crate::special::beta::ln_beta;
use crate::special::gamma_family::trigamma;
use crate::special::logarithmic::xlogy;
use crate::special::stirling::{ASYMPTOTIC_FROM, digamma_remainder_drop, trigamma_drop};
use crate::{Derivatives, constant, differentiable};

/// The log density of the beta distribution on `0 <= x <= 1`, with `a > 0` and `b > 0`. The mean is
/// `a / (a + b)`.
#[differentiable]
#[must_use]
pub fn ln_beta_pdf(x: f64, a: f64, b: f64) -> f64 {
    if !(is_finite_positive(a) && is_finite_positive(b)) {
        return f64::NAN;
    }
    if !is_in_unit_interval(x) {
        return outside_support(x);
    }
    if is_at_edge(x) || constant(x) == 1.0 {
        return xlogy(a - 1.0, x) + xlogy(b - 1.0, 1.0 - x) - ln_beta(a, b);
    }
    beta_in_support(x, a, b)
}

#[differentiable(derivatives = beta_in_support_derivatives)]
fn beta_in_support(x: f64, a: f64, b: f64) -> f64 {
    if a.min(b) < ASYMPTOTIC_FROM {
        ln_powers(a - 1.0, b - 1.0, x) - ln_beta(a, b)
    } else {
        ln_beta_kernel(a, b, x) - ln_powers(1.0, 1.0, x)
    }
}

fn beta_in_support_derivatives(x: f64, a: f64, b: f64) -> Derivatives<3> {
    let [first, second] = Discrepancy::of_shares(a, b, x);
    let (x_a, x_b, a_b) = (x.recip(), -(1.0 - x).recip(), trigamma(a + b));
    Derivatives::new(
        [
            ln_powers_slope(a - 1.0, b - 1.0, x),
            first.ln_ratio() + digamma_remainder_drop(a, b),
            second.ln_ratio() + digamma_remainder_drop(b, a),
        ],
        [
            [ln_powers_curvature(a - 1.0, b - 1.0, x), x_a, x_b],
            [x_a, -trigamma_drop(a, b), a_b],
            [x_b, a_b, -trigamma_drop(b, a)],
        ],
    )
}
