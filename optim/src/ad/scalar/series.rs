//! Even functions, as functions of the square of their argument. A vector's length has no derivative
//! at zero, but its square has.

use super::{Carrier, Unary, Variable};

const TERMS: usize = 13;

/// Below these squares, the first term that is left out is under rounding in the second derivative too.
const FACTORIAL_RANGE: f64 = 1.0;
const ARCTANGENT_RANGE: f64 = 0.02;

/// (-1)^k / (2k + `offset`)!, for an `offset` of 0 or 1.
const fn alternating_factorials(offset: usize) -> [f64; TERMS] {
    let mut coefficients = [1.0; TERMS];
    let mut k = 1;
    while k < TERMS {
        let n = 2 * k + offset;
        coefficients[k] = -coefficients[k - 1] / (n * (n - 1)) as f64;
        k += 1;
    }
    coefficients
}

/// Horner's rule, with two derivatives.
fn polynomial(coefficients: &[f64; TERMS], x: f64) -> Unary {
    let (mut value, mut first, mut second) = (0.0, 0.0, 0.0);
    for coefficient in coefficients.iter().rev() {
        second = second * x + 2.0 * first;
        first = first * x + value;
        value = value * x + coefficient;
    }
    Unary::new(value, first, second)
}

/// cos x.
pub(crate) fn cos_from_square<C: Carrier>(square: Variable<C>) -> Variable<C> {
    if square.value < FACTORIAL_RANGE {
        let coefficients = const { alternating_factorials(0) };
        return square.apply(polynomial(&coefficients, square.value));
    }
    square.sqrt().cos()
}

/// sin x / x. A square between -1 and 0 gives sinh x / x.
pub(crate) fn sinc_from_square<C: Carrier>(square: Variable<C>) -> Variable<C> {
    if square.value < FACTORIAL_RANGE {
        let coefficients = const { alternating_factorials(1) };
        return square.apply(polynomial(&coefficients, square.value));
    }
    let x = square.sqrt();
    x.sin() / x
}

/// atan x / x.
pub(crate) fn atanc_from_square<C: Carrier>(square: Variable<C>) -> Variable<C> {
    if square.value < ARCTANGENT_RANGE {
        let coefficients = std::array::from_fn(|k| (-1.0_f64).powi(k as i32) / (2 * k + 1) as f64);
        return square.apply(polynomial(&coefficients, square.value));
    }
    let x = square.sqrt();
    x.atan() / x
}
