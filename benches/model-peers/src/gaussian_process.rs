//! The marginal likelihood of a Gaussian process, with a length scale for each input.

use std::array::from_fn;

use nalgebra::{DMatrix, DVector};
use serde_json::{Value, json};

use crate::vector::axpy;
use crate::{Model, Random};

const POINTS: usize = 150;
pub const INPUTS: usize = 8;

/// The variables are the logarithms of the length scales, the signal's deviation and the noise's.
pub struct GaussianProcess {
    pub inputs: Vec<[f64; INPUTS]>,
    pub outputs: DVector<f64>,
}

/// The inverse of `L Lᵀ`, from the lower triangle of `factor`.
fn inverse(factor: &DMatrix<f64>) -> DMatrix<f64> {
    let n = factor.nrows();
    let mut inverse_factor = DMatrix::<f64>::identity(n, n);
    for (j, column) in inverse_factor
        .as_mut_slice()
        .chunks_exact_mut(n)
        .enumerate()
    {
        for (k, pivots) in factor.as_slice().chunks_exact(n).enumerate().skip(j) {
            column[k] /= pivots[k];
            axpy(-column[k], &pivots[k + 1..], &mut column[k + 1..]);
        }
    }
    inverse_factor.transpose() * inverse_factor
}

impl Model for GaussianProcess {
    const NAME: &str = "Gaussian process";

    fn generate() -> Self {
        let mut random = Random::new(3);
        let inputs: Vec<[f64; INPUTS]> = (0..POINTS)
            .map(|_| from_fn(|_| random.uniform(-1.0, 1.0)))
            .collect();
        // Every input matters, so no length scale runs off to infinity.
        let output = |input: &[f64; INPUTS]| {
            let waves = input
                .iter()
                .zip(0..)
                .map(|(t, d)| (1.5 * t + f64::from(d)).sin());
            0.5 * waves.sum::<f64>() + 0.1 * random.normal()
        };
        let outputs = DVector::from_iterator(POINTS, inputs.iter().map(output));
        Self { inputs, outputs }
    }

    fn start(&self) -> Vec<f64> {
        let mut x = vec![0.0; INPUTS + 2];
        x[INPUTS + 1] = -1.0;
        x
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let n = self.inputs.len();
        let scales: [f64; INPUTS] = from_fn(|d| (-x[d]).exp());
        let (signal, noise) = ((2.0 * x[INPUTS]).exp(), (2.0 * x[INPUTS + 1]).exp());
        let squares = |i: usize, j: usize| -> [f64; INPUTS] {
            from_fn(|d| ((self.inputs[i][d] - self.inputs[j][d]) * scales[d]).powi(2))
        };
        let mut covariance = DMatrix::from_diagonal_element(n, n, signal + noise);
        for j in 0..n {
            for i in j + 1..n {
                covariance[(i, j)] = signal * (-0.5 * squares(i, j).iter().sum::<f64>()).exp();
            }
        }
        gradient.fill(0.0);
        let Some(cholesky) = covariance.clone().cholesky() else {
            return f64::INFINITY;
        };
        let alpha = cholesky.solve(&self.outputs);
        let precision = inverse(cholesky.l_dirty());
        // Each slope is half the trace of (K⁻¹ - α αᵀ) dK.
        for j in 0..n {
            let diagonal = precision[(j, j)] - alpha[j] * alpha[j];
            gradient[INPUTS] += diagonal * signal;
            gradient[INPUTS + 1] += diagonal * noise;
            for i in j + 1..n {
                let weight = (precision[(i, j)] - alpha[i] * alpha[j]) * covariance[(i, j)];
                axpy(weight, &squares(i, j), &mut gradient[..INPUTS]);
                gradient[INPUTS] += 2.0 * weight;
            }
        }
        0.5 * (self.outputs.dot(&alpha) + cholesky.ln_determinant())
    }

    fn data(&self) -> Value {
        json!({ "inputs": self.inputs, "outputs": self.outputs.as_slice() })
    }
}
