//! The inverses of `erf`, `erfc`, `digamma` and `logistic`.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI, LN_2, SQRT_2};

use super::error_function::{erf, ln_normal_cdf, ln_normal_cdf_slope};
use super::gamma_family::{digamma, tetragamma, trigamma};
use crate::{Derivatives, differentiable};

/// Every first guess here is close enough to converge in half as many steps.
const MAX_NEWTON_STEPS: u8 = 16;
/// After a relative step this small, the next would be below rounding.
const CONVERGED: f64 = 1e-9;
/// Where `erf` and `erfc` are equal. Each is inverted where it is the smaller, and has more digits.
const CROSSOVER: f64 = 0.5;
/// Euler's constant, γ.
const EULER: f64 = 0.577_215_664_901_532_9;
/// Where `ψ(y)` is below this, it is `-1/y - γ` to rounding.
const DIGAMMA_POLE_BELOW: f64 = -1e9;
/// Where `ψ(y)` is above this, it is `ln(y - 1/2)` to rounding.
const DIGAMMA_LOGARITHMIC_ABOVE: f64 = 20.0;
/// The inverses of those two forms cross near here, so each is the better guess on its own side.
const DIGAMMA_FORMS_CROSS: f64 = -2.22;

/// The inverse of `erf`. It is ±∞ from ±1 outwards.
#[differentiable(derivatives = erf_inv_derivatives)]
#[must_use]
pub fn erf_inv(x: f64) -> f64 {
    invert_erf(x).value
}

fn erf_inv_derivatives(x: f64) -> Derivatives<1> {
    invert_erf(x).derivatives()
}

/// The inverse of `erfc`. It is ∞ from 0 down, and -∞ from 2 up.
#[differentiable(derivatives = erfc_inv_derivatives)]
#[must_use]
pub fn erfc_inv(x: f64) -> f64 {
    invert_erfc(x).value
}

fn erfc_inv_derivatives(x: f64) -> Derivatives<1> {
    invert_erfc(x).derivatives()
}

/// A point on the inverse of `erf` or `erfc`.
struct ErrorInverse {
    value: f64,
    slope: f64,
}

impl ErrorInverse {
    /// Both inverses satisfy `y'' = 2 y y'²`.
    fn derivatives(&self) -> Derivatives<1> {
        Derivatives::scalar(self.slope, 2.0 * self.value * self.slope * self.slope)
    }
}

fn invert_erf(x: f64) -> ErrorInverse {
    if x.abs() > CROSSOVER {
        let tail = invert_erfc(1.0 - x.abs());
        return ErrorInverse {
            value: tail.value.copysign(x),
            slope: -tail.slope,
        };
    }
    let slope_at = |y: f64| (y * y).exp() / FRAC_2_SQRT_PI;
    let value = newton(x / FRAC_2_SQRT_PI, |y| (x - erf(y)) * slope_at(y));
    ErrorInverse {
        value,
        slope: slope_at(value),
    }
}

fn invert_erfc(x: f64) -> ErrorInverse {
    if x >= CROSSOVER {
        let ErrorInverse { value, slope } = invert_erf(1.0 - x);
        return ErrorInverse {
            value,
            slope: -slope,
        };
    }
    if x <= 0.0 {
        return ErrorInverse {
            value: f64::INFINITY,
            slope: f64::NEG_INFINITY,
        };
    }
    // Solves ln Φ(z) = ln(x / 2). That is concave, and the guess is left of the root: no overshoot.
    let ln_x = x.ln();
    let z = newton(-(-2.0 * ln_x).sqrt(), |z| {
        (ln_x - LN_2 - ln_normal_cdf(z)) / ln_normal_cdf_slope(z)
    });
    // The usual slope, from exp(y²), would magnify the rounding of y by 2 y².
    ErrorInverse {
        value: -z * FRAC_1_SQRT_2,
        slope: -(SQRT_2 * ln_normal_cdf_slope(z) * x).recip(),
    }
}

/// The positive number whose `digamma` is `x`.
#[differentiable(derivatives = inv_digamma_derivatives)]
#[must_use]
pub fn inv_digamma(x: f64) -> f64 {
    let guess = if x < DIGAMMA_FORMS_CROSS {
        -(x + EULER).recip()
    } else {
        x.exp() + 0.5
    };
    if (DIGAMMA_POLE_BELOW..=DIGAMMA_LOGARITHMIC_ABOVE).contains(&x) {
        newton(guess, |y| (x - digamma(y)) / trigamma(y))
    } else {
        guess
    }
}

/// At both ends `ψ''` leaves the range of `f64` before the results do, so the limiting forms serve.
fn inv_digamma_derivatives(x: f64) -> Derivatives<1> {
    if x > DIGAMMA_LOGARITHMIC_ABOVE {
        return Derivatives::scalar(x.exp(), x.exp());
    }
    let y = inv_digamma(x);
    if x < DIGAMMA_POLE_BELOW {
        return Derivatives::scalar(y * y, 2.0 * y.powi(3));
    }
    let slope = trigamma(y).recip();
    Derivatives::scalar(slope, -tetragamma(y) * slope.powi(3))
}

/// `ln(p / (1 - p))`, the inverse of `logistic`.
#[differentiable(derivatives = logit_derivatives)]
#[must_use]
pub fn logit(p: f64) -> f64 {
    // Next to even odds, their excess over 1 has the digits that they lose.
    let excess = (2.0 * p - 1.0) / (1.0 - p);
    if excess.abs() < 0.5 {
        excess.ln_1p()
    } else {
        (p / (1.0 - p)).ln()
    }
}

fn logit_derivatives(p: f64) -> Derivatives<1> {
    let slope = (p * (1.0 - p)).recip();
    Derivatives::scalar(slope, (2.0 * p - 1.0) * slope * slope)
}

fn newton(mut root: f64, step_from: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..MAX_NEWTON_STEPS {
        let step = step_from(root);
        root += step;
        if step.abs() <= CONVERGED * root.abs() {
            break;
        }
    }
    root
}
