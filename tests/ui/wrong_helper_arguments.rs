use optim::prelude::*;

#[differentiable]
fn root(v: f64) -> f64 {
    v.sqrt()
}

#[objective]
fn cost(x: &[f64]) -> f64 {
    root(x[0], x[1])
}

fn main() {}
