//! The logarithms of `xᵃ` and `pᵃ (1 - p)ᵇ`, in which a power of 0 is 1 even at a base of 0.

use super::deviance::share_excess;
use crate::special::logarithmic::xlogy;

/// The slope of `ln xᵃ` in `x`.
fn ln_power_slope(a: f64, x: f64) -> f64 {
    // `abs` turns -0 into the 0 from which the pole is approached.
    if a == 0.0 { 0.0 } else { a / x.abs() }
}

/// The curvature of `ln xᵃ` in `x`.
pub(super) fn ln_power_curvature(a: f64, x: f64) -> f64 {
    if a == 0.0 { 0.0 } else { -a / x / x }
}

/// `ln(pᵃ (1 - p)ᵇ)`.
pub(super) fn ln_powers(a: f64, b: f64, p: f64) -> f64 {
    xlogy(a, p) + if b == 0.0 { 0.0 } else { b * (-p).ln_1p() }
}

/// The slope of `ln(pᵃ (1 - p)ᵇ)` in `p`.
pub(super) fn ln_powers_slope(a: f64, b: f64, p: f64) -> f64 {
    if a == 0.0 || b == 0.0 {
        ln_power_slope(a, p) - ln_power_slope(b, 1.0 - p)
    } else {
        // Over one denominator, the two terms cancel exactly near the mode.
        -share_excess(a, b, p) / (p.abs() * (1.0 - p))
    }
}

/// The curvature of `ln(pᵃ (1 - p)ᵇ)` in `p`.
pub(super) fn ln_powers_curvature(a: f64, b: f64, p: f64) -> f64 {
    ln_power_curvature(a, p) + ln_power_curvature(b, 1.0 - p)
}

/// The slope of `ln(xᵃ exp(-rate x))` in `x`.
pub(super) fn ln_damped_power_slope(a: f64, rate: f64, x: f64) -> f64 {
    if a == 0.0 {
        -rate
    } else {
        rate.mul_add(-x, a) / x.abs()
    }
}
