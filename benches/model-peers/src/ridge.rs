//! Linear regression with a penalty on the squares of the weights.

use serde_json::{Value, json};

use crate::vector::{axpy, dot, penalise};
use crate::{Model, Random};

const ROWS: usize = 2_000;
const PREDICTORS: usize = 100;
pub const PENALTY: f64 = 5.0;

pub struct Ridge {
    pub rows: Vec<Vec<f64>>,
    pub targets: Vec<f64>,
}

impl Model for Ridge {
    const NAME: &str = "ridge regression";

    fn generate() -> Self {
        let mut random = Random::new(5);
        let truth = random.normals(PREDICTORS, 0.3);
        let rows: Vec<_> = (0..ROWS).map(|_| random.predictors(PREDICTORS)).collect();
        let targets = rows
            .iter()
            .map(|row| dot(row, &truth) + random.normal())
            .collect();
        Self { rows, targets }
    }

    fn start(&self) -> Vec<f64> {
        vec![0.0; PREDICTORS]
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let mut value = penalise(2.0 * PENALTY, x, gradient);
        for (row, target) in self.rows.iter().zip(&self.targets) {
            let misfit = dot(row, x) - target;
            value += misfit * misfit;
            axpy(2.0 * misfit, row, gradient);
        }
        value
    }

    fn data(&self) -> Value {
        json!({ "rows": self.rows, "targets": self.targets, "penalty": PENALTY })
    }
}
