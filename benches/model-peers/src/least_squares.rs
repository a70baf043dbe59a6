//! GradBench's `llsq`: a polynomial's misfit to the sign function, at even steps from -1 to 1.

use serde_json::{Value, json};

use crate::vector::{axpy, dot};
use crate::{Model, Random};

/// Few enough that no power of a point is subnormal, which would swamp the timing.
const COEFFICIENTS: usize = 64;

pub struct LeastSquares {
    pub points: usize,
}

impl Model for LeastSquares {
    const NAME: &str = "GradBench llsq";

    fn generate() -> Self {
        Self { points: 2_048 }
    }

    fn start(&self) -> Vec<f64> {
        Random::new(111).normals(COEFFICIENTS, 0.5)
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        gradient.fill(0.0);
        let (mut value, mut powers) = (0.0, vec![0.0; x.len()]);
        for i in 0..self.points {
            let t = -1.0 + 2.0 * i as f64 / (self.points - 1) as f64;
            let mut power = 1.0;
            for entry in &mut powers {
                *entry = power;
                power *= t;
            }
            let misfit = dot(x, &powers) - t.signum();
            value += 0.5 * misfit * misfit;
            axpy(misfit, &powers, gradient);
        }
        value
    }

    fn data(&self) -> Value {
        json!({ "points": self.points })
    }
}
