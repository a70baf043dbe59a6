//! A mixture of normal densities on the line. Shifting every logit leaves its value as it is.

use std::array::from_fn;
use std::f64::consts::TAU;

use serde_json::{Value, json};

use crate::vector::softmax;
use crate::{Model, Random};

const SAMPLES: usize = 1_000;
const COMPONENTS: usize = 10;
const SPACING: f64 = 2.0;

/// The variables are each component's logit, mean, and logarithm of its deviation.
pub struct Mixture {
    pub samples: Vec<f64>,
}

impl Model for Mixture {
    const NAME: &str = "Gaussian mixture";

    fn generate() -> Self {
        let mut random = Random::new(7);
        let weights: [f64; COMPONENTS] = from_fn(|_| random.uniform(1.0, 2.0));
        let deviations: [f64; COMPONENTS] = from_fn(|_| random.uniform(0.35, 0.6));
        let draw = |_| {
            let k = random.category(&weights);
            SPACING * k as f64 + deviations[k] * random.normal()
        };
        Self {
            samples: (0..SAMPLES).map(draw).collect(),
        }
    }

    fn start(&self) -> Vec<f64> {
        let mut random = Random::new(107);
        let component = |k| [0.0, SPACING * k as f64 + random.uniform(-0.3, 0.3), -0.4];
        (0..COMPONENTS).flat_map(component).collect()
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let (components, slopes) = (x.as_chunks::<3>().0, gradient.as_chunks_mut::<3>().0);
        let mut weights: [f64; COMPONENTS] = from_fn(|k| components[k][0]);
        softmax(&mut weights);
        let scales: [f64; COMPONENTS] = from_fn(|k| (-components[k][2]).exp());
        let peaks: [f64; COMPONENTS] = from_fn(|k| weights[k] * scales[k] / TAU.sqrt());
        for (slope, weight) in slopes.iter_mut().zip(weights) {
            *slope = [self.samples.len() as f64 * weight, 0.0, 0.0];
        }
        let mut value = 0.0;
        for sample in &self.samples {
            let z: [f64; COMPONENTS] = from_fn(|k| (sample - components[k][1]) * scales[k]);
            let parts: [f64; COMPONENTS] = from_fn(|k| peaks[k] * (-0.5 * z[k] * z[k]).exp());
            let density: f64 = parts.iter().sum();
            value -= density.ln();
            for (k, slope) in slopes.iter_mut().enumerate() {
                let share = parts[k] / density;
                slope[0] -= share;
                slope[1] -= share * z[k] * scales[k];
                slope[2] -= share * (z[k] * z[k] - 1.0);
            }
        }
        value
    }

    fn data(&self) -> Value {
        json!({ "samples": self.samples })
    }
}
