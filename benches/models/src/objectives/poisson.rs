//! A matrix of data times a vector of variables.

use model_peers::poisson::Poisson;
use nalgebra::{DMatrix, DVector};
use optim::prelude::*;

use crate::posed::pose;

#[objective]
fn neg_log_likelihood(beta: &DVector<f64>, design: &DMatrix<f64>, counts: &DVector<f64>) -> f64 {
    let eta = design * beta;
    eta.map(f64::exp).sum() - counts.dot(&eta)
}

pose! {
    Poisson, |model| neg_log_likelihood.with(&model.design, &model.counts),
    value: |beta| neg_log_likelihood(beta, &model.design, &model.counts),
    variables: |x| -> DVector<f64> { DVector::from_column_slice(x) },
    flatten: |beta| beta.as_slice().to_vec(),
}
