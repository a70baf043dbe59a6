//! GradBench's `lse`: the logarithm of a sum of exponentials.

use serde_json::{Value, json};

use crate::vector::softmax;
use crate::{Model, Random};

const TERMS: usize = 10_000;

pub struct LogSumExp;

impl Model for LogSumExp {
    const NAME: &str = "GradBench lse";

    fn generate() -> Self {
        Self
    }

    fn start(&self) -> Vec<f64> {
        Random::new(112).normals(TERMS, 1.0)
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        gradient.copy_from_slice(x);
        softmax(gradient)
    }

    fn data(&self) -> Value {
        json!({})
    }
}
