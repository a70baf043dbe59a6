//! The pieces of a saddle-point form, in which the terms of size `n ln n` have already cancelled.
//!
//! The form is known as Loader's, for the binomial distribution.

use super::LN_SQRT_TAU;
use crate::special::gamma_family::ln_gamma;
use crate::special::stirling::{ASYMPTOTIC_FROM, stirling_remainder};

/// Closer to 0 than this, `u - ln(1 + u)` would lose more than a digit, and a series takes over.
pub(super) const SERIES_RADIUS: f64 = 0.25;
/// Within that radius the next term is below 1e-18 of the sum.
const SERIES_TERMS: u8 = 10;

/// How far an expected value is from a positive observed one.
pub(super) struct Discrepancy {
    observed: f64,
    /// The expected value is their product, which may be out of range when its logarithm is not.
    factors: [f64; 2],
    /// Expected minus observed, free of the rounding of that product.
    excess: f64,
}

impl Discrepancy {
    /// Against an expected value of `rate * exposure`.
    pub(super) fn new(observed: f64, rate: f64, exposure: f64) -> Self {
        Self {
            observed,
            factors: [rate, exposure],
            excess: rate.mul_add(exposure, -observed),
        }
    }

    /// Of `a` and `b` against the shares `p` and `1 - p` of their total.
    pub(super) fn of_shares(a: f64, b: f64, p: f64) -> [Self; 2] {
        let excess = share_excess(a, b, p);
        [(a, p, excess), (b, 1.0 - p, -excess)].map(|(observed, share, excess)| Self {
            observed,
            factors: [a + b, share],
            excess,
        })
    }

    /// `ln(expected / observed)`.
    pub(super) fn ln_ratio(&self) -> f64 {
        let relative = self.excess / self.observed;
        if relative.abs() < SERIES_RADIUS {
            return relative.ln_1p();
        }
        let [left, right] = self.factors;
        let ratio = left * right / self.observed;
        if (left * right).is_normal() && ratio.is_normal() {
            ratio.ln()
        } else {
            left.ln() + right.ln() - self.observed.ln()
        }
    }

    /// `expected - observed - observed ln(expected / observed)`, half the Poisson deviance.
    fn half_deviance(&self) -> f64 {
        let relative = self.excess / self.observed;
        if relative.abs() < SERIES_RADIUS {
            self.observed * ln_1p_shortfall(relative)
        } else if self.excess == f64::INFINITY {
            f64::INFINITY
        } else {
            self.excess - self.observed * self.ln_ratio()
        }
    }

    /// `ln(mᵃ exp(-m) / Γ(a))`, where `a` is observed and `m` expected.
    pub(super) fn ln_gamma_kernel(&self) -> f64 {
        ln_gamma_kernel_peak(self.observed) - self.half_deviance()
    }
}

/// `ln(pᵃ (1 - p)ᵇ / B(a, b))`, for positive `a` and `b`.
pub(super) fn ln_beta_kernel(a: f64, b: f64, p: f64) -> f64 {
    let [first, second] = Discrepancy::of_shares(a, b, p);
    first.ln_gamma_kernel() + second.ln_gamma_kernel() - ln_gamma_kernel_peak(a + b)
}

/// `a ln a - a - ln Γ(a)`.
fn ln_gamma_kernel_peak(a: f64) -> f64 {
    if a < ASYMPTOTIC_FROM {
        a * (a.ln() - 1.0) - ln_gamma(a)
    } else {
        0.5 * a.ln() - LN_SQRT_TAU - stirling_remainder(a)
    }
}

/// `(a + b) p - a`, with the rounding of the sum put back.
pub(super) fn share_excess(a: f64, b: f64, p: f64) -> f64 {
    let total = a + b;
    let (small, large) = if a.abs() < b.abs() { (a, b) } else { (b, a) };
    let lost = small - (total - large);
    total.mul_add(p, -a) + lost * p
}

/// `u - ln(1 + u)`, within `SERIES_RADIUS` of 0.
pub(super) fn ln_1p_shortfall(u: f64) -> f64 {
    // ln(1 + u) is 2 atanh(v), and u less the first term of that series is u v.
    let v = u / (2.0 + u);
    let orders = (0..SERIES_TERMS).rev().map(|k| f64::from(2 * k + 3));
    let later_terms = orders.fold(0.0, |rest, n| (n.recip() + rest) * v * v);
    v * (u - 2.0 * later_terms)
}
