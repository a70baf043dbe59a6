//! A product of two matrices of variables.

use model_peers::factorisation::{Factorisation, PENALTY, RANK};
use nalgebra::DMatrix;
use optim::prelude::*;

use crate::posed::pose;

#[objective]
fn loss(x: &[f64], target: &DMatrix<f64>) -> f64 {
    let (m, n) = target.shape();
    let left = DMatrix::from_column_slice(m, RANK, &x[..m * RANK]);
    let right = DMatrix::from_column_slice(RANK, n, &x[m * RANK..]);
    let misfit = &left * &right - target;
    0.5 * misfit.norm_squared() + 0.5 * PENALTY * (left.norm_squared() + right.norm_squared())
}

pose! {
    Factorisation, |model| loss.with(&model.target),
    value: |x| loss(x, &model.target),
    variables: |x| -> Vec<f64> { x.to_vec() },
    flatten: |x| x.clone(),
}
