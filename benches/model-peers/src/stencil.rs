//! The initial state of Fisher's equation, from its state after explicit steps with fixed ends.

use serde_json::{Value, json};

use crate::{Model, Random};

const POINTS: usize = 300;
pub const STEPS: usize = 100;
/// The diffusion number of one step, which is stable up to a half.
pub const DIFFUSION: f64 = 0.2;
pub const GROWTH: f64 = 0.005;
/// Diffusion erases fine detail, so a pull towards `BACKGROUND` has to settle it.
pub const PENALTY: f64 = 0.01;
pub const BACKGROUND: f64 = 0.4;

pub struct Stencil {
    pub observed: Vec<f64>,
}

/// Every state, one after another.
fn simulate(initial: &[f64]) -> Vec<f64> {
    let n = initial.len();
    let mut states = Vec::with_capacity((STEPS + 1) * n);
    states.extend(initial);
    for step in 0..STEPS {
        states.extend_from_within(step * n..);
        let (now, next) = states[step * n..].split_at_mut(n);
        for (next, u) in next[1..].iter_mut().zip(now.windows(3)) {
            *next += DIFFUSION * (u[0] - 2.0 * u[1] + u[2]) + GROWTH * u[1] * (1.0 - u[1]);
        }
    }
    states
}

impl Model for Stencil {
    const NAME: &str = "stencil";

    fn generate() -> Self {
        let mut random = Random::new(4);
        let wave = |i| BACKGROUND + 0.2 * (i as f64 / 12.0).sin() + 0.1 * (i as f64 / 5.0).sin();
        let states = simulate(&Vec::from_iter((0..POINTS).map(wave)));
        let last = states[STEPS * POINTS..].iter();
        let observed = last.map(|u| u + 0.01 * random.normal()).collect();
        Self { observed }
    }

    fn start(&self) -> Vec<f64> {
        vec![BACKGROUND; POINTS]
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let n = x.len();
        let states = simulate(x);
        let (earlier, last) = states.split_at(STEPS * n);
        let mut adjoint: Vec<f64> = last
            .iter()
            .zip(&self.observed)
            .map(|(u, y)| u - y)
            .collect();
        let mut value = 0.5 * adjoint.iter().map(|misfit| misfit * misfit).sum::<f64>();
        // The ends take no steps, so their adjoints only collect, and are kept apart.
        let mut ends = [0, n - 1].map(|end| std::mem::take(&mut adjoint[end]));
        let mut before = vec![0.0; n];
        for state in earlier.chunks_exact(n).rev() {
            ends[0] += DIFFUSION * adjoint[1];
            ends[1] += DIFFUSION * adjoint[n - 2];
            for ((before, a), u) in before[1..]
                .iter_mut()
                .zip(adjoint.windows(3))
                .zip(&state[1..])
            {
                let own = 1.0 - 2.0 * DIFFUSION + GROWTH * (1.0 - 2.0 * u);
                *before = own * a[1] + DIFFUSION * (a[0] + a[2]);
            }
            std::mem::swap(&mut adjoint, &mut before);
        }
        [adjoint[0], adjoint[n - 1]] = ends;
        for ((slope, adjoint), u) in gradient.iter_mut().zip(adjoint).zip(x) {
            *slope = adjoint + PENALTY * (u - BACKGROUND);
            value += 0.5 * PENALTY * (u - BACKGROUND).powi(2);
        }
        value
    }

    fn data(&self) -> Value {
        json!({
            "observed": self.observed,
            "steps": STEPS,
            "diffusion": DIFFUSION,
            "growth": GROWTH,
            "penalty": PENALTY,
            "background": BACKGROUND,
        })
    }
}
