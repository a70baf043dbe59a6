use optim::prelude::*;

#[differentiable]
fn root(v: f64) -> f64 {
    v.square_root()
}

#[objective]
fn cost(x: &[f64]) -> f64 {
    root(x[0])
}

fn main() {}
