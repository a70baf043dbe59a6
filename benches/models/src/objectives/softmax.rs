//! ndarray's `dot`, `mapv` and reductions.

use model_peers::softmax::{CLASSES, FEATURES, PENALTY, Softmax};
use ndarray::{Array2, Axis};
use optim::prelude::*;

use crate::posed::pose;

#[objective]
fn cross_entropy(weights: &Array2<f64>, features: &Array2<f64>, labels: &[usize]) -> f64 {
    let scores = features.dot(weights);
    let normalisers = scores.mapv(f64::exp).sum_axis(Axis(1)).mapv(f64::ln);
    let observed: f64 = labels
        .iter()
        .enumerate()
        .map(|(i, &label)| scores[[i, label]])
        .sum();
    normalisers.sum() - observed + 0.5 * PENALTY * (weights * weights).sum()
}

pose! {
    Softmax, |model| cross_entropy.with(&model.features, &model.labels),
    value: |weights| cross_entropy(weights, &model.features, &model.labels),
    variables: |x| -> Array2<f64> {
        Array2::from_shape_fn((FEATURES, CLASSES), |(i, j)| x[i * CLASSES + j])
    },
    flatten: |weights| weights.iter().copied().collect(),
}
