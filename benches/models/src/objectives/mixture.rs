//! A list of structs as the variables, and a struct with methods that is built from them.

use std::f64::consts::TAU;

use model_peers::mixture::Mixture;
use optim::prelude::*;

use crate::posed::pose;

#[derive(Clone, Parameters)]
pub struct Component {
    logit: f64,
    mean: f64,
    ln_sigma: f64,
}

#[differentiable]
struct Normal {
    mean: f64,
    sigma: f64,
}

#[differentiable]
impl Normal {
    fn density(&self, y: f64) -> f64 {
        let z = (y - self.mean) / self.sigma;
        (-0.5 * z * z).exp() / (self.sigma * TAU.sqrt())
    }
}

#[objective]
fn neg_log_likelihood(components: &[Component], samples: &[f64]) -> f64 {
    let total: f64 = components.iter().map(|c| c.logit.exp()).sum();
    let parts: Vec<(f64, Normal)> = components
        .iter()
        .map(|c| {
            (
                c.logit.exp() / total,
                Normal {
                    mean: c.mean,
                    sigma: c.ln_sigma.exp(),
                },
            )
        })
        .collect();
    -samples
        .iter()
        .map(|&y| {
            parts
                .iter()
                .map(|(weight, normal)| weight * normal.density(y))
                .sum::<f64>()
                .ln()
        })
        .sum::<f64>()
}

pose! {
    Mixture, |model| neg_log_likelihood.with(&model.samples),
    value: |components| neg_log_likelihood(components, &model.samples),
    variables: |x| -> Vec<Component> {
        x.chunks(3).map(|c| Component { logit: c[0], mean: c[1], ln_sigma: c[2] }).collect()
    },
    flatten: |components| components.iter().flat_map(|c| [c.logit, c.mean, c.ln_sigma]).collect(),
}
