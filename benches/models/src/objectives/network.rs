//! Methods on the struct of variables, with dot products as indexed loops.

use model_peers::network::{DECAY, INPUTS, Network, UNITS};
use optim::prelude::*;

use crate::posed::pose;

#[derive(Clone, Parameters)]
pub struct Perceptron {
    weights: Vec<[f64; INPUTS]>,
    biases: Vec<f64>,
    output: Vec<f64>,
    offset: f64,
}

#[differentiable]
impl Perceptron {
    #[allow(clippy::needless_range_loop)]
    fn predict(&self, input: &[f64; INPUTS]) -> f64 {
        let mut prediction = self.offset;
        for j in 0..self.weights.len() {
            let mut drive = self.biases[j];
            for i in 0..INPUTS {
                drive += self.weights[j][i] * input[i];
            }
            prediction += self.output[j] * drive.tanh();
        }
        prediction
    }

    fn norm_squared(&self) -> f64 {
        let layers = self
            .weights
            .iter()
            .flatten()
            .chain(&self.biases)
            .chain(&self.output);
        layers.map(|w| w * w).sum::<f64>() + self.offset * self.offset
    }
}

#[objective]
fn loss(net: &Perceptron, inputs: &[[f64; INPUTS]], targets: &[f64]) -> f64 {
    let mut squares = 0.0;
    for (input, target) in inputs.iter().zip(targets) {
        squares += (net.predict(input) - target).powi(2);
    }
    0.5 * (squares + DECAY * net.norm_squared())
}

pose! {
    Network, |model| loss.with(&model.inputs, &model.targets),
    value: |net| loss(net, &model.inputs, &model.targets),
    variables: |x| -> Perceptron {
        let (weights, rest) = x.split_at(UNITS * INPUTS);
        Perceptron {
            weights: weights.as_chunks().0.to_vec(),
            biases: rest[..UNITS].to_vec(),
            output: rest[UNITS..2 * UNITS].to_vec(),
            offset: rest[2 * UNITS],
        }
    },
    flatten: |net| [net.weights.as_flattened(), &net.biases, &net.output, &[net.offset]].concat(),
}
