use optim::prelude::*;

#[objective]
fn cost(x: &[f64]) -> f64 {
    x[0] > 1.0
}

fn main() {}
