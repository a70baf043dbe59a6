//! Dot products by `zip`, `map` and `sum`.

use model_peers::ridge::{PENALTY, Ridge};
use optim::prelude::*;

use crate::posed::pose;

#[objective]
fn loss(weights: &[f64], rows: &[Vec<f64>], targets: &[f64]) -> f64 {
    let misfit: f64 = rows
        .iter()
        .zip(targets)
        .map(|(row, y)| {
            let prediction: f64 = row.iter().zip(weights).map(|(a, w)| a * w).sum();
            (prediction - y).powi(2)
        })
        .sum();
    misfit + PENALTY * weights.iter().map(|w| w * w).sum::<f64>()
}

pose! {
    Ridge, |model| loss.with(&model.rows, &model.targets),
    value: |x| loss(x, &model.rows, &model.targets),
    variables: |x| -> Vec<f64> { x.to_vec() },
    flatten: |x| x.clone(),
}
