//! Multinomial logistic regression with a penalty, on ndarray.

use ndarray::{Array2, ArrayView2, ArrayViewMut2, linalg::general_mat_mul};
use serde_json::{Value, json};

use crate::vector::{penalise, softmax};
use crate::{Model, Random};

const ROWS: usize = 1_000;
pub const FEATURES: usize = 40;
pub const CLASSES: usize = 10;
pub const PENALTY: f64 = 1.0;

/// The variables are the weights, in a row for each feature.
pub struct Softmax {
    pub features: Array2<f64>,
    pub labels: Vec<usize>,
}

impl Model for Softmax {
    const NAME: &str = "softmax regression";

    fn generate() -> Self {
        let mut random = Random::new(10);
        let entries = (0..ROWS)
            .flat_map(|_| random.predictors(FEATURES))
            .collect();
        let features = Array2::from_shape_vec((ROWS, FEATURES), entries).expect("whole rows");
        let truth = Array2::from_shape_fn((FEATURES, CLASSES), |_| 0.2 * random.normal());
        let odds = features.dot(&truth).mapv(f64::exp);
        let labels = odds
            .outer_iter()
            .map(|odds| random.category(&odds.to_vec()))
            .collect();
        Self { features, labels }
    }

    fn start(&self) -> Vec<f64> {
        vec![0.0; FEATURES * CLASSES]
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let mut value = penalise(PENALTY, x, gradient);
        let weights = ArrayView2::from_shape((FEATURES, CLASSES), x).expect("whole rows");
        let mut excess = self.features.dot(&weights);
        for (mut row, &label) in excess.outer_iter_mut().zip(&self.labels) {
            value -= row[label];
            value += softmax(row.as_slice_mut().expect("a product is stored by rows"));
            row[label] -= 1.0;
        }
        let mut slopes = ArrayViewMut2::from_shape(weights.dim(), gradient).expect("whole rows");
        general_mat_mul(1.0, &self.features.t(), &excess, 1.0, &mut slopes);
        value
    }

    fn data(&self) -> Value {
        let features = Vec::from_iter(self.features.outer_iter().map(|row| row.to_vec()));
        json!({ "features": features, "labels": self.labels, "penalty": PENALTY })
    }
}
