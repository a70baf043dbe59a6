//! The Weibull distribution.

use super::deviance::SERIES_RADIUS;
use super::domain::{is_at_edge, is_finite_non_negative, is_finite_positive, outside_support};
use super::powers::ln_power_curvature;
use crate::special::logarithmic::xlogy;
use crate::{Derivatives, constant, differentiable};

/// The log density of the Weibull distribution on `x >= 0`, with `shape > 0` and `scale > 0`. The
/// probability of exceeding `x` is `exp(-(x / scale)^shape)`.
#[differentiable]
#[must_use]
pub fn ln_weibull_pdf(x: f64, shape: f64, scale: f64) -> f64 {
    if !(is_finite_positive(shape) && is_finite_positive(scale)) {
        return f64::NAN;
    }
    if !is_finite_non_negative(x) {
        return outside_support(x);
    }
    if is_at_edge(x) {
        // A subnormal ratio would have lost its digits.
        let power = if constant(x) == 0.0 {
            (x / scale).powf(shape)
        } else {
            (shape * (x.ln() - scale.ln())).exp()
        };
        return shape.ln() - shape * scale.ln() + xlogy(shape - 1.0, x) - power;
    }
    weibull_in_support(x, shape, scale)
}

#[differentiable(derivatives = weibull_in_support_derivatives)]
fn weibull_in_support(x: f64, shape: f64, scale: f64) -> f64 {
    let (ln_ratio, power) = ln_ratio_and_power(x, shape, scale);
    if power == f64::INFINITY {
        return f64::NEG_INFINITY;
    }
    shape.ln() - scale.ln() + (shape - 1.0) * ln_ratio - power
}

fn weibull_in_support_derivatives(x: f64, shape: f64, scale: f64) -> Derivatives<3> {
    let (ln_ratio, power) = ln_ratio_and_power(x, shape, scale);
    let hazard = shape * (power / x);
    let (excess, by_x) = if (power - 1.0).abs() < SERIES_RADIUS {
        let excess = (shape * ln_ratio).exp_m1();
        (excess, -(1.0 + shape * excess) / x)
    } else {
        (power - 1.0, (shape - 1.0) / x - hazard)
    };
    let power_by_shape = power * ln_ratio;
    let x_x = ln_power_curvature(shape - 1.0, x) * (1.0 + shape * power);
    let shape_shape = -shape.recip().powi(2) - power_by_shape * ln_ratio;
    let scale_scale = -shape * (excess + shape * power) / scale / scale;
    let ln_scale_shape = excess + shape * power_by_shape;
    let (x_shape, shape_scale) = (-ln_scale_shape / x, ln_scale_shape / scale);
    let x_scale = shape * hazard / scale;
    Derivatives::new(
        [
            by_x,
            shape.recip() - ln_ratio * excess,
            shape * excess / scale,
        ],
        [
            [x_x, x_shape, x_scale],
            [x_shape, shape_shape, shape_scale],
            [x_scale, shape_scale, scale_scale],
        ],
    )
}

/// `ln(x / scale)` and `(x / scale)^shape`.
fn ln_ratio_and_power(x: f64, shape: f64, scale: f64) -> (f64, f64) {
    let ratio = x / scale;
    let ln_ratio = if (ratio - 1.0).abs() < SERIES_RADIUS {
        // A large shape would magnify the rounding of the ratio, but this difference is exact.
        ((x - scale) / scale).ln_1p()
    } else if ratio.is_normal() {
        return (ratio.ln(), ratio.powf(shape));
    } else {
        x.ln() - scale.ln()
    };
    (ln_ratio, (shape * ln_ratio).exp())
}
