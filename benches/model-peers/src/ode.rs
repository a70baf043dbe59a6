//! GradBench's `ode`: `y[0]' = x[0]` and `y[i]' = x[i] y[i - 1]` from zero, by classical Runge-Kutta
//! steps. The value is the last entry of `y` at the end.

use serde_json::{Value, json};

use crate::vector::axpy;
use crate::{Model, Random};

const EQUATIONS: usize = 64;
pub const DURATION: f64 = 2.0;
/// How far into the step each stage lies.
const NODES: [f64; 4] = [0.0, 0.5, 0.5, 1.0];
const WEIGHTS: [f64; 4] = [1.0 / 6.0, 1.0 / 3.0, 1.0 / 3.0, 1.0 / 6.0];

pub struct Ode {
    pub steps: usize,
}

impl Model for Ode {
    const NAME: &str = "GradBench ode";

    fn generate() -> Self {
        Self { steps: 200 }
    }

    /// Rates of this size keep the value, `prod(x) tⁿ / n!`, near one.
    fn start(&self) -> Vec<f64> {
        let mut random = Random::new(113);
        (0..EQUATIONS).map(|_| random.uniform(10.0, 15.0)).collect()
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let (n, h) = (x.len(), DURATION / self.steps as f64);
        // For each stage, what `x` multiplies: a one, and then the state without its last entry.
        let mut factors = Vec::with_capacity(4 * self.steps * n);
        let (mut y, mut next, mut rates) = (vec![0.0; n], vec![0.0; n], vec![0.0; n]);
        for _ in 0..self.steps {
            for (node, weight) in NODES.into_iter().zip(WEIGHTS) {
                let first = factors.len();
                factors.push(1.0);
                factors.extend(
                    y[..n - 1]
                        .iter()
                        .zip(&rates)
                        .map(|(y, rate)| y + node * h * rate),
                );
                for ((rate, x), factor) in rates.iter_mut().zip(x).zip(&factors[first..]) {
                    *rate = x * factor;
                }
                axpy(weight * h, &rates, &mut next);
            }
            y.copy_from_slice(&next);
        }

        gradient.fill(0.0);
        let (mut adjoint, mut by_stage, mut by_rates) = (vec![0.0; n], vec![0.0; n], rates);
        adjoint[n - 1] = 1.0;
        let mut before = adjoint.clone();
        for step in factors.chunks_exact(4 * n).rev() {
            for (stage, factors) in step.chunks_exact(n).enumerate().rev() {
                let (own, onward) = (WEIGHTS[stage] * h, NODES[(stage + 1) % 4] * h);
                for ((by_rate, adjoint), later) in by_rates.iter_mut().zip(&adjoint).zip(&by_stage)
                {
                    *by_rate = own * adjoint + onward * later;
                }
                for ((slope, by_rate), factor) in gradient.iter_mut().zip(&by_rates).zip(factors) {
                    *slope += by_rate * factor;
                }
                for ((entry, by_rate), x) in by_stage.iter_mut().zip(&by_rates[1..]).zip(&x[1..]) {
                    *entry = by_rate * x;
                }
                axpy(1.0, &by_stage, &mut before);
            }
            adjoint.copy_from_slice(&before);
        }
        y[n - 1]
    }

    fn data(&self) -> Value {
        json!({ "steps": self.steps, "duration": DURATION })
    }
}
