//! GradBench's `ode`: `y[0]' = x[0]` and `y[i]' = x[i] y[i - 1]` from zero, by classical Runge-Kutta
//! steps. The value is the last entry of `y` at the end.

use serde_json::{Value, json};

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
        // Each stage's state, behind a one, so that the rates are `x` times its first `n` entries.
        let mut stages = vec![1.0; 4 * self.steps * (n + 1)];
        let (mut y, mut next, mut rates) = (vec![0.0; n], vec![0.0; n], vec![0.0; n]);
        for step in stages.chunks_exact_mut(4 * (n + 1)) {
            for (k, stage) in step.chunks_exact_mut(n + 1).enumerate() {
                let (lead, weight) = (NODES[k] * h, WEIGHTS[k] * h);
                for ((state, y), rate) in stage[1..].iter_mut().zip(&y).zip(&rates) {
                    *state = y + lead * rate;
                }
                for (((rate, next), x), factor) in
                    rates.iter_mut().zip(&mut next).zip(x).zip(&*stage)
                {
                    *rate = x * factor;
                    *next += weight * *rate;
                }
            }
            y.copy_from_slice(&next);
        }

        gradient.fill(0.0);
        let (mut adjoint, mut by_stage, mut by_rates) = (vec![0.0; n], vec![0.0; n], rates);
        adjoint[n - 1] = 1.0;
        let mut before = adjoint.clone();
        for step in stages.chunks_exact(4 * (n + 1)).rev() {
            for (k, stage) in step.chunks_exact(n + 1).enumerate().rev() {
                let (weight, lead) = (WEIGHTS[k] * h, NODES[(k + 1) % 4] * h);
                let sources = adjoint.iter().zip(&by_stage).zip(stage);
                for ((by_rate, slope), ((adjoint, later), factor)) in
                    by_rates.iter_mut().zip(&mut *gradient).zip(sources)
                {
                    *by_rate = weight * adjoint + lead * later;
                    *slope += *by_rate * factor;
                }
                let sources = by_rates[1..].iter().zip(&x[1..]);
                for ((entry, before), (by_rate, x)) in
                    by_stage.iter_mut().zip(&mut before).zip(sources)
                {
                    *entry = by_rate * x;
                    *before += *entry;
                }
            }
            adjoint.copy_from_slice(&before);
        }
        y[n - 1]
    }

    fn data(&self) -> Value {
        json!({ "steps": self.steps, "duration": DURATION })
    }
}
