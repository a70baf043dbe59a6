//! Slices of one flat list, a packed triangle, and buffers that are reused.

use model_peers::gmm::{DIMENSION, FREEDOM, GAMMA, Gmm, WIDTH};
use optim::prelude::*;

use super::log_sum_exp::log_sum_exp;
use crate::posed::pose;

#[differentiable]
struct Component {
    logit: f64,
    mean: Vec<f64>,
    diagonal: Vec<f64>,
    below: Vec<f64>,
    ln_determinant: f64,
}

#[differentiable]
impl Component {
    fn unpack(x: &[f64]) -> Self {
        let ln_diagonal = &x[1 + DIMENSION..1 + 2 * DIMENSION];
        Self {
            logit: x[0],
            mean: x[1..1 + DIMENSION].to_vec(),
            diagonal: ln_diagonal.iter().map(|q| q.exp()).collect(),
            below: x[1 + 2 * DIMENSION..].to_vec(),
            ln_determinant: ln_diagonal.iter().sum(),
        }
    }

    #[allow(clippy::needless_range_loop)]
    fn score(&self, point: &[f64], centred: &mut [f64]) -> f64 {
        let mut distance = 0.0;
        let mut next = 0;
        for i in 0..point.len() {
            centred[i] = point[i] - self.mean[i];
            let mut whitened = self.diagonal[i] * centred[i];
            for j in 0..i {
                whitened += self.below[next] * centred[j];
                next += 1;
            }
            distance += whitened * whitened;
        }
        self.logit + self.ln_determinant - 0.5 * distance
    }

    fn neg_log_prior(&self) -> f64 {
        let squares: f64 = self.diagonal.iter().chain(&self.below).map(|q| q * q).sum();
        0.5 * GAMMA * GAMMA * squares - FREEDOM * self.ln_determinant
    }
}

#[objective]
fn neg_log_posterior(x: &[f64], points: &[Vec<f64>]) -> f64 {
    let components: Vec<Component> = x.chunks(WIDTH).map(Component::unpack).collect();
    let logits: Vec<f64> = components.iter().map(|c| c.logit).collect();
    let mut total = points.len() as f64 * log_sum_exp(&logits);
    let mut scores = vec![0.0; components.len()];
    let mut centred = vec![0.0; DIMENSION];
    for point in points {
        for (k, component) in components.iter().enumerate() {
            scores[k] = component.score(point, &mut centred);
        }
        total -= log_sum_exp(&scores);
    }
    total + components.iter().map(|c| c.neg_log_prior()).sum::<f64>()
}

pose! {
    Gmm, |model| neg_log_posterior.with(&model.points),
    value: |x| neg_log_posterior(x, &model.points),
    variables: |x| -> Vec<f64> { x.to_vec() },
    flatten: |x| x.clone(),
}
