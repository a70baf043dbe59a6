use optim::prelude::*;

#[differentiable(derivatives = slopes)]
fn total(x: &[f64]) -> f64 {
    x[0]
}

fn main() {}
