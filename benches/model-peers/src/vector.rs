//! Operations on slices that several gradients share.

use nalgebra::{DMatrix, DVectorView};

/// nalgebra's kernel keeps several partial sums, which a plain loop may not.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    DVectorView::from(a).dot(&DVectorView::from(b))
}

/// Adds `scale * x` to `y`.
#[inline]
pub fn axpy(scale: f64, x: &[f64], y: &mut [f64]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y += scale * x;
    }
}

/// Writes the gradient of `weight / 2 * |x|²`, and returns its value.
pub fn penalise(weight: f64, x: &[f64], gradient: &mut [f64]) -> f64 {
    for (slope, x) in gradient.iter_mut().zip(x) {
        *slope = weight * x;
    }
    0.5 * weight * dot(x, x)
}

/// Replaces `scores` by their softmax, and returns their log-sum-exp, which it is the gradient of.
#[inline]
pub fn softmax(scores: &mut [f64]) -> f64 {
    let largest = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let mut total = 0.0;
    for score in &mut *scores {
        *score = (*score - largest).exp();
        total += *score;
    }
    let scale = total.recip();
    for score in scores {
        *score *= scale;
    }
    largest + total.ln()
}

pub fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

/// A matrix as nested lists.
pub fn rows(matrix: &DMatrix<f64>) -> Vec<Vec<f64>> {
    matrix
        .row_iter()
        .map(|row| row.iter().copied().collect())
        .collect()
}
