//! A penalised factorisation of low rank. Rotating both factors leaves its value as it is.

use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut};
use serde_json::{Value, json};

use crate::vector::{dot, penalise, rows};
use crate::{Model, Random};

const SIDE: usize = 60;
pub const RANK: usize = 8;
pub const PENALTY: f64 = 1.0;

/// The variables are the left factor and then the right one, each column by column.
pub struct Factorisation {
    pub target: DMatrix<f64>,
}

impl Model for Factorisation {
    const NAME: &str = "matrix factorisation";

    fn generate() -> Self {
        let mut random = Random::new(2);
        let mut draw = |m, n, deviation| DMatrix::from_vec(m, n, random.normals(m * n, deviation));
        let target = draw(SIDE, RANK, 0.6) * draw(RANK, SIDE, 0.6) + draw(SIDE, SIDE, 0.1);
        Self { target }
    }

    fn start(&self) -> Vec<f64> {
        Random::new(102).normals(2 * SIDE * RANK, 0.3)
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let (m, n) = self.target.shape();
        let left = DMatrixView::from_slice(&x[..m * RANK], m, RANK);
        let right = DMatrixView::from_slice(&x[m * RANK..], RANK, n);
        let mut misfit = self.target.clone();
        misfit.gemm(1.0, &left, &right, -1.0);
        let penalty = penalise(PENALTY, x, gradient);
        let (by_left, by_right) = gradient.split_at_mut(m * RANK);
        DMatrixViewMut::from_slice(by_left, m, RANK).gemm(1.0, &misfit, &right.transpose(), 1.0);
        DMatrixViewMut::from_slice(by_right, RANK, n).gemm(1.0, &left.transpose(), &misfit, 1.0);
        0.5 * dot(misfit.as_slice(), misfit.as_slice()) + penalty
    }

    fn data(&self) -> Value {
        json!({ "target": rows(&self.target), "rank": RANK, "penalty": PENALTY })
    }
}
