//! A scalar recurrence in four variables.

use model_peers::garch::Garch;
use optim::prelude::*;

use crate::posed::pose;

#[objective]
fn neg_log_likelihood(theta: [f64; 4], series: &Garch) -> f64 {
    let logistic = |x: f64| 1.0 / (1.0 + (-x).exp());
    let (mean, omega) = (theta[0], theta[1].exp());
    let (alpha, beta) = (logistic(theta[2]), logistic(theta[3]));
    let mut variance = series.first_variance;
    let mut total = 0.0;
    for observed in &series.returns {
        let shock = observed - mean;
        total += 0.5 * (variance.ln() + shock * shock / variance);
        variance = omega + alpha * shock * shock + beta * variance;
    }
    total
}

pose! {
    Garch, |model| neg_log_likelihood.with(model),
    value: |&theta| neg_log_likelihood(theta, model),
    variables: |x| -> [f64; 4] { std::array::from_fn(|i| x[i]) },
    flatten: |theta| theta.to_vec(),
}
