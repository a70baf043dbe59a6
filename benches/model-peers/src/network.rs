//! Regression by one hidden layer of `tanh` units, with weight decay.

use std::array::from_fn;

use serde_json::{Value, json};

use crate::vector::{axpy, penalise};
use crate::{Model, Random};

const ROWS: usize = 500;
pub const INPUTS: usize = 4;
pub const UNITS: usize = 16;
/// Without it the weights have no minimum.
pub const DECAY: f64 = 0.1;

/// The variables are the hidden weights unit by unit, the hidden biases, the output weights and
/// the output's bias.
pub struct Network {
    pub inputs: Vec<[f64; INPUTS]>,
    pub targets: Vec<f64>,
}

impl Model for Network {
    const NAME: &str = "neural network";

    fn generate() -> Self {
        let mut random = Random::new(8);
        let inputs: Vec<[f64; INPUTS]> = (0..ROWS).map(|_| from_fn(|_| random.normal())).collect();
        let target = |&[a, b, c, d]: &[f64; INPUTS]| {
            (a + 0.5 * b).sin() + 0.5 * b * c + (-d * d).exp() + 0.1 * random.normal()
        };
        let targets = inputs.iter().map(target).collect();
        Self { inputs, targets }
    }

    fn start(&self) -> Vec<f64> {
        Random::new(108).normals(UNITS * (INPUTS + 2) + 1, 0.4)
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let mut value = penalise(DECAY, x, gradient);
        let (weights, rest) = x.split_at(UNITS * INPUTS);
        let (weights, (biases, output)) = (weights.as_chunks::<INPUTS>().0, rest.split_at(UNITS));
        let (by_weights, rest) = gradient.split_at_mut(UNITS * INPUTS);
        let by_weights = by_weights.as_chunks_mut::<INPUTS>().0;
        let (by_biases, by_output) = rest.split_at_mut(UNITS);
        for (input, target) in self.inputs.iter().zip(&self.targets) {
            let hidden: [f64; UNITS] = from_fn(|j| {
                let drive: f64 = weights[j].iter().zip(input).map(|(w, t)| w * t).sum();
                (biases[j] + drive).tanh()
            });
            let drive: f64 = hidden.iter().zip(output).map(|(h, w)| h * w).sum();
            let misfit = output[UNITS] + drive - target;
            value += 0.5 * misfit * misfit;
            by_output[UNITS] += misfit;
            for (j, h) in hidden.into_iter().enumerate() {
                let delta = misfit * output[j] * (1.0 - h * h);
                by_output[j] += misfit * h;
                by_biases[j] += delta;
                axpy(delta, input, &mut by_weights[j]);
            }
        }
        value
    }

    fn data(&self) -> Value {
        json!({ "inputs": self.inputs, "targets": self.targets, "units": UNITS, "decay": DECAY })
    }
}
