//! The functions of `statrs::function` 0.19, without their modules.
//!
//! The incomplete gamma and beta functions are left out: their slopes in the shapes have no closed
//! form.

use crate::differentiable;
pub use crate::special::inverse::{erf_inv, erfc_inv, inv_digamma, logit};
pub use crate::special::{digamma, erf, erfc, gamma, ln_beta, ln_gamma, logistic};

/// Its mixed derivative cancels for a tiny argument, to a relative error of about `1e-16 / min(a, b)`.
#[differentiable]
#[must_use]
pub fn beta(a: f64, b: f64) -> f64 {
    ln_beta(a, b).exp()
}

/// The sum of `k⁻ᵐ` for `k` from 1 to `n`. As in statrs, it is 1 for `n = 0` too.
#[differentiable]
#[must_use]
pub fn gen_harmonic(n: u64, m: f64) -> f64 {
    (1..=n.max(1)).map(|k| (k as f64).powf(-m)).sum()
}

/// The constant term comes first.
#[differentiable]
#[must_use]
pub fn polynomial(z: f64, coeff: &[f64]) -> f64 {
    coeff.iter().rev().fold(0.0, |higher, c| higher * z + c)
}
