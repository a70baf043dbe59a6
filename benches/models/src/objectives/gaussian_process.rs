//! A kernel as a struct with a method, and a Cholesky factorisation.

use model_peers::gaussian_process::{GaussianProcess, INPUTS};
use nalgebra::{DMatrix, DVector};
use optim::prelude::*;

use crate::posed::pose;

#[derive(Clone, Parameters)]
pub struct Hyperparameters {
    ln_lengths: [f64; INPUTS],
    ln_signal: f64,
    ln_noise: f64,
}

#[differentiable]
struct Kernel {
    lengths: [f64; INPUTS],
    variance: f64,
}

#[differentiable]
impl Kernel {
    fn covariance(&self, a: &[f64; INPUTS], b: &[f64; INPUTS]) -> f64 {
        let distance: f64 = (0..INPUTS)
            .map(|d| ((a[d] - b[d]) / self.lengths[d]).powi(2))
            .sum();
        self.variance * (-0.5 * distance).exp()
    }
}

#[objective]
fn neg_log_evidence(
    theta: &Hyperparameters,
    inputs: &[[f64; INPUTS]],
    y: &DVector<f64>,
) -> Option<f64> {
    let kernel = Kernel {
        lengths: theta.ln_lengths.map(f64::exp),
        variance: (2.0 * theta.ln_signal).exp(),
    };
    let n = inputs.len();
    let mut k = DMatrix::from_fn(n, n, |i, j| kernel.covariance(&inputs[i], &inputs[j]));
    for i in 0..n {
        k[(i, i)] += (2.0 * theta.ln_noise).exp();
    }
    let cholesky = k.cholesky()?;
    let alpha = cholesky.solve(y);
    let half_ln_determinant: f64 = cholesky.l().diagonal().iter().map(|l| l.ln()).sum();
    Some(0.5 * y.dot(&alpha) + half_ln_determinant)
}

pose! {
    GaussianProcess, |model| neg_log_evidence.with(&model.inputs, &model.outputs),
    value: |theta| neg_log_evidence(theta, &model.inputs, &model.outputs).unwrap_or(f64::INFINITY),
    variables: |x| -> Hyperparameters {
        Hyperparameters {
            ln_lengths: std::array::from_fn(|d| x[d]),
            ln_signal: x[INPUTS],
            ln_noise: x[INPUTS + 1],
        }
    },
    flatten: |theta| [&theta.ln_lengths[..], &[theta.ln_signal, theta.ln_noise]].concat(),
}
