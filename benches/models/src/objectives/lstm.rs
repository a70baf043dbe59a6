//! Nested structs of variables, and a state that their methods update.

use model_peers::lstm::{BITS, CELL, LAYERS, Lstm};
use optim::prelude::*;

use crate::posed::pose;

#[derive(Clone, Parameters)]
pub struct Gate {
    weight: f64,
    bias: f64,
}

#[derive(Clone, Parameters)]
pub struct Neuron {
    forget: Gate,
    admit: Gate,
    emit: Gate,
    change: Gate,
}

#[derive(Clone, Parameters)]
pub struct Weights {
    layers: Vec<Vec<Neuron>>,
    input: Vec<f64>,
    output: Vec<f64>,
    bias: Vec<f64>,
}

#[differentiable]
#[derive(Clone, Default)]
struct State {
    hidden: f64,
    memory: f64,
}

#[differentiable]
fn sigmoid(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

#[differentiable]
impl Gate {
    fn drive(&self, x: f64) -> f64 {
        self.weight * x + self.bias
    }
}

#[differentiable]
impl Neuron {
    fn step(&self, input: f64, state: &mut State) -> f64 {
        let forget = sigmoid(self.forget.drive(input));
        let admit = sigmoid(self.admit.drive(state.hidden));
        let emit = sigmoid(self.emit.drive(input));
        let change = self.change.drive(state.hidden).tanh();
        state.memory = state.memory * forget + admit * change;
        state.hidden = emit * state.memory.tanh();
        state.hidden
    }
}

#[differentiable]
impl Weights {
    fn predict(&self, character: &[f64], states: &mut [Vec<State>]) -> Vec<f64> {
        let mut signal: Vec<f64> = character
            .iter()
            .zip(&self.input)
            .map(|(c, w)| c * w)
            .collect();
        for (layer, states) in self.layers.iter().zip(states) {
            for (i, cell) in layer.iter().enumerate() {
                signal[i] = cell.step(signal[i], &mut states[i]);
            }
        }
        (0..signal.len())
            .map(|i| signal[i] * self.output[i] + self.bias[i])
            .collect()
    }
}

#[objective]
fn loss(weights: &Weights, text: &[Vec<f64>]) -> f64 {
    let mut states = vec![vec![State::default(); BITS]; LAYERS];
    let mut total = 0.0;
    for pair in text.windows(2) {
        let scores = weights.predict(&pair[0], &mut states);
        let normaliser = (2.0 + scores.iter().map(|s| s.exp()).sum::<f64>()).ln();
        for (bit, score) in pair[1].iter().zip(&scores) {
            total += bit * (score - normaliser);
        }
    }
    -total / ((text.len() - 1) * BITS) as f64
}

pose! {
    Lstm, |model| loss.with(&model.text),
    value: |weights| loss(weights, &model.text),
    variables: |x| -> Weights {
        let cell = |x: &[f64]| {
            let [forget, admit, emit, change] = [0, 2, 4, 6].map(|i| Gate { weight: x[i], bias: x[i + 1] });
            Neuron { forget, admit, emit, change }
        };
        let (cells, ends) = x.split_at(LAYERS * BITS * CELL);
        let layers = cells.chunks(BITS * CELL).map(|layer| layer.chunks(CELL).map(cell).collect());
        let [input, output, bias] = [0, 1, 2].map(|i| ends[i * BITS..][..BITS].to_vec());
        Weights { layers: layers.collect(), input, output, bias }
    },
}
