//! The hyperparameters of a Gaussian process, by maximising the marginal likelihood.

use optim::nalgebra::{DMatrix, DVector};
use optim::prelude::*;

#[derive(Parameters)]
struct Kernel {
    amplitude: f64,
    length: f64,
    noise: f64,
}

/// Up to a constant.
#[objective]
fn log_evidence(kernel: &Kernel, inputs: &[f64], outputs: &DVector<f64>) -> f64 {
    let n = inputs.len();
    let signal = DMatrix::from_fn(n, n, |i, j| {
        let distance = (inputs[i] - inputs[j]) / kernel.length;
        kernel.amplitude.powi(2) * (-0.5 * distance * distance).exp()
    });
    let covariance = signal + DMatrix::identity(n, n) * kernel.noise.powi(2);
    let Some(cholesky) = covariance.cholesky() else {
        return f64::NEG_INFINITY;
    };
    -0.5 * (outputs.dot(&cholesky.solve(outputs)) + cholesky.ln_determinant())
}

fn main() -> Result<(), optim::Error> {
    // Simulated: a sine, with uniform noise of standard deviation 0.1.
    let mut rng = fastrand::Rng::with_seed(1);
    let inputs: Vec<f64> = (0..30).map(|i| f64::from(i) / 3.0).collect();
    let outputs = DVector::from_fn(inputs.len(), |i, _| {
        inputs[i].sin() + 0.1 * 12.0_f64.sqrt() * (rng.f64() - 0.5)
    });

    let best = log_evidence
        .with(&inputs, &outputs)
        .bounds([0.0.., 0.0.., 0.0..])
        .maximize(Kernel {
            amplitude: 1.0,
            length: 1.0,
            noise: 0.3,
        })?;
    println!("{best}");
    assert!((0.05..0.2).contains(&best.x.noise));
    Ok(())
}
