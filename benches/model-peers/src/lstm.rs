//! GradBench's `lstm`: layers of LSTM cells with diagonal weights predict each character's bits from
//! the characters before. The state starts at zero.

use serde_json::{Value, json};

use crate::vector::logistic;
use crate::{Model, Random};

const CHARACTERS: usize = 512;
pub const BITS: usize = 14;
pub const LAYERS: usize = 2;
/// A cell's variables: the weight and bias of its forget, input and output gates, and of its change.
pub const CELL: usize = 8;

/// The variables are the cells layer by layer, the input weights, the output weights and the
/// output biases.
pub struct Lstm {
    pub text: Vec<Vec<f64>>,
}

/// What the backward pass needs of one step of a cell.
struct Step {
    input: f64,
    hidden: f64,
    memory: f64,
    gates: [f64; 4],
    squashed: f64,
}

impl Step {
    /// Advances `state`, which is the hidden value and the memory.
    fn forward(cell: &[f64; CELL], input: f64, state: &mut [f64; 2]) -> Self {
        let [hidden, memory] = *state;
        let forget = logistic(cell[0] * input + cell[1]);
        let admit = logistic(cell[2] * hidden + cell[3]);
        let emit = logistic(cell[4] * input + cell[5]);
        let change = (cell[6] * hidden + cell[7]).tanh();
        let kept = memory * forget + admit * change;
        let squashed = kept.tanh();
        *state = [emit * squashed, kept];
        Self {
            input,
            hidden,
            memory,
            gates: [forget, admit, emit, change],
            squashed,
        }
    }

    /// Takes the state's adjoint back over the step, and returns the input's.
    fn backward(
        &self,
        cell: &[f64; CELL],
        adjoint: &mut [f64; 2],
        slopes: &mut [f64; CELL],
    ) -> f64 {
        let [forget, admit, emit, change] = self.gates;
        let by_kept = adjoint[1] + adjoint[0] * emit * (1.0 - self.squashed * self.squashed);
        let by_drives = [
            by_kept * self.memory * forget * (1.0 - forget),
            by_kept * change * admit * (1.0 - admit),
            adjoint[0] * self.squashed * emit * (1.0 - emit),
            by_kept * admit * (1.0 - change * change),
        ];
        let sources = [self.input, self.hidden, self.input, self.hidden];
        for gate in 0..4 {
            slopes[2 * gate] += by_drives[gate] * sources[gate];
            slopes[2 * gate + 1] += by_drives[gate];
        }
        *adjoint = [
            by_drives[1] * cell[2] + by_drives[3] * cell[6],
            by_kept * forget,
        ];
        by_drives[0] * cell[0] + by_drives[2] * cell[4]
    }
}

impl Model for Lstm {
    const NAME: &str = "GradBench lstm";

    fn generate() -> Self {
        let mut random = Random::new(16);
        let character = |_| {
            (0..BITS)
                .map(|_| random.uniform(0.0, 1.0).round())
                .collect()
        };
        Self {
            text: (0..CHARACTERS).map(character).collect(),
        }
    }

    fn start(&self) -> Vec<f64> {
        Random::new(116).normals((LAYERS * CELL + 3) * BITS, 0.7)
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        gradient.fill(0.0);
        let (cells, ends) = x.split_at(LAYERS * BITS * CELL);
        let (by_cells, by_ends) = gradient.split_at_mut(cells.len());
        let (cells, by_cells) = (
            cells.as_chunks::<CELL>().0,
            by_cells.as_chunks_mut::<CELL>().0,
        );
        let (ends, by_ends) = (
            ends.as_chunks::<BITS>().0,
            by_ends.as_chunks_mut::<BITS>().0,
        );
        let predictions = self.text.len() - 1;
        let scale = 1.0 / (predictions * BITS) as f64;

        let mut states = [[0.0; 2]; LAYERS * BITS];
        let mut steps = Vec::with_capacity(predictions * cells.len());
        let mut by_tops = Vec::with_capacity(predictions * BITS);
        let mut value = 0.0;
        for pair in self.text.windows(2) {
            let mut signal: [f64; BITS] = std::array::from_fn(|i| pair[0][i] * ends[0][i]);
            for (k, (cell, state)) in cells.iter().zip(&mut states).enumerate() {
                steps.push(Step::forward(cell, signal[k % BITS], state));
                signal[k % BITS] = state[0];
            }
            let scores: [f64; BITS] = std::array::from_fn(|i| signal[i] * ends[1][i] + ends[2][i]);
            let odds = scores.map(f64::exp);
            let (total, ones) = (2.0 + odds.iter().sum::<f64>(), pair[1].iter().sum::<f64>());
            value += ones * total.ln();
            for (i, bit) in pair[1].iter().enumerate() {
                value -= bit * scores[i];
                let by_score = scale * (ones * odds[i] / total - bit);
                by_ends[1][i] += by_score * signal[i];
                by_ends[2][i] += by_score;
                by_tops.push(by_score * ends[1][i]);
            }
        }

        let mut adjoints = [[0.0; 2]; LAYERS * BITS];
        let records = steps
            .chunks_exact(cells.len())
            .zip(by_tops.chunks_exact_mut(BITS));
        for ((steps, by_signal), character) in records.zip(&self.text).rev() {
            for (k, step) in steps.iter().enumerate().rev() {
                adjoints[k][0] += by_signal[k % BITS];
                by_signal[k % BITS] = step.backward(&cells[k], &mut adjoints[k], &mut by_cells[k]);
            }
            for (i, bit) in character.iter().enumerate() {
                by_ends[0][i] += by_signal[i] * bit;
            }
        }
        scale * value
    }

    fn data(&self) -> Value {
        json!({ "text": self.text, "layers": LAYERS })
    }
}
