//! Two reductions over many variables.

use model_peers::log_sum_exp::LogSumExp;
use optim::prelude::*;

use crate::posed::pose;

#[objective]
pub fn log_sum_exp(x: &[f64]) -> f64 {
    let largest = x.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    largest + x.iter().map(|x| (x - largest).exp()).sum::<f64>().ln()
}

pose! {
    LogSumExp, |_| log_sum_exp,
    value: |x| log_sum_exp(x),
    variables: |x| -> Vec<f64> { x.to_vec() },
}
