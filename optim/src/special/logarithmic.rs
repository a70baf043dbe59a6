//! The functions of a cross-entropy: `logistic`, `softplus` and `xlogy`.

use crate::{Derivatives, constant, differentiable};

/// `1 / (1 + exp(-x))`, without overflow.
#[differentiable(derivatives = logistic_derivatives)]
#[must_use]
pub fn logistic(x: f64) -> f64 {
    let odds = lesser_odds(x);
    (if x < 0.0 { odds } else { 1.0 }) / (1.0 + odds)
}

fn logistic_derivatives(x: f64) -> Derivatives<1> {
    let slope = logistic_slope(x);
    // -tanh(x/2) is 1 - 2 logistic(x) without its cancellation at 0.
    Derivatives::scalar(slope, -slope * (0.5 * x).tanh())
}

/// `ln(1 + exp(x))`, without overflow.
#[differentiable(derivatives = softplus_derivatives)]
#[must_use]
pub fn softplus(x: f64) -> f64 {
    x.max(0.0) + lesser_odds(x).ln_1p()
}

fn softplus_derivatives(x: f64) -> Derivatives<1> {
    Derivatives::scalar(logistic(x), logistic_slope(x))
}

/// `x ln y`, taken to be 0 where `x` is 0 unless `y` is NaN.
#[differentiable(derivatives = xlogy_derivatives)]
#[must_use]
pub fn xlogy(x: f64, y: f64) -> f64 {
    if x == 0.0 && !y.is_nan() {
        0.0
    } else {
        x * y.ln()
    }
}

fn xlogy_derivatives(x: f64, y: f64) -> Derivatives<2> {
    // Where the logarithm is undefined, so is its slope; `abs` takes -0 as 0, as `ln` does.
    let defined = if y < 0.0 { f64::NAN } else { y.abs() };
    let (slope, curvature) = if x == 0.0 && !y.is_nan() {
        (0.0, 0.0)
    } else {
        (x / defined, -x / defined / defined)
    };
    let mixed = defined.recip();
    Derivatives::new([y.ln(), slope], [[0.0, mixed], [mixed, curvature]])
}

/// The odds of the less likely outcome, which cannot overflow.
fn lesser_odds(x: f64) -> f64 {
    (-x.abs()).exp()
}

pub(super) fn logistic_slope(x: f64) -> f64 {
    let odds = lesser_odds(x);
    odds / (1.0 + odds).powi(2)
}

/// `ln(Σ exp(x))`, without overflow. It is -∞ for no values.
#[differentiable]
#[must_use]
pub fn log_sum_exp(values: &[f64]) -> f64 {
    // Any of several equal values will do as the peak, so they are no tie.
    let largest =
        (values.iter().enumerate()).max_by(|a, b| constant(*a.1).total_cmp(&constant(*b.1)));
    let Some((peak_index, &peak)) = largest else {
        return f64::NEG_INFINITY;
    };
    if peak.is_infinite() {
        return if values.iter().any(|value| value.is_nan()) {
            f64::NAN
        } else {
            peak
        };
    }
    // Leaving the peak's own term to `ln_1p` keeps the digits of the small ones.
    let others = values
        .iter()
        .enumerate()
        .filter(|&(index, _)| index != peak_index);
    peak + others
        .map(|(_, value)| (value - peak).exp())
        .sum::<f64>()
        .ln_1p()
}
