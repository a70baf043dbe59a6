use optim::prelude::*;

fn square(v: f64) -> f64 {
    v * v
}

#[objective]
fn cost(x: &[f64]) -> f64 {
    square(x[0])
}

fn main() {}
