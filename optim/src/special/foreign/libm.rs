//! Each function of `libm` 0.2 that takes an `f64` and returns one.

use std::f64::consts::LN_10;

pub use self::{fmax as fmaximum_num, fmin as fminimum_num, ldexp as scalbn, roundeven as rint};
pub use crate::special::{
    bessel_j0 as j0, bessel_j1 as j1, erf, erfc, gamma as tgamma, ln_gamma as lgamma,
};
use crate::{Derivatives, differentiable};

/// Functions that are a method of `f64` by another name.
macro_rules! methods {
    ($($name:ident($receiver:ident $(, $argument:ident)*) = $method:ident;)+) => {$(
        #[differentiable]
        #[must_use]
        pub fn $name($receiver: f64 $(, $argument: f64)*) -> f64 {
            $receiver.$method($($argument),*)
        }
    )+};
}

methods! {
    sin(x) = sin;
    cos(x) = cos;
    tan(x) = tan;
    asin(x) = asin;
    acos(x) = acos;
    atan(x) = atan;
    sinh(x) = sinh;
    cosh(x) = cosh;
    tanh(x) = tanh;
    asinh(x) = asinh;
    acosh(x) = acosh;
    atanh(x) = atanh;
    exp(x) = exp;
    exp2(x) = exp2;
    expm1(x) = exp_m1;
    log(x) = ln;
    log2(x) = log2;
    log10(x) = log10;
    log1p(x) = ln_1p;
    sqrt(x) = sqrt;
    cbrt(x) = cbrt;
    fabs(x) = abs;
    floor(x) = floor;
    ceil(x) = ceil;
    round(x) = round;
    roundeven(x) = round_ties_even;
    trunc(x) = trunc;
    atan2(y, x) = atan2;
    pow(x, y) = powf;
    hypot(x, y) = hypot;
    fmax(x, y) = max;
    fmin(x, y) = min;
    copysign(x, y) = copysign;
    fma(x, y, z) = mul_add;
}

#[differentiable]
#[must_use]
pub fn fmaximum(x: f64, y: f64) -> f64 {
    if x.is_nan() || y.is_nan() {
        f64::NAN
    } else {
        x.max(y)
    }
}

#[differentiable]
#[must_use]
pub fn fminimum(x: f64, y: f64) -> f64 {
    if x.is_nan() || y.is_nan() {
        f64::NAN
    } else {
        x.min(y)
    }
}

#[differentiable]
#[must_use]
pub fn fdim(x: f64, y: f64) -> f64 {
    if x.is_nan() || y.is_nan() {
        f64::NAN
    } else {
        (x - y).max(0.0)
    }
}

#[differentiable]
#[must_use]
pub fn fmod(x: f64, y: f64) -> f64 {
    x % y
}

#[differentiable(derivatives = remainder_derivatives)]
#[must_use]
pub fn remainder(x: f64, y: f64) -> f64 {
    ::libm::remainder(x, y)
}

fn remainder_derivatives(x: f64, y: f64) -> Derivatives<2> {
    // Rounding x / y itself could pick the other multiple, next to a tie.
    let multiple = ((x - remainder(x, y)) / y).round();
    Derivatives::new([1.0, -multiple], [[0.0; 2]; 2])
}

#[differentiable(derivatives = nextafter_derivatives)]
#[must_use]
pub fn nextafter(x: f64, y: f64) -> f64 {
    ::libm::nextafter(x, y)
}

fn nextafter_derivatives(_x: f64, _y: f64) -> Derivatives<2> {
    Derivatives::new([1.0, 0.0], [[0.0; 2]; 2])
}

#[differentiable(derivatives = ldexp_derivatives)]
#[must_use]
pub fn ldexp(x: f64, n: i32) -> f64 {
    ::libm::ldexp(x, n)
}

fn ldexp_derivatives(_x: f64, n: i32) -> Derivatives<1> {
    Derivatives::scalar(ldexp(1.0, n), 0.0)
}

#[differentiable(derivatives = exp10_derivatives)]
#[must_use]
pub fn exp10(x: f64) -> f64 {
    ::libm::exp10(x)
}

fn exp10_derivatives(x: f64) -> Derivatives<1> {
    let slope = LN_10 * exp10(x);
    Derivatives::scalar(slope, LN_10 * slope)
}

#[differentiable(derivatives = jn_derivatives)]
#[must_use]
pub fn jn(n: i32, x: f64) -> f64 {
    ::libm::jn(n, x)
}

fn jn_derivatives(n: i32, x: f64) -> Derivatives<1> {
    bessel_derivatives(n, |order| jn(order, x))
}

#[differentiable]
#[must_use]
pub fn y0(x: f64) -> f64 {
    yn(0, x)
}

#[differentiable]
#[must_use]
pub fn y1(x: f64) -> f64 {
    yn(1, x)
}

#[differentiable(derivatives = yn_derivatives)]
#[must_use]
pub fn yn(n: i32, x: f64) -> f64 {
    ::libm::yn(n, x)
}

fn yn_derivatives(n: i32, x: f64) -> Derivatives<1> {
    bessel_derivatives(n, |order| yn(order, x))
}

/// From the neighbouring orders, which unlike Bessel's equation need no division by `x`.
fn bessel_derivatives(n: i32, of_order: impl Fn(i32) -> f64) -> Derivatives<1> {
    let shifted = |shift| of_order(n.saturating_add(shift));
    Derivatives::scalar(
        0.5 * (shifted(-1) - shifted(1)),
        0.25 * (shifted(-2) + shifted(2)) - 0.5 * shifted(0),
    )
}
