//! Poisson regression with a log link.

use nalgebra::{DMatrix, DVector, DVectorView, DVectorViewMut};
use serde_json::{Value, json};

use crate::vector::rows;
use crate::{Model, Random};

const ROWS: usize = 2_000;
const PREDICTORS: usize = 100;

pub struct Poisson {
    pub design: DMatrix<f64>,
    pub counts: DVector<f64>,
}

impl Model for Poisson {
    const NAME: &str = "Poisson regression";

    fn generate() -> Self {
        let mut random = Random::new(1);
        let entries = (0..ROWS).flat_map(|_| random.predictors(PREDICTORS));
        let mut design = DMatrix::from_row_iterator(ROWS, PREDICTORS, entries);
        design.column_mut(0).fill(1.0);
        let mut truth = DVector::from_vec(random.normals(PREDICTORS, 0.06));
        truth[0] = 1.0;
        let counts = (&design * truth).map(|eta| random.poisson(eta.exp()));
        Self { design, counts }
    }

    fn start(&self) -> Vec<f64> {
        vec![0.0; PREDICTORS]
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let mut excess = &self.design * DVectorView::from(x);
        let mut value = 0.0;
        for (entry, count) in excess.as_mut_slice().iter_mut().zip(self.counts.as_slice()) {
            let rate = entry.exp();
            value += rate - count * *entry;
            *entry = rate - count;
        }
        DVectorViewMut::from(gradient).gemv_tr(1.0, &self.design, &excess, 0.0);
        value
    }

    fn data(&self) -> Value {
        json!({ "design": rows(&self.design), "counts": self.counts.as_slice() })
    }
}
