//! The error function and the normal distribution.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI};

use crate::{Derivatives, differentiable};

/// `1 / √(2π)`.
const NORMAL_PEAK: f64 = 0.398_942_280_401_432_7;
/// What `FRAC_1_SQRT_2` leaves over of `1 / √2`.
const FRAC_1_SQRT_2_LEFT_OVER: f64 = -4.833_646_656_726_457e-17;
/// Both bell curves have underflowed by here; clamping to it keeps `∞ · 0` out of the formulas.
const BELL_EXTENT: f64 = 40.0;
/// Left of this, `x + φ/Φ` would lose more than a digit, so a continued fraction supplies it.
const LEFT_TAIL: f64 = -3.0;
/// Enough for that fraction to converge to rounding at `LEFT_TAIL`, where it is slowest.
const FRACTION_DEPTH: u8 = 64;

/// The error function.
#[differentiable(derivatives = erf_derivatives)]
#[must_use]
pub fn erf(x: f64) -> f64 {
    libm::erf(x)
}

fn erf_derivatives(x: f64) -> Derivatives<1> {
    bell_derivatives(x, FRAC_2_SQRT_PI, 1.0)
}

/// `1 - erf(x)`, with its digits kept in the right tail.
#[differentiable(derivatives = erfc_derivatives)]
#[must_use]
pub fn erfc(x: f64) -> f64 {
    libm::erfc(x)
}

fn erfc_derivatives(x: f64) -> Derivatives<1> {
    bell_derivatives(x, -FRAC_2_SQRT_PI, 1.0)
}

/// The distribution function of the standard normal, Φ.
#[differentiable(derivatives = normal_cdf_derivatives)]
#[must_use]
pub fn normal_cdf(x: f64) -> f64 {
    let x = x.clamp(-BELL_EXTENT, BELL_EXTENT);
    // The left tail magnifies the rounding of x / √2 by x², so a linear term puts it back.
    let z = x * FRAC_1_SQRT_2;
    let lost = x.mul_add(FRAC_1_SQRT_2, -z) + x * FRAC_1_SQRT_2_LEFT_OVER;
    0.5 * (erfc(-z) + lost * FRAC_2_SQRT_PI * (-z * z).exp())
}

fn normal_cdf_derivatives(x: f64) -> Derivatives<1> {
    bell_derivatives(x, NORMAL_PEAK, 0.5)
}

/// `ln Φ(x)`, finite far into the left tail where Φ itself underflows.
#[differentiable(derivatives = ln_normal_cdf_derivatives)]
#[must_use]
pub fn ln_normal_cdf(x: f64) -> f64 {
    if x < LEFT_TAIL {
        let hazard = (laplace_fraction(-x) - x).recip() - x;
        -0.5 * x * x + NORMAL_PEAK.ln() - hazard.ln()
    } else if x < 0.0 {
        normal_cdf(x).ln()
    } else {
        (-normal_cdf(-x)).ln_1p()
    }
}

/// With the hazard `h = φ/Φ`, these are `h` and `-h (x + h)`.
fn ln_normal_cdf_derivatives(x: f64) -> Derivatives<1> {
    if x < LEFT_TAIL {
        let fraction = laplace_fraction(-x);
        let excess = (fraction - x).recip();
        // h (x + h) = -x excess + excess², with the first term written to reach 1 at -∞.
        return Derivatives::scalar(excess - x, -(1.0 - fraction / x).recip() - excess * excess);
    }
    let x = x.clamp(LEFT_TAIL, BELL_EXTENT);
    let hazard = NORMAL_PEAK * bell(x, 0.5) / normal_cdf(x);
    Derivatives::scalar(hazard, -hazard * (x + hazard))
}

/// `φ(x) / Φ(x)`, which stays accurate where both underflow.
pub(super) fn ln_normal_cdf_slope(x: f64) -> f64 {
    ln_normal_cdf_derivatives(x).gradient[0]
}

/// `c = 2/(t + 3/(t + 4/(t + ...)))`, in terms of which `φ(t)/Φ(-t) = t + 1/(t + c)`.
fn laplace_fraction(t: f64) -> f64 {
    (2..=FRACTION_DEPTH)
        .rev()
        .fold(0.0, |below, k| f64::from(k) / (t + below))
}

/// The derivatives of a function whose slope is `peak exp(-rate x²)`.
fn bell_derivatives(x: f64, peak: f64, rate: f64) -> Derivatives<1> {
    let x = x.clamp(-BELL_EXTENT, BELL_EXTENT);
    let slope = peak * bell(x, rate);
    Derivatives::scalar(slope, -2.0 * rate * x * slope)
}

/// `exp(-rate x²)` for a `rate` that is a power of two, corrected for the rounding of `x²`.
fn bell(x: f64, rate: f64) -> f64 {
    let square = x * x;
    let lost = x.mul_add(x, -square);
    (-rate * square).exp() * (1.0 - rate * lost)
}
