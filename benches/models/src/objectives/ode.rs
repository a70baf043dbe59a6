//! A Runge-Kutta loop whose helpers write into buffers.

use model_peers::ode::{DURATION, Ode};
use optim::prelude::*;

use crate::posed::pose;

#[differentiable]
fn rates(x: &[f64], y: &[f64], dy: &mut [f64]) {
    dy[0] = x[0];
    for i in 1..x.len() {
        dy[i] = x[i] * y[i - 1];
    }
}

#[differentiable]
fn advance(y: &[f64], dy: &[f64], dt: f64, stage: &mut [f64]) {
    for ((stage, y), dy) in stage.iter_mut().zip(y).zip(dy) {
        *stage = y + dt * dy;
    }
}

#[objective]
fn last_state(x: &[f64], steps: usize) -> f64 {
    let n = x.len();
    let h = DURATION / steps as f64;
    let (mut y, mut stage) = (vec![0.0; n], vec![0.0; n]);
    let (mut k1, mut k2, mut k3, mut k4) = (y.clone(), y.clone(), y.clone(), y.clone());
    for _ in 0..steps {
        rates(x, &y, &mut k1);
        advance(&y, &k1, h / 2.0, &mut stage);
        rates(x, &stage, &mut k2);
        advance(&y, &k2, h / 2.0, &mut stage);
        rates(x, &stage, &mut k3);
        advance(&y, &k3, h, &mut stage);
        rates(x, &stage, &mut k4);
        for i in 0..n {
            y[i] += h / 6.0 * (k1[i] + 2.0 * k2[i] + 2.0 * k3[i] + k4[i]);
        }
    }
    y[n - 1]
}

pose! {
    Ode, |model| last_state.with(model.steps),
    value: |x| last_state(x, model.steps),
    variables: |x| -> Vec<f64> { x.to_vec() },
}
