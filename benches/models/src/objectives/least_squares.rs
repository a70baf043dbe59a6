//! A dot product with data that the loop makes as it goes.

use model_peers::least_squares::LeastSquares;
use optim::prelude::*;

use crate::posed::pose;

#[objective]
fn misfit(coefficients: &[f64], points: usize) -> f64 {
    let mut total = 0.0;
    for i in 0..points {
        let t = -1.0 + 2.0 * i as f64 / (points - 1) as f64;
        let mut residual = t.signum();
        let mut power = 1.0;
        for coefficient in coefficients {
            residual -= coefficient * power;
            power *= t;
        }
        total += residual * residual;
    }
    total / 2.0
}

pose! {
    LeastSquares, |model| misfit.with(model.points),
    value: |x| misfit(x, model.points),
    variables: |x| -> Vec<f64> { x.to_vec() },
}
