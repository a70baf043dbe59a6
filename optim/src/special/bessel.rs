//! The Bessel functions J₀ and J₁, and `sinc`, which is the spherical j₀.

use crate::{Derivatives, differentiable};

/// Closer to 0 than this the closed forms cancel or divide by zero, and power series take over.
const SERIES_RADIUS: f64 = 1.0;
/// Within that radius the next term is below 1e-18 of the sum.
const SERIES_TERMS: u8 = 10;

/// `sin(x) / x`, continued smoothly through 1 at zero. There is no factor of π.
#[differentiable(derivatives = sinc_derivatives)]
#[must_use]
pub fn sinc(x: f64) -> f64 {
    if x == 0.0 {
        1.0
    } else if x.is_infinite() {
        0.0
    } else {
        x.sin() / x
    }
}

fn sinc_derivatives(x: f64) -> Derivatives<1> {
    if x.is_infinite() {
        return Derivatives::scalar(0.0, 0.0);
    }
    let value = sinc(x);
    let (slope, slope_over_x) = if x.abs() < SERIES_RADIUS {
        // The slope is minus the spherical j₁, which is of order 3/2 and starts as x/3.
        let ratio = -bessel_series(2.5, x) / 3.0;
        (x * ratio, ratio)
    } else {
        let slope = (x.cos() - value) / x;
        (slope, slope / x)
    };
    Derivatives::scalar(slope, -value - 2.0 * slope_over_x)
}

/// The Bessel function of the first kind, J₀.
#[differentiable(derivatives = bessel_j0_derivatives)]
#[must_use]
pub fn bessel_j0(x: f64) -> f64 {
    libm::j0(x)
}

fn bessel_j0_derivatives(x: f64) -> Derivatives<1> {
    let j1 = bessel_j1(x);
    Derivatives::scalar(-j1, j1_over_x(x, j1) - bessel_j0(x))
}

/// The Bessel function of the first kind, J₁.
#[differentiable(derivatives = bessel_j1_derivatives)]
#[must_use]
pub fn bessel_j1(x: f64) -> f64 {
    libm::j1(x)
}

fn bessel_j1_derivatives(x: f64) -> Derivatives<1> {
    let (j0, j1) = (bessel_j0(x), bessel_j1(x));
    let ratio = j1_over_x(x, j1);
    let j2_over_x = if x.abs() < SERIES_RADIUS {
        x / 8.0 * bessel_series(3.0, x)
    } else {
        (2.0 * ratio - j0) / x
    };
    Derivatives::scalar(j0 - ratio, j2_over_x - j1)
}

fn j1_over_x(x: f64, j1: f64) -> f64 {
    if x.abs() < SERIES_RADIUS {
        0.5 * bessel_series(2.0, x)
    } else {
        j1 / x
    }
}

/// `₀F₁(; b; -x²/4)`: the Bessel function of order `b - 1`, divided by its leading term.
fn bessel_series(b: f64, x: f64) -> f64 {
    let z = -0.25 * x * x;
    let orders = (0..SERIES_TERMS).rev().map(f64::from);
    orders.fold(1.0, |rest, k| 1.0 + rest * z / ((k + 1.0) * (k + b)))
}
