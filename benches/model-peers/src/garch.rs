//! The normal likelihood of GARCH(1, 1) with a constant mean.

use serde_json::{Value, json};

use crate::vector::{axpy, logistic};
use crate::{Model, Random};

const RETURNS: usize = 3_000;

/// The variables are the mean, `ln(omega)`, and the logits of `alpha` and `beta`.
pub struct Garch {
    pub returns: Vec<f64>,
    pub first_variance: f64,
}

impl Model for Garch {
    const NAME: &str = "GARCH";

    fn generate() -> Self {
        let mut random = Random::new(9);
        let first_variance: f64 = 1.0;
        let mut variance = first_variance;
        let draw = |_| {
            let shock = variance.sqrt() * random.normal();
            variance = 0.05 + 0.1 * shock * shock + 0.85 * variance;
            0.03 + shock
        };
        Self {
            returns: (0..RETURNS).map(draw).collect(),
            first_variance,
        }
    }

    fn start(&self) -> Vec<f64> {
        vec![0.0, -1.5, -1.5, 0.5]
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let (mean, omega, alpha, beta) = (x[0], x[1].exp(), logistic(x[2]), logistic(x[3]));
        // With four variables, carrying the variance's slopes forward needs no storage.
        let (mut variance, mut tangent) = (self.first_variance, [0.0; 4]);
        let (mut value, mut slopes) = (0.0, [0.0; 4]);
        for observed in &self.returns {
            let shock = observed - mean;
            let (square, precision) = (shock * shock, variance.recip());
            value += 0.5 * (variance.ln() + square * precision);
            axpy(
                0.5 * precision * (1.0 - square * precision),
                &tangent,
                &mut slopes,
            );
            slopes[0] -= shock * precision;
            let direct = [-2.0 * alpha * shock, 1.0, square, variance];
            tangent = std::array::from_fn(|i| direct[i] + beta * tangent[i]);
            variance = omega + alpha * square + beta * variance;
        }
        let links = [1.0, omega, alpha * (1.0 - alpha), beta * (1.0 - beta)];
        for ((entry, slope), link) in gradient.iter_mut().zip(slopes).zip(links) {
            *entry = slope * link;
        }
        value
    }

    fn data(&self) -> Value {
        json!({ "returns": self.returns, "first_variance": self.first_variance })
    }
}
