use optim::prelude::*;

#[objective]
fn cost(x: f64, scratch: &mut [f64]) -> f64 {
    scratch[0] = x;
    scratch[0]
}

fn main() {}
