//! The ranges of parameters and observations. NaN is in none of them.

use crate::{constant, differentiable};

#[differentiable]
pub(super) fn is_finite_positive(value: f64) -> bool {
    value > 0.0 && value.is_finite()
}

#[differentiable]
pub(super) fn is_finite_non_negative(value: f64) -> bool {
    value >= 0.0 && value.is_finite()
}

#[differentiable]
#[allow(
    clippy::manual_range_contains,
    reason = "a range of data holds no variable"
)]
pub(super) fn is_in_unit_interval(value: f64) -> bool {
    value >= 0.0 && value <= 1.0
}

#[differentiable]
pub(super) fn is_count(value: f64) -> bool {
    let value = constant(value);
    value >= 0.0 && value.fract() == 0.0
}

/// Whether `x` is 0, or so near it that `1 / x` may overflow. A density is then best differentiated
/// term by term, which confines the infinite slopes to the arguments that have them.
#[differentiable]
pub(super) fn is_at_edge(x: f64) -> bool {
    constant(x) < f64::MIN_POSITIVE
}

/// The log density of an observation that is not in the support.
#[differentiable]
pub(super) fn outside_support(observation: f64) -> f64 {
    if observation.is_nan() {
        f64::NAN
    } else {
        f64::NEG_INFINITY
    }
}
