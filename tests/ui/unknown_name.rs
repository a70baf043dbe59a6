use optim::prelude::*;

#[objective]
fn cost(x: &[f64]) -> f64 {
    x[0] * scale
}

fn main() {}
