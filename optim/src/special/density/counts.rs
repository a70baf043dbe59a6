//! The Poisson, binomial, Bernoulli and negative binomial distributions.

use super::deviance::{Discrepancy, ln_beta_kernel};
use super::domain::{
    is_count, is_finite_non_negative, is_finite_positive, is_in_unit_interval, outside_support,
};
use super::powers::{
    ln_damped_power_slope, ln_power_curvature, ln_powers, ln_powers_curvature, ln_powers_slope,
};
use crate::special::stirling::{digamma_remainder_drop, trigamma_drop};
use crate::{Derivatives, constant, differentiable};

/// The log probability of the count `k` in the Poisson distribution with mean `rate >= 0`.
#[differentiable]
#[must_use]
pub fn ln_poisson_pmf(k: f64, rate: f64) -> f64 {
    if !is_finite_non_negative(rate) {
        return f64::NAN;
    }
    if !is_count(k) {
        return outside_support(k);
    }
    poisson_in_support(constant(k), rate)
}

#[differentiable(derivatives = poisson_in_support_derivatives)]
fn poisson_in_support(#[data] k: f64, rate: f64) -> f64 {
    if k == 0.0 {
        -rate
    } else {
        Discrepancy::new(k, rate, 1.0).ln_gamma_kernel() - k.ln()
    }
}

fn poisson_in_support_derivatives(k: f64, rate: f64) -> Derivatives<1> {
    Derivatives::scalar(
        ln_damped_power_slope(k, 1.0, rate),
        ln_power_curvature(k, rate),
    )
}

/// The log probability of the outcome `k`, which is 1 with probability `0 <= p <= 1` and otherwise 0.
#[differentiable]
#[must_use]
pub fn ln_bernoulli_pmf(k: f64, p: f64) -> f64 {
    ln_binomial_pmf(k, 1.0, p)
}

/// The log probability of `k` successes in a whole number of `trials`, each of which succeeds with
/// probability `0 <= p <= 1`.
#[differentiable]
#[must_use]
pub fn ln_binomial_pmf(k: f64, trials: f64, p: f64) -> f64 {
    if !(is_count(trials) && is_in_unit_interval(p)) {
        return f64::NAN;
    }
    if !(is_count(k) && constant(k) <= constant(trials)) {
        return outside_support(k);
    }
    binomial_in_support(constant(k), constant(trials) - constant(k), p)
}

#[differentiable(derivatives = binomial_in_support_derivatives)]
fn binomial_in_support(#[data] successes: f64, #[data] failures: f64, p: f64) -> f64 {
    if successes == 0.0 || failures == 0.0 {
        ln_powers(successes, failures, p)
    } else {
        ln_beta_kernel(successes, failures, p) + (successes.recip() + failures.recip()).ln()
    }
}

fn binomial_in_support_derivatives(successes: f64, failures: f64, p: f64) -> Derivatives<1> {
    Derivatives::scalar(
        ln_powers_slope(successes, failures, p),
        ln_powers_curvature(successes, failures, p),
    )
}

/// The log probability of `k` failures before a given number of `successes`, in trials that succeed
/// with probability `0 < p <= 1`.
///
/// This is the parametrisation of SciPy's `nbinom`, and `successes` may be any positive number. For
/// a given `mean`, take `p = successes / (successes + mean)`; the variance is then
/// `mean + mean² / successes`.
#[differentiable]
#[must_use]
pub fn ln_negative_binomial_pmf(k: f64, successes: f64, p: f64) -> f64 {
    if !(is_finite_positive(successes) && is_in_unit_interval(p) && p > 0.0) {
        return f64::NAN;
    }
    if !is_count(k) {
        return outside_support(k);
    }
    negative_binomial_in_support(constant(k), successes, p)
}

#[differentiable(derivatives = negative_binomial_in_support_derivatives)]
fn negative_binomial_in_support(#[data] k: f64, successes: f64, p: f64) -> f64 {
    if k == 0.0 {
        successes * p.ln()
    } else {
        ln_beta_kernel(successes, k, p) - k.ln()
    }
}

fn negative_binomial_in_support_derivatives(k: f64, successes: f64, p: f64) -> Derivatives<2> {
    let [discrepancy, _] = Discrepancy::of_shares(successes, k, p);
    Derivatives::new(
        [
            discrepancy.ln_ratio() + digamma_remainder_drop(successes, k),
            ln_powers_slope(successes, k, p),
        ],
        [
            [-trigamma_drop(successes, k), p.recip()],
            [p.recip(), ln_powers_curvature(successes, k, p)],
        ],
    )
}
