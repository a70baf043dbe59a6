use optim::prelude::*;

#[objective]
fn cost(x: &[f64]) -> f64 {
    sigmoid(x[0])
}

fn main() {}
