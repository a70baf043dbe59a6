//! Indexed loops over two buffers.

use model_peers::stencil::{BACKGROUND, DIFFUSION, GROWTH, PENALTY, STEPS, Stencil};
use optim::prelude::*;

use crate::posed::pose;

#[objective]
fn cost(initial: &[f64], observed: &[f64]) -> f64 {
    let n = initial.len();
    let mut u = initial.to_vec();
    let mut next = u.clone();
    for _ in 0..STEPS {
        for i in 1..n - 1 {
            let laplacian = u[i - 1] - 2.0 * u[i] + u[i + 1];
            next[i] = u[i] + DIFFUSION * laplacian + GROWTH * u[i] * (1.0 - u[i]);
        }
        std::mem::swap(&mut u, &mut next);
    }
    let mut total = 0.0;
    for i in 0..n {
        total += (u[i] - observed[i]).powi(2) + PENALTY * (initial[i] - BACKGROUND).powi(2);
    }
    0.5 * total
}

pose! {
    Stencil, |model| cost.with(&model.observed),
    value: |x| cost(x, &model.observed),
    variables: |x| -> Vec<f64> { x.to_vec() },
    flatten: |x| x.clone(),
}
